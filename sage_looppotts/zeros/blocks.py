r"""
The transfer matrix in doubles, split by momentum and reflection into blocks with distinct spectra.

Sectors are built in the six-vertex form. The module `W_0(n = m)` is replaced by its submodule
`W_1(\rho = -1)` and its quotient, which has the non-crossing pairings of a disc for a basis. Eigenvalues
that cancel from the partition function therefore never appear.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from sage.all import CDF, PolynomialRing

# At 16 sites the blocks take over a gigabyte, and each further pair of sites multiplies that by 15.
LARGEST_WIDTH = 16


@dataclass
class Block:
    r"""
    A matrix `T(m) = \sum_k T_k (m - origin)^k`, which adds `a(m) \operatorname{tr} T^N` to `Z`.

    The amplitude `a` is ``amplitudes[N % 2]``.

    EXAMPLES::

        sage: from sage_looppotts import LoopModel
        sage: from sage_looppotts.zeros.blocks import distinct_blocks
        sage: [block.amplitudes for block in distinct_blocks(LoopModel(2), 0)]
        [(1, 1), (m^2 - 1, m - 1)]
    """

    coefficients: np.ndarray
    origin: int
    amplitudes: tuple[Any, Any]

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        r"""
        Return the matrices `T` and `dT/dm` at each of the points.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_looppotts import LoopModel
            sage: from sage_looppotts.zeros.blocks import distinct_blocks
            sage: block = distinct_blocks(LoopModel(2), 0)[0]
            sage: [T.tolist() for T in block.at(np.array([3], complex))]
            [[[[(8+0j)]]], [[[(2+0j)]]]]
        """
        count, size, _ = self.coefficients.shape
        powers = np.zeros((2, len(points), count), complex)
        powers[0] = np.vander(points - self.origin, count, increasing=True)
        powers[1, :, 1:] = powers[0, :, :-1] * np.arange(1, count)
        both = (powers.reshape(-1, count) @ self.coefficients.reshape(count, -1)).reshape(2, -1, size, size)
        return both[0], both[1]


class _Orbits:
    """The orbits of a basis under the shift by one site."""

    def __init__(self, L: int, states: Sequence[Hashable], rotate: Callable[[Any], Hashable]) -> None:
        self.L = L
        self.place: dict[Hashable, tuple[int, int]] = {}  # the orbit of a state and its shift in it
        self.representatives: list[Any] = []
        periods: list[int] = []
        for state in states:
            if state not in self.place:
                image, shift = state, 0
                while image not in self.place:
                    self.place[image] = (len(periods), shift)
                    image, shift = rotate(image), shift + 1
                self.representatives.append(state)
                periods.append(shift)
        self.periods = np.array(periods)

    def _matrices(self, k: int, terms: Sequence[np.ndarray]) -> np.ndarray:
        """Return the coefficients of an operator at momentum ``k``."""
        sources, places, powers, weights = terms
        (targets, shifts), allowed = places.T, self.periods * k % self.L == 0
        weights = weights * np.sqrt(self.periods[sources] / self.periods[targets])
        weights = weights * np.exp(2j * math.pi / self.L * (k * shifts % self.L))
        index, kept = np.cumsum(allowed) - 1, allowed[sources] & allowed[targets]
        result = np.zeros((powers.max() + 1, allowed.sum(), allowed.sum()), complex)
        np.add.at(result, (powers[kept], index[targets[kept]], index[sources[kept]]), weights[kept])
        return result

    def blocks(self, terms: Sequence[np.ndarray], reflect: Callable[[Any], Hashable] | None) -> Iterator[np.ndarray]:
        """
        Yield the coefficients of each block of an operator that commutes with the shift and ``reflect``.

        The ``terms`` list the image of each representative: its index, and a place, a power and a weight.
        """
        for k in range(self.L):
            coefficients = self._matrices(k, terms)
            if not coefficients.size:
                continue
            if reflect is None or 2 * k % self.L:
                yield coefficients
                continue
            places = np.array([self.place[reflect(state)] for state in self.representatives])
            ones = np.ones(len(places), int)
            signs, basis = np.linalg.eigh(self._matrices(k, (np.arange(len(places)), places, ones - 1, ones))[0].real)
            yield from (
                half.T @ coefficients @ half for half in (basis[:, signs > 0], basis[:, signs < 0]) if half.size
            )


def _vertex_blocks(L: int, through_lines: int, log_twist: complex) -> Iterator[np.ndarray]:
    """Yield the blocks of a sector in powers of `m + 2`. The twist is spread evenly over the columns."""
    states = [tuple(int(i in up) for i in range(L)) for up in combinations(range(L), (L + through_lines) // 2)]
    orbits = _Orbits(L, states, lambda state: state[1:] + state[:1])
    rows, places = np.array(states, np.int8), np.array([orbits.place[state] for state in states])
    terms = []
    for source, state in enumerate(orbits.representatives):
        steps = rows - np.array(state, np.int8)
        heights = steps.cumsum(axis=1)
        joined = np.flatnonzero(np.ptp(heights, axis=1) <= 1)
        heights, powers = heights[joined], (steps[joined] == 1).sum(axis=1)
        arrows = 2 * heights.mean(axis=1) - heights.max(axis=1) - heights.min(axis=1)
        weights = np.where(powers, np.exp(log_twist * arrows), 2 * cmath.cosh(log_twist))
        terms.append((np.full(len(joined), source), places[joined], powers, weights))
    # Reflection inverts the twist, and so does the reversal of all arrows.
    flip = int(through_lines == 0)
    reflect = (lambda state: tuple(spin ^ flip for spin in state[::-1])) if flip or not log_twist else None
    return orbits.blocks([np.concatenate(column) for column in zip(*terms)], reflect)


def _pairings(start: int, stop: int) -> list[tuple[int, ...]]:
    """Return the non-crossing pairings of ``range(start, stop)``, each as the tuple of partners."""
    if start == stop:
        return [()]
    return [
        (partner, *inner, start, *outer)
        for partner in range(start + 1, stop, 2)
        for inner in _pairings(start + 1, partner)
        for outer in _pairings(partner + 1, stop)
    ]


def _row_on_pairing(pairing: tuple[int, ...], digit: int) -> dict[tuple[int, ...], int]:
    """Return the image of a pairing under one row of tiles, with ``2^digit`` for the loop weight."""

    def join(state: tuple[int, ...], weight: int, i: int, j: int) -> tuple[tuple[int, ...], int]:
        new = list(state)
        new[state[i]], new[state[j]] = state[j], state[i]
        new[i], new[j] = j, i
        return tuple(new), weight << digit if state[i] == j else weight

    # The two ends of the horizontal line come first, and the second travels along the row.
    L, vector = len(pairing), {(1, 0, *(partner + 2 for partner in pairing)): 1}
    for i in range(1, L + 1):
        for state, weight in list(vector.items()):
            state, weight = join(state, weight, i, i + 1)
            vector[state] = vector.get(state, 0) + weight
    image: dict[tuple[int, ...], int] = defaultdict(int)
    for state, weight in vector.items():
        state, weight = join(state, weight, 0, L + 1)
        image[tuple(partner - 1 for partner in state[1:-1])] += weight
    return image


def _quotient_blocks(L: int) -> Iterator[np.ndarray]:
    """Yield the blocks of the quotient of `W_0(n = m)`, in powers of `m`."""
    orbits = _Orbits(L, _pairings(0, L), lambda state: tuple((p - 1) % L for p in state[1:] + state[:1]))
    digit = L + 1  # a row has 2^L tilings
    terms = [
        (source, orbits.place[state], power, (weight >> power * digit) % 2**digit)
        for source, pairing in enumerate(orbits.representatives)
        for state, weight in _row_on_pairing(pairing, digit).items()
        for power in range(weight.bit_length() // digit + 1)
    ]
    return orbits.blocks(
        [np.array(column) for column in zip(*terms)], lambda state: tuple(L - 1 - p for p in state[::-1])
    )


def _modules(model: Any) -> dict[tuple[int, complex | None], tuple[Any, Any]]:
    r"""
    Return the amplitudes, for even and odd heights, of each pair of through-lines and `\log \rho`.

    The quotient has ``None`` for a twist. As `1/\rho` transposes the matrix and `-\rho` negates it, a root
    of unity is folded into the first quadrant.
    """
    modules: dict[tuple[int, complex | None], tuple[Any, Any]] = defaultdict(lambda: (0, 0))

    def add(d: int, log_twist: complex | None, amplitude: Any, sign: int) -> None:
        even, odd = modules[d, log_twist]
        modules[d, log_twist] = (even + amplitude, odd + sign * amplitude)

    for sector in model.sectors():
        d, amplitude = int(sector.through_lines()), sector.multiplicity()
        if d:
            s = round(abs(cmath.phase(complex(sector.twist()))) * d / math.pi)
            add(d, 1j * math.pi * min(s, d - s) / d, amplitude, (2 * s < d) - (2 * s > d))
        elif model.noncontractible_weight() is None and sector.noncontractible_weight() != 0:
            add(0, None, amplitude, 1)
            add(2, 0j, amplitude, -1)
        else:
            n = PolynomialRing(CDF, "m")(sector.noncontractible_weight())[0]
            add(0, cmath.acosh(complex(n) / 2), amplitude, 1)
    return modules


def _fingerprint(block: Block) -> np.ndarray:
    """Return the first power sums of the spectrum at a point with no special property."""
    matrix = block.at(np.array([-1.1892 + 0.5772j]))[0][0]
    square = matrix @ matrix
    return np.array([matrix.trace(), square.trace(), (square * matrix.T).sum(), (square * square.T).sum()])


def distinct_blocks(model: Any, parity: int) -> list[Block]:
    r"""
    Return the blocks that contribute to the model's partition function at heights of the given parity.

    Blocks whose spectra agree up to a sign are merged, and their amplitudes added.

    EXAMPLES::

        sage: from sage_looppotts import PottsModel
        sage: from sage_looppotts.zeros.blocks import distinct_blocks
        sage: [block.amplitudes[0] for block in distinct_blocks(PottsModel(2), 0)]
        [1, m^2 - 1]
    """
    L, result = int(model.width()), []
    for (d, log_twist), (even, odd) in _modules(model).items():
        if (even, odd)[parity] == 0:
            continue
        known: list[tuple[np.ndarray, Block]] = []
        for coefficients in _quotient_blocks(L) if log_twist is None else _vertex_blocks(L, d, log_twist):
            block = Block(coefficients, 0 if log_twist is None else -2, (even, odd))
            sums = _fingerprint(block)
            tolerance = 1e-10 * (1 + abs(sums[3])) ** (np.arange(1, 5) / 4)
            for sign, (other_sums, other) in ((sign, entry) for entry in known for sign in (1, -1)):
                if other.coefficients.shape == coefficients.shape and all(
                    abs(sums * sign ** np.arange(1, 5) - other_sums) < tolerance
                ):
                    other.amplitudes = (other.amplitudes[0] + even, other.amplitudes[1] + sign * odd)
                    break
            else:
                known.append((sums, block))
        result += [b for _, b in known if b.amplitudes[parity] != 0 and abs(b.coefficients).max() > 1e-10]
    return result
