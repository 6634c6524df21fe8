"""A day-ahead electricity pool market: offers, clearing, prices and profits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from poolmarket.agents.hydro import Hydro
    from poolmarket.agents.interconnector import Interconnector
    from poolmarket.agents.load import Load
    from poolmarket.agents.renewable import Renewable
    from poolmarket.agents.scenarios.for_scripts import make_scenarios, reduce_scenarios
    from poolmarket.agents.storage import Storage
    from poolmarket.agents.strategies.protocol import Context, Strategy
    from poolmarket.agents.thermal import Thermal
    from poolmarket.cases.case import Case
    from poolmarket.cases.reading import bundled_cases, load
    from poolmarket.day import run, settle
    from poolmarket.market.errors import CaseError, InfeasibleError, PoolmarketError, TimeLimitError
    from poolmarket.market.lines import Line, Link
    from poolmarket.market.offers import LoadBid, RenewableOffer, StorageOffer, ThermalOffer
    from poolmarket.market.pricing.own_rule import ClearedDay
    from poolmarket.market.settings import Imbalance, Market, Reserve
    from poolmarket.results.comparison import Comparison
    from poolmarket.results.loading import load_result
    from poolmarket.results.market_power import MarketPower
    from poolmarket.results.markup_game import BestResponse, Learning
    from poolmarket.results.result import Result
    from poolmarket.results.simulation import Simulation
    from poolmarket.results.sizing import Sizing
    from poolmarket.results.sweep import Sweep
    from poolmarket.studies.compare import compare
    from poolmarket.studies.simulate import simulate
    from poolmarket.studies.sizing import size
    from poolmarket.studies.strategic.best_response import best_response
    from poolmarket.studies.strategic.learning import learn
    from poolmarket.studies.strategic.market_power import market_power
    from poolmarket.studies.sweep import sweep

__all__ = [
    "BestResponse",
    "Case",
    "CaseError",
    "ClearedDay",
    "Comparison",
    "Context",
    "Hydro",
    "Imbalance",
    "InfeasibleError",
    "Interconnector",
    "Learning",
    "Line",
    "Link",
    "Load",
    "LoadBid",
    "Market",
    "MarketPower",
    "PoolmarketError",
    "Renewable",
    "RenewableOffer",
    "Reserve",
    "Result",
    "Simulation",
    "Sizing",
    "Storage",
    "StorageOffer",
    "Strategy",
    "Sweep",
    "Thermal",
    "ThermalOffer",
    "TimeLimitError",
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
]

# Names are imported on first use, so that the command line starts at once.
_HOMES = {
    "agents.hydro": ("Hydro",),
    "agents.interconnector": ("Interconnector",),
    "agents.load": ("Load",),
    "agents.renewable": ("Renewable",),
    "agents.scenarios.for_scripts": ("make_scenarios", "reduce_scenarios"),
    "agents.storage": ("Storage",),
    "agents.strategies.protocol": ("Context", "Strategy"),
    "agents.thermal": ("Thermal",),
    "cases.case": ("Case",),
    "cases.reading": ("bundled_cases", "load"),
    "day": ("run", "settle"),
    "market.errors": ("CaseError", "InfeasibleError", "PoolmarketError", "TimeLimitError"),
    "market.lines": ("Line", "Link"),
    "market.offers": ("LoadBid", "RenewableOffer", "StorageOffer", "ThermalOffer"),
    "market.pricing.own_rule": ("ClearedDay",),
    "market.settings": ("Imbalance", "Market", "Reserve"),
    "results.comparison": ("Comparison",),
    "results.loading": ("load_result",),
    "results.market_power": ("MarketPower",),
    "results.markup_game": ("BestResponse", "Learning"),
    "results.result": ("Result",),
    "results.simulation": ("Simulation",),
    "results.sizing": ("Sizing",),
    "results.sweep": ("Sweep",),
    "studies.compare": ("compare",),
    "studies.simulate": ("simulate",),
    "studies.sizing": ("size",),
    "studies.strategic.best_response": ("best_response",),
    "studies.strategic.learning": ("learn",),
    "studies.strategic.market_power": ("market_power",),
    "studies.sweep": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"poolmarket.{module}"), name)
    raise AttributeError(f"module 'poolmarket' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
