r"""
The ground state of a long chain, from the logarithmic Bethe equations.

With `z_j = -e^{i p_j}`, `t_j = \tan(p_j / 2)` and the **flux** `e^{i \phi} = (-1)^L / \rho^2`, they read

.. MATH::

    L p_j - 2 \sum_k \arg \bigl( 1 + \Delta - (1 - \Delta) t_j t_k + i \Delta (t_j - t_k) \bigr) = 2 \pi I_j + \phi.

The ground state has the consecutive Bethe numbers `I_j = -(M - 1)/2, \dots, (M - 1)/2`, and real `p_j`.
"""

from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from sage.all import QQ, ComplexBallField

from ..ideals.balls import ball, is_real, real_part
from ..ideals.homotopy import Tangent, follow
from ..ideals.newton import ball_matrix, certify, rough_inverse
from ..modular.work import Work
from .observables import Solution, accurate, description_bits, of_magnons, without_magnons
from .patterns import Pattern
from .tq_relations import Relation

# A float that stands for a phase misses the unit circle by its rounding.
_MOST_DRIFT = QQ(10) ** -12
# The guess for any Delta comes from one within this distance of Delta = 0, measured in log(1 + Delta).
_MOST_DISTANCE = 20
_BITS_OF_DOUBLE_INVERSE = 256
# The pairs of magnons are shared out in so many parts.
_PARTS = 32


def _flux(relation: Relation) -> Any:
    """Return the flux of a relation over balls, with a real part between -pi and pi."""
    phase = (-1) ** relation.L * relation.boundary
    i, pi = phase.parent()(0, 1), phase.parent().pi()
    if phase.real().mid() > 0:
        return -i * phase.log()
    return -i * (-phase).log() + (-pi if phase.imag() < 0 else pi)


def _most_flux(L: int, M: int, Delta: Any) -> Any:
    """Return the flux at which the outermost root reaches 0 or infinity, for `-1 < \\Delta < 1`."""
    return (L - 2 * M + 2) * (-Delta).arccos()


def _check_range(relation: Relation) -> None:
    """Raise ``ValueError`` unless consecutive Bethe numbers give the ground state."""
    balls = relation.over(ComplexBallField(256 + 4 * description_bits(relation)))
    Delta, flux = balls.Delta.real(), _flux(balls)
    advice = "states()[0] is the lowest state of a short chain at any Delta and twist"
    if not (is_real(relation.Delta) and Delta > -1):
        raise ValueError(f"ground_state needs a real Delta > -1, not {relation.Delta}; {advice}")
    if not abs(flux.imag()) < 2 * _MOST_DRIFT:
        raise ValueError(f"ground_state needs a twist of modulus 1, or the Hamiltonian is not Hermitian; {advice}")
    if Delta < 0 and abs(flux.real()) > (most := _most_flux(relation.L, relation.M, Delta)):
        raise ValueError(
            f"ground_state needs a flux arg((-1)^L/rho^2) of at most {float(most):.6g} in size at this Delta, not"
            f" {float(flux.real()):.6g}, or the roots are not real; {advice}"
        )


def _guess(L: int, M: int, Delta: float, flux: float) -> Any:
    r"""Return `t_j / \sqrt{1 + \Delta}` if that root is below 1, else `t_j`: followed from `\Delta = 0`."""
    phases, distance = np.pi * (2 * np.arange(M) - M + 1) + flux, np.log1p(Delta)

    def equations(p: Any, Delta: float) -> tuple[Any, Any, Any]:
        t = np.tan(p / 2)
        products, differences = np.outer(t, t), t[:, None] - t
        w = 1 + Delta - (1 - Delta) * products + 1j * Delta * differences
        np.fill_diagonal(w, 1)
        slopes = ((1j * Delta - (1 - Delta) * t) / w).imag * (1 + t * t)[:, None]
        np.fill_diagonal(slopes, 0)
        drift = -2 * ((1 + products + 1j * differences) / w).imag.sum(axis=1)
        return L * p - 2 * np.angle(w).sum(axis=1) - phases, np.diag(L - slopes.sum(axis=1)) + slopes.T, drift

    def scale(Delta: float) -> float:
        return float(np.sqrt(min(1 + Delta, 1)))

    def tangent(points: Any, times: Any) -> Tangent:
        now = float(np.expm1(distance * (1 - times[0])))
        value, jacobian, drift = equations(points[0] * scale(now), now)
        correction, slope = np.linalg.solve(jacobian, np.column_stack([-value, drift])).T / scale(now)
        return Tangent(correction[None], (distance * ((1 + now) * slope + points[0] * (Delta < 0) / 2))[None])

    points = follow(tangent, phases[None] / L, np.ones(1), 0, 0.1 / L).points
    for _ in range(3):
        points = points + tangent(points, np.zeros(1)).correction
    return np.tan(points[0] * scale(Delta) / 2) / scale(Delta)


def _inverse_in_doubles(matrix: Any) -> Any:
    """Return a rough inverse of a nearly real matrix of balls."""
    entries = np.array([float(z.real()) for z in matrix.list()]).reshape(matrix.dimensions())
    field = matrix.base_ring()
    return ball_matrix(field, len(entries), [field(x) for x in np.linalg.inv(entries).ravel().tolist()])


