"""The progress bar."""

import sys
from typing import Any

_DELAY = 2  # seconds before a bar that nobody asked for appears


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _is_watched() -> bool:
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    return _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """A bar on standard error over ``total`` nominal seconds, if ``shown``; by default, if someone is watching."""

    def __init__(self, total: float, shown: bool | None) -> None:
        self.bar: Any = None
        if shown or (shown is None and _is_watched()):
            from tqdm import tqdm

            # No monitor thread: it would outlive the computation.
            quiet_tqdm = type("tqdm", (tqdm,), {"monitor_interval": 0})
            self.bar = quiet_tqdm(
                total=total,
                delay=0 if shown else _DELAY,
                miniters=0,
                smoothing=0,
                file=sys.stderr,
                bar_format="{percentage:3.0f}%|{bar}| {elapsed} elapsed, {remaining} left",
            )

    def advance(self, seconds: float, computed: bool = True) -> None:
        """Count a task as done. One that was read back says nothing of the rate, and only shortens the bar."""
        if self.bar is not None:
            if not computed:
                self.bar.total = max(self.bar.total - seconds, self.bar.n, 1e-9)
            self.bar.update(min(seconds * computed, self.bar.total - self.bar.n))

    def close(self) -> None:
        """Leave the bar as it stands."""
        if self.bar is not None:
            self.bar.close()
