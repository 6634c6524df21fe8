"""Set or scale keys of a case by their dotted paths, as `--set` and `Case.set` do."""

from collections.abc import Mapping
from typing import Any, get_args, get_origin

from poolmarket.agents.strategies import KINDS as STRATEGIES
from poolmarket.cases.changes.keys import Part, key_of, path_of, without_star
from poolmarket.cases.changes.reserves import product_names
from poolmarket.cases.changes.scaling import (
    NotStatedError,
    after_reading,
    output_left,
    require_factor,
    scaled,
    stated_instead,
    unstated_value,
)
from poolmarket.cases.changes.selectors import has_names, places
from poolmarket.cases.changes.slips import require_start
from poolmarket.cases.files.input_size import require_shallow
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.by_product import BY_PRODUCT
from poolmarket.market.base.errors import CaseError, naming, some_of
from poolmarket.market.base.input_messages import record_type

_EMERGENCY = "where emergency_mw is stated, it is not scaled with this"


def apply_changes(
    data: dict[str, Any], changes: Mapping[str, Any], schema: Any, notes: list[str] | None = None
) -> dict[str, Any]:
    """Changed data; what was passed in stays as it was. A key that ends in a star is scaled."""
    for written, value in changes.items():
        key, scales = without_star(written)
        with naming(f"cannot {'scale' if scales else 'set'} {key}"):
            path = path_of(key)
            require_shallow(value)
            if scales:
                require_factor(value)
            if schema:
                require_start(data, path, schema)
            change = _Change(value, scales, product_names(data))
            data = change.made_in(data, "", path, schema)
        if notes is not None:
            notes += [f"{key}: {note}" for note in change.all_notes()]
    return data


class _Change:
    """One value on its way down a path, and what there is to say of it."""

    def __init__(self, value: Any, scales: bool, products: list[str]) -> None:
        self._products = products
        self.value = value
        self.scales = scales
        self._notes: list[str] = []
        self._moved = False
        self._among_many: str | None = None  # the participant in hand, if a selector found it
        self._replaced: dict[str, list[str]] = {}

    def all_notes(self) -> list[str]:
        notes = self._notes + [
            f"this replaces the {key} of {some_of(names)}" for key, names in self._replaced.items()
        ]
        if self.scales and not self._moved and self.value != 1:
            notes.append("it is 0, so scaling it changes nothing")
        return notes

    def made_in(self, holder: Any, key: str, path: list[Part], schema: Any) -> Any:
        """The new value of `key`, which now holds `holder`."""
        if not path and not self.scales:
            return self.value
        holder = to_plain(holder)
        if not path:
            new = scaled(key, holder, self.value)
            self._moved = self._moved or hasattr(new, "tolist") or new != holder
            return new
        if key == "start_cost" and isinstance(holder, int | float):
            holder = [{"off_hours": 0, "cost": holder}]
        is_one = not isinstance(holder, dict) or "file" in holder
        if key in BY_PRODUCT and is_one and path[0].word in self._products:
            raise CaseError(
                f"{key} is one value for all products; set it whole, as in "
                f"{key}={{ {path[0].word} = 5 }}"
            )
        if isinstance(holder, list):
            return self._in_list([to_plain(item) for item in holder], key, path, schema)
        if key == "strategy" and isinstance(holder, str):
            holder = {"kind": holder}
        if not isinstance(holder, dict):
            raise CaseError(
                f"{path[0].word} is inside {holder!r:.40}, which is no table or list; "
                "a series that varies is set whole, as in [100, 0, 100]"
            )
        if "file" in holder and not schema and (path[0].is_wildcard or path[0].word.isdecimal()):
            self._moved = True
            star = "*" if self.scales else ""
            return after_reading(holder, f".{key_of(path)}{star}", self.value)
        if key == "strategy" and self.scales:
            schema = STRATEGIES.get(str(holder.get("kind")))
        return self._in_table(holder, path, schema)

    def _in_list(self, items: list[Any], key: str, path: list[Part], schema: Any) -> list[Any]:
        chosen = places(key, items, path[0], self._notes)
        named = has_names(items)
        lacking: dict[str, NotStatedError] = {}
        for at in chosen:
            name = str(items[at]["name"]) if named else str(at + 1)
            if named and len(chosen) > 1:
                self._among_many = name
            try:
                items[at] = self.made_in(items[at], "", path[1:], schema)
            except NotStatedError as fault:
                lacking[name] = fault
        if lacking:
            name, first = next(iter(lacking.items()))
            if len(lacking) == len(chosen):
                raise NotStatedError(f"for {name}, {first}") if len(chosen) > 1 else first
            self._notes.append(f"no change is made to {some_of(lacking)}: for {name}, {first}")
        return [item for item in items if item is not None]

    def _in_table(self, holder: dict[str, Any], path: list[Part], schema: Any) -> dict[str, Any]:
        key, rest = path[0].word, path[1:]
        inner = record_type(schema, key, holder.get(key))
        if path[0].is_wildcard:
            raise CaseError("* stands for a name or a place in a list, not for a key; name the key")
        if self.scales:
            stated = holder.get(key) is not None
            if key in BY_PRODUCT and rest and not stated:
                raise NotStatedError(f"{key} is not stated; set it with =")
            old = holder[key] if stated else unstated_value(holder, key, schema)
            new = self.made_in(old, key, rest, inner)
            if output := output_left(holder, key):
                self._notes.append(f"this is only a limit, and does not scale the {output}")
            if key == "limit_mw" and "emergency_mw" in holder and _EMERGENCY not in self._notes:
                self._notes.append(_EMERGENCY)
            return holder | {key: new} if stated or new != old else holder

        dropped: list[str] = []
        if self.value is None:
            dropped = [key]
        elif schema:
            dropped = list(schema.cleared_by(key))
        if key == "kind" and not rest and holder.get("kind", self.value) != self.value:
            dropped = list(holder)  # another strategy takes other keys
        old = holder[key] if key in holder else _empty(holder, key, rest, schema)
        new = self.made_in(old, key, rest, inner)
        instead = stated_instead(holder, key, schema)
        if self._among_many and instead and instead in dropped:
            self._replaced.setdefault(instead, []).append(self._among_many)
        kept = {other: part for other, part in holder.items() if other not in dropped}
        if schema and new is not None:
            kept |= schema.kept_beside(key, holder)
        return kept if new is None else kept | {key: new}


def _empty(holder: Mapping[str, Any], key: str, rest: list[Part], schema: Any) -> Any:
    """What stands in for a key that is not stated, so that a key inside it can be set."""
    inner = record_type(schema, key)
    if key == "reserve" or not (
        rest and inner and _holds_list(schema.model_fields[key].annotation)
    ):
        return {}
    if (default := schema.model_fields[key].default) is not None:
        return default
    instead = stated_instead(holder, key, schema)
    fix = f"change {instead}, or set {key} whole" if instead else "set it whole"
    raise NotStatedError(f"{key} is not stated; {fix}")


def _holds_list(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_holds_list, get_args(annotation)))
