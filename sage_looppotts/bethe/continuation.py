"""The regular solutions of a sector: followed from an infinite twist, and certified one by one."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import combinations
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from sage.all import ComplexBallField

from ..ideals.balls import overlapping
from ..ideals.homotopy import Ends, follow, sizes
from ..modular.work import Work
from .bethe_equations import BetheEquations, TwistPath, to_ball
from .dual_equations import certified_polynomial
from .observables import Solution, accurate, description_bits, of_magnons, of_polynomial, without_magnons
from .tq_relations import Relation

# The time at which doubles give up, and one at which the twist is the true one in any precision that is used.
_END_OF_DOUBLES, _ARRIVAL = -18, -1e4
# Paths are followed until the time -bits/4, whose exponential must be a double.
_MOST_BITS = 2800


class _Attempt(NamedTuple):
    """One way to follow paths: in doubles, and on with more bits if they have not come to rest."""

    # The error allowed in a step, times L, and the speed that counts as rest.
    tolerance: float
    rest: float
    # The bits, on a chain of up to 12 sites.
    bits: int
    # Whether, at a resonance, only those paths go on that head for a singular solution. Most others lead nowhere.
    is_selective: bool
    # The direction of the ray of twists. Any will do that is not special.
    angle: float


_ATTEMPTS = [
    _Attempt(0.8, 1e-4, 256, True, 0.37),
    _Attempt(0.1, 1e-6, 256, True, 0.37),
    _Attempt(0.3, 1e-8, 512, False, 0.37),
    _Attempt(0.1, 1e-12, 1024, False, 0.37),
    _Attempt(0.05, 1e-12, _MOST_BITS, False, -0.61),
]


class Uncertified(ArithmeticError):
    """Fewer solutions were certified than there are."""


def _is_promising(velocities: Any, M: int) -> Any:
    """Return which paths have nearly stopped, or take a rapidity to 0 and none to infinity, as singular ones do."""
    rates = velocities[:, :M].astype(complex).real
    return (sizes(velocities) < 0.02) | ((rates > 0.2).any(axis=1) & (rates > -0.02).all(axis=1))


class _Solver:
    """The work on a batch of paths, which needs nothing from the others."""

    def __init__(self, relation: Relation, prec: int, is_resonant: bool) -> None:
        self._relation, self._prec, self._degeneracy = relation, prec, relation.degeneracy()
        self._equations = cache(lambda bits: BetheEquations(relation.over(ComplexBallField(bits))))
        self._extra_bits, self._is_resonant = 2 * description_bits(relation), is_resonant

    def _by_bethe_equations(self, logarithms: Any, pivots: list[int], bits: int) -> Solution | None:
        equations, M = self._equations(bits), self._relation.M
        factors = equations.certified(pivots, [to_ball(logarithms[k], equations.field).exp() for k in pivots])
        if factors is None or any(p.overlaps(other) for p, other in combinations(factors[:M], 2)):
            return None
        relation = equations.relation
        magnons = [p / (d * relation.q) for p, d in zip(factors[:M], factors[M:])]
        solution = of_magnons(relation, magnons, factors[:M])
        return solution if all(map(relation.is_regular, solution.roots)) else None

    def _by_wronskian(self, logarithms: Any, bits: int) -> Solution | None:
        relation = self._equations(bits).relation
        rapidities = [to_ball(y, relation.q.parent()).exp() for y in logarithms[: relation.M]]
        R = certified_polynomial(relation, self._degeneracy, rapidities)
        return None if R is None else of_polynomial(relation, R)

    def _at_rest(self, path: TwistPath, ends: Ends, rest: float, bits: int) -> list[Solution | None]:
        """Return the solution of the Bethe equations at the end of each path that has come to rest."""
        solutions: list[Solution | None] = [None] * len(ends.points)
        places = np.flatnonzero(sizes(ends.velocities) <= rest)
        points = ends.points[places]
        with np.errstate(all="ignore"):
            for _ in range(2):
                points = points + path.tangent(points, np.full(len(places), _ARRIVAL)).correction
        for k, point, pivots, size in zip(places, points, path.pivots(points), sizes(points)):
            if np.isfinite(size):
                solutions[k] = accurate(partial(self._by_bethe_equations, point, pivots), self._prec, bits)
        return solutions

    def __call__(self, attempt: _Attempt, subsets: Sequence[Sequence[int]]) -> list[Solution | None]:
        """Return the solution at the end of each path, where one is proved."""
        L, M = self._relation.L, self._relation.M
        bits, tolerance = min(attempt.bits * max(L, 12) // 12, _MOST_BITS), attempt.tolerance / max(L, 12)
        path = TwistPath(self._equations(bits), attempt.angle, in_doubles=True)
        ends = follow(path.tangent, *path.starts(subsets), _END_OF_DOUBLES, tolerance, attempt.rest)
        solutions = self._at_rest(path, ends, attempt.rest, attempt.bits // 2)

        is_wanted = np.isfinite(sizes(ends.points))
        if attempt.is_selective and self._is_resonant:
            is_wanted &= _is_promising(ends.velocities, M)
        places = [k for k in np.flatnonzero(is_wanted) if solutions[k] is None]
        if not places:
            return solutions
        with gmpy2.context(precision=bits):
            path = TwistPath(self._equations(bits), attempt.angle, in_doubles=False)
            starts = np.frompyfunc(gmpy2.mpc, 1, 1)(ends.points[places])
            ends = follow(path.tangent, starts, ends.times[places], -bits / 4, tolerance, attempt.rest)
            rested = self._at_rest(path, ends, attempt.rest, bits)
        for k, point, solution, is_promising in zip(places, ends.points, rested, _is_promising(ends.velocities, M)):
            if solution is None and is_promising:
                solution = accurate(partial(self._by_wronskian, point), self._prec, bits + self._extra_bits)
            solutions[k] = solution
        return solutions


def regular_solutions(relation: Relation, count: int, prec: int, work: Work) -> list[Solution]:
    r"""
    Return ``count`` distinct regular solutions, or raise :class:`Uncertified`, as happens if one is multiple.

    EXAMPLES::

        sage: from sage_looppotts.bethe.continuation import regular_solutions
        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: from sage_looppotts.modular.work import Work
        sage: solutions = regular_solutions(XXXRelation(4, 2, QQ(1), QQ(1)), 2, 53, Work())
        sage: sorted((s.energy.real().mid().round(), s.is_singular) for s in solutions)
        [(-4, False), (0, True)]
    """
    if not relation.M:
        return [without_magnons(relation, prec)]
    subsets = list(combinations(range(relation.L), relation.M))
    solver = _Solver(relation, prec, count < len(subsets))
    # The solutions found so far, each with its polynomial and the path that led to it.
    found: list[tuple[Solution, list[Any], Sequence[int] | None]] = []
    doubtful, angle = subsets, _ATTEMPTS[0].angle
    for attempt in _ATTEMPTS:
        if attempt.angle != angle:  # the paths are permuted
            doubtful, angle = subsets, attempt.angle
        size = max(4, min(96, len(doubtful) // 4))
        batches = [doubtful[k : k + size] for k in range(0, len(doubtful), size)]
        ends = [end for batch in work.map(partial(solver, attempt), batches, 0.9) for end in batch]
        found += [(end, end.polynomial(), subset) for end, subset in zip(ends, doubtful) if end is not None]

        pairs = list(overlapping([polynomial for _, polynomial, _ in found]))
        # Where two paths have met, either may be the one that jumped.
        met = {found[k][2] for j, i in pairs if found[j][2] != found[i][2] for k in (j, i)}
        repeated = {j for j, _ in pairs}
        found = [entry for k, entry in enumerate(found) if k not in repeated]
        if len(found) == count:
            return [solution for solution, _, _ in found]
        settled = {subset for _, _, subset in found} - met
        doubtful = [subset for subset in subsets if subset not in settled]
    raise Uncertified(
        f"only {len(found)} of the {count} solutions with {relation.M} regular roots could be certified,"
        f" even with {attempt.bits} bits"
    )
