"""Sphinx's configuration."""

import importlib
import inspect
import os
import pkgutil

import sage.all  # noqa: F401
from sage.misc.cachefunc import CachedMethod

import sage_looppotts

project = "sage-looppotts"
author = "The sage-looppotts developers"
release = sage_looppotts.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
default_role = "math"
highlight_language = "python"
exclude_patterns = ["_build"]
autodoc_typehints = "none"
autodoc_member_order = "bysource"
html_show_copyright = False
html_theme_options = {"page_width": "1100px", "description": "Loop and Potts models on the torus"}

# Sage's names for its rings, in formulas. MATHJAX_PATH names a local copy of MathJax, for reading offline.
_MACROS = {name * 2: rf"\mathbf{{{name}}}" for name in "CNQRZ"}
mathjax3_config = mathjax4_config = {"tex": {"macros": _MACROS}}
if "MATHJAX_PATH" in os.environ:
    mathjax_path = os.environ["MATHJAX_PATH"]
    mathjax2_config = {"TeX": {"Macros": _MACROS}}  # Debian's copy is version 2

# Autodoc takes Sage's cached methods for attributes, so it is shown the plain functions.
for _module in pkgutil.walk_packages(sage_looppotts.__path__, "sage_looppotts."):
    for _, _class in inspect.getmembers(importlib.import_module(_module.name), inspect.isclass):
        for _name, _member in list(vars(_class).items()):
            if isinstance(_member, CachedMethod) and _class.__module__ == _module.name:
                setattr(_class, _name, getattr(_class, _name).f)
