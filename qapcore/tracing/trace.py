"""The second half of tracing: walls and rooms as cells, and which rooms are locations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, key, limits, listed, units
from qapcore.errors import too_many
from qapcore.geometry import AISLE, WALL, Floor, check_size, drawn_locations, names_a_link
from qapcore.geometry.traced.indoors import indoors
from qapcore.geometry.traced.lines import in_box
from qapcore.geometry.traced.survey import Survey, TracedRoom, pack_lines
from qapcore.notices import Notice
from qapcore.tracing.cells import (
    DOOR_SAFE_CELL,
    DOOR_WIDTH,
    CellGrid,
    choose_cell_size,
    wall_cells,
)
from qapcore.tracing.choices import Choices
from qapcore.tracing.enclosed import with_enclosed
from qapcore.tracing.labels import NameLookup, RoomLabel, labels_of
from qapcore.tracing.layers import Role
from qapcore.tracing.room_names import with_names, with_stairs_matched
from qapcore.tracing.rooms import DrawnRoom, outlined_rooms
from qapcore.tracing.walls import Walls

# If more of the floor cannot be reached, the user is warned. Shafts and voids make up less.
MAX_SHUT_IN_SHARE = 0.15
_CORRIDOR_WORD = re.compile(
    r"\b(?:corridors?|corr|hallways?|passage(?:way)?|circulation|aisles?|walkway|lobby|foyer"
    r"|vestibule|landing|flur|gang|couloir|d[eé]gagement|pasillo|corredor|corridoio|disimpegno"
    r"|koridor|korridor|korytarz|коридор)\b|走廊|廊下",
    re.IGNORECASE,
)


class Use(StrEnum):
    """What a room of a drawing becomes on the floor."""

    LOCATION = "location"
    WAY = "way"
    STAIRS = "stairs or lift"
    UNREACHABLE = "unreachable"  # it would be a location, but no door leads to it
    UNUSED = "not used"


class Place(NamedTuple):
    """A named room of a drawing, and what became of it."""

    name: str
    area: float  # in square metres
    use: Use
    cells: Array  # its (row, column) pairs on the floor
    is_known: bool  # whether the project has its name
    layers: frozenset[int]  # the layers of its labels


class KnownRooms(NamedTuple):
    """What the project says about the rooms of a drawing.

    `known` returns the project's spelling of a name, or None. A known room is always a location.
    `only_known` says that no other room is, unless the user switches it.
    """

    known: NameLookup = lambda _: None
    only_known: bool = False


@dataclass(frozen=True, eq=False)
class Traced:
    """A floor that was traced from a drawing, with all that was found on the way.

    `places` are all the named rooms, also those that are no locations.
    `shut_in` is a mask over the floor's cells, of the floor indoors that nobody can reach.
    """

    walls: Walls
    floor: Floor
    places: Sequence[Place]
    shut_in: Array
    warnings: tuple[Notice, ...]

    @property
    def survey(self) -> Survey:
        """The floor's survey, which a traced floor always has."""
        assert self.floor.survey
        return self.floor.survey


