r"""
Certified zeros of polynomials with rational coefficients.

The proof uses only the exact polynomial and ball arithmetic, so a poor approximation costs time and
nothing else. For a squarefree `f` of degree `n` it rests on `f'(z)/f(z) = \sum_r 1/(z - r)`:

- The disc of radius `n |f(z)/f'(z)|` about any `z` holds a zero. If `n` such discs are disjoint, each
  holds exactly one.
- The other zeros are then far from `z`, which bounds their terms in the sum and so encloses the
  remaining zero, with an error quadratic in `f(z)/f'(z)`.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sage.all import QQ, RBF, ZZ, ComplexBallField
from sage.rings.polynomial.polynomial_element import Polynomial

from .aberth import GOLDEN_ANGLE, LARGEST_EXPONENT, differences, newton_polygon, secular_zeros, symmetrised
from .evaluation import Evaluator, ball_field, exponent
from .inputs import checked_precision

Zeros = list[tuple[Any, int]]

# Other zeros come exponentially close to these, so they are divided out first.
_SMALL_INTEGERS = range(-4, 5)


@dataclass
class _Node:
    """An exact point that approximates one zero of ``factor``."""

    factor: Evaluator
    multiplicity: int
    point: Any
    room: Any = None  # an exact lower bound for the distance to every other node

    def bits(self, prec: int) -> int:
        """Return how many binary places resolve ``prec`` bits of the zero, and its room."""
        return max(prec + 4 - exponent(max(self.point.below_abs().mid(), RBF.one().mid())), self.fine(8))

    def fine(self, bits: int) -> int:
        """Return how many binary places resolve ``bits`` bits of the room."""
        return bits - exponent(self.room.mid())

    def field(self, places: int) -> Any:
        """Return a field that holds points like this one to ``places`` binary places."""
        return ball_field(places + 8 + exponent(self.point.above_abs().mid() + 1))

    def is_isolated(self, prec: int) -> bool:
        """Return whether a zero is proved to lie within an eighth of the room."""
        if self.room.is_zero():
            return False
        places = max(self.bits(min(prec, 64)), self.fine(48))
        step = self.factor.newton_step(self.point, places)
        return step is not None and bool(8 * self.factor.degree * step.above_abs() < self.room)


def _difference(a: Any, b: Any) -> Any:
    field = ball_field(max(a.parent().precision(), b.parent().precision()))
    return field(a) - field(b)


def _measure_room(nodes: list[_Node], indices: list[int]) -> None:
    """Set the room of the nodes with the given indices."""
    doubles = np.array([complex(node.point.mid()) for node in nodes])
    own = np.array(indices, dtype=int)
    with np.errstate(all="ignore"):
        for part, rows in differences(doubles[own], doubles, own, 0):
            distances = abs(rows)
            # Above this bound, rounding to doubles has changed a distance by less than 2^-10 of itself.
            trusted = (distances > 2.0**-40 * abs(doubles[own[part], None]) + 1e-290) & (distances < 1e290)
            nearest = np.where(trusted, distances, 1e290).min(axis=1)
            for i, row, bound in zip(indices[part], trusted, nearest.tolist()):
                node, close = nodes[i], np.flatnonzero(~row).tolist()
                bounds = [_difference(node.point, nodes[j].point).below_abs() for j in close if j != i]
                node.room = min([RBF(0.99 * bound), *bounds], key=lambda ball: ball.mid())


def _move(nodes: list[_Node], index: int, sweep: int) -> None:
    """Move a node by one step of Aberth's iteration, in as many bits as its neighbours call for."""
    node = nodes[index]
    _measure_room(nodes, [index])
    # A small turning displacement parts equal nodes and frees those that symmetry would hold.
    turn = cmath.rect(1, GOLDEN_ANGLE * (index + sweep))
    ratio, places = None, node.point.parent().precision() - exponent(node.point.above_abs().mid() + 1)
    if not node.room.is_zero():
        places = max(node.fine(64), 64 - exponent(node.point.above_abs().mid() + 1))
        ratio = node.factor.newton_step(node.point, places)
    field = node.field(places)
    step = field(turn.real, turn.imag) >> (places - 4)
    if ratio is not None:
        siblings = (other for other in nodes if other.factor is node.factor and other is not node)
        repulsion = sum(~field(_difference(node.point, other.point)) for other in siblings)
        correction = field(ratio) / (1 - field(ratio) * repulsion)
        if not (correction.real().is_finite() and correction.imag().is_finite()):
            correction = field(ratio)
        step += correction
    node.point = (field(node.point) - step).squash()


