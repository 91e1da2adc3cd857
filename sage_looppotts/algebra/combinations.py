"""What the algebras and their modules share as free modules on pictures."""

from collections.abc import Iterable, Iterator
from typing import Any

from sage.all import CombinatorialFreeModule, Graphics, ascii_art, latex, unicode_art
from sage.sets.family import LazyFamily
from sage.structure.coerce import py_scalar_to_element

from .drawing import plot_terms


def collect(terms: Iterable[tuple[Any, Any]]) -> dict:
    r"""
    Return the sum of the coefficients of each key.

    EXAMPLES::

        sage: from sage_looppotts.algebra.combinations import collect
        sage: collect([('()', 1), (')(', 2), ('()', 3)])
        {'()': 4, ')(': 2}
    """
    sums: dict = {}
    for key, coefficient in terms:
        sums[key] = sums[key] + coefficient if key in sums else coefficient
    return sums


class Basis(LazyFamily):
    r"""
    A basis that makes its vectors on demand.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(2).standard_module(0).basis()[')(']
        W[)(]
    """

    def values(self) -> Iterator:
        r"""
        Return an iterator over the vectors, which Sage's lazy families lack.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: list(AffineTemperleyLiebAlgebra(2).standard_module(0).basis().values())
            [W[()], W[)(]]
        """
        return iter(self)


class Combinations(CombinatorialFreeModule):
    r"""
    A free module that lists its basis only on demand, and shows its keys as pictures.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(1)
        sage: ascii_art(W('()||') - 2 * W(')||('))
        : o o o o : - 2*: o o o o :
        : '-' | | :     :-' | | '-:
    """

    def __init__(self, ring: Any, keys: Any, prefix: str, category: Any) -> None:
        super().__init__(ring, keys, category=category, prefix=prefix, bracket="[")

    def _from_terms(self, terms: Iterable[tuple[Any, Any]]) -> Any:
        """Return the sum of ``terms``, pairs of a key's trusted plain data and a scalar of the base ring."""
        keys = self._indices
        return self._from_dict({keys.element_class(keys, data): c for data, c in collect(terms).items()})

    def _converted(self, x: Any) -> Any:
        """Return ``x``, which has the same keys over another ring, as an element."""
        return self._from_dict({key: self.base_ring()(c) for key, c in x})

    def _basis_element(self, key: Any) -> Any:
        return self.monomial(self._indices(key))

    def basis(self) -> Any:
        r"""
        Return the basis, as a lazy family.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(3).standard_module(1/2)
            sage: list(W.basis())
            [W[()|], W[|()], W[)|(]]
            sage: W.basis().keys()
            Link states on 3 sites with 1 through-lines
        """
        return Basis(self._indices, self._basis_element, name="basis")

    def _latex_term(self, key: Any) -> str:
        return latex(key)

    def _ascii_art_term(self, key: Any) -> Any:
        return ascii_art(key)

    def _unicode_art_term(self, key: Any) -> Any:
        return unicode_art(self._ascii_art_term(key))


class Combination(CombinatorialFreeModule.Element):
    r"""
    An element that Python's fractions can scale, as they cannot those of Sage's free modules.

    EXAMPLES::

        sage: from fractions import Fraction
        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: Fraction(1r, 2r) * AffineTemperleyLiebAlgebra(2, 1/3).e(1)
        1/2*D[() / ()]
    """

    def __mul__(self, other: Any) -> Any:
        return super().__mul__(py_scalar_to_element(other))

    def __rmul__(self, other: Any) -> Any:
        return super().__rmul__(py_scalar_to_element(other))


class Picture(Combination):
    r"""
    A linear combination of diagrams or of link states.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: 'tikzpicture' in latex(AffineTemperleyLiebAlgebra(3).e(1))
        True
    """

    def plot(self, **options: Any) -> Graphics:
        r"""
        Return a picture of the terms, each under its coefficient; the ``options`` go to the lines.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).r_matrix(1).plot(color='red')
            Graphics object consisting of 10 graphics primitives
        """
        return plot_terms([(key._tangle(), self[key]) for key in sorted(self.support())], **options)
