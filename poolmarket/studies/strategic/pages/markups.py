"""The tables and pages of best response and of learning."""

from collections.abc import Mapping, Sequence
from typing import Any

from poolmarket.cases.case import Case
from poolmarket.market.base.errors import number
from poolmarket.output.page.parts import Page, Part, Section, Table
from poolmarket.output.wording import counted
from poolmarket.studies.strategic.pages.market_power import facts, market_power_section
from poolmarket.studies.strategic.pages.plots import LearningPlots, MarkupPlots

_ENDINGS = {
    "equilibrium": "an equilibrium after {rounds}",
    "cycle": "a cycle of {moves:,} moves, found after {rounds}",
    "round-limit": "still moving after {rounds}",
    "interrupted": "interrupted within {rounds}",
}


def best_response_headline(data: Mapping[str, Any]) -> str:
    rounds = counted(data["rounds"], "round")
    ending = _ENDINGS[data["status"]].format(rounds=rounds, moves=len(data["cycle"]))
    return f"Best response under {data['pricing']} pricing: {ending}"


def learning_headline(data: Mapping[str, Any]) -> str:
    days = counted(data["days"], "day")
    ending = ", interrupted" * data["interrupted"]
    return f"Learning by {data['method']} under {data['pricing']} pricing: {days}{ending}"


def moves_table(data: Mapping[str, Any]) -> Table:
    history, cycle = data["history"], set(data["cycle"])
    rows = [
        [
            f"{step}{' *' * (step in cycle)}",
            mover or "",
            *(number(factors[step]) for factors in history["factor"].values()),
            history["price"][step],
        ]
        for step, mover in enumerate(history["mover"])
    ]
    caption = "Factors after each move" + "; * repeats for ever" * bool(cycle)
    return Table(["step", "mover", *history["factor"], "price"], rows, caption, text_columns=2)


def seeds_table(data: Mapping[str, Any]) -> Table:
    rows = [
        [str(row["seed"]), *map(number, row["factor"].values()), row["price"], row["load_payment"]]
        for row in data["by_seed"]
    ]
    caption = "Favourite factors, and the means of the last tenth of the days"
    return Table(["seed", *data["factors"], "price", "load payment"], rows, caption)


def best_response_page(case: Case, data: Mapping[str, Any]) -> Page:
    return _page(case, data, best_response_headline(data), [moves_table(data)])


def learning_page(case: Case, data: Mapping[str, Any]) -> Page:
    rest = f"The rest of this page is of seed {data['seed']}." if data["by_seed"][1:] else None
    first = [seeds_table(data), rest, LearningPlots(data).learnt()]
    return _page(case, data, learning_headline(data), first)


def _page(case: Case, data: Mapping[str, Any], headline: str, first: Sequence[Part]) -> Page:
    plots, power = MarkupPlots(data), data["market_power"]
    sections = [
        Section("Markups", [*first, plots.factors(), plots.prices(), plots.profits()]),
    ]
    if power is None:
        return Page(case.name, sections, subtitle=headline, notes=data["notes"])
    sections += [
        Section("Could an owner do better?", [plots.deviations()]),
        market_power_section(case, power, "Market power at the final factors"),
    ]
    return Page(case.name, sections, subtitle=headline, facts=facts(power), notes=data["notes"])
