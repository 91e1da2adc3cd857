"""The machinery under a Q-system: what each chain must supply, and what is solved and kept."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import islice
from math import comb
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, latex, vector

from .._checks import integer
from .._threads import main_thread_only
from .._value_object import ValueObject
from ..ideals.balls import Points, enclose_roots, position, real_or_not, real_part, refine, with_real_rows
from ..ideals.child_process import in_child_process
from ..ideals.fields import Map, constants, variables
from ..ideals.finite_algebra import Relations
from ..ideals.groebner import NotIsolated
from ..ideals.monomials import has_global_order
from .families import Census
from .limits import MAX_GROUND_STATE_LENGTH, MAX_LENGTH, check_size, precision
from .solutions import Solutions, projection
from .tq_relations import Relation

# Systems with no more states than this take a moment.
_SHORT_WORK = 10


@main_thread_only
class SystemCore(ValueObject, ABC):
    r"""
    A Q-system is solved once, in cheap coordinates; the paper's follow by linear algebra, for each order.

    EXAMPLES::

        sage: from sage_looppotts import XXXQSystem
        sage: S = XXXQSystem(4, 2)
        sage: loads(dumps(S)) == S
        True
    """

    # The field of the parameters, over which the system is solved.
    _field: Any
    _momentum: Any
    # The number e^{iPL}.
    _winding: Any
    _relation: Relation

    def __init__(self, L: int, M: int) -> None:
        self._L, self._M = integer("L", L, 1), integer("M", M)
        if self._L > MAX_GROUND_STATE_LENGTH:
            raise ValueError(f"L must be at most {MAX_GROUND_STATE_LENGTH}, not {ZZ(self._L)}")
        if not 0 <= 2 * self._M <= self._L:
            advice = f"; flipping all spins takes M to {self._L - self._M} and inverts the twist"
            raise ValueError(
                f"M must lie between 0 and L/2 = {self._L // 2}, not {ZZ(self._M)}{advice * (0 < self._M <= self._L)}"
            )
        self._relations_by_order: dict[Any, Relations] = {}
        self._states_by_precision: dict[int, list[Any]] = {}
        # A momentum sector remembers the whole system, and the inclusion of its field.
        self._whole: tuple[SystemCore, Map] | None = None

    @abstractmethod
    def _arguments(self) -> tuple[Any, ...]:
        """Return the arguments of the constructor that follow L and M, the momentum last."""

    def _count(self) -> int | None:
        """Return the number of solutions of all momenta, if it can be proved without solving."""
        return self._relation.count()

    def _solve(self) -> Solutions:
        """Return the solutions of all momenta."""
        return self._relation.solve()

    @abstractmethod
    def _lost_magnons(self) -> int:
        """Return how many magnons a resonance lets go to infinity, or 0. It serves to foresee the work."""

    @abstractmethod
    def _diagram(self) -> Iterator[tuple[Any, Any, Any]]:
        """Yield the columns of the Young diagram."""

    @abstractmethod
    def _cleared(self, coefficient: Any) -> Any:
        """Return a coefficient from the diagram as a polynomial in the `c_k`, cleared of denominators."""

    @abstractmethod
    def _q_function(self, polynomial: Any, a: int, s: int) -> Any:
        """Return a polynomial from the diagram as the paper writes it."""

    @abstractmethod
    def _coordinate_matrices(self, solutions: Solutions) -> list[Any]:
        """Return the matrices of the `c_k` on some solutions, over the base ring."""

    @abstractmethod
    def _tau_weights(self, parameter: Any, lift: Map) -> list[Any]:
        """Return the factors of the coefficients of `\\tau` in its value at a spectral parameter."""

    def _chain(self) -> "SystemCore":
        """Return a system in whose coordinates the families are written."""
        return self

    def _check_translation(self) -> None:
        """Raise ``ValueError`` if momentum and energy cannot be read from the transfer matrix."""

    def _check_transfer(self) -> None:
        """Raise ``ValueError`` if the transfer matrix cannot be read from the solutions."""

    def _to_base_ring(self, original: Any) -> Any:
        """Return a matrix or vector over the field of the parameters as one over the base ring."""
        return original

    def _check_momentum(self) -> None:
        if self._momentum is not None and self._momentum**self._L != self._winding:
            raise ValueError(
                f"momentum is e^(iP), whose power {self._L} must be {self._winding}, so it cannot be"
                f" {self._momentum}; momentum_sectors() finds the values that occur"
            )
        if self._momentum is not None and not self._field(self._L):
            raise ValueError(f"momentum needs a characteristic that does not divide L = {self._L}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._L, self._M, *self._arguments())

    def _key(self) -> tuple[Any, ...]:
        return type(self), self._L, self._M, self._field, self._arguments()

    def __hash__(self) -> int:
        return hash(self._key()[:-1])

    def _describe(self, chain: str, twist: str) -> str:
        momentum = "" if self._momentum is None else f", e^(iP) = {self._momentum}"
        return f"{chain} Q-system with L = {self._L}, M = {self._M}, {twist}{momentum} over {self.base_ring()}"

    def _typeset(self, chain: str, twist: str) -> str:
        momentum = "" if self._momentum is None else f", e^{{iP}} = {latex(self._momentum)}"
        return rf"\mathcal{{Q}}_{{\mathrm{{{chain}}}}}\left(L = {self._L}, M = {self._M}, {twist}{momentum}\right)"

    def _check_length(self) -> None:
        if self._L > MAX_LENGTH:
            raise ValueError(f"L must be at most {MAX_LENGTH}, not {self._L}; only ground_state() reaches further")

    def _check_numbers(self, what: str) -> None:
        field = self._field
        if variables(field) or field.is_finite() or (field is not QQ and field.coerce_embedding() is None):
            missing = f"give a value to {' and '.join(variables(field))}" if variables(field) else ""
            raise ValueError(
                f"{what} need parameters that are complex numbers, not elements of {field};"
                f" {missing or 'give rational numbers, or elements of a number field with an embedding'}"
            )

    def _check_size(self, task: str, lost_magnons: int = 0) -> None:
        self._check_length()
        # One magnon is one equation in one unknown, which is easy at any length.
        if self._M > 1:
            lost = comb(self._L, self._M - lost_magnons) if lost_magnons else 0
            check_size(task, comb(self._L, self._M) - lost, self._field)

    @cached_property
    def _proved_count(self) -> int | None:
        self._check_size("counting the solutions")
        return self._count() if self._M else 1

    @cached_property
    def _all_solutions(self) -> Solutions:
        self._check_size("the quotient ring", self._lost_magnons())
        try:
            return self._solve()
        except NotIsolated as error:
            raise NotIsolated(*error.args, "use families() or states()") from None

    @cached_property
    def _census(self) -> Census:
        return Census(self)

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Do linear algebra. Sage may crash if interrupted in it, so a long piece gets a child process."""
        is_short = comb(self._L, self._M) <= _SHORT_WORK
        return function(*arguments) if is_short else in_child_process(function, *arguments)

    @cached_property
    def _shift_powers(self) -> list[Any]:
        self._check_translation()
        solutions = self._all_solutions
        return self._run(solutions.powers, self._relation.shift(solutions.tau), self._L)

    @cached_property
    def _shift_traces(self) -> list[Any]:
        algebra, powers = self._all_solutions.algebra, self._shift_powers
        return self._run(lambda: [vector([algebra.trace_form * power]) for power in powers])

    def _sector_size(self) -> int:
        """Return the number of solutions with this system's momentum: the trace of their idempotent."""
        whole, inclusion = self._whole or (self, self._field)
        if self._field.characteristic():
            return len(self._solutions.algebra.basis)
        trace = projection(whole._shift_traces, self._momentum, inclusion)[0]
        return int(ZZ(constants(self._field)(trace)))

    @cached_property
    def _solutions(self) -> Solutions:
        if self._momentum is None:
            return self._all_solutions
        whole, inclusion = self._whole or (self, self._field)
        solutions, powers = whole._all_solutions, whole._shift_powers
        return self._run(
            lambda: solutions.mapped(self._field, inclusion).where(projection(powers, self._momentum, inclusion))
        )

    def _ring(self, order: Any = None) -> Any:
        if not self._M:
            return PolynomialRing(self.base_ring(), 0, [])
        names = [f"c{k}" for k in range(self._M)]
        try:
            ring = PolynomialRing(self.base_ring(), self._M, names, order="degrevlex" if order is None else order)
            if has_global_order(ring):
                return ring
        except (TypeError, ValueError):
            pass
        raise ValueError(f"order must be a global order on {self._M} variables, such as 'lex', not {order!r}")

    def _relations(self, order: Any = None) -> Relations:
        ring = self._ring(order)
        if ring not in self._relations_by_order:
            solutions, one = self._solutions, self._to_base_ring(self._solutions.algebra.one)
            relations = self._run(lambda: Relations(ring, self._coordinate_matrices(solutions), one))
            self._relations_by_order[ring] = relations
        return self._relations_by_order[ring]

    def _matrix(self, polynomial: Any) -> Any:
        """Return the companion matrix of a polynomial in the coordinates of the solved form."""
        algebra, relations = self._solutions.algebra, self._relations()
        return self._run(lambda: relations.restrict(self._to_base_ring(algebra.matrix(polynomial))))

    def base_ring(self) -> Any:
        r"""
        Return the field over which the ideal is defined.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(4, 2, rho=3).base_ring()
            Fraction Field of Univariate Polynomial Ring in q over Rational Field
        """
        return self._field

    def _remainders(self) -> list[Any]:
        return [c for *_, remainder in islice(self._diagram(), 3 if self._M else 0) for c in remainder.coefficients()]

    @cached_property
    def _points(self) -> Points:
        self._check_numbers("Bethe roots")
        return self._run(Points, self._solutions.algebra)

    def _numerical(self, prec: Any, with_roots: bool) -> list[list[Any]]:
        """Return for each solution its energy, followed by its Bethe roots if they are asked for."""
        prec = precision(prec)
        has_energy = bool(self._M) or not with_roots
        if has_energy:
            self._check_translation()
        points, solutions, relation = self._points, self._solutions, self._relation
        energy = [relation.energy(solutions.tau), relation.shift(solutions.tau)] if has_energy else [0, 1]
        numerators = self._run(points.numerators, [*energy, *solutions.Q])
        polynomial = cache(lambda: self._run(points.rational_polynomial, *energy))
        is_hermitian, has_conjugates = relation.is_hermitian(), relation.has_conjugates(self._momentum)

        def settled(z: Any) -> Any:
            if is_hermitian:
                return real_part(z)
            return z if with_roots or not z.imag().contains_zero() else real_or_not(z, polynomial())

        def rows(field: Any) -> list[list[Any]]:
            values = points.values(numerators, field)
            energies = [[settled(top / shift)] for top, shift, *_ in values]
            if not with_roots:
                return energies
            unit = relation.bethe_root(field.one())
            polynomials = [[c / Q[0] * unit**k for k, c in enumerate(Q)] for _, _, *Q in values]
            if has_conjugates:
                polynomials = with_real_rows(polynomials)
            return [[*first, *enclose_roots(Q)] for first, Q in zip(energies, polynomials)]

        ordered = ([first, *sorted(roots, key=position)] for first, *roots in refine(rows, prec))
        return sorted(ordered, key=lambda row: [position(z) for z in row])
