r"""
Homomorphisms between two sections, and the socles and radicals that they give.

A map is extended along a filtration of its domain by singular vectors. Its graph stays a submodule if each of them,
paired with its image, is singular modulo the graph so far: a small linear system. It stays a graph if no sum of the
attached pairs has a zero first half. Nothing else has to be checked.
"""

from collections.abc import Iterable
from dataclasses import replace

from ..modular.work import Work
from .sections import Section, Step, stacked
from .subspaces import Sparse, Subspace, combine, kernel

# A linear map: the image of each basis vector, by its pivot, as a vector of the codomain's root.
Columns = dict[int, Sparse]

_LAYER_SHARE = 0.5  # of what is left of the progress bar


class _Graphs:
    """The graphs of ``count`` maps on one submodule, as one span. Their images lie under negative keys."""

    def __init__(self, size: int) -> None:
        self.span, self.count, self.size = Subspace(), 0, size

    def join(self, vector: Sparse, images: Iterable[Sparse]) -> Sparse:
        """Return ``vector`` beside its ``images``."""
        return vector | {~(k * self.size + key): c for k, image in enumerate(images) for key, c in image.items()}

    def split(self, row: Sparse) -> tuple[Sparse, list[Sparse]]:
        """Undo :meth:`join`."""
        images: list[Sparse] = [{} for _ in range(self.count)]
        for key, c in row.items():
            if key < 0:
                images[~key // self.size][~key % self.size] = c
        return {key: c for key, c in row.items() if key >= 0}, images

    def images(self, vector: Sparse) -> list[Sparse]:
        """Return the images of a vector of the submodule."""
        return self.split(self.span.reduce({key: -c for key, c in vector.items()}))[1]

    def recombine(self, combinations: list[Sparse]) -> None:
        """Replace the maps by some ``combinations`` of them."""
        for pivot, relation in self.span.relations.items():
            vector, images = self.split(relation)
            self.span.relations[pivot] = self.join(vector, (combine(c, images.__getitem__) for c in combinations))
        self.count = len(combinations)


def _extend(graphs: _Graphs, source: Section, target: Section, step: Step) -> None:
    """Replace the maps by a basis of all their extensions, and those of zero, to ``step.upper``."""
    kind, one, old = step.kind, source.root.one, graphs.count
    candidates = list(target.candidates(kind))
    # The image of the singular vector has for its defects the images of the vector's defects.
    wanted = [graphs.images(defect) for defect in source.defects(kind, step.vector)]
    equations = [stacked([images[k] for images in wanted]) for k in range(old)]
    solutions = list(kernel([*equations, *(obstruction for _, obstruction in candidates)], one))
    graphs.recombine([{k: -c for k, c in solution.items() if k < old} for solution in solutions])
    if not solutions:
        return

    vectors = [combine(solution, lambda k: {} if k < old else candidates[k - old][0]) for solution in solutions]
    level, degree = kind.lines, kind.polynomial.degree()
    halves = [map(target.lower.reduce, target.root.induced(level, vector, degree)) for vector in vectors]
    firsts = map(source.lower.reduce, source.root.induced(level, step.vector, degree))
    rows = [graphs.join(first, images) for first, *images in zip(firsts, *halves)]
    conflicts = []
    for row in sorted(filter(None, rows), key=max):
        rest = graphs.span.reduce(row)
        if rest and max(rest) < 0:
            conflicts.append(graphs.split(rest)[1])
        else:
            graphs.span.add(rest)
    if conflicts:
        graphs.recombine(list(kernel((stacked(list(images)) for images in zip(*conflicts)), one)))


def homomorphisms(source: Section, target: Section, work: Work) -> list[Columns]:
    """Return a basis of the homomorphisms from ``source`` to ``target``."""
    graphs, rest = _Graphs(len(target.root.places)), source
    for step in source.large_steps:
        if not graphs.count:
            # Every map vanishes on what came before.
            graphs, rest = _Graphs(graphs.size), replace(source, lower=step.lower)
        _extend(graphs, rest, target, step)
        work.advance((len(step.upper) - len(step.lower)) / (len(source.upper) - len(step.lower)))
    if not graphs.count:
        return []
    images = {pivot: graphs.images(rest.lower.reduce(vector)) for pivot, vector in source.basis().items()}
    return [{pivot: found[k] for pivot, found in images.items()} for k in range(graphs.count)]


def socle(section: Section, simples: list[Section], work: Work) -> Subspace:
    """Return ``lower`` and the socle, given a simple module of each type that occurs."""
    found = work.map(lambda simple: homomorphisms(simple, section, Work()), simples, _LAYER_SHARE)
    span = section.lower.copy()
    span.extend(image for maps in found for f in maps for image in f.values())
    return span


def radical(section: Section, simples: list[Section], work: Work) -> Subspace:
    """Return ``lower`` and the intersection of the maximal submodules, given a simple module of each type."""
    found = work.map(lambda simple: homomorphisms(section, simple, Work()), simples, _LAYER_SHARE)
    maps, basis = [f for some in found for f in some], section.basis()
    solutions = kernel((stacked([f[pivot] for f in maps]) for pivot in basis), section.root.one)
    span, vectors = section.lower.copy(), list(basis.values())
    span.extend(combine(solution, vectors.__getitem__) for solution in solutions)
    return span
