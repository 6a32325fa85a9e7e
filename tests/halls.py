"""Rows in plain geometry, sharing no code with the package. All figures are multiples of STEP."""

import heapq
import itertools
from functools import cache

STEP = 0.25
LOOKS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


def strip(row):
    wide, tall = (row.length, row.depth) if row.faces in ("north", "south") else (row.depth, row.length)
    return row.x, row.y, row.x + wide, row.y + tall


def front_of(box, faces):
    (x0, y0, x1, y1), (east, north) = box, LOOKS[faces]
    return (x0 + x1 + east * (x1 - x0)) / 2, (y0 + y1 + north * (y1 - y0)) / 2


def front_at(row, at):
    x, y = front_of(strip(row), row.faces)
    return (row.x + at, y) if row.faces in ("north", "south") else (x, row.y + at)


class Grid:
    """Walks along the lines of a grid. A line is open beside a free square, and along a row's front."""

    def __init__(self, rows, room, walls=()):
        def steps(values):
            return tuple(round(value / STEP) for value in values)

        boxes = map(steps, [*map(strip, rows), *walls])
        taken = {cell for x0, y0, x1, y1 in boxes for cell in itertools.product(range(x0, x1), range(y0, y1))}
        free = set(itertools.product(*map(range, steps(room)))) - taken
        # A corner is a node of each square that meets there, so that two which only touch are not joined.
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
                if str in (type(one[1]), type(other[1])) or sum(map(int.__ne__, one[1], other[1])) == 1:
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
