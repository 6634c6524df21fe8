"""Name a file or a folder of a format that we do not read. Asked only once reading has failed."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from poolmarket.cases.files.inputs import read_bytes
from poolmarket.cases.formats.findings import printable
from poolmarket.market.base.errors import CaseError, some_of

_WE_READ = (
    "As a case, poolmarket reads only TOML, a MATPOWER .m file of format 2, the JSON of Egret, "
    "UnitCommitment.jl or PGLib-UC, a PyPSA network, and an RTS-GMLC folder"
)
_SAVECASE = "load it in MATPOWER and write it out with savecase as a .m file"
_NAME_IT = 'a case names its tables, as in thermal = {{ file = "units.{}" }}'
_TABLE = f"a table (CSV), not a whole case; {_NAME_IT.format('csv')}"
_WORKBOOK = f"a workbook, not a whole case; {_NAME_IT.format('xlsx')}"
_ARCHIVE = "an archive; unpack it, and name the case inside"
_MAT = f"a MATLAB .mat file; if it holds a MATPOWER case, {_SAVECASE}"
_RAW = "a PSS/E raw file; MATPOWER's psse2mpc converts one, which then needs mpc.gencost"
_NETCDF = "HDF5, or netCDF that is packed or damaged; write a PyPSA network with export_to_netcdf"
_YAML = "a YAML file"
_SAVED = "a saved result, not a case"

_BY_FIRST_BYTES = {
    b"MATLAB": _MAT,
    b"\x89HDF": _NETCDF,
    b"CDF": _NETCDF,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"PK\x03\x04": _ARCHIVE,
    b"SQLite format": "an SQLite database",
    b"PAR1": "a Parquet table",
    b"%PDF": "a PDF document",
}
_BY_FIRST_LINE = {
    r"function\s*\[\s*baseMVA": f"a MATPOWER case of format 1; {_SAVECASE}",
    r"function\s+[\w\[]": f"MATLAB code with no mpc.bus; if it is a MATPOWER case, {_SAVECASE}",
    r"(?i)<(!doctype html|html)": "a web page; if it shows a case, download the raw file",
    r"(?s)<.*<MasterDataSet": "a PLEXOS XML file",
    r"(?s)<.*<rdf:RDF": "a CIM (CGMES) XML file",
    r"<[?!\w]": "an XML file",
    r"@!|[01]\s*,\s*[\d.]+\s*(,\s*(29|3\d)\s*,.*/|.*PSS)": _RAW,
    r"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
    r"\[\s*[{]": "a JSON list",
}
_BY_SUFFIX = {
    ".csv .tsv": _TABLE,
    ".xlsx .xlsm .xlsb .xls .ods": _WORKBOOK,
    ".zip .tar .tgz .7z .bz2 .xz .zst": _ARCHIVE,
    ".yaml .yml": _YAML,
    ".mat": _MAT,
    ".nc .h5 .hdf5": _NETCDF,
    ".raw": _RAW,
    ".rawx .sav .dyr": "a PSS/E file",
    ".epc": "a PSLF file",
    ".aux .pwb": "a PowerWorld file",
    ".dgs .pfd": "a PowerFactory file",
    ".dss": "an OpenDSS file",
    ".uct": "a UCTE file",
    ".gms .gdx": "a GAMS file",
    ".mps .lp": "a solver's model (MPS or LP)",
    ".p .pkl .pickle": "a Python pickle, such as a pandapower network",
    ".py .jl .ipynb": "a script, and a case file never runs code",
}
_TEXT_BY_SUFFIX = {
    ".json": "not a JSON object, which begins with {",
    ".m": "MATLAB code with no mpc.bus, so no MATPOWER case of format 2",
}
_BY_FILE_INSIDE = {
    "result.json": _SAVED,
    "network.csv": "a PyPSA folder with no buses.csv",
    "snapshots.csv": "a PyPSA folder with no buses.csv",
    "study.antares": "an Antares study",
    "settings/genx_settings.yml": "a GenX folder",
    "modules.txt": "a Switch folder",
}


def _refusal(what: str) -> CaseError:
    return CaseError(printable(f"is {what}. {_WE_READ}"))


def _by_suffix(path: Path, names: dict[str, str]) -> str | None:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return next((what for known, what in names.items() if suffix in known.split()), None)


def refuse_known_binary(path: Path) -> None:
    """For a file that is not text."""
    content = b""
    with suppress(CaseError, OSError):
        content = read_bytes(path) if path.is_file() else b""  # a pipe cannot be read twice
    if content.startswith(b"PK") and (b"xl/workbook" in content or b".spreadsheet" in content):
        raise _refusal(_WORKBOOK)
    for mark, what in _BY_FIRST_BYTES.items():
        if content.startswith(mark):
            raise _refusal(what)
    if content and (named := _by_suffix(path, _BY_SUFFIX)):
        raise _refusal(named)


def refuse_known_text(path: Path, text: str) -> None:
    """For text that is not valid TOML."""
    lines = [line.strip() for line in text[:20_000].splitlines()]
    lines = [line for line in lines if line and not line.startswith(("#", "%"))]
    for pattern, what in _BY_FIRST_LINE.items():
        if re.match(pattern, "\n".join(lines)):
            raise _refusal(what)
    if lines and re.match(r'(name|format)\s*=\s*["\d]|\[+[a-z]+\]+$', lines[0]):
        return  # it begins as a case does, whatever its file is called
    if named := _by_suffix(path, _BY_SUFFIX | _TEXT_BY_SUFFIX):
        raise _refusal(named)
    # A looser likeness could be a slip in a TOML file, whose line is then the better message.
    if ".toml" in path.name.lower() or not lines or "=" in lines[0]:
        return
    if re.match(r"---|[\w-]+:(\s|$)", lines[0]):
        raise _refusal(_YAML)
    if len(lines) > 1 and any(_parts_every_line(mark, lines[:10]) for mark in ",;\t"):
        raise _refusal(_TABLE)


def _parts_every_line(mark: str, lines: list[str]) -> bool:
    return mark in lines[0] and len({line.count(mark) for line in lines}) == 1


def json_refusal(data: dict[str, Any]) -> CaseError:
    """For a JSON object that no reader recognises."""
    if data.get("_class") == "pandapowerNet" or {"bus", "ext_grid"} <= data.keys():
        return _refusal("a pandapower network")
    if {"baseMVA", "bus", "gen"} <= data.keys():
        return _refusal("a PowerModels or MATPOWER case as JSON")
    if {"data_format_version", "data"} <= data.keys():
        return _refusal("a Sienna (PowerSystems.jl) system")
    if {"network", "time_series_input"} <= data.keys():
        return _refusal("a GO Competition case")
    if {"case", "format"} <= data.keys() or {"case", "offer_cost"} <= data.keys():
        return _refusal(_SAVED)
    return CaseError(
        "this JSON is not a PGLib-UC instance (with thermal_generators and demand), nor Egret's "
        "(elements and system), nor UnitCommitment.jl's (Parameters and Generators); "
        "other cases must be TOML, a MATPOWER .m file, a PyPSA network or an RTS-GMLC folder"
    )


def folder_refusal(path: Path) -> CaseError:
    """For a folder that is neither RTS-GMLC's nor PyPSA's."""
    inside = []
    with suppress(OSError):
        inside = sorted(file.name for file in path.iterdir())
        has_own_case = any(name.endswith(".toml") for name in inside)
        for name, what in _BY_FILE_INSIDE.items():
            if (path / name).exists() and not has_own_case:
                return _refusal(what)
    cases = [name for name in inside if re.search(r"\.(toml|m|json)(\.gz)?$", name)]
    if cases:
        return _refusal(f"a folder; name a case file in it, such as {some_of(cases, 3)}")
    return _refusal("a folder of no format that we know, with no case file in it")
