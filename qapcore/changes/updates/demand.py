"""New counts, programs, logs and flows for an open project."""

import math
from dataclasses import replace
from enum import Enum, auto

from qapcore.base import key, listed, number, units
from qapcore.changes.updates.fields import Cells, UpdateChoices, filled_fields, with_new_fields
from qapcore.changes.updates.names import is_numbered
from qapcore.errors import InputError
from qapcore.project import PROGRAM_CHANGES, Change, ChangeKind, Program, Project
from qapcore.project.project import with_settings

_BLANK = Program("", 0.0, ())


class TripSource(Enum):
    """The forms in which files give trips. A project can have several side by side."""

    LOG = auto()
    PROGRAMS = auto()
    FLOWS = auto()


def _source_of(program: Program) -> TripSource:
    return TripSource.LOG if is_numbered(program) else TripSource.PROGRAMS


def _sources_in(project: Project) -> set[TripSource]:
    sources = {_source_of(program) for program in project.programs if program.sequence}
    return sources | {TripSource.FLOWS} if project.flows else sources


def with_demand(
    project: Project,
    earlier: Project,
    new: Project,
    cells: Cells,
    choices: UpdateChoices,
    notes: list[str],
) -> Project:
    """Take the programs, counts and flows that `new` holds, with their period.

    A new program without a sequence is only a count, and one whose count is NaN is only a sequence.
    """
    replaced = _sources_in(new)
    if choices.keeps_programs:
        replaced -= {TripSource.PROGRAMS}
    elif replaced and not replaced & _sources_in(earlier):
        # The same trips in another form would count twice.
        replaced |= _sources_in(earlier)
    if new.settings.period is None:
        new = with_settings(new, period=choices.period)
    if (new.programs or new.flows) and new.settings.period not in (None, project.settings.period):
        project = _in_period_of(project, new, notes)
    if cells.are_head_counts:
        new = _with_visits_of_members(project, new, notes)
    programs = [
        *_kept_programs(project, earlier, new, cells, replaced, notes),
        *_added(project, earlier, new, notes),
    ]
    counted = {program.name for program in new.programs if not math.isnan(program.members)}
    uncounted = [
        program.name for program in programs if program.members and program.name not in counted
    ]
    if new.programs and uncounted:
        notes.append(
            f"The files have no count for {listed(uncounted)}, so the project's own is used."
        )
    flows = new.flows if TripSource.FLOWS in replaced else project.flows
    rates = {**project.visit_rates, **new.visit_rates}
    project = replace(
        project, visit_rates={one.name: rates[one.name] for one in programs if one.name in rates}
    )
    return replace(
        project, programs=tuple(programs), flows=flows, observed=new.observed or project.observed
    )


def _with_visits_of_members(project: Project, new: Project, notes: list[str]) -> Project:
    """Multiply new head counts by how often each member comes, where only the earlier files said that."""
    rates = {
        name: rate
        for name, rate in project.visit_rates.items()
        if name not in new.visit_rates and rate != 1
    }
    if multiplied := [program.name for program in new.programs if program.name in rates]:
        notes.append(
            f"The members of {listed(multiplied)} are multiplied by their visits, as in the earlier files."
        )
    programs = (
        replace(one, members=one.members * rates.get(one.name, 1.0)) for one in new.programs
    )
    return replace(new, programs=tuple(programs))


def _kept_programs(
    project: Project,
    earlier: Project,
    new: Project,
    cells: Cells,
    replaced: set[TripSource],
    notes: list[str],
) -> list[Program]:
    """Update the project's programs, and leave out those that a `replaced` table no longer has.

    One that was added on a page stays.
    """
    given = {program.name: program for program in new.programs}
    from_files = {program.name: program for program in earlier.programs}
    in_scenarios = {
        change.name
        for scenario in project.scenarios
        for change in scenario.changes
        if change.kind in PROGRAM_CHANGES
    }
    programs, emptied = [], []
    for own in project.programs:
        if own.name in given:
            programs.append(
                _updated_program(own, from_files.get(own.name, own), given[own.name], cells)
            )
        elif _source_of(own) not in replaced or own.name not in from_files:
            programs.append(own)
        elif own.name in in_scenarios:
            programs.append(replace(own, members=0.0))
            emptied.append(own.name)
    if emptied:
        notes.append(
            f"The files no longer have {listed(emptied)}. Scenarios need that, so it stays with a count of 0."
        )
    return programs


def _added(project: Project, earlier: Project, new: Project, notes: list[str]) -> list[Program]:
    """List the programs that are new in the files. One that the user deleted or renamed on a page is not."""
    own = {program.name for program in project.programs}
    from_files = {program.name for program in earlier.programs if not is_numbered(program)}
    unknown = [program for program in new.programs if program.sequence and program.name not in own]
    if removed := [program.name for program in unknown if program.name in from_files]:
        notes.append(
            f"You removed or renamed {listed(removed)} in the project, so that is left out."
        )
    return [
        program
        for program in unknown
        if program.name not in from_files and not math.isnan(program.members)
    ]


def _updated_program(own: Program, earlier: Program, new: Program, cells: Cells) -> Program:
    """A count always comes from the new files, since counts are what changes from month to month."""
    filled = filled_fields(
        new, _BLANK, ("sequence", "batch_size"), cells.programs.get(key(new.name))
    )
    program = with_new_fields(own, earlier, new, filled)
    return program if math.isnan(new.members) else replace(program, members=new.members)


def _in_period_of(project: Project, new: Project, notes: list[str]) -> Project:
    """Convert all counts, those of scenarios too, to the period of the new files. Their yearly totals stay."""
    before, after = project.settings, new.settings
    converted = with_settings(project, period=after.period, periods_per_year=after.periods_per_year)
    if before.period is None:
        return converted
    if not (before.yearly_periods and after.yearly_periods):
        raise InputError(
            f"The files count {after.per_period} and the project counts {before.per_period}, and one cannot be "
            "converted into the other. Give the project a Period such as day, week or month first."
        )
    if before.periods_per_year and not after.periods_per_year:
        usual = number(units.periods_per_year(after.period) or 0)
        notes.append(
            f"Periods per year was {number(before.periods_per_year)}, for counts {before.per_period}. "
            f"A year now has the usual {usual}."
        )
    return _scaled(converted, before.yearly_periods / after.yearly_periods)


def _scaled(project: Project, factor: float) -> Project:
    def scaled(count: float) -> float:
        return float(f"{count * factor:.12g}")

    def scaled_change(change: Change) -> Change:
        if change.kind in (ChangeKind.MEMBERS, ChangeKind.ADD_PROGRAM) and change.number:
            return replace(change, number=scaled(change.number))
        return change

    return replace(
        project,
        programs=tuple(replace(one, members=scaled(one.members)) for one in project.programs),
        visit_rates={name: scaled(rate) for name, rate in project.visit_rates.items()},
        flows=project.flows and replace(project.flows, values=project.flows.values * factor),
        scenarios=tuple(
            replace(one, changes=tuple(map(scaled_change, one.changes)))
            for one in project.scenarios
        ),
    )
