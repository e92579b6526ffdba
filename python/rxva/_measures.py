"""What is priced for a netting set, and adds up over a book."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outflows:
    """The bank's position today, and what it would pay if it were one, two or three states lower."""

    owed: float
    posted: float
    collateral: tuple[float, float, float]
    """The extra collateral."""
    termination: tuple[float, float, float]
    """What it pays on top where the downgrade reaches its termination rating."""


@dataclass(frozen=True, eq=False)
class Measures:
    """Present values, each with its Monte Carlo standard error. BVA is DVA less CVA, and FVA is FBA less FCA.

    The funding measures are None unless there are funding rates or a collateral spread.
    """

    cva: float
    cva_se: float
    dva: float
    dva_se: float
    bva: float
    bva_se: float
    fca: float | None
    fca_se: float | None
    fba: float | None
    fba_se: float | None
    fva: float | None
    fva_se: float | None
    colva: float | None
    colva_se: float | None
    uncollateralised_cva: float | None
    """The CVA that there would be with no collateral, where that was priced."""
    frozen_cva: float | None
    """The CVA that there would be with frozen triggers, in a book that was priced with `savings`."""
    outflows: Outflows

    def _columns(self) -> dict[str, float]:
        """Give the numbers that there are, under the headings of the CSV of ``rxva book``."""
        columns = {name: getattr(self, name) for name in _AMOUNTS if getattr(self, name) is not None}
        columns |= {"owed": self.outflows.owed, "posted": self.outflows.posted}
        for heading, amounts in [("downgrade", self.outflows.collateral), ("termination", self.outflows.termination)]:
            columns |= {f"{heading}_{states}": amount for states, amount in enumerate(amounts, 1)}
        return columns


_AMOUNTS = [field.name for field in dataclasses.fields(Measures) if field.name != "outflows"]


def measures_in(entry: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the fields of `Measures` out of a result's JSON."""
    flows = entry["outflows"]
    outflows = Outflows(flows["owed"], flows["posted"], tuple(flows["collateral"]), tuple(flows["termination"]))
    return {name: entry.get(name) for name in _AMOUNTS} | {"outflows": outflows}
