r"""
Energy, momentum and eigenvalue of a regular solution, in balls.

All three come from the eigenvalue of the transfer matrix at the spectral parameter `z`, a polynomial in `1/z`:

.. MATH::

    \Lambda(z) = \prod_k \frac{1 + z z_k - 2 \Delta z_k}{z - z_k}
        + \frac{1}{\rho^2 z^L} \prod_k \frac{1 + z z_k - 2 \Delta z}{z_k - z}
        = e^{iP} \bigl( 1 + (E - L \Delta / 2) / z + \dots \bigr).
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sage.all import ComplexBallField, prod

from ..ideals.balls import enclose_roots, is_accurate
from .tq_relations import Relation

GUARD_BITS = 8
_MOST_DOUBLINGS = 8


class Solution(NamedTuple):
    """The Bethe roots of one regular solution, and what follows from them."""

    roots: list[Any]
    energy: Any
    momentum: Any
    eigenvalue: Any
    is_singular: bool

    def polynomial(self) -> list[Any]:
        """Return the coefficients of the monic polynomial of the roots."""
        x = self.energy.parent()["x"].gen()
        return prod([x - root for root in self.roots], x**0).list()

    def is_accurate(self, prec: int) -> bool:
        """Return whether every ball has ``prec`` correct bits, and some to spare."""
        numbers = (*self.roots, self.energy, self.momentum, self.eigenvalue)
        return all(is_accurate(z, prec + GUARD_BITS) for z in numbers)


def description_bits(relation: Relation) -> int:
    """Return the length of the exact parameters, which tells how near to special values they may lie."""
    return max(c.height().nbits() for x in (relation.Delta, relation.boundary) for c in x.minpoly().list())


def accurate(enclose: Callable[[int], Solution | None], prec: int, bits: int = 0) -> Solution | None:
    """Return ``enclose`` at ``bits`` or more bits, such that ``prec`` bits are right; or ``None`` if it fails."""
    bits = max(bits, 2 * (max(prec, 53) + GUARD_BITS))
    for doublings in range(_MOST_DOUBLINGS):
        solution = enclose(bits << doublings)
        if solution is None or solution.is_accurate(prec):
            return solution
    return None


def _eigenvalue(relation: Relation, magnons: Sequence[Any]) -> Any:
    L, twice_Delta, point = relation.L, 2 * relation.Delta, relation.q.parent()(relation.transfer_point)

    def numerator(z: Any) -> Any:
        first = prod([z * other + (1 - twice_Delta * other) for other in magnons])
        second = prod([z * (twice_Delta - other) - 1 for other in magnons])
        return z**L * first + second * relation.boundary

    distances = [point - z for z in magnons]
    pole = next((k for k, distance in enumerate(distances) if distance.contains_zero()), None)
    if pole is None:
        return numerator(point) / prod(distances) / point**L
    # The numerator vanishes at that magnon. Its quotient by the distance is a mean of its derivative between the two.
    between = (-distances.pop(pole)).union(0 * point)
    return numerator(point.parent()["h"].gen() + point).derivative()(between) / prod(distances) / point**L


def of_magnons(relation: Relation, magnons: Sequence[Any], rapidities: Sequence[Any]) -> Solution:
    r"""
    Return the solution of the Bethe equations that has these `z_k`, with the roots of these rapidities.

    EXAMPLES::

        sage: from sage_looppotts.bethe.observables import of_magnons
        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: of_magnons(XXXRelation(2, 1, CBF(1), CBF(1)), [CBF(-1)], [CBF(1/2)])
        Solution(roots=[0], energy=-3.000000000000000, momentum=-1.000000000000000,
        eigenvalue=-1.500000000000000, is_singular=False)
    """
    roots = [relation.bethe_root(relation.zero_of_Q(rapidity)) for rapidity in rapidities]
    energy = relation.Delta * (relation.L - 4 * relation.M) / 2 + sum(z + ~z for z in magnons)
    if relation.L == 1:  # the second term of Lambda is of the order 1/z
        energy += relation.boundary
    eigenvalue = relation.transfer_scale * _eigenvalue(relation, magnons)
    return Solution(roots, energy, prod(magnons, relation.q**0), eigenvalue, False)


def without_magnons(relation: Relation, prec: int) -> Solution:
    """Return the one solution of a relation with exact parameters and `M = 0`."""
    bits = description_bits(relation)
    solution = accurate(lambda bits: of_magnons(relation.over(ComplexBallField(bits)), [], []), prec, 2 * bits)
    assert solution is not None
    return solution


def of_polynomial(relation: Relation, R: Any) -> Solution:
    r"""
    Return the solution whose rapidities are the zeros of `R`. They may be singular or repeated.

    EXAMPLES::

        sage: from sage_looppotts.bethe.observables import of_polynomial
        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: p = polygen(CBF)
        sage: singular = of_polynomial(XXXRelation(4, 2, CBF(1), CBF(1)), p * (p - 1))
        sage: singular.energy, singular.momentum, singular.is_singular
        (0, -1.000000000000000, True)
    """
    L, M, q, p = relation.L, relation.M, relation.q, R.parent().gen()
    R, down = R * ~R[M], p * q**-2 - 1
    tau = (p**L * R(down) * q**M + down**L * R((p + 1) * q**2) * (relation.boundary * q ** (L - M))) // R
    # Lambda is tau over p^L, and 1/p is affine in 1/z.
    eigenvalue = R.parent()([tau[L - k] for k in range(L + 1)])((1 - p * q) * q**-2)
    rapidities = enclose_roots([R[k] for k in range(M, -1, -1)])
    return Solution(
        [relation.bethe_root(relation.zero_of_Q(rapidity)) for rapidity in rapidities],
        relation.Delta * L / 2 + eigenvalue[1] / eigenvalue[0],
        eigenvalue[0],
        relation.transfer_scale * eigenvalue(q.parent()(relation.transfer_point)),
        R[0].contains_zero(),
    )
