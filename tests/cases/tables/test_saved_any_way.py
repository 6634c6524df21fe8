"""Seeded: a table saved in a random way reads as the clean one, and damage gives no traceback.

POOLMARKET_SEEDS sets how many files of each kind are tried.
"""

import csv
import gzip
import io
import os
import random
from datetime import datetime, timedelta

import openpyxl
import pytest

import poolmarket as pm

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", "60")))
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman")
TIMES = (
    "%Y-%m-%dT%H:%M:%S",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d-%b-%y %H:%M",
    "%Y/%m/%d %H:%M",
)
TITLES = ([], [["Übersicht, 2025"], []], [["Report", "day-ahead"], ["Exported", "2025-01-31"], []])
FOOTERS = ([], [[], []], [[], ["Source: the operator; all rights reserved"]], [["* provisional"]])
SPLINTERS = (
    *b'\0 , ; " \r \xff . - : / 24:00 9999 e999 [kW] +23:59 = {'.split(),
    b"\n",
    b" ",
    b"\t",
)


def saved(rng, header, rows):
    header = [rng.choice([str, str.upper, " {} ".format])(name) for name in header]
    order = rng.sample(range(len(header)), len(header))
    table = [[row[at] for at in order] for row in (header, *rows)]
    table.insert(rng.randint(2, len(table)), [])
    table = [*rng.choice(TITLES), *table, *rng.choice(FOOTERS)]
    if rng.random() < 0.1:
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in table:
            book.active.append(row)
        book.save(content)
        return content.getvalue()
    mark, group = rng.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")])
    spelling, form = str.maketrans({".": mark, ",": group}), rng.choice(TIMES)

    def spelt(cell):
        if isinstance(cell, float):
            return f"{cell:,.2f}".translate(spelling)
        return cell.strftime(form) if isinstance(cell, datetime) else cell

    text, width = io.StringIO(), rng.choice([0, len(header), len(header) + 1])
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([*map(spelt, row), *[""] * (width - len(row))] for row in table)
    return rng.choice([bytes, bytes, gzip.compress])(text.getvalue().encode(rng.choice(ENCODINGS)))


def amount(rng, least=0):
    return rng.randint(least, 10 ** rng.randint(2, 8)) / 100


def series(rng):
    """The file, the key that refers to it, and the case's keys that it must give."""
    first = datetime(2025, rng.choice([1, 7, 12]), rng.randint(13, 28))
    starts = [first + timedelta(hours=n) for n in range(rng.randint(2, 30))]
    values = [amount(rng, -50) for _ in starts]
    rows = [[start, "Süd", value] for start, value in zip(starts, values, strict=True)]
    rng.shuffle(rows)
    content = saved(rng, ["Time", "Area", "Größe MW"], rows)
    return content, "load.L.mw", {"column": "Größe MW"}, {"load.L.mw": values, "timestamps": starts}


def units(rng):
    rows = [
        [f"00{n}", amount(rng), amount(rng), rng.random() < 0.5] for n in range(rng.randint(1, 6))
    ]
    plain = [{"name": n, "max_mw": mw, "cost": {"b": b}, "must_run": m} for n, mw, b, m in rows]
    return (
        saved(rng, ["name", "Max MW", "cost.b", "must_run"], rows),
        "thermal",
        {},
        {"thermal": plain},
    )


BASE = pm.Case(name="c", load=[{"name": "L", "mw": [1]}])


@pytest.mark.parametrize("make", [series, units])
def test_any_way_of_saving_gives_the_clean_case(tmp_path, make):
    for seed in SEEDS:
        content, key, options, clean = make(random.Random(seed))
        (tmp_path / "f").write_bytes(content)
        assert BASE.set(key, {"file": tmp_path / "f"} | options) == BASE.set_all(clean), seed


def damaged(rng, content):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice([b"", rng.choice(SPLINTERS), content[rng.randrange(at + 1) : at][:60]])
        content = content[:at] + piece + content[at + rng.choice([0, 1, 1, 5, 500]) :]
    return content


@pytest.mark.parametrize("make", [series, units])
def test_a_damaged_file_gives_a_case_or_a_one_line_error(tmp_path, make):
    refused = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        content, key, options, _ = make(rng)
        (tmp_path / "f").write_bytes(damaged(rng, content))
        try:
            BASE.set(key, {"file": tmp_path / "f"} | options)
        except pm.CaseError as error:
            fault, _, line_to_paste = str(error).partition("\ncolumns = ")
            assert "\n" not in fault + line_to_paste, seed
            refused += 1
    assert 0 < refused < len(SEEDS)
