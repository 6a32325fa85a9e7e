from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.analysis import case
from qapcore.geometry import largest_rectangles
from qapcore.project import Rule, RuleKind, location_sizes
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import build
from qapcore.spaces.solving import all_methods, models_of
from qapcore.views import draft_view
from tests.places import PLANS
from tests.reading.making import read, xlsx

PROGRAMS = [["Program", "Members", "Sequence"], ["P", 10, "A > B"]]


def project_of(stations, locations, settings=(), **more):
    """The locations stand in a line, one apart."""
    locations = [
        [*row, "X" if at == 0 else at, "Y" if at == 0 else 0] for at, row in enumerate(locations)
    ]
    sheets = {"Programs": PROGRAMS, "Stations": stations, "Locations": locations, **more}
    return read(
        {
            "plan.xlsx": xlsx(
                sheets | {"Settings": [["Setting", "Value"], ["Distance unit", "m"], *settings]}
            )
        }
    )


def areas(needs, has, homes="", **more):
    stations = [
        [name, area, home]
        for name, area, home in zip("ABCDE", needs, [*homes, *[None] * 5], strict=False)
    ]
    rooms = [[name, area] for name, area in zip("KLMNO", has, strict=False)]
    return project_of(
        [["Station", "Area", "Current location"], *stations], [["Location", "Area"], *rooms], **more
    )


@pytest.mark.slow(quick_cases=2)
@pytest.mark.parametrize("method", [name for name in all_methods() if "single" in models_of(name)])
def test_every_method_keeps_to_what_fits(method):
    result = qapcore.solve(qapcore.read(PLANS / "rooms-must-fit"), method)
    assert (result.cost, result.layout["MRI"]) == (4435, ["East wing"])


@pytest.mark.parametrize(
    ("station", "room", "fits"),
    [
        ((3, 1), (1, 3), True),
        ((3, 1), (2, 2), False),
        ((3, None), (2, 5), True),
        ((3, None), (2, None), False),
        ((3, 1), (2, None), True),
        ((0.1 + 0.2, 1), (0.3, 1), True),
        ((None, None), (1, 1), True),
    ],
)
def test_sides_fit_either_way_round(station, room, fits):
    stations = [["Station", "Width", "Depth"], ["A", *station], ["B", 0.1, 0.1]]
    project = project_of(stations, [["Location", "Width", "Depth"], ["K", *room], ["L", 9, 9]])
    assert build(project).space.allowed[0].tolist() == [fits, True]


def test_sizes_in_different_units_are_compared_rightly():
    stations = [
        ["Station", "Area m2", "Width (cm)", "Length"],
        ["A", 9, 250, "12 ft"],
        ["B", "-", 300, 3],
    ]
    project = project_of(stations, [["Location", "Size (sq ft)"], ["K", 96], ["L", 97]])
    assert [(one.width, one.depth) for one in project.stations] == [(2.5, 3.6576), (3, 3)]
    assert build(project).space.allowed.tolist() == [[False, True]] * 2
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


def test_a_drawn_room_has_its_size_and_a_spot_has_none():
    floor = [["K", "K", "K", None, "L"], ["K", None, None, None, None], ["K", None, "M", "M", None]]
    sheets = {
        "Programs": PROGRAMS,
        "Floor": floor,
        "Stations": [["Station", "Area (m²)"], ["A", 1], ["B", 1]],
    }
    project = read(
        {"plan.xlsx": xlsx(sheets | {"Settings": [["Setting", "Value"], ["Cell size", "50 cm"]]})}
    )
    assert location_sizes(project) == [
        (1.25, ((150, 50), (50, 150))),
        (None, ()),
        (0.5, ((100, 50),)),
    ]
    assert build(project).space.allowed[0].tolist() == [True, True, False]


@given(st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1))
def test_the_largest_rectangles_are_those_that_enumeration_finds(cells):
    def fits(wide, deep):
        return any(
            {(r + i, c + j) for i in range(deep) for j in range(wide)} <= cells for r, c in cells
        )

    largest = [
        (w, d)
        for w in range(1, 6)
        for d in range(1, 6)
        if fits(w, d) and not fits(w + 1, d) | fits(w, d + 1)
    ]
    assert sorted(largest_rectangles(np.array(sorted(cells)))) == largest


