"""
The one place that takes parameters: weights, twists and the points at which results are wanted.

:func:`number` admits a value, :func:`common_ring` finds where several meet, and :func:`convert` brings each there.
Work that must lose no digits runs on :func:`exact` values, and ends with :func:`rounded`.
"""

import numbers
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple

from sage.all import (
    AA,
    CDF,
    QQ,
    SR,
    ZZ,
    ComplexBallField,
    ComplexField,
    ComplexIntervalField,
    LaurentPolynomialRing,
    PolynomialRing,
    QQbar,
    RealField,
    prod,
)
from sage.rings import abc
from sage.rings.fraction_field import FractionField_generic
from sage.rings.infinity import InfinityElement
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.number_field.number_field import GaussianField
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.power_series_ring_element import PowerSeries
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, Matrix, Vector, coercion_model
from sage.symbolic.operators import add_vararg, mul_vararg

from ._threads import require_thread_for

FLOATS = (abc.RealField, abc.RealDoubleField, abc.ComplexField, abc.ComplexDoubleField)
BALLS = (abc.RealBallField, abc.ComplexBallField, abc.RealIntervalField, abc.ComplexIntervalField)
COMPLEX = (abc.ComplexField, abc.ComplexDoubleField, abc.ComplexBallField, abc.ComplexIntervalField)

# The field of Sage's ``I``. To make any other number field takes the main thread.
_GAUSSIAN_RATIONALS = GaussianField()

_POLYNOMIALS = (Polynomial, MPolynomial, LaurentPolynomial)
_SERIES = (PowerSeries, LaurentSeries)
_GUARD_BITS = 64
_MOST_SYMBOLIC_BITS = 2**18  # a symbolic constant cannot be tested for 0: it counts as 0 if this many bits cancel


def is_numerical(ring: Any) -> bool:
    """Return whether ``ring`` is a field of floats, balls or intervals."""
    return isinstance(ring, FLOATS + BALLS)


def characteristic(ring: Any) -> int:
    """Return the characteristic of a ring, or 0 if Sage does not know it."""
    try:
        return int(ring.characteristic())
    except NotImplementedError:
        return 0


def _from_mpmath(parts: tuple[Any, ...], bits: int) -> Any:
    """Return the float that mpmath stores as a sign, a mantissa, an exponent and a length."""
    sign, mantissa, exponent, length = map(int, parts)
    field = RealField(max(53, bits, length))
    if exponent and not mantissa:  # its infinities and NaN
        return field("NaN")
    return field(-mantissa if sign else mantissa) * field(2) ** exponent


def _complex(real: Any, imaginary: Any) -> Any:
    return ComplexField(max(real.precision(), imaginary.precision()))(real, imaginary)


def _from_sympy(value: Any) -> Any:
    from sympy import Float

    if value.is_Float:
        return _from_mpmath(value._mpf_, value._prec)
    if not value.has(Float):
        return value._sage_()
    parts = value.as_real_imag()
    if not all(part.is_Number for part in parts):
        raise TypeError  # SymPy's own conversion would round the floats to decimals
    return _complex(*(_from_sympy(Float(part, precision=53) if part.is_Rational else part) for part in parts))


def _from_other_systems(value: Any) -> Any:
    """Return a number of Python, NumPy, SymPy, mpmath, gmpy2 or PARI as Sage's, with all its digits."""
    system = type(value).__module__.partition(".")[0]
    if system == "numpy" and getattr(value, "shape", None) == ():
        value = value[()]
        if value.dtype.kind == "b":
            raise TypeError
        if value.dtype.char == "G":
            return _complex(_from_other_systems(value.real), _from_other_systems(value.imag))
        if value.dtype.char == "g" and value - value == 0:
            from numpy import finfo

            return RealField(finfo(value.dtype).nmant + 1)(QQ(value.as_integer_ratio()))
    elif system == "sympy":
        return _from_sympy(value)
    elif system == "cypari2":
        return value.sage()
    elif system != "gmpy2" and not isinstance(value, Element):
        bits = getattr(getattr(value, "context", None), "prec", 53)
        if hasattr(value, "_mpf_"):
            return _from_mpmath(value._mpf_, bits)
        if hasattr(value, "_mpc_"):
            return _complex(*(_from_mpmath(part, bits) for part in value._mpc_))
    if isinstance(value, Decimal):
        return QQ(value.as_integer_ratio()) if value.is_finite() else RealField(53)("NaN")
    element = py_scalar_to_element(value)
    if not isinstance(element, Element) and isinstance(value, numbers.Rational):
        return QQ((int(value.numerator), int(value.denominator)))
    return element


