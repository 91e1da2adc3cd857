"""The multiplicities of the sectors in a torus partition function, and the terms that they add up to."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from math import gcd
from typing import Any

from sage.all import QQ, ZZ, divisors, polygen

from ..transfer.spaces import Module, Term, ramanujan_sum

#: A module with the multiplicity of its trace, a polynomial over the rationals.
Weighted = tuple[Module, Any]


def chebyshev_weight(d: int, n: Any) -> Any:
    r"""
    Return `2 T_d(n/2)`, the total multiplicity of the sectors with `d` through-lines.

    EXAMPLES::

        sage: from sage_looppotts.plans.multiplicities import chebyshev_weight
        sage: chebyshev_weight(4, polygen(ZZ, 'm'))
        m^4 - 4*m^2 + 2
    """
    current, following = n.parent()(2), n
    for _ in range(d):
        current, following = following, n * following - current
    return current


def multiplicity(d: int, s: int, n: Any) -> Any:
    r"""
    Return the multiplicity of the sector with `d` through-lines and twist `\exp(2 \pi i s/d)`.

    A non-contractible loop has weight `n`. The formula is
    `\frac1d \sum_{i=0}^{d-1} \exp(2 \pi i s/d)^i \, 2 T_{\gcd(i, d)}(n/2)`, summed by `\gcd(i, d)`.

    EXAMPLES::

        sage: from sage_looppotts.plans.multiplicities import multiplicity
        sage: multiplicity(4, 1, polygen(QQ, 'n'))
        1/4*n^4 - 5/4*n^2 + 1
    """
    return sum(ramanujan_sum(int(d // g), int(s)) * chebyshev_weight(g, n) for g in divisors(d)) / ZZ(d)


def _with_through_lines(L: int, weight: Callable[[int, int], Any]) -> list[Weighted]:
    weight = cache(weight)  # it depends on s only through gcd(s, d)
    return [(Module(L, d, s), weight(d, gcd(s, d))) for d in range(2 - L % 2, L + 1, 2) for s in range(d)]


def loop_sectors(L: int, variable: str) -> list[Weighted]:
    """Return the sectors of the loop model in which a non-contractible loop has weight ``'m'`` or ``'n'``."""
    n = polygen(QQ, variable)
    first = [] if L % 2 else [(Module(L, 0, loops=variable), n**0)]
    return first + _with_through_lines(L, lambda d, s: multiplicity(d, s, n))


def potts_sectors(L: int) -> list[Weighted]:
    """Return the sectors of the Potts model."""
    m = polygen(QQ, "m")
    wrapping = (m**2 - 1) / 2
    first = [(Module(L, 0, loops="m"), m**0), (Module(L, 0, loops="0"), wrapping)]
    return first + _with_through_lines(L, lambda d, s: multiplicity(d, s, m) + wrapping * multiplicity(d, s, QQ(0)))


def with_quotient(sectors: Iterable[Weighted]) -> list[Weighted]:
    r"""Return the same sum, with `W_0(n = m)` split into its simple quotient and `W_1(\rho = -1)`."""
    result: dict[Module, Any] = {}
    for module, weight in sectors:
        parts = [module]
        if module.loops == "m" and module.part == "whole":
            parts = [replace(module, part="quotient"), module.submodule]
        for part in parts:
            result[part] = result.get(part, 0) + weight
    return list(result.items())


def folded(sectors: Iterable[Weighted], sign: int) -> tuple[Term, ...]:
    r"""
    Return the sum as terms, with one twist from each class `\rho, 1/\rho, -\rho, -1/\rho`, and none that cancels.

    The traces at `\rho` and `1/\rho` are equal, and ``sign`` times those at `-\rho`.
    """
    total: dict[Module, Any] = {}
    for module, weight in sectors:
        d, s = module.through_lines, module.twist
        if d:
            s = min(s, d - s)
            if d % 2 == 0 and 4 * s > d:
                s, weight = d // 2 - s, sign * weight
        module = replace(module, twist=s)
        is_traceless = sign < 0 and module.twist_order == 4  # there 1/rho = -rho
        total[module] = total.get(module, 0) + (0 if is_traceless else weight)
    return tuple(
        Term(module, tuple(map(int, weight.numerator())), int(weight.denominator()), weight.variable_name())
        for module, weight in total.items()
        if weight and module.dimension
    )
