"""Putting numbers into polynomials in several variables: exact ones, and balls."""

from collections.abc import Mapping, Sequence
from typing import Any

from sage.all import SR, ZZ, ComplexBallField, PolynomialRing

from .._parameters import rounded

#: A polynomial in several variables: a dictionary from exponents to coefficients.
Terms = dict[tuple[int, ...], Any]


def _grouped(terms: Terms, position: int) -> dict[tuple[int, ...], dict[int, Any]]:
    """Return, for each monomial in the other variables, the coefficients of the variable at ``position``."""
    groups: dict[tuple[int, ...], dict[int, Any]] = {}
    for exponents, coefficient in terms.items():
        groups.setdefault(exponents[:position] + exponents[position + 1 :], {})[exponents[position]] = coefficient
    return groups


def substitute(terms: Terms, position: int, value: Any) -> Terms:
    r"""
    Return the polynomial with ``value`` for the variable at ``position``.

    EXAMPLES::

        sage: from sage_looppotts.plans.substitution import substitute
        sage: substitute({(0, 1): 1, (2, 1): 3, (1, 0): 5}, 0, 1/2)
        {(0,): 5/2, (1,): 7/4}
    """
    return {rest: _evaluate(coefficients, value) for rest, coefficients in _grouped(terms, position).items()}


def _evaluate(coefficients: dict[int, Any], value: Any) -> Any:
    low, high = min(coefficients), max(coefficients)
    if value.parent() is SR:
        return SR(sum(c * value**k for k, c in coefficients.items())).expand()
    # Pairing neighbours keeps the factors balanced, where Horner's rule would take quadratic time.
    level, power = [coefficients.get(k, 0) for k in range(low, high + 1)], value
    while len(level) > 1:
        level = [a + b * power for a, b in zip(level[::2], [*level[1::2], 0])]
        power = power * power if len(level) > 1 else power
    return level[0] * value**low if low else level[0]


def _bits(x: Any) -> int:
    """Return about how many bits the number has before the point."""
    return int((ComplexBallField(53)(x).above_abs() + 1).upper().log2().ceil())


def _enclosure(terms: Terms, balls: Sequence[Any]) -> Any:
    """Enclose a polynomial by its Taylor series at the balls' midpoints, where cancellation costs no digits."""
    if not balls:
        return terms[()]
    field, (ball, *others) = balls[0].parent(), balls
    ring = PolynomialRing(field, "t")
    rows = {rest: ring([row.get(k, 0) for k in range(max(row) + 1)]) for rest, row in _grouped(terms, 0).items()}
    sizes = {exponents: c.above_abs() for exponents, c in terms.items()}
    for other in others:
        sizes = substitute(sizes, 1, other.above_abs())
    degree = max(sizes)[0]
    majorant = ring([sizes.get((k,), 0) for k in range(degree + 1)])
    center, radius = ball.squash(), field(ball.real().rad()) + field(ball.imag().rad())

    def at_center() -> Any:
        return _enclosure({rest: f(center) for rest, f in rows.items()}, others)

    value, error = at_center(), field(0)
    for k in range(1, degree + 1):
        rows = {rest: f.derivative() * (radius / k) for rest, f in rows.items()}
        majorant = majorant.derivative() * (radius / k)
        tail = majorant(center.above_abs() + radius).above_abs()  # bounds the terms from the k-th on
        if tail < error.above_abs() / 16:
            error += tail
            break
        error += at_center().above_abs()
    return value.add_error(error.above_abs())


def on_balls(terms: Terms, balls: Mapping[int, Any]) -> Terms:
    r"""
    Return a polynomial with exact coefficients, with real or complex balls for the variables at some positions.

    EXAMPLES::

        sage: from sage_looppotts.plans.substitution import on_balls
        sage: x, y = ZZ['x, y'].gens()
        sage: terms = {tuple(e): c for e, c in ((x - y)^40).dict().items()}
        sage: on_balls(terms, {0: RBF(10/3), 1: RBF(7/3)})[()].accuracy() > 40
        True
    """
    groups: dict[tuple[int, ...], Terms] = {}
    for exponents, c in terms.items():
        rest = tuple(k for position, k in enumerate(exponents) if position not in balls)
        groups.setdefault(rest, {})[tuple(exponents[position] for position in balls)] = ZZ(c) if type(c) is int else c
    precision, result = max(ball.parent().precision() for ball in balls.values()), {}
    for rest, group in groups.items():
        bits = sum((max(powers) + 1) * _bits(ball) for powers, ball in zip(zip(*group), balls.values()))
        field = ComplexBallField(max(map(_bits, group.values())) + bits + 2 * precision + 64)
        coefficients = {exponents: rounded(c, field) for exponents, c in group.items()}
        result[rest] = _enclosure(coefficients, [field(ball) for ball in balls.values()])
    return result
