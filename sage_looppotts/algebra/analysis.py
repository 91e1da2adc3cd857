"""From a module to the section in which its structure is computed, and back."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..modular.work import Work
from .classification import SimpleType, possible_types
from .intertwiners import radical, socle
from .scalars import Descent, descent
from .sections import Root, Section, Step
from .sizes import require_memory
from .subspaces import Sparse, Subspace, combine


class Analysis:
    """
    A module over a field, as a ``section`` over a subfield that is quick to compute in.

    That subfield also holds the scalars of the ``others``, which are modules, and the ``scalars``. Unless
    ``is_factored``, a type may stand for several simple modules, and only ``form_radical`` can be had.
    """

    def __init__(self, module: Any, others: Iterable = (), scalars: Iterable = (), is_factored: bool = True) -> None:
        self.module = module
        types = [(lines, list(f)) for lines, f in possible_types(module._root()._standard(), is_factored)]
        if len(types) > 1:
            root = module._root()
            size = root._echelon_bytes * root.dimension() ** 2
            require_memory(size, "the structure of this module", "take fewer sites or more through-lines")
        self.descent: Descent = descent(
            module.base_ring(),
            lambda: [
                *scalars,
                *(c for _, f in types for c in f),
                *(c for M in (module, *others) for c in M._scalars()),
            ],
        )
        polynomials = self.descent.field["x"]
        self._types = [SimpleType(lines, polynomials(list(map(self.descent.down, f)))) for lines, f in types]
        self.section = self.section_of(module)
        self._words = list(self.section.root.places)
        self._steps: list[Step] | None = None
        self._socles, self._radicals = [self.section.lower], [self.section.upper]

    def section_of(self, module: Any) -> Section:
        """Return the section of the module or of one of the others."""
        small = module if self.descent.field is module.base_ring() else module._mapped(self.descent.down)
        root = Root(small._root())

        def placed(column: Sparse) -> Sparse:
            return {root.places[word]: c for word, c in column.items() if c}

        lower = Subspace(map(placed, small._root_relations()))
        upper = lower.copy()
        upper.extend(placed(small._to_root({word: root.one})) for word in small._indices._positions())
        return Section(root, self._types, lower, upper)

    def vectors(self, elements: list) -> list[Sparse]:
        """Return elements of the module, whose coefficients were among the scalars, as vectors of the root."""
        basis, places, down = self.section.basis(), self.section.root.places, self.descent.down
        return [combine({places[str(key)]: down(c) for key, c in x}, basis.__getitem__) for x in elements]

    def column(self, vector: Sparse, module: Any) -> Sparse:
        """Return the coordinates in ``module`` of a vector of its root that is reduced modulo its ``lower``."""
        words, kept, up = module._root()._words(), module._indices._positions(), self.descent.up
        return {words[place]: up(c) for place, c in vector.items() if words[place] in kept}

    def submodule(self, span: Subspace, module: Any = None) -> Any:
        """Return a span that holds ``lower`` as a submodule of the module, or of a submodule of it."""
        module = self.module if module is None else module
        return module._submodule(self.relations(span, module))

    def relations(self, span: Subspace, module: Any) -> dict[str, Sparse]:
        """Return the relations that hold in ``module`` modulo a span that holds ``lower``."""
        pivots = (pivot for pivot in sorted(span.relations) if pivot not in self.section.lower.relations)
        return {self._words[pivot]: self.column(span.relations[pivot], module) for pivot in pivots}

    def series(self, spans: list[Subspace]) -> tuple:
        """Return the ``spans`` as submodules, with the module itself for ``upper``."""
        return tuple(self.module if len(s) == len(self.section.upper) else self.submodule(s) for s in spans)

    def type_of(self, step: Step) -> SimpleType:
        """Return the type of a step, over the module's field."""
        lines, polynomial = step.kind
        return SimpleType(lines, self.module.base_ring()["x"](list(map(self.descent.up, polynomial))))

    def form_radical(self, work: Work) -> Subspace:
        """Return the radical of a standard module's form: its largest submodule whose factors all have more lines."""
        section, span = self.section, self.section.lower
        for step in section.steps([kind for kind in section.types if kind.lines > self.module._fewest_lines()]):
            span = step.upper
            work.advance(0.5)
        return span

    def steps(self, work: Work) -> list[Step]:
        """Return a composition series, from the bottom."""
        if self._steps is None:
            steps, top = [], len(self.section.upper)
            for step in self.section.simple_steps():
                work.advance((len(step.upper) - len(step.lower)) / (top - len(step.lower)))
                steps.append(step)
            self._steps = steps
        return self._steps

    def _simples(self, work: Work) -> list[Section]:
        """Return a simple module of each type that occurs. That counts as the first part of the work."""
        work.stage(0.25)
        steps = {step.kind: step for step in reversed(self.steps(work))}
        work.stage(1)
        return [replace(self.section, types=[kind], lower=s.lower, upper=s.upper) for kind, s in steps.items()]

    def socle_series(self, work: Work, length: int | None = None) -> list[Subspace]:
        """Return the socle series, from ``lower`` up; or at least ``length`` terms of it."""
        spans, simples, section = self._socles, self._simples(work), self.section
        while len(spans[-1]) < len(section.upper) and (length is None or len(spans) < length):
            is_simple = len(self.steps(work)) == 1
            spans.append(section.upper if is_simple else socle(replace(section, lower=spans[-1]), simples, work))
        return spans

    def radical_series(self, work: Work) -> list[Subspace]:
        """Return the radical series, from ``upper`` down."""
        spans, simples, section = self._radicals, self._simples(work), self.section
        while len(spans[-1]) > len(section.lower):
            is_simple = len(self.steps(work)) == 1
            spans.append(section.lower if is_simple else radical(replace(section, upper=spans[-1]), simples, work))
        return spans
