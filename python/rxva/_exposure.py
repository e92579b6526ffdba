"""A netting set's simulated values."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any, Self, Unpack

import numpy as np

from . import _inputs, _layers, _native
from ._errors import InputError
from ._inputs import Reading, Table, Tenor
from ._layers import Array, Dates, Layer, Values


class Exposure:
    """What a cube and a portfolio share."""

    _layers: dict[str, Layer]
    _reading: Mapping[str, object]
    _paths: int | None
    _first_path: int

    def _count(self) -> int:
        raise NotImplementedError

    def _fields(self, reading: Mapping[str, object]) -> dict[str, object]:
        """Describe the paths. The job's `reading` holds where the exposure's own is silent."""
        return {
            **dict.fromkeys(["values", "portfolio", "lagged", "numeraire", "driver"]),
            **self._layers,
            "discounted": False,
            "paths": self._paths,
            "first_path": self._first_path,
            "reading": _inputs.reading_options({**reading, **self._reading}),
        }

    def __getitem__(self, paths: slice) -> Self:
        """Give a run of the paths, such as ``cube[1000:2000]``, without a copy. It knows its place among them all."""
        if not isinstance(paths, slice) or paths.step not in (None, 1):
            raise TypeError("pick a run of paths, such as [1000:2000]")
        start, stop, _ = paths.indices(self._count())
        if stop <= start:
            raise InputError(f"there are no paths from {start} to {stop}")
        part = copy.copy(self)
        part._layers = {name: _rows_of(layer, start, stop) for name, layer in self._layers.items()}
        part._paths, part._first_path = stop - start, self._first_path + start
        return part


def _in_memory(layer: Layer) -> Array:
    if not isinstance(layer, Array):
        raise InputError('only arrays and frames can be split; numpy.load(path, mmap_mode="r") opens a file as one')
    return layer


def _rows_of(layer: Layer, start: int, stop: int) -> Array:
    values = _in_memory(layer)
    return dataclasses.replace(values, array=values.array[start:stop], path_labels=None)


class Cube(Exposure):
    """A netting set's value to the bank, on each path and date.

    Each of the cubes may be the path of a file that the command reads, an array with a row for each path, or a frame
    whose labels give the dates, across or down. A Polars or Arrow table is read as its Parquet file would be. An array
    of 64-bit floats is read where it lies, in any layout, so do not write to it while it is being priced.

    Args:
        values: The values.
        dates: The dates of the columns, rising from today: years as floats, or tenors, or calendar dates. An array
            needs them.
        lagged: The values one margin period before each date, for a job that has one.
        numeraire: What the values were divided by. It takes the place of the job's discount curve.
        driver: What wrong-way risk follows, in place of the values.
        discounted: The values are present values already, as ORE's are without being told.
        paths: The most paths to price.
        first_path: The index of the first path, where these are a part of a larger cube's.
        reading: See `Reading`; for instance `netting_set`, for an ORE cube that holds several.
    """

    def __init__(
        self,
        values: Values,
        dates: Dates | None = None,
        *,
        lagged: Values | None = None,
        numeraire: Values | None = None,
        driver: Values | None = None,
        discounted: bool = False,
        paths: int | None = None,
        first_path: int = 0,
        **reading: Unpack[Reading],
    ) -> None:
        _inputs.reading_options(reading)
        own = dated_layer("values", values, dates, reading)
        self._layers = {"values": own}
        for name, other in [("lagged", lagged), ("numeraire", numeraire), ("driver", driver)]:
            if other is not None:
                self._layers[name] = _layers.aligned(_layers.layer(name, other, dates, reading), own)
        self._file_dates = None if dates is None else _inputs.table("dates", list(dates))
        self._discounted, self._paths, self._first_path, self._reading = discounted, paths, first_path, reading

    def _count(self) -> int:
        rows = len(_in_memory(self._layers["values"]).array)
        return rows if self._paths is None else min(rows, self._paths)

    def _fields(self, reading: Mapping[str, object]) -> dict[str, object]:
        options = _inputs.reading_options({**reading, **self._reading}, self._file_dates)
        return super()._fields(reading) | {"discounted": self._discounted, "reading": options}

    def __repr__(self) -> str:
        values = self._layers["values"]
        size = f"{self._count():,} paths and {values.array.shape[1]} dates" if isinstance(values, Array) else values
        return f"<rxva.Cube of {size}{''.join(f', with {name}' for name in list(self._layers)[1:])}>"


def dated_layer(name: str, values: Values, dates: Dates | None, reading: Mapping[str, object]) -> Layer:
    layer = _layers.layer(name, values, dates, reading)
    if isinstance(layer, Array) and layer.dates is None:
        raise InputError(f"{name}: it has no dates; pass them too, as in Cube(values, dates)")
    return layer


class Portfolio(Exposure):
    """The Brownian portfolio of Kamm's paper, which is simulated as it is priced, with any lagged values.

    Args:
        terms: A table of sigma and lifetime, or a number of terms to draw from the seed.
        horizon: The last date.
        paths: How many paths to simulate.
        steps: The margin dates after today; by default 365 a year.
        initial_value: The value today.
        sigma_scale: The standard deviation of the sigmas that are drawn.
        seed: The same seed gives the same paths. The command uses one seed for these and for the job.
        reading: See `Reading`.
    """

    def __init__(
        self,
        terms: Table | int,
        horizon: Tenor,
        paths: int = 10_000,
        *,
        steps: int | None = None,
        initial_value: float = 0.0,
        sigma_scale: float = 1e7,
        seed: int = 0,
        **reading: Unpack[Reading],
    ) -> None:
        _inputs.reading_options(reading)
        years = _inputs.years("horizon", horizon)
        self._portfolio: dict[str, Any] = {
            "table": None if isinstance(terms, int | np.integer) else _inputs.held("terms", terms),
            "terms": terms if isinstance(terms, int | np.integer) else 0,
            "horizon": years,
            "dates": _native.even_dates(years, steps),
            "initial_value": initial_value,
            "sigma_scale": sigma_scale,
            "seed": seed,
        }
        self._layers, self._paths, self._first_path, self._reading = {}, paths, 0, reading

    def _count(self) -> int:
        return self._paths or 0

    def _fields(self, reading: Mapping[str, object]) -> dict[str, object]:
        return super()._fields(reading) | {"portfolio": self._portfolio}

    def __repr__(self) -> str:
        return f"<rxva.Portfolio of {self._count():,} paths and {len(self._portfolio['dates'])} dates>"
