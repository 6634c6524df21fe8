"""What a what-if does to redispatch and to the congestion rent, in words."""

from poolmarket.market.base.errors import number
from poolmarket.output.redispatch import Moves
from poolmarket.output.wording import in_words
from poolmarket.settlement.charges import CONGESTION_RENT
from poolmarket.studies.compare.compared_run import ComparedRun


def moves(after: ComparedRun, before: ComparedRun) -> str | None:
    new, old = after.redispatch, before.redispatch
    if new is None and old is None:
        return None
    sentences = [_redispatch(new, old), _rent(after, before)]
    return " ".join(filter(None, sentences)) or None


def _redispatch(new: Moves | None, old: Moves | None) -> str | None:
    if new and old:
        if (_mwh(new), round(new.bill, 2)) == (_mwh(old), round(old.bill, 2)):
            return None
        return (
            f"Redispatch goes from moving {_mwh(old)} to {_mwh(new)} MWh, and what load pays for "
            f"it from {in_words(old.bill)} to {in_words(new.bill)}."
        )
    if old:
        return (
            f"There is no redispatch any more: it moved {_mwh(old)} MWh, and load "
            f"{'paid' if old.bill >= 0 else 'got back'} {in_words(abs(old.bill))}."
        )
    assert new is not None
    if not new.producers:
        return "The day-ahead schedule fits the network, so redispatch moves nothing."
    return (
        f"Redispatch on the full network moves {_mwh(new)} MWh{_most_moved(new)}, and load "
        f"{'pays' if new.bill >= 0 else 'gets back'} {in_words(abs(new.bill))} for it."
    )


def _mwh(moves: Moves) -> str:
    return _amount(moves.raised_mwh + moves.lowered_mwh)


def _amount(mwh: float) -> str:
    return number(mwh, 0 if mwh >= 10 else 1)


def _most_moved(moves: Moves) -> str:
    up = max(moves.producers, key=lambda move: move.raised_mwh)
    down = max(moves.producers, key=lambda move: move.lowered_mwh)
    ends = [(up.name, "up", up.raised_mwh), (down.name, "down", down.lowered_mwh)]
    named = [f"{name} {way} by {_amount(mwh)}" for name, way, mwh in ends if round(mwh, 1)]
    return f" (most of all {' and '.join(named)})" if named else ""


def _rent(after: ComparedRun, before: ComparedRun) -> str | None:
    new, old = (run.statement.totals[CONGESTION_RENT] for run in (after, before))
    if not round(new - old, 2):
        return None
    return f"The network's congestion rent goes from {in_words(old)} to {in_words(new)}."


def on_costs(after: ComparedRun, before: ComparedRun) -> str | None:
    """Why another network for the day-ahead market need not change the system's cost."""
    if after.case.market.network == before.case.market.network:
        return None
    redispatched = [run for run in (after, before) if run.redispatch]
    if not redispatched:
        return None
    text = "Offer costs are compared after redispatch, since the day-ahead markets differ."
    if ties := dict.fromkeys(tie for run in redispatched for tie in run.ties_to_day_ahead):
        return (
            f"{text} The choice of market moves money, and changes the cost only through what "
            f"redispatch cannot undo: {'; '.join(ties)}."
        )
    return (
        f"{text} Redispatch is free to reach the nodal optimum, so the choice of market moves "
        "money and leaves that cost alone, but for the gaps."
    )
