"""Simulated ratings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class RatingPaths:
    """Each path's rating on each date."""

    labels: tuple[str, ...]
    """The states' names, with default last."""
    dates: NDArray[np.float64]
    states: NDArray[np.uint8]
    """Indices into `labels`, with a row for each path and a column for each date."""
    first_path: int

    def to_frame(self) -> pandas.DataFrame:
        """Give the ratings by name, with a row for each path and a column for each date."""
        import pandas

        paths = pandas.RangeIndex(self.first_path, self.first_path + len(self.states), name="path")
        columns = {date: _named(states, self.labels) for date, states in zip(self.dates, self.states.T, strict=True)}
        return pandas.DataFrame(columns, index=paths).rename_axis(columns="years")


@dataclass(frozen=True, eq=False)
class Jumps:
    """Every change of rating, in order of path and time. A path that never moves has none."""

    labels: tuple[str, ...]
    """The states' names, with default last. `before` and `after` are indices into it."""
    path: NDArray[np.uint64]
    years: NDArray[np.float64]
    before: NDArray[np.uint8]
    after: NDArray[np.uint8]

    def to_frame(self) -> pandas.DataFrame:
        """Give a row for each jump, with its ratings by name."""
        import pandas

        before, after = _named(self.before, self.labels), _named(self.after, self.labels)
        return pandas.DataFrame({"path": self.path, "years": self.years, "before": before, "after": after})


def _named(states: NDArray[Any], labels: tuple[str, ...]) -> Any:
    import pandas

    return pandas.Categorical.from_codes(states, pandas.Index(labels), ordered=True)
