"""What every command does with its result: check the places first, then save, print and exit."""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

import typer

from poolmarket.flags import OutputFlags
from poolmarket.market.base.errors import PoolmarketError
from poolmarket.output.page.writing import require_report_path
from poolmarket.output.saving.result_folder import require_study_folder


def require_places(output: OutputFlags, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Find out now, not after a long solve, that the page or these files cannot be written."""
    inputs = list(inputs)
    require_report_path(output.report, inputs)
    require_study_folder(output.out, names, inputs)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, allow_nan=False))


def hand_over(
    result: Any, output: OutputFlags, show: Callable[[Any], None], *, saved: bool = False
) -> None:
    """Save a result unless it has `saved` itself, write its page, and print it."""
    try:
        if output.out is not None:
            if not saved:
                result.save(output.out)
            print(f"Saved to {output.out}", file=sys.stderr)
        if output.report is not None:
            result.report(output.report)
            print(f"Wrote {output.report}", file=sys.stderr)
    finally:  # a result that cannot be saved is still worth reading
        if output.as_json:
            print_json(result.to_dict())
        else:
            show(result)


def require_no_violations(faults: list[dict[str, Any]]) -> None:
    """A schedule of the exact method that fails the validator is a fault of ours."""
    if faults:
        raise PoolmarketError(
            f"our own schedule failed the validator ({faults[0]['message']}). Do not use it, and "
            "please report this with the case."
        )


def exit_interrupted(*advice: str) -> NoReturn:
    print("Interrupted.", *advice, file=sys.stderr)
    raise typer.Exit(130)
