"""From a module to the section in which its structure is computed, and back."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from .classification import SimpleType, possible_types
from .intertwiners import radical, socle
from .scalars import Descent, descent
from .sections import Root, Section, Step
from .spans import Span, Sparse, combine


class Analysis:
    """
    A module over a field, as a ``section`` over a subfield that is quick to compute in.

    That subfield also holds the scalars of the ``others``, which are modules, and the ``scalars``.
    """

    def __init__(self, module: Any, others: Iterable = (), scalars: Iterable = ()) -> None:
        self.module = module
        types = [(lines, list(f)) for lines, f in possible_types(module._root()._standard())]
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

    def section_of(self, module: Any) -> Section:
        """Return the section of the module or of one of the others."""
        small = module if self.descent.field is module.base_ring() else module._mapped(self.descent.down)
        root = Root(small._root())

        def placed(column: Sparse) -> Sparse:
            return {root.places[word]: c for word, c in column.items() if c}

        lower = Span(map(placed, small._root_relations()))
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

    def submodule(self, span: Span, module: Any = None) -> Any:
        """Return a span that holds ``lower`` as a submodule of the module, or of a submodule of it."""
        module = self.module if module is None else module
        pivots = (pivot for pivot in sorted(span.relations) if pivot not in self.section.lower.relations)
        return module._submodule({self._words[pivot]: self.column(span.relations[pivot], module) for pivot in pivots})

    def series(self, spans: list[Span]) -> tuple:
        """Return the ``spans`` as submodules, with the module itself for ``upper``."""
        return tuple(self.module if len(s) == len(self.section.upper) else self.submodule(s) for s in spans)

    def polynomial(self, kind: SimpleType) -> Any:
        """Return the polynomial of a type, over the module's field."""
        return self.module.base_ring()["x"](list(map(self.descent.up, kind.polynomial)))

    @cached_property
    def steps(self) -> list[Step]:
        """A composition series, from the bottom."""
        return list(self.section.simple_steps())

    @cached_property
    def _simples(self) -> list[Section]:
        steps = {step.kind: step for step in reversed(self.steps)}
        return [replace(self.section, types=[kind], lower=s.lower, upper=s.upper) for kind, s in steps.items()]

    def socle_above(self, span: Span) -> Span:
        """Return the term of the socle series that follows ``span``."""
        return self.section.upper if len(self.steps) < 2 else socle(replace(self.section, lower=span), self._simples)

    def radical_of(self, span: Span) -> Span:
        """Return the term of the radical series that follows ``span``."""
        if len(self.steps) < 2:
            return self.section.lower
        return radical(replace(self.section, upper=span), self._simples)

    @cached_property
    def socle_series(self) -> list[Span]:
        """The socle series, from ``lower`` up."""
        spans = [self.section.lower]
        while len(spans[-1]) < len(self.section.upper):
            spans.append(self.socle_above(spans[-1]))
        return spans

    @cached_property
    def radical_series(self) -> list[Span]:
        """The radical series, from ``upper`` down."""
        spans = [self.section.upper]
        while len(spans[-1]) > len(self.section.lower):
            spans.append(self.radical_of(spans[-1]))
        return spans
