from qapcore.reading.files.grid import Source
from qapcore.reading.reader import read_sources


def test_new_files_may_name_a_listed_location_that_is_called_hall():
    programs = Source("programs.csv", b"Program,Members,Sequence\nLegs,1,Bike > Mat")
    locations = Source("locations.csv", b"Location,X,Y\nHall,0,0\nAnnex,1,0\nLoft,2,0")
    project = read_sources([programs, locations]).checked()
    stations = Source("stations.csv", b"Station,Current location\nBike,Hall\nMat,Annex")
    part = read_sources([stations], open_project=project).checked()
    assert [station.current for station in part.stations] == [("Hall",), ("Annex",)]
