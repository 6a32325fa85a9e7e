"""What an edit takes from a project on the side. The user is asked before such an edit."""

from qapcore.base import listed
from qapcore.changes.scenarios import with_scenario
from qapcore.errors import InputError
from qapcore.project import Project, Rule


def losses(before: Project, after: Project) -> list[str]:
    """Say which places, rules and scenarios of `before` would be gone or broken in `after`."""
    return [*lost_places(before, after), *lost_rules_and_scenarios(before, after)]


def lost_places(before: Project, after: Project) -> list[str]:
    """Name the stations that are still there, but no longer stand everywhere that they stood."""
    places = {station.name: len(station.current) for station in before.stations}
    unplaced = [one.name for one in after.stations if len(one.current) < places.get(one.name, 0)]
    return [f"Today's place is lost for {listed(unplaced)}."] if unplaced else []


def lost_rules_and_scenarios(before: Project, after: Project) -> list[str]:
    """Name the rules that are dropped, narrowed or left without their places, and the scenarios that break."""
    sentences = []
    if lost := [
        str(rule)
        for rule in before.rules
        if not any(_follows(rule, other) for other in after.rules)
    ]:
        sentences.append(f"These rules are dropped or cut short: {listed(lost)}.")
    kept = {scenario.name for scenario in after.scenarios}
    names = (scenario.name for scenario in before.scenarios if scenario.name in kept)
    if broken := [name for name in names if not _applies(after, name) and _applies(before, name)]:
        sentences.append(f"These scenarios no longer apply until you mend them: {listed(broken)}.")
    return sentences


def _follows(rule: Rule, other: Rule) -> bool:
    """Tell whether the other rule is this one, allowing for locations that were renamed."""
    return (rule.kind, rule.station, len(rule.other)) == (
        other.kind,
        other.station,
        len(other.other),
    )


def _applies(project: Project, scenario: str) -> bool:
    try:
        with_scenario(project, scenario)
    except InputError:
        return False
    return True
