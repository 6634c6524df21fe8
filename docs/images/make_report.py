"""Remake report.png: python docs/images/make_report.py (needs Playwright, and chromium on PATH)."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import poolmarket as pm

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder) / "report.html"
    pm.run("ten-unit-pool").report(report)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 900, "height": 1580})
    page.goto(report.as_uri())
    page.wait_for_selector("body[aria-busy=false]")
    page.screenshot(path=Path(__file__).with_name("report.png"))
