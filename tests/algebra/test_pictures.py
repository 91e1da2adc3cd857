"""Pictures show the connections of their diagram."""

from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from sage.all import ascii_art, html, latex, seed, unicode_art

from sage_looppotts import AffineTemperleyLiebAlgebra

A = AffineTemperleyLiebAlgebra(4)


def crosses(first, second):
    def turn(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    return all(turn(*p, q[0]) * turn(*p, q[1]) < -1e-12 for p, q in ((first, second), (second, first)))


@given(st.integers(1, 4), st.integers(0, 10**6))
def test_plotted_lines_stay_in_the_frame_and_do_not_cross(L, value):
    with seed(value):
        diagram = AffineTemperleyLiebAlgebra(L).basis().keys().random_element()
    _frame, _sites, *lines = diagram.plot()
    assert all(0 <= x <= L for line in lines for x, _ in line)
    paths = [list(pairwise(list(line)[::4])) for line in lines]
    assert not any(crosses(a, b) for p, q in combinations(paths, 2) for a in p for b in q)


def test_ascii_art():
    assert str(ascii_art(A.U() * A.e(3))).splitlines() == [
        ": o o o o :",
        ":-' | | '-:",
        ":  / /    :",
        ": | | .-. :",
        ": o o o o :",
    ]
    assert str(unicode_art(A.e(1))) == str(ascii_art(A.e(1)))


def test_latex_draws_an_arc_over_the_seam_twice():
    assert latex(A.e(4)).count("controls") == latex(A.e(1)).count("controls") + 2
    assert latex(A.standard_module(0)("))((")).count("controls") == 4


def test_plots_can_be_saved(tmp_path):
    W = A.standard_module(0)
    for number, x in enumerate([A.transfer_operator(), A.zero(), W.an_element(), W.simple_module()("()()")]):
        x.plot().save(str(tmp_path / f"{number}.png"))
        assert (tmp_path / f"{number}.png").read_bytes().startswith(b"\x89PNG")


def test_coefficients_do_not_overlap():
    for x in (
        A.jones_wenzl(4),
        AffineTemperleyLiebAlgebra(2).transfer_operator() ** 9,
        (A.loop_weight() + 1) ** 60 * A.U(),
    ):
        figure = x.plot().matplotlib(axes=False)
        boxes = [text.get_window_extent(FigureCanvasAgg(figure).get_renderer()) for text in figure.axes[0].texts]
        assert len(boxes) == len(x) and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_mathjax_gets_no_tikz():
    W, S = A.standard_module(0), AffineTemperleyLiebAlgebra(4, -2).spin_module(2, 1)
    parents = [A, A.finite_quotient(), W, W.radical(), W.simple_module(), S, S.socle(), *S.composition_factors()]
    shown = [x for P in parents for x in (P, P.an_element(), P.basis(), P.basis().keys())]
    for x in [*shown, [A.e(1), A.U()], W.radical().lift, *S.intertwiners(S)]:
        assert "tikz" not in html(x) and "verb" not in html(x) and "texttt" not in latex(x), x


def test_hopeless_pictures_are_refused():
    with pytest.raises(ValueError, match="turns"):
        ascii_art(A.U() ** 10**9)
    with pytest.raises(ValueError, match="terms"):
        AffineTemperleyLiebAlgebra(8).transfer_operator().plot()
