"""From a drawing and a workbook of programs to a layout and a DXF."""

import os

import ezdxf
import pytest

import qapcore
from tests.browser.driver import lacks_chromium
from tests.drafting import clinic, workshop
from tests.reading.making import xlsx
from tests.views.test_tracing import as_file, picture

if not os.environ.get("QAPCORE_REQUIRE_BROWSER") and lacks_chromium():
    pytest.skip("there is no Chromium", allow_module_level=True)
PROGRAMS = [
    ("Program", "Members", "Sequence"),
    ("Injury", 30, "Triage > Scan"),
    ("Check", 5, "Triage > Blood"),
]


def workbook(folder, **sheets):
    (path := folder / "clinic.xlsx").write_bytes(xlsx({"Programs": PROGRAMS, **sheets}))
    return path


def names_in(person, folder):
    person.press("The plan")
    document = ezdxf.readfile(person.download("DXF for CAD", folder))
    assert not document.audit().has_errors
    return {
        one.plain_text(): one.dxf.insert
        for one in document.modelspace().query('MTEXT[layer=="Names"]')
    }


def test_a_sheet_of_plans_is_cropped_mended_laid_out_and_given_back(person, tmp_path):
    draft = clinic("in", "mm", at=(100, 0), doors=None).door(2.5, 2).door(14.5, 2).box(22, 0, 36, 8)
    draft.line((8.5, 2), (9.5, 2))
    person.upload(workbook(tmp_path))
    person.go("Floor")
    person.click("A CAD drawing, PDF or picture")
    person.upload(draft.saved(tmp_path / "ground.dxf"))
    for words in ("The unit is likely inches", "seems to hold 2 plans", 'No door leads to "Lab"'):
        person.sees(words)
    person.click("Crop to one plan")
    person.mark((0.005, 0.02), (0.55, 0.9))
    person.sees("18 m × 8 m, with 2 locations")
    person.click("Open or close a wall")
    person.mark((0.5, 6.45 / 8.9 * 0.952))
    person.sees("with 3 locations")
    person.press("Use this floor")
    for across in (0.15, 0.85, 0.5):
        person.mark((across, 0.3))
    person.press("Find a better layout")
    person.sees("Proven best")
    assert names_in(person, tmp_path)["Triage"].isclose((109 / 0.0254, 5 / 0.0254))
    assert qapcore.read(person.download("Save", tmp_path)).space.floors[0].survey.unit == "in"


def test_a_drawing_that_comes_with_the_workbook_takes_rows(person, tmp_path):
    widths = [("Station", "Width (m)"), ("Triage", 3), ("Scan", 4), ("Blood", 2)]
    person.upload(
        workbook(tmp_path, Stations=widths), workshop(at=(100, 50)).saved(tmp_path / "hall.dxf")
    )
    person.go("Floor")
    person.press("Check the drawing")
    person.sees("30.6 m × 16.6 m")
    person.press("Use this floor")
    person.sees("in the drawing's coordinates")
    person.press("Find a better layout")
    assert all(100_000 < at.x < 130_000 for at in names_in(person, tmp_path).values())


def test_a_page_of_a_pdf_becomes_an_open_hall(person, tmp_path):
    pages = as_file(
        [picture(True).rotate(90, expand=True)],
        "PDF",
        save_all=True,
        append_images=[picture(False)],
    )
    (path := tmp_path / "plans.pdf").write_bytes(pages)
    person.upload(
        workbook(
            tmp_path, Stations=[("Station", "Area"), ("Triage", 20), ("Scan", 12), ("Blood", 9)]
        )
    )
    person.go("Floor")
    person.click("A CAD drawing, PDF or picture")
    person.upload(path)
    person.fill("Page (of 2)", 2)
    person.mark((0.05, 0.96))
    person.mark((0.95, 0.96))
    person.fill("Its length (m)", 18)
    person.press("Find the walls")
    person.sees("plans.pdf, page 2: the whole page is 20 m × 10.4 m")
    person.press("Set the scale again")
    person.sees("click both ends")
    person.press("Cancel")
    person.press("Use this floor")
    person.press("Find a better layout")
    person.sees("Hall 17.")
    person.press("The plan")
    assert "Scale 1:" in person.download("SVG", tmp_path).read_text(encoding="utf-8")
