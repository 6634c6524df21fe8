"""`poolmarket report`: the page of a saved result."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import poolmarket
from poolmarket.cli import options as o


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that --out wrote.")],
    page: Annotated[
        Path | None,
        Option(
            "--report",
            "--out",
            metavar="FILE.html",
            help="Where to write the page; default DIR/report.html.",
            show_default=False,
        ),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Make the page of a saved result, without solving."""
    from poolmarket.cli import steps
    from poolmarket.results.saving import require_intact

    saved = require_intact(folder)
    page = page or saved.with_name("report.html")
    poolmarket.load_result(saved).report(page)
    if as_json:
        steps.print_json({"file": str(page)})
    else:
        print(f"Wrote {page}")
