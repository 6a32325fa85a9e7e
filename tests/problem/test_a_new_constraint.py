"""A constraint in one file is kept in every space, or refused by the methods that cannot."""

from dataclasses import dataclass

import pytest

import qapcore
from qapcore.problem import constraints
from qapcore.problem.constraints import Constraint
from qapcore.project import Rule, RuleKind
from qapcore.search import Limit
from qapcore.spaces import build
from tests.problem.test_a_new_cost_term import PROJECTS


@dataclass(frozen=True, eq=False)
class ShortCables(Constraint):
    """The two stations that have a Group stand within 1 m of each other."""

    ends: tuple[str, ...]

    @classmethod
    def of(cls, project):
        return cls(tuple(station.name for station in project.stations if station.group))

    def rules(self):
        return (Rule(RuleKind.WITHIN, self.ends[0], self.ends[1:], 1.0),)


class FirstStaysOutOfTheCorner(Constraint):
    def violations(self, space, layout):
        return ["A is in a corner."] if space.names(layout[0])[0] in ("L0", "L3") else []

    def limits(self, space):
        return {Limit.PAIRS}


@pytest.fixture
def add_constraint(monkeypatch):
    return lambda new: monkeypatch.setattr(
        constraints, "CONSTRAINTS", [*constraints.CONSTRAINTS, new]
    )


@pytest.mark.parametrize("space", PROJECTS)
def test_a_constraint_that_comes_down_to_rules_is_kept_in_every_space(space, add_constraint):
    add_constraint(ShortCables)
    # With A beside D, the best order is B A D C or its like: trips of 1 + 3 + 1 m.
    result = qapcore.solve(PROJECTS[space], time_limit=5, target=50)
    first, last = (result.footprints[name][0]["x0"] for name in "AD")
    assert (abs(first - last), result.cost) == pytest.approx((1, 50))


def test_a_violation_is_reported_and_methods_without_its_limit_refuse(add_constraint):
    add_constraint(FirstStaysOutOfTheCorner)
    with pytest.raises(qapcore.InputError, match="tabu cannot keep"):
        qapcore.solve(PROJECTS["locations"], "tabu")
    problem = build(PROJECTS["locations"])
    assert problem.violations(((0,), (1,), (2,), (3,))) == ["A is in a corner."]
