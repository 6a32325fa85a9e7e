import io
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from dashboard.projects import autosave
from qapcore.analysis import kept
from qapcore.analysis.scenario_table import case
from qapcore.base import key, tidy
from qapcore.geometry import Location, Row, Stairs
from qapcore.project import (
    Change,
    ChangeKind,
    KeptLayout,
    Matrix,
    Program,
    Project,
    Rule,
    RuleKind,
    Scenario,
    Settings,
    Station,
)
from qapcore.project.layouts import KeptAs
from qapcore.saving.sheets import Book
from qapcore.saving.template import template_bytes
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import new_space
from sample_data import SAMPLES
from tests.places import DATA
from tests.reading.making import read
from tests.reading.workbooks import grids_of

AWKWARD = [
    "=1+1",
    "@SUM(A1)",
    "<img src=x>",
    "</script>",
    "**a**$b$",
    "007",
    "1.0",
    "NA",
    "Total",
    "a > b",
    "a, b",
    '"q"',
]
AWKWARD += [
    "Işık",
    "北区",
    "#REF!",
    "-",
    "x",
    "TRUE",
    "1-2",
    "_x0041_",
    "Station",
    "From",
    "'tis",
    "#",
    "2026-01-02",
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=("Cs", "Cn")), max_size=12
).map(tidy).filter(key)
AMOUNTS = st.integers(1, 10**6).map(lambda number: number / 8)


@st.composite
def projects(draw):
    def names(count):
        return tuple(
            draw(
                st.lists(
                    NAMES.filter(lambda name: key(name) != "today"),
                    min_size=count,
                    max_size=count,
                    unique_by=key,
                )
            )
        )

    def table(rows, columns):
        return Matrix(rows, columns, np.array([[draw(AMOUNTS) for _ in columns] for _ in rows]))

    stations, places, programs, scenarios = names(3), names(4), names(2), names(2)
    route = st.lists(st.sampled_from(stations), min_size=1, max_size=5).map(tuple)
    changes = (
        Change(ChangeKind.MEMBERS, programs[0], 3.0),
        Change(ChangeKind.ADD_PROGRAM, programs[1], 2.0, draw(route)),
    )
    changes += (
        Change(RuleKind.ONLY_AT, stations[0], None, places[:2]),
        Change(ChangeKind.CLOSE_LOCATION, places[3]),
    )
    layout = tuple((name, (place,)) for name, place in zip(stations, places[1:], strict=True))
    return Project(
        space=new_space(
            locations=tuple(Location(name, draw(AMOUNTS), -draw(AMOUNTS)) for name in places),
            distances=draw(st.none() | st.just(table(places, places))),
            placement_costs=draw(st.none() | st.just(table(stations, places))),
        ),
        programs=tuple(
            Program(name, draw(AMOUNTS), draw(route), draw(st.sampled_from([1.0, 2.5])))
            for name in programs
        ),
        stations=tuple(
            Station(name, None, (place,), fixed=draw(st.booleans()))
            for name, place in zip(stations, places, strict=False)
        ),
        flows=draw(st.none() | st.just(table(stations, stations))),
        rules=(
            Rule(RuleKind.NEVER_AT, stations[1], places[:2]),
            Rule(RuleKind.APART, stations[0], stations[2:], 2.5),
        ),
        settings=Settings(
            distance_unit="ft",
            currency=draw(NAMES),
            note=draw(NAMES),
            max_moves=2,
            return_to_start=True,
        ),
        scenarios=(Scenario(scenarios[0], changes), Scenario(scenarios[1])),
        layouts=tuple(
            KeptLayout(
                name, "auto", layout, 3, 2, 99, 0.5, 12.25, True, (("a", "1"),), "v2-0", **more
            )
            for name in ("", scenarios[0])
            for more in (
                {},
                {"kept_as": KeptAs.ALTERNATIVE},
                {"kept_as": KeptAs.ALTERNATIVE, "searches": 2},
                {"kept_as": KeptAs.DRAFT, "pinned": stations[: draw(st.integers(0, 3))]},
                {"kept_as": KeptAs.CURVE_POINT, "max_moves": 0},
            )
        ),
    )


