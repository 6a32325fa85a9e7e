"""The named places of a drawing: closed outlines with a text inside. Lengths are in metres."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import NamedTuple

import numpy as np
import shapely

from qapcore.base import Array, key, tidy
from qapcore.geometry.traced.lines import grown, in_box
from qapcore.tracing.dots import counting
from qapcore.tracing.layers import Role
from qapcore.tracing.sketch import Items

# The spelling that the project has for a name, if it has one.
Known = Callable[[str], str | None]
# In m², and in squares of its text's height. Anything smaller is a tag around that text.
SMALLEST, TAG = 0.4, 14
# Up to so many such squares for each line, it is a tag if a room so many times as large has no other name.
SNUG, AROUND_TAG = 60, 3
LONGEST_NAME, MOST_WORDS, ALIKE = 80, 8, 0.01
# The share of an outline that those inside it must fill for it to be only their sum, such as a flat or a storey.
FILLED = 0.5
_NUMBER = r"[-+±]?\d[\d.,' ]*"
_UNIT = (
    r"(?:[cm]?m ?[2²3³]?|m\^2|sq\.? ?(?:m|ft|feet)\.?|sqm|qm|mq|ft ?[2²]?|s\.?f\.?|㎡|м ?[2²]?|%)"
)
_MEASURE = re.compile(
    rf"(?:[^\W\d][\w. ]{{0,11}}? ?[:=] ?|area )?\(?{_NUMBER}{_UNIT}\)?|[\w. ]{{1,8}}[:=] ?{_NUMBER}|[-+±]{_NUMBER}"
    rf"|{_NUMBER}[-\d\"'/ ]*{_UNIT}? ?[x×] ?{_NUMBER}[-\d\"'/ ]*{_UNIT}?|\d+['\"][-\d\"'/ ]*|{_UNIT}|up|dn|down|\W*",
    re.IGNORECASE,
)


class Label(NamedTuple):
    at: Array
    height: float
    text: str
    layer: int
    lines: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Room:
    """`labels` are the texts in it, the likeliest name first. One that was found between walls has `cells` instead
    of `corners`: a slice of the grid, and a mask. One that `is_open_floor` holds several others. `namesakes`
    counts the other rooms that could bear the name which the project knows it by.
    """

    labels: Sequence[Label]
    area: float
    corners: Array | None = None
    cells: tuple[tuple[slice, slice], Array] | None = None
    name: str = ""
    is_open_floor: bool = False
    is_sure: bool = False  # on a layer of rooms
    is_furniture: bool = False  # in such a room, and unknown to the project
    namesakes: int = 0
    may_be_tag: bool = False


def labels_of(texts: Items, words: Sequence[str], chosen: Array, known: Known) -> list[Label]:
    """Those of the chosen texts that could be names, without their lines that give sizes."""
    labels = []
    for at in np.flatnonzero(chosen).tolist():
        lines = map(tidy, words[texts.detail[at]].splitlines())
        text = " ".join(
            kept := [line for line in lines if known(line) or not _MEASURE.fullmatch(line)]
        )
        text = (
            text
            if known(text)
            else re.sub(rf"(?i)[ ,(-]+\d[\d.,]* ?(?=\S*[2²]|sq){_UNIT}\)?$", "", text)
        )
        if text and (
            known(text) or (len(text) <= LONGEST_NAME and len(text.split()) <= MOST_WORDS)
        ):
            point, above = texts.points[at]
            labels.append(
                Label(
                    point,
                    float(np.hypot(*(above - point))),
                    text,
                    int(texts.layer[at]),
                    tuple(kept),
                )
            )
    return labels


class _Outline(NamedTuple):
    corners: Array
    area: float
    layer: int
    role: Role


def _outlines(lines: Items, roles: Array, box: Array) -> tuple[Array, Array]:
    """Find the closed outlines in the box that are large enough for a room: each one's first line, and its polygon."""
    may_be_room = ~np.isin(roles, (Role.DOORS, Role.DOORS_AND_WINDOWS, Role.NOTES))
    starts = np.flatnonzero((lines.detail > 0) & may_be_room)
    if not len(starts):
        return starts, np.zeros(0, dtype=object)
    outline, corner = counting(lines.detail[starts])
    polygons = shapely.polygons(
        shapely.linearrings(lines.points[starts[outline] + corner, 0], indices=outline)
    )
    is_wanted = in_box(shapely.bounds(polygons).reshape(-1, 2, 2), box).all(axis=1)
    is_wanted &= shapely.area(polygons) >= SMALLEST
    return starts[is_wanted], polygons[is_wanted]


