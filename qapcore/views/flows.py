"""The trips between stations and their closeness ratings, as tables and a heat map."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from qapcore.base import Array, counted, units
from qapcore.changes.scenarios import with_scenario
from qapcore.charts import MOST_STATIONS, flow_heat_map
from qapcore.project import Project, contributions, flow_list, flow_matrix
from qapcore.reports.excel import flows_workbook
from qapcore.reports.tables import ReportTable, amount, csv_bytes, flows_table, share
from qapcore.saving.sheets import XLSX
from qapcore.views.panels import Download, Panel, Picture

MOST_PAIRS_LISTED = 500
MOST_STATIONS_IN_TABLE = 200


class FlowsView(NamedTuple):
    """All that is shown of a scenario's flows."""

    lead: str
    # The heat map, and the from/to table.
    tabs: list[Panel]
    # The start, the end and the trips per period of the busiest flows, with the busiest first.
    pairs: list[tuple[str, str, float]]
    # The same pairs as a table.
    busiest: ReportTable
    # Splits one of the `pairs` into the trips of each program. None if there are no programs.
    trips_by_program: Callable[[str, str, float], ReportTable] | None
    files: list[Download]


def flows_view(project: Project, scenario: str) -> FlowsView | None:
    """Return what is shown of the named scenario's flows, or None if there are no trips."""
    project = with_scenario(project, scenario)
    pairs = flow_list(project)[:MOST_PAIRS_LISTED]
    if not pairs:
        return None
    flows = flow_matrix(project)
    busiest_start, busiest_end, most_trips = pairs[0]
    lead = (
        f"{units.rounded(flows.sum())} trips {project.settings.per_period}. "
        f"The busiest is {busiest_start} → {busiest_end}, with {units.rounded(most_trips)}."
    )
    rows = [(start, end, amount(trips)) for start, end, trips in pairs]
    return FlowsView(
        lead=lead,
        tabs=[_heat_map_panel(project, flows), _from_to_panel(project, flows)],
        pairs=pairs,
        busiest=ReportTable(("From", "To", _trips_title(project)), rows),
        trips_by_program=partial(_trips_by_program, project) if project.programs else None,
        files=[
            Download("Download as Excel", "-flows.xlsx", XLSX, partial(flows_workbook, project)),
            Download("As CSV", "-flows.csv", "text/csv", lambda: csv_bytes(flows_table(project))),
        ],
    )


def _trips_title(project: Project) -> str:
    """Return the title of a column of trips, which names the project's period."""
    return f"Trips {project.settings.per_period}"


def _heat_map_panel(project: Project, flows: Array) -> Panel:
    """Return the heat map of the project's matrix of `flows`."""
    names = project.station_names
    note = "From the station of a row to the station of a column."
    if len(names) > MOST_STATIONS:
        note += (
            f" The {MOST_STATIONS} busiest of {counted(len(names), 'station')}. "
            "The downloads have them all."
        )
    draw = partial(flow_heat_map, names, flows, project.settings)
    return Panel("Heat map", [Picture("Trips from each station to each other", draw)], note=note)


def _from_to_panel(project: Project, flows: Array) -> Panel:
    """Return the matrix of `flows` as a table, cut to the first stations. A 0 is left blank."""
    names = project.station_names[:MOST_STATIONS_IN_TABLE]
    shown_flows = flows[: len(names), : len(names)].tolist()
    rows = []
    for name, outgoing in zip(names, shown_flows, strict=True):
        cells = [amount(trips) if trips else None for trips in outgoing]
        rows.append((name, *cells))
    note = f"{_trips_title(project)}."
    if len(names) < len(project.station_names):
        note += f" The first {MOST_STATIONS_IN_TABLE} stations; the downloads have them all."
    table = ReportTable(("From \\ To", *names), rows)
    return Panel("From/to table", [table], note=note, most_rows=16)


def _trips_by_program(project: Project, start: str, end: str, total: float) -> ReportTable:
    """Return each program's trips from `start` to `end`, and its share of the pair's `total`."""
    rows = [
        (program or "Flows given directly", amount(trips), share(trips, total))
        for program, trips in contributions(project, start, end)
    ]
    return ReportTable(("Program", _trips_title(project), "Share"), rows)


def closeness_chart(project: Project) -> ReportTable:
    """Return the closeness ratings as a triangular table of letters, with only rated stations."""
    ratings = {frozenset((wish.station, wish.other)): str(wish.rating) for wish in project.wishes}
    rated = {name for pair in ratings for name in pair}
    names = [name for name in project.station_names if name in rated][:MOST_STATIONS_IN_TABLE]
    rows = []
    for index, name in enumerate(names[:-1]):
        blanks = [""] * index
        letters = [ratings.get(frozenset((name, other)), "") for other in names[index + 1 :]]
        rows.append((name, *blanks, *letters))
    return ReportTable((" ", *names[1:]), rows)
