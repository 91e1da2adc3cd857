"""The partition function of the loop model or of the critical Potts model, and the algorithms that give it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..modular.job import Algebraic, Job
from ..transfer.bethe_route import BetheRoute
from ..transfer.link_route import LinkRoute
from ..transfer.route import Route
from ..transfer.vertex_route import VertexRoute
from .flux_plans import LiftedMethod
from .loop_sum import LoopSum, Method
from .plan import Plan
from .problem import Problem
from .route_plans import RouteMethod

#: The routes that handle a matrix.
ROUTES: dict[str, Route] = {"vertex": VertexRoute(), "link_states": LinkRoute(), "bethe": BetheRoute()}

#: For each algorithm, what lists its plans. Link states are the cheapest only for some blocks of a strip.
ALGORITHMS: dict[str | None, tuple[Method, ...]] = {
    None: (RouteMethod(ROUTES["vertex"], ROUTES["link_states"]), LiftedMethod()),
    **{name: (RouteMethod(route),) for name, route in ROUTES.items()},
    "lifted_roots": (LiftedMethod(),),
}


class LoopProblem(Problem):
    """A sum over sectors, by one of the ``ALGORITHMS``."""

    def __init__(self, name: str, algorithm: str | None, total: LoopSum) -> None:
        self.name, self.algorithm, self.total = name, algorithm, total
        self.variables, self.values = total.variables, total.values

    def request(self) -> dict[str, Any]:
        torus = {"sites": self.total.L, "rows": self.total.N, "shift": self.total.shift}
        return {"polynomial": "loops", "weight": self.total.weight, "algorithm": self.algorithm} | torus

    def plans(self, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        for method in ALGORITHMS[self.algorithm]:
            yield from method.plans(self.total, fixed, modulus)

    def resumed(self, begun: Sequence[Job]) -> Iterator[Plan]:
        for method in ALGORITHMS[self.algorithm]:
            yield from method.resumed(self.total, begun)
