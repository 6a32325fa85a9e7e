"""A space unlike the others, in one file and one line of the table of spaces.

Stations are L-shaped, stand at any position along one wall, and are reached by an aisle.
"""

import io
import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import openpyxl
import pptx
import pytest

import qapcore
from dashboard.spaces.page import SpacePage
from dashboard.spaces.table import page_of
from qapcore.analysis import case
from qapcore.analysis.crowding import crowding
from qapcore.analysis.moving import move_plan
from qapcore.charts import Pane, drawing_svg, picture
from qapcore.geometry import Ground, Level, Rect
from qapcore.problem import Footprint, Plan, SpaceModel, WalkedWays
from qapcore.project import (
    SPACES,
    FloorKind,
    Program,
    Project,
    Rule,
    RuleKind,
    Settings,
    Space,
    SpaceEntry,
    SpaceSheet,
    Station,
    with_tables,
)
from qapcore.search import AUTO, Method, Solver
from qapcore.spaces import build
from qapcore.views import Drag, Dragging, draft_view, floor_view
from tests.reports.package import deck_faults

AISLE_Y = 0.5


class Wall(NamedTuple):
    name: str
    length: float


def parsed_wall(texts):
    name, length = texts
    if float(length) <= 0:
        raise ValueError("a wall needs a Length.")
    return Wall(name, float(length))


@dataclass(frozen=True)
class AlongAWall(Space):
    model = "wall"
    sheets = (SpaceSheet("Walls", "walls", ("Wall", "Length"), tuple, parsed_wall),)
    floor_kind = FloorKind("a wall")

    walls: tuple[Wall, ...] = ()

    @property
    def own_location_names(self):
        return tuple(wall.name for wall in self.walls)

    def filled_by(self, locations):
        return ()


class WallPlan(Plan):
    @property
    def ground(self):
        return Ground([Level("Hall", Rect(0, 0, self.space.length, 5))], cell=1.0)

    @property
    def footprints(self):
        return [
            [Footprint(0, rect) for x in place for rect in (Rect(x, 1, width, 2), Rect(x, 3, 1, 1))]
            for place, width in zip(self.layout, self.space.width, strict=True)
        ]

    @property
    def fronts(self):
        return np.ravel(self.layout) + self.space.width / 2

    @property
    def distance(self):
        return abs(self.fronts[:, None] - self.fronts)

    def traffic(self, flow):
        start, end = np.nonzero(flow)
        points = np.array([(0, x, AISLE_Y) for x in self.fronts])
        return WalkedWays(points[start], points[end], self.distance[start, end], flow[start, end])

    def place_at(self, level, point):
        return (float(round(point[0])),)


def try_every_order(run, _):
    for order in itertools.permutations(range(len(run.problem.stations))):
        widths = run.problem.space.width[list(order)]
        starts = dict(zip(order, (widths.cumsum() - widths).tolist(), strict=True))
        run.offer(tuple((starts[station],) for station in sorted(starts)))
        yield


@dataclass(frozen=True, eq=False, kw_only=True)
class WallModel(SpaceModel):
    name = "wall"
    summary = "Stations stand along one wall."

    length: float
    width: np.ndarray

    @classmethod
    def build(cls, inputs):
        return cls(
            **inputs.common_fields(),
            home=tuple(copy.station.positions for copy in inputs.copies),
            length=inputs.project.space.walls[0].length,
            width=np.array([copy.station.width for copy in inputs.copies], dtype=float),
        )

    @staticmethod
    def solver():
        return Solver([Method(AUTO, "Tries every order.", try_every_order)])

    def plan(self, layout):
        return WallPlan(self, layout)

    def space_faults(self, layout):
        spans = sorted((x, x + width) for (x,), width in zip(layout, self.width, strict=True))
        return [
            "Two stations overlap." for one, other in itertools.pairwise(spans) if one[1] > other[0]
        ]

    def names(self, place):
        return tuple(f"{x:g} m" for x in place)

    def place_saved_as(self, cells):
        return tuple(float(cell.removesuffix(" m")) for cell in cells)


@pytest.fixture
def workshop():
    SPACES.append(SpaceEntry(AlongAWall, f"{__name__}:WallModel"))
    today = {"Saw": (0.0, 3), "Paint": (4.5, 5), "Lathe": (10.0, 3), "Drill": (15.5, 1)}
    yield Project(
        programs=(Program("Chair", 10, ("Saw", "Drill", "Lathe", "Paint")),),
        stations=tuple(
            Station(name, current=("Back",), positions=(x,), width=width)
            for name, (x, width) in today.items()
        ),
        space=AlongAWall(walls=(Wall("Back", 20),)),
        settings=Settings(distance_unit="m", period="day"),
    )
    SPACES.pop()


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
            (place[0], place[0] + problem.space.width[i]) for i, place in standing.items() if place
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
        workshop, stations=tuple(replace(one, positions=(0.0,)) for one in workshop.stations)
    )
    assert "In the current layout: Two stations overlap." in build(crowded).warnings


def test_a_rule_that_it_cannot_check_is_refused_and_not_ignored(workshop):
    with pytest.raises(qapcore.InputError, match="cannot keep rules"):
        qapcore.solve(replace(workshop, rules=(Rule(RuleKind.ONLY_AT, "Saw", ("Corner",)),)))


def test_it_is_saved_with_its_sheet_and_its_layout(workshop, tmp_path):
    result = qapcore.solve(workshop)
    qapcore.save(workshop, tmp_path / "workshop.xlsx", result)
    reopened = qapcore.read(tmp_path / "workshop.xlsx")
    assert (replace(reopened, layouts=()), reopened.warnings) == (workshop, ())
    assert case(reopened, "").result.places == result.places


def test_a_saved_layout_is_stale_once_its_sheet_changes(workshop, tmp_path):
    qapcore.save(workshop, tmp_path / "workshop.xlsx", qapcore.solve(workshop))
    longer = with_tables(qapcore.read(tmp_path / "workshop.xlsx"), walls=(Wall("Back", 30),))
    assert case(longer, "").result is None


def test_a_faulty_row_of_its_sheet_is_refused_by_its_cell(workshop, tmp_path):
    faulty = with_tables(workshop, walls=(*workshop.space.walls, Wall("Front", 0)))
    qapcore.save(faulty, tmp_path / "workshop.xlsx")
    with pytest.raises(qapcore.InputError, match="sheet Walls, A3: a wall needs a Length"):
        qapcore.read(tmp_path / "workshop.xlsx")


def test_a_station_is_dragged_along_the_wall(workshop):
    view = Dragging(draft_view(workshop, case(workshop, "")), (900, 400))

    def pixel(x):
        return view.drawing.canvases[0].rect(0, Rect(x, 2, 0, 0)).centre

    # The drill's front goes from 16 m to 3.5 m, which leaves trips of 2 + 8 + 4.5 m.
    drag = Drag(workshop.station_names.index("Drill"), pixel(16), pixel(3.2))
    assert view.landed(drag) == ((0,), (4.5,), (10,), (3,))
    assert view.preview(drag)["text"] == "90 m per day less"


def test_it_gets_the_plain_floor_page(workshop):
    assert floor_view(workshop, None)[0] == "This is where everything stands now."
    assert type(page_of(workshop)) is SpacePage
