import re
from pathlib import Path

import pandas as pd
import pytest
from places import ROOT

import poolmarket as pm
from poolmarket.output.page.parts import Choice, Marked, Page, Section, Table
from poolmarket.output.page.writing import write_page

MINUS, DASH = "\N{MINUS SIGN}", "\N{EN DASH}"


def cells(markdown):
    rows = [line[1:-1] for line in markdown.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", row)] for row in rows]


def test_a_series_as_markdown_and_latex():
    profit = pd.Series({"coal": 1234.5, "lake": -20.004, "total": 1214.496}, name="profit")
    assert pm.to_markdown(profit).splitlines() == [
        "|           |       profit |",
        "| :-------- | -----------: |",
        "| coal      |     1,234.50 |",
        f"| lake      |       {MINUS}20.00 |",
        "| **total** | **1,214.50** |",
    ]
    assert pm.to_latex(profit, caption="50% more", label="tab:x").splitlines()[3:] == [
        r"\caption{50\% more}\label{tab:x}",
        r"\begin{tabular}{lr}",
        r"\toprule",
        r" & profit \\",
        r"\midrule",
        r"coal & 1,234.50 \\",
        r"lake & $-$20.00 \\",
        r"\midrule",
        r"total & 1,214.50 \\",
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]


def test_each_kind_of_value():
    frame = pd.DataFrame(
        {
            "kind": ["pumped-2", None],
            "starts": [1200, 0],
            "gap": [0.000123, -1e-12],
            "price": [float("nan"), -0.001 + 5],
            "firm": [True, False],
        },
        index=pd.Index([2030, 2040], name="year"),
    )
    header, sides, *rows = cells(pm.to_markdown(frame))
    assert header == ["year", *frame]
    assert [side.endswith(":") for side in sides] == [False, False, True, True, True, True]
    assert rows == [
        ["2030", "pumped-2", "1,200", "0.000123", DASH, "yes"],
        ["2040", DASH, "0", "0.000000", "5.00", "no"],
    ]
    assert cells(pm.to_markdown(frame[["price"]], decimals=0))[-1] == ["2040", "5"]


def test_several_levels_of_rows_and_columns():
    rows = pd.MultiIndex.from_tuples([(1, pd.Timestamp("2025-03-30 06:00"))], names=["day", "at"])
    columns = pd.MultiIndex.from_product([["base", "dry"], ["north", "south"]])
    frame = pd.DataFrame([[1, 2, 3, 4]], rows, columns)
    header, _, row = cells(pm.to_markdown(frame))
    assert header == ["day", "at", "base, north", "base, south", "dry, north", "dry, south"]
    assert row == ["1", "2025-03-30 06:00", "1", "2", "3", "4"]
    assert (
        r"\multicolumn{2}{c}{} & \multicolumn{2}{c}{base} & \multicolumn{2}{c}{dry} \\"
        r"\cmidrule(lr){3-4}\cmidrule(lr){5-6}"
    ) in pm.to_latex(frame)


@pytest.mark.parametrize(
    ("name", "markdown", "latex"),
    [
        ("a|b\nc", r"a\|b c", r"a\textbar{}b c"),
        ("<b>&", "&lt;b&gt;&amp;", r"\textless{}b\textgreater{}\&"),
        ("[x](y)", r"\[x\](y)", "{[}x{]}(y)"),
        ("_G_1 $5%", r"\_G_1 \$5%", r"\_G\_1 \$5\%"),
        (r"\input{x}", r"\\input{x}", r"\textbackslash{}input\{x\}"),
        ("*ε --out", r"\*ε --out", r"{*}$\epsilon$ -{}-out"),
    ],
)
def test_names_stay_text(name, markdown, latex):
    frame = pd.DataFrame({"mw": [1]}, index=[name])
    assert cells(pm.to_markdown(frame))[-1] == [markdown, "1"]
    assert f"\n{latex} & 1 " in pm.to_latex(frame)


def test_latex_goes_on_below_and_overleaf_and_loses_no_number():
    frame = pd.DataFrame({f"G{g}": range(100 * g, 100 * g + 60) for g in range(1, 21)})
    text = pm.to_latex(frame.rename_axis("period"), "Output")
    assert "booktabs,longtable" in text.splitlines()[0]
    assert text.count(r"\begin{longtable}") > text.count(r"\caption") == 1
    numbers = [int(n.replace(",", "")) for n in re.findall(r"& ([0-9,]+)", text)]
    assert sorted(numbers) == sorted(frame.to_numpy().ravel())


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ({"a": 1}, {}, "DataFrame or Series"),
        (pd.Series([1]), {"decimals": -1}, "decimals"),
        (pd.Series([1]), {"label": "tab:a"}, "needs a caption"),
        (pd.Series([1]), {"caption": "A", "label": "a}"}, "tab:benefit"),
    ],
)
def test_bad_arguments_are_refused(table, options, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.to_latex(table, **options)


def test_a_report_keeps_words_and_tables_and_names_what_it_leaves_out(tmp_path):
    figure = {"data": [], "layout": {}}
    gains = Table(["who", "gain"], [["load", Marked(-5.0, "† -5.00")]])
    sections = [
        Section("Why", ["1. is no list"]),
        Section("Gains", [Choice("By", {"kind": [figure, gains], "owner": [gains]})]),
        Section("Stack", ["Pale blocks did not run.", figure]),
        Section("Prices", [Table(["period"], [[n] for n in range(96)], "By period", folded=True)]),
        Section("Each run", [Choice("Run", {"base": [Section("Gains", [gains])]})]),
    ]
    page = Page("A", sections, "two runs", {"gap": "1%"}, ["shed"], ["stopped"])
    for name in ("a.md", "a.tex"):
        write_page(page, tmp_path / name)
        text = (tmp_path / name).read_text("utf-8")
        assert text.index("Warning: stopped") < text.index("Note: shed") < text.index("is no list")
        assert re.findall(r"Gains \(by (\w+)\)", text) == ["kind", "owner"]
        assert "Pale blocks" not in text
        assert "By period (96 rows); Each run." in text
    assert text.count(r"load & \dag{} $-$5.00") == 2
    assert "\n1\\. is no list\n" in (tmp_path / "a.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["tables.md", "tables.tex"])
def test_the_command_replaces_only_what_it_wrote(cli, name):
    path = Path(name)
    for _ in range(2):
        assert cli("run", "three-unit", "--report", path).status == 0
        assert "9,500.00" in path.read_text("utf-8")  # worked by hand in the first tutorial
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    for mine in (b"My words\n" + path.read_bytes(), b"My words"):
        path.write_bytes(mine)
        assert cli("run", "three-unit", "--report", path).status == 2
        assert path.read_bytes() == mine


@pytest.mark.parametrize(
    "study", sorted(p.name for p in (ROOT / "tests/saved/studies-1").iterdir())
)
def test_every_study_writes_the_same_tables_in_both(study, tmp_path):
    saved = pm.load_result(ROOT / "tests/saved/studies-1" / study)
    saved.report(tmp_path / "a.md")
    saved.report(tmp_path / "a.tex")
    markdown, latex = ((tmp_path / name).read_text("utf-8") for name in ("a.md", "a.tex"))
    labels = re.findall(r"\\label\{(.*?)\}", latex)
    assert len(set(labels)) == len(re.findall(r"(?m)^\| (:-|-+:)", markdown)) > 0
    amounts = r"[0-9][0-9,]*\.[0-9]+"
    assert set(re.findall(amounts, markdown)) == set(re.findall(amounts, latex))
