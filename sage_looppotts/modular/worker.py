"""The worker's side of an executor. Run as a program, it serves tasks that need a process of their own."""

import os
import pickle
import select
import socket
import subprocess
import sys
import threading
import weakref
from functools import lru_cache
from typing import Any

import numpy as np

import sage_looppotts

from .._threads import in_main_thread
from ..kernel.lanes import poll
from .estimate import require_memory
from .job import Job
from .tasks import Task, run_task

_SURELY_AVAILABLE = 10**8  # bytes
_thread = threading.local()


def run_sent(version: str, job: bytes, tasks: bytes) -> np.ndarray:
    """
    Run tasks that another process has sent, and return their residues in a row. Every version keeps this name and
    these arguments, and opens the pickles only if the versions agree.
    """
    if version != sage_looppotts.__version__:
        raise RuntimeError(
            f"worker {_name()} has sage_looppotts version {sage_looppotts.__version__}, but this job needs"
            f" version {version}: install the same version on every worker"
        )
    work = pickle.loads(tasks)
    if (memory := max(task.memory for task in work)) > _SURELY_AVAILABLE:
        require_memory(f"a task for worker {_name()}", memory)
    return np.concatenate([np.ravel(run_safely(_job(job), task)) for task in work])


_job = lru_cache(maxsize=4)(pickle.loads)  # a job keeps what it has worked out about itself


def _name() -> str:
    try:
        worker = sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return f"{socket.gethostname()} (process {os.getpid()})"
    return f"{worker.name!r} at {worker.address}"


def run_safely(job: Job, task: Task) -> np.ndarray:
    """Run a task in this thread or, if it calls Sage and this is not the main thread, in the thread's child."""
    if not job.isolated or in_main_thread():
        return run_task(job, task)
    if getattr(_thread, "child", None) is None:
        _thread.child = _Child()
    try:
        return _thread.child.run(job, task)
    except BaseException:
        _thread.child.stop()
        _thread.child = None
        raise


class _Child:
    """A process that runs tasks for one thread, and ends with it."""

    def __init__(self) -> None:
        # Not multiprocessing: Dask's workers may have no such children. In a session of its own, the child is
        # spared the terminal's Ctrl-C; it leaves when its input closes.
        self.process: Any = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )
        self.stop = weakref.finalize(self, _kill, self.process)

    def run(self, job: Job, task: Task) -> np.ndarray:
        try:
            pickle.dump((job, task), self.process.stdin)
            self.process.stdin.flush()
            while not select.select([self.process.stdout], [], [], 0.05)[0]:
                poll()
            answer = pickle.load(self.process.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise RuntimeError(f"a worker process died with status {self.process.wait()}") from None
        if isinstance(answer, Exception):
            raise answer
        return answer


def _kill(process: Any) -> None:
    process.kill()
    process.communicate()


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    try:
        while True:
            job, task = pickle.load(sys.stdin.buffer)
            answer: Any
            try:
                answer = run_task(job, task)
            except Exception as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()
    except (EOFError, BrokenPipeError):
        os._exit(0)


if __name__ == "__main__":
    _serve()
