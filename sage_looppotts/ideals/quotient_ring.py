"""Companion matrices on any zero-dimensional ideal."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sage.all import ZZ, SageObject, prod
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal

from .._checks import integer, ring_element
from .finite_algebra import FiniteAlgebra
from .groebner import quotient_algebra
from .monomials import has_global_order, terms


def _as_fraction(element: Any, ring: Any) -> tuple[Any, Any]:
    if isinstance(element, LaurentPolynomial):
        monomials = terms(element)
        lowest = [min([0, *(m[i] for m in monomials)]) for i in range(element.parent().ngens())]
        denominator = prod(x**-power for x, power in zip(element.parent().gens(), lowest))
        polynomials = element.parent().polynomial_ring()
        return ring.coerce(polynomials(element * denominator)), ring.coerce(polynomials(denominator))
    # Conversion, unlike coercion, would rename foreign variables.
    if ring.has_coerce_map_from(element.parent()):
        return ring.coerce(element), ring.one()
    return ring.coerce(element.numerator()), ring.coerce(element.denominator())


def rational_function_matrix(f: Any, ring: Any, polynomial_matrix: Callable[[Any], Any]) -> Any:
    r"""
    Return the matrix of a rational function on ``ring``, given those of the polynomials.

    EXAMPLES::

        sage: from sage_looppotts.ideals.quotient_ring import rational_function_matrix
        sage: x, y = QQ['x, y'].gens()
        sage: rational_function_matrix(x/y, x.parent(), lambda g: matrix([[g(2, 3)]]))
        [2/3]
    """
    element = ring_element("f", f)
    try:
        numerator, denominator = _as_fraction(element, ring)
    except (TypeError, ValueError, AttributeError, NotImplementedError):
        raise TypeError(f"f must be a rational function of the generators of {ring}, not {f!r}") from None
    if denominator == 1:
        return polynomial_matrix(numerator)
    try:
        return polynomial_matrix(numerator) * ~polynomial_matrix(denominator)
    except ZeroDivisionError:
        raise ValueError(f"the denominator of f = {f} vanishes at a solution; clear it first") from None


class CoordinateRing(SageObject):
    r"""
    The quotient of a polynomial ring over an exact field by a zero-dimensional ideal.

    Its basis is that of the monomials which the ring's order leaves standard.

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

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CoordinateRing) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _repr_(self) -> str:
        return f"Coordinate ring of {self._ideal}"

    @cached_property
    def _algebra(self) -> FiniteAlgebra:
        return quotient_algebra(self._ideal.ring(), list(self._ideal.gens()))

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
        algebra = self._algebra
        return rational_function_matrix(f, algebra.ring, algebra.matrix)

    def _power(self, f: Any, exponent: Any) -> Any:
        exponent = integer("exponent", exponent, 0)
        algebra = self._algebra
        power, square = algebra.one, self.companion_matrix(f)
        while exponent:
            if exponent % 2:
                power = square * power
            if exponent := exponent // 2:
                square = algebra.multiplication(square * (square * algebra.one))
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
        return self._ideal.ring()(dict(zip(self._algebra.basis, self._power(f, exponent))))

    def trace(self, f: Any, exponent: int = 1) -> Any:
        r"""
        Return the sum (A.2) of a power of `f` over the points, with multiplicity.

        EXAMPLES::

            sage: from sage_looppotts.ideals import CoordinateRing
            sage: R.<x, y> = QQ[]
            sage: CoordinateRing(R.ideal(x - y, y^2 - y - 1)).trace(x, 10)
            123
        """
        return self._algebra.trace_form * self._power(f, exponent)
