"""What `--alternatives` found, in the terminal."""

from typing import Any

from poolmarket.cli import layout
from poolmarket.cli.layout import cents, natural
from poolmarket.report.wording import search_summary


def show(data: dict[str, Any]) -> None:
    found = data["alternatives"]
    if found["found"]:
        _prices(found["prices"])
        _profits(data, found["profit"])
        _table("Benefit across the alternatives", "kind", data["benefit"], found["benefit"])
    print()
    layout.say(search_summary(found))


def _prices(prices: dict[str, Any]) -> None:
    """For each period, the bus whose price moves most."""
    spans = prices["energy"]
    periods = range(len(prices["reserve"]["spinning"]["min"]))
    widest = [
        max(spans, key=lambda bus: spans[bus]["max"][t] - spans[bus]["min"][t]) for t in periods
    ]
    columns = {"bus that moves most": widest} if len(spans) > 1 else {}
    for end in ("min", "max"):
        columns[f"energy {end}"] = [cents(spans[widest[t]][end][t]) for t in periods]
    if any(any(row) for row in prices["reserve"]["spinning"].values()):
        columns |= {
            f"reserve {e}": [*map(cents, row)] for e, row in prices["reserve"]["spinning"].items()
        }
    layout.by_period("Prices across the alternatives", columns)


def _profits(data: dict[str, Any], spans: dict[str, Any]) -> None:
    moves = {name: span["max"] - span["min"] for name, span in spans.items()}
    names = sorted((name for name in moves if moves[name] >= 0.005), key=lambda name: -moves[name])
    title = "Profits that move" + f": the largest 15 of {len(names):,}" * (len(names) > 15)
    profits = {name: data["settlement"][name]["profit"] for name in sorted(names[:15], key=natural)}
    if profits:
        _table(title, "producer", profits, spans)


def _table(title: str, index: str, amounts: dict[str, float], spans: dict[str, Any]) -> None:
    rows = [
        [k, cents(v), cents(spans[k]["min"]), cents(spans[k]["max"])] for k, v in amounts.items()
    ]
    layout.table(title, [index, "this schedule", "min", "max"], rows)
