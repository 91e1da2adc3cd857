"""The exact families of a sector, each of which is solved as the regular solutions of a smaller sector."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from math import comb
from typing import TYPE_CHECKING, Any, NamedTuple

from sage.all import ZZ, PolynomialRing, Sequence, identity_matrix
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal

from .._threads import main_thread_only
from .._value_object import ValueObject
from ..ideals.finite_algebra import Relations
from ..modular.work import Work
from .limits import check_size
from .patterns import Pattern
from .solutions import Solutions, projection

if TYPE_CHECKING:
    from .system_core import SystemCore

_MOST_FORMS = 20


def _family_of(system: "SystemCore", numbers: tuple[int, ...]) -> "Family":
    """Return a system's family. Pickles name this function."""
    return Family(system, Pattern(*numbers))


def _counted(number: int, noun: str, rest: str = "") -> str:
    return f"{number} {noun}{'s' * (number != 1)}{rest}"


@main_thread_only
class Family(ValueObject):
    r"""
    The eigenvalues `\tau(t^2)` whose Bethe roots have one shape, and which are shared by equally many states.

    The polynomials of degree at most `M` in `t^2` that solve the TQ relation of such a `\tau` are the products
    `t^{2 n_0} R(t^2) S(t^{2 \ell})`. Here `R` is fixed and has the `r` regular roots, `\ell` is the order of `q^2`,
    `S` is any polynomial of degree at most `s`, and `M = r + n_0 + n_\infty + \ell s`.

    Families come from :meth:`~sage_looppotts.bethe.q_system.QSystem.families` and :meth:`BetheState.family`.

    EXAMPLES::

        sage: from sage_looppotts import XXZQSystem
        sage: regular, strings = XXZQSystem(6, 3, Delta=0, rho=1).families()
        sage: strings
        Family with 1 regular root and 1 string, of multiplicity 2
        sage: loads(dumps(strings)) == strings
        True
    """

    def __init__(self, system: "SystemCore", pattern: Pattern) -> None:
        self._system, self._pattern = system, pattern

    def __reduce__(self) -> tuple[Any, ...]:
        return _family_of, (self._system, tuple(self._pattern))

    def _key(self) -> tuple[Any, ...]:
        return self._system, self._pattern

    def _repr_(self) -> str:
        r, zero, infinity, strings, multiplicity = self._pattern
        parts = [_counted(r, "regular root")]
        parts += [_counted(n, "root", f" at {place}") for n, place in ((zero, "zero"), (infinity, "infinity")) if n]
        *first, last = parts + [_counted(strings, "string")] * bool(strings)
        return f"Family with {', '.join(first)}{' and ' * bool(first)}{last}, of multiplicity {multiplicity}"

    def _latex_(self) -> str:
        r, zero, infinity, strings, multiplicity = self._pattern
        return rf"{multiplicity} \times \left(r = {r}, n_0 = {zero}, n_\infty = {infinity}, s = {strings}\right)"

    def regular_roots(self) -> Any:
        r"""
        Return the number `r` of roots that are finite, not zero, and not part of a string.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: [family.regular_roots() for family in XXXQSystem(6, 3).families()]
            [3, 2, 1, 0]
        """
        return ZZ(self._pattern.regular_roots)

    def roots_at_zero(self) -> Any:
        r"""
        Return the number `n_0` of roots at `t^2 = 0`. For the XXX chain it is 0: the root `u = 0` is regular.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: [family.roots_at_zero() for family in XXZQSystem(6, 3, q=2, rho=4).families()]
            [0, 2]
        """
        return ZZ(self._pattern.roots_at_zero)

    def roots_at_infinity(self) -> Any:
        r"""
        Return the number `n_\infty` of roots at infinity.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: [family.roots_at_infinity() for family in XXXQSystem(6, 3).families()]
            [0, 1, 2, 3]
        """
        return ZZ(self._pattern.roots_at_infinity)

    def strings(self) -> Any:
        r"""
        Return the number `s` of strings: full orbits of `q^2`, which the TQ relation lets lie anywhere.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: [family.strings() for family in XXZQSystem(8, 4, Delta=0, rho=1).families()]
            [0, 1, 2]
        """
        return ZZ(self._pattern.strings)

    def multiplicity(self) -> Any:
        r"""
        Return the number of states that share each solution.

        It comes from a counting rule that has been tested, but not proved; see :ref:`how-families-are-counted`.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: [family.multiplicity() for family in XXZQSystem(8, 4, Delta=0, rho=1).families()]
            [1, 2, 6]
        """
        return ZZ(self._pattern.multiplicity)

    def number_of_solutions(self) -> Any:
        r"""
        Return the dimension of the quotient by the :meth:`ideal`: a multiple zero counts as often as it occurs.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: [family.number_of_solutions() for family in XXZQSystem(8, 4, Delta=0, rho=1).families()]
            [16, 24, 1]
        """
        return ZZ(self._system._census.count(self._pattern))

    @cached_property
    def _relations(self) -> Relations:
        r, chain = self._pattern.regular_roots, self._system._chain()
        solutions = self._system._census.solutions(self._pattern)
        ring = PolynomialRing(chain.base_ring(), max(r, 1), [f"c{k}" for k in range(max(r, 1))], order="degrevlex")
        one = chain._to_base_ring(solutions.algebra.one)
        unit = [identity_matrix(ring.base_ring(), len(one))]
        return chain._run(lambda: Relations(ring, chain._coordinate_matrices(solutions) if r else unit, one))

    def ideal(self) -> Any:
        r"""
        Return the ideal of the regular roots, given by its reduced Gröbner basis.

        Its unknowns `c_0, \dots, c_{r-1}` are those of a Q-system with `r` magnons. Without regular roots `Q = 1`,
        and the ideal is that of `c_0 - 1`.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: [family.ideal().gens() for family in XXXQSystem(4, 2).families()]
            [[c0^2 - 1/6*c0 - 1/48, c1], [c0^3 - 1/4*c0], [c0 - 1]]
        """
        ring, basis = self._relations.ring, self._relations.groebner_basis
        ideal = MPolynomialIdeal(ring, basis)
        ideal.groebner_basis.set_cache(Sequence(basis, ring, immutable=True))
        return ideal

    def transfer_matrix(self) -> Any:
        r"""
        Return the companion matrix of the transfer matrix, on columns, in the normal basis of the :meth:`ideal`.

        EXAMPLES:

        The families make up the spectrum of the standard module::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra, XXZQSystem
            sage: W = AffineTemperleyLiebAlgebra(6, -1).standard_module(0, n=2)
            sage: W.transfer_matrix().charpoly() == prod(
            ....:     family.transfer_matrix().charpoly()^family.multiplicity()
            ....:     for family in XXZQSystem(6, 3, Delta=1/2, rho=1).families())
            True
        """
        system, chain, relations = self._system, self._system._chain(), self._relations
        solutions = system._census.solutions(self._pattern)
        eigenvalue = system._relation.resolved().reduced(self._pattern).transfer(solutions.tau)
        return chain._run(lambda: relations.restrict(chain._to_base_ring(solutions.algebra.matrix(eigenvalue))))


