r"""
Loop and Potts models on the torus.

EXAMPLES::

    sage: from sage_looppotts import *
    sage: LoopModel(4).partition_function(2)
    16*m^4 + 64*m^3 + 112*m^2 + 64*m
"""

import importlib
import importlib.util
import os
import sys
from typing import Any

from ._version import VERSION

__version__ = VERSION

# Names load on first use, so that the command can answer without starting Sage.
_HOMES = {
    "AffineTemperleyLiebAlgebra": "algebra",
    "XXXQSystem": "bethe",
    "XXZQSystem": "bethe",
    "LoopModel": "torus",
    "PottsModel": "torus",
    "RandomClusterModel": "torus",
}
__all__ = list(_HOMES)


def _require_sage() -> None:
    """Raise ``ImportError``, saying how to get Sage, if this Python has none."""
    try:
        found = importlib.util.find_spec("sage.all") is not None
    except (ImportError, ValueError):
        found = False
    if not found:
        raise ImportError(
            "sage_looppotts needs SageMath, and this Python has none: run `pip install passagemath-standard`,"
            " or install the package into an existing Sage with `sage -pip install`"
        )


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_HOMES])


# The command makes this check itself, after it has had the chance to print its help.
if os.path.basename((getattr(sys, "argv", None) or [""])[0]) != "looppotts":
    _require_sage()
