"""The parameters of a chain, brought into one exact field, and the spectral parameters that meet them."""

from collections.abc import Mapping
from typing import Any

from sage.all import QQ, SR, ComplexBallField, CyclotomicField, NumberField, QQbar, UniversalCyclotomicField, polygen

from .._parameters import algebraic, common_ring, convert, exact, number
from .._threads import require_main_thread, require_thread_for
from ..ideals.balls import ball, is_unimodular
from ..ideals.engines import SINGULAR_PRIME_BOUND
from ..ideals.extensions import adjoin_root
from ..ideals.fields import constants, function_field, substitute, variables
from ..ideals.standard_fields import standard_field

# Sage factors the discriminant of a quadratic field. Where it is longer than this, q gets a field of degree 4.
_FACTORED_BITS = 140


def exact_element(name: str, value: Any) -> Any:
    r"""
    Return ``value`` as an element of an exact field, or say why it is none. A float is the fraction that it is.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import exact_element
        sage: exact_element('q', sqrt(2)).parent(), exact_element('q', 0.75)
        (Algebraic Field, 3/4)
        sage: exact_element('q', RBF(1/3))
        Traceback (most recent call last):
        ...
        TypeError: q must be exact, not [0.3333333333333333 +/- ...]; give a fraction such as QQ(1)/2,
        or an algebraic number such as QQbar(2).sqrt() or CyclotomicField(5).gen()
    """
    element = exact(number(name, value))
    ring = element.parent()
    if ring is SR and element.variables():
        raise TypeError(f"{name} cannot be the symbolic {value!r}; give a number, or polygen(QQ, {name!r})")
    if ring is not SR and not ring.is_exact():
        raise TypeError(
            f"{name} must be exact, not {value!r}; give a fraction such as QQ(1)/2,"
            " or an algebraic number such as QQbar(2).sqrt() or CyclotomicField(5).gen()"
        )
    try:
        if ring in (SR, UniversalCyclotomicField()):
            element = QQbar(element)
            return QQ(element) if element in QQ else element
        if ring.is_integral_domain():
            return ring.fraction_field()(element)
    except (ArithmeticError, TypeError, ValueError, NotImplementedError):
        pass
    raise TypeError(f"{name} must lie in an exact field such as QQ or GF(p), not be {value!r} in {ring}")


def in_one_field(values: Mapping[str, Any]) -> list[Any]:
    r"""
    Return the values in one field over which ideals can be solved. ``None`` becomes a variable of its name.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import in_one_field
        sage: q, rho = in_one_field({'q': None, 'rho': GF(7)(3)}); rho.parent()
        Fraction Field of Univariate Polynomial Ring in q over Finite Field of size 7
    """
    given = {name: exact_element(name, value) for name, value in values.items() if value is not None}
    try:
        # A fraction goes into any field where its denominator is invertible.
        common = common_ring({name: x for name, x in given.items() if x.parent() is not QQ}).fraction_field()
    except TypeError:
        listed = ", ".join(f"{name} = {value} in {value.parent()}" for name, value in given.items())
        raise TypeError(f"the parameters must lie in one field, but {listed}") from None
    elements = {name: convert(name, element, common) for name, element in given.items()}
    passage = standard_field(common, list(elements.values()))
    if passage is None:
        raise TypeError(f"parameters must lie in a number field, a finite field or K(x, ...), not in {common}")

    field = passage.field
    if generic := [name for name in values if name not in given and name not in variables(field)]:
        field = function_field(constants(field), [*variables(field), *generic])
    if variables(field) and field.characteristic() >= SINGULAR_PRIME_BOUND:
        raise ValueError(f"variables need a characteristic below 2^29, not {field}; give every parameter a value")
    return [
        convert(name, passage.there(elements[name]), field) if name in given else field(field.ring()(name))
        for name in values
    ]


def parameters(**values: Any) -> list[Any]:
    r"""
    Return the values, which must not be zero, :func:`in_one_field`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import parameters
        sage: parameters(q=GF(7)(2), rho=7)
        Traceback (most recent call last):
        ...
        ValueError: rho must be invertible, not 7, which is 0 in Finite Field of size 7
    """
    elements = in_one_field(values)
    for name, element in zip(values, elements):
        if not element:
            raise ValueError(f"{name} must be invertible, not {values[name]!r}, which is 0 in {element.parent()}")
    return elements


