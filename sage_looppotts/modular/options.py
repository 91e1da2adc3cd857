"""The caller's choices of how a computation runs. None of them changes its result."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._checks import integer
from .machine import default_threads
from .pools import is_dask_client

_MOST_THREADS = 4096


@dataclass(frozen=True)
class Options:
    """Checked options; make them with :func:`options`."""

    threads: int
    executor: Any
    checkpoint: Path | None
    progress: bool | None


def options(threads: Any = None, executor: Any = None, checkpoint: Any = None, progress: Any = None) -> Options:
    r"""
    Check the user's arguments, and fill in the defaults.

    EXAMPLES::

        sage: from sage_looppotts.modular.options import options
        sage: options(threads=0)
        Traceback (most recent call last):
        ...
        ValueError: threads must be at least 1, not 0
    """
    threads = default_threads() if threads is None else integer("threads", threads, 1)
    if threads > _MOST_THREADS:
        raise ValueError(f"threads must be at most {_MOST_THREADS}; use an executor for more")
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise TypeError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")
    if is_dask_client(executor) and getattr(executor, "status", None) in ("closing", "closed"):
        raise ValueError("executor is a Dask client that has been closed")
    if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
        raise TypeError(f"checkpoint must be the path of a folder, not {checkpoint!r}")
    if checkpoint == "":
        raise ValueError("checkpoint must be the path of a folder, not ''")
    if progress is not None and not isinstance(progress, bool):
        raise TypeError(f"progress must be True, False or None, not {progress!r}")
    return Options(threads, executor, None if checkpoint is None else Path(checkpoint).expanduser(), progress)
