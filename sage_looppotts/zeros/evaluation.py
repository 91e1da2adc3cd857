"""Evaluation of an ill-conditioned integer polynomial in balls, at whatever precision it takes."""

import copy
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from sage.all import QQ, RBF, ZZ, ComplexBallField

_MOST_EXPECTED_BITS = 128  # beyond, other zeros may be closer than doubles have shown
_RUN, _FEW_BITS = 128, 900  # terms in a run; with fewer bits, a polynomial is evaluated whole
_SPARE_BITS = 24  # by which the terms that are left out lie below the precision


@cache
def _field_of_words(words: int) -> Any:
    return ComplexBallField(64 * words)


def ball_field(bits: float) -> Any:
    r"""
    Return a complex ball field with at least ``bits`` bits, in whole machine words.

    EXAMPLES::

        sage: from sage_looppotts.zeros.evaluation import ball_field
        sage: ball_field(100)
        Complex ball field with 128 bits of precision
    """
    return _field_of_words(max(1, math.ceil(bits / 64)))


def exponent(x: Any) -> int:
    r"""
    Return the least `e` with `x < 2^e`, for a positive floating-point number ``x`` of Sage.

    EXAMPLES::

        sage: from sage_looppotts.zeros.evaluation import exponent
        sage: exponent(5.0), exponent(2.0^-5000)
        (3, -4999)
    """
    _, mantissa, power = x.sign_mantissa_exponent()
    return int(mantissa.nbits() + power)


def size(z: Any) -> int:
    """Return the :func:`exponent` of an upper bound for the modulus of a ball that is not 0."""
    return exponent(z.above_abs().mid())


def _translate(f: Any, shift: Any) -> Any:
    """Return `f(x + shift)`, by halving: composition in FLINT is quadratic for large coefficients."""
    linear = f.parent().gen() + shift
    power = cache(lambda k: linear**k)

    def translated(g: Any) -> Any:
        if g.degree() < 64:
            return g(linear)
        half = g.degree() // 2
        return translated(g.truncate(half)) + power(half) * translated(g.shift(-half))

    return translated(f)


class _Pieces:
    """
    A polynomial over the integers, cut into runs of terms.

    Each run is evaluated to no more bits than it contributes, and needs only low powers of the point, which are short.
    """

    def __init__(self, f: Any) -> None:
        self.polynomial, coefficients = f, f.list()
        runs = [coefficients[start : start + _RUN] for start in range(0, len(coefficients), _RUN)]
        self._runs = [f.parent()(run) for run in runs]
        self._heights = np.full(len(runs) * _RUN, -np.inf)
        self._heights[: len(coefficients)] = [c.nbits() if c else -np.inf for c in coefficients]

    def __call__(self, z: Any) -> Any:
        field = z.parent()
        if len(self._runs) < 4 or field.precision() < _FEW_BITS or z.contains_zero():
            return self.polynomial(z)
        slope = float(ball_field(64)(z).abs().log()) / math.log(2)
        largest = (self._heights + slope * np.arange(len(self._heights))).reshape(-1, _RUN).max(axis=1)
        # A product of complex balls widens them by up to half a bit.
        needed = field.precision() + largest - largest.max() + np.arange(len(largest)) / 2
        first, last = np.flatnonzero(needed > -_SPARE_BITS)[[0, -1]].tolist()
        total, power = field.zero(), z**_RUN
        for k in range(last, first - 1, -1):
            total = total * power + field(self._runs[k](ball_field(max(needed[k], 1))(z)))
        total *= power**first
        # The runs at either end that add no bit are only bounded, by the largest term times the number of terms.
        left_out = np.concatenate([largest[:first], largest[last + 1 :]]).max(initial=-np.inf)
        if left_out > -np.inf:
            total = total.add_error(RBF(len(self._heights)) << math.ceil(left_out + 1))
        return total


def _key(z: Any) -> tuple[Any, Any]:
    return z.real().mid().exact_rational(), z.imag().mid().exact_rational()


