"""What the loop and Potts models check before they look for zeros or curves."""

from typing import Any

from sage.all import CDF, ZZ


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


def require_moderate_real(n: Any) -> None:
    """Raise ``ValueError`` unless the non-contractible weight ``n`` is one for which curves can be traced."""
    try:
        is_real = not isinstance(n, str) and n.parent().characteristic() == 0 and CDF(n).imag() == 0
    except (TypeError, ValueError):
        is_real = False
    if not is_real or abs(CDF(n)) > 1000:
        raise ValueError(
            f"noncontractible_weight must be None or a real number between -1000 and 1000 to find curves, not {n!r}"
        )
