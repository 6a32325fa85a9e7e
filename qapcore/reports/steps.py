"""The steps of a move as a report shows them, with any first phase."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from qapcore.analysis.moving import Group, Step, describe, most_parked, move_plan
from qapcore.base import counted
from qapcore.charts.floor_plan.animation import animation, can_animate
from qapcore.decision import Option
from qapcore.decision.phase import Phase
from qapcore.problem import Problem
from qapcore.reports.sections import Section
from qapcore.reports.tables import ReportTable, share


class _Instruction(NamedTuple):
    """One thing to do, in words, and whether it only slides something along its row."""

    text: str
    is_slide: bool


def _instructions(problem: Problem, steps: Sequence[Step]) -> list[_Instruction]:
    """Return an instruction for each step, but only one for a run of copies that slide alike."""
    instructions = []
    runs = groupby(steps, key=lambda step: (problem.originals[step.station], step.slide))
    for (name, slide), run in runs:
        alike = list(run)
        if slide and len(alike) > 1:
            start = problem.space.describe(min(step.end for step in alike))
            texts = [f"Slide {name} ({len(alike)} of them) {slide}, to begin at {start}"]
        else:
            texts = [describe(problem, step) for step in alike]
        instructions += [_Instruction(text, is_slide=bool(slide)) for text in texts]
    return instructions


def steps_table(problem: Problem, plan: Sequence[Group], before: float | None) -> ReportTable:
    """Return the numbered steps of a move plan, with the saving so far where each group ends.

    The saving is a share of the cost `before` any move, and is left out if that is None.
    """
    rows: list[tuple[object, ...]] = []
    for group_number, group in enumerate(plan, 1):
        instructions = _instructions(problem, group.steps)
        for position, instruction in enumerate(instructions, 1):
            saving = share(group.saving, before) if position == len(instructions) else None
            rows.append((len(rows) + 1, group_number, instruction.text, saving))
    return ReportTable(("Step", "Group", "What to do", "Saved by then"), rows)


def no_moves(problem: Problem) -> str:
    """Return the sentence that explains why a move plan is empty."""
    if problem.current:
        return "Nothing moves."
    return "There is no current layout, so there are no moves."


def _checklist(problem: Problem, plan: Sequence[Group], before: float | None) -> ReportTable:
    """Return the table of steps with a box to tick for each, or a row that says there are none."""
    steps = steps_table(problem, plan, before)
    header = ("Done", *steps.header)
    if not steps.rows:
        return ReportTable(header, [(None, None, None, no_moves(problem))])
    return ReportTable(header, [("☐", *row) for row in steps.rows])


def move_lead(problem: Problem, plan: Sequence[Group]) -> str:
    """Return the sentences that count a move plan's steps, slides, groups and parked stations."""
    if not plan:
        return no_moves(problem)
    instructions = []
    for group in plan:
        instructions += _instructions(problem, group.steps)
    lead = counted(len(instructions), "step")
    slide_count = sum(instruction.is_slide for instruction in instructions)
    if slide_count:
        verb = "slides" if slide_count == 1 else "slide"
        lead += f", of which {slide_count} only {verb} something along"
    if len(plan) > 1:
        lead += f", in {len(plan)} groups. Stopping after any group leaves a layout that works"
    parked = max(most_parked(group.steps) for group in plan)
    if not parked:
        return f"{lead}. Nothing has to be parked."
    verb = "is" if parked == 1 else "are"
    return f"{lead}. At most {counted(parked, 'station')} {verb} parked at a time."


def _move_plan_of(option: Option) -> list[Group]:
    """Return the groups of steps that lead to an option's layout."""
    return move_plan(option.problem, option.result.places, option.cost_before)


def option_checklist(option: Option) -> ReportTable:
    """Return the steps that lead to an option's layout, with a box to tick for each."""
    return _checklist(option.problem, _move_plan_of(option), option.cost_before)


def steps_sections(option: Option, phase: Phase | None) -> Iterator[Section]:
    """Yield the steps of any first phase, and then all the option's steps if it has any."""
    problem = option.problem
    before = option.cost_before
    if phase:
        table = steps_table(problem, move_plan(problem, phase.result.places, before), before)
        yield Section("A first phase, worth doing alone", phase.sentence, table)
    plan = _move_plan_of(option)
    if not plan:
        return
    title = f"The steps: {option.name}"
    if phase:
        title += ", in one go"
    animate = None
    if can_animate(problem, plan):
        animate = partial(animation, option.case.project, problem, plan)
    table = steps_table(problem, plan, before)
    yield Section(title, move_lead(problem, plan), table, animation=animate)


def phase_sheets(option: Option, phase: Phase | None) -> dict[str, ReportTable]:
    """Return the checklists of a first phase and of the rest by sheet name, or none without one."""
    if phase is None:
        return {}
    before = option.cost_before
    first = move_plan(option.problem, phase.result.places, before)
    rest = move_plan(phase.problem_after, phase.final_layout, before)
    return {
        "First phase": _checklist(option.problem, first, before),
        "After the first phase": _checklist(phase.problem_after, rest, before),
    }
