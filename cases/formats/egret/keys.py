"""Egret's default penalties, and the keys that are not read: harmless, or harmless only at 0."""

from collections.abc import Iterator

from poolmarket.cases.formats.entries import Entry

_SHARES_OF_MISMATCH_COST = {
    "transmission_flow_violation_cost": 0.5,
    "contingency_flow_violation_cost": 0.5,
    "interface_flow_violation_cost": 0.3,
    "spinning_reserve_penalty_price": 0.2,
    "flexible_ramp_penalty_price": 0.11,
    "reserve_shortfall_cost": 0.1,
}
_PRODUCTS = (
    "spinning_reserve",
    "non_spinning_reserve",
    "supplemental_reserve",
    "regulation_up",
    "regulation_down",
    "flexible_ramp_up",
    "flexible_ramp_down",
)
OTHER_RESERVES = tuple(f"{product}_requirement" for product in _PRODUCTS)
OTHER_ELEMENTS = ("security_constraint", "fuel_supply")

_LABELS = """
    id name area zone owner fuel unit_type status matpower_bustype base_kv mbase failure_rate
    baseMVA reference_bus reference_bus_angle model_name lazy
"""
_AC_FLOW = """
    vm va vg v_min v_max q_min q_max q_load q_cost ramp_q initial_q_output q_load_mismatch_cost
    resistance charging_susceptance angle_diff_min angle_diff_max shunt_type bs
"""
# These matter only beside a requirement or an element that is absent, or itself refused.
_DEPENDENT = """
    agc_capable p_min_agc p_max_agc ramp_agc agc_fixed_cost agc_marginal_cost fast_start
    quickstart_capable supplemental_start spinning_capacity spinning_cost non_spinning_capacity
    non_spinning_cost supplemental_cost supplemental_spinning_capacity
    supplemental_non_spinning_capacity reserve_ramping_constraints regulation_penalty_price
    spinning_reserve_penalty_price non_spinning_reserve_penalty_price
    supplemental_reserve_penalty_price flexible_ramp_penalty_price rating_short_term
    rating_emergency fuel_supply
    aux_fuel aux_fuel_blending aux_fuel_cost aux_fuel_online_switching aux_fuel_supply
    aux_fuel_supply_initial future_status
"""
_OVERRIDDEN = "p_cost fuel_cost startup_fuel reserve_shortfall_cost"
_SOLUTION = """
    pg qg pl ql pf pt qf qt lmp commitment commitment_cost production_cost headroom total_cost
    fuel_consumed aux_fuel_consumed aux_fuel_status regulation_provider p_balance_violation
    pf_violation p_load_shed payment_revenue p_charge p_discharge state_of_charge operational_cost
    monitored_branches
"""
_RESERVE_SOLUTION = (
    f"{product}_{quantity}"
    for product in ("reserve", *_PRODUCTS)
    for quantity in ("price", "shortfall", "supplied")
)
HARMLESS = {*f"{_LABELS} {_AC_FLOW} {_DEPENDENT} {_OVERRIDDEN} {_SOLUTION}".split()}
HARMLESS.update(_RESERVE_SOLUTION)
UNLESS_ZERO = {
    *OTHER_RESERVES,
    "reserve_requirement",
    "startup_curve",
    "shutdown_curve",
    "must_run",
    "aux_fuel_capable",
    "fixed_regulation",
    "gs",
    "loss0",
    "loss_factor",
}


def penalty(system: Entry, key: str) -> float:
    default = system.number("load_mismatch_cost", 1e6) * _SHARES_OF_MISMATCH_COST[key]
    return system.number(key, round(default, 9))


def in_service(elements: Entry, kind: str) -> Iterator[Entry]:
    """The elements in service. Keys that the caller leaves unread in one go to the findings."""
    for element in elements.entries(kind):
        service = element.flags("in_service", True)
        if not any(service):
            element.reading.findings.harmless("elements that are not in service")
            continue
        if not all(service):
            element.unsupported("changes of in_service over time")
        yield element
        element.finish(HARMLESS, UNLESS_ZERO)
