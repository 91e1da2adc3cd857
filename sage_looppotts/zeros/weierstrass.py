r"""
Newton's steps at all approximate zeros from the values of `f` alone, which spares evaluating `f'`.

Let `f` have the leading coefficient `a` and the degree `n`, and let `z_1, \dots, z_n` be distinct. With
`W_i = f(z_i) / (a \prod_{j \ne i} (z_i - z_j))`, Lagrange's formula for `f` gives exactly

.. MATH::

    f(z_i)/f'(z_i) = W_i / (1 + S_i), \qquad S_i = \sum_{j \ne i} (W_i + W_j)/(z_i - z_j).

Nothing here cancels, so doubles serve, with bounds for their rounding errors.
"""

from typing import Any

import numpy as np

from ..modular.work import Work
from .aberth import LARGEST_EXPONENT, differences
from .evaluation import Evaluator, ball_field

_UNIT = 2.0**-53
_VALUE_BITS = 50
_UNDERFLOW = 2.0**-800  # exceeds what is lost where a weight or a term is too small for doubles


def _products(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the product of each row as a double and a power of two. Eight entries' product must be in range."""
    exponents = np.zeros(len(rows), int)
    while rows.shape[1] > 1:
        rows = np.multiply.reduceat(rows, np.arange(0, rows.shape[1], 8), axis=1)
        sizes = np.frexp(np.maximum(abs(rows.real), abs(rows.imag)))[1]
        rows, exponents = rows * np.ldexp(1.0, -sizes), exponents + sizes.sum(axis=1)
    return rows[:, 0], exponents


def newton_steps(f: Evaluator, points: np.ndarray, work: Work) -> dict[complex, Any]:
    r"""
    Return a ball around `f(z)/f'(z)` for each point with `\Im z \ge 0`, given one point for each zero of ``f``.

    Points are left out where this method fails.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.evaluation import Evaluator
        sage: from sage_looppotts.zeros.weierstrass import newton_steps
        sage: from sage_looppotts.modular.work import Work
        sage: steps = newton_steps(Evaluator(polygen(ZZ)^2 - 2), np.array([1.5, -1], complex), Work())
        sage: steps[complex(1.5)].contains_exact(1/12), steps[complex(-1)].contains_exact(1/2)
        (True, True)
    """
    n, field, indices = len(points), ball_field(64), np.arange(len(points))
    if n != f.degree or not (abs(points) < 2.0**LARGEST_EXPONENT).all():
        return {}
    products, exponents = np.empty_like(points), np.empty(n, int)
    for part, rows in differences(points, points, indices, 1):
        if abs(rows).min() < 2.0**-LARGEST_EXPONENT:
            return {}
        products[part], exponents[part] = _products(rows)

    listed = points.tolist()
    upper = list(dict.fromkeys(complex(z.real, abs(z.imag)) for z in listed))
    values = dict(zip(upper, work.map(lambda z: f.monic_value(z, _VALUE_BITS), upper)))
    # A difference errs by one unit and a product by less than three, so n factors err by less than 5 n units.
    one = field(1).add_error(5 * n * _UNIT)
    balls = [
        ((values[z.conjugate()].conjugate() if z.imag < 0 else values[z]) * one / field(p.real, p.imag)) >> e
        for z, p, e in zip(listed, products.tolist(), exponents.tolist())
    ]
    weights = np.array([complex(ball.mid()) for ball in balls])
    if not (abs(weights) < 2.0**LARGEST_EXPONENT).all():
        return {}

    steps, own = {}, np.flatnonzero(points.imag >= 0)
    # The weights err by 5 n + 20 units, a term by ten more, and their sum by 2 n of the terms' total size.
    slack = (8 * n + 64) * _UNIT
    for part, rows in differences(points[own], points, own, np.inf):
        np.reciprocal(rows, out=rows)
        sizes, mine = abs(rows), weights[own[part]]
        sums = rows @ weights + mine * rows.sum(axis=1)
        errors = slack * (sizes @ abs(weights) + abs(mine) * sizes.sum(axis=1)) + _UNDERFLOW
        for i, total, error in zip(own[part].tolist(), sums.tolist(), errors.tolist()):
            if not (divisor := 1 + field(total.real, total.imag).add_error(error)).contains_zero():
                steps[listed[i]] = balls[i] / divisor
    return steps
