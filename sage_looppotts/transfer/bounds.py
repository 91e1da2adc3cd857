r"""
Proved bounds on coefficients, in powers of `x = m + 2`. The manual's page on the architecture has the proofs.

In `x` the six-vertex weights have no signs, so a partition function's coefficients add up to about the number of ice
configurations, `2^{0.62 LN}`. In `m` they add up to `2^{LN}`.
"""

from functools import lru_cache
from math import ceil, comb, log2, sqrt

import numpy as np

from .bases import ICE_ORIGIN, ArrowBasis
from .rows import loop_row
from .spaces import Loops, Space
from .weights import value_of

_WIDEST = 8  # wider tori are bounded by a power of this one, at the price of a hundredth of a bit for each vertex
_GOLDEN_SQUARE = 2.6181  # above the twist of a loop of weight 3
_SLACK = 1 + 1e-9  # covers the roundings, in sums and products of positive numbers


def _trace_bits(matrix: np.ndarray, power: int) -> float:
    """Return the logarithm of the trace of a power of a matrix with no negative entry."""
    product, bits = matrix, 0.0
    for digit in bin(power)[3:]:
        product = product @ product @ matrix if digit == "1" else product @ product
        scale = product.max()
        product, bits = product / scale, 2 * bits + log2(scale)
    return bits + log2(product.trace())


def _ice_matrix(sites: int, through_lines: int, rho: float) -> np.ndarray:
    basis = ArrowBasis(Space(loop_row(sites), through_lines, twist=1))  # any twist but 0 leaves rho a variable
    (program, formulas), values = basis.compiled(), {"m": ICE_ORIGIN + 1.0, "rho": rho}
    weights = [[value_of(weight, lambda name, k: values[name] ** k, 1.0)] for weight in formulas]
    return program.apply(np.array(weights), np.identity(basis.dimension)[:, :, None])[:, :, 0]


@lru_cache(maxsize=64)
def ice_bits(L: int, N: int, rho: float = 1) -> int:
    r"""
    Return `b` such that the ice configurations of the torus, each with the weight `\rho^B`, add up to at most `2^b`.

    EXAMPLES::

        sage: from sage_looppotts.transfer.bounds import ice_bits
        sage: ice_bits(6r, 6r), log(16448400, 2).n(digits=4)
        (24, 23.97)
    """
    sites = min(L, _WIDEST)
    sectors = [
        _trace_bits(_ice_matrix(sites, d, rho ** (sites / L)), N) + (d > 0) for d in range(sites % 2, sites + 1, 2)
    ]
    return ceil(float(np.logaddexp2.reduce(sectors)) * L / sites * _SLACK)


def loop_bits(L: int, N: int) -> int:
    """Return `b` such that the sizes of the coefficients in `x` and `n` add up to at most `2^b`, in either model."""
    return ice_bits(L, N, _GOLDEN_SQUARE) + ceil(log2(5 * (1 + _GOLDEN_SQUARE**L)))


def block_bits(space: Space, dimension: int, origin: int) -> float:
    """
    Return `b` such that `2^b` bounds each coefficient of a block's characteristic polynomial, in powers of
    `m - origin`. The row is the loop model's, and the weight `n` is not free.
    """
    L, M, x = space.sites, space.arcs, abs(origin - ICE_ORIGIN) + 1
    rho = abs(origin) + 2 if space.loops is Loops.M else 1
    # Two rows of arrows that one line joins differ at 2k sites, alternately up and down; or they are equal.
    squares = 2 * comb(L, M) + 2 * sum(comb(L, 2 * k) * comb(L - 2 * k, M - k) * x ** (2 * k) for k in range(M + 1))
    return dimension * log2(1 + rho * sqrt(squares / dimension)) * _SLACK
