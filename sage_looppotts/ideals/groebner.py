r"""
Quotient rings, saturations and counts, from Gröbner bases.

Singular cannot be relied on after an interrupt, so each call runs in a child process.
"""

from collections.abc import Sequence
from math import isqrt
from typing import Any

from sage.all import PolynomialRing, TermOrder, matrix

from ..modular.machine import memory_left
from .child_process import in_child_process
from .engines import engine_for
from .fields import reductions
from .finite_algebra import FiniteAlgebra
from .monomials import Monomial, divides, terms, times, weighted_degree

_MOST_DIMENSIONS = 20000
_BYTES_PER_ENTRY = 64


class NotIsolated(ValueError):
    r"""
    The solutions are not isolated. The arguments are the dimension of the set that they form, and any advice.

    EXAMPLES::

        sage: from sage_looppotts.ideals.groebner import quotient_algebra
        sage: x, y = QQ['x, y'].gens()
        sage: quotient_algebra(x.parent(), [x*y])
        Traceback (most recent call last):
        ...
        NotIsolated: the solutions are not isolated: they form a set of dimension 1
    """

    def __str__(self) -> str:
        dimension, *advice = self.args
        return "; ".join([f"the solutions are not isolated: they form a set of dimension {dimension}", *advice])


def _groebner_basis(ring: Any, equations: Sequence[Any]) -> list[Any]:
    engine = engine_for(ring)
    return [g for g in map(engine.lower, engine.groebner_basis(equations)) if g]


