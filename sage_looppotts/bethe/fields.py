r"""
The fields over which Q-systems are solved: choosing one for the parameters, extending it, reducing it.

Each is a field of constants, which is finite, `\QQ` or an absolute number field, or the field of
rational functions over one.
"""

import random
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sage.all import (
    AA,
    GF,
    QQ,
    SR,
    ZZ,
    CyclotomicField,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    UniversalCyclotomicField,
    lcm,
    polygen,
    previous_prime,
    prod,
)
from sage.rings.fraction_field import FractionField_generic
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import get_coercion_model

from .._checks import ring_element
from .monomials import terms

Map = Callable[[Any], Any]

# Sage has fast matrices, and Singular its fastest arithmetic, modulo primes below this.
_SMALL_PRIME_BOUND = 2**23


def variables(field: Any) -> tuple[str, ...]:
    r"""
    Return the names of the variables of a field of rational functions; other fields have none.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import variables
        sage: variables(QQ['q, rho'].fraction_field()), variables(CyclotomicField(3))
        (('q', 'rho'), ())
    """
    return field.variable_names() if isinstance(field, FractionField_generic) else ()


def constants(field: Any) -> Any:
    r"""
    Return the field of constants.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import constants
        sage: constants(QQ['q'].fraction_field())
        Rational Field
    """
    return field.base_ring() if variables(field) else field


def _function_field(base: Any, names: Any) -> Any:
    return PolynomialRing(base, list(names)).fraction_field() if names else base


def _substitute(element: Any, coefficient_map: Map, values: Any) -> Any:
    """Map the coefficients of a rational function, and put ``values`` for its variables."""

    def image(polynomial: Any) -> Any:
        products = (coefficient_map(c) * prod(map(pow, values, m)) for m, c in terms(polynomial).items())
        return sum(products, 0 * values[0])

    return image(element.numerator()) / image(element.denominator())


