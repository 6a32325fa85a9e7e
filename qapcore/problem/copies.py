"""The copies of a project's stations. A problem places each copy as a station of its own."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from qapcore.base import key, limits, suggestion
from qapcore.errors import InputError
from qapcore.project import Project, Station

# Given the locations of all copies of a station and the number of one copy, returns that copy's.
LocationsOfCopy = Callable[[tuple[str, ...], int], tuple[str, ...]]


class Copy(NamedTuple):
    """One thing to place: a station, or one of its copies."""

    name: str
    station: Station
    # The names of the locations at which the copy stands today.
    home: tuple[str, ...]
    # The names of today's locations if a scenario closes them. The copy then has no `home`.
    leaving: tuple[str, ...]
    # What follows the station's name in the copy's, such as " (2)".
    suffix: str


def copies_in(project: Project, locations_of_copy: LocationsOfCopy) -> list[Copy]:
    """List the copies of all stations, in the project's order.

    Raises InputError if they are more than the limit on stations.
    """
    copies = list(_each_copy(project, locations_of_copy))
    if len(copies) > limits.STATIONS:
        raise InputError(
            f"{project.name}: {len(copies):,} stations with copies; "
            f"the limit is {limits.STATIONS:,}."
        )
    return copies


def _each_copy(project: Project, locations_of_copy: LocationsOfCopy) -> Iterator[Copy]:
    """Yield each copy with its name. The first is called "Bike", and the second "Bike (2)"."""
    station_keys = {key(name) for name in project.station_names}
    for station in project.stations:
        for number in range(min(station.count, limits.STATIONS + 1)):
            suffix = ""
            if number > 0:
                suffix = f" ({number + 1})"
                while key(station.name + suffix) in station_keys:
                    suffix += "′"
            home = locations_of_copy(station.current, number)
            leaving: tuple[str, ...] = ()
            if not home:
                leaving = locations_of_copy((*station.current, *station.leaving), number)
            yield Copy(station.name + suffix, station, home, leaving, suffix)


def copies_of(name: str, originals: Sequence[str]) -> list[int]:
    """List the numbers of the copies of the station that a rule names.

    `originals` has, for each copy, the name of its station. Raises InputError for an unknown name.
    """
    if name not in originals:
        hint = suggestion(name, originals)
        raise InputError(f'A rule names "{name}", which is no station.{hint}')
    return [number for number, original in enumerate(originals) if original == name]
