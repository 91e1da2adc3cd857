"""The cores, memory and speed that this process has."""

import os
import resource
import sys
import time
from collections.abc import Iterator
from functools import cache
from math import ceil
from pathlib import Path

import numpy as np

from ..kernel._native import VECTOR_PRIME_BITS, Program
from ..kernel.lanes import GROUP, Lanes, Operation, words
from .primes import primes_of_size

#: Nominal seconds for one lane of one pair of a program, and of one term of a dot product. They decide which
#: plan is taken and how jobs are cut, alike on every machine; :func:`slowness` corrects them for estimates.
PAIR_SECONDS, TERM_SECONDS = 1.2e-9, 0.8e-9

_PAGE = resource.getpagesize()


def _numbers(path: Path) -> list[int]:
    try:
        return [int(word) for word in path.read_text().split()]
    except (OSError, ValueError):  # no such limit, or "max"
        return []


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders whose limits bind this process, in both versions of Linux's control groups."""
    try:
        lines = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, names, group in (line.split(":", 2) for line in lines):
        if not names or controller in names.split(","):
            folder = Path(group.lstrip("/"))
            yield from (Path("/sys/fs/cgroup", names, parent) for parent in (folder, *folder.parents))


def cores() -> int:
    """Return the number of cores that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _control_groups("cpu"):
        quota = _numbers(folder / "cpu.max")
        quota = quota or _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        if len(quota) == 2 and quota[0] > 0:
            count = min(count, ceil(quota[0] / quota[1]))
    return count


def default_threads() -> int:
    """Return ``SAGE_NUM_THREADS`` if it is a positive number, and else the number of cores."""
    setting = os.environ.get("SAGE_NUM_THREADS", "")
    # Where the user has set nothing, the `sage` launcher sets this to 1 and its twin to more.
    if setting == "1" and os.environ.get("SAGE_NUM_THREADS_PARALLEL", "1") != "1":
        return cores()
    return int(setting) if setting.isdecimal() and int(setting) > 0 else cores()


def _usage() -> tuple[int, int, int]:
    """Return the bytes of address space, of resident memory and of data that the process has."""
    pages = _numbers(Path("/proc/self/statm"))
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
    for folder in _control_groups("memory"):
        limits = _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
        left += [limit - resident for limit in limits]
    for kind, used in ((resource.RLIMIT_AS, space), (resource.RLIMIT_DATA, data)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            left.append(limit - used)
    return max(min(left), 0)


@cache
def slowness(path: str) -> float:
    """Return the ratio of real to nominal time on the kernel's current ``path``, from a trial of some 30 ms."""
    lanes = Lanes([next(primes_of_size(VECTOR_PRIME_BITS, 1))] * GROUP)
    slots = np.arange(1024, dtype=np.uint32)
    program = Program(len(slots), len(slots))
    for _ in range(8):
        program.append(Operation.SHEAR, 0, slots.reshape(-1, 2))
    program.append(Operation.COPY, 0, np.stack([slots, slots], axis=1))
    program.seal()
    weights, factor = words(np.full((GROUP, 1), 3)), words(np.ones((GROUP, 1000)))
    nominal = GROUP * (300 * 5120 * PAIR_SECONDS + 10**6 * TERM_SECONDS)
    times = []
    for _ in range(5):
        start = time.perf_counter()
        lanes.fields.diagonal_sum(program, weights, slots[:1], slots[1:2], 300, False)
        lanes.fields.multiply(factor, factor)
        times.append(time.perf_counter() - start)
    return min(times) / nominal
