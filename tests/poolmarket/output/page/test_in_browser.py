import csv
import shutil
from contextlib import contextmanager
from functools import partial
from xml.etree import ElementTree

import pytest
from pages import NAMES, hostile_case

import poolmarket as pm
from poolmarket.output.page import traces
from poolmarket.output.page.parts import Choice, Marked, Page, Section, Table
from poolmarket.output.page.writing import write_page

sync_api = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def opened(browser, report, path, **screen):
    """The page with its figures drawn. It must log nothing, and ask for nothing but itself."""
    report(path)
    with browser.new_context(offline=True, **screen) as context:
        page, events = context.new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: events.append(what))
        page.on("request", lambda request: events.append(request.url))
        page.set_default_timeout(120_000)
        page.goto(path.as_uri())
        drawn(page)
        yield page
        assert events == [path.as_uri()]
        assert page.evaluate("window.ran") is None


def drawn(page):
    page.wait_for_selector("body[aria-busy=false]")
    plots = page.locator(".plot:visible")
    assert plots.count() == plots.filter(has=page.locator(".trace, .hm image")).count() > 0


def test_a_result_on_a_phone(browser, tmp_path):
    phone = {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True}
    with opened(browser, pm.run(hostile_case()).report, tmp_path / "page.html", **phone) as page:
        assert page.locator("h2").all_inner_texts() == [
            "Benefit",
            "Welfare",
            "Prices",
            "Dispatch",
            "Statistics",
            "Commitment",
            "Reserve",
            "Reservoirs",
            "Wind",
            "Offer stack",
            "Congestion",
            "Settlement",
        ]
        assert page.title() == hostile_case().name
        assert set(NAMES) <= set(page.locator(".ytick text").all_text_contents())
        assert "<s>lake" in page.locator(".legendtext").all_text_contents()

        stack = page.locator(".choice figure:visible")
        assert "Period 2: demand 130 MW" in stack.inner_text()
        page.get_by_label("Period").select_option("1")
        drawn(page)
        assert "Period 1: demand 60 MW" in stack.inner_text()

        plot = stack.locator(".plot")
        point = """plot => plot.data.flatMap((bar, curveNumber) => (bar.hovertext ?? []).flatMap(
            (name, pointNumber) => name.endsWith("a&#36;") ? [{curveNumber, pointNumber}] : []))"""
        plot.evaluate("(plot, points) => Plotly.Fx.hover(plot, points)", plot.evaluate(point))
        assert "%{x} $a$" in plot.locator(".hovertext").first.text_content()

        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_a_comparison_on_a_desktop_and_on_paper(browser, tmp_path):
    base = pm.load("three-unit")
    comparison = pm.compare({"base": base, "<b>x": base.without("gas")})
    with opened(browser, comparison.report, tmp_path / "page.html") as page:
        assert "<b>x" in page.locator(".legendtext").all_text_contents()
        page.get_by_label("Run").first.select_option("<b>x")
        drawn(page)
        units = page.locator(".choice .plot:visible:has(.hm) .ytick text").all_text_contents()
        assert sorted(units) == ["coal", "oil"]

        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        widths = (
            "plots => plots.map(plot => plot.querySelector('svg').clientWidth - plot.clientWidth)"
        )
        assert set(page.locator(".plot:visible").evaluate_all(widths)) == {0}


RUN_NAME = "without the gas plant & with the operator's forecast of demand for the coming winter"


def page_of_tables():
    rows = [
        ["=1+1", 1234567.891, Marked(1250.0, "† +1,250.00")],
        ['Côte, "B"', -2000, Marked(-0.5, "-0.50")],
        ["two\tlines\nof text", None, "12.5%"],
    ]
    chart = traces.named_rows("Profit <by> run", "profit", [RUN_NAME, "base"])
    traces.add_bars(chart, [RUN_NAME, "base"], [1, 2])
    parts = [
        Table(["owner", "profit", "@change"], rows, "Gains"),
        Table([f"column{n}" for n in range(16)], [[1e9] * 16], "Wide", folded=True),
        Table(["period"], [[n] for n in range(1, 2002)], "Long", folded=True),
        Choice("Run", {"first": [chart], "second": ["unchosen"]}),
    ]
    return Page("My case", [Section("Money", parts)], changes=["without gas"])


def pasted(page):
    """What the system's clipboard gives to a text box."""
    page.evaluate("document.body.append(document.createElement('textarea'))")
    box = page.locator("textarea").last
    box.press("ControlOrMeta+V")
    return box.input_value()


def downloaded(page, button):
    with page.expect_download() as saving:
        button.click()
    return saving.value.suggested_filename, saving.value.path().read_text("utf-8-sig")


def test_tables_and_figures_leave_the_page_whole(browser, tmp_path):
    report = partial(write_page, page_of_tables())
    wide = {"viewport": {"width": 1600, "height": 900}}
    with opened(browser, report, tmp_path / "page.html", **wide) as page:
        page.locator("table").first.select_text()
        page.keyboard.press("ControlOrMeta+C")
        assert pasted(page).strip().splitlines()[:2] == [
            "owner\tprofit\t@change",
            "=1+1\t1,234,567.89\t† +1,250.00",
        ]

        plain = [
            ["owner", "profit", "'@change"],
            ["'=1+1", "1234567.891", "1250"],
            ['Côte, "B"', "-2000", "-0.5"],
            ["two lines of text", "", "0.125"],
        ]
        page.get_by_text("Copy as numbers").first.click()
        page.get_by_text("Copied").wait_for()
        assert [line.split("\t") for line in pasted(page).splitlines()] == plain
        name, text = downloaded(page, page.get_by_text("Save as CSV").first)
        assert name == "my-case-without-gas-gains.csv"
        assert list(csv.reader(text.splitlines())) == plain

        long = page.locator("summary", has_text="Long")
        long.click()
        _, text = downloaded(page, page.get_by_text("Save as CSV").last)
        assert text.split() == ["period", *map(str, range(1, 2002))]
        long.click()

        lines = page.locator(".ytick text").first.locator("tspan").all_text_contents()
        assert " ".join(lines) == RUN_NAME
        page.locator(".plot").hover()
        name, text = downloaded(page, page.locator("[data-title='Save as SVG']"))
        assert name == "my-case-without-gas-run-first-profit-by-run.svg"
        words = set(ElementTree.fromstring(text).itertext())
        assert {"Profit <by> run", "My case (without gas), Run first", "profit"} <= words

        # A real print, during which this notes what is on the paper.
        page.evaluate("""matchMedia("print").addEventListener("change", ({matches}) => {
            if (matches) window.paper = {
                text: document.body.innerText,
                widths: [...document.querySelectorAll("[open] table")].map(
                    (table) => table.getBoundingClientRect().width),
            };
        })""")
        assert page.pdf().startswith(b"%PDF")
        paper = page.evaluate("window.paper")
        assert "column15" in paper["text"]
        assert paper["widths"] == [pytest.approx(680, abs=10)]
        assert "Long (2,001 rows) is printed only if you open it first" in paper["text"]
        assert "Run: first (the one chosen, of 2" in paper["text"]
        assert "Copy as numbers" not in paper["text"]
        assert page.locator("details[open]").count() == 0
