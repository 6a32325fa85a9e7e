"""The move plan as an animation: a frame for each step, between which Plotly slides the stations."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qapcore.analysis.move_plan import Group, describe, most_set_aside
from qapcore.charts.canvas import Canvas
from qapcore.charts.drawing import Box, Label, Token
from qapcore.charts.lettering import fitted
from qapcore.charts.look import GREY, INK
from qapcore.charts.plan import FOOTER, Size, bare_plan
from qapcore.charts.plan_figure import Trace, box_traces, label_traces, plan_figure
from qapcore.charts.tokens import Placer
from qapcore.floor import Rect
from qapcore.models import Problem
from qapcore.search import Layout

MOST_STEPS = 120
STRIP, CONTROLS = 54, 64


def can_animate(problem: Problem, plan: Sequence[Group]) -> bool:
    return 0 < sum(len(group.steps) for group in plan) <= MOST_STEPS and len(problem.stations) <= MOST_STEPS


def _states(problem: Problem, plan: Sequence[Group]) -> Iterator[tuple[str, Layout]]:
    layout, steps = list(problem.home), [step for group in plan for step in group.steps]
    yield "Today", tuple(layout)
    for number, step in enumerate(steps, 1):
        layout[step.station] = step.end
        yield f"Step {number} of {len(steps)}: {describe(problem, step)}", tuple(layout)


def animation_figure(unit: str | None, problem: Problem, plan: Sequence[Group], size: Size) -> go.Figure:
    states = list(_states(problem, plan))
    last = problem.plan(states[-1][1])
    placer = Placer(problem, Canvas(last, size[0], size[1] - FOOTER - STRIP - CONTROLS), last)
    drawing = bare_plan(placer, last, unit, contents=False)
    drawing.spots.clear()
    top, drawing.height = drawing.height, drawing.height + STRIP
    bays = max(sum(not places for places in layout) for _, layout in states)
    wide = min(90.0, 0.4 * size[0] / max(bays, 1))
    parking = [Rect(size[0] - (at + 1) * (wide + 6), top + 6, wide, STRIP - 12) for at in range(bays)]
    drawing.boxes += [Box(rect, None, outline=GREY) for rect in parking]
    left = size[0] - bays * (wide + 6) - 70
    if bays:
        aside = any(most_set_aside(problem, group.steps) for group in plan)
        drawing.labels.append(Label((left, top + STRIP / 2), ("Set aside:" if aside else "New:",), 13, left=True))

    def boxes(layout: Layout) -> list[list[Token]]:
        own: list[list[Token]] = [[] for _ in layout]
        for token in placer.tokens(problem.plan(layout)):
            own[token.station].append(token)
        for station, rect in zip((i for i, places in enumerate(layout) if not places), parking, strict=False):
            own[station].append(placer.token(station, rect))
        return own

    placed = [boxes(layout) for _, layout in states]
    # A station keeps its number of boxes through all frames, or Plotly could not slide them.
    most = [max(map(len, own)) for own in zip(*placed, strict=True)]

    def moving(caption: str, own: list[list[Token]]) -> list[Trace]:
        tokens = []
        for parts, count in zip(own, most, strict=True):
            tokens += parts + [parts[0]._replace(label=parts[0].label._replace(lines=()))] * (count - len(parts))
        lines, size = fitted(caption, left - 20, STRIP, 20) or ((caption.partition(":")[0],), 20)
        labels = [*(token.label for token in tokens), Label((8, top + STRIP / 2), lines, size, left=True)]
        return box_traces(token.box for token in tokens) + label_traces(labels)

    frames = [moving(caption, own) for (caption, _), own in zip(states, placed, strict=True)]
    # The locations' names stay on top of whatever slides over them.
    names, drawing.labels = label_traces(drawing.labels), []
    chart = plan_figure(drawing, [*frames[0], *names])
    indices = list(range(len(chart.data) - len(names)))[-len(frames[0]) :]
    # A frame holds only what differs somewhere, since Plotly checks every value that it is given.
    may_change = ("x", "y", "text", "textfont")
    changing = [[key for key in may_change if _differs(own, key)] for own in zip(*frames, strict=True)]
    data = ([{key: one[key] for key in keys} for one, keys in zip(frame, changing, strict=True)] for frame in frames)
    chart.frames = [{"name": str(at), "traces": indices, "data": own} for at, own in enumerate(data)]
    height = round(drawing.height + CONTROLS)
    return chart.update_layout(height=height, margin={"b": CONTROLS}, **_controls(len(frames)))


def _differs(traces: Sequence[Any], key: str) -> bool:
    return any(not np.array_equal(traces[0].get(key), later.get(key), equal_nan=key in "xy") for later in traces[1:])


def _controls(frames: int) -> dict[str, list[Trace]]:
    def button(label: str, shown: object, duration: int, **more: bool) -> Trace:
        slide = {"duration": round(0.65 * duration), "easing": "cubic-in-out"}
        pace = {"frame": {"duration": duration, "redraw": False}, "transition": slide, "mode": "immediate", **more}
        return {"label": label, "method": "animate", "args": [shown, pace]}

    buttons = [button("Play", None, 1300, fromcurrent=True), button("Pause", [None], 0)]
    steps = [button(str(at), [str(at)], 400) for at in range(frames)]
    below = {"y": 0, "yanchor": "top", "xanchor": "left", "pad": {"t": 10}}
    menu = {"type": "buttons", "direction": "left", "showactive": False, "bgcolor": "#DCE9F3", "font": {"color": INK}}
    slider = {"steps": steps, "x": 0.2, "len": 0.79, "currentvalue": {"visible": False}}
    return {"updatemenus": [menu | below | {"buttons": buttons, "x": 0.005}], "sliders": [below | slider]}
