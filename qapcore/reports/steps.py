"""The steps as a report shows them, with a first phase."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from qapcore.analysis.moving import Group, Step, describe, most_parked, move_plan
from qapcore.base import counted
from qapcore.charts.floor_plan.animation import animation, can_animate
from qapcore.decision import Option
from qapcore.decision.phase import Phase
from qapcore.problem import Problem
from qapcore.reports.sections import Section
from qapcore.reports.tables import Table, share


def _together(problem: Problem, steps: Sequence[Step]) -> Iterator[str]:
    """Copies that slide the same way, one after another, are one thing to do."""
    for (name, slide), run in groupby(
        steps, lambda step: (problem.originals[step.station], step.slide)
    ):
        if len(own := list(run)) > 1 and slide:
            start = problem.named(min(step.end for step in own))
            yield f"Slide {name} ({len(own)} of them) {slide}, to begin at {start}"
        else:
            yield from (describe(problem, step) for step in own)


def steps_table(problem: Problem, plan: Sequence[Group], before: float | None) -> Table:
    """The saving stands where a group ends, and one can stop."""
    rows: list[tuple[object, ...]] = []
    for number, group in enumerate(plan, 1):
        rows += [
            (at, number, text, None)
            for at, text in enumerate(_together(problem, group.steps), len(rows) + 1)
        ]
        rows[-1] = (*rows[-1][:3], share(group.saving, before))
    return Table(("Step", "Group", "What to do", "Saved by then"), rows)


def no_moves(problem: Problem) -> str:
    return (
        "Nothing moves."
        if problem.current
        else "There is no current layout, so there are no moves."
    )


def checklist(problem: Problem, plan: Sequence[Group], before: float | None) -> Table:
    steps = steps_table(problem, plan, before)
    return Table(
        ("Done", *steps.header),
        [("☐", *row) for row in steps.rows] or [(None, None, None, no_moves(problem))],
    )


def move_lead(problem: Problem, plan: Sequence[Group]) -> str:
    if not plan:
        return no_moves(problem)
    parked = max(most_parked(group.steps) for group in plan)
    texts = [text for group in plan for text in _together(problem, group.steps)]
    steps = counted(len(texts), "step")
    if slides := sum(text.startswith("Slide ") for text in texts):
        steps += f", of which {slides} only {'slides' if slides == 1 else 'slide'} something along"
    groups = f", in {len(plan)} groups. Stopping after any group leaves a layout that works" * (
        len(plan) > 1
    )
    parking = (
        f"At most {counted(parked, 'station')} {'is' if parked == 1 else 'are'} parked at a time."
    )
    return f"{steps}{groups}. {parking if parked else 'Nothing has to be parked.'}"


def plan_of(option: Option) -> list[Group]:
    return move_plan(option.problem, option.result.places, option.cost_before)


def sections(option: Option, plan: Sequence[Group], phase: Phase | None) -> Iterator[Section]:
    problem, before = option.problem, option.cost_before
    if phase:
        first = steps_table(problem, move_plan(problem, phase.result.places, before), before)
        yield Section("A first phase, worth doing alone", phase.sentence, first)
    if plan:
        played = (
            partial(animation, option.own.project, problem, plan)
            if can_animate(problem, plan)
            else None
        )
        title = f"The steps: {option.name}" + ", in one go" * bool(phase)
        yield Section(
            title, move_lead(problem, plan), steps_table(problem, plan, before), animation=played
        )


def phase_sheets(option: Option, phase: Phase | None) -> dict[str, Table]:
    if phase is None:
        return {}
    problem, before = option.problem, option.cost_before
    first, rest = (
        move_plan(problem, phase.result.places, before),
        move_plan(phase.then, phase.rest, before),
    )
    return {
        "First phase": checklist(problem, first, before),
        "After the first phase": checklist(phase.then, rest, before),
    }
