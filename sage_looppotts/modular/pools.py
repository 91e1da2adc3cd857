"""Where tasks run: in the caller's thread, on local threads, or on the user's executor."""

import importlib
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

import sage_looppotts

from ..kernel._native import Cancellation
from . import garbage
from .job import Job
from .tasks import Task
from .worker import run_safely, run_sent

_PATIENCE = 0.1  # seconds; between waits, Python sees a signal that another thread has caught

# Dask spends some 5 ms on each submission, so short tasks travel together, up to these nominal seconds.
_DASK_BUNDLE_SECONDS = 0.3

#: A task, its job, and what takes its result.
Order = tuple[Job, Task, Callable[[np.ndarray], None]]


def is_dask_client(executor: Any) -> bool:
    """Return whether ``executor`` is a Dask client, without importing Dask."""
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


def _bundles(orders: Iterable[Order], seconds: float) -> Iterator[list[Order]]:
    """Yield runs of orders for one job, each a single order or several that take at most ``seconds`` in all."""
    bundle: list[Order] = []
    left = seconds
    for order in orders:
        job, task, _ = order
        if bundle and (job is not bundle[0][0] or task.seconds >= left):
            yield bundle
            bundle, left = [], seconds
        bundle.append(order)
        left -= task.seconds
    if bundle:
        yield bundle


class Pool:
    """Runs tasks in the caller's thread. For work too short to be worth a second one."""

    def run(self, orders: Iterable[Order]) -> None:
        """Run the tasks, and hand over each result in the caller's thread."""
        for job, task, take in orders:
            take(run_safely(job, task))

    def run_all(self, steps: Iterable[Callable[[], None]]) -> None:
        """Run independent steps of the driver's own work."""
        for step in steps:
            step()

    def close(self) -> None:
        """Stop whatever still runs."""


class _StreamingPool(Pool):
    bundle_seconds = 0.0

    def submit(self, job: Job, tasks: list[Task]) -> Future:
        """Start the tasks. The future gives their residues one after the other."""
        raise NotImplementedError

    def window(self) -> int:
        """Return how many tasks may be outstanding."""
        raise NotImplementedError

    def run(self, orders: Iterable[Order]) -> None:
        outstanding: dict[Future, list[Order]] = {}

        def hand_over(future: Future) -> None:
            residues = np.ravel(future.result())
            for job, task, take in outstanding[future]:
                result, residues = np.split(residues, [(task.stop - task.start) * job.width])
                take(result)

        def collect() -> None:
            for future in wait(outstanding, _PATIENCE, FIRST_COMPLETED).done:
                hand_over(future)
                del outstanding[future]
            garbage.collect()

        try:
            for bundle in _bundles(orders, self.bundle_seconds):
                while len(outstanding) >= self.window():
                    collect()
                outstanding[self.submit(bundle[0][0], [task for _, task, _ in bundle])] = bundle
            while outstanding:
                collect()
        except BaseException as error:
            finished = [f for f in outstanding if not f.cancel() and f.done() and f.exception() is None]
            if isinstance(error, KeyboardInterrupt | SystemExit):
                for future in finished:
                    hand_over(future)
            raise


class LocalPool(_StreamingPool):
    """Threads of this process. The kernel releases the GIL, and polls one flag that stops them all."""

    def __init__(self, threads: int) -> None:
        self.threads, self.cancellation = threads, Cancellation()
        self.started: list[threading.Thread] = []
        self.executor = ThreadPoolExecutor(threads, "looppotts", initializer=self._start_thread)

    def _start_thread(self) -> None:
        # cysignals jumps out of its handler, which must therefore run in the main thread.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGALRM, signal.SIGHUP})
        self.cancellation.watch()
        self.started.append(threading.current_thread())

    def submit(self, job: Job, tasks: list[Task]) -> Future:
        return self.executor.submit(run_safely, job, *tasks)

    def run_all(self, steps: Iterable[Callable[[], None]]) -> None:
        for future in [self.executor.submit(step) for step in steps]:
            while not wait([future], _PATIENCE).done:
                garbage.collect()
            future.result()

    def window(self) -> int:
        return 3 * self.threads

    def close(self) -> None:
        self.cancellation.set()
        self.executor.shutdown(wait=False, cancel_futures=True)
        # A thread that is inside one long array operation is left to finish it by itself.
        deadline = time.monotonic() + 0.4
        for thread in self.started:
            thread.join(max(deadline - time.monotonic(), 0))
        if any(thread.is_alive() for thread in self.started):
            garbage.collect(everything=True)  # leave such a thread nothing to free


