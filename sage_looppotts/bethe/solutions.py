"""The solved form of a Q-system, in whichever coordinates were cheapest."""

from dataclasses import dataclass
from typing import Any

from sage.all import vector

from ..ideals.fields import Map
from ..ideals.finite_algebra import FiniteAlgebra, Relations
from ..ideals.monomials import terms


@dataclass(frozen=True)
class Solutions:
    r"""
    The ring of functions on the solutions, with the coefficients of `Q` and `\tau` in it, highest first.

    Those of `Q` are given up to a common unit.

    EXAMPLES::

        sage: from sage_looppotts import XXXQSystem
        sage: solutions = XXXQSystem(4, 2)._solutions
        sage: solutions.Q, len(solutions.algebra.basis)
        ([1, a1, a2], 2)
    """

    algebra: FiniteAlgebra
    Q: list[Any]
    tau: list[Any]

    def mapped(self, field: Any, inclusion: Map) -> "Solutions":
        """Return the same solutions over a larger field."""
        algebra = self.algebra.mapped(field, inclusion)
        Q, tau = (
            [algebra.ring({m: inclusion(c) for m, c in terms(f).items()}) for f in polynomials]
            for polynomials in (self.Q, self.tau)
        )
        return Solutions(algebra, Q, tau)

    def where(self, idempotent: Any) -> "Solutions":
        """Return the solutions on which an idempotent, given as a column, is 1."""
        relations = Relations(self.algebra.ring, self.algebra.matrices, idempotent)
        return Solutions(relations.algebra(), self.Q, self.tau)

    def powers(self, polynomial: Any, count: int) -> list[Any]:
        """Return the columns of the first ``count`` powers of a polynomial."""
        multiplication, columns = self.algebra.matrix(polynomial), [self.algebra.one]
        while len(columns) < count:
            columns.append(multiplication * columns[-1])
        return columns


def projection(powers: list[Any], eigenvalue: Any, inclusion: Map) -> Any:
    r"""
    Return the idempotent on which `U` has this eigenvalue, from the columns of `1, U, \dots, U^{L-1}`.

    `U^L` must be ``eigenvalue^L``. The columns are taken to the eigenvalue's field by ``inclusion``.

    EXAMPLES::

        sage: from sage_looppotts.bethe.solutions import projection
        sage: projection([vector([1, 0]), vector([0, 1])], QQ(-1), QQ)
        (1/2, -1/2)
    """
    field = eigenvalue.parent()
    columns = [vector(field, [inclusion(entry) for entry in power]) for power in powers]
    return sum(column * ~(len(powers) * eigenvalue**k) for k, column in enumerate(columns))
