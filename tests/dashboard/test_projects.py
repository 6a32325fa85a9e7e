"""Projects are separate, each is kept, and every change can be undone."""

import itertools
from dataclasses import replace

import pytest

import qapcore
from dashboard import server
from dashboard.projects import shelf
from qapcore.changes.edits import with_rule
from qapcore.project import Change, ChangeKind, RuleKind
from qapcore.reading.files.grid import Source
from qapcore.views import open_files, update_offer
from sample_data import SAMPLES
from tests.dashboard.conftest import restart
from tests.dashboard.test_asking import PERIODS
from tests.places import SAMPLE_FOLDER
from tests.reading.making import read

MARCH = (SAMPLE_FOLDER / "drawn-gym-march.csv").read_bytes()


def recent(app):
    return [
        one.label.replace("\\", "")
        for one in app.test.button
        if (one.key or "").startswith("recent-")
    ]


def test_looking_at_samples_loses_no_project(new_app):
    app = new_app().press("Gym").press("Find a better layout").go("data")
    solved, address = app.work.project, app.work.tab.address
    for sample in SAMPLES[1:]:
        app.press(sample.title)
    assert recent(app) == [sample.file for sample in reversed(SAMPLES)]
    restart()
    assert new_app(address).work.project == solved
    assert new_app().go("results").press("gym.xlsx").work.project == solved


def test_a_sample_that_was_only_looked_at_is_listed_once(app):
    app.press("Gym").press("Factory").press("Gym")
    assert recent(app) == ["gym.xlsx", "factory.xlsx"]
    app.press("Find a better layout").go("data").press("Gym")
    assert (recent(app), app.work.project.layouts) == (["gym.xlsx", "gym.xlsx", "factory.xlsx"], ())


def test_an_address_opens_nothing_for_another_browser(new_app):
    stranger = new_app(new_app().press("Gym").work.tab.address, secret="other")
    assert (stranger.work.project, recent(stranger)) == (None, [])
    assert "is not kept here" in stranger.text


def test_two_tabs_with_one_address_work_on_one_project(new_app):
    first = new_app().press("Gym")
    second = new_app(first.work.tab.address).press("Find a better layout")
    assert first.run().work.project is second.work.project
    assert recent(first) == ["gym.xlsx"]


def test_a_deleted_project_is_gone_from_every_tab_and_from_the_disk(new_app):
    first = new_app().press("Gym")
    new_app().press("Delete gym.xlsx")
    assert first.run().work.project is None
    restart()
    assert recent(new_app()) == []


def test_without_autosave_projects_stay_while_their_owner_is_here(new_app, monkeypatch):
    monkeypatch.setattr(server, "OPTIONS", replace(server.OPTIONS, autosave_folder=None))
    monkeypatch.setattr(shelf, "MOST_IDLE_PROJECTS", 0)
    app = new_app().press("Gym").press("Factory").refreshed()
    assert (app.work.project.name, recent(app)) == ("factory.xlsx", ["factory.xlsx", "gym.xlsx"])


def test_undo_goes_back_through_changes_of_every_page_and_survives_a_refresh(app):
    states = [app.press("Drawn gym").work.project]
    for step in (
        lambda: app.go("data", "Settings").set("toggle", "Return to start", True),
        lambda: app.press("Find a better layout"),
        lambda: (
            app.go("what_if", "Scenarios").set("number_input", "Grows by", 50.0).press("Add change")
        ),
        lambda: app.press("Delete Beginners up 50%"),
        lambda: app.go("data").upload("march.csv", MARCH).press("Update this project"),
        lambda: app.go("floor").press("Remove this floor").press("Go ahead"),
    ):
        states.append(step().work.project)
    app = app.refreshed()
    assert [app.press("Undo").work.project for _ in states[1:]] == states[-2::-1]
    assert app.find("button", "Undo").disabled
    assert [app.press("Redo").work.project for _ in states[1:]] == states[1:]


@pytest.mark.slow
def test_presents_own_searches_do_not_trap_undo(app):
    app.press("Gym").go("data", "Settings").set("toggle", "Return to start", True).go("present")
    assert not app.press("Undo").work.project.settings.return_to_start


def test_new_counts_are_offered_as_an_update_which_says_what_changed(app):
    app.press("Drawn gym").press("Find a better layout")
    app.go("what_if", "Scenarios").set("number_input", "Grows by", 50.0).press("Add change")
    before = app.go("data").upload("march.csv", MARCH).work.project
    assert '"Beginners" from 45 to 63' in app.text
    app = app.refreshed().press("Update this project")
    assert "Its results are stale" in app.text
    assert replace(app.work.project, programs=before.programs) == before
    assert app.work.case.project.programs[0].members == 1.5 * 63
    assert "This result is stale" in app.set("selectbox", "Scenario", "Today").go("results").text


def test_the_user_says_the_period_of_new_counts_and_whether_other_programs_stay(app):
    before = app.press("Drawn gym").work.project
    app.upload("p.csv", b"Program,Members,Sequence\nYoga,52,Bike > Mats")
    assert 'removes what the files lack: "Beginners"' in app.text
    app.set("checkbox", "Keep the programs", True).set(
        "selectbox", "The files state no period", "year"
    )
    after = app.press("Update this project").work.project
    expected = [program.members * before.settings.yearly_periods for program in before.programs]
    assert ([program.members for program in after.programs], after.settings.period) == (
        [*expected, 52],
        "year",
    )


