"""A drawing, a PDF or a picture on the Floor page."""

import io
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageDraw

import qapcore
from qapcore.base import limits
from qapcore.reading.files.grid import Source
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces.hall.views import HallView
from qapcore.spaces.locations.views import LocationsView
from qapcore.spaces.rows import doors
from qapcore.spaces.rows.arrangements import Arrangement
from qapcore.spaces.rows.floor import rows_floor_of
from qapcore.spaces.rows.views import RowsView
from qapcore.views import PointerStroke, open_files, open_uploaded
from qapcore.views.space import tracing as views
from qapcore.views.space.tracing import TraceTool
from tests.drafting import clinic, uses, workshop
from tests.reading.drawings.test_floors import PROGRAMS, STATIONS, walk
from tests.reading.making import read

BARE = read({"programs.csv": PROGRAMS})


def begun(draft):
    return views.cad_tracing("plan.dxf", draft.data)


def shown(tracing, project=BARE):
    return views.tracing_view(project, tracing)


def marked(tracing, tool, start, end=None):
    """At points in metres."""
    view = shown(tracing)
    ends = [(x - view.box[0], view.box[3] - y) for x, y in (start, end or start)]
    return views.with_tracing_mark(
        tracing, view, tool, PointerStroke(*ends, dragged=bool(end)), zoom=1
    )


def used(tracing, project=BARE, purpose=LocationsView.purpose, arrangement=Arrangement.ISLAND):
    return views.with_tracing(project, shown(tracing, project), purpose, arrangement)


def test_a_click_closes_a_door_opens_a_wall_and_takes_either_back():
    closed = marked(start := begun(clinic(at=(40, 40))), TraceTool.DOOR, (49.1, 42.05))
    assert uses(shown(closed).traced)["Lab"] == "unreachable"
    opened = marked(closed, TraceTool.DOOR, (46.03, 45))
    assert walk(used(opened), "Exam", "Lab") == pytest.approx(6, abs=0.2)
    assert (
        marked(marked(opened, TraceTool.DOOR, (46, 45.1)), TraceTool.DOOR, (49, 42)).choices
        == start.choices
    )
    with pytest.raises(qapcore.InputError, match="Click on a wall"):
        marked(begun(workshop()), TraceTool.DOOR, (25, 8))


def test_walls_are_drawn_and_erased_and_rooms_switched():
    start = begun(clinic())
    assert (
        uses(shown(marked(start, TraceTool.WALL, (11, 0), (11, 2))).traced)["X-ray"]
        == "unreachable"
    )
    assert walk(
        used(marked(start, TraceTool.ERASE, (5.5, 7), (6.5, 3))), "Exam", "Lab"
    ) == pytest.approx(6, abs=0.2)
    assert used(marked(start, TraceTool.ROOM, (9, 5))).location_names == ("Exam", "X-ray")


def test_a_crop_takes_one_plan():
    sheet = begun(clinic().box(30, 0, 42, 9))
    assert ["2 plans" in text and "--" not in text for text in shown(sheet).doubts] == [True]
    view = shown(marked(sheet, TraceTool.CROP, (20, 9), (-0.5, -0.5)))
    assert (view.summary, view.doubts, view.canvas["scale"]) == (
        "18 m × 8 m, with 3 locations.",
        [],
        {"cells": 2, "text": "2 m"},
    )


def test_layers_are_ticked_and_unticked():
    start = begun(
        clinic().line((8.5, 2), (9.5, 2), layer="Glass").line((11, 0), (11, 2), layer="Pen 1")
    )
    assert start.layers() == {
        "A-WALL": True,
        "Glass": True,
        "A-AREA": False,
        "A-DOOR": False,
        "Pen 1": False,
    }
    changed = start.with_layer("Pen 1", True).with_layer("Glass", False)
    assert [name for name, is_ticked in changed.layers().items() if is_ticked] == [
        "A-WALL",
        "Pen 1",
    ]
    assert uses(shown(changed).traced)["X-ray"] == "unreachable"
    with pytest.raises(qapcore.InputError, match="there are no walls"):
        shown(start.with_layer("A-WALL", False))


