import io
import os
import random
import re
import sys

import openpyxl
import pytest
from PIL import Image, ImageDraw
from playwright.sync_api import expect

import qapcore
from qapcore.saving.writer import workbook_bytes
from tests import awkward
from tests.browser.driver import PATIENCE, Person, Server, lacks_chromium
from tests.places import INPUTS, SAMPLE_FOLDER
from tests.reading.long_tables import STAFF, cases_that_last_days
from tests.reading.making import text_file

SAVING = "Members would walk 5.33 km less each day (55.5%)."
if not os.environ.get("QAPCORE_REQUIRE_BROWSER") and lacks_chromium():
    how = f"{sys.executable} -m playwright install --with-deps chromium"
    pytest.skip(f"To get the browser tests, run: {how}", allow_module_level=True)


@pytest.mark.quick_journey
def test_upload_optimise_results_and_reports(person, tmp_path):
    person.upload(SAMPLE_FOLDER / "gym.xlsx")
    person.go_to_methods()
    person.press("Optimise")
    person.go("Results")
    person.sees(SAVING)
    assert person.names_on().count("VRLP") == 2
    person.press("20")
    person.sees("Lines join the 20 pairs")
    assert (
        "Assignment"
        in openpyxl.load_workbook(person.download("Download as Excel", tmp_path)).sheetnames
    )
    person.go("Present")
    person.click("The steps")
    person.page.get_by_role("button", name="Play").click()
    expect(person.page.get_by_role("slider", name="Step")).to_have_value("2")
    expect(person.page.locator(".player b")).to_contain_text("Move ")
    assert "427,800" in person.download("Web page", tmp_path).read_text(encoding="utf-8")
    assert qapcore.read(person.download("Save", tmp_path)).layouts


@pytest.mark.parametrize(
    ("file", "words"),
    [("three-floor-hospital.xlsx", "16,288,623.69"), ("storage-yard.xlsx", "score would fall")],
)
def test_stations_of_unequal_size(person, file, words):
    person.upload(SAMPLE_FOLDER / file)
    person.press("Find a better layout")
    person.sees("What the cost is made of")
    person.press("Exact figures")
    person.sees(words)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("turkish-semicolons", "(guessed)"),
        ("long-table-and-members", "programs, a row per step"),
        ("visit-log", "visit log"),
        ("error-misspelt-station", 'Did you mean "Squat"?'),
    ],
)
def test_untidy_files(person, case, words):
    person.upload(*(path for path in sorted((INPUTS / case).iterdir()) if path.suffix != ".json"))
    person.sees(words)


def test_a_log_in_unknown_words_goes_through_a_question_and_is_corrected_after_a_refresh(
    person, tmp_path
):
    export = cases_that_last_days(random.Random(1))
    rows = [[*row, STAFF[at % 5]] for at, row in enumerate(export.rows)]
    (path := tmp_path / "log.csv").write_bytes(text_file([["Xa", "Xb", "Xc", "Xd"], *rows]))
    person.upload(path)
    person.sees("Which column says where they were?")
    person.page.get_by_test_id("stRadio").get_by_text("Xd", exact=True).click()
    person.sees("This answer gives 5 stations")
    person.press("Go on with this answer")
    person.press("Assume this arrangement")
    person.page.reload()
    person.sees(f"{len(rows)} of {len(rows)}")
    person.settle()
    person.choose("Xb", "station")
    person.sees("Read 8 stations")
    assert "6 locations" in person.text


def test_a_count_edited_in_place_makes_the_result_stale(person):
    person.press("Gym")
    person.press("Find a better layout")
    person.go("Data")
    person.click("Programs")
    person.page.get_by_test_id("stDataFrame").click(position={"x": 90, "y": 50})
    for key in ("ArrowRight", "Enter", "Control+a", "7", "0", "Enter"):
        person.page.keyboard.press(key, delay=200)
    person.settle()
    person.click("Flows")
    person.sees("DSL → PRT, with 162")
    person.go("Results")
    person.sees("This result is stale")


def test_stop_keeps_the_best_so_far(person):
    person.press("Large gym")
    person.go_to_methods()
    person.click("Time limit, repeats and parameters")
    person.fill("Time limit a run (s)", 3600)
    person.button("Optimise").click()
    expect(person.page.get_by_text("Best so far")).to_be_visible(timeout=PATIENCE)
    expect(person.page.locator(".js-plotly-plot")).to_contain_text(
        "Before any move", timeout=PATIENCE
    )
    person.press("Stop")
    person.sees("Best found; no layout can save more than")


def test_what_if_survives_a_refresh_and_a_restart(browser, context, tmp_path):
    def finds_it_all(person):
        person.go("What-if")
        for words in (
            "What is different in Winter?",
            "TRB stays where it is",
            "At most 6 moves",
            "Scenarios compared",
        ):
            person.sees(words)
        person.click("Drag and drop")
        person.sees(by_hand)

    server = Server(tmp_path)
    with server:
        person = Person(context, server.url)
        person.press("Gym")
        person.go("What-if")
        person.fill("Count per day", 60)
        person.press("Add change")
        person.press("Rename")
        person.fill("Name of the scenario", "Winter")
        person.click("Rules")
        person.choose("Station", "TRB")
        person.press("Add rule")
        person.click("Fewer moves")
        person.press("Show the saving for each number of moves")
        person.click_point("Stations moved, at most: 5")
        person.page.get_by_role("slider").press("ArrowRight")
        person.sees("with 6 of 19 stations moved")
        person.press("Make this number a limit")
        person.click("Drag and drop")
        person.carry("BEP", "VB")
        person.drop()
        person.sees("The last change added")
        by_hand = (
            person.page.get_by_text("Walking goes from").inner_text().partition(" The last")[0]
        )
        person.click("Scenarios")
        person.press("Solve all")
        person.page.reload()
        person.settle()
        finds_it_all(person)
        address = person.page.url
        with browser.new_context() as stranger:
            assert "gym.xlsx" not in Person(stranger, address).text
        new_tab = Person(context, server.url)
        for words in ("Or try a sample", "Your recent work", "19 stations, 1 scenario"):
            new_tab.sees(words)
        person.page.close()
    with server:
        finds_it_all(Person(context, address))


