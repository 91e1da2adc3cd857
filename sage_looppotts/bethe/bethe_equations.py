r"""
The Bethe equations in the logarithms of their factors: followed along a path of twists, and certified.

Give magnon `j`, with `e^{ik} = z_j`, the **rapidity** `p_j = q^2 z_j / (z_j - q)`, and let `d_j = p_j/q^2 - 1`. Then

.. MATH::

    (p_j / d_j)^L \prod_{k \ne j} (d_j - p_k) / (d_k - p_j) = (-1)^{M-1} q^L \rho^{-2},

for the XXX chain too. The **factors** `p_j`, `d_j` and `d_j - p_k` are affine in the rapidities, and the equations
are linear in their logarithms, which are taken as the unknowns. So a string keeps all the digits of its deviation,
however small. The `M` factors that are nearest to vanishing, the **pivots**, serve as coordinates.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import gmpy2
import numpy as np
from sage.all import RealField, prod

from ..ideals.homotopy import Tangent, solve_each
from ..ideals.newton import ball_matrix, certify
from .tq_relations import Relation

# A factor that is smaller than exp(-300) may as well be that large, and its inverse then fits in a double.
_MOST_LOGARITHM = 300


def to_gmpy(z: Any) -> Any:
    """Return the centre of a complex ball as a number of gmpy2."""
    return gmpy2.mpc(gmpy2.mpfr(z.real().mid()), gmpy2.mpfr(z.imag().mid()))


def to_ball(z: Any, field: Any) -> Any:
    """Return a complex double, or a number of gmpy2, as a ball."""
    reals = RealField(field.precision())
    return field(reals(z.real), reals(z.imag))


class BetheEquations:
    r"""
    The equations of a relation over a field of balls.

    EXAMPLES:

    One magnon on two sites, with `z = -1`::

        sage: from sage_looppotts.bethe.bethe_equations import BetheEquations
        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: equations = BetheEquations(XXXRelation(2, 1, CBF(1), CBF(1)))
        sage: p, d = equations.certified([0], [CBF(0.49)])
        sage: 1/2 in p, -1/2 in d
        (True, True)
    """

    def __init__(self, relation: Relation) -> None:
        L, M, self.field = relation.L, relation.M, relation.q.parent()
        self.relation, self.pairs = relation, list(permutations(range(M), 2))
        self.twist = (-1) ** (M - 1) * relation.q**L * relation.boundary
        # A row of ``forms`` has the coefficients of the rapidities in one factor, and then its constant term.
        units = np.array([[self.field(int(j == k)) for k in range(M + 1)] for j in range(M + 1)])
        downs = units[:M] * np.array([relation.q**-2]) - units[M]
        self.forms = np.array([*units[:M], *downs, *(downs[j] - units[k] for j, k in self.pairs)])
        self.exponents = np.hstack([L * np.eye(M), -L * np.eye(M), np.zeros((M, len(self.pairs)))]).astype(int)
        for place, (j, k) in enumerate(self.pairs, 2 * M):
            self.exponents[[j, k], place] = 1, -1
        self._matrix = ball_matrix(self.field, len(self.forms), list(self.forms.flat))
        self._terms = [[(i, int(e)) for i, e in enumerate(row) if e] for row in self.exponents]

    def certified(self, pivots: Sequence[int], guess: Sequence[Any]) -> list[Any] | None:
        """Return balls for all factors of a simple solution whose pivots are near ``guess``, or ``None``."""
        field, M, count = self.field, self.relation.M, len(self.forms)
        zero, one, scales = field.zero(), field.one(), [z.squash() for z in guess]
        try:
            chart = self._matrix * ~ball_matrix(field, M + 1, [*self.forms[list(pivots)].flat, *[zero] * M, one])
        except ZeroDivisionError:
            return None
        # The unknowns are the pivots over their guesses.
        diagonal = [zero] * (M + 1) ** 2
        diagonal[:: M + 2] = [*scales, one]
        chart *= ball_matrix(field, M + 1, diagonal)
        for k, pivot in enumerate(pivots):
            for j in range(M + 1):
                chart[pivot, j] = scales[k] if j == k else zero

        def factors(point: list[Any]) -> list[Any]:
            return (chart * ball_matrix(field, M + 1, [*point, one])).list()

        def equations(point: list[Any]) -> list[Any]:
            values = factors(point)
            return [(prod([values[i] ** e for i, e in terms]) / self.twist).log() for terms in self._terms]

        def jacobian(point: list[Any]) -> Any:
            values, weights = factors(point), [zero] * (M * count)
            for j, terms in enumerate(self._terms):
                for i, e in terms:
                    weights[j * count + i] = e / values[i]
            entries = (ball_matrix(field, M, weights) * chart).list()
            del entries[M :: M + 1]
            return ball_matrix(field, M, entries)

        box = certify(equations, jacobian, [one] * M)
        return None if box is None else factors(box)


class TwistPath:
    r"""
    The equations along a ray of logarithms of the twist, in doubles or in gmpy2's current precision.

    At the time `t` the distance from the true twist is `\log(1 + e^t)`. Far out the magnons are free: all `z_j` are
    small, or all are large, and they are any `M` of the `L`-th roots of one number.
    """

    def __init__(self, equations: BetheEquations, angle: float, in_doubles: bool) -> None:
        cast: Any = complex if in_doubles else to_gmpy
        self._type: Any = complex if in_doubles else object
        relation = equations.relation
        self._L, self._M, self._pairs, self._q = relation.L, relation.M, equations.pairs, complex(relation.q)
        self._forms = np.array([[cast(entry) for entry in column] for column in equations.forms.T], dtype=self._type)
        self._exponents = equations.exponents.T.astype(self._type)
        twist, self._turn = equations.twist, cast(equations.field(0, 2) * equations.field.pi())
        # The cut of the logarithm is kept away.
        self._goal = cast(twist.log()) if twist.real().mid() > 0 else cast((-twist).log()) + self._turn / 2
        self._direction = complex(np.exp(1j * angle)) * (1 if abs(relation.boundary).mid() > 1 else -1)

    def starts(self, subsets: Sequence[Sequence[int]]) -> tuple[Any, Any]:
        """Return points near the paths whose magnons take these of the `L` roots, and their times."""
        L, q = self._L, self._q
        with np.errstate(all="ignore"):
            time = L * np.log(10 * self._M * (abs(q) + 1 / np.abs(q))) / abs(self._direction.real)
            z = np.exp((self._goal + self._direction * time + self._turn * np.array(subsets)) / L) / q
            ups, downs = q * q * z / (z - q), q / (z - q)
            factors = np.column_stack([ups, downs, *(downs[:, j] - ups[:, k] for j, k in self._pairs)])
            return np.log(factors), np.full(len(subsets), time)

    def _reduced(self, points: Any) -> tuple[Any, Any]:
        """Return a basis of the changes that keep the factors affine, then a change that makes them so; and pivots."""
        if self._type is object:
            weights = np.frompyfunc(gmpy2.exp, 1, 1)(-points)
        else:
            weights = np.exp(-points.real.clip(-_MOST_LOGARITHM, _MOST_LOGARITHM) - 1j * points.imag)
        work, each = weights[:, None] * self._forms, np.arange(len(points))
        work[:, -1] -= 1
        pivots = np.empty((len(points), self._M), dtype=int)
        for k in range(self._M):
            pivots[:, k] = pivot = np.abs(work[:, k]).argmax(axis=1)
            work[:, k] *= 1 / work[each, k, pivot, None]
            work[each, k, pivot] = 1
            work[:, k + 1 :] -= work[each, k + 1 :, pivot, None] * work[:, None, k]
        return work, pivots

    def pivots(self, points: Any) -> list[list[int]]:
        """Return the places of the pivots of each point."""
        with np.errstate(all="ignore"):
            return self._reduced(points)[1].tolist()

    def tangent(self, points: Any, times: Any) -> Tangent:
        """Return Newton's corrections and the velocities."""
        changes = self._reduced(points)[0]
        basis, offset = changes[:, :-1], changes[:, -1]
        distances, speeds = np.logaddexp(0, times), 1 / (1 + np.exp(-times))
        residuals = points @ self._exponents - self._goal - (self._direction * distances).astype(self._type)[:, None]
        windings = np.rint(residuals.astype(complex).imag / (2 * np.pi))
        residuals += offset @ self._exponents - windings.astype(self._type) * self._turn
        drifts = 0 * residuals + (self._direction * speeds).astype(self._type)[:, None]
        jacobians = (basis @ self._exponents).transpose(0, 2, 1)
        steps = solve_each(jacobians, np.stack([-residuals, drifts], axis=2)).transpose(0, 2, 1) @ basis
        return Tangent(steps[:, 0] + offset, steps[:, 1])
