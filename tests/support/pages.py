"""Read a report as its reader does, and a case whose names try to be more than text."""

import json
from html.parser import HTMLParser
from pathlib import Path

from small import store, unit

import poolmarket as pm

NAMES = ["<script>", "</script>", "<b>x", "[red]x", "=1+1", "%{x} $a$", "<!--"]
LONG = "Combined_heat_and_power_station_" * 4


def hostile_case():
    """It has every section. Each of NAMES is a unit, at 10, 20, ... a MWh."""
    north, south = "<i>north", "</td>south"
    chances = [{"probability": 0.5, "mw": [5, 10]}, {"probability": 0.5, "mw": [15, 20]}]
    return pm.Case(
        name="</title><script>window.ran = 1</script>",
        market={"gap": 0},
        reserve={"mw": 5},
        load=[{"name": "<u>town", "mw": [60, 130], "bus": south}],
        thermal=[
            *(unit(n, 20, 10 * i, bus=south) for i, n in enumerate(NAMES, 1)),
            unit(LONG, 50, 5, bus=north, owner="<img src=x onerror=alert(1)>"),
        ],
        wind=[{"name": "<a href='x'>w", "max_mw": 20, "scenarios": chances, "bus": south}],
        storage=[store("<s>lake", bus=south)],
        link=[{"name": "<sup>cable", "from_bus": north, "to_bus": south, "limit_mw": 10}],
    )


class Read(HTMLParser):
    """`sections` are the top headings, `rows` those of every table, and `text` all that shows."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.sections, self.rows, self.figures, self.text = set(), [], [], [], ""
        self.captions = []
        self._open = None
        self.feed(html.read_text("utf-8") if isinstance(html, Path) else html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])
        elif self._open not in ("td", "th"):
            self._open = "figure data" if ("type", "application/json") in attributes else tag

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open == "figure data":
            self.figures.append(json.loads(data))
        elif self._open not in ("script", "style"):
            self.text += data
        if self._open == "h2":
            self.sections.append(data)
        elif self._open == "figcaption":
            self.captions.append(data)
        elif self._open in ("td", "th"):
            self.rows[-1].append(data)
