"""Companion matrices on any zero-dimensional ideal."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sage.all import SR, ZZ, PolynomialRing, dumps, latex, prod
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal

from .._checks import integer
from .._parameters import convert, number, split
from .._threads import main_thread_only
from .._value_object import ValueObject
from ..modular.machine import memory_left
from .engines import SINGULAR_PRIME_BOUND
from .finite_algebra import FiniteAlgebra
from .groebner import quotient_algebra
from .monomials import has_global_order, terms
from .standard_fields import standard_field

_MOST_DEGREE = 10**5
# A power whose column grows past this many bytes is taken to grow in proportion to the exponent.
_GROWN_BYTES = 2**14


def _as_fraction(element: Any, ring: Any) -> tuple[Any, Any]:
    if isinstance(element, LaurentPolynomial):
        monomials = terms(element)
        lowest = [min([0, *(m[i] for m in monomials)]) for i in range(element.parent().ngens())]
        denominator = prod(x**-power for x, power in zip(element.parent().gens(), lowest))
        polynomials = element.parent().polynomial_ring()
        return convert("f", polynomials(element * denominator), ring), convert("f", polynomials(denominator), ring)
    if ring.has_coerce_map_from(element.parent()):
        return ring.coerce(element), ring.one()
    if not split(element.parent()).constants.is_exact() and element.parent() is not SR:
        raise TypeError
    return convert("f", element.numerator(), ring), convert("f", element.denominator(), ring)


def rational_function_matrix(f: Any, ring: Any, polynomial_matrix: Callable[[Any], Any]) -> Any:
    r"""
    Return the matrix of a rational function on ``ring``, given those of the polynomials.

    EXAMPLES::

        sage: from sage_looppotts.ideals.quotient_ring import rational_function_matrix
        sage: x, y = QQ['x, y'].gens()
        sage: rational_function_matrix(x/y, x.parent(), lambda g: matrix([[g(2, 3)]]))
        [2/3]
    """
    element = number("f", f)
    try:
        numerator, denominator = _as_fraction(element, ring)
    except (TypeError, ValueError, AttributeError, NotImplementedError):
        raise TypeError(f"f must be a rational function of the generators of {ring}, not {f!r}") from None
    if any(sum(monomial) > _MOST_DEGREE for g in (numerator, denominator) for monomial in terms(g)):
        raise ValueError(f"f must have degree at most {_MOST_DEGREE}; take a power of the matrix of a smaller one")
    if denominator == 1:
        return polynomial_matrix(numerator)
    try:
        return polynomial_matrix(numerator) * ~polynomial_matrix(denominator)
    except ZeroDivisionError:
        raise ValueError(f"the denominator of f = {f} vanishes at a solution; clear it first") from None


@main_thread_only
class CoordinateRing(ValueObject):
    r"""
    The quotient of a polynomial ring over an exact field by a zero-dimensional ideal.

    Its basis is that of the monomials which the ring's order leaves standard. Singular does the work over finite
    fields, over all fields of algebraic numbers, and over rational functions on either, in characteristic below
    `2^{29}`. Any other field, such as the function field of a curve, is left to Sage's own Buchberger algorithm,
    which suits only small ideals.

    EXAMPLES:

    Two ellipses meet in four points::

        sage: from sage_looppotts.ideals import CoordinateRing
        sage: R.<y, x> = PolynomialRing(QQ, order='lex')
        sage: A = CoordinateRing(R.ideal(2*x^2 - x*y + 2*y^2 - 2, 2*x^2 - 3*x*y + 3*y^2 - 2)); A
        Coordinate ring of Ideal (2*y^2 - y*x + 2*x^2 - 2, 3*y^2 - 3*y*x + 2*x^2 - 2) of
        Multivariate Polynomial Ring in y, x over Rational Field
        sage: A.dimension(), A.trace(x^2)
        (4, 5/2)
        sage: loads(dumps(A)) == A
        True
    """

    def __init__(self, ideal: Any) -> None:
        if not isinstance(ideal, MPolynomialIdeal):
            raise TypeError(
                f"ideal must be an ideal of a multivariate polynomial ring, not {ideal!r};"
                " PolynomialRing(K, 1, 'x') is one with a single variable"
            )
        field = ideal.base_ring()
        if not (field.is_field() and field.is_exact()):
            raise TypeError(f"ideal must have coefficients in an exact field such as QQ, not in {field}")
        if not has_global_order(ideal.ring()):
            raise ValueError(f"ideal must have a global monomial order, not the {ideal.ring().term_order()}")
        self._ideal = ideal

    def __reduce__(self) -> tuple[Any, ...]:
        return CoordinateRing, (self._ideal,)

    def _key(self) -> tuple[Any, ...]:
        return self._ideal.ring(), tuple(self._ideal.gens())

    def _repr_(self) -> str:
        return f"Coordinate ring of {self._ideal}"

    def _latex_(self) -> str:
        generators = ", ".join(map(latex, self._ideal.gens()))
        return rf"{latex(self._ideal.ring())} / \left({generators}\right)"

    @cached_property
    def _algebra(self) -> FiniteAlgebra:
        ring, field, equations = self._ideal.ring(), self._ideal.base_ring(), list(self._ideal.gens())
        names = split(field).names
        passage = standard_field(field, [c for f in equations for c in f.coefficients()])
        is_beyond_singular = names and field.characteristic() >= SINGULAR_PRIME_BOUND
        if passage is None or is_beyond_singular or len(set(names)) < len(names):
            return quotient_algebra(ring, equations)
        # The field may use the names of the unknowns too.
        unknowns = [f"unknown{i}" for i in range(ring.ngens())]
        standard = PolynomialRing(passage.field, len(unknowns), unknowns, order=ring.term_order())
        images = [standard({m: passage.there(c) for m, c in terms(f).items()}) for f in equations]
        algebra = quotient_algebra(standard, images)
        if passage.field is not field:
            algebra = algebra.mapped(field, passage.back)
        return FiniteAlgebra(ring, algebra.basis, algebra.matrices)

    def dimension(self) -> Any:
        r"""
        Return the dimension as a vector space: the number of points, with multiplicity.

        EXAMPLES::

            sage: from sage_looppotts.ideals import CoordinateRing
            sage: R.<x, y> = QQ[]
            sage: CoordinateRing(R.ideal(x^2, y^3 - 1)).dimension()
            6
        """
        return ZZ(len(self._algebra.basis))

    def normal_basis(self) -> list[Any]:
        r"""
        Return the monomials that are not leading terms of the ideal, largest first.

        EXAMPLES::

            sage: from sage_looppotts.ideals import CoordinateRing
            sage: R.<x, y> = QQ[]
            sage: CoordinateRing(R.ideal(x^2 - y, y^2 - 2)).normal_basis()
            [x*y, x, y, 1]
        """
        return [self._ideal.ring()({monomial: 1}) for monomial in self._algebra.basis]

    def companion_matrix(self, f: Any) -> Any:
        r"""
        Return the matrix (A.1) of multiplication by `f`, on columns, in the :meth:`normal_basis`.

        `f` is a polynomial, or a rational function whose denominator vanishes at no point.

        EXAMPLES::

            sage: from sage_looppotts.ideals import CoordinateRing
            sage: R.<x, y> = QQ[]
            sage: CoordinateRing(R.ideal(x - y, y^2 - 2)).companion_matrix(1/x)
            [  0 1/2]
            [  1   0]
        """
        return rational_function_matrix(f, self._ideal.ring(), lambda polynomial: self._algebra.matrix(polynomial))

    def _power(self, f: Any, exponent: Any) -> Any:
        remaining = integer("exponent", exponent, 0)
        square, algebra = self.companion_matrix(f), self._algebra
        power, size = algebra.one, _GROWN_BYTES
        while remaining:
            if remaining % 2:
                power = square * power
            if remaining := remaining // 2:
                column = square * (square * algebra.one)
                before, size = size, max(len(dumps(column, compress=False)), _GROWN_BYTES)
                if before > _GROWN_BYTES and 2 * size > 3 * before and size * remaining * len(column) > memory_left():
                    raise ValueError(f"exponent is too large for the power to fit in memory over {column.base_ring()}")
                square = algebra.multiplication(column)
        return power

    def normal_form(self, f: Any, exponent: int = 1) -> Any:
        r"""
        Return the remainder of a power of `f`, reducing after each product as in (A.4).

        EXAMPLES::

            sage: from sage_looppotts.ideals import CoordinateRing
            sage: R.<x, y> = QQ[]
            sage: CoordinateRing(R.ideal(x - y, y^2 - y - 1)).normal_form(x, 30)
            832040*y + 514229
        """
        power = self._power(f, exponent)
        return self._ideal.ring()(dict(zip(self._algebra.basis, power)))

    def trace(self, f: Any, exponent: int = 1) -> Any:
        r"""
        Return the sum (A.2) of a power of `f` over the points, with multiplicity.

        EXAMPLES::

            sage: from sage_looppotts.ideals import CoordinateRing
            sage: R.<x, y> = QQ[]
            sage: CoordinateRing(R.ideal(x - y, y^2 - y - 1)).trace(x, 10)
            123
        """
        power = self._power(f, exponent)
        return self._algebra.trace_form * power
