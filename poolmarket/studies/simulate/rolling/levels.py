"""Where each window must leave the reservoirs, and where a schedule does."""

from typing import Any, TypeAlias, TypeGuard

from poolmarket.agents.assets.asset import OwnDay
from poolmarket.market.book.reservoirs import HydroTerms, StorageTerms, last_level_mwh
from poolmarket.market.book.terms import Participant

Keys: TypeAlias = dict[str, Any]  # to change in an asset or its offer


def target(asset: Participant, share: float) -> Keys:
    """The keys that end a window, once this share of the case's periods has passed."""
    if not _has_reservoir(asset) or asset.end_mwh is None:
        return {}
    return {"final_mwh": asset.end_mwh + (1 - share) * (asset.initial_mwh - asset.end_mwh)}


def reached(terms: Participant, day: OwnDay, hours: float) -> Keys:
    """The keys that end an asset's day, or its offer's, where this schedule does."""
    if not _has_reservoir(terms):
        return {}
    return {"final_mwh": last_level_mwh(terms, day["mw"], hours)}


def _has_reservoir(terms: Participant) -> TypeGuard[StorageTerms | HydroTerms]:
    return isinstance(terms, StorageTerms | HydroTerms) and terms.end_mwh is not None
