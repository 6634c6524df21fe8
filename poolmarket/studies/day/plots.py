"""`result.plot`: the figures of the report, each a plotly Figure."""

from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure
from poolmarket.studies.day.sections import (
    benefit,
    commitment,
    congestion,
    convergence,
    dispatch,
    offer_stack,
    prices,
    real_time,
    reserve,
    storage,
    wind,
)
from poolmarket.studies.day.view import DayView

_NO_REAL_TIME = "The case has no real time"


class ResultPlots:
    """A figure that does not apply to the case is empty, and its title says why."""

    def __init__(self, day: DayView) -> None:
        self._day = day

    def benefit(self) -> Figure:
        """Profit by kind."""
        return benefit.figure(self._day)

    def prices(self) -> Figure:
        """Energy prices: a line for each bus, or their range and mean if there are many."""
        return prices.figure(self._day)

    def price_duration(self) -> Figure:
        """The price duration curve: for how many hours the price is at least so high."""
        return prices.duration(self._day)

    def dispatch(self) -> Figure:
        """Output by technology against demand."""
        return dispatch.figure(self._day)

    def commitment(self) -> Figure:
        """Which units are on, and their output as a share of capacity."""
        return style.or_blank(commitment.figure(self._day), "The case has no thermal units")

    def reserve(self, product: str | None = None) -> Figure:
        """Reserve held against the requirement, and its price: by default of the first product."""
        return style.or_blank(reserve.figure(self._day, product), "The case has no reserve")

    def storage(self) -> Figure:
        """Reservoir levels."""
        return style.or_blank(storage.figure(self._day), "The case has no reservoirs")

    def wind(self, name: str | None = None) -> Figure:
        """Bid and schedule against the scenarios: of a plant, a kind, a technology, or all."""
        return style.or_blank(wind.figure(self._day, name), "The case has no renewable plants")

    def offer_stack(self, period: int | None = None) -> Figure:
        """The supply curve with demand and price marked; by default, of the dearest period."""
        return offer_stack.figure(self._day, period)

    def congestion(self) -> Figure:
        """Flow as a share of the limit, on the most congested lines and links."""
        return style.or_blank(congestion.figure(self._day), "The case has no lines with limits")

    def real_time(self) -> Figure:
        """Real-time prices, and their range over the outcomes, against the day-ahead ones."""
        return style.or_blank(real_time.prices(self._day), _NO_REAL_TIME)

    def cover(self, outcome: int | None = None) -> Figure:
        """Who covered each error in one outcome of real time; by default, the dearest."""
        return style.or_blank(real_time.cover(self._day, outcome), _NO_REAL_TIME)

    def profit_spread(self) -> Figure:
        """How far each owner's profit is from its expectation, in its worst and best outcome."""
        return style.or_blank(real_time.profit_spread(self._day), "No profit varies by outcome")

    def convergence(self) -> Figure:
        """A heuristic's best objective by generation, against the optimum."""
        return style.or_blank(convergence.figure(self._day), "The run used no heuristic")
