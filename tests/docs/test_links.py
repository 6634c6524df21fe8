"""Links work as plain Markdown on a git host. `mkdocs build --strict` checks them as a site."""

import re

import pytest
from manual import PAGES, ROOT, name_of, read

FOLDERS = ("agents", "benchmarks", "cases", "docs", "examples", "market", "poolmarket", "tests")
RECIPE = re.compile(r"^```(python|diff)\n.*?^```", re.DOTALL | re.MULTILINE)  # names files to come


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        if not anchor:
            assert (page.parent / target).exists(), target
            continue
        headings = re.findall(
            r"^#+ (.*)", read(page.parent / target if target else page), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_paths_named_exist(page):
    """A path begins at the top of the repository. A script may go by its name alone."""
    text = RECIPE.sub("", read(page))
    for path in re.findall(rf"(?<![\w./-])(?:{'|'.join(FOLDERS)})/[\w./-]*", text):
        assert (ROOT / path.rstrip(".")).exists(), path
    for script in re.findall(r"`([\w/]+\.py)`", text):
        places = (ROOT, ROOT / "examples", ROOT / "benchmarks")
        assert any((place / script).exists() for place in places), script


def test_the_index_lists_every_page():
    listed = set(re.findall(r"\]\((.*?)\)", read("docs/index.md")))
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/*/*.md")}
    assert listed == pages
