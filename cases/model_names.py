"""Names for a model's rows and columns that MPS allows, such as thermal.on(G1,7)."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from poolmarket.market.formulation.day import Day
from poolmarket.market.solver.model import ABSENT, Index

_LONGEST = 40  # of a label; some solvers take only 100 letters in a name


class Namer:
    """A family's last axis is the period, and the one before it says whose it is."""

    def __init__(self, day: Day) -> None:
        book, unit = day.book, day.output.unit
        names = [p.name for p in book.participants] + [b.name for b in book.grid.branches]
        legal = dict(zip(names, _legal(names), strict=True))

        def of(parts: Iterable[Any]) -> list[str]:
            return [legal[part.name] for part in parts]

        units, nodes = of(book.thermal), _legal(book.grid.buses)
        ranks = np.arange(len(unit)) - np.searchsorted(unit, unit) + 1
        blocks = [f"{units[g]},{rank}" for g, rank in zip(unit, ranks, strict=True)]
        self._periods = book.periods
        self._rules = [row.name for row in book.extension.rows] if book.extension else []
        # Of the patterns that match a family, the first whose list is as long as its axis applies.
        self._owners = [
            (r"thermal\.(filled|block|passed|order)|price\.(set_by_block|block_used)", blocks),
            (r"price\.highest", [*blocks, *of(book.renewables)]),
            (r"renewable|price\.(set_by_farm|farm_used)", of(book.renewables)),
            (r"storage", of(book.storage)),
            (r"plant", of(book.plants)),
            (r"thermal|reserve|price", units),
            (r"price", of(book.producers)),
            (r"load\.served", of(book.loads)),
            (r"network\.line", of(book.lines)),
            (r"network\.link", of(book.links)),
            (r"energy|load|network\.injection", nodes if book.grid.networked else ["system"]),
        ]

    def names(self, families: Mapping[str, Index], count: int) -> list[str]:
        names = [f"other({number})" for number in range(1, count + 1)]
        for family, index in families.items():
            axes = self._axes(family, index.shape)
            present = index != ABSENT
            for at, place in zip(
                index[present].tolist(), np.argwhere(present).tolist(), strict=True
            ):
                labels = (axis[i] for axis, i in zip(axes, place, strict=True))
                names[at] = f"{family}({','.join(labels)})"
        return names

    def _axes(self, family: str, shape: tuple[int, ...]) -> list[Sequence[str]]:
        axes: list[Sequence[str]] = [[str(i + 1) for i in range(size)] for size in shape]
        periods = [str(period) for period in range(self._periods + 1)]  # 0 is before the day
        axes[-1] = {
            "storage.level": periods,
            "storage.final": periods[-1:],
            "thermal.match_stop": [*periods[1:], "0"],
            "extend.row": _legal(self._rules),
        }.get(family, axes[-1])
        for pattern, owners in self._owners:
            if re.match(pattern, family) and shape[-2:-1] == (len(owners),):
                axes[-2] = owners
                break
        return axes


def _legal(names: Iterable[str]) -> list[str]:
    """Short, in ASCII, with no spaces, and still all different."""
    labels: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
        label = re.sub(r"[^A-Za-z0-9_.\-]+", "_", "".join(letters))[:_LONGEST]
        labels[f"{label}~{number}" if label in labels else label] = None
    return list(labels)
