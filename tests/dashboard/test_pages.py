import re
from dataclasses import replace

import pytest

from qapcore.analysis import kept
from qapcore.saving.writer import workbook_bytes
from sample_data import SAMPLES
from tests import awkward
from tests.oracle import random_project
from tests.places import DATA, INPUTS, PLANS

WHAT_IF = (
    "Scenarios",
    "Rules",
    "Fewer moves",
    "Drag and drop",
    "Is it worth it?",
    "Wishes",
    "How sure is it?",
)
VIEWS = [("data", tab) for tab in (None, "Flows", "Programs", "Stations", "Settings")]
VIEWS += [(page, None) for page in ("floor", "methods", "results")] + [
    ("what_if", tab) for tab in WHAT_IF
]
SAVING = "Members would walk 5.33 km less each day (55.5%)."


def each_tab(app, page):
    for tab in [tab.label for tab in app.test.tabs]:
        assert app.go(page, tab).test.tabs[[one.label for one in app.test.tabs].index(tab)].children


def tour(app):
    """Only Present changes the project or starts a search: it adds the layouts of the options."""
    project, runs = app.work.project, app.work.runs
    for view in VIEWS:
        app.go(*view)
        each_tab(app, "results") if view[0] == "results" else None
        assert app.text
        assert app.work.project is project
        assert app.work.runs is runs
    if runs or not project:
        each_tab(app.go("present"), "present")
        assert not project or replace(app.work.project, layouts=project.layouts) == project


def solved(app, limit=None):
    app.go("methods")
    return (app.set("number_input", "Time limit", limit) if limit else app).press("Optimise")


def test_without_data_every_page_says_so(app):
    tour(app)
    assert "There is no data yet" in app.text


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.title)
def test_every_page_with_every_sample(app, sample):
    tour(app.press(sample.title))
    tour(solved(app, 0.3))
    assert app.go("results").test.get("plotly_chart")


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("awkward.xlsx", lambda: workbook_bytes(awkward.PROJECT)),
        ("saved.xlsx", (DATA / "saved-format-1.xlsx").read_bytes),
        ("one.csv", lambda: b"Program,Members,Sequence\nA,1,Bike"),
        ("tiny.dat", lambda: b"3\n0 1 2 1 0 3 2 3 0\n0 5 1 5 0 2 1 2 0"),
        *(
            (f"{m}.xlsx", lambda m=m: workbook_bytes(random_project(5, m, 4, fixed=True)))
            for m in ("shared", "spread")
        ),
    ],
)
def test_every_page_with_unusual_projects(app, name, make):
    tour(app.upload(name, make()))
    if name == "one.csv":
        app.go("data").press("Assume this arrangement")
    tour(solved(app, 0.2))
    assert app.work.case.result


def test_a_result_in_two_clicks(app):
    app.press("Gym").press("Find a better layout").go("results")
    assert SAVING in app.text
    assert "Proven best" in app.text


def test_bad_input_keeps_what_was_loaded(app):
    project = app.press("Gym").work.project
    app.upload("plan.xlsx", (INPUTS / "error-route-became-date" / "parts.xlsx").read_bytes())
    assert "plan.xlsx, sheet" in app.test.error[0].value.replace("\\", "")
    assert app.work.project is project


def test_programs_then_counts_then_an_assumed_arrangement_and_a_current_layout(app):
    for name in ("routing.csv", "demand.csv"):
        app.upload(name, (INPUTS / "long-table-and-members" / name).read_bytes())
    app.press("Assume this arrangement")
    assert "assumed arrangement" in app.text
    assert "no saving" in solved(app).go("results").text
    app.go("floor").press("Fill the free locations")
    assert "stale" in app.go("results").text
    assert app.press("Optimise again").work.case.result.saving is not None


