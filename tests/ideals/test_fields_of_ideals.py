"""Coordinate rings over Sage's many fields, and their refusals."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sage.all import (
    AA,
    GF,
    QQ,
    ZZ,
    FunctionField,
    LaurentPolynomialRing,
    PolynomialRing,
    QQbar,
    QuadraticField,
    UniversalCyclotomicField,
    Zmod,
    latex,
    polygen,
)

from sage_looppotts.ideals import CoordinateRing


def generator(ring):
    return ring.fraction_field().gen()


def curve():
    t = FunctionField(QQ, "t").gen()
    return t.parent().extension(polygen(t.parent()) ** 2 - t**3 - 1, "s").gen()


ELEMENTS = {
    "ZZ(a)": lambda: generator(ZZ["a"]),
    "ZZ(a, b)": lambda: generator(ZZ["a, b"]),
    "Laurent": lambda: generator(LaurentPolynomialRing(ZZ, "a")),
    "QQbar(a)": lambda: generator(QQbar["a"]) + QQbar(-2).sqrt(),
    "AA(a)": lambda: generator(AA["a"]) / AA(3).sqrt(),
    "QQ[b](a)": lambda: generator(QQ["b"]["a"]) / polygen(QQ, "b"),
    "QQ(b)(a)": lambda: generator(QQ["b"].fraction_field()["a"]) / polygen(QQ, "b"),
    "QQ(x)": lambda: generator(QQ["x"]),
    "QQbar": lambda: QQbar(-2).sqrt(),
    "AA": lambda: AA(2).sqrt(),
    "cyclotomic": lambda: UniversalCyclotomicField().gen(5),
    "relative": lambda: QuadraticField(2, "r").extension(polygen(QQ) ** 2 - 3, "s").gen(),
    "function field": lambda: FunctionField(GF(7), "t").gen(),
    "GF(9)(a)": lambda: generator(GF(9, "g")["a"]) + GF(9, "g").gen(),
    "large prime": lambda: GF(2**61 - 1)(5),
    "large prime (a)": lambda: FunctionField(GF(2**61 - 1), "a").gen(),
    "residues": lambda: Zmod(7)(3),
    "closure": lambda: GF(5).algebraic_closure().gen(2),
    "curve": curve,
}


@pytest.mark.parametrize("name", ELEMENTS)
def test_every_field(name):
    a = ELEMENTS[name]()
    R = PolynomialRing(a.parent(), 2, "x, y")
    x, y = R.gens()
    # x is 1 or -1, and y^2 = (a + x)/a.
    points = CoordinateRing(R.ideal(x**2 - 1, a * y**2 - a - x))
    assert (points.dimension(), points.trace(x * y**2), points.trace(y, 4)) == (4, 4 / a, 4 + 4 / a**2)
    assert points.companion_matrix(y).base_ring() is a.parent()
    assert points.normal_form(y, 2) == 1 + x * ~a


R = PolynomialRing(QQ, "x, y")
x, y = R.gens()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CoordinateRing(R.ideal(x**1000 - 2, y**1000 - 3)).trace(x), "dimension above"),
        (lambda: CoordinateRing(R.ideal(x**2 - 3, y - 1)).trace(x + 1, 10**15), "exponent is too large"),
    ],
)
def test_what_cannot_fit_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_huge_power_that_stays_small():
    assert CoordinateRing(R.ideal(x**3 - 1, y - 1)).trace(x, 3 * 10**30) == 3


def test_arguments_are_checked_before_the_work():
    with pytest.raises(TypeError, match="f must be"):
        CoordinateRing(R.ideal(x * y)).trace("x")


def test_a_second_thread_is_refused():
    with ThreadPoolExecutor(1) as pool:
        assert "main thread" in str(pool.submit(CoordinateRing(R.ideal(x, y)).dimension).exception())


def test_latex():
    assert latex(CoordinateRing(R.ideal(x**2, y))).endswith(r"[x, y] / \left(x^{2}, y\right)")
