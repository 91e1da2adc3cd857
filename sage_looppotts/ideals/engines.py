"""The rings in which Singular's library does the work of a given polynomial ring."""

from collections.abc import Sequence
from typing import Any

from sage.all import PolynomialRing, TermOrder, prod
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular
from sage.rings.polynomial.toy_buchberger import buchberger_improved

from .fields import common_denominator, constants, substitute, variables
from .monomials import terms

SINGULAR_PRIME_BOUND = 2**29


class _Engine:
    """Works in the ring itself, by Sage's own Buchberger algorithm if Singular lacks its field."""

    def __init__(self, ring: Any) -> None:
        self.ring, self.relations = ring, list[Any]()
        self.uses_singular = isinstance(ring, MPolynomialRing_libsingular)

    def lift(self, polynomial: Any) -> Any:
        """Return a constant multiple of ``polynomial`` in the engine's ring; a monomial stays as it is."""
        return polynomial

    def lower(self, polynomial: Any) -> Any:
        return polynomial

    def groebner_basis(self, equations: Sequence[Any]) -> list[Any]:
        generators = [self.lift(equation) for equation in equations if equation] + self.relations
        if not generators:
            return []
        ideal = MPolynomialIdeal(generators[0].parent(), generators)
        if isinstance(ideal.ring(), MPolynomialRing_libsingular):
            return list(ideal.groebner_basis())
        return list(buchberger_improved(ideal))


class _FunctionFieldEngine(_Engine):
    """
    Works over `K(x, ...)` by making the generator of `K` one more variable.

    Sage would turn to a separate Singular process for these fields, and that can drop denominators.
    """

    def __init__(self, ring: Any) -> None:
        super().__init__(ring)
        self.uses_singular = True
        self.field, self.constants = ring.base_ring(), constants(ring.base_ring())
        # Singular's library takes rational functions modulo a prime only as multivariate ones.
        names = variables(self.field)
        self.parameters = PolynomialRing(self.constants.prime_subfield(), len(names), names)
        unknowns = [f"unknown{i}" for i in range(ring.ngens() + 1)]
        order = ring.term_order() + TermOrder("lex", 1)
        *self.unknowns, self.generator = PolynomialRing(self.parameters.fraction_field(), unknowns, order=order).gens()
        self.relations = [self.constants.polynomial()(self.generator)]

    def lift(self, polynomial: Any) -> Any:
        denominator = common_denominator(polynomial.coefficients())
        generators = [*self.parameters.gens(), *self.unknowns]
        return sum(
            number.polynomial()(self.generator) * prod(map(pow, generators, exponents + monomial))
            for monomial, coefficient in terms(polynomial).items()
            for exponents, number in terms(self.field.ring()(coefficient * denominator)).items()
        )

    def lower(self, polynomial: Any) -> Any:
        images = (
            self.ring({m[:-1]: self.constants.gen() ** m[-1] * substitute(c, self.constants, self.field.gens())})
            for m, c in terms(polynomial).items()
        )
        return sum(images, self.ring.zero())


def engine_for(ring: Any) -> _Engine:
    r"""
    Return the engine that computes Gröbner bases of ideals of ``ring``.

    EXAMPLES::

        sage: from sage_looppotts.ideals.engines import engine_for
        sage: q = polygen(QuadraticField(2, 'r'), 'q')
        sage: x, y = PolynomialRing(q.parent().fraction_field(), 'x, y').gens()
        sage: engine = engine_for(x.parent())
        sage: f = x^2 + q.base_ring().gen() * q * y
        sage: engine.lower(engine.lift(f)) == f
        True
    """
    field = ring.base_ring()
    if variables(field) and not isinstance(ring, MPolynomialRing_libsingular):
        base = constants(field)
        if isinstance(base, NumberField | FiniteField) and field.characteristic() < SINGULAR_PRIME_BOUND:
            return _FunctionFieldEngine(ring)
    return _Engine(ring)
