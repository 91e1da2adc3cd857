"""What every model has."""

from typing import Any

from sage.all import ZZ, SageObject, parent


class Model(SageObject):
    """An immutable model of a given width, which is compared and pickled by its constructor's arguments."""

    _L: int

    def _arguments(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments()

    def __eq__(self, other: Any) -> bool:
        # Equal numbers of different rings give results in different rings.
        return type(self) is type(other) and all(
            a is b or (parent(a) == parent(b) and a == b) for a, b in zip(self._arguments(), other._arguments())
        )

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
