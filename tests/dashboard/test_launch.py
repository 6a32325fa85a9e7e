"""Whom the server lets in, what it says about that, and that it asks nobody outside."""

import subprocess
import sys

from tests.browser.driver import SealedServer

OPEN, REFUSED = 101, 403


def test_the_seal_records_and_refuses(tmp_path):
    """The events are only announced, so nothing is sent even if the seal is broken."""
    server = SealedServer(tmp_path)
    for event in ("'socket.connect', None, ('192.0.2.1', 1)", "'socket.getaddrinfo', 'other.test'"):
        command = [sys.executable, "-c", f"import sys; sys.audit({event})"]
        assert b"is sealed" in subprocess.run(command, env=server.environment, capture_output=True).stderr
    assert server.attempts == ["socket.connect ('192.0.2.1', 1)", "socket.getaddrinfo other.test"]


def test_a_foreign_origin_is_refused_without_asking_outside(tmp_path):
    with SealedServer(tmp_path) as server:
        assert server.handshake(server.url) == OPEN
        assert server.handshake("https://other.test") == REFUSED
        assert server.handshake("http://other.test", host="other.test") == REFUSED
    assert server.attempts == []
    assert "sign-in" not in server.log.read_text()
