"""The manual is run: its commands, its Python, and its lists of keys and rows."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from random_cases import random_case

import poolmarket as pm
from poolmarket.agents.asset import Asset
from poolmarket.cases.order_book import order_book
from poolmarket.market.formulation.day import build_day
from poolmarket.market.formulation.producer_benefit import aim_at_benefit

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FIGURE = re.compile(r"\d+,\d{3}(?:\.\d\d)?")
TIED = {"README.md": 1e-5, "paper.md": 2e-3}
PROGRESS = re.compile(r".*(: \d+ s\b.*| left)\n")  # printed or not, as the machine is fast
LOOSE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def read(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


def matches(shown, printed, slack):
    """Figures may differ by the share `slack`, where several schedules have the least cost."""
    figures = {word: float(word.replace(",", "")) for word in FIGURE.findall(shown)}

    def as_shown(found):
        value = float(found[0].replace(",", ""))
        nearest = min(figures, key=lambda word: abs(figures[word] - value), default=None)
        return nearest if nearest and abs(figures[nearest] - value) <= slack * value else found[0]

    return doctest.OutputChecker().check_output(shown, FIGURE.sub(as_shown, printed), LOOSE)


@pages_with("console")
def test_commands_print_what_is_shown(page, cli):
    for block in blocks(page, "(?:toml|csv)"):
        name, content = block.split("\n", 1)
        Path(name.removeprefix("# ")).write_text(content)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        line, shown = example.split("\n", 1)
        program, *arguments = shlex.split(line)
        if program == "python":
            printed = subprocess.check_output([sys.executable, ROOT / arguments[0]], text=True)
        else:
            done = cli(*arguments)
            printed = done.out + PROGRESS.sub("", done.err)
        assert matches(shown, printed, TIED.get(page.name, 0)), f"{line}\n{printed}"


@pages_with("pycon")
def test_python_gives_what_is_shown(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=LOOSE).run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        if not anchor:
            assert (page.parent / target).exists()
            continue
        headings = re.findall(
            r"^#+ (.*)", read(page.parent / target if target else page), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def first_column(text):
    return {
        name
        for cell in re.findall(r"^\| (`.*?) \|", text, re.MULTILINE)
        for name in re.findall("`(.*?)`", cell)
    }


def section(page, heading):
    return read(page).split(f"\n## {heading}")[1].split("\n## ")[0]


@pytest.mark.parametrize(
    ("heading", "record"),
    [
        ("Top level", pm.Case),
        ("`[market]`", pm.Market),
        ("`[reserve]`", pm.Reserve),
        ("`[imbalance]`", pm.Imbalance),
        ("Every participant", Asset),
        ("`[[load]]`", pm.Load),
        ("`[[thermal]]`", pm.Thermal),
        ("`[[wind]]`", pm.Renewable),
        ("`[[hydro]]`", pm.Hydro),
        ("`[[interconnector]]`", pm.Interconnector),
        ("`[[storage]]`", pm.Storage),
        ("`[[line]]`", pm.Line),
        ("`[[link]]`", pm.Link),
    ],
)
def test_the_case_reference_lists_exactly_the_keys(heading, record):
    parent = next((base for base in record.__bases__ if issubclass(base, Asset)), None)
    shared = parent.model_fields.keys() if parent else set()
    assert (
        first_column(section("docs/reference/case.md", heading))
        == record.model_fields.keys() - shared
    )


def test_the_json_keys_are_those_listed():
    everything = pm.run("three-unit", pricing="convex-hull", alternatives=1).to_dict()
    everything |= pm.run("three-unit", method="ga", generations=1).to_dict()
    assert first_column(section("docs/reference/commands.md", "JSON")) == everything.keys()


def test_the_formulation_lists_exactly_the_rows():
    built = {"extend.row", "network.line", "run.output", "run.reserve", "alternative.cost"}
    built.add("alternative.differs")
    for seed in range(60):
        day = build_day(order_book(pm.Case(**random_case(seed, "producer-benefit"))))
        aim_at_benefit(day)
        built |= day.model.rows.keys()
    assert first_column(read("docs/background/formulation.md")) == built


@pytest.mark.parametrize("case", ["six-unit", "afghanistan-neps", "niamey"])
def test_a_papers_command_gives_the_costs_on_its_page(case, cli):
    page = read("docs/background/paper.md")
    command = re.search(rf"`(compare {case} .*?)`", page)[1]
    runs = cli(*command.split(), "--gap", 0.001, "--json").json["runs"]
    text = page.split(f"\n`{case}` ")[1]
    row = re.search(r"^\| (?:Optimum|Computed).*?\|(.*)\|$", text, re.MULTILINE)[1]
    shown = [float(cell.replace(",", "")) for cell in row.split("|")]
    assert [run["offer_cost"] for run in runs.values()] == pytest.approx(shown[::-1], rel=0.001)
    assert not any(run["violations"] for run in runs.values())
