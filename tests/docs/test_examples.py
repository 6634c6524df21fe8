"""The manual is run: its commands, its Python, and the costs that it gives for the papers."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest
from manual import PAGES, ROOT, blocks, name_of, read

pytestmark = pytest.mark.usefixtures("remembered_solves")

FIGURE = re.compile(r"\d+(?:,\d{3})+(?:\.\d\d)?")
TIED = {"README.md": 1e-5, "paper.md": 2e-3, "utility.md": 0.05}
PROGRESS = re.compile(r".*(: \d+ s\b.*| left)\n")  # printed or not, as the machine is fast
LOOSE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=name_of)


def matches(shown, printed, slack):
    """Figures may differ by the share `slack`, where several schedules have the least cost."""
    figures = {word: float(word.replace(",", "")) for word in FIGURE.findall(shown)}

    def as_shown(found):
        value = float(found[0].replace(",", ""))
        nearest = min(figures, key=lambda word: abs(figures[word] - value), default=None)
        return nearest if nearest and abs(figures[nearest] - value) <= slack * value else found[0]

    return doctest.OutputChecker().check_output(shown, FIGURE.sub(as_shown, printed), LOOSE)


def write_files_of(page):
    for block in blocks(page, "(?:toml|csv)"):
        name, content = block.split("\n", 1)
        if name.startswith("# "):
            Path(name.removeprefix("# ")).write_text(content)


@pages_with("console")
def test_commands_print_what_is_shown(page, cli, capfd):
    write_files_of(page)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        line, shown = example.split("\n", 1)
        program, *arguments = shlex.split(line)
        if program == "python":
            runpy.run_path(str(ROOT / arguments[0]), run_name="__main__")
            printed = capfd.readouterr().out
        else:
            done = cli(*arguments)
            printed = done.out + PROGRESS.sub("", done.err)
        assert matches(shown, printed, TIED.get(page.name, 0)), f"{line}\n{printed}"


@pages_with("pycon")
def test_python_gives_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files_of(page)
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=LOOSE).run(examples).failed == 0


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