def _standard_monomials(ring: Any, basis: Sequence[Any]) -> list[Monomial]:
    """Return the monomials that no leading term divides, largest first; there must be finitely many."""
    leading = [tuple(g.lm().exponents()[0]) for g in basis]
    supports = {frozenset(i for i, exponent in enumerate(lead) if exponent) for lead in leading}
    # The dimension is the size of the largest set of variables that holds no leading monomial.
    dimension, free = -1, {frozenset[int]()} - supports
    while free:
        dimension += 1
        larger = {subset | {i} for subset in free for i in range(ring.ngens()) if i not in subset}
        free = {subset for subset in larger if not any(support <= subset for support in supports)}
    if dimension > 0:
        raise NotIsolated(dimension)

    most = min(_MOST_DIMENSIONS, isqrt(max(memory_left(), 0) // (_BYTES_PER_ENTRY * max(ring.ngens(), 1))))
    standard: list[Monomial] = []
    layer = {(0,) * ring.ngens()}
    while layer := {m for m in layer if not any(divides(lead, m) for lead in leading)}:
        standard += layer
        if len(standard) > most:
            raise ValueError(f"the quotient ring has a dimension above {most}, too large for its matrices to fit")
        layer = {times(m, i) for m in layer for i in range(ring.ngens())}
    return sorted(standard, key=lambda m: ring({m: 1}), reverse=True)


def _quotient_algebra(ring: Any, equations: Sequence[Any]) -> FiniteAlgebra:
    engine = engine_for(ring)
    groebner_basis = engine.groebner_basis(equations)
    basis = _standard_monomials(ring, [g for g in map(engine.lower, groebner_basis) if g])
    field, size = ring.base_ring(), len(basis)
    columns = {}
    for monomial in {times(m, i) for m in basis for i in range(ring.ngens())}:
        normal_form = terms(engine.lower(engine.lift(ring({monomial: 1})).reduce(groebner_basis)))
        columns[monomial] = [normal_form.get(m, field.zero()) for m in basis]
    matrices = [
        matrix(field, size, size, [columns[times(m, i)] for m in basis]).transpose() for i in range(ring.ngens())
    ]
    return FiniteAlgebra(ring, basis, matrices)


def quotient_algebra(ring: Any, equations: Sequence[Any]) -> FiniteAlgebra:
    r"""
    Return the quotient of ``ring`` by the equations, or raise :class:`NotIsolated`.

    EXAMPLES::

        sage: from sage_looppotts.ideals.groebner import quotient_algebra
        sage: x, y = QQ['x, y'].gens()
        sage: quotient_algebra(x.parent(), [x^2 - y, y^2 - x]).basis
        [(1, 1), (1, 0), (0, 1), (0, 0)]
    """
    if not engine_for(ring).uses_singular:  # and the elements of some such fields do not survive pickling
        return _quotient_algebra(ring, equations)
    return in_child_process(_quotient_algebra, ring, equations)


def _saturation(ring: Any, equations: Sequence[Any]) -> list[Any]:
    order = TermOrder("lex", 1) + TermOrder("degrevlex", ring.ngens())
    larger = PolynomialRing(ring.base_ring(), ["inverse", *ring.variable_names()], order=order)
    lifted = [larger({(0, *m): c for m, c in terms(equation).items()}) for equation in equations]
    basis = _groebner_basis(larger, [*lifted, larger.gen(0) * larger.gen(1) - 1])
    free = [terms(g) for g in basis if not g.degree(larger.gen(0))]
    basis = _groebner_basis(ring, [ring({m[1:]: c for m, c in g.items()}) for g in free])
    return sorted((g * ~g.lc() for g in basis), key=lambda g: g.lm(), reverse=True)


def saturation(ring: Any, equations: Sequence[Any]) -> list[Any]:
    r"""
    Return the reduced Gröbner basis of the equations, saturated by the first variable.

    EXAMPLES::

        sage: from sage_looppotts.ideals.groebner import saturation
        sage: x, y = QQ['x, y'].gens()
        sage: saturation(x.parent(), [x^2 * (y - x)])
        [x - y]
    """
    return in_child_process(_saturation, ring, equations)


def _count_by_top_terms(equations: Sequence[Any], unit: Any) -> int | None:
    ring = equations[0].parent()
    tops = []
    for equation in map(terms, equations):
        degree = max(map(weighted_degree, equation), default=0)
        tops.append({m: c for m, c in equation.items() if weighted_degree(m) == degree})
    for residues, reduce in reductions(ring.base_ring()):
        small = ring.change_ring(residues)
        try:
            forms, reduced = (
                [small({m: reduce(c) for m, c in polynomial.items()}) for polynomial in polynomials]
                for polynomials in (tops, map(terms, [*equations, unit]))
            )
            count = len(_standard_monomials(small, _groebner_basis(small, forms)))
            if unit == 1 or not _standard_monomials(small, _groebner_basis(small, reduced)):
                return count
        except (ZeroDivisionError, NotIsolated):
            pass
    return None


def count_by_top_terms(equations: Sequence[Any], unit: Any) -> int | None:
    r"""
    Return the dimension of the quotient by the equations, found over a finite field, or ``None``.

    The equations, in variables of degrees `1, 2, \dots`, must be a complete intersection, or one with
    the maximal minors of a matrix. If their top terms have a finite quotient modulo a prime, the ideal
    has the greatest codimension possible and is perfect. Its quotient is then flat, so the dimension
    modulo that prime is the true one. The answer is ``None`` unless this is so and ``unit`` is shown
    to be invertible in the quotient.

    EXAMPLES::

        sage: from sage_looppotts.ideals.groebner import count_by_top_terms
        sage: a1, a2 = QQ['a1, a2'].gens()
        sage: count_by_top_terms([a1^2 - a2, a2^2 - 3], a2)
        4
        sage: count_by_top_terms([a1^2 - a2, a2^2 - a1], a2) is None
        True
    """
    return in_child_process(_count_by_top_terms, equations, unit)


def _count_modulo_a_prime(equations: Sequence[Any]) -> int | None:
    ring = equations[0].parent()
    for residues, reduce in reductions(ring.base_ring()):
        small = ring.change_ring(residues)
        try:
            reduced = [small({m: reduce(c) for m, c in terms(equation).items()}) for equation in equations]
            return len(_standard_monomials(small, _groebner_basis(small, reduced)))
        except (ZeroDivisionError, NotIsolated):
            pass
    return None


def count_modulo_a_prime(equations: Sequence[Any]) -> int | None:
    r"""
    Return the dimension of the quotient by the equations over some finite field, or ``None``.

    If there are as many equations as unknowns, every solution lifts, so the true dimension is no less.

    EXAMPLES::

        sage: from sage_looppotts.ideals.groebner import count_modulo_a_prime
        sage: x, y = QQ['x, y'].gens()
        sage: count_modulo_a_prime([x*y - 1, x^2 - y/3])
        3
    """
    return in_child_process(_count_modulo_a_prime, equations)
