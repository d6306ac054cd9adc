"""Headless Chromium, for tests that look at pages."""

import os
import shutil
from contextlib import contextmanager

import pytest

FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-pings", "--no-proxy-server"]


@contextmanager
def chromium_page(width=1280, height=800):
    """A Playwright page. Without Chromium the test is skipped, except in CI."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail("Chromium is not on PATH.")
        pytest.skip("Chromium is not on PATH.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        try:
            yield browser.new_page(viewport={"width": width, "height": height})
        finally:
            browser.close()
