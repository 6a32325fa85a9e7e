import pytest

import qapcore
from qapcore.analysis import case
from qapcore.charts import Pane, picture
from qapcore.geometry import Rect
from qapcore.spaces import build
from qapcore.spaces.hall import edits as hall_edits
from qapcore.spaces.hall.board import todays_board
from qapcore.spaces.hall.views import HallTool, unplaced_stations, with_hall_mark
from qapcore.views import Drag, Dragging, PointerStroke, draft_view
from tests.places import DATA, SAMPLE_FOLDER
from tests.reading.making import read
from tests.spaces.hall.making import at, hall


def marked(board, start, end=None):
    """From points in the hall."""
    start, end = (board.board.box(Rect(*point, 0, 0))[:2] for point in (start, end or start))
    return PointerStroke(start, end, dragged=start != end)


def drawn(project, tool, start, end=None, name=None):
    return with_hall_mark(project, marked(todays_board(project), start, end), tool, name)


def rectangles(project):
    return {block.name: block.rect for block in todays_board(project).blocks}


@pytest.fixture
def factory():
    project = hall_edits.with_hall(qapcore.read(DATA / "factory.xlsx"), 60, 40)
    for point in ((-0.4, 20.3), (60.6, 19.7)):
        project = drawn(project, HallTool.PLACE, point, name=unplaced_stations(project)[0])
    return drawn(project, HallTool.FIXED, (-1, 18.3), (61, 21.6))


def test_rough_clicks_give_the_factory_its_doors_and_aisle(factory):
    problem = build(factory)
    assert [rectangles(factory)[name] for name in ("Goods in", "Dispatch", "Aisle")] == [
        (0, 20, 0, 0),
        (60, 20, 0, 0),
        (0, 18, 60, 4),
    ]
    assert (problem.cost(problem.current), problem.warnings, factory.warnings) == (
        1_026_545,
        (),
        (),
    )


def test_an_aisle_is_cut_where_it_crosses_another_and_can_be_removed(factory):
    crossed = drawn(factory, HallTool.FIXED, (41, 15.2), (43, 40))
    assert (rectangles(crossed)["Aisle 2"], rectangles(crossed)["Aisle 3"]) == (
        (41, 15, 2, 3),
        (41, 22, 2, 18),
    )
    assert drawn(drawn(crossed, HallTool.REMOVE, (42, 30)), HallTool.REMOVE, (41.5, 16)) == factory


def test_a_department_loses_its_place_and_is_placed_again_with_its_area(factory):
    lifted = drawn(factory, HallTool.REMOVE, (30, 28))
    assert unplaced_stations(lifted) == ["Packing"]
    again = drawn(lifted, HallTool.PLACE, (27, 22), (42, 30), name="Packing")
    assert rectangles(again)["Packing"] == (27, 22, 15, 8)
    assert rectangles(drawn(again, HallTool.MOVE, (30, 25), (33.2, 35.1)))["Packing"] == (
        30,
        32,
        15,
        8,
    )
    assert rectangles(drawn(again, HallTool.MOVE, (41.8, 29.8), (36.8, 33.8)))["Packing"] == (
        27,
        22,
        10,
        12,
    )


def test_points_that_were_traded_become_corners():
    stations = "Station,Area,X,Y,Width,Depth\nSaw,12,0,0,4,3\nOven,6,10,0,2,3"
    project = read({"flows.csv": "From,To,Trips\nSaw,Oven,2", "stations.csv": stations})
    assert hall_edits.suits_a_hall(project)
    assert build(hall_edits.with_hall(project, 20, 10)).home == ((0, 0, 4, 3), (10, 0, 2, 3))


@pytest.fixture
def draft():
    stations = [
        at("Soft", 0, 0, 6, 6, area=36.0, max_aspect=4.0),
        at("Rigid", 20, 0, 8, 4),
        at("Door", 0, 15),
    ]
    project = hall(40, 20, stations, [(10, ["Door", "Soft", "Rigid"])])
    return draft_view(project, case(project, ""))


def dropped(draft, station, start, end, resizes=False):
    view = Dragging(draft, (800, 500))
    start, end = (
        view.drawing.canvases[0].rect(0, Rect(*point, 0, 0))[:2] for point in (start, end)
    )
    return draft.checked(view.landed(Drag(station, start, end, resizes)))


@pytest.mark.parametrize(
    ("start", "end", "station", "place"),
    [
        ((3, 3), (13, 8), 0, (10, 5, 6, 6)),
        ((3, 3), (19, 3), 0, (16, 0, 6, 6)),
        ((5.8, 5.8), (8.8, 5.8), 0, (0, 0, 9, 4)),
        ((5.8, 5.8), (5.8, 18), 0, (0, 0, 3, 12)),
        ((27.8, 3.8), (27.8, 7), 1, (20, 0, 4, 8)),
    ],
)
def test_by_hand_a_block_moves_reshapes_within_its_limits_or_turns(
    draft, start, end, station, place
):
    resizes = start[0] % 1 > 0
    assert dropped(draft, station, start, end, resizes)[station] == pytest.approx(place)


def test_a_door_stays_and_an_overlap_cannot_be_kept(draft):
    with pytest.raises(qapcore.InputError, match="Door is fixed"):
        dropped(draft, 2, (0, 15), (5, 15))
    with pytest.raises(qapcore.InputError, match="overlap"):
        draft._replace(layout=draft.with_rectangle(0, Rect(19, 0, 6, 6))).adopted()


def test_plans_show_dimensions_and_no_line_crosses_a_name():
    project = qapcore.read(SAMPLE_FOLDER / "factory.xlsx")
    problem = build(project)
    drawing = picture([pane := Pane("", project, problem, problem.current)], (590, 470), lines=0)
    texts = {
        problem.stations[token.station]: " ".join(token.label.lines) for token in drawing.tokens
    }
    assert (texts["Assembly"], texts["Inbound dock"], drawing.key) == (
        "Assembly 10 × 18 m",
        "Inbound dock",
        {},
    )
    assert ("Hall 70 × 42 m",) in [
        label.lines for label in drawing.floor if hasattr(label, "lines")
    ]
    drawing = picture([pane], (590, 470))
    ends = [point for line in drawing.lines for point in line.points]
    assert ends
    assert not [
        token
        for token in drawing.tokens
        for end in ends
        if max(token.label.rect.gap(Rect(*end, 0, 0))) < 0
    ]


def test_the_best_swap_puts_each_where_the_other_was():
    project = qapcore.read(SAMPLE_FOLDER / "factory.xlsx")
    draft = draft_view(project, case(project, ""))
    for _ in range(3):
        swap, _ = draft.advice()
        after = draft.after_swap(swap.first, swap.second)
        for one, other in (swap[:2], swap[1::-1]):
            assert max(Rect(*after[one]).gap(Rect(*draft.layout[other]))) < 0
        assert draft.case.problem.violations(after) == []
        assert draft.case.problem.cost(draft.layout) - draft.case.problem.cost(
            after
        ) == pytest.approx(swap.saving)
        draft = draft._replace(layout=after)
