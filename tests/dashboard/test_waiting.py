import re
from dataclasses import replace

import pytest

from qapcore.changes.scenarios import with_changes
from qapcore.project import Change, ChangeKind
from qapcore.project.project import with_settings
from tests.places import DATA
from tests.reading.making import text_file
from tests.reading.shapes.test_log_times import uses

TABS = (
    "How busy",
    "Through the rush",
    "On the plan",
    "In figures",
    "What to buy",
    "How much more can we take?",
)


def with_the_managers_gym(app):
    app.upload("gym.xlsx", (DATA / "gym.xlsx").read_bytes()).go("waiting")
    assert "Give how many arrive in an hour of the rush." in app.text
    return app.set("number_input", "Arrivals an hour", 26.0)


@pytest.mark.slow
@pytest.mark.parametrize("hours", [None, 2.0])
def test_every_tab_without_a_floor(app, hours):
    with_the_managers_gym(app).set("number_input", "Hours of rush", hours)
    app.work.change(with_settings(app.work.data, purchase_budget=6000.0, wait_limit=10.0))
    texts = {tab: app.go("waiting", tab).text for tab in TABS}
    assert (
        "Seated row is overloaded" if hours else "The queue at Seated row grows without end"
    ) in texts["How busy"]
    assert "There is no layout" in texts["On the plan"]
    assert "one more Squat rack and one more Seated row. That costs 5,800" in texts["What to buy"]
    assert "Seated row gives way first" in texts["How much more can we take?"]


@pytest.mark.parametrize(
    ("sample", "said"), [("Storage yard", "needs programs"), ("Factory", "Where do parts wait?")]
)
def test_the_way_goes_on_where_waiting_is_not_known(app, sample, said):
    assert said in app.press(sample).go("waiting").text
    assert "Next: compare the options" in app.test.get("page_link")[-1].proto.label


def test_a_wait_without_end_is_text_among_text(app):
    waits = with_the_managers_gym(app).go("waiting", "In figures").test.dataframe[-2].value["3"]
    assert (waits[0], re.fullmatch(r"\d+\.\d", waits[1]) is not None) == ("without end", True)


def test_a_purchase_is_a_scenario_even_without_a_floor(app):
    with_the_managers_gym(app).set("number_input", "Hours of rush", 2.0)
    app.go("waiting", "What to buy").press("Try it")
    assert 'With "One more Seated row", waiting goes from 18.' in app.text
    rows = app.go("what_if", "Scenarios").test.dataframe[0].value.to_numpy().tolist()
    assert [row[0] for row in rows] == ["Today", "One more Seated row"]
    assert (rows[0][1] - rows[1][1], rows[1][-1]) == (pytest.approx(7.4, abs=0.2), 3000)
    app.work.choose_scenario("")
    app.go("waiting", "What to buy").press("Try it")
    assert [one.name for one in app.work.data.scenarios] == ["One more Seated row"]


def test_the_search_finds_the_new_machine_a_place(app):
    app.press("Drawn gym").go("waiting", "What to buy").press("Try it")
    assert "The layout found for it has a new Bike at " in app.text
    assert len(app.work.case.result.layout["Bike"]) == 2


def test_a_full_floor_has_no_room(app):
    app.press("Gym").go("waiting", "What to buy").press("Try it")
    assert "There is no room for another TRB." in app.text
    assert "waiting goes from" in app.text


def test_a_search_that_finds_no_room_says_so(app):
    app.press("Gym with real sizes")
    wide = (
        replace(one, width=9.0) if one.name == "Leg press" else one
        for one in app.work.data.stations
    )
    app.work.change(replace(app.work.data, stations=tuple(wide)))
    app.go("waiting", "What to buy").set("selectbox", "Purchase", "One more Leg press").press(
        "Try it"
    )
    assert "There is no room for another Leg press. The rows are" in app.text
    assert app.find("button", "Find room for it")


def test_a_log_fills_the_blanks(app):
    app.upload("log.csv", text_file([("Visit", "Machine", "Start", "End"), *uses()])).go("waiting")
    assert (
        "The log suggests a rush of 11 an hour, from 17:00 to 19:00, and minutes for 3 stations"
        in app.text
    )
    app.press("Fill the blanks from the log")
    assert ("Bike is overloaded" in app.text, "The log suggests" in app.text) == (True, False)


def test_flows_alone_cannot_wait(app):
    assert "waiting needs programs" in app.press("Cairo hospital").go("waiting").text


def test_a_scenario_that_has_no_waiting_says_why(app):
    with_the_managers_gym(app).set("number_input", "Hours of rush", 2.0)
    app.work.change(
        with_changes(app.work.data, "Closed", [Change(ChangeKind.SCALE_DEMAND, number=0.0)])
    )
    assert 'No waiting is given for "Closed".' in app.go("what_if", "Scenarios").text
