r"""
Pictures of affine diagrams, in the framing rectangle whose left and right sides are the seam.

A link state is drawn as the upper half of a diagram: its ``bottom`` is empty.
"""

from collections.abc import Iterable
from itertools import groupby, pairwise
from math import ceil, floor
from typing import Any

from sage.all import Graphics, latex, line, point, text
from sage.typeset.ascii_art import AsciiArt

from .labels import font_size, wrapped
from .tangles import Tangle, arcs, through_lines

MOST_TURNS = 100
MOST_TERMS = 64
MOST_PLOTTED_SITES = 2000

_Point = tuple[float, float]
_Bezier = tuple[_Point, _Point, _Point, _Point]


def _lines(tangle: Tangle) -> list[tuple[int, int]]:
    """Return the ends of the through-lines to draw, refusing a picture that would be all ink."""
    turns = tangle.loops + abs(tangle.winding) // max(1, tangle.top.count("|"))
    if turns > MOST_TURNS:
        raise ValueError(f"a picture shows at most {MOST_TURNS} turns around the annulus, not {turns}")
    if tangle.bottom:
        return through_lines(tangle)
    return [(site, site) for site, symbol in enumerate(tangle.top) if symbol == "|"]


def _arc_rows(word: str, corner: str) -> list[list[str]]:
    """Return the sites of ``word`` and the rows of its arcs. Site `i` is in column `2i + 1`."""
    width = 2 * len(word)
    rows = [list(" o" * len(word))]
    depths = [0] * width
    for left, right in arcs(word):
        columns = [column % width for column in range(2 * left + 1, 2 * right + 2)]
        depth = 1 + max(depths[column] for column in columns)
        if depth == len(rows):
            rows.append(list("".join(" |" if symbol == "|" else "  " for symbol in word)))
        for column in columns:
            depths[column], rows[depth][column] = depth, "-"
        for level in range(1, depth + 1):
            rows[level][columns[0]] = rows[level][columns[-1]] = corner if level == depth else "|"
    return rows


def ascii_picture(tangle: Tangle) -> AsciiArt:
    r"""
    Return the diagram in characters.

    EXAMPLES::

        sage: from sage_looppotts.algebra.drawing import Tangle, ascii_picture
        sage: ascii_picture(Tangle(')|(', '()|'))
        : o o o :
        :-' | '-:
        :    \  :
        : .-. | :
        : o o o :
    """
    width = 2 * len(tangle.top)
    moves = [(2 * top + 1, 2 * (bottom - top)) for bottom, top in _lines(tangle)]
    rows = _arc_rows(tangle.top, "'")
    # All lines slant at the same rate until they arrive, so they never touch.
    for step in range(1, max([abs(shift) for _, shift in moves], default=0)):
        rows.append([" "] * width)
        for column, shift in moves:
            symbol = "|" if step >= abs(shift) else "\\" if shift > 0 else "/"
            rows[-1][(column + max(-step, min(step, shift))) % width] = symbol
    rows += [["-"] * width] * tangle.loops
    lower = _arc_rows(tangle.bottom, ".")[::-1] if tangle.bottom else []
    if len(rows) == 1 and len(lower) <= 1:
        rows.append(list(" |" * len(tangle.top)))
    return AsciiArt([f":{''.join(row)}{row[0]}:" for row in rows + lower], baseline=len(rows + lower) // 2)


def _curves(tangle: Tangle) -> tuple[list[_Bezier], float]:
    """Return the diagram's lines on the unrolled annulus, with site `i` at `i + 1/2`, and its height."""
    L = len(tangle.top)
    lines = _lines(tangle)
    # Arcs are similar figures, so nested ones cannot cross. Each reaches 3/4 of the way to its controls.
    upper, lower = (max([0.375 * (right - left) for left, right in arcs(word)], default=0) for word in tangle[:2])
    slant = max([abs(top - bottom) for bottom, top in lines], default=0)
    between = 0.4 * (tangle.loops + 1) + 0.7 * slant**0.5
    height = max(upper + between + lower, 1.5 if tangle.bottom else 0.8)
    high, low = height - upper, lower

    curves: list[_Bezier] = []
    for word, y, bulge in ((tangle.top, height, -0.5), (tangle.bottom, 0.0, 0.5)):
        for left, right in arcs(word):
            start, stop, control = left + 0.5, right + 0.5, y + bulge * (right - left)
            curves.append(((start, y), (start, control), (stop, control), (stop, y)))
    for bottom, top in lines:
        start, stop, middle = bottom + 0.5, top + 0.5, (low + high) / 2
        curves.append(((start, low), (start, middle), (stop, middle), (stop, high)))
        for x, y, z in ((start, 0.0, low), (stop, high, height)):
            if y < z:
                curves.append(((x, y), (x, y), (x, z), (x, z)))
    for loop in range(tangle.loops):
        y = low + (high - low) * (loop + 1) / (tangle.loops + 1)
        curves.append(((0, y), (0, y), (L, y), (L, y)))
    return curves, height


def _sites(tangle: Tangle, height: float) -> list[_Point]:
    return [(site + 0.5, y) for word, y in zip(tangle[:2], (height, 0.0)) for site in range(len(word))]


def tikz_picture(tangle: Tangle) -> str:
    r"""
    Return the diagram as a TikZ picture.

    EXAMPLES::

        sage: from sage_looppotts.algebra.drawing import Tangle, tikz_picture
        sage: print(tikz_picture(Tangle('()', '')))
        \begin{tikzpicture}[scale=0.5, baseline=(current bounding box.center)]
        \draw[dotted] (0,0) rectangle (2,0.8);
        \fill (0.5,0.8) circle (0.1) (1.5,0.8) circle (0.1);
        \clip (0,0) rectangle (2,0.8);
        \draw[thick] (0.5,0.8) .. controls (0.5,0.3) and (1.5,0.3) .. (1.5,0.8);
        \end{tikzpicture}
    """
    latex.add_package_to_preamble_if_available("tikz")
    L = len(tangle.top)
    curves, height = _curves(tangle)
    frame = f"(0,0) rectangle ({L},{height:g});"
    rows = [
        r"\begin{tikzpicture}[scale=0.5, baseline=(current bounding box.center)]",
        rf"\draw[dotted] {frame}",
        r"\fill " + " ".join(f"({x:g},{y:g}) circle (0.1)" for x, y in _sites(tangle, height)) + ";",
        rf"\clip {frame}",
    ]
    for curve in curves:
        first, last = sorted((curve[0][0], curve[3][0]))
        for turn in range(floor(first / L), floor((last - 0.25) / L) + 1):
            corners = (f"({x - turn * L:g},{y:g})" for x, y in curve)
            rows.append(r"\draw[thick] {} .. controls {} and {} .. {};".format(*corners))
    return "\n".join([*rows, r"\end{tikzpicture}"])


def _pieces(curve: _Bezier, L: int) -> list[list[_Point]]:
    """Return ``curve`` as polylines in the frame, cut where it crosses the seam."""
    steps = 32 + 8 * round(abs(curve[3][0] - curve[0][0]))
    samples = []
    for t in (step / steps for step in range(steps + 1)):
        weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3)
        samples.append(tuple(sum(w * corner[axis] for w, corner in zip(weights, curve)) for axis in (0, 1)))
    pieces = []
    for turn, group in groupby(pairwise(samples), lambda ends: floor((ends[0][0] + ends[1][0]) / (2 * L))):
        segments = list(group)
        path = [segments[0][0], *(stop for _, stop in segments)]
        pieces.append([(min(max(x - turn * L, 0), L), y) for x, y in path])
    return pieces


