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
        place = []
        if self.participant:
            place.append(self.participant)
        if self.period:
            place.append(f"period {self.period}")
        return f"{', '.join(place)}: {self.message}" if place else self.message
