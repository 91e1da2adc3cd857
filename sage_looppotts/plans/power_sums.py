"""Sums of powers of the roots of polynomials over `\\QQ[m]`, exactly."""

from collections.abc import Iterable, Sequence
from typing import Any

from sage.all import QQ, ZZ, FiniteFields, PolynomialRing, lcm, pari
from sage.rings import abc

from ..modular.driver import solve
from ..modular.estimate import extra_memory, require_memory
from ..modular.options import Options, options
from ..transfer.jobs import PowerSumJob, RootSum
from .problem import require_reachable

_STEPS = 8  # the bound on the roots is a whole number of eighths of a bit


def _root_bits(lower: Sequence[Sequence[int]]) -> int:
    """Return `b` such that for `|m| = 1` no root is larger than `2^{b / 8}`, by Cauchy's bound."""
    sizes = [sum(map(abs, c)) for c in lower]

    def is_bound(b: int) -> bool:
        radius = ZZ(2**b).nth_root(_STEPS, truncate_mode=True)[0]
        return radius ** len(sizes) >= sum(size * radius**k for k, size in enumerate(sizes))

    b = max(_STEPS * (size.bit_length() - 1) // (len(sizes) - k) for k, size in enumerate(sizes))
    b = max(b, 0)
    while not is_bound(b):
        b += 1
    return b


def power_sum_polynomial(terms: Iterable[tuple[Any, Any]], N: int, how: Options | None = None) -> Any:
    r"""
    Return the sum, over the pairs ``(amplitude, f)``, of the amplitude times the ``N``-th powers of the roots of `f`.

    The amplitudes lie in `\QQ[m]`, each `f` is monic over that ring, and `N \ge 1`. The result is in `\ZZ[m]`
    if it can be.

    EXAMPLES::

        sage: from sage_looppotts.plans.power_sums import power_sum_polynomial
        sage: m = polygen(QQ, 'm'); x = polygen(m.parent(), 'x')
        sage: power_sum_polynomial([(1, x^2 - m*x + 1), (m/2, x + 1/2)], 3)
        m^3 - 49/16*m
    """
    N, ring, how = int(N), PolynomialRing(QQ, "m"), how or options()
    require_reachable(f"N = {ZZ(N)!s}", 0, N)
    pairs = [(ring(amplitude), [ring(c) for c in f]) for amplitude, f in terms if f.degree() > 0]
    # Scale the roots and the amplitudes to integers, and merge polynomials whose roots are equal or opposite.
    root_scale = lcm([c.denominator() for _, f in pairs for c in f])
    scale = lcm([amplitude.denominator() for amplitude, _ in pairs])
    merged: dict[tuple[tuple[int, ...], ...], Any] = {}
    for amplitude, f in pairs:
        lower, sign = min(
            (tuple(tuple(map(int, c * (sign * root_scale) ** (len(f) - 1 - k))) for k, c in enumerate(f[:-1])), sign)
            for sign in (1, -1)
        )
        merged[lower] = merged.get(lower, 0) + sign**N * scale * amplitude
    sums = [RootSum(tuple(map(int, amplitude)), lower) for lower, amplitude in merged.items() if amplitude]
    if not sums:
        return ZZ["m"].zero()

    degree = max(len(a) - 1 + max(N * max(len(c) - 1, 0) // (len(f) - k) for k, c in enumerate(f)) for a, f in sums)
    # No coefficient is larger than the sum is on the circle |m| = 1.
    count = (degree + 1) * sum(sum(map(abs, a)) * len(f) for a, f in sums)
    bits = count.bit_length() + -(-N * max(_root_bits(f) for _, f in sums) // _STEPS)
    job = PowerSumJob(axes=(), bits=bits, width=degree + 1, sums=tuple(sums), power=N)
    require_memory(f"N = {N}", extra_memory(job, how.threads))
    total, denominator = ZZ["m"](solve(job, how)), scale * root_scale**N
    return total // denominator if total.content() % denominator == 0 else ring(total) / denominator


def has_power_sums(ring: Any) -> bool:
    """Return whether :func:`power_sum_at` takes a value in this ring."""
    return ring in FiniteFields() or isinstance(ring, abc.IntegerModRing)


def power_sum_at(terms: Sequence[tuple[Any, Any]], N: int, m: Any) -> Any:
    r"""
    Return the value of :func:`power_sum_polynomial`, which must lie in `\ZZ[m]`, at ``m`` in a finite ring.

    EXAMPLES::

        sage: from sage_looppotts.plans.power_sums import power_sum_at
        sage: m = polygen(ZZ, 'm'); x = polygen(m.parent(), 'x')
        sage: power_sum_at([(m/2, x - m), (m/2, x - 1)], 10^18, mod(3, 4))
        3
        sage: power_sum_at([(m/2, x - m), (m/2, x - m - 2)], 10^18, GF(4, 'g').gen())
        g + 1
    """
    ring, scale = m.parent(), lcm([amplitude.denominator() for amplitude, _ in terms])
    # The amplitudes' denominator may divide the characteristic, so m is lifted to a ring of `scale` times that.
    one, is_residue = pari.Mod(1, ring.characteristic() * scale), isinstance(ring, abc.IntegerModRing)
    if is_residue:
        lifted = one * m.lift()
    else:
        lifted = pari.Mod(*(one * pari.Polrev([ZZ(c) for c in f], "y") for f in (m.polynomial(), ring.modulus())))

    def value(f: Any) -> Any:
        return pari.Polrev([ZZ(c) for c in f], "z").subst("z", lifted) * lifted**0

    total = 0 * lifted
    for amplitude, f in terms:
        g = pari.Polrev([value(c) for c in f])
        # The trace of x^N modulo g is the top coefficient of x^N g' modulo g.
        remainder = (pari.Mod(pari.Pol([lifted**0, 0]), g) ** N * g.deriv("x")).lift("x")
        total += value(scale * amplitude) * remainder.polcoef(f.degree() - 1, "x")
    digits = [ZZ(c) // scale for c in total.liftall().Vecrev()]
    return ring(ZZ["y"](digits)(ring.gen()))
