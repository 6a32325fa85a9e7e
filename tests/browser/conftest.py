import os

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.driver import SCREEN, Person, Server, launch_chromium


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error:
            if os.environ.get("QAPCORE_REQUIRE_BROWSER"):
                raise
            pytest.skip("browser tests: Chromium is not installed")
        yield chromium


@pytest.fixture
def context(browser):
    with browser.new_context(viewport=SCREEN) as context:
        yield context


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def person(context, server):
    requests = []
    context.on("request", lambda request: requests.append(request.url))
    yield Person(context, server.url)
    assert [url for url in requests if not url.startswith((server.url, "data:", "blob:"))] == []
