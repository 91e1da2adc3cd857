"""From a model's polynomial and the user's values to the cheapest jobs, and from their results to the answer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

from sage.all import ZZ, PolynomialRing
from sage.rings import abc

from ..kernel._native import WORD_PRIME_BITS
from ..modular import estimate
from ..modular.driver import solve
from ..modular.grids import grid_at
from ..modular.job import Algebraic, Job
from ..modular.machine import memory_left
from ..modular.options import Options
from .values import Terms, Value, common_ring, rounded, substitute

_MOST_SITES = 48  # a state and its sorting key are one word
_MOST_ROWS = 2**62
_SMALLEST_MODULUS = 2 * _MOST_SITES  # above every denominator of a multiplicity
_NEGLIGIBLE_SECONDS = 0.1  # not worth the search for a cheaper plan


def require_reachable(what: str, sites: int, rows: int) -> None:
    """Refuse a size whose cost is too large even to be counted."""
    if sites > _MOST_SITES:
        exponent = ZZ(sites) * 3 // 10
        raise ValueError(f"{what} is too large: it needs an estimated 10^{exponent!s} bytes of memory or more")
    if rows >= _MOST_ROWS:
        raise ValueError(f"{what} is too large: it needs an estimated 10^18 bytes of memory or more")


def terms_of(job: Job, coefficients: Sequence[Any]) -> Terms:
    """Return a job's result with an exponent for each axis, then one for the vector's index."""
    exponents = product(*(range(axis.size) for axis in job.axes), range(job.width))
    return {exponent: c for exponent, c in zip(exponents, coefficients) if c}


@dataclass(frozen=True)
class Plan:
    """
    Jobs, and how their results give a polynomial's terms.

    A variable that the last job fixes has the driver's convention: see :class:`~sage_looppotts.modular.job.Axis`.
    """

    jobs: Sequence[Job]
    finish: Callable[[Options], Terms]

    @classmethod
    def of(cls, job: Job, exponents: Callable[..., tuple[int, ...]]) -> "Plan":
        """Return the plan of one job; ``exponents`` maps the indices of its result to the variables' exponents."""
        return cls([job], lambda options: {exponents(*e): c for e, c in terms_of(job, solve(job, options)).items()})

    def seconds(self) -> float:
        """Return the nominal time."""
        return sum(estimate.task_seconds(job) + estimate.serial_seconds(job) for job in self.jobs)

    def memory(self, threads: int) -> float:
        """Return the bytes needed."""
        return max((estimate.extra_memory(job, threads) for job in self.jobs), default=0)


class Problem(ABC):
    """
    A polynomial over the integers in named variables, of which ``values`` gives some.

    A given variable can be fixed from the start, or left free and substituted at the end. Every such choice
    is costed, and the cheapest is taken.
    """

    #: What messages call the polynomial.
    name: str
    variables: tuple[str, ...]
    values: Mapping[str, Any]

    @abstractmethod
    def plans(self, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        """Yield the ways to compute the polynomial with these variables fixed; with a modulus, they all are."""

    def _candidates(self, ring: Any, values: Mapping[str, Value]) -> Iterator[Plan]:
        numbers = {name: value.algebraic for name, value in values.items() if value.algebraic}
        for count in range(len(numbers) + 1):
            for names in combinations(numbers, count):
                yield from self.plans({name: numbers[name] for name in names}, None)
        if len(numbers) == len(self.variables) and isinstance(ring, abc.IntegerModRing):
            p = int(ring.order())
            if _SMALLEST_MODULUS < p < 2**WORD_PRIME_BITS and ZZ(p).is_prime():
                yield from (plan for plan in self.plans(numbers, p) if grid_at(plan.jobs[0], p))

    def _choose(self) -> tuple[Any, dict[str, Value], Plan]:
        ring = common_ring(dict(self.values))
        values = {name: Value.of(value, ring) for name, value in self.values.items()}
        costed = []
        for plan in self._candidates(ring, values):
            costed.append((plan.seconds(), plan))
            if values and costed[-1][0] < _NEGLIGIBLE_SECONDS:
                break
        return ring, values, min(costed, key=lambda entry: entry[0])[1]

    def estimate(self, threads: int) -> estimate.Estimate:
        """Return the cost of :meth:`solve`."""
        return estimate.estimate(self._choose()[2].jobs, threads)

    def solve(self, options: Options) -> Any:
        """Return the polynomial in the variables that have no value, or its value if they all have one."""
        ring, values, plan = self._choose()
        while options.threads > 1 and plan.memory(options.threads) > memory_left():  # each has its own workspace
            options = replace(options, threads=options.threads // 2)
        estimate.require_memory(self.name, plan.memory(options.threads if options.executor is None else 0))
        terms = plan.finish(options)

        fixed = {axis.name: axis for axis in plan.jobs[-1].axes if axis.fixed} if plan.jobs else {}
        free, denominator = list(self.variables), ZZ(1)
        for name in sorted(values, key=lambda name: values[name].is_ball):  # balls last, to round once
            value, axis = values[name].exact, fixed.get(name)
            if axis is not None and axis.fixed is not None:
                value = value * axis.fixed.denominator
                denominator *= ZZ(axis.fixed.denominator) ** axis.degree
            elif isinstance(ring, abc.IntegerModRing):
                value = ring(value)
            terms = substitute(terms, free.index(name), value)
            free.remove(name)
        if values:
            terms = {e: rounded(c if denominator == 1 else c / denominator, ring) for e, c in terms.items()}
        if not free:
            return terms.get((), ring.zero())
        if len(free) > 1:
            return PolynomialRing(ring, free)(terms)
        return PolynomialRing(ring, free[0])([terms.get((k,), 0) for k in range(max(terms, default=(0,))[0] + 1)])
