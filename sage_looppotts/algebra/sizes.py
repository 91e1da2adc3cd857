"""Refusals of what cannot fit in memory, before the work starts."""

from collections.abc import Callable
from math import log10
from typing import Any

from sage.all import ZZ, dumps

from .._memory import memory_left

MOST_DENSE_ROWS = 8192
MOST_LISTED = 10**6

#: A small scalar with its place in a matrix or a dictionary.
SCALAR_BYTES = 100

_UNCHECKED_BYTES = 10**7
_UNCHECKED_EXPONENT = 256


def roughly(count: Any) -> str:
    r"""
    Return a count for a message.

    EXAMPLES::

        sage: from sage_looppotts.algebra.sizes import roughly
        sage: roughly(924), roughly(2^100)
        ('924', 'about 10^30')
    """
    return str(count) if count < 10**12 else f"about 10^{int(ZZ(count).nbits() * log10(2))}"


def require_memory(size: Any, what: str, advice: str) -> None:
    r"""
    Raise ``ValueError`` unless the process may take ``size`` more bytes.

    EXAMPLES::

        sage: from sage_looppotts.algebra.sizes import require_memory
        sage: require_memory(10^15, 'the matrix', 'take a smaller L')
        Traceback (most recent call last):
        ...
        ValueError: the matrix needs 1000000000 MB of memory, and at most ... MB are left; take a smaller L
    """
    if size > _UNCHECKED_BYTES and size > (left := memory_left()):
        raise ValueError(
            f"{what} needs {roughly(size // 10**6)} MB of memory, and at most {left // 10**6} MB are left; {advice}"
        )


def require_rows(rows: Any, what: str, advice: str) -> None:
    r"""
    Raise ``ValueError`` if a dense square matrix would have too many ``rows``.

    EXAMPLES::

        sage: from sage_looppotts.algebra.sizes import require_rows
        sage: require_rows(10^4, 'the radical', 'take a smaller L')
        Traceback (most recent call last):
        ...
        ValueError: the radical needs a dense matrix of 10000 rows, and one may have at most 8192; take a smaller L
    """
    if rows > MOST_DENSE_ROWS:
        raise ValueError(
            f"{what} needs a dense matrix of {roughly(rows)} rows, and one may have at most {MOST_DENSE_ROWS}; {advice}"
        )


def checked_power(base: Any, exponent: int, small_power: Callable[[Any, int], Any] = pow) -> Any:
    r"""
    Return a power, by squaring. It is refused once the growth of the squares shows that it cannot fit.

    EXAMPLES::

        sage: from sage_looppotts.algebra.sizes import checked_power
        sage: checked_power(-1, 10^30 + 1)
        -1
        sage: checked_power(2, 10^30)
        Traceback (most recent call last):
        ...
        ValueError: the power 1000000000000000000000000000000 needs about 10^23 MB of memory, ...
    """
    if exponent <= _UNCHECKED_EXPONENT:
        return small_power(base, exponent)
    result, square, rest, size = base.parent().one(), base, int(exponent), len(dumps(base, compress=False))
    while rest > 1:
        result = result * square if rest % 2 else result
        square, rest = square * square, rest // 2
        before, size = size, len(dumps(square, compress=False))
        # A size that grows as a power of the exponent is multiplied by 2, 4 or 8 with each square.
        degree = (size * 9 // (8 * before)).bit_length() - 1
        if degree > 0 and size > 10**4:
            require_memory(size * rest**degree, f"the power {ZZ(exponent)}", "work over a finite field or in floats")
    return result * square
