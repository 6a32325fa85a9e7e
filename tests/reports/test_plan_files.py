"""The plan for CAD and for paper, read back by other programs than those that wrote it."""

import io
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pypdfium2
import pytest
from ezdxf.tools.text import fast_plain_mtext, plain_mtext
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import qapcore
from qapcore.cli import main
from qapcore.reports.plan_files.cad import escape_mtext
from tests import awkward
from tests.drafting import PER_METRE, clinic, traced, workshop
from tests.places import SAMPLE_FOLDER
from tests.reading.drawings.test_floors import MACHINES, PROGRAMS, ROWS, STATIONS, project_on


def written(project, path, **more):
    result = qapcore.solve(project, iterations=300, **more)
    qapcore.report(project, result, path, **more)
    return result


def audited(path):
    document = ezdxf.readfile(path)
    auditor = document.audit()
    assert (auditor.errors, auditor.fixes) == ([], [])
    return document


def on(document, layer):
    return [entity for entity in document.modelspace() if entity.dxf.layer.endswith(layer)]


def boxes(document, layer, scale=1, zero=(0, 0)):
    outlines = (
        np.array(one.get_points("xy"))
        for one in on(document, layer)
        if one.dxftype() == "LWPOLYLINE"
    )
    return sorted(
        (np.array([own.min(0), own.max(0)]) / scale - zero).round(5).ravel().tolist()
        for own in outlines
    )


def footprints(result):
    found = {
        tuple(part.values())
        for own in result.footprints.values()
        for part in own
        if part["x1"] > part["x0"]
    }
    return sorted(np.round(one[:4], 5).tolist() for one in found)


@pytest.mark.parametrize("sample", ["drawn-gym", "gym-in-rows", "factory", "two-floor-clinic"])
def test_each_model_reads_back_with_its_footprints(sample, tmp_path):
    result = written(qapcore.read(SAMPLE_FOLDER / f"{sample}.xlsx"), path := tmp_path / "plan.dxf")
    document = audited(path)
    assert boxes(document, "New layout") == footprints(result)
    assert len(boxes(document, "Today's layout")) == len(footprints(result))
    assert sorted(one.plain_text() for one in on(document, "Names")) == sorted(
        result.problem.stations
    )
    assert on(document, "Walls")
    assert 0 < len(on(document, "Main flows")) <= 15


@pytest.mark.parametrize("sample", ["three-floor-hospital", "storage-yard"])
def test_stations_that_share_or_spread_are_all_named(sample, tmp_path):
    result = written(qapcore.read(SAMPLE_FOLDER / f"{sample}.xlsx"), path := tmp_path / "plan.dxf")
    names = [name for one in on(audited(path), "Names") for name in one.plain_text(split=True)]
    assert sorted(names) == sorted(name for name, places in result.layout.items() for _ in places)


@pytest.mark.parametrize(("unit", "stated"), [("mm", "mm"), ("in", "mm"), ("ft", None)])
def test_it_lies_over_the_drawing_in_its_true_unit(unit, stated, tmp_path):
    draft = clinic(unit, stated, at=(1000, -500))
    result = written(project_on(draft), path := tmp_path / "plan.dxf")
    document = audited(path)
    assert ezdxf.units.decode(document.units) == unit
    assert boxes(document, "New layout", PER_METRE[unit]) == footprints(result)
    assert boxes(document, "Today's layout", PER_METRE[unit], (1000, -500)) == [
        [0, 2, 6, 8],
        [12, 2, 18, 8],
    ]
    again = traced(path.read_bytes())
    assert again.walls.box == pytest.approx([1000, -500, 1018, -492])
    assert {place.name: round(place.area, 6) for place in again.places} == {
        "Triage": 36,
        "Scan": 36,
    }


def test_a_slanting_building_is_turned_square_and_its_plan_turned_back(tmp_path):
    draft = clinic(at=(100, 50))
    for entity in draft.space:
        entity.rotate_z(np.radians(20))
    (tmp_path / "programs.csv").write_text(PROGRAMS)
    (tmp_path / "stations.csv").write_text(STATIONS)
    draft.saved(tmp_path / "floor.dxf")
    assert qapcore.read(tmp_path).warnings[0].endswith("--turn=20")
    qapcore.save(project := qapcore.read(tmp_path, turn=20), saved := tmp_path / "saved.xlsx")
    result = written(qapcore.read(saved), path := tmp_path / "plan.dxf")
    assert (project.warnings, result.current_cost) == ((), pytest.approx(180, rel=0.02))
    assert np.allclose(
        boxes(audited(path), "Today's layout"), boxes(draft.document, "A-AREA")[::2], atol=0.01
    )
    assert traced(path.read_bytes()).walls.box == pytest.approx(draft.traced().walls.box)


