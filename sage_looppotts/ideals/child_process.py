"""Computations in a forked process, which an interrupt ends without harm to the session."""

import fcntl
import os
import pickle
import select
import signal
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def _serve(writer: int, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    # Ctrl-C is the parent's to handle. Should the parent be killed, the closing pipe sends a fatal SIGIO.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    fcntl.fcntl(writer, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(writer, fcntl.F_SETFL, os.O_ASYNC)
    try:
        message = pickle.dumps((function(*arguments), None))
    except Exception as error:
        message = pickle.dumps((None, error))
    fcntl.fcntl(writer, fcntl.F_SETFL, 0)
    with open(writer, "wb") as pipe:
        pipe.write(message)


def in_child_process(function: Callable[..., Result], *arguments: Any) -> Result:
    r"""
    Return ``function(*arguments)``, computed in a process that does not outlive the call.

    EXAMPLES::

        sage: from sage_looppotts.ideals.child_process import in_child_process
        sage: in_child_process(factor, 12)
        2^2 * 3
        sage: in_child_process(factor, 0)
        Traceback (most recent call last):
        ...
        ArithmeticError: factorization of 0 is not defined
    """
    reader, writer = os.pipe()
    child = os.fork()
    if not child:
        try:
            os.close(reader)
            _serve(writer, function, arguments)
        finally:
            os._exit(0)
    try:
        os.close(writer)
        with open(reader, "rb") as pipe:
            watcher = select.poll()
            watcher.register(pipe, select.POLLIN)
            # A signal that another thread receives does not end a wait, so wake up now and then.
            while not watcher.poll(100):
                pass
            message = pipe.read()
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    try:
        result, failure = pickle.loads(message)
    except (EOFError, pickle.UnpicklingError):
        raise RuntimeError("the process that ran Singular died, perhaps for want of memory") from None
    if failure is not None:
        raise failure
    return result
