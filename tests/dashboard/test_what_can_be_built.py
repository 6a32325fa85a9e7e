from dataclasses import replace

import qapcore
from qapcore.changes.floor_edits import with_floors
from qapcore.geometry import Metric, aisle_floor
from qapcore.project import Settings
from qapcore.views import PointerStroke, Tool
from qapcore.views.fixed_stations import likely_to_stay
from qapcore.views.sheets import sheet_view, with_frame
from qapcore.views.space.floor import overdraw_warning, with_mark
from qapcore.views.space.stairs import stairs_map
from tests.line import LINE
from tests.places import DATA, PLANS
from tests.projects import without_current


def test_the_question_before_the_first_search_can_be_answered_or_skipped(app):
    assert "What cannot move?" in app.press("Gym").text
    app.press("TRB (most programs start here)").set(
        "multiselect", "What cannot move?", ["TRB", "DSL"]
    )
    assert app.press("Find a better layout").work.case.result.cost == 485_300
    assert "every station can move" not in app.go("results").text
    assert "What cannot move?" not in app.go("data").text
    assert app.press("Gym").press("Find a better layout").work.case.result.cost == 427_800
    assert (
        "sizes are unknown, so anything fits anywhere; that every station can move"
        in app.go("results").text
    )


def test_the_largest_is_suggested_and_only_what_has_a_place():
    sized = replace(
        LINE,
        stations=tuple(
            replace(one, area=area) for one, area in zip(LINE.stations, (1, 9, 2), strict=True)
        ),
    )
    assert likely_to_stay(sized) == {"B": "the largest"}
    assert not likely_to_stay(without_current(sized))


def test_the_other_aim_is_offered_and_taken(app):
    app.press("Storage yard").press("Find a better layout").go("results")
    assert "The score and the travel disagree" in app.text
    app.press("Minimise the travel instead")
    assert (
        app.work.project.settings.minimise,
        app.work.case.result.problem.space.averages_trips,
    ) == (
        "walking",
        True,
    )


def test_a_choice_among_words_stays_one(app):
    app.press("Large gym").go("data", "Settings").set("selectbox", "People walk", Metric.STRAIGHT)
    assert "in straight lines" in app.work.case.problem.space.wording.about_distances


def test_a_kept_layout_that_does_not_fit_is_marked(app):
    app.open_autosave(DATA / "autosave-format-1.zip")
    assert "Proven best" in app.go("results").text
    app.set("selectbox", "Scenario", "Today")
    assert "could not be built" in app.text
    assert "does not fit" in app.text
    assert "Proven" not in app.text


def test_scenarios_scale_demand_and_edit_a_sequence(app):
    app.press("Gym").go("what_if", "Scenarios").set("selectbox", "Change", "scale demand").press(
        "Add change"
    )
    assert app.work.case.problem.cost(app.work.case.problem.current) == 1.2 * 960_700
    app.set("selectbox", "Change", "sequence").set("text_input", "Sequence", "trb > dsl").press(
        "Add change"
    )
    assert app.work.case.project.programs[0].sequence == ("TRB", "DSL")
    app.set("selectbox", "Change", "add location")
    next(one for one in app.test.text_input if one.label == "Name").set_value("Annex")
    app.set("number_input", "Distance", 300.0).press("Add change")
    assert app.work.case.problem.space.distance[-1, 0] == 300


def test_the_sizes_of_locations_can_be_edited():
    project = qapcore.read(PLANS / "rooms-must-fit")
    frame = sheet_view(project, "Locations").frame()
    frame.loc[0, "Area"] = 80
    edited = with_frame(project, "Locations", frame)
    assert edited.space.locations == (
        replace(project.space.locations[0], area=80),
        *project.space.locations[1:],
    )


def test_a_click_on_the_chart_of_stairs_is_where_it_looks():
    chart = stairs_map(qapcore.read(PLANS / "by-the-stairs"), "0")
    (x, y, wide, tall), point = chart.canvas["marks"][-1]["boxes"][0], (40, 5)
    assert chart.point(PointerStroke((0, 0), (x + wide / 2, y + tall / 2), dragged=False)) == point


def test_drawing_over_a_neighbour_is_asked_about():
    project = with_floors(
        replace(without_current(LINE), settings=Settings(cell_size=1)),
        (aisle_floor("F", 1, 2, 2, 1),),
    )

    def asked(tool, start, end, name="New"):
        return overdraw_warning(
            project,
            with_mark(
                project, PointerStroke(start, end, True), number=0, tool=tool, name=name, size=1
            ),
            tool,
        )

    assert asked(Tool.LOCATION, (2, 2), (5, 3)) == 'This would remove "A1", and cut into "A2".'
    assert asked(Tool.WALL, (2, 2), (5, 3)) == 'This would remove "A1".'
    assert not asked(Tool.LOCATION, (3, 2), (4, 3), name="A1")
    assert not asked(Tool.ERASE, (2, 2), (5, 3))
