"""The move plan as an animation: the building once, and the stations that each step changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qapcore.analysis.moving import Group, describe
from qapcore.charts.floor_plan.building import add_building
from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.colouring import default_colourings
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Pane, Size, Token
from qapcore.charts.floor_plan.svg import drawing_svg, elements
from qapcore.charts.floor_plan.tokens import TokenMaker, below_heading, label_backings
from qapcore.charts.look import GREY
from qapcore.geometry import Rect
from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout

MOST_STEPS = 120
MOST_STATIONS = 120
STATION_FONT_SIZE = 14
BUILDING_FONT_SIZE = 11
# The strip under the plan that has a bay for each station that is off the floor, in pixels.
PARKING_HEIGHT = 54
PARKING_TITLE_WIDTH = 110
WIDEST_BAY = 100.0
BAY_GAP = 6


class _Stage(NamedTuple):
    """The layout after a step, and the caption that says what the step was."""

    caption: str
    layout: Layout

    @property
    def parked(self) -> list[int]:
        """Return the stations that are off the floor."""
        return [station for station, place in enumerate(self.layout) if not place]


def can_animate(problem: Problem, plan: Sequence[Group]) -> bool:
    """Say whether a move plan has any steps, and few enough steps and stations to be played."""
    step_count = sum(len(group.steps) for group in plan)
    return 0 < step_count <= MOST_STEPS and len(problem.stations) <= MOST_STATIONS


def _stages(problem: Problem, plan: Sequence[Group]) -> Iterator[_Stage]:
    """Yield the layout before the first step, and after each step."""
    layout = list(problem.home)
    yield _Stage("Before the first step", tuple(layout))
    for group in plan:
        for step in group.steps:
            layout[step.station] = step.end
            yield _Stage(describe(problem, step), tuple(layout))


def _add_parking(drawing: Drawing, bay_count: int) -> list[Rect]:
    """Draw so many bays under the plan for stations that are off the floor, and return the bays."""
    if not bay_count:
        return []
    top = drawing.canvases[0].bounds.height + BAY_GAP
    width = min(WIDEST_BAY, (drawing.width - PARKING_TITLE_WIDTH) / bay_count - BAY_GAP)
    height = PARKING_HEIGHT - 2 * BAY_GAP
    bays = [
        Rect(PARKING_TITLE_WIDTH + index * (width + BAY_GAP), top, width, height)
        for index in range(bay_count)
    ]
    drawing.floor += [Box(bay, outline=GREY) for bay in bays]
    middle = top + PARKING_HEIGHT / 2 - BAY_GAP
    drawing.floor.append(Label((2, middle), ("Off the floor:",), STATION_FONT_SIZE, left=True))
    return bays


def _clear_of_heading(token: Token) -> Token:
    """Shrink a token's box so that it leaves the name of its location free, which does not move."""
    if token.is_covered:
        return token
    return token._replace(box=token.box._replace(rect=below_heading(token.box.rect)))


def _svg_by_station(stage: _Stage, maker: TokenMaker, bays: Sequence[Rect]) -> dict[int, str]:
    """Return the SVG elements of each station at one stage, whether it is placed or parked."""
    tokens = maker.tokens(maker.space.plan(stage.layout))
    has_picture = any(level.picture for level in maker.canvas.ground.levels)
    if maker.stations_fill_rooms and not has_picture:
        tokens = [_clear_of_heading(token) for token in tokens]
    tokens += [maker.token(station, bay) for station, bay in zip(stage.parked, bays, strict=False)]
    svg_by_station: dict[int, str] = defaultdict(str)
    for token in tokens:
        svg_by_station[token.station] += elements(
            [token.box, *label_backings([token]), token.label]
        )
    return svg_by_station


def animation(
    project: Project, problem: Problem, plan: Sequence[Group], size: Size
) -> dict[str, Any]:
    """Return the animation of a move plan that `player.js` plays, within `size` pixels.

    Its `scene` is an SVG of the building, with an empty group for each station. Each of its
    `frames` has a `caption`, and as `changes` the new SVG of each station that looks different.
    """
    width, height = size
    stages = list(_stages(problem, plan))
    final_plan = problem.plan(stages[-1].layout)
    bay_count = max(len(stage.parked) for stage in stages)
    parking_height = PARKING_HEIGHT if bay_count else 0

    canvas = Canvas(final_plan, Rect(0, 0, width, height - parking_height))
    drawing = Drawing(width, canvas.bounds.height + parking_height, [canvas])
    add_building(drawing, canvas, final_plan, BUILDING_FONT_SIZE, show_use=False)
    bays = _add_parking(drawing, bay_count)
    (colouring,) = default_colourings([Pane("", project, problem, final_plan.layout)])
    maker = TokenMaker(
        project, final_plan, canvas, colouring, STATION_FONT_SIZE, details={}, numbers={}
    )

    frames = []
    previous: dict[int, str] = {}
    for stage in stages:
        current = _svg_by_station(stage, maker, bays)
        changes = {station: svg for station, svg in current.items() if previous.get(station) != svg}
        frames.append({"caption": stage.caption, "changes": changes})
        previous = current

    # A bank's name is written on its first copy, so the first stations lie on top.
    stations = reversed(range(len(problem.stations)))
    groups = "".join(f'<g data-moving="{station}"></g>' for station in stations)
    # The building's names lie over the stations, and nothing can be pointed at.
    names = elements(drawing.labels)
    drawing.labels = []
    drawing.spots = []
    scene = drawing_svg(drawing, "The stations moving, step by step", groups + names)
    return {"scene": scene, "frames": frames}
