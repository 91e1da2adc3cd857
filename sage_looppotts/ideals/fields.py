r"""
The fields over which ideals are solved, and their reductions to finite fields.

Each is a field of constants, which is finite, `\mathbb Q` or an absolute number field, or the field of
rational functions over one.
"""

import random
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sage.all import (
    GF,
    QQ,
    PolynomialRing,
    lcm,
    previous_prime,
    prod,
)
from sage.rings.fraction_field import FractionField_generic

from .monomials import terms

Map = Callable[[Any], Any]

# Sage has fast matrices, and Singular its fastest arithmetic, modulo primes below this.
_SMALL_PRIME_BOUND = 2**23


def variables(field: Any) -> tuple[str, ...]:
    r"""
    Return the names of the variables of a field of rational functions; other fields have none.

    EXAMPLES::

        sage: from sage_looppotts.ideals.fields import variables
        sage: variables(QQ['q, rho'].fraction_field()), variables(CyclotomicField(3))
        (('q', 'rho'), ())
    """
    return field.variable_names() if isinstance(field, FractionField_generic) else ()


def constants(field: Any) -> Any:
    r"""
    Return the field of constants.

    EXAMPLES::

        sage: from sage_looppotts.ideals.fields import constants
        sage: constants(QQ['q'].fraction_field())
        Rational Field
    """
    return field.base_ring() if variables(field) else field


def function_field(base: Any, names: Any) -> Any:
    r"""
    Return the field of rational functions in these names, of which there may be none.

    EXAMPLES::

        sage: from sage_looppotts.ideals.fields import function_field
        sage: function_field(QQ, ['q']) is QQ['q'].fraction_field(), function_field(QQ, [])
        (True, Rational Field)
    """
    return PolynomialRing(base, list(names)).fraction_field() if names else base


def substitute(element: Any, coefficient_map: Map, values: Any) -> Any:
    r"""
    Map the coefficients of a rational function, and put ``values`` for its variables.

    EXAMPLES::

        sage: from sage_looppotts.ideals.fields import substitute
        sage: q = polygen(QQ, 'q')
        sage: substitute(1/(2*q + 1), GF(7), [GF(7)(1)])
        5
    """

    def image(polynomial: Any) -> Any:
        products = (coefficient_map(c) * prod(map(pow, values, m)) for m, c in terms(polynomial).items())
        return sum(products, 0 * values[0])

    return image(element.numerator()) / image(element.denominator())


def common_denominator(elements: list[Any]) -> Any:
    r"""
    Return the least common denominator; over `\mathbb Q(x, \dots)`, the one in `\mathbb Z[x, \dots]`.

    EXAMPLES::

        sage: from sage_looppotts.ideals.fields import common_denominator
        sage: q = polygen(QQ, 'q')
        sage: common_denominator([1/(2*q + 1), 1/(3*q)])
        6*q^2 + 3*q
    """
    field = elements[0].parent()
    multiple, numbers = field.one(), elements
    if variables(field):
        denominator = lcm([element.denominator() for element in elements])
        denominator *= ~denominator.coefficients()[0 if denominator.parent().ngens() > 1 else -1]
        multiple = field(denominator)
        numbers = [c for element in elements for c in denominator.parent()(element * multiple).coefficients()]
    return multiple if field.characteristic() else multiple * lcm([c.denominator() for c in numbers])


def _constant_reductions(field: Any) -> Iterator[tuple[Any, Map]]:
    p = _SMALL_PRIME_BOUND
    while True:
        p = previous_prime(p)
        residues = GF(p)
        if field.is_finite():
            yield field, field
        elif field is QQ:
            yield residues, residues
        elif field.polynomial().monic().denominator() % p:
            for root in field.polynomial().monic().change_ring(residues).roots(multiplicities=False)[:1]:
                yield residues, _evaluation(root)


def _evaluation(root: Any) -> Map:
    return lambda element: root.parent()["x"](element.list())(root)


def reductions(field: Any, attempts: int = 4) -> Iterator[tuple[Any, Map]]:
    r"""
    Yield a few finite fields, each with a map from ``field`` that raises ``ZeroDivisionError`` at its poles.

    EXAMPLES::

        sage: from sage_looppotts.ideals.fields import reductions
        sage: residues, reduce = next(reductions(CyclotomicField(3)))
        sage: reduce(CyclotomicField(3).gen()).multiplicative_order()
        3
    """
    generator = random.Random(0)
    for _, (residues, reduce) in zip(range(attempts), _constant_reductions(constants(field))):
        if not variables(field):
            yield residues, reduce
        else:
            point = [residues(generator.randrange(2**64)) for _ in variables(field)]
            yield residues, partial(substitute, coefficient_map=reduce, values=point)
