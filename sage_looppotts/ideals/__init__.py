"""Zero-dimensional ideals: their Gröbner bases, quotient rings and points."""

from .quotient_ring import CoordinateRing

__all__ = ["CoordinateRing"]
