"""The picture of a module's Loewy layers."""

from typing import Any, NamedTuple

from sage.all import QQ, Graphics, polygon, text

from .labels import font_size, wrapped

_WIDTH, _HEIGHT, _GAP = 3.0, 1.0, 0.3


class Factor(NamedTuple):
    """A simple module in a layer: its through-lines, the polynomial of its twist, and its dimension."""

    lines: int
    polynomial: Any
    dimension: int

    def caption(self) -> str:
        """Return the text of its box."""
        name, f = "ρ" if self.lines else "n", self.polynomial
        twist = f"{name} = {-f[0]}" if f.degree() == 1 else f"{f._repr(name=name)} = 0"
        return f"j = {QQ(self.lines) / 2}\n{wrapped(twist)}\ndimension {self.dimension}"


def plot_layers(layers: list[list[Factor]], series: str) -> Graphics:
    r"""
    Return the ``layers``, top first, as rows of boxes. Isomorphic modules have one colour.

    EXAMPLES::

        sage: from sage_looppotts.algebra.loewy import Factor, plot_layers
        sage: plot_layers([[Factor(0, polygen(QQ) - 1, 1)]], 'radical')
        Graphics object consisting of 4 graphics primitives
    """
    from matplotlib import colormaps

    captions = [[factor.caption() for factor in layer] for layer in layers]
    distinct = list(dict.fromkeys(caption for row in captions for caption in row))
    across, down = max(map(len, layers), default=1) * (_WIDTH + _GAP), _HEIGHT + _GAP
    size = font_size(distinct, (_WIDTH, _HEIGHT), (across + _WIDTH / 2, (len(layers) + 1) * down))
    style = {"color": "black", "fontsize": size}
    picture = text(f"Layers of the {series} series" if layers else "0", (0, down * 0.7), **style)
    for depth, row in enumerate(captions):
        y, number = -depth * down, depth + 1 if series == "radical" else len(layers) - depth
        picture += text(f"layer {number}", (-across / 2, y), horizontal_alignment="right", **style)
        for place, caption in enumerate(row):
            x = (place - (len(row) - 1) / 2) * (_WIDTH + _GAP)
            corners = [(x + a * _WIDTH / 2, y + b * _HEIGHT / 2) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
            colour = colormaps["Set3"](distinct.index(caption) % 12)[:3]
            picture += polygon(corners, color=colour, edgecolor="gray") + text(caption, (x, y), **style)
    picture.set_aspect_ratio(1)
    picture.axes(False)
    return picture
