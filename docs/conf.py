"""Sphinx's configuration."""

import os

import sage.all  # noqa: F401  (autodoc imports the package's modules one by one)

from sage_looppotts import __version__

project = "sage-looppotts"
author = "The sage-looppotts developers"
release = __version__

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
