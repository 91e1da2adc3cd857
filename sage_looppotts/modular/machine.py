"""The cores, memory and speed that this process has."""

import os
import time
from functools import cache
from math import ceil

import numpy as np

from .._memory import control_groups, read_numbers
from .._memory import memory_in_use as memory_in_use
from .._memory import memory_left as memory_left
from ..kernel._native import VECTOR_PRIME_BITS, Program
from ..kernel.lanes import GROUP, Lanes, Operation, words
from .primes import primes_of_size

#: Nominal seconds for one lane of one pair of a program, and of one term of a dot product. They decide which
#: plan is taken and how jobs are cut, alike on every machine; :func:`slowness` corrects them for estimates.
PAIR_SECONDS, TERM_SECONDS = 1.2e-9, 0.8e-9


def cores() -> int:
    """Return the number of cores that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in control_groups("cpu"):
        quota = read_numbers(folder / "cpu.max")
        quota = quota or read_numbers(folder / "cpu.cfs_quota_us") + read_numbers(folder / "cpu.cfs_period_us")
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
