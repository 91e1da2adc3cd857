r"""
Radicals and quotients of standard modules.

Both are held as *relations*: some link states are each equal, modulo the submodule, to a combination of the
others. Those states index the basis of the submodule, and the others that of the quotient.
"""

from collections.abc import Callable
from functools import cache, partial
from operator import methodcaller
from typing import Any

from sage.all import ZZ, ModulesWithBasis, ascii_art, latex, lazy_attribute
from sage.rings.abc import NumberField_cyclotomic

from .combinations import Picture, collect
from .modules import Column, Homomorphism, Module, ModuleElement
from .scalars import exact_field
from .states import ChosenLinkStates


def dependencies(system: Any) -> dict[int, dict[int, Any]]:
    r"""
    Return each column of a matrix over a field that depends on earlier ones, as a combination of them.

    EXAMPLES::

        sage: from sage_looppotts.algebra.subquotients import dependencies
        sage: dependencies(matrix(QQ, [[1, 2, 0, 3], [0, 0, 1, 4]]))
        {1: {0: 2}, 3: {0: 3, 2: 4}}
    """
    # Sage's multimodular default for cyclotomic fields is several times slower on Gram matrices.
    cyclotomic = isinstance(system.base_ring(), NumberField_cyclotomic)
    reduced = system.echelon_form(algorithm="classical") if cyclotomic else system.echelon_form()
    pivots = reduced.pivots()
    return {
        column: {pivot: reduced[row, column] for row, pivot in enumerate(pivots) if reduced[row, column]}
        for column in reduced.nonpivots()
    }


class Subquotient(Module):
    r"""
    A submodule or a quotient of a standard module, with Sage's ``ambient``, ``lift`` and ``retract``.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
        sage: W.simple_module().transfer_matrix().charpoly().factor()
        (x - m^2 - 7*m - 8) * (x + m^2 + m)
    """

    def __init__(self, ambient: Any, words: tuple[str, ...], prefix: str, category: Any) -> None:
        self._ambient = ambient
        states = ChosenLinkStates(ambient._L, ambient._through_lines, words)
        super().__init__(ambient._algebra, ambient.base_ring(), states, prefix, category)

    def _lift_column(self, word: str) -> Column:
        raise NotImplementedError

    def _retract_column(self, word: str) -> Column:
        raise NotImplementedError

    def _induced(self, column: Callable[[str], Column], word: str) -> Column:
        """Return the image of a basis vector under an operator of the ambient module."""
        image = collect((y, c * d) for x, c in self._lift_column(word).items() for y, d in column(x).items())
        return collect((y, c * d) for x, c in image.items() for y, d in self._retract_column(x).items())

    def _column(self, x: Any, word: str) -> Column:
        return self._induced(partial(self._ambient._column, x), word)

    def _transfer_columns(self, a: Any, b: Any) -> Callable[[str], Column]:
        return partial(self._induced, cache(self._ambient._transfer_columns(a, b)))

    def _full_turn(self) -> Any:
        return self._ambient._full_turn()

    def _block(self, column: Callable[[str], Column], z: Any) -> Any:
        field = exact_field(z.parent(), "a momentum block of a radical or a quotient")
        shift = self.representation_matrix(self._algebra.U()).change_ring(field)
        # Modulo the image of U - z, as on a standard module: the rows below vanish on that image.
        rows = (shift - z).left_kernel().echelonized_basis_matrix()
        return rows * self._invariant_matrix(column).change_ring(field).matrix_from_columns(rows.pivots())

    def _element_constructor_(self, x: Any) -> Any:
        if x in self._indices and not isinstance(x, str):
            return self._basis_element(x)
        return self.retract(self._ambient(x))

    def cardinality(self) -> Any:
        r"""
        Return the number of vectors. Older Sages take that of the zero module for a power of infinity.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).standard_module(1).radical().cardinality()
            1
        """
        return super().cardinality() if self.dimension() else ZZ.one()

    def ambient(self) -> Any:
        r"""
        Return the standard module of which this is a submodule or a quotient.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
            sage: W.radical().ambient() is W
            True
        """
        return self._ambient

    @lazy_attribute
    def lift(self) -> Any:
        r"""
        The linear map into the ambient module. For a submodule it is the inclusion.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).radical().lift.matrix()
            [-1]
            [ 1]
        """
        return Homomorphism(self, self._ambient, self._lift_column, (getattr, (self, "lift")))


