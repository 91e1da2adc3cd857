"""Every pair of kinds of number, through the models, against the whole polynomial at the exact numbers."""

from fractions import Fraction
from functools import cache

import mpmath
import numpy
import pytest
import sympy
from hypothesis import example, given, settings
from hypothesis import strategies as st
from references import enumerate_loops
from sage.all import (
    AA,
    CBF,
    CC,
    CIF,
    GF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    ComplexBallField,
    I,
    LaurentPolynomialRing,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    RealField,
    Zmod,
    Zp,
    dumps,
    loads,
    pi,
    polygen,
    sqrt,
)  # fmt: skip

from sage_looppotts import LoopModel, RandomClusterModel

WIDE = ComplexBallField(2000)
ROOT = WIDE(2).sqrt()


def _float(field):
    return lambda x: (field(x), WIDE(RealField(field.precision())(x)))


#: For each kind, the number that it makes of a rational, and a narrow ball around that number.
KINDS = {
    "integer": lambda x: (x.floor(), WIDE(x.floor())),
    "rational": lambda x: (x, WIDE(x)),
    "Fraction": lambda x: (Fraction(int(x.numerator()), int(x.denominator())), WIDE(x)),
    "SymPy": lambda x: (sympy.sympify(x) * sympy.sqrt(2), x * ROOT),
    "number field": lambda x: (x * QuadraticField(2).gen(), x * ROOT),
    "another field": lambda x: (x * QuadraticField(-3).gen(), x * WIDE(-3).sqrt()),
    "AA": lambda x: (x * AA(2).sqrt(), x * ROOT),
    "QQbar": lambda x: (x + QQbar(I), WIDE(x, 1)),
    "radical": lambda x: (x * sqrt(2), x * ROOT),
    "transcendental": lambda x: (x * pi / 3, x * WIDE.pi() / 3),
    "float": lambda x: (float(x), WIDE(float(x))),
    "NumPy": lambda x: (numpy.float32(float(x)), WIDE(float(numpy.float32(float(x))))),
    "mpmath": lambda x: (mpmath.mpf(float(x)), WIDE(float(x))),
    "RR": _float(RR),
    "long float": _float(RealField(200)),
    "CC": lambda x: (CC(x, 0.125), WIDE(RR(x), 0.125)),
    "symbolic float": lambda x: (RR(x) * sqrt(2), WIDE(RR(x)) * ROOT),
    **{str(field): lambda x, field=field: (field(x), WIDE(x)) for field in (RBF, CBF, RIF, CIF)},
}
kinds = st.sampled_from(sorted(KINDS))
rationals = st.fractions(-3, 3, max_denominator=7).map(lambda x: QQ((x.numerator, x.denominator)))


@cache
def clusters():
    """Z(Q, v) of the 2 x 6 torus, from Sage's Tutte polynomial."""
    Q, v = ZZ["Q, v"].gens()
    return Q.parent()(Q * v**11 * RandomClusterModel(2).graph(6).tutte_polynomial()(1 + Q / v, 1 + v))


def assert_agrees(found, expected):
    """A ball holds the value, a float is within one rounding of it, and anything else is it."""
    field = found.parent()
    if field in (RBF, CBF, RIF, CIF):
        assert WIDE(found).overlaps(expected)
    else:
        bits = 1000 if field.is_exact() or field is SR else field.precision() - 1
        assert not (WIDE(found) - expected).abs() > expected.abs() * WIDE(2).abs() ** -bits


@settings(max_examples=120)
@given(kinds, kinds, rationals, rationals)
@example("RR", "radical", QQ(2), QQ(-1))
@example("number field", "long float", QQ(2), QQ((-4, 3)))
def test_pairs_of_kinds(first, second, x, y):
    (a, exact_a), (b, exact_b) = KINDS[first](x), KINDS[second](y)
    assert_agrees(RandomClusterModel(2).partition_function(6, Q=a, v=b), clusters()(exact_a, exact_b))
    assert_agrees(LoopModel(2, b).partition_function(4, m=a), enumerate_loops(2, 4)(exact_a, exact_b))


@pytest.mark.parametrize("kind", KINDS)
def test_one_value_leaves_a_polynomial(kind):
    v, exact = KINDS[kind](QQ((-4, 3)))
    found = RandomClusterModel(2).partition_function(6, v=v)
    for c, expected in zip(found.padded_list(13), clusters()(polygen(WIDE, "Q"), exact), strict=True):
        assert_agrees(c, expected)


@pytest.mark.parametrize("Q", [RBF(7) / 3, RIF(7) / 3, CBF(7) / 3, QQ((7, 3)), AA(7) / 3, SR(7) / 3])
def test_a_ball_loses_nothing_to_cancellation(Q):
    Z = RandomClusterModel(3).partition_function
    found = CBF(Z(10, Q=Q, v=RBF(-4) / 3))
    assert found.contains_exact(Z(10, Q=QQ((7, 3)), v=QQ((-4, 3)))) and found.accuracy() > 35