def test_stations_find_their_rooms_and_a_new_tracing_replaces_the_old():
    project = read(
        {"programs.csv": PROGRAMS, "stations.csv": "Station,Current location\nTriage,Exam\nScan,\n"}
    )
    draft = clinic().text("Scan", 13, 7, height=0.1)
    project = used(begun(draft), project)
    assert [one.current for one in project.stations] == [("Exam",), ("Scan",)]
    again = used(marked(begun(draft), TraceTool.ROOM, (9, 5)), project)
    assert (len(again.space.floors), again.location_names) == (1, ("Exam", "Scan"))


def test_a_further_floor_says_at_which_level_its_name_puts_it():
    first, second = (views.cad_tracing(name, clinic().data) for name in ("A-110.dxf", "A-120.dxf"))
    assert '"A-110" at level 110 and "A-120" at level 120' in shown(second, used(first)).doubts[0]


def test_a_drawing_and_its_sheets_may_come_one_after_the_other():
    first = open_uploaded([Source("plan.dxf", clinic().data)], None)
    assert (first.reading.project, first.reading.has_content) == (None, True)
    both = open_uploaded([Source("programs.csv", PROGRAMS.encode())], first)
    assert (
        views.opened_tracing(both, both.reading.project.space.floors[0]).sketch.name == "plan.dxf"
    )
    assert "Floor page" in read({"programs.csv": PROGRAMS, "plan.pdf": b"%PDF-1.4"}).warnings[0]
    assert (
        "Floor page" in open_files([Source("plan.pdf", b"%PDF-1.4")]).reading.diagnostics.errors[0]
    )


@pytest.mark.parametrize("arrangement", Arrangement)
@pytest.mark.parametrize("unit", ["m", "ft"])
def test_rows_keep_clear_of_columns_and_doors(arrangement, unit):
    stations = f"Station,Width ({unit}),Depth ({unit})\nTriage,2,2\nScan,2,2\n"
    tracing, project = (
        begun(workshop(at=(100, 50))),
        read({"programs.csv": PROGRAMS, "stations.csv": stations}),
    )
    assert views.usual_purpose(project, shown(tracing).traced) == RowsView.purpose
    project = doors.with_any_door(used(tracing, project, RowsView.purpose, arrangement))
    assert list(rows_floor_of(project).faults()) == []
    metre = 1 if unit == "m" else 1 / 0.3048
    assert not [
        row
        for row in project.space.rows
        for x, y in ((114.5, 50.3), (110.2, 58))
        if row.rect.contains((x * metre, y * metre))
    ]
    assert qapcore.solve(project, iterations=200).cost > 0
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


def test_no_row_is_made_where_the_others_would_shut_it_in():
    draft = workshop().line((0, 11), (5, 11), (5, 14.5))
    project = read(
        {"programs.csv": PROGRAMS, "stations.csv": "Station,Width,Depth\nTriage,2,2\nScan,2,2\n"}
    )
    assert (
        qapcore.solve(
            used(begun(draft), project, RowsView.purpose, Arrangement.WALLS), iterations=200
        ).cost
        > 0
    )


def test_a_floor_can_change_its_purpose():
    project = read({"programs.csv": PROGRAMS, "stations.csv": "Station,Area\nTriage,20\nScan,20\n"})
    hall = used(begun(workshop()), project, HallView.purpose)
    assert used(begun(workshop()), hall, HallView.purpose) == hall
    rooms = used(begun(clinic()), hall)
    assert (rooms.station_names, qapcore.solve(rooms).model) == (("Triage", "Scan"), "single")


def picture(double):
    """The clinic at 50 pixels a metre, with a caption, a thin swing and a line of dimension."""
    image = Image.new("RGB", (1000, 520), "white")
    pen = ImageDraw.Draw(image)
    walls = [
        (0, 0, 18, 0),
        (0, 8, 18, 8),
        (0, 0, 0, 8),
        (18, 0, 18, 8),
        (6, 2, 6, 8),
        (12, 2, 12, 8),
    ]
    for x0, y0, x1, y1 in walls + [
        (low, 2, high, 2) for low, high in ((0, 2.5), (3.5, 8.5), (9.5, 14.5), (15.5, 18))
    ]:
        pen.rectangle(
            (45 + 50 * x0, 445 - 50 * y1, 55 + 50 * x1, 455 - 50 * y0),
            None if double else "black",
            "black",
        )
    pen.arc((130, 300, 230, 400), 270, 360, "black")
    pen.line((50, 500, 950, 500), "black")
    pen.text((150, 200), "Exam room", "black", font_size=16)
    return image


