"""The second half of tracing: walls and rooms in cells, and which rooms are locations."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, key, limits, listed, units
from qapcore.errors import too_many
from qapcore.geometry import WALL, Floor, cells_by_mark, check_size, names_a_link
from qapcore.geometry.traced.indoors import indoors
from qapcore.geometry.traced.lines import box_of, in_box
from qapcore.geometry.traced.survey import Survey, TracedRoom, packed
from qapcore.tracing.cells import DOOR, DOOR_CELL, Grid, cell_for, wall_cells
from qapcore.tracing.choices import Choices
from qapcore.tracing.enclosed import with_enclosed
from qapcore.tracing.layers import Role
from qapcore.tracing.rooms import Known, Label, Room, labels_of, named, outlined_rooms
from qapcore.tracing.walls import Walls

# Shafts and voids make up less.
MOSTLY_SHUT = 0.15
_WAY = re.compile(
    r"\b(?:corridors?|corr|hallways?|passage(?:way)?|circulation|aisles?|walkway|lobby|foyer|vestibule|landing|flur|gang"
    r"|couloir|d[eé]gagement|pasillo|corredor|corridoio|disimpegno|koridor|korridor|korytarz|коридор)\b|走廊|廊下",
    re.IGNORECASE,
)


class Use(StrEnum):
    LOCATION = "location"
    WAY = "way"
    STAIRS = "stairs or lift"
    UNREACHABLE = "unreachable"
    UNUSED = "not used"


class Place(NamedTuple):
    """`cells` are its rows and columns on the floor."""

    name: str
    area: float
    use: Use
    cells: Array
    is_known: bool
    layers: frozenset[int]  # of its texts


class Wanted(NamedTuple):
    """What the project says of rooms. With `only_known`, no others are locations."""

    known: Known = lambda _: None
    only_known: bool = False


@dataclass(frozen=True, eq=False)
class Traced:
    """`shut_in` marks the floor's free cells indoors that nobody can reach."""

    walls: Walls
    floor: Floor
    places: Sequence[Place]
    shut_in: Array
    warnings: tuple[str, ...]

    @property
    def survey(self) -> Survey:
        assert self.floor.survey
        return self.floor.survey


def trace(
    drawings: Sequence[Walls],
    wanted: Wanted | None = None,
    cell: float | None = None,
    others: Sequence[Floor] = (),
) -> list[Traced]:
    """The floors of one building, in cells of one size. `cell` is in metres, and `others` are its floors so far."""
    wanted, outlined = wanted or Wanted(), []
    for walls in drawings:
        labels = _labels(walls, wanted.known)
        lines = walls.in_metres(walls.sketch.lines)
        outlined.append(
            (labels, outlined_rooms(lines, walls.line_roles, labels, walls.extent, wanted.known))
        )
    rooms = min(sum(len(rooms or labels) for labels, rooms in outlined), limits.LOCATIONS)
    cell = cell or cell_for([walls.extent for walls in drawings], rooms)
    names, floors = (
        {key(mark) for floor in others for mark in floor.marks if mark not in floor.links},
        list[Traced](),
    )
    for walls, (labels, found) in zip(drawings, outlined, strict=True):
        grid = Grid.over(walls.extent, cell)
        check_size(walls.sketch.name, grid.shape[0] * grid.shape[1])
        found = named(
            with_enclosed(found, walls.lines, walls.doorways, labels, grid), wanted.known, names
        )
        found = _with_shafts(found, [*others, *(one.floor for one in floors)], wanted.known)
        floors.append(traced := _traced(walls, grid, found, wanted))
        names |= {key(place.name) for place in traced.places if place.use != Use.STAIRS}
    return floors