def test_two_wide_balls():
    found = RandomClusterModel(2).partition_function(6, Q=RBF(2).add_error(0.25), v=RBF(-1).add_error(0.125))
    grid = [(2 + QQ(i) / 8, -1 + QQ(j) / 16) for i in range(-2, 3) for j in range(-2, 3)]
    assert all(found.contains_exact(clusters()(*point)) for point in grid)


def test_an_exact_zero_stays_zero():
    for root in (sqrt(2), AA(2).sqrt(), QuadraticField(2).gen()):
        assert RandomClusterModel(3).critical_polynomial(3, Q=2.0, v=root) == 0


def _variables_named_v():
    yield from (polygen(base, "v") for base in (ZZ, QQ, GF(7), QuadraticField(2), QQ["t"]))
    yield from (QQ["t, v"].gen(1), QQ["v"]["t"](polygen(QQ, "v")), QQ["v"].fraction_field().gen(), SR.var("v"))
    yield from (LaurentPolynomialRing(ZZ, "v").gen(), PowerSeriesRing(QQ, "v").gen())


@pytest.mark.parametrize("v", list(_variables_named_v()), ids=lambda v: str(v.parent()))
def test_a_value_may_hold_the_free_variable(v):
    found = RandomClusterModel(2).partition_function(6, Q=v**2 + 1)
    assert found.parent() is v.parent() and not (found - clusters()(v**2 + 1, v))


def test_values_are_substituted_at_once():
    Q, v = clusters().parent().gens()
    assert RandomClusterModel(2).partition_function(6, Q=v, v=Q) == clusters()(v, Q)


@pytest.mark.parametrize("field", [RR, RDF, CC])
def test_floats_inside_polynomials(field):
    v, exact = polygen(field, "v"), polygen(QQ, "v")
    expected = clusters()(RR(0.1).exact_rational() * exact**2 - 3 * exact, exact)
    found = RandomClusterModel(2).partition_function(6, Q=field(0.1) * v**2 - 3 * v)
    assert found.list() == [RR(c) for c in expected]


def test_a_float_beside_a_variable():
    t, Z = polygen(QQ, "t"), RandomClusterModel(2).partition_function
    expected = clusters()(RR(2.1).exact_rational(), t - 1)
    assert Z(6, Q=2.1, v=t - 1) == expected.change_ring(RR)
    assert Z(6, Q=2.1, v=SR.var("t") - 1).list() == [RR(c) for c in expected]
    balls = Z(6, Q=RBF(7) / 3, v=t - 1)
    assert all(ball.contains_exact(c) for ball, c in zip(balls, clusters()(QQ((7, 3)), t - 1), strict=True))


@pytest.mark.parametrize(
    "m", [ZZ(3), QQ((1, 2)), RR(0.1), CC(1, 2), GF(11)(4), sqrt(2), polygen(ZZ, "m") + 1], ids=repr
)
def test_the_second_weight_may_be_a_function_of_the_first(m):
    x, Z = polygen(ZZ, "m"), enumerate_loops(2, 4)
    for n in (x**2 - 2, 1 / (x + 2), SR.var("m") ** 2):
        if n.parent() is SR and m.parent().characteristic():
            continue
        expected = Z(x, x**2 if n.parent() is SR else n)
        assert not LoopModel(2, n).partition_function(4) - expected
        difference = LoopModel(2, n).partition_function(4, m) - expected(m)
        assert abs(difference / expected(m)) < 1e-14 if m.parent() in (RR, CC) else not difference
    with pytest.raises(ValueError, match="has a pole at m = -2"):
        LoopModel(2, 1 / (x + 2)).partition_function(4, -2)


@pytest.mark.parametrize("ring", [GF(7), GF(49, "g"), Zmod(15), PolynomialRing(GF(7), "t"), GF(1000003)], ids=str)
def test_a_rational_beside_a_residue(ring):
    Z, Q = RandomClusterModel(2).partition_function, ring.gen() + 1
    found = Z(6, Q=Q, v=QQ((1, 2)))
    assert found == clusters()(Q, ring(ring.characteristic() // 2 + 1)) and found.parent() is ring
    with pytest.raises(TypeError, match="v must lie in"):
        Z(6, Q=Q, v=1 / ring.characteristic())


def test_models_differ_by_the_precision_of_their_weight():
    assert LoopModel(2, Zp(5)(1, 3)) != LoopModel(2, Zp(5)(1, 10))
    for n in (RBF(1) / 3, RIF(1) / 3, sqrt(2), 0.5):
        assert loads(dumps(LoopModel(2, n))) == LoopModel(2, n)