def inexact_numbers(element: Any) -> Iterator[Any]:
    """Yield the floats and balls inside an element."""
    ring = element.parent()
    if is_numerical(ring):
        yield element
    elif ring is SR:
        parts = [py_scalar_to_element(element.pyobject())] if element.is_numeric() else element.operands()
        for part in parts:
            yield from inexact_numbers(part)
    elif isinstance(ring, FractionField_generic):
        yield from inexact_numbers(element.numerator())
        yield from inexact_numbers(element.denominator())
    elif isinstance(element, _POLYNOMIALS + _SERIES) and not ring.base_ring().is_exact():
        for coefficient in element.list() if isinstance(element, Polynomial) else element.coefficients():
            yield from inexact_numbers(coefficient)


def _is_finite(element: Any) -> bool:
    if isinstance(element, InfinityElement) or "Infinity" in type(element.parent()).__name__:
        return False
    if element.parent() is SR and (element.is_infinity() or element.has(SR("NaN"))):
        return False
    balls = [ComplexBallField(53)(x) for x in inexact_numbers(element)]
    return all(ball.real().is_finite() and ball.imag().is_finite() for ball in balls)


def number(name: str, value: Any) -> Any:
    r"""
    Return the argument ``name`` as a finite element of a commutative Sage ring.

    The numbers of Python, NumPy, SymPy, mpmath, gmpy2 and PARI are converted, and keep all their digits.

    EXAMPLES::

        sage: from sage_looppotts._parameters import number
        sage: import sympy
        sage: number('m', sympy.Rational(1r, 2r)).parent(), number('m', 0.5r).parent()
        (Rational Field, Real Double Field)
        sage: number('m', float('nan'))
        Traceback (most recent call last):
        ...
        ValueError: m must be finite, not nan
        sage: number('m', 'two')
        Traceback (most recent call last):
        ...
        TypeError: m must be a number or an element of a commutative ring, not 'two'
    """
    try:
        element = _from_other_systems(value)
    except (AttributeError, NotImplementedError, TypeError, ValueError):
        element = None
    if isinstance(element, Element) and not isinstance(value, bool | Matrix | Vector):
        ring = element.parent()
        if not _is_finite(element):
            raise ValueError(f"{name} must be finite, not {value}")
        if ring is SR and element.is_numeric() and any(True for _ in inexact_numbers(element)):
            return py_scalar_to_element(element.pyobject())
        is_ring = hasattr(ring, "zero") and hasattr(ring, "is_commutative") and ring.is_commutative()
        if is_ring and not (ring is SR and element.is_relational()):
            require_thread_for(ring)
            return element
    kind = type(value)
    is_foreign = kind.__module__.partition(".")[0] not in ("builtins", "sage", "sage_looppotts")
    origin = f" of type {kind.__module__}.{kind.__name__}" if is_foreign else ""
    raise TypeError(f"{name} must be a number or an element of a commutative ring, not {value!r}{origin}")


class Layers(NamedTuple):
    """A ring as constants and variables, and whether it inverts the variables, or all that is not 0."""

    constants: Any
    names: tuple[str, ...] = ()
    is_laurent: bool = False
    is_field: bool = False


def _is_fraction_field(ring: Any) -> bool:
    return isinstance(ring, FractionField_generic) or (hasattr(ring, "constant_field") and ring.base_field() is ring)


