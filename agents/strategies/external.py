"""The mark that a script's strategy leaves in a saved case."""

from collections.abc import Sequence
from typing import Any

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.record import Record, Text
from poolmarket.market.book.offers import Offer


class External(Record):
    """A case file never runs code, so this names the strategy and refuses to stand in for it."""

    name: Text
    """The name of the script's strategy."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        raise CaseError(
            f"{portfolio[0].name!r}: strategy {self.name} came from a script, and a case file "
            "holds no code; set it again from Python with case.set, or choose a built-in strategy"
        )
