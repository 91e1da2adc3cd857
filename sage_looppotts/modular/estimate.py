"""What a computation will cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log2

from ..kernel.lanes import path
from . import machine
from .grids import share_of_primes
from .job import Job
from .tasks import nominal_seconds, task_count

YEAR = 31557600

_CANDIDATE_SECONDS = 3e-4  # to find one prime and try it
_SAGE_BYTES = 3e8  # of a worker process
_BEYOND_CACHE = 1.3  # the kernel runs real tasks this much slower than the trial, which fits the first cache


def _in_units(amount: float, units: Sequence[tuple[float, str]]) -> str:
    size, name = next((unit for unit in units if amount >= unit[0]), units[-1])
    return f"{amount / size:.0f} {name}" if 10 <= amount / size < 10**4 else f"{amount / size:.2g} {name}"


def format_bytes(amount: float) -> str:
    r"""
    Return a number of bytes in a fitting unit.

    EXAMPLES::

        sage: from sage_looppotts.modular.estimate import format_bytes
        sage: format_bytes(2.5e9r)
        '2.5 GB'
    """
    return _in_units(amount, [(1e15, "PB"), (1e12, "TB"), (1e9, "GB"), (1e6, "MB")])


def format_seconds(seconds: float) -> str:
    """Return a time in a fitting unit."""
    return _in_units(seconds, [(YEAR, "years"), (86400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds")])


@dataclass(frozen=True, repr=False)
class Estimate:
    r"""
    The cost of a computation on this machine. Memory and time are heuristic, good to about a factor of two.

    ATTRIBUTES:

    - ``tasks`` -- the number of independent tasks
    - ``memory`` -- the peak memory of the process in bytes, Sage's own included
    - ``seconds`` -- the time from start to finish
    - ``threads`` -- the number of threads that this assumes

    EXAMPLES::

        sage: from sage_looppotts import LoopModel
        sage: cost = LoopModel(16).estimate(16, threads=2)
        sage: cost  # random
        120 tasks, 230 MB, 3.4 seconds on 2 threads
        sage: cost.seconds > 10 * LoopModel(12).estimate(12, threads=2).seconds
        True
    """

    tasks: int
    memory: int
    seconds: float
    threads: int

    def __repr__(self) -> str:
        return (
            f"{self.tasks} tasks, {format_bytes(self.memory)}, {format_seconds(self.seconds)}"
            f" on {self.threads} thread{'s' * (self.threads > 1)}"
        )


def prime_count(job: Job) -> int:
    """Return how many primes the job needs, if they are near their largest size."""
    return 1 if job.modulus else job.modulus_bits // job.prime_bits + 1


def task_seconds(job: Job) -> float:
    """Return the nominal time of the job's tasks, the check's included."""
    return nominal_seconds(job, prime_count(job) * job.points) + nominal_seconds(job.checker(), 1)


def serial_seconds(job: Job) -> float:
    """Return the nominal time of the driver's own work: finding primes, interpolating and reconstructing."""
    primes, share = prime_count(job), 1 if job.modulus else share_of_primes(job)
    if not share:
        return float("inf")
    entries = job.points * job.width
    interpolation = sum(axis.size * (entries + 8 * axis.size) for axis in job.axes) * machine.TERM_SECONDS
    reconstruction = entries * (2e-7 + 1.5e-8 * primes**0.5) + 3e-6 * log2(primes + 1)
    return 8e-3 * len(job.pieces()) + primes * (_CANDIDATE_SECONDS / share + interpolation + reconstruction)


def extra_memory(job: Job, threads: int) -> float:
    """Return the bytes that the job takes at its peak, with this many local workers."""
    primes, entries = prime_count(job), job.points * job.width
    scratch = max((piece.memory for piece in job.pieces()), default=0) + _SAGE_BYTES * job.isolated
    # The table of residues, the integers (twice while they become a polynomial), and the primes' bookkeeping.
    return entries * (20 * primes + 250) + 600 * primes + threads * scratch


def estimate(jobs: Sequence[Job], threads: int, seconds: float = 0) -> Estimate:
    """Return the cost of running the jobs one after the other on local threads, after these nominal ``seconds``."""
    tasks = 0
    for job in jobs:
        work = task_seconds(job)
        count = task_count(job, prime_count(job) * job.points, work) + task_count(job.checker(), 1, work)
        tasks += count
        work *= 1 if job.isolated else _BEYOND_CACHE  # isolated tasks run in Singular
        seconds += work / max(min(threads, machine.cores(), count), 1) + serial_seconds(job)
    memory = machine.memory_in_use() + max((extra_memory(job, threads) for job in jobs), default=0)
    return Estimate(tasks, int(memory), seconds * machine.slowness(path()), threads)


def require_memory(what: str, needed: float) -> None:
    """Raise ``ValueError`` unless the process may take this many more bytes."""
    if needed > (left := machine.memory_left()):
        raise ValueError(
            f"{what} is too large: it needs an estimated {format_bytes(needed)} of memory,"
            f" and this process may use {format_bytes(left)}"
        )
