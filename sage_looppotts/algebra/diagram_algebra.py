"""What the affine Temperley-Lieb algebra and its finite-dimensional quotient share."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any, NoReturn

from sage.all import QQ, AlgebrasWithBasis, CombinatorialFreeModule, Family, cached_method

from .._checks import integer
from .._parameters import common_ring, convert, exact, number
from .combinations import Picture, collect
from .diagrams import AffineDiagram, AffineDiagrams
from .free_modules import Combinations
from .jones_wenzl import jones_wenzl
from .scalars import adjoin, adjoin_weights, into, power
from .sizes import SCALAR_BYTES, checked_power, require_memory, roughly
from .tangles import Tangle, close, generator, reflect, row, shift, stack
from .units import inverse

MOST_PAIRS = 10**8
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
        if (pairs := len(self) * len(other)) > MOST_PAIRS:
            raise ValueError(
                f"a product may have at most 10^8 pairs of terms, not {roughly(pairs)}; multiply the factors'"
                " matrices on a module instead"
            )
        right = [(key._tangle(), c) for key, c in other]
        # Most products of long sums coincide, so they are collected before their loops are weighed.
        stacked = collect((stack(key._tangle(), lower), c * d) for key, c in self for lower, d in right)
        return algebra._from_terms(
            algebra._reduce(tangle, c * algebra._m**loops) for (tangle, loops), c in stacked.items()
        )

    def __pow__(self, exponent: Any, modulus: None = None) -> "DiagramAlgebraElement":
        exponent = integer("the exponent", exponent)
        base, exponent = self if exponent >= 0 else ~self, abs(exponent)
        return checked_power(base, exponent, Picture.__pow__)

    def __invert__(self) -> "DiagramAlgebraElement":
        if not self:
            raise ZeroDivisionError("zero has no inverse")
        result = inverse(self)
        if result is None:
            raise ValueError(
                f"{self} has no inverse: a unit is no zero divisor, and without its terms with arcs it is only a power"
                " of U times a scalar"
            )
        return result

    def __truediv__(self, other: Any) -> "DiagramAlgebraElement":
        return self * ~other if isinstance(other, DiagramAlgebraElement) else super().__truediv__(other)

    def __rtruediv__(self, other: Any) -> "DiagramAlgebraElement":
        return number("the dividend", other) * ~self

    def _commutes_with_shift(self) -> bool:
        U = self.parent().U()
        return bool(U * self == self * U)

    def is_unit(self) -> bool:
        r"""
        Return whether this element has an inverse over the base ring. ``~x`` may also pass to the fraction field.

        An inverse is found for a power of `U` times a root of a polynomial, such as any word in `e_1, \dots, e_{L-1}`
        and any element of a finite quotient. Where no such polynomial turns up within seconds, and nothing shows
        that there is no inverse, this raises ``NotImplementedError``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(3)
            sage: A.U().is_unit(), A.e(1).is_unit(), (1 + A.e(1)).is_unit()
            (True, False, False)
            sage: ~(1 + A.e(1))
            -(1/(m+1))*D[()| / ()|] + D[||| / |||]
        """
        result = inverse(self)
        return result is not None and result.parent() is self.parent()

    def inverse_of_unit(self) -> "DiagramAlgebraElement":
        r"""
        Return the inverse, if it has its coefficients in the base ring.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: (1 - AffineTemperleyLiebAlgebra(2, 2).e(1)).inverse_of_unit()
            -D[() / ()] + D[|| / ||]
        """
        result = ~self
        if result.parent() is not self.parent():
            raise ValueError(f"{self} is no unit over {self.base_ring()}; ~x is its inverse over the fraction field")
        return result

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
        return algebra._from_terms(algebra._reduce(reflect(key._tangle()), c) for key, c in self)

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
        algebra = self.parent()
        weight = algebra._trace_weight(n)
        # Floats count as the rationals that they are, so that cancellation costs no digits.
        values = {"m": exact(algebra._m), "n": exact(weight if n is None else number("n", n))}
        closed = collect((close(key._tangle()), exact(c)) for key, c in self)
        ring = common_ring(values | {f"coefficient {k}": c for k, c in enumerate(closed.values())})
        m, n = (convert(name, value, ring) for name, value in values.items())
        total = ring.sum(into(ring, c) * m**inner * power(n, outer) for (inner, outer), c in closed.items())
        return into(weight.parent(), total)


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
        return self._m if n is None else adjoin("n", n, self._parameters())

    def _coerce_map_from_(self, other: Any) -> Any:
        return self.base_ring().has_coerce_map_from(QQ) if other is Fraction else super()._coerce_map_from_(other)

    def _element_constructor_(self, x: Any) -> DiagramAlgebraElement:
        if isinstance(x, AffineDiagram | tuple):
            return self._term(AffineDiagrams(self._L)(x)._tangle())
        if isinstance(x, CombinatorialFreeModule.Element):
            return self._restricted(x)
        # Conversion alone would also rename variables.
        (scalar,) = adjoin_weights({"a scalar": x}, self._parameters())
        return self._term(self.one_basis()._tangle(), self._scalar(scalar))

    def _joins(self) -> Iterator[DiagramAlgebraElement]:
        """Return `e_1, \\dots, e_L`."""
        require_memory(self._L**2, f"a list of all e_i on {self._L} sites", "e(i) makes one")
        return (self.e(i + 1) for i in range(self._L))

    def _refuse_ideals(self, *arguments: Any, **options: Any) -> NoReturn:
        r"""
        Refuse, because Sage's generic ideals and quotient rings of this algebra cannot compare elements.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(3)
            sage: A.ideal(A.e(1))
            Traceback (most recent call last):
            ...
            NotImplementedError: ideals and quotient rings of a diagram algebra are not implemented; ...
        """
        raise NotImplementedError(
            "ideals and quotient rings of a diagram algebra are not implemented; finite_quotient() is a quotient,"
            " and its ideal_submodule() spans an ideal"
        )

    ideal = principal_ideal = quotient = quotient_ring = quo = _refuse_ideals

    def is_commutative(self) -> bool:
        r"""
        Return whether the algebra is commutative, as it is on one site.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: [AffineTemperleyLiebAlgebra(L).is_commutative() for L in (1, 2)]
            [True, False]
        """
        return self._L == 1 or self.base_ring().is_zero()

    def is_field(self, proof: bool = True) -> bool:
        r"""
        Return whether the algebra is a field, as the finite quotient on one site can be.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(1, 1/2)
            sage: A.is_field(), A.finite_quotient().is_field()
            (False, True)
        """
        return self._L == 1 and self.dimension() == 1 and self.base_ring().is_field(proof)

    def is_integral_domain(self, proof: bool = True) -> bool:
        r"""
        Return whether the algebra is an integral domain, as it can be on one site.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: [AffineTemperleyLiebAlgebra(L).is_integral_domain() for L in (1, 2)]
            [True, False]
        """
        return self._L == 1 and self.base_ring().is_integral_domain(proof)

    def is_noetherian(self) -> bool:
        r"""
        Return whether the base ring is Noetherian.

        So is the algebra then: it has finite rank over the polynomials in `U^{\pm L}` and the non-contractible loop.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).is_noetherian()
            True
        """
        return self.base_ring().is_noetherian()

    def _an_element_(self) -> DiagramAlgebraElement:
        # Sage asks for this while it looks for an action of scalars, so none may be used.
        return self.sum([self.U(), self.U(), self.monomial(self._indices.an_element())])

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
        return self._monomial(upper) * self._monomial(lower)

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
        return Family([*(self._joins() if self._L > 1 else ()), self.U(), ~self.U()])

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
        a, b = adjoin_weights({"a": a, "b": b}, self._parameters())
        algebra = self.change_ring(a.parent())
        return a * algebra.one() + b * algebra.e(i)

    def jones_wenzl(self, k: int) -> DiagramAlgebraElement:
        r"""
        Return the Jones-Wenzl projector on the first ``k`` sites: the idempotent `1 + \dots` that `e_1, \dots,
        e_{k-1}` generate and kill.

        It lies over the fraction field if it has denominators. ``k`` may be at most 12. Where the quantum number
        `[\ell]` is the first to vanish, with `[2] = m`, the projector exists for `k < \ell` and, in characteristic 0,
        whenever `\ell` divides `k + 1`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(3).jones_wenzl(2)
            -1/m*D[()| / ()|] + D[||| / |||]
            sage: AffineTemperleyLiebAlgebra(3, 0).jones_wenzl(3)
            -D[()| / |()] - D[|() / ()|] + D[||| / |||]
            sage: AffineTemperleyLiebAlgebra(3, 1).jones_wenzl(3)
            Traceback (most recent call last):
            ...
            ValueError: the Jones-Wenzl projector for k = 3 does not exist at m = 1: the quantum number
            [3] = m^2 - 1 vanishes there; the projectors for k < 3 exist
        """
        k = integer("k", k, 0)
        if k > self._L:
            raise ValueError(f"k must be at most L = {self._L}, not {roughly(k)}")
        return jones_wenzl(self, k)

    def transfer_operator(self, a: Any = 1, b: Any = 1) -> DiagramAlgebraElement:
        r"""
        Return the transfer operator (3.1): one row of the lattice, with `a + b e` at each vertex.

        The base ring extends to the weights by coercion. The result has `2^L` terms, and `L` may be at most 20.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.transfer_operator()
            D[() / )(] + D[)( / ()] + D[|| / ||, winding=-1] + D[|| / ||, winding=1]
            sage: A.transfer_operator(1, 0) == A.U()
            True
        """
        a, b = adjoin_weights({"a": a, "b": b}, self._parameters())
        if self._L > MOST_SITES_IN_A_ROW:
            raise ValueError(
                f"L must be at most {MOST_SITES_IN_A_ROW} for the transfer operator, which has 2^L terms, not"
                f" {self._L}; the transfer_matrix of a module does without it"
            )
        require_memory(
            6 * SCALAR_BYTES << self._L, "the transfer operator", "a module's transfer_matrix does without it"
        )
        algebra = self.change_ring(a.parent())
        weights = [a ** (self._L - k) * b**k for k in range(self._L + 1)]
        rows = product((False, True), repeat=self._L)
        return algebra._from_terms(algebra._reduce(row(turned), weights[sum(turned)]) for turned in rows)
