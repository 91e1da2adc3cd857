"""The six panels of zeros and condensation curves, for either model."""

import argparse
from pathlib import Path

from sage.all import graphics_array, text

from sage_looppotts.zeros import plot_coulomb_gas_curves


def draw(model_class, name, description):
    """Parse the command line and write the figure ``name``.png."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="where to write the picture")
    parser.add_argument("--small", action="store_true", help="use small sizes, which take seconds")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with_zeros, curves_only, N = ((2, 4, 6), (4, 6), 32) if arguments.small else ((6, 8, 10), (12, 14), 1024)

    limits = {}
    for L in sorted({*with_zeros, *curves_only}):
        limits[L] = model_class(L).condensation_curves()
        print(limits[L], flush=True)

    def panel(L, label, overlay=None):
        picture = limits[L].plot(zorder=3) + text(
            f"L = {L}{label}", (-7.7, 0), color="black", horizontal_alignment="left"
        )
        if overlay is not None:
            picture += overlay
        return picture

    panels = [panel(L, f", N = {N}", model_class(L).plot_zeros(N)) for L in with_zeros]
    panels += [panel(L, "") for L in curves_only]
    panels.append(panel(curves_only[-1], ", $B_1$, $B_2$", plot_coulomb_gas_curves(color="blue", thickness=1)))

    path = arguments.folder / f"{name}.png"
    graphics_array(panels, 2, 3).save(str(path), figsize=(15, 10), dpi=100)
    print(f"wrote {path}")
