r"""
The six-vertex route: the transfer matrix on spins, with weights `a = b = 1` and `c^2 = m + 2`.

A row carries one more spin, the horizontal arrow. Where it differs from a site's spin, the two may pass or be
exchanged. Exchanges in the two directions alternate along a closed row, so one direction takes the whole `c^2`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..kernel.lanes import Operation, exact_quotient, poll
from ..modular.job import Cover, Piece
from .circuit import Circuit, CircuitRoute
from .point import ONE, Point, Weight, twist_power
from .spaces import Module

_C_SQUARED: Weight = ((1, 0, 0, 0), ONE, ONE)
_SITES_IN_A_PASS = 10  # their states fit the first cache, and their sums need no reduction


def spin_states(L: int, up: int) -> np.ndarray:
    r"""
    Return the rows of ``L`` spins with ``up`` of them up, as increasing bit masks.

    EXAMPLES::

        sage: from sage_looppotts.transfer.vertex_route import spin_states
        sage: spin_states(4r, 2r).tolist()
        [3, 5, 6, 9, 10, 12]
    """
    none = np.zeros(0, np.int64)
    states = {0: np.zeros(1, np.int64)}
    for site in range(L):
        poll()
        counts = range(max(up - (L - 1 - site), 0), up + 1)
        states = {k: np.concatenate([states.get(k, none), states.get(k - 1, none) | 1 << site]) for k in counts}
    return states.get(up, none)


def _spans(sites: range, most: int) -> list[range]:
    """Cut the sites into runs of nearly equal length, at most ``most``."""
    count = -(-len(sites) // most)
    return [sites[i * len(sites) // count : (i + 1) * len(sites) // count] for i in range(count)]


def _add_row(circuit: Circuit, up: np.ndarray, down: np.ndarray, slots: tuple[int, int], modular: bool) -> None:
    """Add a row's vertices, on the states whose arrow is up and down. Each kind fills the slots from its own on."""
    passes = _spans(range(circuit.module.sites), _SITES_IN_A_PASS)
    for sites in passes:
        sources, targets, keys = [], [], []
        # States that differ outside some sites do not meet at those vertices: finish each set while it is in
        # cache. Polynomials are long, so for them the same is done again within a pass.
        for number, near in enumerate([sites] if modular else _spans(sites, _SITES_IN_A_PASS // 2)):
            for site in near:
                poll()
                # Setting a bit keeps masks in order, so these two lists pair up as they stand.
                sources.append(np.flatnonzero(up >> site & 1 == 0))
                targets.append(np.flatnonzero(down >> site & 1))
                state, inside = up[sources[-1]], (1 << sites.stop) - (1 << sites.start)
                rest = (state & inside & ~((1 << near.stop) - (1 << near.start))) >> sites.start
                keys.append(((state & ~inside) << 1 | number) << _SITES_IN_A_PASS | rest)
        order = np.argsort(np.concatenate(keys), kind="stable")
        a, b = np.concatenate(sources)[order] + slots[0], np.concatenate(targets)[order] + slots[1]
        circuit.add(Operation.SHEAR, a, b, _C_SQUARED)
        if modular and sites != passes[-1]:
            for reduced in (np.arange(len(up)) + slots[0], np.arange(len(down)) + slots[1]):
                circuit.add(Operation.COPY, reduced, reduced)


def vertex_circuit(module: Module, modular: bool) -> Circuit:
    r"""
    Return the circuit of `t = \rho A + B / \rho`, where the arrow on the seam is up in `A` and down in `B`.

    If not ``modular``, it only turns two copies of a vector into the images under `A` and `B`.
    """
    L, up = module.sites, module.sites - module.arcs
    states, more, fewer = (spin_states(L, k) for k in (up, up + 1, up - 1))
    size, last = len(states), states >> (L - 1)
    shifted = np.searchsorted(states, (states << 1 | last) & (2**L - 1))
    circuit = Circuit(module, 2 * size + max(len(more), len(fewer)), shifted, 2 * last - 1)

    own = np.arange(size)
    if modular:
        circuit.add(Operation.COPY, own + size, own)
    # A and B use the same spare slots for the states in which the arrow has turned.
    for turned, row in ((more, (states, more, (0, 2 * size))), (fewer, (fewer, states, (2 * size, size)))):
        spare = np.arange(len(turned)) + 2 * size
        circuit.add(Operation.ZERO, spare, spare)
        _add_row(circuit, *row, modular)
    if modular:
        if module.through_lines and not module.twist:
            circuit.add(Operation.ADD, own, own + size)
        else:
            circuit.add(Operation.SCALE, own, own, twist_power(1))
            circuit.add(Operation.ADD_SCALED, own, own + size, twist_power(-1))
        circuit.add(Operation.COPY, own, own)
        circuit.program.seal()

    # Reflecting, flipping all spins and transposing each turn rho into 1/rho.
    reflected = np.zeros_like(states)
    for site in range(L):
        reflected |= (states >> site & 1) << (L - 1 - site)
    circuit.mirrors.append(np.searchsorted(states, reflected))
    if not module.through_lines:
        circuit.mirrors.append(own[::-1])
    circuit.symmetry = _symmetry(module)
    return circuit


@dataclass(frozen=True)
class VertexRoute(CircuitRoute):
    """The default route."""

    def cover(self, variable: str, is_twist: bool) -> Cover:
        return Cover.TRACE if is_twist else Cover.PLAIN

    def size(self, module: Module) -> tuple[float, float, float]:
        pairs = (module.sites + 3) * module.dimension
        return pairs, 3 * module.dimension, 60 * pairs

    def density(self, module: Module) -> float:
        return min(2 * 0.8**module.sites, 1)

    def diagonal_saving(self, module: Module) -> int:
        return 2 * (1 if module.through_lines else 2) * (2 if _symmetry(module) else 1)

    def build(self, module: Module) -> Circuit:
        return vertex_circuit(module, modular=True)

    # The quotient has no basis of spin states: its spectrum is the whole module's less the submodule's.

    def trace_cost(self, module: Module, power: int) -> Piece:
        return _total([super(VertexRoute, self).trace_cost(each, power) for each in _wholes(module)])

    def trace(self, point: Point, module: Module, power: int, part: int, parts: int) -> np.ndarray:
        whole, *removed = (
            point.lanes.residues(super(VertexRoute, self).trace(point, each, power, part, parts))
            for each in _wholes(module)
        )
        return (whole + -removed[0] if removed else whole).values

    def blocks_cost(self, module: Module, momenta: Sequence[int]) -> Piece:
        return _total([super(VertexRoute, self).blocks_cost(each, momenta) for each in _wholes(module)])

    def block_polynomials(self, point: Point, module: Module, momenta: Sequence[int]) -> list[np.ndarray]:
        whole, *removed = (super(VertexRoute, self).block_polynomials(point, each, momenta) for each in _wholes(module))
        return [exact_quotient(point.lanes, f, g) for f, g in zip(whole, removed[0])] if removed else whole


def _wholes(module: Module) -> list[Module]:
    return [replace(module, part="whole"), module.submodule] if module.part == "quotient" else [module]


def _total(costs: Sequence[Piece]) -> Piece:
    seconds, most_parts, memory = zip(*costs)
    return Piece(sum(seconds), min(most_parts), sum(memory))


def _symmetry(module: Module) -> int:
    if module.twist_order == 4:
        return -1
    return int(module.through_lines > 0 and module.twist_order <= 2)
