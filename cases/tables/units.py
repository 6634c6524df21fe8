"""The unit that a header states, and the factor to the unit that a key wants."""

import re
import unicodedata
from typing import NamedTuple

from poolmarket.cases.tables.table import BRACKETS


class Unit(NamedTuple):
    text: str
    measure: str
    factor: float = 1.0  # to MW, MWh, money per MWh, m/s, W/m2, hours or MW an hour

    @property
    def meaning(self) -> tuple[str, float]:
        """The same for every spelling of one unit."""
        return self.measure, self.factor


_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_TIMES = {"万": 1e4, "千": 1e3, "百万": 1e6, "thousand": 1e3, "million": 1e6}
_SPELT = {"kilo": "k", "mega": "M", "giga": "G", "к": "k", "м": "M", "г": "G"}  # noqa: RUF001
_CHINESE = {"千瓦时": "kWh", "兆瓦时": "MWh", "千瓦": "kW", "兆瓦": "MW", "吉瓦": "GW"}
_MULTIPLE = re.compile(
    r"\b(?:tsd|tausend|mio|millions|thousands|milliers|miles de)\b|(?<![\d.,])000s?\b"
    r"|\b10 ?(?:\^|\*\*) ?\d|(?<![a-z])[x×*] ?10+\b(?! ?[km]w)|亿",  # noqa: RUF001
    re.IGNORECASE,
)
_MONEY = (
    r"(?:(?-i:[A-Z]{0,2})[€$£¥₹円元]|kr|zł|rs|eur(?:os?)?"
    r"|usd|gbp|chf|aud|cad|nzd|jpy|cny|inr|[dns][eko]k|pln|brl|zar)"
)
_PER = r" ?(?:/|per) ?"
_HOUR = r"(?:h|hr|hour)"
_WATTS = r"(?P<times>(?:百万|万|千|thousand|million|10(?:00+)?) ?)?(?P<prefix>[kmgt]?)w"
_PER_OR_SPACE = r"(?:[ _]?(?:/|per)[ _]?|[ _])"
HEAT_RATE = rf"(?:(?:mm)?btu|[kmg]j){_PER_OR_SPACE}[km]wh"
_MASSES = (("t|tonnes?", 1), ("kg", 1e-3), ("lbs?", 0.45359237e-3))  # in tonnes
_CO2 = rf"(?: ?co2e?)?{_PER_OR_SPACE}"
_PATTERNS = [  # the first that fits is taken, so the longer ones come first
    (measure, factor, re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE))
    for measure, factor, pattern in (
        ("heat rate", 1e-3, rf"(?:btu|kj){_PER_OR_SPACE}kwh|mj{_PER_OR_SPACE}mwh"),
        ("heat rate", 1, rf"(?:mmbtu|gj){_PER_OR_SPACE}mwh|mj{_PER_OR_SPACE}kwh|mwh{_PER}mwh"),
        ("co2 of output", 1e-3, rf"g(?: ?co2e?)?{_PER}kwh"),
        ("co2 of output", 1, rf"kg{_CO2}kwh"),
        *(("co2 of output", t, rf"(?:{mass})(?: ?co2e?)?{_PER}mwh") for mass, t in _MASSES),
        *(("co2 of fuel", t, rf"(?:{mass}){_CO2}(?:mmbtu|gj)") for mass, t in _MASSES),
        ("other", 1, rf"{_MONEY}{_PER}[km]w(?:-|{_PER})(?:yr|year|a|month|day)"),
        ("price", 0.01, rf"(?:ct|cents?|c|p|¢){_PER}(?P<per>[kmg])wh"),
        ("price", 1, rf"{_MONEY}(?:{_PER}| )(?P<per>[kmg])wh?"),
        ("price", 1, r"(?:(?-i:[A-Z]{3}) ?/ ?|per )(?P<per>[kmg])wh"),
        ("irradiance", 1e3, rf"kw(?:{_PER}| )m\^?2"),
        ("irradiance", 1, rf"w(?:{_PER}| )m\^?2"),
        ("other", 1, rf"(?:[kmgt]?wh|[km]?j){_PER}(?:m\^?2|d|day|a|yr?|year|week|month)|[km]var?"),
        ("power", 1, rf"{_WATTS}h{_PER}{_HOUR}"),
        ("ramp", 1, rf"{_WATTS}{_PER}{_HOUR}"),
        ("ramp", 60, rf"{_WATTS}{_PER}min(?:ute)?"),
        ("energy", 1, rf"{_WATTS}[ ·.-]?h"),
        ("power", 1, rf"{_WATTS}(?:e|el|p|ac|med)?"),
        ("speed", 1, rf"m{_PER}s"),
        ("speed", 1 / 3.6, rf"km{_PER}h|kph|kmh"),
        ("speed", 0.44704, "mph"),
        ("speed", 1852 / 3600, "knots?"),
        ("share", 0.01, "%"),
    )
]
_ALONE = [  # too short to be told from a word of the name
    (measure, factor, re.compile(pattern, re.IGNORECASE))
    for measure, factor, pattern in (
        ("time", 1, r"h|hrs?|hours?"),
        ("time", 1 / 60, r"min|minutes?"),
        ("time", 24, r"days"),
        ("money", 1, rf"{_MONEY}(?:{_PER}(?:{_HOUR}|start|mw\^?2 ?h|mwh\^?2))?"),
        ("other", 1, rf"(?:k|m|mio\.? ?|1000 ?){_MONEY}(?:{_PER}\w+)?"),
        ("share", 1, r"p\.?u\.?"),
        ("angle", 1, r"°|deg|degrees"),
    )
]
_KEY_UNITS = {  # by how a key ends
    "mw_per_hour": Unit("MW/h", "ramp"),
    "heat_rate": Unit("fuel per MWh", "heat rate"),
    "rate": Unit("fuel per MWh", "heat rate"),
    "co2_t_per_mwh": Unit("t/MWh", "co2 of output"),
    "co2_t": Unit("tonnes per unit of fuel", "co2 of fuel"),
    "variable_cost": Unit("money per MWh", "price"),
    "premium": Unit("money per MWh", "price"),
    "strike": Unit("money per MWh", "price"),
    "per_mwh": Unit("money per MWh", "price"),
    "price": Unit("money per MWh", "price"),
    "price_forecast": Unit("money per MWh", "price"),
    "tariff": Unit("money per MWh", "price"),
    "cost.b": Unit("money per MWh", "price"),
    "mw": Unit("MW", "power"),
    "mwh": Unit("MWh", "energy"),
    "m_per_s": Unit("m/s", "speed"),
    "w_per_m2": Unit("W/m2", "irradiance"),
    "hours": Unit("hours", "time"),
    "degrees": Unit("degrees", "angle"),
    "cost": Unit("money", "money"),
    "cost.a": Unit("money", "money"),
    "cost.c": Unit("money", "money"),
    "efficiency": Unit("shares", "share"),
    "share": Unit("shares", "share"),
    "spread": Unit("shares", "share"),
    "probability": Unit("shares", "share"),
    "reactance": Unit("shares", "share"),
}


