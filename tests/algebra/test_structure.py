"""Submodules, composition factors, socles, radicals and homomorphisms."""

import json
import random
import re
from collections import Counter
from functools import partial
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from sage.all import (
    AA,
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    FunctionField,
    LaurentPolynomialRing,
    NumberField,
    QQbar,
    QuadraticField,
    UniversalCyclotomicField,
    Zmod,
    binomial,
    cos,
    dumps,
    libgap,
    loads,
    matrix,
    pi,
    polygen,
    prod,
    seed,
    sqrt,
    vector,
)
from sage.all import TestSuite as SageTestSuite

from sage_looppotts import AffineTemperleyLiebAlgebra as ATL

REFERENCES = json.loads((Path(__file__).parents[1] / "data" / "modules.json").read_text())["values"]
LONG = pytest.mark.long


def pair(L, M, q, rho):
    """Return a standard module and its spin module."""
    spins = ATL(L, -q - 1 / q).spin_module(M, q, rho)
    return spins.from_standard_module().domain(), spins


def dimensions(modules):
    return [module.dimension() for module in modules]


def generators(W):
    A = W.acting_algebra()
    return [W.representation_matrix(x) for x in ([A.U(), A.e(1)] if A.number_of_sites() > 1 else [A.U()])]


def commutes(f):
    return all(f.matrix() * x == y * f.matrix() for x, y in zip(generators(f.domain()), generators(f.codomain())))


def names(W):
    """Return the labels of the composition factors, with the dimension for one that needs a larger field."""
    found = []
    for factor in W.composition_factors():
        try:
            found.append(factor.label())
        except ValueError as error:
            assert "larger field" in str(error)
            found.append(factor.dimension())
    return Counter(found)


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: "{L}-{M}-{q}-{rho}".format(**row))
def test_reference(row):
    W, S = pair(row["L"], row["M"], GF(241)(row["q"]), GF(241)(row["rho"]))
    assert sorted(dimensions(W.composition_factors())) == sorted(dimensions(S.composition_factors())) == row["factors"]
    assert (W.socle().dimension(), S.socle().dimension()) == (row["socle"], row["spin_socle"])
    assert (len(W.intertwiners(S)), len(S.intertwiners(W))) == (row["to_spin"], row["from_spin"])


@pytest.mark.parametrize("row", [row for row in REFERENCES if row["L"] < 8], ids=str)
def test_reference_in_characteristic_zero(row):
    q, rho = GF(241)(row["q"]), GF(241)(row["rho"])
    root = CyclotomicField(q.multiplicative_order()).gen()
    W, S = pair(row["L"], row["M"], root, root ** rho.log(q))
    assert sorted(dimensions(W.composition_factors())) == row["factors"] and names(W) == names(S)
    assert (W.socle().dimension(), S.socle().dimension()) == (row["socle"], row["spin_socle"])
    assert list(map(commutes, W.intertwiners(S) + S.intertwiners(W))) == [True, True]


def meataxe(name, *modules):
    field = libgap(modules[0].base_ring())
    return libgap.eval(f"MTX.{name}")(*(libgap.GModuleByMats([g.T for g in generators(W)], field) for W in modules))


def meataxe_socles(matrices):
    """Return the dimensions in GAP's socle series of the module on whose rows the matrices act."""
    module, found = libgap.GModuleByMats(matrices, libgap(matrices[0].base_ring())), [0]
    while True:
        try:
            basis = libgap.eval("MTX.BasisSocle")(module)
        except ValueError as error:
            if "failed to find a good one" in str(error):
                pytest.skip("GAP's random search gives up on this socle")
            raise
        found.append(found[-1] + len(basis))
        if found[-1] == matrices[0].nrows():
            return found
        module = libgap.eval("MTX.InducedActionFactorModule")(module, libgap.TriangulizedMat(basis))


