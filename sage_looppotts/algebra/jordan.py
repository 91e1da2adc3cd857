"""Jordan cells, from the ranks of polynomials in a matrix, over the matrix's own field."""

from collections.abc import Iterator
from functools import cached_property, partial
from math import isqrt
from typing import Any

from sage.all import QQ, ZZ, Partition, identity_matrix, matrix
from sage.rings.number_field.number_field import NumberField_absolute

from .._parameters import split
from .._threads import require_main_thread
from ..modular.work import Work
from .classification import irreducible_factors
from .scalars import descent
from .sizes import SCALAR_BYTES, require_memory
from .spans import Span, Sparse, combine, kernel

# A sparse matrix: the image of each basis vector.
Operator = list[Sparse]


def jordan_cells(module: Any, x: Any, work: Work) -> dict:
    r"""
    Return the sizes of the cells of ``x`` by irreducible polynomial, for a module and an element over one field.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: from sage_looppotts.algebra.jordan import Work, jordan_cells
        sage: A = AffineTemperleyLiebAlgebra(4, GF(2)(1))
        sage: jordan_cells(A.standard_module(0), A.U(), Work())
        {x + 1: [4, 2]}
    """
    require_main_thread("a Jordan form")
    polynomials, is_invariant = module.base_ring()["x"], x._commutes_with_shift()
    rows = module.dimension() * 2 // module._L if is_invariant else module.dimension()
    require_memory(4 * SCALAR_BYTES * rows**2, "a Jordan form", "take fewer sites or more through-lines")
    field, down, up = descent(module.base_ring(), lambda: [*module._scalars(), *(c for _, c in x)])
    module = module._mapped(down)
    algebra, turn = module._extended_algebra(), module._full_turn()

    work.stage(0.3)
    operator = _operator(module, algebra._from_dict({key: down(c) for key, c in x}), work)
    shift = _operator(module, algebra.U(), Work())
    if not field.characteristic() and all(c in QQ for column in (*operator, *shift) for c in column.values()):
        field, turn, operator, shift = QQ, QQ(turn) if shift else QQ.one(), _rational(operator), _rational(shift)

    def block_cells(momentum: Any) -> list[tuple[Any, list]]:
        return list(_Block(_restricted(operator, shift, momentum)).cells())

    work.stage(1)
    period = field["x"].gen() ** module._L - turn
    cells: dict = {}
    for found in work.map(block_cells, [f**k for f, k in irreducible_factors(period)] if is_invariant else [period]):
        for polynomial, sizes in found:
            cells.setdefault(polynomial, []).extend(sizes)
    # Each factor over a subfield is separable, so that its own factors have its cells.
    factors = [(f, sorted(sizes, reverse=True)) for g, sizes in cells.items() for f in _split(g, polynomials, up)]
    return dict(sorted(factors, key=lambda item: (item[0].degree(), str(item[0]))))


def _split(polynomial: Any, polynomials: Any, up: Any) -> list:
    if polynomial.base_ring() is polynomials.base_ring():
        return [polynomials(polynomial)]
    return [f for f, _ in irreducible_factors(polynomials(list(map(up, polynomial))))]


def _operator(module: Any, x: Any, work: Work) -> Operator:
    places, columns = module._indices._positions(), dict(module._all_columns(x, work))
    return [{places[image]: c for image, c in columns[word].items() if c} for word in places]


def _rational(operator: Operator) -> Operator:
    return [{place: QQ(c) for place, c in column.items()} for column in operator]


def _restricted(operator: Operator, shift: Operator, momentum: Any) -> Any:
    """Return the transposed matrix of ``operator`` on the kernel of the polynomial ``momentum`` in the shift."""
    field = momentum.base_ring()
    defects = map(partial(_image, momentum, shift), range(len(shift)))
    basis = Span(kernel(defects, field.one())).basis(field.one())
    rank = {max(vector): k for k, vector in enumerate(basis)}
    # A vector of the block is known by its coefficients on the pivots.
    visible = [{rank[place]: c for place, c in column.items() if place in rank} for column in operator]
    images, zero = (combine(vector, visible.__getitem__) for vector in basis), field.zero()
    return matrix(field, len(basis), len(basis), [image.get(k, zero) for image in images for k in range(len(basis))])


def _image(polynomial: Any, operator: Operator, place: int) -> Sparse:
    powers = [{place: polynomial.base_ring().one()}]
    for _ in range(polynomial.degree()):
        powers.append(combine(powers[-1], operator.__getitem__))
    return combine(polynomial.dict(), powers.__getitem__)


class _Block:
    """A square matrix. Over a number field its powers are taken as larger rational matrices, which are far faster."""

    def __init__(self, entries: Any) -> None:
        self._entries, self._field = entries, entries.base_ring()
        self._is_expanded = isinstance(self._field, NumberField_absolute)
        self._degree = self._field.degree() if self._is_expanded else 1

    def _parts(self, scalars: list) -> list[list]:
        """Return the lists that give the ``scalars`` when they are weighed by the powers of the field's generator."""
        return [list(part) for part in zip(*(c.list() for c in scalars))] if self._is_expanded else [scalars]

    @cached_property
    def _powers(self) -> list:
        """The powers that are known so far."""
        first, size = self._entries, self._entries.nrows()
        if self._is_expanded:
            generator = self._field.gen().matrix()
            parts = (matrix(QQ, size, size, part) for part in self._parts(first.list()))
            first = sum((generator**k).tensor_product(part, subdivide=False) for k, part in enumerate(parts))
        return [first.parent().one(), first]

    def _evaluate(self, polynomial: Any) -> Any:
        """Return a polynomial in the matrix."""
        *parts, last = self._parts(polynomial.list())
        value = self._combination(last)
        if parts:
            one = identity_matrix(QQ, self._entries.nrows())
            generator = self._field.gen().matrix().tensor_product(one, subdivide=False)
            for part in reversed(parts):
                value = generator * value + self._combination(part)
        return value

    def _combination(self, coefficients: list) -> Any:
        """Return a combination of the powers, with about twice the root of their number in products."""
        powers = self._powers
        while len(powers) <= min(isqrt(len(coefficients)) + 1, len(coefficients) - 1):
            powers.append(powers[-1] * powers[1])
        step = len(powers) if len(coefficients) <= len(powers) else len(powers) - 1
        runs = (zip(coefficients[k : k + step], powers) for k in range(0, len(coefficients), step))
        *parts, value = (sum((c * power for c, power in run if c), powers[0].parent().zero()) for run in runs)
        for part in reversed(parts):
            value = value * powers[step] + part
        return value

    def cells(self) -> Iterator[tuple[Any, list]]:
        """Yield each irreducible factor of the characteristic polynomial, with the sizes of its cells."""
        if not self._entries.nrows():
            return
        # Division makes rational functions swell.
        characteristic = self._entries.charpoly(**{"algorithm": "df"} if split(self._field).names else {})
        for factor, multiplicity in irreducible_factors(characteristic):
            # Entry k counts the cells that are larger than k.
            counts: list[int] = []
            value = nilpotent = self._evaluate(factor) if multiplicity > 1 else self._entries
            while (rest := multiplicity - sum(counts)) > 1 and counts[-1:] != [1]:
                value = value * nilpotent if counts else value
                counts.append((value.nrows() - value.rank()) // (self._degree * factor.degree()) - sum(counts))
            yield factor, list(map(ZZ, Partition(counts + [1] * rest).conjugate()))
