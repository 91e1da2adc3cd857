"""The jobs that give the partition function of the six-vertex model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..modular.job import Algebraic, Axis, Cover
from ..modular.options import Options
from ..transfer.bounds import ice_bits
from ..transfer.jobs import TraceJob, with_cheapest_traces
from ..transfer.rows import six_vertex_row
from ..transfer.spaces import Loops, Space, Term
from ..transfer.vertex_route import VertexRoute
from ..transfer.weights import monomial
from .flux_plans import Flux, VertexFluxPlan, flux_job
from .plan import Exponent, JobPlan, Plan
from .problem import Problem
from .values import Terms

_ZERO, _ONE = Algebraic((0, 1)), Algebraic((-1, 1))


@dataclass(frozen=True, kw_only=True)
class CoefficientPlan(JobPlan):
    """The coefficient of one ``power`` of the job's last variable."""

    power: int

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        return {key[:-1]: c for key, c in super().finish(options, values).items() if key[-1] == self.power}


class VertexProblem(Problem):
    """The sum over the ice configurations of a torus, or over those with one ``flux``. It is cut across `L \\le N`."""

    variables = ("a", "b", "c")

    def __init__(
        self, name: str, algorithm: str | None, L: int, N: int, flux: Flux | None, values: Mapping[str, Any]
    ) -> None:
        self.name, self.algorithm, self.L, self.N, self.flux, self.values = name, algorithm, L, N, flux, values

    def request(self) -> dict[str, Any]:
        torus = {"sites": self.L, "rows": self.N, "flux": self.flux}
        return {"polynomial": "six-vertex", "algorithm": self.algorithm} | torus

    def plans(self, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        if _ZERO not in (fixed.get("a"), fixed.get("b")):  # every route divides by them
            for method in VERTEX_ALGORITHMS[self.algorithm]:
                yield from method(self, fixed, modulus)


def _lifted_plans(problem: VertexProblem, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
    L, N, flux = problem.L, problem.N, problem.flux
    if set(fixed) == {"a", "b"}:
        axes = tuple(Axis(name, L * N, Cover.UNIT, fixed[name]) for name in "ab")
    elif not fixed:
        axes = (Axis("a", L * N // 2, Cover.SQUARE), Axis("b", 0, fixed=_ONE))
    else:
        return
    if job := flux_job(L, N, axes, flux):
        yield VertexFluxPlan(jobs=(job,), L=L, N=N, flux=flux)


def _matrix_plans(problem: VertexProblem, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
    L, N, flux, route = problem.L, problem.N, problem.flux, VertexRoute()
    # Reversing all arrows keeps every weight, so a sector with A > 0 stands for its opposite too.
    counts = [abs(flux.A)] if flux else range(L % 2, L + 1, 2)
    spaces = [Space(six_vertex_row(L), d, loops=Loops.NONE if d else Loops.N) for d in counts]
    terms = tuple(Term(space, (2 if space.through_lines and not flux else 1,), 1) for space in spaces)
    # With nothing fixed, b is 1 and comes back from the total degree. A free c occurs only as its square.
    step, turns = 1 if "c" in fixed else 2, spaces[0].arcs * N
    axes = (
        Axis("a", L * N, Cover.UNIT, fixed.get("a")),
        Axis("b", L * N, Cover.UNIT, fixed.get("b") if fixed else _ONE),
        Axis("c", 2 * turns // step, Cover.PLAIN if "c" in fixed else Cover.SQUARE, fixed.get("c")),
    )
    b = Exponent.along(1) if fixed else Exponent(L * N, (-1, 0, -2))
    exponents = (Exponent.along(0), b, Exponent(0, (0, 0, step)))
    shared: dict[str, Any] = {"bits": ice_bits(L, N), "route": route, "power": N}
    if flux is None:
        terms, twist = with_cheapest_traces(route, terms, N), Axis("rho", 0, fixed=_ONE)
        job = TraceJob(axes=(*axes, twist), terms=terms, modulus=modulus, **shared)
        yield JobPlan(jobs=(job,), exponents=exponents)
    elif modulus is None:  # rho^N times the trace is a polynomial in rho^2; a free twist has no momentum blocks
        job = TraceJob(axes=(*axes, Axis("rho", N, Cover.SQUARE)), terms=terms, scale=monomial(rho=N), **shared)
        power = (N + (-flux.B if flux.A < 0 else flux.B)) // 2
        yield CoefficientPlan(jobs=(job,), exponents=(*exponents, Exponent.along(3)), power=power)


_Method = Callable[[VertexProblem, Mapping[str, Algebraic], int | None], Iterator[Plan]]

#: For each algorithm, what lists its plans.
VERTEX_ALGORITHMS: dict[str | None, tuple[_Method, ...]] = {
    None: (_lifted_plans, _matrix_plans),
    "vertex": (_matrix_plans,),
    "lifted_roots": (_lifted_plans,),
}
