"""Certified values at the points of an ideal."""

from sage.all import QQ, PolynomialRing

from sage_looppotts.ideals.balls import Points, refine
from sage_looppotts.ideals.groebner import quotient_algebra


def test_a_double_solution_is_listed_twice():
    x, y = PolynomialRing(QQ, "x, y").gens()
    points = Points(quotient_algebra(x.parent(), [(x**2 - 2) ** 2, y**2 - 9]))
    values = refine(lambda field: points.values(points.numerators([x**2, y]), field), 60)
    assert sorted(int(b.real().mid().round()) for a, b in values if 2 in a) == [-3] * 4 + [3] * 4
