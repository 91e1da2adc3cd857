"""Forwards to :mod:`sage_looppotts.models.cluster_model`."""

from ..models.cluster_model import RandomClusterModel

__all__ = ["RandomClusterModel"]
