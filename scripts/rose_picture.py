"""Draw docs/rose.png: the first screen of a sweep's report. Needs Playwright and Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import quakerose

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    result = quakerose.sweep(quakerose.new("benchmark-frame", folder), "RSN1787")
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
    )
    page = browser.new_page(viewport={"width": 1200, "height": 680}, offline=True)
    page.goto(quakerose.save(result, folder).as_uri())
    page.wait_for_selector("#rose .trace path", state="attached")
    page.screenshot(path=Path(__file__).parents[1] / "docs/rose.png")
