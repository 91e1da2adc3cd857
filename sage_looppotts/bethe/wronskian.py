r"""
The Wronskian presentation of a Q-system.

Write `Q = 1 + a_1 y + \dots + a_M y^M` with `y = t^{-2}`. It solves the zero-remainder conditions
of the XXZ chain when it has a dual `P = b_0 + \dots + b_{L-M} y^{L-M}` with

.. MATH::

    z\, Q(qy) P(y/q) - Q(y/q) P(qy) = (1 - y)^L, \qquad z = \rho^2 q^{L - 2M}.

The equations for the first coefficients give `P`, and the others are conditions on `Q`. If `a_i`
has degree `i`, their terms of top degree have no common zero but the origin: no solution lies at
infinity, which is what makes Gröbner bases of this presentation cheap.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from sage.all import PolynomialRing, TermOrder


def weighted_ring(field: Any, M: int) -> Any:
    r"""
    Return the polynomial ring in `a_1, \dots, a_M`, ordered by the degree in which `a_i` counts `i`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import weighted_ring
        sage: a1, a2, a3 = weighted_ring(QQ, 3).gens()
        sage: (a1^2 + a3).lm()
        a3
    """
    weights = tuple(range(1, M + 1))
    return PolynomialRing(field, M, [f"a{i}" for i in weights], order=TermOrder("wdegrevlex", weights))


def has_small_order(q: Any, bound: int) -> bool:
    r"""
    Return whether `q^2` is a root of unity of order at most ``bound``.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import has_small_order
        sage: has_small_order(GF(13)(2), 5), has_small_order(GF(13)(2), 6)
        (False, True)
    """
    return any(q ** (2 * k) == 1 for k in range(1, bound + 1))


def _gaps(L: int, M: int, q: Any, rho_squared: Any) -> list[int]:
    return [k for k in range(-M, L - M + 1) if rho_squared == q ** (2 * k - L + 2 * M)]


def is_faithful(L: int, M: int, q: Any, rho_squared: Any) -> bool:
    r"""
    Return whether the presentation has the solutions of the zero-remainder conditions.

    It can fail only at a root of unity: if the zeros of `Q` can fill an orbit of `q^2`, or if the twist
    has more than one :func:`gap`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import is_faithful
        sage: q = CyclotomicField(3).gen()
        sage: is_faithful(4, 2, q, 2), is_faithful(4, 2, q, q), is_faithful(6, 3, q, 2)
        (True, False, False)
    """
    return not has_small_order(q, M) and len(_gaps(L, M, q, rho_squared)) <= 1


def gap(L: int, M: int, q: Any, rho_squared: Any) -> int | None:
    r"""
    Return the `k` in `[-M, L - M]` for which `z = q^{2k}`, or ``None``.

    The products `a_i b_{i+k}` then drop out of the Wronskian. The twist is resonant unless
    `0 \le k \le L - 2M`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import gap
        sage: [gap(4, 1, 2, rho^2) for rho in (1/4, 1, 3, 4)]
        [-1, 1, None, 3]
    """
    return min(_gaps(L, M, q, rho_squared), default=None)


class _Elimination(NamedTuple):
    dual: dict[int, Any]
    equations: list[Any]


def _eliminate_dual(
    ring: Any,
    target: Sequence[Any],
    column: Callable[[int], dict[int, Any]],
    unknowns: Sequence[int],
) -> _Elimination:
    """
    Solve ``sum(b[k] * column(k)) == target`` from the top down; return ``b`` and what is left over.

    ``column(k)`` maps powers to coefficients. It starts at the power ``k``, with a constant.
    """
    remainder = [ring(coefficient) for coefficient in target]
    dual = {}
    for k in unknowns:
        terms = column(k)
        dual[k] = remainder[k] * ~ring(terms[k]).constant_coefficient()
        for power, coefficient in terms.items():
            if power < len(remainder):
                remainder[power] -= coefficient * dual[k]
    return _Elimination(dual, [equation for power, equation in enumerate(remainder) if power not in dual])


def _xxz_column(ring: Any, M: int, q: Any, z: Any, k: int, has_logarithm: bool) -> dict[int, Any]:
    """Return what the term `y^k` of the dual contributes to the Wronskian."""
    a = [ring.one(), *ring.gens()]
    if not has_logarithm:
        return {i + k: (z * q ** (i - k) - q ** (k - i)) * a[i] for i in range(M + 1)}
    # y^k Q is in the kernel. The dual has y^k Q log(y) instead, which contributes y^k Q(qy) Q(y/q).
    return {
        k + r: sum(q ** (2 * i - r) * a[i] * a[r - i] for i in range(max(0, r - M), min(r, M) + 1))
        for r in range(2 * M + 1)
    }


def xxz_regular_equations(L: int, M: int, q: Any, rho_squared: Any) -> list[Any]:
    r"""
    Return the conditions for a regular solution with `M \ge 1` roots, at any `q^2 \ne 1` and any twist.

    The dual has a logarithm for each gap from 0 to `L - 2M`. Its coefficient at a higher gap cannot be solved for,
    and is one more unknown. The relation itself keeps the roots of `Q` from 0, from infinity and from filling an orbit.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxz_regular_equations
        sage: i = CyclotomicField(4).gen()
        sage: ideal(xxz_regular_equations(4, 2, i, i^4)).vector_space_dimension()
        4
    """
    z, gaps = rho_squared * q ** (L - 2 * M), _gaps(L, M, q, rho_squared)
    high = [k for k in gaps if k > L - 2 * M]
    names = [f"a{i}" for i in range(1, M + 1)] + [f"b{k}" for k in high]
    ring = PolynomialRing(q.parent(), len(names), names, order=TermOrder("wdegrevlex", (*range(1, M + 1), *high)))
    target = [(-1) ** r * comb(L, r) for r in range(L + 1)]
    for k, b in zip(high, ring.gens()[M:]):
        for power, coefficient in _xxz_column(ring, M, q, z, k, False).items():
            target[power] -= coefficient * b
    unknowns = [k for k in range(L - M + 1) if k not in high]
    return _eliminate_dual(ring, target, lambda k: _xxz_column(ring, M, q, z, k, k in gaps), unknowns).equations


def xxz_equations(L: int, M: int, q: Any, rho_squared: Any) -> list[Any]:
    r"""
    Return the conditions on `a_1, \dots, a_M`, for `M \ge 1`, where the presentation :func:`is_faithful`.

    The :func:`gap` `k` must not be negative; `\rho \to 1/\rho` reverses `Q` and mends that. At a
    resonance, special values of `q` may add solutions with `a_M = 0`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxz_equations
        sage: [ideal(xxz_equations(4, 2, QQ(2), QQ(r))).vector_space_dimension() for r in (3, 1, 4, 16)]
        [6, 6, 2, 5]
    """
    ring = weighted_ring(q.parent(), M)
    a = [ring.one(), *ring.gens()]
    z = rho_squared * q ** (L - 2 * M)
    missing = gap(L, M, q, rho_squared)
    target = [(-1) ** r * comb(L, r) for r in range(L + 1)]

    def column(k: int) -> dict[int, Any]:
        return _xxz_column(ring, M, q, z, k, k == missing)

    if missing is None or missing <= L - 2 * M:
        return _eliminate_dual(ring, target, column, range(L - M + 1)).equations

    # At a resonance, subtract the multiple of y^k Q that clears b_k. The part of the result beyond
    # the degree L - M is then proportional to that of y^k Q.
    b, equations = _eliminate_dual(ring, target, column, [k for k in range(M + missing + 1) if k != missing])
    beyond = range(L - M + 1, M + missing + 1)
    return equations + [b[k] * a[r - missing] - b[r] * a[k - missing] for k, r in combinations(beyond, 2)]


def xxx_equations(L: int, M: int, twist: Any) -> list[Any]:
    r"""
    Return the conditions on `Q = v^M + a_1 v^{M-1} + \dots + a_M`, with `u = iv`, for the XXX chain.

    They say that `\kappa\, Q(v + 1/2) P(v - 1/2) - Q(v - 1/2) P(v + 1/2) = v^L` has a polynomial
    solution `P`, where `\kappa` is the twist. The characteristic must be 0 or larger than `L + 1`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxx_equations
        sage: [ideal(xxx_equations(4, 2, QQ(twist))).vector_space_dimension() for twist in (1, 2)]
        [2, 6]
    """
    field = twist.parent()
    ring = weighted_ring(field, M)
    v = ring["v"].gen()
    Q = v.parent()([*reversed(ring.gens()), 1])
    above, below = v + ~field(2), v - ~field(2)
    # Without a twist the leading terms cancel: P is one degree higher, and Q itself is in the kernel.
    degree = L - M + (twist == 1)

    def column(k: int) -> dict[int, Any]:
        image = twist * Q(above) * below ** (degree - k) - Q(below) * above ** (degree - k)
        return {L - power: coefficient for power, coefficient in image.dict().items()}

    unknowns = [k for k in range(degree + 1) if twist != 1 or degree - k != M]
    return _eliminate_dual(ring, [1] + [0] * L, column, unknowns).equations


def xxx_eigenvalue(L: int, twist: Any, a: Sequence[Any]) -> list[Any]:
    r"""
    Return the coefficients in `v` of `\tau = ((v + 1/2)^L Q(v - 1) + \kappa\, (v - 1/2)^L Q(v + 1)) / Q(v)`.

    They come highest first, as do those of `Q` in ``a``.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxx_eigenvalue
        sage: xxx_eigenvalue(2, QQ(1), [QQ(1), QQ(0)])
        [2, 0, -3/2]
    """
    v, half = a[0].parent()["v"].gen(), ~twist.parent()(2)
    Q = v.parent()(a[::-1])
    tau, _ = ((v + half) ** L * Q(v - 1) + twist * (v - half) ** L * Q(v + 1)).quo_rem(Q)
    return [tau[power] for power in range(L, -1, -1)]


def xxz_eigenvalue(L: int, q: Any, rho: Any, a: Sequence[Any]) -> list[Any]:
    r"""
    Return the coefficients of `\tilde\tau` in the TQ relation (8.8), from `t^{2L}` down to `t^0`.

    ``a`` holds `a_0 = 1, a_1, \dots, a_M`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxz_eigenvalue
        sage: xxz_eigenvalue(1, QQ(2), QQ(3), [1])
        [19/3, -11/3]
    """
    M = len(a) - 1
    tau: list[Any] = []
    for r in range(L + 1):
        coefficient = 0
        for i in range(min(r, M) + 1):
            weight = rho * q ** (L - M - r + 3 * i) + q ** (M + r - 3 * i) / rho
            coefficient += (-1) ** (r - i) * comb(L, r - i) * weight * a[i]
            if i:
                coefficient -= a[i] * tau[r - i]
        tau.append(coefficient)
    return tau


def xxz_transfer(q: Any, tau: Sequence[Any]) -> Any:
    r"""
    Return the eigenvalue (8.10) of the loop model's transfer matrix, given :func:`xxz_eigenvalue`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxz_eigenvalue, xxz_transfer
        sage: xxz_transfer(QQ(2), xxz_eigenvalue(4, QQ(2), QQ(3), [1]))
        10/3
    """
    return sum((-1) ** r * coefficient for r, coefficient in enumerate(tau)) * (q + 1) ** (1 - len(tau))


def xxz_translation(q: Any, tau: Sequence[Any]) -> Any:
    r"""
    Return the eigenvalue `\rho\, e^{iP}` of the translation, given :func:`xxz_eigenvalue`.

    It is `\tilde\tau` at `t^2 = q`. Unlike the ratio (8.6), this is defined for singular solutions.

    EXAMPLES::

        sage: from sage_looppotts.bethe.wronskian import xxz_eigenvalue, xxz_translation
        sage: xxz_translation(QQ(2), xxz_eigenvalue(4, QQ(2), QQ(3), [1]))
        3
    """
    return sum(q**-r * coefficient for r, coefficient in enumerate(tau)) * (q - ~q) ** (1 - len(tau))
