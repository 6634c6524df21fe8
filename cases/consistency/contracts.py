"""Who holds each contract, and what only the whole case can check about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.contracts import Contract
from poolmarket.cases.consistency.spellings import unspaced
from poolmarket.market.base.errors import number, some_of, suggest
from poolmarket.market.base.quantities import ROUNDING

if TYPE_CHECKING:
    from poolmarket.cases.case import Case

Labels = Mapping[str, Sequence[str]]  # by producer's name: its owner, technology and kind


def selected(word: str, labels: Labels) -> list[str]:
    """The producers whose name, owner, technology or kind is this word."""
    found = [name for name, own in labels.items() if word == name or word in own]
    # A table's spellings of one owner are merged.
    return found or [name for name, own in labels.items() if unspaced(own[0]) == unspaced(word)]


def holdings(case: Case) -> list[tuple[Contract, list[str]]]:
    """Each contract, with the names of its holders."""
    labels = producer_labels(case) if case.contract else {}
    return [(contract, selected(contract.holder, labels)) for contract in case.contract]


def contracts_by_holder(case: Case) -> dict[str, tuple[Contract, ...]]:
    held: dict[str, tuple[Contract, ...]] = {}
    for contract, names in holdings(case):
        for name in names:
            held[name] = (*held.get(name, ()), contract)
    return held


def producer_labels(case: Case) -> Labels:
    return {
        asset.name: (asset.company, asset.technology_or(kind), kind)
        for kind, asset in case.participants()
        if kind != "load"
    }


def contract_notes(case: Case) -> Iterator[str]:
    for contract, names in holdings(case):
        others = [name for name in names if name != contract.holder]
        if others and contract.holder in names:
            yield (
                f"contract {contract.name!r}: holder {contract.holder!r} is a plant's name and "
                f"also an owner, technology or kind, so it takes in {some_of(others)} too; "
                "rename the plant to pay it alone"
            )


def require_contracts(case: Case) -> None:
    for name, count in Counter(contract.name for contract in case.contract).items():
        if count > 1:
            raise ValueError(f"contract {name!r}: the name is used twice; rename one")
    assets = {asset.name: asset for _, asset in case.participants()}
    supported: dict[str, str] = {}
    for contract, names in holdings(case):
        place = f"contract {contract.name!r}: holder {contract.holder!r}"
        if not names:
            raise ValueError(f"{place} {_why_none(case, contract.holder)}")
        if not contract.on_output:
            if len(names) > 1:
                raise ValueError(
                    f"{place} stands for {some_of(names)}, but a contract with mw is for one "
                    "producer; give a name that only one of them goes by"
                )
            continue
        if others := [name for name in names if not isinstance(assets[name], Renewable)]:
            raise ValueError(
                f"{place} takes in {some_of(others)}, but only renewable plants can hold a "
                "contract on output; name only those, or give a strike and a fixed mw"
            )
        for name in names:
            if supported.setdefault(name, contract.name) != contract.name:
                raise ValueError(
                    f"{place}: {name!r} already holds {supported[name]!r}, and a plant holds at "
                    "most one contract on output; narrow one holder, or remove one contract"
                )
            _require_paying_strike(contract, assets[name], case.periods)


def _why_none(case: Case, word: str) -> str:
    if any(word in ("load", load.name, load.company) for load in case.load):
        return "is a load, and loads pay for contracts; name a producer"
    known = [label for name, own in producer_labels(case).items() for label in (name, *own)]
    return f"is no producer's name, owner, technology or kind; {suggest(word, known)}"


def _require_paying_strike(contract: Contract, plant: Asset, periods: int) -> None:
    assert isinstance(plant, Renewable)
    if contract.strike is None or contract.one_sided:
        return
    own = plant.own_price(periods)
    if contract.strike < own.max() - ROUNDING:
        raise ValueError(
            f"contract {contract.name!r}: strike ({number(contract.strike)}) is below what "
            f"{plant.name!r} asks without it ({number(own.max())} in period {own.argmax() + 1}), "
            "so producing would never pay; raise strike, or set one_sided = true"
        )
