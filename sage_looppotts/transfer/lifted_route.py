"""The route by lifted Bethe roots: the six-vertex torus by flux. The manual has a page on the method."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, islice
from math import comb, lcm
from typing import NamedTuple

import numpy as np

from ..kernel._native import LIFTED_PRIME_BITS, LIFTED_RUN, MOST_LIFTED_RATIOS
from ..kernel.lanes import GROUP, Lanes, Residues, columns, padded, poll, shifted, words
from ..modular.job import Cover, Job, Piece
from ..modular.machine import TERM_SECONDS
from ..modular.primes import root_of_unity

# Nominal seconds for one term of a product of series, for one of the rest of an order, and for Python's share.
_SERIES_SECONDS, _ORDER_SECONDS, _TWIST_SECONDS, _SECTOR_SECONDS = 1.5e-10, 8e-10, 1.5e-4, 1.5e-3


class FluxSector(NamedTuple):
    """
    The rows of ``sites`` arrows of which ``magnons`` point down, on a torus of ``rows`` rows.

    Its configurations are sorted by the number `j` of arrows in a column that point left. The first and the last
    ``known`` of those sums come from the sectors of the transposed torus.
    """

    sites: int
    rows: int
    magnons: int
    known: int

    @property
    def unknown(self) -> range:
        """The `j` whose sums this sector finds."""
        return range(self.known, self.rows - self.known + 1)

    @property
    def twists(self) -> int:
        """The number of twists that it needs; each gives the trace at its inverse too."""
        return (len(self.unknown) + 1) // 2

    @property
    def size(self) -> int:
        """The number of coefficients of a trace."""
        return self.magnons * self.rows + 1

    @property
    def runs(self) -> int:
        """The number of runs in which the kernel takes the states."""
        return -(-comb(self.sites, self.magnons) // LIFTED_RUN)

    def twist_seconds(self, ratios: int = 1) -> float:
        """Return the nominal time of the traces at one twist, for this many values of `a/b`."""
        L, M, size, signs = self.sites, self.magnons, self.size, 2 - self.sites % 2
        states = comb(L, M) / signs / (2 if 2 * M == L and ratios == 1 else 1) + GROUP / 2
        products = (L + M - 2) * -(-ratios // MOST_LIFTED_RATIOS) + 2 * signs * ratios
        state = products * size * (size / 2 * _SERIES_SECONDS + (M + 8) * _ORDER_SECONDS)
        return states * state + ratios * size * (size + 200) * TERM_SECONDS + _TWIST_SECONDS

    def solving_seconds(self, points: int) -> float:
        """Return the nominal time of separating the sums, at this many points."""
        count = 2 * self.twists
        return (
            count * (count + 4 * self.known + 50) * (points * self.size + 10 * GROUP) * TERM_SECONDS + _SECTOR_SECONDS
        )


class _Twist(NamedTuple):
    r"""The twist `\kappa = \rho^2`, and the `w` whose multiples by roots of unity are the Bethe roots at `m = 0`."""

    w: int
    kappa: int


@lru_cache(maxsize=1024)
def _twists(p: int, sector: FluxSector, ratios: tuple[int, ...]) -> list[_Twist]:
    r"""Return twists at which each state lifts with eigenvalues that are units, and whose `\kappa^{\pm 1}` differ."""
    singular, taken = {1, *(pow(s, 4 * sector.sites, p) for s in ratios)}, set[int]()

    def admissible() -> Iterator[_Twist]:
        for w in range(p // 3, p):
            kappa = (-1) ** (sector.magnons + 1) * pow(w, sector.sites, p) % p
            if pow(kappa, 4, p) not in singular and kappa not in taken:
                taken.update((kappa, pow(kappa, -1, p)))
                yield _Twist(w, kappa)
        raise ArithmeticError(f"the prime {p} has too few twists for {sector.rows} rows")

    return list(islice(admissible(), sector.twists))


class _Weights:
    """Some pairs of weights `(a, b)` modulo one prime, and the work of a sector at all of them together."""

    def __init__(self, p: int, a: np.ndarray, b: np.ndarray) -> None:
        self.p, self.count, self.lanes = p, len(a), Lanes([p] * 2 * len(a))
        # Each pair comes again with a and b exchanged, which is the same as inverting the twist.
        self.a, self.b = (self.lanes.residues(np.concatenate(pair)) for pair in ((a, b), (b, a)))
        self.ratios, self.places = np.unique((self.a * self.b**-1).values, return_inverse=True)

    def _twists(self, sector: FluxSector) -> list[_Twist]:
        return _twists(self.p, sector, tuple(self.ratios.tolist()))

    def traces(self, sector: FluxSector, part: int, parts: int) -> np.ndarray:
        r"""Return a part of the trace of `(\rho t)^{rows}`, by twist, by lane and by the power of `x = c^2`."""
        L, N, M, _ = sector
        fields, root = Lanes([self.p]).fields, words([root_of_unity(self.p, L)])
        series = np.zeros((sector.twists, len(self.ratios), sector.size), np.uint64)
        for i, twist in enumerate(self._twists(sector)):
            first = (part - i * sector.runs) % parts
            for start in range(0, len(self.ratios) if first < sector.runs else 0, MOST_LIFTED_RATIOS):
                some = slice(start, start + MOST_LIFTED_RATIOS)
                series[i, some] = fields.lifted_trace(
                    root, words([twist.w]), self.ratios[None, some], L, M, N, first, parts
                )
        # Now m = (x - a^2 - b^2) / ab, and the kernel took b = 1.
        scales = columns(((self.a * self.b) ** -1).powers(sector.size)) * (self.b ** (L * N)).values[:, None]
        scaled = series[:, self.places] * (scales % np.uint64(self.p)) % np.uint64(self.p)
        lanes = self.lanes.repeated(sector.twists)
        offsets = lanes.residues(np.tile((-(self.a * self.a + self.b * self.b)).values, sector.twists))
        return shifted(lanes, scaled.reshape(len(lanes), -1), offsets).reshape(scaled.shape)

    def separated(self, sector: FluxSector, traces: np.ndarray, known: Mapping[int, np.ndarray]) -> np.ndarray:
        r"""Return the unknown sums `Z_j`, by `j`, pair and power, from the rest and `\sum_j Z_j \kappa^j`."""
        p, modulus, N, J = self.p, np.uint64(self.p), sector.rows, sector.known
        points = [pow(twist.kappa, sign, p) for twist in self._twists(sector) for sign in (1, -1)]
        # Each row is divided by kappa^J. With a and b exchanged, the trace is kappa^N times that at 1/kappa.
        factors = words([pow(k, i % 2 * N - J, p) for i, k in enumerate(points)])
        values = factors[:, None] * traces.reshape(len(points), -1)
        for j, sums in known.items():  # at most 50 products of 48 bits
            values += words([-pow(k, j - J, p) % p for k in points])[:, None] * sums.ravel()
        size = values.shape[1]
        spread = words(padded(values % modulus, -(-size // GROUP) * GROUP).T).reshape(GROUP, -1, len(points))
        found = Lanes([p] * GROUP).fields.interpolate(words([points] * GROUP), spread).reshape(-1, len(points))
        return found[:size, : len(sector.unknown)].T.reshape(-1, self.count, sector.size)


#: The name of a sum: the sites of a row, the arrows in it that point down, and those in a column that point left.
Label = tuple[int, int, int]


@dataclass(frozen=True, kw_only=True)
class FluxJob(Job):
    """
    The six-vertex torus by flux: the coefficients in `x = c^2` of each unknown sum of each sector, in turn.

    The axes are `a` and `b`. With none, both are 1, and the half of the sums that repeats the other is left out. If
    the first is `a^2`, a sum with odd powers of `a` is divided by `a`.

    A sector comes after those that give its known sums. The check is the same job at a fresh prime, with other twists.
    """

    sectors: tuple[FluxSector, ...]

    @property
    def order(self) -> int:
        return lcm(*(sector.sites for sector in self.sectors))

    @property
    def prime_bits(self) -> int:
        return LIFTED_PRIME_BITS

    @property
    def group(self) -> int:
        return self.points  # the points of a prime share the lifted states, and their twists must be the same

    def pieces(self) -> list[Piece]:
        return self._pieces

    @cached_property
    def _pieces(self) -> list[Piece]:
        points, ratios = self.points, 2 * self.points if self.axes else 1
        solving = list(accumulate(sector.solving_seconds(points) for sector in reversed(self.sectors)))[::-1]
        return [
            Piece(
                (sector.twists * sector.twist_seconds(ratios) + later) / points,
                sector.twists * sector.runs,
                8 * GROUP * sector.size * (400 + 4 * points * sector.twists) + 24 * points * self.width,
            )
            for sector, later in zip(self.sectors, solving)
        ]

    @cached_property
    def slots(self) -> dict[Label, slice]:
        """Where the vector holds each sum that is found, and those that are equal to one by a symmetry."""
        slots: dict[Label, slice] = {}
        start = 0
        for sector in self.sectors:
            L, N, M, _ = sector
            for j in sector.unknown:
                if self.axes or 2 * j <= N:
                    slots[L, M, j], start = slice(start, start + sector.size), start + sector.size
                else:
                    slots[L, M, j] = slots[L, M, N - j]
            for j in sector.unknown:  # reverse all arrows, or transpose
                for label in ((L, L - M, N - j), (N, j, M), (N, N - j, L - M)):
                    slots.setdefault(label, slots[L, M, j])
        return slots

    def is_odd(self, label: Label) -> bool:
        """Return whether a sum has been divided by `a`. The vertices `b` are where its two kinds of path cross."""
        (L, M, j), first = label, self.sectors[0]
        N = first.sites * first.rows // L
        return bool(self.axes) and self.axes[0].cover is Cover.SQUARE and ((L - M) * (N - j) + M * j) % 2 == 1

    def _add_part(self, table: np.ndarray, weights: _Weights, piece: int, part: int, parts: int) -> None:
        # All is linear in the traces. A part has higher powers of x than the whole, which cancel, and may be cut.
        for index, sector in enumerate(self.sectors[piece:]):
            poll()
            L, N, M, J = sector
            ends = (*range(J), *range(N - J + 1, N + 1))
            known = {j: padded(table[:, self.slots[L, M, j]][:, : sector.size], sector.size) for j in ends}
            if index and not any(sums.any() for sums in known.values()):
                continue
            shape = (sector.twists, 2 * weights.count, sector.size)
            traces = np.zeros(shape, np.uint64) if index else weights.traces(sector, part, parts)
            for j, sums in zip(sector.unknown, weights.separated(sector, traces, known)):
                table[:, self.slots[L, M, j]] = sums
        inverses = (weights.a**-1).values[: weights.count, None]
        for label in ((s.sites, s.magnons, j) for s in self.sectors[piece:] for j in s.unknown):
            if self.is_odd(label):
                table[:, self.slots[label]] = table[:, self.slots[label]] * inverses % np.uint64(weights.p)

    def evaluate(self, lanes: Lanes, z: Mapping[str, Residues], piece: int, part: int, parts: int) -> np.ndarray:
        result = np.zeros((len(lanes), self.width), np.uint64)
        a, b = (z.get(name, lanes.constant(1)).values for name in "ab")
        for start in range(0, len(lanes), self.points):
            some = slice(start, start + self.points)
            self._add_part(result[some], _Weights(int(lanes.primes[start]), a[some], b[some]), piece, part, parts)
        return result
