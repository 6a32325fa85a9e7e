import pytest

import qapcore
from qapcore.spaces import build
from tests.places import DATA
from tests.reading.making import read

FLOWS = {"flows.csv": "From,To,Trips\nSaw,Oven,2"}
HALL = {"settings.csv": "Setting,Value\nHall width,20\nHall depth,10"}
OUTLINED = {"stations.csv": "Station,Area,X,Y,Width,Depth\nSaw,12,0,0,4,3\nOven,6,10,0,2,3"}


def test_the_halls_size_chooses_the_model_and_x_and_y_become_corners():
    project = read(FLOWS | HALL | OUTLINED)
    assert (project.model, project.space.locations, project.warnings) == ("blocks", (), ())
    assert build(project).home == ((0, 0, 4, 3), (10, 0, 2, 3))


def test_without_it_they_stay_points_and_a_warning_says_how_to_change_that():
    project = read(FLOWS | OUTLINED)
    assert (project.model, qapcore.solve(project).cost) == ("single", 20)
    assert "give Hall width and Hall depth" in project.warnings[0]


def test_limits_on_shape_under_other_headers_and_in_other_units():
    stations = "Department,Area (m²),Max aspect ratio,Minimum width (cm)\nSaw,12,2,\nOven,6,,150"
    project = read(FLOWS | HALL | {"stations.csv": stations})
    assert project.settings.distance_unit == "m"
    assert [(one.max_aspect, one.min_side) for one in project.stations] == [(2, None), (None, 1.5)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "Station,Area,Max aspect\nSaw,12,0.5\nOven,6,",
            "stations.csv, C2: this is the long side over the short one",
        ),
        (
            "Station,Area,X,Y\nSaw,12,,\nOven,,3,",
            'stations.csv, D3: "Oven" has only one of X and Y',
        ),
        (
            "Station,Area,Fixed\nSaw,12,yes\nOven,6,",
            'stations.csv, C2: "Saw" is fixed, but has no X and Y',
        ),
        ("Station,Area\nSaw,12\nOven,", 'stations.csv, A3: no size is given for "Oven"'),
        (
            "Station,X,Y,Width,Depth,Fixed\nSaw,0,0,4,3,yes\nOven,3,0,2,3,yes",
            'stations.csv, A3: "Saw" and "Oven" overlap',
        ),
        ("Station,X,Y,Width,Depth\nSaw,0,0,4,3\nOvenn,5,0,2,3", 'Did you mean "Ovenn"'),
    ],
)
def test_faults_name_their_cell(rows, words):
    with pytest.raises(qapcore.InputError, match=words):
        build(read(FLOWS | HALL | {"stations.csv": rows}))


def test_a_factorys_own_workbook_opens_without_its_doors_and_is_whole_with_one_more_list():
    project = qapcore.read(DATA / "factory.xlsx")
    assert '"Goods in" and "Dispatch" are not in the Departments sheet' in project.warnings[0]
    with pytest.raises(qapcore.InputError, match="the size of the hall is missing"):
        build(project)
    more = {
        "doors.csv": "Station,X,Y,Width,Depth,Fixed\n"
        "Goods in,0,20,,,\nDispatch,60,20,,,\nAisle,0,18,60,4,yes"
    }
    more |= {"settings.csv": "Setting,Value\nHall width,60\nHall depth,40"}
    problem = build(read({"factory.xlsx": (DATA / "factory.xlsx").read_bytes(), **more}))
    assert (problem.cost(problem.current), problem.warnings) == (1_026_545, ())


def test_an_aspect_in_words_is_a_view_and_no_limit():
    project = read(
        FLOWS | HALL | {"stations.csv": "Station,Area,Aspect\nSaw,12,north\nOven,6,garden"}
    )
    assert 'the column "Aspect"' in project.warnings[0]
