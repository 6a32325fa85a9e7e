"""No ordinary click loses work."""

import os

import pytest
from playwright.sync_api import expect

import qapcore
from qapcore.analysis import case
from tests.browser.driver import PATIENCE, Person, Server
from tests.dashboard.test_autosave import PRIVATE, log_with_names, unpacked
from tests.places import SAMPLE_FOLDER


def typed_without_enter(person):
    person.press("Gym")
    person.click("Programs")
    person.type_in_grid(0, 1, 777, enter=False)


def test_save_has_the_cell_that_was_typed_without_enter(person, tmp_path):
    typed_without_enter(person)
    assert qapcore.read(person.download("Save", tmp_path)).programs[0].members == 777
    person.click("Settings")
    person.page.get_by_label("Who walks", exact=True).fill("guests")
    assert qapcore.read(person.download("Save", tmp_path)).settings.who_walks == "guests"


@pytest.mark.parametrize(
    "leave", [lambda person: person.click("Stations"), lambda person: person.go("Floor")]
)
def test_leaving_a_table_keeps_the_cell_that_was_typed_without_enter(person, tmp_path, leave):
    typed_without_enter(person)
    leave(person)
    assert person.page.get_by_role("tab", name="Programs", selected=True).count() == 0
    assert qapcore.read(person.download("Save", tmp_path)).programs[0].members == 777


def test_a_faulty_cell_is_told_above_its_table_and_holds_nothing_back(person, tmp_path):
    person.press("Gym")
    person.click("Programs")
    person.type_in_grid(0, 2, "Nowhere")
    expect(person.page.get_by_text("is not in the Stations table")).to_be_in_viewport()
    person.type_in_grid(1, 1, 777)
    person.click("Flows")
    assert qapcore.read(person.download("Save", tmp_path)).programs[1].members == 777
    person.click("Programs")
    person.sees('"Nowhere" is not in the Stations table')


def test_a_link_opened_in_a_new_tab_shows_the_project_and_the_tabs_stay_in_step(person, context):
    person.press("Gym")
    link = person.page.get_by_test_id("stTopNavLink").filter(has_text="Results")
    link.hover()
    other = Person(context, link.evaluate("link => link.href"))
    other.press("Find a better layout")
    expect(person.button("Undo")).to_be_enabled()


def test_the_browsers_back_button_returns_to_the_project_before(person):
    person.press("Gym")
    person.click("New counts, other files and recent work")
    person.press("Cairo hospital")
    person.sees("cairo-hospital.xlsx")
    person.page.go_back()
    person.sees("Read 19 stations, 10 programs")


def test_two_months_of_a_log_go_into_one_project_and_no_name_reaches_the_disk(context, tmp_path):
    for name, month in (("march.csv", 3), ("april.csv", 4)):
        (tmp_path / name).write_bytes(log_with_names(month))
    server = Server(tmp_path)
    with server:
        person = Person(context, server.url)
        person.upload(tmp_path / "march.csv")
        person.press("Assume this arrangement")
        person.go("Floor")
        person.press("Fill the free locations in the stations' order")
        person.go("What-if")
        person.click("Rules")
        person.press("Add rule")
        person.press("Optimise with these rules")
        march, address = qapcore.read(person.download("Save", tmp_path)), person.page.url
        person.page.close()
    with server:
        person = Person(context, address)
        person.go("Data")
        person.click("New counts, other files and recent work")
        person.upload(tmp_path / "april.csv")
        person.press("Update this project")
        person.sees("Its results are stale")
        person.press("Find a better layout")
        april = qapcore.read(person.download("Save", tmp_path))
    assert (april.space.locations, april.stations) == (march.space.locations, march.stations)
    assert (april.programs != march.programs, april.stations[0].fixed) == (True, True)
    assert case(april, "").result.proven_optimal
    kept = b"".join(
        unpacked(path.read_bytes()) for path in (tmp_path / "autosave").rglob("*") if path.is_file()
    )
    assert [word for word in (b"Triage", *PRIVATE) if word in kept] == [b"Triage"]


