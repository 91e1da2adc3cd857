"""
Arithmetic in many prime fields at once. Internal; knows no Sage.

A *lane* is one computation modulo one prime. Arrays have the type ``uint64``, and their first index is the lane.
"""

import importlib.util
import os

if importlib.util.find_spec(f"{__name__}._native") is None:
    raise ImportError(
        f"{os.path.dirname(os.path.dirname(__file__))} has no kernel compiled for this Python. If that is a source"
        " checkout, leave its folder to use the installed package, or build it there with `pip install -e .`"
    )