def test_a_changed_input_marks_the_result_stale_and_changing_it_back_does_not(app):
    solved(app.press("Gym")).go("data", "Settings").set("toggle", "Return to start", True)
    assert "stale" in app.go("results").text
    assert "Proven" not in app.text
    assert "stale" in app.go("methods").text
    app.go("data", "Settings").set("toggle", "Return to start", False)
    assert SAVING in app.go("results").text
    assert "stale" not in app.text


def test_two_browsers_share_nothing(new_app):
    first, second = new_app().press("Gym"), new_app(secret="other")
    assert first.work.project
    assert second.work.project is None


def test_methods_are_compared_over_seeds(app):
    app.press("Gym").go("methods").set("multiselect", "Method", ["two-opt", "tabu"]).set(
        "number_input", "Repeats", 3
    )
    app.set("number_input", "Restarts", 50).press("Optimise")
    runs, methods = (table.value for table in app.test.dataframe)
    assert list(zip(runs["1"], runs["2"], strict=True)) == [
        (name, seed) for seed in range(3) for name in ("two-opt", "tabu")
    ]
    assert list(runs["7"][::2]) == [50] * 3
    assert min(methods["2"]) == min(runs["3"]) == app.work.case.result.cost
    assert app.go("data").go("methods").find("multiselect", "Method").value == ["two-opt", "tabu"]


def test_the_slider_shows_the_curves_layouts_and_money_needs_its_inputs(app):
    solved(app.press("Gym")).go("what_if", "Fewer moves").press("Show the saving").set(
        "slider", "Stations moved", 6
    )
    assert (
        "to 5.97 km" in app.text,
        "6 stations gives 68%" in app.text,
        app.work.project.settings.max_moves,
    ) == (
        True,
        True,
        None,
    )
    assert (
        app.press("Make this number a limit").work.case.result.cost,
        app.work.project.settings.max_moves,
    ) == (
        596_600,
        6,
    )
    assert not app.go("what_if", "Is it worth it?").test.metric
    app.set("number_input", "Walking speed", 1.0).set("number_input", "Cost of one move", 100.0)
    assert [one.value.replace("\\", "") for one in app.test.metric] == ["0.607 min", "600 EUR"]
    app.set("text_input", "Who walks", "staff").set("number_input", "Cost per hour", 10.0)
    assert [one.value.replace("\\", "") for one in app.test.metric] == [
        "369 hours",
        "3,690 EUR",
        "600 EUR",
        "2 months",
    ]
    assert "At most 6 moves" in app.go("what_if", "Rules").text
    assert app.press("Remove").work.project.settings.max_moves is None


def test_by_hand_swap_undo_pin_and_optimise_the_rest(app):
    def draft():
        return kept.draft(app.work.project, "", app.work.case.problem)

    def swap(first, second):
        return app.set("selectbox", "Station", first).set("selectbox", "Swap with", second)

    app.press("Gym").go("what_if", "Drag and drop")
    assert "to 8.07 km" in app.press("Make that swap").text
    app.press("Undo")
    assert draft() is None
    swap(0, 1).set("selectbox", "Station", 0).press("Pin here")
    assert 'The rule "BEP is fixed" is broken' in swap(0, 2).text
    assert app.press("Improve the rest").work.case.result is None
    assert app.press("Keep this").work.case.result.layout["BEP"] == ["B"]
    assert draft() == app.work.case.result.places
    assert kept.pins(app.press("Undo").press("Undo").work.project, "") == {"BEP"}
    assert not kept.pins(app.press("Undo").work.project, "")


def test_rules_that_contradict_are_named_at_once(app):
    app.press("Gym").go("what_if", "Rules").press("Add rule").set("selectbox", "Rule", "never at")
    assert "contradict" in app.set("multiselect", "Locations", ["A"]).press("Add rule").text
    assert "contradict" not in app.press("Remove").text


