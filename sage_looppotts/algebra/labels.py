"""Text that fits its place in a picture."""

from collections.abc import Iterable
from textwrap import wrap

_LINE_LENGTH, _MOST_LINES = 24, 6
_LARGEST_SIZE = 10.0

# The part of Matplotlib's default figure that a picture fills, in points; and the most room that a character takes,
# in units of the font size.
_FIGURE = (350, 260)
_CHARACTER = (0.7, 1.3)


def wrapped(label: str) -> str:
    r"""
    Return ``label`` on a few short lines. What would need more is cut.

    EXAMPLES::

        sage: from sage_looppotts.algebra.labels import wrapped
        sage: print(wrapped(str((polygen(ZZ, 'm') + 1)^5)))
        m^5 + 5*m^4 + 10*m^3 +
        10*m^2 + 5*m + 1
    """
    return "\n".join(wrap(label, _LINE_LENGTH, break_on_hyphens=False, max_lines=_MOST_LINES, placeholder=" ..."))


def font_size(labels: Iterable[str], box: tuple[float, float], picture: tuple[float, float]) -> float:
    r"""
    Return a size at which each of the ``labels`` fits in a ``box``; that and the ``picture`` are a width and a height.

    EXAMPLES::

        sage: from sage_looppotts.algebra.labels import font_size
        sage: font_size(['m'], (4, 1), (4, 3)), font_size(['m + 1' * 4], (4, 1), (40, 3)) < 3
        (10.0, True)
    """
    scale = min(points / length for points, length in zip(_FIGURE, picture))
    sizes = [_LARGEST_SIZE]
    for lines in map(str.splitlines, labels):
        extent = max(map(len, lines)), len(lines)
        sizes += [scale * room / (count * each) for room, count, each in zip(box, extent, _CHARACTER)]
    return min(sizes)
