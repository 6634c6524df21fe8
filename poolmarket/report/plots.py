"""`result.plot` and `comparison.plot`: the figures of the report, each a plotly Figure."""

from poolmarket.report import comparison_figures, convergence, gains, style
from poolmarket.report.day import Day
from poolmarket.report.page import Figure
from poolmarket.report.runs import Runs
from poolmarket.report.sections import (
    benefit,
    commitment,
    congestion,
    dispatch,
    offer_stack,
    prices,
    reserve,
    storage,
    wind,
)


def _or_blank(chart: Figure | None, reason: str) -> Figure:
    hidden = {"visible": False}
    return style.figure(reason, height=80, xaxis=hidden, yaxis=hidden) if chart is None else chart


class ResultPlots:
    """A figure that does not apply to the case is empty, and its title says why."""

    def __init__(self, day: Day) -> None:
        self._day = day

    def benefit(self) -> Figure:
        """Profit by kind."""
        return benefit.figure(self._day)

    def prices(self) -> Figure:
        """Energy prices: a line for each bus, or their range and mean if there are many."""
        return prices.figure(self._day)

    def dispatch(self) -> Figure:
        """Output by kind against demand."""
        return dispatch.figure(self._day)

    def commitment(self) -> Figure:
        """Which units are on, and their output as a share of capacity."""
        return _or_blank(commitment.figure(self._day), "The case has no thermal units")

    def reserve(self) -> Figure:
        """Reserve held against the requirement, and its price."""
        return _or_blank(reserve.figure(self._day), "The case has no reserve")

    def storage(self) -> Figure:
        """Reservoir levels."""
        return _or_blank(storage.figure(self._day), "The case has no reservoirs")

    def wind(self, name: str | None = None) -> Figure:
        """Bid and schedule against the scenarios: of one renewable plant, or of all together."""
        return _or_blank(wind.figure(self._day, name), "The case has no renewable plants")

    def offer_stack(self, period: int | None = None) -> Figure:
        """The supply curve with demand and price marked; by default, of the dearest period."""
        return offer_stack.figure(self._day, period)

    def congestion(self) -> Figure:
        """Flow as a share of the limit, on the most congested lines and links."""
        return _or_blank(congestion.figure(self._day), "The case has no lines with limits")

    def convergence(self) -> Figure:
        """A heuristic's best objective by generation, against the optimum."""
        return _or_blank(convergence.figure(self._day), "The run used no heuristic")


class ComparisonPlots:
    """For one run's figures, use `comparison[label].plot`."""

    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def benefit(self) -> Figure:
        """Profit by kind in each run."""
        return comparison_figures.benefit(self._runs)

    def prices(self) -> Figure:
        """Each run's energy price, as the mean of the buses where they differ."""
        return comparison_figures.prices(self._runs)

    def dispatch(self) -> Figure:
        """Energy by kind in each run."""
        return comparison_figures.dispatch(self._runs)

    def gains(self, label: str | None = None) -> Figure:
        """The change in each owner's profit in a later run; by default, the second."""
        return _or_blank(gains.figure(self._runs, label), "No owner's profit changes")