def random_modules(value, widest):
    """Return modules of one algebra over a small field, where most twists are resonant."""
    choose = random.Random(value).choice
    field, L = GF(choose([2, 3, 4, 5, 7, 9, 11, 13, 17, 25])), choose([1, 2, *range(3, widest + 1), widest])
    units = sorted(field)[1:]
    q = choose(choose([units, [x for x in units if x**2 == -1] or units]))
    A = ATL(L, choose([-q - 1 / q, -q - 1 / q, choose(sorted(field))]))
    rho = choose([choose(units), choose([1, -1]) * q ** choose(range(L))])
    j = QQ(choose([L % 2, choose(range(L % 2, L + 1, 2))])) / 2
    roots = [
        A.standard_module(j, rho=rho),
        A.standard_module(QQ(choose(range(L % 2, L + 1, 2))) / 2, rho=choose(units)),
    ]
    if A.loop_weight() == -q - 1 / q:
        roots += [A.spin_module(QQ(L) / 2 - j, q, rho), A.spin_module(QQ(L) / 2 + j, q, 1 / rho)]
    elif not L % 2:
        roots.append(A.standard_module(0, n=choose(sorted(field))))
    W = choose(roots)
    series = choose([W.composition_series, W.radical_series, W.socle_series])()
    with seed(value):
        part = W.subrepresentation([choose(series).random_element(5)])
    made = [part, W.quotient_representation(part), choose(series)]
    made.append(made[1].socle())
    return [V for V in roots + made if V.dimension()], choose


@pytest.mark.parametrize(
    ("value", "widest"), [*((k, 6) for k in range(11)), *(pytest.param(k, 8, marks=LONG) for k in range(11, 110))]
)
def test_against_the_meataxe(value, widest):
    modules, choose = random_modules(value, widest)
    for W in modules:
        factors = [int(libgap.eval("MTX.Dimension")(F)) for F in meataxe("CompositionFactors", W)]
        assert sorted(dimensions(W.composition_factors())) == sorted(factors)
        assert W.is_irreducible() == (len(factors) == 1)
        assert dimensions(W.socle_series()) == meataxe_socles([g.T for g in generators(W)])
        assert dimensions(W.radical_series()) == [W.dimension() - d for d in meataxe_socles(generators(W))]
        for V in (W, choose(modules), choose(modules)):
            maps = W.intertwiners(V)
            assert len(maps) == len(meataxe("BasisModuleHomomorphisms", W, V))
            assert all(map(commutes, maps)) and matrix([f.matrix().list() for f in maps]).rank() == len(maps)


@given(st.integers(0, 10**6))
def test_generated_submodules_are_those_of_plain_spinning(value):
    modules, choose = random_modules(value, 6)
    W = choose(modules)
    with seed(value):
        vectors = [W(choose(W.composition_series()).random_element(4)) for _ in range(2)]
    space, before = (W.base_ring() ** W.dimension()).span([v.to_vector() for v in vectors]), None
    while space != before:
        before, space = space, space + space.span([g * b for g in generators(W) for b in space.basis()])
    S = W.subrepresentation(vectors)
    Q = W.quotient_representation(S)
    assert S.lift.matrix().column_space() == space and S.dimension() + Q.dimension() == W.dimension()
    assert commutes(S.lift) and commutes(Q.retract) and not Q.retract * S.lift
    assert Q.retract.kernel() is S is S.lift.image() and W.quotient_representation(space) is Q
    assert S.transfer_matrix(2, 3).charpoly() * Q.transfer_matrix(2, 3).charpoly() == W.transfer_matrix(2, 3).charpoly()
    assert names(S) + names(Q) == names(W)


