"""The options as a report shows them: side by side, and each as a plan."""

from collections.abc import Iterator, Sequence

from qapcore.analysis import wording
from qapcore.base import counted, listed
from qapcore.changes.scenarios import describe, find_scenario
from qapcore.charts import Pane
from qapcore.decision import Decision, Option, OptionKind
from qapcore.reports.options_table import options_table
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import ReportTable, amount, cost_header

MOST_SIDE_BY_SIDE = 6
# The most new stations, and the most moves, that a lead names one by one.
MOST_NAMED = 5


def _pane_of(option: Option, title: str) -> Pane:
    """Return an option's layout as a pane with this title."""
    return Pane(title, option.case.project, option.problem, option.result.places)


def plain_plan(option: Option) -> Plans:
    """Return the plan of an option's layout, without a title and without lines for trips."""
    return Plans([_pane_of(option, "")], {"lines": 0})


def before_and_after(option: Option, title: str) -> Plans:
    """Return the plans of an option's starting point, if it has one, and of its layout.

    `title` is for the option's layout, which is left out if the option is to do nothing.
    """
    start = option.start
    panes = []
    if start.problem.current:
        start_title = wording.start_title(start.problem, start.name)
        panes.append(Pane(start_title, start.project, start.problem, start.problem.current))
    if option.kind != OptionKind.NOTHING:
        panes.append(_pane_of(option, title))
    return Plans(panes)


def proof_of(option: Option) -> str:
    """Return what is known of how good an option's layout is, or "" if it was not searched for."""
    return wording.proof(option.result) if option.is_searched else ""


def recommendation(decision: Decision) -> str:
    """Return the sentences that name the recommended option and give the reason."""
    return f'Recommended: "{decision.recommended.name}". {decision.reason}'


def _unknown_figures(options: Sequence[Option]) -> list[str]:
    """Return the names of the figures that are known for none of the options."""
    unknown = []
    if all(option.waiting is None for option in options):
        unknown.append("waiting")
    if all(option.moving_cost is None for option in options):
        unknown.append("the cost of moving")
    is_paid = options[0].case.project.settings.is_paid
    if is_paid and all(option.worth.money_per_year is None for option in options):
        unknown.append("payback")
    return unknown


def _small_print(options: Sequence[Option]) -> str:
    """Return the note under a table of options: what is not known, and how its figures count."""
    settings = options[0].case.project.settings
    sentences = []
    unknown = _unknown_figures(options)
    if unknown:
        sentences.append(f"Not known from the data: {listed(unknown, quote='')}.")
    if not settings.is_paid:
        sentences.append(
            f"The time of {settings.who_walks} is not counted as money, so no payback is given."
        )
    futures = [option.name for option in options if option.kind == OptionKind.FUTURE]
    if futures:
        sentences.append(
            f"Under {listed(futures)} demand is not today's,"
            " so savings count from today's layout under that demand."
        )
    if any(option.moving_cost for option in options):
        sentences.append("Each move is priced once, even where something is parked on the way.")
    if options[0].broken_rules:
        sentences.append(f"Today's layout breaks: {'; '.join(options[0].broken_rules)}.")
    return " ".join(sentences)


def comparison_sections(decision: Decision) -> Iterator[Section]:
    """Yield the table of all options, over as many sections as it takes to fit its columns."""
    for start in range(0, len(decision.options), MOST_SIDE_BY_SIDE):
        options = list(decision.options[start : start + MOST_SIDE_BY_SIDE])
        if start == 0:
            title = "The options"
            lead = recommendation(decision)
        else:
            title = "The options, continued"
            lead = ""
        marked = None
        if decision.recommended in options:
            # The first column has the labels.
            marked = options.index(decision.recommended) + 1
        table = options_table(decision, options)
        yield Section(title, lead, table, note=_small_print(options), marked=marked)


def scenario_changes(option: Option) -> str:
    """Return what an option's scenario changes, as one sentence."""
    changes = find_scenario(option.case.project, option.case.name).changes
    if not changes:
        return "Nothing changes."
    return "; ".join(describe(change, option.start.project) for change in changes) + "."


def what_moves(option: Option) -> str:
    """Return the sentences on what an option changes, adds, moves and slides. They may be empty.

    The moves are named if they are few, and are otherwise left out.
    """
    problem = option.problem
    layout = option.result.places
    sentences = []
    if option.case.name and not option.bought:
        sentences.append(scenario_changes(option))
    if problem.space.has_homes:
        new = [
            station
            for station, home in enumerate(problem.home)
            if not home and station not in problem.space.leaving
        ]
        for station in new[:MOST_NAMED]:
            place = problem.space.describe(layout[station])
            sentences.append(f"The new {problem.originals[station]} stands at {place}.")
    moved = problem.moved(layout)
    if 0 < len(moved) <= MOST_NAMED:
        moves = [
            f"{problem.stations[station]} to {problem.space.describe_briefly(layout[station])}"
            for station in moved
        ]
        sentences.append(f"What moves: {'; '.join(moves)}.")
    slide_count = len(problem.space.slides(layout))
    if slide_count:
        verb = "slides" if slide_count == 1 else "slide"
        sentences.append(f"Along their rows, {counted(slide_count, 'machine')} {verb}.")
    return " ".join(sentences)


def other_plan_sections(decision: Decision) -> Iterator[Section]:
    """Yield the plan of each option but the featured one, doing nothing, and any futures."""
    for option in decision.options:
        if option is not decision.featured and option.kind not in (
            OptionKind.NOTHING,
            OptionKind.FUTURE,
        ):
            lead = f"{what_moves(option)} {proof_of(option)}".strip()
            yield Section(f"Option: {option.name}", lead, plain_plan(option))


def exact_costs_table(options: Sequence[Option]) -> ReportTable:
    """Return each option's exact cost, with its lower bound and status if it was searched for."""
    rows = []
    for option in options:
        result = option.result
        bound = amount(result.lower_bound) if option.is_searched else None
        status = wording.result_status(result) if option.is_searched else ""
        rows.append((option.name, amount(result.cost), bound, status))
    settings = options[0].case.project.settings
    problem = options[0].problem
    header = (
        "Option",
        cost_header(settings, problem),
        cost_header(settings, problem, "Lower bound"),
        "Result",
    )
    return ReportTable(header, rows).without_empty_columns()


def places_table(options: Sequence[Option]) -> ReportTable:
    """Return where each station stands in each option. A cell is None if the option lacks it."""
    columns = []
    for option in options:
        places = map(option.problem.space.describe, option.result.places)
        columns.append(dict(zip(option.problem.stations, places, strict=True)))
    stations = dict.fromkeys(station for column in columns for station in column)
    rows = [(station, *(column.get(station) for column in columns)) for station in stations]
    return ReportTable(("Station", *(option.name for option in options)), rows)
