"""
Exact linear algebra on sparse vectors, over any field.

A vector is a dictionary from keys, which must be ordered, to non-zero scalars.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sage.data_structures.blas_dict import iaxpy, scal

Sparse = dict[Any, Any]

_LONG = 24


def _add_multiple(scalar: Any, vector: Sparse, total: Sparse) -> None:
    # Sage's loop is faster, but first compares the scalar with Python's 1 and -1, which is slow in a number field.
    if len(vector) > _LONG:
        iaxpy(scalar, vector, total)
        return
    for key, coefficient in vector.items():
        value = total[key] + scalar * coefficient if key in total else scalar * coefficient
        if value:
            total[key] = value
        else:
            total.pop(key, None)


def combine(vector: Sparse, column: Callable[[Any], Sparse]) -> Sparse:
    r"""
    Return the image of ``vector`` under the linear map that takes each key to its ``column``.

    EXAMPLES::

        sage: from sage_looppotts.algebra.subspaces import combine
        sage: combine({1: 2, 2: -1}, lambda k: {0: k, k: 1})
        {1: 2, 2: -1}
    """
    image: Sparse = {}
    for key, coefficient in vector.items():
        _add_multiple(coefficient, column(key), image)
    return image


class Subspace:
    r"""
    A subspace in reduced echelon form.

    Modulo the subspace, each key of ``relations``, a *pivot*, equals a combination of smaller keys that are no pivots.

    EXAMPLES::

        sage: from sage_looppotts.algebra.subspaces import Subspace
        sage: span = Subspace([{0: QQ(1), 2: QQ(2)}])
        sage: span.relations, span.reduce({1: 1, 2: 4})
        ({2: {0: -1/2}}, {0: -2, 1: 1})
    """

    def __init__(self, vectors: Iterable[Sparse] = ()) -> None:
        self.relations: dict[Any, Sparse] = {}
        self.extend(vectors)

    def __len__(self) -> int:
        return len(self.relations)

    def copy(self) -> "Subspace":
        """Return a span that can grow without changing this one."""
        other = Subspace()
        other.relations = {pivot: dict(relation) for pivot, relation in self.relations.items()}
        return other

    def reduce(self, vector: Sparse) -> Sparse:
        """Return the vector without pivots that equals ``vector`` modulo the subspace."""
        relations = self.relations
        rest = {key: c for key, c in vector.items() if key not in relations}
        for key, coefficient in vector.items():
            if key in relations:
                _add_multiple(coefficient, relations[key], rest)
        return rest

    def add(self, vector: Sparse) -> bool:
        """Add ``vector``, and return whether the subspace has grown."""
        rest = self.reduce(vector)
        if not rest:
            return False
        pivot = max(rest)
        relation = scal(-~rest.pop(pivot), rest)
        for other in self.relations.values():
            if pivot in other:
                _add_multiple(other.pop(pivot), relation, other)
        self.relations[pivot] = relation
        return True

    def extend(self, vectors: Iterable[Sparse]) -> None:
        """Add the ``vectors``. Taken by rising last key, they change few of the relations that are there."""
        for vector in sorted(filter(None, vectors), key=max):
            self.add(vector)

    def basis(self, one: Any) -> list[Sparse]:
        """Return the echelon basis, given the field's 1."""
        return [{pivot: one, **scal(-one, self.relations[pivot])} for pivot in sorted(self.relations)]


def kernel(vectors: Iterable[Sparse], one: Any) -> Iterator[Sparse]:
    r"""
    Yield a basis of the combinations of ``vectors`` that vanish, each as soon as its last vector has been read.

    EXAMPLES::

        sage: from sage_looppotts.algebra.subspaces import kernel
        sage: list(kernel([{'a': QQ(1)}, {'b': QQ(1)}, {'a': QQ(2)}], QQ(1)))
        [{0: -2, 2: 1}]
    """
    # Each vector carries its own number along, under a small key that is never a pivot.
    span = Subspace()
    for place, vector in enumerate(vectors):
        rest = span.reduce({(0, place): one, **{(1, key): c for key, c in vector.items()}})
        if max(rest)[0]:
            span.add(rest)
        else:
            yield {key: c for (_, key), c in rest.items()}
