"""The dashboard as a real process on loopback, and a person at a Chromium tab.

Benchmarks use this too.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from functools import wraps
from http.client import HTTPConnection
from pathlib import Path

from playwright.sync_api import Error, expect, sync_playwright

PATIENCE = 180_000
SCREEN = {"width": 1366, "height": 768}


def launch_chromium(playwright):
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    return playwright.chromium.launch(
        executable_path=path, args=["--disable-background-networking"]
    )


def lacks_chromium():
    with sync_playwright() as playwright, suppress(Error):
        launch_chromium(playwright).close()
        return False
    return True


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(process, port, log):
    while process.poll() is None:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)
    raise RuntimeError(log.read_text())


class Server:
    def __init__(
        self, folder, *arguments, command=(sys.executable, "-m", "dashboard.launch"), cwd=None
    ):
        self.port, self.environment = free_port(), None
        self.url, self.log, self.cwd = f"http://127.0.0.1:{self.port}", folder / "server.log", cwd
        flags = [
            "--no-browser",
            "--port",
            self.port,
            "--autosave-folder",
            folder / "autosave",
            *arguments,
        ]
        self.command = [*command, *map(str, flags)]

    def __enter__(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.command, stdout=log, stderr=log, cwd=self.cwd, env=self.environment
            )
        wait_for_port(self.process, self.port, self.log)
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)


class SealedServer(Server):
    """A server that cannot reach out. Use it wherever a request has a foreign origin."""

    def __init__(self, folder, *arguments, **options):
        super().__init__(folder, *arguments, **options)
        self.record = folder / "sealed.log"
        paths = filter(
            None, [str(Path(__file__).with_name("sealed")), os.environ.get("PYTHONPATH")]
        )
        self.environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(paths),
            "QAPCORE_SEALED_RECORD": str(self.record),
        }

    def __enter__(self):
        super().__enter__()
        if not self.record.exists():
            self.__exit__()
            raise RuntimeError("The seal was not loaded.")
        return self

    @property
    def attempts(self):
        return [line for line in self.record.read_text().splitlines() if line != "sealed"]

    def handshake(self, origin, host=None, path=""):
        """The status that a browser gets when it opens the WebSocket: 101 if it is let in."""
        headers = {"Host": host or f"127.0.0.1:{self.port}", "Origin": origin}
        headers |= {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        headers["Sec-WebSocket-Key"] = "A" * 22 + "=="
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("GET", f"{path}/_stcore/stream", headers=headers)
            return connection.getresponse().status


def action(method):
    """A click, a drag, or the filling of one field."""

    @wraps(method)
    def counted(self, *arguments, **options):
        self.actions += 1
        return method(self, *arguments, **options)

    return counted


class Person:
    def __init__(self, context, url):
        self.actions = 0
        self.page = context.new_page()
        self.page.set_default_timeout(30_000)
        self.page.goto(url)
        self.page.get_by_test_id("stTopNavLink").first.wait_for()
        self.settle()

    def settle(self):
        """Wait until no script and no search has been running for a moment."""
        self.page.evaluate("window.quietSince = performance.now()")
        quiet = """() => {
            const app = document.querySelector('[data-testid=stApp]');
            const busy = !app || app.dataset.testScriptState !== 'notRunning'
                || document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton]');
            if (busy || !window.quietSince) window.quietSince = performance.now();
            return performance.now() - window.quietSince > 600;
        }"""
        self.page.wait_for_function(quiet, timeout=PATIENCE)
        assert self.page.get_by_test_id("stException").all_inner_texts() == []

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible(timeout=30_000)

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    @action
    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        self.settle()

    def go_to_methods(self):
        self.go("Results")
        self.page.get_by_role("link", name="method").click()
        self.settle()

    def button(self, name):
        return (
            self.page.locator("button")
            .filter(has=self.page.get_by_text(name, exact=True), visible=True)
            .first
        )

    @action
    def press(self, name):
        self.button(name).click()
        self.settle()

    @action
    def click(self, text):
        """A tab, an expander or a radio button."""
        self.page.get_by_text(text, exact=True).filter(visible=True).first.click()
        self.settle()

    @action
    def upload(self, *paths):
        self.page.locator("input[type=file]").first.set_input_files(paths)
        self.page.wait_for_timeout(500)
        self.settle()

    @action
    def fill(self, label, value, enter=True):
        field = self.page.get_by_label(label, exact=True).filter(visible=True).first
        field.fill(str(value))
        field.press("Enter" if enter else "Tab")
        self.settle()

    @action
    def choose(self, label, option):
        field = self.page.get_by_role("combobox", name=label).filter(visible=True).first
        field.click()
        field.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        field.blur()
        self.settle()

    @action
    def click_point(self, wanted, chart=0):
        """Click the marker whose hover label begins with this text."""
        plot = self.page.locator(".js-plotly-plot").nth(chart)
        plot.scroll_into_view_if_needed()
        locate = """(plot, wanted) => {
            const trace = plot._fullData.find(one => one.hovertext?.length), \
edge = plot.getBoundingClientRect();
            const at = trace.hovertext.findIndex(text => text.startsWith(wanted + '<br>'));
            const {xaxis, yaxis} = plot._fullLayout;
            return [edge.x + xaxis._offset + xaxis.d2p(trace.x[at]), \
edge.y + yaxis._offset + yaxis.d2p(trace.y[at])];
        }"""
        x, y = plot.evaluate(locate, wanted)
        self.page.mouse.move(x + 2, y + 2)
        self.page.wait_for_timeout(150)
        self.page.mouse.click(x, y)
        self.settle()

    @action
    def mark(self, start, end=None):
        """Click or drag on the floor, at fractions of its width and height."""
        canvas = self.page.locator(".marking svg").last
        canvas.scroll_into_view_if_needed()
        box, mouse = canvas.bounding_box(), self.page.mouse
        for (across, down), action in ((start, mouse.down), (end or start, mouse.up)):
            mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
            action()
        self.settle()

    def plan(self, number=0):
        """On the canvas, or drawn by Plotly."""
        return self.page.locator(".frame svg, [class*=st-key-plan-] .js-plotly-plot").nth(number)

    def names_on(self, plan=0):
        expect(self.plan(plan)).to_be_visible()
        return self.plan(plan).locator("text").all_text_contents()

    def middle_of(self, name):
        """Of a station, or an empty location, on the first plan."""
        titles = self.plan().locator(".spot").all_text_contents()
        spot = (
            self.plan()
            .locator(".spot")
            .nth(
                next(
                    at
                    for at, title in enumerate(titles)
                    if re.match(rf"{re.escape(name)}(\n| \d)", title)
                )
            )
        )
        spot.scroll_into_view_if_needed()
        box = spot.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def carry(self, name, to):
        """Up to the drop. `to` is a name, or a way in pixels."""
        start = self.middle_of(name)
        end = self.middle_of(to) if isinstance(to, str) else (start[0] + to[0], start[1] + to[1])
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)

    @action
    def drop(self):
        self.page.mouse.up()
        self.settle()

    @action
    def type_in_grid(self, row, column, value, grid=0, enter=True):
        """Into a cell of an editable table, by the keyboard, counted from 0."""
        canvas = self.page.get_by_test_id("data-grid-canvas").nth(grid)
        canvas.evaluate("grid => grid.scrollIntoView({block: 'center'})")
        # A grid takes no click before it has seen the pointer.
        canvas.hover(position={"x": 60, "y": 50}, force=True)
        self.page.wait_for_timeout(200)
        canvas.click(position={"x": 70, "y": 50}, force=True, delay=50)
        self.page.wait_for_function("document.activeElement.role === 'gridcell'")
        for key in ("Control+Home", *["ArrowDown"] * row, *["ArrowRight"] * column, "Enter"):
            self.page.keyboard.press(key, delay=60)
        field = self.page.locator("#portal input, #portal textarea").first
        field.fill(str(value))
        if enter:
            field.press("Enter", delay=60)
            self.settle()

    @action
    def download(self, name, folder):
        with self.page.expect_download(timeout=PATIENCE) as waiting:
            self.button(name).click()
        waiting.value.save_as(path := folder / waiting.value.suggested_filename)
        return path
