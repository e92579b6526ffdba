"""A model of rating migrations."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _inputs, _native
from ._display import Report, Shown
from ._errors import InputError
from ._files import write_text
from ._inputs import Path, Reading, Table, Tenor, years
from ._matrix import Matrix
from ._paths import Jumps, RatingPaths

if TYPE_CHECKING:
    import pandas

Under: TypeAlias = Literal["q", "p", "extracted"]
Method: TypeAlias = Literal["time-dependent", "period-by-period"]
Side: TypeAlias = Literal["bank", "counterparty"]


class Model(Shown):
    """Rating chains under the risk-neutral measure ``"q"`` and the historical one ``"p"``. It pickles.

    Make one with `rxva.calibrate`, `Model.load` or `Model.from_generators`. Where a method takes `under`,
    ``"extracted"`` is the historical chain as it came from the agency's matrices, before calibration.
    """

    def __init__(self, compiled: _native.Model) -> None:
        if not isinstance(compiled, _native.Model):
            raise TypeError("make a model with rxva.calibrate, Model.load or Model.from_generators")
        self._compiled = compiled

    @classmethod
    def load(cls, path: Path) -> Model:
        """Read a model file, as `save` and ``rxva calibrate`` write it."""
        return cls(_native.Model(_inputs.table("path", path)))

    @classmethod
    def from_json(cls, text: str, name: str = "the model") -> Model:
        """Read the text of a model file, which messages call `name`."""
        return cls(_native.Model(_inputs.Bytes(name, text.encode())))

    @classmethod
    def from_generators(
        cls, q: Mapping[Any, Table], p: Mapping[Any, Table] | None = None, **reading: Unpack[Reading]
    ) -> Model:
        """Make a model of your own rates a year, each under the tenor until which it holds. Without `p`, P is Q."""
        generators = _inputs.by_tenor("q", q), _inputs.by_tenor("p", p or {})
        return cls(_native.Model.of_generators(*generators, _inputs.reading_options(reading)))

    def save(self, path: Path) -> None:
        """Write the model file, which the command reads."""
        write_text(path, self.to_json())

    def to_json(self) -> str:
        """Give the text of the model file."""
        return self._compiled.to_json()

    def to_bytes(self) -> bytes:
        """Give the byte form that the C library loads, as ``rxva export`` does."""
        return self._compiled.to_bytes()

    @property
    def states(self) -> tuple[str, ...]:
        """The ratings from the best, and then default."""
        return tuple(self._compiled.states())

    @property
    def ratings(self) -> tuple[str, ...]:
        """The ratings from the best, without default."""
        return self.states[:-1]

    @property
    def period_ends(self) -> tuple[float, ...]:
        """When each period of constant rates ends, in years. The last period's rates go on for ever."""
        return tuple(self._compiled.period_ends())

    @property
    def diagnostics(self) -> dict[str, Any] | None:
        """How the fit ended, with the keys of the model file. A model of your own generators has none."""
        record = json.loads(self.to_json())["calibration"]
        return None if record is None else dict(record["diagnostics"])

    def transition(self, at: Tenor = 1.0, *, start: Tenor = 0.0, under: Under = "q") -> Matrix:
        """Give the probabilities of moving from each state at `start` to each state at `at`."""
        if years("start", start) > years("at", at):
            raise InputError(f"start is {_shown(start)}, which is after {_shown(at)}")
        values = self._compiled.transition(under, years("start", start), years("at", at))
        return Matrix._of(f"Transitions from {_shown(start)} to {_shown(at)} ({under})", self.states, values)

    def pre_default(self, at: Tenor = 1.0, *, under: Under = "q") -> Matrix:
        """Give the probability of default by `at`: the rating today down, and the last one before default across."""
        values = self._compiled.pre_default(under, years("at", at))
        return Matrix._of(f"Default within {_shown(at)} ({under}), by the last rating", self.ratings, values)

    def generators(self, under: Under = "q") -> dict[float, Matrix]:
        """Give each period's rates a year, by the time at which the period ends."""
        return {
            end: Matrix._of(
                f"Rates until {_shown(end)} ({under})", self.states, self._compiled.generator(under, period)
            )
            for period, end in enumerate(self.period_ends)
        }

    def repricing(self) -> pandas.DataFrame:
        """Give the market's default probabilities and par spreads beside the model's, by rating and tenor."""
        import pandas

        fit = json.loads(self._compiled.repricing())
        if fit is None:
            raise InputError(f"{self._compiled.name()}: it was fitted to no curves")
        missing = [np.nan] * len(fit["tenors"])
        columns = {
            f"{side}_{heading}": [value for curve in fit[side][key] for value in curve or missing]
            for key, heading in [("default_probabilities", "pd"), ("spreads", "spread")]
            for side in ["market", "model"]
        }
        index = pandas.MultiIndex.from_product([self.ratings, fit["tenors"]], names=["rating", "years"])
        return pandas.DataFrame(columns, index=index)

    def simulate(
        self,
        rating: str,
        dates: Sequence[Tenor] | NDArray[Any],
        paths: int = 10_000,
        *,
        under: Under = "q",
        seed: int = 0,
        first_path: int = 0,
        method: Method = "time-dependent",
        party: Side = "counterparty",
        threads: int | None = None,
    ) -> RatingPaths:
        """Draw paths from `rating`, and give each one's rating on the rising `dates`.

        A seed and a path's index fix the path, so `first_path` continues an earlier call. Under one seed the two
        parties are independent.
        """
        times = [years("dates", date) for date in dates]
        draw = _Draw(rating, max(times, default=0.0), paths, under, seed, first_path, method, party, threads)
        states = self._compiled.grid(draw._asdict(), times).reshape(paths, len(times))
        return RatingPaths(self.states, np.array(times), states, first_path)

    def jumps(
        self,
        rating: str,
        horizon: Tenor,
        paths: int = 10_000,
        *,
        under: Under = "q",
        seed: int = 0,
        first_path: int = 0,
        method: Method = "time-dependent",
        party: Side = "counterparty",
        threads: int | None = None,
    ) -> Jumps:
        """Draw the paths of `simulate`, and give the exact time of each change of rating."""
        draw = _Draw(rating, years("horizon", horizon), paths, under, seed, first_path, method, party, threads)
        return Jumps(self.states, **self._compiled.jumps(draw._asdict()))

    def report(self, title: str | None = None, *, seed: int = 0) -> Report:
        """Write the page of ``rxva report`` on the model alone."""
        return Report(self._compiled.report(title, seed))

    def __getstate__(self) -> tuple[str, str]:
        return self._compiled.name(), self.to_json()

    def __setstate__(self, state: tuple[str, str]) -> None:
        name, text = state
        self._compiled = _native.Model(_inputs.Bytes(name, text.encode()))

    def _tables(self) -> Sequence[_native.TextTable]:
        return self._compiled.tables() or self.transition()._tables()


def _shown(tenor: Tenor) -> str:
    return tenor if isinstance(tenor, str) else f"{tenor:.4g}y"


class _Draw(NamedTuple):
    """The arguments that `Model.simulate` and `Model.jumps` share."""

    rating: str
    horizon: float
    paths: int
    under: Under
    seed: int
    first_path: int
    method: Method
    party: Side
    threads: int | None
