r"""
The TQ relation of one sector, and what is read from its `\tau`. The parameters are exact numbers, or balls.

Polynomials are lists of coefficients, highest first: in `t^2` for the XXZ chain, and in `v = u/i` for the XXX chain.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from ..ideals.balls import ball, is_real, is_unimodular
from ..ideals.groebner import count_by_top_terms, count_modulo_a_prime, quotient_algebra
from .patterns import Degeneracy, Pattern
from .solutions import Solutions
from .wronskian import (
    gap,
    is_faithful,
    weighted_ring,
    xxx_eigenvalue,
    xxx_equations,
    xxz_eigenvalue,
    xxz_equations,
    xxz_regular_equations,
    xxz_transfer,
    xxz_translation,
)


@dataclass(frozen=True)
class Relation(ABC):
    r"""
    What the two chains have in common: `M` magnons on `L` sites, with `\Delta = (q + 1/q)/2`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.tq_relations import XXZRelation
        sage: relation = XXZRelation(4, 0, QQ(2), QQ(3))
        sage: tau = relation.tau([1])
        sage: relation.shift(tau), relation.energy(tau), relation.transfer(tau)
        (1, 5/2, 10/3)
    """

    L: int
    M: int
    q: Any

    # The variable of the Bethe roots, in LaTeX.
    root_name = ""

    @property
    @abstractmethod
    def boundary(self) -> Any:
        """The value of `e^{ikL}` for a single magnon."""

    @property
    @abstractmethod
    def transfer_point(self) -> int:
        """The spectral parameter of the transfer matrix, as a value of `e^{ik}`."""

    @property
    @abstractmethod
    def transfer_scale(self) -> Any:
        """The first of the two terms of the transfer matrix's eigenvalue without magnons."""

    @abstractmethod
    def over(self, field: Any) -> "Relation":
        """Return the relation with its parameters in a field of balls."""

    @abstractmethod
    def reduced(self, pattern: Pattern) -> "Relation":
        r"""Return the relation that the regular roots satisfy alone, with the same `\tau`."""

    @abstractmethod
    def zero_of_Q(self, rapidity: Any) -> Any:
        """Return the zero of `Q` that belongs to a rapidity."""

    @abstractmethod
    def bethe_root(self, zero: Any) -> Any:
        """Return the Bethe root that belongs to a ball around a zero of `Q`."""

    @abstractmethod
    def is_regular(self, root: Any) -> bool:
        """Return whether a finite ball is proved to hold a regular Bethe root."""

    @abstractmethod
    def has_conjugates(self, momentum: Any = None) -> bool:
        """Return whether the conjugates of the Bethe roots of a solution, of this momentum, are those of another."""

    @abstractmethod
    def has_real_eigenvalues(self) -> bool:
        """Return whether the transfer matrix is known to have a real spectrum."""

    @abstractmethod
    def tau(self, Q: list[Any]) -> list[Any]:
        r"""Return `\tau`, given a monic `Q`."""

    @abstractmethod
    def shift(self, tau: list[Any]) -> Any:
        """Return `e^{iP}`."""

    @abstractmethod
    def energy(self, tau: list[Any]) -> Any:
        """Return the energy times `e^{iP}`: the derivative of the transfer matrix where that is a translation."""

    @abstractmethod
    def transfer(self, tau: list[Any]) -> Any:
        """Return the eigenvalue of the transfer matrix."""

    @abstractmethod
    def solve(self) -> Solutions:
        """Return the regular solutions, and at a resonance any that a special `q` takes to 0 or infinity."""

    @abstractmethod
    def count(self) -> int | None:
        """Return the number of regular solutions with `M \\ge 1` roots modulo a prime, or ``None``."""

    @property
    def Delta(self) -> Any:
        """The anisotropy."""
        return (self.q + ~self.q) / 2

    @property
    def kappa(self) -> Any:
        """The twist of the Wronskian."""
        return self.q ** (self.L - 2 * self.M) * self.boundary

    def degeneracy(self) -> Degeneracy:
        """Return the integers that decide the families."""
        L, square, kappa = self.L, self.q**2, self.kappa
        order = next((k for k in range(1, 2 * L + 1) if square**k == 1), None)
        return Degeneracy(L, self.M, next((k for k in range(-L, L + 1) if square**k == kappa), None), order)

    def is_hermitian(self) -> bool:
        """Return whether the Hamiltonian is Hermitian."""
        return is_real(self.Delta) and is_unimodular(self.boundary)

    def is_real(self) -> bool:
        """Return whether the Hamiltonian is a real matrix."""
        return is_real(self.Delta) and is_real(self.boundary)

    def resolved(self) -> "Relation":
        """Return the relation whose roots tell the states apart."""
        return self


