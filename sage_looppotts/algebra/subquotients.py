r"""
Submodules and quotients.

Both are held as *relations*: some basis states are each equal, modulo the submodule, to a combination of
earlier ones. Those states index the basis of the submodule, and the others that of the quotient.
"""

from collections.abc import Callable
from functools import cache, partial
from operator import methodcaller
from typing import Any

from sage.all import ModulesWithBasis, ascii_art, latex, lazy_attribute, parent
from sage.structure.element import Vector

from ..modular.work import Work
from .combinations import Picture, collect
from .free_modules import RingMap
from .homomorphisms import Homomorphism, LinearMap
from .modules import Column, Module, ModuleElement
from .scalars import Parameters, exact_field, into, maps_to
from .states import State
from .subspaces import combine


class WordRelations(dict):
    """The combination that each of some words equals, in the order of the basis. It never changes."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


class Subquotient(Module):
    r"""
    A submodule or a quotient of a module, with Sage's ``ambient``, ``lift`` and ``retract``.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
        sage: W.simple_module().transfer_matrix().charpoly().factor()
        (x - m^2 - 7*m - 8) * (x + m^2 + m)
    """

    _is_submodule = False
    _relations: dict[str, Column]

    def __init__(self, ambient: Any, words: tuple[str, ...], prefix: str, category: Any) -> None:
        self._ambient, self._hash = ambient, hash((ambient, words, self._is_submodule))
        super().__init__(ambient._algebra, ambient.base_ring(), ambient._indices._chosen(words), prefix, category)

    def __reduce__(self) -> tuple:
        basis = [self._ambient._from_terms(self._relation(word).items()) for word in self._relations]
        if self._is_submodule:
            return methodcaller("subrepresentation", basis, is_closed=True), (self._ambient,)
        return methodcaller("quotient_representation", self._ambient._submodule(self._relations)), (self._ambient,)

    # The radical is a parent of its own, for its name, and yet equals the same submodule found in another way.
    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, Subquotient):
            return self is other
        is_alike = self._is_submodule == other._is_submodule and self._indices is other._indices
        return is_alike and self._ambient == other._ambient and self._relations == other._relations

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return self._hash

    def _parameters(self) -> Parameters:
        return self._ambient._parameters()

    def _scalars(self) -> list:
        return self._ambient._scalars() + [c for relation in self._relations.values() for c in relation.values()]

    def _mapped(self, function: RingMap, algebra: Any = None) -> Any:
        relations = {
            word: {key: image for key, c in relation.items() if (image := function(c))}
            for word, relation in self._relations.items()
        }
        submodule = self._ambient._mapped(function, algebra)._submodule(relations)
        return submodule if self._is_submodule else submodule._quotient()

    def _extends(self, other: Any) -> bool:
        if not isinstance(other, Subquotient) or other._is_submodule != self._is_submodule:
            return False
        if other._indices is not self._indices or not self._ambient._extends(other._ambient):
            return False
        zero, rows = self.base_ring().zero(), self._relations
        return all(
            rows[word].keys() <= row.keys() and all(maps_to(c, rows[word].get(key, zero)) for key, c in row.items())
            for word, row in other._relations.items()
        )

    def _root(self) -> Any:
        return self._ambient._root()

    def _to_root(self, column: Column) -> Column:
        return self._ambient._to_root(combine(column, self._lift_column))

    def _relation(self, word: str) -> Column:
        """Return the vector of the ambient module that says what ``word`` equals."""
        return {word: self.base_ring().one(), **{key: -c for key, c in self._relations[word].items()}}

    def _root_relations(self) -> list[Column]:
        own = [] if self._is_submodule else map(self._ambient._to_root, map(self._relation, self._relations))
        return [*self._ambient._root_relations(), *own]

    # Unless all is made of quotients, a key only names its basis vector, and its bare picture would mislead.
    def _latex_term(self, key: Any) -> str:
        if self.prefix()[0] != "R":
            return super()._latex_term(key)
        return ("R" if self._is_submodule else r"\bar R") + rf"\left[{latex(key)}\right]"

    def _ascii_art_term(self, key: Any) -> Any:
        return ascii_art(self._repr_term(key)) if self.prefix()[0] == "R" else super()._ascii_art_term(key)

    def _lift_column(self, word: str) -> Column:
        raise NotImplementedError

    def _retract_column(self, word: str) -> Column:
        raise NotImplementedError

    def _induced(self, column: Callable[[str], Column], word: str) -> Column:
        """Return the image of a basis vector under an operator of the ambient module."""
        image = collect((y, c * d) for x, c in self._lift_column(word).items() for y, d in column(x).items())
        return collect((y, c * d) for x, c in image.items() for y, d in self._retract_column(x).items())

    def _columns(self, x: Any) -> Callable[[str], Column]:
        return partial(self._induced, cache(self._ambient._columns(x)))

    def _transfer_columns(self, a: Any, b: Any) -> Callable[[str], Column]:
        return partial(self._induced, cache(self._ambient._transfer_columns(a, b)))

    def _full_turn(self) -> Any:
        return self._ambient._full_turn()

    def _block(self, column: Callable[[str], Column], z: Any, work: Work) -> Any:
        field = exact_field({"m": into(z.parent(), self._m), "z": z}, "a momentum block of a submodule or a quotient")
        shift = self.representation_matrix(self._algebra.U(), progress=False).change_ring(field)
        # Modulo the image of U - z, as on a standard module: the rows below vanish on that image.
        rows = (shift - field(z)).left_kernel().echelonized_basis_matrix()
        operator = self._matrix(self._each_column(column, work), False)
        return rows * operator.change_ring(field).matrix_from_columns(rows.pivots())

    def _element_constructor_(self, x: Any) -> Any:
        if isinstance(x, State) and x in self._indices:
            return self._monomial(x)
        if isinstance(x, Vector) or (isinstance(parent(x), Subquotient) and x.parent()._extends(self)):
            return super()._element_constructor_(x)
        return self.retract(self._ambient(x))

    def ambient(self) -> Any:
        r"""
        Return the module of which this is a submodule or a quotient.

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
        kind = Homomorphism if self._is_submodule else LinearMap
        return kind(self, self._ambient, self._lift_column, (getattr, (self, "lift")))


