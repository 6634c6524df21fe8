"""A Page as HTML that needs nothing beside it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from html import unescape
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from poolmarket.output.page.numbers import plain_rows
from poolmarket.output.page.parts import Figure, Page, Table, cell_text
from poolmarket.output.page.style import TEMPLATE

MOST_ROWS = 2_000
# A folded table beyond these would take over five sheets, or shrink until it cannot be read.
_MOST_PRINTED_ROWS = 250
_MOST_PRINTED_COLUMNS = 20


def page_html(page: Page) -> str:
    from plotly.offline import get_plotlyjs

    template = _templates().get_template("page.html")
    return template.render(
        page=page, plotly=get_plotlyjs, theme=TEMPLATE, version=version("poolmarket")
    )


def notebook_html(page: Page) -> str:
    """The page's heading and tables, with no script, to stand inside a notebook."""
    few = replace(page, notes=_first(page.notes), alerts=_first(page.alerts))
    return _templates().get_template("notebook.html").render(page=few)


def _first(texts: Sequence[str], most: int = 7) -> list[str]:
    shown = [text[:500] for text in texts[:most]]
    if len(texts) > most:
        shown.append(f"and {len(texts) - most:,} more")
    return shown


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("poolmarket.output.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "cell": cell_text,
        "drawing": _drawing,
        "fits_on_paper": _fits_on_paper,
        "kind": lambda part: type(part).__name__,
        "plain_rows": plain_rows,
    }
    templates.policies["json.dumps_kwargs"] = {"sort_keys": True, "separators": (",", ":")}
    templates.globals["most_rows"] = MOST_ROWS
    return templates


def _fits_on_paper(table: Table) -> bool:
    return len(table.rows) <= _MOST_PRINTED_ROWS and len(table.header) <= _MOST_PRINTED_COLUMNS


def _drawing(figure: Figure) -> dict[str, Any]:
    """The title becomes a caption, which can wrap on a phone."""
    from plotly.io.json import to_json_plotly

    content = figure if isinstance(figure, dict) else figure.to_dict()
    layout = {key: value for key, value in content["layout"].items() if key != "template"}
    title = layout.pop("title", {}).get("text", "")
    text = to_json_plotly({"data": content["data"], "layout": layout}, engine="json")
    return {
        "caption": unescape(title),
        "height": layout.get("height", 360),
        "json": text.replace("<", "\\u003c"),  # so that no name can end the script element
    }
