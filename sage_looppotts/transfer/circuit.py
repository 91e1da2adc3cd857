"""Transfer matrices as programs for the kernel, and the routes that are built on them."""

import threading
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..kernel._native import Program
from ..kernel.lanes import GROUP, Operation, columns, poll
from ..modular.job import Piece
from ..modular.machine import PAIR_SECONDS, TERM_SECONDS
from .point import ONE, Point, Weight, twist_power
from .route import Route
from .spaces import Module

_SLOT_BYTES = 8 * GROUP


def _indices(values: Any) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.uint32)


class Circuit:
    r"""
    A module's transfer matrix as a program, with the translation that commutes with it.

    The translation takes basis vector ``s`` to `\rho^{winding[s]}` times basis vector ``shifted[s]``.
    """

    def __init__(self, module: Module, slots: int, shifted: Any, winding: Any) -> None:
        self.module, self.dimension = module, len(shifted)
        self.shifted, self.winding = np.asarray(shifted, np.intp), np.asarray(winding, np.intp)
        self.program = Program(self.dimension, slots)
        self.weights: dict[Weight, int] = {(ONE,): 0}
        #: Further permutations that preserve the diagonal of every power of the transfer matrix.
        self.mirrors: list[np.ndarray] = []
        #: 1 if the transfer matrix is symmetric, -1 if it is antisymmetric, and else 0.
        self.symmetry = 0

    def add(self, operation: Operation, a: Any, b: Any, weight: Weight = (ONE,)) -> None:
        """Append a stage that acts on the pairs of slots ``(a[i], b[i])``."""
        poll()
        if len(a):
            if operation is Operation.ADD_SCALED and weight == (ONE,):
                operation = Operation.ADD
            index = self.weights.setdefault(weight, len(self.weights))
            self.program.append(operation, index, np.stack([_indices(a), _indices(b)], axis=1))

    @cached_property
    def _orbits(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each basis vector: the least one in its orbit, the translations that lead there, and their winding."""
        current = least = np.arange(self.dimension)
        steps, winding, total = (np.zeros(self.dimension, np.intp) for _ in range(3))
        for step in range(1, self.module.period):
            poll()
            total, current = total + self.winding[current], self.shifted[current]
            lower = current < least
            least, steps[lower], winding[lower] = np.minimum(least, current), step, total[lower]
        return least, steps, winding

    @cached_property
    def _diagonal_classes(self) -> tuple[np.ndarray, np.ndarray]:
        least = self._orbits[0]
        for mirror in self.mirrors:  # up to translations, the mirrors commute and are involutions
            least = np.minimum(least, least[mirror])
        starts, counts = np.unique(least, return_counts=True)
        return starts, counts

    def diagonal(self, part: int, parts: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a part of the classes of equal diagonal entries: one basis vector from each, and their sizes."""
        starts, counts = self._diagonal_classes
        return _indices(starts[part::parts]), _indices(counts[part::parts])

    def trace(self, point: Point, power: int, part: int, parts: int) -> np.ndarray:
        """Return a part of the trace of a power."""
        starts, counts = self.diagonal(part, parts)
        weights = columns(point.weights(self.module, list(self.weights)))
        total = point.lanes.fields.diagonal_sum(self.program, weights, starts, counts, power, self.symmetry != 0)
        return (point.lanes.residues(total) * (self.symmetry or 1) ** (power // 2)).values

    def block_polynomials(self, point: Point, momenta: Sequence[int]) -> list[np.ndarray]:
        """Return the characteristic polynomials on the quotients by `U - u`, where `U` is the translation."""
        if not self.dimension:
            return [np.ones((len(point.lanes), 1), np.uint64) for _ in momenta]
        period = self.module.period
        least, steps, winding = self._orbits
        starts, orbit, lengths = np.unique(least, return_inverse=True, return_counts=True)
        # U^steps s = rho^winding start, so s = rho^winding u^-steps start. An orbit survives if going once
        # around it gives the same factor either way.
        members = [np.flatnonzero((k - self.module.twist) * lengths % period == 0) for k in momenta]
        windings, phase = np.unique(winding, return_inverse=True)
        weights = point.weights(self.module, [*self.weights, *map(twist_power, windings.tolist())])
        packed = point.lanes.fields.block_polynomials(
            self.program,
            columns([*weights, *point.root(-1, period).powers(period)]),
            period,
            len(weights),
            starts,
            orbit,
            steps,
            phase + len(self.weights),
            list(momenta),
            members,
        )
        return np.split(packed, np.cumsum([len(block) + 1 for block in members])[:-1], axis=1)


@lru_cache(maxsize=64)
def _lock(*key: Any) -> threading.Lock:
    return threading.Lock()


@lru_cache(maxsize=3)  # tasks come a piece at a time, and a piece has one or two modules
def _built(build: Callable[..., Circuit], *arguments: Any) -> Circuit:
    return build(*arguments)


def shared_circuit(build: Callable[..., Circuit], *arguments: Any) -> Circuit:
    """Return ``build(*arguments)``, built once for all the threads and the tasks that follow."""
    with _lock(build, *arguments):
        return _built(build, *arguments)


@dataclass(frozen=True)
class CircuitRoute(Route):
    """A route that writes the transfer matrix as a :class:`Circuit`."""

    @abstractmethod
    def build(self, module: Module) -> Circuit:
        """Return the module's circuit."""

    @abstractmethod
    def size(self, module: Module) -> tuple[float, float, float]:
        """Return about how many pairs and slots the circuit has, and the bytes that building it takes."""

    def density(self, module: Module) -> float:
        """Return about what share of the circuit one basis vector sets to work."""
        return 0.5

    def diagonal_saving(self, module: Module) -> int:
        """Return the factor that mirrors and symmetry save in a trace."""
        return 1

    def trace_cost(self, module: Module, power: int) -> Piece:
        pairs, slots, building = self.size(module)
        starts = module.dimension / module.period / self.diagonal_saving(module) + 1
        return Piece(starts * power * (pairs + 10) * PAIR_SECONDS, int(starts), building + slots * _SLOT_BYTES)

    def trace(self, point: Point, module: Module, power: int, part: int, parts: int) -> np.ndarray:
        return shared_circuit(self.build, module).trace(point, power, part, parts)

    def blocks_cost(self, module: Module, momenta: Sequence[int]) -> Piece:
        pairs, slots, building = self.size(module)
        sizes = [module.block_dimension(k) for k in momenta]
        starts = module.dimension / module.period + 1
        filled = self.density(module) * starts
        terms = filled * module.dimension * (2 + 3 * len(sizes)) + sum(n * (n * n + 15 * n + 150) for n in sizes)
        slots += sum(n * n for n in sizes) + 2 * max(sizes, default=0) ** 2
        seconds = filled * pairs * PAIR_SECONDS + terms * TERM_SECONDS + 6e-6
        return Piece(seconds, len(momenta), building + slots * _SLOT_BYTES)

    def block_polynomials(self, point: Point, module: Module, momenta: Sequence[int]) -> list[np.ndarray]:
        return shared_circuit(self.build, module).block_polynomials(point, momenta)
