r"""
How the states of a chain fall into families, counted in integers.

The Wronskian of a sector with `r` magnons has the twist `\kappa = q^{L - 2r} / \rho^2`. Its **gaps** are the `k` in
`[0, L - 2r]` with `q^{2k} = \kappa`. A regular solution with gaps `k_0 < \dots < k_d` is shared by states of more
magnons: they add no or `k_0` roots at zero, no or `L - 2r - k_d` at infinity, and any `s` of `d` strings. This rule
is tested, but not proved.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import comb
from typing import NamedTuple


class Pattern(NamedTuple):
    """The four numbers of a family, and how many states share each of its solutions."""

    regular_roots: int
    roots_at_zero: int = 0
    roots_at_infinity: int = 0
    strings: int = 0
    multiplicity: int = 1


@dataclass(frozen=True)
class Degeneracy:
    r"""
    A sector in which `\kappa = q^{2 \cdot exponent}` and `q^2` has the given order.

    Either number is ``None`` if there is none small enough to matter. The XXX chain has order 1.

    EXAMPLES::

        sage: from sage_looppotts.bethe.patterns import Degeneracy
        sage: {tuple(pattern): count for pattern, count in Degeneracy(6, 3, exponent=0, order=2).counts().items()}
        {(1, 0, 0, 1, 2): 6, (3, 0, 0, 0, 1): 8}
    """

    L: int
    M: int
    exponent: int | None
    order: int | None

    def gaps(self) -> list[int]:
        """Return the gaps, in increasing order."""
        if self.exponent is None:
            return []
        return [k for k in range(self.L - 2 * self.M + 1) if self._is_multiple(k - self.exponent)]

    def _is_multiple(self, k: int) -> bool:
        return k % self.order == 0 if self.order else k == 0

    def reduced(self, pattern: Pattern) -> "Degeneracy":
        """Return the sector of which the regular roots are a solution."""
        exponent = None if self.exponent is None else self.exponent + 2 * pattern.roots_at_zero
        return replace(self, M=pattern.regular_roots, exponent=exponent)

    def descendants(self) -> Iterator[Pattern]:
        """Yield the patterns with fewer than `M` regular roots that the gaps allow."""
        if self.exponent is None:
            return
        if self.order == 1:
            yield from (Pattern(r, roots_at_infinity=self.M - r) for r in reversed(range(self.M)))
            return
        for r, zero, infinity in product(reversed(range(self.M)), range(self.M + 1), range(self.M + 1)):
            rest = self.M - r - zero - infinity
            if rest < 0 or not self._is_multiple(rest):
                continue
            gaps, strings = self.reduced(Pattern(r, zero)).gaps(), rest // (self.order or 1)
            if strings < len(gaps) and zero in (0, gaps[0]) and infinity in (0, self.L - 2 * r - gaps[-1]):
                yield Pattern(r, zero, infinity, strings, comb(len(gaps) - 1, strings))

    def counts(self) -> dict[Pattern, int]:
        """Return the patterns, each with its number of solutions unless these collide or leave their family."""
        return dict(_counts(self))


@cache
def _counts(sector: Degeneracy) -> dict[Pattern, int]:
    lower = {p: _counts(sector.reduced(p)).get(Pattern(p.regular_roots), 0) for p in sector.descendants()}
    regular = comb(sector.L, sector.M) - sum(pattern.multiplicity * count for pattern, count in lower.items())
    return {pattern: count for pattern, count in {Pattern(sector.M): regular, **lower}.items() if count}
