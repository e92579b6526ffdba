"""CVA and DVA of xva.json, by quadrature.

A default in a step closes out at the value at its end, against the collateral called at its start. So CVA is

    LGD * sum over steps and ratings of P(rated so at the step's start, and defaults first within it) * E[loss].
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import quad

from chain import Chain
from fitch import stored_chain
from inputs import Array, example, stored

# The expected loss in a step, for the defaulter's threshold and the sign that makes its debt positive.
Loss = Callable[[int, float, int], float]


def first_defaults(chain: Chain, dates: Array, defaulter: int, survivor: int) -> Array:
    """By step and by the defaulter's rating at its start: the probability that it defaults first within the step."""
    steps = []
    for start, end in pairwise(dates):
        reached, density = chain.transition(0, start), np.zeros(len(chain.generators[0]) - 1)
        for time, weight in chain.quadrature(start, end):
            since = chain.transition(start, time)
            survival = (reached @ since)[survivor, :-1].sum()
            density += weight * survival * (since[:-1, :-1] @ chain.generator(time)[:-1, -1])
        steps.append(reached[defaulter, :-1] * density)
    return np.array(steps)


def cube_loss(paths: Array) -> Loss:
    def loss(step: int, threshold: float, sign: int) -> float:
        collateral = np.maximum(sign * paths[:, step] - threshold, 0)
        return float(np.maximum(sign * paths[:, step + 1] - collateral, 0).mean())

    return loss


def normal_density(z: float) -> float:
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def positive_part(mean: float, deviation: float) -> float:
    """E[max(X, 0)] for a normal X."""
    z = mean / deviation
    return mean * math.erfc(-z / math.sqrt(2)) / 2 + deviation * normal_density(z)


def portfolio_loss(dates: Array, sigmas: Array, lifetimes: Array) -> Loss:
    """The value is a sum of Brownian motions, each of which counts until its lifetime. It is symmetric about zero."""

    @cache
    def either_party(step: int, threshold: float) -> float:
        start, end = dates[step], dates[step + 1]
        rate_before, rate_after = (float(np.sum(sigmas[time <= lifetimes] ** 2)) for time in (start, end))
        if start == 0 or threshold == math.inf:
            return positive_part(0, math.sqrt(rate_after * end))
        # Given that the value at the start is z deviations, the value at the end is normal about z * slope.
        deviation = math.sqrt(rate_before * start)
        slope = rate_after * start / deviation
        rest = math.sqrt(rate_after * end - slope**2)

        def integrand(z: float) -> float:
            return normal_density(z) * positive_part(z * slope - max(z * deviation - threshold, 0), rest)

        cuts = sorted({-12.0, 0.0, min(threshold / deviation, 12.0), 12.0})
        return sum(quad(integrand, low, high, epsabs=1e-9, epsrel=1e-12)[0] for low, high in pairwise(cuts))

    return lambda step, threshold, _sign: either_party(step, threshold)


def prices(xva: dict[str, Any], dates: Array, loss: Loss) -> dict[str, dict[str, float]]:
    fitch = stored("fitch.json")
    chain = stored_chain(fitch)
    bank, counterparty = (fitch["ratings"].index(xva[party]) for party in ("bank", "counterparty"))
    bank_first = first_defaults(chain, dates, bank, counterparty)
    counterparty_first = first_defaults(chain, dates, counterparty, bank)

    def adjustment(defaults: Array, thresholds: Array, sign: int) -> float:
        losses = [[loss(step, threshold, sign) for threshold in thresholds] for step in range(len(defaults))]
        return float(xva["lgd"] * np.sum(defaults * losses))

    triggers = example("thresholds.csv")[:-1]
    agreements = {"uncollateralised": np.full_like(triggers, math.inf), "triggers": triggers, "perfect": 0 * triggers}
    return {
        name: {"cva": adjustment(counterparty_first, table[:, 1], 1), "dva": adjustment(bank_first, table[:, 0], -1)}
        for name, table in agreements.items()
    }


def remake(xva: dict[str, Any]) -> dict[str, Any]:
    days = np.arange(366) / 365
    sigmas, lifetimes = example("portfolio.csv", labels=False).T
    cube = example("cube.csv", header=False, labels=False)
    return xva | {
        "portfolio": prices(xva, days, portfolio_loss(days, sigmas, lifetimes)),
        "cube": prices(xva, cube[0], cube_loss(cube[1:])),
    }
