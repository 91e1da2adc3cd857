"""The numbers that users give for a model's variables: how to hold them exactly, and how to substitute them."""

from dataclasses import dataclass
from typing import Any

from sage.all import AA, QQ, SR, ZZ, ComplexBallField, ComplexField, PolynomialRing, QQbar, QuadraticField, RealField
from sage.categories.number_fields import NumberFields
from sage.rings import abc
from sage.structure.element import get_coercion_model

from .._checks import ring_element
from ..modular.job import Algebraic

_MOST_EXPONENT = 10**4  # of a float, in base 2: beyond it, the exact value is too long to work with
_MOST_DEGREE = 12  # of an algebraic number; few primes split a polynomial of higher degree

_FLOATS = (abc.RealField, abc.ComplexField)
_BALLS = (abc.RealBallField, abc.ComplexBallField, abc.RealIntervalField, abc.ComplexIntervalField)
_COMPLEX = (abc.ComplexField, abc.ComplexBallField, abc.ComplexIntervalField)

#: A polynomial in several variables: a dictionary from exponents to coefficients.
Terms = dict[tuple[int, ...], Any]


def number(name: str, value: Any) -> Any:
    r"""
    Return the user's value as a finite element of a commutative ring. A double gets an unbounded exponent.

    EXAMPLES::

        sage: from sage_looppotts.plans.values import number
        sage: number('m', 0.5r).parent()
        Real Field with 53 bits of precision
        sage: number('m', float('nan'))
        Traceback (most recent call last):
        ...
        ValueError: m must be finite, not NaN
    """
    element = ring_element(name, value)
    ring = element.parent()
    if isinstance(ring, abc.RealDoubleField | abc.ComplexDoubleField):
        element = (RealField if isinstance(ring, abc.RealDoubleField) else ComplexField)(53)(element)
    elif ring is SR and not element.variables() and not element.is_infinity() and not element.is_exact():
        return number(name, element.pyobject() if element.is_numeric() else element.n())
    if isinstance(element.parent(), _FLOATS + _BALLS):
        ball = ComplexBallField(element.parent().precision())(element)
        if not (ball.real().is_finite() and ball.imag().is_finite()):
            raise ValueError(f"{name} must be finite, not {element}")
        if any(part and abs(part.abs().log2()) > _MOST_EXPONENT for part in (ball.real().mid(), ball.imag().mid())):
            raise ValueError(f"{name} must be 0 or between 2^-{_MOST_EXPONENT} and 2^{_MOST_EXPONENT} in size")
    elif "Infinity" in type(ring).__name__ or (ring is SR and element.is_infinity()):
        raise ValueError(f"{name} must be finite, not {element}")
    return element


def common_ring(values: dict[str, Any]) -> Any:
    """Return the ring that holds all the values."""
    try:
        ring = get_coercion_model().common_parent(ZZ, *values.values())
    except TypeError:
        rings = " and ".join(f"{name} in {value.parent()}" for name, value in values.items())
        raise TypeError(f"{rings} lie in no common ring") from None
    return ring


def _midpoint(ball: Any) -> Any:
    """Return the midpoint of a complex ball, as a rational or a Gaussian rational."""
    real, imaginary = (part.mid().exact_rational() for part in (ball.real(), ball.imag()))
    return QuadraticField(-1)([real, imaginary]) if imaginary else real


def _minimal_polynomial(element: Any) -> Any:
    ring = element.parent()
    if ring in (ZZ, QQ):
        return PolynomialRing(QQ, "t")([-element, 1])
    if ring is SR:
        try:
            return QQbar(element).minpoly()
        except (TypeError, ValueError, NotImplementedError):
            return None
    if ring in (AA, QQbar):
        return element.minpoly()
    return element.absolute_minpoly() if ring in NumberFields() and hasattr(element, "absolute_minpoly") else None


