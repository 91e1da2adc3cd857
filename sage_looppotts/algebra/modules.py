"""What all modules of the affine Temperley-Lieb algebra share: the action, and its matrices."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any

from sage.all import MatrixSpace, ModulesWithBasis, Parent, cached_method, parent
from sage.modules.with_basis.morphism import ModuleMorphismByLinearity

from .combinations import Combination, Combinations, collect
from .scalars import adjoin_unit, agree, power, scalar_in
from .states import State, States
from .tangles import Tangle, generator, shift

MOST_DENSE_ROWS = 8192

# A vector in the inner loops: the coefficient of each word.
Column = dict[str, Any]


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
        module = self.parent()
        if not isinstance(x, Combinations.Element):
            return super()._acted_upon_(x, self_on_left)
        if self_on_left or not module._extended_algebra().has_coerce_map_from(x.parent()):
            return None
        return module._image(partial(module._column, module._operator(x)), self)


class Homomorphism(ModuleMorphismByLinearity):
    r"""
    A linear map that accepts whatever its domain does, such as a link state's string.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(2).standard_module(0).simple_module().retract(')(')
        Wbar[()]
    """

    def __init__(self, domain: Any, codomain: Any, column: Callable[[str], Column], origin: tuple) -> None:
        # The origin is the public call that returns this map, which is all that a pickle holds.
        self._origin = origin
        super().__init__(domain, lambda key: codomain._from_terms(column(str(key)).items()), codomain)

    def __reduce__(self) -> tuple:
        return self._origin

    def __call__(self, x: Any) -> Any:
        return super().__call__(self.domain()(x))


class Module(Combinations):
    r"""
    A module of the affine Temperley-Lieb algebra, of finite dimension, whose basis keys are words.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(0)
        sage: W.dimension(), W.radical().dimension(), W.simple_module().dimension()
        (6, 4, 2)
    """

    Element = ModuleElement

    def __init__(self, algebra: Any, ring: Any, states: States, prefix: str, category: Any = None) -> None:
        self._algebra, self._L = algebra, algebra._L
        super().__init__(ring, states, prefix, category or ModulesWithBasis(ring).FiniteDimensional())

    def _column(self, x: Any, word: str) -> Column:
        """Return the image of a basis vector under ``x``, an element of the extended algebra."""
        raise NotImplementedError

    def _transfer_columns(self, a: Any, b: Any) -> Callable[[str], Column]:
        """Return the transfer operator as a function on basis vectors."""
        raise NotImplementedError

    def _invariant_matrix(self, column: Callable[[str], Column], sparse: bool = False) -> Any:
        """Return the matrix of an operator that commutes with `U`."""
        return self._matrix(((word, column(word)) for word in self._indices._positions()), sparse)

    def _block(self, column: Callable[[str], Column], z: Any) -> Any:
        """Return the matrix of an operator that commutes with `U` on the eigenspace `U = z`."""
        raise NotImplementedError

    @cached_method
    def _extended_algebra(self) -> Any:
        """Return the algebra over the ring of this module. Whatever coerces into it acts."""
        return self._algebra.change_ring(self.base_ring())

    def _operator(self, x: Any) -> Any:
        algebra = self._extended_algebra()
        if not algebra.has_coerce_map_from(parent(x)):
            raise TypeError(f"x must be an element of {algebra}, not of {parent(x)}")
        return algebra(x)

    def _image(self, column: Callable[[str], Column], vector: Any) -> Any:
        """Return the element that the linear extension of ``column`` makes of ``vector``."""
        return self._from_terms((word, c * d) for key, c in vector for word, d in column(str(key)).items())

    def _check_rows(self, rows: Any) -> None:
        if rows > MOST_DENSE_ROWS:
            size = rows if rows < 10**12 else f"about 10^{rows.ndigits() - 1}"
            raise ValueError(
                f"a dense matrix may have at most {MOST_DENSE_ROWS} rows, and this one has {size};"
                " use a sparse matrix or a momentum block, or act on single states"
            )

    def _matrix(self, columns: Iterable[tuple[str, Column]], sparse: bool) -> Any:
        places = self._indices._positions()
        size = len(places)
        result = MatrixSpace(self.base_ring(), size, sparse=bool(sparse))(0).__copy__()
        for word, column in columns:
            place = places[word]
            for image, coefficient in column.items():
                result[places[image], place] = coefficient
        return result

    def _element_constructor_(self, x: Any) -> Any:
        if isinstance(x, str | State):
            return self._basis_element(x)
        if isinstance(x, Combinations.Element):
            if not x.parent().has_coerce_map_from(self) or self._indices is not x.parent()._indices:
                raise TypeError(f"{x} belongs to {x.parent()}, which does not map into {self}")
            return self._converted(x)
        if x == 0:
            return self.zero()
        raise TypeError(f"a state must be a string, not {x!r}; from_vector takes coordinates")

    def __contains__(self, x: Any) -> bool:
        # Free modules only look at the parent, but a vector may also lie in a submodule.
        return Parent.__contains__(self, x)

    def _an_element_(self) -> Any:
        if not self.dimension():
            return self.zero()
        vector = self.monomial(self._indices.an_element())
        return vector + 2 * self._image(partial(self._column, self._extended_algebra().U()), vector)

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

    def representation_matrix(self, x: Any, sparse: bool = False) -> Any:
        r"""
        Return the matrix of ``x``, on columns, in the order of ``basis().keys()``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.standard_module(0, n=7).representation_matrix(A.e(1))
            [m 7]
            [0 0]
        """
        x = self._operator(x)
        if not sparse:
            self._check_rows(self.dimension())
        column = partial(self._column, x)
        if _commutes_with_shift(x):
            return self._invariant_matrix(column, sparse)
        return self._matrix(((word, column(word)) for word in self._indices._positions()), sparse)

    def transfer_matrix(self, a: Any = 1, b: Any = 1) -> Any:
        r"""
        Return the matrix of the transfer operator, with `a + b e` at each vertex.

        It acts on columns, in the order of ``basis().keys()``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).transfer_matrix()
            [    m m + 2]
            [m + 2     m]
        """
        a, b = scalar_in("a", a, self.base_ring()), scalar_in("b", b, self.base_ring())
        self._check_rows(self.dimension())
        return self._invariant_matrix(self._transfer_columns(a, b))

    def momentum_block(self, z: Any, x: Any = None) -> Any:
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
        z, one = adjoin_unit("z", z, self.base_ring()), self.base_ring().one()
        turn = self._full_turn()
        if not agree(z**self._L, z.parent()(turn)):
            raise ValueError(f"z must satisfy z^{self._L} = {turn}, as U does, and z = {z} does not")
        self._check_rows(self.dimension() // self._L)
        if x is None:
            return self._block(self._transfer_columns(one, one), z)
        x = self._operator(x)
        if not _commutes_with_shift(x):
            raise ValueError("x must commute with U to have momentum blocks; use representation_matrix")
        return self._block(partial(self._column, x), z)

    def _full_turn(self) -> Any:
        """Return the scalar by which `U^L` acts."""
        raise NotImplementedError


def _commutes_with_shift(x: Any) -> bool:
    U = x.parent().U()
    return bool(U * x == x * U)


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

        def column(word: str) -> Column:
            state = dict(self._apply(opening, word))
            for i in range(2, self._L + 2):
                terms = [(image, c * d) for key, c in state.items() for image, d in turned(key, i)]
                state = collect(terms + [(key, a * c) for key, c in state.items()])
            return collect((image, c * d) for key, c in state.items() for image, d in closed(key))

        return column

    def _column(self, x: Any, word: str) -> Column:
        return collect((image, c * d) for key, c in x for image, d in self._apply(key._tangle(), word))

    def _coerce_map_from_(self, other: Any) -> Any:
        if (
            isinstance(other, OrbitModule)
            and other._indices is self._indices
            and self._extended_algebra().has_coerce_map_from(other._extended_algebra())
            and all(self.base_ring()(x) == y for x, y in zip(other._parameters(), self._parameters()))
        ):
            return lambda _, x: self._converted(x)
        return None

    def _parameters(self) -> tuple:
        """Return the scalars that tell this module from others on the same states."""
        raise NotImplementedError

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
            {word: ring(weight) * power(z, -r) for r, (word, weight) in enumerate(orbit)}
            for *orbit, (_, closing) in self._orbits()
            if agree(z ** len(orbit), ring(closing))
        ]

    def _invariant_matrix(self, column: Callable[[str], Column], sparse: bool = False) -> Any:
        return self._matrix(self._shifted_columns(column), sparse)

    def _shifted_columns(self, column: Callable[[str], Column]) -> Iterator[tuple[str, Column]]:
        shifts = self._shifts()
        for *orbit, _ in self._orbits():
            image = column(orbit[0][0])
            for word, _ in orbit:
                yield word, image
                inverse = power(shifts[word][1], -1)
                image = {shifts[key][0]: c * shifts[key][1] * inverse for key, c in image.items()}

    def _block(self, column: Callable[[str], Column], z: Any) -> Any:
        ring, vectors = z.parent(), self._eigenvectors(z)
        # Modulo U - z, a state is a multiple of the first of its orbit, or zero.
        folds = {word: (i, power(c, -1)) for i, vector in enumerate(vectors) for word, c in vector.items()}
        result = MatrixSpace(ring, len(vectors))(0).__copy__()
        for place, vector in enumerate(vectors):
            for word, coefficient in column(next(iter(vector))).items():
                if word in folds:
                    result[folds[word][0], place] += ring(coefficient) * folds[word][1]
        return result
