"""Reads the example's inputs and the stored expected values."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]


def stored(name: str) -> Any:
    """A JSON file of tests/data."""
    return json.loads((ROOT / "tests" / "data" / name).read_text())


def example(name: str, *, header: bool = True, labels: bool = True) -> Array:
    """The numbers of a table in docs/example, as fractions if its corner says percent."""
    rows = list(csv.reader((ROOT / "docs" / "example" / name).read_text().splitlines()))
    numbers = np.array([row[int(labels) :] for row in rows[int(header) :]], dtype=np.float64)
    return numbers / 100 if rows[0][0] == "%" else numbers
