"""Compute one partition function from spins, from link states and from the Bethe ansatz, and compare."""

import argparse
import time

from sage_looppotts import LoopModel

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--small", action="store_true", help="take a 4 x 4 torus, not 8 x 8")
L = 4 if parser.parse_args().small else 8

model, results = LoopModel(L), []
for algorithm in ("vertex", "link_states", "bethe"):
    start = time.perf_counter()
    results.append(model.partition_function(L, algorithm=algorithm))
    print(f"{algorithm:12} {time.perf_counter() - start:7.2f} s")
if any(results[0] != Z for Z in results):
    raise SystemExit("the routes disagree")
print(f"All three give {results[0]}")
