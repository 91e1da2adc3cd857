r"""The Coulomb gas: conformal weights, and the curves that they predict for infinite width."""

import cmath
import math
from typing import Any

from sage.all import CBF, SR, ComplexBallField, Graphics, I, pi

from .._checks import integer
from .._parameters import COMPLEX, characteristic, common_ring, convert, exact, is_numerical, number, rounded
from .evaluation import size
from .plots import plot_lines

_MOST_POINTS = 10**6


def coulomb_gas_coupling(m: Any) -> Any:
    r"""
    Return the coupling `g` with `m = -2 \cos(\pi g)` and `0 \le \Re g \le 1`.

    It is symbolic for an exact ``m``. For a float or a ball it has that kind and precision, and is real if ``m`` is
    real and between `-2` and `2`.

    EXAMPLES::

        sage: from sage_looppotts.zeros import coulomb_gas_coupling
        sage: [coulomb_gas_coupling(m) for m in (0, 1, 2)]
        [1/2, 2/3, 1]
        sage: coulomb_gas_coupling(1.0)  # abs tol 1e-15
        0.666666666666667
        sage: coulomb_gas_coupling(1.0).parent(), coulomb_gas_coupling(RBF(3)).parent()
        (Real Field with 53 bits of precision, Complex ball field with 53 bits of precision)
    """
    m = number("m", m)
    field = m.parent()
    if is_numerical(field):
        if not isinstance(field, COMPLEX) and not -2 <= m <= 2:
            field = common_ring({"m": m, "i": I})
        # The formula takes the root of 4 - m^2, and then cancels against m.
        balls = ComplexBallField(2 * (field.precision() + size(CBF(m).above_abs() + 1)) + 64)
        return rounded((-balls(m) / 2).arccos() / balls.pi(), field)
    try:
        if characteristic(field):
            raise TypeError
        return (-SR(m) / 2).arccos() / pi
    except TypeError:
        raise TypeError(f"m must be a complex number or a symbolic expression, not {m!r}") from None


def kac_weight(r: Any, s: Any, g: Any) -> Any:
    r"""
    Return the conformal weight `h_{r,s} = ((r g - s)^2 - (g - 1)^2) / (4 g)` at the coupling ``g``.

    EXAMPLES::

        sage: from sage_looppotts.zeros import kac_weight
        sage: kac_weight(1, 2, 3/4)
        1/2
        sage: g = polygen(QQ, 'g')
        sage: kac_weight(3, 1, g)
        2*g - 1
    """
    given = {name: number(name, value) for name, value in (("r", r), ("s", s), ("g", g))}
    if given["g"].is_zero():
        raise ValueError("g must not be 0, where the weights have a pole; it is the coupling at m = -2")
    ring = common_ring(given)
    values = {name: exact(value) for name, value in given.items()} if is_numerical(ring) else given
    r, s, g = (convert(name, value, common_ring(values)) for name, value in values.items())
    weight = ((r * g - s) ** 2 - (g - 1) ** 2) / (4 * g)
    return rounded(weight, ring) if is_numerical(ring) else weight


def coulomb_gas_curve(k: int, points: int = 401) -> list[complex]:
    r"""
    Return a closed polyline on the curve `\mathcal{B}_k`, for ``k`` equal to 1 or 2.

    On `\mathcal{B}_1` the weight `h_{1,0}` is imaginary and `\Re(1/g) = 2`. On `\mathcal{B}_2` the weight
    `h_{1,3}` has real part 1 and `\Re(1/g) = 1`. The inner bubble and the necklace of the loop model's
    condensation curves are conjectured to tend to them as the width grows.

    EXAMPLES::

        sage: from sage_looppotts.zeros import coulomb_gas_curve
        sage: [z.real for z in coulomb_gas_curve(2, points=3)]  # abs tol 1e-14
        [-2.0, 2.0, -2.0]
    """
    if integer("k", k) not in (1, 2):
        raise ValueError(f"k must be 1 or 2, not {k!r}")
    count = integer("points", points, 2)
    if count > _MOST_POINTS:
        raise ValueError(f"points must be at most {_MOST_POINTS}, not {points!r}")
    # The line Re(1/g) = 3 - k is a circle through g = 0.
    radius = 0.5 / (3 - int(k))
    couplings = [radius * (1 - cmath.rect(1, math.tau * i / (count - 1))) for i in range(count - 1)]
    return [-2 * cmath.cos(math.pi * g) for g in [*couplings, 0]]


def plot_coulomb_gas_curves(**options: Any) -> Graphics:
    r"""
    Return a picture of the curves `\mathcal{B}_1` and `\mathcal{B}_2`. Keywords go to Sage's ``line``.

    EXAMPLES::

        sage: from sage_looppotts.zeros import plot_coulomb_gas_curves
        sage: plot_coulomb_gas_curves(color='green')
        Graphics object consisting of 2 graphics primitives
    """
    return plot_lines([coulomb_gas_curve(1), coulomb_gas_curve(2)], **{"linestyle": "--", **options})