def trace(
    drawings: Sequence[Walls],
    wanted: KnownRooms | None = None,
    cell: float | None = None,
    others: Sequence[Floor] = (),
) -> list[Traced]:
    """Trace the drawings of one building as floors, all in cells of one size.

    `cell` is that size in metres. With None, the smallest that the limits allow is taken.
    `others` are the floors that the building has already. The new locations get names that differ
    from theirs. Raises InputError if a floor has too many cells or rooms.
    """
    wanted = wanted or KnownRooms()
    known = wanted.known
    labels_by_drawing = [_shown_labels(walls, known) for walls in drawings]
    outlined_by_drawing = []
    room_count = 0
    for walls, labels in zip(drawings, labels_by_drawing, strict=True):
        lines = walls.in_metres(walls.sketch.lines)
        outlined = outlined_rooms(lines, walls.line_roles, labels, walls.extent, known)
        outlined_by_drawing.append(outlined)
        room_count += len(outlined) if outlined else len(labels)
    if not cell:
        extents = [walls.extent for walls in drawings]
        cell = choose_cell_size(extents, min(room_count, limits.LOCATIONS))

    taken_names = set(map(key, drawn_locations(others)))
    floors_so_far = list(others)
    results = []
    for walls, labels, outlined in zip(
        drawings, labels_by_drawing, outlined_by_drawing, strict=True
    ):
        grid = CellGrid.over(walls.extent, cell)
        check_size(walls.sketch.name, grid.shape[0] * grid.shape[1])
        rooms = with_enclosed(outlined, walls.lines, walls.doorways, labels, grid)
        rooms = with_names(rooms, known, taken_names)
        rooms = with_stairs_matched(rooms, floors_so_far, known)
        traced = _trace_floor(walls, grid, rooms, wanted)
        results.append(traced)
        floors_so_far.append(traced.floor)
        taken_names |= {key(place.name) for place in traced.places if place.use != Use.STAIRS}
    return results


def title_of(file: str) -> str:
    """Return the name for a floor: that of its drawing's file, without the extension."""
    return re.sub(r"(?i)\.(?:dxf|pdf|png|jpe?g)\b", "", file)


def _shown_labels(walls: Walls, known: NameLookup) -> list[RoomLabel]:
    """Return the labels within the walls' extent, on layers that are shown or that hold rooms.

    A layer of rooms is often switched off, since it is not meant to be printed.
    """
    sketch = walls.sketch
    texts = walls.in_metres(sketch.texts)
    is_layer_read = ~sketch.is_hidden | (walls.roles == Role.ROOMS)
    chosen = is_layer_read[texts.layer] & in_box(texts.points[:, 0], walls.extent)
    return labels_of(texts, sketch.words, chosen, known)


def _trace_floor(
    walls: Walls, grid: CellGrid, rooms: Sequence[DrawnRoom], wanted: KnownRooms
) -> Traced:
    """Turn the walls and the named rooms of one drawing into a floor."""
    is_wall = wall_cells(walls.lines, walls.doorways, grid)
    is_indoors = indoors(is_wall, grid.cell)
    uses = [_intended_use(room, wanted, walls.choices) for room in rooms]
    room_cells = _cells_by_use(rooms, uses, grid, is_wall)
    is_reachable, is_shut_in = _reachability(is_wall, is_indoors, room_cells)

    # From here on, rows run from the top down, as on every floor.
    shut_in = is_shut_in[::-1]
    places = []
    marked = []
    for room, use, cells, reachable in zip(rooms, uses, room_cells, is_reachable, strict=True):
        floor_cells = cells * (-1, 1) + (grid.shape[0] - 1, 0)
        is_known = bool(wanted.known(room.name))
        # A room that the project needs stays a location, so that the user is told if it is cut off.
        must_stay = is_known and len(cells) > 0
        if use == Use.LOCATION and not reachable and not must_stay:
            use = Use.UNREACHABLE
            shut_in[tuple(floor_cells.T)] = True
        layers = frozenset(label.layer for label in room.labels)
        place = Place(room.name, room.area, use, floor_cells, is_known, layers)
        places.append(place)
        if use == Use.LOCATION or (use == Use.STAIRS and reachable):
            marked.append((room, place))
    floor = _build_floor(walls, grid, is_wall[::-1], marked)

    warnings = [*walls.warnings, *_room_warnings(rooms, places, wanted), *_cell_warnings(grid.cell)]
    shut_in_share = shut_in.sum() / max(is_indoors.sum(), 1)
    if shut_in_share > MAX_SHUT_IN_SHARE:
        fault = f"{shut_in_share:.0%} of its floor cannot be reached from the rest."
        warnings.append(
            Notice(
                f"{fault} That part is marked on the Floor page.",
                text_on_floor_page=f"{fault} That part is marked.",
            )
        )
    with_file_name = tuple(Notice.of(warning).within(walls.sketch.name) for warning in warnings)
    return Traced(walls, floor, places, shut_in, with_file_name)