@dataclass(frozen=True)
class XXZRelation(Relation):
    """The relation (8.8)."""

    rho: Any

    root_name = "t^2"

    @property
    def boundary(self) -> Any:
        return self.rho**-2

    @property
    def transfer_point(self) -> int:
        return 1

    @property
    def transfer_scale(self) -> Any:
        return self.rho

    def over(self, field: Any) -> Relation:
        return replace(self, q=ball(self.q, field), rho=ball(self.rho, field))

    def reduced(self, pattern: Pattern) -> Relation:
        r = pattern.regular_roots
        return replace(self, M=r, rho=self.rho * self.q ** (self.M - r - 2 * pattern.roots_at_zero))

    def resolved(self) -> Relation:
        return IsotropicLimit(self.L, self.M, self.q, self.kappa, self.rho) if self.q**2 == 1 else self

    def zero_of_Q(self, rapidity: Any) -> Any:
        return (rapidity * (1 - self.q**-2) + 1) * ~self.q

    def bethe_root(self, zero: Any) -> Any:
        return zero

    def is_regular(self, root: Any) -> bool:
        return not root.contains_zero()

    def has_conjugates(self, momentum: Any = None) -> bool:
        if is_unimodular(self.q) and is_unimodular(self.rho):
            return True
        return is_real(self.q) and is_real(self.boundary) and (momentum is None or is_real(momentum))

    def has_real_eigenvalues(self) -> bool:
        return self.is_hermitian()

    def tau(self, Q: list[Any]) -> list[Any]:
        return xxz_eigenvalue(self.L, self.q, self.rho, Q)

    def shift(self, tau: list[Any]) -> Any:
        return xxz_translation(self.q, tau) * ~self.rho

    def energy(self, tau: list[Any]) -> Any:
        L, q = self.L, self.q
        weights = [(q - ~q) * (L - 2 * r) / 2 - L * (q + ~q) / 4 for r in range(L + 1)]
        return self.shift([weight * coefficient for weight, coefficient in zip(weights, tau)])

    def transfer(self, tau: list[Any]) -> Any:
        return xxz_transfer(self.q, tau)

    def is_faithful(self) -> bool:
        """Return whether the Wronskian presentation has the solutions of the zero-remainder conditions."""
        return is_faithful(self.L, self.M, self.q, self.rho**2)

    def solve(self) -> Solutions:
        L, M, q = self.L, self.M, self.q
        reflected = self.is_faithful() and is_reflected(L, M, q, self.rho**2)
        rho = ~self.rho if reflected else self.rho
        presentation = xxz_equations if self.is_faithful() else xxz_regular_equations
        equations = presentation(L, M, q, rho**2) if M else weighted_ring(q.parent(), 1).gens()
        ring = equations[0].parent()
        Q = [ring.one(), *ring.gens()[:M]]
        tau = xxz_eigenvalue(L, q, rho, Q)
        if reflected:
            Q, tau = Q[::-1], [(-1) ** L * coefficient for coefficient in reversed(tau)]
        return Solutions(quotient_algebra(ring, equations), Q, tau)

    def count(self) -> int | None:
        if self.is_faithful():
            return xxz_count(self.L, self.M, self.q, self.rho**2)
        return count_modulo_a_prime(xxz_regular_equations(self.L, self.M, self.q, self.rho**2))


def is_reflected(L: int, M: int, q: Any, rho_squared: Any) -> bool:
    """Return whether the Wronskian presentation is that of `t \\to 1/t`, which inverts the twist."""
    return (gap(L, M, q, rho_squared) or 0) < 0


