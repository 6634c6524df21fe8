"""Write a day's whole MILP as an MPS file, for another solver or for reading."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import numpy as np

from poolmarket.cases.files.outputs import require_not_input, write_files
from poolmarket.cases.files.write_errors import writing
from poolmarket.market.base.errors import CaseError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.clearing.search import clearing_day
from poolmarket.market.model.mps_names import Namer
from poolmarket.market.model.solvers.highs import loaded
from poolmarket.market.model.solvers.protocol import Options

# Always a minimum: GLPK refuses the section that says otherwise, and CBC ignores it.
_MINIMISED = {"cost": "the offer cost", "producer-benefit": "minus the producers' benefit"}
_MOST_OUTAGE_TERMS = 20_000_000  # about a gigabyte of text


def write_model_file(book: OrderBook, file: object, inputs: Iterable[Path]) -> None:
    if not isinstance(file, str | PathLike) or Path(file).suffix.lower() != ".mps":
        raise CaseError(f"write_model must name an MPS file, such as day.mps, not {file}")
    path = Path(file)
    with writing(path):
        require_not_input([path], inputs)
    _require_few_outage_rows(book, path)
    day = clearing_day(book)
    day.network.watch_all()  # clearing adds them as needed
    problem = day.model.problem()
    namer = Namer()
    highs = loaded(problem, Options())
    rows, columns = problem.matrix.shape
    model = highs.getLp()
    model.model_name_ = "poolmarket"
    model.col_names_ = namer.names(day.model.column_families, columns)
    model.row_names_ = namer.names(day.model.row_families, rows)
    highs.passModel(model)
    with writing(path), TemporaryDirectory() as folder:
        draft = Path(folder, "model.mps")
        if highs.writeModel(str(draft)) == highspy.HighsStatus.kError:
            raise CaseError(f"cannot write {path} by way of {folder}; make room there")
        heading = f"* Minimise {_MINIMISED[book.market.objective]}.\n"
        write_files({path: heading.encode() + draft.read_bytes()})


def _require_few_outage_rows(book: OrderBook, path: Path) -> None:
    """Each row has a term for about every participant."""
    outages = book.ratings.outages
    if outages is None:
        return
    rows = len(outages.lost) * int(np.isfinite(outages.emergency_mw).sum())
    if rows * len(book.participants) > _MOST_OUTAGE_TERMS:
        raise CaseError(
            f"cannot write {path}: the whole model has up to {rows:,} rows for its "
            f"{len(outages.lost):,} outages, which is too many for a file; list fewer lines in "
            "security.outages, or run without writing the model, which adds only the rows it needs"
        )