def split(ring: Any) -> Layers:
    r"""
    Return the constants and the variables of a tower of polynomial rings and fraction fields.

    EXAMPLES::

        sage: from sage_looppotts._parameters import split
        sage: split(GF(5)['a'].fraction_field()['b'])
        Layers(constants=Finite Field of size 5, names=('a', 'b'), is_laurent=False, is_field=True)
    """
    if _is_fraction_field(ring):
        return split(ring.one().numerator().parent())._replace(is_field=True)
    if not isinstance(ring.zero(), _POLYNOMIALS):
        return Layers(ring)
    inner = split(ring.base_ring())
    is_laurent = inner.is_laurent or isinstance(ring.zero(), LaurentPolynomial)
    return inner._replace(names=inner.names + ring.variable_names(), is_laurent=is_laurent)


def variables(ring: Any) -> dict[str, Any]:
    r"""
    Return the variables of ``ring`` and of the rings below it, by name. A number field's generator is no variable.

    EXAMPLES::

        sage: from sage_looppotts._parameters import variables
        sage: variables(QuadraticField(2, 'r')['a'][['s']])
        {'a': a, 's': s}
    """
    if _is_fraction_field(ring):
        found = variables(ring.one().numerator().parent())
    elif isinstance(ring.zero(), _POLYNOMIALS + _SERIES):
        found = variables(ring.base_ring()) | dict(zip(ring.variable_names(), ring.gens()))
    else:
        return {}
    return {name: ring(variable) for name, variable in found.items()}


def names_in(element: Any) -> set[str]:
    r"""
    Return the names of the symbols in a symbolic expression, or of the variables of any other element's ring.

    EXAMPLES::

        sage: from sage_looppotts._parameters import names_in
        sage: names_in(sqrt(2) * var('w')), names_in(QQ['m'](3)), names_in(I)
        ({'w'}, {'m'}, set())
    """
    return set(map(str, element.variables()) if element.parent() is SR else variables(element.parent()))


def _coerces(source: Any, ring: Any) -> bool:
    """Return whether Sage's coercion is sound. It claims one from any number field to any field of fractions."""
    inner, outer = split(source).constants, split(ring)
    if outer.is_field and isinstance(inner, NumberField) and inner is not QQ:
        return bool(outer.constants.has_coerce_map_from(inner) and ring.has_coerce_map_from(source))
    return bool(ring.has_coerce_map_from(source))


def _complex_field(ring: Any) -> Any:
    if isinstance(ring, COMPLEX):
        return ring
    if isinstance(ring, abc.RealIntervalField):
        return ComplexIntervalField(ring.precision())
    return CDF if isinstance(ring, abc.RealDoubleField) else ring.complex_field()


def _join_numerical(first: Any, second: Any) -> Any:
    """Return the field for a float or ball beside another number. A ball prevails, as only it knows its error."""
    if not is_numerical(first) or (isinstance(second, BALLS) and not isinstance(first, BALLS)):
        first, second = second, first
    if not is_numerical(second):
        if not QQbar.has_coerce_map_from(second):
            raise TypeError
        return first if AA.has_coerce_map_from(second) else _complex_field(first)
    if isinstance(first, BALLS) == isinstance(second, BALLS):
        try:
            return coercion_model.common_parent(first, second)
        except TypeError:
            first, second = sorted((first, second), key=lambda ring: ring.precision())
    return _complex_field(first) if isinstance(second, COMPLEX) else first


def _join_constants(first: Any, second: Any) -> Any:
    if (is_numerical(first) or is_numerical(second)) and all(
        is_numerical(ring) or QQbar.has_coerce_map_from(ring) for ring in (first, second)
    ):
        return _join_numerical(first, second)
    try:
        return coercion_model.common_parent(first, second)
    except TypeError:
        for field in (AA, QQbar):
            if field.has_coerce_map_from(first) and field.has_coerce_map_from(second):
                return field
        for rationals, other in ((first, second), (second, first)):
            if rationals is QQ and characteristic(other):  # convert() checks the denominator
                return other
        raise


