"""The affine Temperley-Lieb algebra and its modules."""

from .._lazy import lazy_names

_HOMES = {"AffineTemperleyLiebAlgebra": "affine"}
__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
