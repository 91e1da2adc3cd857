r"""
A proof by the Wronskian relation, for the solutions at which the Bethe equations fail: singular or repeated roots.

Let `R` have the rapidities as zeros, and let `f^+(p) = f(q^2 p + q^2)`. A regular solution has polynomials `P` and
`F` with

.. MATH::

    \kappa\, R^+ P - R P^+ + F R R^+ = p^L.

`F` has one term for each gap, and `P` lacks one in return, so there are as many unknowns as equations.
"""

from collections.abc import Sequence
from typing import Any

from sage.all import prod

from ..ideals.newton import ball_matrix, certify, midpoints
from .patterns import Degeneracy
from .tq_relations import Relation


def certified_polynomial(relation: Relation, degeneracy: Degeneracy, rapidities: Sequence[Any]) -> Any:
    r"""
    Return `R`, over the balls of the relation, for a simple solution near these rapidities; or ``None``.

    EXAMPLES::

        sage: from sage_looppotts.bethe.dual_equations import certified_polynomial
        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: relation = XXXRelation(4, 2, QQ(1), QQ(1))
        sage: R = certified_polynomial(relation.over(CBF), relation.degeneracy(), [CBF(0.01), CBF(1)])
        sage: 0 in R[0], -1 in R[1]
        (True, True)
    """
    L, M, kappa, field = relation.L, relation.M, relation.kappa, relation.q.parent()
    ring, gaps = field["p"], degeneracy.gaps()
    p = ring.gen()
    shifted = (p + 1) * relation.q**2
    if gaps and degeneracy.order == 1:
        # The shift lowers degrees instead of scaling them: the dual is one degree higher, which F makes up for.
        F_powers, P_powers = [L - 2 * M], [k for k in range(L - M + 1) if k != M]
    else:
        F_powers, P_powers = gaps, [k for k in range(L - M + 1) if k - M not in gaps]

    def polynomials(point: list[Any]) -> tuple[Any, Any, Any]:
        P, F = dict(zip(P_powers, point[M:])), dict(zip(F_powers, point[M + len(P_powers) :]))
        return ring([*point[:M], 1]), *(ring([f.get(k, 0) for k in range(L + 1)]) for f in (P, F))

    def equations(point: list[Any]) -> list[Any]:
        R, P, F = polynomials(point)
        difference = R(shifted) * (P * kappa + F * R) - R * P(shifted) - p**L
        return [difference[k] for k in range(L + 1)]

    def jacobian(point: list[Any]) -> Any:
        R, P, F = polynomials(point)
        R_shifted = R(shifted)
        with_shifted, with_plain = P * kappa + F * R, F * R_shifted - P(shifted)
        columns = [
            *(shifted**k * with_shifted + p**k * with_plain for k in range(M)),
            *(p**k * R_shifted * kappa - shifted**k * R for k in P_powers),
            *(p**k * R * R_shifted for k in F_powers),
        ]
        return ball_matrix(field, L + 1, [column[k] for k in range(L + 1) for column in columns])

    # P and F enter linearly, so least squares give their guesses.
    guess = [*prod(p - rapidity for rapidity in rapidities).list()[:M], *[field.zero()] * (L + 1 - M)]
    linear = midpoints(jacobian(guess)[:, M:])
    adjoint = linear.conjugate_transpose()
    try:
        dual = ~midpoints(adjoint * linear) * adjoint[:, L:]
    except (ZeroDivisionError, ValueError):
        return None
    box = certify(equations, jacobian, [*guess[:M], *dual.list()])
    return None if box is None else polynomials(box)[0]
