"""A day-ahead electricity pool market: offers, clearing, prices and profits."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# In a clone without symbolic links, agents, cases and market are text files here. The folders
# that they stand for are one level up.
if Path(__file__).with_name("cases").is_file():
    __path__.append(str(Path(__file__).parent.parent))

if TYPE_CHECKING:
    from poolmarket.agents.assets.fuels import Carbon, Fuel
    from poolmarket.agents.assets.hydro import Hydro
    from poolmarket.agents.assets.interconnector import Interconnector
    from poolmarket.agents.assets.load import Load
    from poolmarket.agents.assets.renewable import Renewable
    from poolmarket.agents.assets.storage import Storage
    from poolmarket.agents.assets.thermal import Thermal
    from poolmarket.agents.contracts import Contract
    from poolmarket.agents.scenarios.for_scripts import make_scenarios, reduce_scenarios
    from poolmarket.agents.strategies.protocol import Context, Strategy
    from poolmarket.cases.case import Case
    from poolmarket.cases.outages import Outage
    from poolmarket.cases.reading import bundled_cases, load
    from poolmarket.market.base.errors import (
        CaseError,
        InfeasibleError,
        PoolmarketError,
        TimeLimitError,
    )
    from poolmarket.market.book.offers import LoadBid, RenewableOffer, StorageOffer, ThermalOffer
    from poolmarket.market.book.real_time import RealTime
    from poolmarket.market.book.reserve_products import DemandStep, ReserveProduct, Zone
    from poolmarket.market.book.settings import Imbalance, Market, Redispatch, Reserve
    from poolmarket.market.network.borders import Border
    from poolmarket.market.network.lines import Line, Link
    from poolmarket.market.network.security import Interface, Security
    from poolmarket.market.pricing.own_rule import ClearedDay
    from poolmarket.output.paper.frames import to_latex, to_markdown
    from poolmarket.studies.compare.result import Comparison
    from poolmarket.studies.compare.run import compare
    from poolmarket.studies.day.result import Result
    from poolmarket.studies.day.run import run, settle
    from poolmarket.studies.loading import load_result
    from poolmarket.studies.simulate.result import Simulation
    from poolmarket.studies.simulate.run import simulate
    from poolmarket.studies.sizing.result import Sizing
    from poolmarket.studies.sizing.run import size
    from poolmarket.studies.strategic.best_response import best_response
    from poolmarket.studies.strategic.learning import learn
    from poolmarket.studies.strategic.market_power import market_power
    from poolmarket.studies.strategic.result.market_power import MarketPower
    from poolmarket.studies.strategic.result.markups import BestResponse, Learning
    from poolmarket.studies.sweep.result import Sweep
    from poolmarket.studies.sweep.run import sweep

__all__ = [
    "BestResponse",
    "Border",
    "Carbon",
    "Case",
    "CaseError",
    "ClearedDay",
    "Comparison",
    "Context",
    "Contract",
    "DemandStep",
    "Fuel",
    "Hydro",
    "Imbalance",
    "InfeasibleError",
    "Interconnector",
    "Interface",
    "Learning",
    "Line",
    "Link",
    "Load",
    "LoadBid",
    "Market",
    "MarketPower",
    "Outage",
    "PoolmarketError",
    "RealTime",
    "Redispatch",
    "Renewable",
    "RenewableOffer",
    "Reserve",
    "ReserveProduct",
    "Result",
    "Security",
    "Simulation",
    "Sizing",
    "Storage",
    "StorageOffer",
    "Strategy",
    "Sweep",
    "Thermal",
    "ThermalOffer",
    "TimeLimitError",
    "Zone",
    "best_response",
    "bundled_cases",
    "compare",
    "learn",
    "load",
    "load_result",
    "make_scenarios",
    "market_power",
    "reduce_scenarios",
    "run",
    "settle",
    "simulate",
    "size",
    "sweep",
    "to_latex",
    "to_markdown",
]

# Names are imported on first use, so that the command line starts at once.
_HOMES = {
    "agents.contracts": ("Contract",),
    "agents.assets.fuels": ("Carbon", "Fuel"),
    "agents.assets.hydro": ("Hydro",),
    "agents.assets.interconnector": ("Interconnector",),
    "agents.assets.load": ("Load",),
    "agents.assets.renewable": ("Renewable",),
    "agents.scenarios.for_scripts": ("make_scenarios", "reduce_scenarios"),
    "agents.assets.storage": ("Storage",),
    "agents.strategies.protocol": ("Context", "Strategy"),
    "agents.assets.thermal": ("Thermal",),
    "cases.case": ("Case",),
    "cases.outages": ("Outage",),
    "cases.reading": ("bundled_cases", "load"),
    "studies.day.run": ("run", "settle"),
    "market.base.errors": ("CaseError", "InfeasibleError", "PoolmarketError", "TimeLimitError"),
    "market.network.borders": ("Border",),
    "market.network.lines": ("Line", "Link"),
    "market.network.security": ("Interface", "Security"),
    "market.book.offers": ("LoadBid", "RenewableOffer", "StorageOffer", "ThermalOffer"),
    "market.pricing.own_rule": ("ClearedDay",),
    "market.book.reserve_products": ("DemandStep", "ReserveProduct", "Zone"),
    "market.book.real_time": ("RealTime",),
    "market.book.settings": ("Imbalance", "Market", "Redispatch", "Reserve"),
    "output.paper.frames": ("to_latex", "to_markdown"),
    "studies.compare.result": ("Comparison",),
    "studies.loading": ("load_result",),
    "studies.strategic.result.market_power": ("MarketPower",),
    "studies.strategic.result.markups": ("BestResponse", "Learning"),
    "studies.day.result": ("Result",),
    "studies.simulate.result": ("Simulation",),
    "studies.sizing.result": ("Sizing",),
    "studies.sweep.result": ("Sweep",),
    "studies.compare.run": ("compare",),
    "studies.simulate.run": ("simulate",),
    "studies.sizing.run": ("size",),
    "studies.strategic.best_response": ("best_response",),
    "studies.strategic.learning": ("learn",),
    "studies.strategic.market_power": ("market_power",),
    "studies.sweep.run": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"poolmarket.{module}"), name)
    raise AttributeError(f"module 'poolmarket' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