def join(first: Any, second: Any) -> Any:
    r"""
    Return a ring that holds two rings, in which variables of one name are one; or raise ``TypeError``.

    It is Sage's common parent wherever that is sound.

    EXAMPLES::

        sage: from sage_looppotts._parameters import join
        sage: join(ZZ['m'], QQ['n'])
        Multivariate Polynomial Ring in m, n over Rational Field
        sage: join(QQ['m'], GF(7))
        Univariate Polynomial Ring in m over Finite Field of size 7
        sage: join(RR, RIF)
        Real Interval Field with 53 bits of precision
    """
    if first is second:
        return first
    a, b = split(first), split(second)
    if not a.names and not b.names:
        return _join_constants(first, second)
    try:
        constants = _join_constants(a.constants, b.constants)
    except TypeError:
        return coercion_model.common_parent(first, second)
    try:
        ring = coercion_model.common_parent(first, second)
        found = split(ring)
        names = [*variables(found.constants), *found.names]
        is_sound = len(set(names)) == len(names) and set(names) >= {*a.names, *b.names}
        is_sound = is_sound and _coerces(first, ring) and _coerces(second, ring)
        if is_sound and (found.constants is constants or not is_numerical(constants)):
            return ring
    except TypeError:
        pass
    names = [name for name in dict.fromkeys(a.names + b.names) if name not in variables(constants)]
    if not names:
        return constants
    if a.is_field or b.is_field:
        return PolynomialRing(constants, names).fraction_field()
    return (LaurentPolynomialRing if a.is_laurent or b.is_laurent else PolynomialRing)(constants, names)


def _ring_of_constant(expression: Any) -> Any:
    """Return ``AA`` or ``QQbar`` as a symbolic constant is real or not, joined with the fields of its floats."""
    value = algebraic(exact(expression))
    is_real = value.parent() is not QQbar if value.parent() is not SR else _enclosure(value, 53).imag().contains_zero()
    return reduce(join, (x.parent() for x in inexact_numbers(expression)), AA if is_real else QQbar)


def common_ring(values: Mapping[str, Any]) -> Any:
    r"""
    Return the ring in which results belong, for named values that :func:`number` has admitted.

    Beside a float or a ball, symbolic constants count as real or complex numbers.

    EXAMPLES::

        sage: from sage_looppotts._parameters import common_ring
        sage: common_ring({'Q': 2.0, 'v': sqrt(2)})
        Real Field with 53 bits of precision
        sage: common_ring({'Q': GF(7)(2), 'v': 1/2})
        Finite Field of size 7
        sage: common_ring({'Q': GF(7)(2), 'v': 0.5})
        Traceback (most recent call last):
        ...
        TypeError: Q in Finite Field of size 7 and v in Real Field with 53 bits of precision lie in no common ring
    """
    elements = list(values.values())
    rings = [element.parent() for element in elements]
    symbolic = [element for element in elements if element.parent() is SR]
    try:
        if symbolic and inexact_field(values) is not None and not any(x.variables() for x in symbolic):
            rings = [ring for ring in rings if ring is not SR] + [_ring_of_constant(x) for x in symbolic]
        elif symbolic and any(map(characteristic, rings)):
            rings = [algebraic(element).parent() for element in elements]
            if any(ring is SR for ring in rings):
                raise TypeError
        ring = reduce(join, rings, ZZ)
        symbols = {str(x) for element in symbolic for x in element.variables()}
        return SR if symbols & set(split(ring).names) else ring
    except TypeError:
        listed = " and ".join(f"{name} in {value.parent()}" for name, value in values.items())
        raise TypeError(f"{listed} lie in no common ring") from None


def inexact_field(values: Mapping[str, Any]) -> Any:
    """Return the common field of all floats and balls inside the values, or ``None`` if there are none."""
    fields = [x.parent() for value in values.values() for x in inexact_numbers(value)]
    return reduce(join, fields) if fields else None


