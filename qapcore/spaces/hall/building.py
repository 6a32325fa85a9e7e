"""The parts of a hall's model that come from a project: sizes, today's places, and remarks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, listed, units
from qapcore.errors import InputError
from qapcore.problem.copies import Copy
from qapcore.problem.demand import Demand
from qapcore.problem.wording import SpaceWording
from qapcore.project import Project, Settings, Station, has_wishes, wish_weights
from qapcore.search import Layout
from qapcore.spaces.hall.geometry import HallGeometry, place_of
from qapcore.spaces.hall.outlines import area_of, drawn_hall, outline_of, without_size
from qapcore.spaces.hall.regions import ruled_locations

# The Max aspect of a department that has neither that nor a Min side.
DEFAULT_MAX_ASPECT = 3.0


class _ShapeLimits(NamedTuple):
    """The area of one station, its least side, and whether it must have exactly that side."""

    area: float
    short_side: float
    is_rigid: bool


def source_of(project: Project, station: str) -> str:
    """Return where the named station was read, for a message. Else return the project's name."""
    return project.sources.get(f"station {station}", project.name)


def geometry_of(project: Project, copies: list[Copy]) -> HallGeometry:
    """Return the hall's size, with the limits on each copy's shape.

    Raises InputError if the hall has no size or no stations, if a station's size is missing or
    contradicts itself, or if a door has further copies.
    """
    settings = project.settings
    if not (settings.hall_width and settings.hall_depth):
        advice = "Give Hall width and Hall depth in a sheet Settings, or on the Floor page."
        raise InputError(f"{project.name}: the size of the hall is missing. {advice}")
    if not copies:
        raise InputError(f"{project.name}: there are no stations.")
    faults = list(_size_faults(project))
    if faults:
        raise InputError(faults)
    shapes = [_shape_limits(copy.station, settings) for copy in copies]
    unplaced_doors = [
        copy.station.name
        for copy, shape in zip(copies, shapes, strict=True)
        if not shape.area and not copy.home
    ]
    if unplaced_doors:
        names = listed(dict.fromkeys(unplaced_doors))
        raise InputError(
            f"{project.name}: a door has one X and Y. Give each further one of {names} its own row."
        )
    return HallGeometry(
        width=settings.hall_width,
        depth=settings.hall_depth,
        metric=settings.metric,
        unit=settings.distance_unit,
        area=np.array([shape.area for shape in shapes]),
        short=np.array([shape.short_side for shape in shapes]),
        rigid=np.array([shape.is_rigid for shape in shapes]),
    )


def _size_faults(project: Project) -> Iterator[str]:
    """Yield a message for each station whose size is missing, incomplete or impossible."""
    unsized = without_size(project)
    if unsized:
        advice = "Give an Area, or a Width and a Depth. A door needs none: give it X and Y."
        yield f"{source_of(project, unsized[0])}: no size is given for {listed(unsized)}. {advice}"
    for station in project.stations:
        subject = f'{source_of(project, station.name)}: "{station.name}"'
        area = area_of(station, project.settings)
        if not area and bool(station.width) != bool(station.depth):
            yield f"{subject} needs both a Width and a Depth, or an Area."
        if station.fixed and station.current and outline_of(station, project.settings) is None:
            yield f"{subject} is fixed, so it needs X, Y, Width and Depth."
        if area and station.min_side and station.min_side**2 > area * (1 + SLACK):
            yield f"{subject} is too small for a Min side of {units.number(station.min_side)}."


def _shape_limits(station: Station, settings: Settings) -> _ShapeLimits:
    """Return the limits on a station's shape. Without an Area it is rigid, as a door is too."""
    area = area_of(station, settings)
    if not area:
        width = station.width or 0.0
        depth = station.depth or 0.0
        return _ShapeLimits(width * depth, min(width, depth), is_rigid=True)
    if station.max_aspect:
        max_aspect = station.max_aspect
    elif station.min_side:
        max_aspect = math.inf
    else:
        max_aspect = DEFAULT_MAX_ASPECT
    short_side = max(math.sqrt(area / max_aspect), station.min_side or 0.0)
    return _ShapeLimits(area, min(short_side, math.sqrt(area)), is_rigid=False)


def homes_of(project: Project, copies: list[Copy]) -> Layout:
    """Return each copy's place of today, which is empty if its rectangle is not known."""
    places = []
    for copy in copies:
        outline = outline_of(copy.station, project.settings) if copy.home else None
        places.append(place_of(outline.corners) if outline else ())
    return tuple(places)


