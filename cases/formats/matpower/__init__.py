"""MATPOWER cases (format 2), as one hour of DC dispatch by MATPOWER's own convention."""

import math
import re
from collections import Counter
from typing import Any

from poolmarket.cases.formats.matlab import read_fields, read_labels
from poolmarket.cases.formats.matpower.units import (
    BUYER_SEGMENTS,
    Row,
    buying_loads,
    cost_at,
    selling_part,
    unit_keys,
)
from poolmarket.cases.formats.parts import technology_from
from poolmarket.market.base.errors import CaseError, naming, some_of
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.market.network.grid import BASE_MVA

_WIDTHS = {"baseMVA": 1, "bus": 5, "gen": 10, "branch": 11, "gencost": 4}
_ISOLATED = 4
_LABELS = ("version", "areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel")
_GEN_TABLE = re.compile(r"^mpc\.gen[ \t]*=[ \t]*\[([^\]]*)", re.MULTILINE)
_PGLIB_FUEL = re.compile(r"^[^%\n]*;[ \t]*% (COW|NG|NUC|PEL|SYNC)[ \t\r]*$", re.MULTILINE)


def recognises(text: str) -> bool:
    return re.search(r"^[ \t]*mpc\.(baseMVA|bus)[ \t]*=", text, re.MULTILINE) is not None


def convert(text: str, name: str) -> tuple[dict[str, Any], list[str]]:
    """The case's keys, and notes on what was left out."""
    fields = read_fields(text)
    _require_tables(fields)
    base_mva = fields["baseMVA"][0][0]
    buses = {row[0]: row for row in fields["bus"]}

    def in_service(table: str, status: int, *ends: int) -> list[tuple[int, Row]]:
        """Rows with their numbers. `status` and `ends` are the columns of status and buses."""
        for number, row in enumerate(fields.get(table, ()), 1):
            for end in ends:
                if row[end] not in buses:
                    raise CaseError(
                        f"mpc.{table}, row {number}: bus {_bus(row[end])} is not in mpc.bus; add it"
                    )
        rows = enumerate(fields.get(table, ()), 1)
        return [
            (n, r)
            for n, r in rows
            if r[status] > 0 and all(buses[r[e]][1] != _ISOLATED for e in ends)
        ]

    technologies, notes = _technologies(text, len(fields["gen"]))
    thermal = []
    buyers = []
    uncounted = []
    stepped = []
    supply_mw = sum(max(row[8], 0) for _, row in in_service("gen", 7, 0))
    supply_mw += sum(max(-row[2] - row[4], 0) for row in fields["bus"])
    for number, row in in_service("gen", 7, 0):
        with naming(f"mpc.gen, row {number}"):
            unit = unit_keys(f"gen-{number}", _bus(row[0]), row, fields["gencost"][number - 1])
            if technology := technologies[number - 1]:
                unit["technology"] = technology
            if unit["max_mw"] <= 0 and abs(cost_at(unit, unit["max_mw"])) > ROUNDING:
                uncounted.append(unit["name"])
            if unit["min_mw"] < 0:
                buyers += buying_loads(unit, supply_mw)
                if unit.get("cost", {}).get("c"):
                    stepped.append(unit["name"])
            if unit["min_mw"] >= 0 or unit["max_mw"] > 0:
                thermal.append(selling_part(unit))
    # A shunt's conductance draws its rating at the flat voltage of a DC flow.
    loads = [
        {"name": f"load-{_bus(row[0])}", "bus": _bus(row[0]), "mw": row[2] + row[4]}
        for row in fields["bus"]
        if row[1] != _ISOLATED and row[2] + row[4] != 0
    ]
    loads += buyers
    if not loads:
        raise CaseError("mpc.bus: Pd is 0 at every bus, so there is nothing to clear; add a load")
    case: dict[str, Any] = {
        "name": name,
        "market": {"periods": 1},
        "load": loads,
        "thermal": thermal,
        "line": _named([_line(row, base_mva) for _, row in in_service("branch", 10, 0, 1)], ""),
        "link": _named(
            [_link(number, row) for number, row in in_service("dcline", 2, 0, 1)], "dc-"
        ),
    }
    reached = {b[end] for b in (*case["line"], *case["link"]) for end in ("from_bus", "to_bus")}
    if len(buses) > 1:
        case["islands"] = sorted({part["bus"] for part in (*loads, *thermal)} - reached)
    if ignored := [field for field in fields if field not in (*_WIDTHS, "dcline", *_LABELS)]:
        notes.append(f"these fields of mpc are not applied: {some_of(ignored, 8)}")
    if uncounted:
        notes.append(
            f"the cost at Pmax of units with Pmax 0 or less is not counted: {some_of(uncounted)}"
        )
    if out := [unit["name"] for unit in thermal if unit["max_mw"] < unit["min_mw"] - ROUNDING]:
        notes.append(f"a unit whose Pmax is below its Pmin is out: {some_of(out)}")
    if buyers:
        owners = dict.fromkeys(load["owner"] for load in buyers)
        notes.append(
            "a unit with Pmin below 0 buys as a load, NAME buying, at the slope of its cost; "
            f"its output is what it sells less what it buys: {some_of(owners)}"
        )
    if stepped:
        notes.append(
            f"a buyer's quadratic cost is cut into {BUYER_SEGMENTS} steps, so what it buys, and a "
            f"price that it sets, are right only to a step: {some_of(stepped)}"
        )
    if case.get("islands"):
        notes.append(
            f"a bus that no branch in service reaches is an island: {some_of(case['islands'])}"
        )
    return {key: value for key, value in case.items() if value != []}, notes


