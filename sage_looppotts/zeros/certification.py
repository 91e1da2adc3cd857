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
import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sage.all import QQ, RBF, ZZ
from sage.rings.polynomial.polynomial_element import Polynomial

from ..modular.estimate import require_memory
from ..modular.work import Work
from .aberth import GOLDEN_ANGLE, LARGEST_EXPONENT, differences, newton_polygon, secular_zeros, symmetrised
from .clusters import restarted
from .evaluation import Evaluator, ball_field, exponent, size
from .inputs import checked_precision, require_room
from .weierstrass import newton_steps

Zeros = list[tuple[Any, int]]

# Other zeros come exponentially close to these, so they are divided out first.
_SMALL_INTEGERS = range(-4, 5)

_GAP_BITS = 4  # by which a cluster is smaller than its distance from the other zeros


@dataclass
class _Node:
    """An exact point that approximates one zero of ``factor``."""

    factor: Evaluator
    multiplicity: int
    point: Any
    room: Any = None  # an exact lower bound for the distance to every other node
    _rounding: tuple[Any, complex] = (None, 0j)  # a point, and that point in doubles

    def double(self) -> complex:
        """Return the point in doubles."""
        if self._rounding[0] is not self.point:
            self._rounding = self.point, complex(self.point.mid())
        return self._rounding[1]

    def bits(self, prec: int, zero: Any = None) -> int:
        """Return how many binary places resolve its room, and ``prec`` bits of the point or of a ball ``zero``."""
        modulus = (self.point if zero is None else zero).below_abs().mid()
        return max(prec + 4 - exponent(max(modulus, RBF.one().mid())), self.fine(8))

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
    doubles = np.array([node.double() for node in nodes])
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
    if ratio is not None:
        short = ball_field(64)
        siblings = (other for other in nodes if other.factor is node.factor and other is not node)
        pull = short(ratio) * sum((~short(_difference(node.point, other.point)) for other in siblings), short(0))
        if pull.is_zero() or (_is_finite(pull) and size(pull) < -32):
            # Only another factor's zero is near, so Newton's method can double the digits.
            places += abs(places + size(node.point.above_abs() + 1))
            ratio = node.factor.newton_step(node.point, places)
    field = node.field(places)
    step = field(turn.real, turn.imag) >> (places - 4)
    if ratio is not None:
        correction = field(ratio) / (1 - field(pull))
        step += correction if _is_finite(correction) else field(ratio)
    node.point = (field(node.point) - step).squash()


def _is_finite(z: Any) -> bool:
    return bool(z.real().is_finite() and z.imag().is_finite())


def _restart_clusters(nodes: list[_Node], crowded: list[int]) -> None:
    """Replace each group of crowded nodes that stands well apart from the other zeros of its factor, if that helps."""
    waiting, tried = set(crowded), set()
    for i in crowded:
        if i not in waiting:
            continue
        node = nodes[i]
        siblings = [j for j, other in enumerate(nodes) if other.factor is node.factor]
        gaps = [(_difference(node.point, nodes[j].point), j) for j in siblings]
        near = sorted((-math.inf if gap.is_zero() else size(gap), j) for gap, j in gaps)
        for count in range(2, len(near) + 1):
            (spread, last), group = near[count - 1], frozenset(j for _, j in near[:count])
            if last not in waiting:
                break
            beyond = near[count][0] if count < len(near) else math.inf
            if group in tried or beyond < spread + _GAP_BITS or spread == -math.inf:
                continue
            tried.add(group)
            if points := restarted(node.factor, node.point, count, int(spread)):
                for j, point in zip(sorted(group), points):
                    nodes[j].point = point
                waiting -= group
                break


def _isolate(nodes: list[_Node], prec: int, work: Work) -> None:
    """Move the nodes until all are isolated at once."""
    everyone, sweep = list(range(len(nodes))), 0
    suspects = everyone
    while True:
        _measure_room(nodes, suspects)
        crowded = []
        for i in suspects:
            work.advance(0.5 / len(nodes))
            if not nodes[i].is_isolated(prec):
                crowded.append(i)
        if not crowded and suspects is everyone:
            return
        sweep += 1
        if sweep % 4 == 2:
            _restart_clusters(nodes, crowded)
        for i in crowded:
            _move(nodes, i, sweep)
        suspects = crowded if crowded and sweep % 16 else everyone


def _enclose(node: _Node, prec: int) -> Any:
    """Return a ball around the zero of an isolated node, within a quarter of the room from the node."""
    z, places = node.point, max(node.bits(min(prec, 64)), node.fine(48))
    while True:
        step = node.factor.newton_step(z, places)
        clearance = node.room * 7 / 8 - _difference(z, node.point).above_abs()
        # The other zeros change the step by a factor 1/(1 - t) with |t| at most this.
        influence = (node.factor.degree - 1) * step.above_abs() / clearance
        if not (clearance > 0 and influence < 1):
            raise ArithmeticError("Newton's iteration left the disc that isolates a zero; please report this")
        field = ball_field(places + 8 + size(z.above_abs() + step.above_abs() + 1))
        centre = field(z) - field(step)
        ball = centre.add_error(step.above_abs() * influence / (1 - influence))
        goal = node.bits(prec, ball)  # the zero may be far smaller than the node
        if ball.is_exact() or exponent(ball.rad()) <= 2 - goal:
            # The conjugate is a zero too, and near the real axis there is no room for a second one.
            return field(ball.real()) if ball.imag().contains_zero() else ball
        z, places = centre.squash(), max(places, min(goal, 2 * abs(places) + 8))


