"""The user's files, frames and times, in the forms that the library's readers take. Nothing is interpreted here."""

from __future__ import annotations

import datetime
import importlib
import io
import math
import numbers
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict, TypeGuard

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError

if TYPE_CHECKING:
    import pandas

Path: TypeAlias = str | os.PathLike[str]
Tenor: TypeAlias = str | float
Table: TypeAlias = (
    "Path | pandas.DataFrame | pandas.Series[Any] | ArrowTable | Mapping[Any, Any] | NDArray[Any] | Sequence[Any]"
)
Cell: TypeAlias = float | str | None
TimeUnit: TypeAlias = Literal["days", "weeks", "months", "years"]

# A flat rate above this is more likely a percentage.
_LARGEST_FLAT_RATE = 0.25


class ArrowTable(Protocol):
    """A Polars frame, or a table or a batch of PyArrow's."""

    def __arrow_c_stream__(self) -> object: ...


class Reading(TypedDict, total=False):
    """The keywords that settle how a file or a frame is read. Each is the command's flag of that name."""

    as_of: str | datetime.date
    sheet: str
    encoding: str
    decimal: Literal["point", "comma"]
    matrix_unit: Literal["percent", "fraction", "counts"]
    pd_unit: Literal["percent", "fraction"]
    spread_unit: Literal["bp", "percent", "fraction"]
    tenor_unit: TimeUnit
    default_states: Sequence[str]
    merge_empty_grades: bool
    netting_set: str
    cube_layout: Literal["dates-across", "dates-down"]
    cube_time_unit: TimeUnit


@dataclass(frozen=True)
class File:
    """A file that is opened when it is read."""

    path: str


@dataclass(frozen=True)
class Bytes:
    """A file's contents, which can travel to a machine that lacks the file."""

    name: str
    data: bytes
    sheet: str | None = None

    def __repr__(self) -> str:
        return repr(self.name)


@dataclass(frozen=True)
class Rows:
    """A table in memory, laid out as in a file."""

    name: str
    rows: list[list[Cell]]

    def __repr__(self) -> str:
        return f"<table of {len(self.rows)} rows>"


Input: TypeAlias = File | Bytes | Rows


def reading_options(reading: Mapping[str, object], dates: Input | None = None) -> dict[str, object]:
    """Give every option, with None for those that are not set."""
    options: dict[str, object] = dict.fromkeys(Reading.__annotations__)
    for key, value in reading.items():
        if key not in options:
            raise TypeError(f"unexpected keyword argument {key!r}")
        options[key] = value
    options["as_of"] = cell(options["as_of"])
    if isinstance(options["default_states"], str):
        options["default_states"] = [options["default_states"]]
    return options | {"dates": dates}


def is_path(value: object) -> TypeGuard[Path]:
    return isinstance(value, str | os.PathLike)


def _is_of(value: object, package: str, kind: str) -> bool:
    """Tell without importing the package, which whoever has one of its values has done."""
    return package in sys.modules and isinstance(value, getattr(sys.modules[package], kind))


def is_frame(value: object) -> TypeGuard[pandas.DataFrame]:
    return _is_of(value, "pandas", "DataFrame")


def is_series(value: object) -> TypeGuard[pandas.Series[Any]]:
    return _is_of(value, "pandas", "Series")


def arrow_headings(value: Any) -> list[str] | None:
    """Give the columns' names, if it is an `ArrowTable`."""
    if _is_of(value, "polars", "DataFrame"):
        return list(value.columns)
    return (
        list(value.schema.names) if any(_is_of(value, "pyarrow", kind) for kind in ("Table", "RecordBatch")) else None
    )


def _as_parquet(table: Any) -> bytes:
    """Have the table's own library write it, so that the reader of files gets its columns with their types."""
    file = io.BytesIO()
    if _is_of(table, "polars", "DataFrame"):
        table.write_parquet(file, compression="uncompressed")
    else:
        importlib.import_module("pyarrow.parquet").write_table(sys.modules["pyarrow"].table(table), file)
    return file.getvalue()


def years(argument: str, tenor: Tenor) -> float:
    if isinstance(tenor, str):
        return _native.years(argument, tenor)
    if not 0 <= tenor < math.inf:
        raise InputError(f"{argument}: {tenor} is no time from today; give years, or a tenor such as 3m")
    return float(tenor)


def cell(value: object) -> Cell:
    """Write a label or a value as a spreadsheet would hold it."""
    if _is_of(value, "pyarrow", "Scalar"):
        value = value.as_py()  # type: ignore[attr-defined]
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[s]").item()
    if value is None or ("pandas" in sys.modules and sys.modules["pandas"].isna(value) is True):
        return None
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return None if math.isnan(value) else float(value)
    if isinstance(value, datetime.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(days=1):.15g}d"
    return str(value)