@pytest.mark.parametrize(
    ("model", "method"),
    [
        (model, name)
        for name in ("auto", "milp-kb", "grasp-pr")
        for model in models_of(name)
        if model not in ("rows", "blocks")
    ],
)
def test_a_station_may_stay_where_it_does_not_fit_and_no_other_may_come(model, method):
    project = areas([80, 3], [4, 2, 3], "KM", settings=[["Model", model]])
    result = qapcore.solve(replace(project, rules=(Rule(RuleKind.NEVER_AT, "A", ("M",)),)), method)
    assert result.layout == {"A": ["K"], "B": ["M"]}
    assert result.warnings[0].startswith('"A" needs 80 m²')
    assert "4 m². It may stay" in result.warnings[0]


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (
            areas([80, 1], [4, 60]),
            '"A", whose area is 80 m², fits nowhere; the largest location is "L" (60 m²)',
        ),
        (
            areas([50, 80, 1, 60], [90, 4, 70, 9]),
            '"B" (80 m²), "D" (60 m²) and "A" (50 m²) compete for 2 locations, '
            '"K" (90 m²) and "M" (70 m²), and fit',
        ),
        (
            areas([6, 6, 1, 6], [10, 10, 2], settings=[["Model", "shared"]]),
            '"A" (6 m²), "B" (6 m²) and "D" (6 m²) compete for 2 locations, '
            '"K" (10 m²) and "L" (10 m²), and cannot',
        ),
        (
            areas([6, 6, 1], [10, 5, 5], settings=[["Model", "shared"]]),
            '"A" (6 m²) and "B" (6 m²) compete for 1 location, "K" (10 m²)',
        ),
        (
            areas(
                [50, 5],
                [60, 9],
                "LK",
                Rules=[
                    ["Rule", "Station", "Other"],
                    ["never at", "B", "L"],
                    ["never at", "A", "L"],
                ],
            ),
            'contradict each other: "A" (50 m²) and "B" (5 m²) compete for 1 location, "K" (60 m²)',
        ),
    ],
)
def test_those_who_compete_are_named_with_their_rooms(project, words):
    with pytest.raises(qapcore.InfeasibleError) as raised:
        qapcore.solve(project)
    assert words in str(raised.value)


def test_sizes_on_one_side_only_are_said_not_to_be_used():
    assert "stations' sizes are not used" in build(areas([5, 5], [None, None])).warnings[0]
    assert "locations' sizes are not used" in build(areas([None, None], [5, 5])).warnings[0]


def test_a_misfit_by_hand_is_warned_of_and_cannot_be_kept():
    project = areas([80, 3], [90, 4], "KL")
    draft = draft_view(project, case(project, ""))
    after = draft.after_swap(0, 1)
    assert draft.case.problem.violations(after) == [
        '"A" needs 80 m², and does not fit "L", which has 4 m².'
    ]
    with pytest.raises(qapcore.InputError, match="cannot be kept"):
        draft._replace(layout=after).adopted()


def test_an_area_beside_a_capacity_is_said_not_to_be_used():
    project = project_of(
        [["Station", "Area"], ["A", 5], ["B", 5]], [["Room", "Area", "Capacity"], ["K", 3, 12]]
    )
    assert any('The Area of "K" is not used' in note for note in build(project).warnings)


@pytest.mark.parametrize(
    ("header", "unit"), [("Area", " SF"), ("Net area", " ft²"), ("Area (SF)", ""), ("NSF", "")]
)
def test_an_architects_room_schedule(header, unit):
    rooms = f"Room Schedule,,\nLevel,Name,Number,{header}\n,,,\nLevel 0,Office,101,100{unit}\n"
    rooms += f"Level 1,Office,201,250{unit}\nLevel 1,Store,202,n/a\nGrand total: 3,,,\n"
    stations = "Station,Area m2\nA,20\nB,2\n"
    project = read(
        {
            "programs.csv": "Program,Members,Sequence\nP,1,A > B\n",
            "stations.csv": stations,
            "x.csv": rooms,
        }
    )
    assert [(one.name, one.floor, one.area) for one in project.space.locations] == [
        ("101", "Level 0", 9.290304),
        ("201", "Level 1", 23.22576),
        ("202", "Level 1", None),
    ]


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Widht", [4, 1], '"Widht" was not used, so it does not count for what fits where'),
        (
            "Dimensions",
            ["4 x 1.5 m", "1 x 1 m"],
            '"Dimensions" was not used, so it does not count for what fits where',
        ),
    ],
)
def test_a_size_that_is_not_read_is_warned_of(header, cells, words):
    project = project_of(
        [["Station", header], *zip("AB", cells, strict=True)], [["Location"], ["K"], ["L"]]
    )
    assert any(words in note for note in project.warnings)


def test_faulty_areas_are_named_and_do_not_hide_their_column():
    with pytest.raises(qapcore.InputError, match=r'Stations, B3: "ca\. 9" is not a number'):
        areas(["6 m²", "ca. 9", "tbc"], [9, 9, 9])


def test_sides_by_their_letters():
    project = project_of(
        [["Machine", "W (cm)", "D (m)"], ["A", 450, 1.2], ["B", 100, 1]],
        [["Location"], ["K"], ["L"]],
    )
    assert [(one.width, one.depth) for one in project.stations] == [(4.5, 1.2), (1, 1)]


