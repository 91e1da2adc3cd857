"""Linear maps between the modules of the algebra, as Sage morphisms."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

from sage.all import latex, matrix
from sage.modules.with_basis.morphism import ModuleMorphismByLinearity
from sage.structure.richcmp import op_EQ, op_NE

from .._checks import choice
from .._parameters import number
from .display import SageOnly
from .scalars import is_unit, power
from .sizes import SCALAR_BYTES, require_memory, require_rows
from .subspaces import Sparse, Subspace, combine, kernel


class Homomorphism(SageOnly, ModuleMorphismByLinearity):
    r"""
    A map between two modules that commutes with the algebra. Its kernel and image are modules.

    It accepts whatever its domain does, such as a link state's string. Such maps can be added, scaled and composed.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: f = AffineTemperleyLiebAlgebra(2).standard_module(0).simple_module().retract
        sage: f(')('), (f + 2 * f)('()')
        (Wbar[()], 3*Wbar[()])
    """

    def __init__(self, domain: Any, codomain: Any, column: Callable[[str], Sparse], origin: tuple) -> None:
        # The origin is the public call that returns this map, which is all that a pickle holds.
        self._origin = origin
        self._column = cache(lambda word: {key: c for key, c in column(word).items() if c})
        super().__init__(domain, lambda key: codomain._from_terms(self._column(str(key)).items()), codomain)

    def __reduce__(self) -> tuple:
        return self._origin

    def __call__(self, x: Any) -> Any:
        return super().__call__(self.domain()(x))

    def _columns(self) -> list[Sparse]:
        rows = max(self.domain().dimension(), self.codomain().dimension())
        require_rows(rows, "a map as a whole", "apply it to single states")
        return [self._column(word) for word in self.domain()._words()]

    def matrix(self, base_ring: Any = None, side: str = "left") -> Any:
        r"""
        Return the matrix, which acts on columns; with ``side='right'``, on rows.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).radical().lift.matrix(side='right')
            [-1  1]
        """
        is_left = choice("side", side, ("left", "right")) == "left"
        columns, places = self._columns(), self.codomain()._indices._positions()
        require_memory(SCALAR_BYTES * len(columns) * len(places) // 2, "the matrix", "apply the map to single states")
        entries = {(places[word], k): c for k, column in enumerate(columns) for word, c in column.items()}
        ring = self.codomain().base_ring() if base_ring is None else base_ring
        result = matrix(ring, len(places), len(columns), entries, sparse=False)
        result = result if is_left else result.transpose()
        result.set_immutable()
        return result

    def __hash__(self) -> int:
        return hash((self.domain(), self.codomain()))

    def _richcmp_(self, other: Any, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self is other or all(self(b) == other(b) for b in self.domain().basis())) == (op == op_EQ)

    def __bool__(self) -> bool:
        return any(map(self._column, self.domain()._indices._positions()))

    def _latex_(self) -> str:
        return rf"{latex(self.domain())} \longrightarrow {latex(self.codomain())}"

    def _like(self, other: Any) -> type:
        """Return the class of a map that is made from this one and ``other``."""
        return LinearMap if isinstance(self, LinearMap) or isinstance(other, LinearMap) else Homomorphism

    def __add__(self, other: Any) -> "Homomorphism":
        if not isinstance(other, Homomorphism) or other.parent() is not self.parent():
            raise TypeError(f"only maps between the same two modules can be added, not {other!r}")
        one = self.codomain().base_ring().one()

        def column(word: str) -> Sparse:
            return combine({0: one, 1: one}, lambda k: (self, other)[k]._column(word))

        return self._like(other)(self.domain(), self.codomain(), column, (operator.add, (self, other)))

    def __radd__(self, other: Any) -> "Homomorphism":
        return self if isinstance(other, int) and not other else self + other

    def __neg__(self) -> "Homomorphism":
        return self * -1

    def __sub__(self, other: Any) -> "Homomorphism":
        return self + -other

    def __mul__(self, other: Any) -> Any:
        origin = operator.mul, (self, other)
        if isinstance(other, Homomorphism) and other.codomain() is self.domain():
            return self._like(other)(
                other.domain(), self.codomain(), lambda w: combine(other._column(w), self._column), origin
            )
        if hasattr(other, "codomain"):
            return super().__mul__(other)
        scalar = self.codomain()._scalar(other)
        return self._like(self)(self.domain(), self.codomain(), lambda w: combine({w: scalar}, self._column), origin)

    def __rmul__(self, other: Any) -> "Homomorphism":
        return self * number("a scalar", other)

    def __truediv__(self, other: Any) -> "Homomorphism":
        divisor = self.codomain()._scalar(other)
        if not is_unit(divisor):
            raise ZeroDivisionError(f"the divisor {other} has no inverse in {divisor.parent()}")
        return self * power(divisor, -1)

    def inverse(self) -> "Homomorphism":
        r"""
        Return the inverse of an isomorphism, as ``~f`` does.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: f = AffineTemperleyLiebAlgebra(2, -5/2).spin_module(1, q=2, rho=3).from_standard_module()
            sage: (f.inverse() * f).is_identity()
            True
        """
        if not self.is_bijective():
            raise ValueError("only an isomorphism has an inverse, and this map has a kernel or is not onto")
        domain, codomain = self.domain(), self.codomain()
        field, words = domain._over_field("an inverse").base_ring(), domain._words()
        # Modulo the graph, a vector of the codomain equals its preimage.
        graph = Subspace(
            {(0, word): -field.one(), **{(1, image): field(c) for image, c in column.items()}}
            for word, column in zip(words, self._columns())
        )

        def preimage(word: str) -> Sparse:
            return {key: domain.base_ring()(c) for (_, key), c in graph.relations[1, word].items()}

        return self._like(self)(codomain, domain, preimage, (operator.invert, (self,)))

    __invert__ = inverse

    def _acted_upon_(self, other: Any, self_on_left: bool) -> Any:
        return self * other if self.codomain().base_ring().has_coerce_map_from(other.parent()) else None

    def subs(self, *arguments: Any, **values: Any) -> Any:
        r"""
        Refuse: substitute in the ``matrix()``, or make the map anew.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).radical().lift.subs(m=1)
            Traceback (most recent call last):
            ...
            NotImplementedError: a map takes no substitutions; its matrix() does
        """
        raise NotImplementedError("a map takes no substitutions; its matrix() does")

    substitute = subs

    def _image_vectors(self) -> list:
        return [self.codomain()._from_terms(column.items()) for column in self._columns()]

    def _kernel_vectors(self) -> list:
        domain, images = self.domain()._over_field("a kernel"), self._columns()
        field, words = domain.base_ring(), domain._words()
        columns = ({word: field(c) for word, c in image.items()} for image in images)
        return [domain._from_terms((words[k], c) for k, c in vector.items()) for vector in kernel(columns, field.one())]

    def kernel(self) -> Any:
        r"""
        Return the kernel, a submodule of the domain over the fraction field.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, 3/2).standard_module(0)
            sage: W.simple_module().retract.kernel().label()
            (1, -1)
        """
        return self.domain()._over_field("a kernel")._spanned(self._kernel_vectors())

    def image(self) -> Any:
        r"""
        Return the image, a submodule of the codomain over the fraction field.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: S = AffineTemperleyLiebAlgebra(4, -5/2).spin_module(2, q=2, rho=1/2)
            sage: S.from_standard_module().image().dimension()
            2
        """
        return self.codomain()._over_field("an image")._spanned(self._image_vectors())

    def rank(self) -> Any:
        r"""
        Return the dimension of the image.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).standard_module(0).radical().lift.rank()
            4
        """
        return self.domain().dimension() - len(self._kernel_vectors())

    def is_injective(self) -> bool:
        r"""
        Return whether the kernel is zero.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).standard_module(0).radical().lift.is_injective()
            True
        """
        return not self._kernel_vectors()

    def is_surjective(self) -> bool:
        r"""
        Return whether the map is onto. Over a ring that is no field, ``NotImplementedError`` may leave that open.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).standard_module(0).simple_module().retract.is_surjective()
            True
        """
        size, ring = self.codomain().dimension(), self.codomain().base_ring()
        if self.rank() < size:
            return False
        hit = {word for column in self._columns() if len(column) == 1 for word, c in column.items() if c.is_unit()}
        if ring.is_field() or len(hit) == size:
            return True
        raise NotImplementedError(f"the map is onto over the fraction field, and over {ring} that is not decided")

    def is_bijective(self) -> bool:
        r"""
        Return whether the map is an isomorphism.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4, -5/2)
            sage: [A.spin_module(2, 2, rho).from_standard_module().is_bijective() for rho in (1/2, 3)]
            [False, True]
        """
        return self.domain().dimension() == self.codomain().dimension() and self.is_surjective()


class LinearMap(Homomorphism):
    r"""
    A map that need not commute with the algebra. Its kernel and image are linear spans.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(4, 3/2).standard_module(0).simple_module().lift.image()
        Free module generated by {0, 1} over Rational Field
    """

    def kernel(self) -> Any:
        """Return the kernel, as a linear span."""
        return self.domain()._over_field("a kernel").submodule(self._kernel_vectors())

    def image(self) -> Any:
        """Return the image, as a linear span."""
        return self.codomain().submodule(self._image_vectors())