def _squarefree_factors(f: Any) -> list[tuple[Any, int]]:
    """Return coprime squarefree polynomials over the integers, with their multiplicities in ``f``."""
    ring = ZZ["x"]
    factors = [(ring.gen(), int(f.valuation()))] if f[0] == 0 else []
    g = ring((f.shift(-f.valuation()) * f.denominator()).list())
    for root in _SMALL_INTEGERS:
        linear, multiplicity = ring.gen() - root, 0
        while g(root) == 0:
            g, multiplicity = g // linear, multiplicity + 1
        if multiplicity:
            factors.append((linear, multiplicity))
    if g.degree() > 0 and g.gcd(g.derivative()).degree() == 0:
        return [*factors, (g, 1)]
    return factors + [(h, int(e)) for h, e in g.squarefree_decomposition() if h.degree() > 0]


def _exact(f: Evaluator, points: np.ndarray, work: Work) -> list[Any]:
    """Return approximations of the zeros of ``f`` as balls, and prepare ``f`` for them."""
    field, points = ball_field(64), symmetrised(points)
    f.expect(points)
    f.remember(newton_steps(f, points, work))
    return [field(z.real, z.imag) for z in points.tolist()]


def _approximate(f: Evaluator, work: Work) -> list[Any]:
    """Return exact points near the zeros of ``f``, found from its coefficients alone."""
    field = ball_field(64)
    if f.degree == 1:
        return [field(f.centre - f.centred[0] / f.centred[1]).squash()]
    guesses = newton_polygon(f.centred)
    if guesses[-1][0] < LARGEST_EXPONENT and guesses[f.degree // 2][0] > -LARGEST_EXPONENT:
        smallest = abs(int(f.centre)) * 2.0**-30 + 2.0**-LARGEST_EXPONENT
        start = np.array([cmath.rect(max(2**radius, smallest), angle) for radius, angle in guesses])
        return _exact(f, secular_zeros(f, start + int(f.centre), work), work)
    return [(field(2) ** field(radius) * field(0, angle).exp() + f.centre).squash() for radius, angle in guesses]


def _adopt(f: Evaluator, guesses: np.ndarray, settled: bool, others: list[_Node], work: Work) -> list[Any]:
    """Return exact points near the zeros of ``f``, from guesses that also cover the zeros ``others``."""
    for node in others:
        nearest = np.argsort(abs(guesses - node.double()))
        guesses = np.delete(guesses, nearest[: node.multiplicity])
    return _exact(f, guesses if settled else secular_zeros(f, guesses, work), work)


def certified_zeros(
    f: Any, prec: int, guess: Callable[[int], tuple[np.ndarray, bool]] | None = None, work: Work | None = None
) -> Zeros:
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
    work = work or Work()
    factors = sorted(_squarefree_factors(f), key=lambda pair: pair[0].degree())
    for g, multiplicity in factors:
        evaluator = Evaluator(g)
        if guess is not None and g is factors[-1][0] and multiplicity == 1 and g.degree() > 1:
            others = [node for node in nodes if node.factor.degree > 1 or not node.point.is_zero()]
            guesses = guess(int(f.degree() - f.valuation()))
            work.stage(0.9)
            points = _adopt(evaluator, *guesses, others, work)
        else:
            work.stage(0.9 * (len(nodes) + g.degree()) / sum(h.degree() for h, _ in factors))
            points = _approximate(evaluator, work)
        # The proof counts discs, so there must be one for each zero.
        if len(points) != g.degree():
            raise ArithmeticError(f"{len(points)} points cannot isolate {g.degree()} zeros; please report this")
        nodes += [_Node(evaluator, multiplicity, point) for point in points]
    if not nodes:
        return []
    work.stage(0.95)
    _isolate(nodes, prec, work)
    work.stage(1)
    balls = work.map(lambda node: _enclose(node, prec), nodes)
    field = ball_field(max(node.bits(prec, z) + 16 + size(z.above_abs() + 1) for node, z in zip(nodes, balls)))
    zeros = [(field(ball), node.multiplicity) for ball, node in zip(balls, nodes)]
    return sorted(zeros, key=lambda zero: (zero[0].real().mid(), zero[0].imag().mid()))


def polynomial_zeros(f: Any, prec: int = 53, threads: Any = None, progress: bool | None = None) -> Zeros:
    r"""
    Return all complex zeros of ``f`` as pairs of a ball and a multiplicity, by increasing real part.

    The balls are pairwise disjoint, and each is proved to hold exactly one zero. A ball ``z`` has
    ``z.rad()`` at most `2^{-prec} \max(1, |z|)`, and its imaginary part is exactly 0 if and only if the
    zero is real. All balls lie in one field of more than ``prec`` bits.

    INPUT:

    - ``f`` -- a nonzero polynomial in one variable over `\ZZ` or `\QQ`
    - ``prec`` -- a positive number of bits
    - ``threads``, ``progress`` -- as in :meth:`~sage_looppotts.LoopModel.partition_function`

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
        raise TypeError(f"f must be a polynomial in one variable over ZZ or QQ, not {reprlib.repr(f)}")
    bits = checked_precision(prec)
    if f.is_zero():
        raise ValueError("f must not be the zero polynomial, which vanishes everywhere")
    require_room("f", f.degree() - f.valuation(), bits)
    # The coefficients are held in several forms: shifted, differentiated and cut into runs.
    require_memory("f", 12 * sum(c.numerator().nbits() + c.denominator().nbits() for c in f.coefficients()) / 8)
    with Work.started(threads, progress) as work:
        return certified_zeros(f, bits, work=work)
