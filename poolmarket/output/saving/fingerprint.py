"""Name work by everything that decides its result, so that it is reused only for the same."""

import json
import secrets
from datetime import date, time
from hashlib import sha256
from typing import Any

from poolmarket.cases.case import Case
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.record import Record
from poolmarket.market.book.settings import name_of
from poolmarket.output.saving.software import software


class Fingerprints:
    """A user's code can hang on anything, so it matches no earlier study unless it vouches."""

    def __init__(self) -> None:
        self.unvouched: set[str] = set()
        self._this_study = secrets.token_hex(16)

    def of(self, *parts: Any) -> str:
        """Of these parts, and of the software that works on them."""
        text = json.dumps([software(), *parts], default=self._described)
        return sha256(text.encode()).hexdigest()[:32]

    def _described(self, value: Any) -> Any:
        if isinstance(value, Case):
            return [value.to_dict(), value.source.notes]
        if isinstance(value, Record) and type(value).__module__.startswith("poolmarket."):
            return to_plain(value)
        if isinstance(value, date | time):
            return {"time": value.isoformat()}
        if isinstance(stated := getattr(value, "fingerprint", None), str):
            return {"code": [name_of(value), stated, repr(getattr(value, "__dict__", None))]}
        self.unvouched.add(name_of(value))
        return {"code": [self._this_study, id(value)]}
