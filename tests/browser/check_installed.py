"""Check an installed copy from outside the checkout. The argument is the folder of its commands."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import SCREEN, Person, Server, launch_chromium
from tests.places import SAMPLE_FOLDER


def _unpacked(path):
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def main(commands):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        shutil.copy(SAMPLE_FOLDER / "gym.xlsx", folder)
        printed = subprocess.check_output(
            [commands / "qapcore", "solve", "gym.xlsx", "--json"], cwd=folder
        )
        assert json.loads(printed)["cost"] == 427_800
        for name in ("report.html", "report.pptx", "report.xlsx"):
            subprocess.check_output(
                [commands / "qapcore", "report", "gym.xlsx", "-o", name], cwd=folder
            )
            assert re.search(rb"427,?800", _unpacked(Path(folder, name))), name
        shutil.copytree(SAMPLE_FOLDER / "clinic-plan", Path(folder, "clinic"))
        for name, mark in (("plan.dxf", b"Pharmacy"), ("plan.pdf", b"%PDF")):
            subprocess.check_output(
                [commands / "qapcore", "report", "clinic", "-o", name], cwd=folder
            )
            assert mark in Path(folder, name).read_bytes(), name
        with Server(Path(folder), command=[commands / "qap-dashboard"], cwd=folder) as server:
            person = Person(launch_chromium(playwright).new_context(viewport=SCREEN), server.url)
            person.press("Drawn gym")
            expect(person.button("Find a better layout")).to_have_css(
                "background-color", "rgb(27, 106, 165)"
            )
            person.go("Floor")
            person.sees("The floor is")
            person.press("Find a better layout")
            person.sees("Proven best")
            for page in ("Data", "What-if", "Waiting", "Present"):
                person.go(page)
            assert "Entrance" in person.names_on()
            person.go_to_methods()
            person.go("Floor")
            person.click("Add another floor")
            person.click("A CAD drawing, PDF or picture")
            person.upload(Path(folder, "plan.pdf"))
            person.page.locator(".marking svg").wait_for()
            person.sees("Set the scale")
    print(
        "The installed package solves the gym and reports on it, "
        "and its dashboard has its theme and samples."
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
