from dataclasses import replace

import pytest

import qapcore
from qapcore.geometry import Location, Metric
from qapcore.project import Project, Settings, contributions, distance_matrix
from qapcore.spaces import new_space
from tests.line import LINE
from tests.reading.making import flows_of, read


def test_flows_from_programs():
    assert flows_of(LINE) == {("A", "B"): 10, ("B", "C"): 10, ("C", "A"): 2}
    returning = replace(LINE, settings=Settings(return_to_start=True))
    assert flows_of(returning) == {("A", "B"): 10, ("B", "C"): 10, ("C", "A"): 12, ("A", "C"): 2}
    assert contributions(returning, "C", "A") == [("P", 10), ("Q", 2)]


def test_a_climb_counts_by_its_factor():
    locations = (Location("a", 0, 0, "1"), Location("b", 3, 4, "3"))
    settings = Settings(floor_height=4, floor_change_factor=3, metric=Metric.STRAIGHT)
    assert (
        distance_matrix(Project(space=new_space(locations=locations), settings=settings))[0, 1]
        == 5 + 2 * 4 * 3
    )
    with pytest.raises(qapcore.InputError, match="Floor height"):
        distance_matrix(Project(space=new_space(locations=locations)))


def test_every_program_starts_and_ends_at_the_entrance():
    programs = "Program,Members,Sequence\nP,10,A > B\nQ,2,Door > B\n"
    project = read({"programs.csv": programs, "settings.csv": "Setting,Value\nEntrance,door\n"})
    assert flows_of(project) == {
        ("Door", "A"): 10,
        ("A", "B"): 10,
        ("Door", "B"): 2,
        ("B", "Door"): 12,
    }
    with pytest.raises(
        qapcore.InputError, match=r'"Dor" is not in any program or flow. Did you mean "Door"'
    ):
        read({"programs.csv": programs, "settings.csv": "Setting,Value\nEntrance,Dor\n"})
