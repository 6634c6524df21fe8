"""Turn a validation failure into one sentence: the participant, the key and the fix."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, get_args, get_origin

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

# What other tools and plain speech call our keys. The first that a record has is meant.
_OTHER_WORDS = {
    ("cost.b", "cost_per_mwh", "tariff", "price"): (
        "marginal_cost variable_cost running_cost energy_cost fuel_cost cost_per_mwh cost price "
        "srmc mc vom offer_price bid_price offer bid b"
    ),
    ("capacity_mwh",): "capacity",
    ("max_mw", "generate_max_mw", "limit_mw", "mw"): (
        "capacity capacity_mw p_nom s_nom pmax p_max max max_mw mw power power_mw rating size "
        "max_power max_output"
    ),
    ("min_mw", "generate_min_mw"): "pmin p_min min min_mw min_power min_output min_stable",
    ("mw",): "demand demand_mw load load_mw p_set pd",
    ("energy_max_mwh",): "e_nom energy energy_mwh mwh max_mwh",
    ("initial_mwh",): "soc initial_soc state_of_charge_initial",
    ("pump_max_mw",): "charge_mw charge_max_mw",
    ("generate_max_mw",): "discharge_mw discharge_max_mw",
    ("pump_efficiency",): "efficiency_store charge_efficiency",
    ("generate_efficiency",): "efficiency_dispatch discharge_efficiency",
    ("start_cost",): "startup_cost startup",
    ("min_up_hours",): "min_up_time min_up",
    ("min_down_hours",): "min_down_time min_down",
    ("ramp_up_mw_per_hour",): "ramp ramp_rate ramp_up ramp_limit_up",
    ("ramp_down_mw_per_hour",): "ramp_down ramp_limit_down",
    ("technology",): "carrier type tech",
    ("owner",): "company firm",
    ("bus",): "node",
    ("from_bus",): "bus0 from",
    ("to_bus",): "bus1 to",
    ("reactance",): "x",
    ("thermal",): "generator generators gen unit units plant plants",
    ("storage",): "battery batteries storage_unit storage_units",
    ("load",): "demand",
    ("price_cap",): "voll value_of_lost_load",
}


def meant_key(word: str, owner: Any) -> str | None:
    """The key of a record that a word is, or is another name for."""
    if word in owner.model_fields:
        return word
    squashed = re.sub(r"\(.*\)|\[.*\]|[\s_-]", "", word.casefold())
    for keys, words in _OTHER_WORDS.items():
        if squashed in words.replace("_", "").split():
            for key in keys:
                outer, dot, _ = key.partition(".")
                if record_type(owner, outer) if dot else key in owner.model_fields:
                    return key
    return None


def suggest_key(word: str, owner: Any) -> str:
    """The end of a message about an unknown key of a record."""
    meant = meant_key(word, owner)
    return f"did you mean {meant}?" if meant else suggest(word, owner.model_fields)


def record_type(owner: Any, key: str, value: Any = None) -> Any:
    """The record class found under a key, alone or in a list; None for a plain value.

    Where a key takes one table or a list of others, as `reserve` does, its `value` decides.
    """
    field = getattr(owner, "model_fields", {}).get(key)
    pending = [(field.annotation, False)] if field else []
    found = None
    while pending:
        candidate, listed = pending.pop()
        if parts := get_args(candidate):
            pending.extend((part, listed or get_origin(candidate) is tuple) for part in parts)
        elif isinstance(candidate, type) and issubclass(candidate, BaseModel):
            if listed == isinstance(value, list | tuple):
                return candidate
            found = found or candidate
    return found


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
            parent, owner = owner, record_type(owner, step, value)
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
        return f"unknown key {key}; {suggest_key(str(fault['loc'][-1]), parent)}"
    phrase = _PHRASES.get(fault["type"])
    if fault["type"] == "model_type" and key == "cost" and isinstance(fault["input"], Real):
        phrase = "must be a table, not {input}; a cost per MWh is cost.b, as in cost.b = {input}"
    if fault["type"] == "tuple_type" and owner is None:
        phrase = 'must be a list of names, as in ["north"], not {input}'
    text = fault["msg"]
    if phrase:
        text = phrase.format(key=key, input=f"{fault['input']!r:.60}", **fault.get("ctx", {}))
    # A record's own checks name their keys themselves.
    whole_record = owner is not None and isinstance(fault["input"], Mapping)
    joint = ": " if whole_record and fault["type"] == "value_error" else " "
    return joint.join(filter(None, [key, text]))