@pytest.fixture
def programs(tmp_path):
    (path := tmp_path / "programs.csv").write_text(
        "Program,Members,Sequence\nLegs,30,Bike > Mat\nArms,2,Bike > Bench > Mat"
    )
    return path


def test_from_programs_alone_to_a_saving_on_a_floor_with_aisles(person, programs):
    person.upload(programs)
    person.go("Floor")
    person.press("Make this floor")
    for corner in ((0.3, 0.3), (0.7, 0.7), (0.7, 0.3)):
        person.mark(corner)
    person.press("Find a better layout")
    person.sees("less each period")
    assert person.names_on().count("Bench") == 2
    person.choose("Show the walk of one program", "Arms")
    person.sees("The thickest has 2 per period")
    person.click("Crowding")
    person.sees("the busiest spot")


def test_a_floor_over_a_picture(person, programs, tmp_path):
    picture = Image.new("RGB", (1000, 500), "white")
    ImageDraw.Draw(picture).rectangle((5, 5, 995, 495), outline="black", width=8)
    picture.save(tmp_path / "plan.jpg")
    person.upload(programs)
    person.go("Floor")
    person.click("A CAD drawing, PDF or picture")
    person.upload(tmp_path / "plan.jpg")
    person.mark((0.1, 0.5))
    person.mark((0.6, 0.5))
    person.fill("Its length (m)", 9.95)
    person.press("Find the walls")
    person.press("Use this floor")
    person.sees("The floor is 19.9 m × 10 m")
    for spot in ((0.1, 0.2), (0.9, 0.2), (0.3, 0.2)):
        person.mark(spot)
    person.click("Wall")
    person.mark((0.51, 0.01), (0.51, 0.99))
    person.sees("nobody can reach")
    person.press("Undo")
    person.mark((0.51, 0.01), (0.51, 0.7))
    person.press("Find a better layout")
    person.sees("less each period")
    expect(person.plan().locator("image")).to_have_count(2)
    (floor,) = qapcore.read(person.download("Save", tmp_path)).space.floors
    assert Image.open(io.BytesIO(floor.picture)).size[0] >= 1000


def test_names_stay_text_on_every_page(person, tmp_path):
    (path := tmp_path / "awkward.xlsx").write_bytes(workbook_bytes(awkward.PROJECT))
    person.upload(path)
    assert all(name in person.text for name in awkward.NAMES[:8])
    person.press("Find a better layout")
    for page in ("Data", "Floor", "What-if", "Present", "Results"):
        person.go(page)
        assert (
            person.page.locator("img[src=x]").count() == person.page.locator(".katex").count() == 0
        )
    labels = person.names_on()
    assert {"=1+1", "@SUM(A1)", "</script>", "**a**$b$", "<b>0"} <= set(labels)
    assert person.page.evaluate("window.ran") is None


def test_the_html_report_asks_for_nothing_and_runs_no_name(context, tmp_path):
    qapcore.report(
        awkward.PROJECT,
        qapcore.solve(awkward.PROJECT),
        path := tmp_path / "report.html",
        title=awkward.NAMES[8],
    )
    page, requests, complaints = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on(
        "console",
        lambda message: complaints.append(message.text) if message.type == "error" else None,
    )
    page.goto(path.as_uri())
    expect(page.locator(".js-plotly-plot:not(.plan)")).to_have_count(3)
    expect(page.locator("figure .js-plotly-plot").first).to_contain_text("</script>")
    expect(page.locator("[data-moving]").filter(has_text="</script>").first).to_be_visible()
    assert all(name in page.inner_text("body") for name in awkward.NAMES)
    assert (requests, complaints, page.evaluate("window.ran"), page.locator("img").count()) == (
        [path.as_uri()],
        [],
        None,
        0,
    )


def most_to_save(person):
    person.press("Exact figures")
    said = person.page.get_by_test_id("stPopoverBody").inner_text()
    person.page.keyboard.press("Escape")
    return float(re.search(r"no layout .*more than ([\d.]+)%", said)[1])


def test_the_bound_is_seen_rising_and_is_kept_after_stop(person, tmp_path):
    person.upload(SAMPLE_FOLDER / "three-floor-hospital.xlsx")
    person.press("Find a better layout")
    before = most_to_save(person)
    person.button("Tighten the bound").click()
    chart = person.page.locator(".js-plotly-plot").first
    expect(chart).to_contain_text("No layout is below", timeout=PATIENCE)
    expect(person.page.get_by_text(re.compile(r"So far: .* by more than \d\.\d%"))).to_be_visible(
        timeout=PATIENCE
    )
    person.press("Stop")
    assert (after := most_to_save(person)) < before
    (saved,) = qapcore.read(person.download("Save", tmp_path)).layouts
    best_known_cost = 16_288_623.69
    assert 100 * (1 - saved.lower_bound / best_known_cost) == pytest.approx(after, abs=0.1)
