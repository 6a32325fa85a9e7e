"""Layouts in an open hall, checked from their footprints with plain geometry.

No code is shared with the library.
"""

import itertools
import math

from tests.halls import gap_between

NEAR = 1e-7


def boxes_of(footprints):
    return {
        name: [(box["x0"], box["y0"], box["x1"], box["y1"]) for box in own]
        for name, own in footprints.items()
    }


def today(station):
    x, y = station.x, station.y
    return None if x is None else (x, y, x + (station.width or 0), y + (station.depth or 0))


def _same(box, other):
    return other is not None and all(
        abs(one - two) < 3e-9 for one, two in zip(box, other, strict=True)
    )


def overlap(one, other):
    return all(min(one[at + 2], other[at + 2]) - max(one[at], other[at]) > NEAR for at in (0, 1))


def _lies_in(box, outer):
    return all(outer[at] - NEAR <= box[at] and box[at + 2] <= outer[at + 2] + NEAR for at in (0, 1))


def _has_its_shape(station, box):
    short, long = sorted((box[2] - box[0], box[3] - box[1]))
    if not station.area:
        return _same((short, long), sorted((station.width or 0, station.depth or 0)))
    aspect = station.max_aspect or (math.inf if station.min_side else 3)
    is_wide_enough = short >= (station.min_side or 0) - NEAR and long <= aspect * short * (1 + 1e-6)
    return is_wide_enough and math.isclose(short * long, station.area, rel_tol=1e-6)


def between(project, one, other):
    across, along = (abs(one[at] + one[at + 2] - other[at] - other[at + 2]) / 2 for at in (0, 1))
    return math.hypot(across, along) if project.settings.metric == "straight" else across + along


def _keeps(project, rule, boxes):
    if rule.distance is None:
        places = [place for place in project.space.locations if place.name in rule.other]
        regions = [(one.x, one.y, one.x + one.width, one.y + one.depth) for one in places]
        if rule.kind == "only at":
            return all(
                any(_lies_in(box, region) for region in regions) for box in boxes[rule.station]
            )
        return not any(overlap(box, region) for box in boxes[rule.station] for region in regions)
    pairs = list(itertools.product(boxes[rule.station], boxes[rule.other[0]]))
    if rule.kind == "within":
        return all(between(project, *pair) <= rule.distance + NEAR for pair in pairs)
    lengths = (
        gap_between(*pair) if rule.kind == "clear of" else between(project, *pair) for pair in pairs
    )
    return min(lengths) >= rule.distance - NEAR


def moves_in(project, boxes):
    placed = (one for one in project.stations if today(one))
    return sum(not any(_same(box, today(one)) for box in boxes[one.name]) for one in placed)


def faults_in(project, boxes):
    settings, faults = project.settings, []
    for one in project.stations:
        own = boxes[one.name]
        faults += [f"count of {one.name}"] * (len(own) != one.count)
        faults += [f"{one.name} is fixed"] * (one.fixed and not _same(own[0], today(one)))
        faults += [
            f"shape of {one.name}"
            for box in own
            if not (_same(box, today(one)) or _has_its_shape(one, box))
        ]
        hall = (0, 0, settings.hall_width, settings.hall_depth)
        faults += [f"{one.name} is outside" for box in own if not _lies_in(box, hall)]
    everything = [(name, box) for name, own in boxes.items() for box in own]
    faults += [
        f"{a} on {b}"
        for (a, one), (b, other) in itertools.combinations(everything, 2)
        if overlap(one, other)
    ]
    faults += [str(rule) for rule in project.rules if not _keeps(project, rule, boxes)]
    return faults + ["moves"] * (
        settings.max_moves is not None and moves_in(project, boxes) > settings.max_moves
    )


def walking_in(project, boxes):
    """Sum each program's mean walk over copies that are taken evenly, and the best of others."""
    stations, total = {one.name: one for one in project.stations}, 0.0

    def mean(ones, others):
        return (
            sum(between(project, one, other) for one in ones for other in others)
            / len(ones)
            / len(others)
        )

    for program in project.programs:
        own = [(boxes[stop], stations[stop].uses == "nearest") for stop in program.sequence]
        choices = itertools.product(
            *([[box] for box in copies] if nearest else [copies] for copies, nearest in own)
        )
        walks = (sum(itertools.starmap(mean, itertools.pairwise(stops))) for stops in choices)
        total += program.members / program.batch_size * min(walks)
    flows = project.flows
    for (row, start), (column, end) in itertools.product(
        enumerate(flows.rows if flows else ()), repeat=2
    ):
        total += flows.values[row, column] * mean(boxes[start], boxes[end])
    return total


def _on_the_grid(project, station):
    """Every rectangle with whole corners that it may take."""
    wide, deep = int(project.settings.hall_width), int(project.settings.hall_depth)
    if station.fixed or not (station.area or station.width):
        return [today(station)]
    spans = (itertools.combinations(range(side + 1), 2) for side in (wide, deep))
    boxes = ((x, y, right, top) for (x, right), (y, top) in itertools.product(*spans))
    return [box for box in boxes if _has_its_shape(station, box) or _same(box, today(station))]


def least_walking(project):
    """Over every layout with whole corners, of stations without copies. None if there is none."""

    def layouts(taken, waiting):
        if not waiting:
            yield {one.name: [box] for one, box in zip(project.stations, taken, strict=True)}
        for box in waiting[0] if waiting else ():
            if not any(overlap(box, other) for other in taken):
                yield from layouts([*taken, box], waiting[1:])

    everything = layouts([], [_on_the_grid(project, one) for one in project.stations])
    ranked = sorted(everything, key=lambda boxes: walking_in(project, boxes))
    return next(
        (walking_in(project, boxes) for boxes in ranked if not faults_in(project, boxes)), None
    )
