"""Projects whose floor is a DXF."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest

import qapcore
from qapcore.changes import floor_edits
from qapcore.cli import main
from qapcore.geometry import AISLE, WALL
from qapcore.geometry.traced.lines import lengths
from qapcore.project import distance_matrix
from qapcore.project.project import with_settings
from qapcore.reading.overrides import Overrides
from qapcore.saving.writer import workbook_bytes
from tests.drafting import Draft, clinic, workshop
from tests.places import DATA
from tests.reading.making import read

PROGRAMS = "Program,Members,Sequence\nA,10,Triage > Scan\n"
STATIONS = "Station,Current location\nTriage,Exam\nScan,X-ray\n"


def project_on(draft, stations=STATIONS, **more):
    files = {"programs.csv": PROGRAMS, "stations.csv": stations} | {
        f"{name}.csv": text for name, text in more.items()
    }
    return read(files | {"plan.dxf": draft.data})


def walk(project, start, end):
    return distance_matrix(project)[
        project.location_names.index(start), project.location_names.index(end)
    ]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "programs.csv").write_text(PROGRAMS)
    (tmp_path / "stations.csv").write_text(STATIONS)
    clinic("in", "mm").saved(tmp_path / "plan.dxf")
    return tmp_path


def test_walks_go_through_the_doors():
    # Three metres to each door, and twelve along the corridor.
    result = qapcore.solve(project_on(clinic(at=(100, 50))))
    assert (result.current_cost, result.cost) == pytest.approx((180, 120), rel=0.02)
    assert {"x0": 106, "y0": 52, "x1": 112, "y1": 58} in [
        own[0] for own in result.footprints.values()
    ]


def test_lengths_come_in_the_projects_unit_and_in_its_cells():
    project = project_on(clinic(), settings="Setting,Value\nDistance unit,ft\nCell size,0.5\n")
    assert (walk(project, "Exam", "X-ray"), project.settings.cell_size) == (
        pytest.approx(18 / 0.3048, rel=0.03),
        0.5,
    )


@pytest.mark.parametrize(
    ("size", "fits"), [("36,,", True), ("36.5,,", False), (",6,6", True), (",6.1,2", False)]
)
def test_fit_goes_by_the_outline_and_not_by_the_cells(size, fits):
    project = project_on(clinic(), f"Station,Area,Width,Depth\nTriage,{size}\nScan,1,,\n")
    if fits:
        assert qapcore.solve(project).cost > 0
    else:
        with pytest.raises(qapcore.InfeasibleError):
            qapcore.solve(project)


def test_a_room_is_called_what_the_sheets_call_it():
    project = project_on(
        clinic().text("0.12", 2, 7), "Station,Current location\nTriage,0.12\nScan,x-RAY\n"
    )
    assert project.location_names == ("0.12", "Lab", "x-RAY")
    with pytest.raises(
        qapcore.InputError, match=r'B2: "Exem" is not in the drawn floor\. Did you mean "Exam"'
    ):
        project_on(clinic(), STATIONS.replace("Exam", "Exem"))


def test_one_line_of_a_tag_names_a_room_and_namesakes_are_told():
    draft = Draft().box(0, 0, 20, 10)
    for at, text in enumerate((r"101\POffice\P12 m²", r"102\POffice", r"Triage\P103")):
        draft.box(1 + 4 * at, 1, 4 + 4 * at, 5, "Rooms").space.add_mtext(text).set_location(
            draft.point(2 + 4 * at, 3)
        )
    project = project_on(draft, "Station,Current location\nTriage,Office\nScan,103\n")
    assert project.location_names == ("Office", "102 Office", "103")
    assert '2 rooms are called "Office". The one at X 2.0 m' in project.warnings[0]


def test_a_list_of_locations_chooses_among_the_rooms():
    project = project_on(clinic(), locations="Location,Zone\nExam,Clean\nX-ray,Clean\n")
    assert project.location_names == ("Exam", "X-ray")
    assert 'free floor: "Lab"' in project.warnings[0]


def test_a_station_in_a_room_without_a_door_is_an_error_with_its_place():
    project = project_on(clinic(doors=None).line((2.5, 2), (3.5, 2)))
    with pytest.raises(
        qapcore.InputError, match=r'plan\.dxf, at X 0\.\d m, Y 7\.\d m: nobody can reach "Exam"'
    ):
        qapcore.solve(project)


def in_a_line(*names, door_to_corridor):
    """Rooms of 4 m × 4 m with doors between them, over a corridor."""
    draft = Draft().box(0, 0, 4 * len(names), 6)
    for at, name in enumerate(names):
        left = 4 * at
        draft.room(name, left, 2, left + 4, 6).line((left, 2), (left, 3.5)).line(
            (left, 4.5), (left, 6)
        )
        draft.line((left, 2), (left + 1.5, 2)).line(
            (left + (2.5 if door_to_corridor else 1.5), 2), (left + 4, 2)
        )
    return draft


def test_a_room_is_walked_through_only_if_it_must_be():
    through = project_on(in_a_line("Exam", "Lab", "X-ray", door_to_corridor=False))
    assert walk(through, "Exam", "X-ray") == pytest.approx(8, abs=0.2)
    assert (
        'people may walk through "Lab" to reach other rooms' in qapcore.solve(through).assumptions
    )
    draft = in_a_line("Exam", "Lab", "Store", "X-ray", door_to_corridor=True).line(
        (8, 3.5), (8, 4.5)
    )
    assert walk(project_on(draft), "Exam", "X-ray") == pytest.approx(16, abs=0.3)


def test_people_go_through_a_room_before_they_go_round_outside():
    draft = (
        Draft()
        .line((0, 0), (20, 0), (20, 14), (19, 14), (19, 4), (11, 4))
        .line((10, 4), (2, 4))
        .line((1, 4), (0, 4), (0, 0))
    )
    for at, name in enumerate(("Exam", "Lab", "X-ray")):
        draft.room(name, 4 * at, 0, 4 * at + 4, 4).line((4 * at + 4, 0), (4 * at + 4, 1.5)).line(
            (4 * at + 4, 2.5), (4 * at + 4, 4)
        )
    assert walk(project_on(draft), "Exam", "X-ray") == pytest.approx(8, abs=0.2)


def test_each_drawing_is_a_floor_and_stairs_join_them():
    def storey(first, stairs):
        draft = clinic(outlines=False)
        for text, name in zip(draft.space.query("TEXT"), (first, "Office", stairs), strict=True):
            text.dxf.text = name
        return draft.data

    files = {"programs.csv": PROGRAMS, "settings.csv": "Setting,Value\nFloor height,4\n"}
    project = read(
        files
        | {
            "level 2.dxf": storey("Scan", "Stair 2.01"),
            "level 0.dxf": storey("Triage", "Stair 0.01"),
        }
    )
    assert project.location_names == ("Triage", "Office", "Scan", "Office (2)")
    assert qapcore.solve(project).current_cost == pytest.approx(10 * (18 + 8 + 18), rel=0.02)
    assert any('"level 2" at level 2' in text for text in project.warnings)


ROWS = "Row,X,Y,Length,Depth,Faces\nSouth,100,50,13,2,north\nNorth,100,64,30,2,south\n"
MACHINES = "Station,Width,Current location\nTriage,2,South\nScan,2,North\n"


def test_rows_lie_in_the_drawings_coordinates_right_against_its_walls():
    result = qapcore.solve(project_on(workshop(at=(100, 50)), MACHINES, rows=ROWS), iterations=500)
    assert (result.current_cost, result.model) == (120, "rows")
    with pytest.raises(qapcore.InputError, match='"South" runs into a wall'):
        qapcore.solve(
            project_on(workshop(at=(100, 50)), MACHINES, rows=ROWS.replace("100,50", "100,49.95"))
        )


def test_an_open_hall_is_the_inside_of_the_walls_with_its_columns():
    draft = workshop(at=(100, 50)).room("Scan", 22, 1, 28, 6)
    project = project_on(
        draft, "Station,Area\nTriage,40\nScan,30\n", settings="Setting,Value\nModel,blocks\n"
    )
    assert (project.settings.hall_width, project.settings.hall_depth) == (30, 16)
    blocks = [
        (one.name, one.fixed, one.x, one.y, one.width, one.depth) for one in project.stations[1:]
    ]
    assert blocks == [
        ("Scan", False, 22, 1, 6, 5),
        *((f"Column {n}", True, 10 * n, 7.8, 0.4, 0.4) for n in (1, 2)),
    ]
    result = qapcore.solve(project, iterations=200)
    assert not [text for text in result.warnings if "not used" in text or "outdoors" in text]
    walls = result.problem.space.ground.levels[0].walls
    assert [any(wall.contains((-0.1, y)) for wall in walls) for y in (3, 7.5)] == [True, False]
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


def test_the_yard_of_an_l_shaped_hall_is_fixed():
    draft = Draft().outline((0, 0), (40, 0), (40, 12), (20, 12), (20, 30), (0, 30))
    project = project_on(
        draft, "Station,Area\nTriage,40\nScan,30\n", settings="Setting,Value\nHall width,41\n"
    )
    assert sum(one.width * one.depth for one in project.stations[2:]) == pytest.approx(
        20 * 18, rel=0.02
    )
    assert project.stations[2].name == "Outside 1"
    assert any(
        "may be put outdoors" in text for text in qapcore.solve(project, iterations=50).warnings
    )
    assert any("measures 40 × 30 m inside" in text for text in project.warnings)


def test_a_saved_project_needs_its_drawing_no_more():
    project = project_on(clinic("ft", at=(-7, 3)))
    again = read({"saved.xlsx": workbook_bytes(project)})
    assert again == project
    assert qapcore.solve(again).footprints == qapcore.solve(project).footprints
    assert read({"saved.xlsx": workbook_bytes(project), "plan.dxf": clinic().data}) == project


def test_a_saved_file_with_a_drawing_opens_whole():
    project = qapcore.read(DATA / "saved-format-2-drawing.xlsx")
    (floor,), result = project.space.floors, qapcore.solve(project)
    assert (
        floor.survey.unit,
        lengths(floor.survey.walls).sum().round(6),
        bool(project.layouts),
    ) == ("in", 85, True)
    assert (round(result.current_cost, -1), result.footprints["Triage"][0]["y1"]) == (180, 58)


def test_drawing_on_a_traced_floor_changes_its_true_lines_and_rooms_too():
    project = project_on(clinic())
    opened = floor_edits.with_paint(project, 0, np.s_[20:30, 58:63], AISLE)
    assert lengths(opened.space.floors[0].survey.walls).sum() == pytest.approx(85 - 1)
    walled = floor_edits.with_paint(project, 0, np.s_[70:72, 30:40], WALL)
    assert lengths(walled.space.floors[0].survey.walls).sum() == pytest.approx(85 + 2.4)
    moved = floor_edits.with_paint(project, 0, np.s_[10:30, 10:30], "Exam")
    kept = qapcore.solve(replace(moved, settings=replace(moved.settings, max_moves=0)))
    assert kept.footprints["Triage"] == [{"x0": 1, "y0": 5, "x1": 3, "y1": 7}]


@pytest.mark.parametrize(
    ("edit", "times"), [({"cell_size": 0.25}, "2.5"), ({"distance_unit": "ft"}, "0.305")]
)
def test_settings_that_stretch_a_traced_floor_say_so(edit, times):
    (warning,) = qapcore.solve(with_settings(project_on(clinic()), **edit)).warnings
    assert f"make the floor {times} times as long as in plan.dxf" in warning


def test_the_floor_command(folder, capsys):
    assert main(["floor", str(folder / "plan.dxf"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["width"], found["depth"], found["unit"]) == (18, 8, "in")
    assert found["layers"][:2] == [
        {"name": "A-WALL", "role": "walls"},
        {"name": "A-DOOR", "role": "doors"},
    ]
    assert found["locations"][0] == {"name": "Exam", "area": 36, "use": "location"}
    assert "likely inches" in found["warnings"][0]
    assert main(["floor", str(folder), "--unit", "in", "--layer", "A-AREA"]) == 0
    assert "The walls measure 18 m × 6 m" in capsys.readouterr().out


def test_every_command_takes_the_drawings_options(folder, capsys):
    assert (
        main(
            [
                "flows",
                str(folder),
                "--json",
                "--unit",
                "in",
                "--layer",
                "A-WALL",
                "--crop=-9,-9,999,999",
            ]
        )
        == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["warnings"], found["tables"][-1]["columns"]["walls"]) == ([], "A-WALL")
    for options, words in (
        (["--unit", "furlong"], "no unit"),
        (["--crop", "1,2,3"], "corners"),
        (["--layer", "x"], '"x"'),
    ):
        assert main(["solve", str(folder), *options]) == 2
        assert words in capsys.readouterr().err
    with pytest.raises(qapcore.InputError, match="none of the files is a DXF"):
        qapcore.read(folder / "programs.csv", unit="m")


def test_a_dwg_is_an_error_unless_there_is_another_floor(folder):
    (folder / "plan.dwg").write_bytes(b"AC1032\0")
    assert qapcore.read(folder).space.floors
    assert "save it as DXF" in qapcore.read(folder, folder / "plan.dwg").warnings[0]
    (folder / "plan.dxf").unlink()
    with pytest.raises(qapcore.InputError, match=r"plan\.dwg: a DWG cannot be read"):
        qapcore.read(folder)


def test_what_was_said_of_a_drawing_survives_autosave():
    overrides = Overrides(layers=("A", "B"), unit="in", crop=(0.0, 1.0, 2.0, 3.0))
    assert Overrides.from_json(json.loads(json.dumps(asdict(overrides)))) == overrides
