"""Opens a page in Chromium with no network."""

import contextlib
import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextlib.contextmanager
def opened(path, within=None):
    """Yield the page, and fail if it had a script error or asked for anything but itself.

    The pages of a site may ask for any file `within` its folder.
    """
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (program := next(filter(None, found), None)):
        pytest.skip("needs Chromium or Chrome on the path")
    faults, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_context(offline=True, viewport={"width": 1300, "height": 900}).new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        browser.close()
    assert faults == []
    asked = [url for url in requests if not url.startswith("data:")]
    assert asked
    assert [url for url in asked if not url.startswith((within or path).as_uri())] == []
