"""Finding rooms that have names but no outlines: what the walls enclose once the doors are shut."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import NO_LINES, directions, lengths
from qapcore.geometry.traced.nearby import LineIndex
from qapcore.tracing.cells import MIN_WALL_LENGTH, CellGrid, wall_cells
from qapcore.tracing.labels import SAME_HEIGHT_TOLERANCE, RoomLabel
from qapcore.tracing.rooms import MIN_ROOM_TO_TAG_RATIO, DrawnRoom

# In metres: the gaps in a wall that may be doors, and the widest that is surely one.
MIN_GAP = 0.3
MAX_GAP = 2.1
MAX_SINGLE_DOOR = 1.25
# In metres: how far a doorway is extended at each end, to be sure that it meets its wall.
DOORWAY_OVERSHOOT = 0.15
MIN_ROOM_AREA = 1.2  # in square metres
# A room takes in what lies beyond a wide gap if that makes it at most so many times as large.
MAX_GROWTH_BEYOND_GAP = 2.2
# A space with so many names is an open floor, and is not the room of any of them.
OPEN_FLOOR_NAMES = 3


def with_enclosed(
    outlined: list[DrawnRoom],
    walls: Array,
    doorways: Array,
    labels: Sequence[RoomLabel],
    grid: CellGrid,
) -> list[DrawnRoom]:
    """Return a floor's rooms: the `outlined` ones, and if need be those that the walls enclose.

    Outlines on a layer of rooms are the rooms, except that a mere tag gives way to the room around
    it. Other outlines may be just a few desks or the building's footprint, so the enclosed rooms
    are added to them if there are more of those.
    """
    has_rooms_layer = any(room.is_on_rooms_layer for room in outlined)
    if has_rooms_layer and not any(room.may_be_tag for room in outlined):
        return outlined
    enclosed = _enclosed_rooms(walls, doorways, labels, grid)
    enclosure_of = {label: room for room in enclosed for label in room.labels}

    outlined = [_room_for_tag(room, enclosure_of) for room in outlined]
    if any(room.is_on_rooms_layer for room in outlined):
        return outlined

    # An outline whose labels lie in several enclosed rooms is not a room itself.
    kept = []
    covered = set()
    for room in outlined:
        enclosures = {enclosure_of[label] for label in room.labels if label in enclosure_of}
        if len(enclosures) <= 1:
            kept.append(room)
            covered |= enclosures
    additional = [room for room in enclosed if room not in covered]
    return kept + additional if len(additional) > len(kept) else kept


def _room_for_tag(room: DrawnRoom, enclosure_of: dict[RoomLabel, DrawnRoom]) -> DrawnRoom:
    """Return the enclosed room around an outline that is only a tag, or else the outlined room."""
    enclosure = enclosure_of.get(room.labels[0], room)
    is_tag = (
        room.may_be_tag
        and len(enclosure.labels) == len(room.labels)
        and enclosure.area > MIN_ROOM_TO_TAG_RATIO * room.area
    )
    return enclosure if is_tag else room


def _enclosed_rooms(
    walls: Array, doorways: Array, labels: Sequence[RoomLabel], grid: CellGrid
) -> list[DrawnRoom]:
    """Find the spaces that hold a label and are enclosed by walls, doorways and gaps in walls.

    A wide gap may be a double door, or only a narrowing of the room. It is a narrowing if little
    lies beyond it, and that has no label. Labels of a single character are ignored.
    """
    from scipy import ndimage

    labels = [label for label in labels if len(label.text) > 1]
    if not labels or not len(walls):
        return []
    overshoot = directions(doorways)[:, None] * [[-DOORWAY_OVERSHOOT], [DOORWAY_OVERSHOOT]]
    barriers = np.concatenate([walls, doorways + overshoot])
    gaps = _lines_across_gaps(barriers)
    # Pieces have all the gaps shut. Wide pieces have only the narrow gaps shut.
    pieces = _enclosed_pieces(np.concatenate([barriers, gaps]), grid)
    narrow_gaps = gaps[lengths(gaps) < MAX_SINGLE_DOOR]
    wide_pieces = _enclosed_pieces(np.concatenate([barriers, narrow_gaps]), grid)

    label_cells = grid.cells_at(np.array([label.point for label in labels]))
    labels_in = defaultdict[tuple[int, int], list[RoomLabel]](list)
    for label, piece, wide_piece in zip(
        labels, pieces[label_cells].tolist(), wide_pieces[label_cells].tolist(), strict=True
    ):
        if piece:
            labels_in[piece, wide_piece].append(label)
    labelled_parts = Counter(wide_piece for _, wide_piece in labels_in)

    sizes, wide_sizes = np.bincount(pieces.ravel()), np.bincount(wide_pieces.ravel())
    windows, wide_windows = ndimage.find_objects(pieces), ndimage.find_objects(wide_pieces)
    rooms = []
    for (piece, wide_piece), room_labels in labels_in.items():
        is_narrowing = (
            wide_piece != 0
            and labelled_parts[wide_piece] == 1
            and wide_sizes[wide_piece] <= MAX_GROWTH_BEYOND_GAP * sizes[piece]
        )
        if is_narrowing:
            window = wide_windows[wide_piece - 1]
            mask = wide_pieces[window] == wide_piece
        else:
            window = windows[piece - 1]
            mask = pieces[window] == piece
        area = _area_to_walls(mask, grid.cell)
        if area >= MIN_ROOM_AREA:
            is_open = _is_open_floor(room_labels)
            rooms.append(DrawnRoom(room_labels, area, cells=(window, mask), is_open_floor=is_open))
    return rooms


def _lines_across_gaps(walls: Array) -> Array:
    """Return lines from each end of a wall straight on to the next, where that is a door away."""
    long_walls = walls[lengths(walls) > MIN_WALL_LENGTH / 2]
    both_ways = np.concatenate([long_walls, long_walls[:, ::-1]])
    ends = both_ways[:, 1:]
    forward = directions(both_ways)[:, None]
    # A ray starts a little beyond the wall's end, so that it does not hit the wall itself.
    head_start = MIN_GAP / 10
    rays = ends + forward * [[head_start], [MAX_GAP]]
    widths = LineIndex(walls).first_hit_distance(rays) + head_start
    is_gap = (widths > MIN_GAP) & (widths < np.inf)
    far_ends = ends[is_gap] + forward[is_gap] * widths[is_gap, None, None]
    return np.concatenate([ends[is_gap], far_ends], axis=1)


def _enclosed_pieces(lines: Array, grid: CellGrid) -> Array:
    """Return for each cell the number of the piece of floor that the lines enclose around it.

    Walls get 0, and so do pieces that reach the grid's edge, since those lie outside.
    """
    from scipy import ndimage

    pieces, _ = ndimage.label(~wall_cells(lines, NO_LINES, grid))
    on_edge = np.concatenate([pieces[0], pieces[-1], pieces[:, 0], pieces[:, -1]])
    return np.where(np.isin(pieces, on_edge), 0, pieces)


def _area_to_walls(mask: Array, cell: float) -> float:
    """Estimate a room's area in square metres from the mask of its cells.

    On average, a room reaches half a cell into the cells of its walls.
    """
    perimeter = sum(np.diff(np.pad(mask, 1), axis=axis).sum() for axis in range(2))
    return float((mask.sum() + perimeter / 2 + 1) * cell**2)


def _is_open_floor(labels: Sequence[RoomLabel]) -> bool:
    """Say whether at least OPEN_FLOOR_NAMES of the largest labels stand well apart."""
    min_height = max(label.height for label in labels) * (1 - SAME_HEIGHT_TOLERANCE)
    points: list[Array] = []
    for label in labels:
        is_apart = all(np.hypot(*(label.point - other)) > MAX_GAP for other in points)
        if label.height >= min_height and is_apart:
            points.append(label.point)
            if len(points) >= OPEN_FLOOR_NAMES:
                return True
    return False
