"""Rows in plain geometry, sharing no code with the package. All figures are multiples of STEP."""

import heapq
import itertools
import math
from functools import cache
from statistics import fmean as mean

STEP = 0.25
LOOKS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


def strip(row):
    wide, tall = (
        (row.length, row.depth) if row.faces in ("north", "south") else (row.depth, row.length)
    )
    return row.x, row.y, row.x + wide, row.y + tall


def front_of(box, faces):
    (x0, y0, x1, y1), (east, north) = box, LOOKS[faces]
    return (x0 + x1 + east * (x1 - x0)) / 2, (y0 + y1 + north * (y1 - y0)) / 2


def front_at(row, at):
    x, y = front_of(strip(row), row.faces)
    return (row.x + at, y) if row.faces in ("north", "south") else (x, row.y + at)


class Grid:
    """Walks along the lines of a grid.

    A line is open beside a free square, and along a row's front.
    """

    def __init__(self, rows, room, walls=()):
        def steps(values):
            return tuple(round(value / STEP) for value in values)

        boxes = map(steps, [*map(strip, rows), *walls])
        taken = {
            cell
            for x0, y0, x1, y1 in boxes
            for cell in itertools.product(range(x0, x1), range(y0, y1))
        }
        free = set(itertools.product(*map(range, steps(room)))) - taken
        # A corner is a node of each square that meets there, so that two which only touch
        # are not joined.
        self.steps, self.links, self.at = steps, {}, {}
        for x, y in free:
            around = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
            for one, other in zip(around, around[1:] + around[:1], strict=True):
                self.join((one, (x, y)), (other, (x, y)), 1)
        for row in rows:
            points = [steps(front_at(row, at * STEP)) for at in range(round(row.length / STEP) + 1)]
            for one, other in itertools.pairwise(points):
                self.join((one, row.name), (other, row.name), 1)
        for nodes in self.at.values():
            for one, other in itertools.combinations(nodes, 2):
                if (
                    str in (type(one[1]), type(other[1]))
                    or sum(map(int.__ne__, one[1], other[1])) == 1
                ):
                    self.links[one].append((other, 0))
                    self.links[other].append((one, 0))
        self.reach = cache(self.reach)

    def join(self, one, other, length):
        for start, end in ((one, other), (other, one)):
            self.links.setdefault(start, []).append((end, length))
            self.at.setdefault(start[0], set()).add(start)

    def reach(self, point):
        found, order = {}, itertools.count()
        queue = [(0, next(order), node) for node in self.at[point]]
        while queue:
            length, _, node = heapq.heappop(queue)
            if node not in found:
                found[node] = length
                for other, more in self.links[node]:
                    if other not in found:
                        heapq.heappush(queue, (length + more, next(order), other))
        return {node[0]: length for node, length in reversed(found.items())}

    def walk(self, start, end):
        return STEP * self.reach(self.steps(start)).get(self.steps(end), float("inf"))


def boxes_of(project, footprints):
    """Each copy as its station, its row and its corners.

    Fails unless it lies in one row, with its front in line.
    """
    for station in project.stations:
        assert len(footprints[station.name]) == station.count
        for corners in footprints[station.name]:
            box = tuple(corners[key] for key in ("x0", "y0", "x1", "y1"))
            if station.width is None:
                yield station, None, box
                continue
            (row,) = [row for row in project.space.rows if _holds(strip(row), box)]
            runs = row.faces in ("east", "west")
            assert math.isclose(box[2 + runs] - box[runs], station.width)
            assert math.isclose(box[3 - runs] - box[1 - runs], station.depth or row.depth)
            assert math.isclose(
                front_of(box, row.faces)[1 - runs], front_of(strip(row), row.faces)[1 - runs]
            )
            yield station, row, box


def _holds(outer, inner):
    return all(
        outer[at] - 1e-9 <= inner[at] and inner[at + 2] <= outer[at + 2] + 1e-9 for at in (0, 1)
    )


def gap_between(one, other):
    return math.hypot(*(max(one[at] - other[at + 2], other[at] - one[at + 2], 0) for at in (0, 1)))


def _clearance(project, station):
    return (project.settings.clearance or 0) if station.clearance is None else station.clearance


def clash(project, one, other):
    """Are two copies of one row nearer than their clearance, or do they overlap?"""
    (first, row, a), (second, other_row, b) = one, other
    if row is None or row is not other_row:
        return False
    runs = row.faces in ("east", "west")
    between = max(a[runs] - b[2 + runs], b[runs] - a[2 + runs])
    return between < max(_clearance(project, first), _clearance(project, second)) - 1e-9


def _start(row, box):
    return box[1] - row.y if row.faces in ("east", "west") else box[0] - row.x


