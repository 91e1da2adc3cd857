"""The finite-dimensional quotient of the affine Temperley-Lieb algebra."""

from collections.abc import Callable
from operator import methodcaller
from typing import Any

from sage.all import CombinatorialFreeModule, latex

from .diagram_algebra import DiagramAlgebra, DiagramAlgebraElement
from .diagrams import AffineDiagrams
from .free_modules import RingMap
from .scalars import Parameters, adjoin, agree, into, power
from .sizes import require_memory
from .tangles import Tangle

_ENTRY_BYTES = 32


def _dense(name: str, order: int) -> Callable:
    """Return the method of Sage's categories that builds a dense tensor of this order, behind a check of its size."""

    def method(self: Any, *arguments: Any, **options: Any) -> Any:
        is_element = isinstance(self, FiniteQuotientElement)
        algebra = self.parent() if is_element else self
        require_memory(_ENTRY_BYTES * algebra.dimension() ** order, name, "work on the standard modules instead")
        inherited = algebra.category().element_class if is_element else algebra.category().parent_class
        found = getattr(inherited, name)
        return getattr(found, "f", found)(self, *arguments, **options)

    method.__doc__ = f"Return Sage's ``{name}``, unless it cannot fit in memory."
    return method


class FiniteQuotientElement(DiagramAlgebraElement):
    r"""
    A linear combination of reduced diagrams.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(2, 3).finite_quotient().U().to_matrix().trace()
        0
    """

    to_matrix, on_left_matrix = _dense("to_matrix", 2), _dense("on_left_matrix", 2)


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

    Element = FiniteQuotientElement

    annihilator_basis, radical_basis = _dense("annihilator_basis", 2), _dense("radical_basis", 2)
    to_finite_dimensional_algebra = _dense("to_finite_dimensional_algebra", 3)
    derivations_basis = _dense("derivations_basis", 5)

    def __init__(self, cover: Any, ring: Any, n: Any) -> None:
        self._cover, self._n = cover, n
        super().__init__(AffineDiagrams(cover._L, True), into(ring, cover._m))

    def __reduce__(self) -> tuple:
        return methodcaller("finite_quotient", self._n), (self._cover,)

    def _repr_(self) -> str:
        return f"Finite quotient with n = {self._n} of {self._cover}"

    def _latex_(self) -> str:
        return rf"{latex(self._cover)} / (U^{{{self._L}}} = 1, \mathfrak{{n}} = {latex(self._n)})"

    def _parameters(self) -> Parameters:
        return {"m": self._m, "n": self._n}

    def _mapped(self, function: RingMap) -> "FiniteQuotient":
        n = function(self._n)
        return FiniteQuotient(self._cover._sibling(self._L, function(self._m)), n.parent(), n)

    def _reduce(self, tangle: Tangle, coefficient: Any) -> tuple[Tangle, Any]:
        winding = tangle.winding % max(tangle.top.count("|"), 1)
        return Tangle(tangle.top, tangle.bottom, winding), coefficient * power(self._n, tangle.loops)

    def _trace_weight(self, n: Any) -> Any:
        if n is not None and not agree(adjoin("n", n, {"m": self._m}), self._n):
            raise ValueError(f"n must be {self._n} in this quotient, not {n}; the affine algebra takes any")
        return self._n

    def _coerce_map_from_(self, other: Any) -> Any:
        cover = self._cover._sibling(self._L, self._m)
        if not isinstance(other, CombinatorialFreeModule) or not cover.has_coerce_map_from(other):
            return super()._coerce_map_from_(other)
        return lambda _, x: self._from_terms(self._reduce(key._tangle(), c) for key, c in cover(x))
