"""How the algebra's objects leave Sage: to MathJax, and to no other system."""

import sys
from traceback import walk_stack
from typing import Any

from sage.all import ZZ
from sage.misc.html import MathJax

from .drawing import tikz_picture
from .tangles import Tangle


class SageOnly:
    r"""
    An object that refuses conversion to other systems, which would evaluate its printed form.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: pari(AffineTemperleyLiebAlgebra(2))
        Traceback (most recent call last):
        ...
        NotImplementedError: the affine Temperley-Lieb algebra and its modules exist only in Sage; convert their
        matrices or coefficients
    """

    def _interface_init_(self, interface: Any = None) -> str:
        raise NotImplementedError(
            "the affine Temperley-Lieb algebra and its modules exist only in Sage; convert their matrices or"
            " coefficients"
        )

    _magma_init_ = _pari_init_ = _gap_init_ = _libgap_ = _interface_init_


def diagram_latex(tangle: Tangle) -> str:
    r"""
    Return a diagram or link state as a TikZ picture; or, for MathJax, which has no TikZ, in parentheses and bars.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: html(AffineTemperleyLiebAlgebra(2).U())
        <html>\(\displaystyle \left[\substack{\mathtt{||} \\ \mathtt{||}}\right]_{w=1}\)</html>
    """
    # Sage gives LaTeX and MathJax one hook, also inside lists and matrices. Only the caller tells them apart.
    if all(frame.f_code is not MathJax.eval.__code__ for frame, _ in walk_stack(sys._getframe())):
        return tikz_picture(tangle)
    top, bottom, winding, loops = tangle
    if not bottom:
        return rf"\left[\mathtt{{{top}}}\right]"
    between = f"_{{w={ZZ(winding)}}}" if winding else rf"_{{\ell={ZZ(loops)}}}" if loops else ""
    return rf"\left[\substack{{\mathtt{{{top}}} \\ \mathtt{{{bottom}}}}}\right]{between}"
