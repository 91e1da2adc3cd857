"""The link-state route: the transfer matrix as a product of Temperley-Lieb operators `a + b e`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from ..algebra.link_words import close_arcs, join, rotate
from ..kernel.lanes import Operation, poll
from ..modular.job import Cover
from .circuit import Circuit, CircuitRoute
from .point import ONE, Monomial, Weight
from .spaces import Module

_X: Monomial = (0, 0, 1, 0)


def _polled(items: Iterable[Any]) -> Iterator[Any]:
    """Yield the items, unless the work is cancelled on the way."""
    for count, item in enumerate(items):
        if count % 4096 == 0:
            poll()
        yield item


def _seam_ends(word: str) -> list[int]:
    """Return the sites at which the arcs over the seam end."""
    closing, opening = [], []
    for site, symbol in enumerate(word):
        if symbol == "(":
            opening.append(site)
        elif symbol == ")":
            opening.pop() if opening else closing.append(site)
    return closing + opening


class _Sweep:
    """A vector of link states on its way through a row: each state has a slot, and each step adds stages."""

    def __init__(self, module: Module) -> None:
        self.module = module
        openings = _polled(combinations(range(module.sites), module.arcs))
        words: Iterable[str] = (close_arcs(module.sites, each)[0] for each in openings)
        if module.part == "quotient":
            words = (word for word in words if not _seam_ends(word))
        elif module.part != "whole":
            words = (word for word in words if len(_seam_ends(word)) // 2 % 2 == (module.part == "odd"))
        if module.row == "chromatic":
            words = (word for word in words if not self.joins_neighbours(word, module.sites))
        self.basis = {word: slot for slot, word in enumerate(words)}
        self.slots, self.slot_count = dict(self.basis), len(self.basis)
        self.stages: list[tuple[Operation, Any, Any, Weight]] = []

    def normal(self, word: str) -> str:
        """Return the state's name. In the quotient, an arc over the seam is the same as one that stays inside."""
        if self.module.part != "quotient":
            return word
        ends = set(_seam_ends(word))
        return "".join({"(": ")", ")": "("}[symbol] if i in ends else symbol for i, symbol in enumerate(word))

    def joins_neighbours(self, word: str, last: int) -> bool:
        """Return whether the state lies in the image of some `e_{2i}` with `2i \\le last`."""
        if any(word[i - 1 : i + 1] == "()" for i in range(2, last + 1, 2)):
            return True
        image = join(word, last) if last == len(word) else None
        return image is not None and self.normal(image[0]) == word

    def _images(self, i: int, x: int, rename: Callable[[str], str]) -> list[tuple[str, str, Weight]]:
        """Return ``(state, image, weight)`` for the action of `x^x e_i`, where it is not 0."""
        images: list[tuple[str, str, Weight]] = []
        for word in _polled(self.slots):
            image = join(word, i)
            if image and not (image[2] and self.module.loops == "0"):
                images.append((word, self.normal(rename(image[0])), ((image[1], image[2], x, image[3]),)))
        return images

    def _stage(self, operation: Operation, pairs: Iterable[tuple[int, int, Weight]]) -> None:
        by_weight = defaultdict(list)
        for a, b, weight in pairs:
            by_weight[weight].append((a, b))
        for weight, group in by_weight.items():
            targets, sources = zip(*group)
            self.stages.append((operation, targets, sources, weight))

    def _each(self, operation: Operation, slots: Iterable[int], weight: Weight = (ONE,)) -> None:
        slots = list(slots)
        self.stages.append((operation, slots, slots, weight))

    def _new_slots(self, words: Iterable[str]) -> dict[str, int]:
        new = {word: slot for slot, word in enumerate(dict.fromkeys(words), self.slot_count)}
        self.slot_count += len(new)
        self._each(Operation.ZERO, new.values())
        return new

    def vertex(self, i: int, a: Monomial, b: Monomial) -> None:
        """Apply `a + b e_i` in place: `e_i` keeps the states in its image, and adds the others to them."""
        images, slots = self._images(i, b[2], str), self.slots
        targets = dict.fromkeys(image for _, image, _ in images)
        diagonal = {word: weight for word, image, weight in images if word == image}
        others = [slot for word, slot in slots.items() if word not in targets]
        kept = (word for word in targets if word in slots)
        self._stage(Operation.SCALE, ((slots[w], slots[w], (a, *diagonal.get(w, ()))) for w in kept))
        slots |= self._new_slots(word for word in targets if word not in slots)
        self._stage(Operation.ADD_SCALED, ((slots[t], slots[s], weight) for s, t, weight in images if s != t))
        self._each(Operation.COPY, map(slots.__getitem__, targets))
        if a != ONE:
            self._each(Operation.SCALE, others, (a,))

    def row(self, vertices: Iterable[tuple[Monomial, Monomial]]) -> None:
        """Open a horizontal line on two new sites, take one end through the vertices, and close it over the seam."""
        self.slots = {f"(){word}": slot for word, slot in self.slots.items()}
        for i, (a, b) in enumerate(vertices, 2):
            self.vertex(i, a, b)
        images = self._images(self.module.sites + 2, 0, lambda word: word[1:-1])
        old, self.slots = self.slots, self._new_slots(image for _, image, _ in images)
        self._stage(Operation.ADD_SCALED, ((self.slots[t], old[s], weight) for s, t, weight in images))
        self._each(Operation.COPY, self.slots.values())

    def axial_row(self) -> None:
        """
        Apply the horizontal edges `1 + x e_{2i}`, and each vertical edge `x + e_{2i-1}` as soon as it can be.

        At `v = -1`, a horizontal edge kills the states with an arc there, so they are dropped once no later
        vertex of this row can undo that arc.
        """
        W = self.module.sites
        self.vertex(W, ONE, _X)
        for i in range(2, W + 1, 2):
            if i < W:
                self.vertex(i, ONE, _X)
            self.vertex(i - 1, _X, ONE)
            if self.module.row == "chromatic":
                last = W if i == W else i - 2
                self.slots = {w: slot for w, slot in self.slots.items() if not self.joins_neighbours(w, last)}

    def translation(self, word: str) -> tuple[int, int]:
        """Return the index and the winding of the state's translate."""
        winding = 0
        for _ in range(self.module.sites // self.module.period):
            word, more = rotate(word)
            winding += more
        return self.basis[self.normal(word)], winding

    def circuit(self) -> Circuit:
        """Return the circuit of the steps so far."""
        moves = [self.translation(word) for word in _polled(self.basis)]
        circuit = Circuit(self.module, self.slot_count, [s for s, _ in moves], [w for _, w in moves])
        for stage in self.stages:
            circuit.add(*stage)
        # A state is in its own slot or in a new one, so these copies do not overwrite each other's sources.
        unreached = [slot for word, slot in self.basis.items() if word not in self.slots]
        circuit.add(Operation.ZERO, unreached, unreached)
        circuit.add(Operation.COPY, [self.basis[word] for word in self.slots], list(self.slots.values()))
        circuit.program.seal()
        return circuit


@dataclass(frozen=True)
class LinkRoute(CircuitRoute):
    """The paper's first route, which also serves the random-cluster model."""

    takes_quotient = True

    def cover(self, variable: str, is_twist: bool) -> Cover:
        return Cover.PLAIN

    def size(self, module: Module) -> tuple[float, float, float]:
        wider = replace(module, sites=module.sites + 2).dimension
        slots, passes = {
            "isotropic": (wider, 1.2),
            "tilted": (2 * wider, 0.9),
            "axial": (module.dimension, 1.5),
            "chromatic": (2 * wider, 1),
        }[module.row]
        pairs = passes * module.sites * slots
        return (pairs, slots, 60 * pairs + 500 * slots + 250 * replace(module, part="whole", row="axial").dimension)

    def build(self, module: Module) -> Circuit:
        sweep, half = _Sweep(module), module.sites // 2
        if module.row == "isotropic":
            sweep.row([(ONE, ONE)] * module.sites)
        elif module.row == "tilted":
            sweep.row([(_X, ONE), (ONE, _X)] * half)
            sweep.row([(ONE, _X), (_X, ONE)] * half)
        else:
            sweep.axial_row()
        return sweep.circuit()
