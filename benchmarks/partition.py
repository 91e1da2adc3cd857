"""Partition functions by the default route, and how well they are estimated."""

from harness import THREADS, Measurement, against, fingerprint, measure, ratio

from sage_looppotts import LoopModel, PottsModel

TARGETS = {(10, 10): 1 / 200, (12, 12): 1 / 20, (14, 14): 1, (16, 16): 1 / 5, (18, 18): 2}
TARGETS |= {(6, 1024): 1 / 60, (10, 1024): 1 / 2, (12, 1024): 1 / 4}
LONG_TARGETS = {(20, 20): 20, (14, 1024): 30}


def timed(model: str, L: int, N: int, limit: float | None) -> Measurement:
    statement = f"Z = {model.title()}Model({L}).partition_function({N})"
    return against(f"Z_{model} {L}x{N}", statement, limit, check=fingerprint(L, N, model))


def both_models(L: int, N: int, limit: float) -> None:
    for name, model in (("loop", LoopModel), ("potts", PottsModel)):
        found, cost = timed(name, L, N, limit), model(L).estimate(N, threads=THREADS)
        errors = {"time": cost.seconds / found.seconds, "memory": cost.memory / 2**20 / found.megabytes}
        for what, error in errors.items() if found.seconds > 0.5 else ():
            ratio(f"  estimate of {what}, off by a factor", max(error, 1 / error), at_most=2)


def run() -> None:
    for (L, N), limit in TARGETS.items():
        both_models(L, N, limit)
    statement = "Z = LoopModel(14).partition_function(14, algorithm='vertex')"
    against("Z_loop 14x14, vertex route", statement, 1, check=fingerprint(14, 14))
    against("six-vertex polynomial 12x12", "SixVertexModel(12).partition_function(12)", None)
    runs = [[measure(f"LoopModel(16).partition_function(16, threads={k})").seconds for k in (1, 2)] for _ in range(3)]
    one, two = map(min, zip(*runs))  # these runs are short, so the best of three counts
    ratio("16x16, one thread over two", one / two, at_least=1.7)


def run_long() -> None:
    for (L, N), limit in LONG_TARGETS.items():
        both_models(L, N, limit)
    timed("loop", 22, 22, None)
