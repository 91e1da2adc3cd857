"""The Jordan cells of a dense matrix, from the ranks of polynomials in it."""

from collections.abc import Iterator
from functools import cached_property
from math import isqrt
from typing import Any

from sage.all import QQ, ZZ, Partition, identity_matrix, matrix
from sage.rings.number_field.number_field import NumberField_absolute, NumberField_cyclotomic

from .._parameters import split
from .classification import irreducible_factors


class SquareMatrix:
    r"""
    A matrix over a field. Over a number field its powers are taken as larger rational matrices, which are far faster.

    EXAMPLES::

        sage: from sage_looppotts.algebra.dense_cells import SquareMatrix
        sage: a = QuadraticField(2).gen()
        sage: list(SquareMatrix(matrix([[a, 1, 0], [0, a, 0], [0, 0, a]])).cells())
        [(x - a, [2, 1])]
    """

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

    def _powers_up_to(self, exponent: int) -> list:
        while len(self._powers) <= exponent:
            self._powers.append(self._powers[-1] * self._powers[1])
        return self._powers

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
        powers = self._powers_up_to(min(isqrt(len(coefficients)) + 1, len(coefficients) - 1))
        step = len(powers) if len(coefficients) <= len(powers) else len(powers) - 1
        runs = (zip(coefficients[k : k + step], powers) for k in range(0, len(coefficients), step))
        *parts, value = (sum((c * power for c, power in run if c), powers[0].parent().zero()) for run in runs)
        for part in reversed(parts):
            value = value * powers[step] + part
        return value

    def _power_sums(self) -> list:
        """Return the traces of the powers, from the zeroth to at least the size, over a number field."""
        size, step = self._entries.nrows(), isqrt(self._entries.nrows()) + 1
        small, large = self._powers_up_to(step), [self._powers[0]]
        while len(large) * step <= size:
            large.append(large[-1] * small[step])
        # Coordinate j of a trace is the trace of block j in the first row of blocks.
        left = matrix([power[:size].list() for power in small[:step]])
        rights = (matrix([P[:, j * size : (j + 1) * size].T.list() for P in large]) for j in range(self._degree))
        return [self._field(list(trace)) for trace in zip(*((right * left.T).list() for right in rights))]

    def _characteristic_polynomial(self) -> Any:
        if split(self._field).names:
            return self._entries.charpoly(algorithm="df")  # division makes rational functions swell
        if not self._is_expanded or isinstance(self._field, NumberField_cyclotomic):
            return self._entries.charpoly()
        # Over other number fields Sage's own takes ten times as long as Newton's identities.
        sums, coefficients = self._power_sums(), [self._field.one()]
        for k in range(1, self._entries.nrows() + 1):
            coefficients.append(-self._field.sum(c * sums[k - i] for i, c in enumerate(coefficients)) / k)
        return self._field["x"](coefficients[::-1])

    def cells(self) -> Iterator[tuple[Any, list]]:
        """Yield each irreducible factor of the characteristic polynomial, with the sizes of its cells."""
        if not self._entries.nrows():
            return
        for factor, multiplicity in irreducible_factors(self._characteristic_polynomial()):
            # Entry k counts the cells that are larger than k.
            counts: list[int] = []
            value = nilpotent = self._evaluate(factor) if multiplicity > 1 else self._entries
            while (rest := multiplicity - sum(counts)) > 1 and counts[-1:] != [1]:
                value = value * nilpotent if counts else value
                counts.append((value.nrows() - value.rank()) // (self._degree * factor.degree()) - sum(counts))
            yield factor, list(map(ZZ, Partition(counts + [1] * rest).conjugate()))
