import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, serve):
    """Fails its test on any error in the console, and on any request to another host. It closes before the servers."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on(
        "request",
        lambda request: (
            request.url.startswith(("http://127.0.0.1:", "blob:", "data:", "file:")) or faults.append(request.url)
        ),
    )
    yield page
    page.close()
    assert not faults
