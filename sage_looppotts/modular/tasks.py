"""Cutting a job into tasks, and running one."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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


class Span(NamedTuple):
    """A run of lanes of one piece, and the number of parts into which it is split."""

    start: int
    stop: int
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


def _spans(lanes: int, planned: Cut, begun: Counter[Span]) -> Iterator[Span]:
    """Cover the lanes with the spans that have been ``begun``, and the gaps with spans like them, or as planned."""
    # Where two runs have cut the same lanes differently, the span with the most finished work comes last, and wins.
    ranked = sorted(begun, key=lambda span: ((span.stop - span.start) * begun[span] / span.parts, span))
    kept = {span.start: span for span in ranked if span.start < span.stop <= lanes}
    like = next((span for span in kept.values() if span.stop < lanes), None)
    run, parts = planned if like is None else (like.stop - like.start, like.parts)
    start, edges = 0, sorted([*kept, lanes])
    while start < lanes:
        span = kept.get(start) or Span(start, min(start + run, edges[bisect(edges, start)]), parts)
        yield span
        start = span.stop


def tasks(
    job: Job, grids: Sequence[Grid], job_seconds: float, begun: Mapping[int, Counter[Span]] | None = None
) -> Iterator[Task]:
    """
    Yield the tasks that evaluate the job on grids of one shape, a piece at a time, so that workers reuse it.

    For each piece, ``begun`` counts the parts of spans that an earlier run has finished. Those spans are kept,
    however the piece would be cut today.
    """
    points = prod(map(len, grids[0].parameters))
    for index, piece in enumerate(job.pieces()):
        earlier = (begun or {}).get(index, Counter())
        for start, stop, parts in _spans(points * len(grids), cut(job, piece, job_seconds), earlier):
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
