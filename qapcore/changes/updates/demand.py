"""New counts, programs, logs and flows for an open project."""

import math
from dataclasses import replace
from enum import Enum, auto

from qapcore.base import key, listed, number, units
from qapcore.changes.rounding import without_float_noise
from qapcore.changes.updates.fields import (
    FilledCells,
    UpdateChoices,
    filled_fields,
    with_new_fields,
)
from qapcore.changes.updates.names import is_numbered
from qapcore.errors import InputError
from qapcore.project import PROGRAM_CHANGES, Change, ChangeKind, Program, Project, with_settings

_BLANK_PROGRAM = Program("", 0.0, ())


class TripSource(Enum):
    """The forms in which files give trips. A project can have several side by side."""

    LOG = auto()
    PROGRAMS = auto()
    FLOWS = auto()


def with_demand(
    project: Project,
    earlier: Project,
    new: Project,
    cells: FilledCells,
    choices: UpdateChoices,
    notes: list[str],
) -> Project:
    """Return the project with the programs, counts and flows that `new` holds, in their period.

    A new program without a sequence is only a count, and one whose count is NaN is only a sequence.
    Raises InputError if the project's period cannot be converted to that of the files.
    """
    replaced = _replaced_sources(earlier, new, choices)
    if new.settings.period is None:
        new = with_settings(new, period=choices.period)
    if (new.programs or new.flows) and new.settings.period not in (None, project.settings.period):
        project = _in_period_of(project, new, notes)
    if cells.are_head_counts:
        new = _with_head_counts_as_visits(project, new, notes)
    programs = [
        *_kept_programs(project, earlier, new, cells, replaced, notes),
        *_added_programs(project, earlier, new, notes),
    ]
    _note_missing_counts(programs, new, notes)
    rates = {**project.visit_rates, **new.visit_rates}
    return replace(
        project,
        programs=tuple(programs),
        flows=new.flows if TripSource.FLOWS in replaced else project.flows,
        observed=new.observed or project.observed,
        visit_rates={
            program.name: rates[program.name] for program in programs if program.name in rates
        },
    )


def _source_of(program: Program) -> TripSource:
    """Return the form that a program came in: a log if it is only numbered, or else a table."""
    return TripSource.LOG if is_numbered(program) else TripSource.PROGRAMS


def _sources_in(project: Project) -> set[TripSource]:
    """Return the forms in which a project has trips. Counts without sequences give none."""
    sources = {_source_of(program) for program in project.programs if program.sequence}
    if project.flows:
        sources.add(TripSource.FLOWS)
    return sources


def _replaced_sources(earlier: Project, new: Project, choices: UpdateChoices) -> set[TripSource]:
    """Return the forms of trips in the project that the new files replace as a whole."""
    new_sources = _sources_in(new)
    if choices.keeps_programs:
        return new_sources - {TripSource.PROGRAMS}
    earlier_sources = _sources_in(earlier)
    if new_sources and new_sources.isdisjoint(earlier_sources):
        # The same trips in another form would count twice.
        return new_sources | earlier_sources
    return new_sources


def _note_missing_counts(programs: list[Program], new: Project, notes: list[str]) -> None:
    """Note which of the merged programs keep an old count, if the files have any programs."""
    counted = {program.name for program in new.programs if not math.isnan(program.members)}
    uncounted = [
        program.name for program in programs if program.members and program.name not in counted
    ]
    if new.programs and uncounted:
        notes.append(
            f"The files have no count for {listed(uncounted)}, so the project's own is used."
        )


def _with_head_counts_as_visits(project: Project, new: Project, notes: list[str]) -> Project:
    """Return `new` with its head counts multiplied by the visits per member that the project knows.

    Programs for which the new files give such a rate themselves are left as they are.
    """
    rates = {
        name: rate
        for name, rate in project.visit_rates.items()
        if name not in new.visit_rates and rate != 1
    }
    multiplied = [program.name for program in new.programs if program.name in rates]
    if multiplied:
        notes.append(
            f"The members of {listed(multiplied)} are multiplied by their visits, as in the "
            "earlier files."
        )
    programs = tuple(
        replace(program, members=program.members * rates.get(program.name, 1.0))
        for program in new.programs
    )
    return replace(new, programs=programs)