@pytest.mark.slow
def test_present_keeps_a_layout_made_by_hand_after_an_update(app):
    app.press("Drawn gym").go("what_if", "Drag and drop").press("Make that swap")
    own = app.press("Keep this as").work.case.result.places
    app.go("data").upload("march.csv", MARCH).press("Update this project").go("present")
    assert app.work.case.result.places == own


def test_a_layout_made_by_hand_is_not_called_the_best(app):
    app.press("Drawn gym").go("what_if", "Drag and drop").press("Make that swap").press(
        "Keep this as"
    )
    text = app.go("results").text
    assert "Arranged by hand" in text
    assert "best found" not in text.lower()


def test_an_upload_can_start_a_new_project_instead(app):
    app.press("Gym").upload("p.csv", b"Program,Members,Sequence\nA,5,Saw > Mill")
    assert app.find("button", "Start a new project").proto.type == "primary"
    assert app.press("Start a new project").work.project.station_names == ("Saw", "Mill")
    assert recent(app) == ["p.csv", "gym.xlsx"]


def test_the_reading_of_an_update_can_be_corrected_afterwards(app):
    app.upload("p.csv", b"Program,Members,Sequence\nA,5,Saw > Mill").press(
        "Assume this arrangement"
    )
    before = (
        app.upload("c.csv", b"Program,Members,Last year\nA,7,9")
        .press("Update this project")
        .work.project
    )
    after = app.set("selectbox", "Last year", "members").work.project
    assert (before.programs[0].members, after.programs[0].members, after.space.locations) == (
        7,
        9,
        before.space.locations,
    )


def test_a_merged_spelling_and_an_edit_are_remembered_for_the_next_upload_after_a_restart(app):
    plan = "Pathway,Patients,Route\nA,{},Desk > X-ray > Lab\nB,1,Lab > Xray"
    app.upload("p.csv", plan.format(3).encode()).press("Merge")
    app.work.change(replace(app.work.data, programs=app.work.data.programs[:1]))
    restart()
    project = (
        app.refreshed()
        .upload("p.csv", plan.format(4).encode())
        .press("Update this project")
        .work.project
    )
    assert (project.station_names, len(project.programs)) == (("Desk", "X-ray", "Lab"), 1)


def test_any_sample_can_be_offered_as_an_update_of_any_other():
    projects = [qapcore.read(sample.path) for sample in SAMPLES]
    uploads = [open_files([Source(sample.file, sample.path.read_bytes())]) for sample in SAMPLES]
    for project, upload in itertools.product(projects, uploads):
        offer = update_offer(project, project, {}, upload)
        assert offer.errors or bool(offer.update.changes) == (project != upload.reading.project)


def test_a_refresh_at_a_question_keeps_the_upload(app):
    again = app.upload("p.csv", PERIODS).refreshed()
    assert again.press("Go on with this answer").work.project.station_names == ("Saw", "Mill")


def test_a_refresh_before_using_a_drawing_keeps_it(app):
    app.upload("p.csv", (SAMPLE_FOLDER / "clinic-plan" / "programs.csv").read_bytes()).go("floor")
    app.upload("plan.dxf", (SAMPLE_FOLDER / "clinic-plan" / "ground-floor.dxf").read_bytes())
    again = app.refreshed().go("floor").press("Use this floor")
    assert again.work.project.is_traced
    assert "Is this your floor?" in again.press("Undo").text


@pytest.mark.parametrize(
    ("answer", "is_changed"), [("Leave it as it is", False), ("Go ahead", True)]
)
def test_starting_again_asks_before_it_drops_places_and_rules(app, answer, is_changed):
    work = app.press("Gym with real sizes").work
    station = work.data.stations[0]
    work.change(
        before := with_rule(
            work.data, "", Change(RuleKind.ONLY_AT, station.name, None, station.current[:1])
        )
    )
    app.go("floor").press("Make this room")
    assert work.project is before
    assert f'place is lost for "{station.name}"' in app.text
    assert f"{station.name} only at" in app.text
    assert (app.press(answer).work.project != before) == is_changed


def test_making_a_hall_asks_before_it_drops_places(app):
    stations = b"Station,Area,Location\nSaw,9,A\nMill,9,B"
    app.work.change(
        before := read(
            {"p.csv": "Program,Members,Sequence\nA,5,Saw > Mill", "stations.csv": stations}
        )
    )
    app.go("floor").find("number_input", "Hall, left").set_value(20.0)
    app.find("number_input", "Hall, bottom").set_value(10.0)
    assert 'place is lost for "Saw" and "Mill"' in app.press("Make this hall").text
    assert app.work.project is before


def test_a_weaker_run_is_shown_as_a_run_and_the_proven_layout_stays(app):
    proven = app.press("Gym").press("Find a better layout").work.case.result
    app.go("methods").set("multiselect", "Method", ["two-opt"]).set(
        "number_input", "Restarts", 1
    ).press("Optimise")
    assert (app.work.case.result.places, app.work.case.result.proven_optimal) == (
        proven.places,
        True,
    )
    assert [(run.method, run.cost > proven.cost) for run in app.work.records] == [("two-opt", True)]
    assert "so that one stays" in app.text


def test_doubling_a_station_starts_from_its_count(app):
    station = max(app.press("Gym with real sizes").work.data.stations, key=lambda one: one.count)
    app.go("what_if", "Scenarios").set("selectbox", "Change", "copies").set(
        "selectbox", "Station", station.name
    )
    (change,) = app.press("Add change").work.data.scenarios[0].changes
    assert (change.kind, change.number) == (ChangeKind.COPIES, 2 * station.count)
    assert station.count > 2