def _with_shafts(rooms: list[Room], others: Sequence[Floor], known: Known) -> list[Room]:
    """Stairs that lie over those of another floor are the same, and take their name: "Stair 2.01" and "Stair 1.01"."""
    shafts, names, found = dict[str, Array](), {key(room.name) for room in rooms}, []
    for floor, survey in ((floor, floor.survey) for floor in others if floor.survey):
        for name, cells in (
            (name, cells) for name, cells in cells_by_mark(floor).items() if name in floor.links
        ):
            shafts[name] = box_of(
                survey.corner
                + survey.cell * (cells[:, ::-1] * (1, -1) + (0.5, len(floor.cells) - 0.5))
            )
    for room in rooms:
        is_new = names_a_link(room.name) and room.name not in shafts and not known(room.name)
        under = (
            name
            for name, box in shafts.items()
            if key(name) not in names and in_box(room.labels[0].at, box)
        )
        found.append(replace(room, name=next(under, room.name)) if is_new else room)
        names.add(key(found[-1].name))
    return found


def title_of(file: str) -> str:
    return re.sub(r"(?i)\.(?:dxf|pdf|png|jpe?g)\b", "", file)


def _labels(walls: Walls, known: Known) -> list[Label]:
    """A layer of rooms is often switched off, since it is not meant to be printed."""
    sketch, texts = walls.sketch, walls.in_metres(walls.sketch.texts)
    is_shown = ~np.isin(sketch.layers, list(sketch.hidden)) | (walls.roles == Role.ROOMS)
    return labels_of(
        texts, sketch.words, is_shown[texts.layer] & in_box(texts.points[:, 0], walls.extent), known
    )


def _cells_of(rooms: Sequence[Room], grid: Grid, is_wall: Array) -> list[Array]:
    """A room in another takes its cells from that. Of one that walls cut up, the largest piece counts."""
    from scipy import ndimage

    owner, found = np.zeros(grid.shape, dtype=np.int32), []
    for number, room in sorted(enumerate(rooms, 1), key=lambda pair: -pair[1].area):
        where, inside = room.cells or grid.within(np.asarray(room.corners))
        owner[where][inside] = number
    owner[is_wall] = 0
    for number, where in enumerate(ndimage.find_objects(owner, len(rooms)) if rooms else (), 1):
        if where is None:
            found.append(np.zeros((0, 2), dtype=int))
        else:
            pieces, _ = ndimage.label(owner[where] == number)
            largest = pieces == np.bincount(pieces.ravel())[1:].argmax() + 1
            found.append(np.argwhere(largest) + np.array([where[0].start, where[1].start]))
    return found


def _use(room: Room, wanted: Wanted, choices: Choices) -> Use:
    """If it can be reached."""
    if wanted.known(room.name):
        return Use.LOCATION
    if names_a_link(room.name) and not _WAY.search(room.name):
        return Use.STAIRS
    is_way = room.is_open_floor or bool(_WAY.search(room.name))
    is_used = choices.has_rooms and not (is_way or room.is_furniture or wanted.only_known)
    if is_used == (room.name in choices.switched):
        return Use.WAY if is_way else Use.UNUSED
    return Use.LOCATION


