"""Plants with no commitment: wind, solar, hydro with its water, and imports."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats, per_period, tidy, tidy_sum
from poolmarket.market.book.headroom import reserve_room_mw
from poolmarket.market.book.offers import RenewableOffer
from poolmarket.market.book.order_book import RENEWABLE, OrderBook, column
from poolmarket.market.book.schedule import Dispatch
from poolmarket.market.model.sparse import ALL, Index, Model, Terms, earlier, everywhere, values_at
from poolmarket.market.products.reserve import holds_any
from poolmarket.market.resources.resource import Part, Resource


class RenewablePart(Part):
    output: Index

    def add_limits(self) -> None:
        """renewable.capacity:  mw + upward reserve <= what is offered
        renewable.floor:     mw - downward reserve >= min_mw
        """
        model = self.model
        book = self.book
        axes = self.book.axes(RENEWABLE)
        self.output = model.add_variables(
            "renewable.mw",
            axes,
            ALL,
            lower=book.uncurtailable_mw,
            upper=book.offered_mw,
            cost=book.hours * book.renewable_price,
        )
        self.mw = [(1, self.output)]
        model.add_rows(
            "renewable.capacity",
            axes,
            holds_any(self.up),
            [(1, self.output), (1, self.up)],
            upper=book.offered_mw,
            soft=True,
        )
        if self.down.size:
            model.add_rows(
                "renewable.floor",
                axes,
                holds_any(self.down),
                [(1, self.output), (-1, self.down)],
                lower=book.uncurtailable_mw,
                soft=True,
            )
        _add_budgets(model, book, self.output)
        _add_reservoirs(model, book, self.output, self.up)

    def read(self, book: OrderBook, x: Floats) -> Dispatch:
        return Dispatch(
            tidy(values_at(x, self.output)), self.read_awards(x), {}, book.products.upward
        )

    def hold_near(self, dispatch: Dispatch, epsilon_mw: float) -> None:
        self.hold_columns(self.output, dispatch.mw, epsilon_mw)
        self.hold_columns(self.reserve, dispatch.awards_mw, epsilon_mw)


class RenewableResource(Resource):
    kind = RENEWABLE
    offer_type = RenewableOffer
    part_type = RenewablePart

    def offered_cost(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        return book.hours * (book.renewable_price * dispatch.mw)

    def capacity_mw(self, book: OrderBook) -> Floats:
        return book.offered_mw

    def price_in_use(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        return book.renewable_price

    def quantities(self, book: OrderBook, dispatch: Dispatch) -> list[dict[str, Floats]]:
        found = []
        for plant, mw, offered_mw in zip(
            book.renewables, dispatch.mw, book.offered_mw, strict=True
        ):
            own = {"offered_mw": offered_mw}
            if plant.inflow_mw is not None:
                level_mwh = plant.stored_mwh(mw, book.hours)
                spilled_mw = (plant.water_mwh(mw, book.hours) - level_mwh) / book.hours
                own |= {"stored_mwh": tidy_sum(level_mwh), "spilled_mw": tidy_sum(spilled_mw)}
            found.append(own)
        return found

    def reserve_room_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        return reserve_room_mw(book.renewables, dispatch.mw, book.hours)

    def footroom_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        return np.maximum(dispatch.mw - book.uncurtailable_mw, 0)


def _add_budgets(model: Model, book: OrderBook, mw: Index) -> None:
    """renewable.budget:  hours * sum of mw over a day <= energy_budget_mwh"""
    budget_mwh = column(book.renewables, "energy_budget_mwh")
    day = book.days
    plants, _ = book.axes(RENEWABLE)
    limited = np.isfinite(budget_mwh)
    rows = model.add_rows(
        "renewable.budget", (plants, numbered(day[-1] + 1)), limited, upper=budget_mwh, soft=True
    )
    model.add_terms(rows[:, day], [(book.hours, mw)])


def _add_reservoirs(model: Model, book: OrderBook, mw: Index, reserve: Index) -> None:
    """With water[t] = level[t-1] + hours * (inflow[t] - mw[t]), of which any may be spilled:

    renewable.water:    level[t] <= water[t]
    renewable.backing:  energy_min_mwh + reserve_hours * reserve[t] <= water[t]
    """
    plants = book.renewables
    period = np.arange(book.periods)
    fed = np.isfinite(column(plants, "end_mwh")) & everywhere(book.periods)
    axes = book.axes(RENEWABLE)
    least_mwh = column(plants, "energy_min_mwh")
    level = model.add_variables(
        "renewable.level",
        axes,
        fed,
        lower=np.where(period == period[-1], column(plants, "end_mwh"), least_mwh),
        upper=column(plants, "energy_max_mwh"),
    )
    inflow_mw = np.array([per_period(p.inflow_mw or 0.0, book.periods) for p in plants])
    given_mwh = book.hours * inflow_mw.reshape(fed.shape)
    given_mwh[:, :1] += column(plants, "initial_mwh")
    used: Terms = [(book.hours, mw), (-1, earlier(level))]
    model.add_rows("renewable.water", axes, fed, [*used, (1, level)], upper=given_mwh, soft=True)
    called: Terms = [*used, (column(plants, "reserve_hours"), reserve)]
    model.add_rows(
        "renewable.backing",
        axes,
        fed & holds_any(reserve),
        called,
        upper=given_mwh - least_mwh,
        soft=True,
    )
