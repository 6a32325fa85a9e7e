import csv
import html
import io
import re
import zipfile

import openpyxl
import pytest
from pptx import Presentation

import qapcore
from qapcore.analysis import kept, wording
from qapcore.analysis.batch import Batch, executor
from qapcore.decision import with_missing_searches
from qapcore.reports.content import report
from qapcore.reports.formats import FORMATS
from qapcore.reports.tables import csv_bytes, flows_table
from tests import awkward
from tests.projects import PROJECTS
from tests.reports.package import deck_faults


def rendered(project, result, title=None):
    with executor() as pool:
        content = report(
            with_missing_searches(kept.with_result(project, "", result), "", Batch(pool)), "", title
        )
    files = {ending: kind.render(content) for ending, kind in FORMATS.items()}
    assert deck_faults(files[".pptx"]) == []
    return files


def cells(data):
    return [
        cell
        for sheet in openpyxl.load_workbook(io.BytesIO(data))
        for row in sheet.iter_rows()
        for cell in row
    ]


def shapes(data):
    return [shape for slide in Presentation(io.BytesIO(data)).slides for shape in slide.shapes]


def text_of(ending, data):
    if ending == ".html":
        return html.unescape(re.sub("<[^>]+>", " ", data.decode().partition("<script")[0]))
    if ending == ".pptx":
        frames = [shape.text_frame for shape in shapes(data) if shape.has_text_frame]
        frames += [
            cell.text_frame
            for shape in shapes(data)
            if getattr(shape, "has_table", False)
            for cell in shape.table.iter_cells()
        ]
        return "\n".join(frame.text for frame in frames)
    formats = {"#,##0": "{:,.0f}", "0.0%": "{:.1%}"}
    return "\n".join(
        formats.get(cell.number_format, "{}").format(cell.value)
        for cell in cells(data)
        if cell.value is not None
    )


@pytest.fixture(scope="module")
def gym_reports(gym, gym_result):
    return rendered(gym, gym_result, "Spring refit")


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("ending", FORMATS)
def test_the_gyms_figures_are_in_each_report(gym_reports, ending):
    text = text_of(ending, gym_reports[ending])
    for words in (
        "960,700",
        "427,800",
        "55.5%",
        "Proven best",
        "Spring refit",
        "gym.xlsx",
        "auto, seed 0",
        qapcore.__version__,
        "reconstructed",
    ):
        assert words in text


def test_slides_have_native_charts_and_stations_as_shapes(gym, gym_reports):
    found = shapes(gym_reports[".pptx"])
    assert 12 <= len(Presentation(io.BytesIO(gym_reports[".pptx"])).slides) <= 20
    assert sum(getattr(shape, "has_chart", False) for shape in found) == 4
    assert set(gym.station_names) <= {
        shape.text_frame.text for shape in found if shape.has_text_frame
    }


@pytest.mark.parametrize("lost", ["ppt/slides/slide2.xml", "ppt/slides/_rels/slide4.xml.rels"])
def test_a_deck_that_lost_a_part_is_found_out(gym_reports, lost):
    with (
        zipfile.ZipFile(io.BytesIO(gym_reports[".pptx"])) as whole,
        zipfile.ZipFile(rest := io.BytesIO(), "w") as part,
    ):
        for name in set(whole.namelist()) - {lost}:
            part.writestr(name, whole.read(name))
    assert deck_faults(rest.getvalue())


def test_the_workbook_is_ready_to_use(gym_reports):
    book = openpyxl.load_workbook(io.BytesIO(gym_reports[".xlsx"]))
    assert {"Summary", "Assignment", "Move plan", "Flows", "Runs", "Assumptions"} <= set(
        book.sheetnames
    )
    assert all(sheet.freeze_panes for sheet in book)
    assert book["Move plan"]["A2"].value == "☐"
    assert book["Move plan"].column_dimensions["D"].width > 20


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("name", PROJECTS)
def test_every_model_gets_truthful_reports_that_fit_the_slides(name):
    project = PROJECTS[name]()
    result = qapcore.solve(project, iterations=3000)
    files = rendered(project, result)
    for ending, data in files.items():
        text = text_of(ending, data)
        assert wording.status(result.problem, result.proven_optimal) in text.lower()
        assert not re.search(r"\b(optimal|nan|None)\b", text)
    deck = Presentation(io.BytesIO(files[".pptx"]))
    for shape in shapes(files[".pptx"]):
        assert 0 <= shape.left <= deck.slide_width - shape.width
        assert 0 <= shape.top <= deck.slide_height - shape.height


def test_names_stay_text():
    files = rendered(awkward.PROJECT, qapcore.solve(awkward.PROJECT), "=HYPERLINK(1)")
    for ending, data in files.items():
        assert all(name in text_of(ending, data) for name in awkward.NAMES)
    with zipfile.ZipFile(io.BytesIO(files[".pptx"])) as deck:
        books = [deck.read(name) for name in deck.namelist() if name.endswith(".xlsx")]
    assert sum(cell.value == "=1+1" for book in books for cell in cells(book)) == 1
    assert {cell.data_type for book in (files[".xlsx"], *books) for cell in cells(book)} == {
        "s",
        "n",
    }
    rows = list(
        csv.reader(csv_bytes(flows_table(awkward.PROJECT)).decode("utf-8-sig").splitlines())
    )
    assert {"'=1+1", "'@SUM(A1)", "**a**$b$"} <= {row[0] for row in rows}


def test_bars_on_slides_have_three_figures(gym_reports):
    charts = (
        shape.chart for shape in shapes(gym_reports[".pptx"]) if getattr(shape, "has_chart", False)
    )
    gains, busy = [chart for chart in charts if chart.chart_type.name == "BAR_CLUSTERED"][:2]
    assert (gains.series[0].values[0], busy.series[0].values[:2]) == (1.82, (90, 83.7))
    assert "<c:formatCode>#,##0.00<" in gains.part.blob.decode()
