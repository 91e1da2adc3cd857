"""The finite-dimensional quotient of the affine Temperley-Lieb algebra."""

from operator import methodcaller
from typing import Any

from sage.all import latex

from .diagram_algebra import DiagramAlgebra
from .diagrams import AffineDiagrams
from .scalars import adjoin
from .tangles import Tangle


class FiniteQuotient(DiagramAlgebra):
    r"""
    The quotient in which `U^L = 1` and a non-contractible loop is the number ``n``.

    The affine algebra coerces onto it.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(2, 3)
        sage: F = A.finite_quotient(n=5); F
        Finite quotient with n = 5 of Affine Temperley-Lieb algebra on 2 sites with m = 3 over Integer Ring
        sage: F(A.U()^3 + A.e(1) * A.e(2) * A.e(1))
        25*D[() / ()] + D[|| / ||, winding=1]
    """

    def __init__(self, cover: Any, ring: Any, n: Any) -> None:
        self._cover, self._n = cover, n
        super().__init__(AffineDiagrams(cover._L, True), ring(cover._m))

    def __reduce__(self) -> tuple:
        return methodcaller("finite_quotient", self._n), (self._cover,)

    def _repr_(self) -> str:
        return f"Finite quotient with n = {self._n} of {self._cover}"

    def _latex_(self) -> str:
        return rf"{latex(self._cover)} / (U^{{{self._L}}} = 1, \mathfrak{{n}} = {latex(self._n)})"

    def _reduce(self, tangle: Tangle, coefficient: Any) -> tuple[Tangle, Any]:
        winding = tangle.winding % max(tangle.top.count("|"), 1)
        return Tangle(tangle.top, tangle.bottom, winding), coefficient * self._n**tangle.loops

    def _trace_weight(self, n: Any) -> Any:
        if n is not None and adjoin("n", n, self.base_ring()) != self._n:
            raise ValueError(f"n must be {self._n} in this quotient, not {n}; the affine algebra takes any")
        return self._n

    def _coerce_map_from_(self, other: Any) -> Any:
        cover = self._cover.change_ring(self.base_ring())
        if not hasattr(other, "module_morphism") or not cover.has_coerce_map_from(other):
            return super()._coerce_map_from_(other)
        return lambda _, x: self._from_terms(self._reduce(key._tangle(), c) for key, c in cover(x))
