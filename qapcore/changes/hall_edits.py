"""Setting an open hall up on a page: its size, its doors and aisles, and where things are today."""

from dataclasses import replace
from itertools import count

from qapcore.base import key
from qapcore.changes.floor_edits import floor_unit
from qapcore.geometry import Rect, corners_of
from qapcore.project import (
    DECIMALS,
    HALL,
    Matrix,
    Project,
    Station,
    has_distances,
    outline_of,
    ruled_locations,
    without_size,
)
from qapcore.project.records import with_settings

# A fixed block that is more than so many times as long as it is wide is called an aisle.
AISLE_FROM = 3


def suits_a_hall(project: Project) -> bool:
    """Do its stations have areas, with nowhere to put them but their own X and Y?"""
    own_spots = {*project.location_names} <= {*project.station_names} and not (
        project.distances or project.floors
    )
    return project.is_open_hall or (
        own_spots and not project.rows and any(one.area for one in project.stations)
    )


def with_hall(project: Project, width: float, depth: float) -> Project:
    """The X and Y at which a station stood become its corner. Of the locations, those that rules name stay."""
    points = {place.name: place for place in project.locations if place.x is not None}

    def in_hall(station: Station) -> Station:
        if station.x is not None:
            return station
        if (point := points.get(next(iter(station.current), ""))) is None:
            return station.standing_at(())
        return replace(station, current=(HALL,), x=point.x, y=point.y)

    locations = ruled_locations(project)
    project = replace(project, stations=tuple(map(in_hall, project.stations)), locations=locations)
    size = {"hall_width": width, "hall_depth": depth, "distance_unit": floor_unit(project)}
    return without_settled_warnings(
        with_settings(project, model=None, arrangement_assumed=False, **size)
    )


def without_settled_warnings(project: Project) -> Project:
    """Drop the reader's advice to give a hall its size, or its doors their places, once that is done."""
    if not (project.is_open_hall and has_distances(project)):
        return project
    settled = (
        ["Hall width and Hall depth"]
        if without_size(project)
        else ["Hall width and Hall depth", "A door needs"]
    )
    warnings = (text for text in project.warnings if not any(words in text for words in settled))
    return replace(project, warnings=tuple(warnings))


def with_outline(project: Project, name: str, rect: Rect) -> Project:
    """Where a station is today. One that is new is fixed."""
    x, y, width, depth = (round(float(figure), DECIMALS) for figure in rect)
    stations = {one.name: one for one in project.stations}
    station = stations.get(name, Station(name, fixed=True))
    stations[name] = replace(
        station, current=(HALL,), x=x, y=y, width=width or None, depth=depth or None
    )
    return without_settled_warnings(replace(project, stations=tuple(stations.values())))


def _beside(rect: Rect, other: Rect) -> list[Rect]:
    """What is left of a rectangle on each side of one that crosses it."""
    own, crossing = corners_of([rect, other]).tolist()
    for axis in range(2):
        if (
            max(rect.gap(other)) < 0
            and crossing[1 - axis] <= own[1 - axis]
            and crossing[3 - axis] >= own[3 - axis]
        ):
            spans = ((own[axis], crossing[axis]), (crossing[2 + axis], own[2 + axis]))
            corner, side = ("y", "height") if axis else ("x", "width")
            return [
                rect._replace(**{corner: low, side: high - low})
                for low, high in spans
                if round(high - low, DECIMALS) > 0
            ]
    return [rect]


def with_fixed_block(project: Project, rect: Rect) -> Project:
    """An aisle or a pillar. It is cut where it crosses what is fixed already."""
    kind, pieces = "Aisle" if max(rect[2:]) > AISLE_FROM * min(rect[2:]) else "Pillar", [rect]
    for other in filter(
        None, (outline_of(one, project.settings) for one in project.stations if one.fixed)
    ):
        pieces = [
            part for piece in pieces for part in (_beside(piece, other) if other.width else [piece])
        ]
    for piece in pieces:
        used = set(map(key, project.station_names))
        name = next(
            name
            for number in count(1)
            if key(name := f"{kind} {number}".removesuffix(" 1")) not in used
        )
        project = with_outline(project, name, piece)
    return project


def without_outline(project: Project, name: str) -> Project:
    """An aisle or a pillar goes. Any other station only loses its place."""
    named = {stop for program in project.programs for stop in program.sequence} | {
        project.settings.entrance
    }
    named |= {one for rule in project.rules for one in rule.stations}
    named |= {one for wish in project.wishes for one in (wish.station, wish.other)}
    if project.flows and name in project.flows.rows:
        trips = (
            project.flows.take([name], project.flows.columns),
            project.flows.take(project.flows.rows, [name]),
        )
        named |= {name} if any(own.any() for own in trips) else set()

    def lifted(station: Station) -> list[Station]:
        if station.fixed and not station.area and name not in named:
            return []
        return [
            replace(station, width=None, depth=None).standing_at(())
            if station.area
            else station.standing_at(())
        ]

    stations = tuple(
        new for old in project.stations for new in (lifted(old) if old.name == name else [old])
    )
    names = tuple(one.name for one in stations)
    flows = project.flows and Matrix(names, names, project.flows.take(names, names))
    return replace(project, stations=stations, flows=flows)