@given(projects())
def test_saving_and_opening_gives_an_equal_project(project):
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.title)
def test_a_samples_result_is_still_fresh_after_saving(sample, tmp_path):
    project = qapcore.read(sample.path)
    result = qapcore.solve(project, iterations=5000)
    qapcore.save(project, tmp_path / "saved.xlsx", result)
    opened = qapcore.read(tmp_path / "saved.xlsx")
    assert replace(opened, layouts=()) == project
    assert project.settings.note
    assert not project.warnings
    back = case(opened, "").result
    assert (back.layout, back.proven_optimal) == (result.layout, result.proven_optimal)
    assert back.lower_bound == pytest.approx(result.lower_bound)


def test_a_file_of_format_1_opens_whole():
    project = qapcore.read(DATA / "saved-format-1.xlsx")
    assert [
        len(part)
        for part in (project.programs, project.stations, project.space.locations, project.rules)
    ] == [
        6,
        13,
        14,
        2,
    ]
    assert [(floor.name, floor.links, bool(floor.picture)) for floor in project.space.floors] == [
        ("Floor 1", {"Stairs", "Lift"}, True),
        ("Floor 2", {"Stairs", "Lift"}, False),
    ]
    assert [(scenario.name, len(scenario.changes)) for scenario in project.scenarios] == [
        ("Flu season", 4),
        ("Empty", 0),
    ]
    today, flu = case(project, ""), case(project, "Flu season")
    assert (today.result.current_cost, today.result.proven_optimal, flu.result.moves) == (
        26_296,
        True,
        4,
    )
    assert project.settings.measure_from == "edge"
    assert read({"again.xlsx": workbook_bytes(project)}) == project
    assert len(kept.curve(project, "", today.problem)) == 14
    assert kept.draft(project, "", today.problem) == today.problem.current


def test_a_file_of_format_2_with_rows_opens_whole():
    project = qapcore.read(DATA / "saved-format-2-rows.xlsx")
    assert (project.space.rows[1], project.settings.entrance) == (
        Row("Window wall", 0, 10.7, 19, 2.3, "south"),
        "Entrance",
    )
    assert (project.stations[0].positions, project.stations[2].clearance) == ((0.5, 1.8), 0.5)
    today, more = (case(project, name).result for name in ("", "More"))
    assert (round(today.cost, 2), today.moves, more.layout["Sled"]) == (72802.2, 3, ["End"])


def test_a_file_of_format_2_with_a_hall_and_wishes_opens_whole():
    project = qapcore.read(DATA / "saved-format-2-blocks.xlsx")
    crosscut, settings = project.stations[3], project.settings
    assert (crosscut.x, crosscut.y, crosscut.max_aspect, crosscut.min_side, crosscut.group) == (
        58,
        0,
        4,
        4.5,
        "Saws",
    )
    assert (settings.weight_of_wishes, settings.keep_groups_together) == (20, True)
    assert [(wish.other, wish.rating) for wish in project.wishes] == [
        ("Spray booth", "X"),
        ("Assembly", "A"),
    ]
    today, corner = (case(project, name).result for name in ("", "Corner"))
    assert (today.current_walking, len(today.alternatives), today.walking < 700_000) == (
        1_794_000,
        2,
        True,
    )
    assert (corner.moves, corner.footprints["Drying"][0]["x1"] <= 50) == (3, True)


def test_a_file_of_format_2_opens_whole():
    project = qapcore.read(DATA / "saved-format-2.xlsx")
    assert (project.space.stairs, project.settings.area_unit) == ((Stairs("Lift", 25, 10),), "m")
    assert [
        (one.area, one.width, one.depth)
        for one in (project.stations[1], project.space.locations[1])
    ] == [
        (80, 10, 8),
        (90, 9, 10),
    ]
    assert [one.name for one in project.stations if one.uses == "nearest"] == ["X-ray"]
    assert [change.kind for change in project.scenarios[0].changes] == [
        "add location",
        "sequence",
        "scale demand",
        "copies",
    ]
    today, annex = (case(project, name).result for name in ("", "Annex"))
    assert (today.current_cost, today.cost, today.proven_optimal, len(annex.layout["X-ray"])) == (
        121_960,
        74_180,
        True,
        2,
    )


