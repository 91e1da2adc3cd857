"""The sets of affine diagrams that index the bases of the algebras."""

from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate, count, product
from typing import Any

from sage.all import (
    ZZ,
    FiniteEnumeratedSets,
    Graphics,
    InfiniteEnumeratedSets,
    Parent,
    UniqueRepresentation,
    choice,
    infinity,
    randrange,
)
from sage.structure.element import Element
from sage.structure.richcmp import richcmp

from .._checks import integer
from .display import SageOnly, diagram_latex
from .drawing import ascii_picture, plot_terms
from .sizes import MOST_LISTED, require_memory, roughly
from .states import LinkStates
from .tangles import Tangle


class AffineDiagram(SageOnly, Element):
    r"""
    An affine diagram. It prints as its top and bottom link states, then its winding or its loops, if any.

    EXAMPLES::

        sage: from sage_looppotts.algebra.diagrams import AffineDiagrams
        sage: diagram = AffineDiagrams(4)(('()()', ')(()', 0, 1)); diagram
        ()() / )((), loops=1
        sage: ascii_art(diagram)
        : o o o o :
        : '-' '-' :
        :---------:
        :-. .-----:
        : | | .-. :
        : o o o o :
    """

    def __init__(self, parent: "AffineDiagrams", tangle: Tangle) -> None:
        super().__init__(parent)
        self._data = tangle

    def __reduce__(self) -> tuple:
        return self.parent(), (tuple(self._data),)

    def __hash__(self) -> int:
        return hash(self._data)

    def _richcmp_(self, other: "AffineDiagram", op: int) -> bool:
        return richcmp(self._data, other._data, op)

    def _tangle(self) -> Tangle:
        return self._data

    def _repr_(self) -> str:
        top, bottom, winding, loops = self._data
        between = f", winding={ZZ(winding)}" if winding else f", loops={ZZ(loops)}" if loops else ""
        return f"{top} / {bottom}{between}"

    def _ascii_art_(self) -> Any:
        return ascii_picture(self._data)

    def _latex_(self) -> str:
        return diagram_latex(self._data)

    def plot(self, **options: Any) -> Graphics:
        r"""
        Return a picture of this diagram; the ``options`` go to its lines.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).e(1).leading_support().plot()
            Graphics object consisting of 4 graphics primitives
        """
        return plot_terms([(self._data, 1)], **options)

    def link_states(self) -> tuple[Any, Any]:
        r"""
        Return the link states at the top and at the bottom.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(3)
            sage: (A.e(1) * A.e(2)).leading_support().link_states()
            (()|, |())
        """
        states = LinkStates(len(self._data.top), self._data.top.count("|"))
        return states(self._data.top), states(self._data.bottom)

    def winding(self) -> Any:
        r"""
        Return how often rising through-lines cross the seam, rightwards less leftwards.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: (AffineTemperleyLiebAlgebra(3).U()^-5).leading_support().winding()
            -5
        """
        return ZZ(self._data.winding)

    def loops(self) -> Any:
        r"""
        Return the number of non-contractible loops.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: (A.e(1) * A.e(2) * A.e(1)).leading_support().loops()
            2
        """
        return ZZ(self._data.loops)


