"""The `[sizing]` table: what is to be sized, and what it costs over the project's life."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.assets.storage import Share, Storage
from poolmarket.market.base.errors import number, suggest
from poolmarket.market.base.record import Count, NonNegative, Number, Positive, Record, Text

# The keys of a participant that can be sized, and their units.
UNITS = {
    "area_m2": "m²",
    "volume_m3": "m³",
    "capacity_mwh": "MWh",
    "generate_max_mw": "MW",
    "pump_max_mw": "MW",
}
RESERVOIR_KEYS = ("volume_m3", "capacity_mwh")
_DAYS_A_YEAR = 365

Rate: TypeAlias = Annotated[Number, Field(gt=-0.5, lt=1)]


class Component(Record):
    """One size to choose. `capital` is for one unit of it, and the shares are of `capital`."""

    name: Text
    """The participant to size."""

    min: NonNegative = 0.0
    """The smallest size, in the unit of the key that is sized."""

    max: Positive
    """The largest size, in the same unit. A note says when it is reached."""

    capital: NonNegative
    """The capital cost of one m², m³, MWh or MW."""

    upkeep_share: Share = 0.0
    """The cost of operation and maintenance each year, as a share of `capital`."""

    replacement_share: NonNegative = 1.0
    """The cost of a replacement at the end of each life but the last, as a share of `capital`."""

    resale_share: Share = 0.0
    """The salvage value at the project's end, as a share of `capital`."""

    life_years: Annotated[Number, Field(ge=1)] | None = None
    """The component's life, in years. The default is the project's."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(
                f"max ({number(self.max)}) is below min ({number(self.min)}); "
                "raise max or lower min"
            )
        return self


class WeightedDay(Record):
    """A stretch of the case's series. Only the ratios of the weights matter."""

    weight: Positive
    """How much this day counts, such as the number of days a year that it stands for."""


class SizingPlan(Record):
    """Each list is named after the participant's key that it sizes."""

    interest_rate: Rate
    """The interest (discount) rate a year: 0.1 is 10%."""

    project_years: Annotated[Count, Field(le=200)]
    """The project's life, in years."""

    escalation_rate: Rate = 0.0
    """The rate at which upkeep grows, a year."""

    inflation_rate: Rate = 0.0
    """The rate at which the prices of replacements and resale grow, a year."""

    max_deficit_mw: NonNegative | None = None
    """The deficit at which the front ends, in MW. The default is the peak load."""

    days: Annotated[tuple[WeightedDay, ...], Field(min_length=1)] = (WeightedDay(weight=1),)
    """Cuts the series into equal days, one for each entry, as in `[{ weight = 240 }, { weight =
    125 }]`. Only the ratios of the weights matter.
    """

    area_m2: tuple[Component, ...] = ()
    """Areas to size, in m²: the panels of a solar plant, or what a wind farm's rotors sweep."""

    volume_m3: tuple[Component, ...] = ()
    """Storage reservoirs to size, in m³. Levels stated as shares follow the size."""

    capacity_mwh: tuple[Component, ...] = ()
    """Storage reservoirs to size, in MWh. Levels stated as shares follow the size."""

    generate_max_mw: tuple[Component, ...] = ()
    """The generating power to size, in MW for each of a storage plant's machines. It is paid for
    `units` times.
    """

    pump_max_mw: tuple[Component, ...] = ()
    """The pumping power to size, in MW for each of a storage plant's machines. It is paid for
    `units` times.
    """

    def components(self) -> Iterator[tuple[str, Component]]:
        """Each with its key, in an order that the file's does not change."""
        for key in UNITS:
            yield from ((key, part) for part in sorted(getattr(self, key), key=lambda p: p.name))

    def life_cycle_cost(self, part: Component) -> float:
        """The present value of buying, keeping up, replacing and at last selling one unit."""
        years = self.project_years
        life = part.life_years or self.project_years
        escalated = (1 + self.escalation_rate) / (1 + self.interest_rate)
        inflated = (1 + self.inflation_rate) / (1 + self.interest_rate)
        upkeep = part.upkeep_share * np.sum(escalated ** np.arange(1, years + 1))
        replacements = part.replacement_share * np.sum(inflated ** np.arange(life, years, life))
        resale = part.resale_share * inflated**years
        return float(part.capital * (1 + upkeep + replacements - resale))

    def daily_cost(self, part: Component) -> float:
        """One day's part of the annuity that repays the life-cycle cost."""
        annuity = np.sum((1 + self.interest_rate) ** -np.arange(1.0, self.project_years + 1))
        return self.life_cycle_cost(part) / float(annuity) / _DAYS_A_YEAR

    def require_participants(self, assets: Iterable[Asset]) -> None:
        everyone = list(assets)
        seen = set()
        for key, part in self.components():
            wanted = Renewable if key == "area_m2" else Storage
            what = "storage" if wanted is Storage else "wind or solar"
            names = [asset.name for asset in everyone if isinstance(asset, wanted)]
            if part.name not in names:
                raise ValueError(
                    f"sizing.{key}: no {what} plant is named {part.name!r}; "
                    f"{suggest(part.name, names)}"
                )
            size = (part.name, "reservoir" if key in RESERVOIR_KEYS else key)
            if size in seen:
                raise ValueError(f"sizing.{key}: {part.name!r} is sized twice; keep one entry")
            seen.add(size)
