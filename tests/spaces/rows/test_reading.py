from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import case
from qapcore.geometry import Facing, Location, Row
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces.rows.todays_positions import with_positions
from tests.reading.making import read, xlsx

PROGRAMS = "Program,Members,Sequence\nP,10,Bike > Press > Mat\n"
ROWS = "Row,X,Y,Length,Depth,Faces\nBack,0,0,10,2,north\nWindow,0,6,10,2,S\n"
STATIONS = "Station,Count,Width,Current location\nBike,2,0.6,Window\nPress,,1.4,Back\nMat,,3,Back\n"


def files(stations=STATIONS, rows=ROWS, **more):
    return {
        f"{name}.csv": text
        for name, text in {"programs": PROGRAMS, "stations": stations, "rows": rows, **more}.items()
        if text
    }


def standing(project):
    return {
        one.name: list(zip(one.current, one.positions, strict=True))
        for one in with_positions(project).stations
    }


def test_a_rows_sheet_chooses_the_model_and_one_row_holds_all_copies():
    project = read(files(settings="Setting,Value\nClearance,40 cm\nDistance unit,m\n"))
    assert project.space.rows == (
        Row("Back", 0, 0, 10, 2, Facing.NORTH),
        Row("Window", 0, 6, 10, 2, Facing.SOUTH),
    )
    assert (project.model, project.space.locations, project.warnings) == ("rows", (), ())
    assert standing(project) == {
        "Bike": [("Window", 0), ("Window", 1)],
        "Press": [("Back", 0)],
        "Mat": [("Back", 1.8)],
    }


@pytest.mark.parametrize("header", ["Row", "Where it is now", "Location", "Wall"])
def test_the_row_is_found_under_any_header_and_a_position_is_a_distance(header):
    stations = (
        f"Machine,Position,Width,{header},Clearance\n"
        "Bike,4,0.6,window,\nPress,,1.4,Back,0.5\nMat,1,3,Back,0.2\n"
    )
    assert standing(read(files(stations))) == {
        "Bike": [("Window", 4)],
        "Press": [("Back", 4.5)],
        "Mat": [("Back", 1)],
    }


def test_units_are_converted_to_that_of_the_rows():
    rows = "Wall,X (m),Y (m),Length (m),Depth (cm),Facing\nBack,0,0,10,200,North\n"
    project = read(
        files(
            "Station,Width (cm),Clearance (mm),Row,Position (cm)\n"
            "Bike,60,300,Back,150\nPress,140\nMat,300\n",
            rows,
        )
    )
    bike = project.stations[0]
    assert (project.settings.distance_unit, project.space.rows[0].depth) == ("m", 2)
    assert (bike.width, bike.clearance, bike.positions) == (0.6, 0.3, (1.5,))


@pytest.mark.parametrize(
    ("length", "unit", "width"), [(10, "m", 0.6), (10_000, "mm", 600), (None, "m", 0.6)]
)
def test_bare_rows_are_in_metres_unless_they_are_plainly_in_the_unit_of_the_widths(
    length, unit, width
):
    rows = length and f"Row,X,Y,Length,Depth,Faces\nBack,0,0,{length},{length / 5},north\n"
    project = read(files("Station,Width (mm)\nBike,600\nPress,1400\nMat,3000\n", rows))
    assert (project.settings.distance_unit, project.stations[0].width) == (unit, width)


def test_feet_and_inches():
    stations = [("Station", "Width"), ("Bike", "3' 6\""), ("Press", '30"'), ("Mat", "6 ft 3 in")]
    project = read({"programs.csv": PROGRAMS, "list.xlsx": xlsx({"Machines": stations})})
    assert (project.settings.distance_unit, [one.width for one in project.stations]) == (
        "ft",
        [3.5, 2.5, 6.25],
    )


def test_small_whole_sizes_are_no_steps_of_a_program():
    stations = [("Station", "Width", "Depth", "Current location", "Offset", "Weight")]
    stations += [
        ("Bike", 1, 1, "Back", 0, 1),
        ("Press", 2, 1, "Back", 2, 1),
        ("Mat", 3, 2, "Window", 4, 1),
    ]
    project = read({**files(stations=None), "list.xlsx": xlsx({"Stations": stations})})
    assert standing(project) == {
        "Bike": [("Back", 0)],
        "Press": [("Back", 2)],
        "Mat": [("Window", 4)],
    }


def test_a_length_is_said_to_be_the_depth():
    (warning,) = read(files("Station,Length,Width\nBike,2,1\nPress,2,1\nMat,2,1\n")).warnings
    assert '"Length" was read as the depth. In a row, Width runs along the aisle.' in warning


