"""Headless Chromium, for tests that look at pages."""

import shutil
from contextlib import contextmanager

from tests.support.needs import skip_outside_ci

FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-pings", "--no-proxy-server"]


@contextmanager
def open_page(width=1280, height=800):
    """A Playwright page. Without Chromium the test is skipped, except in CI."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        skip_outside_ci("Chromium is not on PATH.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        try:
            yield browser.new_page(viewport={"width": width, "height": height})
        finally:
            browser.close()
