"""A plan: some jobs, and how their results give a polynomial. It is plain data, so that a checkpoint can keep it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from ..modular import estimate
from ..modular.driver import solve
from ..modular.job import Axis, Job
from ..modular.options import Options
from .values import Terms


def terms_of(job: Job, coefficients: Sequence[Any]) -> Terms:
    """Return a job's result with an exponent for each axis, then one for the vector's index."""
    exponents = product(*(range(axis.size) for axis in job.axes), range(job.width))
    return {exponent: c for exponent, c in zip(exponents, coefficients) if c}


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

    def seconds(self) -> float:
        """Return the nominal time."""
        return sum(estimate.task_seconds(job) + estimate.serial_seconds(job) for job in self.costed_jobs())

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

    def fixed_axes(self) -> dict[str, Axis]:
        return {axis.name: axis for job in self.jobs for axis in job.axes if axis.fixed}
