"""The colours and layout that every figure shares. plotly is imported only to draw."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from html import escape
from itertools import accumulate, pairwise
from typing import Any

from poolmarket.cases.consistency.timestamps import HOUR
from poolmarket.output.page.parts import Figure

# Okabe and Ito's colours, which stay apart under each kind of colour blindness.
BLUE, ORANGE, GREEN, VERMILLION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY, GRID = "#1B2430", "#7F8790", "#E4E8EC"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, VERMILLION, SKY, INK, GREY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
LONGEST_NAME = 120  # the page wraps a name to the width of the screen
GAIN, LOSS = BLUE, VERMILLION
KIND_COLOURS = {
    "thermal": ORANGE,
    "wind": SKY,
    "solar": YELLOW,
    "hydro": BLUE,
    "renewable": GREEN,
    "storage": PURPLE,
    "interconnector": VERMILLION,
    "load": INK,
}

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "zerolinecolor": GREY,
    "zerolinewidth": 1,
    "separatethousands": True,
    "exponentformat": "none",
    "title": {"standoff": 8, "font": {"size": 12}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "Segoe UI, Helvetica, Arial, sans-serif", "color": INK},
        "colorway": PALETTE,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 44, "b": 8},
        "title": {"x": 0, "xref": "paper", "font": {"size": 15}},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS | {"showgrid": False, "ticks": "outside", "tickcolor": GRID},
        "yaxis": _AXIS | {"hoverformat": ",.2f", "ticklabelstandoff": 4},
    }
}


def figure(title: str = "", x: str = "", y: str = "", **layout: Any) -> Figure:
    """An empty plotly figure. The three titles are plain text; `layout` is plotly's own."""
    from plotly.graph_objects import Figure as PlotlyFigure

    titles = {
        "title": {"text": label(title, None)},
        "xaxis": {"title": {"text": label(x, 60)}},
        "yaxis": {"title": {"text": label(y, 60)}},
    }
    made = PlotlyFigure(layout={"template": TEMPLATE, "height": 360} | titles)
    return made.update_layout(**layout)


def label(text: object, most: int | None = LONGEST_NAME) -> str:
    """Users' text for a legend, tick or hover, where plotly would read tags, %{...} and $...$.

    Text over `most` letters loses its middle, so two labels may be equal: place bars by number,
    and name them with `named_axis`.
    """
    plain = str(text)
    if most is not None and len(plain) > most:
        plain = f"{plain[: most // 2]}…{plain[-((most - 1) // 2) :]}"
    return escape(plain, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def named_axis(names: Sequence[object], most: int = LONGEST_NAME) -> dict[str, Any]:
    """An axis that shows these names at 0, 1, 2 and so on."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [label(n, most) for n in names]}
    return ticks | {"showgrid": False, "zeroline": False, "ticks": ""}


def kind_colour(kind: str) -> str:
    return KIND_COLOURS.get(kind, GREY)


def line_style(number: int) -> dict[str, str]:
    """The colour and dash of a figure's nth line: lines that coincide, or print grey, differ."""
    return {"color": PALETTE[number % len(PALETTE)], "dash": DASHES[number % len(DASHES)]}


def faded(colour: str, opacity: float = 0.25) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def period_axis(periods: int, timestamps: Sequence[str] = ()) -> tuple[list[Any], dict[str, Any]]:
    """Each period's x value, and the axis that shows them."""
    if not timestamps:
        axis = {"title": {"text": "period"}, "range": [0.5, periods + 0.5], "zeroline": False}
        if periods <= 12:
            axis["dtick"] = 1
        return list(range(1, periods + 1)), axis
    starts = [datetime.fromisoformat(text) for text in timestamps]
    title = "start of period"
    if zone := starts[0].tzinfo:  # plotly has no time zones, and would fold a repeated hour
        starts = [start.astimezone(zone).replace(tzinfo=None) for start in starts]
        title += f" ({zone})"
    elif (steady := _on_one_clock(starts)) != starts:
        starts = steady
        title += ", on the first period's clock"
    axis = {"title": {"text": title}, "type": "date"}
    if len(starts) > 1:
        half = (starts[1] - starts[0]) / 2
        axis["range"] = [(starts[0] - half).isoformat(), (starts[-1] + half).isoformat()]
    return [start.isoformat() for start in starts], axis


def _on_one_clock(starts: list[datetime]) -> list[datetime]:
    """Local times as if the clocks never changed, since bars at one time would pile up."""
    gaps = [after - before for before, after in pairwise(starts)]
    counts = Counter(gap for gap in gaps if gap.total_seconds() > 0)
    step = min(counts, key=lambda gap: (-counts[gap], gap), default=HOUR)
    steps = (step if abs(gap - step) == HOUR else gap for gap in gaps)
    return list(accumulate(steps, lambda start, gap: start + gap, initial=starts[0]))


def or_blank(chart: Figure | None, reason: str) -> Figure:
    """A figure that does not apply is empty, and its title says why."""
    hidden = {"visible": False}
    return figure(reason, height=80, xaxis=hidden, yaxis=hidden) if chart is None else chart
