"""A model unlike the others, in one file: no locations, any position, L-shaped stations, and walks along an aisle."""

import io
import itertools
from dataclasses import dataclass, replace

import numpy as np
import openpyxl
import pptx
import pytest

import qapcore
from qapcore.analysis.crowding import crowding
from qapcore.analysis.moving import move_plan
from qapcore.charts import Pane, drawing_svg, picture
from qapcore.geometry import Ground, Level, Rect
from qapcore.problem import Footprint, Plan, Problem, Traffic
from qapcore.project import Program, Project, Rule, RuleKind, Settings, Station
from qapcore.search import AUTO, Method, Solver
from qapcore.spaces import MODELS, build, new_space
from tests.reports.package import deck_faults

WALL_LENGTH, AISLE_Y = 20, 0.5


class WallPlan(Plan):
    @property
    def ground(self):
        return Ground([Level("Hall", Rect(0, 0, WALL_LENGTH, 5))], cell=1.0)

    @property
    def footprints(self):
        return [
            [Footprint(0, rect) for x in place for rect in (Rect(x, 1, width, 2), Rect(x, 3, 1, 1))]
            for place, width in zip(self.layout, self.problem.area, strict=True)
        ]

    @property
    def fronts(self):
        return np.ravel(self.layout) + self.problem.area / 2

    @property
    def distance(self):
        return abs(self.fronts[:, None] - self.fronts)

    def traffic(self, flow):
        start, end = np.nonzero(flow)
        points = np.array([(0, x, AISLE_Y) for x in self.fronts])
        return Traffic(points[start], points[end], self.distance[start, end], flow[start, end])


def try_every_order(run, _):
    for order in itertools.permutations(range(len(run.problem.stations))):
        widths = run.problem.area[list(order)]
        starts = dict(zip(order, (widths.cumsum() - widths).tolist(), strict=True))
        run.offer(tuple((starts[station],) for station in sorted(starts)))
        yield


@dataclass(frozen=True, eq=False, kw_only=True)
class Wall(Problem):
    model, summary, sized = "wall", "Stations stand along one wall.", True

    @classmethod
    def build(cls, project, copies, **common):
        return cls(home=tuple(tuple(map(float, copy.home)) for copy in copies), **common)

    @staticmethod
    def solver():
        return Solver([Method(AUTO, "Tries every order.", try_every_order)])

    def plan(self, layout):
        return WallPlan(self, layout)

    def costs(self, layout):
        return {"Walking": float((self.flow * self.plan(layout).distance).sum())}

    def space_faults(self, layout):
        spans = sorted((x, x + width) for (x,), width in zip(layout, self.area, strict=True))
        return [
            "Two stations overlap." for one, other in itertools.pairwise(spans) if one[1] > other[0]
        ]

    def names(self, place):
        return tuple(f"{x:g} m" for x in place)

    def place_saved_as(self, words):
        return tuple(float(word.removesuffix(" m")) for word in words)


@pytest.fixture
def workshop(monkeypatch):
    monkeypatch.setitem(MODELS, Wall.model, Wall)
    today = {"Saw": (0, 3), "Paint": (4.5, 5), "Lathe": (10, 3), "Drill": (15.5, 1)}
    return Project(
        space=new_space(),
        programs=(Program("Chair", 10, ("Saw", "Drill", "Lathe", "Paint")),),
        stations=tuple(
            Station(name, current=(str(x),), area=width) for name, (x, width) in today.items()
        ),
        settings=Settings(model="wall", distance_unit="m", period="day"),
    )


def test_it_gets_a_layout(workshop):
    result = qapcore.solve(workshop)
    # From front to front: 14.5 + 4.5 + 4.5 m today, and 2 + 2 + 4 m in the program's order.
    assert (result.model, result.current_cost, result.cost) == ("wall", 235, 80)
    assert result.layout == {"Saw": ["0 m"], "Drill": ["3 m"], "Lathe": ["4 m"], "Paint": ["7 m"]}
    assert (result.moves, result.proven_optimal, result.warnings) == (3, False, ())


def test_it_gets_a_plan_picture_to_scale(workshop):
    result = qapcore.solve(workshop)
    drawing = picture([Pane("", workshop, result.problem, result.places)], (900, 400))
    fronts = {token.label.lines: token.box.rect for token in drawing.tokens if token.label.lines}
    assert set(fronts) == {(name,) for name in workshop.station_names}
    assert len(drawing.tokens) == 8
    assert fronts["Paint",].width / fronts["Saw",].width == pytest.approx(5 / 3, rel=0.05)
    assert fronts["Saw",].x < fronts["Drill",].x < fronts["Lathe",].x < fronts["Paint",].x
    assert "The thickest has 10 per day" in drawing.note
    assert "Lathe" in drawing_svg(drawing)


def test_it_gets_crowding_and_steps_that_never_overlap(workshop):
    result = qapcore.solve(workshop)
    problem = result.problem
    assert [crowding(problem, layout).peak for layout in (problem.current, result.places)] == [
        20,
        10,
    ]
    standing = dict(enumerate(problem.current))
    for step in (step for group in move_plan(problem, result.places) for step in group.steps):
        standing[step.station] = step.end
        spans = sorted(
            (place[0], place[0] + problem.area[i]) for i, place in standing.items() if place
        )
        assert all(one[1] <= other[0] for one, other in itertools.pairwise(spans))
    assert tuple(standing.values()) == result.places


def web_text(data):
    return data.decode()


def slides_text(data):
    assert deck_faults(data) == []
    slides = pptx.Presentation(io.BytesIO(data)).slides
    return " ".join(text for slide in slides for text in slide.element.itertext())


def excel_text(data):
    return " ".join(
        str(cell) for sheet in openpyxl.load_workbook(io.BytesIO(data)) for cell in sheet.values
    )


@pytest.mark.parametrize(
    ("ending", "text_of"), [("html", web_text), ("pptx", slides_text), ("xlsx", excel_text)]
)
def test_it_gets_each_report(workshop, tmp_path, ending, text_of):
    qapcore.report(workshop, qapcore.solve(workshop), path := tmp_path / f"report.{ending}")
    text = text_of(path.read_bytes())
    for words in (
        "155 m less each day (66.0%)",
        "Stations stand along one wall.",
        "Drill from 15.5 m to 3 m",
    ):
        assert words in text


def test_its_own_check_is_heard(workshop):
    crowded = replace(
        workshop, stations=tuple(replace(one, current=("0",)) for one in workshop.stations)
    )
    assert "In the current layout: Two stations overlap." in build(crowded).warnings


def test_a_rule_that_it_cannot_check_is_refused_and_not_ignored(workshop):
    with pytest.raises(qapcore.InputError, match="cannot keep rules"):
        qapcore.solve(replace(workshop, rules=(Rule(RuleKind.ONLY_AT, "Saw", ("Corner",)),)))
