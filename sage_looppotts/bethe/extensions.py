"""Extensions of the field of a Q-system, by its momenta or by `i`."""

from typing import Any

from sage.all import (
    QQ,
    ZZ,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
    lcm,
    polygen,
    prod,
)

from .fields import Map, constants, function_field, substitute, variables
from .monomials import terms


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

        sage: from sage_looppotts.bethe.extensions import all_roots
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
    split = function_field(roots[0].parent(), names)
    monomial = prod(x ** e.numerator() for x, e in zip(split.gens(), exponents))
    images = [x ** e.denominator() for x, e in zip(split.gens(), exponents)]
    return [root * monomial for root in roots], lambda element: substitute(element, inclusion, images)


def adjoin_i(field: Any) -> tuple[Any, Map]:
    r"""
    Return a square root of `-1`, the usual one where the field is complex, and the inclusion.

    EXAMPLES::

        sage: from sage_looppotts.bethe.extensions import adjoin_i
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
    extended = function_field(split, variables(field))
    return extended(i), lambda element: substitute(element, inclusion, extended.gens())
