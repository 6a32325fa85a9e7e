"""What the pages show and ask where stations stand in rows."""

from dataclasses import replace

from qapcore.geometry import Floor
from qapcore.project import Project, Rule, RuleKind, Station
from qapcore.spaces.rows.arrangements import Arrangement
from qapcore.spaces.rows.floor import rows_of
from qapcore.spaces.rows.tracing import with_rows_in
from qapcore.views.space.space_view import SpaceQuestion, SpaceView

ROOM_QUESTION = SpaceQuestion(
    "Your machines have widths, so they can stand along walls and aisles. What is the room like?"
)


class RowsView(SpaceView):
    """The view of rows."""

    purpose = "Machines in rows"
    arrangements = tuple(Arrangement)
    hidden_columns = ()

    def floor_lead(self, project: Project, has_homes: bool) -> str | None:
        """Ask to set the rows up, or say that today's order is taken from the list."""
        if not has_homes:
            return "Make the rows match your room."
        stations = project.stations
        lacks_positions = any(station.width and not station.positions for station in stations)
        if lacks_positions and all(station.current for station in stations):
            return "This is where everything stands now, if each row is in the order of your list."
        return None

    def may_stay(self, project: Project) -> list[Station]:
        """Return the stations that stand in rows. A door, at its spot, stays anyway."""
        spots = {place.name for place in project.space.locations}
        placed = super().may_stay(project)
        return [station for station in placed if not spots.intersection(station.current)]

    def may_be_suggested_to_stay(self, project: Project) -> list[Station]:
        """Return no station, since a machine's size or turn does not suggest that it is fixed."""
        return []

    def with_traced_floor(self, project: Project, floor: Floor, arrangement: str | None) -> Project:
        """Return the project with a ready arrangement of rows on a traced floor."""
        return with_rows_in(project, floor, Arrangement(arrangement or Arrangement.WALLS))


def _row_rules(project: Project) -> dict[str, Rule]:
    """Return, for each station that stands in rows, the rule that would keep it in those."""
    rows = {row.name for row in rows_of(project)}
    return {
        station.name: Rule(RuleKind.ONLY_AT, station.name, tuple(dict.fromkeys(station.current)))
        for station in project.stations
        if station.current and rows.issuperset(station.current)
    }


def kept_to_rows(project: Project) -> dict[str, bool]:
    """Say, for each station that stands in a row, whether a rule keeps it there."""
    return {name: rule in project.rules for name, rule in _row_rules(project).items()}


def with_kept_to_rows(project: Project, names: list[str]) -> Project:
    """Return the project in which rules keep the named stations in their rows, and no others."""
    rules = _row_rules(project)
    others = (rule for rule in project.rules if rule not in rules.values())
    return replace(project, rules=(*others, *(rules[name] for name in names)))
