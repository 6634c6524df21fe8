"""Take participants, lines and links out of a case, with everything that refers to them."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from typing import Any

from poolmarket.agents.strategies import kind_of, read_strategy
from poolmarket.cases.changes.lost_lines import interfaces_left, with_security_left
from poolmarket.cases.changes.reserves import product_names, with_reserves_left
from poolmarket.cases.changes.selectors import groups_of, has_names
from poolmarket.cases.consistency.contracts import selected
from poolmarket.cases.consistency.spellings import unspaced
from poolmarket.cases.consistency.weather import left_alone
from poolmarket.cases.kinds import BRANCHES, KINDS, LISTS
from poolmarket.cases.plain import to_plain
from poolmarket.cases.sizing import UNITS
from poolmarket.market.base.errors import CaseError, some_of, suggest
from poolmarket.market.base.input_messages import record_type


@dataclass(frozen=True)
class Reference:
    """Each table in the list at `path` names, under `key`, one or several of `among`.

    It goes with the one that it names, or with the last of several.
    """

    path: tuple[str, ...]
    key: str
    among: tuple[str, ...] = KINDS


REFERENCES = (
    *(Reference(("sizing", sized), "name") for sized in UNITS),
    Reference(("outage",), "plant"),
)
_ANY_STORE = {"generate_max_mw": 0, "pump_max_mw": 0, "energy_max_mwh": 0, "initial_mwh": 0}


def removed(
    data: dict[str, Any], selectors: Sequence[str], schema: Any, notes: list[str]
) -> dict[str, Any]:
    data = {key: to_plain(value) for key, value in data.items()}
    for kind in LISTS:
        tables = data.get(kind, [])
        if isinstance(tables, list):
            data[kind] = tables = [to_plain(table) for table in tables]
        if not isinstance(tables, list) or not has_names(tables):
            raise CaseError(f"{kind} is not yet a list of tables with names; put `without` first")
    gone = {found for word in selectors for found in _matching(data, word, notes)}
    data = _with_contracts_left(data, gone, notes)
    data = with_reserves_left(data, gone, notes)
    if any(kind == "outage" for kind, _ in gone):
        del data["outage"]
    if ("security", "") in gone:
        del data["security"]
    if ("overload_price", "") in gone:
        data = _with_hard_limits(data)
    had_network = any(data[kind] for kind in BRANCHES)
    buses = {_bus(table) for kind in KINDS for table in data[kind]}

    _part_joint_bids(data, {name for kind, name in gone if kind in KINDS}, schema, notes)
    for kind in LISTS:
        data[kind] = [table for table in data[kind] if (kind, str(table["name"])) not in gone]
    branches = {name for kind, name in gone if kind in BRANCHES}
    data["interface"] = interfaces_left(data["interface"], branches, notes)
    data = with_security_left(data, branches, notes)
    for reference in REFERENCES:
        names = {name for kind, name in gone if kind in reference.among}
        data = _unreferred(data, reference.path, reference.key, names)
    if had_network:  # a bus that loses its last line stands alone
        data["islands"] = sorted(buses - buses_reached(data))
    return {key: value for key, value in data.items() if not (key in LISTS and value == [])}


def _with_hard_limits(data: dict[str, Any]) -> dict[str, Any]:
    def hard(table: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if key != "overload_price"}

    data = data | {kind: list(map(hard, data[kind])) for kind in ("line", "interface")}
    if isinstance(data.get("security"), dict):
        data["security"] = hard(data["security"])
    return data


def buses_reached(data: dict[str, Any]) -> set[str]:
    branches = [table for kind in BRANCHES for table in _tables(data, kind)]
    return {str(branch.get(end)) for branch in branches for end in ("from_bus", "to_bus")}


def with_islands_left(data: dict[str, Any]) -> dict[str, Any]:
    """Once all is removed and added, a bus is an island if no line reaches it and it is used."""
    if not isinstance(data.get("islands"), list | tuple):
        return data
    reached = buses_reached(data)
    used = {_bus(table) for kind in KINDS for table in _tables(data, kind)}
    left = [bus for bus in data["islands"] if str(bus) in used - reached]
    others = {key: value for key, value in data.items() if key != "islands"}
    return others | {"islands": left} if left else others


def _tables(data: dict[str, Any], kind: str) -> Iterator[dict[str, Any]]:
    tables = data.get(kind)
    for table in map(to_plain, tables if isinstance(tables, list | tuple) else ()):
        if isinstance(table, dict):
            yield table


def _bus(table: dict[str, Any]) -> str:
    return str(table.get("bus", "system"))


def _matching(data: dict[str, Any], word: str, notes: list[str]) -> list[tuple[str, str]]:
    """The kind and name of everything whose kind, name, owner or technology is this word."""
    labels: dict[tuple[str, str], tuple[str, ...]] = {
        (kind, str(table["name"])): (kind, str(table["name"]), *groups_of(kind, table))
        for kind in LISTS
        for table in data[kind]
    }
    found = [name for name, known in labels.items() if word in known]
    if not found:  # a table's spellings of one owner are merged
        found = [name for name, known in labels.items() if unspaced(word) == unspaced(known[2])]
    contracts = [str(table.get("name")) for table in _tables(data, "contract")]
    if not found:
        found = [("contract", name) for name in contracts if word in ("contract", name)]
    products = product_names(data)
    if not found:
        found = [("reserve", name) for name in products if word in ("reserve", name)]
    if not found and word == "outage":
        found = [("outage", str(table.get("plant"))) for table in _tables(data, "outage")]
    if not found and word == "security" and word in data:
        found = [("security", "")]
    if not found and word == "overload_price":
        tables = [data.get("security"), *data["line"], *data["interface"]]
        if not any(isinstance(table, dict) and word in table for table in tables):
            notes.append("without overload_price changes nothing, as every limit is hard")
        found = [("overload_price", "")]
    if not found and "," in word:
        return [name for part in word.split(",") for name in _matching(data, part.strip(), notes)]
    if not found:
        known = [label for group in zip(*labels.values(), strict=True) for label in group]
        known += contracts + products
        labels |= {("reserve", name): () for name in products}
        labels |= {("contract", name): () for name in contracts}
        kind, _, name = word.partition(".")  # written as a key is
        hint = f"did you mean {name}?" if (kind, name) in labels else suggest(word, known)
        raise CaseError(
            f"without {word!r}: no kind, name or owner matches, nor any technology; {hint}"
        )
    others = [name for kind, name in found if word not in (kind, name)]
    if others and any(name == word for _, name in found):
        notes.append(f"without {word} also takes {some_of(others)}, of that owner or technology")
    return found


def _with_contracts_left(
    data: dict[str, Any], gone: Set[tuple[str, str]], notes: list[str]
) -> dict[str, Any]:
    """A contract goes if it is named, or with the last of its holders."""
    if not isinstance(data.get("contract"), list):
        return data
    producers = [(kind, table) for kind in KINDS if kind != "load" for table in data[kind]]
    labels = {str(table["name"]): (*groups_of(kind, table), kind) for kind, table in producers}
    gone_names = {name for kind, name in gone if kind in KINDS}
    kept = []
    for contract in map(to_plain, data["contract"]):
        if isinstance(contract, dict):
            name = str(contract.get("name"))
            holders = selected(str(contract.get("holder")), labels)
            if ("contract", name) in gone:
                continue
            if holders and gone_names.issuperset(holders):
                notes.append(f"the contract {name} goes with {some_of(holders)}, which held it")
                continue
        kept.append(contract)
    others = {key: value for key, value in data.items() if key != "contract"}
    return others | {"contract": kept} if kept else others


def _unreferred(holder: Any, path: Sequence[str], key: str, gone: Set[str]) -> Any:
    """`holder` without these names in the list at `path`."""
    holder = to_plain(holder)
    if path:
        if not isinstance(holder, dict) or path[0] not in holder:
            return holder
        left = _unreferred(holder[path[0]], path[1:], key, gone)
        changed = holder | {path[0]: left}
        if left == []:
            del changed[path[0]]
        return changed
    if not isinstance(holder, list):
        return holder
    kept = []
    for table in map(to_plain, holder):
        named = table.get(key) if isinstance(table, dict) else None
        if isinstance(named, list) and named:
            if names := [name for name in named if str(name) not in gone]:
                kept.append(table | {key: names})
        elif named is None or str(named) not in gone:
            kept.append(table)
    return kept


def _part_joint_bids(data: dict[str, Any], gone: Set[str], schema: Any, notes: list[str]) -> None:
    """Give a partner that is left alone a strategy of its own in `data`."""
    partners = []
    for kind in KINDS:
        for table in data[kind]:
            strategy = to_plain(table.get("strategy"))
            if (strategy.get("kind") if isinstance(strategy, dict) else strategy) != "joint":
                continue
            try:
                strategy = read_strategy(strategy)
            except ValueError as error:
                raise CaseError(f"{kind} {table['name']!r}: strategy {error}") from None
            # Not validated: a later change may yet mend its other keys.
            keys = {"name": str(table["name"]), "owner": table.get("owner"), "strategy": strategy}
            if kind == "storage":
                keys |= _ANY_STORE
            partners.append(record_type(schema, kind).model_construct(**keys))
    alone = {asset.name: asset.strategy.alone(asset) for asset in left_alone(partners, gone)}
    for kind in KINDS:
        for at, table in enumerate(data[kind]):
            if (name := str(table["name"])) in alone:
                data[kind][at] = table | {"strategy": alone[name]}
                notes.append(
                    f"{name} has lost its partner in the joint bid, and bids alone with the "
                    f"strategy {kind_of(alone[name])}"
                )
