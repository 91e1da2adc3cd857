"""The parameters that users give, checked and brought into one field."""

from typing import Any

from sage.all import (
    AA,
    GF,
    QQ,
    SR,
    ZZ,
    NumberField,
    QQbar,
    UniversalCyclotomicField,
)
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import get_coercion_model

from .._checks import ring_element
from ..ideals.fields import Map, constants, function_field, substitute, variables

_SINGULAR_PRIME_BOUND = 2**29


def _is_exact(element: Any) -> bool:
    if element.parent() is not SR:
        return element.parent().is_exact()
    if element.is_numeric():
        return ring_element("a constant", element.pyobject()).parent().is_exact()
    return all(map(_is_exact, element.operands()))


def exact_element(name: str, value: Any) -> Any:
    r"""
    Return ``value`` as an element of an exact field, or say why it is none.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import exact_element
        sage: exact_element('q', sqrt(2)).parent()
        Algebraic Field
        sage: exact_element('q', 0.5)
        Traceback (most recent call last):
        ...
        TypeError: q must be exact, not 0.500000000000000; give a fraction such as QQ(1)/2,
        or an algebraic number such as QQbar(2).sqrt() or CyclotomicField(5).gen()
    """
    element = ring_element(name, value)
    ring = element.parent()
    if ring is SR and element.variables():
        raise TypeError(f"{name} cannot be the symbolic {value!r}; give None, or use polygen(QQ, {name!r})")
    if _is_exact(element):
        try:
            if ring in (SR, AA, UniversalCyclotomicField()):
                return QQ(element) if element in QQ else QQbar(element)
            if ring.is_integral_domain():
                return ring.fraction_field()(element)
        except (TypeError, ValueError, NotImplementedError):
            pass
        raise TypeError(f"{name} must lie in an exact field such as QQ or GF(p), not be {value!r} in {ring}")
    raise TypeError(
        f"{name} must be exact, not {value!r}; give a fraction such as QQ(1)/2,"
        " or an algebraic number such as QQbar(2).sqrt() or CyclotomicField(5).gen()"
    )


def _embedded_field(numbers: list[Any]) -> tuple[Any, list[Any]]:
    """Return a number field inside ``QQbar`` that holds these algebraic numbers, and their images."""
    field, images, embedding = number_field_elements_from_algebraics(numbers, minimal=True)
    if field is QQ:
        return QQ, images
    embedded = NumberField(field.polynomial(), "a", embedding=QQbar(embedding(field.gen())))
    return embedded, [embedded(image.list()) for image in images]


def _standard_field(field: Any) -> tuple[Any, Map]:
    """Return a field of one of our kinds that is isomorphic to ``field``, and the isomorphism."""
    if field.is_finite():
        standard = GF(field.order()) if field.order().is_prime() else field
        return standard, standard
    if isinstance(field, NumberFieldBase):
        if field.is_absolute():
            return field, field
        absolute = field.absolute_field("a")
        plain = NumberField(absolute.polynomial(), "a")
        return plain, lambda element: plain(absolute.structure()[1](element).list())
    is_rational_function_field = hasattr(field, "constant_field") and field.base_field() is field
    if not (is_rational_function_field or hasattr(field.base(), "monomial")) or field.base() is QQbar:
        raise TypeError(f"parameters must lie in a number field, a finite field or K(x, ...), not in {field}")
    ring = field.one().numerator().parent()
    inner, inner_map = _standard_field(ring.base_ring().fraction_field())
    standard = function_field(constants(inner), dict.fromkeys(variables(inner) + ring.variable_names()))
    generators = [standard(name) for name in ring.variable_names()]
    return standard, lambda element: substitute(element, lambda c: standard(inner_map(c)), generators)


def _common_parent(fields: list[Any]) -> Any:
    try:
        # A fraction goes into any field where its denominator is invertible.
        return get_coercion_model().common_parent(ZZ, *(field for field in fields if field is not QQ))
    except TypeError:
        if all(QQbar.has_coerce_map_from(field) for field in fields):
            return QQbar
        raise


def parameters(**values: Any) -> list[Any]:
    r"""
    Return the values, which must not be zero, in one field. ``None`` becomes a variable of its name.

    EXAMPLES::

        sage: from sage_looppotts.bethe.parameters import parameters
        sage: q, rho = parameters(q=None, rho=GF(7)(3)); rho.parent()
        Fraction Field of Univariate Polynomial Ring in q over Finite Field of size 7
    """
    given = {name: exact_element(name, value) for name, value in values.items() if value is not None}
    try:
        common = _common_parent([value.parent() for value in given.values()])
        elements = [common.fraction_field()(value) for value in given.values()]
    except (TypeError, ZeroDivisionError):
        listed = ", ".join(f"{name} = {value} in {value.parent()}" for name, value in given.items())
        raise TypeError(f"the parameters must lie in one field, but {listed}") from None
    if common in (AA, QQbar):
        field, elements = _embedded_field(elements)
    else:
        field, isomorphism = _standard_field(common.fraction_field())
        elements = [isomorphism(element) for element in elements]
    for name, element in zip(given, elements):
        if not element:
            raise ValueError(f"{name} must be invertible, not {values[name]!r} = 0; give None for a generic one")

    generic = [name for name in values if name not in given and name not in variables(field)]
    if generic:
        field = function_field(constants(field), [*variables(field), *generic])
    if variables(field) and field.characteristic() >= _SINGULAR_PRIME_BOUND:
        raise ValueError(f"variables need a characteristic below 2^29, not {field}; give every parameter a value")
    found = dict(zip(given, elements))
    return [field(found.get(name, name)) for name in values]
