"""Build the C++ kernel. Everything else is declared in pyproject.toml."""

from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

kernel = Extension(
    "sage_looppotts.kernel._native",
    sources=["sage_looppotts/kernel/_native.pyx", *sorted(glob("sage_looppotts/kernel/cpp/*.cpp"))],
    depends=sorted(glob("sage_looppotts/kernel/cpp/*.hpp") + glob("sage_looppotts/kernel/*.pxi")),
    include_dirs=["sage_looppotts/kernel"],
    language="c++",
    # Exact arithmetic in doubles needs every rounding where the source puts it: no contraction.
    extra_compile_args=["-std=c++17", "-O3", "-g0", "-fno-fast-math", "-ffp-contract=off", "-Wno-psabi"],
)

setup(ext_modules=cythonize([kernel]))
