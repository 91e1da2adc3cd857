"""Extensions of a field by roots of its elements."""

from functools import lru_cache
from typing import Any, NamedTuple

from sage.all import (
    QQ,
    ZZ,
    ComplexIntervalField,
    CyclotomicField,
    Infinity,
    NumberField,
    QQbar,
    QuadraticField,
    cyclotomic_polynomial,
    lcm,
    polygen,
    prod,
)
from sage.rings.number_field.number_field import NumberField_cyclotomic

from .fields import Map, constants, function_field, substitute, variables
from .monomials import terms


class Adjunction(NamedTuple):
    """A root in an extension of a field, and the inclusion of that field."""

    root: Any
    inclusion: Map


def _is_cyclotomic(field: Any) -> bool:
    return field is QQ or isinstance(field, NumberField_cyclotomic)


def _cyclotomic_extension(field: Any, order: int) -> Any:
    if field.zeta_order() % order == 0:
        return field
    return CyclotomicField(lcm(field.gen().multiplicative_order(), order))


def _place(modulus: Any, polynomial: Any, value: Any) -> Any:
    """Return a complex root of ``modulus`` where ``polynomial`` is ``value``, not a conjugate of it."""
    others = [z for z in value.minpoly().roots(QQbar, multiplicities=False) if z != value]
    places = modulus.roots(QQbar, multiplicities=False)
    intervals = ComplexIntervalField(64)
    while True:
        for place in places:
            image = polynomial.change_ring(intervals)(place.interval(intervals))
            if not any(image.overlaps(other.interval(intervals)) for other in others):
                return place
        intervals = ComplexIntervalField(2 * intervals.prec())


def adjoin_root(polynomial: Any) -> Adjunction:
    """Return a root of a polynomial over a field of constants, and the inclusion into the root's field."""
    field = polynomial.base_ring()
    factors = (factor for factor, _ in polynomial.factor())
    factor = min(factors, key=lambda f: (f.degree(), f(1) != 0, len(str(f)), str(f)))
    if factor.degree() == 1:
        return Adjunction(-factor[0], field)
    if field.is_finite():
        split, inclusion = factor.splitting_field("a", map=True)
        return Adjunction(min(factor.map_coefficients(inclusion, split).roots(multiplicities=False)), inclusion)
    if field is QQ:
        modulus, root, generator = factor, polygen(QQ), QQ["x"].one()
    else:
        tower = field.extension(factor, "root")
        flatten = tower.absolute_field("b").structure()[1]
        modulus = flatten.codomain().polynomial()
        root, generator = flatten(tower.gen()).polynomial(), flatten(tower(field.gen())).polynomial()
    place = None
    if field is QQ or field.coerce_embedding() is not None:
        # Continue the embedding into the complex numbers, so that numerical values keep their meaning.
        place = _place(modulus, generator, QQbar(field.gen()))
    split = NumberField(modulus, "b", embedding=place)
    image = split(generator)
    return Adjunction(split(root), split if field is QQ else lambda element: split(field(element).polynomial()(image)))


@lru_cache(maxsize=16)
def _constant_roots(field: Any, radicand: Any, degree: int) -> tuple[list[Any], Map]:
    """Return the roots of ``x^degree - radicand`` over a field of constants, and the inclusion."""
    if _is_cyclotomic(field):
        order = radicand.multiplicative_order()
        split = _cyclotomic_extension(field, degree * (1 if order is Infinity else order))
        zeta, first = split.zeta(degree), split
    else:
        zeta, first = adjoin_root(cyclotomic_polynomial(degree).change_ring(field))
    root, second = adjoin_root(polygen(zeta.parent()) ** degree - first(radicand))
    return [root * second(zeta) ** k for k in range(degree)], lambda element: second(first(element))


def all_roots(radicand: Any, degree: int) -> tuple[list[Any], Map]:
    r"""
    Return all roots of ``x^degree - radicand`` in an extension field, and the inclusion into it.

    A rational function must be a monomial. A variable that needs a root is replaced by a power of a new one.

    EXAMPLES::

        sage: from sage_looppotts.ideals.extensions import all_roots
        sage: all_roots(QQ(1), 3)[0]
        [1, zeta3, -zeta3 - 1]
        sage: z = QQ['z'].fraction_field().gen()
        sage: roots, inclusion = all_roots(4*z, 2)
        sage: sorted(roots, key=str), inclusion(z)
        ([-2*z_root, 2*z_root], z_root^2)
    """
    field = radicand.parent()
    if not field(degree):
        raise ValueError(f"{field} has too few roots of unity of order {degree}; use another characteristic")
    if not variables(field):
        return _constant_roots(field, radicand, degree)

    top, bottom = terms(radicand.numerator()), terms(radicand.denominator())
    if len(top) > 1 or len(bottom) > 1:
        raise ValueError(f"cannot adjoin a root of {radicand}; choose a variable of which it is a power")
    (above, numerator), (below, denominator) = *top.items(), *bottom.items()
    exponents = [QQ(a - b) / degree for a, b in zip(above, below)]
    roots, inclusion = all_roots(numerator / denominator, degree)
    names = [name if e in ZZ else f"{name}_root" for name, e in zip(variables(field), exponents)]
    split = function_field(roots[0].parent(), names)
    monomial = prod(x ** e.numerator() for x, e in zip(split.gens(), exponents))
    images = [x ** e.denominator() for x, e in zip(split.gens(), exponents)]
    return [root * monomial for root in roots], lambda element: substitute(element, inclusion, images)


def adjoin_i(field: Any) -> Adjunction:
    r"""
    Return a square root of `-1`, the usual one where the field is complex, and the inclusion.

    EXAMPLES::

        sage: from sage_looppotts.ideals.extensions import adjoin_i
        sage: adjoin_i(QQ).root, adjoin_i(GF(5)).root
        (i, 2)
    """
    base = constants(field)
    if base is QQ:
        i = QuadraticField(-1, "i").gen()
        inclusion = i.parent()
    else:
        roots, inclusion = _constant_roots(base, -base.one(), 2)
        is_complex = not base.is_finite() and base.coerce_embedding() is not None
        i = max(roots, key=lambda root: QQbar(root).imag()) if is_complex else min(roots, key=str)
    if not variables(field):
        return Adjunction(i, inclusion)
    extended = function_field(i.parent(), variables(field))
    return Adjunction(extended(i), lambda element: substitute(element, inclusion, extended.gens()))
