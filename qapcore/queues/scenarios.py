"""Waiting in all scenarios side by side, and a purchase as a scenario."""

from collections.abc import Mapping, Sequence
from itertools import count

from qapcore.analysis import CURRENT, NEW, Case
from qapcore.base import key, listed
from qapcore.changes.scenarios import BASE, find_scenario, with_changes, with_scenario
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, Project, Uses
from qapcore.queues.building import missing
from qapcore.queues.study import Study, study_of, study_of_case
from qapcore.queues.wording import more_of

LONGEST_NAME = 60


def studies(project: Project, built: Sequence[Case]) -> tuple[dict[str, Study], list[str]]:
    """By scenario, if waiting is known; and why it cannot be worked out for some. They need no layout."""
    found, faults, cases = dict[str, Study](), [], {one.name: one for one in built}
    for name in () if missing(project) else ("", *(one.name for one in project.scenarios)):
        try:
            study = study_of_case(cases[name], today=found.get("")) if name in cases else study_of(project, name)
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
            shown[f"{label}, {CURRENT.lower()}" if study.layout else label] = study
        if result:
            shown[f"{label}, {NEW.lower()}"] = study.in_layout(result.places)
    return shown


def with_purchases(project: Project, scenario: str, more: Mapping[str, int]) -> tuple[Project, str]:
    """A scenario with another's changes and these stations more, and its name. One that there is already is reused."""
    stations = {one.name: one for one in with_scenario(project, scenario).stations}
    wanted = []
    for change in find_scenario(project, scenario).changes:
        wanted += [] if change.kind == ChangeKind.COPIES and key(change.name) in map(key, more) else [change]
    for name, extra in more.items():
        station = stations[name]
        was = next((one.uses for one in project.stations if one.name == name), Uses.ANY)
        wanted.append(
            Change(ChangeKind.COPIES, name, float(station.count + extra), (str(station.uses),) * (station.uses != was))
        )
    if same := next((one for one in project.scenarios if set(one.changes) == set(wanted)), None):
        return project, same.name
    name = listed(filter(None, [scenario, more_of(more)]), quote="")
    name = name[0].upper() + name[1:] if len(name) <= LONGEST_NAME else "Purchases"
    taken = {key(one.name) for one in project.scenarios}
    name = next(one for at in count(1) if key(one := name if at == 1 else f"{name} ({at})") not in taken)
    return with_changes(project, name, wanted), name
