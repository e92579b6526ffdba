"""Numbers by rating."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._display import Shown
from ._native import TextTable

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Matrix(Shown):
    """A square matrix by rating, in fractions. ``matrix["BBB", "D"]`` is one entry, and NumPy takes it as an array."""

    title: str
    labels: tuple[str, ...]
    values: NDArray[np.float64]

    @classmethod
    def _of(cls, title: str, labels: Sequence[str], values: Sequence[float]) -> Matrix:
        return cls(title, tuple(labels), np.array(values).reshape(len(labels), len(labels)))

    def to_frame(self) -> pandas.DataFrame:
        """Give the matrix with its labels."""
        import pandas

        return pandas.DataFrame(self.values, index=list(self.labels), columns=list(self.labels))

    def __getitem__(self, ratings: tuple[str, str]) -> float:
        places = {label: place for place, label in enumerate(self.labels)}
        row, column = ratings
        return float(self.values[places[row], places[column]])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def _rows_(self) -> list[list[object]]:
        """Lay it out as a table, so that it can be an input again."""
        return [[None, *self.labels], *([label, *row] for label, row in zip(self.labels, self.values, strict=True))]

    def _tables(self) -> list[TextTable]:
        rows = [
            [label, *(f"{value:.6f}" for value in row)] for label, row in zip(self.labels, self.values, strict=True)
        ]
        return [TextTable(self.title, ["", *self.labels], rows, 1)]
