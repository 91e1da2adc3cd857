"""The one place that takes parameters."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement

import mpmath
import numpy
import pytest
import sympy
from sage.all import (
    AA,
    CBF,
    CC,
    CDF,
    CIF,
    GF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    FunctionField,
    I,
    Infinity,
    LaurentPolynomialRing,
    LaurentSeriesRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    RealField,
    Zp,
    matrix,
    pari,
    pi,
    polygen,
    sqrt,
)  # fmt: skip

from sage_looppotts._parameters import common_ring, convert, exact, identity, join, number, rounded, split, variables

THIRD = QQ((1, 3))
s = PowerSeriesRing(QQ, "s").gen()


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Fraction(1, 3), THIRD),
        (Decimal("0.1"), QQ((1, 10))),
        (numpy.int8(3), ZZ(3)),
        (numpy.float32(0.5), RDF(0.5)),
        (numpy.array(0.5), RDF(0.5)),
        (numpy.complex128(1 + 2j), CDF(1, 2)),
        (sympy.Integer(3), ZZ(3)),
        (sympy.Rational(1, 3), THIRD),
        (sympy.Float(0.1), RR(0.1)),
        (sympy.Float(0.1) + 2 * sympy.I, CC(0.1, 2)),
        (sympy.sqrt(2), sqrt(2)),
        (mpmath.mpf(-0.1), RR(-0.1)),
        (mpmath.mpf(0), RR(0)),
        (mpmath.mpc(0.1, -3), CC(0.1, -3)),
        (pari(THIRD), THIRD),
        (SR(RR(0.5)), RR(0.5)),
    ],
    ids=repr,
)
def test_numbers_of_other_systems(value, expected):
    found = number("m", value)
    assert found == expected and found.parent() is expected.parent()


def test_long_floats_keep_their_digits():
    with mpmath.workprec(200):
        assert number("m", mpmath.mpf(1) / 3) == RealField(200)(THIRD)
    third = numpy.longdouble(1) / 3
    assert exact(number("m", third)) == QQ(third.as_integer_ratio())


@pytest.mark.parametrize(
    "value",
    [float("inf"), Infinity, SR(Infinity), sympy.oo, sympy.nan, mpmath.inf, mpmath.nan, Decimal("NaN"), RBF("nan"),
     RIF(0, Infinity), numpy.longdouble("nan"), polygen(RR) + RR("NaN")],
    ids=repr,
)  # fmt: skip
def test_what_is_not_finite(value):
    with pytest.raises(ValueError, match="m must be finite"):
        number("m", value)


def test_what_is_no_number():
    for value in (True, numpy.True_, "1", None, [1], matrix([[1]]), SR.var("x") == 1):
        with pytest.raises(TypeError, match="m must be a number"):
            number("m", value)
    with pytest.raises(TypeError, match=r"numpy\.ndarray"):
        number("m", numpy.arange(3))


def test_any_two_complex_numbers_meet():
    values = [ZZ(2), THIRD, RDF(0.1), RealField(100)(THIRD), CC(1, 2), CDF(1, 2), RBF(THIRD), CBF(THIRD, 1), RIF(THIRD)]
    values += [CIF(1, THIRD), sqrt(2), pi, pi + I, 0.1 * sqrt(3), AA(3).sqrt(), QQbar(-2).sqrt()]
    values += [QuadraticField(5).gen(), CyclotomicField(5).gen()]
    for a, b in combinations_with_replacement(values, 2):
        ring = common_ring({"a": a, "b": b})
        for value in (a, b):
            image = convert("a", value, ring)
            assert image.parent() is ring and abs(CC(image) - CC(value)) < 1e-14, (a, b)


def test_variables_are_identified_by_name():
    rings = [ZZ["a"], QQ["b"], QQ["b, a"], QQ["a"]["b"], ZZ["b"]["a"], GF(7)["a"], QQ["c"].fraction_field()]
    rings += [LaurentPolynomialRing(ZZ, "a"), FunctionField(QQ, "b")]
    for first, second in combinations_with_replacement(rings, 2):
        ring = join(first, second)
        assert sorted(split(ring).names) == sorted({*variables(first), *variables(second)})
        for name, variable in [*variables(first).items(), *variables(second).items()]:
            assert convert(name, variable + 1, ring) == variables(ring)[name] + 1
    values = {"Q": SR.symbol("a"), "v": polygen(QQ, "a")}
    assert (convert("v", values["v"], common_ring(values)) - values["Q"]).is_trivial_zero()


def test_floats_inside_other_elements_are_exact():
    x, tenth = polygen(RR), RR(0.1).exact_rational()
    y = polygen(QQ)
    assert exact(x + 0.1) == y + tenth and exact(x + 0.1).parent() is y.parent()
    assert exact(1 / (x + 0.1)) == 1 / (y + tenth)
    assert exact(PowerSeriesRing(RR, "s")([0.1, 1], 3)).list() == [tenth, 1]
    assert exact(0.1 * LaurentSeriesRing(RR, "s").gen() ** -1).coefficients() == [tenth]
    assert exact(RR(0.1) * pi) == tenth * pi


@pytest.mark.parametrize("root", [sqrt(2), AA(2).sqrt(), QuadraticField(2).gen(), CyclotomicField(8)([0, 1, 0, -1])])
@pytest.mark.parametrize("field", [RR, RDF, CC, RBF, CBF, RIF, CIF])
def test_rounding_loses_nothing_to_cancellation(root, field):
    a, b = (QuadraticField(2).gen() - 1) ** 200
    expected = (RealField(300)(2).sqrt() - 1) ** 200
    assert abs(CC(rounded(a + b * root, field)) / expected - 1) < 1e-15


def test_identity_tells_precisions_apart():
    def elements():
        return [
            ZZ(1), QQ(1), RR(1), RDF(1), RBF(THIRD), RBF(THIRD).add_error(1e-3), RIF(1, 2), RIF(1, 3), CIF(1), CBF(1),
            Zp(5)(1, 3), Zp(5)(1, 10), (1 + s).add_bigoh(2), (1 + s).add_bigoh(5), polygen(Zp(5)) + Zp(5)(0, 2),
            polygen(Zp(5)) + Zp(5)(0, 3), sqrt(2), SR(1), SR(1.0), ~(s + s**2).add_bigoh(4), ~(s + s**2).add_bigoh(5),
        ]  # fmt: skip

    assert len({identity(x) for x in elements() + elements()}) == len(elements())


def test_a_second_thread_takes_only_numbers_that_need_no_pari():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(number, "m", Fraction(1, 3)).result() == THIRD
        with pytest.raises(RuntimeError, match="main thread"):
            pool.submit(number, "m", QuadraticField(2).gen()).result()


@pytest.mark.parametrize("constant", [QuadraticField(-1).gen(), QuadraticField(2, "r").gen()], ids=repr)
def test_a_number_field_beside_rational_functions(constant):
    fraction = 1 / polygen(QQ, "t")
    ring = common_ring({"a": constant, "b": fraction})
    a, b = convert("a", constant, ring), convert("b", fraction, ring)
    assert ring.base_ring() is constant.parent() and a**2 == constant**2 and b * ring.gen() == 1
