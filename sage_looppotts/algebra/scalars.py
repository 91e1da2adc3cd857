"""Rings that hold the parameters of an algebra and its modules."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sage.all import AA, QQ, SR, ComplexField, QQbar
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.number_field.number_field_rel import NumberField_relative
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import coercion_model

from .._parameters import algebraic, common_ring, convert, identity, inexact_field, is_numerical, join, number
from .._threads import require_thread_for
from .sizes import checked_power

# Named scalars of one ring, such as m and rho.
Parameters = Mapping[str, Any]


def adjoin(name: str, value: Any, known: Parameters) -> Any:
    r"""
    Return ``value`` as an element of a ring that also holds the ``known`` parameters.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import adjoin
        sage: adjoin('n', polygen(QQ, 'n'), {'m': polygen(ZZ, 'm')}).parent()
        Multivariate Polynomial Ring in m, n over Rational Field
    """
    require_thread_for(known["m"].parent())
    element = number(name, value)
    try:
        ring = common_ring({**known, name: element})
    except TypeError:
        raise TypeError(
            f"{name} = {value} lies in {element.parent()}, which has no ring in common with {known['m'].parent()};"
            f" take m and {name} from one ring"
        ) from None
    return convert(name, element, ring)


def adjoin_weights(weights: Mapping[str, Any], known: Parameters) -> list:
    r"""
    Return the ``weights`` in the ring of the ``known`` parameters, or else in the one to which coercion extends it.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import adjoin_weights
        sage: [adjoin_weights({'a': a}, {'m': 3})[0].parent() for a in (4/2, 1/2)]
        [Integer Ring, Rational Field]
    """
    ring, values = known["m"].parent(), {name: number(name, value) for name, value in weights.items()}
    require_thread_for(ring)
    outside = {name: value for name, value in values.items() if not _lies_in(value, ring)}
    for name, value in outside.items():
        try:
            coercion_model.common_parent(ring, value.parent())
        except TypeError:
            raise TypeError(
                f"{name} must lie in {ring} or in a ring that extends it, and {value} does not;"
                " use change_ring with a ring that holds both"
            ) from None
    ring = common_ring({**known, **outside}) if outside else ring
    return [into(ring, value, name) for name, value in values.items()]


def _lies_in(element: Any, ring: Any) -> bool:
    if inexact_field({"": element}) is not None and (ring is SR or ring.is_exact()):
        return False
    if element.parent() is QQ and ring(element.denominator()).is_unit():
        return True
    return ring.has_coerce_map_from(element.parent()) or (not is_numerical(ring) and element in ring)


def into(ring: Any, element: Any, name: str = "a scalar") -> Any:
    r"""
    Return ``element`` in ``ring``: by the names of its variables if possible, and else by Sage's conversion.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import into
        sage: into(GF(7)['m'], polygen(QQ, 'm') / 2), into(ZZ, 4/2)
        (4*m, 2)
    """
    try:
        return convert(name, element, ring)
    except TypeError as refusal:
        try:
            is_whole = isinstance(element, FractionFieldElement) and element.denominator().is_unit()
            return ring(element.numerator() * element.denominator().inverse_of_unit() if is_whole else element)
        except (ArithmeticError, NotImplementedError, TypeError, ValueError):
            raise refusal from None


def adjoin_unit(name: str, value: Any, known: Parameters) -> Any:
    r"""
    Return ``value`` as a unit of a ring that also holds the ``known`` parameters.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import adjoin_unit
        sage: [adjoin_unit('rho', rho, {'m': 3}).parent() for rho in (-1, 2)]
        [Integer Ring, Rational Field]
    """
    element = adjoin(name, value, known)
    try:
        if not is_unit(element):
            # The inverse of the value as given needs a smaller ring than that of its image would.
            element = convert(name, element, join(element.parent(), (~number(name, value)).parent()))
        if is_unit(element):
            return element
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be invertible, and {value} has no inverse over {known['m'].parent()}")


def is_unit(element: Any) -> bool:
    r"""
    Return whether ``element`` has an inverse in its ring. A ball around 0 has none.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import is_unit
        sage: is_unit(RBF(1/3)), is_unit(RIF(-1, 1)), is_unit(2)
        (True, False, False)
    """
    if hasattr(element, "contains_zero"):
        return not element.contains_zero()
    return bool(algebraic(element) != 0) and element.is_unit() if element.parent() is SR else element.is_unit()


def is_exact_zero(element: Any) -> bool:
    r"""
    Return whether ``element`` is 0, with no error term.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import is_exact_zero
        sage: is_exact_zero(0.0), is_exact_zero(RBF(0).add_error(1)), is_exact_zero(O(5^3))
        (True, False, False)
    """
    return identity(element) == identity(element.parent().zero())


def require_units(**values: Any) -> None:
    r"""
    Raise ``ValueError`` unless the ``values`` are units.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import require_units
        sage: require_units(rho=2)
        Traceback (most recent call last):
        ...
        ValueError: rho must be invertible, and 2 has no inverse over Integer Ring
    """
    for name, value in values.items():
        if not is_unit(value):
            raise ValueError(f"{name} must be invertible, and {value} has no inverse over {value.parent()}")


def power(unit: Any, exponent: int) -> Any:
    r"""
    Return a power of ``unit`` in its own ring, where ``**`` might pass to the fraction field.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import power
        sage: power(-1, -3).parent()
        Integer Ring
    """
    if exponent < 0:
        unit = unit.parent()(unit.inverse_of_unit() if hasattr(unit, "inverse_of_unit") else ~unit)
    return checked_power(unit, abs(exponent))


def maps_to(x: Any, y: Any) -> bool:
    r"""
    Return whether coercion takes the parameter ``x`` to ``y``. Digits may be lost on the way, but not gained.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import maps_to
        sage: coarse, fine = Zp(5)(1, 3), Zp(5)(1, 10)
        sage: maps_to(fine, coarse), maps_to(coarse, fine), maps_to(1/3, RBF(1/3))
        (True, False, True)
    """
    ring = y.parent()
    if not ring.has_coerce_map_from(x.parent()):
        return False
    if ring is SR:
        return bool(algebraic(ring(x)) == algebraic(y))
    return any(identity(image) == identity(y) for image in (ring(x), into(ring, x), ring(x) + (y - y)))


def agree(x: Any, y: Any) -> bool:
    r"""
    Return whether ``x`` equals ``y``: floats to three quarters of their precision, and balls if they overlap.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import agree
        sage: agree(CDF.zeta(7)^7, 1), agree(1 + 10^-20, 1)
        (True, False)
    """
    difference = algebraic(x - y)
    if hasattr(difference, "contains_zero"):
        return difference.contains_zero()
    if difference == 0:
        return True
    floats = inexact_field({"x": x, "difference": difference})
    if floats is None:
        return False
    field = ComplexField(floats.precision())
    try:
        return bool(abs(field(difference)) <= max(1, abs(field(x))) * QQ(2) ** (-3 * field.precision() // 4))
    except (TypeError, ValueError):
        return False


def exact_field(scalars: Parameters, purpose: str) -> Any:
    r"""
    Return a field that holds the ``scalars``, and over which ranks can be trusted.

    That is the fraction field of their ring; for symbolic constants, ``QQ``, ``AA`` or ``QQbar``.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import exact_field
        sage: exact_field({'m': 3}, 'the radical'), exact_field({'m': sqrt(2)}, 'the radical')
        (Rational Field, Algebraic Real Field)
    """
    require_thread_for(scalars["m"].parent())
    ring = common_ring({name: algebraic(value) for name, value in scalars.items()})
    if ring is SR or not ring.is_exact():
        raise ValueError(
            f"{purpose} needs an exact ring, and {ring} is inexact; give the parameters as rational or"
            " algebraic numbers, or as polynomials"
        )
    if not ring.is_integral_domain():
        raise ValueError(f"{purpose} needs an integral domain, and {ring} has zero divisors")
    return ring.fraction_field()


class Descent(NamedTuple):
    """A subfield in which to compute, the way ``down`` to it for some scalars, and the way ``up`` for all."""

    field: Any
    down: Callable[[Any], Any]
    up: Callable[[Any], Any]


def descent(field: Any, scalars: Callable[[], list]) -> Descent:
    r"""
    Return a number field that holds the ``scalars()`` if ``field`` is the slow ``AA`` or ``QQbar``.

    A relative number field becomes an absolute one, and any other field stays.

    EXAMPLES::

        sage: from sage_looppotts.algebra.scalars import descent
        sage: root = AA(2).sqrt()
        sage: small, down, up = descent(AA, lambda: [root])
        sage: small.degree(), up(down(root) + 1)
        (2, 2.414213562373095?)
    """
    if isinstance(field, NumberField_relative):
        small = field.absolute_field("a")
        return Descent(small, *small.structure()[::-1])
    if field is not AA and field is not QQbar:
        return Descent(field, field, field)
    # Hashing an algebraic number is dear, so they are known by their addresses, which this dictionary keeps valid.
    distinct = {id(scalar): scalar for scalar in scalars()}
    small, elements, embedding = number_field_elements_from_algebraics(list(distinct.values()))
    images = {address: (scalar, small(image)) for (address, scalar), image in zip(distinct.items(), elements)}
    lifts: dict = {}

    def up(element: Any) -> Any:
        if element not in lifts:
            lifts[element] = field(embedding(element))
        return lifts[element]

    return Descent(small, lambda scalar: images[id(scalar)][1], up)
