"""
What may run outside Python's main thread.

PARI has a stack only in the thread that started Sage, and crashes in any other. Sage calls it for number fields,
finite fields, algebraic and `p`-adic numbers, and for ``euler_phi``, ``moebius``, ``divisors`` and large factors.
Integers, rationals, floats and balls, and polynomials, fractions and matrices over them, do without it.
"""

import functools
import inspect
import os
import sys
import threading
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


_pari_thread: int | None = None  # in a forked process, the thread that was the main one of its parent


def _before_fork() -> None:
    """Remember the main thread. Python makes the forking thread the child's main one, but PARI does not."""
    global _pari_thread
    if _pari_thread is None and "sage.all" in sys.modules:
        _pari_thread = threading.main_thread().ident


os.register_at_fork(before=_before_fork)


def in_main_thread() -> bool:
    """Return whether the caller runs in the main thread, and was not forked from another."""
    return threading.current_thread() is threading.main_thread() and _pari_thread in (None, threading.get_ident())


def require_main_thread(what: str) -> None:
    r"""
    Raise ``RuntimeError`` in any thread but the main one; ``what`` is the subject of its message.

    EXAMPLES::

        sage: from concurrent.futures import ThreadPoolExecutor
        sage: from sage_looppotts._threads import require_main_thread
        sage: require_main_thread('factoring')
        sage: with ThreadPoolExecutor() as pool:
        ....:     print(pool.submit(require_main_thread, 'factoring').exception())
        factoring needs the main thread, because parts of Sage crash in any other: make the call there,
        or in a new process, as of ProcessPoolExecutor(mp_context=multiprocessing.get_context('spawn'))
    """
    if not in_main_thread():
        raise RuntimeError(
            f"{what} needs the main thread, because parts of Sage crash in any other: make the call there,"
            " or in a new process, as of ProcessPoolExecutor(mp_context=multiprocessing.get_context('spawn'))"
        )


def require_thread_for(ring: Any) -> None:
    """Raise ``RuntimeError`` outside the main thread, unless arithmetic in ``ring`` does without PARI."""
    if in_main_thread():
        return
    from sage.all import QQ, ZZ

    from ._parameters import is_numerical, split

    constants = split(ring).constants
    if not (constants is ZZ or constants is QQ or is_numerical(constants)):
        require_main_thread(f"work over {ring}")


def main_thread_only(cls: Class) -> Class:
    """Make each public method that a class defines begin with :func:`require_main_thread`."""

    def guarded(method: Any) -> Any:
        @functools.wraps(method)
        def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
            require_main_thread(f"{type(self).__name__}.{method.__name__}")
            return method(self, *arguments, **keywords)

        return call

    for name, member in list(vars(cls).items()):
        if inspect.isfunction(member) and not name.startswith("_"):
            setattr(cls, name, guarded(member))
    return cls