def remarks_on(project: Project) -> Iterator[str]:
    """Yield a warning for each input that is doubtful, or that an open hall does not use."""
    yield from _remarks_on_floor(project)
    yield from _remarks_on_stations(project)


def _remarks_on_floor(project: Project) -> Iterator[str]:
    """Yield warnings on a hall that is larger than its drawing, and on unused floor tables."""
    space, settings = project.space, project.settings
    drawing = drawn_hall(project)
    width = settings.hall_width or 0
    depth = settings.hall_depth or 0
    if drawing and not drawing.bounds.contains((width * (1 - SLACK), depth * (1 - SLACK))):
        yield (
            "Hall width and Hall depth reach past the drawing's walls, "
            "so departments may be put outdoors."
        )
    reason = "in an open hall, distances run between the stations' centres"
    if space.distances:
        yield f"The table of distances is not used: {reason}."
    if space.floors and not drawing:
        yield f"The drawn floor is not used: {reason}."
    if space.placement_costs:
        yield "The placement costs are not used: an open hall has no locations to price."
    ruled = {location.name for location in ruled_locations(project)}
    unused = [location.name for location in space.locations if location.name not in ruled]
    if unused:
        yield (
            "In an open hall, a location counts only where a rule names it. "
            f"These are not used: {listed(unused)}."
        )


def _remarks_on_stations(project: Project) -> Iterator[str]:
    """Yield a warning for each column of Stations that is filled in for some and not used."""
    with_unused_location = []
    with_unused_corner = []
    with_unused_sides = []
    with_unused_limits = []
    for station in project.stations:
        has_corner = station.x is not None
        if station.current and not has_corner:
            with_unused_location.append(station.name)
        if has_corner and outline_of(station, project.settings) is None:
            with_unused_corner.append(station.name)
        if station.area and (station.width or station.depth) and not has_corner:
            with_unused_sides.append(station.name)
        if not station.area and (station.max_aspect or station.min_side):
            with_unused_limits.append(station.name)
    if with_unused_location:
        yield (
            "In an open hall, X and Y say where a station is. "
            f"The Current location of {listed(with_unused_location)} is not used."
        )
    if with_unused_corner:
        names = listed(with_unused_corner)
        yield f"Without a Width and a Depth, the X and Y of {names} are not used."
    if with_unused_sides:
        yield (
            f"The Width and Depth of {listed(with_unused_sides)} are not used. "
            "For a rigid shape, leave the Area empty."
        )
    if with_unused_limits:
        names = listed(with_unused_limits)
        yield f"Without an Area, the Max aspect and Min side of {names} are not used."


def assumptions_on(movable: Sequence[Station], is_traced: bool) -> Iterator[str]:
    """Yield a clause for each thing that is taken for granted about shapes, trips and doors.

    `movable` are the stations that may move, and `is_traced` says whether there is a drawing.
    """
    if any(station.area and not (station.max_aspect or station.min_side) for station in movable):
        yield (
            f"a department without a Max aspect may be up to {DEFAULT_MAX_ASPECT:g} times "
            "as long as it is wide"
        )
    yield "trips run from centre to centre, through whatever lies between"
    if is_traced:
        yield "a department may stand before a door of the drawing, unless an aisle is fixed there"


def used_stations(project: Project, demand: Demand) -> Array:
    """Say for each copy whether it has any trips or wishes."""
    is_linked = demand.even_trips != 0
    if has_wishes(project):
        is_linked |= wish_weights(project) != 0
    return np.asarray(is_linked.any(axis=0) | is_linked.any(axis=1))


def wording_of(geometry: HallGeometry) -> SpaceWording:
    """Return what pages and reports say about a hall."""
    sides = f"{units.number(geometry.width)} × {units.number(geometry.depth)}"
    between_centres = f"Between the stations' centres, {geometry.metric.wording}."
    return SpaceWording(
        about_distances=between_centres,
        about_walking_rules=between_centres,
        about_places=(
            "X and Y run from the hall's lower left corner to each block's. Width runs along X."
        ),
        about_moves=("Moves", "Any change to a rectangle counts as a move."),
        about_dragging="Click a block, and its white corner reshapes or turns it.",
        legend=f"Hall {sides} {geometry.unit or ''}".strip(),
        no_swap="No swap was found that",
    )