def key_unit(key: str) -> tuple[str, Unit | None]:
    """A key without the unit that ends it, and that unit."""
    for end, unit in _KEY_UNITS.items():
        if f"_{key}".endswith((f"_{end}", f".{end}")):
            return key.removesuffix(end).rstrip("_"), unit
    return key, None


def _abbreviated(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:2000])
    text = re.sub(r"(?<=\d)_", ", ", text).replace("_", " ")  # in G10_kW, 10 is no multiplier
    text = re.sub(r"(?<=[a-z]{2})(?=k[W]|[KMG][Ww]h?\b)", " ", text)  # LoadKW
    text = re.sub(r"(?<=[a-z]{4})(?=[kg]wh?\b|mwh\b)", " ", text, flags=re.IGNORECASE)  # LOADKW
    for name, short in _CHINESE.items():
        text = text.replace(name, short)
    return re.sub(
        rf"({'|'.join(_SPELT)})(?:watts?|вт)([ ·*-]?(?:hours?|ч))?",
        lambda found: _SPELT.get(found[1].lower(), "") + ("Wh" if found[2] else "W"),
        text,
        flags=re.IGNORECASE,
    )


def _unit(found: re.Match[str], measure: str, factor: float) -> Unit:
    parts = {name: part.lower().strip() for name, part in found.groupdict("").items()}
    if "prefix" in parts:
        times = parts["times"][:9]
        factor *= _PREFIXES.get(parts["prefix"], 1e-3) * (_TIMES.get(times) or float(times or 1))
    return Unit(found[0], measure, factor / _PREFIXES.get(parts.get("per", "m"), 1e-3))


def exact_unit(text: str) -> Unit | None:
    """The unit, if the whole text is one."""
    text = _abbreviated(text).strip("[]() ")
    for measure, factor, pattern in (*_PATTERNS, *_ALONE):
        if found := pattern.fullmatch(text):
            return _unit(found, measure, factor)
    return None


def is_unit(text: str) -> bool:
    return len(text) < 30 and exact_unit(text) is not None


def units_in(text: str) -> list[Unit]:
    """The different units in a header or title; those in brackets, if there are any."""
    text = _abbreviated(text)
    inside = [u for part in BRACKETS.findall(text) for u in _bracketed(part)]
    if [unit.text.upper() for unit in inside] == ["W"]:  # West, if another unit is named
        inside = _mentioned(text) or inside
    units = list({unit.meaning: unit for unit in inside or _mentioned(text)}.values())
    if len(units) == 1 and _MULTIPLE.search(text):
        units.append(Unit(f"a multiple of {units[0].text}", units[0].measure, 0))
    return units


def _bracketed(text: str) -> list[Unit]:
    unit = exact_unit(text)
    if unit and text[0].isdigit():  # (10 MW) is a multiplier, or a plant's size
        return [unit, _KEY_UNITS["mw"]]
    if unit and unit.measure != "time" and text != "TW":
        return [unit]
    return _mentioned(text)


def _mentioned(text: str) -> list[Unit]:
    """After a number, kW may be a plant's size and not the unit, so MW is then possible too."""
    units = []
    text = re.sub(r"\d+ ?(?:%|(?=MW\b))", " ", text)
    for measure, factor, pattern in _PATTERNS:
        for found in pattern.finditer(text):
            if found.groupdict().get("prefix", "k").lower() in ("k", "m", "g") or "TWh" in found[0]:
                after_number = re.search(r"\d ?$", text[max(found.start() - 2, 0) : found.start()])
                units.append(_unit(found, measure, factor))
                if found[0][0].isdigit() or (after_number and measure == "power"):
                    units.append(_KEY_UNITS["mw"])
        text = pattern.sub(" ", text)
    return units


def times(value: float, factor: float) -> float:
    """The product without binary noise, so that 80,100 kW is the 80.1 MW of a clean file."""
    return value if factor == 1 else float(f"{value * factor:.15g}")
