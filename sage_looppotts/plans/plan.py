"""A plan: some jobs, and how their results give a polynomial. It is plain data, so that a checkpoint can keep it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from sage.all import ZZ

from ..modular import estimate
from ..modular.driver import solve
from ..modular.job import Axis, Job
from ..modular.options import Options
from .values import Terms, substitute

_SHIFT_SECONDS = 6e-9  # for each bit and each level
_LEAF = 16


def object_array(integers: Iterable[Any]) -> np.ndarray:
    """Return long integers as an array, to be reshaped."""
    return np.fromiter(integers, np.dtype(object))


def about_zero(coefficients: Sequence[Any], origin: int) -> list[Any]:
    r"""
    Return as many coefficients in powers of `t`, given those in powers of `t - origin`.

    EXAMPLES::

        sage: from sage_looppotts.plans.plan import about_zero
        sage: about_zero([1, 0, 1, 0], -2r)
        [5, 4, 1, 0]
    """
    ring = ZZ["t"]
    line = ring([-origin, 1])
    leaves = (ring(list(coefficients[k : k + _LEAF]))(line) for k in range(0, max(len(coefficients), 1), _LEAF))
    (total,) = substitute({(k,): leaf for k, leaf in enumerate(leaves)}, 0, line**_LEAF).values()
    return total.padded_list(len(coefficients))


def recentring_seconds(job: Job) -> float:
    """Return the nominal time that :func:`terms_of` takes to move the origins to 0."""
    levels = sum(axis.size.bit_length() for axis in job.checker().axes if axis.origin)
    return levels * job.points * job.width * (job.bits + 100) * _SHIFT_SECONDS


def terms_of(job: Job, coefficients: Sequence[Any]) -> Terms:
    """Return a job's result about the origin 0, with an exponent for each axis of its checker, then for the vector."""
    axes = job.checker().axes
    table = object_array(coefficients).reshape(*(axis.size for axis in axes), -1)
    for index, axis in enumerate(axes):
        lines = np.moveaxis(table, index, -1)
        for place in np.ndindex(lines.shape[:-1]) if axis.origin else ():
            lines[place] = object_array(about_zero(lines[place].tolist(), axis.origin))
    return {exponents: c for exponents, c in zip(product(*map(range, table.shape)), table.ravel()) if c}


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The plan of the polynomial 0, and the base of all others."""

    jobs: tuple[Job, ...] = ()

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        """Run the jobs, and return the polynomial. For a fixed axis it has the convention of :class:`Axis`."""
        return {}

    def fixed_axes(self) -> dict[str, Axis]:
        """Return the axes at which the jobs fix variables of the polynomial."""
        return {}

    def costed_jobs(self) -> Sequence[Job]:
        """Return the jobs, and stand-ins for those that can only be written down from the results of these."""
        return self.jobs

    def own_seconds(self) -> float:
        """Return the nominal time of the work between and after the jobs."""
        return 0

    def seconds(self) -> float:
        """Return the nominal time."""
        jobs = self.costed_jobs()
        return self.own_seconds() + sum(estimate.task_seconds(job) + estimate.serial_seconds(job) for job in jobs)

    def memory(self, threads: int) -> float:
        """Return the bytes needed."""
        return max((estimate.extra_memory(job, threads) for job in self.costed_jobs()), default=0)


class Exponent(NamedTuple):
    """The exponent of one variable: ``offset``, plus ``steps`` times the indices of a coefficient of a job."""

    offset: int
    steps: tuple[int, ...]

    @classmethod
    def along(cls, index: int, offset: int = 0) -> "Exponent":
        """Return the exponent that follows one index."""
        return cls(offset, (0,) * index + (1,))

    def at(self, indices: Sequence[int]) -> int:
        """Return the exponent of one coefficient."""
        return self.offset + sum(map(int.__mul__, self.steps, indices))


@dataclass(frozen=True, kw_only=True)
class JobPlan(Plan):
    """One job, whose coefficients are those of the polynomial, with these ``exponents``."""

    exponents: tuple[Exponent, ...]

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        (job,) = self.jobs
        terms = terms_of(job, solve(job, options))
        return {tuple([exponent.at(indices) for exponent in self.exponents]): c for indices, c in terms.items()}

    def own_seconds(self) -> float:
        return sum(map(recentring_seconds, self.jobs))

    def fixed_axes(self) -> dict[str, Axis]:
        return {axis.name: axis for job in self.jobs for axis in job.axes if axis.fixed}