def test_a_capacity_in_people_is_no_area():
    project = project_of(
        [["Station", "Area"], ["A", 5], ["B", 1]],
        [["Room", "Area", "Capacity (people)"], ["K", 4, 12], ["L", 6, 2]],
    )
    assert (project.model, qapcore.solve(project).layout["A"]) == ("single", ["L"])


@pytest.mark.parametrize(("header", "between"), [("Area m2", 0), ("Area", 300)])
def test_a_cell_that_states_its_own_unit_of_area_is_converted(header, between):
    stations = [
        ["Station", header],
        ["A", 5],
        *([f"S{at}", 1] for at in range(between)),
        ["B", "100 sq ft"],
    ]
    project = project_of(stations, [["Location", "Area m2"], ["K", 9], ["L", 10]])
    areas = {one.name: one.area for one in project.stations}
    assert (areas["A"], areas["B"]) == (5, 9.290304)


@pytest.mark.parametrize(("area", "is_doubted"), [(80, True), ("80 m²", False), (800_000, False)])
def test_areas_that_seem_to_be_in_another_unit_than_the_rooms_are_doubted(area, is_doubted):
    rooms = [
        ["Location", "X (cm)", "Y (cm)", "Width", "Depth"],
        ["K", 0, 0, 200, 200],
        ["L", 900, 0, 1000, 1000],
    ]
    stations = [["Station", "Area"], ["A", area], ["B", None]]
    problem = build(
        read({"plan.xlsx": xlsx({"Programs": PROGRAMS, "Stations": stations, "Locations": rooms})})
    )
    doubt = (
        "The largest station needs only 80 cm², and the largest location has 1,000,000 cm². "
        "Check the units"
    )
    assert any(note.startswith(doubt) for note in problem.warnings) == is_doubted
    assert problem.space.allowed[0].tolist() == [is_doubted, True]


@pytest.mark.parametrize(
    ("station", "room", "clause"),
    [
        (
            (80, None, None),
            (None, 2, None),
            'locations with only a width or a depth ("K") hold any area',
        ),
        ((None, 12, 1), (13, None, None), 'locations with only an area ("K") hold any shape'),
    ],
)
def test_a_size_that_cannot_be_compared_is_among_the_assumptions(station, room, clause):
    sizes = ["Area", "Width", "Depth"]
    stations = [["Station", *sizes], ["A", *station], ["B", 1, 1, 1]]
    problem = build(project_of(stations, [["Location", *sizes], ["K", *room], ["L", 400, 20, 20]]))
    assert problem.space.allowed[0, 0]
    assert clause in problem.assumptions


def test_of_two_units_of_area_the_project_takes_that_of_its_floor():
    stations = [["Station", "Area (sq ft)"], ["A", 100], ["B", 10]]
    rooms = [["Room", "X (m)", "Y (m)", "Area (m²)"], ["K", 0, 0, 9], ["L", 5, 0, 20]]
    project = read(
        {"plan.xlsx": xlsx({"Programs": PROGRAMS, "Stations": stations, "Rooms": rooms})}
    )
    assert (
        project.settings.area_unit,
        project.stations[0].area,
        project.space.locations[1].area,
    ) == (
        "m",
        9.290304,
        20,
    )


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        (["Activity", "Current room"], "LK", (("L",), None)),
        (["Process", "Area needed"], [12, 1], ((), 12)),
        (["Activity", "Size"], [12, 1], ((), None)),
    ],
)
def test_activities_that_stand_somewhere_or_need_space_are_stations(header, cells, expected):
    sheets = {"Programs": PROGRAMS, "Sheet2": [header, *zip("AB", cells, strict=True)]}
    project = read(
        {"plan.xlsx": xlsx(sheets | {"Rooms": [["Room", "X", "Y"], ["K", 0, 0], ["L", 5, 0]]})}
    )
    assert (project.stations[0].current, project.stations[0].area) == expected


def test_a_rule_in_a_factorys_words():
    rules = [
        ["Machine", "Rule", "Other machine", "Min distance (m)"],
        ["A", "Keep clear of", "B", 10],
    ]
    assert areas([1, 1], [1, 1], Constraints=rules).rules == (
        Rule(RuleKind.CLEAR_OF, "A", ("B",), 10),
    )


def test_a_limit_is_not_taken_for_a_distance_in_silence():
    project = read(
        {
            "plan.xlsx": xlsx(
                {"Programs": PROGRAMS, "Wishes": [["From", "To", "Max distance"], ["A", "B", 5]]}
            )
        }
    )
    assert any('"Max distance" was read as the distance' in note for note in project.warnings)
