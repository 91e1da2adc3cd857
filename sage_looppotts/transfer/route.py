"""What a route is: one way to get traces and characteristic polynomials of a space, modulo primes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..kernel._native import VECTOR_PRIME_BITS
from ..modular.job import Cover, Piece
from .point import Point
from .spaces import Space


class UnluckyLanes(ArithmeticError):
    """The route degenerates in some of the lanes that it was given."""


@dataclass(frozen=True)
class Route(ABC):
    """A way to compute with a space. It holds no state, so that it travels with a job."""

    prime_bits: ClassVar[int] = VECTOR_PRIME_BITS
    #: Whether the route calls Sage; see :attr:`~sage_looppotts.modular.job.Job.isolated`.
    isolated: ClassVar[bool] = False
    #: Whether the route takes `W_0(n = m)` as its simple quotient plus `W_1(\rho = -1)`.
    takes_quotient: ClassVar[bool] = False
    #: Whether the route needs a generic `m`.
    needs_generic_point: ClassVar[bool] = False

    @abstractmethod
    def cover(self, variable: str, is_twist: bool) -> Cover:
        """Return how to parametrise ``'m'`` or ``'n'``, which may be the weight of a non-contractible loop."""

    @abstractmethod
    def trace_cost(self, space: Space, power: int) -> Piece:
        """Return the cost of :meth:`trace`."""

    @abstractmethod
    def trace(self, point: Point, space: Space, power: int, part: int, parts: int) -> np.ndarray:
        """Return one of ``parts`` summands of the trace of a power of the transfer matrix, in each lane."""

    @abstractmethod
    def blocks_cost(self, space: Space, momenta: Sequence[int]) -> Piece:
        """Return the cost of :meth:`block_polynomials`."""

    @abstractmethod
    def block_polynomials(self, point: Point, space: Space, momenta: Sequence[int]) -> list[np.ndarray]:
        """Return each momentum block's characteristic polynomial: a row for each lane, lowest power first."""