class Radical(Subquotient):
    r"""
    The radical of the invariant form of a standard module. Each basis vector is named by its last link state.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(2)
        sage: b, = A.standard_module(0).radical().basis()
        sage: b.lift(), A.U() * b
        (-W[()] + W[)(], -R[)(])
    """

    def __init__(self, module: Any) -> None:
        self._module = module
        ambient, self._relations = module._radical_relations()
        category = ModulesWithBasis(ambient.base_ring()).FiniteDimensional().Subobjects()
        super().__init__(ambient, tuple(self._relations), "R", category)

    def __reduce__(self) -> tuple:
        return methodcaller("radical"), (self._module,)

    def _repr_(self) -> str:
        return f"Radical of {self._module}"

    def _latex_(self) -> str:
        return rf"\operatorname{{rad}} {latex(self._module)}"

    # A key only names its basis vector, so its bare picture would mislead.
    def _latex_term(self, key: Any) -> str:
        return rf"R\left[{latex(key)}\right]"

    def _ascii_art_term(self, key: Any) -> Any:
        return ascii_art(self._repr_term(key))

    def _lift_column(self, word: str) -> Column:
        return {word: self.base_ring().one(), **{key: -c for key, c in self._relations[word].items()}}

    def _retract_column(self, word: str) -> Column:
        return {word: self.base_ring().one()} if word in self._relations else {}

    def retract(self, vector: Any) -> Any:
        r"""
        Return ``vector``, an element of the ambient module that lies in the radical, as an element of it.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(2).standard_module(0)
            sage: W.radical().retract(W('()') - W(')('))
            -R[)(]
            sage: W.radical().retract(W('()'))
            Traceback (most recent call last):
            ...
            ValueError: W[()] is not in the radical
        """
        vector = self._ambient(vector)
        result = self._image(self._retract_column, vector)
        if self.lift(result) != vector:
            raise ValueError(f"{vector} is not in the radical")
        return result


class QuotientElement(ModuleElement, Picture):
    r"""
    A vector of a quotient, written in the link states that remain.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(4).standard_module(0).simple_module()('))((')
        Wbar[(())]
    """


class Quotient(Subquotient):
    r"""
    The quotient of a standard module by the image of ``source``, or by its radical if that is ``None``.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(4)
        sage: Wbar = A.standard_module(0).simple_module()
        sage: A.e(4) * Wbar('()()')
        Wbar[(())]
    """

    Element = QuotientElement

    def __init__(self, module: Any, source: Any) -> None:
        self._module, self._source = module, source
        if source is None:
            ambient, self._relations = module._radical_relations()
        else:
            ambient, self._relations = module, module._resonant_relations(source)
        words = tuple(word for word in ambient._indices._positions() if word not in self._relations)
        category = ModulesWithBasis(ambient.base_ring()).FiniteDimensional().Quotients()
        super().__init__(ambient, words, "Wbar", category)

    def __reduce__(self) -> tuple:
        if self._source is None:
            return methodcaller("simple_module"), (self._module,)
        return methodcaller("resonant_quotient", self._source), (self._module,)

    def _repr_(self) -> str:
        return f"Quotient by {'the radical' if self._source is None else self._source._name()} of {self._module}"

    def _latex_(self) -> str:
        below = r"\operatorname{rad}" if self._source is None else latex(self._source)
        return f"{latex(self._module)} / {below}"

    def _lift_column(self, word: str) -> Column:
        return {word: self.base_ring().one()}

    def _retract_column(self, word: str) -> Column:
        return self._relations[word] if word in self._relations else self._lift_column(word)

    @lazy_attribute
    def retract(self) -> Any:
        r"""
        The quotient map, a homomorphism from the ambient module.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).standard_module(0).simple_module().retract.matrix()
            [1 0 1 1 0 0]
            [0 1 0 0 1 1]
        """
        return Homomorphism(self._ambient, self, self._retract_column, (getattr, (self, "retract")))
