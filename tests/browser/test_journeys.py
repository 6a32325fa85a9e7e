"""Three people's own workbooks, from the upload to a deck that answers their questions."""

import re

import ezdxf
import openpyxl
from pptx import Presentation

from tests.places import DATA
from tests.reports.package import deck_faults

MOST_ACTIONS = 25


class Deck:
    def __init__(self, path):
        assert deck_faults(path.read_bytes()) == []
        self.slides = {slide.shapes.title.text: slide for slide in Presentation(path).slides}
        self.decision = next(iter(self.slides))

    def slide(self, start):
        return next(slide for title, slide in self.slides.items() if title.startswith(start))

    def text(self, start):
        return " ".join(
            " ".join(shape.text_frame.text.split())
            for shape in self.slide(start).shapes
            if shape.has_text_frame
        )

    def table(self, start):
        """By column, and then by the first cell of a row."""
        table = next(
            shape.table for shape in self.slide(start).shapes if getattr(shape, "has_table", False)
        )
        header, *rows = ([cell.text for cell in row.cells] for row in table.rows)
        return {title: {row[0]: row[at] for row in rows} for at, title in enumerate(header) if at}


def set_up_the_gym(person):
    person.upload(DATA / "gym.xlsx")
    person.fill("Room, west to east (m)", 20, enter=False)
    person.fill("Room, south to north (m)", 13, enter=False)
    person.choose("Door", "In the west wall")
    person.fill("Gap between machines (m)", 0.4, enter=False)
    person.press("Make this room")
    for row, column, value in ((1, 4, 2.2), (2, 4, 1.8), (2, 2, 4.4), (3, 4, 2), (3, 2, 6.2)):
        person.type_in_grid(row, column, value)
    person.choose("Window wall is", "North wall")
    person.press("Use this column")


def test_the_gym_learns_where_things_stand_and_which_machine_to_buy(person, tmp_path):
    set_up_the_gym(person)
    person.choose("What must stay in its row?", "Treadmill")
    person.press("Find a better layout")
    person.go("Waiting")
    person.fill("Hours of rush", 2)
    person.fill("Arrivals an hour", 26)
    person.click("What to buy")
    person.press("Try it")
    person.go("Present")
    deck = Deck(person.download("PowerPoint", tmp_path))
    assert person.actions <= MOST_ACTIONS

    assert re.fullmatch(
        r"Buy one more Seated row, make \d+ moves .*: "
        r"members would walk .* less a visit in the rush\.",
        deck.decision,
    )
    today, new = deck.text("Waiting, on the plan"), deck.text("The plan")
    assert ("Seated row ×2" in today, "Seated row ×2" in new, "NEW" in new) == (False, True, True)
    assert "The new Seated row stands at " in new
    assert "Seated row is overloaded: it is asked for 120% of what it can do" in deck.text(
        "Where people wait"
    )
    options = deck.table("The options")
    bought, nothing = options["One more Seated row (recommended)"], options["Do nothing"]
    assert (len(options), bought["Cost of purchases"], nothing["Moves"]) == (5, "3,000", "0")
    assert float(bought["Waiting (min a visit)"]) < 0.8 * float(nothing["Waiting (min a visit)"])
    assert (
        "Treadmill only at Window wall"
        in deck.table("What was assumed")["What was assumed"]["Rules"]
    )


def in_the_hall(x, y):
    """The hall of 60 × 40 m has a margin of an eighteenth of its width."""
    return (x + 10 / 3) / (60 + 20 / 3), (40 - y + 10 / 3) / (40 + 20 / 3)


def set_up_the_factory(person):
    person.upload(DATA / "factory.xlsx")
    person.fill("Hall, left to right (m)", 60, enter=False)
    person.fill("Hall, bottom to top (m)", 40, enter=False)
    person.press("Make this hall")
    person.mark(in_the_hall(0, 20))
    person.mark(in_the_hall(60, 20))
    person.mark(in_the_hall(-1, 18), in_the_hall(61, 22))
    person.choose("What cannot move?", "Paint shop")


