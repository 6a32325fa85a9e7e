"""Whom the server lets in, what it says about that, and that it asks nobody outside."""

import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import closing
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from pathlib import Path

import pytest
from streamlit import net_util

from dashboard import launch, server, serving
from tests.browser.driver import SealedServer, Server
from tests.dashboard.conftest import wait_until
from tests.places import ROOT

OPEN, REFUSED = 101, 403


def test_the_seal_records_and_refuses(tmp_path):
    """The events are only announced, so nothing is sent even if the seal is broken."""
    sealed = SealedServer(tmp_path)
    for event in ("'socket.connect', None, ('192.0.2.1', 1)", "'socket.getaddrinfo', 'other.test'"):
        command = [sys.executable, "-c", f"import sys; sys.audit({event})"]
        assert (
            b"is sealed"
            in subprocess.run(command, env=sealed.environment, capture_output=True).stderr
        )
    assert sealed.attempts == ["socket.connect ('192.0.2.1', 1)", "socket.getaddrinfo other.test"]


def test_a_foreign_origin_is_refused_without_asking_outside(tmp_path):
    with SealedServer(tmp_path) as sealed:
        assert sealed.handshake(sealed.url) == OPEN
        assert sealed.handshake("https://other.test") == REFUSED
        assert sealed.handshake("http://other.test", host="other.test") == REFUSED
    assert sealed.attempts == []
    assert "sign-in" not in sealed.log.read_text()


# run.py as it is, but with this Python and without installing anything.
RUN_PY = """
import sys, run
run.PYTHON, run.install = sys.executable, lambda extras: None
sys.exit(run.main(sys.argv[1:]))
"""


@pytest.fixture(params=["qap-dashboard", "run.py"])
def command(request):
    """Each documented way of starting, up to and including `--public-url`."""
    if request.param == "qap-dashboard":
        return [Path(sysconfig.get_path("scripts")) / "qap-dashboard", "--public-url"]
    return [sys.executable, "-c", RUN_PY, "--public-url"]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [subprocess.Popen.terminate, subprocess.Popen.kill])
def test_stopping_run_py_stops_its_server(tmp_path, stop):
    with Server(tmp_path, command=[sys.executable, "-c", RUN_PY], cwd=ROOT) as running:
        stop(running.process)
        deadline = time.monotonic() + 60
        with pytest.raises(ConnectionError):
            while time.monotonic() < deadline:
                socket.create_connection(("127.0.0.1", running.port)).close()
                time.sleep(0.1)


def test_the_server_sets_and_renews_the_browsers_secret_where_no_script_can_read_it(tmp_path):
    def cookie_for(**headers):
        with closing(HTTPConnection("127.0.0.1", running.port, timeout=60)) as connection:
            connection.request("GET", "/results", headers={"Accept": "text/html", **headers})
            return SimpleCookie(connection.getresponse().getheader("Set-Cookie"))["qapcore_browser"]

    with Server(tmp_path) as running:
        first = cookie_for()
        assert (first["httponly"], first["max-age"], first["samesite"]) == (True, "31536000", "Lax")
        assert (
            cookie_for(Cookie=f"qapcore_browser={first.value}").value
            == first.value
            != cookie_for().value
        )


def test_a_browser_is_opened_at_the_servers_address(tmp_path):
    script = "import webbrowser; webbrowser.open = print; from dashboard.launch import main; main()"
    running = Server(tmp_path, command=[sys.executable, "-u", "-c", script], cwd=ROOT)
    running.command.remove("--no-browser")
    with running:
        wait_until(lambda: running.url in running.log.read_text().splitlines())


@pytest.mark.slow
def test_the_public_origin_is_let_in_and_no_other(tmp_path, command):
    with SealedServer(
        tmp_path, command=[*command, "https://Team.test/tools/layout/"], cwd=ROOT
    ) as sealed:
        # A proxy sends either the public name or the server's own as the Host header.
        for host in ("team.test", None):
            assert sealed.handshake("https://team.test", host, "/tools/layout") == OPEN
            for other in (
                "https://other.test",
                "https://team.test.other.test",
                "https://a.team.test",
                "null",
            ):
                assert sealed.handshake(other, host, "/tools/layout") == REFUSED
        assert sealed.handshake("https://other.test", "other.test", "/tools/layout") == REFUSED
        assert sealed.handshake(sealed.url, path="/tools/layout") == OPEN
    assert sealed.attempts == []
    assert "https://team.test/tools/layout/" in sealed.log.read_text()


