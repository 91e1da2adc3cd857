"""The values that users give for a model's variables: how to hold them exactly, and how to substitute them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.all import AA, QQ, SR, ZZ, ComplexBallField, ComplexField, PolynomialRing, QQbar, RealField, Zmod
from sage.categories.number_fields import NumberFields
from sage.rings import abc
from sage.rings.number_field.number_field_element import NumberFieldElement
from sage.rings.polynomial.polynomial_element import Polynomial

from .. import _parameters as parameters
from .._parameters import algebraic, characteristic, common_ring, convert, exact, inexact_field, is_numerical, rounded
from .._threads import in_main_thread
from ..modular.job import Algebraic, Axis
from .substitution import Terms, on_balls, substitute

__all__ = ["Assignment", "Terms", "Value", "number", "substitute"]

_MOST_EXPONENT = 10**4  # of a float, in base 2: beyond it, the exact value is too long to work with
_MOST_DEGREE = 12  # of an algebraic number; few primes split a polynomial of higher degree
_COPIES = 4  # of a result, while its last product is taken

_DOUBLES = (abc.RealDoubleField, abc.ComplexDoubleField)


def _widened(x: Any) -> Any:
    return (RealField if isinstance(x.parent(), abc.RealDoubleField) else ComplexField)(53)(x)


def number(name: str, value: Any) -> Any:
    r"""
    Return the user's value as a finite element of a commutative ring. A double gets an unbounded exponent.

    EXAMPLES::

        sage: from sage_looppotts.plans.values import number
        sage: number('m', 0.5r).parent()
        Real Field with 53 bits of precision
        sage: number('m', 2.0^-20000)
        Traceback (most recent call last):
        ...
        ValueError: m must be 0 or between 2^-10000 and 2^10000 in size
    """
    element = parameters.number(name, value)
    for x in parameters.inexact_numbers(element):
        parts = (ComplexBallField(53)(x).real().mid(), ComplexBallField(53)(x).imag().mid())
        if any(part and abs(part.sign_mantissa_exponent()[2] + part.precision()) > _MOST_EXPONENT for part in parts):
            raise ValueError(f"{name} must be 0 or between 2^-{_MOST_EXPONENT} and 2^{_MOST_EXPONENT} in size")
    constants = parameters.split(element.parent()).constants
    if isinstance(constants, _DOUBLES) or isinstance(constants.base_ring(), _DOUBLES):  # the second is for series
        return parameters.map_numbers(element, _widened)
    return element


def _minimal_polynomial(element: Any) -> Any:
    ring, polynomials = element.parent(), PolynomialRing(QQ, "t")
    if ring is ZZ or ring is QQ:
        return polynomials([-element, 1])
    if not in_main_thread():  # a complex float: PARI would find its minimal polynomial, and that one's roots
        return None
    if ring is SR:
        return None if (element := algebraic(element)).parent() is SR else _minimal_polynomial(element)
    if ring is AA or ring is QQbar:
        return element.minpoly()
    return element.absolute_minpoly() if ring in NumberFields() and hasattr(element, "absolute_minpoly") else None


@dataclass(frozen=True)
class Value:
    r"""
    A value for a variable. If ``exact`` is algebraic of low degree, ``algebraic`` describes it.

    EXAMPLES::

        sage: from sage_looppotts.plans.values import Value
        sage: Value.of(3/4)
        Value(exact=3/4, algebraic=Algebraic(polynomial=(-3, 1), denominator=4, order=0))
    """

    exact: Any
    algebraic: Algebraic | None

    @classmethod
    def of(cls, element: Any) -> "Value":
        """Return the value of an element that is to be substituted as it is."""
        f = _minimal_polynomial(element)
        if f is None or f.degree() > _MOST_DEGREE:
            return cls(element, None)
        denominator = f.denominator()
        integral = tuple(int(c * denominator ** (f.degree() - k)) for k, c in enumerate(f))
        return cls(element, Algebraic(integral, int(denominator)))


def _held(name: str, element: Any, ring: Any) -> Any:
    """Return an exact element in ``ring``; or, if it can be, as a rational, or the integer under a residue class."""
    if element.parent() is ZZ or (element.parent() is QQ and not characteristic(ring)):
        return element
    converted = convert(name, element, ring)
    if element.parent() is QQ or isinstance(ring, abc.IntegerModRing):
        return ZZ(Zmod(characteristic(ring))(element if element.parent() is QQ else converted).lift_centered())
    return converted


def _growth(element: Any) -> tuple[float, int]:
    """Return roughly how many bits and how many terms each factor adds to a power of ``element``."""
    ring = element.parent()
    if ring is ZZ or ring is QQ:
        return max(element.numerator().nbits(), element.denominator().nbits()) - 1, 0
    if isinstance(element, Polynomial):
        return max((_growth(c)[0] for c in element.coefficients()), default=0), max(int(element.degree()), 0)
    if isinstance(element, NumberFieldElement):
        return max(_growth(QQ(c))[0] if c in QQ else 0 for c in element.list()), 0
    return 0, 0


def _is_constant(element: Any) -> bool:
    return not parameters.names_in(element)


class Assignment:
    r"""
    Values for some of the ``variables`` of a polynomial over the ring ``base``.

    They are substituted all at once, and exactly: a float is the rational that it is. The result is rounded at the end,
    to ``ring`` or to the polynomials over it. A variable inside a value is the free variable of the same name, if there
    is one. ``values`` holds the given values as they are substituted.

    EXAMPLES::

        sage: from sage_looppotts.plans.values import Assignment
        sage: terms = {(1, 0): 1, (0, 2): -1}  # Q - v^2
        sage: Assignment({'Q': 2.0, 'v': sqrt(2)}, ('Q', 'v')).finish(terms)
        0.000000000000000
        sage: Assignment({'Q': polygen(QQ, 'v')}, ('Q', 'v')).finish(terms)
        -v^2 + v
    """

    def __init__(self, values: Mapping[str, Any], variables: Sequence[str], base: Any = ZZ) -> None:
        self.variables, self._free = tuple(variables), [name for name in variables if name not in values]
        given = dict(values) if base is ZZ else {**values, "the coefficients": base.gen()}
        self.ring = common_ring(given)
        if any(name in parameters.names_in(value) for name in self._free for value in values.values()):
            ring = SR if self.ring is SR else PolynomialRing(ZZ, self._free)
            given |= {name: SR.symbol(name) if ring is SR else ring(name) for name in self._free}
            self.ring, self._free = common_ring(given), []
        self._field = inexact_field(given)
        if self._field is not None:
            given = {name: algebraic(exact(value)) for name, value in given.items()}
        # A ball with a radius is enclosed after the exact numbers are in. Polynomials then follow in ball arithmetic.
        self._balls = {name: value for name, value in given.items() if is_numerical(value.parent())}
        rest = {name: value for name, value in given.items() if name not in self._balls}
        has_radius = self._field is not None and inexact_field(given) is not None
        self._late = {name: value for name, value in rest.items() if has_radius and not _is_constant(value)}
        early = {name: value for name, value in rest.items() if name not in self._late}
        self._exact_ring = self.ring if self._field is None else common_ring(early)
        self._early = {name: _held(name, value, self._exact_ring) for name, value in early.items() if name in variables}
        self.values = {
            name: Value.of(self._early[name]) if name in early else Value(given[name], None) for name in values
        }

    def memory(self, degree: float, fixed: Collection[str]) -> float:
        """Return roughly the bytes to substitute the values that are not ``fixed``, in a polynomial of this degree."""
        growths = [_growth(value) for name, value in self._early.items() if name not in fixed]
        bits, terms = (degree * sum(growth[k] for growth in growths) for k in (0, 1))
        bits = 0 if characteristic(self._exact_ring) else bits + degree * bool(terms)
        return _COPIES * (terms + 1) * (bits / 8 + 8)

    def _rounded(self, c: Any) -> Any:
        if self._field is None:
            return self.ring(c)
        c = ZZ(c) if isinstance(c, int) else c
        if is_numerical(self.ring):
            return rounded(c, self.ring)
        return parameters.rounded_terms(SR(c), self._field) if self.ring is SR else convert("the result", c, self.ring)

    def finish(self, terms: Terms, fixed: Mapping[str, Axis] | None = None) -> Any:
        """Return a polynomial at this point. The ``fixed`` variables have the convention of their :class:`Axis`."""
        names, denominator, ring = list(self.variables), ZZ(1), self._exact_ring
        for name, value in self._early.items():
            axis = (fixed or {}).get(name)
            if axis is not None and axis.fixed is not None:
                value = value * axis.fixed.denominator
                denominator *= ZZ(axis.fixed.denominator) ** axis.degree
            elif characteristic(ring):
                value = ring(value)
            terms = substitute(terms, names.index(name), value)
            names.remove(name)
        if denominator != 1:
            terms = {exponents: c / denominator for exponents, c in terms.items()}
        if self._balls:
            terms = on_balls(terms, {names.index(name): ball for name, ball in self._balls.items()})
            names = [name for name in names if name not in self._balls]
        if self.values:
            terms = {exponents: self._rounded(c) for exponents, c in terms.items()}
        for name, value in self._late.items():
            terms = substitute(terms, names.index(name), convert(name, value, self.ring))
            names.remove(name)
        if not names:
            return self.ring(terms.get((), 0))
        if len(names) > 1:
            return PolynomialRing(self.ring, names)(terms)
        degree = max(terms, default=(0,))[0]
        return PolynomialRing(self.ring, names[0])([terms.get((k,), 0) for k in range(degree + 1)])

    def of(self, polynomial: Any) -> Any:
        r"""
        Return a Sage polynomial in the variables at this point.

        EXAMPLES::

            sage: from sage_looppotts.plans.values import Assignment
            sage: m, n = ZZ['m, n'].gens()
            sage: Assignment({'n': 0.5}, ('m', 'n')).of(m*n + n^2)
            0.500000000000000*m + 0.250000000000000
        """
        return self.finish({tuple(exponents): c for exponents, c in polynomial.dict().items()})
