"""Turn a validation failure into one sentence: the participant, the key and the fix."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from poolmarket.market.base.errors import suggest

_PHRASES = {
    "missing": "is missing; add it",
    "greater_than_equal": "must be at least {ge:g}, not {input}",
    "greater_than": "must be above {gt:g}, not {input}",
    "less_than_equal": "must be at most {le:g}, not {input}",
    "less_than": "must be below {lt:g}, not {input}",
    "bool_type": "must be true or false, not {input}",
    "bool_parsing": "must be true or false, not {input}",
    "model_type": "must be a table of keys and values, not {input}",
    "tuple_type": "must be a list of tables, written [[{key}]] or [{{ ... }}], not {input}",
    "too_short": "is an empty list; fill it or leave it out",
    "literal_error": "must be {expected}, not {input}",
    "value_error": "{error}",
}


def record_type(owner: Any, key: str) -> Any:
    """The record class found under a key, alone or in a list; None for a plain value."""
    field = getattr(owner, "model_fields", {}).get(key)
    pending = [field.annotation] if field else []
    while pending:
        candidate = pending.pop()
        if get_args(candidate):
            pending.extend(get_args(candidate))
        elif isinstance(candidate, type) and issubclass(candidate, BaseModel):
            return candidate
    return None


def explain(error: ValidationError, owner: Any, data: Mapping[str, Any]) -> str:
    """Describe the first fault in `data`, which failed to validate as `owner`."""
    # A misspelt key also shows as a missing one, and the spelling is the cause.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    who = ""
    if {"bus", "to_bus"} & owner.model_fields.keys() and isinstance(data.get("name"), str):
        who = f"{owner.__name__} {data['name']!r}"
    keys: list[str] = []
    value: Any = data
    parent = owner
    for step in fault["loc"]:
        value = _inside(value, step)
        name = _inside(value, "name")
        if isinstance(step, str):
            keys.append(step)
            parent, owner = owner, record_type(owner, step)
        elif isinstance(name, str | int):
            who = f"{'.'.join(keys)} {name!r}"
            keys = []
        else:
            keys[-1] += f"[{step + 1}]"
    return ": ".join(filter(None, [who, _sentence(fault, ".".join(keys), parent, owner)]))


def _inside(value: Any, step: str | int) -> Any:
    if isinstance(value, Mapping):
        return value.get(step)
    return value[step] if isinstance(value, list | tuple) and isinstance(step, int) else None


def _sentence(fault: ErrorDetails, key: str, parent: Any, owner: Any) -> str:
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key}; {suggest(str(fault['loc'][-1]), parent.model_fields)}"
    phrase = _PHRASES.get(fault["type"])
    if fault["type"] == "tuple_type" and owner is None:
        phrase = 'must be a list of names, as in ["north"], not {input}'
    text = fault["msg"]
    if phrase:
        text = phrase.format(key=key, input=f"{fault['input']!r:.60}", **fault.get("ctx", {}))
    # A record's own checks name their keys themselves.
    whole_record = owner is not None and isinstance(fault["input"], Mapping)
    joint = ": " if whole_record and fault["type"] == "value_error" else " "
    return joint.join(filter(None, [key, text]))
