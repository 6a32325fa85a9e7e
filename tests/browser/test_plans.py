"""Plans that Plotly draws: their place and size as described, hover, zoom and a download."""

import pypdfium2
import pytest
from PIL import Image
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs

import qapcore
from qapcore.charts import Label, Pane, SpotKind, picture, plan_figure
from sample_data import SAMPLES
from tests.browser.driver import SCREEN, Person, lacks_chromium
from tests.places import SAMPLE_FOLDER

pytestmark = pytest.mark.skipif(lacks_chromium(), reason="Chromium is not installed")
# For each text: what it says, its size on the screen, and its left, middle and middle height.
TEXTS = """plot => [...plot.querySelectorAll('.bartext')].map(text => {
    const box = text.getBoundingClientRect(), edge = plot.getBoundingClientRect(), \
turn = text.getCTM();
    const size = parseFloat(text.style.fontSize) * Math.hypot(turn.a, turn.b);
    return [text.textContent, size, box.x - edge.x, box.x + box.width / 2 - edge.x, \
box.y + box.height / 2 - edge.y];
})"""


@pytest.fixture
def blank_page(context):
    page = context.new_page()
    page.set_content('<body style="margin: 0"><div id="plan" style="width: 1200px"></div>')
    page.add_script_tag(content=get_plotlyjs())
    return page


def drawn(page, path):
    project = qapcore.read(path)
    result = qapcore.solve(project, iterations=300)
    layouts = filter(None, [result.problem.current, result.places])
    drawing = picture(
        [Pane("A title", project, result.problem, layout) for layout in layouts], (1200, 490)
    )
    page.evaluate(
        "figure => Plotly.newPlot('plan', JSON.parse(figure)).then(() => 0)",
        plan_figure(drawing).to_json(),
    )
    return drawing


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.title)
def test_every_label_has_its_place_and_size(blank_page, sample):
    drawing = drawn(blank_page, sample.path)
    shown = blank_page.locator("#plan").evaluate(TEXTS)
    labels = [part for part in drawing.parts() if isinstance(part, Label)]
    assert len(shown) == sum(len(label.lines) for label in labels)
    for label in labels:
        x, y, width, height = label.rect
        for line in label.lines:
            found = [
                one
                for one in shown
                if one[0] == line and x <= one[3] <= x + width and y <= one[4] <= y + height
            ]
            _, size, left, middle, _ = min(found, key=lambda one: abs(one[1] - label.size))
            assert size == pytest.approx(label.size, rel=0.15), line
            assert label.turned or (left if label.left else middle) == pytest.approx(
                label.at[0], abs=2
            ), line


@pytest.mark.parametrize("name", ["storage-yard.xlsx", "gym-in-rows.xlsx", "factory.xlsx"])
def test_pointing_at_a_station_tells_of_that_station(blank_page, name):
    drawing = drawn(blank_page, SAMPLE_FOLDER / name)
    stations = [
        spot for spot in drawing.spots if spot.kind == SpotKind.STATION and not spot.is_whole_bank
    ]
    assert len(stations) == len(drawing.tokens)
    for spot in stations:
        blank_page.mouse.move(*spot.rect.centre)
        expect(blank_page.locator(".hovertext")).to_have_text("".join(spot.lines))


def test_on_a_dark_page_a_plan_is_readable_zooms_and_downloads(browser, server, tmp_path):
    with browser.new_context(viewport=SCREEN, color_scheme="dark") as context:
        person = Person(context, server.url)
        person.upload(SAMPLE_FOLDER / "gym.xlsx")
        person.press("Find a better layout")
        plan, mouse = person.plan(), person.page.mouse
        title = plan.locator("text").filter(has_text="New layout")
        page_colour = plan.evaluate("plot => getComputedStyle(plot).color")
        expect(title).to_have_css("fill", page_colour)

        station = plan.locator("text").filter(has_text="VRLP").first
        before = station.bounding_box()
        mouse.move(before["x"] - 100, before["y"] - 30)
        mouse.down()
        mouse.move(before["x"] + 200, before["y"] + 50, steps=5)
        mouse.up()
        person.settle()
        assert station.bounding_box()["width"] > 2 * before["width"]

        with person.page.expect_download() as waiting:
            plan.locator("[data-title^=Download]").click()
        waiting.value.save_as(path := tmp_path / "plan.png")
        assert Image.open(path).width == 2400


def test_the_web_report_prints_its_plans_whole(context, gym, gym_result, tmp_path):
    qapcore.report(gym, gym_result, path := tmp_path / "report.html")
    page = context.new_page()
    page.goto(path.as_uri())
    expect(page.locator(".plan").first).to_contain_text("VRLP")
    first_page = pypdfium2.PdfDocument(page.pdf(format="A4"))[0]
    text = first_page.get_textpage()
    assert text.get_text_range().count("VRLP") == 2
    assert (
        max(text.get_charbox(at)[2] for at in range(text.count_chars()))
        < first_page.get_width() - 30
    )
