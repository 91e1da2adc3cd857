r"""
Which simple modules can occur in a standard or spin module.

Graham and Lehrer showed that, over an algebraically closed field, the simple modules are the heads of the standard
modules, once each, except that `W_0(0)` gives none at `m = 0`. Over any field they are therefore named by a number of
through-lines and an irreducible polynomial, whose roots are the twists `\rho`, or the weight `n`.
"""

from functools import cache
from itertools import count
from math import lcm
from typing import Any, NamedTuple

from sage.all import AA, QQ, PolynomialRing
from sage.rings.abc import NumberField_cyclotomic

from .._parameters import convert, split
from .._threads import require_main_thread
from .scalars import into, power


class SimpleType(NamedTuple):
    """The name of a simple module: its through-lines, and the monic minimal polynomial of its twist."""

    lines: int
    polynomial: Any


def irreducible_factors(polynomial: Any) -> list[tuple[Any, int]]:
    r"""
    Return the monic irreducible factors of a polynomial over a field, with their multiplicities.

    EXAMPLES::

        sage: from sage_looppotts.algebra.classification import irreducible_factors
        sage: t = GF(9)['t'].fraction_field().gen()
        sage: irreducible_factors(polygen(t.parent())^3 - t^3)
        [(x + 2*t, 3)]
    """
    if polynomial.degree() < 2:
        return [(polynomial.monic(), 1)] * polynomial.degree()
    require_main_thread("factoring a polynomial")
    ring, field = polynomial.parent(), polynomial.base_ring()
    layers = split(field)
    try:
        if not layers.names:
            return [(f.monic(), int(k)) for f, k in polynomial.factor()]
        # Sage factors over few fields of rational functions, but in most rings of several variables.
        flat = PolynomialRing(layers.constants.fraction_field(), [*layers.names, "_".join([*layers.names, "x"])])
        x, fractions = flat.gens()[-1], flat.fraction_field()
        fraction = fractions.sum(convert("a coefficient", c, fractions) * x**k for k, c in enumerate(polynomial))
        factors = [(f.polynomial(x), int(k)) for f, k in fraction.numerator().factor() if f.degree(x)]
    except NotImplementedError:
        raise ValueError(
            f"Sage cannot factor polynomials over {field}; use a number field, a finite field or QQbar"
        ) from None
    return [(ring([convert("a coefficient", c, field) for c in f]).monic(), k) for f, k in factors]


def larger_field(polynomial: Any) -> str:
    r"""
    Return the name of the smallest field that holds a root of a type's polynomial.

    A twist outside the field takes a `q` outside it, and a resonance then makes both roots of unity.

    EXAMPLES::

        sage: from sage_looppotts.algebra.classification import larger_field
        sage: [larger_field(polygen(field)^2 + 1) for field in (QQ, GF(7), AA, QuadraticField(2))]
        ['CyclotomicField(4)', 'GF(7^2)', 'QQbar', 'the extension of that field by x^2 + 1']
    """
    field, layers = polynomial.base_ring(), split(polynomial.base_ring())
    if layers.names:
        constants = layers.constants.fraction_field()
        constant = constants["x"]([into(constants, c) for c in polynomial])
        return f"the rational functions in {', '.join(layers.names)} over {larger_field(constant)}"
    if field is AA:
        return "QQbar"
    if field is QQ or isinstance(field, NumberField_cyclotomic):
        order = next(n for n in count(1) if _power_modulo(n, polynomial) == 1)
        return f"CyclotomicField({lcm(order, 1 if field is QQ else field.gen().multiplicative_order())})"
    if field.characteristic() and field.is_prime_field():
        return f"GF({field.order()}^{polynomial.degree()})"
    return f"the extension of that field by {polynomial}"


def possible_types(standard: Any, is_factored: bool = True) -> list[SimpleType]:
    r"""
    Return, by rising through-lines, the types that the centre allows in a standard module over a field.

    With `d` through-lines, `U^L` acts as `\rho^d`, and the two loops that pass over and under all lines act as
    `\rho q^{\pm d/2}` plus its inverse, up to a sign that is fixed by `L`. A composition factor shares these values.
    Unless ``is_factored``, the polynomials are left reducible.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: from sage_looppotts.algebra.classification import possible_types
        sage: [tuple(kind) for kind in possible_types(AffineTemperleyLiebAlgebra(6, 3/2).standard_module(0))]
        [(0, x - 3/2), (2, x + 1)]
    """
    m, twist, lines = standard._m, standard._twist, standard._through_lines
    x = PolynomialRing(m.parent(), "x").gen()

    @cache
    def trace(k: int) -> Any:
        """Return q^k + q^-k."""
        return trace(k // 2) * trace(k - k // 2) - trace(k % 2) if k > 1 else -m if k else m.parent()(2)

    types = [SimpleType(lines, x - twist)] if lines or m or twist else []
    # Without a resonance, rho^2 = q^(d + 2k), the form is non-degenerate, and so the module is simple.
    if (twist**2 + twist**-2 if lines else twist**2 - 2) not in map(trace, range(lines + 2, standard._L + 1, 2)):
        return types
    for k in range(1, (standard._L - lines) // 2 + 1):
        # With 2k more lines, the twist is rho q^k or q^(k + d) / rho, for one root q.
        if lines:
            linked = [x**2 - twist * trace(k) * x + twist**2, x**2 - trace(k + lines) / twist * x + twist**-2]
        else:
            linked = [(x**2 + 1) ** 2 - twist * trace(k) * x * (x**2 + 1) + (twist**2 + trace(k) ** 2 - 4) * x**2]
        for candidates in linked:
            common = monic_gcd(candidates, _power_modulo(lines + 2 * k, candidates) - power(twist, lines))
            factors = [f for f, _ in irreducible_factors(common)] if is_factored else [common]
            found = (SimpleType(lines + 2 * k, f) for f in factors if f.degree())
            types += [kind for kind in found if kind not in types]
    return types


def _power_modulo(exponent: int, modulus: Any) -> Any:
    """Return a power of the variable modulo a polynomial."""
    result = modulus.parent().one()
    for bit in f"{exponent:b}":
        result = (result * result).shift(int(bit)) % modulus
    return result


def monic_gcd(f: Any, g: Any) -> Any:
    """Return the greatest common divisor of two polynomials, the first monic. Sage has none over some fields."""
    while g:
        f, g = g.monic(), f % g
    return f
