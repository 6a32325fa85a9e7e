"""The move plan as an animation: the building once, and for each step the stations that it changes."""

from collections.abc import Iterator, Sequence
from typing import Any

from qapcore.analysis.moving import Group, describe
from qapcore.charts.floor_plan import colouring
from qapcore.charts.floor_plan.building import add_building
from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Pane, Size, Token
from qapcore.charts.floor_plan.svg import drawing_svg, elements
from qapcore.charts.floor_plan.tokens import Placer, backing, heading_of
from qapcore.charts.look import GREY
from qapcore.geometry import Rect
from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout

MOST_STEPS, STRIP = 120, 54


def can_animate(problem: Problem, plan: Sequence[Group]) -> bool:
    return (
        0 < sum(len(group.steps) for group in plan) <= MOST_STEPS
        and len(problem.stations) <= MOST_STEPS
    )


def _states(problem: Problem, plan: Sequence[Group]) -> Iterator[tuple[str, Layout]]:
    layout, steps = list(problem.home), [step for group in plan for step in group.steps]
    yield "Before the first step", tuple(layout)
    for step in steps:
        layout[step.station] = step.end
        yield describe(problem, step), tuple(layout)


def _below_heading(token: Token) -> Token:
    """A location's name stays where it is, so what stands there leaves it free."""
    (x, y, wide, tall), top = token.box.rect, 0 if token.is_covered else heading_of(token.box.rect)
    return token._replace(box=token.box._replace(rect=Rect(x, y + top, wide, tall - top)))


def animation(
    project: Project, problem: Problem, plan: Sequence[Group], size: Size
) -> dict[str, Any]:
    """What `player.js` plays: a `scene`, and `frames` that each have a caption and the `changes` by station."""
    states = list(_states(problem, plan))
    last, bays = (
        problem.plan(states[-1][1]),
        max(sum(not place for place in layout) for _, layout in states),
    )
    canvas = Canvas(last, Rect(0, 0, size[0], size[1] - STRIP * bool(bays)))
    drawing = Drawing(size[0], canvas.bounds.height + STRIP * bool(bays), [canvas])
    add_building(drawing, canvas, last, 11, contents=False)
    (colours,) = colouring.usual([Pane("", project, problem, last.layout)])
    placer = Placer(project, last, canvas, colours, largest=14, details={}, numbers={})
    top, wide = canvas.bounds.height + 6, min(100.0, (size[0] - 110) / max(bays, 1) - 6)
    parking = [Rect(110 + at * (wide + 6), top, wide, STRIP - 12) for at in range(bays)]
    drawing.floor += [Box(rect, outline=GREY) for rect in parking]
    drawing.floor += [Label((2, top + STRIP / 2 - 6), ("Off the floor:",), 14, left=True)] * bool(
        bays
    )
    names, drawing.labels, drawing.spots = elements(drawing.labels), [], []
    is_headed = placer.filling and not any(level.picture for level in canvas.ground.levels)
    frames, shown = [], dict[int, str]()
    for caption, layout in states:
        waiting = zip((i for i, place in enumerate(layout) if not place), parking, strict=False)
        placed = [
            _below_heading(token) if is_headed else token
            for token in placer.tokens(problem.plan(layout))
        ]
        now = dict[int, str]()
        for token in [*placed, *(placer.token(*one) for one in waiting)]:
            station, box, label, _ = token
            now[station] = now.get(station, "") + elements([box, *backing([token]), label])
        frames.append(
            {
                "caption": caption,
                "changes": {i: own for i, own in now.items() if shown.get(i) != own},
            }
        )
        shown = now
    # A bank's name is its first copy's, so that one lies on top.
    groups = "".join(
        f'<g data-moving="{station}"></g>' for station in reversed(range(len(problem.stations)))
    )
    return {
        "scene": drawing_svg(drawing, "The stations moving, step by step", groups + names),
        "frames": frames,
    }
