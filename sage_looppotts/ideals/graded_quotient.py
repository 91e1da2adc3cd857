r"""
Quotient rings of weighted complete intersections modulo a prime, by dense linear algebra.

When no solution lies at infinity, the normal forms in each degree follow from those in lower
degrees by one small elimination. This yields the multiplication matrices directly, much sooner than
a general Gröbner engine yields the basis from which they would still have to be computed.

Elements are rows of residues. They are held as doubles, between `-p/2` and `p/2`, so that products
go through BLAS; every intermediate value is an integer below `2^{53}`, hence exact.
"""

from collections.abc import Sequence
from itertools import combinations
from math import factorial, prod
from typing import Any, NamedTuple

import numpy as np

from .monomials import Monomial, terms, times, weighted_degree

PRIME_BOUND = 2**29
_SPLIT = 2.0**15
# A residue is below 2^28 and half a residue at most 2^14, so this many products add up exactly.
_EXACT_TERMS = 2000
# A product of two residues is below 2^58, so this many fit in 63 bits.
_LAZY_STEPS = 30
_AT_INFINITY = "the equations have a solution at infinity"


def _centred(values: Any, p: int) -> Any:
    return values - p * np.rint(values / p)


def _product(left: Any, right: Any, p: int) -> Any:
    """Return ``left @ right`` modulo ``p``; ``left`` should be the smaller matrix."""
    high = np.rint(left / _SPLIT)
    halves = np.concatenate([high, left - high * _SPLIT])
    parts = _centred(halves[:, :_EXACT_TERMS] @ right[:_EXACT_TERMS], p)
    total = parts[: len(left)] * _SPLIT + parts[len(left) :]
    if len(right) > _EXACT_TERMS:
        total += _product(left[:, _EXACT_TERMS:], right[_EXACT_TERMS:], p)
    return _centred(total, p)


class _Echelon(NamedTuple):
    """The non-zero rows of an echelon form, the rows from which they came, and their pivots."""

    rows: Any
    origins: list[int]
    pivots: list[int]


class _Term(NamedTuple):
    """The product of a variable with each of some rows."""

    variable: int
    rows: Any


def _echelon(matrix: Any, width: int, p: int) -> _Echelon:
    """Row-reduce on the first ``width`` columns."""
    work = matrix.T.astype(np.int64, order="C")
    unused = np.ones(len(matrix), dtype=np.int64)
    rows: list[int] = []
    pivots: list[int] = []
    for pivot in range(width):
        column = work[pivot] % p
        candidates = (column * unused).nonzero()[0]
        if not len(candidates):
            continue
        row = int(candidates[0])
        scaled = work[pivot:, row] % p * pow(int(column[row]), -1, p) % p
        support = scaled.nonzero()[0]
        work[pivot + support] -= scaled[support, None] * column
        work[pivot:, row] = scaled
        unused[row] = 0
        rows.append(row)
        pivots.append(pivot)
        if len(rows) % _LAZY_STEPS == 0:
            work[pivot:] -= work[pivot:] // p * p
    return _Echelon(_centred(work[:, rows].T % p, p), rows, pivots)


def _residues(polynomial: Any) -> dict[Monomial, int]:
    return {monomial: int(coefficient) for monomial, coefficient in terms(polynomial).items()}


