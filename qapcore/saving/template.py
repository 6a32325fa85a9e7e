"""A small workbook to overwrite, which explains itself and can be solved as it stands."""

from qapcore.geometry import aisle_floor
from qapcore.project import space_sheets
from qapcore.saving.floor_sheets import draw_floor
from qapcore.saving.format import GUIDE_TITLE, HEADERS, SETTINGS
from qapcore.saving.sheets import Book

# What the first sheet says about each of the others.
_GUIDE = {
    "Programs": (
        "The only sheet that you need. For each program: how many follow it in a period, and its "
        "stations in order."
    ),
    "Stations": (
        "Where each station stands now, so that the saving can be shown. Fixed: yes keeps it "
        "there. Count: how many there are of it; Uses: nearest sends people to the nearest of "
        "them. With an Area, or a Width and Depth, it stands only where it fits. For departments "
        "that take shape in an open hall, give Hall width and Hall depth in Settings, and add "
        "columns X and Y for where each is today. For waiting, give the Minutes of one use, the "
        "Price of one more, and Peak arrivals in Settings."
    ),
    "Floor": (
        "Draw your floor in cells, to get walking distances. Or delete this sheet, and give X and "
        "Y in Locations, or fill in Distances."
    ),
    "Locations": (
        "Optional. X and Y stand in for a drawing. With a Capacity here and an Area in Stations, "
        "stations share locations."
    ),
    **{sheet.name: sheet.guide for sheet in space_sheets()},
    "Stairs": (
        "Optional. With X, Y and several floors in Locations: where the stairs and lifts are."
    ),
    "Distances": (
        "Optional. Measured distances, one pair to a row. If filled in, they are used in place of "
        "the drawing."
    ),
    "Rules": (
        "Optional. only at, never at (Other: locations or a zone); within, apart (Other: a "
        "station, with a Distance on foot); clear of (the same, in a straight line through "
        "walls)."
    ),
    "Closeness": (
        "Optional. Which stations should be near each other: A (most), E, I, O, U (all the same) "
        "or X (apart). A triangle of these letters will do too."
    ),
    "Settings": ("Optional. Units, what walking and moving cost, and the rush."),
}
_LEGEND = (
    "Legend",
    "# or a dark fill is a wall.",
    "A name marks a location, in one cell or a merged block.",
    "A blank cell can be walked on.",
    "One cell is as long as Cell size in Settings.",
    "For another floor, add a sheet such as Floor 2.",
    "Stairs or Lift, written on both floors, joins them.",
)


def template_bytes() -> bytes:
    """Return the template as an `.xlsx` file."""
    book = Book()
    book.table("Read me", (GUIDE_TITLE, "Replace the examples with your own"), _GUIDE.items())
    programs = [("Cardio", 12, "Bike > Rower > Mat"), ("Legs", 7, "Bike > Squat > Mat")]
    programs += [("Full body", 30, "Rower > Bench > Squat > Bike")]
    book.table("Programs", HEADERS["Programs"], programs)
    homes = {"Bike": "A1", "Rower": "B3", "Bench": "A2", "Squat": "A3", "Mat": "B1"}
    book.table(
        "Stations",
        HEADERS["Stations"],
        [(station, None, place) for station, place in homes.items()],
    )
    draw_floor(book, "Floor", aisle_floor("Floor", rows=2, columns=3, size=2, aisle=2), _LEGEND)
    book.table("Locations", HEADERS["Locations"], [])
    for sheet in space_sheets():
        book.table(sheet.name, sheet.header, [])
    book.table("Stairs", HEADERS["Stairs"], [])
    book.table("Distances", ("From", "To", "Distance"), [])
    book.table("Rules", HEADERS["Rules"], [])
    book.table("Closeness", HEADERS["Closeness"], [])
    values = {"Distance unit": "m", "Period": "day", "Cell size": 1}
    settings = [(name, values.get(name), meaning) for name, (_, meaning) in SETTINGS.items()]
    book.table("Settings", HEADERS["Settings"], settings)
    return book.as_bytes()
