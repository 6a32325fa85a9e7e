"""Signing in under a path, against a provider on loopback."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.driver import SCREEN, Person, Server, free_port, wait_for_port
from tests.places import SAMPLE_FOLDER

ACCOUNTS = {
    "ann": {"email": "Ann@Team.test", "email_verified": True},
    "bob": {"email": "bob@guest.test", "email_verified": True},
    "eve": {"email": "eve@guest.test", "email_verified": True},
}
RECENT = "Your recent work"


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("provider"), free_port()
    command = [sys.executable, "-m", "oidc_provider_mock", "--host=127.0.0.1", f"--port={port}"]
    command += [
        f"--user-claims={json.dumps({'sub': sub} | claims)}" for sub, claims in ACCOUNTS.items()
    ]
    (path := folder / "sign-in.toml").write_text(f"""
        server_metadata_url = "http://127.0.0.1:{port}/.well-known/openid-configuration"
        client_id = "layout"
        client_secret = "for the mock"
        cookie_secret = "{"x" * 32}"
        allowed_domains = ["team.test"]
        allowed_addresses = ["bob@guest.test"]
    """)
    with (
        (log := folder / "log").open("w") as out,
        subprocess.Popen(command, stdout=out, stderr=out) as provider,
    ):
        try:
            wait_for_port(provider, port, log)
            yield path
        finally:
            provider.terminate()


@pytest.fixture
def visit(browser):
    """A new browser at this address, signed in if an account is named."""
    with ExitStack() as stack:

        def visit(url, account=None):
            context = stack.enter_context(browser.new_context(viewport=SCREEN))
            # The mock's own page links to a style sheet elsewhere.
            context.route(
                lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort()
            )
            page = context.new_page()
            page.goto(url)
            page.get_by_role("button", name="Sign in").wait_for()
            if account:
                page.get_by_role("button", name="Sign in").click()
                page.get_by_role("button", name=account, exact=True).click()
                page.get_by_role("button", name="Sign out").wait_for()
            return SimpleNamespace(context=context, page=page, get=context.request.get)

        yield visit


def shows_only(page, button):
    expect(page.get_by_test_id("stApp")).to_have_attribute(
        "data-test-script-state", "notRunning", timeout=30_000
    )
    expect(page.get_by_test_id("stMain").get_by_role("button")).to_contain_text([button])
    assert page.get_by_test_id("stMain").get_by_role("button").count() == 1
    assert (
        page.locator("[data-testid=stTopNavLink], [data-testid=stException], [role=dialog]").count()
        == 0
    )
    assert "gym" not in page.inner_text("body").lower()


def test_nothing_is_shown_before_sign_in_or_after_refusal(tmp_path, settings, visit):
    with Server(tmp_path, SAMPLE_FOLDER / "gym.xlsx", "--sign-in", settings) as server:
        stranger = visit(f"{server.url}/methods")
        shows_only(stranger.page, "Sign in")
        eve = visit(server.url, "eve")
        eve.page.goto(f"{server.url}/results")
        eve.page.get_by_text("not on the list").wait_for()
        shows_only(eve.page, "Sign out")
        for one in (stranger, eve):
            answer = one.context.request.put(f"{server.url}/_stcore/upload_file/a/b")
            assert (answer.status, answer.text()) == (403, "Forbidden")
        assert not (tmp_path / "autosave").exists()
        bob = visit(server.url, "bob").page
        bob.get_by_role("button", name="Save").first.wait_for()
    log = server.log.read_text()
    assert re.search(r"'eve@\S+' is not let in. This account is not on the list", log)
    assert "Traceback" not in log
    assert "URL:" not in log


def test_work_and_downloads_belong_to_the_person(tmp_path, settings, visit):
    server = Server(tmp_path, "--sign-in", settings)
    url = f"{server.url}/tools/layout/"
    server.command += ["--public-url", url]
    with server:
        first, other, stranger = visit(url, "ann"), visit(url, "bob"), visit(url)
        ann = Person(first.context, url)
        assert "Signed in as Ann@Team.test" in ann.text
        ann.upload(SAMPLE_FOLDER / "gym.xlsx")
        with ann.page.expect_download() as waiting:
            ann.button("Save").click()
        assert waiting.value.path().read_bytes().startswith(b"PK")
        # The file came through the tab's own connection, and has no address on the server.
        assert waiting.value.url.startswith("blob:")
        metrics, address = f"{url}_stcore/metrics", ann.page.url
        assert "work=" in address
        assert "qapcore_browser" not in [cookie["name"] for cookie in first.context.cookies()]

        assert [one.get(metrics).status for one in (first, stranger)] == [200, 403]
        assert first.get(f"{url}media/a.xlsx").status == 403
        bob = Person(other.context, address)
        assert RECENT not in bob.text
        assert not bob.button("Save").is_visible()

        again = Person(visit(url, "ann").context, url)
        again.sees(RECENT)
        again.page.locator("[class*=st-key-recent-] button").first.click()
        again.button("Save").wait_for()

        ann.button("Sign out").click()
        ann.page.wait_for_url(lambda now: not now.startswith(server.url))
        assert first.get(metrics).status == 403
        ann.page.goto(address)
        ann.button("Sign in").wait_for()
        shows_only(ann.page, "Sign in")
    assert "Traceback" not in server.log.read_text()
