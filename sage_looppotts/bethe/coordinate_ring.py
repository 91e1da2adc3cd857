"""Forwards to :mod:`sage_looppotts.ideals.quotient_ring`, for the pickles of version 1.0."""

from ..ideals.quotient_ring import CoordinateRing

__all__ = ["CoordinateRing"]
