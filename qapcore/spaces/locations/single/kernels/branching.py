"""Depth-first branch and bound on the bound of Gilmore (1962) and Lawler (1963).

An unplaced station i at a free location k costs at least its trips to the placed stations, plus its flows to the
unplaced ones, largest first, times the distances from k to the other free locations, shortest first. Negative flows
take the longest. The least assignment of those costs bounds the node, and its reduced costs bound each child before
that is made.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel
from qapcore.search.kernels.vectors import WIDTH, load, repeat, store
from qapcore.spaces.locations.kernels.assignment import Duals, assign
from qapcore.spaces.locations.kernels.rules import PairLimits, breaks


class TreeData(NamedTuple):
    flows: Array  # terms, as in `swaps`
    distances: Array
    placement: Array  # infinite where a rule forbids the place
    partners: Array  # for each station, the others by falling flow
    partner_flow: Array
    nearest: Array  # for each location, the others by rising distance
    nearest_distance: Array
    weight: Array  # how much placing a station tells
    symmetries: Array  # permutations of the locations that change no cost
    home: Array
    budget: int
    limits: PairLimits
    grain: float  # a layout that is not this much cheaper is no better


class Tree(NamedTuple):
    """A stack of nodes, each a partial layout and a bound, and room to work on one."""

    nodes: Array
    bounds: Array
    height: Array
    best_cost: Array
    best_place: Array
    place: Array
    taken: Array
    stations: Array
    locations: Array
    order: Array
    steps: Array
    factors: Array
    row: Array
    cost: Array
    duals: Duals
    column_duals: (
        Array  # of the last node with each number of open stations: a good guess for its children
    )


@kernel
def explore(data: TreeData, tree: Tree, steps: int) -> int:
    """Bound up to `steps` nodes. Fewer means that the stack is empty."""
    done = 0
    while done < steps and tree.height[0]:
        tree.height[0] -= 1
        inherited, cutoff = tree.bounds[tree.height[0]], tree.best_cost[0] - data.grain
        if inherited >= cutoff:
            continue
        done += 1
        copy(tree.nodes[tree.height[0]], tree.place)
        rows, columns = _list_open(tree)
        spare = _spare_moves(data, tree)
        if spare < 0:
            continue
        settled = _settled_cost(data, tree)
        if rows == 0:
            if settled < cutoff:
                tree.best_cost[0] = settled
                copy(tree.place, tree.best_place)
            continue
        _price(data, tree, rows, columns)
        _forbid(data, tree, rows, columns, spare)
        for column in range(columns):
            tree.duals.column[column] = tree.column_duals[rows + 1, tree.locations[column]]
        bound = settled + assign(tree.cost, rows, columns, cutoff - settled, tree.duals)
        if bound < cutoff:
            for column in range(columns):
                tree.column_duals[rows, tree.locations[column]] = tree.duals.column[column]
            _branch(data, tree, rows, columns, bound, inherited, cutoff)
    return done


@helper
def _list_open(tree: Tree) -> tuple[int, int]:
    tree.taken[:] = 0
    rows = columns = 0
    for i in range(len(tree.place)):
        if tree.place[i] < 0:
            tree.stations[rows] = i
            rows += 1
        else:
            tree.taken[tree.place[i]] = 1
            tree.stations[len(tree.place) - 1 - (i - rows)] = i
    for k in range(len(tree.taken)):
        tree.locations[columns] = k
        columns += 1 - tree.taken[k]
    return rows, columns


@helper
def _spare_moves(data: TreeData, tree: Tree) -> int:
    """A station whose home is taken by another must move too."""
    spare = data.budget
    if spare < len(tree.place):
        for i in range(len(tree.place)):
            if data.home[i] >= 0:
                spare -= (
                    tree.taken[data.home[i]] if tree.place[i] < 0 else tree.place[i] != data.home[i]
                )
    return spare


@helper
def _settled_cost(data: TreeData, tree: Tree) -> float:
    total = 0.0
    for last in range(len(tree.place) - 1, -1, -1):
        i = tree.stations[last]
        if tree.place[i] < 0:
            break
        total += data.placement[i, tree.place[i]]
        for j in tree.stations[last + 1 :]:
            for term in range(len(data.flows)):
                total += data.flows[term, j, i] * data.distances[term, tree.place[j], tree.place[i]]
    return total


@helper
def _price(data: TreeData, tree: Tree, rows: int, columns: int) -> None:
    width = len(tree.row)
    for k in tree.locations[:columns]:
        rank = np.uint64(0)
        for position in range(data.nearest.shape[1]):
            tree.steps[rank, k] = data.nearest_distance[k, position]
            rank += np.uint64(1 - tree.taken[data.nearest[k, position]])
    for row in range(rows):
        i = tree.stations[row]
        count = np.uint64(0)
        for position in range(data.partners.shape[1]):
            if data.partner_flow[i, position] <= 0:
                break
            tree.factors[count] = data.partner_flow[i, position]
            count += np.uint64(tree.place[data.partners[i, position]] < 0)
        farthest = columns - 1
        for position in range(data.partners.shape[1] - 1, -1, -1):
            if data.partner_flow[i, position] >= 0:
                break
            if tree.place[data.partners[i, position]] < 0:
                farthest -= 1
                tree.factors[farthest] = data.partner_flow[i, position]
        for k in range(0, width, WIDTH):
            total = load(data.placement, i * width + k)
            for rank in range(np.int64(count)):
                total = total + repeat(tree.factors[rank], tree.row) * load(
                    tree.steps, rank * width + k
                )
            for rank in range(farthest, columns - 1):
                total = total + repeat(tree.factors[rank], tree.row) * load(
                    tree.steps, rank * width + k
                )
            for term in range(len(data.flows)):
                for j in tree.stations[rows:]:
                    trips = repeat(data.flows[term, j, i], tree.row)
                    total = total + trips * load(data.distances[term], tree.place[j] * width + k)
            store(tree.row, k, total)
        for column in range(columns):
            tree.cost[row, column] = tree.row[tree.locations[column]]


@helper
def _forbid(data: TreeData, tree: Tree, rows: int, columns: int, spare: int) -> None:
    if spare > 0 and len(data.limits.station) == 0:
        return
    for row in range(rows):
        i = tree.stations[row]
        stays = spare == 0 and data.home[i] >= 0 and not tree.taken[data.home[i]]
        for column in range(columns):
            k = tree.locations[column]
            barred = stays and k != data.home[i]
            for rule in range(data.limits.start[i], data.limits.start[i + 1]):
                there = tree.place[data.limits.other[rule]]
                barred = barred or (there >= 0 and breaks(data.limits, rule, k, there))
            if barred:
                tree.cost[row, column] = np.inf


@helper
def _branch(
    data: TreeData,
    tree: Tree,
    rows: int,
    columns: int,
    bound: float,
    inherited: float,
    cutoff: float,
) -> None:
    """Branch on the station whose children have least room below the cutoff, for its weight."""
    chosen, least = 0, np.inf
    for row in range(rows):
        room = 0.0
        for column in range(columns):
            child = bound + max(
                0.0, tree.cost[row, column] - tree.duals.row[row] - tree.duals.column[column]
            )
            tree.cost[row, column] = child
            room += child < cutoff
        score = (room - 0.999) / data.weight[tree.stations[row]]
        if score < least:
            chosen, least = row, score
    count = 0
    for column in range(columns):
        if tree.cost[chosen, column] < cutoff and not _mirrored(
            data, tree, rows, tree.locations[column]
        ):
            position = count
            while (
                position and tree.cost[chosen, tree.order[position - 1]] < tree.cost[chosen, column]
            ):
                tree.order[position] = tree.order[position - 1]
                position -= 1
            tree.order[position] = column
            count += 1
    for column in tree.order[:count]:
        top = tree.height[0]
        copy(tree.place, tree.nodes[top])
        tree.nodes[top, tree.stations[chosen]] = tree.locations[column]
        tree.bounds[top] = max(inherited, tree.cost[chosen, column])
        tree.height[0] += 1


@helper
def _mirrored(data: TreeData, tree: Tree, rows: int, location: int) -> bool:
    """Does a symmetry that leaves the placed stations alone map this location to an earlier one?"""
    for image in data.symmetries:
        kept = image[location] < location
        for j in tree.stations[rows:]:
            kept = kept and image[tree.place[j]] == tree.place[j]
        if kept:
            return True
    return False
