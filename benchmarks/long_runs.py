"""What Dask and checkpoints cost, and how a strip's cost grows with its answer."""

import tempfile

from harness import against, measure, ratio

from sage_looppotts import LoopModel

CLUSTER = """
from distributed import Client
client = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50)
LoopModel(4).partition_function(4, executor=client)
"""
REPEATS = 9  # these runs are short, so the best of several counts


def square(arguments: str = "", setup: str = "") -> float:
    return measure(f"LoopModel(14).partition_function(14, algorithm='vertex', {arguments})", setup).seconds


def run() -> None:
    times = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            times.append((square(), square(f"checkpoint={folder!r}"), square("executor=client", CLUSTER)))
    local, kept, dask = map(min, zip(*times))
    ratio("14x14 by vertices, two Dask workers over two threads", dask / local, at_most=1.3)
    ratio("  with a checkpoint over without", kept / local, at_most=1.05)

    short, long = (against(f"Z_loop 8x{N}", f"LoopModel(8).partition_function({N})", None) for N in (1024, 10240))
    # The answer has 10 times the coefficients, each 10 times as long; that is measured one decade lower.
    low, high = (sum(c.nbits() for c in LoopModel(8).partition_function(N)) for N in (102, 1020))
    ratio("  growth of time over that of the answer", long.seconds / short.seconds * low / high, at_most=1.5)
    ratio("  growth of memory over that of the answer", long.megabytes / short.megabytes * low / high, at_most=1.5)
