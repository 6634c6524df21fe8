"""Sort a network's attributes into those that carry over, those of no effect, and the rest."""

import re
from collections.abc import Iterator
from typing import Any

from poolmarket.cases.formats.entries import Entry, Reading
from poolmarket.cases.formats.findings import Findings

_COMMITMENT = (
    "committable start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time "
    "up_time_before down_time_before"
)
_RAMPS = "ramp_limit_up ramp_limit_down ramp_limit_start_up ramp_limit_shut_down p_init"
_CARRIED = {
    "Bus": "v_nom carrier",
    "Carrier": "co2_emissions",
    "Load": "bus p_set",
    "Generator": (
        f"bus carrier p_nom p_min_pu p_max_pu marginal_cost efficiency {_COMMITMENT} {_RAMPS}"
    ),
    "StorageUnit": (
        "bus carrier p_nom p_min_pu p_max_pu marginal_cost max_hours efficiency_store "
        "efficiency_dispatch standing_loss state_of_charge_initial cyclic_state_of_charge"
    ),
    "Line": "bus0 bus1 type x r length num_parallel s_nom s_max_pu",
    "Transformer": (
        "bus0 bus1 type x r num_parallel s_nom s_max_pu tap_ratio tap_position phase_shift"
    ),
    "Link": "bus0 bus1 p_nom p_min_pu p_max_pu",
}
# Labels, AC data, and what counts only where capacity is chosen or there are investment periods.
_NO_EFFECT = re.compile(
    r"carrier|type|unit|location|x|y|color|nice_name|weight|length|terrain_factor"
    r"|control|q_set|v_mag_pu_(set|min|max)|v_ang_min|g|b|model|tap_side"
    r"|[ps]_nom_(min|max|set)|(capital|overnight|fom)_cost|discount_rate|build_year|lifetime"
    r"|max_(relative_)?growth|(cyclic_state_of_charge|state_of_charge_initial)_per_period"
)
_NOT_OPTIMISED = ("LineType", "TransformerType", "SubNetwork", "Shape")
# Grid data comes with its survey's own columns, such as the number of cables.
_SURVEYED = ("Bus", "Carrier", "Line", "Transformer")


def list_left_out(network: Any, findings: Findings) -> None:
    """Whatever is stated and does not carry over is unsupported, unless known to be harmless."""
    for component in network.components.values():
        kind, static = component.name, _active(component.static)
        if len(static) < len(component.static):
            findings.harmless(f"inactive {component.list_name}")
        if static.empty or kind in _NOT_OPTIMISED:
            continue
        if kind == "ShuntImpedance":  # only PyPSA's power flow uses them
            findings.harmless(component.list_name)
            continue
        if kind not in _CARRIED:
            findings.unsupported(kind, *static.index)
            continue
        for attribute, curves in component.piecewise.items():
            if not curves.empty:
                names = curves.columns.get_level_values(0)
                findings.unsupported(f"{kind} piecewise {attribute}", *names)
        for attribute in dict.fromkeys([*static.columns, *component.dynamic]):
            _sort_attribute(component, static, attribute, findings)


def _sort_attribute(component: Any, static: Any, attribute: str, findings: Findings) -> None:
    kind, defaults = component.name, component.defaults
    is_defined = attribute in defaults.index
    is_output = is_defined and defaults.at[attribute, "status"].startswith("Output")
    if is_output or attribute.startswith("mu_"):  # a solved network's shadow prices
        return
    series = component.dynamic.get(attribute)
    has_series = series is not None and not series.empty
    if has_series:
        if strays := [name for name in series if name not in component.static.index]:
            findings.unsupported(f"a series of {attribute} for no {kind}", *map(str, strays))
        if not (is_defined and defaults.at[attribute, "varying"]):
            findings.unsupported(f"{kind} {attribute} as a series", *map(str, series))
            return
    if attribute == "active" or attribute in _CARRIED[kind].split():
        return
    default = defaults.at[attribute, "default"] if is_defined else ""
    names = []
    if attribute in static:
        names += list(static.index[_differs(static[attribute], default)])
    if has_series:
        names += list(series.columns[_differs(series, default).any()].intersection(static.index))
    if not names:
        return
    if is_defined and _NO_EFFECT.fullmatch(attribute):
        findings.harmless(attribute)
    elif is_defined or re.fullmatch(r"bus\d+", attribute):
        findings.unsupported(f"{kind} {attribute}", *names)
    elif kind in _SURVEYED or all(isinstance(v, str) for v in static.loc[names, attribute]):
        findings.harmless(attribute)
    else:
        findings.unsupported(f"the unknown {kind} attribute {attribute!r:.60}", *names)


def _differs(values: Any, default: Any) -> Any:
    return values.notna() & (values != default)


def _active(static: Any) -> Any:
    return static[static["active"].astype(bool)] if "active" in static else static


def entries(network: Any, kind: str, reading: Reading, static: Any = None) -> Iterator[Entry]:
    """The active components of a kind. A series goes before the static value, as in PyPSA."""
    component = network.components[kind]
    static = _active(component.static if static is None else static)
    wanted = [*_CARRIED[kind].split(), "x_pu_eff", "r_pu_eff"]
    series = {key: component.dynamic[key] for key in wanted if key in component.dynamic}
    static = static[static.columns.intersection(wanted)]
    rows = static.astype(object).where(static.notna(), None).to_dict("records")
    for name, row in zip(static.index, rows, strict=True):
        for key, table in series.items():
            if name in table:
                row[key] = table[name].tolist()
        yield Entry(reading, row, f"{kind} {name!r}", str(name))
