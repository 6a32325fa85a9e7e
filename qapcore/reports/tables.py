"""The tables that pages and reports show. Numbers stay numbers, and carry their format."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qapcore.analysis import NEW, UNMOVED, Case, Record, Share, cost_under, summaries, wording
from qapcore.analysis.scenario_table import Difference
from qapcore.analysis.worth import worth
from qapcore.base import listed, units
from qapcore.changes import scenarios
from qapcore.problem import Problem, Result
from qapcore.project import Project, Settings, flow_list
from qapcore.saving.sheets import Formatted, Rough

PERCENT = "0.0%"
MOST_CHANGES = 4


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @property
    def numeric(self) -> list[bool]:
        return [
            any(isinstance(row[at], int | float) for row in self.rows)
            for at in range(len(self.header))
        ]

    def without_empty_columns(self) -> "Table":
        kept = [
            at
            for at in range(len(self.header))
            if any(row[at] not in (None, "") for row in self.rows)
        ]
        rows = [[row[at] for at in kept] for row in self.rows]
        return Table([self.header[at] for at in kept], rows) if kept else self


def amount(value: float | None, decimals: int | None = None) -> Formatted | None:
    if value is None:
        return None
    decimals = len(units.number(value).partition(".")[2]) if decimals is None else decimals
    return Formatted(value, f"#,##0.{'0' * decimals}".rstrip("."))


def rough(value: float | None) -> Rough | None:
    return None if (exact := amount(value)) is None else Rough(exact, exact.pattern)


def share(part: float | None, whole: float | None) -> Formatted | None:
    return Formatted(part / abs(whole), PERCENT) if whole and part is not None else None


def shown(cell: Any) -> str:
    """A cell as text."""
    if isinstance(cell, Rough):
        return units.rounded(cell)
    if not isinstance(cell, Formatted):
        return "" if cell is None else str(cell)
    return (
        units.percent(cell)
        if cell.pattern == PERCENT
        else f"{cell:,.{len(cell.pattern.partition('.')[2])}f}"
    )


def csv_bytes(table: Table) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    stream = io.StringIO()
    for row in (table.header, *table.rows):
        cells = (
            f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
            for cell in row
        )
        csv.writer(stream).writerow(cells)
    return stream.getvalue().encode("utf-8-sig")


def flows_table(project: Project) -> Table:
    rows = [(start, end, amount(trips)) for start, end, trips in flow_list(project)]
    return Table(("From", "To", f"Trips {project.settings.per_period}"), rows)


def _length_header(title: str, settings: Settings) -> str:
    return f"{title} ({settings.distance_unit})" if settings.distance_unit else title


def _positions_table(project: Project, result: Result) -> Table:
    """For those who carry the machines: row by row, from each one's start."""
    problem, layout, rows = result.problem, result.places, []
    plan, moved, slid = problem.plan(layout), set(problem.moved(layout)), problem.slid(layout)
    for station in sorted(
        (i for i, place in enumerate(layout) if place[0] < len(plan.rows)), key=layout.__getitem__
    ):
        row, now = (
            plan.rows[layout[station][0]],
            problem.leaving.get(station) or problem.names(problem.home[station]),
        )
        change = (
            f"slides {slid[station].wording}"
            if station in slid
            else "stays"
            if now
            else "new" * problem.has_homes
        )
        change = (
            f"moves from {now[0]}" if station in moved or station in problem.leaving else change
        )
        rows.append((row.name, amount(layout[station][1], 2), problem.stations[station], change))
    header = ("Row", _length_header("From its start", project.settings), "Station", "Change")
    return Table(header, rows).without_empty_columns()


def _rectangles_table(project: Project, result: Result) -> Table:
    """For those who mark the floor out."""
    problem, moved, rows = result.problem, set(result.problem.moved(result.places)), []
    for station, place in enumerate(result.places):
        stays = (
            "fixed"
            if station in problem.pinned
            else "stays"
            if problem.home[station]
            else "new" * problem.has_homes
        )
        figures = (
            [amount(figure, 2) for figure in place]
            if place[2]
            else [*(amount(at, 2) for at in place[:2]), None, None]
        )
        rows.append((problem.stations[station], *figures, "moves" if station in moved else stays))
    sizes = (_length_header(title, project.settings) for title in ("X", "Y", "Width", "Depth"))
    return Table(("Station", *sizes, "Change"), rows).without_empty_columns()


def wishes_table(settings: Settings, result: Result) -> Table:
    """Those that are missed come first."""
    problem, words = result.problem, {True: "met", False: "missed"}
    after = problem.verdicts(result.places)
    before = problem.verdicts(problem.current) if problem.current else [None] * len(after)
    pairs = sorted(zip(before, after, strict=True), key=lambda pair: pair[1].is_met)
    rows = [
        (
            new.wish.wording,
            str(new.wish.rating or ""),
            old and words[old.is_met],
            words[new.is_met],
            amount(new.distance, 1),
        )
        for old, new in pairs
    ]
    return Table(
        ("Wish", "Rating", "Today", NEW, _length_header("Distance", settings)), rows
    ).without_empty_columns()


def slides_table(result: Result) -> Table:
    problem, layout = result.problem, result.places
    slid = sorted(problem.slid(layout).items(), key=lambda entry: layout[entry[0]])
    rows = [(problem.stations[i], slide.wording, problem.named(layout[i])) for i, slide in slid]
    return Table(("Station", "Slides", "To"), rows)


