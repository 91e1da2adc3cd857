"""Time statements in new processes and print them against the yardsticks of the same run."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

THREADS = 2
#: Another built checkout, such as that of the last release, beside which each time is measured; or None.
beside: Path | None = None
# A comparison is settled at once if the other checkout is far slower, or at all slower over a long run.
_CLEAR_GAIN, _START_SECONDS, _LONG_SECONDS = 1.5, 6, 60

# The statements are the benchmarks' own text. Peak memory is that of the process plus its largest child
# for each thread.
TEMPLATE = """
import json, resource, time
from sage.all import *
from sage_looppotts import *
if __name__ == "__main__":
    exec({setup!r})
    _start = time.perf_counter()
    exec({statement!r})
    _seconds = time.perf_counter() - _start
    _kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    _kilobytes += {threads} * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    exec({check!r})
    print(json.dumps([_seconds, _kilobytes / 1024]))
"""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float


def fingerprint(L: int, N: int, model: str = "loop") -> str:
    """Return a check that the statement's ``Z`` has the reference value."""
    tests = str(Path(__file__).parents[1] / "tests")
    imports = f"import sys; sys.path.append({tests!r}); from references import matches_fingerprint"
    return f"{imports}; assert matches_fingerprint(Z, {L}, {N}, {model!r})"


def measure(
    statement: str, setup: str = "", check: str = "", tree: Path | None = None, timeout: float | None = None
) -> Measurement:
    """Run ``setup``, time ``statement`` and run ``check``, in a new process that has imported Sage and the package."""
    script = TEMPLATE.format(setup=setup, statement=statement, check=check, threads=THREADS)
    environment = {**os.environ, "SAGE_NUM_THREADS": str(THREADS)}
    output = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tree,
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        timeout=timeout,
    )
    return Measurement(*json.loads(output.stdout.splitlines()[-1]))


@cache
def yardstick(name: str) -> float:
    """Return the seconds that the baseline ``'B'`` or ``'G'`` takes; it is measured once a run."""
    setup = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); import yardsticks"
    seconds = measure(f"yardsticks.YARDSTICKS[{name!r}]()", setup).seconds
    print(f"{name} = {seconds:.1f} s", flush=True)
    return seconds


def verdict(met: bool) -> str:
    return "ok" if met else "MISSED"


def multiple(factor: float, name: str) -> str:
    return f"{factor:.3g} {name}" if factor >= 1 else f"{name}/{1 / factor:.4g}"


def _with_earlier(statement: str, setup: str, check: str) -> tuple[Measurement, float | None]:
    """Return the best of three runs here, and of three in the other checkout if that can do it, taken in turn."""
    ours, theirs = [], []
    for _ in range(3):
        ours.append(measure(statement, setup, check))
        patience = _CLEAR_GAIN * ours[0].seconds + _START_SECONDS
        try:
            theirs.append(measure(statement, setup, tree=beside, timeout=patience).seconds)
        except subprocess.CalledProcessError:
            return ours[0], None
        except subprocess.TimeoutExpired:
            print(f"  (the other checkout was stopped after {patience:.0f} s)")
            return ours[0], None
        if ours[0].seconds > _LONG_SECONDS and theirs[0] > ours[0].seconds:
            break
    return min(ours, key=lambda run: run.seconds), min(theirs)


def against(
    label: str, statement: str, limit: float | None, name: str = "B", setup: str = "", check: str = ""
) -> Measurement:
    """Measure ``statement`` and print it beside its target, ``limit`` times the yardstick ``name``."""
    unit = yardstick(name)
    result, before = _with_earlier(statement, setup, check) if beside else (measure(statement, setup, check), None)
    row = f"{label:44} {result.seconds:9.3f} s {result.megabytes:6.0f} MB"
    row += f" {multiple(result.seconds / unit, name):>10}"
    if limit is not None:
        met = result.seconds <= limit * unit and result.megabytes < 4096
        row += f"   at most {multiple(limit, name):8} {verdict(met)}"
    print(row, flush=True)
    if before:
        ratio(f"  over the other checkout's {before:.3f} s", result.seconds / before, at_most=1.1)
    return result


def ratio(label: str, value: float, at_least: float | None = None, at_most: float | None = None) -> None:
    """Print a ratio of two measurements beside its target."""
    if at_least is None and at_most is None:
        print(f"{label:44} {value:32.2f}", flush=True)
        return
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"at least {at_least:<7g}" if at_least is not None else f"at most {at_most:<8g}"
    print(f"{label:44} {value:32.2f}   {target} {verdict(met)}", flush=True)
