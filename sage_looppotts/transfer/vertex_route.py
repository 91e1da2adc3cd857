"""The six-vertex route: a row on arrows. The loop model's has the weights `a = b = 1` and `c^2 = m + 2`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kernel.lanes import exact_quotient
from ..modular.job import Cover, Piece
from .bases import ArrowBasis
from .circuit import CircuitRoute
from .point import Point
from .spaces import Part, Space


@dataclass(frozen=True)
class VertexRoute(CircuitRoute):
    """The fastest route that handles a matrix."""

    basis = ArrowBasis

    def cover(self, variable: str, is_twist: bool) -> Cover:
        return Cover.TRACE if is_twist else Cover.PLAIN

    # The quotient has no basis of arrows: its spectrum is the whole space's less the submodule's.

    def trace_cost(self, space: Space, power: int) -> Piece:
        return _total([super(VertexRoute, self).trace_cost(each, power) for each in _wholes(space)])

    def trace(self, point: Point, space: Space, power: int, part: int, parts: int) -> np.ndarray:
        whole, *removed = (
            point.lanes.residues(super(VertexRoute, self).trace(point, each, power, part, parts))
            for each in _wholes(space)
        )
        return (whole + -removed[0] if removed else whole).values

    def blocks_cost(self, space: Space, momenta: Sequence[int]) -> Piece:
        return _total([super(VertexRoute, self).blocks_cost(each, momenta) for each in _wholes(space)])

    def block_polynomials(self, point: Point, space: Space, momenta: Sequence[int]) -> list[np.ndarray]:
        whole, *removed = (super(VertexRoute, self).block_polynomials(point, each, momenta) for each in _wholes(space))
        return [exact_quotient(point.lanes, f, g) for f, g in zip(whole, removed[0])] if removed else whole


def _wholes(space: Space) -> list[Space]:
    return [space.whole, space.submodule] if space.part is Part.QUOTIENT else [space]


def _total(costs: Sequence[Piece]) -> Piece:
    seconds, most_parts, memory = zip(*costs)
    return Piece(sum(seconds), min(most_parts), sum(memory))
