from dataclasses import replace

import qapcore
from qapcore.geometry import Location
from qapcore.project import with_tables
from qapcore.project.project import with_settings
from tests.line import LINE
from tests.places import SAMPLE_FOLDER


def test_a_table_of_distances_has_no_geometry():
    assert (
        qapcore.solve(qapcore.read(SAMPLE_FOLDER / "cairo-hospital.xlsx"), iterations=10).footprints
        is None
    )


def test_a_location_is_a_point_or_its_rectangle_with_its_floor():
    places = (
        Location("1", 0, 0, "G", width=2, depth=4),
        Location("2", 5, 0, "G"),
        Location("3", 5, 0, "First"),
    )
    stations = tuple(
        replace(one, current=(place.name,), fixed=True)
        for one, place in zip(LINE.stations, places, strict=True)
    )
    project = with_settings(
        with_tables(replace(LINE, stations=stations), locations=places, distances=None),
        floor_height=3,
    )
    first, _, third = qapcore.solve(project).footprints.values()
    assert [{**box, "floor": None} for box in first] == [
        {"x0": -1, "y0": -2, "x1": 1, "y1": 2, "floor": None}
    ]
    assert (first[0]["floor"], third) == (
        "G",
        [{"x0": 5, "y0": 0, "x1": 5, "y1": 0, "floor": "First"}],
    )


def test_a_drawn_location_is_its_cells():
    project = qapcore.read(SAMPLE_FOLDER / "drawn-gym.xlsx")
    result, floor = qapcore.solve(project, iterations=10), project.space.floors[0]
    for name, boxes in result.footprints.items():
        cells = sum(
            (floor.cells == floor.marks.index(place) + 1).sum() for place in result.layout[name]
        )
        area = sum((box["x1"] - box["x0"]) * (box["y1"] - box["y0"]) for box in boxes)
        assert area == cells * project.settings.cell_size**2
