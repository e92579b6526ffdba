"""Everything about a netting set but its paths, and the calls that price it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, Unpack, cast

from . import _csa, _inputs, _native
from ._calibrate import Accrual
from ._csa import Csa
from ._display import Report
from ._errors import InputError, tell
from ._exposure import Cube, Exposure, Portfolio
from ._inputs import Reading, Table, Tenor
from ._layers import Values
from ._levels import Levels
from ._party import Party, fields_of
from ._prices import Prices

Estimator: TypeAlias = Literal["integrated", "simulated", "controlled"]
Preset: TypeAlias = Literal["desk"]
Paths: TypeAlias = "Cube | Portfolio | Values"


@dataclass(frozen=True)
class Totals:
    """The exact sums over a part of a job's paths, which `Job.merge` takes. They pickle, and suit any machine."""

    paths: range
    """The indices of the paths that were priced."""
    _data: bytes = field(repr=False)
    _request: dict[str, object] = field(repr=False, hash=False)


class Job:
    """Two parties, the agreements to price between them, and how. Each keyword is the flag of ``rxva xva``.

    It reads and checks its tables at once and keeps their contents, so it pickles to a machine that lacks the files.

    Args:
        bank, counterparty: The two parties.
        thresholds: Rating triggers: each party's threshold by rating. Their price is called ``"triggers"``.
        csa: A full collateral agreement, or a list of them: the path of a TOML file, or a dict with the same keys.
        discount: A flat, continuously compounded rate, or a curve such as ``{"zero rate": {"1y": 0.03}}``.
        funding: Borrowing and lending spreads by the bank's rating, for FCA, FBA and FVA.
        borrowing_curve, lending_curve: Rates or curves in place of `funding`; their excess over `discount` counts.
        margin_period: The margin period of risk. A cube then needs its `lagged` values.
        freeze_triggers: Hold each party's terms at today's rating, with no termination.
        preset: ``"desk"`` turns on `rating_curves` and the controlled estimator. Other keywords override it.
        rating_curves: Give each party without a curve of its own the market's curve for its rating, from its model.
        estimator: ``"integrated"``, the default, sums over the ratings exactly where the terms allow, and draws the
            migrations elsewhere. ``"controlled"`` draws only what those terms change. ``"simulated"`` draws everything.
        seed: The seed of the rating paths, where any are drawn.
        levels: Those of wrong-way risk. Without them, `price` fits them on its first 20,000 paths, and only
            then do the standard errors include their error.
        baselines: Also price no collateral and perfect collateral.
        recovery, accrual: The terms on which the parties' own spreads are quoted.
        reading: See `Reading`.
    """

    def __init__(
        self,
        bank: Party,
        counterparty: Party,
        *,
        thresholds: Table | None = None,
        csa: Csa | Sequence[Csa] = (),
        discount: Table | float | None = None,
        funding: Table | None = None,
        borrowing_curve: Table | float | None = None,
        lending_curve: Table | float | None = None,
        margin_period: Tenor | None = None,
        freeze_triggers: bool = False,
        preset: Preset | None = None,
        rating_curves: bool | None = None,
        estimator: Estimator | None = None,
        seed: int = 0,
        levels: Levels | None = None,
        baselines: bool = True,
        recovery: float = 0.4,
        accrual: Accrual | None = None,
        **reading: Unpack[Reading],
    ) -> None:
        self._reading = reading
        self._arguments: dict[str, Any] = {
            "bank": bank,
            "counterparty": counterparty,
            "thresholds": _inputs.held_if("thresholds", thresholds),
            "csa": _csa.held(csa),
            "discount": _inputs.curve("discount", discount),
            **funding_rates(funding, borrowing_curve, lending_curve),
            "margin_period": None if margin_period is None else _inputs.years("margin_period", margin_period),
            "freeze_triggers": freeze_triggers,
            "preset": preset,
            "rating_curves": rating_curves,
            "estimator": estimator,
            "seed": seed,
            "levels": levels,
            "baselines": baselines,
            "recovery": recovery,
            "accrual": accrual,
        }
        self._compiled = self._compile(quiet=False)

    @property
    def bank(self) -> Party:
        """The bank."""
        return cast(Party, self._arguments["bank"])

    @property
    def counterparty(self) -> Party:
        """The counterparty."""
        return cast(Party, self._arguments["counterparty"])

    @property
    def needs_levels(self) -> bool:
        """Whether it has wrong-way risk and no `levels` yet, without which it cannot be priced in parts."""
        return self._compiled.needs_levels()

    def replace(self, **changes: Any) -> Job:
        """Make a job that differs in some arguments, as in ``job.replace(levels=levels)``."""
        return Job(**{**self._arguments, **self._reading, **changes})

    def price(
        self,
        exposure: Paths,
        *,
        profiles: bool = False,
        pfe: float | Sequence[float] = (),
        sensitivities: bool = False,
        by_path: bool = False,
        trace: int | None = None,
        threads: int | None = None,
    ) -> Prices:
        """Price every agreement on the same paths. Other threads run meanwhile, and Ctrl-C stops it.

        Args:
            exposure: A `Cube` or a `Portfolio`; or a cube's file, or a frame whose labels give its dates.
            profiles: Also the profiles by date, the effective EPE and the CVA by rating.
            pfe: Also the PFE at these levels, such as 0.95, and with it the profiles.
            sensitivities: Also the effect of 1 bp on each party's spread at each tenor.
            by_path: Also each path's own prices.
            trace: Also the path with this index, from zero, in full.
            threads: The most threads to use; by default one for each core. The bits are the same for any number.
        """
        request = _request(profiles, pfe, sensitivities, by_path) | {"trace": trace, "threads": threads}
        return Prices(*self._compiled.price(self._paths(exposure), request))

    def totals(
        self,
        part: Paths,
        *,
        profiles: bool = False,
        pfe: float | Sequence[float] = (),
        sensitivities: bool = False,
        by_path: bool = False,
        threads: int | None = None,
    ) -> Totals:
        """Price a part of the paths, such as ``cube[1000:2000]``. Under wrong-way risk the job needs its `levels`."""
        request = _request(profiles, pfe, sensitivities, by_path)
        data, start, stop = self._compiled.totals(self._paths(part), request | {"threads": threads})
        return Totals(range(start, stop), data, request)

    def merge(self, parts: Iterable[Totals]) -> Prices:
        """Merge the parts, in any order, to the bits of `price` on all their paths. No path may be in two."""
        listed = list(parts)
        if any(part._request != listed[0]._request for part in listed):
            raise InputError("the parts were priced for different measures; give each call of totals the same keywords")
        for one, after in itertools.pairwise(sorted((part.paths for part in listed), key=lambda paths: paths.start)):
            if one.stop < after.start:
                tell(f"no part has the paths from {one.stop} to {after.start - 1}", may_mislead=True)
        request = listed[0]._request if listed else _request()
        return Prices(*self._compiled.merge([part._data for part in listed], request))

    def fit_levels(self, exposure: Paths, *, sensitivities: bool = False, threads: int | None = None) -> Levels:
        """Fit the levels of wrong-way risk on the first 20,000 paths, as `price` would."""
        request = _request(sensitivities=sensitivities) | {"threads": threads}
        return Levels(self._compiled.fit_levels(self._paths(exposure), request))

    def report(
        self,
        exposure: Paths,
        title: str | None = None,
        *,
        pfe: float | Sequence[float] = (),
        sensitivities: bool = False,
        threads: int | None = None,
    ) -> Report:
        """Price the job, and write the page of ``rxva report`` on it."""
        request = _request(pfe=pfe, sensitivities=sensitivities) | {"threads": threads}
        return Report(self._compiled.report(self._paths(exposure), request, title))

    def _paths(self, exposure: Paths) -> dict[str, object]:
        paths = exposure if isinstance(exposure, Exposure) else Cube(exposure, **self._reading)
        return paths._fields(self._reading)

    def _compile(self, *, quiet: bool) -> _native.Deal:
        given = self._arguments
        levels = given["levels"]
        if not isinstance(levels, Levels | None):
            raise TypeError(f"levels must be rxva.Levels, not {type(levels).__name__}; Levels.load reads a file")
        terms = given | {
            "bank": fields_of("bank", given["bank"]),
            "counterparty": fields_of("counterparty", given["counterparty"]),
            "rates": given,
            "settings": given | {"funding": given},
            "levels": levels and _inputs.Bytes("levels", levels.json.encode()),
            "reading": _inputs.reading_options(self._reading),
        }
        return _native.Deal(terms, quiet)

    @functools.cached_property
    def _compiled(self) -> _native.Deal:
        """Compile the job again after pickling, without repeating its notes."""
        return self._compile(quiet=True)

    def __getstate__(self) -> dict[str, object]:
        return {"_arguments": self._arguments, "_reading": self._reading}

    def __repr__(self) -> str:
        defaults = {**(Job.__init__.__kwdefaults__ or {}), "csa": []}
        given = {**self._arguments, **self._reading}.items()
        return f"Job({', '.join(f'{key}={value!r}' for key, value in given if value != defaults.get(key))})"


def funding_rates(
    funding: Table | None, borrowing_curve: Table | float | None, lending_curve: Table | float | None
) -> dict[str, object]:
    return {
        "funding": _inputs.held_if("funding", funding),
        "borrowing_curve": _inputs.curve("borrowing_curve", borrowing_curve),
        "lending_curve": _inputs.curve("lending_curve", lending_curve),
    }


def _request(
    profiles: bool = False, pfe: float | Sequence[float] = (), sensitivities: bool = False, by_path: bool = False
) -> dict[str, object]:
    levels = [float(level) for level in pfe] if isinstance(pfe, Iterable) else [float(pfe)]
    wanted = {"profiles": profiles, "pfe": levels, "sensitivities": sensitivities, "by_path": by_path}
    return wanted | {"trace": None, "threads": None}
