"""Multiply a number, a series or a cost."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from poolmarket.cases.plain import to_plain
from poolmarket.market.base.by_product import BY_PRODUCT
from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.market.base.input_messages import record_type, suggest_key

# A series in a file is read only once the period is settled. Until then, its reference keeps the
# changes to its numbers under this key, each as the rest of a key and a value.
AFTER_READING = "changes after reading"
_NUMBERS_INSIDE = {"blocks": "blocks.*.price", "scenarios": "scenarios.*.mw"}
_OUTPUT_KEYS = ("forecast_mw", "scenarios", "speed_m_per_s", "irradiance_w_per_m2")


class NotStatedError(CaseError):
    """The participant lacks what the key names."""


def require_factor(factor: Any) -> None:
    if not _is_number(factor) or not math.isfinite(factor):
        raise CaseError(f"the factor must be a number, as in 1.05 for 5% more, not {factor!r:.40}")


def after_reading(reference: dict[str, Any], rest: str, value: Any) -> dict[str, Any]:
    return reference | {AFTER_READING: (*reference.get(AFTER_READING, ()), (rest, value))}


def scaled(key: str, value: Any, factor: float) -> Any:
    """`value`, which is found under `key`, times the factor."""
    value = to_plain(value)
    if _is_number(value):
        return float(f"{value * factor:.15g}")  # so that 100 * 1.1 is 110
    if hasattr(value, "tolist"):
        return value * factor  # a pandas Series keeps its times
    if isinstance(value, dict) and "file" in value:
        return after_reading(value, "*", factor)
    if isinstance(value, dict) and key in ("cost", *BY_PRODUCT):
        return {term: scaled(term, amount, factor) for term, amount in value.items()}
    if isinstance(value, list | range) and all(map(_is_number, value)):
        return [scaled(key, each, factor) for each in value]
    if isinstance(value, list) and key == "start_cost" and all(map(_has_cost, value)):
        return [step | {"cost": scaled("", step["cost"], factor)} for step in value]
    raise CaseError(_no_number(key, value))


def unstated_value(holder: Mapping[str, Any], key: str, schema: Any) -> Any:
    """The default that holds for a key that is not stated, if it is something to scale."""
    if schema is None:
        raise NotStatedError(f"{key} is not stated; set it with =")
    if key not in schema.model_fields:
        raise CaseError(f"unknown key {key}; {suggest_key(key, schema)}")
    if instead := stated_instead(holder, key, schema):
        whole = _NUMBERS_INSIDE.get(instead, instead)
        raise NotStatedError(f"{instead} is stated in place of {key}; scale {whole}")
    field = schema.model_fields[key]
    default = None if field.is_required() else to_plain(field.default)
    if default is None or default == math.inf:
        numbers = [other for other, value in holder.items() if _is_number(value)]
        other = ""
        if numbers and not record_type(schema, key):
            other = f", or scale a key that is stated: {some_of(numbers, 8)}"
        raise NotStatedError(f"{key} is not stated, and has no default; set it with ={other}")
    return {} if record_type(schema, key) and isinstance(default, dict) else default


def output_left(holder: Mapping[str, Any], key: str) -> str | None:
    """The key that gives a plant's output, if only its size is being scaled."""
    return next((other for other in _OUTPUT_KEYS if key == "max_mw" and other in holder), None)


def stated_instead(holder: Mapping[str, Any], key: str, schema: Any) -> str | None:
    """The stated key that says the same thing in another way."""
    for first, second in getattr(schema, "alternatives", ()):
        for own, other in ((first, second), (second, first)):
            if key in own and other[0] in holder:
                return str(other[0])
    return None


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _has_cost(step: Any) -> bool:
    return isinstance(step, dict) and "cost" in step


def _no_number(key: str, value: Any) -> str:
    inner, place = value, key
    if isinstance(value, list) and value:
        inner, place = value[0], f"{key}.*"
    if isinstance(inner, dict):
        inside = [k for k, part in inner.items() if _is_number(part) or isinstance(part, list)]
        example = f", such as {place}.{inside[-1]}" if inside and key else ""
        return f"it is a table, not a number or a series; name a key inside it{example}"
    return f"it is {value!r:.40}, not a number or a series; set it with ="
