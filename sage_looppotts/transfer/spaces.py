"""The spaces on which transfer matrices act, and what can be counted about them without building them."""

from dataclasses import dataclass
from functools import cache, cached_property
from math import comb, gcd, lcm

from ..modular.primes import divisors


@cache
def ramanujan_sum(order: int, k: int) -> int:
    r"""
    Return the sum of the ``k``-th powers of the primitive roots of unity of the given order.

    EXAMPLES::

        sage: from sage_looppotts.transfer.spaces import ramanujan_sum
        sage: [ramanujan_sum(6r, int(k)) for k in range(6)]
        [2, 1, -1, -2, -1, 1]
    """
    everything = order if k % order == 0 else 0
    return everything - sum(ramanujan_sum(smaller, k) for smaller in divisors(order)[:-1])


@dataclass(frozen=True)
class Module:
    r"""
    A standard module on ``sites`` sites, or a part of one, with the transfer matrix that acts on it.

    - ``twist`` -- the `s` of `\rho = \exp(2 \pi i s / d)`, for `d > 0` through-lines
    - ``loops`` -- for `d = 0`, the weight of a non-contractible loop: ``'m'``, ``'n'`` or ``'0'``
    - ``part`` -- ``'whole'``; ``'quotient'``, the simple quotient at weight ``'m'``; or ``'even'`` or ``'odd'``,
      the link states with that many arcs over the seam, at weight ``'0'``
    - ``row`` -- ``'isotropic'``, or a random-cluster model's ``'axial'`` or ``'tilted'``; ``'chromatic'`` is the
      axial one at `v = -1`, on the states in which neighbouring spins are not joined

    EXAMPLES::

        sage: from sage_looppotts.transfer.spaces import Module
        sage: W = Module(6r, 2r, twist=1r)
        sage: W.dimension, [W.block_dimension(int(k)) for k in range(6)]
        (15, [2, 3, 2, 3, 2, 3])
    """

    sites: int
    through_lines: int
    twist: int = 0
    loops: str = ""
    part: str = "whole"
    row: str = "isotropic"

    @property
    def arcs(self) -> int:
        """The number of arcs of a link state, which is that of magnons."""
        return (self.sites - self.through_lines) // 2

    @property
    def period(self) -> int:
        """The order of the translation that commutes with the transfer matrix."""
        return self.sites if self.row == "isotropic" else self.sites // 2

    @property
    def twist_order(self) -> int:
        r"""The order of `\rho`, or 1 if it is no root of unity."""
        if self.through_lines:
            return self.through_lines // gcd(self.twist, self.through_lines)
        return 4 if self.loops == "0" else 1

    @property
    def order(self) -> int:
        """The order of the roots of unity that the momentum blocks need."""
        return lcm(self.period, self.twist_order)

    @property
    def submodule(self) -> "Module":
        r"""`W_1(\rho = -1)`, by which `W_0(n = m)` is divided."""
        return Module(self.sites, 2, twist=1, row=self.row)

    @cached_property
    def dimension(self) -> int:
        """The dimension; for the even or odd part in the chromatic case, about that."""
        if self.row == "chromatic":  # a trinomial coefficient
            L, j = self.period, self.through_lines // 2
            whole = sum(comb(L, k) * comb(L - k, k + j) for k in range(L + 1))
        else:
            whole = comb(self.sites, self.arcs)
        if self.part == "quotient":
            return whole - self.submodule.dimension
        return whole if self.part == "whole" else (whole + 1) // 2

    @cache  # noqa: B019 (modules are few and tiny)
    def block_dimension(self, k: int) -> int:
        r"""Return the dimension at momentum `k`, by characters. For a random-cluster row it is approximate."""
        if self.row != "isotropic":
            return -(-self.dimension // self.period)
        L, M = self.sites, self.arcs
        whole = sum(ramanujan_sum(g, k - self.twist) * comb(L // g, M // g) for g in divisors(gcd(L, M))) // L
        return whole - self.submodule.block_dimension(k) if self.part == "quotient" else whole

    def block_degree(self, k: int) -> int:
        """Return a bound on the degree in `m` of an isotropic block's characteristic polynomial."""
        # In the spin basis, a column's degree is at most the number of down spins that follow an up spin, plus 1
        # if the twist depends on m. Burnside's lemma sums that number over the orbits of the translation.
        L, M, size = self.sites, self.arcs, self.block_dimension(k)
        if M == 0:
            return 0
        descents = sum(ramanujan_sum(g, 0) * comb(L // g - 2, M // g - 1) for g in divisors(gcd(L, M)))
        if self.loops == "m":
            descents += Module(L, 0).block_dimension(k)
        return min(descents, size * M)  # in the link basis, each entry has degree at most M

    @cache  # noqa: B019
    def momentum_classes(self, power: int) -> list[tuple[int, int]]:
        r"""
        Return ``(k, count)`` for one momentum from each class whose blocks have the same trace of this power.

        Reflection takes `(\rho, u)` to `(1/\rho, 1/u)`, where `u` is the translation's eigenvalue. On an
        isotropic row of even length, `(-\rho, -u)` has the opposite transfer matrix. Without through-lines,
        `\rho` and `1/\rho` are the same module.
        """
        L, classes = self.period, []
        remaining = set(range(L))
        while remaining:
            k = min(remaining)
            members = {k}
            if self.twist_order == 4 and self.row == "isotropic" and power % 2 == 0:
                members.add((L // 2 - k) % L)
            if self.twist_order <= 2 or not self.through_lines:
                members |= {-member % L for member in members}
            remaining -= members
            if self.block_dimension(k):
                classes.append((k, len(members)))
        return classes


@dataclass(frozen=True)
class Term:
    """A module and the amplitude of its trace: a polynomial in ``variable``, lowest power first, over an integer."""

    module: Module
    numerator: tuple[int, ...]
    denominator: int
    variable: str = "m"