class _Call:
    """
    Pickles to a call, which loading makes.

    An executor opens a function before it runs it, and Dask's worker or scheduler dies if that takes a package that
    it lacks. A task that is ``pickle.loads`` of some bytes opens anywhere, and fails as any task does.
    """

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function, self.arguments = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _mismatch(worker: str, found: str) -> RuntimeError:
    return RuntimeError(
        f"{worker} {found}, but this job needs sage_looppotts version {sage_looppotts.__version__}:"
        " install that version on every worker"
    )


def _require_this_version(client: Any, addresses: list[str]) -> None:
    """Raise ``RuntimeError``, naming the worker, unless these Dask workers have our version of the package."""
    question = pickle.dumps(_Call(getattr, _Call(importlib.import_module, "sage_looppotts"), "__version__"))
    try:
        answers = client.run(pickle.loads, question, workers=addresses, on_error="return")
    except (OSError, TypeError, ValueError):  # a worker has left, or this Dask is old: the tasks will tell
        return
    for address, answer in answers.items():
        if isinstance(answer, ImportError | AttributeError):
            raise _mismatch(f"the worker at {address}", f"cannot import sage_looppotts ({answer})")
        if isinstance(answer, str) and answer != sage_looppotts.__version__:
            name = client.scheduler_info()["workers"].get(address, {}).get("name", "")
            raise _mismatch(f"worker {name} at {address}", f"has version {answer}")


class ForeignPool(_StreamingPool):
    """The user's executor or Dask client, which stays open."""

    def __init__(self, executor: Any) -> None:
        self.client: Any = executor if is_dask_client(executor) else getattr(executor, "_client", None)
        self.executor: Executor = executor.get_executor(pure=False) if is_dask_client(executor) else executor
        self.workers, self.counted_at = getattr(executor, "_max_workers", 16), -float("inf")
        self.pickles: dict[str, bytes] = {}
        self.checked: set[str] = set()
        self.bundle_seconds = _DASK_BUNDLE_SECONDS if is_dask_client(self.client) else 0.0

    def submit(self, job: Job, tasks: list[Task]) -> Future:
        if (trimmed := job.trimmed(tasks)) is not job:
            pickled = pickle.dumps(trimmed)
        elif (pickled := self.pickles.get(job.digest, b"")) == b"":
            pickled = self.pickles[job.digest] = pickle.dumps(job)
        call = _Call(run_sent, sage_looppotts.__version__, pickled, pickle.dumps(tasks))
        return self.executor.submit(pickle.loads, pickle.dumps(call))

    def run(self, orders: Iterable[Order]) -> None:
        try:
            super().run(orders)
        except ImportError as error:
            if is_dask_client(self.client):
                _require_this_version(self.client, list(self.client.nthreads()))
            raise _mismatch("a worker", f"cannot import sage_looppotts ({error})") from None

    def window(self) -> int:
        if is_dask_client(self.client) and time.monotonic() > self.counted_at + 5:  # workers come and go
            threads = self.client.nthreads()
            if new := sorted(threads.keys() - self.checked):
                _require_this_version(self.client, new)
                self.checked.update(new)
            self.workers, self.counted_at = sum(threads.values()), time.monotonic()
        return 4 * max(self.workers, 2)