class AffineDiagrams(SageOnly, UniqueRepresentation, Parent):
    r"""
    The affine diagrams on ``L`` sites, made from tuples ``(top, bottom, winding, loops)``.

    The ``reduced`` ones have no loops, and a winding from 0 to below the number of through-lines.

    EXAMPLES::

        sage: from sage_looppotts.algebra.diagrams import AffineDiagrams
        sage: AffineDiagrams(2, True).list()
        [() / (), () / )(, )( / (), )( / )(, || / ||, || / ||, winding=1]
    """

    Element = AffineDiagram

    @staticmethod
    def __classcall_private__(cls: type, L: int, reduced: bool = False) -> "AffineDiagrams":
        return UniqueRepresentation.__classcall__(cls, int(L), reduced)

    def __init__(self, L: int, reduced: bool = False) -> None:
        self._L, self._reduced = L, reduced
        self._line_counts = range(L % 2, L + 1, 2)
        Parent.__init__(self, category=FiniteEnumeratedSets() if reduced else InfiniteEnumeratedSets())

    def _repr_(self) -> str:
        return f"{'Reduced affine' if self._reduced else 'Affine'} diagrams on {self._L} sites"

    def _latex_(self) -> str:
        return rf"\text{{{self}}}"

    def __len__(self) -> int:
        # Python asks for this before it lists anything.
        if not self._reduced or self.cardinality() > 100 * MOST_LISTED:
            self._refuse_listing()
        return int(self.cardinality())

    def _refuse_listing(self) -> None:
        many = roughly(self.cardinality()) if self._reduced else "infinitely many"
        raise ValueError(f"there are {many} diagrams, too many to list; cardinality() counts them")

    def _element_constructor_(self, data: Any) -> AffineDiagram:
        if isinstance(data, AffineDiagram):
            data = data._tangle()
        if not isinstance(data, tuple) or not 2 <= len(data) <= 4:
            raise TypeError(f"a diagram must be a tuple (top, bottom, winding, loops), not {data!r}")
        top, bottom, winding, loops = Tangle(*data)
        lines = str(top).count("|")
        states = LinkStates(self._L, lines if lines in self._line_counts else self._L)
        top, bottom = str(states(top)), str(states(bottom))
        winding, loops = integer("winding", winding), integer("loops", loops, 0)
        if lines and loops:
            raise ValueError(f"loops must be 0 in a diagram with through-lines, not {loops}")
        if winding and not lines:
            raise ValueError(f"winding must be 0 in a diagram without through-lines, not {winding}")
        if self._reduced and (loops or not 0 <= winding < max(lines, 1)):
            raise ValueError(f"the diagram {data} is not reduced")
        return self.element_class(self, Tangle(top, bottom, winding, loops))

    def _between(self, lines: int, level: int) -> list[tuple[int, int]]:
        """Return the windings and loop counts that the enumeration meets in its round ``level``."""
        if self._reduced:
            return [(level, 0)] if level < max(lines, 1) else []
        return [(winding, 0) for winding in sorted({level, -level})] if lines else [(0, level)]

    def __iter__(self) -> Iterator[AffineDiagram]:
        if self._reduced and self.cardinality() > 10 * MOST_LISTED:
            self._refuse_listing()
        for level in range(self._L) if self._reduced else count():
            for lines in self._line_counts:
                words = LinkStates(self._L, lines)._positions()
                for between, top, bottom in product(self._between(lines, level), words, words):
                    yield self.element_class(self, Tangle(top, bottom, *between))

    def _an_element_(self) -> AffineDiagram:
        word = LinkStates(self._L, self._L % 2).an_element()
        return self((word, word))

    def cardinality(self) -> Any:
        r"""
        Return the number of diagrams.

        EXAMPLES::

            sage: from sage_looppotts.algebra.diagrams import AffineDiagrams
            sage: AffineDiagrams(4).cardinality(), AffineDiagrams(4, True).cardinality()
            (+Infinity, 72)
        """
        if not self._reduced:
            return infinity
        # The sum of _reduced_counts telescopes.
        L = ZZ(self._L)
        return L * (L - 1).binomial((L - 1) // 2) ** 2 + (0 if L % 2 else L.binomial(L // 2) ** 2)

    def _reduced_counts(self) -> list:
        return [max(lines, 1) * LinkStates(self._L, lines).cardinality() ** 2 for lines in self._line_counts]

    def is_empty(self) -> bool:
        r"""
        Return ``False``, without listing anything.

        EXAMPLES::

            sage: from sage_looppotts.algebra.diagrams import AffineDiagrams
            sage: AffineDiagrams(100, True).is_empty()
            False
        """
        return False

    def random_element(self) -> AffineDiagram:
        r"""
        Return a uniformly random reduced diagram, or else one with a small winding or few loops.

        EXAMPLES::

            sage: from sage_looppotts.algebra.diagrams import AffineDiagrams
            sage: AffineDiagrams(50).random_element() in AffineDiagrams(50)
            True
        """
        if self._reduced:
            require_memory(self._L**2 // 4, "a uniform choice of a diagram", "take one of the affine algebra")
            totals = list(accumulate(self._reduced_counts()))
            lines = self._line_counts[bisect(totals, randrange(totals[-1]))]
        else:
            lines = choice(self._line_counts)
        states = LinkStates(self._L, lines)
        between = choice(self._between(lines, randrange(max(lines, 1) if self._reduced else lines + 3)))
        return self((states.random_element(), states.random_element(), *between))