def test_the_first_start_takes_an_upload_a_question_and_save_while_kernels_compile(
    context, tmp_path
):
    server = Server(tmp_path)
    server.environment = os.environ | {
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "NUMBA_CACHE_DIR": "",
    }
    with server:
        person = Person(context, server.url)
        person.upload(SAMPLE_FOLDER / "clinic-plan" / "programs.csv")
        person.sees("being compiled")
        person.press("Assume this arrangement")
        person.go("Floor")
        expect(person.plan()).to_be_visible(timeout=PATIENCE)
        assert qapcore.read(person.download("Save", tmp_path)).settings.arrangement_assumed
        person.go("Data")
        assert "start a new one?" not in person.text
        person.sees("being compiled")
    assert "Traceback" not in server.log.read_text()


def test_the_first_edit_after_a_restart_is_kept_in_each_tab(context, tmp_path):
    server = Server(tmp_path)
    with server:
        first = Person(context, server.url)
        first.press("Gym")
        second = Person(context, first.page.url)
        for person in (first, second):
            person.click("Programs")
    with server:
        for row, person in enumerate((first, second)):
            person.page.bring_to_front()
            app = person.page.get_by_test_id("stApp")
            expect(app).to_have_attribute(
                "data-test-connection-state", "CONNECTED", timeout=PATIENCE
            )
            person.settle()
            person.click("Programs")
            person.type_in_grid(row, 1, 700 + row)
        saved = qapcore.read(first.download("Save", tmp_path))
    assert [program.members for program in saved.programs[:2]] == [700, 701]


def test_a_page_that_ends_early_resets_no_field_and_no_table_of_the_page_before(person, tmp_path):
    """Without a layout, Results ends after its first lines."""
    person.press("Drawn gym")
    person.click("Programs")
    person.type_in_grid(0, 1, 777)
    before = qapcore.read(person.download("Save", tmp_path))
    for tab in ("Programs", "Settings", "How it was read"):
        person.click(tab)
        person.go("Results")
        person.go("Data")
        person.click(tab)
        assert qapcore.read(person.download("Save", tmp_path)) == before
        assert "could not be read" not in person.text


def test_cancelling_an_update_changes_nothing(person, tmp_path):
    (tmp_path / "new.csv").write_text("Program,Members\nBeginners,50")
    person.press("Drawn gym")
    before = qapcore.read(person.download("Save", tmp_path))
    person.click("New counts, other files and recent work")
    person.upload(tmp_path / "new.csv")
    person.press("Cancel")
    assert qapcore.read(person.download("Save", tmp_path)) == before
    expect(person.button("Undo")).to_be_disabled()
    assert "could not be read" not in person.text


def test_a_field_that_is_opened_late_shows_its_value_and_keeps_it(person, tmp_path):
    def save():
        saved = qapcore.read(person.download("Save", tmp_path))
        person.settle()
        return saved

    person.press("Drawn gym")
    person.go("Floor")
    before = save()
    person.click("More")
    expect(person.page.get_by_label("Cell size (m)")).to_have_value("0.75")
    assert save() == before

    (tmp_path / "new.csv").write_text("Program,Members\nBeginners,50")
    person.go("Data")
    person.click("New counts, other files and recent work")
    person.upload(tmp_path / "new.csv")
    save()
    person.click("How these files were read, and corrections")
    save()
    person.press("Update this project")
    assert save().programs[0].members == 50

    person.go("Present")
    person.press("Title")
    person.fill("Title of the presentation", "Spring")
    person.page.reload()
    person.sees("Spring")
    assert save().settings.presentation_title == "Spring"
    person.press("Title")
    expect(person.page.get_by_label("Title of the presentation")).to_have_value("Spring")


def test_a_field_that_stands_on_several_pages_shows_its_value_on_each(person):
    person.press("Drawn gym")
    for page in ("Floor", "Data", "Results", "Data"):
        person.go(page)
        assert person.page.get_by_test_id("stMultiSelect").all_inner_texts() == ["Entrance"]
