"""
Record what the installed release offers and stores, for ``tests/releases``. usage: python record_release.py FOLDER

Run it once, with the release itself on the path. What it writes is never written again.
"""

import contextlib
import hashlib
import importlib
import inspect
import io
import json
import pkgutil
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

from sage.all import save

import sage_looppotts
from sage_looppotts.cli import main
from sage_looppotts.modular import tasks

sys.path.append(str(Path(__file__).parents[1] / "tests" / "releases"))
calls: Any = importlib.import_module("released_calls")


def parameters(function: Any) -> list[list[str | None]] | None:
    """Return each parameter's name, kind and default; or ``None`` for what is no function."""
    try:
        found = inspect.signature(getattr(function, "f", function)).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def named_paths() -> Iterator[str]:
    """Yield what the manual documents, and what the packages export."""
    for page in sorted((Path(sage_looppotts.__file__).parents[1] / "docs").glob("*.rst")):
        yield from re.findall(r"auto(?:class|function):: ([\w.]+)", page.read_text())
    packages = [each.name for each in pkgutil.iter_modules(sage_looppotts.__path__, "sage_looppotts.") if each.ispkg]
    for package in ("sage_looppotts", *packages):
        yield from (f"{package}.{name}" for name in getattr(importlib.import_module(package), "__all__", ()))
    yield "sage_looppotts.cli.main"


def interface() -> dict[str, Any]:
    """Return the parameters of each named function and class, and of the classes' own public methods."""
    result = {}
    for path in named_paths():
        item = pkgutil.resolve_name(path)
        result[path] = parameters(item.__init__ if inspect.isclass(item) else item)
        for base in reversed(getattr(item, "__mro__", ())):
            for name, member in vars(base).items() if base.__module__.startswith("sage_looppotts") else ():
                if not name.startswith("_") or name == "__call__":
                    method = getattr(item, name) if type(member).__name__ == "CachedMethod" else member
                    result[f"{path}:{name}"] = None if inspect.isclass(member) else parameters(method)
    return result


def output(line: str) -> str:
    """Return what the command prints."""
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main(line.split()) == 0
    return text.getvalue()


def half_finished(archive: zipfile.ZipFile, name: str, run: Any) -> dict[str, Any]:
    """Store a run's checkpoint without every other record; return its result's digest and the missing records."""
    with tempfile.TemporaryDirectory() as folder:
        result = run(checkpoint=folder)
        missing = sorted(Path(folder).glob("*/*.task"))[1::2]
        for path in sorted(Path(folder).rglob("*.*")):
            if path not in missing:
                archive.write(path, f"{name}/{path.relative_to(folder)}")
        return {"sha256": hashlib.sha256(str(result).encode()).hexdigest(), "missing": [path.stem for path in missing]}


if __name__ == "__main__":
    target = Path(sys.argv[1])
    rows = [f"{json.dumps(path)}: {json.dumps(entry)}" for path, entry in sorted(interface().items())]
    (target / "interface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    (target / "command.json").write_text(json.dumps({line: output(line) for line in calls.COMMANDS}, indent=0) + "\n")
    save({name: make() for name, make in calls.MORE_OBJECTS.items()}, str(target / "pickles.sobj"))
    with zipfile.ZipFile(target / "checkpoints.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        runs = {name: half_finished(archive, name, run) for name, run in calls.RUNS.items()}
        with patch.multiple(tasks, _SHORTEST=1e-4, _SHORTEST_PART=1e-4):
            runs |= {name: half_finished(archive, name, run) for name, run in calls.FINELY_CUT_RUNS.items()}
    (target / "checkpoints.json").write_text(json.dumps(runs) + "\n")
