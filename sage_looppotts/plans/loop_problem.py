"""The jobs that give the partition function of the loop model or of the critical Potts model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..kernel.lanes import GROUP
from ..modular.job import Algebraic, Axis, Job
from ..transfer.bethe_route import BetheRoute
from ..transfer.jobs import CoefficientJob, SquareJob, StripJob, TraceJob, with_cheapest_traces
from ..transfer.link_route import LinkRoute
from ..transfer.route import Route
from ..transfer.spaces import Loops, Term
from ..transfer.vertex_polynomials import MOST_SITES
from ..transfer.vertex_route import VertexRoute
from ..transfer.weights import monomial
from .block_plans import BlockPlan, FiniteRingPlan, StripPlan
from .block_polynomials import RationalBlocks
from .multiplicities import Weighted, as_terms, folded, is_same_sum, with_quotient
from .plan import Exponent, JobPlan, Plan
from .power_sums import has_power_sums
from .problem import Problem

ROUTES: dict[str, Route] = {"vertex": VertexRoute(), "link_states": LinkRoute(), "bethe": BetheRoute()}

_LONGEST_TASK = 90  # nominal seconds
_MOST_SQUARE_ROWS = 256  # far beyond where a strip is cheaper


class LoopProblem(Problem):
    """
    `m^{shift}` times the sum over ``sectors`` of multiplicity times the trace of `t^N`.

    The sum counts the `2^{LN}` splittings of the vertices, each with one monomial. That bounds its coefficients.
    """

    def __init__(
        self, name: str, algorithm: str, sectors: Sequence[Weighted], N: int, shift: int, values: Mapping[str, Any]
    ) -> None:
        self.name, self.algorithm, self.N, self.shift, self.values = name, algorithm, N, shift, values
        self.route, self.sectors = ROUTES[algorithm], sectors
        self.terms = self._terms(self.route.takes_quotient)
        self.L, self.weight = self.terms[0].space.sites, self.terms[0].variable
        self.variables = ("m",) if self.weight == "m" else ("m", "n")

    def request(self) -> dict[str, Any]:
        torus = {"sites": self.L, "rows": self.N, "shift": self.shift}
        return {"polynomial": "loops", "weight": self.weight, "algorithm": self.algorithm} | torus

    def _terms(self, takes_quotient: bool) -> tuple[Term, ...]:
        return folded(with_quotient(self.sectors) if takes_quotient else self.sectors, (-1) ** (self.N % 2))

    def _axis(self, name: str, fixed: Mapping[str, Algebraic]) -> Axis:
        # A row closes at most one loop for each arc, and at most one of them is not contractible.
        degree = max(
            self.N * (term.space.arcs if name == "m" else term.space.loops is Loops.N)
            + (len(term.numerator) - 1) * (term.variable == name)
            for term in self.terms
        )
        # The power of m is put back at the end; a fixed m is left to the job, whose variable is a multiple of it.
        degree += self.shift if name == "m" and name in fixed else 0
        return Axis(name, degree, self.route.cover(name, name == self.weight and self.L % 2 == 0), fixed.get(name))

    def _plan(self, job: TraceJob | CoefficientJob) -> JobPlan:
        axes = (*job.axes, job.inner) if isinstance(job, CoefficientJob) else job.axes
        exponents = {
            axis.name: Exponent.along(index, self.shift if axis.name == "m" and not axis.fixed else 0)
            for index, axis in enumerate(axes)
        }
        return JobPlan(jobs=(job,), exponents=tuple(exponents[name] for name in self.variables))

    def _shared(self, route: Route, terms: Sequence[Term]) -> dict[str, Any]:
        terms = with_cheapest_traces(route, terms, self.N)
        return {"bits": self.L * self.N, "terms": terms, "power": self.N, "route": route}

    def plans(self, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        if "m" in fixed and self.route.needs_generic_point:
            return
        m, *others = axes = tuple(self._axis(name, fixed) for name in self.variables)
        shared = self._shared(self.route, self.terms)
        yield self._plan(TraceJob(axes=axes, modulus=modulus, scale=monomial(m=self.shift * bool(m.fixed)), **shared))
        if m.fixed:
            return
        vector: dict[str, Any] = {"axes": tuple(others), "width": m.size, "inner": m}
        if isinstance(self.route, VertexRoute) and self.L <= MOST_SITES and self.N <= _MOST_SQUARE_ROWS:
            yield self._plan(SquareJob(**vector, **shared))
        if self.N < 2 * self.L:
            return
        yield from self._block_plans(())
        if not self.route.isolated:
            # The quotient's blocks are small and of low degree, so here every route gains by taking it.
            strip = StripJob(**vector, **self._shared(self.route, self._terms(True)))
            if all(GROUP * piece.seconds < _LONGEST_TASK * piece.most_parts for piece in strip.pieces()):
                yield self._plan(strip)

    def _block_plans(self, begun: Sequence[Job]) -> Iterator[BlockPlan]:
        """Yield the plans that find the blocks over the integers first, with any of the jobs ``begun`` for them."""
        m = self.values.get("m")
        is_finite = m is not None and has_power_sums(m.parent())
        if self.weight != "m" or not (is_finite or self.route.isolated):
            return
        sectors = with_quotient(self.sectors)
        jobs = tuple(RationalBlocks(sectors).jobs(self.route, begun))
        shared: dict[str, Any] = {"jobs": jobs, "sectors": as_terms(sectors), "power": self.N, "shift": self.shift}
        if is_finite:
            yield FiniteRingPlan(**shared)
        if self.route.isolated:  # a quotient ring is too dear to compute again for every prime of the answer
            axis = self._axis("m", {})
            like = StripJob(axes=(), width=axis.size, inner=axis, **self._shared(LinkRoute(), self._terms(True)))
            yield StripPlan(costs_like=like, **shared)

    def resumed(self, begun: Sequence[Job]) -> Iterator[Plan]:
        sums = [self._terms(takes_quotient) for takes_quotient in (False, True)]
        for job in (job for job in begun if isinstance(job, TraceJob | CoefficientJob)):
            if (job.route, job.power) == (self.route, self.N) and any(is_same_sum(job.terms, each) for each in sums):
                yield self._plan(job)
        if self.N >= 2 * self.L:
            yield from (plan for plan in self._block_plans(begun) if any(job in begun for job in plan.jobs))
