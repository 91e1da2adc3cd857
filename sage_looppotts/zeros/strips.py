r"""
Zeros of sums of powers of eigenvalues.

The expanded polynomial of a long strip loses thousands of bits to cancellation, whereas its form
`\sum a \lambda^N` is well conditioned in doubles. So the zeros are first placed with that form, for a
chain of heights that doubles up to `N`, and then certified on the exact polynomial.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sage.all import CDF, PolynomialRing
from threadpoolctl import threadpool_limits

from ..spectra.blocks import LARGEST_WIDTH, Block
from ..spectra.eigenvalues import eigenvalues
from .aberth import GOLDEN_ANGLE, aberth, differences
from .certification import Zeros, certified_zeros
from .spectrum import Spectrum

# The work grows with the cube of the degree, and takes days at this one.
LARGEST_DEGREE = 10**5


class Strip(NamedTuple):
    """
    A polynomial that is `m^{shift}` times a sum of amplitudes times the eigenvalues of a row to the power ``height``.

    The row has ``sites`` sites. ``polynomial`` gives the same at a lower height of that parity, and ``blocks`` the
    row's blocks.
    """

    sites: int
    height: int
    shift: int
    polynomial: Callable[[int], Any]
    blocks: Callable[[], Sequence[Block]]


class _PowerSum:
    """The polynomial without its power of `m`, as a sum over eigenvalues in doubles."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.spectrum = Spectrum(blocks)
        ring = PolynomialRing(CDF, "m")
        self.amplitudes = [np.array(ring(a).list()[::-1], complex) for a in self.spectrum.amplitudes]

    def newton(self, N: int, depth: float, z: np.ndarray, _: np.ndarray) -> np.ndarray:
        """Return `Z/Z'` at height ``N``, from the blocks within ``exp(-depth)`` of the largest term."""
        needed = self.spectrum.clearances(z.tolist()) < depth / N
        scale, value, slope = np.full(len(z), -np.inf), np.zeros_like(z), np.zeros_like(z)
        for b in np.flatnonzero(needed.any(axis=0)).tolist():
            where, amplitude = np.flatnonzero(needed[:, b]), self.amplitudes[b]
            logarithms, slopes = eigenvalues(self.spectrum.blocks[b], z[where])
            top = np.maximum(scale[where], logarithms.real.max(axis=1))
            powers, shrink = np.exp(N * (logarithms - top[:, None])), np.exp(N * (scale[where] - top))
            weight, trace = np.polyval(amplitude, z[where]), powers.sum(axis=1)
            change = np.polyval(np.polyder(amplitude), z[where]) * trace
            value[where] = shrink * value[where] + weight * trace
            slope[where] = shrink * slope[where] + N * weight * (powers * slopes).sum(axis=1) + change
            scale[where] = top
        return value / slope


def _subdivide(points: np.ndarray, count: int) -> np.ndarray:
    """Return ``count`` points that follow the same curves as ``points``, by splitting the most crowded."""
    while len(points) < count:
        gaps = np.empty_like(points)
        for part, rows in differences(points, points, np.arange(len(points)), np.inf):
            gaps[part] = rows[np.arange(len(rows)), abs(rows).argmin(axis=1)]
        order, extra = np.argsort(abs(gaps)), count - len(points)
        split, whole = order[:extra], order[extra:]
        # The slight turn breaks the mirror symmetry, which would keep real points real.
        offsets = gaps[split] / 4 * np.exp(0.05j * np.cos(GOLDEN_ANGLE * np.arange(len(split))))
        points = np.concatenate([points[whole], points[split] + offsets, points[split] - offsets])
    return points


def _shortest_strip(width: int) -> int:
    """Return the height up to which the coefficients find the zeros sooner than the eigenvalues do."""
    return max(24, 2 ** (width // 2 + 2))


def _guess(strip: Strip, degree: int, count: int) -> tuple[np.ndarray, bool]:
    """Return the ``count`` nonzero zeros of a power sum of that degree, and whether they have settled."""
    N, heights = strip.height, [strip.height]
    while heights[-1] > _shortest_strip(strip.sites):
        half = (heights[-1] + 1) // 2
        heights.append(half + (half - N) % 2)
    points = np.array([complex(z.mid()) for z, _ in certified_zeros(strip.polynomial(heights.pop()), 1)])
    function = _PowerSum(strip.blocks())
    for height in reversed(heights):
        size = degree - strip.sites // 2 * (N - height)
        depth, tolerance, sweeps = (36, 1e-4, 60) if height == N else (6, 0.1, 12)
        newton = partial(function.newton, height, depth)
        points, restless = aberth(_subdivide(points[:size], size), newton, np.arange(size), tolerance, sweeps)
    return points[np.argsort(abs(points))[degree - count :]], len(restless) < 10 + degree // 50


def strip_zeros(Z: Any, prec: int, strip: Strip) -> Zeros:
    """Return the certified zeros of ``Z``, which is the nonzero polynomial of the ``strip``."""
    is_long = 2 <= strip.sites <= LARGEST_WIDTH and _shortest_strip(strip.sites) < strip.height
    with threadpool_limits(1, "blas"):  # more threads only slow such small matrices
        return certified_zeros(Z, prec, partial(_guess, strip, int(Z.degree()) - strip.shift) if is_long else None)