def test_the_factory_learns_what_pays_back_and_gets_a_drawing(person, tmp_path):
    set_up_the_factory(person)
    person.press("Find a better layout")
    person.go("What-if")
    person.choose("Program", "Cabinet")
    person.fill("Grows by (%)", 30)
    person.press("Add change")
    person.go("Present")
    person.click("The options")
    for label, value in (
        ("A few moves means", 3),
        ("Travel speed (m/s)", 1.5),
        ("Cost per hour", 45),
    ):
        person.fill(label, value)
    deck = Deck(person.download("PowerPoint", tmp_path))
    person.press("The plan")
    drawing = ezdxf.readfile(person.download("DXF for CAD", tmp_path))
    assert person.actions <= MOST_ACTIONS

    options = {
        name.removesuffix(" (recommended)"): own for name, own in deck.table("The options").items()
    }
    assert {"Do nothing", "3 moves", "All moves", "Cabinet up 30%"} <= set(options)
    travel = {
        name: float(own["Travel (km per year)"].replace(",", "")) for name, own in options.items()
    }
    assert travel["All moves"] < 0.42 * 1026.545 < travel["3 moves"] < travel["Do nothing"] == 1030
    for name in ("3 moves", "All moves"):
        yearly = (1026.545 - travel[name]) * 1000 / 1.5 / 3600 * 45
        years = float(options[name]["Cost of moving"].replace(",", "")) / yearly
        (unit,) = (row for row in options[name] if row.startswith("Payback"))
        assert (
            abs(float(options[name][unit]) / (years * (12 if "months" in unit else 1)) - 1) < 0.01
        )
    assert re.search("pays back soon(er|est)", deck.text("The options"))
    assert " Yes. " in deck.text("Does it still hold? Cabinet up 30%")
    assert "Paint shop" in {one.plain_text() for one in drawing.modelspace().query("MTEXT")}
    assert not [title for title in deck.slides if re.search("[Ww]alk", deck.text(title))]


def set_up_the_hospital(person):
    person.upload(DATA / "hospital.xlsx")
    person.press("Merge")
    for label, value in (
        ("Lift or stairs at X", 25),
        ("Lift or stairs at Y", 10),
        ("Floor height", 4),
        ("A climb counts (times)", 3),
    ):
        person.fill(label, value, enter=False)
    person.press("Use this")
    person.press("Reception (most programs start here)")
    person.press("MRI (among the largest)")
    person.press("Add a rule")
    for label, option in (
        ("Station", "Pacemaker clinic"),
        ("Rule", "is clear of, in a straight line"),
        ("Other station", "MRI"),
    ):
        person.choose(label, option)
    person.fill("Distance (m)", 15)
    person.press("Add rule")


def test_the_hospital_learns_the_least_that_must_move_and_what_a_second_x_ray_gives(
    person, tmp_path
):
    set_up_the_hospital(person)
    person.sees("Broken today")
    person.click("Scenarios")
    for label, option in (
        ("Change", "Double a station, or more"),
        ("Station", "X-ray"),
        ("People take", "the nearest"),
    ):
        person.choose(label, option)
    person.press("Add change")
    person.go("Present")
    person.click("The options")
    person.fill("A few moves means", 3)
    deck = Deck(person.download("PowerPoint", tmp_path))
    assert person.actions <= MOST_ACTIONS

    options = deck.table("The options")
    assert list(options) == [
        "Do nothing",
        "The least: 1 move",
        "3 moves",
        "All moves (recommended)",
        "One more X-ray, no moves",
        "One more X-ray",
    ]
    assert [own["Keeps the rules"] for own in options.values()] == [
        "no",
        "yes",
        "yes",
        "yes",
        "no",
        "yes",
    ]
    walking = [own["Walking (km per week)"] for own in options.values()]
    assert (walking[0], walking[3]) == ("122", "74.2")
    assert "What moves: Pacemaker clinic to " in deck.text("Option: The least")
    assert (
        "With nothing moved: X-ray at 101 and 109 (breaks a rule)"
        in deck.table("Is it worth it? One more X-ray")["With it"]
    )
    assert " No. " in deck.text("Is it worth it?")
    assert "nobody would go to the X-ray at 101" in deck.text("Is it worth it?")
    assert deck.text(deck.decision).count("X-ray") == 2
    assert "breaks a rule: Pacemaker clinic at least 15 m" in deck.text(deck.decision)
    assert "temporary space" not in str(deck.table("The steps"))

    book = openpyxl.load_workbook(DATA / "hospital.xlsx")
    needs = dict(book["Departments"].iter_rows(min_row=2, values_only=True))
    has = {str(row[0]): row[4] for row in book["Rooms"].iter_rows(min_row=2, values_only=True)}
    rooms = deck.table("Where each station stands")["New location"]
    assert all(needs[name] <= has[room] for name, room in rooms.items())
    assert (rooms["Reception"], rooms["MRI"]) == ("G01", "G02")
