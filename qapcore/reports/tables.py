"""Tables for pages and reports, and those about one result. Numbers carry their format."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qapcore.analysis import NEW, RunRecord, Share, summaries, wording
from qapcore.analysis.worth import worth
from qapcore.base import units
from qapcore.charts.summaries import unit_for_shares
from qapcore.problem import Problem, Result
from qapcore.project import Project, Settings, flow_list
from qapcore.saving.sheets import Formatted, Rough

# Excel's number format for a share.
PERCENT = "0.0%"
# A spreadsheet may run a text as a formula if it starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class ReportTable(NamedTuple):
    """A header and rows of cells. A cell is a text, a number, or None if it is empty."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @property
    def numeric(self) -> list[bool]:
        """Say for each column whether any of its cells is a number."""
        return [
            any(isinstance(row[column], int | float) for row in self.rows)
            for column in range(len(self.header))
        ]

    def without_empty_columns(self) -> "ReportTable":
        """Return the table without the columns that have only empty cells, unless all do."""
        columns = [
            column
            for column in range(len(self.header))
            if any(row[column] not in (None, "") for row in self.rows)
        ]
        if not columns:
            return self
        rows = [[row[column] for column in columns] for row in self.rows]
        return ReportTable([self.header[column] for column in columns], rows)


def number_format(decimals: int) -> str:
    """Return Excel's number format with thousands separators and so many decimals."""
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0"


def _usual_decimals(value: float) -> int:
    """Return the number of decimals with which `units.number` writes a value."""
    _, _, fraction = units.number(value).partition(".")
    return len(fraction)


def amount(value: float | None, decimals: int | None = None) -> Formatted | None:
    """Return a cell that shows a number with so many decimals, or None for None.

    By default, it has the decimals with which `units.number` writes the value.
    """
    if value is None:
        return None
    if decimals is None:
        decimals = _usual_decimals(value)
    return Formatted(value, number_format(decimals))


def rough(value: float | None, factor: float = 1) -> Rough | None:
    """Return a cell for `value` times `factor` that is shown to three figures, or None for None.

    The cell keeps the exact number, which Excel shows.
    """
    if value is None:
        return None
    scaled = value * factor
    return Rough(scaled, number_format(_usual_decimals(scaled)))


def share(part: float | None, whole: float | None) -> Formatted | None:
    """Return a cell that shows `part` as a percentage of the size of `whole`.

    Return None if either is None, or if `whole` is 0.
    """
    if part is None or not whole:
        return None
    return Formatted(part / abs(whole), PERCENT)


def cell_text(cell: Any) -> str:
    """Return a cell as the text that pages and slides show."""
    if cell is None:
        return ""
    if isinstance(cell, Rough):
        return units.rounded(cell)
    if not isinstance(cell, Formatted):
        return str(cell)
    if cell.pattern == PERCENT:
        return units.percent(cell)
    _, _, fraction = cell.pattern.partition(".")
    return f"{cell:,.{len(fraction)}f}"


def with_unit(title: str, unit: str | None) -> str:
    """Return a title followed by its unit or currency in brackets, if there is one."""
    return f"{title} ({unit})" if unit else title


def cost_header(settings: Settings, problem: Problem, name: str | None = None) -> str:
    """Return the header of a column of costs: `name`, or what the cost measures, and the unit."""
    if not name:
        name = wording.measure(settings, problem)
    return f"{name} ({wording.cost_unit(settings, problem)})"


def _csv_cell(cell: Any) -> Any:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.startswith(FORMULA_STARTS):
        return f"'{cell}"
    return cell


