"""Forwards to :mod:`sage_looppotts.models.sector`."""

from ..models.sector import Sector, _sector_of

__all__ = ["Sector", "_sector_of"]
