import shutil
import time

import pytest
from streamlit.testing.v1 import AppTest

from dashboard import browser_secret, server
from dashboard.projects import autosave, shelf
from tests.places import ROOT

SECRET = "s" * 22


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def restart():
    """The server forgets all that is not on its disk."""
    autosave.flush()
    shelf._shelves.clear()
    shelf._holding.clear()


class App:
    """A tab of the browser with this secret, opened with a project's key in its address."""

    def __init__(self, address=None, secret=SECRET):
        self.test = AppTest.from_file(str(ROOT / "dashboard" / "app.py"), default_timeout=120)
        if address:
            self.test.query_params["work"] = address
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(browser_secret, "given_or_new", lambda cookies: secret)
            self.run()

    @property
    def work(self):
        return self.test.session_state["tab"].work

    def close(self):
        self.work.tab.is_connected = lambda: False

    def refreshed(self):
        self.close()
        return App(self.work.tab.address)

    def open_autosave(self, file):
        folder, key = (
            server.OPTIONS.autosave_folder / autosave.hashed(SECRET),
            "0" * autosave.KEY_LENGTH,
        )
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, folder / f"{key}.zip")
        self.work.tab.open(key)
        return self.run()

    def run(self):
        self.test.run()
        assert not self.test.exception
        if self.work.job:
            assert self.work.job.ended.wait(300)
            self.run()
        return self

    def go(self, page, tab=None):
        self.test.switch_page(f"app_pages/{page}.py")
        self.tab = {f"{page.replace('_', '-')}-tab": tab} if tab else {}
        return self.again()

    def again(self):
        """A test has no browser to remember the open tab."""
        for key, tab in getattr(self, "tab", {}).items():
            self.test.session_state[key] = tab
        return self.run()

    def find(self, kind, label):
        return next(
            one for one in self.test.get(kind) if one.label.replace("\\", "").startswith(label)
        )

    def press(self, label):
        self.find("button", label).click()
        return self.again()

    def set(self, kind, label, value):
        self.find(kind, label).set_value(value)
        return self.again()

    def upload(self, name, data):
        self.test.file_uploader[0].upload(name, data)
        return self.run()

    @property
    def text(self):
        kinds = (
            "title",
            "header",
            "subheader",
            "markdown",
            "caption",
            "info",
            "warning",
            "error",
            "success",
            "metric",
        )
        return "\n".join(one.value for kind in kinds for one in self.test.get(kind)).replace(
            "\\", ""
        )


@pytest.fixture
def new_app(tmp_path, monkeypatch):
    monkeypatch.setattr(
        server, "OPTIONS", server.ServerOptions(autosave_folder=tmp_path / "autosave")
    )
    # A search compiles what it needs by itself.
    monkeypatch.setattr(server, "start_kernels", lambda: None)
    yield App
    restart()


@pytest.fixture
def app(new_app):
    return new_app()