def _certified(relation: Relation, guess: Any, field: Any, work: Work) -> list[Any] | None:
    """Return balls around the `z_j` of the solution near ``guess``, or ``None``."""
    balls, is_hermitian = relation.over(field), relation.is_hermitian()
    L, M, Delta, flux = relation.L, relation.M, ball(relation.Delta, field), _flux(balls)
    Delta, flux = real_part(Delta), real_part(flux) if is_hermitian else flux
    above, below, scale = 1 + Delta, 1 - Delta, (1 + Delta).sqrt().squash() if Delta.real() < 0 else field.one()
    pairs = list(combinations(range(M), 2))

    def half_phases(t: list[Any], part: int) -> list[Any]:
        sums = [field.zero()] * M
        for j, k in pairs[part::_PARTS]:
            # This form of the argument is analytic, and is real on real points.
            x, y = above - below * t[j] * t[k], Delta * (t[j] - t[k])
            half = (y / ((x * x + y * y).sqrt() + x)).arctan()
            sums[j] += half
            sums[k] -= half
        return sums

    def equations(t: list[Any]) -> list[Any]:
        phases = (2 * sum(parts) for parts in zip(*work.map(partial(half_phases, t), range(_PARTS), 0.2)))
        numbers = (field.pi() * (2 * j - M + 1) + flux for j in range(M))
        return [L * x.arctan() - phase - number / 2 for x, phase, number in zip(t, phases, numbers)]

    def jacobian(t: list[Any]) -> Any:
        work.advance(0.2)
        entries, weights = [field.zero()] * M**2, [Delta * (above - below * x * x) for x in t]
        entries[:: M + 1] = [L / (1 + x * x) for x in t]
        for j, k in pairs:
            x, y = above - below * t[j] * t[k], Delta * (t[j] - t[k])
            inverse = ~(x * x + y * y)
            entries[j * M + k], entries[k * M + j] = first, second = weights[j] * inverse, weights[k] * inverse
            entries[j * M + j] -= second
            entries[k * M + k] -= first
        return ball_matrix(field, M, entries)

    invert = _inverse_in_doubles if field.precision() <= _BITS_OF_DOUBLE_INVERSE else rough_inverse
    box = certify(equations, jacobian, [scale * field(float(x)) for x in guess], invert)
    if box is None or not all(a.real() < b.real() for a, b in pairwise(box)):
        return None
    if is_hermitian:  # the guess and the equations are real, so the box holds the conjugate of its one zero
        box = list(map(real_part, box))
    return [(t - field(0, 1)) / (t + field(0, 1)) for t in box]


def ground_state(relation: Relation, prec: int, work: Work) -> tuple[Pattern, Solution]:
    r"""
    Return the pattern and the solution of the state with consecutive Bethe numbers.

    EXAMPLES::

        sage: from sage_looppotts.bethe.ground_state import ground_state
        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: from sage_looppotts.modular.work import Work
        sage: -4 in ground_state(XXXRelation(4, 2, QQ(1), QQ(1)), 53, Work())[1].energy
        True
    """
    L, M, q = relation.L, relation.M, relation.q
    if not M:
        return Pattern(0), without_magnons(relation, prec)
    _check_range(relation)
    rough = relation.over(ComplexBallField(128 + 2 * description_bits(relation)))
    distance, flux = (1 + rough.Delta.real()).log(), _flux(rough).real()
    nearer = min(max(float(distance), -_MOST_DISTANCE), _MOST_DISTANCE)
    if nearer < 0:  # the momenta, and so the flux, scale with the square root of 1 + Delta
        flux *= ((distance.parent()(nearer) - distance) / 2).exp()
    work.stage(0.05)
    guess = _guess(L, M, float(np.expm1(nearer)), float(flux))
    work.stage(1)
    # At the largest flux the twist is resonant, and the outermost root is at zero or at infinity.
    is_resonant = q**2 != 1 and relation.kappa in (q**-2, q ** (2 * (L - 2 * M + 1)))
    pattern = Pattern(M)

    def enclose(bits: int) -> Solution | None:
        nonlocal pattern
        field = ComplexBallField(bits)
        magnons, balls = _certified(relation, guess, field, work), relation.over(field)
        if magnons is None:
            return None
        zero, infinity = ([z for z in magnons if is_resonant and z.overlaps(end)] for end in (~balls.q, balls.q))
        magnons = [z for z in magnons if not any(z is end for end in zero + infinity)]
        pattern = Pattern(len(magnons), len(zero), len(infinity))
        rapidities = [balls.q**2 * z / (z - balls.q) for z in magnons]
        return of_magnons(relation.reduced(pattern).over(field), magnons, rapidities)

    solution = accurate(enclose, prec, 2 * int(abs(float(distance))) + 100)
    if solution is None:
        raise ArithmeticError("the ground state could not be certified; states() takes another way")
    if relation.is_hermitian() and (q**2 == 1 or not is_real(q)):
        solution = solution._replace(roots=list(map(real_part, solution.roots)))
    return pattern, solution
