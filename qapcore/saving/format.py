"""What the saved workbook holds, for both its writer and its reader."""

from collections.abc import Iterable

from qapcore.base import listed
from qapcore.spaces import model_names

FORMAT_VERSION = 3
VERSION_LABEL = "Format version"
GUIDE_TITLE = "How to fill this in"
# This stands in the header of each DXF that is written.
PLAN_MARK = "Layout by qapcore"
# A workbook with all the sheets of one of these sets is a report that this program wrote.
REPORT_SHEETS = (
    {"Summary", "Assignment", "Flows", "Runs", "Assumptions"},
    {"Summary", "Waiting", "Door to door", "What to buy"},
)
# The top left cell of each sheet that is a matrix.
CORNERS = {
    "Flows": "From \\ To",
    "Distances": "From \\ To",
    "Placement costs": "Station \\ Location",
}
# The header of each sheet that is a list.
HEADERS = {
    "Programs": ("Program", "Members", "Sequence", "Batch size"),
    "Stations": (
        "Station",
        "Name",
        "Current location",
        "Area",
        "Count",
        "Fixed",
        "Move cost",
        "Width",
        "Depth",
        "Uses",
        "Clearance",
        "Position",
        "Group",
        "Minutes",
        "At once",
        "Price",
    ),
    "Locations": ("Location", "X", "Y", "Floor", "Capacity", "Zone", "Area", "Width", "Depth"),
    "Stairs": ("Name", "X", "Y"),
    "Closeness": ("From", "To", "Rating"),
    "Rules": ("Rule", "Station", "Other", "Distance"),
    "Settings": ("Setting", "Value", "Meaning"),
}
# The sheet Stations has these columns only where they say anything, since any other list of
# stations with an X and a Y is read as a floor.
SHAPE_COLUMNS = ("X", "Y", "Max aspect", "Min side")
_RUNS_OF_FORMAT_1 = (
    "Scenario",
    "Layout",
    "Seed",
    "Threads",
    "Iterations",
    "Seconds",
    "Lower bound",
    "Proven",
    "Parameters",
    "Check",
)
_RUNS_OF_FORMAT_2 = (*_RUNS_OF_FORMAT_1, "Searches", "Searches at this cost")
# The shorter headers that earlier formats gave the sheet Runs, longest first.
EARLIER_RUNS_HEADERS = (_RUNS_OF_FORMAT_2, _RUNS_OF_FORMAT_1)
HIDDEN_SHEETS = ("Rates", "Drawings", "Surveys")
# The headers of the sheets that only a saved project has.
OWN_SHEETS = {
    "Scenarios": ("Scenario", "Change", "Name", "Number", "Items"),
    "Layouts": ("Scenario", "Layout", "Station", "Location"),
    "Runs": (*_RUNS_OF_FORMAT_2, "Method", "Kept as", "Max moves", "Pinned"),
    "Rates": ("Count of program", "Was multiplied by"),
    "Drawings": ("Sheet", "Floor", "Stairs or lift", "Picture"),
    "Surveys": ("Sheet", "Traced from", "Survey"),
}
# By each setting's name: its field of `Settings`, and what it means.
SETTINGS = {
    "Model": ("model", listed(model_names(), quote="", joint="or")),
    "Distance unit": ("distance_unit", "m, cm, ft and so on"),
    "Area unit": (
        "area_unit",
        "the unit whose square Area and Capacity are in: m for m², ft for sq ft",
    ),
    "Period": ("period", "what the member counts refer to: day, week, month or year"),
    "Periods per year": ("periods_per_year", "for example 312 opening days"),
    "Cost per distance": ("cost_per_distance", "weighs walking against placement and zone costs"),
    "Zone cost": ("zone_cost", "the cost of each zone in use, in the spread model"),
    "Minimise": ("minimise", "score or walking, in the spread model"),
    "Weight of wishes": (
        "weight_of_wishes",
        "in percent: how much closeness wishes count beside the trips",
    ),
    "Keep groups together": (
        "keep_groups_together",
        "yes makes the stations of one Group wish to be neighbours",
    ),
    "Return to start": (
        "return_to_start",
        "yes adds a walk from each program's last station to its first",
    ),
    "Entrance": ("entrance", "a station at which every program starts and ends"),
    "Metric": ("metric", "rectilinear, or straight"),
    "Measure from": ("measure_from", "centre or edge of a drawn location"),
    "Floor height": ("floor_height", "in the distance unit"),
    "Floor change factor": (
        "floor_change_factor",
        "how many times as much a climb counts as a level walk",
    ),
    "Hall width": ("hall_width", "the open hall, or the room that rows lie in, along X from 0"),
    "Hall depth": ("hall_depth", "the same along Y"),
    "Clearance": (
        "clearance",
        "between neighbours in a row, for each station that has none of its own",
    ),
    "Cell size": ("cell_size", "the side of a cell of the Floor sheet, in the distance unit"),
    "Walking speed": ("walking_speed", "in distance units per second"),
    "Cost per hour": ("cost_per_hour", "what an hour of walking costs"),
    "Move cost": ("move_cost", "for each station that has none of its own"),
    "Currency": ("currency", "shown beside money"),
    "Max moves": ("max_moves", "the most stations that may move"),
    "Peak arrivals": ("peak_arrivals", "how many start a program each hour of the rush"),
    "Peak hours": (
        "peak_hours",
        "how long the rush lasts; without it, waits are those of the long run",
    ),
    "Variation": (
        "variation",
        "the standard deviation of a use's Minutes over their mean; 0.5 if not given",
    ),
    "Wait limit": ("wait_limit", "the longest mean wait that is acceptable, in minutes a visit"),
    "Purchase budget": ("purchase_budget", "what may be spent on more stations, at their Price"),
    "Few moves": ("few_moves", "how many the option of a few moves may make"),
    "Years to pay back": (
        "payback_years",
        "the time over which options are weighed in money; 5 if not given",
    ),
    "Recommend": ("recommend", "an option such as few moves or all moves, or a scenario"),
    "Scenarios not shown": ("not_shown", "those that reports leave out, with → between them"),
    "Who walks": ("who_walks", "members, patients, parts and so on"),
    "Arrangement assumed": ("arrangement_assumed", "yes if the locations are not the real floor"),
    "Presentation title": ("presentation_title", "heads reports and plans"),
    "Note": ("note", "shown with the data and in reports"),
}


def joined(names: Iterable[str]) -> str:
    """Join names with arrows, quoting where needed, so that exactly these are read back."""
    return " → ".join(map(_quoted_if_needed, names))


def _quoted_if_needed(name: str) -> str:
    """Put a name in quotation marks, as CSV does, if it holds such a mark or an arrow."""
    if '"' not in name and "→" not in name:
        return name
    return '"' + name.replace('"', '""') + '"'
