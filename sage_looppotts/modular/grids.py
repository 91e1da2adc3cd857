"""The primes that suit a job, and the points at which it is evaluated modulo each."""

import hashlib
from collections.abc import Iterator, Sequence
from itertools import islice
from math import gcd
from typing import NamedTuple

import numpy as np

from ..kernel.lanes import Lanes, words
from .job import Algebraic, Axis, Cover, Job
from .primes import primes_of_size, root_of_unity


class Grid(NamedTuple):
    """A prime and each axis's parameters. Its lanes are their product, the last axis running fastest."""

    prime: int
    parameters: tuple[Sequence[int], ...]


def _scrambled(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest(), "big")


def free_parameters(name: str, size: int) -> range:
    """
    Return the parameters of a free axis. They are far from small numbers and from other axes', where a
    route may degenerate; and below `2^{22}`, so that `z + 1/z` does not repeat modulo a prime above `2^{44}`.
    """
    start = 2**20 + _scrambled(name) % 2**20
    return range(start, start + size)


def _roots(number: Algebraic, p: int) -> list[int]:
    if number.order:
        root = root_of_unity(p, number.order)
        return [pow(root, k, p) for k in range(number.order) if gcd(k, number.order) == 1]
    if len(number.polynomial) == 2:
        return [-number.polynomial[0] % p]
    from sage.all import pari  # only the driver's thread comes here

    return sorted(int(root.lift()) for root in pari(list(number.polynomial)).Polrev().polrootsmod(p))


def _parameters(axis: Axis, p: int) -> Sequence[int] | None:
    if axis.fixed is None:
        z = free_parameters(axis.name, axis.size)
        if axis.cover is Cover.PLAIN or z.stop**2 < p:
            return z if z.stop < p else None
        values = axis.cover.at(Lanes([p] * axis.size).residues(z)).values
        return z if z.stop < p and len(np.unique(values)) == axis.size else None
    if axis.fixed.denominator % p == 0 or len(roots := _roots(axis.fixed, p)) < axis.size:
        return None
    found = [axis.cover.parameter(root * pow(axis.fixed.denominator, -1, p) % p, p) for root in roots]
    return None if None in found else tuple(z for z in found if z is not None)


def grid_at(job: Job, p: int) -> Grid | None:
    """Return the job's grid modulo ``p``, or ``None`` if ``p`` lacks a root that the job needs."""
    if (p - 1) % job.order:
        return None
    parameters = []
    for axis in job.axes:
        if (found := _parameters(axis, p)) is None:
            return None
        parameters.append(found)
    return Grid(p, tuple(parameters))


def grids(job: Job) -> Iterator[Grid]:
    """Yield the job's grids, always in the same order."""
    candidates = (grid_at(job, p) for p in primes_of_size(job.prime_bits, job.order))
    return (grid for grid in candidates if grid is not None)


def share_of_primes(job: Job) -> float:
    """Return about what share of the primes suits the job. With an irrational axis it is sampled, and may be 0."""
    numbers = [axis for axis in job.axes if axis.fixed and not axis.fixed.order]
    if all(axis.size == 1 for axis in numbers):
        return 0.5 ** sum(axis.cover in (Cover.TRACE, Cover.SQUARE) for axis in numbers)
    sample = islice(primes_of_size(job.prime_bits, job.order), 200)
    found = sum(grid_at(job, p) is not None for p in sample)
    return found / 200 if found > 2 else 0


def fresh_point(job: Job, grid: Grid, seed: str) -> Grid:
    """Return a grid of one lane for ``job``, drawn from ``seed`` where an axis is free."""
    parameters = tuple(
        (grid.parameters[i][0] if axis.fixed else 2 + _scrambled(seed + axis.name) % (grid.prime - 3),)
        for i, axis in enumerate(job.axes)
    )
    return Grid(grid.prime, parameters)


def nodes(axis: Axis, primes: Sequence[int], parameters: Sequence[Sequence[int]]) -> np.ndarray:
    """Return, a row for each prime, the values of the result's variable: the axis's less its origin, or `t`."""
    z = words(parameters)
    values = axis.cover.at(Lanes(primes).repeated(z.shape[1]).residues(z.ravel()))
    return (values * axis.fixed.denominator if axis.fixed else values + -axis.origin).values.reshape(z.shape)