def plot_terms(terms: Iterable[tuple[Tangle, Any]], **options: Any) -> Graphics:
    r"""
    Return a plot of diagrams in rows, each under its coefficient. A lone coefficient 1 is left out.

    The ``options`` go to the lines.

    EXAMPLES::

        sage: from sage_looppotts.algebra.drawing import Tangle, plot_terms
        sage: plot_terms([(Tangle('()', ')('), 1)], color='red')
        Graphics object consisting of 5 graphics primitives
    """
    terms = list(terms)
    if len(terms) > MOST_TERMS:
        raise ValueError(f"a plot shows at most {MOST_TERMS} terms, not {len(terms)}; plot some of terms()")
    if terms and (count := len(terms[0][0].top)) > MOST_PLOTTED_SITES:
        raise ValueError(f"a plot shows at most {MOST_PLOTTED_SITES} sites, not {count}; ascii_art shows any number")
    drawn = [_curves(tangle) for tangle, _ in terms]
    labels = [wrapped(str(c)) if len(terms) > 1 or c != 1 else "" for _, c in terms]
    L, tallest = len(terms[0][0].top) if terms else 1, max([height for _, height in drawn], default=0)
    # A label has room for about four characters to a site.
    lines = [label.splitlines() for label in labels]
    width = max([L, *(len(line) / 4 for rows in lines for line in rows)]) + 1
    room = 0.5 * max([1, *map(len, lines)])
    pitch = tallest + room + 0.8
    across = min(range(1, len(terms) + 2), key=lambda n: max(n * width / 4, ceil(len(terms) / n) * pitch / 3))
    size = font_size(
        filter(None, labels), (width - 0.5, room + 0.4), (across * width, ceil(len(terms) / across) * pitch or 1)
    )
    picture = Graphics() if terms else text("0", (0, 0), color="black")
    for place, ((tangle, _), (curves, height), label) in enumerate(zip(terms, drawn, labels)):
        left, base = place % across * width, -(place // across) * pitch - height
        frame: list[_Point] = [(0, 0), (L, 0), (L, height), (0, height), (0, 0)]
        paths = [frame, _sites(tangle, height), *(piece for curve in curves for piece in _pieces(curve, L))]
        frame, sites, *pieces = [[(left + x, base + y) for x, y in path] for path in paths]
        picture += line(frame, color="gray", linestyle=":") + point(
            sites, color="black", size=max(1, round(min(20, 400 / (across * width)))), zorder=5
        )
        for piece in pieces:
            picture += line(piece, **{"thickness": 2, **options})
        if label:
            picture += text(label, (left + L / 2, base + height + 0.3 + room / 2), color="black", fontsize=size)
    picture.set_aspect_ratio(1)
    picture.axes(False)
    return picture
