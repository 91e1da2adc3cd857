"""The Q-system of the twisted XXZ chain."""

from collections.abc import Iterator
from typing import Any

from sage.all import ZZ, LaurentPolynomialRing, PolynomialRing, latex, prod

from .._threads import main_thread_only
from ..ideals.fields import Map, reductions, variables
from ..ideals.finite_algebra import solve
from ..ideals.groebner import quotient_algebra
from ..ideals.monomials import terms, times
from .parameters import exact_element, from_anisotropy, in_one_field, parameters
from .q_system import QSystem
from .solutions import Solutions
from .system_core import SystemCore
from .tq_relations import XXZRelation, is_reflected, xxz_count
from .wronskian import gap, has_small_order, weighted_ring, xxz_eigenvalue, xxz_equations
from .xxx import XXXQSystem
from .young_diagram import columns


def _degree(polynomial: Any, index: int) -> int:
    return max(monomial[index] for monomial in terms(polynomial))


@main_thread_only
class XXZQSystem(QSystem):
    r"""
    The `\kappa QQ` relations (6.33) of the XXZ chain with `L` sites, `M` magnons and twist `\rho`.

    The unknowns are the coefficients of `Q(t) = t^M + \sum_{k=1}^{M-1} c_k t^{2k-M} + t^{-M}/c_0`. The
    solutions match the states of the standard module `W_{L/2-M}(\rho)` at loop weight `m = -q - 1/q`.

    INPUT:

    - ``L``, ``M`` -- integers with `0 \le M \le L/2`
    - ``q``, ``rho`` -- non-zero elements of an exact field, or ``None`` for variables of these names. A float
      is the binary fraction that it holds
    - ``momentum`` -- ``None``, or a value of `e^{iP}` to which the solutions are restricted
    - ``Delta`` -- the number `\Delta = (q + 1/q)/2`, in place of ``q``. A float is again the binary fraction that
      it holds, so ``0.3`` differs from ``3/10`` by `10^{-17}`. Of the two values of `q`, that with `|q| > 1` is
      taken, or on the unit circle that in the upper half

    Except at some roots of unity, Singular solves the equivalent and much cheaper Wronskian relation,
    and linear algebra carries the result to the `c_k`.

    EXAMPLES::

        sage: from sage_looppotts import XXZQSystem
        sage: S = XXZQSystem(4, 2, q=2, rho=3); S
        XXZ Q-system with L = 4, M = 2, q = 2, rho = 3 over Rational Field
        sage: S.number_of_solutions()
        6
        sage: S.resonances()
        [1/16, 1/4, 4, 16]
        sage: XXZQSystem(4, 2, q=2, rho=2).number_of_solutions()
        2
        sage: len(XXZQSystem(6, 3, Delta=1/2, rho=1).states())
        20
    """

    _relation: XXZRelation

    def __init__(
        self, L: int, M: int, q: Any = None, rho: Any = None, momentum: Any = None, Delta: Any = None
    ) -> None:
        super().__init__(L, M)
        extra = {} if momentum is None else {"momentum": momentum}
        # If Delta is given, the parameters are shown as they came: in the field of q they are hard to read.
        self._given: dict[str, Any] = {}
        if Delta is None:
            self._q, self._rho, *rest = parameters(q=q, rho=rho, **extra)
        elif q is None:
            values = {"Delta": Delta, "rho": rho, **extra}
            self._given = {name: exact_element(name, value) for name, value in values.items() if value is not None}
            self._q, self._rho, *rest = from_anisotropy(*in_one_field(values))
        else:
            raise ValueError(f"give q or Delta = (q + 1/q)/2, but not both q = {q} and Delta = {Delta}")
        self._momentum = rest[0] if rest else None
        self._field = self._q.parent()
        self._relation = XXZRelation(self._L, self._M, self._q, self._rho)
        self._winding = self._rho ** (-2 * self._M)
        self._check_momentum()

    def _arguments(self) -> tuple[Any, ...]:
        return self._q, self._rho, self._momentum

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._given:
            return super().__reduce__()
        return XXZQSystem, (self._L, self._M, None, *map(self._given.get, ("rho", "momentum", "Delta")))

    def _repr_(self) -> str:
        if not self._given:
            return self._describe("XXZ", f"q = {self._q}, rho = {self._rho}")
        values = (f"{name.replace('momentum', 'e^(iP)')} = {value}" for name, value in self._given.items())
        return f"XXZ Q-system with L = {self._L}, M = {self._M}, {', '.join(values)}"

    def _latex_(self) -> str:
        anisotropy = rf"\Delta = {latex(self._given['Delta'])}" if self._given else f"q = {latex(self._q)}"
        return self._typeset("XXZ", rf"{anisotropy}, \rho = {latex(self._given.get('rho', self._rho))}")

    def kappa(self) -> tuple[Any, Any]:
        r"""
        Return the twists `(\kappa_0, \kappa_1)` in the relations (6.33).

        They are `(\rho, 1/\rho)`, unless `\rho = q^M`, where `Q_{1,1}` would lose its leading term. Both
        are then multiplied by one factor, which leaves the solutions as they are.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(4, 2, q=2, rho=3).kappa(), XXZQSystem(4, 2, q=2, rho=4).kappa()
            ((3, 1/3), (-4, -1/4))
        """
        for factor in (1, -1, self._q, *self._field.gens()):
            if not self._M or factor * self._q**self._M != self._rho:
                return factor * self._rho, factor / self._rho
        raise ValueError(f"the relations degenerate over {self._field}; give q and rho in a larger field")

    def _diagram(self) -> Iterator[tuple[Any, Any, Any]]:
        # The function t^-d F(t^2) is held as F. Its shifts are scaled by q^(d/2), so that only q occurs.
        def shift(F: Any, d: int, sign: int) -> Any:
            return F.parent()([c * self._q ** (k if sign > 0 else d - k) for k, c in enumerate(F.list())])

        ring = weighted_ring(self._field, max(self._M, 1))
        x = ring["x"].gen()
        Q = x.parent()([*reversed(ring.gens()[: self._M]), 1])
        return columns(Q, (x - 1) ** self._L, self.kappa(), shift)

    def _cleared(self, coefficient: Any) -> Any:
        depth = _degree(coefficient, -1)
        return self._ring()({(depth - m[-1], *m[-2::-1]): c for m, c in terms(coefficient).items()})

    def _q_function(self, polynomial: Any, a: int, s: int) -> Any:
        degree = (self._L, self._M, 0)[a]
        half_powers = s * (self._L + 2 * self._M, self._M, 0)[a]
        names = self._ring().variable_names()
        ring = LaurentPolynomialRing(self._field, self._M, names) if self._M else self._field
        coefficients = {
            2 * k - degree: ring({(-m[-1], *m[-2::-1]): c for m, c in terms(f).items()} if self._M else f.lc())
            for k, f in (polynomial * self._q ** -(half_powers // 2)).dict().items()
        }
        return LaurentPolynomialRing(ring, "t")(coefficients)

    def _count(self) -> int | None:
        return xxz_count(self._L, self._M, self._q, self._rho**2)

    def _lost_magnons(self) -> int:
        k = gap(self._L, self._M, self._q, self._rho**2) or 0
        return max(-k, k - self._L + 2 * self._M, 0)

    def _solve(self) -> Solutions:
        L, M = self._L, self._M
        # At a resonance, the count shows that every Q has a constant term.
        if not M or (self._relation.is_faithful() and (not self._lost_magnons() or self._proved_count)):
            return self._relation.solve()
        self._check_size("solving without the Wronskian, as at this root of unity,")
        ring = PolynomialRing(self._field, [f"a{i}" for i in range(1, M + 1)] + ["c0"])
        equations = [ring({(*m, 0): c for m, c in terms(f).items()}) for f in self._remainders()]
        equations.append(ring.gen(M - 1) * ring.gen(M) - 1)
        Q = [ring.one(), *ring.gens()[:M]]
        return Solutions(quotient_algebra(ring, equations), Q, xxz_eigenvalue(L, self._q, self._rho, Q))

    def _chain(self) -> SystemCore:
        return XXXQSystem(self._L, self._M, self._relation.kappa) if self._q**2 == 1 else self

    def _coordinate_matrices(self, solutions: Solutions) -> list[Any]:
        algebra, Q = solutions.algebra, solutions.Q
        if len(Q) == 1:
            return []
        leading, *middle, last = map(algebra.matrix, Q)
        if Q[0] == 1:
            return [solve(last, leading), *reversed(middle)]
        inverse = solve(leading, last)
        return [leading, *(coefficient * inverse for coefficient in reversed(middle))]

    def _tau_weights(self, parameter: Any, lift: Map) -> list[Any]:
        return [parameter ** (2 * k) for k in range(self._L, -1, -1)]

    def _check_translation(self) -> None:
        if self._q**2 == 1:
            raise ValueError(f"momentum and energy need q^2 != 1, not q = {self._q}; use states(), or XXXQSystem")

    def _check_transfer(self) -> None:
        if self._q == -1:
            raise ValueError("the transfer matrix (8.10) has a pole at q = -1; families() and states() take the limit")

    def resonances(self) -> list[Any]:
        r"""
        Return the values of `\rho^2` at which solutions are lost, for this `L`, `M` and `q`.

        The count can change only where a coefficient of the Wronskian relation vanishes. It is computed
        anew at each such value, and those where it falls are kept.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(6, 3).resonances()
            [1/q^6, 1/q^4, 1/q^2, q^2, q^4, q^6]
            sage: XXZQSystem(5, 1).resonances()
            [1/q^5, q^5]
        """
        L, M, q = self._L, self._M, self._q
        if not M:
            return []
        if has_small_order(q, L):
            raise ValueError(
                f"resonances need q^2 to be no root of unity of order at most {L}, not q = {q};"
                " families() tells what happens at a given twist"
            )
        self._check_size("counting the solutions")
        counts = {rho_squared: self._count_at(rho_squared) for rho_squared in self._candidates()}
        return [rho_squared for rho_squared, count in counts.items() if count < max(counts.values())]

    def _candidates(self) -> list[Any]:
        return [self._q**k for k in range(-self._L, self._L + 1, 2)]

    def _count_at(self, rho_squared: Any) -> int:
        """Return the number of solutions of all momenta at another twist, for `q` not of small order."""
        L, M, q = self._L, self._M, self._q
        count = xxz_count(L, M, q, rho_squared)
        if count is not None:
            return count
        equations = xxz_equations(L, M, q, ~rho_squared if is_reflected(L, M, q, rho_squared) else rho_squared)
        algebra = quotient_algebra(equations[0].parent(), equations)
        # Discard the solutions whose Q has no constant term.
        return (algebra.matrices[-1] ** len(algebra.basis)).rank()

    def special_twists(self, order: Any = None) -> dict[Any, Any]:
        r"""
        Return the monic factors in `\rho` of the :meth:`leading_terms`, each with the count at its zeros.

        A factor that leaves the number as it was is an artefact of the order, as `G_1` and `G_2` in (7.20)
        are. The leading terms can miss a resonance; :meth:`resonances` does not. The twist must be
        generic, and the characteristic 0.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: twists = XXZQSystem(4, 2).special_twists()
            sage: q, rho = QQ['q, rho'].gens()
            sage: [twists[factor] for factor in (rho - 1, q - rho, q*rho + 1, q^2 - rho)]
            [6, 2, 2, 5]
        """
        field, q = self._field, self._q
        index = field.gens().index(self._rho) if variables(field) and self._rho in field.gens() else None
        if index is None or field.characteristic() or _degree(q.numerator() * q.denominator(), index):
            raise ValueError(f"special twists need rho=None and characteristic 0, which {self} has not")
        if self._momentum is not None or has_small_order(q, self._L):
            raise ValueError(
                f"special twists need all momenta, and q^2 of order above L, which {self} has not;"
                " families() tells what happens at a given twist"
            )
        coefficients = [term.lc().numerator() for term in self.leading_terms(order)]
        factors = {f * ~f.lc() for c in coefficients for f, _ in c.factor() if _degree(f, index)}
        factors -= {self._rho.numerator()}
        return {factor: ZZ(self._count_where(factor, index)) for factor in sorted(factors)}

    def _count_where(self, factor: Any, index: int) -> int:
        """Return the number of solutions where an irreducible polynomial vanishes; ``index`` is rho's."""
        for candidate in self._candidates():
            if factor.divides((self._rho**2 - candidate).numerator()):
                return self._count_at(candidate)
        coefficients = [self._field.zero()] * (_degree(factor, index) + 1)
        for monomial, c in terms(factor).items():
            coefficients[monomial[index]] += c * prod(
                map(pow, self._field.gens(), times(monomial, index, -monomial[index]))
            )
        # The count at a zero modulo a prime proves the count in characteristic 0.
        for residues, reduce in reductions(self._field, attempts=1000):
            try:
                q, reduced = reduce(self._q), residues["rho"]([reduce(c) for c in coefficients])
            except ZeroDivisionError:
                continue
            for root in reduced.roots(multiplicities=False) if reduced and q else ():
                regular = root and gap(self._L, self._M, q, root**2) is None
                if regular and (count := xxz_count(self._L, self._M, q, root**2)):
                    return count
        raise ArithmeticError(f"no zero of {factor} was found modulo a prime")