def _kept_programs(
    project: Project,
    earlier: Project,
    new: Project,
    cells: FilledCells,
    replaced: set[TripSource],
    notes: list[str],
) -> list[Program]:
    """Return the project's programs, updated, without those that a `replaced` source has lost.

    A program that was added on a page stays. One that a scenario needs stays with a count of 0.
    """
    new_programs = {program.name: program for program in new.programs}
    earlier_programs = {program.name: program for program in earlier.programs}
    in_scenarios = {
        change.name
        for scenario in project.scenarios
        for change in scenario.changes
        if change.kind in PROGRAM_CHANGES
    }
    programs = []
    emptied = []
    for program in project.programs:
        name = program.name
        if name in new_programs:
            as_read = earlier_programs.get(name, program)
            programs.append(_updated_program(program, as_read, new_programs[name], cells))
        elif _source_of(program) not in replaced or name not in earlier_programs:
            programs.append(program)
        elif name in in_scenarios:
            programs.append(replace(program, members=0.0))
            emptied.append(name)
    if emptied:
        notes.append(
            f"The files no longer have {listed(emptied)}. Scenarios need that, so it stays with a "
            "count of 0."
        )
    return programs


def _added_programs(
    project: Project, earlier: Project, new: Project, notes: list[str]
) -> list[Program]:
    """Return the programs that are new in the files, and have both a sequence and a count.

    One that the earlier files had, and that the user deleted or renamed on a page, is not new.
    """
    project_names = {program.name for program in project.programs}
    earlier_names = {program.name for program in earlier.programs if not is_numbered(program)}
    unknown = [
        program
        for program in new.programs
        if program.sequence and program.name not in project_names
    ]
    removed = [program.name for program in unknown if program.name in earlier_names]
    if removed:
        notes.append(
            f"You removed or renamed {listed(removed)} in the project, so that is left out."
        )
    return [
        program
        for program in unknown
        if program.name not in earlier_names and not math.isnan(program.members)
    ]


def _updated_program(
    current: Program, earlier: Program, new: Program, cells: FilledCells
) -> Program:
    """Return a program with the new files' count, and any sequence or batch size that they change.

    A new count overrules even an edit, since counts are what changes from month to month.
    """
    program_cells = cells.programs.get(key(new.name))
    filled = filled_fields(new, _BLANK_PROGRAM, ("sequence", "batch_size"), program_cells)
    program = with_new_fields(current, earlier, new, filled)
    return program if math.isnan(new.members) else replace(program, members=new.members)


def _in_period_of(project: Project, new: Project, notes: list[str]) -> Project:
    """Convert all the project's counts to the period of the new files, keeping their yearly totals.

    A project without a period only takes the files'. Raises InputError if the number of either
    period in a year is unknown.
    """
    before, after = project.settings, new.settings
    converted = with_settings(project, period=after.period, periods_per_year=after.periods_per_year)
    if before.period is None:
        return converted
    if not (before.yearly_periods and after.yearly_periods):
        raise InputError(
            f"The files count {after.per_period} and the project counts {before.per_period}, and "
            "one cannot be converted into the other. Give the project a Period such as day, week "
            "or month first."
        )
    if before.periods_per_year and not after.periods_per_year:
        notes.append(
            f"Periods per year was {number(before.periods_per_year)}, for counts "
            f"{before.per_period}. A year now has the usual "
            f"{number(units.periods_per_year(after.period) or 0)}."
        )
    return _with_counts_scaled(converted, before.yearly_periods / after.yearly_periods)


def _with_counts_scaled(project: Project, factor: float) -> Project:
    """Multiply the project's counts, visit rates, flows and scenarios' counts by a factor."""

    def scaled(count: float) -> float:
        return without_float_noise(count * factor)

    def scaled_change(change: Change) -> Change:
        if change.kind in (ChangeKind.MEMBERS, ChangeKind.ADD_PROGRAM) and change.number:
            return replace(change, number=scaled(change.number))
        return change

    flows = project.flows
    if flows:
        flows = replace(flows, values=flows.values * factor)
    return replace(
        project,
        programs=tuple(
            replace(program, members=scaled(program.members)) for program in project.programs
        ),
        visit_rates={name: scaled(rate) for name, rate in project.visit_rates.items()},
        flows=flows,
        scenarios=tuple(
            replace(scenario, changes=tuple(map(scaled_change, scenario.changes)))
            for scenario in project.scenarios
        ),
    )
