"""What the affine Temperley-Lieb algebra and its finite-dimensional quotient share."""

from fractions import Fraction
from itertools import product
from typing import Any

from sage.all import QQ, AlgebrasWithBasis, Family, cached_method

from .._checks import integer
from .combinations import Combinations, Picture, collect
from .diagrams import AffineDiagram, AffineDiagrams
from .scalars import adjoin, power, scalar_in
from .tangles import Tangle, close, generator, row, shift, stack

MOST_SITES_IN_A_ROW = 20


class DiagramAlgebraElement(Picture):
    r"""
    A linear combination of affine diagrams.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(3)
        sage: A.e(1)^2 + A.U()^-1
        m*D[()| / ()|] + D[||| / |||, winding=-1]
    """

    def _mul_(self, other: "DiagramAlgebraElement") -> "DiagramAlgebraElement":
        algebra = self.parent()
        right = [(key._tangle(), c) for key, c in other]
        # Most products of long sums coincide, so they are collected before their loops are weighed.
        stacked = collect((stack(key._tangle(), lower), c * d) for key, c in self for lower, d in right)
        return algebra._from_terms(
            algebra._reduce(tangle, c * algebra._m**loops) for (tangle, loops), c in stacked.items()
        )

    def __invert__(self) -> "DiagramAlgebraElement":
        if not self:
            raise ZeroDivisionError("zero has no inverse")
        (key, coefficient), *others = self
        if others or "(" in key._tangle().top or not coefficient.is_unit():
            raise ValueError(f"only a power of U times a unit of the base ring can be inverted, not {self}")
        return self.parent()._term(_reflect(key._tangle()), power(coefficient, -1))

    def __truediv__(self, other: Any) -> "DiagramAlgebraElement":
        return self * ~other if isinstance(other, DiagramAlgebraElement) else super().__truediv__(other)

    def anti_involution(self) -> "DiagramAlgebraElement":
        r"""
        Return this element upside down. That reverses products, fixes `e_i` and inverts `U`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: (A.U() * A.e(1) * A.e(2)).anti_involution() == A.e(2) * A.e(1) * A.U()^-1
            True
        """
        algebra = self.parent()
        return algebra._from_terms(algebra._reduce(_reflect(key._tangle()), c) for key, c in self)

    def markov_trace(self, n: Any = None) -> Any:
        r"""
        Return the Markov trace (4.1): glue each diagram into a torus, and weigh its loops.

        INPUT:

        - ``n`` -- the weight of a loop that is not contractible on the torus, in whichever direction. The
          default is `m`; in a finite quotient it is the quotient's own `n`, and no other is possible

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: t = AffineTemperleyLiebAlgebra(4).transfer_operator()
            sage: (t^2).markov_trace()
            16*m^4 + 64*m^3 + 112*m^2 + 64*m
            sage: t.parent().e(1).markov_trace(n=polygen(ZZ, 'n'))
            m*n^2
        """
        n = self.parent()._trace_weight(n)
        ring, m = n.parent(), self.parent()._m
        closed = collect((close(key._tangle()), c) for key, c in self)
        return ring.sum(ring(c * m**inner) * n**outer for (inner, outer), c in closed.items())


def _reflect(tangle: Tangle) -> Tangle:
    return Tangle(tangle.bottom, tangle.top, -tangle.winding, tangle.loops)


