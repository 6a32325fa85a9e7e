"""What a report says. The Present page and all file formats show this, so they cannot differ."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from qapcore.analysis import RunRecord, kept, shares, wording
from qapcore.analysis.remarks import remarks
from qapcore.analysis.savings import against_baseline
from qapcore.base import key
from qapcore.charts import summaries
from qapcore.decision import Decision, Option, OptionKind, decide, options_of
from qapcore.decision.phase import first_phase
from qapcore.decision.wording import sentence, why_move
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.queues import wording as waiting_wording
from qapcore.queues.study import Study
from qapcore.reports import assumptions, findings, options, steps, tables, waiting
from qapcore.reports.assumptions import AssumptionTables
from qapcore.reports.scenario_sections import scenario_sections
from qapcore.reports.sections import ReportPart, Section
from qapcore.reports.sheets import report_sheets
from qapcore.reports.tables import ReportTable


@dataclass(frozen=True)
class Report:
    """The content of a report. Each part is worked out only when it is asked for.

    `project` is without any scenario applied.
    `decision` has the options, and which of them is recommended.
    `subject` is the option that the Excel report has in full.
    `records` are the runs that the Excel report lists, if they found the subject's layout.
    `notes` are added to the assumptions.
    """

    project: Project
    title: str
    decision: Decision
    subject: Option
    records: Sequence[RunRecord]
    notes: Sequence[str]

    @property
    def featured(self) -> Option:
        """Return the option whose plan and steps are shown."""
        return self.decision.featured

    def sections(self, part: ReportPart) -> list[Section]:
        """Return the sections of one part, in order. Those that do not apply are left out."""
        makers: dict[ReportPart, Callable[[], Iterator[Section | None]]] = {
            ReportPart.DECISION: self._decision_sections,
            ReportPart.OPTIONS: self._options_sections,
            ReportPart.PLAN: self._plan_sections,
            ReportPart.STEPS: self._steps_sections,
            ReportPart.CONFIDENCE: self._confidence_sections,
            ReportPart.APPENDIX: self._appendix_sections,
        }
        return [section for section in makers[part]() if section]

    def sheets(self) -> dict[str, ReportTable]:
        """Return the Excel report's tables by the names of their sheets, in order."""
        main, appendix = self._assumptions(self.subject)
        sheets = report_sheets(self.project, self.decision, self.subject, self.title, self.records)
        sheets["Assumptions"] = ReportTable(assumptions.HEADER, [*main.rows, *appendix.rows])
        return sheets

    def _decision_sections(self) -> Iterator[Section]:
        """Yield the opening section: the advice, with the plans before and after."""
        featured = self.featured
        if featured is self.decision.recommended:
            plan_title = wording.NEW
        else:
            plan_title = f"If you do move: {featured.name}"
        yield Section(
            sentence(self.decision),
            why_move(self.decision),
            options.before_and_after(featured, plan_title),
            note=options.proof_of(featured),
        )

    def _options_sections(self) -> Iterator[Section]:
        """Yield the options side by side, and then a section on each scenario."""
        yield from options.comparison_sections(self.decision)
        yield from scenario_sections(self.decision)

    def _plan_sections(self) -> Iterator[Section | None]:
        """Yield the featured option's plan, who gains by it, the wishes it meets, and waiting."""
        option = self.featured
        project = option.case.project
        heading = "The plan" if option is self.decision.recommended else "If you do move"
        yield Section(
            f"{heading}: {option.name}", options.what_moves(option), options.plain_plan(option)
        )
        gains = shares(project, option.problem, option.result.places)
        start = option.start
        if start is not option.case and start.problem.current:
            gains = against_baseline(
                gains, shares(start.project, start.problem, start.problem.current)
            )
        yield findings.gains_section(project, gains)
        yield findings.wishes_section(project, option.result)
        if self._study_at_start and option.study:
            yield from waiting.waiting_sections(self._study_at_start, option.study)

    @property
    def _study_at_start(self) -> Study | None:
        """Return the study of waiting that the featured option is compared with, if there is one.

        That is the first option's. The featured option has to serve as its own start if it is a
        future with other demand, or if the first option has no study.
        """
        first_study = self.decision.options[0].study
        if first_study and self.featured.kind != OptionKind.FUTURE:
            return first_study
        return self.featured.study

    def _steps_sections(self) -> Iterator[Section]:
        """Yield the featured option's steps, after any first phase."""
        return steps.steps_sections(self.featured, first_phase(self.project, self.featured))

    def _assumptions(self, option: Option) -> AssumptionTables:
        """Return what an option rests on, with all remarks, notes and warnings about it."""
        project = option.case.project
        notes = [*remarks(project, option.result), *self.notes]
        if option.study:
            notes += waiting_wording.warnings(option.study)
        return assumptions.assumptions_tables(
            project, option.case.name, option.result, notes, option.study
        )

    @cached_property
    def _featured_assumptions(self) -> AssumptionTables:
        """Return what the featured option rests on. Two parts of the report use this."""
        return self._assumptions(self.featured)

    def _confidence_sections(self) -> Iterator[Section | None]:
        """Yield the main assumptions, and how the saving varies if the counts are off."""
        yield Section("What was assumed", "", self._featured_assumptions.main)
        yield findings.robustness_section(self.featured.case.project, self.featured.result)

    def _appendix_sections(self) -> Iterator[Section | None]:
        """Yield the other options' plans, details of the featured one, and the exact figures."""
        option = self.featured
        project = option.case.project
        result = option.result
        yield from options.other_plan_sections(self.decision)
        places = tables.assignment_table(project, result)
        yield Section(
            "Where each station stands", option.problem.space.wording.about_places, places
        )
        slides = tables.slides_table(result)
        if slides.rows:
            yield Section("What only slides along", findings.SLIDING_STATIONS_LEAD, slides)
        points = kept.curve(self.project, option.case.name, option.case.problem)
        if len(points) > 1:
            chart = summaries.curve_chart(points, result.problem.budget)
            yield Section("Saving against moves", findings.curve_lead(points), chart)
        yield findings.alternatives_section(project, result)
        yield findings.cost_parts_section(project, result)
        yield findings.crowding_section(options.before_and_after(option, wording.NEW).panes)
        if self._study_at_start:
            yield waiting.waits_plan_section(self._study_at_start)
        yield Section("Exact figures", "", options.exact_costs_table(self.decision.options))
        yield Section("Data and method", "", self._featured_assumptions.appendix)


