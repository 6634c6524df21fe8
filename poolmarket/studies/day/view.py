"""One settled day, as its figures and tables need it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.strategies import Truthful, kind_of
from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.order_book import order_book
from poolmarket.cases.outages import with_outages
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.terms import Participant
from poolmarket.output.page import style
from poolmarket.output.page.parts import Cell, Figure, Table
from poolmarket.output.wording import natural, to_the_minute
from poolmarket.settlement.outcome import Outcome


def scripted(case: Case) -> list[str]:
    """Who bids by a strategy from the user's script."""
    return [a.name for _, a in case.participants() if kind_of(a.strategy) in (None, "external")]


@dataclass(frozen=True)
class DayView:
    """`kept_offers` are those that the case cannot make again."""

    case: Case
    outcome: Outcome
    settings: Mapping[str, Any]
    kept_offers: Sequence[Participant] = ()
    runs_on_page: int = 1

    @property
    def hours(self) -> float:
        return self.case.market.period_minutes / 60

    @cached_property
    def assets(self) -> dict[str, Asset]:
        return {asset.name: asset for _, asset in with_outages(self.case).participants()}

    @cached_property
    def offers(self) -> Sequence[Participant] | None:
        """The producers' offered prices; None if only the user's script could tell them."""
        if scripted(self.case):
            return self.kept_offers or None
        # A plant's built-in strategy changes no price, and the result has the MW that it chose.
        # Asking it again could mean solving a MILP.
        plain = {
            kind: tuple(
                a.model_copy(update={"strategy": Truthful()}) for a in getattr(self.case, kind)
            )
            for kind in KINDS
            if kind != "thermal"
        }
        return order_book(self.case.model_copy(update=plain)).producers

    def quantity(self, key: str) -> dict[str, Floats]:
        """One quantity of the schedule, for each producer that has it."""
        schedule = self.outcome.schedule
        producers = self.outcome.statement.producers
        names = sorted((name for name in producers if key in schedule[name]), key=natural)
        return {name: np.array(schedule[name][key], dtype=float) for name in names}

    def kind(self, producer: str) -> str:
        return self.outcome.statement.producers[producer].kind

    def technology(self, producer: str) -> str:
        return self.outcome.statistics.producers[producer].technology

    @cached_property
    def technologies(self) -> dict[str, str]:
        """Each technology, and the kind of its first producer."""
        found: dict[str, str] = {}
        for name in self.outcome.statement.producers:
            found.setdefault(self.technology(name), self.kind(name))
        return found

    @property
    def grouping(self) -> str:
        """What producers are grouped by: "technology", or "kind" if none states one."""
        stated = any(name != kind for name, kind in self.technologies.items())
        return "technology" if stated else "kind"

    def by_technology(self, key: str) -> dict[str, Floats]:
        """For each technology that has the quantity: producer x period."""
        found = defaultdict(list)
        for name, row in self.quantity(key).items():
            found[self.technology(name)].append(row)
        return {technology: np.array(rows) for technology, rows in found.items()}

    @cached_property
    def demand_mw(self) -> Floats:
        """Load served, and firm load shed."""
        served = [self.outcome.schedule[name]["mw"] for name in self.outcome.statement.loads]
        return np.sum([*served, self.outcome.unserved_mw], axis=0)

    @cached_property
    def prices(self) -> Floats:
        """Bus x period."""
        return np.array(list(self.outcome.energy_prices.values()), dtype=float)

    @cached_property
    def one_price(self) -> bool:
        return bool(np.all(self.prices == self.prices[0]))

    @cached_property
    def _axis(self) -> tuple[list[Any], dict[str, Any]]:
        return style.period_axis(self.case.periods, self.case.timestamps)

    @property
    def x(self) -> list[Any]:
        return self._axis[0]

    def period_name(self, t: int) -> str:
        """`t` counts from 0."""
        stamps = self.case.timestamps
        return f"{t + 1} ({to_the_minute(stamps[t])})" if stamps else str(t + 1)

    def figure(self, title: str, y: str = "", **layout: Any) -> Figure:
        """An empty figure along the periods."""
        shared: dict[str, Any] = {"xaxis": self._axis[1], "hovermode": "x unified"}
        return style.figure(title, y=y, **shared | layout)

    def table(self, caption: str, columns: Mapping[str, Sequence[Cell]]) -> Table:
        """The numbers behind a figure, folded, with a row for each period."""
        first: dict[str, Sequence[Cell]] = {"period": range(1, self.case.periods + 1)}
        if self.case.timestamps:
            first["start"] = [text.replace("T", " ") for text in self.case.timestamps]
        rows = list(zip(*first.values(), *columns.values(), strict=True))
        return Table([*first, *columns], rows, caption, folded=True)