def _around(
    lines: Items, roles: Array, box: Array, labels: Sequence[Label]
) -> tuple[list[_Outline], list[list[int]]]:
    """List the outlines that hold any label, the smallest first, and for each label the outlines that hold it."""
    starts, polygons = _outlines(lines, roles, box)
    points = shapely.STRtree(shapely.points([label.at for label in labels]))
    held = defaultdict[int, list[int]](list)
    for polygon, label in points.query(polygons, "contains").T.tolist():
        held[polygon].append(label)
    holding = []
    for polygon, inside in held.items():
        start = starts[polygon]
        corners = lines.points[start : start + lines.detail[start], 0]
        holding.append(
            (
                _Outline(
                    corners, polygons[polygon].area, int(lines.layer[start]), Role(roles[start])
                ),
                inside,
            )
        )
    holding.sort(key=lambda pair: (round(pair[0].area, 2), pair[0].role == Role.WALLS))
    around: list[list[int]] = [[] for _ in labels]
    for number, (outline, inside) in enumerate(holding):
        for at in inside:
            if (
                outline.role in (Role.ROOMS, Role.FURNITURE)
                or outline.area >= TAG * labels[at].height ** 2
            ):
                around[at].append(number)
    return [outline for outline, _ in holding], around


def _is_snug(outline: _Outline, labels: Sequence[Label]) -> bool:
    return outline.role != Role.FURNITURE and outline.area < SNUG * sum(
        len(one.lines) * one.height**2 for one in labels
    )


def _without_tags(
    outlines: list[_Outline], around: list[list[int]], labels: Sequence[Label]
) -> list[list[int]]:
    held = defaultdict[int, list[int]](list)
    for at, own in enumerate(around):
        for outline in own:
            held[outline].append(at)

    def is_tag(at: int) -> bool:
        outer = (
            other
            for other in around[held[at][0]]
            if outlines[other].area > AROUND_TAG * outlines[at].area
        )
        return _is_snug(outlines[at], [labels[one] for one in held[at]]) and any(
            held[one] == held[at] for one in outer
        )

    tags = set(filter(is_tag, held))
    return [[at for at in own if at not in tags] for own in around]


def _owner(
    label: Label, around: list[int], outlines: list[_Outline], crowds: Counter[int], known: Known
) -> int:
    """The smallest outline, but a room before the desk that its name happens to lie on."""
    smallest = outlines[around[0]]
    is_its_own = smallest.layer == label.layer and smallest.role != Role.WALLS
    if rooms := [at for at in around if outlines[at].role == Role.ROOMS]:
        is_furniture = smallest.role == Role.FURNITURE
        is_wanted = known(label.text) and crowds[rooms[0]] > 1 and (is_its_own or is_furniture)
        return around[0] if is_wanted or (is_its_own and is_furniture) else rooms[0]
    if smallest.role == Role.FURNITURE and not is_its_own and around[1:] and crowds[around[1]] == 1:
        return around[1]
    return around[0]


