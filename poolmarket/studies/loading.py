"""Read back what `--out` wrote."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from poolmarket.cases.files.inputs import read_text
from poolmarket.cases.reading import parse_json
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.output.saving.migrations import FORMAT
from poolmarket.output.saving.result_folder import MAIN, NOT_WHOLE
from poolmarket.studies import STUDIES
from poolmarket.studies.compare.result import Comparison
from poolmarket.studies.day.result import Result
from poolmarket.studies.simulate.result import Simulation
from poolmarket.studies.sizing.result import Sizing
from poolmarket.studies.strategic.result.base import StrategicStudy
from poolmarket.studies.sweep.result import Sweep


def load_result(
    folder: str | PathLike[str],
) -> Result | Comparison | Sweep | Sizing | Simulation | StrategicStudy:
    """What `--out` or `save` wrote: the Result of `run` or `settle`, or the outcome of a study."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / MAIN
    with naming(path):
        saved = parse_json(read_text(path))
        if not isinstance(saved, dict) or not isinstance(saved.get("format"), int):
            raise CaseError(NOT_WHOLE)
        if saved["format"] > FORMAT:
            raise CaseError(f"format {saved['format']} is newer than {FORMAT}; upgrade poolmarket")
        # A run and a comparison are saved under no name.
        study = saved.get("study", "compare" if isinstance(saved.get("runs"), dict) else "run")
        for name in STUDIES:
            readers = import_module(f"poolmarket.studies.{name}.result").READERS
            if isinstance(study, str) and study in readers:
                return readers[study](saved, path.parent)
        raise CaseError(f"holds a study that this release lacks, {study!r}; upgrade")
