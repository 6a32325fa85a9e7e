import pytest
from streamlit.testing.v1 import AppTest

from dashboard import autosave, server
from tests.places import ROOT


class App:
    def __init__(self):
        self.test = AppTest.from_file(str(ROOT / "dashboard" / "app.py"), default_timeout=120)
        self.run()

    @property
    def work(self):
        return self.test.session_state["workspace"]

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
        return next(one for one in self.test.get(kind) if one.label.replace("\\", "").startswith(label))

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
        kinds = ("title", "header", "subheader", "markdown", "caption", "info", "warning", "error", "metric")
        return "\n".join(one.value for kind in kinds for one in self.test.get(kind)).replace("\\", "")


@pytest.fixture
def new_app(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "OPTIONS", server.Options(autosave_folder=tmp_path / "autosave"))
    # A search compiles what it needs by itself.
    monkeypatch.setattr(server, "start_kernels", lambda: None)
    yield App
    autosave.flush()


@pytest.fixture
def app(new_app):
    return new_app()
