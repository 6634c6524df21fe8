import shutil
from contextlib import contextmanager

import pytest
from pages import NAMES, hostile_case

import poolmarket as pm

sync_api = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")


@contextmanager
def opened(outcome, path, **screen):
    """The page with its figures drawn. It must log nothing, and ask for nothing but itself."""
    outcome.report(path)
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page, events = browser.new_page(offline=True, **screen), []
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


def test_a_result_on_a_phone(tmp_path):
    phone = {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True}
    with opened(pm.run(hostile_case()), tmp_path / "page.html", **phone) as page:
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


def test_a_comparison_on_a_desktop_and_on_paper(tmp_path):
    base = pm.load("three-unit")
    comparison = pm.compare({"base": base, "<b>x": base.without("gas")})
    with opened(comparison, tmp_path / "page.html") as page:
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
