"""Groups of keys, from which the heuristics and sizing each list what they honour.

A key added to a group is accepted by every method that lists the group. If only one of them
honours it, add it to that method's own `Support`.
"""

from poolmarket.agents.assets.fuels import Carbon, Fuel
from poolmarket.agents.assets.heat_rates import FuelStep, HeatBlock
from poolmarket.agents.assets.interconnector import Interconnector
from poolmarket.agents.assets.load import Load
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.assets.storage import Storage
from poolmarket.agents.assets.thermal import Cooling, Quadratic, Thermal
from poolmarket.cases.case import Case
from poolmarket.cases.support import Keys
from poolmarket.market.book.offers import RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.book.reservoirs import HydroTerms, StorageTerms
from poolmarket.market.book.settings import Imbalance, Market, Reserve
from poolmarket.market.book.terms import LoadTerms, RenewableTerms
from poolmarket.market.book.thermal_terms import Block, StartStep, ThermalTerms
from poolmarket.market.network.lines import Branch, Line

_IDENTITY = ("name", "owner", "bus")

_TABLES = (
    Keys(
        Case,
        single=("format", "name", "market", "reserve", "imbalance"),
        lists=(
            "load",
            "thermal",
            "wind",
            "solar",
            "hydro",
            "renewable",
            "storage",
            "interconnector",
            "islands",
            "timestamps",
        ),
        unchecked=("sizing",),
    ),
    Keys(
        Market,
        single=(
            "period_minutes",
            "periods",
            "objective",
            "pricing",
            "make_whole",
            "shortage",
            "price_cap",
            "price_floor",
            "gap",
        ),
    ),
    Keys(Reserve, single=("share_of_demand", "shortage_price", "pricing"), lists=("mw",)),
    Keys(Imbalance, single=("surplus_factor", "shortfall_factor")),
)

# A label, which no method reads. The kinds are named so that a new one is still refused.
_LABELS = tuple(
    Keys(kind, single=("technology",)) for kind in (Thermal, Renewable, Interconnector, Storage)
)

_THERMAL = (
    Keys(
        ThermalTerms,
        single=(
            *_IDENTITY,
            "min_mw",
            "no_load_cost",
            "min_up_hours",
            "min_down_hours",
            "initial_hours",
            "initial_mw",
            "initial_reserve_mw",
            "must_run",
            "reserve_price",
            "reserve_max_mw",
            # These bear only on the stages after the day-ahead market.
            "balancing_up_mw",
            "balancing_down_mw",
            "balancing_up_cost",
            "balancing_down_cost",
        ),
        lists=("max_mw", "start_cost"),
    ),
    Keys(
        Thermal,
        single=("cost", "segments", "reserve_price_share", "start_cooling"),
        lists=("blocks",),
        unchecked=("strategy",),
    ),
    Keys(ThermalOffer, single=("blocks_from_mw",), lists=("blocks",)),
    Keys(Block, single=("up_to_mw", "price")),
    Keys(StartStep, single=("off_hours", "cost")),
    Keys(Quadratic, single=("a", "b", "c")),
    Keys(Cooling, single=("cost", "hours")),
)

# These reach a method in the offers, as money.
_FUELS = (
    Keys(Case, single=("carbon",), lists=("fuel",)),
    Keys(Carbon, single=("price",)),
    Keys(Fuel, single=("name", "price", "co2_t")),
    Keys(Thermal, single=("co2_t_per_mwh",)),
    Keys(Interconnector, single=("co2_t_per_mwh",)),
    Keys(
        Thermal,
        single=("fuel", "no_load_fuel", "variable_cost"),
        lists=("heat_rate", "start_fuel"),
    ),
    Keys(HeatBlock, single=("up_to_mw", "rate")),
    Keys(FuelStep, single=("off_hours", "fuel")),
    Keys(Renewable, single=("variable_cost",)),
)

_RENEWABLES_AND_IMPORTS = (
    Keys(RenewableTerms, single=_IDENTITY, lists=("min_mw", "price")),
    Keys(
        Renewable,
        single=("turbines", "area_m2", "efficiency", "actual_minutes"),
        lists=("max_mw", "forecast_mw", "speed_m_per_s", "irradiance_w_per_m2", "actual_mw"),
        unchecked=("strategy", "curve", "scenarios", "errors"),
    ),
    Keys(HydroTerms, single=("reserve_max_mw", "reserve_price")),
    Keys(
        Interconnector,
        single=(*_IDENTITY, "reserve_max_mw", "reserve_price"),
        lists=("min_mw", "max_mw", "tariff"),
        unchecked=("strategy",),
    ),
    Keys(RenewableOffer, lists=("mw", "price")),
)

_STORAGE = (
    Keys(
        StorageTerms,
        single=(
            *_IDENTITY,
            "units",
            "generate_max_mw",
            "pump_max_mw",
            "energy_min_mwh",
            "energy_max_mwh",
            "initial_mwh",
            "final_mwh",
            "pump_efficiency",
            "generate_efficiency",
            "cost_per_mwh",
            "initial_mode",
            "initial_idle_hours",
            "leakage_per_hour",
            "lower_min_mwh",
            "lower_max_mwh",
            "lower_initial_mwh",
            "head_m",
            "reserve_max_mw",
            "reserve_price",
            "reserve_hours",
        ),
    ),
    # These reach a method in the offer, as MW and MWh.
    Keys(
        Storage,
        single=(
            "power_mw",
            "round_trip_efficiency",
            "capacity_mwh",
            "min_share",
            "max_share",
            "initial_share",
            "final_share",
            "volume_m3",
            "lower_min_m3",
            "lower_max_m3",
            "lower_initial_m3",
            "generate_min_m3_per_s",
            "generate_max_m3_per_s",
            "pump_min_m3_per_s",
            "pump_max_m3_per_s",
        ),
        unchecked=("strategy",),
    ),
)

_LOADS = (
    Keys(LoadTerms, single=(*_IDENTITY, "price"), lists=("mw",)),
    Keys(Load, unchecked=("strategy", "actual_mw", "actual_minutes")),
)

# A strategy and the weather are unchecked, since a method sees only the offers that they make.
BASIC = _TABLES + _LABELS + _THERMAL + _FUELS + _RENEWABLES_AND_IMPORTS + _STORAGE + _LOADS

RAMPS = (
    Keys(
        ThermalTerms,
        single=("ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "start_max_mw", "stop_max_mw"),
    ),
)

HYDRO_WATER = (
    Keys(
        HydroTerms,
        single=(
            "energy_budget_mwh",
            "energy_min_mwh",
            "energy_max_mwh",
            "initial_mwh",
            "final_mwh",
            "reserve_hours",
        ),
        lists=("inflow_mw",),
    ),
)

STORAGE_MODES = (
    Keys(StorageTerms, single=("generate_min_mw", "pump_min_mw", "changeover_hours")),
    Keys(StorageOffer, lists=("fixed_mw",)),
)

# Outages reach a method in the offers, as capacity.
OUTAGES = (Keys(Case, unchecked=("outage",)),)

# Real time is played after a method has found the day-ahead schedule.
REAL_TIME = (Keys(Case, unchecked=("real_time",)),)

# Contracts reach a method in the offers, as prices, and are settled after it.
CONTRACTS = (Keys(Case, unchecked=("contract",)),)

NETWORK = (
    Keys(Case, lists=("line", "link")),
    Keys(Branch, single=("name", "from_bus", "to_bus", "limit_mw")),
    Keys(
        Line, single=("reactance", "phase_shift_degrees", "angle_min_degrees", "angle_max_degrees")
    ),
)
