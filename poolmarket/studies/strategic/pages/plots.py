"""The figures of best response and of learning."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure
from poolmarket.studies.strategic.outcome import ByFactor, GameOutcome, LearningOutcome

_POINTS = 100  # of a line over the days


@dataclass(frozen=True)
class MarkupPlots:
    """Each method returns a plotly figure."""

    _outcome: GameOutcome

    def factors(self) -> Figure:
        """Each owner's factor over the history."""
        return self._history("Markup factor", "factor", self._outcome.history.factor)

    def profits(self) -> Figure:
        """Each owner's profit over the history."""
        return self._history("Profit", "a day", self._outcome.history.profit)

    def prices(self) -> Figure:
        """The price over the history, beside the truthful one."""
        prices = self._outcome.history.price
        lines = {"as offered": prices}
        if power := self._outcome.ending.market_power:
            lines["truthful"] = [power.summary.truthful_price] * len(prices)
        return self._history("Price, weighted by load", "per MWh", lines)

    def deviations(self) -> Figure:
        """Each owner's profit at every factor, while the others keep their final ones."""
        title = "Profit at each factor, while the others keep theirs; the final one is marked"
        return self._by_factor(title, "a day", self._outcome.ending.deviations)

    def _history(self, title: str, y: str, lines: Mapping[str, Sequence[float]]) -> Figure:
        name, numbers = self._outcome.history_index()
        span = math.ceil(len(numbers) / _POINTS) if name == "day" else 1
        starts = range(0, len(numbers), span)
        if span > 1:
            title += f", mean of {span:,} days"
        chart = style.figure(title, name, y, showlegend=True)
        if len(numbers) <= 12:
            chart.update_xaxes(dtick=1)
        for at, (label, values) in enumerate(lines.items()):
            chart.add_scatter(
                x=[numbers[start : start + span][-1] for start in starts],
                y=[float(np.mean(values[start : start + span])) for start in starts],
                name=style.label(label),
                line=style.line_style(at) | {"shape": "linear" if name == "day" else "hv"},
            )
        return chart

    def _by_factor(self, title: str, y: str, lines: ByFactor) -> Figure:
        chart = style.figure(title, "factor", y, showlegend=True)
        grid = list(self._outcome.ending.grid)
        for at, (owner, values) in enumerate(lines.items()):
            sizes = [13 if factor == self._outcome.ending.factors[owner] else 5 for factor in grid]
            chart.add_scatter(
                x=grid,
                y=values,
                name=style.label(owner),
                mode="lines+markers",
                line=style.line_style(at),
                marker={"size": sizes, "opacity": 1},
            )
        return chart


class LearningPlots(MarkupPlots):
    _outcome: LearningOutcome

    def learnt(self) -> Figure:
        """What each owner thinks of each factor at the end."""
        y = "estimated profit" if self._outcome.method == "q-learning" else "probability"
        title = "What was learnt; the favourite is marked"
        return self._by_factor(title, y, self._outcome.learnt)
