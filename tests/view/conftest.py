import shutil
from contextlib import ExitStack

import pytest

from tests.view.serving import PATIENCE, serving


@pytest.fixture(scope="session")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a server's page at a laptop's size. A console error or a request to elsewhere fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(1000 * PATIENCE)
    errors, requests, addresses = [], [], []
    context.on("console", lambda message: message.type == "error" and errors.append(message.text))
    context.on("weberror", lambda error: errors.append(str(error.error)))
    context.on("request", lambda request: requests.append(request.url))

    def open_page(server):
        addresses.append(server.address)
        page = context.new_page()
        page.goto(server.address)
        page.wait_for_selector('body[aria-busy="false"]')
        return page

    yield open_page
    context.close()
    assert errors == []
    assert requests
    assert [url for url in requests if not url.startswith((*addresses, "data:"))] == []


@pytest.fixture
def serve(tmp_path):
    """Serves an experiment until the test ends. Ask for it before `visit`, so that the page closes first."""
    with ExitStack() as stack:
        yield lambda path: stack.enter_context(serving(path, tmp_path / "results"))
