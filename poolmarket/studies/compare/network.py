"""What a what-if does to the network's limits, in words."""

from poolmarket.market.base.errors import some_of
from poolmarket.output import binding
from poolmarket.output.wording import in_words
from poolmarket.studies.compare.compared_run import ComparedRun


def limits(after: ComparedRun, before: ComparedRun) -> str | None:
    if not (binding.is_shown(after.case) or binding.is_shown(before.case)):
        return None
    new, old = _names(after), _names(before)
    sentences = []
    if gained := [name for name in new if name not in old]:
        sentences.append(f"Limits that now bind: {some_of(gained, 3)}.")
    if lost := [name for name in old if name not in new]:
        sentences.append(f"Limits that no longer bind: {some_of(lost, 3)}.")
    return " ".join(sentences) or None


def _names(run: ComparedRun) -> dict[str, None]:
    """The dearest first."""
    return dict.fromkeys(
        f"{use.name} after the loss of {use.outage}" if use.outage else use.name
        for use in run.limit_uses
    )


def overloads(after: ComparedRun, before: ComparedRun) -> str | None:
    """A caution: an overload can pass for a gain."""
    new, old = (sum(use.overload_cost for use in run.limit_uses) for run in (after, before))
    if not round(new - old, 2):
        return None
    return (
        f"the cost of overloads goes from {in_words(old)} to {in_words(new)}, which counts in the "
        "offer cost but not in the system's gain or loss"
    )