def table(name: str, value: Table | Input) -> Input:
    """Describe a table, which messages call `name` unless it is a file."""
    if isinstance(value, Input):
        return value
    if is_path(value):
        return File(os.fspath(value))
    if arrow_headings(value) is not None:
        return Bytes(name, _as_parquet(value))
    return Rows(name, [[cell(item) for item in row] for row in _rows(name, value)])


def held(name: str, value: Table | Input) -> Input:
    """Describe a table with its contents, so that it stays as it is now and pickles whole."""
    described = table(name, value)
    if not isinstance(described, File):
        return described
    location, sheet = _native.locate(described.path)
    try:
        return described if location is None else Bytes(str(location), location.read_bytes(), sheet)
    except OSError:
        return described  # The reader says what is wrong.


def held_if(name: str, value: Table | Input | None) -> Input | None:
    return None if value is None else held(name, value)


def curve(name: str, value: Table | Input | float | None) -> Input | float | None:
    """Describe a flat rate or a curve. Labels that have no heading are its tenors."""
    if not isinstance(value, int | float | np.number):
        described = held_if(name, value)
        if isinstance(described, Rows) and described.rows and described.rows[0][:1] == [None]:
            return Rows(name, [["tenor", *described.rows[0][1:]], *described.rows[1:]])
        return described
    if not abs(value) <= _LARGEST_FLAT_RATE:
        raise InputError(f"{name}: a flat rate is a fraction up to {_LARGEST_FLAT_RATE}; write 3% as 0.03")
    return float(value)


def by_tenor(name: str, tables: Mapping[Any, Table]) -> list[tuple[float, Input]]:
    if not isinstance(tables, Mapping):
        raise TypeError(f'{name} must be a dict by tenor, such as {{"1y": "matrix.csv"}}')
    return [(years(name, tenor), table(f"{name}[{tenor}]", value)) for tenor, value in tables.items()]


def _rows(name: str, value: Any) -> Iterable[Iterable[object]]:
    if is_series(value):
        if not isinstance(value.name, str) and value.index.name is None and not only_counts(value.index):
            return _pair_rows(value.items())
        return _frame_rows(value.to_frame(value.name if isinstance(value.name, str) else ""))
    if is_frame(value):
        return _frame_rows(value)
    if isinstance(value, Mapping):
        return _dict_rows(value)
    if hasattr(value, "_rows_"):
        return value._rows_()  # type: ignore[no-any-return]
    rows = value.tolist() if isinstance(value, np.ndarray) and value.dtype.kind not in "mM" else value
    if not isinstance(rows, Sequence | np.ndarray) or isinstance(rows, bytes):
        raise TypeError(f"{name} must be a path, a frame, a dict or a list of rows, not {type(value).__name__}")
    return rows if all(isinstance(row, list | tuple | np.ndarray) for row in rows) else [rows]


def _dict_rows(table: Mapping[Any, Any]) -> list[list[object]]:
    """Lay a dict out as pandas does: the outer keys head the columns."""
    if all(isinstance(column, Mapping) for column in table.values()):
        labels = dict.fromkeys(label for column in table.values() for label in column)
        return [[None, *table], *([label, *(column.get(label) for column in table.values())] for label in labels)]
    if all(isinstance(column, list | tuple | np.ndarray) for column in table.values()):
        return [list(table), *map(list, zip(*table.values(), strict=True))]
    return _pair_rows(table.items())


def _pair_rows(pairs: Iterable[tuple[Any, ...]]) -> list[list[object]]:
    """Head labels that are numbers as tenors, since two lines of numbers could be read across too."""
    rows: list[list[object]] = [list(pair) for pair in pairs]
    return [["tenor", "curve"], *rows] if all(isinstance(row[0], numbers.Real) for row in rows) else rows


def only_counts(labels: pandas.Index[Any]) -> bool:
    """Tell whether an axis has only the labels that pandas gives where there are none."""
    return labels.name is None and labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _frame_rows(frame: pandas.DataFrame) -> list[list[object]]:
    index = frame.index
    # Rows that were picked from a larger frame keep their old numbers, beside the names in the first column.
    is_leftover = index.name is None and index.dtype.kind in "iu" and any(t.kind == "O" for t in frame.dtypes[:1])
    levels = [] if only_counts(index) or is_leftover else range(index.nlevels)
    columns = [*map(index.get_level_values, levels), *(column for _, column in frame.items())]
    header = [*(index.names[level] for level in levels), *frame.columns]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return rows if only_counts(frame.columns) else [header, *rows]