class Subrepresentation(Subquotient):
    r"""
    A submodule, with its echelon basis. Each basis vector is named by its last state.

    Its vectors coerce into the ambient module, and ``lift`` is that inclusion.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(2, 3/2)
        sage: W = A.standard_module(0)
        sage: b, = W.subrepresentation([W('()') - W(')(')]).basis()
        sage: b.lift(), A.U() * b
        (-W[()] + W[)(], -R[)(])
    """

    _is_submodule = True
    _noun = "submodule"

    def __init__(self, ambient: Any, relations: dict[str, Column]) -> None:
        self._relations = relations
        category = ModulesWithBasis(ambient.base_ring()).FiniteDimensional().Subobjects()
        super().__init__(ambient, tuple(relations), "R", category)

    def _repr_(self) -> str:
        return f"Submodule of dimension {self.dimension()} of {self._ambient}"

    def _latex_(self) -> str:
        return rf"\left(R_{{{self.dimension()}}} \subseteq {latex(self._ambient)}\right)"

    def _quotient(self) -> "QuotientRepresentation":
        """Return the quotient of the ambient module by this one."""
        return QuotientRepresentation(self._ambient, WordRelations(self._relations))

    def _lift_column(self, word: str) -> Column:
        return self._relation(word)

    def _retract_column(self, word: str) -> Column:
        return {word: self.base_ring().one()} if word in self._relations else {}

    def reduce(self, vector: Any) -> Any:
        r"""
        Return a vector of the ambient module less the vector of this one that has its coefficients on our keys.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).radical().reduce(')(')
            W[()]
        """
        vector = self._ambient(vector)
        return vector - self.lift(self._image(self._retract_column, vector))

    def is_submodule(self, other: Any) -> bool:
        r"""
        Return whether this module lies in ``other``: its ambient module, or another submodule of that.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(6, QQ(1)).standard_module(0)
            sage: W.socle().is_submodule(W.radical()), W.radical().is_submodule(W.socle())
            (True, False)
        """
        return all(b.lift() in other for b in self.basis())

    def retract(self, vector: Any) -> Any:
        r"""
        Return ``vector``, an element of the ambient module that lies in this one, as an element of it.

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
        if self.reduce(vector):
            raise ValueError(f"{vector} is not in the {self._noun}")
        return self._image(self._retract_column, vector)


class Radical(Subrepresentation):
    r"""
    The radical of the invariant form of a standard module.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(2).standard_module(0).radical().dimension()
        1
    """

    _noun = "radical"

    def __init__(self, module: Any) -> None:
        self._module = module
        super().__init__(*module._radical_relations())

    def __reduce__(self) -> tuple:
        return methodcaller("radical"), (self._module,)

    def _repr_(self) -> str:
        return f"Radical of {self._module}"

    def _latex_(self) -> str:
        return rf"\operatorname{{rad}} {latex(self._module)}"


class QuotientElement(ModuleElement, Picture):
    r"""
    A vector of a quotient, written in the link states that remain.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(4).standard_module(0).simple_module()('))((')
        Wbar[(())]
    """


class QuotientRepresentation(Subquotient):
    r"""
    The quotient by a submodule. Its basis is the states that remain, and ``retract`` is the projection.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: S = AffineTemperleyLiebAlgebra(2, -5/2).spin_module(1, q=2, rho=2)
        sage: list(S.quotient_representation(S.socle()).basis())
        [Sbar[+-]]
    """

    def __init__(self, ambient: Any, relations: dict[str, Column]) -> None:
        self.Element = QuotientElement if issubclass(ambient.Element, Picture) else ModuleElement
        self._relations = relations
        words = tuple(word for word in ambient._indices._positions() if word not in relations)
        category = ModulesWithBasis(ambient.base_ring()).FiniteDimensional().Quotients()
        super().__init__(ambient, words, f"{ambient.prefix()[0]}bar", category)

    def _repr_(self) -> str:
        return f"Quotient of dimension {self.dimension()} of {self._ambient}"

    def _latex_(self) -> str:
        return rf"{latex(self._ambient)} / R_{{{len(self._relations)}}}"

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


class Quotient(QuotientRepresentation):
    r"""
    The quotient of a standard module by the image of ``source``, or by its radical if that is ``None``.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(4)
        sage: Wbar = A.standard_module(0).simple_module()
        sage: A.e(4) * Wbar('()()')
        Wbar[(())]
    """

    def __init__(self, module: Any, source: Any) -> None:
        self._module, self._source = module, source
        super().__init__(
            *module._radical_relations() if source is None else (module, module._resonant_relations(source))
        )

    def __reduce__(self) -> tuple:
        if self._source is None:
            return methodcaller("simple_module"), (self._module,)
        return methodcaller("resonant_quotient", self._source), (self._module,)

    def _repr_(self) -> str:
        return f"Quotient by {'the radical' if self._source is None else self._source._name()} of {self._module}"

    def _latex_(self) -> str:
        below = r"\operatorname{rad}" if self._source is None else latex(self._source)
        return f"{latex(self._module)} / {below}"
