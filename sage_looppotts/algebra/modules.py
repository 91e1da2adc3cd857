"""What all modules of the affine Temperley-Lieb algebra share: the action, and its matrices."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any

from sage.all import ZZ, CombinatorialFreeModule, MatrixSpace, ModulesWithBasis, cached_method, infinity, parent
from sage.structure.element import Vector

from .._threads import require_thread_for
from ..modular.work import Work
from .combinations import Combination, collect
from .free_modules import RingMap
from .scalars import adjoin_unit, adjoin_weights, agree, exact_field, into, is_exact_zero, power
from .sizes import SCALAR_BYTES, require_memory, require_rows
from .states import State, States
from .structure import ModuleStructure
from .tangles import Tangle, generator, shift

# A vector in the inner loops: the coefficient of each word.
Column = dict[str, Any]


def _images(column: Callable[[str], Column], words: list[str], work: Work) -> Iterator[Column]:
    """Yield the image of each word. A second process would gain nothing, as the images share most of their work."""
    for done, word in enumerate(words):
        yield column(word)
        work.advance(1 / (len(words) - done))


class ModuleElement(Combination):
    r"""
    A vector on which the algebra acts from the left, by ``*``.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(4)
        sage: (1 + A.e(1)) * A.standard_module(0)('()()')
        (m+1)*W[()()]
    """

    def _acted_upon_(self, x: Any, self_on_left: bool = False) -> Any:
        if not isinstance(x, CombinatorialFreeModule.Element):
            return super()._acted_upon_(x, self_on_left)
        try:
            module, operator = self.parent()._with_operator(x)
        except TypeError:
            return None
        return None if self_on_left else module._image(module._columns(operator), module(self))


class Module(ModuleStructure):
    r"""
    A module of the affine Temperley-Lieb algebra, of finite dimension, whose basis keys are words.

    Its methods that can take long accept ``threads``, the most cores to use, and ``progress``, whether to show a bar.
    By default a bar appears after two seconds, in a terminal or a notebook. Matrices are built on one core.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
        sage: W.dimension(), W.radical().dimension(), W.simple_module().dimension()
        (6, 4, 2)
    """

    Element = ModuleElement

    def __init__(self, algebra: Any, ring: Any, states: States, prefix: str, category: Any = None) -> None:
        self._algebra, self._L, self._m = algebra, algebra._L, into(ring, algebra._m)
        super().__init__(ring, states, prefix, category or ModulesWithBasis(ring).FiniteDimensional())

    def _columns(self, x: Any) -> Callable[[str], Column]:
        """Return ``x``, an element of the extended algebra, as a function on basis vectors."""
        raise NotImplementedError

    def _transfer_columns(self, a: Any, b: Any) -> Callable[[str], Column]:
        """Return the transfer operator as a function on basis vectors."""
        raise NotImplementedError

    def _each_column(self, column: Callable[[str], Column], work: Work) -> Iterable[tuple[str, Column]]:
        """Return each word with its image under an operator."""
        return zip(self._words(), _images(column, self._words(), work))

    def _invariant_columns(self, column: Callable[[str], Column], work: Work) -> Iterable[tuple[str, Column]]:
        """Return each word with its image under an operator that commutes with `U`."""
        return self._each_column(column, work)

    def _all_columns(self, x: Any, work: Work) -> Iterable[tuple[str, Column]]:
        """Return each word with its image under an element of the extended algebra."""
        return (self._invariant_columns if x._commutes_with_shift() else self._each_column)(self._columns(x), work)

    def _block(self, column: Callable[[str], Column], z: Any, work: Work) -> Any:
        """Return the matrix of an operator that commutes with `U` on the eigenspace `U = z`."""
        raise NotImplementedError

    def _mapped(self, function: RingMap, algebra: Any = None) -> Any:
        """Return this module under a homomorphism of the base ring; by default, as one of the mapped algebra."""
        raise NotImplementedError

    def _over(self, ring: Any) -> Any:
        """Return this module over ``ring``, as a module of the same algebra."""
        return self if ring is self.base_ring() else self._mapped(partial(into, ring), self._algebra)

    def _over_field(self, purpose: str) -> Any:
        return self._over(exact_field(self._parameters(), purpose))

    @cached_method
    def _extended_algebra(self) -> Any:
        """Return the algebra over the ring of this module. Whatever coerces into it acts."""
        return self._algebra._sibling(self._L, self._m)

    def _has_algebra_of(self, other: "Module") -> bool:
        """Return whether the two algebras are the same over some ring."""
        return other._algebra is self._algebra or self._algebra._pushout_(other._algebra) is not None

    def _with_operator(self, x: Any) -> tuple[Any, Any]:
        """Return this module over a ring that holds the coefficients of ``x``, and ``x`` over that ring."""
        algebra = self._extended_algebra()
        if parent(x) is self._algebra:
            return self, algebra._converted(x)
        if algebra.has_coerce_map_from(parent(x)):
            return self, algebra(x)
        larger = algebra._pushout_(parent(x))
        if larger is None:
            raise TypeError(f"x must be an element of {algebra}, not of {parent(x)}")
        return self.change_ring(larger.base_ring()), larger(x)

    def _image(self, column: Callable[[str], Column], vector: Any) -> Any:
        """Return the element that the linear extension of ``column`` makes of ``vector``."""
        return self._from_terms((word, c * d) for key, c in vector for word, d in column(str(key)).items())

    def _check_size(self, what: str, rows: Any, per_column: Any, sparse: bool, advice: str) -> None:
        """Refuse a matrix that cannot fit, given the rough number of non-zero entries in a column."""
        if sparse:
            self._indices._check_listing()
        else:
            require_rows(rows, what, advice)
        require_thread_for(self.base_ring())
        entries = rows * min(rows, per_column)
        require_memory(entries * SCALAR_BYTES + (0 if sparse else 8 * rows**2), what, advice)

    def _advice(self, per_column: int) -> str:
        """Return the way out for a dense matrix that is too large."""
        try:
            self._check_size("", self.dimension(), per_column, True, "")
        except ValueError:
            return "act on single states"
        return "use sparse=True"

    def _row_terms(self) -> int:
        """Return the rough number of terms that the transfer operator makes of a state, as seen up to 14 sites."""
        return int(1.5 ** min(self._L, 64))

    def _matrix(self, columns: Iterable[tuple[str, Column]], sparse: bool) -> Any:
        places = self._indices._positions()
        size = len(places)
        if sparse:
            entries = {(places[image], places[word]): c for word, column in columns for image, c in column.items()}
            return MatrixSpace(self.base_ring(), size, sparse=True)(entries)
        result = MatrixSpace(self.base_ring(), size)(0).__copy__()
        for word, column in columns:
            place = places[word]
            for image, coefficient in column.items():
                result[places[image], place] = coefficient
        return result

    def _coerce_map_from_(self, other: Any) -> Any:
        if getattr(other, "_is_submodule", False) and self.has_coerce_map_from(other.ambient()):
            return lambda _, x: self(other.lift(x))
        return super()._coerce_map_from_(other)

    def _element_constructor_(self, x: Any) -> Any:
        if isinstance(x, str | State):
            return self._monomial(x)
        if isinstance(x, CombinatorialFreeModule.Element):
            return self._restricted(x)
        if isinstance(x, Vector):
            return self.from_vector(x)
        if x == 0:
            return self.zero()
        raise TypeError(f"a state must be a string, not {x!r}; from_vector takes coordinates")

    def _an_element_(self) -> Any:
        if self._indices.is_empty():
            return self.zero()
        vector = self.monomial(self._indices.an_element())
        # Sage asks for this while it looks for an action of scalars, so none may be used.
        shifted = self._image(self._columns(self._extended_algebra().U()), vector)
        return self.sum([vector, shifted, shifted])

    def cardinality(self) -> Any:
        r"""
        Return the number of vectors.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, GF(5)(1)).standard_module(1)
            sage: W.cardinality(), AffineTemperleyLiebAlgebra(4).standard_module(1).radical().cardinality()
            (625, 1)
        """
        if self._indices.is_empty():
            return ZZ.one()
        return power(self.base_ring().cardinality(), self.dimension()) if self.is_finite() else infinity

    def is_finite(self) -> bool:
        r"""
        Return whether there are finitely many vectors.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).standard_module(1).radical().is_finite()
            True
        """
        return self._indices.is_empty() or self.base_ring().is_finite()

    def quotient_module(self, submodule: Any, *arguments: Any, **options: Any) -> Any:
        r"""
        Return the quotient by a submodule, such as the radical; or, as in Sage, by the linear span of some vectors.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, 3/2).standard_module(0)
            sage: W.quotient_module(W.radical()).transfer_matrix() == W.simple_module().transfer_matrix()
            True
            sage: W.quotient_module([W('()()')]).dimension()
            5
        """
        if isinstance(submodule, Module):
            return self.quotient_representation(submodule)
        return super().quotient_module(submodule, *arguments, **options)

    def quotient(self, submodule: Any, *arguments: Any, **options: Any) -> Any:
        r"""
        Return :meth:`quotient_module`, as ``W / submodule`` does.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
            sage: (W / W.radical()).dimension()
            2
        """
        return self.quotient_module(submodule, *arguments, **options)

    def __truediv__(self, submodule: Any) -> Any:
        return self.quotient_module(submodule)

    def submodule(self, gens: Any, *arguments: Any, **options: Any) -> Any:
        r"""
        Return the linear span of some vectors, as in Sage. The algebra need not act on it.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, 3/2).standard_module(0)
            sage: W.submodule([W('()()')]).dimension(), W.submodule(W.radical()).dimension()
            (1, 4)
        """
        return super().submodule(list(gens.basis()) if isinstance(gens, Module) else gens, *arguments, **options)

    def acting_algebra(self) -> Any:
        r"""
        Return the affine Temperley-Lieb algebra of which this is a module.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: A.standard_module(1).acting_algebra() is A
            True
        """
        return self._algebra

    def representation_matrix(
        self, x: Any, sparse: bool = False, *, threads: int | None = None, progress: bool | None = None
    ) -> Any:
        r"""
        Return the matrix of ``x``, on columns, in the order of ``basis().keys()``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.standard_module(0, n=7).representation_matrix(A.e(1))
            [m 7]
            [0 0]
        """
        module, x = self._with_operator(x)
        advice = "act on single states" if sparse else self._advice(min(len(x), self._row_terms()))
        self._check_size("the matrix of x", self.dimension(), min(len(x), self._row_terms()), sparse, advice)
        with module._working(threads, progress) as work:
            return module._matrix(module._all_columns(x, work), sparse)

    def transfer_matrix(
        self, a: Any = 1, b: Any = 1, sparse: bool = False, *, threads: int | None = None, progress: bool | None = None
    ) -> Any:
        r"""
        Return the matrix of the transfer operator, with `a + b e` at each vertex.

        It acts on columns, in the order of ``basis().keys()``. The ring extends to the weights by coercion.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).transfer_matrix()
            [    m m + 2]
            [m + 2     m]
        """
        a, b = adjoin_weights({"a": a, "b": b}, self._parameters())
        terms = 1 if is_exact_zero(a) or is_exact_zero(b) else self._row_terms()
        advice = "act on single states with r_matrix" if sparse else self._advice(terms)
        self._check_size("the transfer matrix", self.dimension(), terms, sparse, advice)
        module = self._over(a.parent())
        with module._working(threads, progress) as work:
            return module._matrix(module._invariant_columns(module._transfer_columns(a, b), work), sparse)

    def momentum_block(self, z: Any, x: Any = None, *, threads: int | None = None, progress: bool | None = None) -> Any:
        r"""
        Return the matrix of ``x`` on the vectors of lattice momentum `P`, where `U = z = e^{iP}`.

        Its ring grows to hold ``z``. On a standard or spin module, the basis is the non-zero sums
        `\sum_{r < L} z^{-r} U^r w`, with `w` the first state of each orbit. In a characteristic that divides
        `L`, read the matrix as that on the quotient by the image of `U - z`.

        INPUT:

        - ``z`` -- an `L`-th root of the scalar by which `U^L` acts; on `W_j(\rho)` that is `\rho^{2j}`
        - ``x`` -- an element of the algebra that commutes with `U`; by default the isotropic `t`

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
            sage: W.momentum_block(1).charpoly().factor()
            (x - m) * (x - m^2 - 7*m - 8)
            sage: W.momentum_block(I)
            [m]
        """
        module, x = (self, x) if x is None else self._with_operator(x)
        z, one = adjoin_unit("z", z, module._parameters()), module.base_ring().one()
        turn = module._full_turn()
        if not agree(power(z, self._L), into(z.parent(), turn)):
            raise ValueError(f"z must satisfy z^{self._L} = {turn}, as U does, and z = {z} does not")
        terms = self._row_terms() if x is None else len(x)
        self._check_size("the momentum block", self.dimension() // self._L, terms, False, "act on single states")
        if x is not None and not x._commutes_with_shift():
            raise ValueError("x must commute with U to have momentum blocks; use representation_matrix")
        with module._working(threads, progress) as work:
            return module._block(module._transfer_columns(one, one) if x is None else module._columns(x), z, work)

    def _full_turn(self) -> Any:
        """Return the scalar by which `U^L` acts."""
        raise NotImplementedError


class OrbitModule(Module):
    r"""
    A module in which `U` takes each basis vector to a multiple of another.

    An operator that commutes with `U` is then computed on one state of each orbit.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(2)
        sage: A.standard_module(0).representation_matrix(A.U())
        [0 1]
        [1 0]
    """

    # The memory that the echelon bases of a composition series take, over the square of the dimension.
    _echelon_bytes: int

    def _apply(self, tangle: Tangle, word: str) -> list[tuple[str, Any]]:
        """Return the terms of a diagram's image of a state, which may have any length."""
        raise NotImplementedError

    def _join(self, word: str, i: int) -> list[tuple[str, Any]]:
        """Return the terms of the image of a state under `e_i`."""
        return self._apply(generator(len(word), i), word)

    def _transfer_columns(self, a: Any, b: Any) -> Callable[[str], Column]:
        # An extra arc opens the row. Its right end is the auxiliary line, which passes each site in turn and
        # then meets its left end over the seam.
        lines = "|" * self._L
        opening, closing = Tangle(f"(){lines}", lines), Tangle(lines, f"){lines}(")
        turned = cache(lambda word, i: [(image, b * c) for image, c in self._join(word, i)])
        closed = cache(partial(self._apply, closing))
        has_a, has_b = (not is_exact_zero(weight) for weight in (a, b))

        def column(word: str) -> Column:
            state = dict(self._apply(opening, word))
            for i in range(2, self._L + 2):
                terms = [(image, c * d) for key, c in state.items() for image, d in turned(key, i)] if has_b else []
                state = collect(terms + [(key, a * c) for key, c in state.items() if has_a])
            return collect((image, c * d) for key, c in state.items() for image, d in closed(key))

        return column

    def _columns(self, x: Any) -> Callable[[str], Column]:
        return lambda word: collect((image, c * d) for key, c in x for image, d in self._apply(key._tangle(), word))

    def _standard(self) -> Any:
        """Return the standard module with the same composition factors."""
        raise NotImplementedError

    def _fewest_lines(self) -> int:
        """Return the fewest sites on which these states exist."""
        return abs(self._L - 2 * self._indices._marks)

    def _level_words(self, sites: int) -> list[str]:
        """Return the states on fewer ``sites`` that caps make of these."""
        return list(self._indices._narrowed(sites)._positions()) if sites >= self._fewest_lines() else []

    @cached_method
    def _shifts(self) -> dict[str, tuple[str, Any]]:
        """Return the image of each basis vector under `U`, as a word and its coefficient."""
        U = shift(self._L, 1)
        return {word: self._apply(U, word)[0] for word in self._indices._positions()}

    @cached_method
    def _orbits(self) -> list[list[tuple[str, Any]]]:
        """Return `w, Uw, \\dots, U^p w` for the first state `w` of each orbit, where `p` is its length."""
        shifts, seen, orbits = self._shifts(), set(), []
        for first in shifts:
            orbit = [(first, self.base_ring().one())]
            while orbit[-1][0] not in seen:
                word, weight = orbit[-1]
                seen.add(word)
                orbit.append((shifts[word][0], weight * shifts[word][1]))
            if len(orbit) > 1:
                orbits.append(orbit)
        return orbits

    def _eigenvectors(self, z: Any) -> list[Column]:
        """Return a basis of the eigenspace `U = z`. Each vector starts with an orbit's first state, once."""
        ring = z.parent()
        return [
            {word: into(ring, weight) * power(z, -r) for r, (word, weight) in enumerate(orbit)}
            for *orbit, (_, closing) in self._orbits()
            if agree(z ** len(orbit), into(ring, closing))
        ]

    def _invariant_columns(self, column: Callable[[str], Column], work: Work) -> Iterator[tuple[str, Column]]:
        shifts, orbits = self._shifts(), self._orbits()
        for (*orbit, _), image in zip(orbits, _images(column, [orbit[0][0] for orbit in orbits], work)):
            for word, _ in orbit:
                yield word, image
                inverse = power(shifts[word][1], -1)
                image = {shifts[key][0]: c * shifts[key][1] * inverse for key, c in image.items()}

    def _block(self, column: Callable[[str], Column], z: Any, work: Work) -> Any:
        ring, vectors = z.parent(), self._eigenvectors(z)
        # Modulo U - z, a state is a multiple of the first of its orbit, or zero.
        folds = {word: (i, power(c, -1)) for i, vector in enumerate(vectors) for word, c in vector.items()}
        result = MatrixSpace(ring, len(vectors))(0).__copy__()
        for place, image in enumerate(_images(column, [next(iter(vector)) for vector in vectors], work)):
            for word, coefficient in image.items():
                if word in folds:
                    result[folds[word][0], place] += into(ring, coefficient) * folds[word][1]
        return result
