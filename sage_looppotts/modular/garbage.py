"""
Keep Python's garbage collector out of other threads.

The collector runs in whichever thread happens to allocate. If it frees one of Sage's PARI objects in any but the
main thread, PARI's memory is corrupted and a later call crashes. So while threads run, it is called by hand.
"""

import gc
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_FULL_COLLECTION_SECONDS = 10  # apart; with Sage loaded, each takes about 0.1 s

_is_manual, _next_full_collection = False, 0.0


@contextmanager
def manual_collection() -> Iterator[None]:
    """Turn automatic collection off for a block, in which the waiting thread should call :func:`collect`."""
    global _is_manual, _next_full_collection
    if _is_manual:
        yield
        return
    was_on = gc.isenabled()
    try:
        gc.disable()
        _is_manual, _next_full_collection = True, time.monotonic() + _FULL_COLLECTION_SECONDS
        yield
    finally:
        _is_manual = False
        if was_on:
            gc.enable()


def _collect(generation: int) -> None:
    """Collect, and raise an interrupt that lands in a finaliser or a callback, where Python would drop it."""
    interrupts: list[KeyboardInterrupt] = []
    report = sys.unraisablehook

    def keep(dropped: Any) -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            interrupts[:] = [dropped.exc_value]
        else:
            report(dropped)

    try:
        sys.unraisablehook = keep
        gc.collect(generation)
    finally:
        sys.unraisablehook = report
    if interrupts:
        # No frame may keep it: cysignals would take it to be still in flight, and collect at each freed integer.
        raise interrupts.pop()


def collect(everything: bool = False) -> None:
    """Inside :func:`manual_collection`, free the young garbage, and from time to time all of it."""
    global _next_full_collection
    if not _is_manual:
        return
    if everything or time.monotonic() > _next_full_collection:
        _next_full_collection = time.monotonic() + _FULL_COLLECTION_SECONDS
        _collect(2)
    else:
        _collect(1)
