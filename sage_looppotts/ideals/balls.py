"""Certified numerical values at the points of a finite algebra over a field of complex numbers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from sage.all import QQ, RBF, ComplexBallField, ComplexField, ComplexIntervalField, Infinity, QQbar, pari, prod

from .finite_algebra import FiniteAlgebra, solve

_GUARD_BITS = 8


class _Cluster(NamedTuple):
    hull: Any
    size: int


def ball(number: Any, field: Any) -> Any:
    r"""
    Return a ball around a rational number, or an element of a number field with a complex embedding.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import ball
        sage: ball(QuadraticField(2).gen() + 1, CBF).overlaps(CBF(2).sqrt() + 1)
        True
    """
    if number in QQ:
        return field(QQ(number))
    generator, bits = QQbar(number.parent().gen()), field.precision()
    while True:  # the terms may cancel
        bits += max(bits // 2, 32)
        wider = ComplexBallField(bits)
        value = number.polynomial().change_ring(wider)(wider(generator.interval(ComplexIntervalField(bits))))
        if value.accuracy() >= field.precision():
            return field(value)


def is_real(number: Any) -> bool:
    r"""
    Return whether a rational number, or an element of a number field with a complex embedding, is real.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import is_real
        sage: z = CyclotomicField(7).gen()
        sage: is_real(z + 1/z), is_real(1 + z/2^200)
        (True, False)
    """
    if number in QQ:
        return True
    polynomial = number.minpoly()
    ((z,),) = refine(lambda field: [[real_or_not(ball(number, field), polynomial)]], 2)
    return z.imag().is_zero()


def is_unimodular(number: Any) -> bool:
    r"""
    Return whether a number as for :func:`is_real`, which is not 0, has modulus 1.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import is_unimodular
        sage: [is_unimodular(z) for z in (QQ(-1), QQ(2), (3 + 4*I)/5, 1 + I)]
        [True, False, True, False]
    """
    return number**2 == 1 or (is_real(number + ~number) and not is_real(number))


def is_accurate(z: Any, bits: int) -> bool:
    """Return whether a ball has so many correct bits. One that contains zero counts them from the point."""
    return (z + 1 if z.contains_zero() else z).accuracy() >= bits


def real_part(z: Any) -> Any:
    """Return a complex ball, known to hold a real number, with an imaginary part of exactly 0."""
    return z.parent()(z.real())


def with_real_rows(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    r"""
    Return rows of balls, which enclose a set that conjugation preserves, with those made real that must be.

    A row is real if its conjugate meets no other.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import with_real_rows
        sage: rows = with_real_rows([[CBF(z).add_error(0.1)] for z in (1, I/20, -I/20)])
        sage: [z.imag().is_zero() for z, in rows]
        [True, False, False]
    """
    near = [k for k, row in enumerate(rows) if all(z.imag().contains_zero() for z in row)]
    real = set(near)
    for j, k in overlapping([*rows, *([z.conjugate() for z in rows[k]] for k in near)]):
        if j < len(rows) <= k and j != near[k - len(rows)]:
            real.discard(near[k - len(rows)])
    return [[real_part(z) for z in row] if k in real else list(row) for k, row in enumerate(rows)]


def overlapping(rows: Sequence[Sequence[Any]]) -> Iterator[tuple[int, int]]:
    r"""
    Yield the pairs `j < k` of rows of balls that overlap in every entry.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import overlapping
        sage: list(overlapping([[CBF(1/3)], [CBF(1)], [1/CBF(3)]]))
        [(0, 2)]
    """
    # Rows that overlap have overlapping shadows on a line, so one sweep along it finds them.
    shadows = []
    for k, row in enumerate(rows):
        shadow = sum((z.real() * (i + 97) + z.imag() * (i * i + 61) for i, z in enumerate(row)), RBF.zero())
        if not shadow.is_finite():
            shadow = RBF.zero().add_error(Infinity)
        shadows.append((shadow.lower(), shadow.upper(), k))
    active: list[tuple[Any, int]] = []
    for lower, upper, k in sorted(shadows):
        active = [(end, j) for end, j in active if end >= lower]
        for _, j in active:
            if all(a.overlaps(b) for a, b in zip(rows[j], rows[k])):
                yield min(j, k), max(j, k)
        active.append((upper, k))


def position(z: Any) -> tuple[float, float]:
    """Return a key that sorts balls by their real parts, and then by their imaginary parts."""
    return round(float(z.real().mid()), 10), round(float(z.imag().mid()), 10)


def enclose_roots(coefficients: Sequence[Any]) -> list[Any]:
    r"""
    Return one ball for each root, with multiplicity, of a polynomial given by balls, highest power first.

    By Gershgorin's theorem, a connected union of `k` of the discs `|z - z_j| \le n |W_j|` holds `k`
    roots, where `z_j` are any distinct points and `W_j` their Weierstrass corrections. A simple real root of a
    real polynomial has an imaginary part of exactly 0.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import enclose_roots
        sage: [1 in root for root in enclose_roots([CBF(1), CBF(-2), CBF(1)])]
        [True, True]
    """
    field, degree = coefficients[0].parent(), len(coefficients) - 1
    monic = [coefficient / coefficients[0] for coefficient in coefficients]
    if not all(coefficient.real().is_finite() and coefficient.imag().is_finite() for coefficient in monic):
        return [field("nan")] * degree
    bits = field.precision()
    exact = pari.Pol(
        [pari(c.real().mid().exact_rational()) + pari("I") * c.imag().mid().exact_rational() for c in monic]
    )
    centres: list[Any] = []
    for root in exact.polroots(precision=bits) if degree else ():
        centre = field(ComplexField(bits)(root))
        while any(centre.overlaps(other) for other in centres):
            centre = (centre + (1 + abs(centre)) / 2 ** (bits // 2)).squash()
        centres.append(centre)

    polynomial = field["x"](monic[::-1])
    clusters: list[_Cluster] = []
    for j, centre in enumerate(centres):
        correction = polynomial(centre) / prod(centre - other for k, other in enumerate(centres) if k != j)
        hull, size = centre.add_error((degree * correction).above_abs()), 1
        while touching := [cluster for cluster in clusters if cluster.hull.overlaps(hull)]:
            clusters = [cluster for cluster in clusters if not cluster.hull.overlaps(hull)]
            for other, other_size in touching:
                hull, size = hull.union(other), size + other_size
        clusters.append(_Cluster(hull, size))
    roots = [hull for hull, size in clusters for _ in range(size)]
    if all(coefficient.imag().is_zero() for coefficient in monic):
        return [root for (root,) in with_real_rows([[root] for root in roots])]
    return roots


def real_or_not(z: Any, polynomial: Any) -> Any:
    r"""
    Return a ball around a root of a squarefree rational polynomial: exactly real, clear of the real line, or NaN.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import real_or_not
        sage: RR(real_or_not(CBF(2).add_error(2^-60), polygen(QQ)^2 - 4))
        2.00000000000000
    """
    if z.imag().is_zero() or not z.imag().contains_zero():
        return z
    # The conjugate is a root too, and a polynomial is injective on a box where its derivative avoids 0.
    slope = polynomial.derivative().change_ring(z.parent())(z.union(z.conjugate()))
    return z.parent()("nan") if slope.contains_zero() else real_part(z)


def refine(compute: Callable[[Any], list[list[Any]]], prec: int) -> list[list[Any]]:
    r"""
    Return ``compute(field)`` for a field of balls so precise that every entry has ``prec`` correct bits.

    A ball that contains zero counts its bits from the point.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import refine
        sage: refine(lambda field: [[(field(3).sqrt() + 2^200) - 2^200]], 53)[0][0].accuracy() >= 53
        True
    """
    bits = prec + _GUARD_BITS
    target, working = ComplexBallField(bits), 2 * bits
    while True:
        rows = compute(ComplexBallField(working))
        if all(is_accurate(z, bits) for row in rows for z in row):
            return [[target(z) for z in row] for row in rows]
        working *= 2


class Points:
    r"""
    The points of a finite algebra, as the roots of one polynomial: Rouillier's rational representation.

    EXAMPLES::

        sage: from sage_looppotts.ideals.balls import Points
        sage: from sage_looppotts.ideals.groebner import quotient_algebra
        sage: x, y = QQ['x, y'].gens()
        sage: points = Points(quotient_algebra(x.parent(), [x^2, y^2 - 4]))
        sage: values = points.values(points.numerators([x + y]), CBF)
        sage: sorted(value.real().mid().round() for value, in values)
        [-2, -2, 2, 2]
    """

    def __init__(self, algebra: FiniteAlgebra) -> None:
        self._algebra = algebra
        distinct = None
        for k in count():
            form = algebra.element(sum(k**i * x for i, x in enumerate(algebra.ring.gens())))
            self._factors = algebra.multiplication(form).charpoly().squarefree_decomposition()
            # The form must take a different value at each point.
            values = sum(factor.degree() for factor, _ in self._factors)
            if values == len(algebra.basis) or values == (distinct := distinct or algebra.trace_rank()):
                break
        self._traces = algebra.power_traces(form)[:values]
        self._squarefree = prod((factor for factor, _ in self._factors), algebra.ring.base_ring()["x"].one())

    def numerators(self, polynomials: Sequence[Any]) -> list[Any]:
        """Return `g_1` and each `g_f`, such that `f = g_f / g_1` at the roots."""
        squarefree = self._squarefree
        traces = (self._traces * self._algebra.element(f) for f in (1, *polynomials))
        return [(squarefree.parent()(list(t)[::-1]) * squarefree).shift(-squarefree.degree()) for t in traces]

    def rational_polynomial(self, numerator: Any, denominator: Any) -> Any:
        """Return a squarefree polynomial over ``QQ`` that vanishes at the values of a fraction."""
        algebra = self._algebra
        column = solve(algebra.matrix(denominator), algebra.element(numerator).column()).column(0)
        polynomial = algebra.multiplication(column).charpoly()
        if (field := polynomial.base_ring()) is not QQ:
            lifted = pari.Pol([pari.Polrev(c.list(), "y") for c in reversed(polynomial.list())], "x")
            polynomial = QQ["x"](lifted.polresultant(pari.Polrev(field.polynomial().list(), "y"), "y"))
        return polynomial // polynomial.gcd(polynomial.derivative())

    def values(self, numerators: Sequence[Any], field: Any) -> list[list[Any]]:
        """Return balls around the values of each `f`, for each point as often as its multiplicity."""
        one, *others = (field["x"]([ball(c, field) for c in numerator]) for numerator in numerators)
        return [
            [numerator(root) / one(root) for numerator in others]
            for factor, multiplicity in self._factors
            for root in enclose_roots([ball(coefficient, field) for coefficient in factor.list()[::-1]])
            for _ in range(multiplicity)
        ]
