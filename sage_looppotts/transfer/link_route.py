"""The link-state route: a row on the diagrams that span a standard module."""

from dataclasses import dataclass

from ..modular.job import Cover
from .bases import LinkBasis
from .circuit import CircuitRoute


@dataclass(frozen=True)
class LinkRoute(CircuitRoute):
    """The paper's first route, which also serves the random-cluster model."""

    basis = LinkBasis
    takes_quotient = True

    def cover(self, variable: str, is_twist: bool) -> Cover:
        return Cover.PLAIN
