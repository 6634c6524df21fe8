"""Catch mistakes in how a case's buses are joined."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from poolmarket.market.errors import suggest
from poolmarket.market.limits import Participant
from poolmarket.market.lines import Branch, Line, Link


def require_connected(
    participants: Iterable[tuple[str, Participant]], lines: Sequence[Line], links: Sequence[Link]
) -> None:
    names = Counter(branch.name for branch in (*lines, *links))
    for kind, branches in [("line", lines), ("link", links)]:
        for branch in branches:
            if names[branch.name] > 1:
                raise ValueError(f"{kind} {branch.name!r}: the name is used twice; rename one")
    reached = _ends((*lines, *links))
    for kind, participant in participants if reached else ():
        if participant.bus not in reached:
            default = "" if "bus" in participant.stated() else ", the default"
            raise ValueError(
                f"{kind} {participant.name!r}: no line or link reaches bus {participant.bus!r}"
                f"{default}; {suggest(participant.bus, reached)}"
            )


def suspect_buses(participants: Iterable[Participant], branches: Sequence[Branch]) -> list[str]:
    """Notes on empty dead ends whose name is nearly another bus's. They are legal, but useless."""
    ends, used = _ends(branches), {participant.bus for participant in participants}
    words = {
        re.sub(r"\d+", "", bus).casefold(): bus for bus in ends if ends[bus] > 1 or bus in used
    }
    notes = []
    for branch in branches:
        for bus in (branch.from_bus, branch.to_bus):
            if ends[bus] > 1 or bus in used:
                continue
            near = get_close_matches(re.sub(r"\d+", "", bus).casefold(), words, n=1, cutoff=0.75)
            # Numbered buses are all nearly each other's names.
            if near and re.sub(r"\d+", "", words[near[0]]) != re.sub(r"\d+", "", bus):
                notes.append(
                    f"{branch.name} ends at bus {bus!r}, which nothing else uses; "
                    f"did you mean {words[near[0]]}?"
                )
    return notes


def _ends(branches: Sequence[Branch]) -> Counter[str]:
    return Counter(bus for branch in branches for bus in (branch.from_bus, branch.to_bus))
