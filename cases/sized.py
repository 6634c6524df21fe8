"""A case at given sizes."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from poolmarket.cases.case import KINDS, Case, case_from

Sizes: TypeAlias = Mapping[str, Mapping[str, float]]  # by participant, then by key


def at_sizes(case: Case, sizes: Sizes, *, shedding: bool) -> Case:
    """The case with these keys of its participants set, and with no `[sizing]`."""
    data: dict[str, Any] = {key: value for key, value in case.stated().items() if key != "sizing"}
    for kind in data.keys() & KINDS:
        data[kind] = [a.replace(**sizes[a.name]) if a.name in sizes else a for a in data[kind]]
    if shedding:
        data["market"] = case.market.replace(shortage="price")
    return case_from(data, case.source)