def _is_preferred(q: Any) -> bool:
    """Return whether `|q| > 1`, or `|q| = 1` and `q` is above the real line; for `q^2 \\ne 1`."""
    if q.parent().is_finite() or (q.parent() is not QQ and q.parent().coerce_embedding() is None):
        return True
    is_on_circle, bits = is_unimodular(q), 64
    while True:
        z = ball(q, ComplexBallField(bits))
        if not (excess := z.imag() if is_on_circle else abs(z) - 1).contains_zero():
            return bool(excess > 0)
        bits *= 2


def _quadratic_root(polynomial: Any) -> Any:
    """Return a root of `x^2 - 2 \\Delta x + 1`, which is irreducible over ``QQ``."""
    if order := polynomial.is_cyclotomic(certificate=True):
        return CyclotomicField(order).gen()
    Delta = -polynomial[1] / 2
    if polynomial.discriminant().height().nbits() > _FACTORED_BITS:
        # The generator is q times the square root of a prime.
        x, prime = polynomial.parent().gen(), 11 if (7 * (Delta**2 - 1)).is_square() else 7
        quartic = (x**2 + prime) ** 2 - 4 * prime * Delta**2 * x**2
        generator = NumberField(quartic, "b", embedding=quartic.roots(QQbar)[-1][0]).gen()
        return (generator**2 / prime + 1) / (2 * Delta)
    root = QQbar(Delta**2 - 1).sqrt()
    return NumberField(polynomial, "q", embedding=Delta - root if Delta < -1 else Delta + root).gen()


def from_anisotropy(Delta: Any, rho: Any, *momentum: Any) -> list[Any]:
    r"""
    Return `q` with `q + 1/q = 2 \Delta`, and the other parameters in its field. They must be :func:`in_one_field`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import from_anisotropy
        sage: from_anisotropy(QQ(5/4), QQ(3)), QQbar(from_anisotropy(QQ(0), QQ(1))[0])
        ([2, 3], I)
    """
    require_main_thread("finding q from Delta")
    field, x = Delta.parent(), polygen(constants(Delta.parent()))
    try:
        polynomial = x**2 - 2 * constants(field)(Delta) * x + 1
    except (TypeError, ValueError):
        raise TypeError(f"Delta must be a number, not {Delta}; leave it out, and q is a variable") from None
    if constants(field) is QQ and polynomial.is_irreducible():
        q = _quadratic_root(polynomial)
        inclusion = q.parent()
    else:
        q, inclusion = adjoin_root(polynomial)
    q = q if q**2 == 1 or _is_preferred(q) else ~q
    larger = function_field(q.parent(), variables(field))
    others = [substitute(x, inclusion, larger.gens()) if variables(field) else inclusion(x) for x in (rho, *momentum)]
    return parameters(q=larger(q), **dict(zip(("rho", "momentum"), others)))


class SpectralPoint:
    r"""
    Values of a spectral parameter, in one ring with the field of a chain. Floats are rounded once, at the end.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import SpectralPoint
        sage: point = SpectralPoint('x', [1/3.], QQ)
        sage: x, = point.values
        sage: point.finish(vector([3*x - point.lift(QQ(1))]))
        (-5.55111512312578e-17)
    """

    def __init__(self, name: str, values: list[Any], field: Any) -> None:
        require_thread_for(field)
        self._name, given = name, [number(name, value) for value in values]
        working = [exact(element) for element in given]
        self._target, self.ring = (self._ring_of(elements, field) for elements in (given, working))
        self.values = [convert(name, element, self.ring) for element in working]

    def _ring_of(self, elements: list[Any], field: Any) -> Any:
        if field.characteristic():
            elements = [algebraic(element) for element in elements]
        try:
            return common_ring({"": field.one()} | {str(k): element for k, element in enumerate(elements)})
        except TypeError:
            rings = " and ".join(dict.fromkeys(str(element.parent()) for element in elements))
            raise TypeError(f"{self._name} must lie in a ring that extends {field}, not in {rings}") from None

    def lift(self, element: Any) -> Any:
        """Return an element of the chain's field in the ring of the values."""
        return convert(self._name, element, self.ring)

    def finish(self, result: Any) -> Any:
        """Return a matrix or vector over the ring of the values in the ring that the caller expects."""
        if self._target is self.ring:
            return result
        return result.apply_map(lambda entry: convert(self._name, entry, self._target), self._target)
