"""The sizes past which a Q-system is refused, because the computation would not end."""

from math import comb
from typing import Any

from sage.all import QQ, ZZ

from .._checks import integer
from .._memory import memory_left
from ..ideals.fields import variables

MAX_LENGTH = 100
MAX_GROUND_STATE_LENGTH = 2000
_MOST_STATES = 50000
_MAX_PRECISION = 10**6

# Each task has a bound over a finite field, over QQ, over a number field, with one variable, with more.
_BOUNDS = {
    "counting the solutions": (1716, 1716, 1716, 924, 924),
    "the zero-remainder conditions": (924, 924, 924, 252, 70),
    "the quotient ring": (924, 252, 126, 70, 35),
    "the ideal of a family": (924, 252, 252, 70, 35),
    "solving without the Wronskian, as at this root of unity,": (252, 70, 70, 20, 20),
}


def precision(prec: Any) -> int:
    """Return the number of bits that the caller asks for."""
    prec = integer("prec", prec, 2)
    if prec > _MAX_PRECISION:
        raise ValueError(f"prec must be at most {_MAX_PRECISION}, not {ZZ(prec)}")
    return prec


def check_states(L: int, M: int, prec: int) -> None:
    """Raise ``ValueError`` if there are too many states to list."""
    if comb(L, M) > _MOST_STATES:
        raise ValueError(
            f"the limit for states() is {_MOST_STATES} states, and L = {L}, M = {M} has {comb(L, M)};"
            " take a smaller L or M, or call ground_state()"
        )
    # A root is held rounded, unrounded and in a polynomial, and may be on its way from another process.
    if comb(L, M) * (M + 3) * (1500 + 2 * prec) > memory_left():
        raise ValueError(f"{comb(L, M)} states with prec = {prec} do not fit in memory; take a smaller L, M or prec")


def check_size(task: str, size: int, field: Any) -> None:
    r"""
    Raise ``ValueError`` if ``task`` is hopeless for a system of ``size`` states over ``field``.

    EXAMPLES::

        sage: from sage_looppotts.bethe.limits import check_size
        sage: check_size('the quotient ring', 924, QQ)
        Traceback (most recent call last):
        ...
        ValueError: the limit for the quotient ring is 252 states over Rational Field, and this system
        has 924; take a smaller L or M, or parameters in a prime field, where the limit is 924
    """
    if variables(field):
        kind = 2 + min(len(variables(field)), 2)
    else:
        kind = 0 if field.is_finite() else 1 if field is QQ else 2
    bounds = _BOUNDS[task]
    if size > bounds[kind]:
        other = f", or parameters in a prime field, where the limit is {bounds[0]}" if size <= bounds[0] else ""
        raise ValueError(
            f"the limit for {task} is {bounds[kind]} states over {field}, and this system has {size};"
            f" take a smaller L or M{other}"
        )