@given(st.integers(1, 8), st.integers(0, 4), st.sampled_from([2, 3, 4, 5, 7, 9, 13]), st.integers(0, 10**6))
@settings(max_examples=100)
def test_the_radical_is_the_kernel_of_the_form(L, arcs, order, value):
    field, choose = GF(order), random.Random(value).choice
    j, twist = QQ(L) / 2 - min(arcs, L // 2), choose(sorted(field))
    W = ATL(L, choose(sorted(field))).standard_module(j, **{"rho": twist or 1} if j else {"n": twist})
    gram = W.bilinear_form_matrix()
    assert W.radical().lift.matrix().column_space() == gram.right_kernel()
    assert not gram or (W.radical(), W.simple_module()) == (W.radical_series()[1], W.composition_factors()[0])


@given(st.integers(1, 7), st.integers(0, 7), st.sampled_from([1, 2, 3, 4, 5, 6, 8]), st.integers(0, 23))
def test_standard_and_spin_modules_have_the_same_factors(L, M, order, twist):
    root = GF(241).zeta(240)
    W, S = pair(L, M % (L + 1), root ** (240 // order), root ** (120 // order * twist))
    assert names(W) == names(S) and sum(dimensions(S.composition_factors())) == S.dimension()
    for f in W.intertwiners(S) + S.intertwiners(W):
        assert commutes(f) and f.kernel().dimension() + f.image().dimension() == W.dimension()


@pytest.mark.parametrize(("L", "q", "rho"), [(6, 15, 15), (6, 177, 177), (5, 15, 1), (4, 1, -1), (2, 177, 177)])
def test_labels_name_heads_and_tell_modules_apart(L, q, rho):
    W, S = pair(L, L // 2, GF(241)(q), GF(241)(rho))
    factors = W.composition_factors() + S.composition_factors()
    for F in factors:
        j, twist = F.label()
        head = W.acting_algebra().standard_module(j, **{"rho" if j else "n": twist}).simple_module()
        assert head.label() == F.label() and [f.is_bijective() for f in head.intertwiners(F)] == [True]
        assert all(len(F.intertwiners(G)) == (F.label() == G.label()) for G in factors)


def test_series_are_chains_with_semisimple_layers():
    W, S = pair(6, 3, GF(241)(177), GF(241)(177))
    for V in (W, S):
        chain, factors = V.composition_series(), V.composition_factors()
        assert chain[0] is V and [F.ambient() for F in factors] == list(chain[:-1])
        for series in (chain, V.radical_series(), V.socle_series()[::-1]):
            for upper, lower in pairwise(series):
                layer = upper.quotient_representation(lower)
                assert lower.is_submodule(upper) and layer.socle().dimension() == layer.dimension() > 0


x = polygen(QQ)
WEIGHTS_ONE = [QQ(1), ZZ(1), SR(1), AA(1), QQ["t"](1), GF(5)(1), QuadraticField(2)(1), FunctionField(QQ, "t")(1)]
ROOTS_OF_UNITY = [
    CyclotomicField(12).gen() ** 4,
    NumberField(x**2 + x + 1, "w").gen(),
    QuadraticField(2).extension(x**2 + x + 1, "w").gen(),
    QQbar.zeta(3),
    UniversalCyclotomicField().gen(3),
    GF(25).zeta(3),
    GF(2**61 - 1).zeta(3),
    GF(101**4).zeta(3),
    *(K["t"].fraction_field()(K.zeta(3)) for K in (CyclotomicField(3), GF(7))),
    *(pytest.param(K["t"].fraction_field()(K.zeta(3)), marks=LONG) for K in (GF(25), QQbar)),
    CyclotomicField(3)["s, t"].fraction_field()(CyclotomicField(3).gen()),
]


@pytest.mark.parametrize("one", WEIGHTS_ONE, ids=lambda one: str(one.parent()))
def test_a_factor_that_needs_a_larger_field(one):
    W = ATL(6, one).standard_module(1)
    head, socle = W.composition_factors()
    assert (head.label(), head.dimension(), socle.dimension(), socle.is_irreducible()) == ((1, 1), 13, 2, True)
    assert len(socle.intertwiners(socle)) == len(socle.intertwiners(W)) == W.socle().dimension() == 2
    assert dimensions(W.radical_series()) == [15, 2, 0]
    with pytest.raises(ValueError, match=r"larger field.*x\^2 \+ x \+ 1"):
        socle.label()


@pytest.mark.parametrize(
    ("field", "name", "larger"),
    [
        (QQ, "CyclotomicField(3)", CyclotomicField(3)),
        (CyclotomicField(4), "CyclotomicField(12)", CyclotomicField(12)),
        (GF(5), "GF(5^2)", GF(25)),
        (AA, "QQbar", QQbar),
        (QQ["t"], "functions in t over CyclotomicField(3)", CyclotomicField(3)["t"].fraction_field()),
        (GF(8, "a"), "extension of that field", GF(8, "a").extension(GF(8, "a")["x"]([1, 1, 1]), "w")),
        (QuadraticField(2), "extension of that field", QuadraticField(2).extension(x**2 + x + 1, "w")),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_field_that_is_named_splits_the_factor(field, name, larger):
    socle = ATL(6, field(1)).standard_module(1).socle()
    with pytest.raises(ValueError, match=re.escape(name)):
        socle.label()
    (j, rho), (k, other) = (F.label() for F in socle.change_ring(larger).composition_factors())
    assert j == k == 3 and rho**2 + rho + 1 == 0 and other == rho**2


@pytest.mark.parametrize("q", ROOTS_OF_UNITY, ids=lambda q: str(q.parent()))
def test_every_kind_of_field(q):
    W, S = pair(6, 2, q, q**0)
    for V, socle in ((W, 2), (S, 1)):
        labels = [F.label() for F in V.composition_factors()]
        assert len(labels) == 3 and all(label in labels for label in [(1, 1), (3, q), (3, q**2)])
        assert V.socle().dimension() == socle and V.socle().base_ring() is q.parent()
    (f,) = S.intertwiners(W)
    assert commutes(f) and W.subrepresentation([f(b) for b in S.basis()]) is f.image()


@pytest.mark.parametrize(
    "q",
    [ZZ["q"].fraction_field().gen(), LaurentPolynomialRing(QQ, "q").gen(), GF(2)["q"].fraction_field().gen(), QQ(2)],
    ids=lambda q: str(q.parent()),
)
def test_resonance_at_a_generic_weight(q):
    A = ATL(6, -q - q**-1)
    W, S = A.standard_module(1, rho=q**2), A.spin_module(2, q, q**2)
    assert [F.label() for F in W.composition_factors()] == [(1, q**2), (2, q)] and names(S) == names(W)
    (f,) = A.standard_module(2, rho=q).intertwiners(W)
    assert f.image().dimension() == W.radical().dimension() == 6 and W.radical().is_submodule(f.image())
    assert all(map(commutes, S.intertwiners(W) + W.intertwiners(S)))


def test_generic_modules_are_simple_at_once():
    q, rho = QQ["q, rho"].fraction_field().gens()
    assert [V.label() for V in pair(8, 3, q, rho)] == [(1, rho)] * 2
    assert ATL(40).standard_module(19, rho=2).is_irreducible()
    assert ATL(10**4).standard_module(5000).label() == (5000, 1) and ATL(300).standard_module(149).is_irreducible()


@pytest.mark.parametrize("weight", [sqrt(2), 2 * cos(pi / 4), AA(2).sqrt(), QuadraticField(2).gen()], ids=repr)
def test_ising_point(weight):
    W = ATL(8, weight).standard_module(0)
    assert dimensions(W.radical_series()[:2]) == [70, 70 - 2**3] == [70, W.radical().dimension()]
    assert W.acting_algebra().e(1) * W.composition_factors()[0].an_element()


@LONG
def test_percolation_on_twelve_sites():
    w = CyclotomicField(3).gen()
    factors = ATL(12, w**0).standard_module(0).composition_factors()
    assert sum(dimensions(factors)) == binomial(12, 6)
    # The form gives each head's dimension by another route, modulo a prime.
    for F in factors:
        j, twist = F.label()
        head = ATL(12, GF(241)(1)).standard_module(j, **{"rho" if j else "n": GF(241)["x"](list(twist))(15)})
        assert F.dimension() == head.bilinear_form_matrix().rank()


def test_vectors_come_in_many_forms():
    W = ATL(4, QQ(1)).standard_module(0)
    v = W("()()") - W("(())")
    S = W.subrepresentation([v])
    for vectors in (v, iter([v]), [v.to_vector()], W.submodule([v]), S, W.radical(), [S.an_element(), v]):
        assert W.subrepresentation(vectors) is S
    assert dimensions(map(W.subrepresentation, ([], [0], ["()()"], W.basis()))) == [0, 0, 6, 6]
    assert W.subrepresentation([AA(2).sqrt() * v]).base_ring() is AA
    for subspace in (W.submodule(S), W.bilinear_form_matrix().right_kernel(), W.radical()):
        assert W.quotient_representation(subspace).transfer_matrix() == 16
    assert W.quotient_representation(W).dimension() == 0
    zero = W.subrepresentation([])
    assert zero.composition_series() == zero.socle_series() == (zero,) and not zero.is_irreducible()
    assert zero.composition_factors() == () and zero.intertwiners(W) == W.intertwiners(zero) == []
    assert zero.socle().dimension() == 0 and zero.jordan_cells(W.acting_algebra().U()) == {}


def test_the_picture_shows_each_layer_and_no_text_overlaps():
    w = CyclotomicField(3).gen()
    W = ATL(8, w**0).standard_module(0)
    for series in ("radical", "socle"):
        picture, rows = W.plot(series), {}
        for item in picture:
            if "dimension" in getattr(item, "string", ""):
                rows.setdefault(-item.y, []).append(int(item.string.split()[-1]))
        assert [sorted(rows[y]) for y in sorted(rows)] == [[1], [13, 41], [7, 7], [1]]
        figure = picture.matplotlib(axes=False)
        boxes = [text.get_window_extent(FigureCanvasAgg(figure).get_renderer()) for text in figure.axes[0].texts]
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_maps_can_be_combined():
    W, S = pair(4, 2, GF(241)(177), GF(241)(177))
    (f,), (g,) = W.intertwiners(S), S.intertwiners(W)
    for h, expected in ((f + f, 2), (ZZ(3) * f, 3), (f * 3, 3), (GF(241)(5) * f - f, 4), (-f, -1), (sum([f, f]), 2)):
        assert h.matrix() == expected * f.matrix() and loads(dumps(h)) == h
    assert (g * f).matrix() == g.matrix() * f.matrix() and f + f == 2 * f != f
    assert (f / 3).matrix() == f.matrix() / 3
    with pytest.raises(ValueError, match="only an isomorphism"):
        f.inverse()
    h = pair(5, 2, QQ(2), QQ(3))[1].from_standard_module()
    assert (~h).matrix() == ~h.matrix() and loads(dumps(~h)) == h.inverse() and commutes(~h)
    assert f.rank() == f.matrix().rank() and not f.is_injective() and not f.is_surjective()


def test_new_modules_are_parents_like_any():
    W, S = pair(4, 2, CyclotomicField(3).gen(), CyclotomicField(3).gen())
    made = [*W.composition_factors(), *S.composition_factors(), S.socle(), S / S.socle(), W.subrepresentation([])]
    for V in [*made, ATL(4).standard_module(0).radical().change_ring(QQ["m"])]:
        SageTestSuite(V).run(raise_on_failure=True)
        assert loads(dumps(V)) is V
    for V in made:
        blocks = (V.momentum_block(z).charpoly() for z in CyclotomicField(12)(1).nth_root(4, all=True))
        assert prod(blocks) == V.transfer_matrix().charpoly()


def test_threads_and_progress_change_no_result(capsys):
    found = []
    for options, ring in (({"threads": 1, "progress": False}, GF(7)), ({"threads": 2, "progress": True}, GF(49))):
        A = ATL(8, ring(1))
        W, H = A.standard_module(0), A.hamiltonian(normalized=False)
        series = [W.composition_series, W.composition_factors, W.socle_series, W.radical_series]
        single = [W.socle, W.radical, W.simple_module, partial(W.subrepresentation, [W.an_element()])]
        matrices = [W.transfer_matrix, W.bilinear_form_matrix, partial(W.momentum_block, 1)]
        cells = W.jordan_cells(H, **options)
        found.append(
            (
                [dimensions(call(**options)) for call in series] + [call(**options).dimension() for call in single],
                [call(**options) for call in matrices] + [W.representation_matrix(A.e(1), **options)],
                sorted(size for f, sizes in cells.items() for size in sizes * f.degree()),
                (W.is_irreducible(**options), len(W.intertwiners(W, **options))),
            )
        )
        bars = capsys.readouterr().err.count("100%")
        assert bars >= 15 if options["progress"] else not bars
    assert found[0] == found[1]


W4 = ATL(4, QQ(1)).standard_module(0)
METHODS = ["composition_series", "composition_factors", "is_irreducible", "socle", "socle_series", "radical_series"]


@pytest.mark.parametrize("method", [*METHODS, "label", "plot", "subrepresentation", "intertwiners", "jordan_cells"])
@pytest.mark.parametrize(
    ("W", "message"),
    [
        (ATL(4, 1.0).standard_module(0), "exact ring"),
        (ATL(4).standard_module(1, rho=0.5), "exact ring"),
        (ATL(4, pi).standard_module(0), "exact ring"),
        (ATL(4, Zmod(6)(1)).standard_module(0), "domain"),
        (ATL(16, 1).standard_module(0), "at most 8192"),
        (ATL(1000, -2).spin_module(500, 1), "at most 8192"),
    ],
    ids=str,
)
def test_modules_that_are_refused(W, message, method):
    arguments = {"subrepresentation": [[]], "intertwiners": [W], "jordan_cells": [W.acting_algebra().U()]}
    with pytest.raises(ValueError, match=message):
        getattr(W, method)(*arguments.get(method, []))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: W4.label(), ValueError, "3 composition factors"),
        (lambda: W4.intertwiners(ATL(4, QQ(2)).standard_module(0)), ValueError, "same algebra"),
        (lambda: W4.intertwiners(ATL(6, QQ(1)).standard_module(0)), ValueError, "same algebra"),
        (lambda: W4.intertwiners(ATL(4, GF(5)(1)).standard_module(0)), ValueError, "same algebra"),
        (lambda: W4.intertwiners(QQ**6), TypeError, "V must be a module"),
        (lambda: W4.subrepresentation(3), TypeError, "list of vectors"),
        (lambda: W4.subrepresentation([RR(0.5) * W4("()()")]), ValueError, "exact ring"),
        (lambda: W4.subrepresentation([vector(QQ, [1, 2])]), ValueError, "6 coordinates"),
        (lambda: W4.subrepresentation([ATL(4, QQ(2)).standard_module(0)("()()")]), TypeError, "does not map into"),
        (lambda: W4.subrepresentation([W4("()()")], is_closed=True), ValueError, "not invariant"),
        (lambda: W4.quotient_representation(W4.submodule([W4("()()")])), ValueError, "not invariant: U"),
        (lambda: W4.quotient_representation(W4.submodule([W4("()()"), W4(")()(")])), ValueError, "invariant: e"),
        (lambda: W4.quotient_representation(W4.acting_algebra().standard_module(1)), TypeError, "must be a submodule"),
        (lambda: W4.socle().quotient_representation(W4), ValueError, "not in the submodule"),
        (lambda: W4.jordan_cells(ATL(6, 1).U()), TypeError, "x must be an element"),
        (lambda: W4.jordan_cells(0.5 * W4.acting_algebra().U()), ValueError, "exact ring"),
        (lambda: W4.socle(threads=0), ValueError, "threads must be"),
        (lambda: W4.label(progress="yes"), TypeError, "progress must be"),
        (lambda: W4.plot("head"), ValueError, "series must be"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
