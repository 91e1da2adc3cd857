"""Plans that find the characteristic polynomials of the blocks exactly, and then the power sums of their roots."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..modular.options import Options
from ..transfer.spaces import Term
from .block_polynomials import RationalBlocks
from .multiplicities import as_sectors
from .plan import Plan
from .power_sums import power_sum_at, power_sum_polynomial
from .values import Terms


@dataclass(frozen=True, kw_only=True)
class BlockPlan(Plan):
    """`m^{shift}` times a sum over ``sectors`` of traces of a ``power``. The jobs give the blocks over the integers."""

    sectors: tuple[Term, ...]
    power: int
    shift: int

    def _blocks(self, options: Options) -> list[tuple[Any, Any]]:
        return RationalBlocks(as_sectors(self.sectors)).compute(self.jobs, options)


@dataclass(frozen=True, kw_only=True)
class FiniteRingPlan(BlockPlan):
    """The power sums are taken in the finite ring of `m`, where numbers do not grow with the power."""

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        return {(self.shift,): power_sum_at(self._blocks(options), self.power, values["m"])}


@dataclass(frozen=True, kw_only=True)
class PowerSumPlan(BlockPlan):
    """The power sums are one more job, whose cost is not counted. Only a run in checkpoint format 1 has this plan."""

    def finish(self, options: Options, values: Mapping[str, Any]) -> Terms:
        total = power_sum_polynomial(self._blocks(options), self.power, options)
        return {(k + self.shift,): c for k, c in enumerate(total) if c}
