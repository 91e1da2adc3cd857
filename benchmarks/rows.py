"""Numbering the states of a wide strip, and compiling its row."""

from harness import against

SETUP = """
from sage_looppotts.transfer.bases import LinkBasis
from sage_looppotts.transfer.rows import loop_row
from sage_looppotts.transfer.spaces import Loops, Space
"""


def run() -> None:
    statement = "basis = LinkBasis(Space(loop_row(24), 0, loops=Loops.M)); row = basis.compiled()"
    check = "assert basis.dimension == binomial(24, 12)"
    against("link-state row of W_0, L = 24", statement, 1 / 2, setup=SETUP, check=check)
