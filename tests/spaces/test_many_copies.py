"""A rule binds each pair of two stations' copies, and must not be worked through pair by pair."""

import itertools

import numpy as np
import pytest

import qapcore
from qapcore.geometry import Location
from qapcore.project import Matrix, Project, Rule, RuleKind, Station
from qapcore.spaces import build, new_space
from qapcore.spaces.locations import rules


def in_a_row(copies, *limits):
    places = tuple(Location(f"L{at}", x=float(at), y=0.0) for at in range(2 * copies + 1))
    homes = [tuple(place.name for place in places[start : start + copies]) for start in (0, copies)]
    stations = tuple(
        Station(name, count=copies, current=home) for name, home in zip("AB", homes, strict=True)
    )
    flows = Matrix(("A", "B"), ("A", "B"), np.array([[0.0, 8], [4, 0]]))
    return Project(space=new_space(locations=places), stations=stations, flows=flows, rules=limits)


def test_a_rule_is_checked_as_often_for_many_copies_as_for_few(monkeypatch):
    def checks(copies):
        calls.clear()
        problem = build(in_a_row(copies, Rule(RuleKind.WITHIN, "A", ("B",), 1000.0)))
        problem.space.solver().check(problem)
        assert not problem.violations(problem.current)
        assert problem.placer.openings(((), *problem.current[1:]), 0, keep_rules=True)
        return len(calls)

    calls, usual = [], rules.PairRule.allows
    monkeypatch.setattr(rules.PairRule, "allows", lambda *given: calls.append(1) or usual(*given))
    assert checks(40) == checks(2) > 0


@pytest.mark.parametrize("method", ["auto", "exact", "milp-kb"])
def test_rules_on_copies_against_enumeration(method):
    project = in_a_row(
        3, Rule(RuleKind.APART, "A", ("A",), 3.0), Rule(RuleKind.WITHIN, "B", ("A",), 5.0)
    )
    least = min(
        12 / 9 * sum(abs(a - b) for a in at[:3] for b in at[3:])
        for at in itertools.permutations(range(7), 6)
        if all(abs(a - b) >= 3 for a, b in itertools.combinations(at[:3], 2))
        and all(abs(a - b) <= 5 for a in at[:3] for b in at[3:])
    )
    assert qapcore.solve(project, method=method).cost == pytest.approx(least)
