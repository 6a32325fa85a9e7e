"""A project's hall and sizes, checked."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from qapcore.base import SLACK, Array, listed, units
from qapcore.errors import InputError
from qapcore.problem.copies import Copy
from qapcore.problem.demand import Demand
from qapcore.problem.wording import SpaceWording
from qapcore.project import (
    Project,
    Station,
    has_wishes,
    wish_weights,
)
from qapcore.search import Layout
from qapcore.spaces.hall.geometry import HallGeometry, place_of
from qapcore.spaces.hall.outlines import area_of, drawn_hall, outline_of, without_size
from qapcore.spaces.hall.regions import ruled_locations

USUAL_ASPECT = 3.0


def source_of(project: Project, station: str) -> str:
    return project.sources.get(f"station {station}", project.name)


def _faults(project: Project) -> Iterator[str]:
    if bare := without_size(project):
        advice = "Give an Area, or a Width and a Depth. A door needs none: give it X and Y."
        yield f"{source_of(project, bare[0])}: no size is given for {listed(bare)}. {advice}"
    for one in project.stations:
        where, area = (
            f'{source_of(project, one.name)}: "{one.name}"',
            area_of(one, project.settings),
        )
        if not area and bool(one.width) != bool(one.depth):
            yield f"{where} needs both a Width and a Depth, or an Area."
        if one.fixed and one.current and outline_of(one, project.settings) is None:
            yield f"{where} is fixed, so it needs X, Y, Width and Depth."
        if area and (one.min_side or 0) ** 2 > area * (1 + SLACK):
            yield f"{where} is too small for a Min side of {units.number(one.min_side or 0)}."


def _shape(station: Station, project: Project) -> tuple[float, float, bool]:
    if not (area := area_of(station, project.settings)):
        width, depth = station.width or 0.0, station.depth or 0.0
        return width * depth, min(width, depth), True
    aspect = station.max_aspect or (math.inf if station.min_side else USUAL_ASPECT)
    return area, min(max(math.sqrt(area / aspect), station.min_side or 0.0), math.sqrt(area)), False


def geometry_of(project: Project, copies: list[Copy]) -> HallGeometry:
    settings = project.settings
    if not (settings.hall_width and settings.hall_depth):
        advice = "Give Hall width and Hall depth in a sheet Settings, or on the Floor page."
        raise InputError(f"{project.name}: the size of the hall is missing. {advice}")
    if not copies:
        raise InputError(f"{project.name}: there are no stations.")
    if faults := list(_faults(project)):
        raise InputError(faults)
    area, short, rigid = map(
        np.array, zip(*(_shape(copy.station, project) for copy in copies), strict=True)
    )
    if doors := listed(
        {
            one.station.name: 0
            for one, own in zip(copies, area, strict=True)
            if not (own or one.home)
        }
    ):
        raise InputError(
            f"{project.name}: a door has one X and Y. Give each further one of {doors} its own row."
        )
    return HallGeometry(
        settings.hall_width,
        settings.hall_depth,
        settings.metric,
        settings.distance_unit,
        area,
        short,
        rigid,
    )


def homes_of(project: Project, copies: list[Copy]) -> Layout:
    outlines = (
        outline_of(copy.station, project.settings) if copy.home else None for copy in copies
    )
    return tuple(
        place_of((own.x, own.y, own.x + own.width, own.y + own.height)) if own else ()
        for own in outlines
    )


def remarks_on(project: Project) -> Iterator[str]:
    """What was given and does not count here."""
    stations, settings = project.stations, project.settings
    drawing = drawn_hall(project)
    if drawing and not drawing.bounds.contains(
        ((settings.hall_width or 0) * (1 - SLACK), (settings.hall_depth or 0) * (1 - SLACK))
    ):
        yield "Hall width and Hall depth reach past the drawing's walls, so departments may be put outdoors."
    tables = {
        "table of distances": project.space.distances,
        "drawn floor": project.space.floors and not drawing,
    }
    for name in (name for name, given in tables.items() if given):
        yield f"The {name} is not used: in an open hall, distances run between the stations' centres."
    if project.space.placement_costs:
        yield "The placement costs are not used: an open hall has no locations to price."
    ruled = {place.name for place in ruled_locations(project)}
    if unused := listed(place.name for place in project.space.locations if place.name not in ruled):
        yield f"In an open hall, a location counts only where a rule names it. These are not used: {unused}."
    if named := listed(one.name for one in stations if one.current and one.x is None):
        yield f"In an open hall, X and Y say where a station is. The Current location of {named} is not used."
    if unsized := listed(
        one.name for one in stations if one.x is not None and outline_of(one, settings) is None
    ):
        yield f"Without a Width and a Depth, the X and Y of {unsized} are not used."
    if unplaced := listed(
        one.name for one in stations if one.area and (one.width or one.depth) and one.x is None
    ):
        yield f"The Width and Depth of {unplaced} are not used. For a rigid shape, leave the Area empty."
    if rigid := listed(
        one.name for one in stations if not one.area and (one.max_aspect or one.min_side)
    ):
        yield f"Without an Area, the Max aspect and Min side of {rigid} are not used."


def assumptions_on(stations: Sequence[Station], is_traced: bool) -> Iterator[str]:
    """`stations` are those that may move."""
    if any(one.area and not (one.max_aspect or one.min_side) for one in stations):
        yield f"a department without a Max aspect may be up to {USUAL_ASPECT:g} times as long as it is wide"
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
