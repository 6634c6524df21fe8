"""One broken rule."""

from dataclasses import dataclass

TOLERANCE = 1e-5  # MW or MWh: above the solver's noise, far below anything metered


@dataclass(frozen=True)
class Violation:
    rule: str
    participant: str | None
    period: int | None  # from 1
    message: str

    def __str__(self) -> str:
        place = [self.participant, f"period {self.period}" if self.period else None]
        return ": ".join(filter(None, [", ".join(filter(None, place)), self.message]))