def csv_bytes(table: ReportTable) -> bytes:
    """Return a table as a UTF-8 CSV file in which no text runs as a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    for row in (table.header, *table.rows):
        writer.writerow(map(_csv_cell, row))
    return stream.getvalue().encode("utf-8-sig")


def flows_table(project: Project) -> ReportTable:
    """Return the trips per period from each station to each other, with the busiest first."""
    rows = [(start, end, amount(trips)) for start, end, trips in flow_list(project)]
    return ReportTable(("From", "To", f"Trips {project.settings.per_period}"), rows)


def assignment_table(project: Project, result: Result) -> ReportTable:
    """Return where each station stands in a result, in the terms that suit the kind of space."""
    titles = {station.name: station.title for station in project.stations}
    listing = result.problem.plan(result.places).listing(titles)
    unit = project.settings.distance_unit
    header = tuple(
        with_unit(title, unit) if title in listing.length_columns else title
        for title in listing.header
    )
    rows = [
        tuple(cell if cell is None or isinstance(cell, str) else amount(cell, 2) for cell in row)
        for row in listing.rows
    ]
    return ReportTable(header, rows).without_empty_columns()


def wishes_table(settings: Settings, result: Result) -> ReportTable:
    """Return whether each wish is met today and in the new layout, with the missed ones first."""
    problem = result.problem
    after = problem.verdicts(result.places)
    before = problem.verdicts(problem.current) if problem.current else [None] * len(after)
    rows = []
    for old, new in sorted(zip(before, after, strict=True), key=lambda pair: pair[1].is_met):
        rating = str(new.wish.rating) if new.wish.rating else ""
        today = _met_or_missed(old.is_met) if old else None
        distance = amount(new.distance, 1)
        rows.append((new.wish.wording, rating, today, _met_or_missed(new.is_met), distance))
    header = ("Wish", "Rating", "Today", NEW, with_unit("Distance", settings.distance_unit))
    return ReportTable(header, rows).without_empty_columns()


def _met_or_missed(is_met: bool) -> str:
    """Return the word for how a wish fares."""
    return "met" if is_met else "missed"


def slides_table(result: Result) -> ReportTable:
    """Return how far and to where stations slide along their rows, in the order of their places."""
    problem = result.problem
    layout = result.places
    slid = problem.space.slides(layout)
    rows = [
        (problem.stations[station], slid[station].wording, problem.space.describe(layout[station]))
        for station in sorted(slid, key=lambda station: layout[station])
    ]
    return ReportTable(("Station", "Slides", "To"), rows)


def shares_table(project: Project, shares: Sequence[Share]) -> ReportTable:
    """Return the walking of each program, or from each station, before and after."""
    settings = project.settings
    factor, unit = unit_for_shares(settings, shares)
    rows = []
    for name, members, before, after in shares:
        saved = None if before is None else before - after
        lengths = [rough(length, factor) for length in (before, after, saved)]
        rows.append((name, rough(members), *lengths, share(saved, before)))
    header = (
        "Program" if project.programs else "Trips from",
        f"Count {settings.per_period}",
        f"Before ({unit} {settings.per_period})",
        f"After ({unit} {settings.per_period})",
        f"Saved ({unit} {settings.per_period})",
        "Saving",
    )
    return ReportTable(header, rows).without_empty_columns()


def curve_table(project: Project, points: Mapping[int, Result]) -> ReportTable:
    """Return the cost, saving and payback for each number of moves allowed in `points`.

    Time saved is in minutes a visit where that is known, and otherwise in hours a year.
    """
    settings = project.settings
    problem = next(iter(points.values())).problem
    highest = max(result.cost for result in points.values())
    factor, unit = wording.scaled_unit(settings, problem, highest)
    rows = []
    for moves_allowed, result in points.items():
        benefit = worth(project, result.problem, result.places)
        hours = benefit.hours_per_year if benefit.minutes_a_visit is None else None
        rows.append(
            (
                moves_allowed,
                result.moves,
                rough(result.cost, factor),
                share(result.saving, result.current_cost),
                rough(benefit.minutes_a_visit),
                rough(hours),
                rough(benefit.money_per_year),
                rough(benefit.moving_cost),
                rough(benefit.payback_months),
            )
        )
    header = (
        "Moves allowed",
        "Moves made",
        f"{wording.measure(settings, problem)} ({unit})",
        "Saving",
        "Minutes saved a visit",
        "Hours saved a year",
        with_unit("Money saved a year", settings.currency),
        with_unit("Cost of moving", settings.currency),
        "Paid back in (months)",
    )
    return ReportTable(header, rows).without_empty_columns()


def runs_table(
    settings: Settings, problem: Problem, records: Sequence[RunRecord], before: float | None
) -> ReportTable:
    """Return a row for each run of a search. Savings are against the cost `before`, if given."""
    rows = []
    for number, run in enumerate(records, 1):
        end = run.trace[-1]
        rows.append(
            (
                number,
                run.method,
                run.seed,
                amount(run.cost),
                share(before - run.cost, before) if before else None,
                amount(run.seconds_to_reach(run.cost), 3),
                amount(end.seconds, 3),
                amount(end.iterations),
                wording.status(problem, run.proven),
            )
        )
    header = (
        "Run",
        "Method",
        "Seed",
        cost_header(settings, problem),
        "Saving",
        "Found after (s)",
        "Search time (s)",
        "Iterations",
        "Result",
    )
    return ReportTable(header, rows).without_empty_columns()


def compared_table(
    settings: Settings, problem: Problem, records: Sequence[RunRecord]
) -> ReportTable:
    """Return a row for each method: its best and mean cost, and how often and soon it was best."""
    rows = [
        (method, runs, amount(best), amount(mean), share(hits, runs), amount(seconds, 3))
        for method, runs, best, mean, hits, seconds in summaries(records)
    ]
    header = (
        "Method",
        "Runs",
        cost_header(settings, problem, "Best"),
        cost_header(settings, problem, "Mean"),
        "Hit rate",
        "Median time to best (s)",
    )
    return ReportTable(header, rows)
