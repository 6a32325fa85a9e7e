from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

import qapcore
from qapcore.changes.scenarios import with_changes, with_scenario
from qapcore.charts import Box, Label, Pane, drawing_svg, picture
from qapcore.charts.look import FILLS, LONG_TRIP, MOVING, SHORT_TRIP, TINTS, rgb
from qapcore.project import Change, ChangeKind
from qapcore.reports.plan_files.paper import paper_plan
from qapcore.spaces import build
from tests import awkward
from tests.line import LINE
from tests.projects import PROJECTS
from tests.reading.making import read


def overlap(a, b):
    return -max(a.gap(b)) > 0.01


def texts(drawing):
    return [" ".join(part.lines) for part in drawing.parts() if isinstance(part, Label)]


def today(project, size=(900, 500), **how):
    problem = build(project)
    return picture([Pane("", project, problem, problem.current)], size, **how)


@pytest.mark.parametrize(
    "make", [*PROJECTS.values(), lambda: awkward.PROJECT], ids=[*PROJECTS, "awkward"]
)
def test_every_station_has_an_edge_and_a_label_and_nothing_overlaps_or_is_cut_off(make):
    project = make()
    result = qapcore.solve(project, iterations=500)
    layouts = [layout for layout in (result.problem.current, result.places) if layout]
    drawing = picture(
        [Pane("A title", project, result.problem, layout) for layout in layouts], (1200, 520)
    )
    assert len(drawing.tokens) == sum(
        len(result.problem.space.names(place)) for layout in layouts for place in layout
    )
    assert all(token.box.outline for token in drawing.tokens)
    assert all(
        token.label.lines and token.label.size >= 8
        for token in drawing.tokens
        if not token.is_covered
    )
    names = [part.rect for part in drawing.parts() if isinstance(part, Label)]
    assert not [pair for pair in combinations(names, 2) if overlap(*pair)]
    assert not [
        pair
        for pair in combinations((token.box.rect for token in drawing.tokens), 2)
        if overlap(*pair)
    ]
    assert drawing.width <= 1200 and drawing.height <= 520
    assert all(
        x >= 0 and y >= 0 and x + wide <= drawing.width + 0.01 and y + tall <= drawing.height
        for x, y, wide, tall in names
    )
    assert ElementTree.fromstring(drawing_svg(drawing)).find(".//script") is None


def test_colour_is_the_group_or_else_how_busy():
    # A has 12 trips in and out, B 20 and C 12.
    busy = today(LINE)
    first, second, third = (TINTS.index(token.box.fill) for token in busy.tokens)
    assert first == third < second
    assert "Trips in and out per period:" in texts(busy)
    grouped = today(
        replace(
            LINE,
            stations=tuple(map(lambda one, group: replace(one, group=group), LINE.stations, "XXY")),
        )
    )
    assert [token.box.fill for token in grouped.tokens] == [FILLS[0], FILLS[0], FILLS[1]]
    assert {"Group:", "X", "Y"} <= set(texts(grouped))


def test_the_tints_differ_in_grey_print():
    greys = [np.dot(rgb(colour), (0.299, 0.587, 0.114)) for colour in TINTS]
    assert np.diff(greys).max() < -20


def test_a_move_shows_as_long_red_lines_that_become_short(gym, gym_result):
    problem = gym_result.problem
    drawing = picture(
        [Pane("", gym, problem, own) for own in (problem.current, gym_result.places)], (1200, 520)
    )
    before, after = (
        {line.colour for line in drawing.lines if one.bounds.contains(line.points[0])}
        for one in drawing.canvases
    )
    assert (before, after) == ({LONG_TRIP, SHORT_TRIP}, {SHORT_TRIP})
    assert sum(token.box.outline == MOVING for token in drawing.tokens) == 2 * gym_result.moves
    assert "the 8 pairs that make 44% of the walking" in drawing.note
    assert "the 20 pairs" in today(gym, lines=20).note


def test_stations_take_their_share_of_a_location_and_rooms_their_true_size():
    programs = "Program,Members,Sequence\nP,1,A > B"
    stations = "Station,Area,Current location\nA,10,K\nB,30,{}"
    shared = read(
        {
            "programs.csv": programs,
            "stations.csv": stations.format("K"),
            "locations.csv": "Location,X,Y,Capacity\nK,0,0,80\nL,9,0,80",
        }
    )
    alone = read(
        {
            "programs.csv": programs,
            "stations.csv": stations.format("L"),
            "locations.csv": "Location,X,Y,Area\nK,0,0,12\nL,9,0,36",
        }
    )
    for project in (shared, alone):
        small, large = (np.prod(token.box.rect[2:]) for token in today(project).tokens)
        assert large == pytest.approx(3 * small)
    assert large / today(alone).scale ** 2 == pytest.approx(36)


def test_a_name_in_full_comes_before_its_code():
    named = replace(
        LINE, stations=(replace(LINE.stations[0], title="Vertical leg press"), *LINE.stations[1:])
    )
    assert "Vertical leg press" in texts(today(named))


def test_what_is_not_bought_yet_is_marked_as_new():
    more = with_scenario(with_changes(LINE, "More", [Change(ChangeKind.COPIES, "A", 2)]), "More")
    assert (texts(today(LINE)).count("NEW"), texts(today(more)).count("NEW")) == (0, 1)


def test_the_paper_says_what_goes_where(gym, gym_result):
    sheet = paper_plan(gym, gym_result, "A long title " * 20)
    labels = [part for part in sheet.parts if isinstance(part, Label)]
    moves = {
        f"{one.name}: {one.current[0]} → {gym_result.layout[one.name][0]}" for one in gym.stations
    }
    assert len(moves & {line for label in labels for line in label.lines}) == gym_result.moves
    for x, y, wide, tall in (label.rect for label in labels):
        assert sheet.corner[0] + (x + wide) * sheet.millimetres_per_pixel < sheet.size[0]
        assert sheet.corner[1] + (y + tall) * sheet.millimetres_per_pixel < sheet.size[1]


def test_plans_side_by_side_have_a_line_between_them(gym, gym_result):
    drawing = picture([Pane("", gym, gym_result.problem, gym_result.places)] * 2, (1200, 300))
    left, right = (one.bounds for one in drawing.canvases)
    between = [
        part.rect
        for part in drawing.floor
        if isinstance(part, Box) and part.rect.height == left.height
    ]
    assert [left.x + left.width < line.x < right.x for line in between] == [True]
