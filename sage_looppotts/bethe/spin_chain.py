"""The algebraic Bethe ansatz of the twisted XXZ chain, by explicit matrices."""

from collections.abc import Iterable
from typing import Any

from sage.all import ZZ, SageObject, diagonal_matrix, matrix, vector

from .._checks import integer, ring_element
from .parameters import parameters

_MAX_SITES = 10


class XXZChain(SageObject):
    r"""
    The operators of the algebraic Bethe ansatz on `L \le 10` spins, with twists `\kappa^\pm = \rho^{\pm 1}`.

    A basis state is numbered by the binary digits of its spins, the first site leading, with 1 for
    a down spin. Spectral parameters are given as `x = t^2 = e^{2u}`, as Bethe roots are, and may be
    exact numbers, balls or variables. ``q`` and ``rho`` are as for :class:`XXZQSystem`.

    EXAMPLES:

    A solution of the Q-system gives an eigenvector::

        sage: from sage_looppotts.bethe import XXZChain
        sage: chain = XXZChain(2, q=2, rho=3); chain
        XXZ chain with L = 2, q = 2, rho = 3
        sage: state = chain.bethe_vector([5/7])
        sage: chain.transfer_matrix(-1) * state == 9 * (23/6) * state
        True
        sage: loads(dumps(chain)) == chain
        True
    """

    def __init__(self, L: int, q: Any = None, rho: Any = None) -> None:
        self._L = integer("L", L, 1)
        if self._L > _MAX_SITES:
            raise ValueError(f"L must be at most {_MAX_SITES}, not {ZZ(self._L)}; XXZQSystem reaches further")
        self._q, self._rho = parameters(q=q, rho=rho)

    def __reduce__(self) -> tuple[Any, ...]:
        return XXZChain, (self._L, self._q, self._rho)

    def _key(self) -> tuple[Any, ...]:
        return self._L, self._q.parent(), self._q, self._rho

    def __eq__(self, other: object) -> bool:
        return isinstance(other, XXZChain) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key()[:2])

    def _repr_(self) -> str:
        return f"XXZ chain with L = {self._L}, q = {self._q}, rho = {self._rho}"

    def r_matrix(self, x: Any) -> Any:
        r"""
        Return the R-matrix (6.2) times `2 t q^{1/2}`, with the auxiliary space first.

        It is conjugated there by a diagonal matrix that removes the square roots. This only rescales
        the operators `B` and `C`.

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: XXZChain(2, q=2, rho=3).r_matrix(polygen(QQ))
            [2*x - 1       0       0       0]
            [      0   x - 2   3/2*x       0]
            [      0       3   x - 2       0]
            [      0       0       0 2*x - 1]
        """
        x, q = ring_element("x", x), self._q
        try:
            a, b, c = x * q - 1, x - q, q - ~q
        except TypeError:
            raise TypeError(f"x must lie in a ring that extends {q.parent()}, not in {x.parent()}") from None
        return matrix(a.parent(), [[a, 0, 0, 0], [0, b, c * x, 0], [0, c * q, b, 0], [0, 0, 0, a]])

    def twist_matrix(self) -> Any:
        r"""
        Return the matrix `K` of (6.3).

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: XXZChain(2, q=2, rho=3).twist_matrix()
            [  3   0]
            [  0 1/3]
        """
        return diagonal_matrix([self._rho, ~self._rho], sparse=False)

    def monodromy(self, x: Any) -> tuple[Any, Any, Any, Any]:
        r"""
        Return the entries `A, B, C, D` of the twisted monodromy matrix (6.5), as sparse matrices.

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: chain = XXZChain(3, q=2, rho=3)
            sage: A, B, C, D = chain.monodromy(5)
            sage: A * chain.vacuum() == 3 * 9^3 * chain.vacuum(), C * chain.vacuum() == 0
            (True, True)
        """
        R, K = self.r_matrix(x), self.twist_matrix()
        entries = []
        for row in range(2):
            # Each path of the auxiliary arrow is one matrix element: (arrow, outgoing, incoming) -> weight.
            paths = {(row, 0, 0): R.base_ring()(K[row, row])}
            for _ in range(self._L):
                paths = {
                    (arrow + above - below, 2 * outgoing + above, 2 * incoming + below): weight
                    * R[2 * arrow + above, 2 * (arrow + above - below) + below]
                    for (arrow, outgoing, incoming), weight in paths.items()
                    for above in range(2)
                    for below in range(2)
                    if 0 <= arrow + above - below <= 1
                }
            for column in range(2):
                elements = {key[1:]: weight for key, weight in paths.items() if key[0] == column}
                entries.append(matrix(R.base_ring(), 2**self._L, 2**self._L, elements, sparse=True))
        A, B, C, D = entries
        return A, B, C, D

    def transfer_matrix(self, x: Any) -> Any:
        r"""
        Return `A + D`. Its eigenvalues are the `\tilde\tau` of the TQ relation (8.8).

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: chain = XXZChain(3, q=2, rho=3)
            sage: chain.transfer_matrix(5).commutator(chain.transfer_matrix(7)) == 0
            True
        """
        A, _, _, D = self.monodromy(x)
        return A + D

    def hamiltonian(self) -> Any:
        r"""
        Return the Hamiltonian (6.1), with the twist on the bond from the last site to the first.

        It is `\sum_j \sigma_j^+ \sigma_{j+1}^- + \sigma_j^- \sigma_{j+1}^+
        + \frac\Delta2 \sigma_j^z \sigma_{j+1}^z`, with `\Delta = (q + 1/q)/2`, for `L \ge 2`.

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: chain = XXZChain(3, q=2, rho=3)
            sage: chain.hamiltonian().commutator(chain.transfer_matrix(7)) == 0
            True
        """
        L, field = self._L, self._q.parent()
        if L < 2 or not field(2):
            raise ValueError(f"the Hamiltonian needs L >= 2 and characteristic other than 2, not {self} in {field}")
        result = matrix(field, 2**L, 2**L, sparse=True)
        for state in range(2**L):
            for site in range(L):
                here, following = 2 ** (L - 1 - site), 2 ** (L - 1 - (site + 1) % L)
                step = bool(state & here) - bool(state & following)
                result[state, state] += (-1) ** abs(step) * (self._q + ~self._q) / 4
                if step:
                    result[state ^ here ^ following, state] += self._rho ** (2 * step) if site == L - 1 else 1
        return result

    def vacuum(self) -> Any:
        r"""
        Return the state with all spins up.

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: XXZChain(2).vacuum()
            (1, 0, 0, 0)
        """
        return vector(self._q.parent(), [1] + [0] * (2**self._L - 1))

    def bethe_vector(self, roots: Iterable[Any]) -> Any:
        r"""
        Return the state (6.8), that is `B(x_1) \cdots B(x_M)` applied to the :meth:`vacuum`.

        It vanishes for a singular solution, which has the roots `q` and `1/q`.

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: chain = XXZChain(4, q=2, rho=3)
            sage: chain.bethe_vector([5, 7]) == chain.bethe_vector([7, 5]) != 0
            True
            sage: chain.bethe_vector([2, 1/2]) == 0
            True
        """
        if not isinstance(roots, Iterable) or isinstance(roots, str):
            raise TypeError(f"roots must be a list of values of t^2, not {roots!r}")
        state = self.vacuum()
        for root in roots:
            B = self.monodromy(root)[1]
            entries = [B.base_ring().zero() * state[0]] * len(state)
            for (row, column), weight in B.dict().items():
                entries[row] += weight * state[column]
            state = vector(entries)
        return state
