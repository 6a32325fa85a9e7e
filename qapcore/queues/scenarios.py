"""Waiting in all scenarios side by side, and a purchase as a scenario."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count

from qapcore.analysis import NEW, UNMOVED, Case
from qapcore.base import key
from qapcore.changes.scenarios import BASE, find_scenario, with_changes, with_scenario
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, Project, Station
from qapcore.queues.building import missing
from qapcore.queues.study import Study, study_of, study_of_case
from qapcore.queues.wording import more_of

LONGEST_NAME = 60


def studies(project: Project, built: Sequence[Case]) -> tuple[dict[str, Study], list[str]]:
    """By scenario, if waiting is known; and why it cannot be worked out for some. They need no layout."""
    found, faults, cases = dict[str, Study](), [], {one.name: one for one in built}
    for name in () if missing(project) else ("", *(one.name for one in project.scenarios)):
        try:
            study = (
                study_of_case(cases[name], today=found.get(""))
                if name in cases
                else study_of(project, name)
            )
            _ = study.network
            found[name] = study
        except InputError as error:
            faults.append(f'No waiting is given for "{name or BASE}". {error.messages[0]}')
    return found, faults


def side_by_side(found: Mapping[str, Study], built: Sequence[Case]) -> dict[str, Study]:
    """By label: each in its new layout if it has one, and Today in its current one as well."""
    shown, results = {}, {one.name: one.result for one in built}
    for name, study in found.items():
        label, result = name or BASE, results.get(name)
        if not result or (not name and result.problem.current):
            shown[f"{label}, {UNMOVED.lower()}" if name and study.layout else label] = study
        if result:
            shown[f"{label}, {NEW.lower()}"] = study.in_layout(result.places)
    return shown


def with_purchases(project: Project, scenario: str, more: Mapping[str, int]) -> tuple[Project, str]:
    """A scenario with another's changes and these stations more, and its name. One that there is already is reused."""
    stations = {one.name: one for one in with_scenario(project, scenario).stations}
    today, changes = (
        {one.name: one for one in project.stations},
        find_scenario(project, scenario).changes,
    )
    wanted = [
        one
        for one in changes
        if one.kind != ChangeKind.COPIES or key(one.name) not in map(key, more)
    ]
    for station in map(stations.__getitem__, more):
        uses = (str(station.uses),) * (station.uses != today.get(station.name, Station("")).uses)
        wanted.append(
            Change(ChangeKind.COPIES, station.name, float(station.count + more[station.name]), uses)
        )
    if same := next((one for one in project.scenarios if set(one.changes) == set(wanted)), None):
        return project, same.name
    had = Counter(
        {name: one.count - today[name].count for name, one in stations.items() if name in today}
    )
    # A scenario that was named for its purchases is named for all of them.
    name = (
        more_of(had + Counter(more))
        if key(scenario) == key(more_of(+had))
        else f"{scenario} and {more_of(more)}"
    )
    name = name[0].upper() + name[1:] if len(name) <= LONGEST_NAME else "Purchases"
    taken = {key(one.name) for one in project.scenarios}
    name = next(
        one for at in count(1) if key(one := name if at == 1 else f"{name} ({at})") not in taken
    )
    return with_changes(project, name, wanted), name
