"""Catch mistakes in what `[security]` and the interfaces name."""

from collections.abc import Iterable, Sequence

from poolmarket.market.base.errors import suggest
from poolmarket.market.network.lines import Line, Link
from poolmarket.market.network.security import Interface, Security


def require_security(security: Security, lines: Sequence[Line], links: Sequence[Link]) -> None:
    if security.outages and not lines:
        raise ValueError(
            "security.outages is stated, but the case has no lines to lose; add [[line]] tables, "
            "or set it to []"
        )
    if security.outages == "all":
        return
    known = dict.fromkeys(line.name for line in lines)
    for name in security.outages:
        if name in known:
            continue
        if any(link.name == name for link in links):
            raise ValueError(
                f"security.outages: {name!r} is a link, and only the loss of a line is studied; "
                "leave it out"
            )
        raise ValueError(f"security.outages: no line is named {name!r}; {suggest(name, known)}")


def require_interfaces(
    interfaces: Sequence[Interface],
    security: Security,
    branch_names: Iterable[str],
    participant_names: Iterable[str],
) -> None:
    known = dict.fromkeys(branch_names)
    if security.overload_price is not None and not known:
        raise ValueError(
            "security.overload_price is stated, but the case has no lines; add [[line]] tables, "
            "or remove it"
        )
    taken = {*known, *participant_names}
    for interface in interfaces:
        place = f"interface {interface.name!r}"
        if interface.name in taken:
            raise ValueError(f"{place}: the name is used twice; rename one")
        taken.add(interface.name)
        if not known:
            raise ValueError(f"{place}: the case has no lines or links; add them, or remove it")
        for name in interface.lines:
            if name not in known:
                raise ValueError(
                    f"{place}: lines: no line or link is named {name!r}; {suggest(name, known)}"
                )