def assignment_table(project: Project, result: Result) -> Table:
    problem, titles = result.problem, {station.name: station.title for station in project.stations}
    if problem.lines_up:
        return _positions_table(project, result)
    if problem.takes_shape:
        return _rectangles_table(project, result)
    rows = []
    for station, (home, new) in enumerate(zip(problem.home, result.places, strict=True)):
        now = ", ".join(problem.leaving.get(station) or problem.names(home))
        names = (
            problem.stations[station],
            titles[problem.originals[station]],
            now,
            problem.named(new),
        )
        rows.append((*names, "" if not now else "no" if home == new else "yes"))
    return Table(
        ("Station", "Name", "Current location", "New location", "Moves"), rows
    ).without_empty_columns()


def shares_table(project: Project, shares: Sequence[Share]) -> Table:
    settings = project.settings
    factor, unit = units.readable_unit(
        sum(one.before or one.after for one in shares), settings.distance_unit
    )
    unit = f"({unit} {settings.per_period})"
    rows = []
    for name, members, before, after in shares:
        saved = None if before is None else before - after
        lengths = (
            None if value is None else rough(value * factor) for value in (before, after, saved)
        )
        rows.append((name, rough(members), *lengths, share(saved, before)))
    who = "Program" if project.programs else "Trips from"
    header = (
        who,
        f"Count {settings.per_period}",
        f"Before {unit}",
        f"After {unit}",
        f"Saved {unit}",
        "Saving",
    )
    return Table(header, rows).without_empty_columns()


def curve_table(project: Project, points: Mapping[int, Result]) -> Table:
    settings, problem = project.settings, next(iter(points.values())).problem
    factor, unit = wording.scaled_unit(
        settings, problem, max(result.cost for result in points.values())
    )
    rows = []
    for moves, result in points.items():
        found = worth(project, result.problem, result.places)
        hours = found.hours_per_year if found.minutes_a_visit is None else None
        figures = map(
            rough,
            (
                found.minutes_a_visit,
                hours,
                found.money_per_year,
                found.moving_cost,
                found.payback_months,
            ),
        )
        rows.append(
            (
                moves,
                result.moves,
                rough(result.cost * factor),
                share(result.saving, result.current_cost),
                *figures,
            )
        )
    money = f" ({settings.currency})" if settings.currency else ""
    header = (
        "Moves allowed",
        "Moves made",
        f"{wording.measure(settings, problem)} ({unit})",
        "Saving",
    )
    more = (
        "Minutes saved a visit",
        "Hours saved a year",
        f"Money saved a year{money}",
        f"Cost of moving{money}",
        "Paid back in (months)",
    )
    return Table((*header, *more), rows).without_empty_columns()


def cost_header(settings: Settings, problem: Problem, name: str | None = None) -> str:
    return f"{name or wording.measure(settings, problem)} ({wording.cost_unit(settings, problem)})"


def _scale_of(cases: Sequence[Case]) -> tuple[float, str]:
    largest = max(max(one.result.cost, one.result.current_cost or 0) for one in cases if one.result)
    return wording.scaled_unit(cases[0].project.settings, cases[0].problem, largest)


def scenarios_table(cases: Sequence[Case]) -> Table:
    """Each scenario's saving is against the current layout under that scenario's own demand."""
    rows, (factor, unit) = [], _scale_of(cases)
    for label, found in ((one.label, one.result) for one in cases if one.result):
        before = found.current_cost
        figures = (
            rough(before and before * factor),
            rough(found.cost * factor),
            share(found.saving, before),
        )
        rows.append((label, *figures, found.moves, wording.result_status(found)))
    costs = (f"{name} ({unit})" for name in (UNMOVED, NEW))
    return Table(("Scenario", *costs, "Saving", "Moves", "Result"), rows).without_empty_columns()


def differences_table(settings: Settings, differences: Sequence[Difference]) -> Table:
    rows = []
    for one, *walked in differences:
        changes = (
            scenarios.describe(own, one.project)
            for own in scenarios.find_scenario(one.project, one.name).changes
        )
        rows.append((one.label, listed(changes, MOST_CHANGES, quote=""), *walked))
    walking = f"{settings.walking} {wording.each_period(settings)} against {scenarios.BASE}"
    header = (
        "Scenario",
        "What changes",
        f"{walking}: if nothing else moves",
        f"{walking}: with new layouts",
    )
    return Table(header, rows).without_empty_columns()


def cross_table(cases: Sequence[Case]) -> Table:
    """Rows are layouts, and columns the demand that they are costed under."""
    solved = ((one.label, one.result) for one in cases if one.result)
    (factor, unit), costs = (
        _scale_of(cases),
        {label: [cost_under(own, one.problem) for one in cases] for label, own in solved},
    )
    rows = [
        (label, *(rough(cost and cost * factor) for cost in own)) for label, own in costs.items()
    ]
    return Table(("Layout made for", *(f"Under {one.label} ({unit})" for one in cases)), rows)


def runs_table(
    settings: Settings, problem: Problem, records: Sequence[Record], before: float | None
) -> Table:
    rows = []
    for number, one in enumerate(records, 1):
        end, saving = one.trace[-1], share((before or 0) - one.cost, before)
        times = (amount(one.reached(one.cost), 3), amount(end.seconds, 3), amount(end.iterations))
        rows.append(
            (
                number,
                one.method,
                one.seed,
                amount(one.cost),
                saving,
                *times,
                wording.status(problem, one.proven),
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
    )
    return Table((*header, "Iterations", "Result"), rows).without_empty_columns()


def compared_table(settings: Settings, problem: Problem, records: Sequence[Record]) -> Table:
    rows = [
        (method, runs, amount(best), amount(mean), share(hits, runs), amount(seconds, 3))
        for method, runs, best, mean, hits, seconds in summaries(records)
    ]
    costs = (cost_header(settings, problem, name) for name in ("Best", "Mean"))
    return Table(("Method", "Runs", *costs, "Hit rate", "Median time to best (s)"), rows)