def xxz_count(L: int, M: int, q: Any, rho_squared: Any) -> int | None:
    """Return the number of solutions, if the Wronskian presentation proves it."""
    if not is_faithful(L, M, q, rho_squared):
        return None
    if is_reflected(L, M, q, rho_squared):
        rho_squared = ~rho_squared
    equations = xxz_equations(L, M, q, rho_squared)
    ring = equations[0].parent()
    resonant = (gap(L, M, q, rho_squared) or 0) > L - 2 * M
    return count_by_top_terms(equations, ring.gen(M - 1) if resonant else ring.one())


@dataclass(frozen=True)
class XXXRelation(Relation):
    r"""
    The relation of the XXX chain, for which `q = 1`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.tq_relations import XXXRelation
        sage: relation = XXXRelation(2, 1, QQ(1), twist=QQ(1))
        sage: tau = relation.tau([QQ(1), QQ(0)])
        sage: relation.shift(tau), relation.energy(tau), relation.transfer(tau)
        (-1, 3, -3/2)
    """

    twist: Any

    root_name = "u"

    @property
    def boundary(self) -> Any:
        return self.q**self.L * self.twist

    @property
    def transfer_point(self) -> int:
        return -1

    @property
    def transfer_scale(self) -> Any:
        return self.q.parent()(2) ** -self.L

    def over(self, field: Any) -> Relation:
        return replace(self, q=ball(self.q, field), twist=ball(self.twist, field))

    def reduced(self, pattern: Pattern) -> Relation:
        return replace(self, M=pattern.regular_roots)

    def zero_of_Q(self, rapidity: Any) -> Any:
        return rapidity - ~self.q.parent()(2)

    def bethe_root(self, zero: Any) -> Any:
        return zero * zero.parent()(0, 1)

    def is_regular(self, root: Any) -> bool:
        return True

    def has_conjugates(self, momentum: Any = None) -> bool:
        return self.is_hermitian()

    def has_real_eigenvalues(self) -> bool:
        return bool(self.twist == (-1) ** self.L)

    def tau(self, Q: list[Any]) -> list[Any]:
        return xxx_eigenvalue(self.L, self.twist, Q)

    def shift(self, tau: list[Any]) -> Any:
        two = self.q.parent()(2)
        return sum(coefficient * two ** (r - self.L) for r, coefficient in enumerate(tau)) * self.q**self.M

    def energy(self, tau: list[Any]) -> Any:
        offset = self.q.parent()(3 * self.L) / 2
        return self.shift([coefficient * (offset - 2 * r) for r, coefficient in enumerate(tau)]) * self.q

    def transfer(self, tau: list[Any]) -> Any:
        return tau[-1]

    def solve(self) -> Solutions:
        ring = weighted_ring(self.q.parent(), max(self.M, 1))
        equations = xxx_equations(self.L, self.M, self.twist) if self.M else ring.gens()
        Q = [ring.one(), *ring.gens()[: self.M]]
        return Solutions(quotient_algebra(ring, equations), Q, self.tau(Q))

    def count(self) -> int | None:
        equations = xxx_equations(self.L, self.M, self.twist)
        return count_by_top_terms(equations, equations[0].parent().one())


@dataclass(frozen=True)
class IsotropicLimit(XXXRelation):
    r"""
    The XXZ chain at `q = \pm 1`, where all roots `t^2` coincide: an XXX chain with the twist `q^L/\rho^2`.

    Turning every other spin about the `z` axis takes `\Delta = -1` to `\Delta = 1`, and `H` to `-H`.

    EXAMPLES::

        sage: from sage_looppotts.bethe.tq_relations import XXZRelation
        sage: relation = XXZRelation(2, 1, QQ(-1), QQ(1)).resolved()
        sage: relation.transfer(relation.tau([QQ(1), QQ(0)]))
        6
    """

    rho: Any

    @property
    def transfer_point(self) -> int:
        return 1

    @property
    def transfer_scale(self) -> Any:
        return self.rho

    def over(self, field: Any) -> Relation:
        return replace(self, q=ball(self.q, field), twist=ball(self.twist, field), rho=ball(self.rho, field))

    def reduced(self, pattern: Pattern) -> Relation:
        return replace(self, M=pattern.regular_roots, rho=self.rho * self.q ** (self.M - pattern.regular_roots))

    def has_real_eigenvalues(self) -> bool:
        return self.is_hermitian()

    def transfer(self, tau: list[Any]) -> Any:
        return (tau[0] if self.q == 1 else tau[-1] * ((-1) ** self.M * 2**self.L)) * self.rho
