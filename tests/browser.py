"""Pages opened in a real Chromium, offline. A console error or a request fails the test.

with chromium() as browser, open_page(browser, path) as page:
    page.click(...)
"""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 360, "height": 740}
_NAMES = ("chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium():
    """The browser that OMPHALE_CHROMIUM names, else the system's, else Playwright's own."""
    found = os.environ.get("OMPHALE_CHROMIUM") or next(
        filter(None, map(shutil.which, _NAMES)), None
    )
    with sync_playwright() as playwright:
        if not (found or Path(playwright.chromium.executable_path).exists()):
            pytest.skip("needs Chromium: install it, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=found)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_page(browser, path, viewport=DESKTOP, **options):
    """A Playwright page on a local file. `options` go to `browser.new_context`."""
    address = Path(path).resolve().as_uri()
    faults = []

    def on_request(request):
        if request.url.split("#")[0] != address and not request.url.startswith(("data:", "blob:")):
            faults.append(f"request: {request.url}")

    def on_console(message):
        if message.type == "error":
            faults.append(f"console: {message.text}")

    def on_dialog(dialog):
        faults.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    with browser.new_context(viewport=viewport, offline=True, **options) as context:
        page = context.new_page()
        page.set_default_timeout(20_000)
        page.on("request", on_request)
        page.on("console", on_console)
        page.on("dialog", on_dialog)
        page.on("pageerror", lambda error: faults.append(f"script: {error}"))
        page.goto(address)
        yield page
        page.evaluate("0")  # a round trip, which delivers the last events
    assert not faults, faults


def overflows(page):
    """Whether the page scrolls sideways."""
    return page.evaluate(
        "document.documentElement.scrollWidth > document.documentElement.clientWidth"
    )
