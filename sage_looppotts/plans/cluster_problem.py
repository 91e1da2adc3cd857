"""The jobs that give the polynomials of the random-cluster model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sage.all import QQ, polygen

from ..modular.job import Algebraic, Axis, Cover
from ..transfer.jobs import TraceJob
from ..transfer.link_route import LinkRoute
from ..transfer.spaces import Module, Term
from .multiplicities import folded, potts_sectors, with_quotient
from .problem import Plan, Problem

_ZERO, _MINUS_ONE = Algebraic((0, 1)), Algebraic((1, 1))


class ClusterProblem(Problem):
    r"""
    `Z(Q, v)` of a torus that is ``L`` wide and ``N`` high or, if ``critical``, `Z_{2D} - Q Z_{0D}`.

    Either is a sum of at most one monomial for each set of edges, which bounds its coefficients.
    """

    variables = ("Q", "v")

    def __init__(self, name: str, lattice: str, L: int, N: int, critical: bool, values: Mapping[str, Any]) -> None:
        self.name, self.lattice, self.critical, self.values = name, lattice, critical, values
        self.sites, self.power = (2 * L, N) if lattice == "axial" else (L, N // 2)
        self.spins = L * N if lattice == "axial" else L * N // 2

    def _terms(self, row: str) -> tuple[Term, ...]:
        """Return the sum of traces that, times `m^{spins}`, is the polynomial."""
        # Of the two halves of W_0(n = 0), a cluster wraps both ways in this one, and none wraps in the other.
        wrapping, plain = ("odd", "even") if self.lattice == "axial" else ("even", "odd")
        if self.critical:
            half, Q = Module(self.sites, 0, loops="0"), polygen(QQ, "m") ** 2
            sectors = [(replace(half, part=wrapping), Q), (replace(half, part=plain), -Q)]
        else:
            sectors = [
                (replace(module, part=wrapping), 2 * weight) if module.loops == "0" else (module, weight)
                for module, weight in with_quotient(potts_sectors(self.sites))
            ]
        return folded(((replace(module, row=row), weight) for module, weight in sectors), 1)

    def plans(self, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        if fixed.get("Q") == _ZERO:  # every configuration has a cluster, and the traces divide by sqrt(Q)
            yield Plan([], lambda options: {})
            return
        V, E = self.spins, 2 * self.spins
        is_chromatic = self.lattice == "axial" and fixed.get("v") == _MINUS_ONE
        terms = self._terms("chromatic" if is_chromatic else self.lattice)
        shared: dict[str, Any] = {"bits": E, "route": LinkRoute(), "terms": terms, "power": self.power}
        if fixed:
            axes = (Axis("Q", V + self.critical, Cover.SQUARE, fixed.get("Q")), Axis("v", E, fixed=fixed.get("v")))
            yield Plan.of(TraceJob(axes=axes, modulus=modulus, scale=(V, 0, 0, 0), **shared), lambda i, j, _: (i, j))
        else:
            # A set of edges with k clusters and c independent cycles has the weight Q v^(V-1) X^(k-1) Y^c, where
            # X = Q/v and Y = v. In these variables, which are Tutte's, half as many points are needed.
            axes = (Axis("X", V - 1 + self.critical, Cover.SQUARE), Axis("Y", E - V + 1, Cover.SQUARE))
            job = TraceJob(axes=axes, scale=(-1, 0, 1 - V, 0), **shared)
            yield Plan.of(job, lambda i, j, _: (i + 1, V - 1 - i + j))
