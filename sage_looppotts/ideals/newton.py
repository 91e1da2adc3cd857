"""Newton's method in ball arithmetic, which ends in a proof."""

from collections.abc import Callable, Sequence
from typing import Any

from sage.all import MatrixSpace

_MOST_STEPS = 40


def ball_matrix(field: Any, rows: int, entries: list[Any]) -> Any:
    """Return the matrix of complex balls that has these entries, row by row."""
    return MatrixSpace(field, rows, len(entries) // rows)(entries)


def midpoints(matrix: Any) -> Any:
    """Return a matrix of balls without their radii."""
    return matrix.parent()([entry.squash() for entry in matrix.list()])


def rough_inverse(matrix: Any) -> Any:
    """Return a matrix of exact balls near the inverse."""
    return midpoints(~midpoints(matrix))


def certify(
    equations: Callable[[list[Any]], list[Any]],
    jacobian: Callable[[list[Any]], Any],
    guess: Sequence[Any],
    invert: Callable[[Any], Any] = rough_inverse,
) -> list[Any] | None:
    r"""
    Return complex balls around a simple zero of an analytic map near ``guess``, or ``None`` if none is proved.

    ``invert`` gives a rough inverse `Y` of the Jacobian matrix `J`. If `\|1 - Y J\| < 1/2` within the distance
    `2 \|Y F(z)\|` of `z`, then `z - Y F(z)` contracts that neighbourhood into itself, so it holds one zero.

    EXAMPLES::

        sage: from sage_looppotts.ideals.newton import certify
        sage: root, = certify(lambda z: [z[0]^2 - 2], lambda z: matrix([[2*z[0]]]), [CBF(1.4)])
        sage: root.overlaps(CBF(2).sqrt()), root.accuracy() > 35
        (True, True)
        sage: certify(lambda z: [z[0]^2], lambda z: matrix([[2*z[0]]]), [CBF(1.4)]) is None
        True
    """
    field, size = guess[0].parent(), len(guess)
    point, goal = [z.squash() for z in guess], 0.75 * field.precision()
    inverse, before, is_fresh = None, -float("inf"), False
    try:
        for steps_left in reversed(range(_MOST_STEPS)):
            was_fresh, is_fresh = is_fresh, inverse is None
            inverse = invert(jacobian(point)) if inverse is None else inverse
            corrections = (inverse * ball_matrix(field, size, equations(point))).list()
            bounds = [z.above_abs() for z in corrections]
            if not all(bound.is_finite() for bound in bounds):
                return None
            error = max(bound.upper() for bound in bounds)
            bits = -float(error.log2())
            if bits > goal or not steps_left or (is_fresh and was_fresh and bits < before + 1.5):
                break
            if 4 * (bits - before) < goal - bits or bits < before + 4:
                inverse = None
            point, before = [(z - correction).squash() for z, correction in zip(point, corrections)], bits
        box = [z.add_error(2 * error) for z in point]
        defect = (inverse * jacobian(box) - 1).list()
    except (ZeroDivisionError, ValueError):  # a matrix is singular
        return None
    norms = (sum(entry.above_abs() for entry in defect[k : k + size]) for k in range(0, size * size, size))
    return box if all(2 * norm < 1 for norm in norms) else None
