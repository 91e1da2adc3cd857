"""Keeping NumPy's matrix products on one thread."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np


@cache
def _thread_controls() -> tuple[Any, Any] | None:
    """Return OpenBLAS's functions that get and set its number of threads, if NumPy uses that library."""
    package = "numpy._core" if int(np.__version__.split(".")[0]) >= 2 else "numpy.core"
    try:
        library = ctypes.CDLL(sys.modules[f"{package}._multiarray_umath"].__file__)
    except (KeyError, OSError):
        return None
    for name in ("scipy_openblas_{}_num_threads64_", "openblas_{}_num_threads64_", "openblas_{}_num_threads"):
        if hasattr(library, name.format("set")):
            return getattr(library, name.format("get")), getattr(library, name.format("set"))
    return None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    r"""
    Run on one OpenBLAS thread. On small matrices, or with a process on each core, more threads only slow it.

    EXAMPLES::

        sage: import numpy
        sage: from sage_looppotts._blas import one_blas_thread
        sage: with one_blas_thread():
        ....:     float((numpy.ones((300, 300)) @ numpy.ones((300, 300))).max())
        300.0
    """
    get_threads, set_threads = _thread_controls() or (lambda: 1, lambda _: None)
    threads = get_threads()
    set_threads(1)
    try:
        yield
    finally:
        set_threads(threads)
