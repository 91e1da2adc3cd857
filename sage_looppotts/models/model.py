"""What every model has."""

from typing import Any

from sage.all import ZZ
from sage.structure.element import Element

from .._parameters import identity
from .._value_object import ValueObject


class Model(ValueObject):
    """An immutable model of a given width, which is compared and pickled by its constructor's arguments."""

    _L: int

    def _arguments(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def _key(self) -> tuple[Any, ...]:
        # Equal numbers of different rings or precisions give different results.
        return type(self), *(identity(x) if isinstance(x, Element) else x for x in self._arguments())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments()

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._L))

    def _latex_(self) -> str:
        return rf"\text{{{self}}}"

    def width(self) -> Any:
        r"""
        Return the width `L`.

        EXAMPLES::

            sage: from sage_looppotts import LoopModel
            sage: LoopModel(5).width()
            5
        """
        return ZZ(self._L)
