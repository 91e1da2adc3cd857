"""Forwards to :mod:`sage_looppotts.models.radicals`."""

from ..models.radicals import RootPowerSum, root_power_sum

__all__ = ["RootPowerSum", "root_power_sum"]
