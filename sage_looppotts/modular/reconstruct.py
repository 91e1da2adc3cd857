"""Interpolation modulo each prime, and the Chinese remainder theorem."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import prod
from typing import Any

import numpy as np
from sage.all import ZZ

from ..kernel.lanes import GROUP, Lanes, Residues, words
from .grids import Grid, nodes
from .job import Job

_LEAF = 64  # up to this many primes, the kernel's quadratic sum beats a tree
_CHUNK = 2**18  # residues that are combined at a time, which bounds memory and the wait for Ctrl-C


def _interpolate(job: Job, grids: Sequence[Grid], rows: np.ndarray) -> None:
    lanes = Lanes([grid.prime for grid in grids])
    block = rows.reshape(len(grids), *(axis.size for axis in job.axes), job.width)
    for i, axis in enumerate(job.axes):
        if axis.size > 1:
            points = nodes(axis, lanes.primes.tolist(), [grid.parameters[i] for grid in grids])
            lines = np.moveaxis(block, i + 1, -1)
            values = words(lines).reshape(len(grids), -1, axis.size)
            lines[...] = lanes.fields.interpolate(points, values).reshape(lines.shape)


def interpolations(job: Job, grids: Sequence[Grid], table: np.ndarray) -> Iterator[Callable[[], None]]:
    """Yield steps that replace each row of ``table``, the values on one grid, by the coefficients modulo its prime."""
    for start in range(0, len(grids) if job.points > 1 else 0, GROUP):
        yield partial(_interpolate, job, grids[start : start + GROUP], table[start : start + GROUP])


def scale(job: Job, lanes: Lanes) -> Residues:
    """Return the factor that clears the denominators of the job's fixed axes."""
    result = lanes.constant(1)
    for axis in job.axes:
        if axis.fixed:
            result *= lanes.constant(axis.fixed.denominator) ** axis.degree
    return result


class _Node:
    """A node of the product tree over the primes ``start`` to ``stop``."""

    product: Any

    def __init__(self, primes: Sequence[int], start: int, stop: int) -> None:
        self.rows, self.children = slice(start, stop), []
        if stop - start > _LEAF:
            middle = (start + stop) // 2
            self.children = [_Node(primes, start, middle), _Node(primes, middle, stop)]
            self.product = self.children[0].product * self.children[1].product
        else:
            self.lanes = Lanes(primes[start:stop])
            self.product = ZZ(prod(primes[start:stop]))

    def prepare(self, job: Job, others: Any) -> None:
        """Find each prime's multiplier, given the product of the primes outside this node."""
        others %= self.product
        for child, sibling in zip(self.children, reversed(self.children)):
            child.prepare(job, others * sibling.product)
        if not self.children:
            primes, product, others = self.lanes.primes.tolist(), int(self.product), int(others)
            inverses = [pow(others % p * (product // p % p), -1, p) for p in primes]
            self.scales = (self.lanes.residues(inverses) * scale(job, self.lanes)).values
            size = 8 * (product.bit_length() // 64 + 2)
            data = b"".join((product // p).to_bytes(size, "little") for p in primes)
            self.cofactors = words(np.frombuffer(data, "<u8").reshape(len(primes), -1))

    def combine(self, table: np.ndarray) -> list[Any]:
        """Return the sum over this node's primes of residue times multiplier times cofactor, column by column."""
        if not self.children:
            sums = self.lanes.fields.combine(words(table[self.rows]), self.scales, self.cofactors)
            return [ZZ(int.from_bytes(limbs.tobytes(), "little")) for limbs in sums.astype("<u8", copy=False)]
        left, right = self.children
        return [a * right.product + b * left.product for a, b in zip(left.combine(table), right.combine(table))]


def integers(job: Job, primes: Sequence[int], table: np.ndarray) -> list[Any]:
    """Return the integers of least size that the columns of ``table``, times :func:`scale`, are the residues of."""
    root = _Node(primes, 0, len(primes))
    root.prepare(job, ZZ(1))
    half, step = root.product // 2, max(_CHUNK // len(primes), 1)
    return [
        (total + half) % root.product - half
        for start in range(0, table.shape[1], step)
        for total in root.combine(table[:, start : start + step])
    ]


def agrees(job: Job, coefficients: Sequence[Any], point: Grid, values: np.ndarray) -> bool:
    """Return whether the coefficients give ``values``, which ``job`` has computed at a grid of one lane."""
    p = point.prime
    remaining = np.array([int(c % p) for c in coefficients], dtype=object)
    for axis, parameters in zip(job.axes, point.parameters):
        node = int(nodes(axis, [p], [parameters])[0, 0])
        rows = remaining.reshape(axis.size, -1)
        remaining = rows[-1]
        for row in rows[-2::-1]:
            remaining = (remaining * node + row) % p
    factor = int(scale(job, Lanes([p])).values[0])
    return remaining.tolist() == [value * factor % p for value in values.tolist()]
