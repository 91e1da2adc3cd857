r"""
Traces of small powers of the six-vertex transfer matrix, as exact polynomials.

The entries of `t^k` are polynomials in `x = m + 2` and `\rho^{\pm 1}` with small coefficients, and a vertex only
adds them. Transposing `t` turns `\rho` into `1/\rho`, so a diagonal entry of `t^N` pairs a column of `t^{N/2}` with
its own conjugate. Half-way there, the polynomials have half the degree and half the digits of the result.
"""

from math import log2
from typing import NamedTuple

import numpy as np

from ..kernel.lanes import Lanes, columns, shifted, words
from ..modular.job import Piece
from ..modular.machine import PAIR_SECONDS
from .bases import ICE_ORIGIN, ArrowBasis
from .circuit import Circuit, shared_circuit
from .point import Point
from .spaces import Loops, Space

#: A wider row could overflow the kernel's limbs.
MOST_SITES = 22


class Mix(NamedTuple):
    """Add ``factor`` times `x^{shift}` times `A` (half 0) or `B` (half 1) of component ``source`` to ``target``."""

    target: int
    source: int
    half: int
    shift: int = 0
    factor: int = 1


# For n = m an entry is f_0 + rho f_1, with rho + 1/rho = x - 2, and t = rho A + B / rho.
_RESONANT = [
    *[Mix(1, 0, half=0), Mix(0, 1, half=0, factor=-1), Mix(1, 1, half=0, shift=1), Mix(1, 1, half=0, factor=-2)],
    *[Mix(0, 1, half=1), Mix(1, 0, half=1, factor=-1), Mix(0, 0, half=1, shift=1), Mix(0, 0, half=1, factor=-2)],
]


def _components(space: Space, power: int) -> tuple[int, list[Mix]]:
    r"""Return how many polynomials in `x` an entry consists of, and how `t` mixes them."""
    if space.loops is Loops.M:
        return 2, _RESONANT
    # Otherwise an entry of t^k is the sum of rho^(k - 2c) f_c, and B raises c.
    order = space.twist_order
    if space.loops is Loops.N:
        count, wrapped = (power + 1) // 2 + 1, 1  # c never comes around
    else:
        count, wrapped = (order // 4, -1) if order % 4 == 0 else (order // 2 if order % 2 == 0 else order, 1)
    raised = [Mix((c + 1) % count, c, half=1, factor=wrapped if c + 1 == count else 1) for c in range(count)]
    return count, [Mix(c, c, half=0) for c in range(count)] + raised


def trace_polynomial_cost(space: Space, power: int) -> Piece:
    """Return the cost of :func:`trace_polynomial`, for all lanes together. The sizes are a fit, and bound nothing."""
    L, dimension, components = space.sites, space.dimension, _components(space, power)[0]
    starts = dimension / L / (2 if space.through_lines else 4) + 1
    lengths = [(space.arcs + (space.loops is Loops.M)) * k + 8 for k in range(1, (power + 1) // 2 + 1)]
    bits = [max((0.62 * L + (space.loops is Loops.M)) * k - log2(dimension), 1) for k in range(len(lengths) + 1)]
    planes = [min(components, k + 1) * (b // 46 + 1) for k, b in enumerate(bits)]
    additions = (L + 6) * sum(plane * length for plane, length in zip(planes, lengths))
    products = (components * lengths[-1] * (bits[-1] / 32 + 0.5)) ** 2 / (2 - power % 2)
    seconds = (starts * dimension * (0.7 * additions + 0.14 * products) + 10**5) * PAIR_SECONDS
    memory = dimension * (8 * lengths[-1] * (3 + 2 * planes[-1]) + 60 * L)
    return Piece(seconds, int(starts), memory)


def _halves(space: Space) -> Circuit:
    basis = ArrowBasis(space)
    return Circuit(basis, basis.halves(), ())


def _sum(lanes: Lanes, polynomials: list[np.ndarray]) -> np.ndarray:
    return words(np.sum(polynomials, axis=0) % lanes.primes[:, None])  # 2^18 residues fit in a word


def trace_polynomial(point: Point, space: Space, power: int, part: int, parts: int) -> np.ndarray:
    """Return one of ``parts`` summands of the trace of `t^{power}`: in each lane, its coefficients in `m`."""
    lanes, (count, mixes) = point.lanes, _components(space, power)
    circuit, size = shared_circuit(_halves, space), space.arcs * power + 1
    starts, counts = circuit.diagonal(part, parts)
    # A summand may have higher powers of x than the trace has. They cancel in the end, and are cut at once.
    pairings = lanes.fields.polynomial_pairings(circuit.program, count, mixes, starts, counts, power, size)
    if space.loops is Loops.M:
        # The entry is real, and the real part of rho is x/2 - 1.
        real_part = columns([lanes.constant(-1), lanes.constant(2) ** -1])
        crossed = lanes.fields.multiply(_sum(lanes, [pairings[:, 0, 1], pairings[:, 1, 0]]), real_part)
        summands = [pairings[:, 0, 0], pairings[:, 1, 1], crossed[:, :size]]
    else:
        rho = point.rho(space)
        summands = [
            lanes.fields.multiply(
                _sum(lanes, [pairings[:, d + step, d] for d in range(count) if 0 <= d + step < count]),
                columns([rho ** (2 * step + power % 2)]),
            )
            for step in range(1 - count, count)
        ]
    return shifted(lanes, _sum(lanes, summands), -ICE_ORIGIN)