class DiagramAlgebra(Combinations):
    r"""
    An algebra spanned by affine diagrams, in which `xy` is `x` on top of `y`.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(3)
        sage: A.e(1) * A.e(2)
        D[()| / |()]
    """

    Element = DiagramAlgebraElement

    def __init__(self, diagrams: AffineDiagrams, m: Any) -> None:
        self._L, self._m = diagrams._L, m
        super().__init__(m.parent(), diagrams, "D", AlgebrasWithBasis(m.parent()))

    def _reduce(self, tangle: Tangle, coefficient: Any) -> tuple[Tangle, Any]:
        """Return a multiple of any affine diagram as a multiple of a basis diagram."""
        return tangle, coefficient

    def _term(self, tangle: Tangle, coefficient: Any = 1) -> DiagramAlgebraElement:
        return self._from_terms([self._reduce(tangle, self.base_ring()(coefficient))])

    def _trace_weight(self, n: Any) -> Any:
        return self._m if n is None else adjoin("n", n, self.base_ring())

    def _extends(self, L: int, m: Any) -> bool:
        """Return whether diagrams on ``L`` sites with loop weight ``m`` multiply as they do here."""
        ring = self.base_ring()
        return self._L == L and ring.has_coerce_map_from(m.parent()) and bool(ring(m) == self._m)

    def _coerce_map_from_(self, other: Any) -> Any:
        return other is Fraction and self.base_ring().has_coerce_map_from(QQ)

    def _element_constructor_(self, x: Any) -> DiagramAlgebraElement:
        if isinstance(x, AffineDiagram | tuple):
            return self._term(AffineDiagrams(self._L)(x)._tangle())
        if isinstance(x, Combinations.Element):
            if not x.parent().has_coerce_map_from(self) or self._indices is not x.parent()._indices:
                raise TypeError(f"{x} belongs to {x.parent()}, which does not map into {self}")
            return self._converted(x)
        return self._term(self.one_basis()._tangle(), scalar_in("a scalar", x, self.base_ring()))

    def _an_element_(self) -> DiagramAlgebraElement:
        return 2 * self.U() + self.monomial(self._indices.an_element())

    def some_elements(self) -> list[DiagramAlgebraElement]:
        r"""
        Return a few elements, for tests.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: len(AffineTemperleyLiebAlgebra(3).some_elements())
            4
        """
        return [self.an_element(), ~self.U(), *(self.e(i) for i in (0, 1) if self._L > 1)]

    def number_of_sites(self) -> int:
        r"""
        Return `L`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(5).number_of_sites()
            5
        """
        return self._L

    def loop_weight(self) -> Any:
        r"""
        Return `m`, the weight of a contractible loop.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(5).loop_weight()
            m
        """
        return self._m

    @cached_method
    def one_basis(self) -> AffineDiagram:
        r"""
        Return the diagram of the identity.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(3).one_basis()
            ||| / |||
        """
        return self._indices.element_class(self._indices, shift(self._L, 0))

    def product_on_basis(self, upper: AffineDiagram, lower: AffineDiagram) -> DiagramAlgebraElement:
        r"""
        Return the product of two diagrams.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.product_on_basis(A.e(1).leading_support(), A.e(2).leading_support())
            D[() / )(, loops=1]
        """
        return self._basis_element(upper) * self._basis_element(lower)

    def diagram(self, top: str, bottom: str, winding: int = 0, loops: int = 0) -> DiagramAlgebraElement:
        r"""
        Return the diagram between the link states ``top`` and ``bottom``.

        INPUT:

        - ``top``, ``bottom`` -- link states with equally many through-lines
        - ``winding`` -- how often rising through-lines cross the seam, rightwards less leftwards
        - ``loops`` -- the number of non-contractible loops, if there are no through-lines

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: A.diagram('||||', '||||', winding=-2) == A.U()^-2
            True
            sage: A.diagram(')()(', ')()(') == A.e(2) * A.e(4)
            True
        """
        return self((top, bottom, winding, loops))

    def e(self, i: int) -> DiagramAlgebraElement:
        r"""
        Return `e_i`, which joins the sites `i` and `i + 1`. The index is read modulo `L`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: A.e(1), A.e(0)
            (D[()|| / ()||], D[)||( / )||(])
        """
        i = integer("i", i)
        if self._L == 1:
            raise ValueError("e(i) needs L to be at least 2, not 1; on one site, U generates the algebra")
        return self._term(generator(self._L, i))

    def U(self) -> DiagramAlgebraElement:
        r"""
        Return `U`, the shift by one site to the right.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: A.U() * A.e(1) * A.U()^-1 == A.e(2)
            True
        """
        return self._term(shift(self._L, 1))

    def algebra_generators(self) -> Any:
        r"""
        Return the family of `e_1, \dots, e_L`, `U` and `U^{-1}`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: list(AffineTemperleyLiebAlgebra(2).algebra_generators())
            [D[() / ()], D[)( / )(], D[|| / ||, winding=1], D[|| / ||, winding=-1]]
        """
        return Family([*(self.e(i + 1) for i in range(self._L) if self._L > 1), self.U(), ~self.U()])

    def gens(self) -> tuple:
        r"""
        Return :meth:`algebra_generators` as a tuple.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(1).gens()
            (D[| / |, winding=1], D[| / |, winding=-1])
        """
        return tuple(self.algebra_generators())

    def r_matrix(self, i: int, a: Any = 1, b: Any = 1) -> DiagramAlgebraElement:
        r"""
        Return `\check R_i = a + b e_i`. In (3.2), `a = \sin(\gamma - u)` and `b = \sin u`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).r_matrix(1, 2, 3)
            3*D[() / ()] + 2*D[|| / ||]
        """
        a, b = scalar_in("a", a, self.base_ring()), scalar_in("b", b, self.base_ring())
        return a * self.one() + b * self.e(i)

    def transfer_operator(self, a: Any = 1, b: Any = 1) -> DiagramAlgebraElement:
        r"""
        Return the transfer operator (3.1): one row of the lattice, with `a + b e` at each vertex.

        The weights lie in the base ring. The result has `2^L` terms, and `L` may be at most 20.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.transfer_operator()
            D[() / )(] + D[)( / ()] + D[|| / ||, winding=-1] + D[|| / ||, winding=1]
            sage: A.transfer_operator(1, 0) == A.U()
            True
        """
        a, b = scalar_in("a", a, self.base_ring()), scalar_in("b", b, self.base_ring())
        if self._L > MOST_SITES_IN_A_ROW:
            raise ValueError(
                f"L must be at most {MOST_SITES_IN_A_ROW} for the transfer operator, which has 2^L terms, not"
                f" {self._L}; the transfer_matrix of a module does without it"
            )
        weights = [a ** (self._L - k) * b**k for k in range(self._L + 1)]
        rows = product((False, True), repeat=self._L)
        return self._from_terms(self._reduce(row(turned), weights[sum(turned)]) for turned in rows)