def exact_element(name: str, value: Any) -> Any:
    r"""
    Return ``value`` as an element of an exact field, or say why it is none.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import exact_element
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
    if element.is_exact() if ring is SR else ring.is_exact():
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


def common_denominator(elements: list[Any]) -> Any:
    r"""
    Return the least common denominator; over `\QQ(x, \dots)`, the one in `\ZZ[x, \dots]`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import common_denominator
        sage: q = polygen(QQ, 'q')
        sage: common_denominator([1/(2*q + 1), 1/(3*q)])
        6*q^2 + 3*q
    """
    field = elements[0].parent()
    multiple, numbers = field.one(), elements
    if variables(field):
        denominator = lcm([element.denominator() for element in elements])
        denominator *= ~denominator.coefficients()[0 if denominator.parent().ngens() > 1 else -1]
        multiple = field(denominator)
        numbers = [c for element in elements for c in denominator.parent()(element * multiple).coefficients()]
    return multiple if field.characteristic() else multiple * lcm([c.denominator() for c in numbers])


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
    standard = _function_field(constants(inner), dict.fromkeys(variables(inner) + ring.variable_names()))
    generators = [standard(name) for name in ring.variable_names()]
    return standard, lambda element: _substitute(element, lambda c: standard(inner_map(c)), generators)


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

        sage: from sage_looppotts.bethe.fields import parameters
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
            raise ValueError(
                f"{name} must be invertible, not {values[name]!r} = 0; give None for a generic one"
            )

    generic = [name for name in values if name not in given and name not in variables(field)]
    if generic:
        field = _function_field(constants(field), [*variables(field), *generic])
    found = dict(zip(given, elements))
    return [field(found.get(name, name)) for name in values]


def _split_constants(field: Any, degree: int, radicand: Any) -> tuple[Any, Map]:
    """Return the splitting field of ``x^degree - radicand`` over a field of constants, and the inclusion."""
    polynomial = polygen(field) ** degree - radicand
    if len(polynomial.roots()) == degree:
        return field, field
    if field.is_finite():
        return polynomial.splitting_field("a", map=True)
    conductor = next((n for n in range(1, 2 * field.degree() ** 2 + 5) if _is_cyclotomic(field, n)), None)
    if conductor and radicand ** (2 * conductor) == 1:
        cyclotomic = CyclotomicField(lcm(conductor, degree * radicand.multiplicative_order()))
        return cyclotomic, cyclotomic
    split, inclusion = polynomial.splitting_field("b", map=True, simplify=field.degree() * degree <= 8)
    if field is QQ or field.coerce_embedding() is not None:
        # Continue the embedding into the complex numbers, so that Bethe roots keep their meaning.
        generator, image = QQbar(field.gen()), inclusion(field.gen()).polynomial()
        roots = split.polynomial().roots(QQbar, multiplicities=False)
        place = min(roots, key=lambda root: abs((image(root) - generator).n(200)))
        embedded = NumberField(split.polynomial(), "b", embedding=place)
        return embedded, lambda element: embedded(inclusion(element).list())
    return split, inclusion


def _is_cyclotomic(field: Any, conductor: int) -> bool:
    return field is QQ if conductor == 1 else field is CyclotomicField(conductor)


def all_roots(radicand: Any, degree: int) -> tuple[list[Any], Map]:
    r"""
    Return all roots of ``x^degree - radicand`` in an extension field, and the inclusion into it.

    A rational function must be a monomial. A variable that needs a root is replaced by a power of a new one.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import all_roots
        sage: all_roots(QQ(1), 3)[0]
        [1, zeta3, -zeta3 - 1]
        sage: rho = QQ['rho'].fraction_field().gen()
        sage: roots, inclusion = all_roots(4*rho, 2)
        sage: roots, inclusion(rho)
        ([2*rho_root, -2*rho_root], rho_root^2)
    """
    field = radicand.parent()
    if not field(degree):
        raise ValueError(f"{field} has too few roots of unity of order {degree}; use another characteristic")
    if not variables(field):
        split, inclusion = _split_constants(field, degree, radicand)
        roots = (polygen(split) ** degree - inclusion(radicand)).roots(multiplicities=False)
        # Start from a rational root if there is one, and go round the circle.
        first = min(roots, key=lambda root: (root != 1, len(str(root)), str(root)))
        ratios = sorted((root / first for root in roots), key=lambda ratio: (len(str(ratio)), str(ratio)))
        step = next(r for r in ratios if all(r ** (degree // p) != 1 for p in ZZ(degree).prime_divisors()))
        return [first * step**k for k in range(degree)], inclusion

    top, bottom = terms(radicand.numerator()), terms(radicand.denominator())
    if len(top) > 1 or len(bottom) > 1:
        raise ValueError(f"cannot adjoin a root of {radicand}; choose a variable of which it is a power")
    (above, numerator), (below, denominator) = *top.items(), *bottom.items()
    exponents = [QQ(a - b) / degree for a, b in zip(above, below)]
    roots, inclusion = all_roots(numerator / denominator, degree)
    names = [name if e in ZZ else f"{name}_root" for name, e in zip(variables(field), exponents)]
    split = _function_field(roots[0].parent(), names)
    monomial = prod(x ** e.numerator() for x, e in zip(split.gens(), exponents))
    images = [x ** e.denominator() for x, e in zip(split.gens(), exponents)]
    return [root * monomial for root in roots], lambda element: _substitute(element, inclusion, images)


def adjoin_i(field: Any) -> tuple[Any, Map]:
    r"""
    Return a square root of `-1`, the usual one where the field is complex, and the inclusion.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import adjoin_i
        sage: adjoin_i(QQ)[0], adjoin_i(GF(5))[0]
        (i, 2)
    """
    base = constants(field)
    split, inclusion = (
        (QuadraticField(-1, "i"),) * 2 if base is QQ else _split_constants(base, 2, -base.one())
    )
    roots = (polygen(split) ** 2 + 1).roots(multiplicities=False)
    if split.is_finite() or split.coerce_embedding() is None:
        i = min(roots, key=str)
    else:
        i = max(roots, key=lambda root: QQbar(root).imag())
    if not variables(field):
        return i, inclusion
    extended = _function_field(split, variables(field))
    return extended(i), lambda element: _substitute(element, inclusion, extended.gens())


def _constant_reductions(field: Any) -> Iterator[tuple[Any, Map]]:
    p = _SMALL_PRIME_BOUND
    while True:
        p = previous_prime(p)
        residues = GF(p)
        if field.is_finite():
            yield field, field
        elif field is QQ:
            yield residues, residues
        elif field.polynomial().monic().denominator() % p:
            for root in field.polynomial().monic().change_ring(residues).roots(multiplicities=False)[:1]:
                yield residues, _evaluation(root)


def _evaluation(root: Any) -> Map:
    return lambda element: root.parent()["x"](element.list())(root)


def reductions(field: Any, attempts: int = 4) -> Iterator[tuple[Any, Map]]:
    r"""
    Yield a few finite fields, each with a map from ``field`` that raises ``ZeroDivisionError`` at its poles.

    EXAMPLES::

        sage: from sage_looppotts.bethe.fields import reductions
        sage: residues, reduce = next(reductions(CyclotomicField(3)))
        sage: reduce(CyclotomicField(3).gen()).multiplicative_order()
        3
    """
    generator = random.Random(0)
    for _, (residues, reduce) in zip(range(attempts), _constant_reductions(constants(field))):
        if not variables(field):
            yield residues, reduce
        else:
            point = [residues(generator.randrange(2**64)) for _ in variables(field)]
            yield residues, partial(_substitute, coefficient_map=reduce, values=point)
