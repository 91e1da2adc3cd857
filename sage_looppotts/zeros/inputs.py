"""Checks of the input to the functions of this subpackage."""

import reprlib
from typing import Any

from sage.all import ZZ
from sage.rings.complex_arb import ComplexBall

from .._checks import integer
from ..modular.estimate import require_memory

LARGEST_PRECISION = 10**6

# The work grows with the cube of the degree, and takes days at this one.
LARGEST_DEGREE = 10**5


def checked_precision(prec: Any) -> int:
    r"""
    Return ``prec`` as an ``int``, if it is a number of bits that can be asked for.

    EXAMPLES::

        sage: from sage_looppotts.zeros.inputs import checked_precision
        sage: checked_precision(10^9)
        Traceback (most recent call last):
        ...
        ValueError: prec must be at most 1000000 bits, not 1000000000
    """
    bits = integer("prec", prec, 1)
    if bits > LARGEST_PRECISION:
        raise ValueError(f"prec must be at most {LARGEST_PRECISION} bits, not {ZZ(bits)}")
    return bits


def require_room(what: str, count: Any, prec: int) -> None:
    r"""
    Raise ``ValueError`` unless ``count`` nonzero zeros of the polynomial ``what`` can be found to ``prec`` bits.

    EXAMPLES::

        sage: from sage_looppotts.zeros.inputs import require_room
        sage: require_room('f', 10^6, 53)
        Traceback (most recent call last):
        ...
        ValueError: f is too large: it has 1000000 zeros, and at most 100000 can be found
    """
    if count > LARGEST_DEGREE:
        raise ValueError(f"{what} is too large: it has {ZZ(count)} zeros, and at most {LARGEST_DEGREE} can be found")
    # A zero is held a few times over, with the points and steps that led to it.
    require_memory(f"the list of {count} zeros to prec = {prec} bits", int(count) * (4000 + 2 * prec))


def zero_pairs(zeros: Any) -> list[tuple[Any, int]]:
    r"""
    Return ``zeros`` as a list, if it holds pairs of a complex ball and a multiplicity.

    EXAMPLES::

        sage: from sage_looppotts.zeros.inputs import zero_pairs
        sage: zero_pairs([1, 2])
        Traceback (most recent call last):
        ...
        TypeError: zeros must be a list of pairs (ball, multiplicity), as model.zeros(N) returns, not [1, 2]
    """
    try:
        pairs = [(z, integer("multiplicity", e)) for z, e in zeros]
        if all(isinstance(z, ComplexBall) for z, _ in pairs):
            return pairs
    except (TypeError, ValueError):
        pass
    raise TypeError(
        f"zeros must be a list of pairs (ball, multiplicity), as model.zeros(N) returns, not {reprlib.repr(zeros)}"
    )
