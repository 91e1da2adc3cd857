"""The laws of companion matrices."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, PolynomialRing

from sage_looppotts.ideals import CoordinateRing

R = PolynomialRing(QQ, "x, y")
x, y = R.gens()
IDEAL = R.ideal(x**3 - x, y**2 - x * y - 2 * x**2 - 3 * y + 6 * x)
POINTS = [(a, b) for a in (-1, 0, 1) for b in (2 * a, 3 - a)]
A = CoordinateRing(IDEAL)

polynomials = st.dictionaries(st.tuples(st.integers(0, 4), st.integers(0, 4)), st.integers(-9, 9), max_size=4).map(R)


@given(polynomials, polynomials)
def test_companion_matrices_form_an_algebra(f, g):
    F, G = A.companion_matrix(f), A.companion_matrix(g)
    assert A.companion_matrix(f + g) == F + G
    assert A.companion_matrix(f * g) == F * G


@given(polynomials, st.integers(0, 6))
def test_powers(f, n):
    assert A.normal_form(f, n) == IDEAL.reduce(f**n)
    assert A.trace(f, n) == sum(f(*point) ** n for point in POINTS)


def test_a_denominator_that_vanishes():
    with pytest.raises(ValueError, match="denominator"):
        A.companion_matrix(1 / x)


def test_the_unit_ideal_has_no_points():
    empty = CoordinateRing(R.ideal(x, x - 1))
    assert (empty.dimension(), empty.trace(x + 1), empty.normal_form(y)) == (0, 0, 0)


def test_the_dimension_of_a_surface_is_given():
    u, v, w = PolynomialRing(GF(5), "u, v, w").gens()
    with pytest.raises(ValueError, match="dimension 2"):
        CoordinateRing(u.parent().ideal(u * v, u * w)).dimension()
