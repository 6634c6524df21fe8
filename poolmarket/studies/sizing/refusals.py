"""What cannot be sized is refused, with what to change."""

from collections.abc import Iterable
from typing import Any

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.assets.storage import Storage
from poolmarket.agents.strategies import kind_of
from poolmarket.cases.case import Case
from poolmarket.cases.sizing import RESERVOIR_KEYS, Component, SizingPlan
from poolmarket.cases.support import Support
from poolmarket.cases.supported_keys import BASIC, HYDRO_WATER, NETWORK, RAMPS, STORAGE_MODES
from poolmarket.market.base.errors import CaseError, naming, number
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.settings import Imbalance

_PROPORTIONAL = ("best-quantity", "expected", "truthful")  # twice the plant offers twice as much

EXACT = Support("sizing", BASIC + RAMPS + HYDRO_WATER + STORAGE_MODES + NETWORK)
# ε-MOGA has only the paper's genes. Of these keys, `require_decodable` also refuses islands,
# a reserve requirement above 0 and a load's price.
_MOGA = Support("method moga", BASIC, fallback="method exact")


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
                fix = ", or state its levels as shares" if key in RESERVOIR_KEYS else ""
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


def require_decodable(case: Case, books: Iterable[OrderBook]) -> None:
    """Refuse what ε-MOGA cannot honour. `books` are those of the case's days."""
    for book in books:
        if book.grid.networked:
            raise _moga_refusal("lines, links or islands")
        if book.reserve_mw.any():
            raise _moga_refusal("a reserve requirement")
        if not book.firm.all():
            raise _moga_refusal("a load's price")
        _MOGA.require_offers(book.participants)
    _MOGA.require_case(case)


def _moga_refusal(what: str) -> CaseError:
    return CaseError(f"method moga cannot honour {what}; remove that, or use method exact")
