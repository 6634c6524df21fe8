"""Read back what `--out` wrote."""

from os import PathLike
from pathlib import Path
from typing import Any

from poolmarket.cases.case import Source, case_from
from poolmarket.cases.files import read_text
from poolmarket.cases.reading import parse_json
from poolmarket.market.errors import CaseError, naming
from poolmarket.market.settings import Market
from poolmarket.results.comparison import Comparison
from poolmarket.results.market_power import MarketPower
from poolmarket.results.markup_game import BestResponse, Learning
from poolmarket.results.migrations import FORMAT, migrated_run
from poolmarket.results.result import Result
from poolmarket.results.saving import MAIN
from poolmarket.results.simulation import Simulation
from poolmarket.results.sizing import Sizing
from poolmarket.results.strategic import StrategicStudy
from poolmarket.results.sweep import Sweep
from poolmarket.settlement.outcome import Outcome

_NOT_OURS = "is not a whole poolmarket result; write it again with --out"


def load_result(
    folder: str | PathLike[str],
) -> Result | Comparison | Sweep | Sizing | Simulation | StrategicStudy:
    """What `--out` or `save` wrote: the Result of `run` or `settle`, or the outcome of a study."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / MAIN
    with naming(path):
        saved = parse_json(read_text(path))
        if not isinstance(saved, dict) or not isinstance(saved.get("format"), int):
            raise CaseError(_NOT_OURS)
        if saved["format"] > FORMAT:
            raise CaseError(f"format {saved['format']} is newer than {FORMAT}; upgrade poolmarket")
        if saved.get("study") == "sizing":
            return Sizing.from_saved(saved)
        if saved.get("study") == "sweep":
            return Sweep.from_saved(saved)
        if saved.get("study") == "simulate":
            return Simulation.from_saved(saved, path.parent)
        for kind in (MarketPower, BestResponse, Learning):
            if saved.get("study") == kind.study:
                return kind.from_saved(saved)
        if "study" in saved:
            raise CaseError(f"holds a study that this release lacks, {saved['study']!r}; upgrade")
        if isinstance(saved.get("runs"), dict):
            runs = {label: _result(run, saved["format"]) for label, run in saved["runs"].items()}
            return Comparison(runs, interrupted=bool(saved.get("interrupted")))
        return _result(saved, saved["format"])


def _result(saved: Any, saved_as: int) -> Result:
    try:
        outcome = Outcome.from_saved(migrated_run(saved, saved_as))
        case_data, settings = dict(saved["case_data"]), dict(saved["settings"])
    except (LookupError, TypeError, ValueError, AttributeError):
        raise CaseError(_NOT_OURS) from None
    search = {key: value for key, value in settings.items() if key not in Market.model_fields}
    return Result(case_from(case_data, Source()), outcome, search)
