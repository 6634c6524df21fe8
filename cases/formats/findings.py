"""What a reader found in another tool's case, and could not carry over exactly."""

from collections import defaultdict

from poolmarket.market.base.errors import CaseError, some_of


class Findings:
    """Each finding is a phrase, with the names of the parts that it was found in."""

    def __init__(self) -> None:
        self._unsupported: dict[str, list[str]] = defaultdict(list)
        self._harmless: list[str] = []
        self._approximate: dict[str, list[str]] = defaultdict(list)

    def unsupported(self, what: str, *names: str) -> None:
        """Left out, and the answer may change for it."""
        self._unsupported[what] += names

    def harmless(self, *what: str) -> None:
        """Left out, to no effect on the answer."""
        self._harmless += what

    def approximate(self, sentence: str, *names: str) -> None:
        """Read in a stated way that needs no permission."""
        self._approximate[sentence] += names

    def notes(self, ignore_unsupported: bool) -> list[str]:
        """The notes for the result, or the refusal."""
        unsupported = printable("; ".join(_phrases(self._unsupported)))
        if unsupported and not ignore_unsupported:
            raise CaseError(
                "poolmarket cannot model these, and they may change the answer: "
                f"{unsupported}. Remove them, or pass --ignore-unsupported "
                "(in Python, ignore_unsupported=True to load) to run without them"
            )
        notes = _phrases(self._approximate)
        if unsupported:
            notes.insert(0, f"left out, which may change the answer: {unsupported}")
        if self._harmless:
            notes.append(f"left out, to no effect: {', '.join(dict.fromkeys(self._harmless))}")
        return list(map(printable, notes))


def _phrases(found: dict[str, list[str]]) -> list[str]:
    return [
        f"{what} ({some_of(dict.fromkeys(names), 4)})" if names else what
        for what, names in found.items()
    ]


def printable(text: str) -> str:
    """A file's own words go on to a terminal, and into TOML comments."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
