"""The bank or its counterparty."""

from __future__ import annotations

from typing import Literal, TypeAlias

from . import _inputs
from ._inputs import Table
from ._model import Model

Stress: TypeAlias = Literal["downgrades", "default"]


class Party:
    """One side of a netting set.

    Args:
        model: Its rating model. The two parties may have different ones.
        rating: Its rating today, by name.
        lgd: Its loss given default, from 0 to 1.
        pd: Its own cumulative default probabilities by tenor, such as ``{"1y": 0.01, "5y": 0.08}``.
        spreads: Its own CDS par spreads by tenor, in place of `pd`.
        wrong_way: ``(factor, amount)`` or ``"2@10e6"``: its rates are multiplied by the factor for each amount that
            the set's value, or the cube's driver, rises. A factor below one goes the other way.
        stress: The rates that move to meet its own curve, and under wrong-way risk.
    """

    def __init__(
        self,
        model: Model,
        rating: str,
        lgd: float,
        *,
        pd: Table | None = None,
        spreads: Table | None = None,
        wrong_way: tuple[float, float] | str | None = None,
        stress: Stress = "downgrades",
    ) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"model must be an rxva.Model, not {type(model).__name__}; Model.load reads a file")
        self._model = model
        self._rating = rating
        self._lgd: float | None = float(lgd)
        if wrong_way is not None and not isinstance(wrong_way, str):
            factor, amount = wrong_way
            wrong_way = f"{float(factor)}@{float(amount)}"
        curves = {"pd": _inputs.held_if("pd", pd), "spreads": _inputs.held_if("spreads", spreads)}
        self._credit: dict[str, object] = {**curves, "wrong_way": wrong_way, "stress": stress}

    @classmethod
    def default_free(cls, model: Model, rating: str | None = None) -> Party:
        """Make a bank that keeps its rating, or else the best, and never defaults. CVA is then unilateral."""
        bank = cls(model, model.ratings[0] if rating is None else rating, 0.0)
        bank._lgd = None
        return bank

    @property
    def model(self) -> Model:
        """Its rating model."""
        return self._model

    @property
    def rating(self) -> str:
        """Its rating today."""
        return self._rating

    @property
    def lgd(self) -> float | None:
        """Its loss given default, or None if it cannot default."""
        return self._lgd

    def __repr__(self) -> str:
        credit = "".join(
            f", {key}={value!r}" for key, value in self._credit.items() if value not in (None, "downgrades")
        )
        return f"Party({self._rating!r}, lgd={self._lgd}{credit})"


def fields_of(role: str, party: Party) -> dict[str, object]:
    if not isinstance(party, Party):
        raise TypeError(f'{role} must be an rxva.Party, such as Party(model, "A", 0.6), not {type(party).__name__}')
    return {"model": party.model._compiled, "rating": party.rating, "lgd": party.lgd, **party._credit}
