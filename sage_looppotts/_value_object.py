"""The base of the public objects that a call of their constructor describes whole."""

from typing import Any

from sage.all import SageObject


class ValueObject(SageObject):
    """An immutable object that compares by its ``_key``, and has no counterpart in other systems."""

    def _key(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _interface_init_(self, interface: Any = None) -> str:
        # Sage's default sends the printed sentence, which another system would take for a formula.
        raise NotImplementedError(f"{self} has no counterpart in other systems; convert its matrices or polynomials")

    def _magma_init_(self, magma: Any) -> str:
        return self._interface_init_()
