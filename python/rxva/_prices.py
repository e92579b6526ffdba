"""A job's results."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._display import Shown
from ._errors import InputError
from ._levels import Levels
from ._measures import Measures, measures_in

if TYPE_CHECKING:
    import pandas

Part: TypeAlias = Literal["totals", "profiles", "by_rating", "peaks", "sensitivities", "by_path", "survival", "trace"]
Record = TypeVar("Record", "Peak", "Sensitivity", "Survival")


@dataclass(frozen=True)
class Peak:
    """The highest PFE at one level, and its first date."""

    level: float
    pfe: float
    years: float


@dataclass(frozen=True)
class Sensitivity:
    """The change in each price for each basis point that one party's par spread at one tenor rises."""

    party: str
    tenor: float
    cva: float
    cva_se: float
    dva: float
    dva_se: float
    bva: float
    bva_se: float


@dataclass(frozen=True)
class Survival:
    """How a party with its own curve or wrong-way risk meets its target."""

    party: str
    default_probability: float
    """The target's, by the last date."""
    largest_miss: float
    """The survival over all the priced paths less the target, where they are furthest apart."""
    years: float
    """The date of that miss."""
    largest_mean_factor: float
    """The factor on the stressed rates, averaged over the paths, in the step where that is largest."""
    fitted_paths: int


@dataclass(frozen=True, eq=False)
class Price(Measures):
    """The results under one agreement. Those that were not asked for are empty."""

    name: str
    effective_epe: float | None
    peaks: tuple[Peak, ...]
    by_rating: dict[str, float] = field(repr=False)
    """The CVA by the counterparty's rating at the last call before its default."""
    profiles: dict[str, NDArray[np.float64]] = field(repr=False)
    """A value for each date, under the headings of ``rxva xva --profiles``, such as ``"epe"``."""
    sensitivities: tuple[Sensitivity, ...] = field(repr=False)
    by_path: dict[str, NDArray[np.float64]] = field(repr=False)
    """Each path's own ``"cva"``, ``"dva"``, ``"fca"``, ``"fba"`` and ``"colva"``, whose means are the totals."""


class Prices(Shown, Mapping[str, Price]):
    """A `Price` under each agreement's name: ``"uncollateralised"``, ``"triggers"``, each CSA's, and ``"perfect"``.

    It prints as the tables of ``rxva xva``, and pickles. Two are equal if every result has the same bits.
    """

    paths: int
    """How many paths were priced."""
    dates: NDArray[np.float64]
    """The cube's dates, in years."""
    survival: tuple[Survival, ...]
    """One for each party that has its own curve or wrong-way risk."""
    levels: Levels | None
    """The levels of wrong-way risk, if this call fitted them."""

    def __init__(self, compiled: _native.Prices, tables: Sequence[_native.TextTable]) -> None:
        self._compiled, self._shown = compiled, tables
        self._described = described = json.loads(compiled.describe())
        self.paths, self.dates = described["paths"], np.array(described["exposure"]["dates"])
        self.survival = _records(Survival, described["survival"])
        self.levels = described["levels"] and Levels(json.dumps(described["levels"]))
        entries = described["by_agreement"]
        unsecured = next((entry["xva"]["cva"] for entry in entries if entry["kind"] == "uncollateralised"), None)
        by_agreement = zip(entries, compiled.by_path(), strict=True)
        self._prices = {entry["name"]: _price(entry, by_path, unsecured) for entry, by_path in by_agreement}

    def to_frame(self, part: Part = "totals") -> pandas.DataFrame:
        """Give one part of the results, with the agreement as the first level of the index."""
        import pandas

        columns, keys = self._part(part)
        if not columns:
            raise InputError(f"there is no {part!r} among these prices; ask for it when you price")
        return pandas.DataFrame(columns).set_index(keys)

    def _part(self, part: Part) -> tuple[Any, list[str]]:
        """Give the part's rows or columns, and those that make its index."""
        if part == "totals":
            return [{"agreement": name, **price._columns()} for name, price in self.items()], ["agreement"]
        if part == "profiles":
            return self._stacked("profiles", "years", self.dates), ["agreement", "years"]
        if part == "by_path":
            return self._stacked("by_path", "path", np.arange(self.paths)), ["agreement", "path"]
        if part == "survival":
            return self._described[part], ["party"]
        if part == "trace":
            # Only a threshold is ever null, where JSON cannot say infinite.
            rows = [{key: np.inf if at is None else at for key, at in row.items()} for row in self._described[part]]
            return rows, ["agreement", "years"]
        keys = {"by_rating": ["rating"], "peaks": ["level"], "sensitivities": ["party", "tenor"]}.get(part, [])
        entries = self._described["by_agreement"] if keys else []
        return [{"agreement": entry["name"], **row} for entry in entries for row in entry[part]], ["agreement", *keys]

    def _stacked(self, part: str, key: str, labels: NDArray[Any]) -> dict[str, Any]:
        tables = [getattr(price, part) for price in self.values()]
        columns = {heading: np.concatenate([table[heading] for table in tables]) for heading in tables[0]}
        return columns and {"agreement": np.repeat(list(self), len(labels)), key: np.tile(labels, len(self)), **columns}

    def __getitem__(self, agreement: str) -> Price:
        if agreement not in self._prices:
            raise KeyError(f"there is no agreement {agreement!r} among {', '.join(self)}")
        return self._prices[agreement]

    def __iter__(self) -> Iterator[str]:
        return iter(self._prices)

    def __len__(self) -> int:
        return len(self._prices)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Prices) and self._results() == other._results()

    def _results(self) -> tuple[object, ...]:
        by_path = [values.tobytes() for price in self.values() for values in price.by_path.values()]
        return by_path, [self._described[key] for key in ["paths", "by_agreement", "survival", "trace"]]

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._compiled, self._shown)

    def _tables(self) -> Sequence[_native.TextTable]:
        return self._shown


def _records(kind: type[Record], entries: Sequence[Mapping[str, Any]]) -> tuple[Record, ...]:
    return tuple(kind(*(entry[field.name] for field in dataclasses.fields(kind))) for entry in entries)


def _price(entry: Mapping[str, Any], by_path: dict[str, NDArray[np.float64]], unsecured: float | None) -> Price:
    return Price(
        **measures_in({**entry, **entry["xva"], **(entry["funding"] or {}), "uncollateralised_cva": unsecured}),
        name=entry["name"],
        effective_epe=entry["effective_epe"],
        peaks=_records(Peak, entry["peaks"]),
        by_rating={share["rating"]: share["cva"] for share in entry["by_rating"]},
        profiles={column["name"]: np.array(column["values"]) for column in entry["profiles"]},
        sensitivities=_records(Sensitivity, entry["sensitivities"]),
        by_path={measure: values for measure, values in by_path.items() if len(values)},
    )
