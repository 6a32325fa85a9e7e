"""The project's tables as frames, there and back."""

from dataclasses import replace

import pytest

import qapcore
from qapcore.project import Station
from qapcore.reading.editing import EDITABLE
from qapcore.views.sheets import sheet_view, with_frame
from tests.line import LINE


@pytest.mark.parametrize("name", EDITABLE)
def test_a_frame_that_is_not_edited_changes_nothing(name):
    assert with_frame(LINE, name, sheet_view(LINE, name).frame()) == LINE


def test_a_tick_pins_one_station():
    frame = sheet_view(LINE, "Stations").frame()
    frame.loc[1, "Fixed"] = True
    assert [station.fixed for station in with_frame(LINE, "Stations", frame).stations] == [
        False,
        True,
        False,
    ]


def test_a_faulty_cell_is_named():
    frame = sheet_view(LINE, "Programs").frame()
    frame.loc[1, "Members"] = -8
    with pytest.raises(qapcore.InputError, match="Programs table, B3"):
        with_frame(LINE, "Programs", frame)


def test_a_place_is_chosen_from_a_list_unless_a_station_has_several():
    assert sheet_view(LINE, "Stations").places == tuple("12345")
    doubled = replace(LINE, stations=(*LINE.stations, Station("D", count=2)))
    assert sheet_view(doubled, "Stations").places is None
