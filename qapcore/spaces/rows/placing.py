"""Placing one station while the others keep their order: a new one, or one that is moved by hand."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from qapcore.search import Layout, Place
from qapcore.spaces.rows.order import by_row
from qapcore.spaces.rows.problem import Lineup
from qapcore.spaces.rows.space import place_at


def _gap_ends(problem: Lineup, layout: Layout, station: int) -> Iterator[Place]:
    space = problem.space
    for stretch in space.stretches(layout):
        low, high = space.room_for(stretch, station)
        if problem.suits[station, stretch.row] and high - low >= space.width[station] - space.slack:
            yield from {
                place_at(stretch.row, low),
                place_at(stretch.row, high - space.width[station]),
            }


def openings(
    problem: Lineup, layout: Layout, station: int, keep_rules: bool
) -> list[tuple[float, Place]]:
    """At either end of each gap."""
    places, space = sorted(_gap_ends(problem, layout, station)), problem.space
    if keep_rules and any(problem.originals[station] in rule.stations for rule in problem.rules):
        broken = set(problem.broken_rules(layout))
        trials = ((place, (*layout[:station], place, *layout[station + 1 :])) for place in places)
        places = [
            place for place, trial in trials if broken.issuperset(problem.broken_rules(trial))
        ]
    for bank in (bank for bank in problem.banks if keep_rules and station in bank):
        trials = ((place, (*layout[:station], place, *layout[station + 1 :])) for place in places)
        places = [place for place, trial in trials if problem.is_together(trial, bank)]
    others = [other for other, place in enumerate(layout) if place]
    fronts = (
        space.fronts([station] * len(places), places),
        space.fronts(others, [layout[i] for i in others]),
    )
    walking = (
        space.aisles.between(*fronts)
        @ (problem.even_flow[station] + problem.even_flow[:, station])[others]
    )
    prices = (
        problem.cost_per_distance * walking
        + problem.placement[station, [place[0] for place in places]]
    )
    return list(zip(prices.tolist(), places, strict=True))


def item_of(problem: Lineup, layout: Layout, station: int) -> list[int]:
    """The bank that it stands in, from the row's start, or itself."""
    banks = (
        bank for bank in problem.banks if station in bank and problem.is_together(layout, bank)
    )
    return sorted((one for one in next(banks, [station]) if layout[one]), key=layout.__getitem__)


def _middle(problem: Lineup, layout: Layout, item: list[int]) -> Place:
    return layout[item[0]][0], layout[item[0]][1] + problem.space.length_of(item) / 2


def with_items_at(
    problem: Lineup, layout: Layout, arrivals: Sequence[tuple[list[int], Place]]
) -> Layout:
    """Each item's middle goes to its place, as nearly as it can, and the others slide to make room."""
    space, places = problem.space, list(layout)
    middles = {
        station: place[1] + space.width[station] / 2
        for station, place in enumerate(layout)
        if place
    }
    for bank in problem.banks:
        if (standing := [station for station in bank if layout[station]]) and problem.is_together(
            layout, bank
        ):
            middles |= dict.fromkeys(standing, fmean(middles[station] for station in standing))
    for item, (row, middle) in arrivals:
        pitch, first = (
            space.width[item[0]] + space.clearance[item[0]],
            middle - space.length_of(item) / 2,
        )
        for at, station in enumerate(item):
            places[station], middles[station] = place_at(row, first + at * pitch), middle
    in_rows, arriving = by_row(tuple(places)), {station for item, _ in arrivals for station in item}
    for stretch in problem.stretches:
        free = (i for i in in_rows.get(stretch.row, ()) if i in arriving or i not in problem.pinned)
        own = [i for i in free if stretch.low <= middles[i] <= stretch.high]
        own.sort(key=lambda station: (middles[station], problem.originals[station]))
        if arriving.intersection(own):
            for station, place in zip(
                own, space.packed(stretch, own, [places[i][1] for i in own]), strict=True
            ):
                places[station] = place
    return tuple(places)


def with_banks_filled(problem: Lineup) -> Layout:
    """A new copy joins the end of its bank, where the neighbours can slide to make room."""
    layout, space = problem.home, problem.space
    for bank in problem.banks:
        standing = sorted((station for station in bank if layout[station]), key=layout.__getitem__)
        if 0 < len(standing) < len(bank) and problem.is_together(layout, bank):
            (row, start), whole = (
                layout[standing[0]],
                standing + [one for one in bank if not layout[one]],
            )
            joined = with_items_at(
                problem, layout, [(whole, (row, start + space.length_of(bank) / 2))]
            )
            layout = (
                joined
                if set(problem.space_faults(joined)) <= set(problem.space_faults(layout))
                else layout
            )
    return layout


def swapped(problem: Lineup, layout: Layout, pair: tuple[int, int]) -> Layout | None:
    """None unless they are two items in rows."""
    one, other = (item_of(problem, layout, station) for station in pair)
    if one == other or not all(problem.space.in_row(layout[station]) for station in pair):
        return None
    return with_items_at(
        problem,
        layout,
        [(one, _middle(problem, layout, other)), (other, _middle(problem, layout, one))],
    )
