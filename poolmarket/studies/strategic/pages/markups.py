"""The tables and pages of best response and of learning."""

from collections.abc import Sequence

from poolmarket.cases.case import Case
from poolmarket.market.base.errors import counted, number
from poolmarket.output.page.parts import Cell, Page, Part, Section, Table
from poolmarket.studies.strategic.outcome import BestResponseOutcome, GameOutcome, LearningOutcome
from poolmarket.studies.strategic.pages.market_power import facts, market_power_section
from poolmarket.studies.strategic.pages.plots import LearningPlots, MarkupPlots

_ENDINGS = {
    "equilibrium": "an equilibrium after {rounds}",
    "cycle": "a cycle of {moves:,} moves, found after {rounds}",
    "round-limit": "still moving after {rounds}",
    "interrupted": "interrupted within {rounds}",
}


def best_response_headline(outcome: BestResponseOutcome) -> str:
    rounds = counted(outcome.rounds, "round")
    ending = _ENDINGS[outcome.status].format(rounds=rounds, moves=len(outcome.cycle))
    return f"Best response under {outcome.ending.pricing} pricing: {ending}"


def learning_headline(outcome: LearningOutcome) -> str:
    days = counted(outcome.days, "day")
    headline = f"Learning by {outcome.method} under {outcome.ending.pricing} pricing: {days}"
    if outcome.ending.interrupted:
        headline += ", interrupted"
    return headline


def moves_table(outcome: BestResponseOutcome) -> Table:
    history = outcome.history
    cycle = set(outcome.cycle)
    rows: list[list[Cell]] = []
    for step, mover in enumerate(outcome.movers):
        label = f"{step} *" if step in cycle else str(step)
        factors = [number(own[step]) for own in history.factor.values()]
        rows.append([label, mover or "", *factors, history.price[step]])
    caption = "Factors after each move"
    if cycle:
        caption += "; * repeats for ever"
    return Table(["step", "mover", *history.factor, "price"], rows, caption, text_columns=2)


def seeds_table(outcome: LearningOutcome) -> Table:
    rows: list[list[Cell]] = [
        [str(row.seed), *map(number, row.factor.values()), row.price, row.load_payment]
        for row in outcome.by_seed
    ]
    caption = "Favourite factors, and the means of the last tenth of the days"
    return Table(["seed", *outcome.ending.factors, "price", "load payment"], rows, caption)


def best_response_page(case: Case, outcome: BestResponseOutcome) -> Page:
    return _page(case, outcome, best_response_headline(outcome), [moves_table(outcome)])


def learning_page(case: Case, outcome: LearningOutcome) -> Page:
    first: list[Part] = [seeds_table(outcome)]
    if len(outcome.by_seed) > 1:
        first.append(f"The rest of this page is of seed {outcome.seed}.")
    first.append(LearningPlots(outcome).learnt())
    return _page(case, outcome, learning_headline(outcome), first)


def _page(case: Case, outcome: GameOutcome, headline: str, first: Sequence[Part]) -> Page:
    plots = MarkupPlots(outcome)
    sections = [Section("Markups", [*first, plots.factors(), plots.prices(), plots.profits()])]
    power = outcome.ending.market_power
    if power is None:
        return Page(case.name, sections, subtitle=headline, notes=outcome.notes)
    sections += [
        Section("Could an owner do better?", [plots.deviations()]),
        market_power_section(case, power, "Market power at the final factors"),
    ]
    return Page(case.name, sections, subtitle=headline, facts=facts(power), notes=outcome.notes)
