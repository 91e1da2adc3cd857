"""The affine Temperley-Lieb algebra and its modules."""

from .affine import AffineTemperleyLiebAlgebra

__all__ = ["AffineTemperleyLiebAlgebra"]