@dataclass(frozen=True)
class Value:
    r"""
    A value for a variable, of which the result is wanted in ``ring``.

    ``exact`` is the value itself, the integer under a residue class, or the number that a float stands for.
    A ball with a radius stays a ball. If ``exact`` is algebraic of low degree, ``algebraic`` describes it.

    EXAMPLES::

        sage: from sage_looppotts.plans.values import Value
        sage: Value.of(0.75, RR)
        Value(exact=3/4, algebraic=Algebraic(polynomial=(-3, 1), denominator=4, order=0))
    """

    exact: Any
    algebraic: Algebraic | None

    @classmethod
    def of(cls, element: Any, ring: Any) -> "Value":
        """Return the value of a checked ``element`` that coerces into ``ring``."""
        exact = element if element.parent() in (ZZ, QQ) else ring(element)
        if isinstance(exact.parent(), abc.IntegerModRing):
            exact = ZZ(exact.lift_centered())
        elif isinstance(exact.parent(), _FLOATS + _BALLS):
            exact = ComplexBallField(ring.precision())(exact)
            exact = _midpoint(exact) if exact.is_exact() else exact
        f = _minimal_polynomial(exact)
        if f is None or f.degree() > _MOST_DEGREE:
            return cls(exact, None)
        denominator = f.denominator()
        integral = tuple(int(c * denominator ** (f.degree() - k)) for k, c in enumerate(f))
        return cls(exact, Algebraic(integral, int(denominator)))

    @property
    def is_ball(self) -> bool:
        """Whether the value is a ball with a radius."""
        return isinstance(self.exact.parent(), abc.ComplexBallField)


def _bits(x: Any) -> int:
    """Return about how many bits the number has before the point."""
    return int((ComplexBallField(53)(x).above_abs() + 1).upper().log2().ceil())


def _on_ball(coefficients: list[Any], ball: Any) -> Any:
    """Enclose a polynomial by its Taylor series at the ball's midpoint, where cancellation costs no digits."""
    bits = max(map(_bits, coefficients)) + len(coefficients) * _bits(ball)
    field = ComplexBallField(bits + 2 * ball.parent().precision() + 64)
    f = PolynomialRing(field, "t")([field(c) for c in coefficients])
    center, radius = field(ball.squash()), field(ball.real().rad()) + field(ball.imag().rad())
    majorant, reach = f.parent()([c.above_abs() for c in f]), center.above_abs() + radius
    value, error = f(center), field(0)
    for k in range(1, f.degree() + 1):
        f, majorant = f.derivative() * (radius / k), majorant.derivative() * (radius / k)
        tail = majorant(reach).above_abs()  # bounds the terms from the k-th on
        if tail < error.above_abs() / 16:
            error += tail
            break
        error += f(center).above_abs()
    return value.add_error(error.above_abs())


def substitute(terms: Terms, position: int, value: Any) -> Terms:
    r"""
    Return the polynomial with ``value`` for the variable at ``position``.

    EXAMPLES::

        sage: from sage_looppotts.plans.values import substitute
        sage: substitute({(0, 1): 1, (2, 1): 3, (1, 0): 5}, 0, 1/2)
        {(0,): 5/2, (1,): 7/4}
    """
    groups: dict[tuple[int, ...], dict[int, Any]] = {}
    for exponents, coefficient in terms.items():
        groups.setdefault(exponents[:position] + exponents[position + 1 :], {})[exponents[position]] = coefficient
    return {rest: _evaluate(coefficients, value) for rest, coefficients in groups.items()}


def _evaluate(coefficients: dict[int, Any], value: Any) -> Any:
    low, high = min(coefficients), max(coefficients)
    if isinstance(value.parent(), abc.ComplexBallField):
        return _on_ball([coefficients.get(k, 0) for k in range(high + 1)], value)
    if value.parent() is SR:
        return SR(sum(c * value**k for k, c in coefficients.items())).expand()
    # Pairing neighbours keeps the factors balanced, where Horner's rule would take quadratic time.
    level, power = [coefficients.get(k, 0) for k in range(low, high + 1)], value
    while len(level) > 1:
        level = [a + b * power for a, b in zip(level[::2], [*level[1::2], 0])]
        power = power * power if len(level) > 1 else power
    return level[0] * value**low if low else level[0]


def rounded(exact: Any, ring: Any) -> Any:
    """Return an exact result, or a ball around it, as an element of ``ring``."""
    if not isinstance(ring, _FLOATS + _BALLS):
        return ring(exact)
    if not isinstance(ring, _COMPLEX):
        return ring(exact.real())
    if isinstance(exact.parent(), abc.ComplexBallField):
        return ring(exact)
    return ring(QQ(exact.real()), QQ(exact.imag()))
