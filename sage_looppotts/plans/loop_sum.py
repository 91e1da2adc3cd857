"""A loop model's sum over sectors, and what a method must be able to do with it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from ..modular.job import Algebraic, Job
from ..transfer.bases import ICE_ORIGIN
from ..transfer.bounds import loop_bits
from ..transfer.spaces import Loops, Term
from .multiplicities import Weighted, folded, with_quotient
from .plan import Plan


class LoopSum:
    """`m^{shift}` times the sum over ``sectors`` of multiplicity times the trace of `t^N`, at the given ``values``."""

    def __init__(self, sectors: Sequence[Weighted], N: int, shift: int, values: Mapping[str, Any]) -> None:
        self.sectors, self.N, self.shift, self.values = sectors, N, shift, values
        self.L, self.weight = sectors[0].space.sites, sectors[0].multiplicity.variable_name()
        self.variables = ("m",) if self.weight == "m" else ("m", "n")

    def terms(self, takes_quotient: bool) -> tuple[Term, ...]:
        """Return the sum as terms, with `W_0(n = m)` whole or split."""
        return folded(with_quotient(self.sectors) if takes_quotient else self.sectors, (-1) ** (self.N % 2))

    def degree(self, name: str, terms: Sequence[Term]) -> int:
        """Bound the degree in a variable. A row closes at most one loop for each arc, and at most one that winds."""
        return max(
            self.N * (term.space.arcs if name == "m" else term.space.loops is Loops.N)
            + (len(term.numerator) - 1) * (term.variable == name)
            for term in terms
        )

    def bits(self, origin: int) -> int:
        """Bound the coefficients in powers of `m - origin`. About 0, each splitting of the vertices is one monomial."""
        return loop_bits(self.L, self.N) if origin == ICE_ORIGIN else self.L * self.N

    @cached_property
    def origins(self) -> list[int]:
        """The origins worth trying, with that of the shortest coefficients first."""
        return [ICE_ORIGIN, 0] if self.bits(ICE_ORIGIN) < self.bits(0) else [0]


class Method(ABC):
    """A source of plans for a sum."""

    @abstractmethod
    def plans(self, total: LoopSum, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        """As :meth:`~sage_looppotts.plans.problem.Problem.plans`."""

    def resumed(self, total: LoopSum, begun: Sequence[Job]) -> Iterator[Plan]:
        """As :meth:`~sage_looppotts.plans.problem.Problem.resumed`."""
        yield from ()