def _terms(polynomial: Any) -> Iterator[tuple[tuple[int, ...], Any]]:
    for exponents, coefficient in polynomial.dict().items():
        yield (tuple(exponents) if hasattr(exponents, "__len__") else (exponents,)), coefficient


def evaluate(element: Any, ring: Any, values: Mapping[str, Any]) -> Any:
    r"""
    Return ``element`` in ``ring``, with ``values``, which lie there, for its variables of those names.

    EXAMPLES::

        sage: from sage_looppotts._parameters import evaluate
        sage: evaluate(1 / (polygen(QQ, 'm') + 1), GF(7), {'m': GF(7)(2)})
        5
    """
    source = element.parent()
    if source is SR and ring is SR:
        return element.subs({x: values[str(x)] for x in element.variables() if str(x) in values})
    if _is_fraction_field(source):
        return ring(evaluate(element.numerator(), ring, values) / evaluate(element.denominator(), ring, values))
    if isinstance(element, _POLYNOMIALS):
        names = source.variable_names()
        point = [SR.symbol(name) if ring is SR and name not in values else values[name] for name in names]
        products = (evaluate(c, ring, values) * prod(map(pow, point, e)) for e, c in _terms(element))
        return ring(sum(products, ring.zero()))
    if _coerces(source, ring) and not is_numerical(split(ring).constants):
        return ring(element)
    constants = split(ring).constants
    if is_numerical(constants):
        return ring(rounded(exact(element), constants))
    element = algebraic(element)
    if element.parent() is QQ:
        return ring(constants(element.numerator()) * ~constants(element.denominator()))
    if constants.has_coerce_map_from(element.parent()):
        return ring(constants(element))
    raise TypeError(f"{element} does not lie in {ring}")


def convert(name: str, element: Any, ring: Any) -> Any:
    r"""
    Return the argument ``name`` in ``ring``, where each of its variables is the one of the same name.

    EXAMPLES::

        sage: from sage_looppotts._parameters import convert
        sage: convert('n', polygen(QQ, 'n') / 2, GF(7)['m, n'])
        -3*n
        sage: convert('v', 1/7, GF(7))
        Traceback (most recent call last):
        ...
        TypeError: v must lie in Finite Field of size 7, and 1/7 does not
    """
    source = element.parent()
    if source is ring or (_coerces(source, ring) and not is_numerical(split(ring).constants)):
        return ring(element)
    try:
        return evaluate(element, ring, variables(ring))
    except (ArithmeticError, KeyError, TypeError, ValueError):
        raise TypeError(f"{name} must lie in {ring}, and {element} does not") from None


def algebraic(element: Any) -> Any:
    r"""
    Return an exact symbolic constant in ``QQ``, ``AA`` or ``QQbar`` if it is algebraic, and all else as it is.

    EXAMPLES::

        sage: from sage_looppotts._parameters import algebraic
        sage: [algebraic(x).parent() for x in (SR(1/2), 2*cos(pi/5), exp(I*pi/3), pi)]
        [Rational Field, Algebraic Real Field, Algebraic Field, Symbolic Ring]
    """
    if element.parent() is not SR or element.variables() or any(True for _ in inexact_numbers(element)):
        return element
    try:
        value = QQbar(element)
    except (ArithmeticError, NotImplementedError, TypeError, ValueError):
        return element
    if value.imag() != 0:
        return value
    return QQ(element.pyobject()) if element.is_numeric() and value in QQ else value.real()


def map_numbers(element: Any, function: Callable[[Any], Any]) -> Any:
    """Apply ``function`` to the coefficients of a polynomial, fraction or series, in every layer, or to a number."""
    ring = element.parent()
    if isinstance(ring, FractionField_generic):
        return map_numbers(element.numerator(), function) / map_numbers(element.denominator(), function)
    if isinstance(element, LaurentSeries):
        return map_numbers(element.valuation_zero_part(), function).laurent_series().shift(element.valuation())
    if isinstance(element, PowerSeries):
        polynomial = map_numbers(element.polynomial(), function)
        return ring.change_ring(polynomial.base_ring())(polynomial, element.prec())
    if not isinstance(element, _POLYNOMIALS):
        return function(element)
    images = {exponents: map_numbers(c, function) for exponents, c in element.dict().items()}
    base = reduce(join, (c.parent() for c in images.values()), map_numbers(ring.base_ring().one(), function).parent())
    return ring.change_ring(base)({exponents: base(c) for exponents, c in images.items()})


