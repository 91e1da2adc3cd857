"""The one driver: choose primes, run the tasks, reconstruct, and check."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from math import log2, prod
from typing import Any

import numpy as np

from .._signals import hangups_handled
from ..kernel.lanes import words
from . import reconstruct
from .checkpoint import Checkpoint, Records
from .estimate import task_seconds
from .garbage import manual_collection
from .grids import Grid, fresh_point, grid_at, grids
from .job import UNLUCKY, Job
from .options import Options
from .pools import ForeignPool, LocalPool, Order, Pool
from .progress import Progress
from .tasks import Task, tasks

_MOST_ROUNDS = 20  # of replacing unlucky primes
_INLINE_SECONDS, _INLINE_ISOLATED_SECONDS = 0.04, 2  # below these, starting threads or processes does not pay
_INLINE_RESIDUES = 2000  # to interpolate


class _Batch:
    """The sum of a job's tasks on some grids: ``table`` has a row for each, and ``lucky`` says which count."""

    def __init__(self, label: str, job: Job, some: Sequence[Grid]) -> None:
        self.name, self.job, self.grids = f"{label}-{some[0].prime}", job, some
        self.points = prod(map(len, some[0].parameters))
        self.primes = words([grid.prime for grid in some])
        self.table = np.zeros((len(some), self.points * job.width), np.uint64)
        self.lucky = np.ones(len(some), bool)

    def add(self, task: Task, result: Any) -> None:
        """Add a task's result into the table."""
        rows = np.arange(task.start, task.stop) // self.points
        total = self.table.reshape(-1, self.job.width)[task.start : task.stop]
        residues, primes = words(result).reshape(total.shape), self.primes[rows, None]
        self.lucky[rows[residues[:, 0] == UNLUCKY]] = False
        total += residues
        np.minimum(total, total - primes, out=total)


class _Run:
    """One job on its way."""

    def __init__(self, job: Job, pool: Pool, records: Records | None, bar: Progress) -> None:
        self.job, self.pool, self.records, self.bar = job, pool, records, bar
        self.seconds = task_seconds(job)

    def _orders(self, batch: _Batch) -> Iterator[Order]:
        begun = self.records.begun(batch.name) if self.records else None
        for task in tasks(batch.job, batch.grids, self.seconds, begun):
            count = (task.stop - task.start) * batch.job.width
            stored = self.records.load(batch.name, task, count) if self.records else None
            if stored is None:
                yield batch.job, task, partial(self._take, batch, task)
            else:
                batch.add(task, stored)
                self.bar.advance(task.seconds, computed=False)

    def _take(self, batch: _Batch, task: Task, result: np.ndarray) -> None:
        batch.add(task, result)
        if self.records:
            self.records.save(batch.name, task, words(result))
        self.bar.advance(task.seconds)

    def _supply(self) -> Iterator[Grid]:
        if self.job.modulus is None:
            yield from grids(self.job)
        elif grid := grid_at(self.job, self.job.modulus):
            yield from (grid, grid)  # no other prime can check this value: it is computed twice
        raise ValueError("this size needs more primes with the right roots of unity than there are")

    def evaluate(self) -> tuple[list[Grid], np.ndarray, _Batch]:
        """Return enough lucky grids, the job's values on them, and the check's value at a fresh point and prime."""
        supply, checker = self._supply(), self.job.checker()
        check, found, seed = None, [], self.records.seed if self.records else self.job.digest
        missing = 1.0 if self.job.modulus else self.job.modulus_bits * (1 + 1e-9)  # covers the logarithms' errors
        for _ in range(_MOST_ROUNDS):
            batches = []
            if check is None or not check.lucky[0]:
                check = _Batch("check", checker, [fresh_point(checker, next(supply), seed)])
                batches.append(check)
            some = []
            while missing > 0:
                some.append(next(supply))
                missing -= log2(some[-1].prime)
            if some:
                found.append(_Batch("values", self.job, some))
                batches.insert(0, found[-1])
            self.pool.run(order for batch in batches for order in self._orders(batch))
            if some:
                missing += sum(map(log2, found[-1].primes[~found[-1].lucky].tolist()))
            if missing <= 0 and check.lucky[0]:
                kept = [grid for batch in found for grid, lucky in zip(batch.grids, batch.lucky) if lucky]
                if len(found) == 1 and found[0].lucky.all():
                    return kept, found[0].table, check
                return kept, np.concatenate([batch.table[batch.lucky] for batch in found]), check
        raise ArithmeticError("the route degenerates modulo every prime that was tried; use another algorithm")


def _pool(job: Job, options: Options) -> Pool:
    if options.executor is not None:
        return ForeignPool(options.executor)
    is_short = task_seconds(job) < (_INLINE_ISOLATED_SECONDS if job.isolated else _INLINE_SECONDS)
    return Pool() if is_short else LocalPool(options.threads)


def solve(job: Job, options: Options) -> list[Any]:
    r"""
    Return the job's coefficients as Sage integers, ordered by axis, with the vector's index running fastest.

    The result is checked at a point and a prime that took no part in it. If it fails there, which only a fault
    of a worker or of this package can cause, ``ArithmeticError`` is raised.

    EXAMPLES::

        sage: from sage_looppotts.modular.driver import solve
        sage: from sage_looppotts.modular.job import Axis, Job, Piece
        sage: from sage_looppotts.modular.options import options
        sage: class Cube(Job):
        ....:     def pieces(self):
        ....:         return [Piece(1e-9r, 1r, 0r)]
        ....:     def evaluate(self, lanes, z, piece, part, parts):
        ....:         return ((z['t'] + int(-10^9))**3r).values
        sage: solve(Cube(axes=(Axis('t', 3r),), bits=91r), options())
        [-1000000000000000000000000000, 3000000000000000000, -3000000000, 1]
    """
    records = None if options.checkpoint is None else Checkpoint(options.checkpoint).open(job)
    try:
        with hangups_handled(), manual_collection():
            with closing(Progress(task_seconds(job), options.progress)) as bar, closing(_pool(job, options)) as pool:
                kept, table, check = _Run(job, pool, records, bar).evaluate()
            with closing(Pool() if table.size < _INLINE_RESIDUES else LocalPool(options.threads)) as pool:
                pool.run_all(reconstruct.interpolations(job, kept, table))
        coefficients = reconstruct.integers(job, [grid.prime for grid in kept], table)
    except KeyboardInterrupt as interrupt:
        if records:
            note = f"The finished tasks are kept: to resume, run again with the checkpoint {str(options.checkpoint)!r}."
            interrupt.__notes__ = [note]
        raise
    if not reconstruct.agrees(check.job, coefficients, check.grids[0], check.table[0]):
        moved = f"; its records were moved to {' and '.join(map(str, records.set_aside()))}" if records else ""
        raise ArithmeticError(
            f"the result failed its check at a fresh point and prime: a task returned a wrong value{moved}"
        )
    return coefficients