def _isolate(nodes: list[_Node], prec: int) -> None:
    """Move the nodes until all are isolated at once."""
    everyone, sweep = list(range(len(nodes))), 0
    suspects = everyone
    while True:
        _measure_room(nodes, suspects)
        crowded = [i for i in suspects if not nodes[i].is_isolated(prec)]
        if not crowded and suspects is everyone:
            return
        sweep += 1
        for i in crowded:
            _move(nodes, i, sweep)
        suspects = crowded if crowded and sweep % 16 else everyone


def _enclose(node: _Node, prec: int) -> Any:
    """Return a ball around the zero of an isolated node, within a quarter of the room from the node."""
    goal, z = node.bits(prec), node.point
    places = max(node.bits(min(prec, 64)), node.fine(48))
    while True:
        step = node.factor.newton_step(z, places)
        clearance = node.room * 7 / 8 - _difference(z, node.point).above_abs()
        # The other zeros change the step by a factor 1/(1 - t) with |t| at most this.
        influence = (node.factor.degree - 1) * step.above_abs() / clearance
        if not (clearance > 0 and influence < 1):
            raise ArithmeticError("Newton's iteration left the disc that isolates a zero; please report this")
        field = node.field(places)
        centre = field(z) - field(step)
        ball = centre.add_error(step.above_abs() * influence / (1 - influence))
        if ball.is_exact() or exponent(ball.rad()) <= 2 - goal:
            # The conjugate is a zero too, and near the real axis there is no room for a second one.
            return field(ball.real()) if ball.imag().contains_zero() else ball
        z, places = centre.squash(), max(places, min(goal, 2 * abs(places)))


def _squarefree_factors(f: Any) -> list[tuple[Any, int]]:
    """Return coprime squarefree polynomials over the integers, with their multiplicities in ``f``."""
    ring = ZZ["x"]
    g = ring((f * f.denominator()).list())
    factors = [(ring.gen(), int(g.valuation()))] if g[0] == 0 else []
    g = g.shift(-g.valuation())
    for root in _SMALL_INTEGERS:
        linear, multiplicity = ring.gen() - root, 0
        while g(root) == 0:
            g, multiplicity = g // linear, multiplicity + 1
        if multiplicity:
            factors.append((linear, multiplicity))
    if g.degree() > 0 and g.gcd(g.derivative()).degree() == 0:
        return [*factors, (g, 1)]
    return factors + [(h, int(e)) for h, e in g.squarefree_decomposition() if h.degree() > 0]


def _exact(f: Evaluator, points: np.ndarray) -> list[Any]:
    """Return approximations of the zeros of ``f`` as balls, and prepare ``f`` for them."""
    field, points = ball_field(64), symmetrised(points)
    f.expect(points)
    return [field(z.real, z.imag) for z in points.tolist()]


