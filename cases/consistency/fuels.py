"""What only the whole case can check or say about its fuels and carbon."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.fuels import Carbon, Commodities, Emitter, Fuel
from poolmarket.agents.assets.heat_rates import Burner
from poolmarket.market.base.errors import some_of, suggest

_DIRTIEST_T_PER_MWH = 5  # lignite gives about 1.2, and blast furnace gas under 3


def require_fuels(fuels: Sequence[Fuel], units: Iterable[Burner]) -> None:
    names = Counter(fuel.name for fuel in fuels)
    for name, count in names.items():
        if count > 1:
            raise ValueError(f"fuel {name!r}: the name is used twice; rename one")
    for unit in units:
        if unit.fuel is not None and unit.fuel not in names:
            hint = suggest(unit.fuel, names) if names else "add it"
            raise ValueError(
                f"thermal {unit.name!r}: fuel {unit.fuel!r} is not in the case; "
                f"{hint} (a new fuel needs a name and a price, in [[fuel]] or its sheet)"
            )


def commodities_of(fuels: tuple[Fuel, ...], carbon: Carbon, periods: int) -> Commodities:
    return Commodities(periods, fuels, carbon.price) if fuels or carbon.price else Commodities()


def supplied(asset: Asset, commodities: Commodities) -> Asset:
    return asset.buying(commodities) if isinstance(asset, Emitter) else asset


def fuel_notes(fuels: Sequence[Fuel], carbon: Carbon, assets: Iterable[Asset]) -> Iterator[str]:
    co2_t = {fuel.name: fuel.co2_t for fuel in fuels}
    emitters = [asset for asset in assets if isinstance(asset, Emitter)]
    burners = [unit for unit in emitters if isinstance(unit, Burner) and unit.fuel]
    t_per_mwh = {asset.name: asset.co2_t_per_mwh for asset in emitters}
    for unit in burners:
        t_per_mwh[unit.name] = co2_t[str(unit.fuel)] * _highest_rate(unit)

    if unrated := sorted(unit.name for unit in burners if unit.heat_rate is None):
        yield f"output burns no fuel and emits nothing, with no heat_rate: {some_of(unrated)}"
    if lean := sorted(unit.name for unit in burners if 0 < _highest_rate(unit) < 1):
        yield (
            "a heat_rate below 1 is read as fuel for a MWh; if it is an efficiency, give 1 divided "
            f"by it, with fuel priced by the MWh: {some_of(lean)}"
        )
    if dirty := sorted(name for name, rate in t_per_mwh.items() if rate > _DIRTIEST_T_PER_MWH):
        yield (
            f"a MWh emits over {_DIRTIEST_T_PER_MWH} tonnes of CO2, so co2_t or co2_t_per_mwh may "
            f"be in kg or lb: {some_of(dirty)}"
        )
    emits = any(t_per_mwh.values()) or any(co2_t[str(unit.fuel)] for unit in burners)
    if np.any(carbon.price) and not emits:
        yield (
            "carbon.price changes nothing, since nothing emits; give a fuel its co2_t, "
            "or a plant its co2_t_per_mwh"
        )


def _highest_rate(unit: Burner) -> float:
    if isinstance(unit.heat_rate, tuple):
        return max(block.rate for block in unit.heat_rate)
    return unit.heat_rate or 0.0
