r"""
Linear algebra in finite-dimensional quotients of polynomial rings, over any exact field.

Elements are columns of coordinates, and monomials are tuples of exponents.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from sage.all import QQ, identity_matrix, matrix, vector
from sage.rings.number_field.number_field_element import NumberFieldElement

from .fields import Map, reductions, variables
from .monomials import Monomial, divides, terms, times


def _steps(monomials: Iterable[Monomial]) -> list[tuple[int, list[Monomial]]]:
    """Return batches ``(i, products)``: each product is variable ``i`` times 1 or a product before it."""
    batches: dict[tuple[int, int], list[Monomial]] = defaultdict(list)
    seen = set()
    for monomial in monomials:
        while any(monomial) and monomial not in seen:
            seen.add(monomial)
            i = next(i for i, exponent in enumerate(monomial) if exponent)
            batches[sum(monomial), i].append(monomial)
            monomial = times(monomial, i, -1)
    return [(i, products) for (_, i), products in sorted(batches.items())]


def _columns(field: Any, size: int, columns: Sequence[Any]) -> Any:
    return matrix(field, len(columns), size, columns).transpose()


def _images(matrices: Sequence[Any], start: Any, monomials: Sequence[Monomial]) -> Any:
    """Return the matrix whose columns are ``start`` times these monomials in the commuting matrices."""
    field, size = start.base_ring(), len(start)
    images = {(0,) * len(matrices): start}
    for i, products in _steps(monomials):
        factors = [images[times(product, i, -1)] for product in products]
        if field is QQ:
            # One product of matrices clears the denominators once. Other fields gain nothing by it, or lose.
            images.update(zip(products, (matrices[i] * _columns(field, size, factors)).columns()))
        else:
            images.update(zip(products, (matrices[i] * factor for factor in factors)))
    return _columns(field, size, [images[monomial] for monomial in monomials])


def _evaluate(polynomial: Any, matrices: Sequence[Any], start: Any) -> Any:
    """Return ``polynomial(*matrices) * start``."""
    coefficients = terms(polynomial)
    return _images(matrices, start, list(coefficients)) * vector(start.base_ring(), list(coefficients.values()))


def _length(element: Any) -> int:
    if variables(element.parent()):
        return len(element.numerator().coefficients()) + len(element.denominator().coefficients())
    return element.denominator().nbits() if isinstance(element, NumberFieldElement) else 0


def solve(left: Any, right: Any) -> Any:
    r"""
    Return ``X`` with ``left * X == right``, for an invertible matrix ``left``.

    EXAMPLES::

        sage: from sage_looppotts.ideals.finite_algebra import solve
        sage: q = QQ['q'].fraction_field().gen()
        sage: solve(matrix([[q, 1], [0, q]]), matrix([[0*q], [1]])).list()
        [-1/q^2, 1/q]
    """
    field, size = left.base_ring(), left.ncols()
    if field is QQ or field.is_finite():
        return left.solve_right(right, check=False)

    # Always pivoting on the shortest entry keeps rational functions from swelling.
    rows = [list(row) for row in left.augment(right)]
    free_rows, free_columns = set(range(size)), set(range(size))
    pivots: dict[int, int] = {}

    def clear(column: int, targets: Iterable[int]) -> None:
        for k in targets:
            if factor := rows[k][column]:
                rows[k] = [x - factor * y if y else x for x, y in zip(rows[k], rows[pivots[column]])]

    while free_columns:
        _, row, column = min((_length(rows[r][c]), r, c) for r in free_rows for c in free_columns if rows[r][c])
        inverse = ~rows[row][column]
        rows[row] = [x * inverse for x in rows[row]]
        pivots[column] = row
        free_rows.remove(row)
        free_columns.remove(column)
        clear(column, free_rows)
    for column in reversed(pivots):
        clear(column, (row for row in pivots.values() if row != pivots[column]))
    return matrix(field, size, right.ncols(), [rows[pivots[column]][size:] for column in range(size)])


@dataclass(frozen=True)
class FiniteAlgebra:
    r"""
    A quotient of ``ring``, with its standard monomials, largest first, and the matrices of its variables.

    EXAMPLES::

        sage: from sage_looppotts.ideals.groebner import quotient_algebra
        sage: x, y = QQ['x, y'].gens()
        sage: A = quotient_algebra(x.parent(), [x^2 - 2, y - x])
        sage: A.basis, A.element(x^3 + 1)
        ([(0, 1), (0, 0)], (2, 1))
        sage: A.multiplication(A.element(x)).list(), A.trace_form
        ([0, 1, 2, 0], (0, 2))
    """

    ring: Any
    basis: list[Monomial]
    matrices: list[Any]

    @property
    def one(self) -> Any:
        """The column of the unit."""
        return vector(self.ring.base_ring(), [int(not any(monomial)) for monomial in self.basis])

    def element(self, polynomial: Any) -> Any:
        """Return the column of a polynomial."""
        return _evaluate(self.ring(polynomial), self.matrices, self.one)

    def multiplication(self, element: Any) -> Any:
        """Return the matrix of multiplication by a column."""
        return _images(self.matrices, element, self.basis)

    def matrix(self, polynomial: Any) -> Any:
        """Return the matrix of multiplication by a polynomial."""
        return self.multiplication(self.element(polynomial))

    def mapped(self, field: Any, inclusion: Map) -> "FiniteAlgebra":
        """Return the same algebra over a larger field."""
        matrices = [_mapped(generator, field, inclusion) for generator in self.matrices]
        return FiniteAlgebra(self.ring.change_ring(field), self.basis, matrices)

    @cached_property
    def trace_form(self) -> Any:
        """The row of the traces of the standard monomials."""
        # It is the sum over k of row k of the matrix of monomial k: apply Horner's rule.
        field = self.ring.base_ring()
        sums = dict(zip(self.basis, identity_matrix(field, len(self.basis)).rows()))
        for i, products in reversed(_steps(self.basis)):
            for product, row in zip(products, matrix([sums[m] for m in products]) * self.matrices[i]):
                sums[times(product, i, -1)] = sums[times(product, i, -1)] + row
        return sums[self.basis[-1]] if self.basis else self.one

    def power_traces(self, element: Any) -> Any:
        """Return the matrix whose row `k`, up to the dimension, takes `f` to `tr(f g^k)`; `g` is given."""
        multiplication, rows = self.multiplication(element), [self.trace_form.row()]
        for _ in self.basis:
            rows.append(rows[-1] * multiplication)
        return matrix(self.ring.base_ring(), len(rows), len(self.basis), [row[0] for row in rows])

    def trace_rank(self) -> int:
        """Return the rank of the form `tr(fg)`. In characteristic 0 it is the number of distinct points."""
        return _images([generator.transpose() for generator in self.matrices], self.trace_form, self.basis).rank()


def _mapped(original: Any, field: Any, function: Map) -> Any:
    entries = [function(entry) if entry else field.zero() for entry in original.list()]
    return matrix(field, original.nrows(), original.ncols(), entries)


class _Staircase(NamedTuple):
    """The standard monomials, the leading monomials, and rows on which the former are independent."""

    standard: list[Monomial]
    leading: list[Monomial]
    rows: list[int]


def _staircase(ring: Any, matrices: Sequence[Any], one: Any) -> _Staircase:
    """Return the staircase of the relations, by the FGLM algorithm."""
    origin = (0,) * len(matrices)
    queue = [(ring.one(), origin)]
    images = {origin: one}
    echelon: list[tuple[int, Any]] = []
    standard: list[Monomial] = []
    leading: list[Monomial] = []
    while queue:
        element, monomial = heapq.heappop(queue)
        if any(divides(lead, monomial) for lead in leading):
            continue
        remainder = images[monomial]
        for pivot, row in echelon:
            if remainder[pivot]:
                remainder = remainder - remainder[pivot] * row
        if not remainder:
            leading.append(monomial)
            continue
        pivot = remainder.nonzero_positions()[0]
        echelon.append((pivot, remainder * ~remainder[pivot]))
        standard.append(monomial)
        for i, generator in enumerate(matrices):
            product = times(monomial, i)
            if product not in images and not any(divides(lead, product) for lead in leading):
                images[product] = generator * images[monomial]
                heapq.heappush(queue, (element * ring.gen(i), product))
    return _Staircase(standard[::-1], leading[::-1], [pivot for pivot, _ in echelon])


class Relations:
    r"""
    The ideal of the polynomials of ``ring`` which, taken at commuting ``matrices``, annihilate ``one``.

    EXAMPLES::

        sage: from sage_looppotts.ideals.finite_algebra import Relations
        sage: X = matrix(QQ, [[0, 2], [1, 0]])
        sage: relations = Relations(QQ['x, y'], [X, ~X], vector(QQ, [1, 0]))
        sage: relations.groebner_basis, relations.basis
        ([y^2 - 1/2, x - 2*y], [(0, 1), (0, 0)])
        sage: relations.restrict(X).list()
        [0, 2, 1, 0]
    """

    def __init__(self, ring: Any, matrices: Sequence[Any], one: Any) -> None:
        self.ring, self.matrices, self.one = ring, matrices, one
        for standard, leading, rows in self._staircases():
            self.basis, self._rows = standard, rows
            images = _images(matrices, one, self.basis + leading)
            self._frame, targets = images[:, : len(self.basis)], images[:, len(self.basis) :]
            tails = self._expand(targets)
            self.groebner_basis = [
                ring({lead: 1, **{m: -c for m, c in zip(self.basis, tail) if c}})
                for lead, tail in zip(leading, tails.columns())
            ]
            # The standard monomials are independent, since their reductions are. So the guess is
            # right if the relations hold and have the leading monomials foreseen.
            holds = self._frame.is_square() or self._frame * tails == targets
            if holds and all(g.lm() == ring({lead: 1}) for g, lead in zip(self.groebner_basis, leading)):
                break

    def _staircases(self) -> Iterator[_Staircase]:
        """Yield guesses made over finite fields, and at last the truth."""
        field = self.ring.base_ring()
        for residues, reduce in chain(reductions(field), [(field, field)]):
            try:
                matrices = [_mapped(generator, residues, reduce) for generator in self.matrices]
                one = vector(residues, [reduce(entry) for entry in self.one])
            except ZeroDivisionError:
                continue
            yield _staircase(self.ring, matrices, one)

    def _expand(self, columns: Any) -> Any:
        """Return the coordinates, on the standard monomials, of columns in their span."""
        return solve(self._frame.matrix_from_rows(self._rows), columns.matrix_from_rows(self._rows))

    def restrict(self, operator: Any) -> Any:
        """Return the matrix, on the standard monomials, of an operator that preserves their span."""
        return solve(self._frame.matrix_from_rows(self._rows), operator.matrix_from_rows(self._rows) * self._frame)

    def matrix(self, polynomial: Any) -> Any:
        """Return the matrix of multiplication by a polynomial, on the standard monomials."""
        return self._expand(_images(self.matrices, _evaluate(polynomial, self.matrices, self.one), self.basis))

    def algebra(self) -> FiniteAlgebra:
        """Return the quotient of the ring by the relations."""
        return FiniteAlgebra(self.ring, self.basis, [self.restrict(generator) for generator in self.matrices])