def default_title(project: Project) -> str:
    """Return the title of a report for which the user has given none."""
    return f"A layout with less {project.settings.walking.lower()}"


def _choose_title(project: Project, title: str | None) -> str:
    """Return `title` unless it is blank, or else the settings' title, or else the default."""
    if title and title.strip():
        return title.strip()
    if project.settings.presentation_title:
        return project.settings.presentation_title
    return default_title(project)


def _option_of_scenario(all_options: Sequence[Option], scenario: str | None) -> Option | None:
    """Return the option that has the layout which is kept for a scenario, or None if none has."""
    for option in all_options:
        case = option.case
        if case.name == scenario and case.result and option.result.places == case.result.places:
            return option
    return None


def report(
    project: Project,
    scenario: str | None,
    title: str | None,
    records: Sequence[RunRecord] = (),
    notes: Sequence[str] = (),
) -> Report:
    """Return a report on the layouts that the project keeps. No search is run.

    The Excel report is about the layout of `scenario` ("" is the project itself), or with None
    about the featured option. A scenario that is named is recommended, unless the settings name
    another option. `records` are the runs to list, and `notes` join the assumptions.

    Raises InputError if there is no up-to-date layout at all, or none for the `scenario`.
    """
    all_options, notes_on_options = options_of(project, "" if scenario is None else scenario)
    subject = _option_of_scenario(all_options, scenario)
    has_any_layout = any(option.case.result for option in all_options)
    if not has_any_layout or (scenario is not None and subject is None):
        raise InputError("There is no up-to-date layout to report on. Optimise first.")

    wanted = project.settings.recommend if project.settings.recommend else scenario
    decision = decide(all_options, project.settings, wanted)
    recommended = decision.recommended
    if wanted and key(wanted) not in (key(recommended.key), key(recommended.name)):
        missing = f'"{wanted}" was to be recommended, but is not among the options.'
        notes_on_options = [*notes_on_options, missing]
    if subject is None:
        subject = decision.featured
    all_notes = [*notes_on_options, *notes]
    return Report(project, _choose_title(project, title), decision, subject, records, all_notes)
