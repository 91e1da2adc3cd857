"""The plans that give a loop model's sum by a route that handles a matrix."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._memory import memory_left
from ..kernel.lanes import GROUP
from ..modular.job import Algebraic, Axis, Job
from ..transfer.jobs import CoefficientJob, SquareJob, StripJob, TraceJob, with_cheapest_traces
from ..transfer.route import Route
from ..transfer.spaces import Term
from ..transfer.vertex_polynomials import MOST_SITES
from ..transfer.vertex_route import VertexRoute
from ..transfer.weights import monomial
from .block_plans import BlockPlan, FiniteRingPlan, PowerSumPlan
from .block_polynomials import RationalBlocks
from .loop_sum import LoopSum, Method
from .multiplicities import as_terms, is_same_sum, with_quotient
from .plan import Exponent, JobPlan, Plan
from .power_sums import has_power_sums
from .strip_plan import StripPlan, orbit_families

_LONGEST_TASK = 90  # nominal seconds
_MOST_SQUARE_ROWS = 256  # far beyond where a strip is cheaper
_MODEST_BYTES = 4e9
_TWO_STAGES_SECONDS = 0.5  # a strip that takes less is not worth planning in two stages


def _job_plan(total: LoopSum, job: TraceJob | CoefficientJob) -> JobPlan:
    exponents = {
        axis.name: Exponent.along(index, total.shift if axis.name == "m" and not axis.fixed else 0)
        for index, axis in enumerate(job.checker().axes)
    }
    return JobPlan(jobs=(job,), exponents=tuple(exponents[name] for name in total.variables))


class RouteMethod(Method):
    """The plans of one ``route``. A strip may take some of its blocks from the ``others``, where they are cheaper."""

    def __init__(self, route: Route, *others: Route) -> None:
        self.route, self.others = route, others

    def _axis(self, total: LoopSum, terms: Sequence[Term], name: str, fixed: Algebraic | None, origin: int = 0) -> Axis:
        # The power of m is put back at the end; a fixed m is left to the job, whose variable is a multiple of it.
        degree = total.degree(name, terms) + (total.shift if name == "m" and fixed else 0)
        return Axis(name, degree, self.route.cover(name, name == total.weight and total.L % 2 == 0), fixed, origin)

    def plans(self, total: LoopSum, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        route, L, N = self.route, total.L, total.N
        if "m" in fixed and route.needs_generic_point:
            return
        terms = with_cheapest_traces(route, total.terms(route.takes_quotient), N)
        others = tuple(self._axis(total, terms, name, fixed.get(name)) for name in total.variables[1:])
        shared: dict[str, Any] = {"power": N, "route": route, "terms": terms}
        if "m" in fixed:
            axes, scale = (self._axis(total, terms, "m", fixed["m"]), *others), monomial(m=total.shift)
            yield _job_plan(total, TraceJob(axes=axes, bits=total.bits(0), modulus=modulus, scale=scale, **shared))
            return
        if isinstance(route, VertexRoute) and L <= MOST_SITES and N <= _MOST_SQUARE_ROWS:
            m = self._axis(total, terms, "m", None)  # all primes share this job's work, so their number matters little
            yield _job_plan(total, SquareJob(axes=others, bits=total.bits(0), width=m.size, inner=m, **shared))
        lines = [self._axis(total, terms, "m", None, origin) for origin in total.origins]
        yield _job_plan(total, TraceJob(axes=(lines[0], *others), bits=total.bits(lines[0].origin), **shared))
        if N >= 2 * L:
            yield from self._strip_plans(total, lines, others)

    def _strip_plans(self, total: LoopSum, lines: Sequence[Axis], others: tuple[Axis, ...]) -> Iterator[Plan]:
        """Yield the plans that find the blocks' polynomials in `m` at few points, and take power sums at all."""
        yield from self._finite_ring_plans(total, ())
        route, N, seconds = self.route, total.N, float("inf")
        if not route.isolated:  # a quotient ring is too dear to compute again for every prime
            # The quotient's blocks are small and of low degree, so here every route gains by taking it.
            shared: dict[str, Any] = {"route": route, "terms": with_cheapest_traces(route, total.terms(True), N)}
            for m in lines:
                job = StripJob(axes=others, bits=total.bits(m.origin), width=m.size, inner=m, power=N, **shared)
                if all(GROUP * piece.seconds < _LONGEST_TASK * piece.most_parts for piece in job.pieces()):
                    yield (plan := _job_plan(total, job))
                    seconds = min(seconds, plan.seconds())
        if not others and seconds > _TWO_STAGES_SECONDS:
            families = orbit_families(total.sectors, N)
            for m in lines:
                strip = StripPlan.of((route, *self.others), families, m, total.bits(m.origin), N, total.shift)
                if strip.blocks_memory() < max(_MODEST_BYTES, memory_left()):  # the other plans keep no blocks
                    yield strip

    def _rational_blocks(self, total: LoopSum, begun: Sequence[Job]) -> dict[str, Any]:
        """Return the fields of a :class:`BlockPlan`, with any of the jobs ``begun`` for it."""
        sectors = with_quotient(total.sectors)
        jobs = tuple(RationalBlocks(sectors).jobs(self.route, begun))
        return {"jobs": jobs, "sectors": as_terms(sectors), "power": total.N, "shift": total.shift}

    def _finite_ring_plans(self, total: LoopSum, begun: Sequence[Job]) -> Iterator[BlockPlan]:
        m = total.values.get("m")
        if total.weight == "m" and m is not None and has_power_sums(m.parent()):
            yield FiniteRingPlan(**self._rational_blocks(total, begun))

    def resumed(self, total: LoopSum, begun: Sequence[Job]) -> Iterator[Plan]:
        sums = [total.terms(takes_quotient) for takes_quotient in (False, True)]
        for job in (job for job in begun if isinstance(job, TraceJob | CoefficientJob)):
            if (job.route, job.power) == (self.route, total.N) and any(is_same_sum(job.terms, each) for each in sums):
                yield _job_plan(total, job)
        if total.N >= 2 * total.L and total.weight == "m":
            plans = list(self._finite_ring_plans(total, begun))
            if self.route.isolated:
                plans.append(PowerSumPlan(**self._rational_blocks(total, begun)))
            yield from (plan for plan in plans if any(job in begun for job in plan.jobs))
