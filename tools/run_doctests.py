"""Run Sage's doctester of this Python on the given files. usage: python run_doctests.py [OPTION ...] PATH ..."""

import importlib.util
import os
import shutil
import sys


def command() -> list[str]:
    # New builds may lack `sage -t`, and old ones lack `python -m sage.doctest`.
    import sage.all  # noqa: F401

    if importlib.util.find_spec("sage.doctest.__main__"):
        return [sys.executable, "-m", "sage.doctest"]
    script = shutil.which("sage-runtests")
    if script is None:
        sys.exit("this Sage has neither sage.doctest.__main__ nor sage-runtests")
    return [sys.executable, script]


if __name__ == "__main__":
    arguments = [*command(), "--nthreads=2", "--force-lib", "--optional=sage", *sys.argv[1:]]
    os.execv(arguments[0], arguments)
