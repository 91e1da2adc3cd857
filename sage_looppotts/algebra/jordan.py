"""The Jordan cells of an element on a module, momentum by momentum, over the module's own field."""

from functools import partial
from typing import Any

from sage.all import QQ, matrix

from .._parameters import split, variables
from .._threads import require_main_thread
from ..modular.work import Work
from .classification import irreducible_factors
from .dense_cells import SquareMatrix
from .scalars import descent
from .sizes import SCALAR_BYTES, require_memory
from .subspaces import Sparse, Subspace, combine, kernel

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
    polynomials, is_invariant = _polynomials_over(module.base_ring()), x._commutes_with_shift()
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
        return list(SquareMatrix(_restricted(operator, shift, momentum)).cells())

    work.stage(1)
    period = field["x"].gen() ** module._L - turn
    cells: dict = {}
    for found in work.map(block_cells, [f**k for f, k in irreducible_factors(period)] if is_invariant else [period]):
        for polynomial, sizes in found:
            cells.setdefault(polynomial, []).extend(sizes)
    # Each factor over a subfield is separable, so that its own factors have its cells.
    factors = [(f, sorted(sizes, reverse=True)) for g, sizes in cells.items() for f in _split(g, polynomials, up)]
    return dict(sorted(factors, key=lambda item: (item[0].degree(), str(item[0]))))


def _polynomials_over(field: Any) -> Any:
    """Return the polynomials in ``x``, or in ``x0``, ``x1`` and so on if the field uses that name."""
    taken = {*variables(field), *map(str, split(field).constants.gens())}
    return field[next(name for name in ("x", *(f"x{k}" for k in range(len(taken)))) if name not in taken)]


def _split(polynomial: Any, polynomials: Any, up: Any) -> list:
    if polynomial.base_ring() is polynomials.base_ring():
        return [polynomials(polynomial.list())]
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
    basis = Subspace(kernel(defects, field.one())).basis(field.one())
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
