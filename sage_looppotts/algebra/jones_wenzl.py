r"""
Jones-Wenzl projectors.

The projector on `k` sites has coefficients in `\QQ(m)`, whose denominators divide the quantum binomials of `k`. It
exists at a value of `m` if and only if none of those vanishes there, even where the usual recursion divides by zero.
"""

from functools import cache
from typing import Any

from sage.all import SR, ZZ, catalan_number, prod

from .._parameters import algebraic, exact
from .combinations import collect
from .scalars import into, is_unit
from .sizes import SCALAR_BYTES, require_memory
from .tangles import Tangle, generator, shift, stack

MOST_PROJECTED_SITES = 12


def _quantum_numbers(k: int) -> list:
    """Return `[0] = 0`, `[1] = 1`, `[2] = m`, and so on to `[k]`."""
    m = ZZ["m"].gen()
    numbers = [0 * m, m**0]
    while len(numbers) <= k:
        numbers.append(m * numbers[-1] - numbers[-2])
    return numbers


def _numerators(k: int) -> dict[Tangle, Any]:
    """Return `[k]!` times the projector on `k` sites."""
    numbers, terms = _quantum_numbers(k), {shift(1, 0): ZZ["m"].one()}
    for n in range(2, k + 1):
        # The next projector is the last one times the sum of (-1)^(n-i) [i]/[n] e_(n-1) ... e_i. No loop is closed.
        words = [shift(n, 0)]
        for i in range(n - 1, 0, -1):
            words.append(stack(words[-1], generator(n, i))[0])
        weights = [(-1) ** length * numbers[n - length] for length in range(n)]
        wider = ((Tangle(tangle.top + "|", tangle.bottom + "|"), c) for tangle, c in terms.items())
        terms = collect(
            (stack(tangle, word)[0], c * weight) for tangle, c in wider for word, weight in zip(words, weights)
        )
    return terms


def jones_wenzl(algebra: Any, k: int) -> Any:
    r"""
    Return the projector on the first ``k`` sites, over the fraction field if it has denominators.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: from sage_looppotts.algebra.jones_wenzl import jones_wenzl
        sage: jones_wenzl(AffineTemperleyLiebAlgebra(2, 3), 2)
        -1/3*D[() / ()] + D[|| / ||]
    """
    if k > MOST_PROJECTED_SITES:
        raise ValueError(f"k must be at most {MOST_PROJECTED_SITES}, as the terms grow like 4^k, not {k}")
    require_memory(catalan_number(k) * (20 * SCALAR_BYTES + 2 * algebra._L), "the projector", "take a smaller k")
    ring, m, numbers = algebra.base_ring(), exact(algebra._m), _quantum_numbers(k)
    point = algebraic(m)
    factorials = [prod(numbers[1 : n + 1], numbers[1]) for n in range(k + 1)]
    binomials = [m.parent()((factorials[k] // factorials[i] // factorials[k - i])(m)) for i in range(k + 1)]
    if any(map(_vanishes, binomials)):
        first = next((n for n in range(2, k + 1) if _vanishes(numbers[n](point))), k)
        raise ValueError(
            f"the Jones-Wenzl projector for k = {k} does not exist at m = {algebra._m}: the quantum number"
            f" [{first}] = {numbers[first]} vanishes there; the projectors for k < {first} exist"
        )
    if not ring.is_field() and not all(map(is_unit, binomials)):
        if not ring.is_integral_domain():
            raise ValueError(f"the Jones-Wenzl projector for k = {k} needs inverses that {ring} lacks; use a field")
        ring = ring.fraction_field()

    @cache
    def value(numerator: Any) -> Any:
        fraction = numerator / factorials[k]
        top, bottom = (m.parent()(part(m)) for part in (fraction.numerator(), fraction.denominator()))
        return into(ring, top * ~bottom)

    rest = "|" * (algebra._L - max(k, 1))
    terms = ((Tangle(tangle.top + rest, tangle.bottom + rest), value(c)) for tangle, c in _numerators(k).items())
    return algebra.change_ring(ring)._from_terms(terms)


def _vanishes(value: Any) -> bool:
    if value.parent() is SR:
        return bool(algebraic(value) == 0)
    return value.contains_zero() if hasattr(value, "contains_zero") else not value
