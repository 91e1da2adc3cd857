"""The models on the torus: their sectors, the routes to their traces, and their partition functions."""

from .._lazy import lazy_names

_HOMES = {"LoopModel": "loop_models", "PottsModel": "loop_models", "RandomClusterModel": "cluster_model"}
__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
