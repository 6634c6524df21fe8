"""What `--alternatives` found, in the terminal."""

from collections.abc import Mapping

from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents, natural, reserve_heading, search_summary
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.spans import Ranges, Span

_MOST_PROFITS = 15


def show(outcome: Outcome, ranges: Ranges) -> None:
    statement = outcome.statement
    if ranges.found:
        _prices(ranges, outcome.periods)
        _profits(statement.profit, ranges.amounts["profit"])
        _table("Benefit across the alternatives", "kind", statement.benefit, ranges.benefit)
    print()
    layout.say(search_summary(ranges))


def _prices(ranges: Ranges, periods: int) -> None:
    """For each period, the bus whose price moves most."""
    spans = ranges.prices["energy"]
    products = ranges.prices["reserve"]
    widest = [
        max(spans, key=lambda bus: spans[bus].max[t] - spans[bus].min[t]) for t in range(periods)
    ]
    columns = {"bus that moves most": widest} if len(spans) > 1 else {}
    columns["energy min"] = [cents(spans[bus].min[t]) for t, bus in enumerate(widest)]
    columns["energy max"] = [cents(spans[bus].max[t]) for t, bus in enumerate(widest)]
    for product, span in products.items():
        if any(span.min) or any(span.max):
            heading = reserve_heading(product, products)
            columns[f"{heading} min"] = [*map(cents, span.min)]
            columns[f"{heading} max"] = [*map(cents, span.max)]
    layout.by_period("Prices across the alternatives", columns)


def _profits(profits: Mapping[str, float], spans: Mapping[str, Span[float]]) -> None:
    moves = {name: span.max - span.min for name, span in spans.items()}
    names = sorted((name for name in moves if moves[name] >= 0.005), key=lambda name: -moves[name])
    title = "Profits that move"
    if len(names) > _MOST_PROFITS:
        title += f": the largest {_MOST_PROFITS} of {len(names):,}"
    if names:
        shown = sorted(names[:_MOST_PROFITS], key=natural)
        _table(title, "producer", {name: profits[name] for name in shown}, spans)


def _table(
    title: str, index: str, amounts: Mapping[str, float], spans: Mapping[str, Span[float]]
) -> None:
    rows = [[k, cents(v), cents(spans[k].min), cents(spans[k].max)] for k, v in amounts.items()]
    layout.table(title, [index, "this schedule", "min", "max"], rows)
