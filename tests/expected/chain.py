"""A rating chain with a generator per period."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from inputs import Array

# The integrands are exponentials of small matrices, which this many nodes integrate to rounding.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)


@dataclass(frozen=True)
class Chain:
    ends: list[float]
    generators: Array

    def generator(self, time: float) -> Array:
        rates: Array = self.generators[sum(end < time for end in self.ends[:-1])]
        return rates

    def pieces(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """The interval, cut wherever the generator changes."""
        return pairwise([start, *(cut for cut in self.ends if start < cut < end), end])

    def transition(self, start: float, end: float) -> Array:
        matrix = np.eye(self.generators.shape[1])
        for left, right in self.pieces(start, end):
            matrix = matrix @ expm((right - left) * self.generator((left + right) / 2))
        return matrix

    def quadrature(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """Gauss-Legendre times and weights over the interval."""
        for left, right in self.pieces(start, end):
            half = (right - left) / 2
            yield from zip(left + half * (1 + NODES), half * WEIGHTS, strict=True)

    def pre_default(self, horizon: float) -> Array:
        """The probability of default within the horizon, by the first rating and the last."""
        terms = [
            weight * self.transition(0, time)[:-1, :-1] * self.generator(time)[:-1, -1]
            for time, weight in self.quadrature(0, horizon)
        ]
        total: Array = np.sum(terms, axis=0)
        return total
