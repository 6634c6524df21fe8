"""The few shapes that the figures are drawn with. Names given here are already escaped."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure

MOST_NAMED_ROWS = 60
_MOST_MARKERS = 48
_MOST_BARS = 200
_MOST_NAMED_BARS = 30
_NAMED_TICKS = 7


def values(numbers: ArrayLike) -> list[Any]:
    """Four decimals are more than any figure shows, and keep the page small."""
    return (np.asarray(numbers, dtype=float).round(4) + 0.0).tolist()


def add_steps(
    chart: Figure, x: Sequence[Any], y: ArrayLike, name: str, line: dict[str, Any], **more: Any
) -> None:
    """A value that holds through each period."""
    mode = "lines+markers" if len(x) <= _MOST_MARKERS else "lines"
    look = {"line": {"shape": "hvh", "width": 2} | line, "marker": {"size": 5}, "mode": mode}
    chart.add_scatter(x=x, y=values(y), name=name, **look | more)


def add_band(chart: Figure, x: Sequence[Any], rows: ArrayLike, name: str, colour: str) -> None:
    """From the lowest of the rows to the highest."""
    edge = {"color": style.faded(colour, 0.5), "width": 1}
    shared = {"mode": "lines", "legendgroup": name, "hovertemplate": "%{y}<extra>%{meta}</extra>"}
    add_steps(chart, x, np.min(rows, axis=0), name, edge, meta="lowest", showlegend=False, **shared)
    fill = {"fill": "tonexty", "fillcolor": style.faded(colour, 0.2)}
    add_steps(chart, x, np.max(rows, axis=0), name, edge, meta="highest", **fill, **shared)


def hatching(colour: str, hatched: bool) -> dict[str, Any]:
    return {"shape": "/", "fgcolor": colour, "bgcolor": "white", "solidity": 0.5} if hatched else {}


def add_layer(
    chart: Figure, x: Sequence[Any], y: ArrayLike, name: str, colour: str, hatched: bool = False
) -> None:
    """One layer of a stack, all above zero or all below it."""
    pattern = hatching(colour, hatched)
    if len(x) <= _MOST_BARS:
        chart.add_bar(x=x, y=values(y), name=name, marker={"color": colour, "pattern": pattern})
        chart.update_layout(barmode="relative", bargap=0.08)
    else:
        side = "below" if np.min(y) < 0 else "above"
        fill = {"stackgroup": side, "fillcolor": colour, "fillpattern": pattern}
        add_steps(chart, x, y, name, {"width": 0, "color": colour}, **fill)


def named_rows(title: str, x: str, names: Sequence[str], row_height: int = 26) -> Figure:
    """An empty figure for `add_bars`, with the first name at the top."""
    rows = style.named_axis(names) | {"range": [len(names) - 0.5, -0.5]}
    amounts = {"showgrid": True, "exponentformat": "SI", "hoverformat": ",.2f"}
    return style.figure(title, x, height=140 + row_height * len(names), xaxis=amounts, yaxis=rows)


def add_bars(
    chart: Figure, names: Sequence[str], amounts: Sequence[float | None], **more: Any
) -> None:
    """A bar for each of the names of `named_rows`."""
    hover = "%{hovertext}: %{x}"
    if "name" not in more:
        hover += "<extra></extra>"  # or plotly would add "trace 0"
    chart.add_bar(
        x=list(amounts),
        y=list(range(len(names))),
        orientation="h",
        hovertext=[style.label(name) for name in names],
        hovertemplate=hover,
        **more,
    )


def ranking(title: str, unit: str, of: str, amounts: Mapping[str, float], colour: str) -> Figure:
    """The largest first: a bar for each name, or one curve through them if they are many."""
    names = sorted(amounts, key=lambda name: -amounts[name])
    ranked = values([amounts[name] for name in names])
    if len(names) <= _MOST_NAMED_BARS:
        chart = named_rows(title, unit, names, 20)
        add_bars(chart, names, ranked, marker_color=colour)
        return chart
    # Ticks that counted ranks would be read as names, since buses are often numbered.
    places = np.linspace(0, len(names) - 1, _NAMED_TICKS).round().astype(int).tolist()
    ticks = {"tickvals": places, "ticktext": [style.label(names[at], 16) for at in places]}
    along = f"{len(names):,} {of}, highest first; {_NAMED_TICKS} are named"
    chart = style.figure(title, along, unit, xaxis=ticks | {"zeroline": False}, hoverdistance=-1)
    return chart.add_scatter(
        y=ranked,
        mode="lines",
        line={"shape": "hvh", "color": colour},
        fill="tozeroy",
        fillcolor=style.faded(colour, 0.2),
        hovertext=[style.label(name) for name in names],
        hovertemplate="%{hovertext}: %{y}<extra></extra>",
    )


def add_grid(
    chart: Figure,
    x: Sequence[Any],
    names: Sequence[str],
    percents: ArrayLike,
    scale: Sequence[tuple[float, str]],
    meaning: str,
) -> None:
    """A row for each name and a cell for each period, coloured from 0 to 100%. NaN stays blank."""
    roomy = len(names) <= MOST_NAMED_ROWS
    chart.add_heatmap(
        x=x,
        y=[style.label(name, None) for name in names],
        z=[[None if np.isnan(v) else round(v) for v in row] for row in np.asarray(percents)],
        zmin=0,
        zmax=100,
        colorscale=scale,
        xgap=1 if roomy and len(x) <= _MOST_MARKERS else 0,
        ygap=1 if roomy else 0,
        hoverongaps=False,
        hovertemplate=f"%{{y}}<br>%{{x}}: %{{z}}% {meaning}<extra></extra>",
        colorbar={"thickness": 10, "ticksuffix": "%", "outlinewidth": 0, "xpad": 4, "ypad": 12},
    )
    rows: dict[str, Any] = {
        "type": "category",
        "autorange": "reversed",
        "showticklabels": roomy,
        "showgrid": False,
        "ticks": "",
    }
    if roomy:
        rows |= style.named_axis(names, 40)
    tallest = 1200 if roomy else 560
    chart.update_layout(
        height=100 + max(60, min(20 * len(names), tallest)),
        hovermode="closest",
        plot_bgcolor="#F4F6F8",
        yaxis=rows,
    )
