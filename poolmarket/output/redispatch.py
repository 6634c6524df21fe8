"""What was redispatched: summed for a reader, and as tables by period."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

import numpy as np

from poolmarket.cases.case import COLUMN_SUFFIXES, Case
from poolmarket.market.base.quantities import tidy
from poolmarket.output import reserves, tables
from poolmarket.output.wording import cents, megawatts, natural
from poolmarket.settlement.later_charges import REDISPATCH_PAY
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement

FILES = ("redispatch.csv", "redispatch_prices.csv", "redispatch_flows.csv")
HEADER = ("producer", "raised, MWh", "lowered, MWh", "paid")
_MARKETS = {"zonal": "zonal market", "single": "single-price market"}


class Move(NamedTuple):
    """One producer, over all the periods."""

    name: str
    raised_mwh: float
    lowered_mwh: float
    paid: float


@dataclass(frozen=True)
class Moves:
    producers: list[Move]  # those that are moved or paid, the most moved first
    day_ahead_cost: float  # as offered
    offer_cost: float  # after redispatch
    bill: float

    @property
    def raised_mwh(self) -> float:
        return fsum(move.raised_mwh for move in self.producers)

    @property
    def lowered_mwh(self) -> float:
        return fsum(move.lowered_mwh for move in self.producers)

    def sentence(self, case: Case) -> str:
        market = _MARKETS[case.market.network]
        if not self.producers:
            return f"The {market}'s schedule fits the network, and redispatch moves nothing."
        return (
            f"After the {market}, redispatch on the full network raises output by "
            f"{megawatts(self.raised_mwh)} MWh and lowers it by {megawatts(self.lowered_mwh)} MWh. "
            f"The offer cost goes from {cents(self.day_ahead_cost)} to {cents(self.offer_cost)}, "
            f"and load {'pays' if self.bill >= 0 else 'gets back'} {cents(abs(self.bill))}."
        )

    @property
    def on_reserve(self) -> str | None:
        """Why a producer whose output stays may have an amount."""
        if all(round(move.raised_mwh + move.lowered_mwh, 2) for move in self.producers):
            return None
        return "Where output stays as it was, the amount is for a change in reserve or commitment."


def change_mw(day: Outcome) -> dict[str, list[float]]:
    """Each producer's output after redispatch, less its day-ahead output. Empty without one."""
    if day.redispatch is None:
        return {}
    after = day.redispatch.schedule
    return {
        name: tidy(np.subtract(after[name]["mw"], day.schedule[name]["mw"])).tolist()
        for name in day.statement.producers
    }


def moves_of(case: Case, days: Iterable[Outcome], statement: Statement) -> Moves | None:
    """`statement` is that of all these days. None if there is no redispatch."""
    hours = case.market.period_minutes / 60
    mwh = {name: np.zeros(2) for name in statement.producers}
    before, after = [], []
    for day in days:
        if day.redispatch is None:
            return None
        before.append(day.offer_cost)
        after.append(day.redispatch.offer_cost)
        for name, mw in change_mw(day).items():
            mwh[name] += hours * np.maximum(np.outer([1, -1], mw), 0).sum(axis=1)
    found = [
        Move(name, float(mwh[name][0]), float(mwh[name][1]), row.revenue[REDISPATCH_PAY])
        for name, row in statement.producers.items()
    ]
    moved = [move for move in found if any(round(amount, 2) for amount in move[1:])]
    moved.sort(key=lambda move: (-round(move.raised_mwh + move.lowered_mwh, 3), natural(move.name)))
    return Moves(moved, fsum(before), fsum(after), statement.totals[REDISPATCH_PAY])


def file_columns(case: Case, day: Outcome) -> dict[str, Mapping[str, list[float]]]:
    """By file. The schedule has the columns that `settle` takes for the nodal case."""
    if day.redispatch is None:
        return {}
    after = day.on_network
    schedule = after.quantity("mw")
    for key in COLUMN_SUFFIXES:
        schedule |= {f"{name}.{key}": row for name, row in after.quantity(key).items()}
    schedule |= reserves.award_columns(after)
    schedule |= {f"{link.name}.flow_mw": after.flows[link.name] for link in case.link}
    columns = schedule, tables.price_columns(after, with_parts=False), after.flows
    return dict(zip(FILES, columns, strict=True))
