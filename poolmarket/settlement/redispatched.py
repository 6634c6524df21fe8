"""What redispatch made of a day, as a record."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from poolmarket.settlement.binding import Binding
from poolmarket.settlement.by_period import ByPeriod, copied, flat, nested


@dataclass(frozen=True)
class Redispatched:
    """Each field is shaped as the day-ahead market's of the same name."""

    offer_cost: float  # with balancing costs, less the value of the priced load awarded
    bound: float | None
    gap: float | None
    moved_mwh: float  # every change in a producer's output, up or down
    energy_prices: ByPeriod
    reserve_prices: ByPeriod
    schedule: Mapping[str, ByPeriod]
    flows: ByPeriod
    binding: tuple[Binding, ...]
    unserved_mw: list[float]
    reserve_short_mw: list[float]

    def to_json(self) -> dict[str, Any]:
        return {
            "offer_cost": self.offer_cost,
            "bound": self.bound,
            "gap": self.gap,
            "moved_mwh": self.moved_mwh,
            "prices": {
                "energy": copied(self.energy_prices),
                "reserve": copied(self.reserve_prices),
            },
            "schedule": {name: nested(own) for name, own in self.schedule.items()},
            "flows": copied(self.flows),
            "binding": [limit.to_json() for limit in self.binding],
            "unserved_mw": list(self.unserved_mw),
            "reserve_short_mw": list(self.reserve_short_mw),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Redispatched":
        keys = dict(data)
        prices = keys.pop("prices")
        keys["schedule"] = {name: flat(own) for name, own in data["schedule"].items()}
        keys["binding"] = tuple(Binding(**limit) for limit in data["binding"])
        return cls(**keys, energy_prices=prices["energy"], reserve_prices=prices["reserve"])
