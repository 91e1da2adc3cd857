"""Cutting a job into tasks, and running one."""

from collections.abc import Iterator, Sequence
from math import ceil, prod
from typing import NamedTuple

import numpy as np

from ..kernel.lanes import Lanes, words
from .grids import Grid
from .job import Job, Piece

# A task is a hundredth of its job, within these nominal times. Splitting a piece repeats some of its work, so
# parts are not made as short as runs of lanes are.
_SHORTEST, _SHORTEST_PART, _LONGEST = 0.08, 0.15, 20.0
_MOST_LANES, _MOST_RESIDUES = 4096, 2**21


class Task(NamedTuple):
    """One part of one piece, on the lanes ``start`` to ``stop`` of a row of grids, the first being number ``first``."""

    grids: tuple[Grid, ...]
    first: int
    start: int
    stop: int
    piece: int
    part: int
    parts: int
    seconds: float
    memory: float


class Cut(NamedTuple):
    """How a piece is cut: into runs of this many lanes, and each run into this many parts."""

    lanes: int
    parts: int


def nominal_seconds(job: Job, lanes: int) -> float:
    """Return the time of the job's pieces on this many lanes, on one core of the reference machine."""
    return -(-lanes // job.group) * job.group * sum(piece.seconds for piece in job.pieces())


def cut(job: Job, piece: Piece, job_seconds: float) -> Cut:
    """Return how to cut a piece of a job that takes ``job_seconds`` in all. The machine plays no part."""
    budget = min(max(job_seconds / 100, _SHORTEST), _LONGEST)
    group_seconds = piece.seconds * job.group
    lanes = min(budget / piece.seconds, _MOST_LANES, _MOST_RESIDUES / job.width)
    parts = min(ceil(group_seconds / max(budget, _SHORTEST_PART)), piece.most_parts)
    return Cut(max(int(lanes / job.group), 1) * job.group, max(parts, 1))


def task_count(job: Job, lanes: int, job_seconds: float) -> int:
    """Return how many tasks :func:`tasks` yields for this many lanes."""
    cuts = (cut(job, piece, job_seconds) for piece in job.pieces())
    return sum(-(-lanes // run) * parts for run, parts in cuts)


def tasks(job: Job, grids: Sequence[Grid], job_seconds: float) -> Iterator[Task]:
    """Yield the tasks that evaluate the job on grids of one shape, a piece at a time, so that workers reuse it."""
    points = prod(map(len, grids[0].parameters))
    for index, piece in enumerate(job.pieces()):
        run, parts = cut(job, piece, job_seconds)
        for start in range(0, points * len(grids), run):
            stop = min(start + run, points * len(grids))
            needed = tuple(grids[start // points : (stop - 1) // points + 1])
            seconds = -(-(stop - start) // job.group) * job.group * piece.seconds / parts
            for part in range(parts):
                yield Task(needed, start // points, start, stop, index, part, parts, seconds, piece.memory)


def run_task(job: Job, task: Task) -> np.ndarray:
    """Return the task's contribution: ``job.width`` residues for each of its lanes."""
    shape = [len(z) for z in task.grids[0].parameters]
    offsets = np.arange(task.start, task.stop) - task.first * prod(shape)
    which, *indices = np.unravel_index(offsets, [len(task.grids), *shape])
    lanes = Lanes(words([grid.prime for grid in task.grids])[which])
    z = {
        axis.name: lanes.residues(words([grid.parameters[i] for grid in task.grids])[which, indices[i]])
        for i, axis in enumerate(job.axes)
    }
    return job.evaluate(lanes, z, task.piece, task.part, task.parts)
