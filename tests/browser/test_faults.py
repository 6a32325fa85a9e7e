import re
import sys

from tests.browser.driver import Person, Server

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
        person.page.get_by_test_id("stDownloadButton").filter(has_text=re.compile("slides|PowerPoint", re.I)).get_by_role("button").first.click()
        person.sees(".pptx could not be made")
        assert "/present" in person.page.url
        assert "/srv" not in person.text