class GradedQuotient:
    r"""
    The quotient of `\mathbb F_p[a_1, \dots, a_M]` by `M` equations, where `a_i` has degree `i`.

    The constructor finds monomials that span the quotient by the terms of top degree. That quotient
    is then finite, so the dimension is Bézout's number, and as many spanning monomials are a basis.
    If there are more, a solution lies at infinity and ``ArithmeticError`` is raised.

    EXAMPLES::

        sage: from sage_looppotts.ideals.graded_quotient import GradedQuotient
        sage: a1, a2 = GF(101)['a1, a2'].gens()
        sage: GradedQuotient([a1^2 - a2, a2^2 - 3]).dimension
        4
        sage: GradedQuotient([a1*a2 - 1, a2^2 - a1])
        Traceback (most recent call last):
        ...
        ArithmeticError: the equations have a solution at infinity
    """

    def __init__(self, equations: Sequence[Any]) -> None:
        self._p = int(equations[0].base_ring().characteristic())
        self._variables = range(len(equations))
        polynomials = [_residues(equation) for equation in equations]
        degrees = [max(map(weighted_degree, f), default=0) for f in polynomials]
        self.dimension = prod(degrees) // factorial(len(equations))
        if not self.dimension:
            raise ArithmeticError(_AT_INFINITY)

        one = (0,) * len(equations)
        self._basis = [one]
        # The basis monomials of degree d are numbered from _starts[d] on. Each but 1 is a variable
        # times an earlier one: _steps lists (variable, earlier numbers, new numbers).
        self._starts = [0, 1]
        self._steps: list[tuple[int, list[int], list[int]]] = []
        # Row k of matrix i is the product of variable i and basis monomial k.
        self._matrices = np.zeros((len(equations), self.dimension, self.dimension))
        self._normal_forms = {one: np.eye(1, self.dimension)}

        degree = 1
        while self._start(degree - len(equations)) < len(self._basis):
            self._extend(degree, [f for f, d in zip(polynomials, degrees) if d == degree])
            degree += 1

    def _start(self, degree: int) -> int:
        return self._starts[max(degree, 0)]

    def _block(self, degree: int) -> slice:
        return slice(self._start(degree), self._start(degree + 1))

    def _normal_form(self, monomial: Monomial) -> Any:
        if monomial not in self._normal_forms:
            i = next(i for i in self._variables if monomial[i])
            factor = self._normal_form(times(monomial, i, -1))
            size = self._start(min(weighted_degree(monomial), len(self._starts) - 1))
            self._normal_forms[monomial] = _product(factor[:, :size], self._matrices[i, :size], self._p)
        return self._normal_forms[monomial]

    def _row(self, f: dict[Monomial, int]) -> Any:
        if not f:
            return np.zeros((1, self.dimension))
        coefficients = np.array([list(f.values())], dtype=float)
        return _product(coefficients, np.concatenate([self._normal_form(m) for m in f]), self._p)

    def _relations(self, degree: int, equations: list[dict[Monomial, int]]) -> list[list[_Term]]:
        """
        Return batches of relations in this degree. A batch says that the sum of its terms
        is zero, but for the equations' constant terms.
        """
        batches = []
        for f in equations:
            cofactors: list[dict[Monomial, int]] = [{} for _ in self._variables]
            for monomial, coefficient in f.items():
                if any(monomial):
                    i = next(i for i in self._variables if monomial[i])
                    cofactors[i][times(monomial, i, -1)] = coefficient
            batches.append([_Term(i, self._row(cofactor)) for i, cofactor in enumerate(cofactors) if cofactor])
        for i, j in combinations(self._variables, 2):
            block = self._block(degree - i - j - 2)
            batches.append([_Term(i, self._matrices[j, block]), _Term(j, -self._matrices[i, block])])
        return batches

    def _extend(self, degree: int, equations: list[dict[Monomial, int]]) -> None:
        """Choose the basis monomials of this degree, and reduce the other products that reach it."""
        p, known = self._p, len(self._basis)
        blocks = [self._block(degree - i - 1) for i in self._variables]
        products = [[times(m, i) for m in self._basis[block]] for i, block in enumerate(blocks)]
        border = sorted({m for row in products for m in row}, key=lambda m: m[::-1])
        position = {m: k for k, m in enumerate(border)}
        columns = [np.array([position[m] for m in row], dtype=int) for row in products]

        batches = self._relations(degree, equations)
        offsets = np.cumsum([0] + [len(batch[0].rows) for batch in batches])
        top = np.zeros((offsets[-1], len(border)))
        for batch, start, stop in zip(batches, offsets, offsets[1:]):
            for i, rows in batch:
                top[start:stop, columns[i]] += rows[:, blocks[i]]

        # Most relations are redundant. Their top parts tell which, before the costly lower parts are formed.
        useful = np.flatnonzero(top.any(axis=1))
        chosen = useful[sorted(_echelon(top[useful], len(border), p).origins)]
        if list(chosen[: len(equations)]) != list(range(len(equations))):
            raise ArithmeticError(_AT_INFINITY)
        lower = np.zeros((len(chosen), known))
        lower[: len(equations), 0] = [f.get(self._basis[0], 0) for f in equations]
        factors: list[list[tuple[Any, Any]]] = [[] for _ in self._variables]
        cuts = np.searchsorted(chosen, offsets)
        for batch, offset, start, stop in zip(batches, offsets, cuts, cuts[1:]):
            for i, rows in batch if start < stop else ():
                factors[i].append((np.arange(start, stop), rows[chosen[start:stop] - offset, : blocks[i].start]))
        for i, parts in enumerate(factors):
            if parts:
                places, rows = map(np.concatenate, zip(*parts))
                lower[places] += _product(rows, self._matrices[i, : blocks[i].start, :known], p)

        reduced, _, pivots = _echelon(np.hstack([top[chosen], np.eye(len(chosen))]), len(border), p)
        free = sorted(set(range(len(border))) - set(pivots))
        size = known + len(free)
        if size > self.dimension:
            raise ArithmeticError(_AT_INFINITY)
        forms = np.zeros((len(border), size))
        forms[free, range(known, size)] = 1
        forms[pivots, known:] = -reduced[:, free]
        forms[pivots, :known] = -_product(reduced[:, len(border) :], _centred(lower, p), p)

        self._basis += [border[k] for k in free]
        self._starts.append(size)
        unplaced = dict(zip(free, range(known, size)))
        for i, block in enumerate(blocks):
            self._matrices[i, block, :size] = forms[columns[i]]
            pairs = [(k, unplaced.pop(c)) for k, c in enumerate(columns[i].tolist(), block.start) if c in unplaced]
            if pairs:
                self._steps.append((i, [k for k, _ in pairs], [k for _, k in pairs]))

    def _multiplication(self, polynomial: Any) -> Any:
        """Return the matrix whose row `k` is ``polynomial`` times basis monomial `k`."""
        result = np.empty((self.dimension, self.dimension))
        result[0] = self._row(_residues(polynomial))
        for i, earlier, new in self._steps:
            result[new] = _product(result[earlier], self._matrices[i], self._p)
        return result

    def _trace_form(self) -> Any:
        """Return the column of the traces of the basis monomials."""
        # It is the sum over k of column k of the matrix of basis monomial k: apply Horner's rule.
        sums = np.eye(self.dimension)
        for i, earlier, new in reversed(self._steps):
            sums[earlier] = _centred(sums[earlier] + _product(sums[new], self._matrices[i].T, self._p), self._p)
        return sums[:1].T

    def power_trace(self, f: Any, N: int) -> int:
        r"""
        Return the trace of `f^N`.

        EXAMPLES::

            sage: from sage_looppotts.ideals.graded_quotient import GradedQuotient
            sage: a1, a2 = GF(101)['a1, a2'].gens()
            sage: GradedQuotient([a1^2 - a2, a2^2 - 3]).power_trace(a1, 400) == 4 * 3^100 % 101
            True
        """
        p, matrix, power = self._p, self._multiplication(f), np.eye(1, self.dimension)
        # Squaring the matrix pays only while it saves many products with a row.
        while self.dimension // 8 < N:
            if N % 2:
                power = _product(power, matrix, p)
            matrix, N = _product(matrix, matrix, p), N // 2
        for _ in range(N):
            power = _product(power, matrix, p)
        return int(_product(power, self._trace_form(), p)[0, 0]) % p

    def block_power_sums(self, f: Any, g: Any, projectors: Sequence[Sequence[int]]) -> list[list[int]]:
        r"""
        Return the traces of `e, e f, \dots, e f^d` for idempotents `e`, where `d` is the rank of `e`.

        Each `e` is a polynomial in `g`, given in ``projectors`` by its coefficients, lowest first.
        The prime must exceed the dimension.

        EXAMPLES::

            sage: from sage_looppotts.ideals.graded_quotient import GradedQuotient
            sage: a1, a2 = GF(101)['a1, a2'].gens()
            sage: GradedQuotient([a1^2 - 3*a2, a2^2 - 1]).block_power_sums(a1, a2, [[51, 51], [51, 50]])
            [[2, 0, 6], [2, 0, 95]]
        """
        p, form = self._p, self._trace_form()
        matrix, powers = self._multiplication(g), [np.eye(1, self.dimension)]
        while len(powers) < len(projectors[0]):
            powers.append(_product(powers[-1], matrix, p))
        idempotents = _product(np.array(projectors, dtype=float), np.concatenate(powers), p)
        ranks = _product(idempotents, form, p)[:, 0].astype(np.int64) % p

        matrix, forms = self._multiplication(f).T, [form.T]
        for _ in range(min(ranks.max(), self.dimension)):
            forms.append(_product(forms[-1], matrix, p))
        sums = _product(idempotents, np.concatenate(forms).T, p).astype(np.int64) % p
        return [row[: rank + 1].tolist() for row, rank in zip(sums, ranks)]