def outlined_rooms(
    lines: Items, roles: Array, labels: Sequence[Label], box: Array, known: Known
) -> list[Room]:
    """`roles` are the lines', and `box` is around the walls. The smallest comes first."""
    if not labels:
        return []
    outlines, around = _around(lines, roles, grown(box, 1.0), labels)
    around = _without_tags(outlines, around, labels)
    crowds, owned = Counter(at for own in around for at in own), defaultdict[int, list[int]](list)
    for at, own in enumerate(around):
        if own:
            owned[_owner(labels[at], own, outlines, crowds, known)].append(at)
    inner, furniture = defaultdict[int, list[float]](list), set[int]()
    for owner, own in owned.items():
        outer = [at for at in around[own[0]] if at > owner]
        is_in_a_room = outlines[owner].role == Role.FURNITURE and any(
            outlines[at].role == Role.ROOMS for at in outer
        )
        if is_in_a_room and not any(known(labels[at].text) for at in own):
            furniture.add(owner)
        for at in () if owner in furniture else outer:
            inner[at].append(outlines[owner].area)
    rooms, whole = [], float((box[2:] - box[:2]).prod())
    for at in sorted(owned):
        (corners, area, _, role), texts = outlines[at], [labels[label] for label in owned[at]]
        # The outer wall is a closed outline too.
        is_shell = role == Role.WALLS and (inner[at] or (area > FILLED * whole and texts[1:]))
        if not is_shell and sum(inner[at]) <= FILLED * area:
            room = Room(
                texts, area, corners, is_open_floor=len(inner[at]) > 1, is_sure=role == Role.ROOMS
            )
            rooms.append(
                replace(
                    room, is_furniture=at in furniture, may_be_tag=_is_snug(outlines[at], texts)
                )
            )
    return rooms


def _spellings(room: Room) -> list[str]:
    """Its largest text with the lines right under it; then that with each other text, such as a number."""
    first, *rest = sorted(
        room.labels,
        key=lambda one: (not re.search(r"[^\W\d]{2}", one.text), -round(one.height, 3), -one.at[1]),
    )
    name, last, others = first.text, first, []
    for label in rest:
        across, down = np.abs(label.at - last.at)
        is_next_line = (
            abs(label.height / (first.height or 1) - 1) < ALIKE
            and across / 6 < down < 2 * first.height
        )
        if is_next_line and re.search(r"[^\W\d]", label.text) and len(name) < LONGEST_NAME / 2:
            name, last = f"{name} {label.text}", label
        else:
            others.append(label.text)
    return [name, *(f"{name} {text}" for text in others)]


def _known_names(room: Room, spellings: Sequence[str], known: Known) -> list[str]:
    texts = [text for label in room.labels for text in (label.text, *label.lines)]
    candidates = [*spellings, *(f"{text} {spellings[0]}" for text in texts), *texts]
    return list(dict.fromkeys(filter(None, map(known, candidates))))


def named(rooms: Sequence[Room], known: Known, taken: set[str]) -> list[Room]:
    """Each with a name of its own, in reading order. Any of its texts that the project knows is that name.

    `taken` holds the keys of the names on other floors.
    """
    order = sorted(rooms, key=lambda room: (-round(room.labels[0].at[1]), room.labels[0].at[0]))
    spellings = [_spellings(room) for room in order]
    wanted = [_known_names(room, own, known) for room, own in zip(order, spellings, strict=True)]
    repeats, claims = (
        Counter(key(own[0]) for own in spellings),
        Counter(name for own in wanted for name in own),
    )
    taken, found = set(taken), []
    for room, own, names in zip(order, spellings, wanted, strict=True):
        plain = own[1:2] if repeats[key(own[0])] > 1 or key(own[0]) in taken else []
        numbered = (f"{own[0]} ({number})" for number in count(2))
        name = next(
            one
            for one in chain(sorted(names, key=claims.__getitem__), plain, own[:1], numbered)
            if key(one) not in taken
        )
        taken.add(key(name))
        found.append(replace(room, name=known(name) or name, namesakes=max(claims[name] - 1, 0)))
    return found
