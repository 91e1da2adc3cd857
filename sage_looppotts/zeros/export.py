"""Zeros and curves as comma-separated values."""

import math
from typing import Any

from sage.all import QQ, ZZ, RealField

from .evaluation import exponent
from .inputs import zero_pairs
from .limit_set import LimitSet

_UPWARD = RealField(30, rnd="RNDU")


def _decimal(x: Any, places: int) -> str:
    """Return a rational number that has at most ``places`` decimal places, in full."""
    digits = str(ZZ(x.abs() * 10**places)).rjust(places + 1, "0")
    return "-" * bool(x < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def _rounded_up(x: Any) -> str:
    """Return a decimal number of three digits that is at least the non-negative rational ``x``."""
    if not x:
        return "0"
    power = _UPWARD(x).log10().floor()
    return f"{_decimal((x / QQ(10) ** (power - 2)).ceil() / QQ(100), 2)}e{power}"


def zeros_csv(zeros: Any) -> str:
    r"""
    Return a table of zeros, given as pairs of a ball and a multiplicity.

    Each zero lies within the printed radius of the printed point.

    EXAMPLES::

        sage: from sage_looppotts.zeros import polynomial_zeros
        sage: from sage_looppotts.zeros.export import zeros_csv
        sage: print(zeros_csv([(CBF(-1), 2), (CBF(RBF(1/3, 1e-5), 2), 1)]), end='')
        real,imag,radius,multiplicity
        -1,0,0,2
        0.3333333,2,1.01e-5,1
    """
    lines = ["real,imag,radius,multiplicity"]
    for z, multiplicity in zero_pairs(zeros):
        parts = [part.mid().exact_rational() for part in (z.real(), z.imag())]
        bits = max(part.denominator().nbits() for part in parts) * 4 if z.is_exact() else 6 - exponent(z.rad())
        places = max(1, math.ceil(bits * math.log10(2)))
        printed = [(part * 10**places).round() / QQ(10**places) for part in parts]
        radius = sum(part.rad().exact_rational() for part in (z.real(), z.imag()))
        radius += sum(abs(a - b) for a, b in zip(parts, printed))
        lines.append(",".join([*(_decimal(x, places) for x in printed), _rounded_up(radius), str(multiplicity)]))
    return "\n".join(lines) + "\n"


def curves_csv(limit: LimitSet) -> str:
    r"""
    Return a table of the points of a limit set: those of each curve in order, then the isolated ones.

    EXAMPLES::

        sage: from sage_looppotts import LoopModel
        sage: from sage_looppotts.zeros.export import curves_csv
        sage: print(curves_csv(LoopModel(2).condensation_curves()), end='')
        kind,index,real,imag
        curve,0,-2.0,0.0
        ...
        isolated,0,-1.0,0.0
    """
    rows = [("curve", i, z) for i, curve in enumerate(limit.curves()) for z in curve]
    rows += [("isolated", i, z) for i, z in enumerate(limit.isolated_points())]
    return "kind,index,real,imag\n" + "".join(f"{kind},{i},{z.real!r},{z.imag!r}\n" for kind, i, z in rows)
