"""What only the whole case can check or say about its wind and solar plants."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import Any

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.renewable import Horizon, Renewable
from poolmarket.agents.physics.plant import WeatherPlant
from poolmarket.agents.strategies.joint import Joint
from poolmarket.market.base.errors import some_of
from poolmarket.market.base.quantities import ROUNDING

_KINDS = {"speed_m_per_s": "wind", "irradiance_w_per_m2": "solar"}
_DRIFT = 0.05  # of the forecast's energy
_DARKEST_NOON_W_PER_M2 = 2.0


def placed(kind: str, asset: Asset, horizon: Horizon) -> Asset:
    """The participant, told the horizon if it makes scenarios. Its physics must suit `kind`."""
    if not isinstance(asset, Renewable):
        return asset
    if (key := asset.weather_key) and kind not in (_KINDS[key], "renewable"):
        keys = [other for other in asset.stated() if other in (key, *WeatherPlant.model_fields)]
        verb = "describes" if len(keys) == 1 else "describe"
        raise ValueError(
            f"{kind} {asset.name!r}: {some_of(keys)} {verb} a "
            f"{_KINDS[key]} plant; move it to [[{_KINDS[key]}]], or give max_mw and forecast_mw"
        )
    return asset.placed(horizon._replace(solar=kind == "solar")) if asset.errors else asset


def joint_portfolios(assets: Iterable[Asset]) -> list[list[Any]]:
    """The assets that bid together, each group sorted by name."""
    groups = defaultdict(list)
    for asset in sorted(assets, key=lambda asset: asset.name):
        if isinstance(asset.strategy, Joint):
            groups[asset.company, asset.strategy].append(asset)
    return list(groups.values())


def left_alone(assets: Iterable[Asset], gone: Container[str]) -> Iterator[Any]:
    """The members of a joint bid that loses all its farms, or all its storage, with these names."""
    for portfolio in joint_portfolios(assets):
        left = [asset for asset in portfolio if asset.name not in gone]
        sides = {isinstance(asset, Renewable) for asset in left}
        if len(left) < len(portfolio) and len(sides) == 1:
            yield from left


def require_joint_buses(assets: Iterable[Asset]) -> None:
    """For a case with a network."""
    for first, *others in joint_portfolios(assets):
        for other in others:
            if other.bus != first.bus:
                raise ValueError(
                    f"{first.name!r} at bus {first.bus!r} and {other.name!r} at bus {other.bus!r} "
                    "cannot bid jointly, since covering an error would change the flows; "
                    "put them at one bus, or choose another strategy"
                )


def weather_notes(assets: Iterable[Asset], periods: int, *, real_time: bool) -> Iterator[str]:
    everyone = list(assets)
    names = defaultdict(list)
    for plant in (asset for asset in everyone if isinstance(asset, Renewable)):
        for note in _surprises(plant, periods):
            names[note].append(plant.name)
    for portfolio in joint_portfolios(everyone):
        for note in (_how_settled(real_time), *_assumptions(portfolio, periods)):
            names[note].append(portfolio[0].company)
    return (f"{note}: {some_of(sorted(who))}" for note, who in names.items())


def _surprises(plant: Renewable, periods: int) -> Iterator[str]:
    if not (plant.weather_key or plant.errors):
        return
    uncapped = plant.uncapped_mw(periods)
    stated = plant.stated_mw(periods)
    if (uncapped > stated + ROUNDING).any():
        yield "max_mw caps what the weather would give"
    if plant.weather_key and plant.given_as == {"mw"}:
        yield "output is given in MW, so the plant's dimensions do not change it"
    if 0 < np.max(plant.irradiance_w_per_m2 or 0.0) < _DARKEST_NOON_W_PER_M2:
        yield "irradiance_w_per_m2 stays below 2, so it may be in kW/m²"
    if plant.errors:
        drift = (plant.probabilities @ plant.outcomes_mw(periods) - stated[0]).sum()
        if abs(drift) > _DRIFT * stated.sum() + ROUNDING:
            side = "above" if drift > 0 else "below"
            yield f"the scenarios' mean energy is over {_DRIFT:.0%} {side} the forecast's"


def _how_settled(real_time: bool) -> str:
    if real_time:
        return (
            "in real time the operator moves a joint bid's storage like any other, and each plant "
            "is settled at the real-time price"
        )
    return (
        "a joint bid is settled as if its storage knew the whole day's wind, and ran again for "
        "the most profit at the cleared prices; the storage's imbalance holds the saving"
    )


def _assumptions(portfolio: list[Any], periods: int) -> Iterator[str]:
    strategy = portfolio[0].strategy
    if strategy.price_forecast is None:
        yield "with no price_forecast, a joint bid plans no trade between cheap and dear hours"
    if not strategy.is_exact(portfolio, periods):
        yield "a joint bid of this size is the best found, and is not proven the best"
    if any(getattr(asset, "reserve_max_mw", 0) for asset in portfolio):
        yield "storage in a joint bid offers no reserve"
