"""Waiting in all scenarios side by side, and a purchase as a scenario."""

from collections import Counter
from collections.abc import Mapping, Sequence

from qapcore.analysis import NEW, UNMOVED, Case
from qapcore.base import key
from qapcore.changes.scenarios import BASE, find_scenario, with_changes, with_scenario
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, Project, Station
from qapcore.queues.from_project import missing_inputs
from qapcore.queues.study import Study, study_of, study_of_case
from qapcore.queues.wording import more_of

# A name that lists the purchases is given up if it has more characters than this.
LONGEST_SCENARIO_NAME = 60


def studies(project: Project, built: Sequence[Case]) -> tuple[dict[str, Study], list[str]]:
    """Return each scenario's study by its name, and a message for each scenario that has none.

    The project itself is under "". `built` has the scenarios that are already built on their floor;
    the others need no layout. Both results are empty if the project lacks what waiting needs.
    """
    if missing_inputs(project):
        return {}, []
    cases = {case.name: case for case in built}
    by_scenario: dict[str, Study] = {}
    messages = []
    for name in ["", *(scenario.name for scenario in project.scenarios)]:
        case = cases.get(name)
        today = by_scenario.get("")
        try:
            study = study_of(project, name) if case is None else study_of_case(case, today=today)
            _ = study.network  # This raises now what would otherwise be raised on first use.
            by_scenario[name] = study
        except InputError as error:
            messages.append(f'No waiting is given for "{name or BASE}". {error.messages[0]}')
    return by_scenario, messages


def side_by_side(by_scenario: Mapping[str, Study], built: Sequence[Case]) -> dict[str, Study]:
    """Return the studies to compare, by the label under which each is shown.

    A scenario is in its new layout if `built` has one for it. Today is in its current one as well.
    """
    results = {case.name: case.result for case in built}
    by_label = {}
    for name, study in by_scenario.items():
        label = name or BASE
        result = results.get(name)
        if result is None:
            if name and study.layout:
                label = f"{label}, {UNMOVED.lower()}"
            by_label[label] = study
            continue
        if not name and result.problem.current:
            by_label[label] = study
        by_label[f"{label}, {NEW.lower()}"] = study.in_layout(result.places)
    return by_label


def with_purchases(project: Project, scenario: str, more: Mapping[str, int]) -> tuple[Project, str]:
    """Add a scenario that has another's changes and `more` copies of the named stations.

    Returns the project and the new scenario's name. If a scenario with just those changes exists
    already, that one is named, and the project is unchanged.
    """
    stations = {station.name: station for station in with_scenario(project, scenario).stations}
    today = {station.name: station for station in project.stations}
    bought_keys = {key(name) for name in more}
    changes = [
        change
        for change in find_scenario(project, scenario).changes
        if change.kind != ChangeKind.COPIES or key(change.name) not in bought_keys
    ]
    for name, copies in more.items():
        changes.append(_more_copies(stations[name], copies, today.get(name)))
    for existing in project.scenarios:
        if set(existing.changes) == set(changes):
            return project, existing.name

    bought_before = {
        name: station.count - today[name].count
        for name, station in stations.items()
        if name in today
    }
    name = _unused_name(project, _name_for_purchases(scenario, bought_before, more))
    return with_changes(project, name, changes), name


def _more_copies(station: Station, copies: int, today: Station | None) -> Change:
    """Return the change that gives a scenario's station so many more copies.

    `today` is the same station without the scenario, or None if the scenario adds it. The change
    repeats the station's Uses where that differs from today's, or from the default.
    """
    uses_otherwise = Station("").uses if today is None else today.uses
    items = () if station.uses == uses_otherwise else (str(station.uses),)
    return Change(ChangeKind.COPIES, station.name, float(station.count + copies), items)


def _name_for_purchases(
    scenario: str, bought_before: Mapping[str, int], more: Mapping[str, int]
) -> str:
    """Return a name for a scenario that extends another by `more` copies.

    `bought_before` is how far the other's counts differ from today's. A scenario that was named for
    those purchases is named for all of them.
    """
    added_before = {name: copies for name, copies in bought_before.items() if copies > 0}
    if key(scenario) == key(more_of(added_before)):
        name = more_of(Counter(bought_before) + Counter(more))
    else:
        name = f"{scenario} and {more_of(more)}"
    if len(name) > LONGEST_SCENARIO_NAME:
        return "Purchases"
    return name[0].upper() + name[1:]


def _unused_name(project: Project, name: str) -> str:
    """Return the name, followed by the first free number if a scenario has it already."""
    taken = {key(scenario.name) for scenario in project.scenarios}
    candidate = name
    number = 1
    while key(candidate) in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
