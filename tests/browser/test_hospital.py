"""A planner's own workbook, with all else entered on the page."""

import openpyxl

import qapcore
from qapcore.analysis import case
from tests.places import DATA


def test_a_hospital_gets_plans_that_could_be_built(person, tmp_path):
    person.upload(DATA / "hospital.xlsx")
    person.press("Merge")
    person.go("Floor")
    person.choose("Distances are in", "m")
    for label, value in (("Floor height (m)", 4), ("Floor change factor", 3), ("X (m)", 25), ("Y (m)", 10)):
        person.fill(label, value)
    person.press("Place")
    person.press("Reception (most programs start here)")
    person.press("MRI (among the largest)")

    person.go("What-if")
    person.click("Rules")
    for label, option in (
        ("Station", "Pacemaker clinic"),
        ("Rule", "is clear of, in a straight line"),
        ("Other station", "MRI"),
    ):
        person.choose(label, option)
    person.fill("Distance (m)", 15)
    person.press("Add rule")
    person.sees("Broken today")
    person.sees("1 move mends")
    person.press("Optimise with these rules")
    person.sees("Walking goes from 121,960 to 74,180 m per week")

    person.go("Scenarios")
    person.press("New scenario")
    person.press("OK")
    person.choose("Change", "Double a station, or more")
    person.choose("Station", "X-ray")
    person.choose("People take", "the nearest")
    person.press("Add change")
    person.press("Solve all")

    saved, book = qapcore.read(person.download("Save", tmp_path)), openpyxl.load_workbook(DATA / "hospital.xlsx")
    needs = dict(book["Departments"].iter_rows(min_row=2, values_only=True))
    has = {str(row[0]): row[4] for row in book["Rooms"].iter_rows(min_row=2, values_only=True)}
    today, second = (case(saved, name).result for name in ("", "Scenario 1"))
    for result in (today, second):
        assert all(needs[name] <= has[room] for name, rooms in result.layout.items() for room in rooms)
        assert (result.layout["Reception"], result.layout["MRI"]) == (["G01"], ["G02"])
    assert second.problem.named(second.problem.current[second.problem.stations.index("X-ray (2)")]) == "109"
    assert second.current_cost <= today.current_cost
