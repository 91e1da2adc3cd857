"""The elements of the algebras and their modules, as linear combinations."""

from collections.abc import Iterable
from operator import eq
from typing import Any, NoReturn

import numpy
from sage.all import SR, CombinatorialFreeModule, ComplexField, Graphics, RealField, parent
from sage.arith.numerical_approx import digits_to_bits
from sage.structure.element import Element

from .._parameters import common_ring, convert, evaluate, exact, number, split, variables
from .._threads import require_thread_for
from .display import SageOnly
from .drawing import plot_terms
from .scalars import adjoin_unit, into, power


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


class Combination(SageOnly, CombinatorialFreeModule.Element):
    r"""
    An element whose ring extends to hold the scalars that it meets, those of Python, NumPy and SymPy too.

    EXAMPLES::

        sage: from fractions import Fraction
        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(2)
        sage: Fraction(1r, 2r) - A.e(1) / A.loop_weight()
        -1/m*D[() / ()] + 1/2*D[|| / ||]
    """

    # NumPy would take the terms for the rows of an array.
    __array_priority__ = 1

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        array = numpy.empty((), object)
        array[()] = self
        return array

    def _mpmath_(self, *arguments: Any) -> NoReturn:
        # This error makes mpmath leave an operation to the other operand.
        raise TypeError("an element of the algebra or of a module is no number")

    def _operand(self, value: Any) -> Any:
        """Return a number of another system as Sage's, and anything else as it is."""
        require_thread_for(self.base_ring())
        try:
            return value if isinstance(value, Element) else number("a scalar", value)
        except TypeError:
            return value

    def __neg__(self) -> Any:
        require_thread_for(self.base_ring())
        return super().__neg__()

    def _richcmp_(self, other: Any, op: int) -> bool:
        require_thread_for(self.base_ring())
        return super()._richcmp_(other, op)

    def _sorted_items_for_printing(self) -> list:
        require_thread_for(self.base_ring())
        return super()._sorted_items_for_printing()

    def __add__(self, other: Any) -> Any:
        return super().__add__(self._operand(other))

    def __sub__(self, other: Any) -> Any:
        return super().__sub__(self._operand(other))

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, numpy.ndarray) and other.ndim:
            return other.astype(object) * self.__array__()
        return super().__mul__(self._operand(other))

    def __radd__(self, other: Any) -> Any:
        return super().__radd__(self._operand(other))

    def __rsub__(self, other: Any) -> Any:
        return super().__rsub__(self._operand(other))

    def __rmul__(self, other: Any) -> Any:
        if isinstance(other, numpy.ndarray) and other.ndim:
            return other.astype(object) * self.__array__()
        return super().__rmul__(self._operand(other))

    def __truediv__(self, other: Any) -> Any:
        space, ring, divisor = self.parent(), self.base_ring(), number("the divisor", other)
        if not divisor or (ring.has_coerce_map_from(divisor.parent()) and not ring(divisor)):
            raise ZeroDivisionError(f"the divisor {other} is zero in {ring}")
        inverse = power(adjoin_unit("the divisor", divisor, space._parameters()), -1)
        quotient = self.change_ring(inverse.parent())._lmul_(inverse)
        # An exact division stays in the ring.
        stays = ring.has_coerce_map_from(divisor.parent()) and all(c in ring for _, c in quotient)
        return space._converted(quotient) if stays else quotient

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self.parent()._key(key))

    def coefficient(self, m: Any) -> Any:
        r"""
        Return ``self[m]``: the coefficient of a key, of the string or tuple that makes it, or of its basis vector.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: e = AffineTemperleyLiebAlgebra(2).e(1)
            sage: (e^2).coefficient(e), e['()', '()']
            (m, 1)
        """
        return self[m]

    def change_ring(self, ring: Any) -> Any:
        r"""
        Return this element in its algebra or module over ``ring``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: (AffineTemperleyLiebAlgebra(2, 3).e(1)^2).change_ring(GF(2))
            D[() / ()]
        """
        return self if ring is self.base_ring() else self.parent().change_ring(ring)._converted(self)

    def base_extend(self, ring: Any) -> Any:
        r"""
        Return :meth:`change_ring`, for a ``ring`` into which the base ring coerces.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(2, 3).e(1).base_extend(QQ).base_ring()
            Rational Field
        """
        return self.parent().base_extend(ring)._converted(self)

    def numerical_approx(self, prec: Any = None, digits: Any = None, algorithm: Any = None) -> Any:
        r"""
        Return this element over the real floats of that precision, or else over the complex ones.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: (AffineTemperleyLiebAlgebra(2, sqrt(2)).e(1)^2).n(20)
            1.4142*D[() / ()]
        """
        bits = digits_to_bits(digits) if prec is None else prec
        try:
            return self.change_ring(RealField(bits))
        except TypeError:
            return self.change_ring(ComplexField(bits))

    def subs(self, in_dict: Any = None, **kwds: Any) -> Any:
        r"""
        Give values to variables, in the coefficients and in the parameters of the algebra or module.

        The result lies in the algebra or module with those values.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: x = (AffineTemperleyLiebAlgebra(2).e(1)^2).subs(m=3); x
            3*D[() / ()]
            sage: x.parent() is AffineTemperleyLiebAlgebra(2, 3)
            True
        """
        if parent(in_dict) is SR and in_dict.operator() is eq:
            in_dict = {in_dict.lhs(): in_dict.rhs()}
        if in_dict is not None and not isinstance(in_dict, dict):
            raise TypeError(f"in_dict must be a dictionary from variables to values, not {in_dict!r}")
        ring = self.base_ring()
        scalars = [*self.parent()._parameters().values(), *(c for _, c in self)]
        names = {str(x) for c in scalars for x in c.variables()} if ring is SR else set(split(ring).names)
        given = {str(name): number(str(name), value) for name, value in {**(in_dict or {}), **kwds}.items()}
        if unknown := sorted(set(given) - names):
            raise ValueError(f"{unknown[0]} is no variable of this element's ring, whose variables are {sorted(names)}")
        if not given:
            return self
        layers = split(ring)
        free = [name for name in layers.names if name not in given]
        rest = layers.constants[tuple(free)] if free else layers.constants
        known = {"the coefficients": SR.symbol(min(names)) if ring is SR else rest.one(), **variables(rest)}
        # Floats are substituted as the rationals that they are, and each result is rounded once.
        point = {**known, **{name: exact(value) for name, value in given.items()}}
        work, target = common_ring(point), common_ring({**known, **given})
        if layers.is_field or layers.is_laurent:
            work, target = work.fraction_field(), target.fraction_field()
        values = {name: convert(name, value, work) for name, value in point.items()}

        def substituted(c: Any) -> Any:
            try:
                value = evaluate(c, work, values)
            except ZeroDivisionError:
                raise ZeroDivisionError(f"{c} has a pole at {given}") from None
            return into(target, value)

        return self.parent()._mapped(substituted)._from_dict({key: substituted(c) for key, c in self})

    def substitute(self, *arguments: Any, **kwds: Any) -> Any:
        r"""
        Return :meth:`subs`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: (AffineTemperleyLiebAlgebra(2).e(1)^2).substitute(m=0)
            0
        """
        return self.subs(*arguments, **kwds)


class Picture(Combination):
    r"""
    A linear combination of diagrams or of link states.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: e = AffineTemperleyLiebAlgebra(3).e(1)
        sage: 'tikzpicture' in latex(e), 'tikzpicture' in html(e)
        (True, False)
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
