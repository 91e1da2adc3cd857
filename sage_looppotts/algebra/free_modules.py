"""What the algebras and their modules share as free modules on pictures: one parent for each value, and its rings."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import methodcaller
from typing import Any

from sage.all import (
    ZZ,
    CombinatorialFreeModule,
    CommutativeRings,
    FreeModule,
    Parent,
    ascii_art,
    infinity,
    latex,
    unicode_art,
)
from sage.misc.classcall_metaclass import typecall
from sage.misc.weak_dict import WeakValueDictionary
from sage.sets.family import LazyFamily
from sage.structure.element import Element, Vector, coercion_model

from .._parameters import identity, number
from .._threads import require_thread_for
from .combinations import Combination, collect
from .display import SageOnly
from .scalars import Parameters, into, maps_to
from .sizes import MOST_LISTED, roughly

# A homomorphism between two base rings.
RingMap = Callable[[Any], Any]

# Unlike Python's, this dictionary drops an entry without hashing its scalars, which may fail at exit or in a thread.
_PARENTS = WeakValueDictionary()


class Basis(SageOnly, LazyFamily):
    r"""
    A basis that makes its vectors on demand.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: AffineTemperleyLiebAlgebra(2).standard_module(0).basis()[')(']
        W[)(]
    """

    def __len__(self) -> int:
        # Python reserves room for this many entries before it lists the first.
        count = self.cardinality()
        if count > 100 * MOST_LISTED:
            many = "infinitely many" if count is infinity else roughly(count)
            raise ValueError(f"the basis has {many} vectors, too many to list; cardinality() counts them")
        return int(count)

    def __reduce__(self) -> tuple:
        return methodcaller("basis"), (self.function.__self__,)

    def __bool__(self) -> bool:
        return not self.keys().is_empty()

    def __getitem__(self, key: Any) -> Any:
        is_place = isinstance(key, int | type(ZZ.one()))
        return self.function(self.keys().unrank(key) if is_place else key)

    def __contains__(self, x: Any) -> bool:
        if not isinstance(x, Combination) or len(x) != 1:
            return False
        return x.leading_support() in self.keys() and x == self[x.leading_support()]

    def _latex_(self) -> str:
        return rf"\left(b_x\right)_{{x \in {latex(self.keys())}}}"

    def inverse_family(self) -> Any:
        r"""
        Return the family of the keys, by their vectors.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(2).standard_module(0)
            sage: W.basis().inverse_family()[W('()')]
            ()
        """
        len(self)
        return super().inverse_family()

    def values(self) -> Iterator:
        r"""
        Return an iterator over the vectors, which Sage's lazy families lack.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: list(AffineTemperleyLiebAlgebra(2).standard_module(0).basis().values())
            [W[()], W[)(]]
        """
        return iter(self)


class Combinations(SageOnly, CombinatorialFreeModule):
    r"""
    A free module that lists its basis only on demand, and shows its keys as pictures.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(1)
        sage: ascii_art(W('()||') - 2 * W(')||('))
        : o o o o : - 2*: o o o o :
        : '-' | | :     :-' | | '-:
    """

    @staticmethod
    def __classcall__(cls: type, *arguments: Any) -> Any:
        # Equal scalars may differ in ring or precision. A parent is named by its address, so that the key does not
        # keep it alive; whatever is made from a parent holds it.
        for x in arguments:
            if isinstance(x, Element):
                require_thread_for(x.parent())
        key = (
            cls,
            *(identity(x) if isinstance(x, Element) else id(x) if isinstance(x, Parent) else x for x in arguments),
        )
        found = _PARENTS.get(key)
        return _PARENTS.setdefault(key, typecall(cls, *arguments)) if found is None else found

    def __init__(self, ring: Any, keys: Any, prefix: str, category: Any) -> None:
        super().__init__(ring, keys, category=category, prefix=prefix, bracket="[")

    def base_ring(self) -> Any:
        r"""
        Return the ring of the coefficients.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2, 1).standard_module(1, rho=2).base_ring()
            Rational Field
        """
        # All work on scalars begins here, Sage's own too, so this is where a second thread is turned away.
        ring = super().base_ring()
        require_thread_for(ring)
        return ring

    def _parameters(self) -> Parameters:
        """Return `m`, and the other scalars that tell this parent from those on the same keys."""
        raise NotImplementedError

    def _mapped(self, function: RingMap) -> Any:
        """Return the parent that a homomorphism of the base ring makes of this one."""
        raise NotImplementedError

    def _extends(self, other: Any) -> bool:
        """Return whether this is ``other`` over a ring into which that of ``other`` coerces."""
        if type(other).__base__ is not type(self).__base__ or other._indices is not self._indices:
            return False
        return all(map(maps_to, other._parameters().values(), self._parameters().values()))

    def _coerce_map_from_(self, other: Any) -> Any:
        return (lambda _, x: self._converted(x)) if self._extends(other) else None

    def __contains__(self, x: Any) -> bool:
        # Free modules only look at the parent, but 1 lies in the algebra, and a vector may lie in a submodule.
        return Parent.__contains__(self, x)

    def _pushout_(self, other: Any) -> Any:
        is_ring = not isinstance(other, Combinations) and other in CommutativeRings()
        if not is_ring and not isinstance(other, CombinatorialFreeModule):
            return None
        try:
            ring = coercion_model.common_parent(self.base_ring(), other if is_ring else other.base_ring())
            larger = self.change_ring(ring)
        except (TypeError, ValueError):
            return None
        return larger if larger.has_coerce_map_from(self) and (is_ring or larger.has_coerce_map_from(other)) else None

    def _from_terms(self, terms: Iterable[tuple[Any, Any]]) -> Any:
        """Return the sum of ``terms``, pairs of a key's trusted plain data and a scalar of the base ring."""
        keys = self._indices
        return self._from_dict({keys.element_class(keys, data): c for data, c in collect(terms).items()})

    def _converted(self, x: Any) -> Any:
        """Return ``x``, which has the same keys over another ring, as an element."""
        return self._from_dict({key: into(self.base_ring(), c) for key, c in x})

    def _restricted(self, x: Any) -> Any:
        """Return ``x``, an element of this parent over a larger ring, as an element."""
        if not isinstance(x.parent(), Combinations) or not x.parent()._extends(self):
            raise TypeError(f"{x} belongs to {x.parent()}, which does not map into {self}")
        return self._converted(x)

    def _dense_free_module(self, base_ring: Any = None) -> Any:
        if not self._indices.is_finite():
            raise ValueError("an element of the affine algebra has no coordinate vector; one of finite_quotient() has")
        len(self._indices)
        return FreeModule(self.base_ring() if base_ring is None else base_ring, self.dimension())

    def _key(self, key: Any) -> Any:
        """Return the basis key that a string, a tuple or a basis vector stands for."""
        if isinstance(key, Combination) and len(key) == 1 and key.leading_coefficient() == 1:
            key = self(key).support_of_term()
        return key if isinstance(key, Element) and key.parent() is self._indices else self._indices(key)

    def _scalar(self, value: Any) -> Any:
        ring = self.base_ring()
        return value if isinstance(value, Element) and value.parent() is ring else into(ring, number("a scalar", value))

    def _monomial(self, key: Any) -> Any:
        return self._from_dict({self._key(key): self.base_ring().one()})

    def _sum_of_monomials(self, keys: Iterable) -> Any:
        return self.sum(map(self._monomial, keys))

    def term(self, index: Any, coeff: Any = None) -> Any:
        r"""
        Return ``coeff`` times the basis vector of the key ``index``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).term(('()', ')('), 3)
            3*D[() / )(]
        """
        return self.sum_of_terms([(index, 1 if coeff is None else coeff)])

    def sum_of_terms(self, terms: Iterable, distinct: bool = False) -> Any:
        r"""
        Return the sum of ``terms``, which are pairs of a key and a scalar of the base ring.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).sum_of_terms([('()', 1), ('()', 2)])
            3*W[()]
        """
        return self._from_dict(collect((self._key(key), self._scalar(c)) for key, c in terms))

    def sum(self, iter_of_elements: Iterable) -> Any:
        r"""
        Return the sum of some elements, or of what converts to elements.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.sum([A.e(1), 2])
            D[() / ()] + 2*D[|| / ||]
        """
        return super().sum(map(self, iter_of_elements))

    def linear_combination(self, iter_of_elements_coeff: Iterable, factor_on_left: bool = True) -> Any:
        r"""
        Return the sum of some elements, each times a scalar of the base ring.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(2)
            sage: A.linear_combination([(A.e(1), 3), (1, 2)])
            3*D[() / ()] + 2*D[|| / ||]
        """
        return super().linear_combination((self(x), self._scalar(c)) for x, c in iter_of_elements_coeff)

    def from_vector(self, vector: Any, order: Any = None, coerce: bool = True) -> Any:
        r"""
        Return the element with the coordinates ``vector``, in the order of ``basis().keys()`` or of ``order``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).from_vector([1, 2])
            W[()] + 2*W[)(]
        """
        if not isinstance(vector, Vector | list | tuple) and getattr(vector, "ndim", None) != 1:
            raise TypeError(f"vector must be a vector or a list of coordinates, not {vector!r}")
        size = self.dimension() if order is None else len(order)
        if len(vector) != size:
            raise ValueError(f"vector must have {size} coordinates, not {len(vector)}")
        return self.sum_of_terms(zip(self.get_order() if order is None else order, vector))

    def set_order(self, order: Any) -> None:
        r"""
        Refuse any order but that of ``basis().keys()``: matrices rely on it, and all users share this parent.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2).standard_module(0).set_order([')(', '()'])
            Traceback (most recent call last):
            ...
            ValueError: the order of the basis is fixed; from_vector and dense_coefficient_list take another as order
        """
        keys = self._indices.list()
        if list(map(self._key, order)) != list(keys):
            raise ValueError(
                "the order of the basis is fixed; from_vector and dense_coefficient_list take another as order"
            )
        super().set_order(keys)

    def change_ring(self, ring: Any) -> Any:
        r"""
        Return this algebra or module over ``ring``, with its parameters converted.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2, 3).standard_module(0).change_ring(GF(2)).transfer_matrix()
            [1 1]
            [1 1]
        """
        if ring not in CommutativeRings():
            raise TypeError(f"ring must be a commutative ring, not {ring!r}")
        require_thread_for(ring)
        if not ZZ(ring.characteristic()).divides(self.base_ring().characteristic()):
            raise TypeError(f"no homomorphism takes {self.base_ring()} to {ring}; make the algebra anew over that ring")
        return self if ring is self.base_ring() else self._mapped(partial(into, ring, name="each parameter"))

    def base_extend(self, ring: Any) -> Any:
        r"""
        Return :meth:`change_ring`, for a ``ring`` into which the base ring coerces.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2, 3).base_extend(QQ).base_ring()
            Rational Field
        """
        if ring in CommutativeRings() and not ring.has_coerce_map_from(self.base_ring()):
            raise TypeError(f"{self.base_ring()} does not coerce into {ring}; change_ring converts")
        return self.change_ring(ring)

    def basis(self) -> Any:
        r"""
        Return the basis, as a lazy family. It is indexed by the keys, and by their places.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(3).standard_module(1/2)
            sage: list(W.basis())
            [W[()|], W[|()], W[)|(]]
            sage: W.basis().keys()
            Link states on 3 sites with 1 through-lines
        """
        return Basis(self._indices, self._monomial, name="basis")

    def ngens(self) -> int:
        r"""
        Return the number of ``gens()``: a module's dimension, or the number of an algebra's generators.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).ngens()
            6
        """
        return len(self.gens())

    def gen(self, i: int = 0) -> Any:
        r"""
        Return entry ``i`` of ``gens()``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4).gen()
            D[()|| / ()||]
        """
        return self.gens()[i]

    def _latex_term(self, key: Any) -> str:
        return latex(key)

    def _ascii_art_term(self, key: Any) -> Any:
        return ascii_art(key)

    def _unicode_art_term(self, key: Any) -> Any:
        return unicode_art(self._ascii_art_term(key))
