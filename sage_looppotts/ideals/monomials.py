"""Monomials as tuples of exponents."""

from numbers import Integral
from typing import Any

Monomial = tuple[int, ...]


def terms(polynomial: Any) -> dict[Monomial, Any]:
    r"""
    Return the coefficients of a polynomial, by monomial.

    EXAMPLES::

        sage: from sage_looppotts.ideals.monomials import terms
        sage: x, y = QQ['x, y'].gens()
        sage: terms(3*x*y^2)
        {(1, 2): 3}
    """
    items = polynomial.dict().items()
    return {(int(key),) if isinstance(key, Integral) else tuple(key): coefficient for key, coefficient in items}


def times(monomial: Monomial, i: int, exponent: int = 1) -> Monomial:
    r"""
    Return the product of a monomial and a power of variable ``i``.

    EXAMPLES::

        sage: from sage_looppotts.ideals.monomials import times
        sage: times((1, 2), 1, -1)
        (1, 1)
    """
    return (*monomial[:i], monomial[i] + exponent, *monomial[i + 1 :])


def divides(divisor: Monomial, monomial: Monomial) -> bool:
    r"""
    Return whether one monomial divides another.

    EXAMPLES::

        sage: from sage_looppotts.ideals.monomials import divides
        sage: divides((1, 0), (1, 2)), divides((2, 0), (1, 2))
        (True, False)
    """
    return all(a <= b for a, b in zip(divisor, monomial))


def weighted_degree(monomial: Monomial) -> int:
    r"""
    Return the degree of a monomial in `a_1, a_2, \dots`, where `a_i` has degree `i`.

    EXAMPLES::

        sage: from sage_looppotts.ideals.monomials import weighted_degree
        sage: weighted_degree((2, 0, 1))
        5
    """
    return sum(weight * exponent for weight, exponent in enumerate(monomial, 1))


def has_global_order(ring: Any) -> bool:
    r"""
    Return whether every variable is larger than 1; older versions of Sage misjudge some orders.

    EXAMPLES::

        sage: from sage_looppotts.ideals.monomials import has_global_order
        sage: [has_global_order(PolynomialRing(QQ, 'x, y', order=order)) for order in ('invlex', 'neglex')]
        [True, False]
    """
    return all((x + 1).lm() == x for x in ring.gens())
