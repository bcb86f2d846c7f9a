import os
import shutil

import pytest


@pytest.fixture(scope="session")
def chromium():
    """A real browser. Without one the test is skipped, or fails in CI."""
    if not (program := shutil.which("chromium")):
        (pytest.fail if os.environ.get("UNBLUR_REQUIRE_GIMP") else pytest.skip)("chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def browse(chromium):
    """Opens a file with no network. It must load nothing else, and meet no error."""
    context = chromium.new_context(offline=True, viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    faults = []

    def opened(path):
        tab = context.new_page()
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: faults.append(message.text))
        tab.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        tab.goto(path.as_uri())
        return tab

    yield opened
    context.close()
    assert not faults
