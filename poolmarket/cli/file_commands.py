"""The commands that solve nothing: check, cases, new and report."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, option
from poolmarket.market.base.errors import log_notes


def check(
    case: CaseFlags,
    pricing: flags.Pricing = None,
    objective: flags.Objective = None,
    gap: flags.Gap = None,
    as_json: flags.Json = False,
) -> None:
    """Validate a case, and print what was understood."""
    from poolmarket.cli import check_view
    from poolmarket.output.terminal import delivery

    understood = check_view.understand(case.open(pricing=pricing, objective=objective, gap=gap))
    if as_json:
        delivery.print_json(understood)
    else:
        check_view.show(understood)


def cases(as_json: flags.Json = False) -> None:
    """List the bundled cases."""
    from poolmarket.output.terminal import delivery

    bundled = poolmarket.bundled_cases()
    width = max(map(len, bundled)) + 2
    if as_json:
        delivery.print_json({"cases": bundled})
    else:
        print("\n".join(f"{name:<{width}}{about}" for name, about in bundled.items()))


def new(
    name: Annotated[str, Argument(metavar="NAME", help="The new case: NAME.toml is written.")],
    source: Annotated[
        str, Option("--from", metavar="CASE", help="The case to begin from.")
    ] = "three-unit",
    xlsx: Annotated[
        bool, Option("--xlsx", help="Put its tables and series in NAME.xlsx, beside NAME.toml.")
    ] = False,
    date: flags.Day = None,
    days: Annotated[
        int, option("--days", "N", "Days to take from an RTS-GMLC folder; default 1.", flags.CASE)
    ] = 1,
    full: flags.Full = False,
    ignore_unsupported: flags.IgnoreUnsupported = False,
    as_json: flags.Json = False,
) -> None:
    """Write a case out to edit."""
    from shlex import quote

    from poolmarket.cases.writing import write_new_case
    from poolmarket.output.case_workbook import write_new_workbook
    from poolmarket.output.terminal import delivery

    write = write_new_workbook if xlsx else write_new_case
    path, notes = write(
        name, source, day=date, days=days, full=full, ignore_unsupported=ignore_unsupported
    )
    log_notes(notes)
    if as_json:
        written: dict[str, object] = {"file": str(path)}
        if xlsx:
            written["workbook"] = str(path.with_suffix(".xlsx"))
        if notes:
            written["notes"] = notes
        delivery.print_json(written)
    else:
        files = f"{path} and {path.with_suffix('.xlsx')}. Edit them" if xlsx else f"{path}. Edit it"
        print(f"Wrote {files}, then: poolmarket run {quote(str(path))}")


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that --out wrote.")],
    page: Annotated[
        Path | None,
        Option(
            "--report",
            "--out",
            metavar="FILE.html",
            help="The page, or its tables as FILE.md or FILE.tex; default DIR/report.html.",
            show_default=False,
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Make the page of a saved result, without solving."""
    from poolmarket.output.saving.result_folder import require_intact
    from poolmarket.output.terminal import delivery

    saved = require_intact(folder)
    page = page or saved.with_name("report.html")
    poolmarket.load_result(saved).report(page)
    if as_json:
        delivery.print_json({"file": str(page)})
    else:
        print(f"Wrote {page}")


COMMANDS = (
    (flags.FILES, cases),
    (flags.FILES, new),
    (flags.FILES, check),
    (flags.FILES, report),
)
