"""The Bethe route: traces and characteristic polynomials from the quotient rings of Q-systems."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ..kernel.lanes import columns, words
from ..modular.job import Cover, Piece
from .point import Point
from .route import Route, UnluckyLanes
from .spaces import Part, Space

_libraries = cache(ThreadpoolController)  # finding them takes longer than a small task


def _ring_seconds(space: Space) -> float:
    """Return the nominal time of one quotient ring; a fit to measurements."""
    return 1e-3 * space.sites + 3e-4 * space.dimension + 1.8e-9 * space.dimension**3


def _each_lane(point: Point, space: Space, function: Callable[..., Any], argument: Sequence[Any]) -> list[Any]:
    """Return ``function`` of the space's Q-system in each lane, with that lane's last argument."""
    from ..bethe.finite_field import UnluckyPoint

    qs, rhos = (-point.z["m"]).values.tolist(), point.rho(space).values.tolist()
    try:
        with _libraries().limit(limits=1, user_api="blas"):  # each core has a process already
            return [
                function(space.sites, space.arcs, p, q, rho, last, quotient=space.part is Part.QUOTIENT)
                for p, q, rho, last in zip(point.lanes.primes.tolist(), qs, rhos, argument)
            ]
    except UnluckyPoint as error:
        raise UnluckyLanes(str(error)) from None


@dataclass(frozen=True)
class BetheRoute(Route):
    """The paper's second route. It imports Sage only when it runs, which is in a process of its own."""

    prime_bits = 29  # products of residues must stay exact in doubles
    isolated = takes_quotient = needs_generic_point = True

    def cover(self, variable: str, is_twist: bool) -> Cover:
        return Cover.TRACE if is_twist or variable == "m" else Cover.PLAIN

    def trace_cost(self, space: Space, power: int) -> Piece:
        return Piece(_ring_seconds(space) * (1 + power.bit_length() / 20), 1, 400 * space.dimension**2)

    def trace(self, point: Point, space: Space, power: int, part: int, parts: int) -> np.ndarray:
        from ..bethe.finite_field import power_trace

        return words(_each_lane(point, space, power_trace, [power] * len(point.lanes)))

    def blocks_cost(self, space: Space, momenta: Sequence[int]) -> Piece:
        return Piece(2 * _ring_seconds(space), 1, 400 * space.dimension**2)

    def block_polynomials(self, point: Point, space: Space, momenta: Sequence[int]) -> list[np.ndarray]:
        from ..bethe.finite_field import block_polynomials

        shifts = columns(point.root(k, space.sites) for k in momenta).tolist()
        lanes = _each_lane(point, space, block_polynomials, shifts)
        if any(len(f) != space.block_dimension(k) + 1 for lane in lanes for f, k in zip(lane, momenta)):
            raise UnluckyLanes("a momentum block has the wrong dimension")
        return [words(block) for block in zip(*lanes)]
