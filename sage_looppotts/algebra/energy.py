"""The constants in the Hamiltonian (3.4)."""

from typing import Any

import mpmath
from sage.all import RealField

from .._parameters import FLOATS


def hamiltonian_constants(m: Any) -> tuple[Any, Any]:
    r"""
    Return `\gamma / (\pi \sin\gamma)` and `e_\infty` in the floating-point field of `m = 2 \cos\gamma`.

    The integral (3.6) is found by numerical quadrature, without a proved error bound.

    EXAMPLES::

        sage: from sage_looppotts.algebra.energy import hamiltonian_constants
        sage: hamiltonian_constants(0.0)  # abs tol 1e-14
        (0.5, 0.636619772367581)
    """
    field = m.parent()
    if not isinstance(field, FLOATS):
        raise TypeError(
            f"the Hamiltonian has transcendental coefficients, so m must be a floating-point number, not {m}"
            f" in {field}; give m as a float, such as 1.0, or use hamiltonian(normalized=False)"
        )
    if m.imag() != 0 or not -2 < m.real() <= 2:
        raise ValueError(f"m must be real with -2 < m <= 2, so that 0 <= gamma < pi, not {m}")
    reals = RealField(field.precision() + 20)
    # A context of its own leaves mpmath's global precision alone.
    context = mpmath.mp.clone()
    context.prec = int(reals.precision())
    half = reals(m.real()).exact_rational() / 2
    gamma = context.acos(context.mpf(int(half.numerator())) / int(half.denominator()))

    def integrand(s: Any) -> Any:
        # This is (3.6) with s = gamma t, in a form that stays finite as gamma tends to 0.
        rate = -2 * s * context.pi
        ratio = context.expm1(rate / gamma + 2 * s) / context.expm1(rate / gamma) if gamma else 1
        return ratio * context.exp(-s) / context.cosh(s)

    sinc = context.sinc(gamma)
    density = 2 * sinc * context.quad(integrand, sorted({0, gamma / 4, 1, 8, context.inf}))
    return field(reals(str(1 / (context.pi * sinc)))), field(reals(str(density)))