def _front(row, box):
    return front_of(box, row.faces if row else "north")


def keeps_rules(project, copies, grid):
    for rule in project.rules:
        own = [copy for copy in copies if copy[0].name == rule.station]
        if rule.distance is None:
            if any((row.name in rule.other) != (rule.kind == "only at") for _, row, _ in own):
                return False
            continue
        for one, other in itertools.product(
            own, [copy for copy in copies if copy[0].name in rule.other]
        ):
            length = gap_between(one[2], other[2])
            length = (
                length
                if rule.kind == "clear of"
                else grid.walk(_front(*one[1:]), _front(*other[1:]))
            )
            if (
                length > rule.distance + 1e-9
                if rule.kind == "within"
                else length < rule.distance - 1e-9
            ):
                return False
    for station in (
        station for station in project.stations if station.count > 1 and station.uses == "any"
    ):
        own = [copy for copy in copies if copy[0] is station]
        length = station.count * (station.width + _clearance(project, station)) - _clearance(
            project, station
        )
        starts = [_start(row, box) for _, row, box in own]
        if len({row for _, row, _ in own}) > 1 or not math.isclose(
            max(starts) - min(starts) + station.width, length
        ):
            return False
    return True


def moves_in(project, copies):
    """The fewest copies that must be taken out for the rest to be in today's rows and order.

    A fixed one stays.
    """
    staying = 0
    for row in project.space.rows:
        homes = (
            (one, *home)
            for one in project.stations
            for home in zip(one.current, one.positions, strict=False)
        )
        old = [
            one.name
            for one, _, _ in sorted(
                (home for home in homes if home[1] == row.name), key=lambda home: home[2]
            )
        ]
        new = [
            copy[0].name
            for copy in sorted(
                (copy for copy in copies if copy[1] is row), key=lambda copy: _start(*copy[1:])
            )
        ]
        fixed = {one.name for one in project.stations if one.fixed and row.name in one.current}
        staying += max(
            size
            for size in range(len(old) + 1)
            for part in set(itertools.combinations(old, size))
            & set(itertools.combinations(new, size))
            if fixed <= set(part)
        )
    return sum(len(one.positions) for one in project.stations) - staying


def walking_in(project, copies, grid):
    """Each program's mean walk over the copies that are taken evenly.

    Of the other copies, the best are chosen.
    """
    fronts = {
        one.name: [_front(row, box) for own, row, box in copies if own is one]
        for one in project.stations
    }
    nearest = {one.name for one in project.stations if one.uses == "nearest"}
    total = 0
    for program in project.programs:
        choices = [
            [[at] for at in fronts[name]] if name in nearest else [fronts[name]]
            for name in program.sequence
        ]
        total += program.members * min(
            sum(
                mean(grid.walk(*pair) for pair in itertools.product(*leg))
                for leg in itertools.pairwise(stops)
            )
            for stops in itertools.product(*choices)
        )
    return total


def _places(project, station, number):
    if station.width is None:
        (spot,) = [place for place in project.space.locations if place.name in station.current]
        yield station, None, (spot.x, spot.y) * 2
        return
    for row in (row for row in project.space.rows if station.depth <= row.depth):
        for start in (at * STEP for at in range(round((row.length - station.width) / STEP) + 1)):
            if not station.fixed or (row.name, start) == (
                station.current[number],
                station.positions[number],
            ):
                (east, north), ends = (
                    LOOKS[row.faces],
                    [front_at(row, at) for at in (start, start + station.width)],
                )
                xs, ys = zip(
                    *ends,
                    (ends[0][0] - east * station.depth, ends[0][1] - north * station.depth),
                    strict=True,
                )
                yield station, row, (min(xs), min(ys), max(xs), max(ys))


def least_walking(project, grid):
    """Over every layout with positions on the grid. None if there is none."""
    choices = [
        list(_places(project, one, number))
        for one in project.stations
        for number in range(one.count)
    ]
    budget = project.settings.max_moves

    def layouts(placed):
        if len(placed) == len(choices):
            yield placed
            return
        for copy in choices[len(placed)]:
            is_in_order = not placed or placed[-1][0] is not copy[0] or placed[-1][2] < copy[2]
            if is_in_order and not any(clash(project, copy, other) for other in placed):
                yield from layouts([*placed, copy])

    ranked = sorted(
        ((walking_in(project, one, grid), one) for one in layouts([])), key=lambda entry: entry[0]
    )
    allowed = (entry for entry in ranked if keeps_rules(project, entry[1], grid))
    return next(
        (cost for cost, one in allowed if budget is None or moves_in(project, one) <= budget), None
    )
