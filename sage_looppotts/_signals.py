"""
Hang-ups during long work.

Sage answers a hang-up with a bare ``SystemExit``, whose status is 0, and it does so under ``nohup`` too.
"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from ._threads import in_main_thread

HANGUP_STATUS = 128 + signal.SIGHUP


def honour_nohup() -> None:
    """Ignore hang-ups again, if the process was told to and Sage has since set its own handler."""
    # Sage sets the handler from C, so Python still reports what the process began with.
    if in_main_thread() and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.SIG_IGN)


@contextmanager
def hangups_handled() -> Iterator[None]:
    """Run a block that survives a hang-up under ``nohup``, and else exits with the shell's status for one."""
    honour_nohup()
    try:
        yield
    except SystemExit as stop:
        if stop.code is None:
            stop.code = HANGUP_STATUS
        raise
