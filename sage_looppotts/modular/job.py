"""What the driver needs to know of a polynomial in order to compute it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from enum import Enum
from functools import cached_property
from math import ceil, log2, prod
from typing import Any, NamedTuple

import numpy as np

from ..kernel._native import VECTOR_PRIME_BITS
from ..kernel.lanes import GROUP, Lanes, Residues
from .description import described, digest_of
from .primes import square_root

#: What a job returns in a lane whose point or prime is of no use. The driver then replaces that prime.
UNLUCKY = np.uint64(2**64 - 1)


class Cover(str, Enum):
    """How a variable depends on the parameter `z` that a job is given in its place."""

    PLAIN = "z"
    TRACE = "z + 1/z"
    SQUARE = "z^2"
    UNIT = "z, which is not 0"

    def at(self, z: Residues) -> Residues:
        """Return the variable's value at the parameter ``z``."""
        if self is Cover.TRACE:
            return z + z**-1
        return z * z if self is Cover.SQUARE else z

    def parameter(self, value: int, p: int) -> int | None:
        """Return a parameter above ``value`` modulo ``p``, or ``None``. Under a double cover it is not 0."""
        if self is Cover.PLAIN:
            return value
        if self is Cover.UNIT:
            return value or None
        if self is Cover.SQUARE:
            return square_root(value, p) or None
        root = square_root(value**2 - 4, p)
        return None if root is None else (value + root) * pow(2, -1, p) % p


@dataclass(frozen=True)
class Algebraic:
    """
    The number `t / D`, where `t` is a root of a monic polynomial over the integers, given lowest power first.

    For a root of unity, ``order`` is its order and ``polynomial`` the cyclotomic one.
    """

    polynomial: tuple[int, ...]
    denominator: int = 1
    order: int = 0

    def growth(self, degree: int) -> int:
        r"""
        Return `b` such that `D^{degree - k} t^k`, reduced, has no coefficient above `2^b` for `k \le degree`.

        EXAMPLES::

            sage: from sage_looppotts.modular.job import Algebraic
            sage: Algebraic((-3r, 1r), 4r).growth(10r) >= log(4^10, 2)
            True
        """
        # Multiplying by t and reducing multiplies the sum of the coefficients' sizes by at most this.
        factor = max(self.denominator, sum(map(abs, self.polynomial[:-1])))
        if not self.order:
            return ceil(degree * log2(factor) * (1 + 1e-12))
        power, most = [1] + [0] * (len(self.polynomial) - 2), 1
        for _ in range(self.order):
            power = [low - power[-1] * c for low, c in zip([0, *power[:-1]], self.polynomial)]
            most = max(most, *map(abs, power))
        return most.bit_length()


@dataclass(frozen=True)
class Axis:
    """
    A variable of the polynomial `f`, in which `f` has at most the given degree.

    If the variable is fixed at `t / D`, the driver returns `D^{degree} f(t / D)`, reduced as a polynomial in `t`.
    If it is free, the driver returns the coefficients of the powers of the variable less its ``origin``.
    """

    name: str
    degree: int
    cover: Cover = Cover.PLAIN
    fixed: Algebraic | None = None
    origin: int = 0

    @property
    def size(self) -> int:
        """The number of points, and of coefficients."""
        return self.degree + 1 if self.fixed is None else len(self.fixed.polynomial) - 1


class Piece(NamedTuple):
    """One summand of a job: its nominal seconds for each lane, the parts it can split into, its working bytes."""

    seconds: float
    most_parts: int
    memory: float


@dataclass(frozen=True, kw_only=True)
class Job(ABC):
    """
    A vector of ``width`` polynomials over the integers, known by its values in prime fields.

    In each polynomial the sizes of the coefficients add up to at most ``2^bits``. With a ``modulus``, every axis
    is fixed at an integer and only the value modulo that prime is wanted. A job holds no Sage object, and its
    fields determine its primes, its points and the result of each part of each piece.
    """

    axes: tuple[Axis, ...]
    bits: int
    width: int = 1
    modulus: int | None = None

    @property
    def order(self) -> int:
        """The order of a root of unity that each prime must have."""
        return 1

    @property
    def prime_bits(self) -> int:
        """The size of the primes."""
        return VECTOR_PRIME_BITS

    @property
    def isolated(self) -> bool:
        """Whether :meth:`evaluate` calls Sage, and so needs the main thread of a process."""
        return False

    @abstractmethod
    def pieces(self) -> list[Piece]:
        """Return the summands, without building anything large."""

    @abstractmethod
    def evaluate(self, lanes: Lanes, z: Mapping[str, Residues], piece: int, part: int, parts: int) -> np.ndarray:
        """Return one part of one summand at the parameters ``z``, as ``width`` residues for each lane."""

    def checker(self) -> Job:
        """Return the job that checks the result at one point: this one, or one with an axis for the vector."""
        return self

    def trimmed(self, tasks: Sequence[Any]) -> Job:
        """Return the job to send with these tasks: this one, or one without the bulky data that they do not read."""
        return self

    @property
    def group(self) -> int:
        """The number of lanes that cost no more than one."""
        return 1 if self.isolated else GROUP

    @property
    def points(self) -> int:
        """The number of lanes for each prime."""
        return prod(axis.size for axis in self.axes)

    @cached_property
    def modulus_bits(self) -> int:
        """A product of primes with more bits than this determines every coefficient and its sign."""
        return self.bits + 2 + sum(axis.fixed.growth(axis.degree) for axis in self.axes if axis.fixed)

    @cached_property
    def description(self) -> Any:
        """The job as plain data for JSON."""
        return described(self)

    @cached_property
    def digest(self) -> str:
        """A name that no other job has."""
        return digest_of(self.description)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
