"""The algebraic Bethe ansatz of the twisted XXZ chain, by explicit matrices."""

from collections.abc import Iterable
from typing import Any

from sage.all import ZZ, diagonal_matrix, latex, matrix, vector

from .._checks import integer
from .._threads import require_thread_for
from .._value_object import ValueObject
from .parameters import SpectralPoint, parameters

_MAX_SITES = 10


class XXZChain(ValueObject):
    r"""
    The operators of the algebraic Bethe ansatz on `L \le 10` spins, with twists `\kappa^\pm = \rho^{\pm 1}`.

    A basis state is numbered by the binary digits of its spins, the first site leading, with 1 for
    a down spin. Spectral parameters are given as `x = t^2 = e^{2u}`, as Bethe roots are, and may be
    exact numbers, floats, balls or variables. ``q`` and ``rho`` are as for :class:`XXZQSystem`.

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

    def _repr_(self) -> str:
        return f"XXZ chain with L = {self._L}, q = {self._q}, rho = {self._rho}"

    def _latex_(self) -> str:
        return rf"\mathrm{{XXZ}}\left(L = {self._L}, q = {latex(self._q)}, \rho = {latex(self._rho)}\right)"

    def _field(self) -> Any:
        require_thread_for(self._q.parent())
        return self._q.parent()

    def _r_matrix(self, point: SpectralPoint, x: Any) -> Any:
        q, c = point.lift(self._q), point.lift(self._q - ~self._q)
        a, b = x * q - 1, x - q
        return matrix(point.ring, [[a, 0, 0, 0], [0, b, c * x, 0], [0, c * q, b, 0], [0, 0, 0, a]])

    def _monodromy_row(self, point: SpectralPoint, x: Any, row: int) -> list[Any]:
        R = self._r_matrix(point, x)
        # Each path of the auxiliary arrow is one matrix element: (arrow, outgoing, incoming) -> weight.
        paths = {(row, 0, 0): point.lift(self.twist_matrix()[row, row])}
        for _ in range(self._L):
            paths = {
                (arrow + above - below, 2 * outgoing + above, 2 * incoming + below): weight
                * R[2 * arrow + above, 2 * (arrow + above - below) + below]
                for (arrow, outgoing, incoming), weight in paths.items()
                for above in range(2)
                for below in range(2)
                if 0 <= arrow + above - below <= 1
            }
        entries: list[dict[tuple[int, int], Any]] = [{}, {}]
        for (arrow, outgoing, incoming), weight in paths.items():
            entries[arrow][outgoing, incoming] = weight
        return [matrix(point.ring, 2**self._L, 2**self._L, elements, sparse=True) for elements in entries]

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
        point = SpectralPoint("x", [x], self._field())
        return point.finish(self._r_matrix(point, point.values[0]))

    def twist_matrix(self) -> Any:
        r"""
        Return the matrix `K` of (6.3).

        EXAMPLES::

            sage: from sage_looppotts.bethe import XXZChain
            sage: XXZChain(2, q=2, rho=3).twist_matrix()
            [  3   0]
            [  0 1/3]
        """
        return diagonal_matrix(self._field(), [self._rho, ~self._rho], sparse=False)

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
        point = SpectralPoint("x", [x], self._field())
        rows = (self._monodromy_row(point, point.values[0], row) for row in (0, 1))
        A, B, C, D = (point.finish(entry) for row in rows for entry in row)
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
        point = SpectralPoint("x", [x], self._field())
        (A, _), (_, D) = (self._monodromy_row(point, point.values[0], row) for row in (0, 1))
        return point.finish(A + D)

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
        L, field = self._L, self._field()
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
        return vector(self._field(), [1] + [0] * (2**self._L - 1))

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
        point = SpectralPoint("roots", list(roots), self._field())
        state = [point.lift(entry) for entry in self.vacuum()]
        for root in point.values:
            _, B = self._monodromy_row(point, root, 0)
            entries = [point.ring.zero()] * len(state)
            for (row, column), weight in B.dict().items():
                entries[row] += weight * state[column]
            state = entries
        return point.finish(vector(point.ring, state))
