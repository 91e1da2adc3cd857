"""The kernel's inner loops at work, against the same instructions on registers alone."""

import time
from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
from harness import ratio

from sage_looppotts.kernel._native import LIFTED_PRIME_BITS, LIFTED_RUN
from sage_looppotts.kernel.lanes import GROUP, Lanes, words
from sage_looppotts.modular.job import Axis
from sage_looppotts.modular.primes import primes_of_size, root_of_unity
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

    # The hottest loop of a wide strip is the dot product, in the characteristic polynomials of its blocks.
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

    # The lifted roots spend their time on products of series, and on small matrices between the orders. All the time
    # of the call counts, and the terms of both kinds as work. The products outgrow the rest as the series lengthen.
    p = next(primes_of_size(LIFTED_PRIME_BITS, 20))
    fields, root, L, M, step = Lanes([p]).fields, words([root_of_unity(p, 20)]), 20, 9, 263
    ranks = [sum(1 << k for k in state) for state in combinations(range(L), M)]
    states = [s for rank, s in enumerate(sorted(ranks)) if rank // LIFTED_RUN % step == 0]
    lifts = sum(s <= (s << L // 2 | s >> L // 2) % 2**L for s in states)

    def lifting(N: int) -> float:
        fields.lifted_trace(root, words([5]), words([[1]]), L, M, N, 0, step)
        matrices = (L + 2 * M - 2) * (M + 1) + (M - 1) ** 2 + 2 * M * (L - 1)
        return lifts * M * N * ((L + M + 2) * M * N / 2 + matrices)

    for N, target in ((20, None), (80, 0.6)):
        share = rate(partial(lifting, N)) / rate(lambda: fields.register_loop("series", 10**8))
        ratio(f"lifted roots at 20x{N}, share of register speed", share, target)
