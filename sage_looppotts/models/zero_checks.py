"""What the models check before they look for zeros or curves."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from sage.all import CBF, QQ, RR, SR, ZZ, PolynomialRing, RealField

from .._parameters import characteristic, common_ring, exact, inexact_field, names_in, rational, rounded

LARGEST_WEIGHT = 1000

_KEYWORDS_OF_ZEROS = ("prec", "threads", "executor", "checkpoint", "progress")


def require_nonzero(L: int, N: int, n: Any) -> None:
    r"""
    Raise ``ValueError`` if every configuration has a non-contractible loop and its weight ``n`` is 0.

    EXAMPLES::

        sage: from sage_looppotts.models.zero_checks import require_nonzero
        sage: require_nonzero(4, 3, 0)
        Traceback (most recent call last):
        ...
        ValueError: the partition function is identically 0 with noncontractible_weight=0 and N = 3,
        because an odd side forces a non-contractible loop; take L and N even
    """
    if n == 0 and (L % 2 or N % 2):
        side = f"L = {L}" if L % 2 else f"N = {ZZ(N)}"
        raise ValueError(
            f"the partition function is identically 0 with noncontractible_weight=0 and {side},"
            " because an odd side forces a non-contractible loop; take L and N even"
        )


def rational_polynomial(n: Any) -> Any:
    r"""
    Return the non-contractible weight ``n`` in `\QQ[m]`, exactly, or raise ``ValueError``.

    EXAMPLES::

        sage: from sage_looppotts.models.zero_checks import rational_polynomial
        sage: rational_polynomial(0.25), rational_polynomial(var('m')^2 - 0.5)
        (1/4, m^2 - 1/2)
    """
    ring = PolynomialRing(QQ, "m")
    if not isinstance(n, str):
        if (constant := rational(n)) is not None:
            return ring(constant)
        if names_in(n) == {"m"} and not characteristic(n.parent()) and inexact_field({"n": exact(n)}) is None:
            with suppress(ArithmeticError, TypeError, ValueError):
                if n.parent() is SR or exact(n).parent().is_exact():
                    return ring(exact(n))
    raise ValueError(
        "noncontractible_weight must be None, a rational number, a real float or a polynomial in m with such"
        f" coefficients to find zeros, not {n!r}"
    )


def real_weight(n: Any) -> Any:
    """Return the non-contractible weight ``n`` as a rational, if it is a real number for which doubles serve."""
    value = None if isinstance(n, str) else rational(n)
    if value is None and not isinstance(n, str) and not characteristic(n.parent()):
        with suppress(TypeError, ValueError):
            common_ring({"n": n, "a float": RR.one()})  # which refuses a number field with no embedding
            value = rounded(exact(n), RealField(200)).exact_rational()
    if value is None or abs(value) > LARGEST_WEIGHT:
        raise ValueError(
            f"noncontractible_weight must be None or a real number between -{LARGEST_WEIGHT} and {LARGEST_WEIGHT}"
            f" to find curves, not {n!r}"
        )
    return value


def plotted(zeros: Callable[..., Any], variable: str, keywords: Mapping[str, Any]) -> Any:
    """Return the picture of what ``zeros`` returns, which takes those of the keywords that are its own."""
    from ..zeros import plot_zeros

    style = {name: value for name, value in keywords.items() if name not in _KEYWORDS_OF_ZEROS}
    if style:  # Sage reads it only when it draws, which would be after the work
        plot_zeros([(CBF(0), 1)], **style).matplotlib()
    found = zeros(**{name: value for name, value in keywords.items() if name in _KEYWORDS_OF_ZEROS})
    return plot_zeros(found, **{"variable": variable, **style})
