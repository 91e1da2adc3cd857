"""Certified zeros of partition functions, the curves on which they gather, and pictures of both."""

from .certification import polynomial_zeros
from .coulomb_gas import coulomb_gas_coupling, coulomb_gas_curve, kac_weight, plot_coulomb_gas_curves
from .limit_set import LimitSet
from .plots import plot_zeros

__all__ = [
    "LimitSet",
    "coulomb_gas_coupling",
    "coulomb_gas_curve",
    "kac_weight",
    "plot_coulomb_gas_curves",
    "plot_zeros",
    "polynomial_zeros",
]
