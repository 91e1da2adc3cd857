r"""
The transfer matrix in doubles, split by momentum and reflection into blocks with distinct spectra.

Sectors are built in the six-vertex form. The module `W_0(n = m)` is replaced by its submodule
`W_1(\rho = -1)` and its quotient, which has the non-crossing pairings of a disc for a basis. Eigenvalues
that cancel from the partition function therefore never appear.
"""

import cmath
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from sage.all import CDF, QQ, PolynomialRing

from ..algebra.combinations import collect
from ..algebra.link_words import join, link_words, partner
from ..plans.multiplicities import folded, with_quotient
from ..transfer.spaces import Module

# At 16 sites the blocks take over a gigabyte, and each further pair of sites multiplies that by 15.
LARGEST_WIDTH = 16

Permutation = Callable[[Any], Hashable]
# The coefficients of a block, and its form.
Matrices = tuple[np.ndarray, np.ndarray | None]


@dataclass
class Block:
    r"""
    A matrix `T(m) = \sum_k T_k (m - origin)^k`, which adds `a(m) \operatorname{tr} T^N` to `Z`.

    The ``amplitude`` `a` holds for heights `N` of one parity. If there is a ``form``, it is a symmetric matrix
    that takes each right eigenvector of `T` to the left one.

    EXAMPLES::

        sage: from sage_looppotts import LoopModel
        sage: from sage_looppotts.spectra.blocks import distinct_blocks
        sage: [[block.amplitude for block in distinct_blocks(LoopModel(2), parity)] for parity in (0, 1)]
        [[1, m^2 - 1], [1, m - 1]]
    """

    coefficients: np.ndarray
    origin: int
    amplitude: Any
    form: np.ndarray | None = None

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        r"""
        Return the matrices `T` and `dT/dm` at each of the points.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_looppotts import LoopModel
            sage: from sage_looppotts.spectra.blocks import distinct_blocks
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

    def __init__(self, L: int, states: Sequence[Hashable], rotate: Permutation) -> None:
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

    def _permutation(self, k: int, permute: Permutation) -> np.ndarray:
        """Return the matrix, at momentum ``k``, that permutes the representatives in this way."""
        places = np.array([self.place[permute(state)] for state in self.representatives])
        ones = np.ones(len(places), int)
        return self._matrices(k, (np.arange(len(places)), places, ones - 1, ones))[0]

    def blocks(
        self, terms: Sequence[np.ndarray], reflect: Permutation | None, transpose: Permutation | None = None
    ) -> Iterator[Matrices]:
        """
        Yield the blocks of an operator that commutes with the shift and ``reflect``, and that ``transpose`` transposes.

        The ``terms`` list the image of each representative: its index, and a place, a power and a weight.
        """
        for k in range(self.L):
            coefficients = self._matrices(k, terms)
            if not coefficients.size:
                continue
            form = None if transpose is None else self._permutation(k, transpose).conj()
            if reflect is None or 2 * k % self.L:
                yield coefficients, form
                continue
            signs, basis = np.linalg.eigh(self._permutation(k, reflect).real)
            for half in (basis[:, signs > 0], basis[:, signs < 0]):
                if half.size:
                    yield half.T @ coefficients @ half, None if form is None else half.T @ form @ half


def _vertex_blocks(L: int, through_lines: int, log_twist: complex) -> Iterator[Matrices]:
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
    # Reflection inverts the twist, and so do transposition and the reversal of all arrows.
    flip = int(through_lines == 0)
    reflect = (lambda state: tuple(spin ^ flip for spin in state[::-1])) if flip or not log_twist else None
    return orbits.blocks([np.concatenate(column) for column in zip(*terms)], reflect, lambda state: state[::-1])


def _on_disc(word: str) -> str:
    """Return the link state that pairs the same sites with no arc over the seam."""
    return "".join("(" if partner(word, site) % len(word) > site else ")" for site in range(len(word)))


def _row_on_disc(word: str, digit: int) -> dict[str, int]:
    """Return the image of a link state of the quotient under one row, with ``2^digit`` for the loop weight."""

    def joined(vector: dict[str, int], i: int) -> Iterator[tuple[str, int]]:
        for state, weight in vector.items():
            if term := join(state, i):
                yield term[0], weight << digit * (term[1] + term[2])

    # An extra arc is the horizontal line. Its right end passes each site, and meets its left end over the seam.
    vector = {f"(){word}": 1}
    for i in range(2, len(word) + 2):
        vector = collect([*vector.items(), *joined(vector, i)])
    return collect((_on_disc(state[1:-1]), weight) for state, weight in joined(vector, len(word) + 2))


def _quotient_blocks(L: int) -> Iterator[Matrices]:
    """Yield the blocks of the quotient of `W_0(n = m)`, in powers of `m`."""
    states = [word for word in link_words(L, 0) if word == _on_disc(word)]
    orbits = _Orbits(L, states, lambda word: _on_disc(word[1:] + word[0]))
    digit = L + 1  # a row has 2^L tilings
    terms = [
        (source, orbits.place[image], power, (weight >> power * digit) % 2**digit)
        for source, word in enumerate(orbits.representatives)
        for image, weight in _row_on_disc(word, digit).items()
        for power in range(weight.bit_length() // digit + 1)
    ]
    mirror = str.maketrans("()", ")(")
    return orbits.blocks([np.array(column) for column in zip(*terms)], lambda word: word[::-1].translate(mirror))


def _module_blocks(module: Module, amplitude: Any, n: Any) -> Iterator[Block]:
    """Yield a module's blocks; ``n`` is the model's weight of a non-contractible loop."""
    L, d = module.sites, module.through_lines
    if module.part == "quotient":
        return (Block(coefficients, 0, amplitude) for coefficients, _ in _quotient_blocks(L))
    loop_weight = complex(CDF(n)) if not d and module.loops == "n" else 0
    log_twist = 2j * math.pi * module.twist / d if d else cmath.acosh(loop_weight / 2)
    return (Block(coefficients, -2, amplitude, form) for coefficients, form in _vertex_blocks(L, d, log_twist))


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
        sage: from sage_looppotts.spectra.blocks import distinct_blocks
        sage: [block.amplitude for block in distinct_blocks(PottsModel(2), 0)]
        [1, m^2 - 1]
    """
    n, result = model.noncontractible_weight(), []
    for term in folded(with_quotient(model._weighted_sectors(int(model.width()))), (-1) ** parity):
        amplitude = QQ["m"](term.numerator) / term.denominator
        if n is not None:
            amplitude = PolynomialRing(amplitude(n).parent(), "m")(amplitude(n))
        known: list[tuple[np.ndarray, Block]] = []
        for block in _module_blocks(term.module, amplitude, n) if amplitude else ():
            sums = _fingerprint(block)
            tolerance = 1e-10 * (1 + abs(sums[3])) ** (np.arange(1, 5) / 4)
            for sign, (other_sums, other) in ((sign, entry) for entry in known for sign in (1, -1)):
                if other.coefficients.shape == block.coefficients.shape and all(
                    abs(sums * sign ** np.arange(1, 5) - other_sums) < tolerance
                ):
                    other.amplitude += sign**parity * amplitude
                    break
            else:
                known.append((sums, block))
        result += [block for _, block in known if block.amplitude and abs(block.coefficients).max() > 1e-10]
    return result
