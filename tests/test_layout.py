"""The order of the layers, and one meaning for each word."""

import ast
import subprocess
import sys
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sage_looppotts

ROOT = Path(sage_looppotts.__file__).parent
#: ``torus`` only forwards. The private files at the top serve every layer, and import none.
LAYERS = [
    "torus",
    "cli",
    "models",
    "zeros",
    "spectra",
    "plans",
    "transfer",
    "algebra",
    "bethe",
    "ideals",
    "modular",
    "kernel",
]
FORBIDDEN = {
    "algebra": ["bethe", "ideals", "modular", "kernel"],
    "zeros": ["plans", "transfer"],
    "transfer": ["algebra"],
}
TREES = {path.relative_to(ROOT): ast.parse(path.read_text()) for path in ROOT.rglob("*.py")}


def imported_layers(path):
    package = ".".join(["sage_looppotts", *path.parts[:-1]])
    for node in ast.walk(TREES[path]):
        if isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{home}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if path.parts[0] == "algebra":  # it shares cores and a progress bar, and no arithmetic
            names = [name for name in names if not name.startswith("sage_looppotts.modular.work.")]
        for top, layer, *_ in (f"{name}.".split(".") for name in names):
            if top == "sage_looppotts" and layer in LAYERS:
                yield layer


def test_imports_point_down():
    assert {path.parts[0] for path in TREES if len(path.parts) > 1} == set(LAYERS)
    for path in TREES:
        own = path.parts[0]
        allowed = set(LAYERS[LAYERS.index(own) :] if own in LAYERS else ()) - set(FORBIDDEN.get(own, ()))
        assert set(imported_layers(path)) <= allowed, path


def test_zeros_calls_no_model():
    for path in (path for path in TREES if path.parts[0] == "zeros"):
        reached = (node.value for node in ast.walk(TREES[path]) if isinstance(node, ast.Attribute))
        assert not any("model" in ast.unparse(value) for value in reached), path


def test_one_word_has_one_meaning():
    files = [path for path in TREES if path.parts[0] != "torus" and not path.name.startswith("__")]
    classes = [node.name for path in files for node in TREES[path].body if isinstance(node, ast.ClassDef)]
    names = Counter([path.name for path in files] + [name for name in classes if not name.startswith("_")])
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("layer", ["transfer", "kernel"])
def test_workers_load_no_sage(layer):
    files = [path for path in TREES if path.parts[0] == layer and path.stem != "__init__"]
    modules = [f"sage_looppotts.{layer}.{path.stem}" for path in files]
    script = f"import sys, sage_looppotts.modular.worker, {', '.join(modules)}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, check=True).stdout
    assert not [name for name in loaded.split() if name.startswith("sage.")]