def test_rows_and_halls_lie_over_it_too(tmp_path):
    draft, path = workshop(at=(100, 50)), tmp_path / "plan.dxf"
    result = written(project_on(draft, MACHINES, rows=ROWS), path)
    assert boxes(audited(path), "New layout", 1000) == footprints(result)
    result = written(
        project_on(
            draft, "Station,Area\nTriage,40\nScan,30\n", settings="Setting,Value\nModel,blocks"
        ),
        path,
    )
    assert boxes(audited(path), "New layout", 1000, (100, 50)) == footprints(result)
    assert [110, 57.8, 110.4, 58.2] in boxes(audited(path), "New layout", 1000)


@given(
    st.lists(
        st.sampled_from([*"\\{}%^<>;PSdcU+ aé心", "%%", "\\P", "\\U+0041"]), min_size=1, max_size=12
    )
)
def test_a_name_stays_text(parts):
    text = escape_mtext(name := "".join(parts))
    assert fast_plain_mtext(text) == plain_mtext(text) == name
    assert not re.search(r"%%|%<|\\U\+", text)


def test_awkward_names_survive_every_file(tmp_path):
    for ending in ("dxf", "svg", "png", "pdf"):
        written(awkward.PROJECT, tmp_path / f"plan.{ending}", scenario=awkward.NAMES[2])
    assert {one.plain_text() for one in on(audited(tmp_path / "plan.dxf"), "Names")} == set(
        awkward.NAMES
    )
    svg = ElementTree.parse(tmp_path / "plan.svg")
    assert {"</script>", "=1+1", f"New layout: {awkward.NAMES[2]}"} <= {
        one.text for one in svg.iterfind(".//{*}tspan")
    }
    assert svg.find(".//{*}script") is None


def test_a_floor_that_is_only_a_table_has_no_dxf_but_a_picture(tmp_path):
    hospital = qapcore.read(SAMPLE_FOLDER / "cairo-hospital.xlsx")
    with pytest.raises(qapcore.InputError, match="a DXF needs real places"):
        written(hospital, tmp_path / "plan.dxf")
    written(hospital, path := tmp_path / "plan.svg")
    assert "Not to scale." in path.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "scale"), [("m", 75), ("ft", 96)])
def test_on_paper_the_walls_measure_what_the_scale_says(unit, scale, tmp_path):
    project = project_on(clinic(), settings=f"Setting,Value\nDistance unit,{unit}\n")
    for ending in ("svg", "png", "pdf"):
        written(project, tmp_path / f"plan.{ending}")
    svg = ElementTree.parse(tmp_path / "plan.svg").getroot()
    assert f"Scale 1:{scale} on A4" in "".join(svg.itertext())
    pixel = float(re.search(r"scale\((.*)\)", svg.find("{*}g").get("transform"))[1])
    widest = max(float(rect.get("width")) for rect in svg.iterfind("{*}g/{*}rect"))
    assert (svg.get("width"), widest * pixel) == ("297mm", pytest.approx(18_000 / scale, abs=0.05))
    png, page = (
        Image.open(io.BytesIO((tmp_path / "plan.png").read_bytes())),
        pypdfium2.PdfDocument(tmp_path / "plan.pdf")[0],
    )
    for image, dots_per_inch in ((png, png.info["dpi"][0]), (page.render(4).to_pil(), 4 * 72)):
        is_wall = (
            np.abs(np.asarray(image.convert("RGB")).astype(int) - (0x7F, 0x87, 0x91)).max(axis=2)
            < 12
        )
        assert is_wall.sum(axis=1).max() / dots_per_inch * 25.4 == pytest.approx(
            18_000 / scale, abs=0.4
        )


def test_a_plan_beside_its_drawing_neither_replaces_it_nor_becomes_a_floor(tmp_path, capsys):
    (tmp_path / "programs.csv").write_text(PROGRAMS)
    (tmp_path / "stations.csv").write_text(STATIONS)
    drawing = clinic().saved(tmp_path / "floor.dxf")
    assert main(["report", str(tmp_path), "-o", str(drawing)]) == 2
    assert "overwrite its own data" in capsys.readouterr().err
    assert main(["report", str(tmp_path), "-o", str(tmp_path / "plan.dxf")]) == 0
    assert [floor.name for floor in qapcore.read(tmp_path).space.floors] == ["floor"]


def test_the_pdf_has_real_text_and_no_picture(gym, gym_result, tmp_path):
    qapcore.report(gym, gym_result, path := tmp_path / "plan.pdf", title="Ağırlık & <Säge>")
    page = pypdfium2.PdfDocument(path)[0]
    text = page.get_textpage().get_text_range()
    assert all(name in text for name in ("Ağırlık & <Säge>", "What goes where", *gym.station_names))
    assert not list(page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]))
    assert sorted(page.get_size()) == pytest.approx([595.28, 841.89], abs=0.01)
