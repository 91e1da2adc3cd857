"""Approximate zeros in doubles, by the iteration of Ehrlich and Aberth. Nothing here is proved."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..modular.work import Work
from .evaluation import Evaluator

EPSILON = float(np.finfo(float).eps)
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

# Products of eight differences must stay in the range of doubles.
LARGEST_EXPONENT = 100


def differences(
    points: np.ndarray, nodes: np.ndarray, own: np.ndarray, fill: float
) -> Iterator[tuple[slice, np.ndarray]]:
    r"""
    Yield the matrix of ``points[i] - nodes[j]``, with ``fill`` at ``j = own[i]``, a few rows at a time.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.aberth import differences
        sage: z = np.array([1.0, 4.0])
        sage: [rows.tolist() for _, rows in differences(z, z, np.arange(2), 9)]
        [[[9.0, -3.0], [3.0, 9.0]]]
    """
    height = max(1, 2**15 // len(nodes))
    for start in range(0, len(points), height):
        part = slice(start, start + height)
        rows = points[part, None] - nodes
        rows[np.arange(len(rows)), own[part]] = fill
        yield part, rows


def nearest(points: np.ndarray, nodes: np.ndarray, own: np.ndarray | None = None) -> np.ndarray:
    """Return, for each point, the index of the nearest node other than its ``own``."""
    found, height = np.empty(len(points), int), max(1, 2**15 // len(nodes))
    x, y = nodes.real.copy(), nodes.imag.copy()
    for start in range(0, len(points), height):
        part = slice(start, start + height)
        squares = np.square(points[part, None].real - x)
        squares += np.square(points[part, None].imag - y)
        if own is not None:
            squares[np.arange(len(squares)), own[part]] = np.inf
        found[part] = squares.argmin(axis=1)
    return found


def aberth(
    start: np.ndarray,
    newton: Callable[[np.ndarray, np.ndarray], np.ndarray],
    moving: np.ndarray,
    tolerance: float,
    sweeps: int,
    mirrors: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    r"""
    Return approximations of all zeros of a polynomial `p`, and the indices of those that have not settled.

    INPUT:

    - ``start`` -- one point for each zero
    - ``newton`` -- maps points `z` and their indices to `p(z)/p'(z)`
    - ``moving`` -- the indices of the points to improve
    - ``tolerance`` -- a point has settled once its step is this fraction of the distance to the next point
    - ``sweeps`` -- the largest number of steps for one point
    - ``mirrors`` -- for each point, the index of another that is kept at its conjugate; or its own

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.aberth import aberth
        sage: start = np.array([1+1j, -2], complex)
        sage: z, left = aberth(start, lambda z, _: (z*z - 2)/(2*z), np.arange(2), 1e-6, 20)
        sage: z.real.round(12).tolist(), len(left)
        ([1.414213562373, -1.414213562373], 0)
    """
    points = start.copy()
    with np.errstate(all="ignore"):
        for _ in range(sweeps):
            if not len(moving):
                break
            z = points[moving]
            repulsion, closeness = np.empty_like(z), np.empty(len(z))
            for part, rows in differences(z, points, moving, np.inf):
                np.reciprocal(rows, out=rows)
                repulsion[part], closeness[part] = rows.sum(axis=1), abs(rows.view(float)).max(axis=1)
            ratio = newton(z, moving)
            step = ratio / (1 - ratio * repulsion)
            lost = ~np.isfinite(step)
            step[lost] = 1e-9 * (abs(z[lost]) + EPSILON) * np.exp(1j * GOLDEN_ANGLE * moving[lost])
            if mirrors is not None:
                points[mirrors[moving]] = (z - step).conj()
            points[moving] = z - step
            size = np.maximum(abs(step), abs(ratio))
            moving = moving[lost | ((size * closeness > tolerance) & (size > 4 * EPSILON * abs(z)))]
    return points, moving


def mirror_images(points: np.ndarray) -> np.ndarray:
    r"""
    Return, for each point, the index of the one that is roughly its conjugate; or its own, if none clearly is.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.aberth import mirror_images
        sage: mirror_images(np.array([1 + 1j, 3 + 0.1j, 1.01 - 1j, 4 - 0.1j], complex)).tolist()
        [2, 1, 0, 3]
    """
    mirrors = np.arange(len(points))
    upper, lower = np.flatnonzero(points.imag > 0), np.flatnonzero(points.imag < 0)
    if len(upper) and len(lower):
        below, above = (nearest(points[a].conj(), points[b]) for a, b in ((upper, lower), (lower, upper)))
        mismatch = abs(points[upper].conj() - points[lower[below]])
        paired = (above[below] == np.arange(len(upper))) & (mismatch < points[upper].imag / 8)
        mirrors[upper[paired]], mirrors[lower[below[paired]]] = lower[below[paired]], upper[paired]
    return mirrors


def newton_polygon(f: Any) -> list[tuple[float, float]]:
    r"""
    Return a first guess for each zero of ``f``, as the pair of its `\log_2 |z|` and its argument.

    EXAMPLES::

        sage: from sage_looppotts.zeros.aberth import newton_polygon
        sage: x = polygen(ZZ)
        sage: [int(round(size)) for size, _ in newton_polygon((x^2 + 1) * (x - 1024))]
        [0, 0, 10]
    """
    return polygon_guesses([math.log2(abs(int(c))) if c else None for c in f])


def polygon_guesses(heights: Sequence[float | None]) -> list[tuple[float, float]]:
    """Return :func:`newton_polygon` from the coefficients' binary logarithms, with ``None`` for a coefficient 0."""
    hull: list[tuple[int, float]] = []
    for k, height in ((k, height) for k, height in enumerate(heights) if height is not None):
        while len(hull) > 1:
            (i, first), (j, second) = hull[-2:]
            if (second - first) * (k - j) > (height - second) * (j - i):
                break
            hull.pop()
        hull.append((k, height))
    sizes: list[float] = []
    for (i, first), (j, second) in pairwise(hull):
        sizes += [(first - second) / (j - i)] * (j - i)
    sizes[:0] = [min([0.0, *sizes]) - 10] * hull[0][0]
    return [(size, 0.7 + GOLDEN_ANGLE * k) for k, size in enumerate(sizes)]


