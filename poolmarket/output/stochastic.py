"""What stochastic clearing is worth, as every output says it."""

from poolmarket.output.wording import cents
from poolmarket.settlement.outcome import StochasticCosts


def headline(costs: StochasticCosts) -> str:
    text = (
        f"stochastic clearing: expected cost {cents(costs.expected_cost)}, against "
        f"{cents(costs.deterministic_cost)} for the ordinary schedule"
    )
    if costs.perfect_cost is not None:
        text += f" and {cents(costs.perfect_cost)} with a perfect forecast"
    return text


def figures(costs: StochasticCosts) -> dict[str, float]:
    """Expected offer costs, under their headings."""
    found = {
        "expected cost, stochastic schedule": costs.expected_cost,
        "expected cost, ordinary schedule": costs.deterministic_cost,
    }
    if costs.perfect_cost is not None:
        found["day-ahead cost with a perfect forecast"] = costs.perfect_cost
    return found
