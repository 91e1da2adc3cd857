r"""
Affine diagrams as plain tuples: stacking them, and closing them into a torus.

A diagram is two link states with equally many through-lines, back to back, and what lies between them: a
winding if there are through-lines, and otherwise some non-contractible loops. The two may differ in length,
so a link state is itself a diagram, with nothing but through-lines below.
"""

from functools import lru_cache
from typing import NamedTuple


class Tangle(NamedTuple):
    r"""
    An affine diagram. ``winding`` counts the seam crossings of its rising through-lines, right less left.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import Tangle
        sage: Tangle('()|', '|()', winding=1)
        Tangle(top='()|', bottom='|()', winding=1, loops=0)
    """

    top: str
    bottom: str
    winding: int = 0
    loops: int = 0


def generator(L: int, i: int) -> Tangle:
    r"""
    Return the diagram of `e_i` on ``L`` sites, for `L \ge 2`.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import generator
        sage: generator(3, 3)
        Tangle(top=')|(', bottom=')|(', winding=0, loops=0)
    """
    i %= L
    word = "|" * (i - 1) + "()" + "|" * (L - i - 1) if i else ")" + "|" * (L - 2) + "("
    return Tangle(word, word)


def shift(L: int, steps: int) -> Tangle:
    r"""
    Return the diagram of a power of `U` on ``L`` sites.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import shift
        sage: shift(3, -1)
        Tangle(top='|||', bottom='|||', winding=-1, loops=0)
    """
    return Tangle("|" * L, "|" * L, steps)


def reflect(tangle: Tangle) -> Tangle:
    r"""
    Return the diagram upside down.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import Tangle, reflect
        sage: reflect(Tangle('()|', '|()', winding=1))
        Tangle(top='|()', bottom='()|', winding=-1, loops=0)
    """
    return Tangle(tangle.bottom, tangle.top, -tangle.winding, tangle.loops)


def arcs(word: str) -> list[tuple[int, int]]:
    r"""
    Return the left and right ends of each arc, inner arcs first. Sites count from 0 and on past the seam.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import arcs
        sage: arcs(')|(())|(')
        [(3, 4), (2, 5), (7, 8)]
    """
    found, unclosed, unopened = [], [], []
    for site, symbol in enumerate(word):
        if symbol == "(":
            unclosed.append(site)
        elif symbol == ")" and unclosed:
            found.append((unclosed.pop(), site))
        elif symbol == ")":
            unopened.append(site + len(word))
    return found + list(zip(reversed(unclosed), unopened))


def through_lines(tangle: Tangle) -> list[tuple[int, int]]:
    r"""
    Return the bottom and top ends of each through-line, the latter counted on past the seam.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import Tangle, through_lines
        sage: through_lines(Tangle('|()|', '()||', winding=1))
        [(2, 3), (3, 4)]
    """
    tops = [site for site, symbol in enumerate(tangle.top) if symbol == "|"]
    bottoms = [site for site, symbol in enumerate(tangle.bottom) if symbol == "|"]
    places = (divmod(rank + tangle.winding, len(tops)) for rank in range(len(tops)))
    return [(bottom, tops[rank] + turns * len(tangle.top)) for bottom, (turns, rank) in zip(bottoms, places)]


# The other end of a line: whether it is on the top, its site, and the line's rightward seam crossings.
_End = tuple[bool, int, int]


@lru_cache(maxsize=1 << 13)
def _ends(tangle: Tangle) -> tuple[list[_End], list[_End]]:
    """Return where the line from each bottom site ends, and the same for the top sites."""
    ends = ([(False, 0, 0)] * len(tangle.bottom), [(False, 0, 0)] * len(tangle.top))
    lines = [(False, left, False, right) for left, right in arcs(tangle.bottom)]
    lines += [(True, left, True, right) for left, right in arcs(tangle.top)]
    lines += [(False, bottom, True, top) for bottom, top in through_lines(tangle)]
    for start_side, start, stop_side, far in lines:
        crossings, stop = divmod(far, len(ends[stop_side]))
        ends[start_side][start] = (stop_side, stop, crossings)
        ends[stop_side][stop] = (start_side, start, -crossings)
    return ends


def stack(upper: Tangle, lower: Tangle) -> tuple[Tangle, int]:
    r"""
    Return the diagram of ``upper`` on top of ``lower``, and the number of contractible loops removed from it.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import Tangle, stack
        sage: stack(Tangle('()', '()'), Tangle('()', ')('))
        (Tangle(top='()', bottom=')(', winding=0, loops=0), 1)
        sage: stack(Tangle('()', '()'), Tangle(')(', ')('))
        (Tangle(top='()', bottom=')(', winding=0, loops=1), 0)
    """
    # A side is True for the top, and indexes both the halves of the stack and the rims of each half.
    halves = (_ends(lower), _ends(upper))
    unseen = [True] * len(lower.top)
    words = ([""] * len(lower.bottom), [""] * len(upper.top))
    winding = 0
    for rim in (False, True):
        word = words[rim]
        for start, symbol in enumerate(word):
            if symbol:
                continue
            half = rim
            side, site, crossings = halves[half][rim][start]
            while side != half:
                unseen[site] = False
                half = side
                side, site, step = halves[half][not half][site]
                crossings += step
            if side != rim:
                word[start] = words[side][site] = "|"
                winding += crossings
            else:
                word[start], word[site] = ")(" if crossings else "()"

    contractible, loops = 0, upper.loops + lower.loops
    for site in range(len(unseen)):
        if unseen[site]:
            crossings = 0
            while unseen[site]:
                _, middle, step = halves[True][False][site]
                unseen[site] = unseen[middle] = False
                _, site, back = halves[False][True][middle]
                crossings += step + back
            loops += crossings != 0
            contractible += crossings == 0
    return Tangle("".join(words[True]), "".join(words[False]), winding, loops), contractible


def close(tangle: Tangle) -> tuple[int, int]:
    r"""
    Glue the top to the bottom, and return the numbers of contractible and other loops on the torus.

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import Tangle, close
        sage: close(Tangle('()||', '()||'))
        (1, 2)
    """
    ends = _ends(tangle)
    unseen = [True] * len(tangle.top)
    contractible, noncontractible = 0, tangle.loops
    for site in range(len(unseen)):
        if not unseen[site]:
            continue
        side, across, upwards = False, 0, 0
        while unseen[site]:
            unseen[site] = False
            reached, site, step = ends[side][site]
            across += step
            upwards += reached - side
            side = not reached
        if across or upwards:
            noncontractible += 1
        else:
            contractible += 1
    return contractible, noncontractible


def row(turned: tuple[bool, ...]) -> Tangle:
    r"""
    Return one row of the lattice, with `e` at the vertices that are ``turned`` and `1` at the others.

    The two ways to split a vertex are those of (3.3).

    EXAMPLES::

        sage: from sage_looppotts.algebra.tangles import row
        sage: row((False, False, False))
        Tangle(top='|||', bottom='|||', winding=1, loops=0)
        sage: row((False, True, False))
        Tangle(top='|()', bottom='()|', winding=1, loops=0)
    """
    L = len(turned)
    top, bottom = ["|"] * L, ["|"] * L
    for left in range(L):
        right = (left + 1) % L
        if turned[left] != turned[right]:
            word = top if turned[left] else bottom
            word[left], word[right] = "()"
    return Tangle("".join(top), "".join(bottom), 1 - turned[-1] - turned[0])
