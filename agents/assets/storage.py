"""A pumped-storage plant."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field

from poolmarket.agents.assets.asset import OwnDay, Producer
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.market.base.record import NonNegative
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.reservoirs import StorageTerms, last_level_mwh, mwh_per_m3
from poolmarket.market.book.terms import Efficiency

Share: TypeAlias = Annotated[NonNegative, Field(le=1)]

# Keys that stand for one in MW or MWh.
_SHARES = {
    "min_share": "energy_min_mwh",
    "max_share": "energy_max_mwh",
    "initial_share": "initial_mwh",
    "final_share": "final_mwh",
}
_VOLUMES = {
    "volume_m3": "capacity_mwh",
    "lower_min_m3": "lower_min_mwh",
    "lower_max_m3": "lower_max_mwh",
    "lower_initial_m3": "lower_initial_mwh",
}
_FLOWS = {
    "generate_min_m3_per_s": "generate_min_mw",
    "generate_max_m3_per_s": "generate_max_mw",
    "pump_min_m3_per_s": "pump_min_mw",
    "pump_max_m3_per_s": "pump_max_mw",
}
_BOTH_WAYS = {
    "power_mw": ("generate_max_mw", "pump_max_mw"),
    "round_trip_efficiency": ("generate_efficiency", "pump_efficiency"),
}
_REQUIRED = ("generate_max_mw", "pump_max_mw", "energy_max_mwh", "initial_mwh")


def _one_way(key: str, value: float) -> float:
    return math.sqrt(value) if key == "round_trip_efficiency" else value


class Storage(Producer, StorageTerms):
    """Its true cost is its running cost, on energy generated and on energy pumped.

    A limit that is stated as a share, a volume or a flow can also be read in MW or MWh.
    """

    offer_type = StorageOffer
    strategy_kinds = ("truthful", "self-schedule", "joint")
    alternatives = (
        *(((key,), (plain,)) for key, plain in (_SHARES | _VOLUMES).items()),
        *(((key,), pair) for key, pair in _BOTH_WAYS.items()),
        (("final_min_mwh",), ("final_mwh",)),
        (("final_min_mwh",), ("final_share",)),
    )

    generate_max_mw: NonNegative = math.inf
    """The most output of one machine, in MW. Required, unless `power_mw` or
    `generate_max_m3_per_s` is given.
    """

    pump_max_mw: NonNegative = math.inf
    """The most power that one machine draws, in MW. Required, unless `power_mw` or
    `pump_max_m3_per_s` is given.
    """

    energy_max_mwh: NonNegative = math.inf
    """The highest level of the upper reservoir, in MWh. Required, unless `capacity_mwh` or
    `volume_m3` is given.
    """

    initial_mwh: NonNegative = math.inf
    """The level (state of charge) when the day begins, in MWh. Required, unless `initial_share` is
    given.
    """

    power_mw: NonNegative | None = None
    """Both `generate_max_mw` and `pump_max_mw`, in MW."""

    round_trip_efficiency: Efficiency | None = None
    """The share of the energy pumped that comes back. `pump_efficiency` and `generate_efficiency`
    are each its square root.
    """

    capacity_mwh: NonNegative | None = None
    """The whole reservoir, in MWh, and the default of `energy_max_mwh`. Shares are of this, or of
    `energy_max_mwh` if only that is stated.
    """

    min_share: Share | None = None
    """`energy_min_mwh` as a share of the whole reservoir."""

    max_share: Share | None = None
    """`energy_max_mwh` as a share of the whole reservoir."""

    initial_share: Share | None = None
    """`initial_mwh` as a share of the whole reservoir."""

    final_share: Share | None = None
    """`final_mwh` as a share of the whole reservoir."""

    volume_m3: NonNegative | None = None
    """`capacity_mwh` as a volume of water, in m³. Like every key in m³ or m³/s, it needs
    `head_m`.
    """

    lower_min_m3: NonNegative | None = None
    """`lower_min_mwh` as a volume of water, in m³."""

    lower_max_m3: NonNegative | None = None
    """`lower_max_mwh` as a volume of water, in m³."""

    lower_initial_m3: NonNegative | None = None
    """`lower_initial_mwh` as a volume of water, in m³."""

    generate_min_m3_per_s: NonNegative | None = None
    """`generate_min_mw` as one machine's flow, in m³/s. If both are stated, the tighter holds."""

    generate_max_m3_per_s: NonNegative | None = None
    """`generate_max_mw` as one machine's flow, in m³/s. If both are stated, the tighter holds."""

    pump_min_m3_per_s: NonNegative | None = None
    """`pump_min_mw` as one machine's flow, in m³/s. If both are stated, the tighter holds."""

    pump_max_m3_per_s: NonNegative | None = None
    """`pump_max_mw` as one machine's flow, in m³/s. If both are stated, the tighter holds."""

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        self._complete_with(**self._each_way())  # the flows below need the efficiencies
        self._complete_with(**self._implied() | self._each_way() | self.stated())
        for key in _REQUIRED:
            if getattr(self, key) == math.inf:
                raise ValueError(f"{key} is missing; add it")
        self._require_order("energy_max_mwh", "capacity_mwh")
        limits = self._limits()
        for mode in ("generate", "pump"):
            least, most = limits.get(f"{mode}_min_mw", 0.0), limits[f"{mode}_max_mw"]
            if least > most + ROUNDING and any(key.startswith(mode) for key in self._flows()):
                raise ValueError(
                    f"its limits on flow and power leave it to {mode} at least {number(least)} MW "
                    f"and at most {number(most)} MW; widen one of them"
                )

    @classmethod
    def cleared_by(cls, key: str) -> tuple[str, ...]:
        """The keys that make way when this one is set."""
        pairs = [*cls.alternatives, *((second, first) for first, second in cls.alternatives)]
        return tuple(other for own, others in pairs if key in own for other in others)

    @classmethod
    def kept_beside(cls, key: str, stated: Mapping[str, Any]) -> dict[str, Any]:
        """Setting one way of `power_mw` or `round_trip_efficiency` leaves the other as it was."""
        for both, pair in _BOTH_WAYS.items():
            if key in pair and isinstance(value := stated.get(both), int | float) and value >= 0:
                return {other: _one_way(both, value) for other in pair if other != key}
        return {}

    def _each_way(self) -> dict[str, float]:
        """The keys that `power_mw` and `round_trip_efficiency` stand for."""
        return {
            key: _one_way(both, value)
            for both, pair in _BOTH_WAYS.items()
            if (value := getattr(self, both)) is not None
            for key in pair
        }

    def _flows(self) -> dict[str, float]:
        return {key: flow for key, flow in self.stated().items() if key in _FLOWS}

    def _implied(self) -> dict[str, float]:
        """The keys in MW and MWh that its shares, volumes and flows stand for."""
        stated = self.stated()
        found = {_VOLUMES[key]: self._mwh(key) for key in _VOLUMES if key in stated}
        for key in self._flows():
            losses = 1 / self.pump_efficiency if "pump" in key else self.generate_efficiency
            found[_FLOWS[key]] = 3600 * self._mwh(key) * losses
        capacity_mwh = found.get("capacity_mwh", self.capacity_mwh)
        if capacity_mwh is not None:
            found["energy_max_mwh"] = capacity_mwh
        whole_mwh = stated.get("energy_max_mwh") if capacity_mwh is None else capacity_mwh
        for key in _SHARES:
            if key not in stated:
                continue
            if whole_mwh is None:
                raise ValueError(
                    f"{key} is a share of the reservoir; add capacity_mwh or volume_m3"
                )
            found[_SHARES[key]] = stated[key] * whole_mwh
        return found

    def _mwh(self, key: str) -> float:
        if self.head_m is None:
            raise ValueError(f"{key} needs the height between the reservoirs; add head_m")
        return float(getattr(self, key) * mwh_per_m3(self.head_m))

    def _limits(self) -> dict[str, Any]:
        """The keys of its offer. Where both a flow and a power are stated, the tighter holds."""
        implied = self._implied()
        limits = implied | self._each_way() | self.stated()
        for key in implied.keys() & _FLOWS.values():
            tighter = max if "min" in key else min
            limits[key] = tighter(implied[key], limits[key])
        return {key: value for key, value in limits.items() if key in StorageTerms.model_fields}

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """Its running cost, on what it generates and on what it pumps."""
        return {"storage": hours * float(self.hourly_cost(day["mw"]).sum())}

    def rated_mw(self, periods: int) -> float:
        """All its machines generating."""
        return self.units * float(self._limits()["generate_max_mw"])

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """Its levels, its last mode, and how long it has been idle since."""
        mw = day["mw"]
        mode, idle_hours = self.initial_mode, self.initial_idle_hours + hours * len(mw)
        if (active := np.flatnonzero(np.abs(mw) > ROUNDING)).size:
            mode = "generating" if mw[active[-1]] > 0 else "pumping"
            idle_hours = hours * float(len(mw) - 1 - active[-1])
        level_mwh = last_level_mwh(self, mw, hours)
        keys = {"initial_mwh": level_mwh, "initial_mode": mode, "initial_idle_hours": idle_hours}
        if self.lower_initial_mwh is not None:
            lower_mwh = self.lower_initial_mwh + self.initial_mwh - level_mwh
            keys["lower_initial_mwh"] = max(lower_mwh, self.lower_min_mwh)
        return keys

    def offer(self, context: Context) -> StorageOffer:
        """The truthful offer, with every limit in MW or MWh."""
        return StorageOffer(**self._limits())
