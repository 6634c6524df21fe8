"""What cannot be sized exactly is refused, with what to change."""

from collections.abc import Iterable
from typing import Any

from poolmarket.agents.renewable import Renewable
from poolmarket.agents.storage import Storage
from poolmarket.agents.strategies import kind_of
from poolmarket.cases.case import Case
from poolmarket.cases.sizing import RESERVOIR_KEYS, Component, SizingPlan
from poolmarket.market.book import OrderBook
from poolmarket.market.errors import CaseError, naming, number
from poolmarket.market.settings import Imbalance

_PROPORTIONAL = ("best-quantity", "expected", "truthful")  # twice the plant offers twice as much
_BEYOND_GENES = (
    *("ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "start_max_mw", "stop_max_mw"),
    *("energy_budget_mwh", "inflow_mw", "fixed_mw"),
)
_MACHINE_LIMITS = ("generate_min_mw", "pump_min_mw", "changeover_hours")


def require_plan(case: Case) -> SizingPlan:
    if case.sizing is None:
        raise CaseError(
            "there is no [sizing]; add one with interest_rate and project_years, and a "
            "[[sizing.area_m2]] with name, max and capital for each plant to size. For an "
            "example: poolmarket new mine --from niamey-sizing-wind"
        )
    if case.market.objective != "cost":
        raise CaseError('sizing minimises cost; set market.objective to "cost"')
    return case.sizing


def require_sizable(asset: Any, key: str, part: Component, imbalance: Imbalance) -> None:
    with naming(f"sizing.{key} {part.name!r}"):
        if kind_of(asset.strategy) not in _PROPORTIONAL:
            raise CaseError("its strategy does not offer in proportion to its size; remove it")
        if isinstance(asset, Renewable):
            _require_area(asset, imbalance)
        elif key in RESERVOIR_KEYS:
            _require_reservoir(asset, key)
        else:
            _require_machines(asset, key.removesuffix("_max_mw"))
        for end in ("min", "max"):
            try:
                asset.replace(**{key: getattr(part, end)})
            except CaseError as error:
                fix = ", or state its levels as shares" * (key in RESERVOIR_KEYS)
                raise CaseError(
                    f"change {end}{fix}; at {number(getattr(part, end))}, {error}"
                ) from None


def _require_area(plant: Renewable, imbalance: Imbalance) -> None:
    if plant.area_m2 is None or "mw" in plant.given_as:
        raise CaseError(
            "its output does not follow from an area; give it area_m2, with efficiency and "
            "irradiance_w_per_m2, or with a swept-area curve and speed_m_per_s"
        )
    for key in ("min_mw", "max_mw", "actual_mw"):
        if plant.stated().get(key):
            raise CaseError(f"the plant's {key} would not follow its area; remove {key}")
    if plant.errors and plant.errors.spread is None:
        raise CaseError("past errors in MW would not follow its area; give errors.spread instead")
    if kind_of(plant.strategy) == "best-quantity" and not (
        imbalance.surplus_factor < 1 <= imbalance.shortfall_factor
    ):
        raise CaseError(
            "under these [imbalance] factors its best bid is not what the weather gives; "
            'set its strategy to "expected"'
        )


def _require_reservoir(plant: Storage, key: str) -> None:
    if "energy_max_mwh" in plant.stated():
        raise CaseError(
            f"the plant's energy_max_mwh would not follow its size; give it {key} instead"
        )
    if key == "volume_m3" and plant.head_m is None:
        raise CaseError("a volume needs the plant's head_m; add it, or size capacity_mwh")


def _require_machines(plant: Storage, mode: str) -> None:
    least = getattr(plant, f"{mode}_min_mw") or getattr(plant, f"{mode}_min_m3_per_s")
    if plant.units > 1 and least:
        raise CaseError(
            "the power of several machines with a minimum load cannot be sized; "
            f"set units to 1, or remove {mode}_min_mw"
        )


def require_decodable(books: Iterable[OrderBook]) -> None:
    """ε-MOGA has the paper's genes, which say nothing of these."""
    for book in books:
        beyond = {
            "lines, links or islands": book.grid.networked,
            "a reserve requirement": book.reserve_mw.any(),
            "a load's price": not book.firm.all(),
        }
        for offer in book.producers:
            for key in _BEYOND_GENES:
                beyond[f"{key} of {offer.name!r}"] = getattr(offer, key, None) is not None
            for key in _MACHINE_LIMITS:
                beyond[f"{key} of {offer.name!r}"] = getattr(offer, key, 0) > 0
        for what in (what for what, present in beyond.items() if present):
            raise CaseError(f"method moga cannot honour {what}; remove that, or use method exact")