@pytest.fixture
def flags(monkeypatch):
    """What the launcher would tell Streamlit. Nothing listens."""
    told = {}
    monkeypatch.setattr(serving, "run", lambda options, *_: told.update(options))
    monkeypatch.setattr(launch, "reduce_garbage_collection", lambda: None)
    monkeypatch.setattr(sys, "setswitchinterval", lambda seconds: None)
    monkeypatch.setattr(server, "start_kernels", lambda: None)
    for owner, name in (
        (server, "OPTIONS"),
        (net_util, "get_internal_ip"),
        (net_util, "get_external_ip"),
    ):
        monkeypatch.setattr(owner, name, getattr(owner, name))

    def values(name):
        value = told.get(f"server.{name}", [])
        return value if isinstance(value, list) else [value]

    return values


@pytest.mark.parametrize(
    ("url", "name", "origin", "path"),
    [
        ("https://team.test", "team.test", "https://team.test", ""),
        ("HTTPS://Team.test:443/", "team.test", "https://team.test", ""),
        ("http://team.test:8080/a/B", "team.test", "http://team.test:8080", "/a/B"),
        ("http://192.0.2.1/a/", "192.0.2.1", "http://192.0.2.1", "/a"),
        ("http://[2001:db8:0::1]:81", "2001:db8::1", "http://[2001:db8::1]:81", ""),
        ("https://büro.test", "xn--bro-hoa.test", "https://xn--bro-hoa.test", ""),
    ],
)
def test_a_public_url_is_spelt_as_browsers_send_it(flags, url, name, origin, path):
    assert launch.main(["--public-url", url]) == 0
    assert flags("address") == ["127.0.0.1"]
    assert set(flags("allowedHosts")) == {"127.0.0.1", "localhost", "::1", name}
    assert (flags("corsAllowedOrigins"), flags("baseUrlPath")) == ([origin], [path])


@pytest.mark.parametrize(
    ("url", "words"),
    [
        *(
            (url, "http:// or https://")
            for url in ("", "team.test", "team.test:80/a", "ftp://team.test")
        ),
        *(
            (f"https://{host}", "host name")
            for host in ("", "*", "*.team.test", "a b", "a..b", "[::1", "[v1.a]")
        ),
        *((f"https://team.test:{port}", "port") for port in ("x", 0, 70000)),
        ("https://ann@team.test", "user name"),
        *((f"https://team.test/{end}", "? or #") for end in ("?work=1", "#top")),
        *(
            (f"https://team.test/{path}", "path")
            for path in ("a b", "a//b", "a/../b", "{a}", "a%20b")
        ),
    ],
)
def test_a_bad_public_url(flags, capsys, url, words):
    assert launch.main(["--public-url", url]) == 2
    message = capsys.readouterr().err
    assert message.startswith("--public-url")
    assert words in message
    assert flags("address") == []


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "team.test"])
def test_listening_beyond_loopback_warns(flags, capsys, host):
    assert launch.main(["--host", host]) == 0
    message = capsys.readouterr().err
    assert (
        "Anyone who can reach this address can use the dashboard. There is no sign-in." in message
    )
    assert (flags("address"), flags("allowedHosts")) == ([host], [])


def test_a_public_url_beyond_loopback_still_warns_and_limits_the_names(flags, capsys):
    launch.main(["--host", "192.0.2.1", "--public-url", "https://team.test"])
    assert "Warning" in capsys.readouterr().err
    assert set(flags("allowedHosts")) == {"127.0.0.1", "localhost", "::1", "192.0.2.1", "team.test"}


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "::1", "127.0.0.2"])
def test_loopback_needs_no_set_up(flags, capsys, host):
    launch.main(["--host", host])
    assert capsys.readouterr() == ("", "")
    assert host in flags("allowedHosts")
    assert flags("corsAllowedOrigins") == flags("baseUrlPath") == []
