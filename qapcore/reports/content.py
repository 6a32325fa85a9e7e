"""What a report says. The Present page and all three file formats show this, so their numbers cannot differ."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from qapcore.analysis import Record, kept, shares, wording
from qapcore.analysis.remarks import remarks
from qapcore.analysis.savings import against
from qapcore.base import key
from qapcore.charts import summaries
from qapcore.decision import Decision, Kind, Option, decide, options_of
from qapcore.decision.phase import first_phase
from qapcore.decision.wording import sentence, why_move
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.queues import wording as waits
from qapcore.queues.study import Study
from qapcore.reports import findings, options, steps, tables, waiting, weighing
from qapcore.reports.assumptions import assumptions_tables
from qapcore.reports.sections import Part, Plans, Section
from qapcore.reports.sheets import sheets
from qapcore.reports.tables import Table


@dataclass(frozen=True)
class Report:
    """Each part is worked out when it is asked for. `subject` is the option that the Excel report has in full."""

    project: Project
    title: str
    decision: Decision
    subject: Option
    records: Sequence[Record]
    notes: Sequence[str]

    @property
    def featured(self) -> Option:
        return self.decision.featured

    def sections(self, part: Part) -> list[Section]:
        makers: list[Callable[[], Iterator[Section | None]]] = [
            self._decision,
            self._options,
            self._plan,
            self._steps,
            self._sureness,
            self._appendix,
        ]
        return list(filter(None, makers[list(Part).index(part)]()))

    def sheets(self) -> dict[str, Table]:
        rows = [row for table in self._assumptions(self.subject) for row in table.rows]
        found = sheets(self.project, self.decision, self.subject, self.title, self.records)
        return found | {"Assumptions": Table(("Topic", "What was assumed"), rows)}

    def _decision(self) -> Iterator[Section]:
        best, featured = self.decision.recommended, self.featured
        title = f"If you do move: {featured.name}" if featured is not best else wording.NEW
        proof = wording.proof(featured.result) if featured.is_searched else ""
        yield Section(
            sentence(self.decision),
            why_move(self.decision),
            options.before_and_after(featured, title),
            note=proof,
        )

    def _options(self) -> Iterator[Section]:
        yield from options.side_by_side(self.decision)
        yield from weighing.scenario_sections(self.decision)

    def _plan(self) -> Iterator[Section | None]:
        option, (_, start, problem, _) = self.featured, self.featured.start
        data, title = (
            option.own.project,
            "The plan" if option is self.decision.recommended else "If you do move",
        )
        yield Section(
            f"{title}: {option.name}",
            options.what_moves(option),
            Plans([options.pane_of(option, "")], {"lines": 0}),
        )
        gains = shares(data, option.problem, option.result.places)
        if option.start is not option.own and problem.current:
            gains = against(gains, shares(start, problem, problem.current))
        yield findings.gains_section(data, gains)
        yield findings.wishes_section(data, option.result)
        if self._waits_at_start and option.study:
            yield from waiting.sections(self._waits_at_start, option.study)

    @property
    def _waits_at_start(self) -> Study | None:
        today = self.decision.options[0].study if self.featured.kind != Kind.FUTURE else None
        return today or self.featured.study

    def _steps(self) -> Iterator[Section]:
        return steps.sections(
            self.featured, steps.plan_of(self.featured), first_phase(self.project, self.featured)
        )

    def _assumptions(self, option: Option) -> tuple[Table, Table]:
        notes = [
            *remarks(option.own.project, option.result),
            *self.notes,
            *(waits.warnings(option.study) if option.study else ()),
        ]
        return assumptions_tables(
            option.own.project, option.own.name, option.result, notes, option.study
        )

    @cached_property
    def _featured_assumptions(self) -> tuple[Table, Table]:
        return self._assumptions(self.featured)

    def _sureness(self) -> Iterator[Section | None]:
        yield Section("What was assumed", "", self._featured_assumptions[0])
        yield findings.sureness_section(self.featured.own.project, self.featured.result)

    def _appendix(self) -> Iterator[Section | None]:
        option, data, result = self.featured, self.featured.own.project, self.featured.result
        yield from options.other_plans(self.decision)
        yield Section(
            "Where each station stands",
            option.problem.about_places,
            tables.assignment_table(data, result),
        )
        if (slides := tables.slides_table(result)).rows:
            yield Section("What only slides along", findings.SLIDES, slides)
        if len(points := kept.curve(self.project, option.own.name, option.own.problem)) > 1:
            chart = summaries.curve_chart(points, result.problem.budget)
            yield Section("Saving against moves", findings.curve_lead(points), chart)
        yield findings.alternatives_section(data, result)
        yield findings.split_section(data, result)
        yield findings.crowding_section(options.before_and_after(option, wording.NEW).panes)
        yield waiting.plan_section(self._waits_at_start) if self._waits_at_start else None
        yield Section("Exact figures", "", options.exact_table(self.decision.options))
        yield Section("Data and method", "", self._featured_assumptions[1])


def default_title(project: Project) -> str:
    return f"A layout with less {project.settings.walking.lower()}"


def report(
    project: Project,
    scenario: str | None,
    title: str | None,
    records: Sequence[Record] = (),
    notes: Sequence[str] = (),
) -> Report:
    """From the layouts that the project keeps. `notes` join the assumptions.

    The Excel report is about the layout of `scenario`, or with None about the recommended one. A scenario that is named
    is recommended, unless the settings name another option.
    """
    found, left_out = options_of(project, scenario or "")
    named = (one for one in found if one.own.name == scenario and one.own.result)
    subject = next(
        (one for one in named if one.own.result and one.result.places == one.own.result.places),
        None,
    )
    if not any(one.own.result for one in found) or (scenario is not None and subject is None):
        raise InputError("There is no up-to-date layout to report on. Optimise first.")
    decision = decide(found, project.settings, wanted := project.settings.recommend or scenario)
    if wanted and key(wanted) not in map(
        key, (decision.recommended.key, decision.recommended.name)
    ):
        left_out = [*left_out, f'"{wanted}" was to be recommended, but is not among the options.']
    title = (title or "").strip() or project.settings.presentation_title or default_title(project)
    return Report(
        project, title, decision, subject or decision.featured, records, notes=[*left_out, *notes]
    )
