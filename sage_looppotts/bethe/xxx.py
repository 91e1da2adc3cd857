"""The Q-system of the twisted XXX chain."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from sage.all import latex

from .._threads import main_thread_only, require_main_thread
from ..ideals.extensions import Adjunction, adjoin_i
from ..ideals.fields import Map
from .parameters import parameters
from .q_system import QSystem
from .solutions import Solutions
from .tq_relations import XXXRelation
from .young_diagram import columns


@main_thread_only
class XXXQSystem(QSystem):
    r"""
    The `\kappa QQ` relations (6.22) of the XXX chain with `L` sites and `M` magnons.

    The unknowns are the coefficients of `Q(u) = u^M + \sum_{k=0}^{M-1} c_k u^k`. The base ring is the
    field of the twist, with `i` adjoined.

    INPUT:

    - ``L``, ``M`` -- integers with `0 \le M \le L/2`
    - ``twist`` -- `\kappa_1/\kappa_0`, a non-zero element of an exact field, or ``None`` for a variable
    - ``momentum`` -- ``None``, or a value of `e^{iP}` to which the solutions are restricted

    EXAMPLES:

    Without a twist, only the states of highest weight are solutions::

        sage: from sage_looppotts import XXXQSystem
        sage: S = XXXQSystem(6, 3); S
        XXX Q-system with L = 6, M = 3, twist = 1 over Number Field in i with defining polynomial x^2 + 1
        with i = 1*I
        sage: S.number_of_solutions(), XXXQSystem(6, 3, twist=2).number_of_solutions()
        (5, 20)
    """

    def __init__(self, L: int, M: int, twist: Any = 1, momentum: Any = None) -> None:
        super().__init__(L, M)
        extra = {} if momentum is None else {"momentum": momentum}
        self._twist, *rest = parameters(twist=twist, **extra)
        self._momentum = rest[0] if rest else None
        self._field = self._twist.parent()
        if 0 < self._field.characteristic() <= self._L + 1:
            raise ValueError(f"twist must have characteristic 0 or above {self._L + 1}, not lie in {self._field}")
        self._relation = XXXRelation(self._L, self._M, self._field.one(), self._twist)
        self._winding = self._twist**self._M
        self._check_momentum()

    def _arguments(self) -> tuple[Any, ...]:
        return self._twist, self._momentum

    def _repr_(self) -> str:
        return self._describe("XXX", f"twist = {self._twist}")

    def _latex_(self) -> str:
        return self._typeset("XXX", rf"\kappa = {latex(self._twist)}")

    @cached_property
    def _complexification(self) -> Adjunction:
        require_main_thread("the base ring of a Q-system")
        return adjoin_i(self._field)

    def base_ring(self) -> Any:
        r"""
        Return the field of the twist, with `i` adjoined.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: XXXQSystem(4, 2, twist=GF(13)(2)).base_ring()
            Finite Field of size 13
        """
        return self._complexification.root.parent()

    def kappa(self) -> tuple[Any, Any]:
        r"""
        Return the twists `(\kappa_0, \kappa_1)` in the relations (6.22); only their ratio matters.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: XXXQSystem(4, 2, twist=3).kappa()
            (1, 3)
        """
        return self.base_ring().one(), self._complexification.inclusion(self._twist)

    def _to_base_ring(self, original: Any) -> Any:
        return original.apply_map(self._complexification.inclusion, self.base_ring())

    def _diagram(self) -> Iterator[tuple[Any, Any, Any]]:
        i, ring = self._complexification.root, self._ring()
        u = ring["u"].gen()
        Q = u.parent()([*ring.gens(), 1])
        return columns(Q, u**self._L, self.kappa(), lambda f, _, sign: f(u + ring(sign * i / 2)))

    def _cleared(self, coefficient: Any) -> Any:
        return coefficient

    def _q_function(self, polynomial: Any, a: int, s: int) -> Any:
        return polynomial

    def _lost_magnons(self) -> int:
        return int(self._twist == 1)

    def _coordinate_matrices(self, solutions: Solutions) -> list[Any]:
        # The solved form is in v = u/i, where i does not occur.
        i, matrices = self._complexification.root, solutions.algebra.matrices
        return [i**j * self._to_base_ring(matrices[j - 1]) for j in range(len(solutions.Q) - 1, 0, -1)]

    def _tau_weights(self, parameter: Any, lift: Map) -> list[Any]:
        return [lift(self._complexification.root**r) * parameter ** (self._L - r) for r in range(self._L + 1)]

    def resonances(self) -> list[Any]:
        r"""
        Return the twists at which solutions are lost.

        The count can change only at twist 1, where the leading term of the Wronskian vanishes. It is
        computed there and at another twist.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: XXXQSystem(4, 2).resonances(), XXXQSystem(4, 0).resonances()
            ([1], [])
        """
        one = self._field.one()
        untwisted, twisted = (XXXQSystem(self._L, self._M, twist).number_of_solutions() for twist in (one, -one))
        return [one] if untwisted < twisted else []