def midpoint(element: Any) -> Any:
    """Return a float, or the midpoint of a ball, as a rational or a Gaussian rational."""
    ball = ComplexBallField(element.parent().precision())(element)
    real, imaginary = (part.mid().exact_rational() for part in (ball.real(), ball.imag()))
    return _GAUSSIAN_RATIONALS([real, imaginary]) if imaginary else real


def _exact_number(element: Any) -> Any:
    ring = element.parent()
    if is_numerical(ring) and ComplexBallField(ring.precision())(element).is_exact():
        return midpoint(element)
    if ring is not SR or not any(True for _ in inexact_numbers(element)):
        return element
    if element.is_numeric():
        return SR(_exact_number(py_scalar_to_element(element.pyobject())))
    return SR(element.operator()(*map(_exact_number, element.operands())))


def exact(element: Any) -> Any:
    r"""
    Return ``element`` with each float in it replaced by the rational that it is. A ball with a radius stays.

    EXAMPLES::

        sage: from sage_looppotts._parameters import exact
        sage: exact(0.1), exact(polygen(CDF) + CDF(0.5, 2)), exact(0.25 * sqrt(2))
        (3602879701896397/36028797018963968, x + 2*I + 1/2, 1/4*sqrt(2))
    """
    if element.parent() is not SR and element.parent().is_exact():
        return element
    return map_numbers(element, _exact_number)


def _enclosure(value: Any, precision: int) -> Any:
    """Return a complex ball around an exact constant, of which ``precision`` bits and some more are right."""
    value = algebraic(value)
    is_symbolic, bits = value.parent() is SR, precision + 2 * _GUARD_BITS
    if not is_symbolic and value == 0:
        return ComplexBallField(bits)(0)
    value = value if is_symbolic else QQbar(value)
    while True:
        try:
            ball = ComplexBallField(bits)(value)
        except (TypeError, ValueError):  # a function that Arb lacks
            ball = ComplexBallField(bits)(value.n(bits))
        if ball.accuracy() >= precision + _GUARD_BITS or (is_symbolic and bits > _MOST_SYMBOLIC_BITS):
            return ball
        bits *= 2


def rounded(value: Any, field: Any) -> Any:
    r"""
    Return an exact number, or a ball around one, in a field of floats or balls, with no loss to cancellation.

    EXAMPLES::

        sage: from sage_looppotts._parameters import rounded
        sage: rounded(((sqrt(2) - 1)^100).expand(), RR) == RR((RealField(200)(2).sqrt() - 1)^100)
        True
    """
    source = value.parent()
    if source is ZZ or source is QQ:
        return field(value)
    if source is _GAUSSIAN_RATIONALS:
        if isinstance(field, COMPLEX):
            return field(*map(QQ, value))
        return field(QQ(value))
    ball = ComplexBallField(source.precision())(value) if is_numerical(source) else _enclosure(value, field.precision())
    parts = [ball.real(), ball.imag()]
    if not isinstance(field, COMPLEX) and not parts.pop().contains_zero():
        raise TypeError(f"{value} is not real")
    if isinstance(field, BALLS):
        return field(ball if isinstance(field, COMPLEX) else parts[0])
    return field(*(0 if part.contains_zero() else part.mid() for part in parts))


