"""The memory that the process has and may take."""

import os
import resource
import sys
from collections.abc import Iterator
from pathlib import Path

_PAGE = resource.getpagesize()


def read_numbers(path: Path) -> list[int]:
    try:
        return [int(word) for word in path.read_text().split()]
    except (OSError, ValueError):  # no such limit, or "max"
        return []


def control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders whose limits bind this process, in both versions of Linux's control groups."""
    try:
        lines = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, names, group in (line.split(":", 2) for line in lines):
        if not names or controller in names.split(","):
            folder = Path(group.lstrip("/"))
            yield from (Path("/sys/fs/cgroup", names, parent) for parent in (folder, *folder.parents))


def _usage() -> tuple[int, int, int]:
    """Return the bytes of address space, of resident memory and of data that the process has."""
    pages = read_numbers(Path("/proc/self/statm"))
    if pages:
        return pages[0] * _PAGE, pages[1] * _PAGE, pages[5] * _PAGE
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return peak, peak, peak


def memory_in_use() -> int:
    """Return the bytes that the process holds now."""
    return _usage()[1]


def memory_left() -> int:
    """Return the bytes that the process may still take, under the machine's, its group's and its own limits."""
    space, resident, data = _usage()
    left = [os.sysconf("SC_PHYS_PAGES") * _PAGE - resident]
    for folder in control_groups("memory"):
        limits = read_numbers(folder / "memory.max") + read_numbers(folder / "memory.limit_in_bytes")
        left += [limit - resident for limit in limits]
    for kind, used in ((resource.RLIMIT_AS, space), (resource.RLIMIT_DATA, data)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            left.append(limit - used)
    return max(min(left), 0)
