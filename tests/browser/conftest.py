import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import SCREEN, Person, Server, launch_chromium


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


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
