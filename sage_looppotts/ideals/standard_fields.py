"""The passage from any of Sage's exact fields to one of the kinds in :mod:`.fields`, and back."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from sage.all import AA, GF, QQ, CyclotomicField, NumberField, QQbar, UniversalCyclotomicField, lcm, prod
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.qqbar import number_field_elements_from_algebraics

from .._parameters import split, variables
from .fields import Map, function_field, substitute
from .monomials import terms


class Passage(NamedTuple):
    """A standard field, the map that takes given elements there, and the inclusion that leads back."""

    field: Any
    there: Map
    back: Map


def _numbers(element: Any) -> Iterator[Any]:
    """Yield the constants of which a rational function is made."""
    layers = split(element.parent())
    if not layers.names:
        yield element
    elif element.parent().is_field():
        yield from _numbers(element.numerator())
        yield from _numbers(element.denominator())
    else:
        for coefficient in terms(element).values():
            yield from _numbers(coefficient)


def _image(element: Any, constant: Map, variable: Callable[[str], Any]) -> Any:
    ring = element.parent()
    if not split(ring).names:
        return constant(element)
    if ring.is_field():
        return _image(element.numerator(), constant, variable) / _image(element.denominator(), constant, variable)
    point = [variable(name) for name in ring.variable_names()]
    products = (_image(c, constant, variable) * prod(map(pow, point, m)) for m, c in terms(element).items())
    return sum(products, 0 * point[0])


def _polynomial_in(generator: Any) -> Map:
    return lambda element: QQ["x"](element.list())(generator)


def _algebraic_constants(field: Any, numbers: list[Any], name: str) -> Passage:
    """Return a number field that is embedded in ``QQbar`` and holds these algebraic numbers."""
    plain, images, embedding = number_field_elements_from_algebraics(numbers, minimal=True)
    if plain is QQ:
        return Passage(QQ, QQ, field)
    generator = QQbar(embedding(plain.gen()))
    embedded = NumberField(plain.polynomial(), name, embedding=generator)
    table = {number: embedded(image.list()) for number, image in zip(numbers, images)}
    return Passage(embedded, table.__getitem__, _polynomial_in(field(generator)))


def _standard_constants(field: Any, numbers: list[Any], name: str) -> Passage | None:
    if field is AA or field is QQbar:
        return _algebraic_constants(field, numbers, name)
    if isinstance(field, UniversalCyclotomicField):
        order = lcm([1, *(number.conductor() for number in numbers)])
        cyclotomic = CyclotomicField(order) if order > 2 else QQ
        return Passage(cyclotomic, cyclotomic, _polynomial_in(field.gen(order)))
    if isinstance(field, NumberFieldBase):
        if field.is_absolute():
            return Passage(field, field, field)
        absolute = field.absolute_field(name)
        back, there = absolute.structure()
        plain = NumberField(absolute.polynomial(), name)
        return Passage(plain, lambda element: plain(there(element).list()), lambda x: back(absolute(x.list())))
    if field.characteristic() and field.is_finite():
        standard = GF(field.order()) if field.order().is_prime() else field
        return Passage(standard, standard, field)
    return None


def standard_field(field: Any, elements: Sequence[Any]) -> Passage | None:
    r"""
    Return a standard field that holds these elements of ``field``, or ``None`` if there is none.

    EXAMPLES::

        sage: from sage_looppotts.ideals.standard_fields import standard_field
        sage: z = QQbar['z'].fraction_field().gen()
        sage: f = 1 / (z + QQbar(2).sqrt())
        sage: passage = standard_field(f.parent(), [f])
        sage: passage.field.base_ring().degree(), passage.back(passage.there(f)) == f
        (2, True)
    """
    layers = split(field)
    names = list(dict.fromkeys(layers.names))
    free_name = next(name for k in count() if (name := "a" + "_" * k) not in names)
    base = layers.constants.fraction_field()
    constants = _standard_constants(base, [base(c) for x in elements for c in _numbers(x)], free_name)
    if constants is None or not names:
        return constants
    standard, found = function_field(constants.field, names), variables(field)
    return Passage(
        standard,
        lambda element: _image(element, lambda c: standard(constants.there(base(c))), standard),
        lambda element: substitute(element, lambda c: field(constants.back(c)), [found[name] for name in names]),
    )
