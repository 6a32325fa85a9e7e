"""Finding the rooms of a drawing that are closed outlines with a label inside.

Lengths are in metres. A tag is a frame that is drawn closely around a label, and is no room.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.geometry.traced.lines import box_size, grown, in_box
from qapcore.tracing.dots import expand_counts
from qapcore.tracing.labels import NameLookup, RoomLabel
from qapcore.tracing.layers import Role
from qapcore.tracing.sketch import Items

MIN_OUTLINE_AREA = 0.4  # in square metres
# How far an outline may reach beyond the walls.
OUTLINE_MARGIN = 1.0
# Areas in squares of a label's height. Below the first, an outline is a tag unless it is on a layer
# of rooms or furniture. Below the second, for each line of its labels, it may be a tag.
SURE_TAG_AREA = 14
POSSIBLE_TAG_AREA = 60
# A possible tag is one if a room so many times as large lies around it, and has no other label.
MIN_ROOM_TO_TAG_RATIO = 3
# An outline is only the sum of those inside it, like a flat or a storey, if they fill this share.
FILLED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class DrawnRoom:
    """A labelled place in a drawing, which may become a location.

    `labels` are the texts in it.
    `area` is in square metres.
    `corners` are its outline. A room that was found between walls has `cells` instead: some rows
    and columns of the grid, and a mask over them.
    `name` is empty until the rooms have been named.
    `is_open_floor` says that it holds several other rooms or names.
    `is_on_rooms_layer` says that its outline is on a layer of rooms.
    `is_furniture` says that it stands in such a room, and that the project does not know its name.
    `namesakes` counts the other rooms that could bear the name which the project knows it by.
    `may_be_tag` says that its outline is small enough to be only a frame around its labels.
    """

    labels: Sequence[RoomLabel]
    area: float
    corners: Array | None = None
    cells: tuple[tuple[slice, slice], Array] | None = None
    name: str = ""
    is_open_floor: bool = False
    is_on_rooms_layer: bool = False
    is_furniture: bool = False
    namesakes: int = 0
    may_be_tag: bool = False


class _Outline(NamedTuple):
    """A closed outline, with the indexes of the labels that lie inside it."""

    corners: Array
    area: float
    layer: int
    role: Role
    labels_inside: list[int]


def outlined_rooms(
    lines: Items, roles: Array, labels: Sequence[RoomLabel], box: Array, known: NameLookup
) -> list[DrawnRoom]:
    """Return the closed outlines that a label belongs to, as rooms, the smallest first.

    `roles` has the Role of each line, and `box` is the extent of the walls. Tags, the outer wall,
    and outlines that only sum up other rooms are left out.
    """
    if not labels:
        return []
    outlines = _labelled_outlines(lines, roles, grown(box, OUTLINE_MARGIN), labels)
    enclosing = _without_tags(outlines, _enclosing_outlines(outlines, labels), labels)
    labels_by_owner = _assign_labels(outlines, enclosing, labels, known)

    furniture = set()
    inner_areas = defaultdict[int, list[float]](list)
    for owner, owned in labels_by_owner.items():
        outer = [number for number in enclosing[owned[0]] if number > owner]
        is_furniture = (
            outlines[owner].role == Role.FURNITURE
            and any(outlines[number].role == Role.ROOMS for number in outer)
            and not any(known(labels[index].text) for index in owned)
        )
        if is_furniture:
            furniture.add(owner)
        else:
            for number in outer:
                inner_areas[number].append(outlines[owner].area)

    floor_area = float(box_size(box).prod())
    rooms = []
    for number in sorted(labels_by_owner):
        outline = outlines[number]
        room_labels = [labels[index] for index in labels_by_owner[number]]
        if _is_container(outline, inner_areas[number], len(room_labels), floor_area):
            continue
        room = DrawnRoom(
            room_labels,
            outline.area,
            outline.corners,
            is_open_floor=len(inner_areas[number]) > 1,
            is_on_rooms_layer=outline.role == Role.ROOMS,
            is_furniture=number in furniture,
            may_be_tag=_may_be_tag(outline, room_labels),
        )
        rooms.append(room)
    return rooms


def _is_container(
    outline: _Outline, inner_areas: Sequence[float], label_count: int, floor_area: float
) -> bool:
    """Say whether an outline is the outer wall, or only the sum of the rooms inside it.

    `inner_areas` are those of the rooms inside, and `label_count` counts the labels that it owns.
    """
    if outline.role == Role.WALLS:
        is_most_of_floor = outline.area > FILLED_SHARE * floor_area
        if inner_areas or (is_most_of_floor and label_count > 1):
            return True
    return sum(inner_areas) > FILLED_SHARE * outline.area


def _closed_polygons(lines: Items, roles: Array, box: Array) -> tuple[Array, Array]:
    """Find the closed outlines in the box that are large enough for a room.

    Returns the index of each outline's first line, and the outlines as shapely's polygons.
    """
    may_be_room = ~np.isin(roles, (Role.DOORS, Role.DOORS_AND_WINDOWS, Role.NOTES))
    first_lines = np.flatnonzero((lines.detail > 0) & may_be_room)
    if not len(first_lines):
        return first_lines, np.zeros(0, dtype=object)
    outline, side = expand_counts(lines.detail[first_lines])
    corners = lines.points[first_lines[outline] + side, 0]
    polygons = shapely.polygons(shapely.linearrings(corners, indices=outline))
    is_in_box = in_box(shapely.bounds(polygons).reshape(-1, 2, 2), box).all(axis=1)
    is_wanted = is_in_box & (shapely.area(polygons) >= MIN_OUTLINE_AREA)
    return first_lines[is_wanted], polygons[is_wanted]


def _labelled_outlines(
    lines: Items, roles: Array, box: Array, labels: Sequence[RoomLabel]
) -> list[_Outline]:
    """List the closed outlines in the box that hold any label, the smallest first.

    Of outlines with the same area, those of walls come last.
    """
    first_lines, polygons = _closed_polygons(lines, roles, box)
    label_index = shapely.STRtree(shapely.points([label.point for label in labels]))
    labels_in = defaultdict[int, list[int]](list)
    for polygon, label in label_index.query(polygons, "contains").T.tolist():
        labels_in[polygon].append(label)
    outlines = []
    for polygon, labels_inside in labels_in.items():
        first = first_lines[polygon]
        outline = _Outline(
            corners=lines.points[first : first + lines.detail[first], 0],
            area=polygons[polygon].area,
            layer=int(lines.layer[first]),
            role=Role(roles[first]),
            labels_inside=labels_inside,
        )
        outlines.append(outline)
    outlines.sort(key=lambda outline: (round(outline.area, 2), outline.role == Role.WALLS))
    return outlines


def _enclosing_outlines(outlines: list[_Outline], labels: Sequence[RoomLabel]) -> list[list[int]]:
    """List for each label the indexes of the outlines around it, in order, but for sure tags."""
    enclosing: list[list[int]] = [[] for _ in labels]
    for number, outline in enumerate(outlines):
        is_room_or_furniture = outline.role in (Role.ROOMS, Role.FURNITURE)
        for index in outline.labels_inside:
            if is_room_or_furniture or outline.area >= SURE_TAG_AREA * labels[index].height ** 2:
                enclosing[index].append(number)
    return enclosing


def _may_be_tag(outline: _Outline, labels: Sequence[RoomLabel]) -> bool:
    """Say whether an outline is no furniture, and is small enough to be a frame for its labels."""
    text_area = sum(len(label.lines) * label.height**2 for label in labels)
    return outline.role != Role.FURNITURE and outline.area < POSSIBLE_TAG_AREA * text_area


def _without_tags(
    outlines: list[_Outline], enclosing: list[list[int]], labels: Sequence[RoomLabel]
) -> list[list[int]]:
    """Remove from each label's `enclosing` outlines those that a larger outline shows to be tags.

    The larger outline must hold just the same labels.
    """
    labels_in = defaultdict[int, list[int]](list)
    for index, numbers in enumerate(enclosing):
        for number in numbers:
            labels_in[number].append(index)

    tags = set()
    for number, inside in labels_in.items():
        outline = outlines[number]
        min_room_area = MIN_ROOM_TO_TAG_RATIO * outline.area
        if _may_be_tag(outline, [labels[index] for index in inside]) and any(
            outlines[other].area > min_room_area and labels_in[other] == inside
            for other in enclosing[inside[0]]
        ):
            tags.add(number)
    return [[number for number in numbers if number not in tags] for numbers in enclosing]


def _assign_labels(
    outlines: list[_Outline],
    enclosing: list[list[int]],
    labels: Sequence[RoomLabel],
    known: NameLookup,
) -> dict[int, list[int]]:
    """Give each label to one of its `enclosing` outlines, and list the labels by that outline."""
    label_counts = Counter(number for numbers in enclosing for number in numbers)
    labels_by_owner = defaultdict[int, list[int]](list)
    for index, numbers in enumerate(enclosing):
        if numbers:
            owner = _owner(labels[index], numbers, outlines, label_counts, known)
            labels_by_owner[owner].append(index)
    return labels_by_owner


def _owner(
    label: RoomLabel,
    enclosing: list[int],
    outlines: list[_Outline],
    label_counts: Counter[int],
    known: NameLookup,
) -> int:
    """Return the index of the outline that a label names, from those that are `enclosing` it.

    That is the smallest, except that a room comes before a desk on which its name happens to lie.
    `label_counts` has the number of labels inside each outline.
    """
    smallest = enclosing[0]
    is_furniture = outlines[smallest].role == Role.FURNITURE
    shares_layer = outlines[smallest].layer == label.layer and outlines[smallest].role != Role.WALLS
    if is_furniture and shares_layer:
        return smallest

    room = next((number for number in enclosing if outlines[number].role == Role.ROOMS), None)
    if room is not None:
        # A name that the project knows marks a thing in the room, if the room has another label.
        names_a_thing = known(label.text) and label_counts[room] > 1
        return smallest if names_a_thing and (shares_layer or is_furniture) else room

    if is_furniture and len(enclosing) > 1 and label_counts[enclosing[1]] == 1:
        return enclosing[1]
    return smallest
