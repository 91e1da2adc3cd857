"""The affine Temperley-Lieb algebra, from which its modules are made."""

from typing import Any

from sage.all import QQ, SR, ZZ, TemperleyLiebAlgebra, latex, parent

from .._checks import integer
from .._parameters import convert, exact, is_numerical, number
from .diagram_algebra import DiagramAlgebra, DiagramAlgebraElement
from .diagrams import AffineDiagrams
from .energy import hamiltonian_constants
from .finite_quotient import FiniteQuotient
from .free_modules import Combinations, RingMap
from .scalars import Parameters, adjoin, adjoin_unit, agree, into, maps_to, power
from .spin import SpinModule
from .standard import StandardModule
from .tangles import Tangle

MOST_SITES = 10**7


def _plus_inverse(given: Any, rho: Any) -> Any:
    """Return `\\rho + 1/\\rho`. In floats it is rounded once, from the value as it was ``given``."""
    if not is_numerical(rho.parent()):
        return rho + power(rho, -1)
    value = exact(number("rho", given))
    return convert("rho", value + ~value, rho.parent())


class AffineTemperleyLiebAlgebra(DiagramAlgebra):
    r"""
    The affine Temperley-Lieb algebra on ``L`` sites, with weight ``m`` for a contractible loop.

    Its basis is all affine diagrams. A diagram keeps the winding of its through-lines and its
    non-contractible loops, so the dimension is infinite.

    INPUT:

    - ``L`` -- a positive integer
    - ``m`` -- an element of a commutative ring, which becomes the base ring; by default the generator of
      ``ZZ['m']``

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(4); A
        Affine Temperley-Lieb algebra on 4 sites with m = m
        over Univariate Polynomial Ring in m over Integer Ring
        sage: A.e(1) * A.e(2) * A.e(1) == A.e(1)
        True
        sage: A.U()^4 * A.e(1) == A.e(1) * A.U()^4, A.U()^4 == 1
        (True, False)
        sage: A.e(1) * A.standard_module(1)('|()|')
        W[()||]

    Sage's Temperley-Lieb algebra coerces into it::

        sage: T = TemperleyLiebAlgebra(4, A.loop_weight())
        sage: A(T([[1, 2], [-1, -2], [3, -3], [4, -4]])) == A.e(1)
        True
    """

    @staticmethod
    def __classcall_private__(cls: type, L: int, m: Any = None) -> "AffineTemperleyLiebAlgebra":
        L = integer("L", L, 1)
        if L > MOST_SITES:
            raise ValueError(f"L must be at most {MOST_SITES}, not {ZZ(L)}")
        weight = ZZ["m"].gen() if m is None else number("m", m)
        m = m if parent(m) is SR else weight  # a float stays in the symbolic ring, where it can meet variables
        return Combinations.__classcall__(cls, L, m.parent(), m)

    def __init__(self, L: int, ring: Any, m: Any) -> None:
        super().__init__(AffineDiagrams(L), m)

    def __reduce__(self) -> tuple:
        return AffineTemperleyLiebAlgebra, (self._L, self._m)

    def _repr_(self) -> str:
        sites = "1 site" if self._L == 1 else f"{self._L} sites"
        return f"Affine Temperley-Lieb algebra on {sites} with m = {self._m} over {self.base_ring()}"

    def _latex_(self) -> str:
        return rf"\mathsf{{T}}^{{\mathrm{{a}}}}_{{{self._L}}}\left({latex(self._m)}\right)"

    def _parameters(self) -> Parameters:
        return {"m": self._m}

    def _mapped(self, function: RingMap) -> "AffineTemperleyLiebAlgebra":
        return self._sibling(self._L, function(self._m))

    def _coerce_map_from_(self, other: Any) -> Any:
        is_planar = isinstance(other, TemperleyLiebAlgebra) and other.order() == self._L
        if is_planar and maps_to(other.base_ring()(other._q), self._m):
            return lambda _, x: self._from_terms((self._planar(key), self.base_ring()(c)) for key, c in x)
        return super()._coerce_map_from_(other)

    def _planar(self, pairs: Any) -> Tangle:
        """Return a diagram of Sage's, whose top sites are positive and bottom sites negative."""
        top, bottom = ["|"] * self._L, ["|"] * self._L
        for low, high in map(sorted, pairs):
            if low > 0:
                top[low - 1], top[high - 1] = "(", ")"
            elif high < 0:
                bottom[-high - 1], bottom[-low - 1] = "(", ")"
        return Tangle("".join(top), "".join(bottom))

    @staticmethod
    def _sibling(*arguments: Any) -> "AffineTemperleyLiebAlgebra":
        """Return the algebra for another `L` and `m`, to modules that cannot import its class."""
        return AffineTemperleyLiebAlgebra(*arguments)

    def finite_quotient(self, n: Any = None) -> FiniteQuotient:
        r"""
        Return the quotient in which `U^L = 1` and a non-contractible loop is ``n``, by default `m`.

        This algebra coerces onto it. The base ring grows to hold ``n``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: F = A.finite_quotient()
            sage: F.dimension(), F(A.U()^4) == 1
            (72, True)
        """
        n = self._m if n is None else adjoin("n", n, self._parameters())
        return FiniteQuotient(self, n.parent(), n)

    def energy_density(self) -> Any:
        r"""
        Return `e_\infty` of (3.5), the mean of `e_j` in the ground state of the infinite chain.

        The weight `m = 2 \cos\gamma` must be a floating-point number with `-2 < m \le 2`. The result has its
        precision, and comes from numerical quadrature without a proved error bound.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4, 2.0).energy_density() / log(2.0)
            2.00000000000000
        """
        return hamiltonian_constants(self._m)[1]

    def hamiltonian(self, normalized: bool = True) -> DiagramAlgebraElement:
        r"""
        Return the Hamiltonian (3.4), `-\frac{\gamma}{\pi \sin\gamma} \sum_{j=1}^L (e_j - e_\infty)`.

        The weight `m = 2 \cos\gamma` must be as in :meth:`energy_density`. With ``normalized=False`` the result
        is `-\sum_j e_j`, over any ring.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2, RealField(20)(0)).hamiltonian()
            -0.50000*D[() / ()] - 0.50000*D[)( / )(] + 0.63662*D[|| / ||]
            sage: AffineTemperleyLiebAlgebra(2).hamiltonian(normalized=False)
            -D[() / ()] - D[)( / )(]
        """
        if normalized not in (True, False):
            raise TypeError(f"normalized must be True or False, not {normalized!r}")
        scale, density = hamiltonian_constants(self._m) if normalized else (1, 0)
        return -scale * self.sum(e - density for e in self._joins())

    def standard_module(self, j: Any, rho: Any = None, n: Any = None) -> StandardModule:
        r"""
        Return the standard module `W_j`, on link states with `2j` through-lines.

        The base ring grows to hold the parameter, and the inverse of ``rho``.

        INPUT:

        - ``j`` -- from 0 to `L/2`; an integer for even `L`, and half-odd for odd `L`
        - ``rho`` -- (default: 1) the weight of a through-line that crosses the seam to the right. For
          `j = 0`, it stands for `n = \rho + 1/\rho`
        - ``n`` -- (default: `m`) the weight of a non-contractible loop, for `j = 0` only

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(3)
            sage: rho = LaurentPolynomialRing(ZZ, 'rho').gen()
            sage: W = A.standard_module(1/2, rho=rho)
            sage: A.U() * W('()|')
            rho*W[|()]
            sage: A.standard_module(1)
            Traceback (most recent call last):
            ...
            ValueError: j must be half-odd for odd L, from 1/2 to 3/2, not 1
        """
        through_lines = self._through_lines(j)
        if n is not None and through_lines:
            raise ValueError(f"n = {n} applies to j = 0 only, not to j = {j}; give rho instead")
        if n is not None and rho is not None:
            raise ValueError(f"give n or rho, not both n = {n} and rho = {rho}")
        if through_lines or rho is not None:
            twist = adjoin_unit("rho", 1 if rho is None else rho, self._parameters())
            twist = twist if through_lines else _plus_inverse(rho, twist)
        else:
            twist = self._m if n is None else adjoin("n", n, self._parameters())
        return StandardModule(self, through_lines, twist.parent(), twist)

    def _through_lines(self, j: Any) -> int:
        """Return `2j`, if a standard module has this ``j``."""
        value = number("j", j)
        if value.parent().characteristic() or value not in QQ:
            raise TypeError(f"j must be an integer or half an integer, not {j!r}")
        lines = 2 * QQ(value)
        if lines not in ZZ or not 0 <= lines <= self._L or (self._L - ZZ(lines)) % 2:
            kind = "half-odd for odd L, from 1/2" if self._L % 2 else "an integer for even L, from 0"
            raise ValueError(f"j must be {kind} to {QQ(self._L) / 2}, not {j}")
        return int(lines)

    def spin_module(self, M: int, q: Any, rho: Any = 1) -> SpinModule:
        r"""
        Return the twisted XXZ representation (3.10), on the states with ``M`` spins down.

        It has the spectra of the standard module `W_{L/2 - M}(\rho)`. The base ring grows to hold ``q``,
        ``rho`` and their inverses.

        INPUT:

        - ``M`` -- an integer from 0 to `L`
        - ``q`` -- a solution of `m = -q - 1/q`
        - ``rho`` -- (default: 1) the twist

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: q = LaurentPolynomialRing(ZZ, 'q').gen()
            sage: A = AffineTemperleyLiebAlgebra(2, -q - q^-1)
            sage: A.spin_module(1, q).representation_matrix(A.e(1))
            [-q^-1    -1]
            [   -1    -q]
        """
        M = integer("M", M, 0)
        if M > self._L:
            raise ValueError(f"M must be at most L = {self._L}, not {ZZ(M)}")
        known = {"m": self._m, "q": adjoin_unit("q", q, self._parameters())}
        rho = adjoin_unit("rho", rho, known)
        ring = rho.parent()
        q = convert("q", number("q", q), ring)
        if not agree(into(ring, self._m), -q - power(q, -1)):
            raise ValueError(
                f"q must satisfy -q - 1/q = m = {self._m}, and q = {q} does not;"
                " use AffineTemperleyLiebAlgebra(L, -q - 1/q)"
            )
        return SpinModule(self, M, ring, q, rho)
