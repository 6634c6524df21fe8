"""Catch mistakes in how a case's buses are joined."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from poolmarket.market.base.errors import suggest
from poolmarket.market.book.terms import Participant
from poolmarket.market.network.lines import Branch, Line, Link


def require_connected(
    participants: Sequence[tuple[str, Participant]],
    lines: Sequence[Line],
    links: Sequence[Link],
    islands: Sequence[str],
) -> None:
    names = Counter([b.name for b in (*lines, *links)] + [p.name for _, p in participants])
    for kind, branches in [("line", lines), ("link", links)]:
        for branch in branches:
            if names[branch.name] > 1:
                raise ValueError(f"{kind} {branch.name!r}: the name is used twice; rename one")
    known = dict.fromkeys([*_neighbours((*lines, *links)), *islands])
    if not known:
        return
    for kind, participant in participants:
        if participant.bus not in known:
            default = "" if "bus" in participant.stated() else ", the default"
            raise ValueError(
                f"{kind} {participant.name!r}: no line or link reaches bus {participant.bus!r}"
                f"{default}; {suggest(participant.bus, known)} (A bus that is meant to stand "
                "alone goes in islands.)"
            )


def suspect_buses(participants: Iterable[Participant], branches: Sequence[Branch]) -> list[str]:
    """Notes on empty dead ends whose name is nearly another bus's. They are legal, but useless."""
    neighbours = _neighbours(branches)
    used = {participant.bus for participant in participants}
    dead = {bus for bus, others in neighbours.items() if len(others) == 1 and bus not in used}
    sound = {_letters(bus).strip().casefold(): bus for bus in neighbours if bus not in dead}
    notes = []
    for branch in branches:
        for bus in sorted({branch.from_bus, branch.to_bus} & dead):
            near = get_close_matches(_letters(bus).strip().casefold(), sound, n=1, cutoff=0.75)
            if near and _letters(sound[near[0]]) != _letters(bus):
                notes.append(
                    f"{branch.name} ends at bus {bus!r}, which nothing else uses; "
                    f"did you mean {sound[near[0]]}?"
                )
    return notes


def _letters(bus: str) -> str:
    """Numbered buses are all nearly each other's names, so numbers are left out."""
    return re.sub(r"\d+", "", bus)


def _neighbours(branches: Sequence[Branch]) -> dict[str, set[str]]:
    found = defaultdict(set)
    for branch in branches:
        found[branch.from_bus].add(branch.to_bus)
        found[branch.to_bus].add(branch.from_bus)
    return found
