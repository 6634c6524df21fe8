"""A comparison in words: what each what-if does to the system, who gains, and why."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from poolmarket.market.base.errors import number
from poolmarket.output.wording import cents, in_words
from poolmarket.settlement.charges import CONTRACTS
from poolmarket.studies.compare import (
    fuel_and_carbon,
    later_stages,
    network,
    redispatch,
    reserves,
    stochastic,
)
from poolmarket.studies.compare.effects import FIRM_SHARE
from poolmarket.studies.compare.movers import OutputMove, PriceMove
from poolmarket.studies.compare.side_by_side import SideBySide

LARGE_TRANSFER = 3  # times the change in the total
_MOST_NAMED = 3


class Story(NamedTuple):
    label: str
    answer: str
    reasons: list[str]
    cautions: list[str]

    @property
    def sentences(self) -> list[str]:
        return [self.answer, *self.cautions, *self.reasons]


def story_of(runs: SideBySide, label: str) -> Story:
    effect = runs.effects[label]
    after, before = runs.runs[label], runs.runs[effect.against]
    is_firm = not _within_gaps(runs, label)
    loss = -effect.welfare["total"] if effect.comparable else None
    staged = any(run.has_real_time or run.redispatch for run in (after, before))
    answer = [
        _system(runs, label),
        _sides(runs, label),
        _public(effect.welfare["public"]),
        fuel_and_carbon.emissions(after, before, loss, is_firm=is_firm),
    ]
    reasons = [
        *stochastic.reasons(after, before),
        fuel_and_carbon.fuel_switch(after, before, is_firm=is_firm),
        _costs(runs, label),
        redispatch.moves(after, before),
        redispatch.on_costs(after, before),
        *later_stages.reasons(after, before),
        network.limits(after, before),
        _mean_price(runs, label),
        _prices(runs.price_moves(label), after.case.timestamps, staged),
        reserves.products(after, before),
        _output(runs.output_moves(label)),
        _contracts(runs, label),
        _transfer(runs, label),
    ]
    return Story(
        label,
        answer=" ".join(filter(None, answer)),
        reasons=[reason for reason in reasons if reason],
        cautions=[f"{_capitalised(note)}." for note in (*effect.notes, *_cautions(runs, label))],
    )


def stories(runs: SideBySide) -> list[Story]:
    """Each what-if once, however many rules it was settled under."""
    told = [label for label in runs.effects if runs.under_each_rule(label)[0] == label]
    rules_only = [
        label
        for label in told
        if runs.effects[label].same_clearing and label == runs.runs[label].totals.pricing
    ]
    if len(rules_only) == 1:
        return [story_of(runs, label) for label in told]
    found = [story_of(runs, label) for label in told if label not in rules_only]
    if rules_only:
        found.insert(0, _story_of_rules(runs, [runs.against[rules_only[0]], *rules_only]))
    return found


def _story_of_rules(runs: SideBySide, labels: Sequence[str]) -> Story:
    def best_for(side: str) -> str:
        left = {label: round(runs.runs[label].amounts["welfare"][side], 2) for label in labels}
        best = [label for label in labels if left[label] == max(left.values())]
        return "alike under all" if best == list(labels) else f"best under {_listed(best)}"

    answer = (
        "They pay for the same schedule, so they only move money. Consumers do "
        f"{best_for('consumers')}; producers do {best_for('producers')}."
    )
    return Story("the rules", answer, [], [])


def _within_gaps(runs: SideBySide, label: str) -> bool:
    """Whether the search left more open than the change in the total can bear."""
    effect = runs.effects[label]
    if effect.same_clearing:
        return False
    own, other = runs.runs[label].gap_money, runs.runs[effect.against].gap_money
    if effect.firm is False or own is None or other is None:
        return True
    return own + other > max(FIRM_SHARE * abs(effect.welfare["total"]), 0.01)


def _cautions(runs: SideBySide, label: str) -> Iterator[str]:
    effect = runs.effects[label]
    after, before = runs.runs[label], runs.runs[effect.against]
    if caution := network.overloads(after, before):
        yield caution
    # A markup moves the offer cost far more than it moves the true cost.
    if effect.firm and effect.comparable and _within_gaps(runs, label):
        gaps = in_words((after.gap_money or 0.0) + (before.gap_money or 0.0))
        yield (
            f"only the offer cost's change of {in_words(effect.cost_change, signed=True)} is "
            f"firm: the runs' gaps, {gaps} together, are large beside the system's change"
        )
    if unsure := [s for s in ("consumers", "producers") if runs.marked(label, "welfare", s)]:
        yield f"the change for {_listed(unsure)} may be the solver's choice, and not an effect"
    if after.totals.pricing != before.totals.pricing and not effect.same_clearing:
        yield (
            f"the pricing rule changes too, from {before.totals.pricing} to "
            f"{after.totals.pricing}, and moves money of its own"
        )


def closing_lines(runs: SideBySide) -> list[str]:
    """What was not checked."""
    if not runs.effects or runs.with_alternatives:
        return []
    days = runs.days.values()
    if not days or any(day.outcome.heuristic or day.outcome.stochastic for day in days):
        return ["Transfers were not checked across near-optimal schedules, and may move far more."]
    if runs.all_firm:
        cost = f"{runs.plan_name} cost" if runs.has_real_time else "cost"
        return [f"The change in {cost} is firm. Transfers were not checked: add --alternatives 5."]
    return ["Transfers were not checked across near-optimal schedules: add --alternatives 5."]


def _system(runs: SideBySide, label: str) -> str:
    effect = runs.effects[label]
    total = effect.welfare["total"]
    played = {bool(runs.runs[run].case.real_time) for run in (label, effect.against)}
    if not effect.comparable or len(played) > 1:
        return "Whether the system gains cannot be told."
    if effect.same_clearing:
        return "The schedule is the same, so the system neither gains nor loses."
    if round(total, 2) == 0:
        doubt = ", as far as the gaps can tell" if _within_gaps(runs, label) else ""
        return f"The system neither gains nor loses{doubt}."
    gains = total > 0
    if _within_gaps(runs, label):
        return f"The system seems to {'gain' if gains else 'lose'} {in_words(abs(total))}."
    text = f"The system {'gains' if gains else 'loses'} {in_words(abs(total))}"
    if left_out := runs.left_out(label):
        text += f", so it is {'better' if gains else 'worse'} off without {left_out}"
    return f"{text}."


def _sides(runs: SideBySide, label: str) -> str:
    effect = runs.effects[label]
    consumers, producers = effect.welfare["consumers"], effect.welfare["producers"]
    if not (round(consumers, 2) or round(producers, 2)):
        return _owners_only(runs, label)
    text = f"Consumers {_gain_or_loss(consumers)}"
    if not effect.comparable:
        more = runs.runs[label].statement.load_bill - runs.runs[effect.against].statement.load_bill
        text = f"Consumers pay {in_words(abs(more))} {'less' if more < 0 else 'more'}"
    text += f" and producers {_gain_or_loss(producers)}"
    changes = runs.owner_changes(label)
    if round(producers, 2) and len(changes) > 1:
        first = (max if producers > 0 else min)(changes, key=changes.__getitem__)
        text += f", {first} most ({in_words(changes[first], signed=True)})"
    return f"{text}."


def _public(change: float) -> str | None:
    if not round(change, 2):
        return None
    return f"The public purse {'gains' if change > 0 else 'loses'} {in_words(abs(change))}."


def _owners_only(runs: SideBySide, label: str) -> str:
    changes = runs.owner_changes(label)
    if not any(round(change, 2) for change in changes.values()):
        return "No one's profit or bill changes."
    winner, loser = max(changes, key=changes.__getitem__), min(changes, key=changes.__getitem__)
    return (
        f"Among producers, {winner} gains {in_words(changes[winner])} and {loser} loses "
        f"{in_words(-changes[loser])}."
    )


def _gain_or_loss(change: float) -> str:
    if round(change, 2) == 0:
        return "see no change"
    return f"{'gain' if change > 0 else 'lose'} {in_words(abs(change))}"


def _costs(runs: SideBySide, label: str) -> str | None:
    """The terms that the change in the total is made of."""
    effect = runs.effects[label]
    after, before = runs.runs[label].statement, runs.runs[effect.against].statement
    parts = {
        part: after.costs.get(part, 0.0) - before.costs.get(part, 0.0)
        for part in {**before.costs, **after.costs}
    }
    moved = [f"{part} {in_words(by, signed=True)}" for part, by in parts.items() if round(by, 2)]
    sentences = []
    if moved:
        sentences.append(f"True costs change: {', '.join(moved)}.")
    carbon = after.carbon_cost - before.carbon_cost
    if round(carbon, 2):
        sentences.append(
            f"Of that, {in_words(carbon, signed=True)} is paid for carbon, to the public purse, "
            "and so is no cost to the system."
        )
    if sellers := fuel_and_carbon.fuel_sellers(runs.runs[label], runs.runs[effect.against]):
        sentences.append(sellers)
    value = effect.welfare["total"] + after.true_cost - before.true_cost - carbon
    if abs(value) >= 0.01 and effect.comparable:
        sentences.append(_load_value(runs, label, value))
    return " ".join(sentences) or None


def _load_value(runs: SideBySide, label: str, change: float) -> str:
    effect = runs.effects[label]
    loads = [*runs.runs[label].case.load, *runs.runs[effect.against].case.load]
    shifts = any(load.shift and load.shift.cost_per_mwh for load in loads)
    sheds = any(runs.runs[run].quantities["unserved_mwh"] for run in (label, effect.against))
    if shifts and not sheds and all(load.price is None for load in loads):
        return f"Shifting load costs {_more_or_less(-change)}."
    text = f"The load served is worth {_more_or_less(change)}"
    if shifts:
        text += ", net of the cost of shifting"
    if effect.quantities["unserved_mwh"]:
        text += ", with shed load at price_cap"
    return f"{text}."


def _more_or_less(change: float) -> str:
    return f"{in_words(abs(change))} {'more' if change > 0 else 'less'}"


def _mean_price(runs: SideBySide, label: str) -> str | None:
    """On a network or over many days, the price that moves most is far from typical."""
    after, before = runs.runs[label], runs.runs[runs.against[label]]
    new, old = after.statement.mean_price, before.statement.mean_price
    if new is None or old is None or cents(new) == cents(old):
        return None
    if after.days == 1 and not after.case.line and not after.case.link:
        return None
    net = ", net of what real time charges and refunds," if runs.has_real_time else ""
    return f"The mean price that load pays for energy{net} goes from {cents(old)} to {cents(new)}."


def _prices(
    moves: Sequence[PriceMove] | None, timestamps: Sequence[str], staged: bool
) -> str | None:
    if moves is None:
        return None
    if not moves:
        return f"No {'day-ahead' if staged else 'energy'} price moves."
    first, *others = moves[:_MOST_NAMED]
    place = f"period {first.period}"
    if first.period <= len(timestamps):
        place += f" ({timestamps[first.period - 1].replace('T', ' ')})"
    if first.bus:
        place += f" at bus {first.bus}"
    text = (
        f"The {'day-ahead price' if staged else 'price'} moves most in {place}, "
        f"from {_priced(first.before, first.set_before)} to "
        f"{_priced(first.after, first.set_after)}"
    )
    if others:
        text += f", then in {'periods' if others[1:] else 'period'} "
        text += _listed(str(move.period) for move in others)
    return f"{text}."


def _priced(price: float, setter: str) -> str:
    return f"{cents(price)} (set by {setter})" if setter else cents(price)


def _output(moves: Sequence[OutputMove]) -> str | None:
    if not moves:
        return None
    return f"Output moves most, in MWh: {', '.join(map(_output_text, moves[:_MOST_NAMED]))}."


def _output_text(move: OutputMove) -> str:
    mwh = number(abs(move.mwh), 0 if abs(move.mwh) >= 10 else 1)
    text = f"{move.name} {'-' if move.mwh < 0 else '+'}{mwh}"
    if move.hours_on and not move.presence:
        text += f" ({'-' if move.hours_on < 0 else '+'}{number(abs(move.hours_on), 2)} h on)"
    return text


def _contracts(runs: SideBySide, label: str) -> str | None:
    change = runs.change(label, "ledger", CONTRACTS.in_ledger)
    if not round(change, 2):
        return None
    after = runs.runs[label].statement.totals[CONTRACTS]
    return (
        f"Contracts move {in_words(abs(change))} to {'producers' if change > 0 else 'consumers'}: "
        f"what load pays for them goes from {in_words(after - change)} to {in_words(after)}."
    )


def _moved_between(consumers: float, producers: float) -> float:
    return min(abs(consumers), abs(producers)) if consumers * producers < 0 else 0.0


def _transfer(runs: SideBySide, label: str) -> str | None:
    """A transfer much larger than the effect is the pricing rule's doing, or a contract's."""
    effect = runs.effects[label]
    consumers, producers = effect.welfare["consumers"], effect.welfare["producers"]
    contracts = runs.change(label, "ledger", CONTRACTS.in_ledger)
    transfer = min(
        _moved_between(consumers, producers),
        _moved_between(consumers + contracts, producers - contracts),
    )
    if effect.same_clearing:
        return None
    by_rule = {
        runs.runs[other].totals.pricing: runs.effects[other].welfare["producers"]
        for other in runs.under_each_rule(label)
    }
    if round(max(by_rule.values()) - min(by_rule.values()), 2):
        ends = (pick(by_rule, key=by_rule.__getitem__) for pick in (min, max))
        span = " to ".join(f"{in_words(by_rule[rule], signed=True)} ({rule})" for rule in ends)
        return f"Who gains depends on the pricing rule: the producers' change runs from {span}."
    large = round(transfer, 2) > LARGE_TRANSFER * abs(effect.welfare["total"])
    if not large or len(by_rule) > 1:
        return None
    if producers * (producers - contracts) < 0:  # but for contracts, it would run the other way
        return None
    winners = "producers" if producers > 0 else "consumers"
    text = f"The transfer to {winners} depends on the pricing rule."
    run = runs.runs[label]
    own_rule = run.totals.pricing != runs.runs[effect.against].totals.pricing
    if own_rule or run.case.market.objective != "cost":  # --pricing cannot change either
        return text
    return f"{text} To see by how much:\n{runs.command_under_another_rule(label)}"


def _listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentences(runs: SideBySide) -> Iterator[str]:
    """Each under its run's label, and on one line."""
    for story in stories(runs):
        for sentence in story.sentences:
            yield f"{story.label}: {sentence}".replace("\n", " ")
    yield from closing_lines(runs)


def as_text(runs: SideBySide) -> Iterator[str]:
    """A paragraph for each what-if."""
    for story in stories(runs):
        lines = [f"- {line}".replace("\n", "\n  ") for line in story.sentences[1:]]
        yield "\n".join([f"{story.label}: {story.answer}", *lines])
    yield from closing_lines(runs)
