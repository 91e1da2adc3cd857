"""
Keep Python's garbage collector out of other threads.

The collector runs in whichever thread happens to allocate. If it frees one of Sage's PARI objects in any but the
main thread, PARI's memory is corrupted and a later call crashes. So while threads run, it is called by hand.
"""

import gc
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._threads import in_main_thread

_FULL_COLLECTION_SECONDS = 10  # apart; with Sage loaded, each takes about 0.1 s

_lock = threading.RLock()
_blocks: set[object] = set()  # that are open, in any thread
_was_on, _next_full_collection = True, 0.0


@contextmanager
def manual_collection() -> Iterator[None]:
    """Turn automatic collection off for a block, in which the waiting thread should call :func:`collect`."""
    global _was_on, _next_full_collection
    block = object()
    try:
        with _lock:
            if not _blocks:
                _was_on, _next_full_collection = gc.isenabled(), time.monotonic() + _FULL_COLLECTION_SECONDS
            _blocks.add(block)
            gc.disable()
        yield
    finally:
        with _lock:
            if _blocks == {block} and _was_on:
                gc.enable()
            _blocks.discard(block)


def _after_fork() -> None:
    """Give a forked child its collector back: the threads that it was kept from are not there."""
    global _lock
    _lock = threading.RLock()
    if _blocks and _was_on:
        gc.enable()
    _blocks.clear()


os.register_at_fork(after_in_child=_after_fork)


def _collect(generation: int) -> None:
    """Collect, and raise an interrupt that lands in a finaliser or a callback, where Python would drop it."""
    interrupts: list[BaseException] = []
    report = sys.unraisablehook

    def keep(dropped: Any) -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt | SystemExit):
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
    """Inside :func:`manual_collection`, in the main thread, free the young garbage, and from time to time all of it."""
    global _next_full_collection
    if not _blocks or not in_main_thread():
        return
    if everything or time.monotonic() > _next_full_collection:
        _next_full_collection = time.monotonic() + _FULL_COLLECTION_SECONDS
        _collect(2)
    else:
        _collect(1)
