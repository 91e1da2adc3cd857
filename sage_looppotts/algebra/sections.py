r"""
The one form in which the structure of a module is computed.

Every module is a *section* ``upper / lower`` of a standard or spin module, its *root*. Diagrams between different
numbers of sites act on the root's states, so that the root exists at every *level* `d \le L`, on `d` sites.

A vector of level `d` is *singular* if, modulo ``lower``, every cap kills it and so does a polynomial in its shift. It
is then the image of the generator of a standard module with `d` through-lines, and attaching it to the through-lines
of all link states spans that image. Those vectors are sparse, and exact elimination on them is cheap in any field.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ..modular.work import Work
from .classification import SimpleType, monic_gcd
from .link_words import link_words
from .subspaces import Sparse, Subspace, combine, kernel
from .tangles import Tangle, generator, shift


class Root:
    """
    A standard or spin module over a field, at all levels.

    A vector of some level has words for keys. A vector of the module itself has their places in its basis.
    """

    def __init__(self, module: Any) -> None:
        self.module, self.L, self.one = module, module._L, module.base_ring().one()
        self.places = module._indices._positions()
        self._eigenvectors: dict[SimpleType, list[Sparse]] = {}

    def apply(self, tangle: Tangle, vector: Sparse) -> Sparse:
        """Return the image of a vector of the level ``len(tangle.bottom)``."""
        return combine(vector, lambda word: {image: c for image, c in self.module._apply(tangle, word) if c})

    def turns(self, level: int, vector: Sparse) -> Iterator[Sparse]:
        """Yield ``vector`` and its images under the powers of the shift; at level 0, of a non-contractible loop."""
        while True:
            yield vector
            vector = self.apply(shift(level, 1) if level else Tangle("", "", 0, 1), vector)

    def cap(self, level: int, i: int, vector: Sparse) -> Sparse:
        """Return the vector of two sites less in which the sites ``i`` and ``i + 1`` are joined."""
        return self.apply(Tangle("|" * (level - 2), generator(level, i).bottom), vector)

    def attach(self, link_state: str, vector: Sparse) -> Sparse:
        """Return the vector of the module that has ``vector`` on the through-lines of ``link_state``."""
        image = self.apply(Tangle(link_state, "|" * link_state.count("|")), vector)
        return {self.places[word]: c for word, c in image.items()}

    def cups(self, level: int, vector: Sparse) -> Sparse:
        """Return ``vector`` attached to one link state. That lies in a submodule only if it does for all."""
        return self.attach("|" * level + "()" * ((self.L - level) // 2), vector)

    def induced(self, level: int, vector: Sparse, count: int) -> Iterator[Sparse]:
        """Yield the first ``count`` turns of ``vector``, attached to each link state."""
        states = link_words(self.L, level)
        for _, turned in zip(range(count), self.turns(level, vector)):
            yield from (self.attach(state, turned) for state in states)

    def eigenvectors(self, kind: SimpleType) -> list[Sparse]:
        """Return a basis of the vectors of a level that a power of the type's polynomial in the shift kills."""
        if kind not in self._eigenvectors:
            self._eigenvectors[kind] = list(self._orbit_eigenvectors(*kind))
        return self._eigenvectors[kind]

    def _orbit_eigenvectors(self, level: int, polynomial: Any) -> Iterator[Sparse]:
        x = polynomial.parent().gen()
        seen: set[str] = set()
        for first in self.module._level_words(level):
            if first in seen:
                continue
            turns = self.turns(level, {first: self.one})
            orbit = [next(turns)]
            while (last := next(turns)) and first not in last:
                orbit.append(last)
            seen.update(word for vector in orbit for word in vector)
            # The orbit spans the polynomials in the shift, modulo this one.
            cofactor = x ** len(orbit) - last.get(first, 0)
            while (common := monic_gcd(polynomial, cofactor)).degree():
                cofactor //= common
            for k in range(len(orbit) - cofactor.degree()):
                yield combine((cofactor * x**k).dict(), orbit.__getitem__)


class Step(NamedTuple):
    """A singular ``vector`` of a type, modulo the span ``lower``, which it extends to the span ``upper``."""

    kind: SimpleType
    vector: Sparse
    lower: Subspace
    upper: Subspace


