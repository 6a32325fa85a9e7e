import random
from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import case
from qapcore.base import units
from qapcore.geometry import Rect
from qapcore.saving.writer import workbook_bytes
from qapcore.search import Options
from qapcore.spaces.solving import solve_problem
from qapcore.views import Drag, Dragging, draft_view
from tests.line import LINE
from tests.oracle import random_project
from tests.projects import PROJECTS
from tests.reading.making import read

MODELS = {
    name: PROJECTS[name] for name in ("Large gym", "Storage yard", "Gym with real sizes", "Factory")
}
MODELS["shared"] = lambda: random_project(5, "shared")


def dragging(project):
    return Dragging(draft_view(project, case(project, "")), (880, 450))


def stops(view):
    return [stop["at"] for stop in view.keys()["stops"]]


def test_a_drop_moves_or_swaps_and_is_scored_before_it_is_made():
    view = dragging(LINE)
    a, b, c, *free = stops(view)
    assert view.preview(Drag(1, b, c))["text"] == "16 distance units per period less"
    assert view.landed(Drag(1, b, c)) == ((0,), (1,), (3,))
    assert view.landed(Drag(0, a, free[0])) == ((2,), (3,), (1,))
    assert view.preview(Drag(0, a, (-50, -50)))["text"] == "No change"


@pytest.mark.parametrize("name", [*MODELS, "Drawn gym", "Two-floor clinic"])
def test_what_is_foreseen_holds_at_every_point_of_its_box(name):
    view, chance = dragging((PROJECTS | MODELS)[name]()), random.Random(0)
    token = chance.choice(view.drawing.tokens)
    drag = Drag(token.station, token.box.rect.centre, token.box.rect.centre)
    foreseen = [(Rect(*one["box"]), one["preview"]) for one in view.foreseen(drag)]
    assert bool(foreseen) == (name not in ("Gym with real sizes", "Factory"))
    for x, y, wide, tall in [box for box, _ in foreseen] * 3:
        point = (x + chance.random() * wide, y + chance.random() * tall)
        assert [said for box, said in foreseen if box.contains(point)][-1] == view.preview(
            drag._replace(end=point)
        )


def test_a_broken_rule_shows_during_the_drag():
    view = dragging(
        replace(LINE, stations=(replace(LINE.stations[0], fixed=True), *LINE.stations[1:]))
    )
    preview = view.preview(Drag(1, *stops(view)[1::-1]))
    assert (preview["worse"], preview["text"].splitlines()[1]) == (
        True,
        'The rule "A is fixed" is broken.',
    )


@pytest.mark.parametrize("name", MODELS)
def test_in_every_model_the_preview_is_what_the_drop_does(name):
    view, chance, sound = dragging(MODELS[name]()), random.Random(0), 0
    problem, before = view.problem, view.draft.layout
    for _ in range(60):
        token = chance.choice(view.drawing.tokens)
        drag = Drag(token.station, token.box.rect.centre, chance.choice(stops(view)))
        after, (score, *faults) = view.landed(drag), view.preview(drag)["text"].splitlines()
        assert bool(faults) == bool(
            set(problem.violations(after)) - set(problem.violations(before))
        )
        if score not in ("No change", "The same"):
            change, (figure, unit, *_, way) = (
                problem.cost(after) - problem.cost(before),
                score.split(),
            )
            size = float(figure.replace(",", "")) * units.factor(
                unit, view.draft.case.project.settings.distance_unit
            )
            assert size * (1 if way == "more" else -1) == pytest.approx(change, rel=0.006)
            sound += not faults
    assert sound >= 5


@pytest.mark.parametrize("name", MODELS)
def test_the_rest_is_improved_around_a_station_that_was_moved_and_pinned(name):
    view = dragging(MODELS[name]())
    problem, start = view.problem, view.draft.layout
    drags = (
        Drag(one.station, one.box.rect.centre, end)
        for one in view.drawing.tokens
        for end in stops(view)[::-1]
    )
    station, layout = next(
        (drag.station, after)
        for drag in drags
        if (after := problem.matched(view.landed(drag)))[drag.station] != start[drag.station]
        and not problem.violations(after)
    )
    project = view.draft._replace(layout=layout).with_pin_toggled(station)
    project = read({"saved.xlsx": workbook_bytes(project)})
    draft = draft_view(project, case(project, ""))
    found = solve_problem(draft.problem_with_pins(), Options(start=layout, iterations=5000))
    assert layout[station] in [found.places[i] for i in draft.pins]
    assert (
        draft.case.problem.violations(found.places),
        found.cost <= problem.cost(layout) * (1 + 1e-9),
    ) == ([], True)


def test_a_bay_that_is_dragged_to_another_zone_takes_the_rest_of_its_station_along():
    view = dragging(PROJECTS["Storage yard"]())
    problem, coils = view.problem, view.problem.stations.index("Coils")
    start, end = (
        view.drawing.canvases[0]
        .rect(*view.plan.rooms[problem.space.locations.index(bay)].parts[0])
        .centre
        for bay in ("N1", "S5")
    )
    after = view.draft.checked(view.landed(Drag(coils, start, end)))
    assert problem.space.names(after[coils]) == ("S4", "S5", "S6")
    with pytest.raises(qapcore.InputError, match="more than one zone"):
        view.draft.checked((*after[:coils], (0, 23), *after[coils + 1 :]))
