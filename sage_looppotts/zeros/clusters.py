r"""
Starting points for zeros that lie very close together. Nothing here is proved.

Aberth's iteration gains only a bit or two in each sweep until it has parted `k` close zeros. But `f^{(k-1)}` has one
simple zero among them, which Newton's method finds quickly, and Taylor's coefficients there tell their distances.
"""

from typing import Any

from .aberth import polygon_guesses
from .evaluation import Evaluator, ball_field, size

_MOST_STEPS = 40
_GAIN = 4  # bits by which new points must be closer together than the old


def restarted(f: Evaluator, centre: Any, count: int, spread: int) -> list[Any] | None:
    r"""
    Return better points for ``count`` zeros of ``f`` within about ``2^spread`` of the exact ball ``centre``.

    Return ``None`` if the zeros are not much closer together than that.

    EXAMPLES::

        sage: from sage_looppotts.zeros.clusters import restarted
        sage: from sage_looppotts.zeros.evaluation import Evaluator
        sage: f = Evaluator(10^2000 * (3*polygen(ZZ) - 1)^2 - 1)
        sage: [bool(abs(z - 1/3) < 10^-999) for z in restarted(f, CBF(0.3), 2, -4)]
        [True, True]
    """
    derivatives, last = [f.taylor(k) for k in range(count + 1)], spread + 2
    for _ in range(_MOST_STEPS):
        values = [g.value(centre, 8) for g in derivatives]
        if values[-1].is_zero():
            return None
        guesses = polygon_guesses([None if value.is_zero() else size(value) for value in values])
        if values[-2].is_zero() or guesses[-1][0] > (error := size(values[-2]) - size(values[-1])) + 2:
            break
        if error > last + count.bit_length():
            return None
        scale = size(centre.above_abs() + 1)
        last, places = error - count.bit_length() - 1, 64 + max(-error, scale - 2 * error)
        field = ball_field(places + scale)
        step = derivatives[-2].value(centre, places + error) / (count * derivatives[-1].value(centre, places + error))
        centre = (field(centre) - field(step)).squash()
    else:
        return None
    if guesses[-1][0] > spread - _GAIN:
        return None
    short, field = ball_field(64), ball_field(64 - guesses[0][0] + size(centre.above_abs() + 1))
    offsets = [short(2) ** short(radius) * short(0, angle).exp() for radius, angle in guesses]
    return [(field(centre) + field(offset)).squash() for offset in offsets]