def _approximate(f: Evaluator) -> list[Any]:
    """Return exact points near the zeros of ``f``, found from its coefficients alone."""
    field = ball_field(64)
    if f.degree == 1:
        return [field(f.centre - f.centred[0] / f.centred[1]).squash()]
    guesses = newton_polygon(f.centred)
    if guesses[-1][0] < LARGEST_EXPONENT and guesses[f.degree // 2][0] > -LARGEST_EXPONENT:
        smallest = abs(int(f.centre)) * 2.0**-30 + 2.0**-LARGEST_EXPONENT
        start = np.array([cmath.rect(max(2**size, smallest), angle) for size, angle in guesses])
        return _exact(f, secular_zeros(f, start + int(f.centre)))
    return [(field(2) ** field(size) * field(0, angle).exp() + f.centre).squash() for size, angle in guesses]


def _adopt(f: Evaluator, guesses: np.ndarray, settled: bool, others: list[_Node]) -> list[Any]:
    """Return exact points near the zeros of ``f``, from guesses that also cover the zeros ``others``."""
    for node in others:
        nearest = np.argsort(abs(guesses - complex(node.point.mid())))
        guesses = np.delete(guesses, nearest[: node.multiplicity])
    return _exact(f, guesses if settled else secular_zeros(f, guesses))


def certified_zeros(f: Any, prec: int, guess: Callable[[int], tuple[np.ndarray, bool]] | None = None) -> Zeros:
    r"""
    Return the zeros of ``f`` as :func:`polynomial_zeros` does, without checking the input.

    ``guess`` maps the number of nonzero zeros, counted with multiplicity, to that many approximations
    and to whether nearly all of them are accurate.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts.zeros.certification import certified_zeros
        sage: x = polygen(ZZ)
        sage: wrong = lambda count: (np.full(count, 7, complex), True)
        sage: [CDF(z) for z, _ in certified_zeros(x^2 - 2, 53, wrong)]  # abs tol 1e-15
        [-1.414213562373095, 1.414213562373095]
    """
    nodes: list[_Node] = []
    factors = sorted(_squarefree_factors(f), key=lambda pair: pair[0].degree())
    for g, multiplicity in factors:
        evaluator = Evaluator(g)
        if guess is not None and g is factors[-1][0] and multiplicity == 1 and g.degree() > 1:
            others = [node for node in nodes if node.factor.degree > 1 or not node.point.is_zero()]
            points = _adopt(evaluator, *guess(int(f.degree() - f.valuation())), others)
        else:
            points = _approximate(evaluator)
        # The proof counts discs, so there must be one for each zero.
        if len(points) != g.degree():
            raise ArithmeticError(f"{len(points)} points cannot isolate {g.degree()} zeros; please report this")
        nodes += [_Node(evaluator, multiplicity, point) for point in points]
    if not nodes:
        return []
    _isolate(nodes, prec)
    balls = [_enclose(node, prec) for node in nodes]
    field = ComplexBallField(max(node.field(node.bits(prec) + 8).precision() for node in nodes))
    zeros = [(field(ball), node.multiplicity) for ball, node in zip(balls, nodes)]
    return sorted(zeros, key=lambda zero: (zero[0].real().mid(), zero[0].imag().mid()))


def polynomial_zeros(f: Any, prec: int = 53) -> Zeros:
    r"""
    Return all complex zeros of ``f`` as pairs of a ball and a multiplicity, by increasing real part.

    The balls are pairwise disjoint, and each is proved to hold exactly one zero. A ball ``z`` has
    ``z.rad()`` at most `2^{-prec} \max(1, |z|)`, and its imaginary part is exactly 0 if and only if the
    zero is real. All balls lie in one field of more than ``prec`` bits.

    INPUT:

    - ``f`` -- a nonzero polynomial in one variable over `\ZZ` or `\QQ`
    - ``prec`` -- a positive number of bits

    EXAMPLES::

        sage: from sage_looppotts.zeros import polynomial_zeros
        sage: x = polygen(QQ)
        sage: [(CDF(z), e) for z, e in polynomial_zeros((x - 1/2)^3 * (x^2 + 2*x + 5))]  # abs tol 1e-15
        [(-1.0 - 2.0*I, 1), (-1.0 + 2.0*I, 1), (0.5, 3)]

    Zeros are told apart however close they are::

        sage: (a, _), (b, _) = polynomial_zeros((3*x - 1) * (3*x - 1 - 10^-100))
        sage: a.overlaps(b), a.contains_exact(1/3)
        (False, True)
    """
    if not isinstance(f, Polynomial) or f.base_ring() not in (ZZ, QQ):
        raise TypeError(f"f must be a polynomial in one variable over ZZ or QQ, not {f!r}")
    bits = checked_precision(prec)
    if f.is_zero():
        raise ValueError("f must not be the zero polynomial, which vanishes everywhere")
    return certified_zeros(f, bits)
