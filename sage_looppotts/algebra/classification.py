r"""
Which simple modules can occur in a standard or spin module.

Graham and Lehrer showed that, over an algebraically closed field, the simple modules are the heads of the standard
modules, once each, except that `W_0(0)` gives none at `m = 0`. Over any field they are therefore named by a number of
through-lines and an irreducible polynomial, whose roots are the twists `\rho`, or the weight `n`.
"""

from typing import Any, NamedTuple

from sage.all import AA, QQ, PolynomialRing

from .._parameters import convert, split
from .._threads import require_main_thread
from .scalars import power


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
            f"Sage cannot factor polynomials over {field}; take the parameters from another field"
        ) from None
    return [(ring([convert("a coefficient", c, field) for c in f]).monic(), k) for f, k in factors]


def larger_field(polynomial: Any) -> str:
    r"""
    Return, as Sage's input where it has a name, the smallest field in which an irreducible polynomial has a root.

    EXAMPLES::

        sage: from sage_looppotts.algebra.classification import larger_field
        sage: [larger_field(polygen(field)^2 + 1) for field in (QQ, GF(7), AA, QuadraticField(2))]
        ['CyclotomicField(4)', 'GF(7^2)', 'QQbar', "base_ring().extension(x^2 + 1, 'rho')"]
    """
    field = polynomial.base_ring()
    if field is AA:
        return "QQbar"
    if field is QQ and (order := polynomial.is_cyclotomic(certificate=True)):
        return f"CyclotomicField({order})"
    if field.is_prime_field() and field.is_finite():
        return f"GF({field.order()}^{polynomial.degree()})"
    return f"base_ring().extension({polynomial}, 'rho')"


def possible_types(standard: Any) -> list[SimpleType]:
    r"""
    Return, by rising through-lines, the types that the centre allows in a standard module over a field.

    With `d` through-lines, `U^L` acts as `\rho^d`, and the two loops that pass over and under all lines act as
    `\rho q^{\pm d/2}` plus its inverse, up to a sign that is fixed by `L`. A composition factor shares these values.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: from sage_looppotts.algebra.classification import possible_types
        sage: [tuple(kind) for kind in possible_types(AffineTemperleyLiebAlgebra(6, 3/2).standard_module(0))]
        [(0, x - 3/2), (2, x + 1)]
    """
    m, twist, lines = standard._m, standard._twist, standard._through_lines
    x = PolynomialRing(m.parent(), "x").gen()
    # These are q^k + q^-k, as far as they are needed.
    traces = [m.parent()(2), -m]
    while len(traces) <= standard._L:
        traces.append(-m * traces[-1] - traces[-2])
    types = [SimpleType(lines, x - twist)] if lines or m or twist else []
    # Without a resonance, rho^2 = q^(d + 2k), the form is non-degenerate, and so the module is simple.
    if (twist**2 + twist**-2 if lines else twist**2 - 2) not in traces[lines + 2 :: 2]:
        return types
    for k in range(1, (standard._L - lines) // 2 + 1):
        # With 2k more lines, the twist is rho q^k or q^(k + d) / rho, for one root q.
        if lines:
            linked = [x**2 - twist * traces[k] * x + twist**2, x**2 - traces[k + lines] / twist * x + twist**-2]
        else:
            linked = [(x**2 + 1) ** 2 - twist * traces[k] * x * (x**2 + 1) + (twist**2 + traces[k] ** 2 - 4) * x**2]
        for candidates in linked:
            common = _gcd(candidates, _power_modulo(lines + 2 * k, candidates) - power(twist, lines))
            found = (SimpleType(lines + 2 * k, f) for f, _ in irreducible_factors(common))
            types += [kind for kind in found if kind not in types]
    return types


def _power_modulo(exponent: int, modulus: Any) -> Any:
    """Return a power of the variable modulo a polynomial."""
    result = modulus.parent().one()
    for bit in f"{exponent:b}":
        result = (result * result).shift(int(bit)) % modulus
    return result


def _gcd(f: Any, g: Any) -> Any:
    # Sage's own is missing over some fields.
    while g:
        f, g = g.monic(), f % g
    return f
