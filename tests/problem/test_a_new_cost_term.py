"""A cost term in one file is searched in every space, with no change to any of them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import qapcore
from qapcore.geometry import Facing, Location, Row
from qapcore.problem.terms import table
from qapcore.problem.terms.term import CostTerm
from qapcore.project import Program, Project, Settings, Station
from qapcore.spaces import build, new_space

CABLE_PRICE = 50
RENT = 100


class Cables(CostTerm):
    """Stations of one Group are joined by a cable, which is paid for by its length."""

    heading = "Cables"

    @classmethod
    def of(cls, project, space, demand):
        groups = {station.name: station.group for station in project.stations}
        group = np.array([groups[name] or name for name in space.originals])
        is_joined = np.triu(group[:, None] == group, 1)
        return cls(pairwise=CABLE_PRICE * is_joined.astype(float)) if is_joined.any() else None


class Rent(CostTerm):
    """The station A pays rent anywhere but at the last location."""

    heading = "Rent"

    @classmethod
    def of(cls, project, space, demand):
        prices = np.zeros((len(space.stations), len(space.locations)))
        prices[0, :-1] = RENT
        return cls(linear=prices)


def line_of_four(station, space, **settings):
    """Four places 1 m apart in a line. Ten trips run A to B to C to D, and a cable A to D."""
    groups = {"A": "Power", "D": "Power"}
    return Project(
        (Program("Part", 10, tuple("ABCD")),),
        tuple(replace(station, name=name, group=groups.get(name)) for name in "ABCD"),
        space=space,
        settings=Settings(**settings),
    )


PROJECTS = {
    "locations": line_of_four(
        Station(""), new_space(locations=tuple(Location(f"L{x}", x, 0) for x in range(4)))
    ),
    "rows": line_of_four(
        Station("", width=1), new_space(rows=(Row("Back", 0, 0, 4, 1, Facing.NORTH),))
    ),
    "hall": line_of_four(Station("", width=1, depth=1), new_space(), hall_width=4, hall_depth=1),
}


def cost_of_order(order):
    at = {name: position for position, name in enumerate(order)}
    walking = sum(10 * abs(at[start] - at[end]) for start, end in itertools.pairwise("ABCD"))
    return walking + CABLE_PRICE * abs(at["A"] - at["D"])


@pytest.fixture
def add_term(monkeypatch):
    return lambda term: monkeypatch.setattr(table, "TERMS", [*table.TERMS, term])


@pytest.mark.parametrize("space", PROJECTS)
def test_a_pairwise_term_is_searched_in_every_space(space, add_term):
    project = PROJECTS[space]
    assert qapcore.solve(project, time_limit=5, target=30).cost == pytest.approx(30)
    add_term(Cables)
    least = min(map(cost_of_order, itertools.permutations("ABCD")))
    result = qapcore.solve(project, time_limit=5, target=least)
    order = sorted("ABCD", key=lambda name: result.footprints[name][0]["x0"])
    assert result.cost == pytest.approx(least) == cost_of_order(order)
    assert result.lower_bound <= result.cost
    parts = result.problem.cost_by_heading(result.places)
    assert (parts["Walking"], parts["Cables"]) == pytest.approx((result.walking, CABLE_PRICE))


@pytest.mark.parametrize("space", PROJECTS)
def test_a_term_changes_the_fingerprints_of_only_the_projects_that_have_it(space, add_term):
    cabled = PROJECTS[space]
    plain = replace(cabled, stations=tuple(replace(one, group=None) for one in cabled.stations))
    before = build(plain).fingerprint, build(cabled).fingerprint
    add_term(Cables)
    assert build(plain).fingerprint == before[0]
    assert build(cabled).fingerprint != before[1]


def test_a_linear_term_is_searched_and_proven_at_locations(add_term):
    add_term(Rent)
    result = qapcore.solve(PROJECTS["locations"])
    assert (result.layout["A"], result.cost, result.proven_optimal) == (["L3"], 30, True)


def test_a_method_refuses_a_form_that_it_does_not_accept(add_term):
    add_term(Rent)
    with pytest.raises(qapcore.InputError, match=r"^auto cannot keep to costs by location\.$"):
        qapcore.solve(PROJECTS["hall"])
