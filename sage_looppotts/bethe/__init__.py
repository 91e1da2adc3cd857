r"""
Q-systems of twisted spin chains, their quotient rings, and the algebraic Bethe ansatz.

EXAMPLES::

    sage: from sage_looppotts.bethe import XXZQSystem
    sage: XXZQSystem(8, 4, q=4, rho=3).number_of_solutions()
    70
"""

from ..ideals.quotient_ring import CoordinateRing
from .spin_chain import XXZChain
from .xxx import XXXQSystem
from .xxz import XXZQSystem

__all__ = ["CoordinateRing", "XXXQSystem", "XXZChain", "XXZQSystem"]