def _technologies(text: str, units: int) -> tuple[list[str | None], list[str]]:
    """Each unit's genfuel and gentype, or else the fuel that PGLib-OPF notes on its row; notes."""
    columns = []
    notes = []
    for field, unknown in [("genfuel", "unknown"), ("gentype", "UN")]:
        labels = read_labels(text, field)
        if len(labels) == units:
            columns.append(["" if label == unknown else label for label in labels])
        elif labels:
            notes.append(f"mpc.{field} is not applied, as it does not have one entry for each unit")
    if not columns and (table := _GEN_TABLE.search(text)):
        fuels = _PGLIB_FUEL.findall(table[1])
        if len(fuels) == units:
            columns.append(fuels)
    return [technology_from(*(column[at] for column in columns)) for at in range(units)], notes


def _require_tables(fields: dict[str, list[Row]]) -> None:
    optional = ("dcline", "branch") if len(fields.get("bus", ())) == 1 else ("dcline",)
    for field, width in (_WIDTHS | {"dcline": 17}).items():
        rows = fields.get(field, [])
        if not rows and field not in optional:
            raise CaseError(f"mpc.{field} is missing or empty; a dispatch needs it")
        for number, row in enumerate(rows, 1):
            ragged = len(row) != len(rows[0])
            if len(row) < width or ragged or any(map(math.isnan, row)):
                raise CaseError(
                    f"mpc.{field}, row {number}: give {max(width, len(rows[0]))} numbers, none NaN"
                )
    if not 0 < fields["baseMVA"][0][0] < math.inf:
        raise CaseError("mpc.baseMVA must be above 0")
    if len(fields["gencost"]) < len(fields["gen"]):
        raise CaseError("mpc.gencost has fewer rows than mpc.gen; give each unit a cost")
    for bus, count in Counter(row[0] for row in fields["bus"]).items():
        if count > 1:
            raise CaseError(f"mpc.bus: bus {_bus(bus)} is there twice; renumber one")


def _bus(number: float) -> str:
    return f"{number:.15g}"


def _line(row: Row, base_mva: float) -> dict[str, Any]:
    line: dict[str, Any] = {"from_bus": _bus(row[0]), "to_bus": _bus(row[1])}
    line["reactance"] = row[3] * (row[8] or 1.0) * BASE_MVA / base_mva
    if row[5] not in (0, math.inf):
        line["limit_mw"] = row[5]
    if row[7] not in (0, math.inf, row[5]):
        line["emergency_mw"] = row[7]
    if row[9]:
        line["phase_shift_degrees"] = row[9]
    angles = row[11:13]
    for key, degrees in zip(("angle_min_degrees", "angle_max_degrees"), angles, strict=False):
        if any(angles) and abs(degrees) < 360:
            line[key] = degrees
    return line


def _link(number: int, row: Row) -> dict[str, Any]:
    if row[9] != -row[10] or any(row[15:17]):
        raise CaseError(
            f"mpc.dcline, row {number}: a link has no losses and one limit both ways; "
            "set LOSS0 and LOSS1 to 0 and PMIN to -PMAX, or take it out of service"
        )
    return {"from_bus": _bus(row[0]), "to_bus": _bus(row[1]), "limit_mw": row[10]}


def _named(branches: list[dict[str, Any]], prefix: str) -> list[dict[str, Any]]:
    """FROM-TO; a second circuit between the same buses is FROM-TO-2."""
    seen: Counter[str] = Counter()
    named = []
    for branch in branches:
        name = f"{prefix}{branch['from_bus']}-{branch['to_bus']}"
        seen[name] += 1
        named.append({"name": name if seen[name] == 1 else f"{name}-{seen[name]}"} | branch)
    return named
