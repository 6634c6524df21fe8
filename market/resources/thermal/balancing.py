"""How far a unit moves from the stage before, and what that costs."""

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import THERMAL, OrderBook, column
from poolmarket.market.model.sparse import Model, Terms


def add_balancing(model: Model, book: OrderBook, mw: Terms) -> None:
    """thermal.balancing:  output - raised + lowered = the plan's output

    Only a unit with a balancing limit or cost has these.
    """
    if book.plan is None:
        return
    units = book.thermal
    axes = book.axes(THERMAL)
    cells = column(units, "has_balancing_terms") > 0
    raised, lowered = (
        model.add_variables(
            f"thermal.{name}",
            axes,
            cells,
            upper=column(units, f"balancing_{way}_mw"),
            cost=book.hours * column(units, f"balancing_{way}_cost"),
        )
        for name, way in [("raised", "up"), ("lowered", "down")]
    )
    terms = [*mw, (-1, raised), (1, lowered)]
    model.add_rows("thermal.balancing", axes, cells, terms, equals=book.plan.thermal_mw, soft=True)


def balancing_costs(book: OrderBook, thermal_mw: Floats) -> Floats:
    """Unit x period. They are true costs, and offered so."""
    if book.plan is None:
        return np.zeros(thermal_mw.shape)
    moved_mw = thermal_mw - book.plan.thermal_mw
    raising = column(book.thermal, "balancing_up_cost") * np.maximum(moved_mw, 0)
    lowering = column(book.thermal, "balancing_down_cost") * np.maximum(-moved_mw, 0)
    return book.hours * (raising + lowering)
