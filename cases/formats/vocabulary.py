"""Say a fault that the case's own checks find in the words of the file that it came from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

_PLACE = re.compile(r"""(\w+) ('.*?'|".*?"): (.*)""", re.DOTALL)
_QUOTED_OR_KEY = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|(?P<key>\w+(?:\[\d+\]|\.[a-z_]+)*)""")


@dataclass(frozen=True)
class Vocabulary:
    sections: Mapping[str, str]
    """Where the file keeps each of our kinds of part."""

    keys: Mapping[str, str]
    """What it calls each of our keys. KIND.KEY goes before KEY."""

    def translate(self, message: str) -> str:
        kind = place = ""
        if (found := _PLACE.fullmatch(message)) and found[1] in self.sections:
            kind, name, message = found.groups()
            place = f"{self.sections[kind]} {name}: "

        def theirs(word: re.Match[str]) -> str:
            key = re.sub(r"\[\d+\]", "", word["key"] or "")
            for ours in (f"{kind}.{key}", key, key.partition(".")[0]):
                if ours in self.keys:
                    return self.keys[ours]
            return word[0]

        return place + _QUOTED_OR_KEY.sub(theirs, message)


EGRET = Vocabulary(
    {"thermal": "generator", "renewable": "generator", "line": "branch", "link": "dc_branch"}
    | {"storage": "storage", "load": "load", "interface": "interface"},
    {
        "market.period_minutes": "time_period_length_minutes",
        "market.periods": "the length of time_keys",
        "reserve.shortage_price": "reserve_shortfall_cost",
        "load.mw": "p_load",
        "min_mw": "p_min",
        "max_mw": "p_max",
        "cost.a": "p_cost or p_fuel",
        "cost.b": "p_cost or p_fuel",
        "cost.c": "p_cost or p_fuel",
        "blocks": "the slope of p_cost or p_fuel",
        "no_load_cost": "p_cost or p_fuel at 0 MW",
        "start_cost": "startup_cost or startup_fuel",
        "off_hours": "time off",
        "initial_hours": "initial_status",
        "initial_mw": "initial_p_output",
        "start_max_mw": "startup_capacity",
        "stop_max_mw": "shutdown_capacity",
        "energy_min_mwh": "minimum_state_of_charge * energy_capacity",
        "energy_max_mwh": "energy_capacity",
        "initial_mwh": "initial_state_of_charge * energy_capacity",
        "final_mwh": "end_state_of_charge * energy_capacity",
        "pump_min_mw": "min_charge_rate",
        "pump_max_mw": "max_charge_rate",
        "generate_min_mw": "min_discharge_rate",
        "generate_max_mw": "max_discharge_rate",
        "pump_efficiency": "charge_efficiency",
        "generate_efficiency": "discharge_efficiency",
        "leakage_per_hour": "1 - retention_rate_60min",
        "final_min_mwh": "end_state_of_charge * energy_capacity",
        "pump_cost_per_mwh": "charge_cost",
        "generate_cost_per_mwh": "discharge_cost",
        "cost_per_mwh": "charge_cost and discharge_cost",
        "stop_cost": "shutdown_cost",
        "must_run": "fixed_commitment",
        "limit_mw": "rating_long_term",
        "emergency_mw": "rating_emergency",
        "overload_price": "violation_penalty",
        "interface.min_mw": "minimum_limit",
        "interface.max_mw": "maximum_limit",
    },
)
UCJL = Vocabulary(
    {"thermal": "Generators", "renewable": "Generators", "storage": "Storage units"}
    | {"line": "line", "load": "load", "interface": "Interfaces", "reserve": "Reserves"},
    {
        "market.period_minutes": "Time step (min)",
        "market.periods": "the number of time steps",
        "reserve.shortage_price": "Shortfall penalty ($/MW) for an hour",
        "interface.min_mw": "Net flow lower limit (MW)",
        "interface.max_mw": "Net flow upper limit (MW)",
        "overload_price": "Flow limit penalty ($/MW) for an hour",
        "load.price": "its price for an hour",
        "renewable.price": "its price for an hour",
        "renewable.min_mw": "Minimum power (MW)",
        "renewable.max_mw": "Maximum power (MW)",
        "min_mw": "the start of Production cost curve (MW)",
        "max_mw": "the end of Production cost curve (MW)",
        "blocks": "the slope of Production cost curve ($)",
        "no_load_cost": "Production cost curve ($) at 0 MW",
        "start_cost": "the steps of Startup costs ($)",
        "off_hours": "Startup delays (h)",
        "start_cost.off_hours": "Startup delays (h)",
        "min_up_hours": "Minimum uptime (h)",
        "initial_hours": "Initial status (h)",
        "initial_mw": "Initial power (MW)",
        "ramp_up_mw_per_hour": "Ramp up limit (MW) for an hour",
        "ramp_down_mw_per_hour": "Ramp down limit (MW) for an hour",
        "energy_min_mwh": "Minimum level (MWh)",
        "energy_max_mwh": "Maximum level (MWh)",
        "initial_mwh": "Initial level (MWh)",
        "final_mwh": "Last period minimum level (MWh)",
        "pump_min_mw": "Minimum charge rate (MW)",
        "pump_max_mw": "Maximum charge rate (MW)",
        "generate_min_mw": "Minimum discharge rate (MW)",
        "generate_max_mw": "Maximum discharge rate (MW)",
        "pump_efficiency": "Charge efficiency",
        "generate_efficiency": "Discharge efficiency",
        "leakage_per_hour": "Loss factor for an hour",
        "final_min_mwh": "Last period minimum level (MWh)",
        "pump_cost_per_mwh": "Charge cost ($/MW) for an hour",
        "generate_cost_per_mwh": "Discharge cost ($/MW) for an hour",
        "cost_per_mwh": "Charge cost ($/MW) and Discharge cost ($/MW) for an hour",
        "stop_cost": "Shutdown cost ($)",
        "from_bus": "Source bus",
        "to_bus": "Target bus",
        "reactance": "Reactance (p.u.) on 100 MVA",
        "angle_min_degrees": "Angle difference min (rad) in degrees",
        "angle_max_degrees": "Angle difference max (rad) in degrees",
    },
)
PGLIB_UC = Vocabulary(
    {"thermal": "thermal_generators", "renewable": "renewable_generators"},
    {
        "market.periods": "time_periods",
        "reserve.mw": "reserves",
        "min_mw": "power_output_minimum",
        "max_mw": "power_output_maximum",
        "forecast_mw": "power_output_maximum",
        "blocks": "the segments of piecewise_production",
        "no_load_cost": "piecewise_production at 0 MW",
        "start_cost": "startup",
        "off_hours": "lag",
        "start_max_mw": "ramp_startup_limit",
        "stop_max_mw": "ramp_shutdown_limit",
    },
)
MATPOWER = Vocabulary(
    {"thermal": "mpc.gen", "line": "mpc.branch", "link": "mpc.dcline", "load": "load"},
    {
        "load.mw": "its power (Pd + Gs, or Pmin)",
        "load.price": "the slope of its row of mpc.gencost",
        "min_mw": "Pmin",
        "max_mw": "Pmax",
        "cost.a": "c0 in mpc.gencost",
        "cost.b": "c1 in mpc.gencost",
        "cost.c": "c2 in mpc.gencost",
        "blocks.price": "the slope of its row of mpc.gencost",
        "blocks": "each point of its row of mpc.gencost",
        "no_load_cost": "its row of mpc.gencost at 0 MW",
        "from_bus": "fbus",
        "to_bus": "tbus",
        "reactance": "x",
        "line.limit_mw": "rateA",
        "emergency_mw": "rateC",
        "link.limit_mw": "Pmax",
        "phase_shift_degrees": "angle",
    },
)
RTS_GMLC = Vocabulary(
    dict.fromkeys(("thermal", "wind", "solar", "hydro", "storage"), "gen.csv")
    | {"line": "branch.csv", "link": "dc_branch.csv", "load": "bus.csv"}
    | {"fuel": "gen.csv, Fuel", "reserve": "reserves.csv"},
    {
        "reserve.mw": "the reserve's Requirement (MW)",
        "load.mw": "MW Load",
        "min_mw": "PMin MW",
        "max_mw": "PMax MW",
        "forecast_mw": "its DAY_AHEAD series",
        "actual_mw": "its REAL_TIME series",
        "blocks": "the Output_pct segments",
        "blocks.up_to_mw": "Output_pct * PMax MW",
        "blocks.price": "HR_incr * Fuel Price $/MMBTU + VOM",
        "up_to_mw": "MW",
        "no_load_cost": "the cost at 0 MW from HR_avg_0",
        "start_cost": "Start Heat * Fuel Price $/MMBTU + Non Fuel Start Cost $",
        "start_cost.off_hours": "Start Time or Min Down Time Hr",
        "stop_cost": "Non Fuel Shutdown Cost $",
        "fuel.price": "Fuel Price $/MMBTU",
        "co2_t": "Emissions CO2 Lbs/MMBTU, in tonnes",
        "heat_rate": "HR_incr / 1000",
        "heat_rate.up_to_mw": "Output_pct * PMax MW",
        "no_load_fuel": "the fuel at 0 MW from HR_avg_0",
        "start_fuel": "Start Heat",
        "start_fuel.off_hours": "Start Time or Min Down Time Hr",
        "variable_cost": "VOM",
        "min_up_hours": "Min Up Time Hr",
        "min_down_hours": "Min Down Time Hr",
        "ramp_up_mw_per_hour": "60 * Ramp Rate MW/Min",
        "reserve_max_mw": "Ramp Rate MW/Min over the reserve's Timeframe (sec)",
        "generate_max_mw": "PMax MW",
        "pump_max_mw": "Pump Load MW",
        "energy_max_mwh": "1000 * Max Volume GWh of storage.csv",
        "initial_mwh": "1000 * Initial Volume GWh of storage.csv",
        "pump_efficiency": "Storage Roundtrip Efficiency / 100",
        "from_bus": "From Bus",
        "to_bus": "To Bus",
        "reactance": "X",
        "line.limit_mw": "Cont Rating",
        "emergency_mw": "STE Rating",
        "start_minutes": "60 * Start Time Cold Hr",
        "reserve.minutes": "Timeframe (sec) / 60",
        "link.limit_mw": "MW Load",
    },
)
PYPSA = Vocabulary(
    dict.fromkeys(("thermal", "wind", "solar", "hydro", "renewable"), "Generator")
    | {"storage": "StorageUnit", "load": "Load", "line": "Line or Transformer", "link": "Link"},
    {
        "market.period_minutes": "60 * snapshot_weightings",
        "market.periods": "the number of snapshots",
        "load.mw": "p_set",
        "min_mw": "p_min_pu * p_nom",
        "max_mw": "p_max_pu * p_nom",
        "blocks": "marginal_cost",
        "no_load_cost": "stand_by_cost",
        "co2_t_per_mwh": "its carrier's co2_emissions / efficiency",
        "initial_hours": "up_time_before",
        "initial_mw": "p_init",
        "start_max_mw": "ramp_limit_start_up * p_nom",
        "stop_max_mw": "ramp_limit_shut_down * p_nom",
        "generate_max_mw": "p_max_pu * p_nom",
        "pump_max_mw": "-p_min_pu * p_nom",
        "energy_max_mwh": "max_hours * p_nom",
        "initial_mwh": "state_of_charge_initial",
        "pump_efficiency": "efficiency_store",
        "generate_efficiency": "efficiency_dispatch",
        "from_bus": "bus0",
        "to_bus": "bus1",
        "reactance": "x per unit on 100 MVA",
    },
)