class _Member(NamedTuple):
    """The number of solutions of a family, and the solutions themselves if they were needed to tell."""

    size: int
    solutions: Solutions | None = None


def _merged(resonant: Solutions, lower: Solutions, pattern: Pattern) -> Iterator[tuple[Pattern, Solutions]]:
    """
    Yield the families at a special `q`, where solutions of a resonant sector have lost roots to 0 or infinity.

    Each has then become one of the ``lower`` solutions, which have this pattern, and adds to its multiplicity.
    """
    algebra = resonant.algebra
    ends = algebra.matrix(resonant.Q[0] * resonant.Q[-1])
    regular = resonant.where(ends ** len(algebra.basis) * algebra.one)
    yield Pattern(len(resonant.Q) - 1), regular
    for k in count(2):
        # A combination of the coefficients of tau that, as a rule, tells the solutions apart.
        whole, kept, below = (
            part.algebra.matrix(sum(k**i * coefficient for i, coefficient in enumerate(part.tau)))
            for part in (resonant, regular, lower)
        )
        polynomial = below.charpoly()
        factors = (whole.charpoly() // kept.charpoly() * polynomial).squarefree_decomposition()
        parts = [lower.where((polynomial // factor)(below) * lower.algebra.one) for factor, _ in factors]
        if all(len(part.algebra.basis) == factor.degree() for part, (factor, _) in zip(parts, factors)):
            yield from ((pattern._replace(multiplicity=int(e)), part) for part, (_, e) in zip(parts, factors))
            return
        if k > _MOST_FORMS:
            raise ArithmeticError("the solutions that have merged at this q could not be told apart; change q a little")


class Census:
    r"""
    The families of a system, by their patterns.

    EXAMPLES::

        sage: from sage_looppotts import XXXQSystem
        sage: census = XXXQSystem(4, 2)._census
        sage: [census.count(pattern) for pattern in census.patterns()]
        [2, 3, 1]
    """

    def __init__(self, system: "SystemCore") -> None:
        self._system, self._relation = system, system._relation.resolved()
        self._found: dict[Pattern, _Member] = {}
        self._solved: dict[Pattern, Solutions] = {}

    def _solve(self, pattern: Pattern, size: int) -> Solutions:
        relation = self._relation.reduced(pattern)
        if relation.M > 1:
            check_size("the ideal of a family", size, self._system._field)
        solutions = relation.solve()
        if len(solutions.algebra.basis) != size:
            raise self._failure()
        return solutions

    def _members(self, work: Work | None = None) -> dict[Pattern, _Member]:
        """Return the families of all momenta."""
        self._found = self._found or self._find(work or Work())
        return self._found

    def _find(self, work: Work) -> dict[Pattern, _Member]:
        system, relation = self._system, self._relation
        system._chain()._check_length()
        degeneracy = relation.degeneracy()
        # Without descendants the Wronskian has no solution at infinity, so Bézout's number is the count.
        if not any(degeneracy.descendants()):
            return {Pattern(relation.M): _Member(comb(relation.L, relation.M))}
        system._check_size("counting the solutions")
        expected = degeneracy.counts()
        sectors = {relation.reduced(pattern): size for pattern, size in expected.items() if pattern.regular_roots}
        # No count is below that modulo a prime. So if those add up to all the states, they are the true ones.
        work.stage(1)
        if work.map(lambda sector: sector.count(), list(sectors)[::-1]) == list(sectors.values())[::-1]:
            return {pattern: _Member(size) for pattern, size in expected.items()}

        if len(expected) != 2 or Pattern(relation.M) not in expected:
            raise self._failure()
        resonant, lower = (self._solve(pattern, size) for pattern, size in expected.items())
        merged = system._run(lambda: list(_merged(resonant, lower, list(expected)[1])))
        return {pattern: _Member(len(part.algebra.basis), part) for pattern, part in merged if part.algebra.basis}

    def _failure(self) -> ArithmeticError:
        return ArithmeticError(
            f"the families of the {self._system} do not add up to all its states, as can happen in a small"
            " characteristic; take other parameters"
        )

    def patterns(self, work: Work | None = None) -> list[Pattern]:
        """Return the patterns that have solutions of the system's momentum."""
        return [pattern for pattern in self._members(work) if self.count(pattern)]

    def count(self, pattern: Pattern) -> int:
        """Return the number of solutions of a family."""
        if self._system._momentum is None:
            return self._members()[pattern].size
        return len(self.solutions(pattern).algebra.basis)

    def solutions(self, pattern: Pattern) -> Solutions:
        """Return the solutions of a family, as those of its reduced relation."""
        if pattern not in self._solved:
            system, (size, known) = self._system, self._members()[pattern]
            solutions = whole = known or self._solve(pattern, size)
            if system._momentum is not None:
                relation = self._relation.reduced(pattern)
                # The translation, which tau gives, is the momentum times rho.
                momentum = system._momentum * self._relation.transfer_scale / relation.transfer_scale
                powers = system._run(whole.powers, relation.shift(whole.tau), relation.L)
                solutions = system._run(whole.where, projection(powers, momentum, system._field))
            self._solved[pattern] = solutions
        return self._solved[pattern]
