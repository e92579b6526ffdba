"""The computed part of fitch.json: the paper's extraction and calibration, by SciPy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import expm, logm
from scipy.optimize import least_squares

from chain import Chain
from inputs import Array, example

STATES = 7
RATINGS = STATES - 1
# The off-diagonal cells of every row but default's.
FREE = ~np.eye(STATES, dtype=bool) & (np.arange(STATES) < RATINGS)[:, None]
# The bounds of the paper preset.
MIN_RATE, MAX_RATE, MIN_H, MAX_H = 1e-4, 1e3, 0.01, 2.0


def without_withdrawals(published: Array) -> Array:
    """The paper's Algorithm 1: what a row lacks is shared out pro rata, and a zero counts as 1e-10."""
    weights = np.where(published == 0, 1e-10, published)
    totals = published.sum(axis=1, keepdims=True)
    filled = published + weights / weights.sum(axis=1, keepdims=True) * (1 - totals)
    adjusted: Array = np.where(totals < 1, filled, published / totals)
    return adjusted


def generator_of(rates: Array) -> Array:
    generator = np.zeros((STATES, STATES))
    generator[FREE] = rates
    np.fill_diagonal(generator, -generator.sum(axis=1))
    return generator


def extract(lengths: Array) -> list[Array]:
    """The paper's Algorithm 2: the logarithm that takes the chain so far to each matrix, less negative rates."""
    reached, generators = np.eye(STATES), []
    for tenor, years in zip(["1m", "3m", "6m", "12m"], lengths, strict=True):
        step = np.linalg.solve(reached, without_withdrawals(example(f"matrix-{tenor}.csv")))
        generators.append(generator_of(np.maximum(np.real(logm(step))[FREE], 0) / years))
        reached = reached @ expm(years * generators[-1])
    return generators


def h_of(x: Array) -> Array:
    """The variables are the historical rates, and then each rating's log h."""
    return np.append(np.exp(x[-RATINGS:]), 1.0)


def risk_neutral(x: Array) -> Array:
    h = h_of(x)
    return generator_of(x[:-RATINGS] * np.outer(1 / h, h)[FREE])


@dataclass(frozen=True)
class Period:
    start: Array
    years: float
    extracted: Array
    targets: Array

    def end(self, x: Array) -> Array:
        return np.asarray(self.start @ expm(self.years * risk_neutral(x)), dtype=np.float64)

    def residuals(self, x: Array) -> Array:
        return np.concatenate([self.end(x)[:RATINGS, -1] - self.targets, x[:-RATINGS] - self.extracted[FREE]])

    def fit(self) -> Array:
        rates = RATINGS * RATINGS
        lower = np.concatenate([np.full(rates, MIN_RATE), np.full(RATINGS, np.log(MIN_H))])
        upper = np.concatenate([np.full(rates, MAX_RATE), np.full(RATINGS, np.log(MAX_H))])
        start = np.clip(np.concatenate([self.extracted[FREE], np.zeros(RATINGS)]), lower, upper)
        return least_squares(
            self.residuals, start, "3-point", (lower, upper), x_scale="jac", ftol=1e-15, xtol=1e-15, gtol=None
        ).x


def remake(fitch: dict[str, Any]) -> dict[str, Any]:
    lengths = np.diff([0.0, *fitch["times"]])
    extracted, start = extract(lengths), np.eye(STATES)
    objectives, solutions = [], []
    for years, generator, targets in zip(lengths, extracted, example("pd.csv")[:RATINGS].T, strict=True):
        period = Period(start, years, generator, targets)
        x = period.fit()
        objectives.append(float(np.sum(period.residuals(x) ** 2)))
        solutions.append(x)
        start = period.end(x)
    computed = {
        "extracted_generators": np.array(extracted).tolist(),
        "objective": objectives,
        "h": [h_of(x).tolist() for x in solutions],
        "q_generators": [risk_neutral(x).tolist() for x in solutions],
        "pre_default_q_1y": stored_chain(fitch).pre_default(1.0).tolist(),
    }
    return fitch | {"computed": computed}


def stored_chain(fitch: dict[str, Any]) -> Chain:
    """The tests price on the stored generators, so what follows from the chain is remade from those."""
    return Chain(fitch["times"], np.array(fitch["computed"]["q_generators"]))