def _log_products(nodes: np.ndarray) -> np.ndarray:
    """Return, for each node, a logarithm of the product of its differences from the others."""
    result = np.empty_like(nodes)
    for part, rows in differences(nodes, nodes, np.arange(len(nodes)), 1):
        result[part] = np.log(np.multiply.reduceat(rows, np.arange(0, len(nodes), 8), axis=1)).sum(axis=1)
    return result


def _secular_newton(nodes: np.ndarray, log_weights: np.ndarray) -> Callable:
    r"""Return Newton's step for `\prod_j (z - b_j) (1 + \sum_j w_j/(z - b_j))`, or 0 where it is noise."""
    scale = max(0.0, log_weights.real.max() - 300)
    one, weights = math.exp(-scale), np.exp(log_weights - scale)
    sizes = abs(weights)

    def newton(z: np.ndarray, own: np.ndarray) -> np.ndarray:
        # A point starts at its own node, so that pole is multiplied out.
        rest, slope, poles, noise = np.empty_like(z), np.empty_like(z), np.empty_like(z), np.empty(len(z))
        for part, rows in differences(z, nodes, own, np.inf):
            np.reciprocal(rows, out=rows)
            rest[part], poles[part] = one + rows @ weights, rows.sum(axis=1)
            noise[part], slope[part] = abs(rows) @ sizes, -(rows * rows) @ weights
        offset = z - nodes[own]
        value = offset * rest + weights[own]
        ratio = value / (rest + offset * slope + value * poles)
        return np.where(abs(value) <= 1e-13 * (abs(offset) * noise + sizes[own]), 0, ratio)

    return newton


def secular_zeros(f: Evaluator, start: np.ndarray, work: Work | None = None) -> np.ndarray:
    r"""
    Return approximations of the zeros of ``f``, improved from the distinct points ``start``.

    The polynomial is interpolated at the current points. In that form doubles suffice to find better
    ones, and the conditioning improves as they approach the zeros (Bini and Robol, *Solving secular and
    polynomial equations: a multiprecision algorithm*, 2014).

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.aberth import secular_zeros
        sage: from sage_looppotts.zeros.evaluation import Evaluator
        sage: x = polygen(ZZ)
        sage: wilkinson = Evaluator(prod(x - k for k in range(1, 41)))
        sage: z = secular_zeros(wilkinson, np.exp(np.arange(40) * complex(I)))
        sage: sorted(z.real.round(10).tolist()) == list(range(1, 41))
        True
    """
    nodes, moved, work = start, np.arange(len(start)), work or Work()
    values = np.empty_like(nodes)
    with np.errstate(all="ignore"):
        for _ in range(20 + len(nodes)):
            values[moved] = work.map(f.logarithm, nodes[moved].tolist(), 0.1)
            log_weights = values - _log_products(nodes)
            if not (log_weights.real < np.inf).all():
                break
            # The weight of a node that is near a zero is its distance from it.
            moved = np.flatnonzero(log_weights.real > np.log(1e-14 * abs(nodes)))
            previous = nodes
            nodes, _ = aberth(nodes, _secular_newton(nodes, log_weights), moved, 1e-6, 40)
            if (abs(nodes - previous) <= 1e-9 * abs(nodes)).all():
                break
            moved = np.flatnonzero(nodes != previous)
    return nodes


def symmetrised(points: np.ndarray) -> np.ndarray:
    r"""
    Return ``points``, with those that are almost real or almost conjugate made exactly so.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.aberth import symmetrised
        sage: symmetrised(np.array([2 + 1e-15j, 1j, 1e-15 - 1j], complex)).tolist()
        [(2+0j), 1j, -1j]
    """
    result, indices = points.copy(), np.arange(len(points))
    partner = nearest(points.conj(), points, indices)
    mismatch = abs(points[partner] - points.conj())
    tolerance = 1e-8 * abs(points)
    real = (abs(points.imag) < tolerance) & (abs(points.imag) < 1e-3 * mismatch)
    lower = (points.imag < 0) & (partner[partner] == indices) & (mismatch < -1e-3 * points.imag)
    lower &= mismatch < tolerance
    result[real] = points[real].real
    result[lower] = points[partner[lower]].conj()
    return result
