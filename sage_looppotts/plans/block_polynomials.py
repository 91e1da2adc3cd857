"""Exact characteristic polynomials of momentum blocks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import gcd, lcm
from typing import Any, NamedTuple

from sage.all import QQ, ZZ, CyclotomicField, PolynomialRing, cyclotomic_polynomial, prod

from ..modular.driver import solve
from ..modular.estimate import extra_memory, require_memory
from ..modular.job import Algebraic, Axis, Job
from ..modular.options import Options
from ..transfer.jobs import BlockJob, MomentumBlock, Product
from ..transfer.route import Route
from ..transfer.spaces import Loops, Space
from .multiplicities import Weighted, with_quotient
from .plan import terms_of
from .values import substitute


def _dimension(product: Product) -> int:
    return sum(space.block_dimension(k) for space, k in product)


def block_job(route: Route, products: Sequence[Product], order: int = 1) -> BlockJob:
    r"""
    Return the job for products of blocks that share their through-lines and loop weight.

    Its axes are `m`, `n` and a root of unity of the given order, which the coefficients must lie over.
    """
    space, dimension = products[0][0].space, max(map(_dimension, products))
    degree = max(sum(space.block_degree(k) for space, k in product) for product in products)
    root = Algebraic(tuple(map(int, cyclotomic_polynomial(order))), order=order)
    has_n = space.loops is Loops.N
    axes = (
        Axis("m", degree, route.cover("m", space.loops is Loops.M)),
        Axis("n", dimension * has_n, route.cover("n", has_n)),
        Axis("zeta", 0, fixed=root),
    )
    # In the link basis a column is a sum of at most 2^L monomials times roots of unity, one for each splitting
    # of the row. So the sizes in all principal minors add up to at most (2^L + 1)^dimension.
    bits = space.sites * dimension + -(-2 * dimension // 2**space.sites)
    width = sum(_dimension(product) + 1 for product in products)
    return BlockJob(axes=axes, bits=bits, width=width, route=route, products=tuple(products))


def block_polynomials(job: BlockJob, options: Options, n: Any = None) -> list[Any]:
    """
    Return the job's products as polynomials in `x`, over the polynomials in `m`.

    If a non-contractible loop has a weight of its own, that is ``n``: a value, or ``'n'`` for a second variable.
    """
    require_memory("this characteristic polynomial", extra_memory(job, options.threads))
    terms = terms_of(job, solve(job, options))
    root = job.axes[2].fixed
    assert root is not None
    base = ZZ if root.order <= 2 else CyclotomicField(root.order)
    terms = substitute(terms, 2, base.gen())
    if not job.axes[1].degree:
        terms = {(i, j): c for (i, _, j), c in terms.items()}
        ring = PolynomialRing(base, "m")
    elif isinstance(n, str):
        ring = PolynomialRing(base, "m,n")
    else:
        terms = substitute(terms, 1, n)
        ring = PolynomialRing((base.one() * n).parent(), "m")
    coefficients: list[dict[Any, Any]] = [{} for _ in range(job.width)]
    for (*exponents, index), c in terms.items():
        coefficients[index][tuple(exponents) if ring.ngens() > 1 else exponents[0]] = c
    remaining = map(ring, coefficients)
    return [ring["x"]([next(remaining) for _ in range(_dimension(product) + 1)]) for product in job.products]


def space_polynomial(route: Route, space: Space, momenta: Sequence[int], order: int, options: Options, n: Any) -> Any:
    """Return the product over these momenta, which roots of unity of the given order must suffice to express."""
    job = block_job(route, [tuple(MomentumBlock(space, k) for k in momenta)], order)
    if route.needs_generic_point:
        require_memory("this characteristic polynomial", extra_memory(job, options.threads))
        # One quotient ring gives all momenta, and is dear: a factor for each Galois orbit needs fewer of them.
        L = space.sites
        units = [a for a in range(1, L * order + 1, order) if gcd(a, L) == 1]
        orbits = sorted({tuple(sorted({a * k % L for a in units}.intersection(momenta))) for k in momenta})
        # The Q-system of W_0(n = m) is resonant. It holds the simple quotient, and another holds the submodule.
        parts = with_quotient([Weighted(space, 1)])
        products = [tuple(MomentumBlock(part.space, k) for k in orbit) for part in parts for orbit in orbits]
        job = block_job(route, products, order)
    return prod(block_polynomials(job, options, n))


class _Orbit(NamedTuple):
    r"""Conjugate blocks; the amplitude of their power sums; and that of the blocks at `(-\rho, -u)`, if others."""

    blocks: Product
    amplitude: Any
    opposite_amplitude: Any


def _orbits(weights: Mapping[Space, Any]) -> Iterator[_Orbit]:
    r"""Yield the orbits of `(\rho, u)` under the Galois group, for all the twists with one number of through-lines."""
    first = next(iter(weights))
    L, d = first.sites, max(first.through_lines, 1)
    units = [a for a in range(lcm(L, d)) if gcd(a, L * d) == 1]
    seen: set[tuple[int, int]] = set()
    for s, k in ((s, k) for s in range(d) for k in range(L)):
        if (s, k) in seen or not replace(first, twist=s).block_dimension(k):
            continue
        orbit = {(a * s % d, a * k % L) for a in units}
        opposite = {((t + d // 2) % d, (j + L // 2) % L) for t, j in orbit} if d % 2 == 0 else orbit
        seen |= orbit | opposite
        # The block at (1/rho, 1/u) is the transpose, and is left out.
        half = sorted(label for label in orbit if label <= (-label[0] % d, -label[1] % L))
        amplitude, other = (len(orbit) // len(half) * weights[replace(first, twist=t % d)] for t in (s, s + d // 2))
        other = other if opposite != orbit else 0
        if amplitude or other:
            yield _Orbit(tuple(MomentumBlock(replace(first, twist=t), j) for t, j in half), amplitude, other)


class RationalBlocks:
    """A sum over sectors as amplitudes times power sums of the roots of polynomials over `\\ZZ[m]`."""

    def __init__(self, sectors: Sequence[Weighted]) -> None:
        def family(sector: Weighted) -> tuple[int, str]:
            return sector.space.through_lines, sector.space.loops.value

        families = (list(_orbits(dict(group))) for _, group in groupby(sorted(sectors, key=family), family))
        self.families = [orbits for orbits in families if orbits]

    def jobs(self, route: Route, begun: Sequence[Job] = ()) -> Iterator[BlockJob]:
        """Yield a job for each family of blocks: one of those ``begun``, if it gives the same."""
        for orbits in self.families:
            new = block_job(route, [orbit.blocks for orbit in orbits])
            earlier = (job for job in begun if isinstance(job, BlockJob))
            yield next((job for job in earlier if (job.route, job.products) == (route, new.products)), new)

    def compute(self, jobs: Iterable[Any], options: Options, n: Any = None) -> list[tuple[Any, Any]]:
        """Return the pairs ``(amplitude, polynomial)``; ``n`` is a rational weight of non-contractible loops."""
        jobs = list(jobs)
        require_memory("this closed form", max(extra_memory(job, options.threads) for job in jobs))
        pairs = []
        for orbits, job in zip(self.families, jobs):
            for orbit, f in zip(orbits, block_polynomials(job, options, n)):
                pairs += [(orbit.amplitude, f), (orbit.opposite_amplitude, opposite_roots(f))]
        ring = PolynomialRing(QQ, "m")
        pairs = [(ring(amplitude if n is None else amplitude(n)), f) for amplitude, f in pairs if amplitude]
        return [(amplitude, f) for amplitude, f in pairs if amplitude]


def opposite_roots(f: Any) -> Any:
    """Return the monic polynomial whose roots are minus those of the monic ``f``."""
    return f.parent()([-c if (f.degree() - k) % 2 else c for k, c in enumerate(f)])