def _intended_use(room: DrawnRoom, wanted: KnownRooms, choices: Choices) -> Use:
    """Return what a room becomes, provided that it can be reached."""
    if wanted.known(room.name):
        return Use.LOCATION
    is_corridor = bool(_CORRIDOR_WORD.search(room.name))
    if names_a_link(room.name) and not is_corridor:
        return Use.STAIRS
    is_way = room.is_open_floor or is_corridor
    is_location = choices.has_rooms and not (is_way or room.is_furniture or wanted.only_known)
    if room.name in choices.switched:
        is_location = not is_location
    if is_location:
        return Use.LOCATION
    return Use.WAY if is_way else Use.UNUSED


def _cells_by_use(
    rooms: Sequence[DrawnRoom], uses: Sequence[Use], grid: CellGrid, is_wall: Array
) -> list[Array]:
    """Return each room's cells, where an unused room takes no floor from the room around it."""
    room_cells = _cells_of(rooms, grid, is_wall)
    if Use.UNUSED in uses:
        used = [index for index, use in enumerate(uses) if use != Use.UNUSED]
        used_cells = _cells_of([rooms[index] for index in used], grid, is_wall)
        for index, cells in zip(used, used_cells, strict=True):
            room_cells[index] = cells
    return room_cells


def _cells_of(rooms: Sequence[DrawnRoom], grid: CellGrid, is_wall: Array) -> list[Array]:
    """Return each room's (row, column) pairs on the grid. A room may get none.

    A room inside another takes its cells from the outer one. Of a room that walls cut up, only the
    largest piece counts.
    """
    from scipy import ndimage

    if not rooms:
        return []
    owner = np.zeros(grid.shape, dtype=np.int32)
    for index in sorted(range(len(rooms)), key=lambda index: -rooms[index].area):
        room = rooms[index]
        window, mask = room.cells if room.cells else grid.cells_in(np.asarray(room.corners))
        owner[window][mask] = index + 1
    owner[is_wall] = 0

    room_cells = []
    for number, window in enumerate(ndimage.find_objects(owner, len(rooms)), 1):
        if window is None:
            room_cells.append(np.zeros((0, 2), dtype=int))
            continue
        pieces, _ = ndimage.label(owner[window] == number)
        is_largest = pieces == np.bincount(pieces.ravel())[1:].argmax() + 1
        room_cells.append(np.argwhere(is_largest) + np.array([window[0].start, window[1].start]))
    return room_cells


def _reachability(
    is_wall: Array, is_indoors: Array, room_cells: Sequence[Array]
) -> tuple[Array, Array]:
    """Say which rooms lie on the main piece of floor, and mask the other pieces that are indoors.

    The main piece, where people walk, has the largest share of the rooms and of the floor indoors.
    """
    # Imported here, so that files without a drawing do not load SciPy.
    from scipy import ndimage

    pieces, piece_count = ndimage.label(~is_wall)
    room_pieces = np.array(
        [pieces[tuple(cells[0])] if len(cells) else 0 for cells in room_cells], dtype=int
    )
    indoor_sizes = np.bincount(pieces[is_indoors], minlength=piece_count + 1)
    room_counts = np.bincount(room_pieces, minlength=piece_count + 1)
    shares = indoor_sizes / max(indoor_sizes.sum(), 1) + room_counts / max(len(room_cells), 1)
    is_main = np.zeros(piece_count + 1, dtype=bool)
    if piece_count:
        is_main[shares[1:].argmax() + 1] = True
    # A corner of the yard may count as indoors, but most of the yard does not.
    is_mostly_indoors = 2 * indoor_sizes > np.bincount(pieces.ravel())
    return is_main[room_pieces], (is_mostly_indoors & ~is_main)[pieces]


