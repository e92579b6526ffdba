"""A cube's numbers, from an array or a frame. An array of 64-bit floats is never copied."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _inputs, _native
from ._errors import InputError, tell
from ._inputs import Input, Path

if TYPE_CHECKING:
    import pandas

Values: TypeAlias = "Path | pandas.DataFrame | ArrayLike"
Dates: TypeAlias = "Sequence[Any] | NDArray[Any] | pandas.Index[Any] | pandas.Series[Any]"

# A frame's statistics are looked for among this many of its first paths, and of its last.
_END_LABELS = 32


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
    if not _inputs.is_frame(values):
        return _on_dates(Array(name, _floats(name, values), None), dates, reading)
    if any(dtype.kind not in "fiu" for dtype in values.dtypes):
        # Labels among the values, as in ORE's cubes, make it a table for the reader.
        return _inputs.table(name, values)
    frame = _without_statistics(name, values.T if _has_dates_down(values, dates, reading) else values)
    array = _floats(name, frame.to_numpy(np.float64, na_value=np.nan) if _has_gaps(frame) else frame.to_numpy())
    if dates is not None or _inputs.only_counts(frame.columns):
        return _on_dates(Array(name, array, None, frame.index), dates, reading)
    return _by_labels(Array(name, array, None, frame.index), list(frame.columns), reading)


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


def _without_statistics(name: str, frame: pandas.DataFrame) -> pandas.DataFrame:
    """Leave out the rows such as ``mean`` or ``PFE 95%``, as the reader of a file does."""
    labels = frame.index
    if labels.dtype.kind in "iumM" or labels.nlevels > 1 or len(labels) == 0:
        return frame
    ends = [*range(len(labels))] if len(labels) <= 2 * _END_LABELS else [*range(_END_LABELS), *range(-_END_LABELS, 0)]
    try:
        paths = _native.paths_among([_inputs.cell(labels[row]) for row in ends])
    except InputError:
        tell(f"{name}: its paths are not all labelled alike; leave out any row that sums them up", may_mislead=True)
        return frame
    statistics = [row for place, row in enumerate(ends) if place not in paths]
    if not statistics:
        return frame
    tell(f"{name}: ignored `{'`, `'.join(map(str, labels[statistics]))}`, which sums up the paths", may_mislead=False)
    return frame.iloc[np.delete(np.arange(len(labels)), statistics)]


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


def _has_dates_down(frame: pandas.DataFrame, dates: Dates | None, reading: Mapping[str, object]) -> bool:
    """Tell by the labels' types: paths are counted or named, while times are floats, dates or durations."""
    if reading.get("cube_layout") is not None:
        return reading["cube_layout"] == "dates-down"
    if dates is None and _inputs.only_counts(frame.columns):
        return frame.index.dtype.kind not in "iu"
    times = ("floating", "datetime64", "datetime", "date", "timedelta64", "timedelta")
    return frame.index.inferred_type in times and frame.columns.inferred_type not in times


def _on_dates(values: Array, dates: Dates | None, reading: Mapping[str, object]) -> Array:
    if dates is None:
        return values
    if len(dates) == values.array.shape[1] and (np.asarray(dates).dtype.kind != "f" or reading.get("cube_time_unit")):
        return _by_labels(values, list(dates), reading)
    # Floats are years as they stand. Dates of the wrong number are refused when the cube is priced.
    years = [float(date) for date in dates] if np.asarray(dates).dtype.kind in "fiu" else [np.nan] * len(dates)
    return Array(values.name, values.array, years, values.path_labels)


def _by_labels(values: Array, labels: list[Any], reading: Mapping[str, object]) -> Array:
    cells = [_inputs.cell(label) for label in labels]
    years, columns = _native.dates_of(f"the dates of {values.name}", cells, _inputs.reading_options(reading))
    step = 1 if columns[0] < columns[-1] else -1
    is_run = columns == list(range(columns[0], columns[-1] + step, step))
    array = values.array[:, min(columns) : max(columns) + 1][:, ::step] if is_run else values.array[:, columns]
    return Array(values.name, array, years, values.path_labels)
