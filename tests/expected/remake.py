"""Remakes the mpmath and SciPy values of tests/data without rxva, and fails if the stored ones differ."""

import argparse
import json
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fitch
import matrix_functions
import xva
from inputs import stored

MAKERS: dict[str, Callable[[Any], Any]] = {
    "matrix-functions.json": matrix_functions.remake,
    "fitch.json": fitch.remake,
    "xva.json": xva.remake,
}

# By key: the largest difference allowed, as a share of the largest value. Those of the fit leave room for its solver.
TOLERANCES = {
    "expected": 1e-16,
    "extracted_generators": 1e-12,
    "objective": 1e-8,
    "h": 1e-6,
    "q_generators": 1e-6,
    "pre_default_q_1y": 1e-12,
    "cva": 1e-10,
    "dva": 1e-10,
}


def difference(old: Any, new: Any) -> float:
    if old is None or new is None:
        return 0.0 if old is new else math.inf
    return float(np.max(np.abs(np.subtract(old, new))) / (np.max(np.abs(old)) or 1.0))


def differences(old: Any, new: Any) -> Iterator[tuple[str, float]]:
    """Each remade value's key, and how far it is from the stored one."""
    if isinstance(old, list):
        for old_item, new_item in zip(old, new, strict=True):
            yield from differences(old_item, new_item)
    elif isinstance(old, dict):
        for key, value in old.items():
            if key in TOLERANCES:
                yield key, difference(value, new[key])
            else:
                yield from differences(value, new[key])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="also write the remade files there")
    folder: Path | None = parser.parse_args().out
    agrees = True
    for name, remake in MAKERS.items():
        old = stored(name)
        new = remake(old)
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(json.dumps(new, indent=1) + "\n")
        found = list(differences(old, new))
        for key in dict(found):
            # Unlike Python's max, NumPy's keeps a NaN.
            largest = np.max([size for other, size in found if other == key])
            is_close = bool(largest <= TOLERANCES[key])
            print(f"{name:22} {key:21} {largest:7.1e}  {'agrees' if is_close else 'DIFFERS'}")
            agrees &= is_close
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())