def _traced(walls: Walls, grid: Grid, rooms: Sequence[Room], wanted: Wanted) -> Traced:
    # Files without a drawing load neither SciPy nor Pillow.
    from scipy import ndimage

    from qapcore.tracing.backdrop import backdrop

    is_wall, name = wall_cells(walls.lines, walls.doorways, grid), walls.sketch.name
    uses, own = (
        [_use(room, wanted, walls.choices) for room in rooms],
        _cells_of(rooms, grid, is_wall),
    )
    # What is not used takes no floor from the room that it stands in.
    if Use.UNUSED in uses:
        whole = iter(
            _cells_of(
                [room for room, use in zip(rooms, uses, strict=True) if use != Use.UNUSED],
                grid,
                is_wall,
            )
        )
        own = [
            cells if use == Use.UNUSED else next(whole)
            for cells, use in zip(own, uses, strict=True)
        ]
    (pieces, count), inside = ndimage.label(~is_wall), indoors(is_wall, grid.cell)
    lie_in = np.array([pieces[tuple(cells[0])] if len(cells) else 0 for cells in own], dtype=int)
    sizes = np.bincount(pieces[inside], minlength=count + 1)
    # The part that people walk in has the most of the rooms and of the floor.
    shares = sizes / (sizes.sum() or 1) + np.bincount(lie_in, minlength=count + 1) / (
        len(rooms) or 1
    )
    main = shares[1:].argmax() + 1 if count else -1
    cells, places, marks, kept = (
        np.where(is_wall, WALL, 0).astype(np.int16)[::-1].copy(),
        [],
        [],
        [],
    )
    for room, use, upright, piece in zip(rooms, uses, own, lie_in, strict=True):
        spots = upright * (-1, 1) + (grid.shape[0] - 1, 0)
        # One that the project needs stays, so that it is told that nobody gets there.
        if use == Use.LOCATION and piece != main and not (wanted.known(room.name) and len(spots)):
            use = Use.UNREACHABLE
        places.append(
            Place(
                room.name,
                room.area,
                use,
                spots,
                is_known=bool(wanted.known(room.name)),
                layers=frozenset(one.layer for one in room.labels),
            )
        )
        if use == Use.LOCATION or (use == Use.STAIRS and piece == main):
            marks.append(room.name)
            if len(marks) > limits.LOCATIONS:
                raise too_many(name, limits.LOCATIONS, "rooms")
            cells[tuple(spots.T)] = len(marks)
            corners = (
                () if room.corners is None else tuple(map(tuple, room.corners.round(9).tolist()))
            )
            kept.append(
                TracedRoom(
                    room.name,
                    round(room.area, 6),
                    corners,
                    len(spots),
                    tuple(spots.mean(axis=0).tolist()),
                )
            )
    survey = Survey(
        name, walls.unit, tuple(grid.corner.tolist()), grid.cell, packed(walls.lines), tuple(kept)
    )
    survey = replace(survey, turn=walls.choices.turn)
    links = frozenset(place.name for place in places if place.use == Use.STAIRS) & {*marks}
    floor = Floor(
        title_of(name),
        cells,
        tuple(marks),
        links,
        backdrop(walls, grid.box),
        source=name,
        survey=survey,
    )
    # A corner of the yard may count as indoors, but most of the yard does not.
    is_shut = (2 * sizes > np.bincount(pieces.ravel())) & (np.arange(count + 1) != main)
    shut_in = is_shut[pieces][::-1]
    for place in (place for place in places if place.use == Use.UNREACHABLE):
        shut_in[tuple(place.cells.T)] = True
    warnings = [*walls.warnings, *_remarks(rooms, places, grid.cell, wanted)]
    if (share := shut_in.sum() / (inside.sum() or 1)) > MOSTLY_SHUT:
        warnings.append(
            f"{share:.0%} of its floor cannot be reached from the rest. That part is marked on the Floor page."
        )
    return Traced(walls, floor, places, shut_in, tuple(f"{name}: {text}" for text in warnings))


def _remarks(
    rooms: Sequence[Room], places: Sequence[Place], cell: float, wanted: Wanted
) -> Iterator[str]:
    def those(chosen: Callable[[Place], bool]) -> str:
        return listed(place.name for place in places if chosen(place))

    furniture = {room.name for room in rooms if room.is_furniture}
    if found := listed((room.name for room in rooms if room.corners is None), 3):
        yield f"there is no closed outline around {found}, so the walls were taken for it. Such areas are approximate."
    if shut := those(lambda place: place.use == Use.UNREACHABLE):
        yield f"no door leads to {shut}, so no station is put there. Open a wall on the Floor page, if there is one."
    if ways := those(lambda place: place.use == Use.WAY):
        yield f"people walk through {ways}, and no station is put there."
    if wanted.only_known and (unused := those(lambda place: place.use == Use.UNUSED)):
        yield f"these rooms are no locations of the project, so they count as free floor: {unused}."
    elif things := those(lambda place: place.use == Use.UNUSED and place.name in furniture):
        yield f"what stands in a room is no location unless your sheets name it: {things}."
    for room in (room for room in rooms if room.namesakes):
        at = "X {:.1f} m, Y {:.1f} m".format(*room.labels[0].at)
        yield f'{room.namesakes + 1} rooms are called "{room.name}". The one at {at} was taken for yours.'
    if cell > DOOR_CELL * 1.001:
        narrow = units.number(round(cell * DOOR / DOOR_CELL, 1))
        size = f"its cells are {units.number(cell)} m wide, so a gap under {narrow} m may count as shut"
        yield f"{size}, unless a door is drawn in it. Crop it, or split it, for smaller cells."
