"""Forwards to :mod:`sage_looppotts.models.loop_models`."""

from ..models.loop_models import LoopModel, PottsModel

__all__ = ["LoopModel", "PottsModel"]
