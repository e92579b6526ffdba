"""What the labels of a frame of values say: which way its dates run, and which of its rows are paths."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _inputs, _native
from ._errors import InputError, tell

if TYPE_CHECKING:
    import pandas

# A frame's statistics are looked for among this many of its first paths, and of its last.
_END_LABELS = 32
_TIME_TYPES = ("floating", "datetime64", "datetime", "date", "timedelta64", "timedelta")
_TIME_WORD = re.compile(r"t|((time|date|day|week|month|year|tenor|step)s?[ _()]*)+", re.IGNORECASE)
# A tenor, a fraction of a year, or a date with its year at one end.
_SPELLED_TIME = re.compile(
    r"[\d.]+ ?([dwmy]|(day|week|month|year|yr)s?)|\d+\.\d+|\d{4}-\d\d-\d\d.*|\d\d?[-/. ]\w+[-/. ]\d{4}", re.IGNORECASE
)


def names_time(label: object) -> bool:
    return isinstance(label, str) and _TIME_WORD.fullmatch(label) is not None


def _are_times(labels: pandas.Index[Any]) -> bool:
    """Tell by the labels' types or spelling: paths are counted or named, while times are floats, dates or tenors."""
    spelled = (isinstance(label, str) and _SPELLED_TIME.fullmatch(label) for label in labels[:3])
    return labels.inferred_type in _TIME_TYPES or any(spelled)


def has_dates_down(frame: pandas.DataFrame, has_own_dates: bool, layout: object) -> bool:
    if layout is not None:
        return layout == "dates-down"
    if _are_times(frame.columns) or names_time(frame.columns.name):
        return False
    is_named = not has_own_dates and _inputs.only_counts(frame.columns) and frame.index.dtype.kind not in "iu"
    return _are_times(frame.index) or names_time(frame.index.name) or is_named


def only_paths(name: str, frame: pandas.DataFrame) -> pandas.DataFrame:
    """Leave out the rows such as ``mean`` or ``PFE 95%``, and refuse several trades, as the reader of a file does."""
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    is_path = np.logical_and.reduce([paths_among(name, labels) for labels in levels])
    if is_path.all():
        return frame
    tell(
        f"{name}: ignored `{'`, `'.join(map(str, frame.index[~is_path]))}`, which sums up the paths", may_mislead=False
    )
    return frame.iloc[np.flatnonzero(is_path)]


def paths_among(name: str, labels: pandas.Index[Any]) -> np.ndarray[Any, np.dtype[np.bool_]]:
    """Tell which labels are those of paths. The reader sees both ends, and where the first label changes or recurs."""
    is_path, count = np.ones(len(labels), bool), len(labels)
    if count == 0 or _inputs.only_counts(labels):
        return is_path
    is_first = np.asarray(labels.isin(labels[:1]))
    if is_first.all() and count > 1:
        return is_path
    ends = [*range(min(count, _END_LABELS)), *range(max(count - _END_LABELS, 0), count)]
    rows = sorted({*ends, int(is_first.argmin()), int(np.flatnonzero(is_first)[-1])})
    heading = labels.name if isinstance(labels.name, str) and not names_time(labels.name) else None

    def among(rows: list[int]) -> list[int]:
        try:
            return _native.paths_among([heading, *(_inputs.cell(labels[row]) for row in rows)])
        except InputError as error:
            # The reader's place is a line of the sample, and none of the frame.
            raise InputError(f"{name}: {str(error).partition(': ')[2]}") from None

    try:
        paths = among(rows)
    except InputError:
        # Two labels are enough to show trades or a report, but not a break in the paths' numbering.
        among([0, int(is_first.argmin())])
        tell(f"{name}: its paths are not all labelled alike; leave out any row that sums them up", may_mislead=True)
        return is_path
    is_path[[row for place, row in enumerate(rows) if place not in paths]] = False
    return is_path