class Evaluator:
    r"""
    A squarefree polynomial `f` over the integers, prepared for evaluation near its zeros.

    It is expanded about the mean of the zeros when that shortens the coefficients, because fewer bits
    then cancel. The attribute ``centred`` is `f(x + c)`, and ``centre`` is the integer `c`.

    EXAMPLES::

        sage: from sage_looppotts.zeros.evaluation import Evaluator
        sage: x = polygen(ZZ)
        sage: f = Evaluator((x - 5)^7 - 2)
        sage: f.centre, f.centred
        (5, x^7 - 2)
    """

    def __init__(self, f: Any) -> None:
        self.degree = int(f.degree())
        self.centre, self.centred = ZZ.zero(), f
        mean = (-QQ(f[self.degree - 1]) / (self.degree * f[self.degree])).round()
        # Zeros that gather about their mean make long coefficients; without those, translating only takes room.
        room = 8 * max(c.nbits() for c in f.coefficients()) + 4096
        if mean and mean.abs() < 2**32 and self.degree * math.log2(mean.abs() + 1) < room:
            translated = _translate(f, mean)
            if sum(map(abs, translated)) < sum(map(abs, f)):
                self.centre, self.centred = mean, translated
        self._values, self._slopes = _Pieces(self.centred), _Pieces(self.centred.derivative())
        self._taylor: list[Evaluator] = [self]
        # The bits that cancelled lately: neighbouring points lose about as many.
        self._loss = 0.0
        self._expected_losses: dict[complex, float] = {}
        self._steps: dict[tuple[Any, Any], Any] = {}

    def expect(self, zeros: np.ndarray) -> None:
        r"""
        Estimate, from approximations of all the zeros, how many bits will cancel at each of them.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_looppotts.zeros.evaluation import Evaluator
            sage: f = Evaluator(prod(polygen(ZZ) - k for k in range(-200, 201)))
            sage: f.expect(np.arange(-200r, 201r) + 0jr)
            sage: f._expected_losses[complex(150)] > 100 > f._expected_losses[complex(1)]
            True
        """
        heights = np.array([c.nbits() if c else -np.inf for c in self._slopes.polynomial], float)
        powers, leading = np.arange(len(heights)), self.centred.leading_coefficient().nbits()
        for z in zeros[zeros.imag >= 0].tolist():
            distances = abs(zeros - z)
            largest_term = (heights + powers * math.log2(abs(z - int(self.centre)) + 1e-300)).max()
            self._expected_losses[z] = max(0.0, largest_term - leading - np.log2(distances[distances > 0]).sum())

    def _accurate(self, g: Any, z: Any, bits: int) -> Any:
        """Return ``g(z - centre)`` with a relative error below ``2^-bits``."""
        field = ball_field(self._loss + bits + 16)
        while (accuracy := (value := g(field(z) - self.centre)).accuracy()) < bits:
            missing = bits - accuracy + 16 if accuracy > 0 else field.precision() // 2
            field = ball_field(field.precision() + missing)
        self._loss = max(0.98 * self._loss, field.precision() - accuracy)
        return value

    def value(self, z: Any, bits: int) -> Any:
        """Return a ball around `f(z)` with a relative error below ``2^-bits``. The ball ``z`` must be exact."""
        return self._accurate(self._values, z, bits)

    def monic_value(self, z: complex, bits: int) -> Any:
        """Return :meth:`value` over the leading coefficient, in 64 bits."""
        field, self._loss = ball_field(64), self._expected_losses.get(z, self._loss - bits) + bits
        return field(self.value(field(z.real, z.imag), bits)) / self.centred.leading_coefficient()

    def taylor(self, k: int) -> "Evaluator":
        """Return `f^{(k)}/k!`, for its :meth:`value` alone."""
        while len(self._taylor) <= k:
            following = copy.copy(self._taylor[-1])
            following.centred = following.centred.derivative() // len(self._taylor)
            following._values = _Pieces(following.centred)
            self._taylor.append(following)
        return self._taylor[k]

    def remember(self, steps: Mapping[complex, Any]) -> None:
        """Keep balls around `f(z)/f'(z)` for :meth:`newton_step`."""
        self._steps.update({_key(ball_field(64)(z.real, z.imag)): step for z, step in steps.items()})

    def logarithm(self, z: complex) -> complex:
        r"""
        Return a logarithm of `f(z)/a`, where `a` is the leading coefficient, in doubles.

        EXAMPLES::

            sage: from sage_looppotts.zeros.evaluation import Evaluator
            sage: x = polygen(ZZ)
            sage: Evaluator(3*x^1000 - 1).logarithm(complex(10)).real  # rel tol 1e-12
            2302.585092994046
        """
        field = ball_field(64)
        value = self._accurate(self._values, field(z.real, z.imag), 50)
        if value.is_zero():
            return complex(-math.inf)
        return complex(field(value / self.centred.leading_coefficient()).squash().log())

    def newton_step(self, z: Any, bits: int) -> Any:
        r"""
        Return a ball of radius below ``2^-bits`` that holds `f(z)/f'(z)`, or ``None`` if `f'(z) = 0`.

        The ball ``z`` must be exact. Conjugate points share one evaluation.

        EXAMPLES::

            sage: from sage_looppotts.zeros.evaluation import Evaluator
            sage: x = polygen(ZZ)
            sage: step = Evaluator(x^2 - 2).newton_step(CBF(3), 200)
            sage: step.contains_exact(7/6), step.rad() < 2^-200
            (True, True)
        """
        if z.imag() < 0:
            step = self.newton_step(z.conjugate(), bits)
            return None if step is None else step.conjugate()
        step = self._steps.get(key := _key(z))
        if bits < _MOST_EXPECTED_BITS:
            self._loss = self._expected_losses.get(complex(z.mid()), self._loss)
        relative = max(bits, 0) + 8
        while step is None or (not step.is_exact() and exponent(step.rad()) > -bits):
            slope = self._accurate(self._slopes, z, relative)
            if slope.is_zero():
                return None
            step = self._steps[key] = self._values(slope.parent()(z) - self.centre) / slope
            relative = 2 * max(relative, slope.parent().precision() // 2)
        return step