def _build_floor(
    walls: Walls, grid: CellGrid, is_wall: Array, marked: Sequence[tuple[DrawnRoom, Place]]
) -> Floor:
    """Return the floor with the `marked` rooms as its locations, stairs and lifts.

    The rows of `is_wall` run from the top down. Raises InputError if there are too many rooms.
    """
    # Imported here, so that files without a drawing do not load Pillow.
    from qapcore.tracing.backdrop import backdrop

    file = walls.sketch.name
    if len(marked) > limits.LOCATIONS:
        raise too_many(file, limits.LOCATIONS, "rooms")
    places = [place for _, place in marked]
    cells = np.where(is_wall, WALL, AISLE).astype(np.int16)
    for number, place in enumerate(places, 1):
        cells[tuple(place.cells.T)] = number
    survey = Survey(
        file,
        walls.unit,
        corner=tuple(grid.corner.tolist()),
        cell=grid.cell,
        packed_walls=pack_lines(walls.lines),
        rooms=tuple(_traced_room(room, place.cells) for room, place in marked),
        turn=walls.choices.turn,
    )
    return Floor(
        title_of(file),
        cells,
        marks=tuple(place.name for place in places),
        links=frozenset(place.name for place in places if place.use == Use.STAIRS),
        picture=backdrop(walls, grid.box),
        source=file,
        survey=survey,
    )


def _traced_room(room: DrawnRoom, cells: Array) -> TracedRoom:
    """Return what the survey keeps of a room, given its (row, column) pairs on the floor."""
    corners = [] if room.corners is None else room.corners.round(9).tolist()
    return TracedRoom(
        room.name,
        area=round(room.area, 6),
        corners=tuple(map(tuple, corners)),
        cells=len(cells),
        middle=tuple(cells.mean(axis=0).tolist()),
    )


def _room_warnings(
    rooms: Sequence[DrawnRoom], places: Sequence[Place], wanted: KnownRooms
) -> Iterator[str]:
    """Yield warnings about rooms that have no outline, are no locations, or share a name."""

    def names_with(use: Use) -> list[str]:
        return [place.name for place in places if place.use == use]

    without_outline = [room.name for room in rooms if room.corners is None]
    if without_outline:
        yield (
            f"there is no closed outline around {listed(without_outline, 3)}, so the walls were "
            "taken for it. Such areas are approximate."
        )
    unreachable = names_with(Use.UNREACHABLE)
    if unreachable:
        fault = f"no door leads to {listed(unreachable)}, so no station is put there."
        yield Notice(
            f"{fault} Open a wall on the Floor page, if there is one.",
            text_on_floor_page=f"{fault} Open a wall, if there is one.",
        )
    ways = names_with(Use.WAY)
    if ways:
        yield f"people walk through {listed(ways)}, and no station is put there."

    unused = names_with(Use.UNUSED)
    furniture = {room.name for room in rooms if room.is_furniture}
    unused_furniture = [name for name in unused if name in furniture]
    if wanted.only_known and unused:
        yield (
            "these rooms are no locations of the project, so they count as free floor: "
            f"{listed(unused)}."
        )
    elif unused_furniture:
        yield (
            "what stands in a room is no location unless your sheets name it: "
            f"{listed(unused_furniture)}."
        )

    for room in rooms:
        if room.namesakes:
            x, y = room.labels[0].point
            yield (
                f'{room.namesakes + 1} rooms are called "{room.name}". '
                f"The one at X {x:.1f} m, Y {y:.1f} m was taken for yours."
            )


def _cell_warnings(cell: float) -> Iterator[str]:
    """Yield a warning if cells of this size, in metres, may shut the gap of a door."""
    if cell > DOOR_SAFE_CELL * 1.001:
        safe_gap = round(cell * DOOR_WIDTH / DOOR_SAFE_CELL, 1)
        yield (
            f"its cells are {units.number(cell)} m wide, so a gap under {units.number(safe_gap)} m "
            "may count as shut, unless a door is drawn in it. "
            "Crop it, or split it, for smaller cells."
        )
