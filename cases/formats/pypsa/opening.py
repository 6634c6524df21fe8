"""Recognise a PyPSA network, and have PyPSA read it."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, Protocol

from poolmarket.cases.formats.findings import Findings, printable
from poolmarket.market.base.errors import CaseError

_NETCDF_MARKS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_OTHER_TABLES = {"network", "snapshots", "investment_periods", "scenarios"}
_INSTALL = 'pip install "poolmarket[pypsa]"'


class Network(Protocol):
    """A `pypsa.Network`, named so without importing PyPSA."""

    @property
    def snapshot_weightings(self) -> Any: ...


def is_network(case: object) -> bool:
    # Whoever holds a network has imported PyPSA already.
    return isinstance(case, getattr(sys.modules.get("pypsa"), "Network", ()))


def name_of(network: Any) -> str:
    return printable(str(network.name).strip()) or "PyPSA network"


def is_pypsa_path(path: Path) -> bool:
    with suppress(OSError, ValueError):
        if path.is_dir():
            marks = ["network.csv", "snapshots.csv"]
            # Beside a case of ours, generators.csv is one of its tables.
            if not any(path.glob("*.toml")):
                marks.append("generators.csv")
            return (path / "buses.csv").is_file() and any((path / m).is_file() for m in marks)
        # netCDF 4 is a kind of HDF5, so only the suffix tells PyPSA's other format from it.
        if path.is_file() and path.suffix.lower() not in (".h5", ".hdf5"):
            with path.open("rb") as file:
                return file.read(4) in _NETCDF_MARKS
    return False


def files_of(path: Path) -> list[Path]:
    path = path.absolute()
    return sorted([*path.glob("*.csv"), *path.glob("*.json")]) if path.is_dir() else [path]


def open_network(path: Path, findings: Findings) -> Any:
    with _through_pypsa(findings) as pypsa:
        network = pypsa.Network()
        if path.is_dir():
            network.import_from_csv_folder(path.absolute())
        else:
            network.import_from_netcdf(path.absolute())
    if path.is_dir() and (unread := _unread_tables(path, network)):
        findings.approximate("PyPSA does not read a file of this name", *unread)
    return network


def _unread_tables(folder: Path, network: Any) -> list[str]:
    """Such as generator.csv, or a series of components that have no table."""
    components = network.components.values()
    tables = {component.list_name for component in components} | _OTHER_TABLES
    in_use = {component.list_name for component in components if not component.static.empty}
    return [
        file.name
        for file in sorted(folder.glob("*.csv"))
        if file.stem not in tables and file.stem.partition("-")[0] not in in_use
    ]


def with_impedances(network: Any, findings: Findings) -> Any:
    """A copy of the grid, with standard types applied and impedances per unit on 1 MVA."""
    with _through_pypsa(findings) as pypsa:
        grid = pypsa.Network(ignore_standard_types=True)
        for name in ("buses", "line_types", "transformer_types", "lines", "transformers"):
            grid.components[name].static = network.components[name].static.copy()
        grid.calculate_dependent_values()
    return grid


@contextmanager
def _through_pypsa(findings: Findings) -> Iterator[Any]:
    """PyPSA, kept offline, with its failures as our errors and its warnings as our notes."""
    with _pypsa_log() as records, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # these speak to programmers, of PyPSA's next release
        pypsa = _import_pypsa()
        try:
            # Otherwise PyPSA asks the internet for its latest version as it reads a file.
            with pypsa.option_context("general.allow_network_requests", False):
                yield pypsa
        except Exception as error:  # PyPSA passes on whatever pandas or netCDF raise
            raise _unreadable(f"{type(error).__name__}: {error}") from None
    for record in records:
        text = " ".join(record.getMessage().split())
        if record.levelno >= logging.ERROR:
            raise _unreadable(text)
        if not text.startswith("Importing network from PyPSA version"):
            findings.approximate(f"PyPSA warns: {text:.300}")


def _unreadable(why: str) -> CaseError:
    why = " ".join(why.split())
    return CaseError(
        printable(
            f"PyPSA cannot read this as a network ({why:.300}); correct that, or write it again "
            "with export_to_netcdf or export_to_csv_folder"
        )
    )


def _import_pypsa() -> Any:
    try:
        import pypsa
    except ImportError:
        raise CaseError(
            f"looks like a PyPSA network, which only PyPSA itself can read; run {_INSTALL}"
        ) from None
    if tuple(map(int, pypsa.__version__.split(".")[:2])) < (1, 4):
        raise CaseError(f"needs PyPSA 1.4 or later, not {pypsa.__version__}; run {_INSTALL}")
    return pypsa


@contextmanager
def _pypsa_log() -> Iterator[list[logging.LogRecord]]:
    """Collect PyPSA's warnings, and leave the program's logging as it was."""
    root, logger = logging.getLogger(), logging.getLogger("pypsa")
    collector = BufferingHandler(sys.maxsize)
    # A new network calls logging.basicConfig, which does nothing if the root has a handler.
    placeholder = logging.NullHandler()
    level, propagate = logger.level, logger.propagate
    root.addHandler(placeholder)
    logger.addHandler(collector)
    logger.setLevel(logging.WARNING)
    logger.propagate = False
    try:
        yield collector.buffer
    finally:
        root.removeHandler(placeholder)
        logger.removeHandler(collector)
        logger.setLevel(level)
        logger.propagate = propagate