def rounded_terms(expression: Any, field: Any) -> Any:
    r"""
    Return an exact symbolic sum with its coefficients collected, and each :func:`rounded`.

    EXAMPLES::

        sage: from sage_looppotts._parameters import rounded_terms
        sage: rounded_terms(sqrt(2)*x - x + 1/4, RR)
        0.414213562373095*x + 0.250000000000000
    """
    coefficients: dict[Any, Any] = {}
    for term in expression.operands() if expression.operator() is add_vararg else [expression]:
        factors = term.operands() if term.operator() is mul_vararg else [term]
        monomial = SR(prod(x for x in factors if x.variables()))
        coefficients[monomial] = coefficients.get(monomial, 0) + SR(prod(x for x in factors if not x.variables()))
    return SR(sum(rounded(c, join(field, _ring_of_constant(c))) * x for x, c in coefficients.items()))


def rational(element: Any) -> Any:
    r"""
    Return the integer or the rational number that ``element`` is, exactly; or ``None`` if it is none.

    EXAMPLES::

        sage: from sage_looppotts._parameters import rational
        sage: [rational(x) for x in (2.5, CBF(3), sqrt(2)^2 + 1/2, QQ['m'](2), RBF(1/3), sqrt(2), GF(5)(1))]
        [5/2, 3, 5/2, 2, None, None, None]
    """
    value = algebraic(exact(element))
    ring = value.parent()
    if ring is ZZ or ring is QQ:
        return value
    try:
        return QQ(value) if ring.is_exact() and not characteristic(ring) else None
    except (TypeError, ValueError):
        return None


def substituted(element: Any, name: str, value: Any) -> Any:
    r"""
    Return ``element`` with ``value`` for its variable ``name``. Floats count as exact, and nothing is rounded.

    EXAMPLES::

        sage: from sage_looppotts._parameters import substituted
        sage: m, t = QQ['m, t'].gens()
        sage: substituted(m^2 + t, 'm', 0.5)
        t + 1/4
    """
    element, value = exact(element), exact(value)
    if element.parent() is SR:
        return element.subs({x: SR(value) for x in element.variables() if str(x) == name})
    constants, names, is_laurent, is_field = split(element.parent())
    if name not in names:
        raise TypeError(f"a series in {name} has no value at {name} = {value}: give a polynomial or a fraction")
    others = [other for other in names if other != name]
    rest = (LaurentPolynomialRing if is_laurent else PolynomialRing)(constants, others) if others else constants
    ring = common_ring({name: value, str(element): rest.one()})
    ring = ring.fraction_field() if (is_field or is_laurent) and ring.is_integral_domain() else ring
    return evaluate(element, ring, variables(ring) | {name: convert(name, value, ring)})


def identity(element: Any) -> Any:
    r"""
    Return a hashable key that two elements share only if one can stand for the other.

    Equality will not do: it ignores the parent and the precision, and a ball is not equal to itself.

    EXAMPLES::

        sage: from sage_looppotts._parameters import identity
        sage: identity(Zp(5)(1, 3)) == identity(Zp(5)(1, 10)), identity(RBF(1/3)) == identity(RBF(1/3))
        (False, True)
    """
    ring = element.parent()
    if ring is SR:
        return ring, repr(element), tuple(map(identity, inexact_numbers(element)))
    if isinstance(ring, abc.RealIntervalField | abc.ComplexIntervalField):
        return ring, element.real().endpoints(), element.imag().endpoints()
    if isinstance(ring, BALLS):
        return ring, *((part.mid(), part.rad()) for part in (element.real(), element.imag()))
    if isinstance(element, _SERIES):
        known = element.laurent_polynomial() if isinstance(element, LaurentSeries) else element.polynomial()
        return ring, element.prec(), identity(known)
    if ring.is_exact() or is_numerical(ring):
        return ring, element
    if _is_fraction_field(ring):
        return ring, identity(element.numerator()), identity(element.denominator())
    if isinstance(element, Polynomial):
        return ring, *map(identity, element.list())
    if isinstance(element, _POLYNOMIALS):
        return ring, frozenset((exponents, identity(c)) for exponents, c in _terms(element))
    precision = element.precision_absolute() if hasattr(element, "precision_absolute") else None
    return ring, precision, repr(element)
