import re
import socket
import sys
import threading
import time
from contextlib import suppress

from playwright.sync_api import expect

import qapcore
from tests.browser.driver import PATIENCE, Person, Server

FAILING_SLIDES = """
import pptx.presentation
from dashboard.launch import main

def fail(*_):
    raise OSError("/srv/private")

pptx.presentation.Presentation.save = fail
main()
"""


def test_a_download_that_cannot_be_made_says_so_on_the_page(context, tmp_path):
    with Server(tmp_path, command=(sys.executable, "-c", FAILING_SLIDES)) as server:
        person = Person(context, server.url)
        person.press("Gym")
        person.press("Find a better layout")
        person.go("Present")
        person.button("PowerPoint").click()
        person.sees(".pptx could not be made")
        assert "/present" in person.page.url
        assert "/srv" not in person.text
        assert "OSError" not in person.text


class Cable:
    """Carries a browser's traffic to the server.

    Chromium's own offline mode leaves a WebSocket connected.
    """

    def __init__(self, port):
        self.listener, self.port, self.ends, self.plugged = (
            socket.create_server(("127.0.0.1", 0)),
            port,
            [],
            True,
        )
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        self.delay = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if not self.plugged:
                    near.close()
                    continue
                self.ends += [near, far := socket.create_connection(("127.0.0.1", self.port))]
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=pair, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                time.sleep(self.delay)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def pull(self):
        self.plugged = False
        for end in self.ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


def start_searching(person, seconds):
    person.press("Large gym")
    person.go_to_methods()
    person.click("Time limit, repeats and parameters")
    person.fill("Time limit a run (s)", seconds)
    person.button("Optimise").click()
    expect(person.page.get_by_text("Best so far").first).to_be_visible(timeout=PATIENCE)


def test_a_search_goes_through_thirty_seconds_offline_and_a_refresh(context, server):
    cable = Cable(server.port)
    with cable.listener:
        person = Person(context, cable.url)
        start_searching(person, 3600)
        cable.pull()
        person.page.wait_for_timeout(30_000)
        cable.plugged = True
        person.page.reload()
        person.sees(re.compile(r"Searching, (?:[3-9]\d|\d{3,}) s"))
        person.press("Stop")
        person.sees("Best found")


def test_a_search_that_ends_without_its_tab_is_on_the_page_afterwards(context, server):
    person = Person(context, server.url)
    start_searching(person, 6)
    address = person.page.url
    person.page.goto("about:blank")
    person.page.wait_for_timeout(8_000)
    Person(context, address).sees("Best found")


def test_a_duplicated_tab_shows_the_same_search_and_both_get_its_result(context, server):
    first = Person(context, server.url)
    start_searching(first, 3600)
    (second := context.new_page()).goto(first.page.url)
    expect(second.get_by_text("Best so far").first).to_be_visible(timeout=PATIENCE)
    second.get_by_role("button", name="Stop").last.click()
    for page in (second, first.page):
        expect(page.get_by_text("Best found").first).to_be_visible(timeout=PATIENCE)


def test_save_works_every_time_during_a_search(context, server, tmp_path):
    cable = Cable(server.port)
    with cable.listener:
        person = Person(context, cable.url)
        start_searching(person, 3600)
        # On a slow line, the progress is drawn several times between the click and the file's
        # arrival.
        cable.delay = 0.4
        for _ in range(7):
            assert len(qapcore.read(person.download("Save", tmp_path)).stations) == 60
        cable.delay = 0
        person.press("Stop")
