"""The jobs that give the partition function of the loop model or of the critical Potts model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..kernel.lanes import GROUP
from ..modular.job import Algebraic, Axis
from ..modular.options import Options
from ..transfer.bethe_route import BetheRoute
from ..transfer.jobs import SquareJob, StripJob, TraceJob
from ..transfer.link_route import LinkRoute
from ..transfer.route import Route
from ..transfer.vertex_polynomials import MOST_SITES
from ..transfer.vertex_route import VertexRoute
from .block_polynomials import RationalBlocks
from .multiplicities import Weighted, folded, with_quotient
from .power_sums import has_power_sums, power_sum_at, power_sum_polynomial
from .problem import Plan, Problem
from .values import Terms

ROUTES: dict[str, Route] = {"vertex": VertexRoute(), "link_states": LinkRoute(), "bethe": BetheRoute()}

_LONGEST_TASK = 90  # nominal seconds
_MOST_SQUARE_ROWS = 256  # far beyond where a strip is cheaper


class LoopProblem(Problem):
    """
    `m^{shift}` times the sum over ``sectors`` of multiplicity times the trace of `t^N`.

    The sum counts the `2^{LN}` splittings of the vertices, each with one monomial. That bounds its coefficients.
    """

    def __init__(
        self, name: str, route: Route, sectors: Sequence[Weighted], N: int, shift: int, values: Mapping[str, Any]
    ) -> None:
        self.name, self.route, self.N, self.shift, self.values = name, route, N, shift, values
        self.sectors = with_quotient(sectors) if route.takes_quotient else sectors
        self.terms = folded(self.sectors, (-1) ** (N % 2))
        self.L, self.weight = self.terms[0].module.sites, self.terms[0].variable
        self.variables = ("m",) if self.weight == "m" else ("m", "n")

    def _axis(self, name: str, fixed: Mapping[str, Algebraic]) -> Axis:
        # A row closes at most one loop for each arc, and at most one of them is not contractible.
        degree = max(
            self.N * (term.module.arcs if name == "m" else term.module.loops == "n")
            + (len(term.numerator) - 1) * (term.variable == name)
            for term in self.terms
        )
        return Axis(name, degree, self.route.cover(name, name == self.weight and self.L % 2 == 0), fixed.get(name))

    def plans(self, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        if "m" in fixed and self.route.needs_generic_point:
            return
        axes = tuple(self._axis(name, fixed) for name in self.variables)
        m, others = axes[0], axes[1:]
        shared: dict[str, Any] = {"bits": self.L * self.N, "terms": self.terms, "power": self.N, "route": self.route}

        # The power of m is put back at the end; a fixed m is left to the job, whose variable is a multiple of it.
        shift = 0 if m.fixed else self.shift
        fixed_m = Axis("m", m.degree + self.shift, m.cover, m.fixed)
        job = TraceJob(
            axes=(fixed_m, *others) if m.fixed else axes, modulus=modulus, scale=(self.shift - shift, 0, 0, 0), **shared
        )
        yield Plan.of(job, lambda i, *rest: (i + shift, *rest[:-1]))
        if m.fixed:
            return

        def unpack(*indices: int) -> tuple[int, ...]:
            return indices[-1] + shift, *indices[:-1]

        if isinstance(self.route, VertexRoute) and self.L <= MOST_SITES and self.N <= _MOST_SQUARE_ROWS:
            yield Plan.of(SquareJob(axes=others, width=m.size, inner=m, **shared), unpack)
        if self.N < 2 * self.L:
            return
        yield from self._finite_ring_plans()
        # The quotient's blocks are small and of low degree, so here every route gains by taking it.
        shared["terms"] = folded(with_quotient(self.sectors), (-1) ** (self.N % 2))
        shared["route"] = LinkRoute() if self.route.isolated else self.route
        strip = StripJob(axes=others, width=m.size, inner=m, **shared)
        if not self.route.isolated:
            if all(GROUP * piece.seconds < _LONGEST_TASK * piece.most_parts for piece in strip.pieces()):
                yield Plan.of(strip, unpack)
        elif not others:
            # A quotient ring is too dear to compute again for every prime of the answer, so the blocks are found
            # over the integers first. The strip only stands for the cost of their power sums, and is not run.
            blocks = RationalBlocks(self.route, self.sectors)
            yield Plan([*blocks.jobs, strip], lambda options: self._from_blocks(blocks, options))

    def _finite_ring_plans(self) -> Iterator[Plan]:
        """Yield the plan that takes the power sums in the finite ring of `m`, where numbers do not grow with `N`."""
        m = self.values.get("m")
        if m is None or self.weight != "m" or not has_power_sums(m.parent(), 2 * self.L):
            return
        blocks = RationalBlocks(self.route, with_quotient(self.sectors))
        yield Plan(blocks.jobs, lambda options: {(self.shift,): power_sum_at(blocks.compute(options), self.N, m)})

    def _from_blocks(self, blocks: RationalBlocks, options: Options) -> Terms:
        total = power_sum_polynomial(blocks.compute(options), self.N, options)
        return {(k + self.shift,): c for k, c in enumerate(total) if c}
