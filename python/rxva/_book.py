"""Many netting sets at once."""

from __future__ import annotations

import json
import pathlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from . import _inputs, _native
from ._calibrate import Accrual
from ._display import Report, Shown
from ._errors import tell
from ._exposure import dated_layer
from ._inputs import Path, Reading, Table, Tenor
from ._job import Estimator, Job, Preset, funding_rates
from ._layers import Dates, Values, aligned_alike
from ._measures import Measures, measures_in
from ._model import Model
from ._party import Party, Stress, fields_of
from ._prices import Prices

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class NettingSet(Measures):
    """One netting set of a book, under its own agreement."""

    name: str
    rating: str
    csa: str | None
    paths: int
    seed: int
    """The seed with which a `Job` on this set alone gives these numbers."""
    notes: tuple[str, ...]


class BookPrices(Shown, Mapping[str, NettingSet]):
    """Each netting set that was priced, by its name, and their total. It prints as ``rxva book`` does, and pickles."""

    total: Measures
    """The sum over the sets. Its standard errors include their covariance."""
    complete: bool
    """False if any row failed, and so is missing from the total."""
    failures: tuple[tuple[str, str], ...]
    """The name and the error of each row that failed."""

    def __init__(self, compiled: _native.BookPrices) -> None:
        self._compiled = compiled
        described = json.loads(compiled.to_json())
        self._sets = {entry["name"]: _netting_set(entry) for entry in described["netting_sets"]}
        self.total, self.complete = Measures(**measures_in(described["total"])), described["total"]["complete"]
        self.failures = tuple((entry["name"], _native.worded(entry["error"])) for entry in described["failures"])

    def to_frame(self) -> pandas.DataFrame:
        """Give a row for each netting set that was priced, without the total."""
        import pandas

        rows = [
            {"rating": row.rating, "csa": row.csa, "paths": row.paths, "seed": row.seed, **row._columns()}
            for row in self.values()
        ]
        return pandas.DataFrame(rows, index=pandas.Index(list(self), name="netting_set"))

    def to_json(self) -> str:
        """Give the JSON of ``rxva book --json``."""
        return self._compiled.to_json()

    def to_csv(self, path: Path) -> None:
        """Write the file of ``rxva book --csv``."""
        pathlib.Path(path).write_bytes(self._compiled.to_csv())

    def report(self, title: str | None = None) -> Report:
        """Write the page of ``rxva book --report``. It ranks by savings where those were priced."""
        return Report(self._compiled.report(title))

    def __getitem__(self, name: str) -> NettingSet:
        return self._sets[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sets)

    def __len__(self) -> int:
        return len(self._sets)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BookPrices) and self.to_json() == other.to_json()

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._compiled,)

    def _tables(self) -> Sequence[_native.TextTable]:
        return self._compiled.tables()


def _netting_set(entry: Mapping[str, Any]) -> NettingSet:
    notes = tuple(_native.worded(note["message"]) for note in entry.get("notes", []))
    own = {key: entry[key] for key in ["name", "rating", "csa", "paths", "seed"]}
    return NettingSet(**measures_in(entry), **own, notes=notes)


def price_book(
    book: Table,
    bank: Party,
    *,
    model: Model | None = None,
    lgd: float | None = None,
    cubes: Mapping[str, Values] | None = None,
    dates: Dates | None = None,
    savings: bool = False,
    discount: Table | float | None = None,
    funding: Table | None = None,
    borrowing_curve: Table | float | None = None,
    lending_curve: Table | float | None = None,
    margin_period: Tenor | None = None,
    freeze_triggers: bool = False,
    discounted: bool = False,
    numeraire: Path | None = None,
    paths: int | None = None,
    stress: Stress = "downgrades",
    recovery: float = 0.4,
    accrual: Accrual | None = None,
    preset: Preset | None = None,
    rating_curves: bool | None = None,
    estimator: Estimator | None = None,
    seed: int = 0,
    threads: int | None = None,
    **reading: Unpack[Reading],
) -> BookPrices:
    """Price every row of a book, as ``rxva book`` does. The keywords not listed here are those of `Job` and `Cube`.

    A row that fails loses no other: it is among the result's `failures`, the result is not `complete`, and there is
    a warning.

    Args:
        book: A table with the columns netting_set, rating, csa and cube, and any others that the command takes. The
            paths in a file are relative to it, and those in a frame to the working folder.
        bank: The bank.
        model: The model of the rows that name none; by default the bank's.
        lgd: The loss given default of the rows that give none; by default the bank's.
        cubes: Arrays or frames, by the names that the book's cells give in place of files. Frames with the same
            paths' labels are paired by them.
        dates: Their dates. They also take the place of those in any cube's file, as ``--dates`` does.
        savings: Also price each set's CVA with no collateral, and with frozen triggers.
        stress: The rates that move to meet a counterparty's own curve, and under wrong-way risk.
        seed: Each set's own seed is `seed_of` its name and this.
    """
    layers = {name: dated_layer(name, values, dates, reading) for name, values in (cubes or {}).items()}
    settings = {
        "funding": funding_rates(funding, borrowing_curve, lending_curve),
        "margin_period": None if margin_period is None else _inputs.years("margin_period", margin_period),
        "freeze_triggers": freeze_triggers,
        "preset": preset,
        "rating_curves": rating_curves,
        "estimator": estimator,
        "seed": seed,
    }
    terms = {
        "book": _inputs.table("book", book),
        "bank": fields_of("bank", bank),
        "model": (bank.model if model is None else model)._compiled,
        "lgd": bank.lgd if lgd is None else lgd,
        "cubes": aligned_alike(layers),
        "savings": savings,
        "rates": {"discount": _inputs.curve("discount", discount), "recovery": recovery, "accrual": accrual},
        "settings": settings,
        "discounted": discounted,
        "numeraire": None if numeraire is None else _inputs.table("numeraire", numeraire),
        "paths": paths,
        "stress": stress,
        "threads": threads,
        "reading": _inputs.reading_options(reading, None if dates is None else _inputs.table("dates", list(dates))),
    }
    prices = BookPrices(_native.price_book(terms))
    if prices.failures:
        (name, error), count = prices.failures[0], len(prices.failures)
        tell(
            f"{count} of the rows failed, so the total is incomplete; the first is `{name}`: {error}", may_mislead=True
        )
    return prices


def add_up(netting_sets: Iterable[tuple[str, Job, Prices]]) -> BookPrices:
    """Make a book of sets that were priced one by one, as on a cluster. Their order changes no bit of the total.

    Each is a name, a job with at most one agreement of its own, and its prices, which must have been asked for
    `by_path`. No set's paths are kept, so a generator may yield any number.
    """
    tally = _native.Tally()
    for name, job, prices in netting_sets:
        tally.add(name, job._compiled, prices._compiled)
    return BookPrices(tally.finish())


def seed_of(name: str, book_seed: int = 0) -> int:
    """Give the seed with which a book prices the netting set `name`, which makes its counterparties independent."""
    return _native.seed_of(name, book_seed)
