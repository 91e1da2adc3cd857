r"""
The `\kappa QQ` relations (6.22) and (6.33), solved along the two rows of the Young diagram.
"""

from collections.abc import Callable, Iterator
from typing import Any

# A shift takes a polynomial, its degree in the diagram and a sign, and returns f^+ or f^-.
Shift = Callable[[Any, int, int], Any]


def columns(Q: Any, vacuum: Any, kappa: tuple[Any, Any], shift: Shift) -> Iterator[tuple[Any, Any, Any]]:
    r"""
    Yield `Q_{0,s}`, `Q_{1,s}` and the remainder of the division that gave `Q_{0,s}`, for `s = 0, 1, \dots`

    The leading coefficient of each `Q_{1,s}` must be a constant.

    EXAMPLES::

        sage: from sage_looppotts.bethe.young_diagram import columns
        sage: c = polygen(QQ, 'c'); v = polygen(c.parent(), 'v')
        sage: diagram = columns(v + c, v^2, (1, 1), lambda f, degree, sign: f(v + sign/2))
        sage: next(diagram), next(diagram)
        ((v^2, v + c, 0), (2, 1, -2*c))
    """
    M, L = Q.degree(), vacuum.degree()
    lower, upper, remainder = vacuum, Q, Q.parent().zero()
    while True:
        yield lower, upper, remainder
        # Without a twist the upper row ends at a constant, and the boundary continues it.
        following = kappa[1] * shift(upper, M, 1) - shift(upper, M, -1) or upper
        product = kappa[0] * shift(following, M, -1) * shift(lower, L, 1)
        product -= shift(following, M, 1) * shift(lower, L, -1)
        inverse = ~upper.leading_coefficient().constant_coefficient()
        quotient, remainder = product.quo_rem(upper * inverse)
        lower, upper = quotient * inverse, following
