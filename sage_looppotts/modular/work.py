"""Sharing numerical work among the cores, under one progress bar."""

import os
import pickle
import select
import signal
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from .._signals import hangups_handled
from .._threads import in_main_thread
from .options import options
from .progress import Progress

_TRIAL_SECONDS = 0.02
_SECONDS_PER_PROCESS = 0.1  # less is not worth a fork


def _serve(writer: int, parent: int, function: Callable[[Any], Any], items: Sequence[Any]) -> None:
    results = []
    for item in items:
        if os.getppid() != parent:
            return
        results.append(function(item))
    with open(writer, "wb") as pipe:
        pickle.dump(results, pipe)


@contextmanager
def _forked(function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Callable[[], list[Any]]]:
    """Start on the items in a child that does not outlive the block, and give a function that returns the results."""
    (reader, writer), parent, child = os.pipe(), os.getpid(), -1
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGALRM, signal.SIGHUP})
    with suppress(OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks the child never takes
        child = os.fork()
    if child == 0:
        try:
            os.close(reader)
            _serve(writer, parent, function, items)
        finally:
            os._exit(0)

    def results() -> list[Any]:
        watcher = select.poll()
        watcher.register(pipe, select.POLLIN)
        while not watcher.poll(100):  # a signal that another thread receives does not end a wait
            pass
        try:
            return pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):  # the child failed, or never began; an error will recur here
            return [function(item) for item in items]

    try:
        os.close(writer)
        with open(reader, "rb") as pipe:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            yield results
    finally:
        if child > 0:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


class Work:
    r"""
    The cores and the progress bar of one call. Arb and Sage hold Python's lock, so a second core is a forked process.

    The bar is cut into stages by a fixed guess at their shares. By default there is one core and no bar.

    EXAMPLES::

        sage: from sage_looppotts.modular.work import Work
        sage: with Work.started(threads=2, progress=False) as work:
        ....:     work.map(lambda k: sleep(0.03r) or k^2, range(12))
        [0, 1, 4, 9, 16, 25, 36, 49, 64, 81, 100, 121]
    """

    def __init__(self, threads: int = 1, bar: Progress | None = None) -> None:
        self.threads, self._bar = threads, bar or Progress(1, False)
        self._done = self._goal = 0.0

    @classmethod
    @contextmanager
    def started(cls, threads: Any = None, progress: Any = None) -> Iterator["Work"]:
        """Check the user's options, and show the bar for the length of a block."""
        how = options(threads, progress=progress)
        with hangups_handled(), closing(Progress(1, how.progress)) as bar:
            work = cls(how.threads if in_main_thread() else 1, bar)
            yield work
            work.stage(1)
            work.advance(1)

    def stage(self, goal: float) -> None:
        """Count the last stage as done, and begin one that ends at this fraction of the bar."""
        self.advance(1)
        self._goal = max(goal, self._done)

    def advance(self, part: float) -> None:
        """Count this part of what is left of the stage as done."""
        self._add(part * (self._goal - self._done))

    def _add(self, amount: float) -> None:
        self._done += amount
        self._bar.advance(amount)

    def map(self, function: Callable[[Any], Any], items: Sequence[Any], part: float = 1) -> list[Any]:
        """Return the function's values, as this ``part`` of what is left of the stage. Side effects may be lost."""
        results: list[Any] = [None] * len(items)
        step, start, first = part * (self._goal - self._done) / max(len(items), 1), time.monotonic(), 0
        while first < len(items) and (self.threads == 1 or time.monotonic() < start + _TRIAL_SECONDS):
            results[first] = function(items[first])
            self._add(step)
            first += 1
        left = len(items) - first
        seconds = (time.monotonic() - start) * left / max(first, 1)
        count = max(1, min(self.threads, left, int(seconds / _SECONDS_PER_PROCESS)))
        with ExitStack() as stack:
            others = {
                k: stack.enter_context(_forked(function, items[k::count])) for k in range(first + 1, first + count)
            }
            for k in range(first, len(items), count):
                results[k] = function(items[k])
                self._add(step * min(count, len(items) - k))
            for k, collect in others.items():
                results[k::count] = collect()
        return results
