"""Lists of stations and of rooms, as planners keep them."""

import pytest

from tests.reading.making import read

ROUTES = {"routes.csv": "Pathway,Patients,Route\nA,3,Desk > Lab > X-ray"}


@pytest.mark.parametrize(
    "header", ["Area m2", "Area (m²)", "Area m²", "area_sqm", "Area in m2", "Fläche [m²]"]
)
def test_an_area_with_its_unit(header):
    project = read(ROUTES | {"d.csv": f"Department,{header}\nDesk,40\nLab,12.5\nX-ray,30 m²"})
    assert [station.area for station in project.stations] == [40, 12.5, 30]


@pytest.mark.parametrize("header", ["Can move?", "Movable", "Can be moved"])
def test_what_cannot_move_is_fixed(header):
    project = read(ROUTES | {"d.csv": f"Department,Room,{header}\nDesk,1,No\nLab,2,yes\nX-ray,3,"})
    assert [station.fixed for station in project.stations] == [True, False, False]


@pytest.mark.parametrize("header", ["Current department", "Xq"])
def test_a_list_of_rooms_says_who_is_in_each(header):
    rooms = (
        f"Room,X,Y,{header}\n"
        "1,0,0,Lab\n2,5,0,(empty)\n3,9,0,desk\n4,9,4,Records\n5,0,4,X-ray\n6,5,4,"
    )
    project = read(ROUTES | {"rooms.csv": rooms})
    homes = {station.name: station.current for station in project.stations}
    assert homes == {"Desk": ("3",), "Lab": ("1",), "X-ray": ("5",), "Records": ("4",)}


def test_a_station_in_two_rooms_is_warned_of_unless_there_are_two():
    files = ROUTES | {"rooms.csv": "Room,X,Y,Current department\n1,0,0,Lab\n2,5,0,Lab"}
    assert any("D3" in warning and "give it a Count" in warning for warning in read(files).warnings)
    assert read(files | {"s.csv": "Station,Count\nLab,2\nDesk,1\nX-ray,1"}).stations[0].current == (
        "1",
        "2",
    )
