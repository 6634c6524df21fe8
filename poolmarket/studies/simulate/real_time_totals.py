"""What came of real time, added up day by day."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.output import real_time
from poolmarket.output.wording import cents, megawatts, natural
from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.real_time import RealTimeOutcome

_PLAYED = ("real_time_offer_cost", "real_time_price", "spilled_mwh")
_STOCHASTIC = ("expected_cost", "deterministic_cost", "perfect_cost")  # of the day's window
DAY_KEYS = (*_PLAYED, *_STOCHASTIC)


@dataclass(frozen=True)
class RealTimeTotals:
    offer_cost: float  # of what finally ran
    unserved_mwh: float
    spilled_mwh: float
    period_minutes: float
    cover: Mapping[str, list[float]]  # each mover's MWh, under COVER_KEYS; the largest first

    @classmethod
    def of(cls, day: Outcome) -> "RealTimeTotals":
        real = day.real_time
        assert real is not None
        cover = real_time.cover_mwh(day)
        return cls(real.offer_cost, real.unserved_mwh, real.spilled_mwh, real.period_minutes, cover)

    def plus(self, other: "RealTimeTotals") -> "RealTimeTotals":
        cover = {
            who: np.add(self.cover.get(who, 0.0), other.cover.get(who, 0.0))
            for who in {*self.cover, *other.cover}
        }
        ranked = sorted(cover, key=lambda who: (-money(np.abs(cover[who]).sum()), natural(who)))
        return RealTimeTotals(
            money(self.offer_cost + other.offer_cost),
            money(self.unserved_mwh + other.unserved_mwh),
            money(self.spilled_mwh + other.spilled_mwh),
            self.period_minutes,
            {who: [*map(money, cover[who])] for who in ranked},
        )

    def to_json(self) -> dict[str, object]:
        return asdict(self)

    def sentence(self) -> str:
        return (
            f"in intervals of {self.period_minutes:g} minutes; offer cost of what ran "
            f"{cents(self.offer_cost)}; {megawatts(self.unserved_mwh)} MWh shed, "
            f"{megawatts(self.spilled_mwh)} MWh spilled"
        )


def day_figures(day: Outcome, case: Case) -> dict[str, Any]:
    """Real time's columns in the table of days."""
    if day.real_time is None:
        return {}
    real = day.real_time
    buses = {load.name: load.bus for load in case.load}
    figures = real.offer_cost, _mean_price(real.outcomes[0], buses), real.spilled_mwh
    found: dict[str, Any] = dict(zip(_PLAYED, figures, strict=True))
    if case.market.clearing == "stochastic":
        found |= {key: day.stochastic and getattr(day.stochastic, key) for key in _STOCHASTIC}
    return found


def _mean_price(played: RealTimeOutcome, buses: Mapping[str, str]) -> float:
    """Weighted by the load served, or plain if none is."""
    prices = np.array([played.energy_prices[bus] for bus in buses.values()])
    served_mw = np.array([played.schedule[name]["mw"] for name in buses])
    if served_mw.sum() <= 0:
        return money(np.mean(list(played.energy_prices.values())))
    return money(np.sum(prices * served_mw) / served_mw.sum())
