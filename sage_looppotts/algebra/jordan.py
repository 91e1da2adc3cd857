"""Jordan cells, from the ranks of polynomials in a matrix, over the matrix's own field."""

from collections.abc import Iterator
from functools import partial
from math import isqrt
from typing import Any

from sage.all import QQ, ZZ, Partition, matrix

from .._parameters import split
from .._threads import require_main_thread
from .classification import irreducible_factors
from .scalars import descent
from .spans import Span, Sparse, combine, kernel


def jordan_cells(module: Any, x: Any) -> dict:
    r"""
    Return the sizes of the cells of ``x`` by irreducible polynomial, for a module and an element over one field.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: from sage_looppotts.algebra.jordan import jordan_cells
        sage: A = AffineTemperleyLiebAlgebra(4, GF(2)(1))
        sage: jordan_cells(A.standard_module(0), A.U())
        {x + 1: [4, 2]}
    """
    require_main_thread("a Jordan form")
    field = module.base_ring()
    _, down, up = descent(field, lambda: [*module._scalars(), *(c for _, c in x)])
    module = module._mapped(down)
    x = module._extended_algebra()._from_dict({key: down(c) for key, c in x})
    cells: dict = {}
    for block in _blocks(module, x):
        for polynomial, sizes in _cells(block):
            cells.setdefault(polynomial, []).extend(sizes)
    # Each factor over a subfield is separable, so that its own factors have its cells.
    polynomials = field["x"]
    found = [
        (f, sorted(sizes, reverse=True))
        for polynomial, sizes in cells.items()
        for f in _factors_over(polynomials, polynomial, up)
    ]
    return dict(sorted(found, key=lambda item: (item[0].degree(), str(item[0]))))


def _factors_over(polynomials: Any, polynomial: Any, up: Any) -> list:
    if polynomial.parent() is polynomials:
        return [polynomial]
    return [f for f, _ in irreducible_factors(polynomials(list(map(up, polynomial))))]


def _blocks(module: Any, x: Any) -> list:
    """Return matrices whose direct sum is similar to that of ``x``, or to its transpose."""
    U, field, size = x.parent().U(), module.base_ring(), module.dimension()
    operator = module.representation_matrix(x, sparse=True)
    entries = operator.dict()
    is_rational = not field.characteristic() and all(c in QQ for c in [*entries.values(), module._full_turn()])
    shift = module.representation_matrix(U, sparse=True)
    if is_rational and all(c in QQ for c in shift.dict().values()):
        field, operator, shift = QQ, operator.change_ring(QQ), shift.change_ring(QQ)
    if U * x != x * U:
        return [operator.dense_matrix()]
    rows, shift_rows, blocks = _rows(operator), _rows(shift), []
    for factor, multiplicity in irreducible_factors(field["x"].gen() ** module._L - field(module._full_turn())):
        defects = map(partial(_image, factor**multiplicity, shift_rows), range(size))
        basis = Span(kernel(defects, field.one())).basis(field.one())
        pivots, images = list(map(max, basis)), [combine(vector, rows.__getitem__) for vector in basis]
        blocks.append(matrix(field, len(basis), len(basis), [image.get(p, 0) for image in images for p in pivots]))
    return blocks


def _rows(operator: Any) -> list[Sparse]:
    rows: list[Sparse] = [{} for _ in range(operator.nrows())]
    for (row, column), c in operator.dict().items():
        rows[row][column] = c
    return rows


def _image(polynomial: Any, rows: list[Sparse], place: int) -> Sparse:
    powers = [{place: polynomial.base_ring().one()}]
    for _ in range(polynomial.degree()):
        powers.append(combine(powers[-1], rows.__getitem__))
    return combine(polynomial.dict(), powers.__getitem__)


def _cells(block: Any) -> Iterator[tuple[Any, list]]:
    if not block.nrows():
        return
    # Division makes rational functions swell.
    characteristic = block.charpoly(algorithm="df") if split(block.base_ring()).names else block.charpoly()
    for factor, multiplicity in irreducible_factors(characteristic):
        # Entry k counts the cells that are larger than k.
        counts: list[int] = []
        value = nilpotent = _evaluate(factor, block) if multiplicity > 1 else block
        while (rest := multiplicity - sum(counts)) > 1 and counts[-1:] != [1]:
            value = value * nilpotent if counts else value
            counts.append((block.nrows() - value.rank()) // factor.degree() - sum(counts))
        yield factor, list(map(ZZ, Partition(counts + [1] * rest).conjugate()))


def _evaluate(polynomial: Any, block: Any) -> Any:
    """Return a polynomial in a matrix, with about twice the root of its degree in products."""
    step, powers = isqrt(polynomial.degree()) + 1, [block.parent().one(), block]
    while len(powers) <= min(step, polynomial.degree()):
        powers.append(powers[-1] * block)
    coefficients = list(polynomial)
    parts = [sum(c * p for c, p in zip(coefficients[k : k + step], powers)) for k in range(0, len(coefficients), step)]
    value = parts.pop()
    for part in reversed(parts):
        value = value * powers[step] + part
    return value
