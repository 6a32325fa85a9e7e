"""The trips between stations."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from qapcore.base import counted, units
from qapcore.changes.scenarios import with_scenario
from qapcore.charts import MOST_STATIONS, flow_heat_map
from qapcore.project import Project, contributions, flow_list, flow_matrix
from qapcore.reports.excel import flows_workbook
from qapcore.reports.tables import ReportTable, amount, csv_bytes, flows_table, share
from qapcore.saving.sheets import XLSX
from qapcore.views.panels import Download, Panel, Picture

MOST_PAIRS, MOST_IN_TABLE = 500, 200


class Flows(NamedTuple):
    """`makeup` says which programs make up one of the `pairs`. It is None if there are no programs."""

    lead: str
    tabs: list[Panel]
    pairs: list[tuple[str, str, float]]
    busiest: ReportTable
    makeup: Callable[[str, str, float], ReportTable] | None
    files: list[Download]


def flows_view(project: Project, scenario: str) -> Flows | None:
    """None if nobody goes anywhere."""
    project = with_scenario(project, scenario)
    if not (pairs := flow_list(project)[:MOST_PAIRS]):
        return None
    flows, names, per_period = (
        flow_matrix(project),
        project.station_names,
        project.settings.per_period,
    )
    trips, (start, end, most), total = f"Trips {per_period}", pairs[0], units.rounded(flows.sum())

    def heat_map() -> Panel:
        draw = partial(flow_heat_map, names, flows, project.settings)
        note = "From the station of a row to the station of a column."
        if len(names) > MOST_STATIONS:
            note += f" The {MOST_STATIONS} busiest of {counted(len(names), 'station')}. The downloads have them all."
        return Panel(
            "Heat map", [Picture("Trips from each station to each other", draw)], note=note
        )

    def matrix() -> Panel:
        shown, values = names[:MOST_IN_TABLE], flows[:MOST_IN_TABLE, :MOST_IN_TABLE].tolist()
        rows = [
            (name, *(amount(value or None) for value in row))
            for name, row in zip(shown, values, strict=True)
        ]
        rest = (
            f" The first {MOST_IN_TABLE} stations; the downloads have them all."
            if shown != names
            else ""
        )
        return Panel(
            "From/to table",
            [ReportTable(("From \\ To", *shown), rows)],
            note=f"{trips}.{rest}",
            most_rows=16,
        )

    def makeup(start: str, end: str, total: float) -> ReportTable:
        parts = contributions(project, start, end)
        rows = [
            (name or "Flows given directly", amount(count), share(count, total))
            for name, count in parts
        ]
        return ReportTable(("Program", trips, "Share"), rows)

    lead = (
        f"{total} trips {per_period}. The busiest is {start} → {end}, with {units.rounded(most)}."
    )
    busiest = ReportTable(
        ("From", "To", trips), [(start, end, amount(count)) for start, end, count in pairs]
    )
    excel = Download("Download as Excel", "-flows.xlsx", XLSX, partial(flows_workbook, project))
    text = Download("As CSV", "-flows.csv", "text/csv", lambda: csv_bytes(flows_table(project)))
    tabs = [heat_map(), matrix()]
    return Flows(
        lead, tabs, pairs, busiest, makeup=makeup if project.programs else None, files=[excel, text]
    )


def closeness_chart(project: Project) -> ReportTable:
    """As a triangle of letters."""
    rated = {frozenset((wish.station, wish.other)): str(wish.rating) for wish in project.wishes}
    named = {name for pair in rated for name in pair}
    names = [name for name in project.station_names if name in named][:MOST_IN_TABLE]
    rows = [
        (name, *[""] * at, *(rated.get(frozenset((name, other)), "") for other in names[at + 1 :]))
        for at, name in enumerate(names[:-1])
    ]
    return ReportTable((" ", *names[1:]), rows)
