"""Closeness wishes in every model. An X makes flows, bounds and costs negative."""

import itertools
import random
from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import by_hand, case, kept, sentences
from qapcore.changes.scenarios import with_changes, with_scenario
from qapcore.geometry import Location
from qapcore.project import Change, ChangeKind, Program, Project, Rating, Station, Wish
from qapcore.project.project import with_settings
from qapcore.saving.writer import workbook_bytes
from qapcore.search import Run
from qapcore.spaces import build, new_space
from qapcore.spaces.locations.single.branch_and_bound import prove
from tests import open_halls
from tests.oracle import KINDS, Oracle, random_project
from tests.reading.making import read
from tests.spaces.hall.making import hall
from tests.spaces.rows.making import line

WORTH = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0, "X": -1}


def wishing(*wishes):
    """Each as two stations' letters and a rating."""
    return tuple(Wish(one, other, Rating(rating)) for one, other, rating in wishes)


def with_random_wishes(project, seed):
    """Mostly X's, or a mix; alone, or beside the flows."""
    chance = random.Random(seed)
    letters, pairs = (
        chance.choice(["XXXU", "XXOA", "AEIOUX"]),
        itertools.combinations(project.station_names, 2),
    )
    project = replace(project, wishes=wishing(*((*pair, chance.choice(letters)) for pair in pairs)))
    project = with_settings(project, weight_of_wishes=chance.choice([30.0, 90.0]))
    return replace(project, flows=None) if chance.random() < 0.5 else project


def oracle_of(project):
    """With each wish as half its worth each way, scaled to its share of all the weight."""
    oracle, share = Oracle(project), project.settings.weight_of_wishes / 100
    trips = sum(value for (one, other), value in oracle.flow.items() if one != other)
    worth = sum(abs(WORTH[wish.rating]) for wish in project.wishes)
    pairs = itertools.combinations(project.station_names, 2)
    busiest = max(oracle.flow.get(pair, 0) + oracle.flow.get(pair[::-1], 0) for pair in pairs)
    scale = (
        float(f"{share / (1 - share) * min(trips / worth, busiest / 4):.2g}")
        if trips and worth
        else 1
    )
    for wish in project.wishes:
        for pair in itertools.permutations((wish.station, wish.other)):
            oracle.flow[pair] = oracle.flow.get(pair, 0) + scale * WORTH[wish.rating] / 2
    return oracle


def least_of(oracle):
    return min(
        (oracle.cost(layout) for layout in oracle.layouts() if oracle.feasible(layout)),
        default=None,
    )


@pytest.mark.slow(quick_cases=8)
@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("model", ["single", "shared", "spread"])
@pytest.mark.parametrize("seed", range(36))
def test_no_bound_or_proof_is_false(model, method, seed):
    project = with_random_wishes(
        random_project(seed, model, rules=seed % 3 == 0, fixed=seed % 4 == 0), seed
    )
    if (least := least_of(oracle := oracle_of(project))) is None:
        with pytest.raises(qapcore.InputError):
            qapcore.solve(project, method)
        return
    result = qapcore.solve(project, method)
    assert (
        result.cost == pytest.approx(oracle.cost(result.layout)) == pytest.approx(least, abs=1e-9)
    )
    assert max(point.bound for point in result.trace) <= least + 1e-9 * abs(least) + 1e-9
    assert result.problem.space.solver().bound(result.problem) <= least + 1e-9 * abs(least) + 1e-9
    # An integer program cannot tell huge costs apart.
    assert result.proven_optimal or method == "auto" or KINDS[seed % len(KINDS)] == "huge"


@pytest.mark.parametrize("seed", range(150))
def test_branch_and_bound_finds_the_optimum_with_no_layout_to_start_from(seed):
    project = with_random_wishes(random_project(seed, fixed=seed % 4 == 1), seed)
    least, run = least_of(oracle_of(project)), Run(build(project), threads=1 + seed % 2)
    for _ in prove(run, counted=True):
        assert run.bound <= least + 1e-9 * abs(least) + 1e-9
    assert (run.cost, run.proven) == (pytest.approx(least, abs=1e-9), True)


@pytest.mark.parametrize(
    ("method", "model"),
    [*((name, "single") for name in ("two-opt", "tabu", "robust-tabu")), ("grasp-pr", "shared")],
)
@pytest.mark.parametrize("seed", range(9))
def test_the_papers_methods_weigh_an_x(method, model, seed):
    project = with_random_wishes(random_project(seed, model), seed)
    assert qapcore.solve(project, method, iterations=500).cost == pytest.approx(
        least_of(oracle_of(project)), abs=1e-9
    )


def along_a_line(names, *wishes, routes=()):
    locations = tuple(Location(f"L{at}", 10.0 * at, 0.0) for at in range(len(names)))
    stations = tuple(Station(name, current=(f"L{at}",)) for at, name in enumerate(names))
    programs = tuple(
        Program(f"P{at}", members, tuple(stops)) for at, (members, stops) in enumerate(routes)
    )
    return Project(
        programs, stations, space=new_space(locations=locations), wishes=wishing(*wishes)
    )


