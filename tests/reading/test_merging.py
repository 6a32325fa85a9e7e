"""Two spellings of one station."""

import pytest

from tests.reading.making import flows_of, read, reading

MERGES = {"Xray": "X-ray"}
WANTED = {("Desk", "X-ray"): 5, ("X-ray", "Desk"): 1}
ROUTES = "Pathway,Patients,Route\nA,3,Desk > X-ray\nB,2,Desk > Xray > X-ray\nC,1,Xray > Desk"


@pytest.mark.parametrize(
    "files",
    [
        {"a.csv": ROUTES},
        {"a.csv": ROUTES, "s.csv": "Station\nDesk\nX-ray"},
        {"a.csv": ROUTES, "s.csv": "Station\nDesk\nX-ray\nXray"},
        {"a.csv": "From,To,Trips\nDesk,X-ray,3\nDesk,Xray,2\nXray,X-ray,9\nXray,Desk,1"},
        {"a.csv": "From/To,Desk,X-ray,Xray\nDesk,,3,2\nX-ray,,,\nXray,1,9,"},
    ],
)
def test_a_merge_leaves_no_ghost(files):
    project = read(files, merges=MERGES)
    assert (flows_of(project), project.station_names) == (WANTED, ("Desk", "X-ray"))


@pytest.mark.parametrize("more", [{}, {"s.csv": "Station\nDesk\nX-ray"}])
def test_the_merge_is_offered_whether_or_not_the_stations_are_listed(more):
    assert reading({"a.csv": ROUTES} | more).diagnostics.likely_misspellings == MERGES


def test_the_merged_row_gives_what_the_other_lacks():
    project = read(
        {"a.csv": ROUTES, "s.csv": "Station,Area\nDesk,5\nXray,30\nX-ray,"}, merges=MERGES
    )
    assert project.stations[1].area == 30


def test_numbers_that_differ_are_no_twins():
    assert not reading(
        {"a.csv": "Part,Qty,Route\nA,1,M1-12 > M11-2 > Saw 1 > Saw 2"}
    ).diagnostics.likely_misspellings
