"""Partition functions by the default route, and how well they are estimated."""

from harness import THREADS, Measurement, against, fingerprint, measure, ratio

from sage_looppotts import LoopModel

TARGETS = {(10, 10): 1 / 200, (12, 12): 1 / 20, (14, 14): 1, (16, 16): 30}
TARGETS |= {(6, 1024): 1 / 60, (10, 1024): 1 / 2, (12, 1024): 10}


def timed(model: str, L: int, N: int, limit: float | None) -> Measurement:
    statement = f"Z = {model.title()}Model({L}).partition_function({N})"
    return against(f"Z_{model} {L}x{N}", statement, limit, check=fingerprint(L, N, model))


def run() -> None:
    for (L, N), limit in TARGETS.items():
        loop, potts = timed("loop", L, N, limit), timed("potts", L, N, None)
        ratio("  Potts over loop", potts.seconds / loop.seconds, at_most=1.5)
        if L * N >= 144:
            cost = LoopModel(L).estimate(N, threads=THREADS)
            for name, error in [
                ("time", cost.seconds / loop.seconds),
                ("memory", cost.memory / 2**20 / loop.megabytes),
            ]:
                ratio(f"  estimate of {name}, off by a factor", max(error, 1 / error), at_most=2)
    runs = [[measure(f"LoopModel(14).partition_function(14, threads={k})").seconds for k in (1, 2)] for _ in range(3)]
    one, two = map(min, zip(*runs))  # these runs are short, so the best of three counts
    ratio("14x14, one thread over two", one / two, at_least=1.7)


def run_long() -> None:
    against("Z_loop 18x18", "Z = LoopModel(18).partition_function(18)", None, check="assert Z(1) == 2**324")
    timed("loop", 14, 1024, None)
