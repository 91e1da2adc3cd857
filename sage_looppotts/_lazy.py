"""Public names that load on first use, so that workers and the command's help do not start Sage."""

import importlib
import sys
from collections.abc import Callable, Mapping
from typing import Any

from ._signals import honour_nohup
from ._threads import require_main_thread


def lazy_names(package: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return ``__getattr__`` and ``__dir__`` for a package; ``homes`` gives the submodule of each name."""

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if "sage.all" not in sys.modules:
            require_main_thread(f"the first import of {name}, which starts Sage,")
        home = importlib.import_module(f"{package}.{homes[name]}")
        honour_nohup()
        return getattr(home, name)

    return get, lambda: sorted([*vars(sys.modules[package]), *homes])