def test_an_autosave_of_format_1_opens_whole_and_a_misfit_loses_its_proof():
    version = autosave.load(DATA / "autosave-format-1.zip").version
    project = version.project
    title = project.settings.presentation_title
    assert (project.name, version.scenario, title) == ("clinic.xlsx", "MRI stays", "Spring")
    fitting = case(project, "MRI stays").result
    assert (fitting.current_cost, fitting.cost, fitting.proven_optimal) == (665, 655, True)
    misfit, stale = kept.chosen(project, "", case(project, "").problem)
    assert (misfit.cost, misfit.proven_optimal, misfit.lower_bound, stale) == (364, False, 0, True)
    assert misfit.warnings == ('"MRI" needs 15 m², and does not fit "Closet", which has 2 m².',)


def test_a_growth_that_format_2_stored_as_a_count_is_a_growth_again_and_keeps_its_proof():
    (archive,) = (DATA / "autosave-format-2").glob("*.zip")
    project = read({"saved.xlsx": zipfile.ZipFile(archive).read("project.xlsx")})
    assert [scenario.changes for scenario in project.scenarios] == [
        (Change(ChangeKind.SCALE_PROGRAM, "Visit 2", 150),),
        (Change(ChangeKind.MEMBERS, "Visit 1", 40),),
    ]
    assert case(project, "Visit 2 up 50%").result.proven_optimal
    assert read({"again.xlsx": workbook_bytes(project)}) == project


def test_a_file_of_format_3_opens_whole():
    project = qapcore.read(DATA / "saved-format-3.xlsx")
    assert [(program.name, program.members) for program in project.programs] == [
        ("Legs", 280),
        ("Arms", 10),
    ]
    assert dict(project.visit_rates)["Legs"] == 2
    assert [scenario.changes for scenario in project.scenarios] == [
        (Change(ChangeKind.SCALE_PROGRAM, "Legs", 150),)
    ]
    results = [case(project, name).result for name in ("", "Legs up 50%")]
    # On a square of 3 m, each program has two steps along a side.
    assert [(result.cost, result.proven_optimal) for result in results] == [
        (290 * 6, True),
        (430 * 6, True),
    ]


def edited(project, sheet, cell, value):
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook_bytes(project))), io.BytesIO()
    book[sheet][cell] = value
    book.save(stream)
    return {"saved.xlsx": stream.getvalue()}


def test_a_newer_format_is_refused_by_name(gym):
    with pytest.raises(qapcore.InputError, match='format "4"'):
        read(edited(gym, "About", "B2", 4))


@pytest.mark.parametrize(
    ("sheet", "cell", "value"), [("Programs", "B2", 99), ("Runs", "G2", 1), ("Layouts", "D2", "A")]
)
def test_an_edit_in_excel_makes_the_layout_stale_and_drops_its_proof(
    gym, gym_result, sheet, cell, value
):
    project = read(edited(kept.with_result(gym, "", gym_result), sheet, cell, value))
    old = kept.chosen(project, "", case(project, "").problem)
    assert old.stale
    assert not old.result.proven_optimal


def test_the_template_can_be_solved_as_it_stands():
    project = read({"template.xlsx": template_bytes()})
    assert project.space.floors
    assert not project.warnings
    assert qapcore.solve(project).saving > 0


def test_a_saved_file_with_waiting_opens_whole():
    project = qapcore.read(DATA / "saved-format-2-waiting.xlsx")
    assert [(one.minutes, one.at_once, one.price) for one in project.stations] == [
        (0.5, 3, 900),
        (4, 1, None),
    ]
    assert (project.settings.wait_limit, project.settings.purchase_budget) == (5, 1000)
    assert qapcore.waiting(project).stations[1]["wait_minutes"] == pytest.approx(8)


@pytest.mark.parametrize(
    "name", ["<r>Saw</r>", "<r><t>a</t></r>", "_x0041_", "_x0041_x0042_", "{=1+1}", "http://a.b"]
)
def test_a_name_that_looks_like_markup_is_saved_as_it_is(name):
    book = Book()
    book.table("Names", ["Name"], [[name]])
    assert grids_of("a.xlsx", book.as_bytes())[0].rows == [["Name"], [name]]


def test_a_table_that_is_too_long_for_a_sheet_is_refused_and_not_cut_short():
    with pytest.raises(qapcore.InputError, match="1,048,576 rows"):
        Book().table("Names", ["Name"], [[1]] * 1_048_576)
