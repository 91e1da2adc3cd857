"""Plans that find the six-vertex torus by flux, from lifted Bethe roots, and add up the fluxes with their weights."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np
from sage.all import QQ, ZZ, polygen

from ..kernel._native import LIFTED_PRIME_BITS, MOST_LIFTED_SITES
from ..modular.driver import solve
from ..modular.job import Algebraic, Axis
from ..modular.options import Options
from ..transfer.bases import ICE_ORIGIN
from ..transfer.bounds import ice_bits
from ..transfer.lifted_route import FluxJob, FluxSector, Label
from ..transfer.spaces import Loops, Term, ramanujan_sum
from .loop_sum import LoopSum, Method
from .multiplicities import as_sectors, as_terms, chebyshev_weights
from .plan import Plan, about_zero, object_array
from .values import Terms

# Up to here the primes lie above every degree, and there are enough of them, with enough twists.
_MOST_VERTICES = 2 ** (LIFTED_PRIME_BITS - 7)
_TERM_SECONDS = 1e-6


class Flux(NamedTuple):
    """Up less down arrows in a row, and right less left arrows in a column."""

    A: int
    B: int


def fluxes(L: int, N: int) -> Iterator[Flux]:
    """Yield all the fluxes of a torus."""
    return (Flux(A, B) for A in range(-L, L + 1, 2) for B in range(-N, N + 1, 2))


def _staircase(L: int, N: int) -> Iterator[FluxSector]:
    """Yield sectors of the torus and of its transpose, each time the cheaper one, until every flux is known."""
    done = {L: 0, N: 0}  # the sectors of each width so far; a square has one width
    while done[L] <= L // 2 and done[N] <= N // 2:
        both = (FluxSector(sites, rows, done[sites], done[rows]) for sites, rows in ((L, N), (N, L)))
        sector = min((each for each in both if each.sites <= MOST_LIFTED_SITES), key=FluxSector.twist_seconds)
        yield sector
        done[sector.sites] += 1


def flux_job(L: int, N: int, axes: tuple[Axis, ...] = (), flux: Flux | None = None) -> FluxJob | None:
    """Return the job that finds one flux, or all; or ``None``, if the torus is too large for its primes."""
    if L * N > _MOST_VERTICES:
        return None
    sectors = []
    last = () if flux is None else ((L, (L - abs(flux.A)) // 2), (N, (N - abs(flux.B)) // 2))
    for sector in _staircase(L, N):
        sectors.append(sector)
        if (sector.sites, sector.magnons) in last:
            break
    width = sum((len(sector.unknown) if axes else sector.twists) * sector.size for sector in sectors)
    return FluxJob(axes=axes, bits=ice_bits(min(L, N), max(L, N)), width=width, sectors=tuple(sectors))


@dataclass(frozen=True, kw_only=True)
class FluxPlan(Plan):
    """A plan whose one job gives sums over the configurations of the torus with one flux."""

    L: int
    N: int

    @property
    def _job(self) -> FluxJob:
        (job,) = self.jobs
        assert isinstance(job, FluxJob)
        return job

    def _label(self, flux: Flux) -> Label:
        return self.L, (self.L - flux.A) // 2, (self.N - flux.B) // 2


def _mean_traces(order: int) -> Iterator[Any]:
    r"""Yield the mean of `\rho^B + \rho^{-B}` over the primitive roots of unity of one order, from `B = 0`."""
    return cycle(QQ((2 * ramanujan_sum(order, B), ramanujan_sum(order, 0))) for B in range(order))


@dataclass(frozen=True, kw_only=True)
class LoopFluxPlan(FluxPlan):
    r"""`m^{shift}` times the sum over ``sectors`` of traces, each of which is `\sum_B Z_{A,B} \rho^B` with `A = d`."""

    sectors: tuple[Term, ...]
    shift: int

    def _weights(self, n: Any) -> dict[Flux, Any]:
        """Return the weight of each flux with `A, B \\ge 0`, where the sectors' variable is ``n``."""
        weights: dict[Flux, Any] = defaultdict(int)
        twists = Counter((s.through_lines, s.twist_order, s.loops, each) for s, each in as_sectors(self.sectors))
        for (d, order, loops, multiplicity), count in twists.items():
            amplitude = count * multiplicity(n)
            traces = _mean_traces(order) if d else chebyshev_weights(ZZ(0) if loops is Loops.ZERO else n)
            for B, trace in islice(enumerate(traces), self.N % 2, self.N + 1, 2):
                weights[Flux(d, B)] += amplitude * trace / (1 if B else 2)
        return weights

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        vector, x, has_n = solve(self._job, options), polygen(QQ, "x"), self.sectors[0].variable == "n"
        n = polygen(x.parent(), "n") if has_n else x + ICE_ORIGIN
        total = 0 * n
        for flux, weight in self._weights(n).items():
            total += weight * x.parent()(vector[self._job.slots[self._label(flux)]])
        return {
            (k + self.shift, *[power] * has_n): c
            for power, f in enumerate(total.list() if has_n else [total])
            for k, c in enumerate(about_zero(ZZ["x"](f).list(), ICE_ORIGIN))
            if c
        }


class LiftedMethod(Method):
    """The plan by lifted Bethe roots. It always finds the whole polynomial."""

    def plans(self, total: LoopSum, fixed: Mapping[str, Algebraic], modulus: int | None) -> Iterator[Plan]:
        if not fixed and (job := flux_job(total.L, total.N)):
            yield LoopFluxPlan(jobs=(job,), L=total.L, N=total.N, sectors=as_terms(total.sectors), shift=total.shift)


@dataclass(frozen=True, kw_only=True)
class VertexFluxPlan(FluxPlan):
    """The six-vertex polynomial, at one ``flux`` or over all. Either `a` and `b` are fixed, or `b` is 1 in the job."""

    flux: Flux | None = None

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        job, (a, b) = self._job, self._job.axes
        table = object_array(solve(job, options)).reshape(a.size, b.size, -1)
        terms: Terms = defaultdict(ZZ)
        for label in map(self._label, [self.flux] if self.flux else fluxes(self.L, self.N)):
            sums, is_odd = table[:, :, job.slots[label]], job.is_odd(label)
            for i, j, k in np.argwhere(sums).tolist():
                power = i if a.fixed else 2 * i + is_odd
                terms[power, j if a.fixed else self.L * self.N - power - 2 * k, 2 * k] += sums[i, j, k]
        return terms

    def own_seconds(self) -> float:
        return _TERM_SECONDS * self._job.points * self._job.width * (self.flux is None)

    def fixed_axes(self) -> dict[str, Axis]:
        return {axis.name: axis for axis in self._job.axes if axis.fixed}
