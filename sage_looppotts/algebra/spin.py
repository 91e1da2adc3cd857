"""The twisted XXZ representation."""

from operator import methodcaller
from typing import Any

from sage.all import cached_method, latex

from .free_modules import RingMap
from .homomorphisms import Homomorphism
from .modules import Column, OrbitModule
from .scalars import Parameters, agree, power, require_units
from .standard import StandardModule
from .states import SpinStates
from .tangles import Tangle, arcs, through_lines

MOST_ARCS = 20


class SpinModule(OrbitModule):
    r"""
    The twisted XXZ representation, on strings of ``+`` and ``-`` with `M` spins down.

    For `j < L`, `e_j` is the matrix (3.10). `U` is the shift times `(-1)^M`, and times `\rho` if the spin
    that crosses the seam is up, or `(-1)^L / \rho` if it is down. So the seam's `e_L` is (3.7) with
    `\sigma^\pm_{L+1} = (-1)^L \rho^{\pm 2} \sigma^\pm_1`.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(4, -5/2)
        sage: S = A.spin_module(1, q=2, rho=3)
        sage: A.e(1) * S('+-++')
        -1/2*S[+-++] - S[-+++]
        sage: A.e(4) * S('-+++')
        -9*S[+++-] - 1/2*S[-+++]
    """

    _echelon_bytes = 100

    def __init__(self, algebra: Any, M: int, ring: Any, q: Any, rho: Any) -> None:
        self._M, self._q, self._rho = M, q, rho
        # The weights of an arc, by whether it is over the seam and by the spin at its left end. They leave
        # a zigzag with weight 1, at the price of the signs in (3.10), which _staggered puts back.
        one, inverse = ring.one(), power(rho, -1)
        self._cups = ({"+": one, "-": -q}, {"+": inverse, "-": -q * rho})
        self._caps = ({"+": -power(q, -1), "-": one}, {"+": -power(q, -1) * rho, "-": inverse})
        super().__init__(algebra, ring, SpinStates(algebra._L, M), "S")

    def __reduce__(self) -> tuple:
        return methodcaller("spin_module", self._M, self._q, self._rho), (self._algebra,)

    def _repr_(self) -> str:
        return f"XXZ module with M = {self._M}, q = {self._q}, rho = {self._rho} of {self._algebra}"

    def _latex_(self) -> str:
        return rf"\mathcal{{S}}_{{{self._M}}}\left({latex(self._q)}, {latex(self._rho)}\right)"

    def _parameters(self) -> Parameters:
        return {"m": self._m, "q": self._q, "rho": self._rho}

    def _mapped(self, function: RingMap, algebra: Any = None) -> "SpinModule":
        m, q, rho = map(function, self._parameters().values())
        require_units(q=q, rho=rho)
        if not agree(m, -q - power(q, -1)):
            raise ValueError(f"over {m.parent()}, q = {q} would not satisfy -q - 1/q = m = {m}; make the module anew")
        return SpinModule(algebra or self._algebra._sibling(self._L, m), self._M, m.parent(), q, rho)

    def _standard(self) -> StandardModule:
        rho, lines = power(self._rho, -1 if 2 * self._M > self._L else 1), self._fewest_lines()
        return StandardModule(self._algebra, lines, rho.parent(), rho if lines else rho + power(rho, -1))

    def _full_turn(self) -> Any:
        return power(self._rho, self._L - 2 * self._M)

    def _apply(self, tangle: Tangle, word: str) -> list[tuple[str, Any]]:
        L, below = len(tangle.top), len(word)
        caps = arcs(tangle.bottom)
        if any(word[left] == word[right % below] for left, right in caps):
            return []
        spins, winding = [""] * L, 0
        for bottom, top in through_lines(tangle):
            spins[top % L] = word[bottom]
            winding += top // L if word[bottom] == "+" else -(top // L)
        weight = _staggered(word, power(self._rho, winding))
        if tangle.loops:
            weight *= power(self._rho + power(self._rho, -1), tangle.loops)
        for left, right in caps:
            weight *= self._caps[right >= below][word[left]]
        return self._fill_arcs(tangle.top, spins, weight)

    def _fill_arcs(self, link_state: str, spins: list[str], weight: Any) -> list[tuple[str, Any]]:
        """Return the terms that complete ``spins`` with opposite spins on the arcs of ``link_state``."""
        cups = arcs(link_state)
        if len(cups) > MOST_ARCS:
            raise ValueError(f"{len(cups)} arcs give 2^{len(cups)} spin states; the limit is {MOST_ARCS} arcs")
        terms = [(spins, weight)]
        for left, right in cups:
            partial_terms, terms = terms, []
            for state, coefficient in partial_terms:
                for pair in ("+-", "-+"):
                    state = state.copy()
                    state[left], state[right % len(spins)] = pair[0], pair[1]
                    terms.append((state, coefficient * self._cups[right >= len(spins)][pair[0]]))
        words = (("".join(state), coefficient) for state, coefficient in terms)
        return [(word, _staggered(word, coefficient)) for word, coefficient in words]

    def _link_state_column(self, word: str) -> Column:
        spins = ["+" if 2 * self._M <= self._L else "-"] * self._L
        return dict(self._fill_arcs(word, spins, self.base_ring().one()))

    @cached_method
    def from_standard_module(self) -> Any:
        r"""
        Return the homomorphism from `W_{L/2 - M}(\rho)` into this module.

        An arc becomes a quantum singlet, and a through-line a spin up. For `M > L/2`, it becomes a spin down,
        and the domain is `W_{M - L/2}(1/\rho)`. The map is an isomorphism for generic `q` and `\rho`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(3, -5/2)
            sage: f = A.spin_module(1, q=2, rho=3).from_standard_module()
            sage: w = f.domain()('()|')
            sage: f(w)
            -S[+-+] - 2*S[-++]
            sage: f(A.e(3) * w) == A.e(3) * f(w)
            True
        """
        return Homomorphism(
            self._standard(), self, self._link_state_column, (methodcaller("from_standard_module"), (self,))
        )


def _staggered(word: str, weight: Any) -> Any:
    """Return ``weight`` times the sign that flips each spin down on every second site."""
    return -weight if word[1::2].count("-") % 2 else weight
