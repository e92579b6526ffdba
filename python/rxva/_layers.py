"""A cube's numbers, from an array or a frame. An array of 64-bit floats is never copied."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _frames, _inputs, _native
from ._errors import InputError
from ._inputs import Input, Path

if TYPE_CHECKING:
    import pandas

Values: TypeAlias = "Path | pandas.DataFrame | _inputs.ArrowTable | ArrayLike"
Dates: TypeAlias = "Sequence[Any] | NDArray[Any] | pandas.Index[Any] | pandas.Series[Any]"


@dataclass(frozen=True, eq=False)
class Array:
    """A row for each path and a column for each date."""

    name: str
    array: NDArray[np.float64]
    dates: list[float] | None
    """None stands for the dates of the set's own values."""
    path_labels: pandas.Index[Any] | None = None


Layer: TypeAlias = Array | Input


def layer(name: str, values: Values, dates: Dates | None, reading: Mapping[str, object]) -> Layer:
    """Describe a cube. `dates` take the place of a frame's labels."""
    if _inputs.is_path(values):
        return _inputs.File(os.fspath(values))
    if (headings := _inputs.arrow_headings(values)) is not None and not _is_bare(values, headings, dates):
        return _inputs.table(name, cast("_inputs.ArrowTable", values))
    if not _inputs.is_frame(values):
        return _on_dates(Array(name, _floats(name, values), None), dates, reading)
    if any(dtype.kind not in "fiu" for dtype in values.dtypes) or any(map(_frames.names_time, values.columns[:4])):
        # Labels or times among the values, as in ORE's cubes, make it a table for the reader.
        return _inputs.table(name, values)
    is_down = _frames.has_dates_down(values, dates is not None, reading.get("cube_layout"))
    frame = _frames.only_paths(name, values.T if is_down else values)
    array = _floats(name, frame.to_numpy(np.float64, na_value=np.nan) if _has_gaps(frame) else frame.to_numpy())
    if dates is not None or _inputs.only_counts(frame.columns):
        return _on_dates(Array(name, array, None, frame.index), dates, reading)
    years, columns = _dates_of(name, frame.columns, reading)
    for position in range(min(columns)):
        _frames.paths_among(name, frame.iloc[:, [position]].set_index(frame.columns[position]).index)
    return _of_columns(Array(name, array, years, frame.index), columns)


def _is_bare(table: object, headings: list[str], dates: Dates | None) -> bool:
    """Tell whether an Arrow table stands for an array: numbers, in columns that are unnamed or one for each date."""
    are_unnamed = headings == [f"column_{index}" for index in range(len(headings))]
    is_dated = dates is not None and len(dates) == len(headings) and not any(map(_frames.names_time, headings))
    return (are_unnamed or is_dated) and np.asarray(table).dtype.kind in "fiu"


def aligned(other: Layer, values: Layer) -> Layer:
    """Put a frame's paths in the order of those of the set's own values, where both have labels."""
    if not (isinstance(other, Array) and isinstance(values, Array)):
        return other
    own, wanted = other.path_labels, values.path_labels
    if own is None or wanted is None or own.equals(wanted):
        return other
    if not own.is_unique or len(own) != len(wanted) or (order := own.get_indexer(wanted)).min() < 0:
        raise InputError(f"{other.name}: its paths' labels are not those of the values; pass arrays to go by position")
    return Array(other.name, other.array[order], other.dates, wanted)


def aligned_alike(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Put the frames of a book that have the same paths' labels in one order, that of the first."""
    firsts: dict[frozenset[object], Array] = {}

    def in_order(cube: Layer) -> Layer:
        if not isinstance(cube, Array) or cube.path_labels is None or not cube.path_labels.is_unique:
            return cube
        return aligned(cube, firsts.setdefault(frozenset(cube.path_labels), cube))

    return {name: in_order(cube) for name, cube in layers.items()}


def _floats(name: str, values: Any) -> NDArray[np.float64]:
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values * 1.0, np.nan)
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name}: it holds {array.dtype}, and not real numbers")
    if array.ndim != 2:
        raise InputError(f"{name}: its shape is {array.shape}; it needs a row for each path and a column for each date")
    return np.require(array, np.float64, "A")


def _has_gaps(frame: pandas.DataFrame) -> bool:
    """Tell whether any column is of pandas' own kinds, which mark what is missing without NaN."""
    return any(not isinstance(dtype, np.dtype) for dtype in frame.dtypes)


def _on_dates(values: Array, dates: Dates | None, reading: Mapping[str, object]) -> Array:
    if dates is None:
        return values
    if len(dates) == values.array.shape[1] and (np.asarray(dates).dtype.kind != "f" or reading.get("cube_time_unit")):
        years, columns = _dates_of(values.name, dates, reading)
        return _of_columns(replace(values, dates=years), columns)
    # Floats are years as they stand. Dates of the wrong number are refused when the cube is priced.
    years = [float(date) for date in dates] if np.asarray(dates).dtype.kind in "fiu" else [np.nan] * len(dates)
    return Array(values.name, values.array, years, values.path_labels)


def _dates_of(name: str, labels: Dates, reading: Mapping[str, object]) -> tuple[list[float], list[int]]:
    """Give the dates in years, and the position of each among the labels, whose name may state their unit."""
    heading = getattr(labels, "name", None)
    cells = [heading if _frames.names_time(heading) else "path", *map(_inputs.cell, labels)]
    return _native.dates_of(f"the dates of {name}", cells, _inputs.reading_options(reading))


def _of_columns(values: Array, columns: list[int]) -> Array:
    step = 1 if columns[0] < columns[-1] else -1
    is_run = columns == list(range(columns[0], columns[-1] + step, step))
    array = values.array[:, min(columns) : max(columns) + 1][:, ::step] if is_run else values.array[:, columns]
    return replace(values, array=array)