def as_file(images, kind, **how):
    images[0].save(stream := io.BytesIO(), kind, **how)
    return stream.getvalue()


@pytest.mark.parametrize("double", [False, True])
@pytest.mark.parametrize("kind", ["PNG", "PDF"])
def test_walls_are_proposed_from_dark_lines_at_the_scale_that_is_marked(kind, double):
    blank = Image.new("RGB", (300, 400), "white")
    data = (
        as_file([blank], kind, save_all=True, append_images=[picture(double)])
        if kind == "PDF"
        else as_file([picture(double)], kind)
    )
    page, canvas = views.measuring_view("plan", data, views.count_pages("plan", data))
    line = PointerStroke(
        (0.05 * canvas["columns"], 9), (0.95 * canvas["columns"], 9), dragged=False
    )
    tracing = views.page_tracing(BARE, page, line, 18.0)
    assert tracing.choices.walls[0] == ("Double lines" if double else "Thick lines")
    traced = shown(tracing).traced
    is_wall = traced.floor.cells[::-1] < 0
    points = np.array([(6, 5), (9, 2), (3, 2), (3, 5), (3.3, 2.7), (9, -1), (5, 2)]) + np.array(
        [1, 1.4]
    )
    assert is_wall[tuple((points[:, ::-1] / traced.survey.cell).astype(int).T)].tolist() == [
        1,
        0,
        0,
        0,
        0,
        0,
        1,
    ]
    assert (
        traced.shut_in.sum(),
        shown(marked(tracing, TraceTool.CROP, (0.5, 1), (19.5, 10))).summary[:15],
    ) == (
        0,
        "18.2 m × 8.22 m",
    )
    with pytest.raises(qapcore.InputError, match="Enter the length"):
        views.page_tracing(BARE, page, line, None)
    with pytest.raises(qapcore.InputError, match="Check the length"):
        views.page_tracing(BARE, page, line, 18_000.0)


def test_the_texts_of_a_pdf_name_its_rooms():
    content = b"6 w 50 50 400 200 re S 250 50 m 250 130 l S 250 155 m 250 250 l S "
    content += b"BT /F 12 Tf 120 150 Td (Exam) Tj 200 0 Td (X-ray) Tj ET"
    page = b"/Type/Page/Parent 2 0 R/MediaBox[0 0 500 300]/Rotate 90/Contents 4 0 R"
    page += b"/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Count 1/Kids[3 0 R]>>",
        b"<<%s>>" % page,
    ]
    objects.append(b"<</Length %d>>stream\n%s\nendstream" % (len(content), content))
    data = b"%%PDF-1.4\n%strailer<</Root 1 0 R>>" % b"".join(
        b"%d 0 obj%s endobj\n" % one for one in enumerate(objects, 1)
    )
    page, canvas = views.measuring_view("plan.pdf", data, 1)
    project = read({"programs.csv": PROGRAMS, "stations.csv": STATIONS})
    tracing = views.page_tracing(
        project, page, PointerStroke((0, 0), (0, canvas["rows"]), dragged=True), 20.0
    )
    assert qapcore.solve(used(tracing, project)).current_cost == pytest.approx(80, rel=0.05)


def test_pdfs_that_cannot_be_used():
    document = pypdfium2.PdfDocument.new()
    for _ in range(limits.PDF_PAGES + 1):
        document.new_page(9, 9)
    document.save(stream := io.BytesIO())
    faults = {stream.getvalue(): "501 pages; the limit is 500", b"%PDF-1.7 oops": "damaged"}
    for data, words in (
        faults | {b"%PDF-" + bytes(101 * limits.MB): "the limit is 100 MB"}
    ).items():
        with pytest.raises(qapcore.InputError, match=f"plan.pdf: .*{words}"):
            views.count_pages("plan.pdf", data)


def test_a_unit_that_is_no_length_is_refused():
    with pytest.raises(qapcore.InputError, match='Distance unit "steps"'):
        shown(
            begun(clinic()), replace(BARE, settings=replace(BARE.settings, distance_unit="steps"))
        )