@dataclass(frozen=True, eq=False)
class Section:
    """The module ``upper / lower``, and the types that may occur in it, by rising through-lines."""

    root: Root
    types: list[SimpleType]
    lower: Subspace
    upper: Subspace

    def dimension(self) -> int:
        """Return the dimension."""
        return len(self.upper) - len(self.lower)

    def basis(self) -> dict[int, Sparse]:
        """Return the echelon basis of ``upper`` modulo ``lower``, by pivot. It is the basis of the module."""
        return {max(b): b for b in self.upper.basis(self.root.one) if max(b) not in self.lower.relations}

    def defects(self, kind: SimpleType, vector: Sparse) -> list[Sparse]:
        """Return vectors, reduced modulo ``lower``, that vanish if and only if ``vector`` is singular."""
        root, (level, polynomial) = self.root, kind
        turns = [turned for _, turned in zip(range(polynomial.degree() + 1), root.turns(level, vector))]
        vectors = [root.cups(level, combine(polynomial.dict(), turns.__getitem__))]
        if level > 1:
            vectors += [root.cups(level - 2, root.cap(level, 1, turned)) for turned in turns[:-1]]
        return list(map(self.lower.reduce, vectors))

    def candidates(self, kind: SimpleType) -> Iterator[tuple[Sparse, Sparse]]:
        """
        Yield vectors that span, modulo ``lower``, all that can be singular of a type.

        Each comes with its obstruction, which is linear in it, and zero if it is singular and lies in ``upper``.
        """
        seen = Subspace()
        for vector in self.root.eigenvectors(kind):
            image = self.lower.reduce(self.root.cups(kind.lines, vector))
            if seen.add(image):
                yield vector, stacked([*self.defects(kind, vector), self.upper.reduce(image)])

    def singular_vector(self, kind: SimpleType) -> Sparse | None:
        """Return a singular vector of a type that does not lie in ``lower``, if there is one."""
        vectors: list[Sparse] = []

        def obstructions() -> Iterator[Sparse]:
            for vector, obstruction in self.candidates(kind):
                vectors.append(vector)
                yield obstruction

        solution = next(kernel(obstructions(), self.root.one), None)
        return solution and combine(solution, vectors.__getitem__)

    def steps(self, types: list[SimpleType]) -> Iterator[Step]:
        """Yield steps up from ``lower``, each by the first of the ``types`` with a singular vector, while one has."""
        rest = self
        while rest.dimension():
            found = next(((kind, vector) for kind in types if (vector := rest.singular_vector(kind))), None)
            if found is None:
                return
            kind, vector = found
            if len(types) == 1 and kind.lines == self.root.module._fewest_lines():
                span = self.upper  # the root has this factor once, and no other
            else:
                span = rest.lower.copy()
                span.extend(self.root.induced(kind.lines, vector, kind.polynomial.degree()))
            yield Step(kind, vector, rest.lower, span)
            rest = replace(rest, lower=span)

    def _filtration(self, types: list[SimpleType]) -> Iterator[Step]:
        """Yield steps that reach ``upper``, as they do if the ``types`` hold all that occur."""
        reached = self.lower
        for step in self.steps(types):
            reached = step.upper
            yield step
        assert len(reached) == len(self.upper), "a composition factor has a type that the centre forbids"

    def simple_steps(self) -> Iterator[Step]:
        """
        Yield a composition series, from the bottom.

        A singular vector with the most through-lines generates a simple module: any proper submodule would have only
        factors with more through-lines, and so hold a singular vector with more.
        """
        return self._filtration(self.types[::-1])

    @cached_property
    def large_steps(self) -> list[Step]:
        """A filtration by quotients of standard modules, in few steps."""
        return list(self._filtration(self.types))

    def generated(self, vectors: list[Sparse], work: Work) -> Subspace:
        """Return ``lower`` and the submodule that the ``vectors`` generate."""
        root, span, words = self.root, self.lower.copy(), list(self.root.places)
        for vector in vectors:
            while span.reduce(vector):
                # Capping for as long as something is left modulo the span leads to a vector that all caps kill.
                level, small = root.L, {words[place]: c for place, c in vector.items()}
                while capped := self._capped(span, level, small):
                    level, small = level - 2, capped
                turns = Subspace()
                for turned in root.turns(level, small):
                    if not turns.add(span.reduce(root.cups(level, turned))):
                        break
                span.extend(root.induced(level, small, len(turns)))
                work.advance(0.5)
        return span

    def _capped(self, span: Subspace, level: int, vector: Sparse) -> Sparse | None:
        images = (self.root.cap(level, i, vector) for i in range(level if level > 1 else 0))
        return next((image for image in images if span.reduce(self.root.cups(level - 2, image))), None)


def stacked(vectors: list[Sparse]) -> Sparse:
    """Return the ``vectors`` as one, of a direct sum."""
    return {(part, key): c for part, vector in enumerate(vectors) for key, c in vector.items()}
