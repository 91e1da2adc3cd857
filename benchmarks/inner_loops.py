"""The kernel's inner loops at work, against the same instructions on registers alone."""

import time
from collections.abc import Callable

import numpy as np
from harness import ratio

from sage_looppotts.kernel.lanes import GROUP, Lanes, words
from sage_looppotts.modular.job import Axis
from sage_looppotts.modular.primes import primes_of_size
from sage_looppotts.transfer.point import Point
from sage_looppotts.transfer.rows import loop_row
from sage_looppotts.transfer.spaces import Space
from sage_looppotts.transfer.vertex_route import VertexRoute


def rate(work: Callable[[], float]) -> float:
    """Return the best of five rates of ``work``, which returns how many steps it made."""
    rates = []
    for _ in range(5):
        start = time.perf_counter()
        rates.append(work() / (time.perf_counter() - start))
    return max(rates)


def run() -> None:
    p, generator = next(primes_of_size(46, 12)), np.random.default_rng(0)
    fields = Lanes([p] * GROUP).fields

    # The hottest loop of the benchmarks is the dot product, in the characteristic polynomials of a 12 x 1024 strip.
    # All the time of the call counts, but only the n^3 terms of each block's dot products count as work.
    space, momenta = Space(loop_row(12), 2), range(7)
    circuit, lanes = VertexRoute().build(space), Lanes([p] * 20 * GROUP)
    point = Point(lanes, [Axis("m", 0)], {"m": lanes.residues(generator.integers(p, size=len(lanes)))}, 12)

    def blocks() -> float:
        return len(lanes) * sum((f.shape[1] - 1) ** 3 for f in circuit.block_polynomials(point, momenta))

    ratio("dot products, share of register speed", rate(blocks) / rate(lambda: fields.register_loop("dot", 10**7)), 0.4)

    # The modular vertex serves values at a point, and every check.
    space = Space(loop_row(14), 2)
    circuit, start = VertexRoute().build(space), np.ones(1, np.uint32)
    weights = words(generator.integers(p, size=(GROUP, len(circuit.weights))))

    def rows() -> float:
        fields.diagonal_sum(circuit.program, weights, start, start, 200, False)
        return GROUP * 200 * space.sites * space.dimension

    ratio("vertices, share of register speed", rate(rows) / rate(lambda: fields.register_loop("shear", 10**7)), 0.4)