def test_a_scenario_is_made_by_its_first_change_and_presented_beside_today(app):
    name = f"{app.press('Drawn gym').work.project.programs[0].name} up 50%"
    app.go("what_if", "Scenarios").set("number_input", "Grows by", 50.0).press("Add change").press(
        "Solve all"
    )
    table = app.test.dataframe[0].value
    assert list(table["0"]) == ["Today", name]
    assert table["1"][1] > table["1"][0]
    assert f"Does it still hold? {name}" in app.go("present", "The options").text
    assert "Does it still hold?" not in app.set("multiselect", "Scenarios shown", []).text
    assert app.go("what_if", "Scenarios").press(f"Delete {name}").work.project.scenarios == ()


def test_present_searches_by_itself_and_takes_the_users_choice(app):
    assert "Make 18 moves: members would walk 5.33 km less" in app.press("Gym").go("present").text
    app.go("present", "The options").set("number_input", "A few moves", 6).set(
        "selectbox", "Recommend", "few moves"
    )
    assert 'The figures alone point to "All moves"' in app.text
    assert "Make 6 moves: members would walk 3.64 km less" in app.go("present", "The decision").text


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("gym", "What is the room like?"),
        ("factory", "How large is it?"),
        ("hospital", "from one to another?"),
    ],
)
def test_after_an_upload_one_plain_question_is_asked(app, name, question):
    app.upload("own.xlsx", (DATA / f"{name}.xlsx").read_bytes())
    app.press("Merge") if name == "hospital" else None
    (asked,) = (line for line in app.text.splitlines() if line.rstrip("*").endswith("?"))
    assert asked.endswith(question)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.title)
def test_nobody_meets_a_models_name_before_the_answer(app, sample):
    assert not re.search(
        r'"(single|shared|spread|rows|blocks)"|\bmodel\b',
        app.press(sample.title).text + app.go("floor").text,
    )


def test_a_scenario_that_no_longer_applies_says_why_and_can_be_mended(app):
    app.upload(
        "awkward.xlsx",
        workbook_bytes(replace(awkward.PROJECT, programs=awkward.PROJECT.programs[1:])),
    )
    tour(app.set("selectbox", "Scenario", awkward.NAMES[2]))
    assert "there is no program" in app.go("what_if", "Scenarios").text
    assert not app.press("Remove").test.error


def test_new_counts_can_keep_the_floor(app):
    floors = app.press("Drawn gym").work.project.space.floors
    project = (
        app.upload("new.csv", b"Program,Members,Sequence\nA,5,bike > MATS")
        .press("Update this")
        .work.project
    )
    assert (project.space.floors, [program.sequence for program in project.programs]) == (
        floors,
        [("Bike", "Mats")],
    )


@pytest.mark.slow
def test_a_closeness_chart_joins_the_open_project_and_the_slider_weighs_it(app):
    app.press("Factory").upload("chart.csv", b"From,To,Rating\nDrying,packing,X\nPlaning,Asembly,A")
    assert 'Is "Asembly" the same station as "Assembly"?' in app.text
    app.press("Merge").press("Update this project").go("what_if", "Wishes").set(
        "slider", "From less walking", 95.0
    )
    tour(solved(app, 0.5))
    assert "2 of 2 wishes are met (today 1)" in app.go("what_if", "Wishes").text
    assert "the Weight of wishes is 95%" in app.go("results").text


def test_every_page_with_wishes_alone(app):
    app.upload("chart.csv", (PLANS / "closeness-chart" / "closeness.csv").read_bytes()).press(
        "Assume this arrangement"
    )
    tour(solved(app.go("floor").press("Fill the free locations"), 0.2))
    assert "wishes are met (today" in app.go("results").text
    assert "the closeness chart decides" in app.go("data", "Flows").text


def test_changes_to_programs_are_offered_only_where_there_are_any(app):
    offered = app.press("Storage yard").go("what_if").find("selectbox", "Change").options
    assert [label for label in offered if "program" in label] == ["Add a program"]
