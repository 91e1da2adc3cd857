"""Checks of user input that every part of the package shares."""

import operator
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from sage.all import QQ, ZZ
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, Matrix, Vector


def integer(name: str, value: Any, minimum: int | None = None) -> int:
    r"""
    Return ``value``, a Python or Sage integer of at least ``minimum``, as an ``int``.

    EXAMPLES::

        sage: from sage_looppotts._checks import integer
        sage: integer('L', 4, 1)
        4
        sage: integer('L', 0, 1)
        Traceback (most recent call last):
        ...
        ValueError: L must be at least 1, not 0
        sage: integer('N', 5/2)
        Traceback (most recent call last):
        ...
        TypeError: N must be an integer, not 5/2
    """
    try:
        # Residue classes have an index too, but are no integers.
        if isinstance(value, bool) or (isinstance(value, Element) and value.parent() not in (ZZ, QQ)):
            raise TypeError
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if minimum is not None and result < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {ZZ(result)!s}")
    return int(result)


def ring_element(name: str, value: Any) -> Any:
    r"""
    Return ``value`` as an element of a commutative Sage ring; Python's numbers are converted.

    EXAMPLES::

        sage: from fractions import Fraction
        sage: from sage_looppotts._checks import ring_element
        sage: ring_element('m', Fraction(1r, 2r)).parent()
        Rational Field
        sage: ring_element('m', 'two')
        Traceback (most recent call last):
        ...
        TypeError: m must be a number or an element of a commutative ring, not 'two'
    """
    element = QQ((value.numerator, value.denominator)) if isinstance(value, Fraction) else value
    element = py_scalar_to_element(element)
    if isinstance(element, Element) and not isinstance(value, bool | Matrix | Vector):
        is_commutative = getattr(element.parent(), "is_commutative", None)
        if hasattr(element.parent(), "zero") and is_commutative is not None and is_commutative():
            return element
    raise TypeError(f"{name} must be a number or an element of a commutative ring, not {value!r}")


def choice(name: str, value: Any, known: Collection[str]) -> str:
    r"""
    Return ``value`` if it is one of the strings ``known``.

    EXAMPLES::

        sage: from sage_looppotts._checks import choice
        sage: choice('lattice', 'kagome', ['axial', 'tilted'])
        Traceback (most recent call last):
        ...
        ValueError: lattice must be one of 'axial', 'tilted', not 'kagome'
    """
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}")
    return value