def test_a_station_with_x_and_y_is_a_door():
    stations = "Station,Width,X,Y,Fixed\nBike,1\nPress,1\nMat,1\nDoor,,0,4,yes\n"
    project = read(files(stations, settings="Setting,Value\nEntrance,Door\n"))
    assert (project.space.locations, project.stations[-1].current) == (
        (Location("Door", 0, 4),),
        ("Door",),
    )
    result = qapcore.solve(project, iterations=20_000)
    assert (result.cost, result.current_cost, result.moves) == (
        10 * (2.5 + 1 + 1 + 4.5),
        None,
        None,
    )
    assert result.footprints["Door"] == [{"x0": 0, "y0": 4, "x1": 0, "y1": 4}]


def test_people_walk_around_drawn_walls():
    floor = [
        ["#"] * 12,
        *[["#", *[None] * 4, "#" if line > 0 else None, *[None] * 5, "#"] for line in range(5)],
        ["#"] * 12,
    ]
    sheets = {"Programs": [("Program", "Members", "Sequence"), ("P", 1, "A > B")], "Floor": floor}
    sheets["Rows"] = [
        ROWS.split()[0].split(","),
        ("Left", 1, 1, 2, 1, "north"),
        ("Right", 8, 1, 2, 1, "north"),
    ]
    sheets["Stations"] = [("Station", "Width"), ("A", 2), ("B", 2)]
    project = read(
        {"gym.xlsx": xlsx(sheets | {"Settings": [("Setting", "Value"), ("Cell size", 1)]})}
    )
    assert qapcore.solve(project, iterations=1000).cost == 3 + 7 + 3


def test_a_column_of_rows_waits_until_there_are_rows():
    project = read(files(rows=None))
    assert not project.space.locations
    assert any(
        '"Current location" seems to name rows, and is not used yet' in text
        for text in project.warnings
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            files(rows=ROWS.replace("north", "nort")),
            r'rows.csv, F2: "Back" must face .* Did you mean "north"',
        ),
        (
            files(rows=ROWS.replace("0,0,10", "0,0,0")),
            'rows.csv, D2: the row "Back" needs a Length of more than 0',
        ),
        (files(rows=ROWS.replace("0,6,10", ",6,10")), 'rows.csv, B3: the row "Window" needs its X'),
        (
            files(rows=ROWS + "back,0,3,1,1,east\n"),
            'rows.csv, A4: the location "back" is listed twice',
        ),
        (
            files(rows="Row,X,Y,Length,Depth\nBack,0,0,10,2\nWindow,0,6,10,2\n"),
            'needs a column for "faces"',
        ),
        (
            files("Station,Width,Row,Position\nBike,1,Back,200\nPress,1\nMat,1\n"),
            'D2: 200 is past the end of "Back"',
        ),
        (
            files(STATIONS.replace("Window", "Windo")),
            'stations.csv, D2: "Windo" is not in the Rows sheet. Did you',
        ),
        (
            files("Station,Width,Row,Position\nBike,1,,2\nPress,1,Back\nMat,1\n"),
            'D2: "Bike" has a Position, but no row',
        ),
        (
            files("Station,Width,Row,Position\nBike,1,Back,-2\nPress,1,Back\nMat,1\n"),
            "stations.csv, D2: .*negative",
        ),
    ],
)
def test_faults_name_their_cell(given, message):
    with pytest.raises(qapcore.InputError, match=message):
        read(given)


def test_all_of_it_is_saved_with_its_layout(tmp_path):
    stations = (
        "Station,Count,Uses,Width,Clearance,Row,Position,X,Y\n"
        "Bike,2,nearest,0.6,0.3,Window > Back,1.5; 7\n"
    )
    stations += "Press,2,,1.4,,Back,0.1\nMat,,,3\nDoor,,,,,,,0,4\n"
    project = read(
        files(
            stations,
            settings="Setting,Value\nEntrance,Door\nHall width,10\nHall depth,8\nClearance,0.1\n",
        )
    )
    assert project.stations[0].positions == (1.5, 7)
    assert read({"saved.xlsx": workbook_bytes(project)}) == project
    qapcore.save(
        project, tmp_path / "saved.xlsx", result := qapcore.solve(project, iterations=5000)
    )
    again = qapcore.read(tmp_path / "saved.xlsx")
    assert replace(again, layouts=()) == project
    assert case(again, "").result.places == result.places
