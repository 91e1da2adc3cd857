r"""
One sector of the XXZ chain at one point of a prime field: the unit of work of the Bethe route.

Arguments and results are Python integers. The prime `p` is below `2^{29}`, and `m = -q - 1/q`.
"""

from collections.abc import Sequence
from typing import Any

from sage.all import GF

from ..ideals.graded_quotient import PRIME_BOUND, GradedQuotient
from .wronskian import (
    gap,
    has_small_order,
    weighted_ring,
    xxz_eigenvalue,
    xxz_equations,
    xxz_transfer,
    xxz_translation,
)


class UnluckyPoint(ArithmeticError):
    r"""
    The Q-system degenerates at this point of this field, so another must be tried.

    EXAMPLES::

        sage: from sage_looppotts.bethe.finite_field import power_trace
        sage: power_trace(4, 2, 10007, 5, 25, 2)
        Traceback (most recent call last):
        ...
        UnluckyPoint: rho = 25 is resonant for q = 5 modulo 10007
    """


def _sector(L: int, M: int, p: int, q: int, rho: int, quotient: bool) -> tuple[GradedQuotient, Any, Any]:
    """Return the quotient ring, and the eigenvalues of the transfer matrix and the translation in it."""
    if p >= PRIME_BOUND:
        raise ValueError(f"p must be below 2^29, not {p}")
    if quotient and (L != 2 * M or (rho + q) % p):
        raise ValueError(f"quotient needs L = 2M and rho = -q, not L = {L}, M = {M}, q = {q}, rho = {rho}")
    field = GF(p)
    anisotropy, twist = field(q), field(rho)
    if not anisotropy or not twist or has_small_order(anisotropy, L):
        raise UnluckyPoint(f"q = {q}, rho = {rho} is degenerate modulo {p}")
    k = gap(L, M, anisotropy, twist**2)
    if not quotient and k is not None and not 0 <= k <= L - 2 * M:
        raise UnluckyPoint(f"rho = {rho} is resonant for q = {q} modulo {p}")

    # The one state without magnons is the point a_1 = 0.
    equations = xxz_equations(L, M, anisotropy, twist**2) if M else weighted_ring(field, 1).gens()
    try:
        ring = GradedQuotient(equations)
    except ArithmeticError as error:
        raise UnluckyPoint(f"at q = {q}, rho = {rho} modulo {p}, {error}") from None
    polynomials = equations[0].parent()
    tau = xxz_eigenvalue(L, anisotropy, twist, [polynomials.one(), *polynomials.gens()[:M]])
    return ring, xxz_transfer(anisotropy, tau), xxz_translation(anisotropy, tau)


def power_trace(L: int, M: int, p: int, q: int, rho: int, N: int, quotient: bool = False) -> int:
    r"""
    Return `\operatorname{tr} T^N` on the quotient ring, which is the trace on `W_{L/2-M}(\rho)`.

    With ``quotient``, for `L = 2M` and `\rho = -q`, it is the trace on the simple quotient of that module.

    EXAMPLES::

        sage: from sage_looppotts.bethe.finite_field import power_trace
        sage: p, q = 10007, 5
        sage: m = -q - 1/GF(p)(q)
        sage: power_trace(2, 1, p, q, p - q, 3, quotient=True) == (2*m + 2)^3
        True
        sage: power_trace(2, 1, p, q, 1, 3) == (m + 4)^3 + (-m)^3
        True
    """
    ring, transfer, _ = _sector(L, M, p, q, rho, quotient)
    return ring.power_trace(transfer, N)


def _from_power_sums(sums: Sequence[int], p: int) -> list[int]:
    """Return the monic polynomial whose roots have these power sums, by Newton's identities."""
    coefficients = [1]
    for k in range(1, len(sums)):
        total = sum(c * s for c, s in zip(coefficients, sums[k:0:-1]))
        coefficients.append(-total * pow(k, -1, p) % p)
    return coefficients[::-1]


def block_polynomials(
    L: int, M: int, p: int, q: int, rho: int, shifts: Sequence[int], quotient: bool = False
) -> list[list[int]]:
    r"""
    Return the characteristic polynomial of `T`, lowest power first, on each eigenspace of the translation.

    The eigenvalues are listed in ``shifts``. They are `L`-th roots of unity, and `\rho^{L-2M} = 1`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.finite_field import block_polynomials
        sage: p, q = 10007, 5
        sage: m = -q - 1/GF(p)(q)
        sage: block_polynomials(2, 1, p, q, p - q, [1, p - 1], quotient=True) == [[-2*m - 2, 1], [1]]
        True
    """
    L, p = int(L), int(p)
    if pow(rho, L - 2 * M, p) != 1 or any(pow(u, L, p) != 1 for u in shifts):
        raise ValueError(f"rho^(L - 2M) and each shift^L must be 1 modulo {p}: rho = {rho}, shifts = {shifts}")
    if not shifts:
        return []
    ring, transfer, translation = _sector(L, M, p, q, rho, quotient)
    if p <= max(L, ring.dimension):
        raise UnluckyPoint(f"the prime {p} is too small for a ring of dimension {ring.dimension}")
    projectors = [[pow(L * int(u) ** k, -1, p) for k in range(L)] for u in shifts]
    return [_from_power_sums(sums, p) for sums in ring.block_power_sums(transfer, translation, projectors)]
