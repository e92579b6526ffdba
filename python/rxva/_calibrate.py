"""From an agency's matrices and the market's curves to a model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, Unpack

from . import _inputs, _native
from ._errors import InputError
from ._inputs import Reading, Table
from ._model import Model

Accrual: TypeAlias = Literal["year-fraction", "act360"]


def calibrate(
    matrices: Mapping[Any, Table],
    *,
    pd: Table | None = None,
    spreads: Table | None = None,
    recovery: float = 0.4,
    accrual: Accrual | None = None,
    discount: Table | float | None = None,
    measure: Literal["exponential", "jlt", "nearest", "identity"] | None = None,
    preset: Literal["paper", "desk"] | None = None,
    withdrawals: Literal["pro-rata", "diagonal"] = "pro-rata",
    repair: Literal["diagonal", "weighted", "quasi-optimisation", "least-squares"] | None = None,
    strict: bool = False,
    frozen_generator: bool | None = None,
    min_rate: float | None = None,
    max_rate: float | None = None,
    min_h: float | None = None,
    max_h: float | None = None,
    initial_h: float | None = None,
    rate_weights: Mapping[tuple[str, str], float] | None = None,
    pd_weights: Mapping[str, float] | None = None,
    ordering_weight: float | None = None,
    joint: bool = False,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    **reading: Unpack[Reading],
) -> Model:
    """Fit a model, as ``rxva calibrate`` does. Each keyword is that command's flag, and has its default.

    Ctrl-C returns at once, but the fit itself cannot be stopped, and runs on to its end in the background.

    Args:
        matrices: The agency's transition matrices by tenor, such as ``{"1y": "matrix.csv"}``.
        pd: Risk-neutral cumulative default probabilities, by rating and tenor.
        spreads: CDS par spreads by rating and tenor, in place of `pd`; in basis points unless `spread_unit` says.
        recovery: The recovery that links spreads to default probabilities.
        accrual: How the CDS premium accrues: by year fractions, or Act/360 where there is an `as_of`.
        discount: A flat, continuously compounded rate, or a curve, for the CDS.
        measure: How the risk-neutral rates follow from the historical ones; by default ``"exponential"``.
            ``"identity"`` needs no curves.
        preset: ``"paper"`` sets the bounds and the tolerance that reproduce Kamm's tables. ``"desk"`` is
            ``"nearest"`` with the least-squares repair. Other keywords override it.
        withdrawals: Where issuers whose rating was withdrawn are taken to have gone.
        repair: How a matrix's logarithm is made a generator; by default ``"diagonal"``.
        strict: Raise an error, in place of a warning, if the fit misses the market.
        frozen_generator: Keep the historical rates as extracted, and fit only h.
        min_rate, max_rate, min_h, max_h, initial_h: The bounds and the start of ``"exponential"`` and ``"jlt"``.
        rate_weights: Their weights on moving a historical rate, such as ``{("*", "D"): math.inf}``.
        pd_weights: Their weights on the error in a rating's default probability.
        ordering_weight: The penalty on a rating that is riskier than a worse one.
        joint: Make ``"nearest"`` fit all periods at once.
        tolerance: The largest error in a default probability that counts as a fit.
        max_iterations: The most iterations for a period or a joint fit.
        reading: See `Reading`.
    """
    if len(matrices) == 0:
        raise InputError('there is no matrix; pass one, as in {"1y": "matrix.csv"}')
    arguments = {
        "matrices": _inputs.by_tenor("matrices", matrices),
        "pd": _inputs.held_if("pd", pd),
        "spreads": _inputs.held_if("spreads", spreads),
        "rates": {"discount": _inputs.curve("discount", discount), "recovery": recovery, "accrual": accrual},
        "measure": measure,
        "preset": preset,
        "withdrawals": withdrawals,
        "repair": repair,
        "strict": strict,
        "frozen_generator": frozen_generator,
        "min_rate": min_rate,
        "max_rate": max_rate,
        "min_h": min_h,
        "max_h": max_h,
        "initial_h": initial_h,
        "rate_weights": [f"{start}:{end}={weight}" for (start, end), weight in (rate_weights or {}).items()],
        "pd_weights": [f"{rating}={weight}" for rating, weight in (pd_weights or {}).items()],
        "ordering_weight": ordering_weight,
        "joint": joint,
        "tolerance": tolerance,
        "max_iterations": max_iterations,
        "reading": _inputs.reading_options(reading),
    }
    return Model(_native.Model.calibrate(arguments))
