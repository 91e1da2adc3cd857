"""Rings that hold the parameters of an algebra and its modules."""

from itertools import count
from typing import Any

from sage.all import QQ, ZZ, ComplexField, PolynomialRing, QQbar, Sequence
from sage.rings import abc
from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.infinity import InfinityElement
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import coercion_model

from .._checks import ring_element

FLOATING_FIELDS = (abc.RealField, abc.RealDoubleField, abc.ComplexField, abc.ComplexDoubleField)


def scalar(name: str, value: Any) -> Any:
    r"""
    Return ``value`` as a finite element of a commutative Sage ring.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import scalar
        sage: scalar('m', float('nan'))
        Traceback (most recent call last):
        ...
        ValueError: m must be finite, not nan
    """
    element = ring_element(name, value)
    floating = isinstance(element.parent(), FLOATING_FIELDS)
    if isinstance(element, InfinityElement) or (floating and complex(element - element) != 0):
        raise ValueError(f"{name} must be finite, not {value}")
    return element


def scalar_in(name: str, value: Any, ring: Any) -> Any:
    r"""
    Return ``value`` as an element of ``ring``.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import scalar_in
        sage: scalar_in('a', 1/2, ZZ)
        Traceback (most recent call last):
        ...
        TypeError: a must lie in Integer Ring, and 1/2 does not; give m in a ring that holds it
    """
    element = scalar(name, value)
    # Conversion alone would also rename variables.
    if ring.has_coerce_map_from(element.parent()) or element in ring or _is_fraction_in(element, ring):
        return ring(element)
    raise TypeError(f"{name} must lie in {ring}, and {value} does not; give m in a ring that holds it")


def _is_fraction_in(element: Any, ring: Any) -> bool:
    """Return whether ``element`` is a rational number whose denominator is a unit of ``ring``."""
    return element.parent() is QQ and ring(element.denominator()).is_unit()


def _common_ring(first: Any, second: Any) -> Any:
    """Return a ring into which both coerce. Unlike Sage, this joins rings in unrelated variables."""
    try:
        return coercion_model.common_parent(first, second)
    except TypeError:
        pass
    rings = [ring.ring() if isinstance(ring, FractionField_generic) else ring for ring in (first, second)]
    if all(isinstance(ring.zero(), Polynomial | MPolynomial) for ring in rings):
        names = list(dict.fromkeys(name for ring in rings for name in ring.variable_names()))
        joined = PolynomialRing(_common_ring(*(ring.base_ring() for ring in rings)), names)
        candidates = [joined if rings == [first, second] else joined.fraction_field()]
    else:
        candidates = [QQbar] + [
            outer.change_ring(_common_ring(inner, outer.base_ring()))
            for outer, inner in ((second, first), (first, second))
            if isinstance(outer.zero(), Polynomial | MPolynomial | LaurentPolynomial)
        ]
    for ring in candidates:
        if ring.has_coerce_map_from(first) and ring.has_coerce_map_from(second):
            return ring
    raise TypeError("no common ring")


def adjoin(name: str, value: Any, ring: Any) -> Any:
    r"""
    Return ``value`` as an element of a ring into which ``ring`` coerces.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import adjoin
        sage: adjoin('n', polygen(QQ, 'n'), ZZ['m']).parent()
        Multivariate Polynomial Ring in m, n over Rational Field
    """
    element = scalar(name, value)
    try:
        return _common_ring(ring, element.parent())(element)
    except TypeError:
        if _is_fraction_in(element, ring):
            return ring(element)
        raise TypeError(
            f"{name} = {value} lies in {element.parent()}, which has no ring in common with {ring};"
            f" take m and {name} from one ring"
        ) from None


def adjoin_unit(name: str, value: Any, ring: Any) -> Any:
    r"""
    Return ``value`` as a unit of a ring into which ``ring`` coerces.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import adjoin_unit
        sage: adjoin_unit('rho', -1, ZZ['m']).parent()
        Univariate Polynomial Ring in m over Integer Ring
        sage: adjoin_unit('rho', 2, ZZ['m']).parent()
        Univariate Polynomial Ring in m over Rational Field
    """
    element = adjoin(name, value, ring)
    if element.is_unit():
        return element
    try:
        # The inverse of the value as given needs a smaller ring than that of its image would.
        element = adjoin(name, ~scalar(name, value), element.parent()).parent()(element)
        if element.is_unit():
            return element
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be invertible, and {value} has no inverse over {ring}")


def power(unit: Any, exponent: int) -> Any:
    r"""
    Return a power of ``unit`` in its own ring, where ``**`` might pass to the fraction field.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import power
        sage: power(-1, -3).parent()
        Integer Ring
    """
    if exponent >= 0:
        return unit**exponent
    inverse = unit.inverse_of_unit() if hasattr(unit, "inverse_of_unit") else ~unit
    return unit.parent()(inverse) ** -exponent


def agree(x: Any, y: Any) -> bool:
    r"""
    Return whether ``x`` equals ``y``; in an inexact ring, to three quarters of its precision.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import agree
        sage: agree(CDF.zeta(7)^7, 1), agree(1 + 10^-20, 1)
        (True, False)
    """
    if x == y:
        return True
    ring = (x - y).parent()
    if ring.is_exact():
        return False
    bits = ring.base_ring().precision() if hasattr(ring.base_ring(), "precision") else 53
    field = ComplexField(bits)
    try:
        return bool(abs(field(x - y)) <= max(1, abs(field(x))) * QQ(2) ** (-3 * bits // 4))
    except (TypeError, ValueError):
        return False


def specialize(values: list) -> list:
    r"""
    Return ``values``, from one ring, with the same integers in place of the ring's variables.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import specialize
        sage: x, y = QQ['x', 'y'].fraction_field().gens()
        sage: specialize([x, 1 / y])
        [3, 1/5]
    """
    integers = count(3, 2)
    while isinstance(values[0], Polynomial | MPolynomial | LaurentPolynomial | FractionFieldElement):
        point = [ZZ(next(integers)) for _ in values[0].parent().gens()]
        values = list(Sequence([value(*point) for value in values]))
    return values


def exact_field(ring: Any, purpose: str) -> Any:
    r"""
    Return the fraction field of ``ring``, if ranks over it can be trusted.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import exact_field
        sage: exact_field(ZZ, 'the radical')
        Rational Field
    """
    if not ring.is_exact():
        raise ValueError(
            f"{purpose} needs an exact ring, and {ring} is inexact; give the parameters as rational or"
            " algebraic numbers, or as polynomials"
        )
    if not ring.is_integral_domain():
        raise ValueError(f"{purpose} needs an integral domain, and {ring} has zero divisors")
    return ring.fraction_field()
