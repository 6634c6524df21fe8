"""Names for a model's rows and columns that MPS allows, such as thermal.on(G1,7)."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from poolmarket.market.model.sparse import ABSENT, Family

_LONGEST = 40  # of a label; some solvers take only 100 letters in a name


class Namer:
    """Labels become short, in ASCII, with no spaces, and still all different."""

    def __init__(self) -> None:
        self._legal: dict[str, str] = {}
        self._taken: set[str] = set()

    def names(self, families: Iterable[Family], count: int) -> list[str]:
        names = [""] * count
        for family in families:
            scope = [self._label(part) for part in family.scope]
            axes = [[self._label(label) for label in axis.labels] for axis in family.axes]
            present = family.index != ABSENT
            members = zip(
                family.index[present].tolist(), np.argwhere(present).tolist(), strict=True
            )
            for at, place in members:
                labels = [*scope, *(axis[i] for axis, i in zip(axes, place, strict=True))]
                names[at] = f"{family.name}({','.join(filter(None, labels))})"
        return names

    def _label(self, label: object) -> str:
        if isinstance(label, tuple):
            return ",".join(map(self._label, label))
        if not isinstance(label, str):
            return str(label)
        if label not in self._legal:
            letters = unicodedata.normalize("NFKD", label)
            plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
            legal = re.sub(r"[^A-Za-z0-9_.\-]+", "_", plain)[:_LONGEST]
            if legal in self._taken or (label and not legal):
                legal += f"~{len(self._legal) + 1}"
            self._legal[label] = legal
            self._taken.add(legal)
        return self._legal[label]
