"""Rules on parts of a hall that is taken from a drawing."""

from dataclasses import replace

import pytest

import qapcore
from qapcore.geometry import Location
from qapcore.project import Rule, RuleKind, Station, with_tables
from qapcore.spaces.hall.views import HallView
from qapcore.views.space import tracing
from tests.drafting import workshop
from tests.reading.making import read
from tests.spaces.hall.making import hall

CORNER = "X 0 to 5 and Y 0 to 5"
FILES = {
    "programs.csv": "Program,Members,Sequence\nP,10,A > B\n",
    "stations.csv": "Station,Area\nA,16\nB,30\n",
    "settings.csv": "Setting,Value\nModel,blocks\n",
}


def traced_on_the_page(project):
    view = tracing.tracing_view(project, tracing.cad_tracing("plan.dxf", workshop().data))
    return tracing.with_tracing(project, view, HallView.purpose, None)


def test_a_rule_on_a_part_of_the_hall_holds_in_files_with_a_drawing():
    rules = f"Rule,Station,Other\nonly at,A,{CORNER}\n"
    project = read(FILES | {"rules.csv": rules, "plan.dxf": workshop().data})
    assert project.rules == (Rule(RuleKind.ONLY_AT, "A", (CORNER,)),)
    (box,) = qapcore.solve(project, iterations=5000).footprints["A"]
    assert max(box["x1"], box["y1"]) <= 5 + 1e-6


@pytest.mark.parametrize("kind", [RuleKind.ONLY_AT, RuleKind.NEVER_AT])
@pytest.mark.parametrize("part", [CORNER, "Bay", "Quiet"])
def test_a_rule_on_a_part_of_the_hall_survives_a_drawing_on_the_page(kind, part):
    rule = Rule(kind, "A", (part,))
    project = hall(20, 10, [Station(name, area=16.0) for name in "AB"], [(1, "AB")], [rule])
    bay = Location("Bay", 0.0, 0.0, width=5.0, depth=5.0, zone="Quiet")
    traced = traced_on_the_page(with_tables(project, locations=(bay,)))
    assert traced.rules == (rule,)
    assert qapcore.solve(traced, iterations=5000).cost > 0


def test_a_zone_without_rectangles_is_refused_and_not_dropped():
    project = hall(20, 10, [Station(name, area=16.0) for name in "AB"], [(1, "AB")])
    project = replace(project, rules=(Rule(RuleKind.ONLY_AT, "A", ("Quiet",)),))
    project = with_tables(project, locations=(Location("Bay", 0.0, 0.0, zone="Quiet"),))
    with pytest.raises(qapcore.InputError, match='a rule names "Bay", so it needs X, Y'):
        qapcore.solve(traced_on_the_page(project))
