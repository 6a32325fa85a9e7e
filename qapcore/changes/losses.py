"""What an edit takes from a project as a side effect. The user is asked before such an edit."""

from qapcore.base import listed
from qapcore.changes.scenarios import with_scenario
from qapcore.errors import InputError
from qapcore.project import Project, Rule


def losses(before: Project, after: Project) -> list[str]:
    """Return sentences on the places, rules and scenarios that are gone or broken after an edit."""
    return [*_lost_places(before, after), *lost_rules_and_scenarios(before, after)]


def _lost_places(before: Project, after: Project) -> list[str]:
    """Return a sentence on the stations that now have fewer current locations, if any have."""
    old_counts = {station.name: len(station.current) for station in before.stations}
    unplaced = [
        station.name
        for station in after.stations
        if len(station.current) < old_counts.get(station.name, 0)
    ]
    return [f"Today's place is lost for {listed(unplaced)}."] if unplaced else []


def lost_rules_and_scenarios(before: Project, after: Project) -> list[str]:
    """Return sentences on the rules that an edit drops or narrows, and the scenarios it breaks."""
    sentences = []
    lost_rules = [
        str(rule)
        for rule in before.rules
        if not any(_may_be_same_rule(rule, kept) for kept in after.rules)
    ]
    if lost_rules:
        sentences.append(f"These rules are dropped or cut short: {listed(lost_rules)}.")
    kept_names = {scenario.name for scenario in after.scenarios}
    names = [scenario.name for scenario in before.scenarios if scenario.name in kept_names]
    broken = [name for name in names if not _applies(after, name) and _applies(before, name)]
    if broken:
        sentences.append(f"These scenarios no longer apply until you mend them: {listed(broken)}.")
    return sentences


def _may_be_same_rule(old: Rule, new: Rule) -> bool:
    """Say whether two rules have the same kind, station and number of other names.

    The names themselves are not compared, since locations may have been renamed.
    """
    return old.kind == new.kind and old.station == new.station and len(old.other) == len(new.other)


def _applies(project: Project, scenario: str) -> bool:
    """Say whether the named scenario's changes can all be applied to the project."""
    try:
        with_scenario(project, scenario)
    except InputError:
        return False
    return True
