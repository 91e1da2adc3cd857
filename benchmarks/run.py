"""Print every benchmark beside its target. usage: python run.py [--long] [PART ...]"""

import argparse
import importlib

from harness import THREADS

from sage_looppotts.kernel.lanes import path

PARTS = ["partition", "inner_loops", "algebra", "bethe", "zeros", "clusters", "long_runs"]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of: {', '.join(PARTS)}")
    parser.add_argument("--long", action="store_true", help="run the sizes that take hours instead")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    print(f"{THREADS} threads, kernel path {path()}")
    for part in arguments.parts or PARTS:
        if run := getattr(importlib.import_module(part), "run_long" if arguments.long else "run", None):
            print(f"\n== {part}", flush=True)
            run()
