"""LaTeX forms, conversions, pictures and progress bars of the models and of what they return."""

import itertools
import re

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from sage.all import QQ, SR, html, latex, pari, polygen, sqrt

from sage_looppotts import LoopModel, PottsModel, RandomClusterModel
from sage_looppotts.zeros import plot_coulomb_gas_curves

OBJECTS = [
    *(LoopModel(4, n) for n in (None, "n", QQ((1, 2)), sqrt(2), polygen(QQ, "n_1") ** 2)),
    PottsModel(4),
    RandomClusterModel(3),
    *LoopModel(3).sectors(),
    LoopModel(2, "n").sectors()[0],
    PottsModel(4).closed_form(),
    LoopModel(2).condensation_curves(),
]


@pytest.mark.parametrize("thing", OBJECTS, ids=lambda thing: type(thing).__name__)
def test_latex_and_conversions(thing):
    text = str(latex(thing))
    assert "texttt" not in str(html(thing)) and text.count("{") == text.count("}")
    assert not any(re.search(r"[\\^_]", words) for words in re.findall(r"\\text\{([^}]*)\}", text))
    for convert in (pari, lambda x: x._mathematica_init_(), lambda x: x._maxima_init_(), lambda x: x._gap_init_()):
        with pytest.raises(NotImplementedError, match="no counterpart"):
            convert(thing)


def test_a_closed_form_is_a_symbolic_expression():
    assert SR(PottsModel(4).closed_form()).subs(m=3, N=2) == PottsModel(4).partition_function(2, 3)


def test_a_wide_closed_form_stays_short():
    assert len(latex(LoopModel(8).closed_form())) < 20000


@pytest.mark.parametrize(
    "draw, variable",
    [
        (lambda: LoopModel(4).plot_zeros(8, prec=20, color="blue"), "m"),
        (lambda: LoopModel(2).condensation_curves().plot(), "m"),
        (lambda: LoopModel(2).condensation_curves((3, 4, 3, 4)).plot(), "m"),
        (lambda: plot_coulomb_gas_curves() + LoopModel(2).plot_zeros(4), "m"),
        (lambda: RandomClusterModel(2).plot_zeros(4, v=-1), "Q"),
        (lambda: RandomClusterModel(2).plot_zeros(4, Q=2), "v"),
    ],
)
def test_pictures_name_their_axes(draw, variable):
    picture = draw()
    options = {name: value for name, value in picture._extra_kwds.items() if name != "aspect_ratio"}
    canvas = FigureCanvasAgg(picture.matplotlib(**options))
    canvas.draw()
    (axes,) = canvas.figure.axes
    assert re.search(f"Re.*{variable}\\$", axes.get_xlabel()) and re.search(f"Im.*{variable}\\$", axes.get_ylabel())
    boxes = [label.get_window_extent() for label in (axes.xaxis.label, axes.yaxis.label)] + [axes.get_window_extent()]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    "call",
    [
        lambda **how: LoopModel(4).zeros(40, **how),
        lambda **how: LoopModel(4).plot_zeros(4, **how),
        lambda **how: RandomClusterModel(2).zeros(4, Q=2, **how),
        lambda **how: LoopModel(2).condensation_curves(**how),
        lambda **how: LoopModel(4).closed_form(**how),
        lambda **how: PottsModel(2).closed_form(progress=False)(4, **how),
        lambda **how: LoopModel(4).sectors()[0].characteristic_polynomial(**how),
    ],
)
def test_progress(call, capsys):
    call(threads=1, progress=False)
    assert not capsys.readouterr().err
    call(threads=2, progress=True)
    assert "100%" in capsys.readouterr().err.split("\r")[-1]
