"""Other import paths for :mod:`sage_looppotts.models`, which programs and pickles of version 1.0 use."""

from .._lazy import lazy_names

_HOMES = {"LoopModel": "loop_models", "PottsModel": "loop_models", "RandomClusterModel": "cluster_model"}
__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
