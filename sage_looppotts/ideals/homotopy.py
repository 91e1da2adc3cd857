r"""
Numerical continuation of many solutions at once. Nothing here is proved: :mod:`.newton` certifies what it finds.

A point is a row of an array, which holds complex doubles, or gmpy2's numbers for more bits.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_MOST_STEPS = 3000
_LEAST_STEP = 1e-7


class Tangent(NamedTuple):
    """For each point: the correction that Newton's method adds, and the velocity of its path."""

    correction: Any
    velocity: Any


class Ends(NamedTuple):
    """Where and when each path was left, and its velocity there."""

    points: Any
    times: Any
    velocities: Any


def solve_each(matrices: Any, columns: Any) -> Any:
    r"""
    Return the solution of each of a stack of linear systems. That of a singular one is not finite.

    EXAMPLES::

        sage: import numpy
        sage: from sage_looppotts.ideals.homotopy import solve_each
        sage: matrices = numpy.array([[[0/1, 2/1], [4/1, 1/1]]], dtype=object)
        sage: solve_each(matrices, numpy.array([[[2], [3]]], dtype=object)).tolist()
        [[[1/2], [1]]]
    """
    if matrices.dtype != object:
        try:
            return np.linalg.solve(matrices, columns)
        except np.linalg.LinAlgError:  # one singular matrix fails the whole stack
            pass
    size, each = matrices.shape[1], np.arange(len(matrices))
    work = np.concatenate([matrices, columns], axis=2)
    for k in range(size):
        pivots = k + np.abs(work[:, k:, k]).argmax(axis=1)
        work[each, k], work[each, pivots] = work[each, pivots], work[each, k]
        work[:, k, k:] = work[:, k, k:] / work[:, k, k, None]
        work[:, k + 1 :, k + 1 :] -= work[:, k + 1 :, k, None] * work[:, None, k, k + 1 :]
    for k in range(size - 1, 0, -1):
        work[:, :k, size:] -= work[:, :k, k, None] * work[:, None, k, size:]
    return work[:, :, size:]


def sizes(rows: Any) -> Any:
    """Return the largest modulus in each row, as a double. It is infinite if the row holds a NaN."""
    return np.nan_to_num(np.abs(rows.astype(complex)).max(axis=1), nan=np.inf)


def follow(
    tangent: Callable[[Any, Any], Tangent], starts: Any, times: Any, end: float, tolerance: float, rest: float = 0
) -> Ends:
    r"""
    Follow the paths through ``starts`` from their ``times`` down to the time ``end``.

    Steps are so short that each point is predicted within ``tolerance``. A path is left early if it is lost, or if
    its speed falls below ``rest`` at a negative time.

    EXAMPLES:

    Both branches of `z^2 = 9 + it`::

        sage: import numpy
        sage: from sage_looppotts.ideals.homotopy import Tangent, follow
        sage: def tangent(z, t):
        ....:     return Tangent((9r + 1jr*t[:, None] - z*z) / (2r*z), 0.5jr / z)
        sage: starts = numpy.array([[5r + 4jr], [-5r - 4jr]])
        sage: follow(tangent, starts, numpy.full(2r, 40.0r), 0r, 0.001r).points.real.round(6r).tolist()
        [[3.0], [-3.0]]
    """
    times, steps = times.copy(), np.full(len(starts), 0.5)
    with np.errstate(all="ignore"):
        points = starts + tangent(starts, times).correction
        correction, velocities = tangent(points, times)
        points = points + correction
        # The cubic through the last two points and their velocities predicts the next.
        quadratic, cubic, speeds = 0 * points, 0 * points, sizes(velocities)
        for _ in range(_MOST_STEPS):
            active = np.flatnonzero((times > end) & (steps > _LEAST_STEP) & ((speeds > rest) | (times > 0)))
            if not len(active):
                break
            later = np.maximum(times[active] - steps[active], end)
            h = (later - times[active])[:, None]
            guesses = points[active] + h * (velocities[active] + h * (quadratic[active] + h * cubic[active]))
            first = tangent(guesses, later).correction
            second, slopes = tangent(guesses + first, later)
            # The second correction is the square of the first times a curvature, which is large near another path.
            excess = np.maximum(sizes(first) / tolerance, np.sqrt(sizes(second)) / tolerance)
            good = excess < 2
            moved, h, slopes, reached = active[good], h[good], slopes[good], (guesses + first + second)[good]
            chords = (reached - points[moved]) / h
            quadratic[moved] = (2 * slopes + velocities[moved] - 3 * chords) / h
            cubic[moved] = (slopes + velocities[moved] - 2 * chords) / (h * h)
            points[moved], velocities[moved], times[moved], speeds[moved] = reached, slopes, later[good], sizes(slopes)
            steps[active] *= np.clip(0.8 * excess**-0.25, 0.3, np.where(good, 2, 0.6))
    return Ends(points, times, velocities)
