"""The exponentials and logarithms of matrix-functions.json, by mpmath at 60 digits."""

from typing import Any

import mpmath  # type: ignore[import-untyped]

DIGITS = 60
# Far above the working precision, and far below a double's.
ZERO = 1e-40


def has_real_logarithm(matrix: Any) -> bool:
    """Whether no eigenvalue is zero or negative."""
    eigenvalues = mpmath.eig(matrix, left=False, right=False)
    return not any(abs(value.imag) < ZERO and value.real < ZERO for value in eigenvalues)


def evaluate(function: str, rows: list[list[float]]) -> list[list[float]] | None:
    with mpmath.workdps(DIGITS):
        matrix = mpmath.matrix(rows)
        if function == "logm" and not has_real_logarithm(matrix):
            return None
        result = mpmath.expm(matrix) if function == "expm" else mpmath.logm(matrix)
        return [[float(entry.real) for entry in row] for row in result.tolist()]


def remake(cases: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [case | {"expected": evaluate(case["function"], case["input"])} for case in cases]
