"""What every model has."""

from typing import Any

from sage.all import ZZ, SageObject
from sage.structure.element import Element

from .._parameters import identity


class Model(SageObject):
    """An immutable model of a given width, which is compared and pickled by its constructor's arguments."""

    _L: int

    def _arguments(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def _identity(self) -> list[Any]:
        # Equal numbers of different rings or precisions give different results.
        return [identity(x) if isinstance(x, Element) else x for x in self._arguments()]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments()

    def __eq__(self, other: Any) -> bool:
        return type(self) is type(other) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._L))

    def width(self) -> Any:
        r"""
        Return the width `L`.

        EXAMPLES::

            sage: from sage_looppotts import LoopModel
            sage: LoopModel(5).width()
            5
        """
        return ZZ(self._L)