def test_the_integer_programs_refuse_an_x_and_take_the_rest():
    assert qapcore.solve(along_a_line("abc", "acA"), "milp-kb").cost == 40
    with pytest.raises(qapcore.InputError, match="cannot weigh a wish of X"):
        qapcore.solve(along_a_line("abc", "acA", "abX"), "milp-kb")


def test_a_negative_score_is_not_proven_by_a_bound_of_nought():
    project = along_a_line("abcd", "abX")
    problem = build(project)
    assert (
        problem.cost(problem.current),
        by_hand.as_result(problem, problem.current).proven_optimal,
    ) == (-10, False)
    stale = replace(kept.with_result(project, "", qapcore.solve(project)), wishes=wishing("acX"))
    found = kept.chosen(stale, "", build(stale))
    assert found.stale
    assert found.result.lower_bound <= -30


def test_in_one_row_an_x_opens_a_gap_that_no_order_has():
    result = qapcore.solve(
        line(dict.fromkeys("abc", 1.0), [], length=10, wishes=wishing("abA", "bcX")), "exact"
    )
    assert result.lower_bound <= result.cost == 4 * 1 - 9


def test_in_a_hall_an_x_goes_to_the_far_corner():
    project = hall(10, 6, [Station(name, width=2.0, depth=2.0) for name in "abc"])
    result = qapcore.solve(replace(project, wishes=wishing("abA", "bcX")), iterations=50_000)
    assert open_halls.faults_in(project, open_halls.boxes_of(result.footprints)) == []
    assert result.lower_bound <= result.cost == pytest.approx(4 * 2 - 12)


def test_the_slider_trades_walking_for_wishes_and_walking_stays_walking():
    project = with_settings(
        along_a_line("abcd", "adA", "bcX", routes=[(10, "abcd")]), distance_unit="m", period="day"
    )
    walks, wishes = (
        qapcore.solve(with_settings(project, weight_of_wishes=weight)) for weight in (0.0, 90.0)
    )
    assert (walks.cost, walks.walking, [wish["met"] for wish in walks.wishes]) == (
        300,
        300,
        [False, False],
    )
    assert (wishes.current_walking, wishes.walking) == (300, 500)
    assert wishes.wishes == [
        {"station": "a", "other": "d", "rating": "A", "met": True},
        {"station": "b", "other": "c", "rating": "X", "met": True},
    ]
    assert wishes.problem.cost_by_heading(wishes.places)["Walking"] == pytest.approx(500)
    said = sentences(project.settings, wishes)
    assert (
        said.headline
        == "Members would walk 200 m more each day (66.7%). 2 of 2 wishes are met (today 0)."
    )
    assert said.totals.startswith("Walking goes from 300 to 500 m per day, with")
    assert said.details[0].startswith("Walking goes from 300 to 500 m per day, and the score from ")
    assert "the Weight of wishes is 90%" in said.assumed


def test_a_lone_wish_does_not_outweigh_all_trips():
    project = along_a_line("abcdef", "cdX", routes=[(10, "abcdef")])
    mild, strong = (
        qapcore.solve(with_settings(project, weight_of_wishes=weight)) for weight in (30.0, 90.0)
    )
    assert [sentences(project.settings, one).headline.split(". ")[1] for one in (mild, strong)] == [
        "0 of 1 wish is met (today 0).",
        "1 of 1 wish is met (today 0).",
    ]


def test_groups_stay_together_only_when_asked():
    project = along_a_line("abcdef", routes=[(1, "abcdef")])
    groups = dict(zip("abcdef", ["Wet", "dry", "wet", "Dry", "Wet", None], strict=True))
    project = replace(
        project, stations=tuple(replace(one, group=groups[one.name]) for one in project.stations)
    )
    assert "groups need not stay together" in qapcore.solve(project).assumptions
    result = qapcore.solve(with_settings(project, keep_groups_together=True, weight_of_wishes=90.0))
    order = "".join(sorted(result.layout, key=result.layout.get))
    assert max(map(order.index, "ace")) - min(map(order.index, "ace")) == 2
    assert result.wishes == [{"group": "Wet", "met": True}, {"group": "dry", "met": True}]


def test_wishes_are_saved_and_follow_a_scenario():
    project = along_a_line("abcd", "adA", "bcX", "abU", routes=[(10, "abcd")])
    project = replace(
        project, stations=tuple(replace(one, group="All") for one in project.stations)
    )
    project = with_settings(project, keep_groups_together=True, weight_of_wishes=55.0)
    project = with_changes(project, "Less", [Change(ChangeKind.REMOVE_STATION, "d")])
    again = read(
        {
            "saved.xlsx": workbook_bytes(
                saved := kept.with_result(project, "", qapcore.solve(project))
            )
        }
    )
    assert again == saved
    assert case(again, "").result.proven_optimal
    assert with_scenario(again, "Less").wishes == wishing("bcX", "abU")
