"""Seeded projects of any size."""

from dataclasses import replace
from itertools import islice

import numpy as np

import qapcore
from qapcore.changes.floor_edits import with_floors
from qapcore.geometry import AISLE, WALL, Floor, Location, Metric, painted
from qapcore.project import Matrix, Program, Project, Settings, Station, Uses, with_tables
from qapcore.project.project import with_settings
from qapcore.spaces import new_space
from sample_data import SAMPLES


def sample(title: str) -> Project:
    return qapcore.read(next(one.path for one in SAMPLES if one.title == title))


def factory(stations: int, programs: int, seed: int = 0) -> Project:
    random, side = np.random.default_rng(seed), int(np.ceil(np.sqrt(stations)))
    names = [f"S{number}" for number in range(stations)]
    routes = (tuple(random.choice(names, 10, replace=False).tolist()) for _ in range(programs))
    return Project(
        space=new_space(
            locations=tuple(
                Location(f"L{at}", 3.0 * (at % side), 4.0 * (at // side)) for at in range(stations)
            )
        ),
        programs=tuple(
            Program(f"P{at}", float(random.integers(1, 50)), route)
            for at, route in enumerate(routes)
        ),
        stations=tuple(Station(name, current=(f"L{at}",)) for at, name in enumerate(names)),
    )


def gym(stations: int, seed: int = 0) -> Project:
    """15 to 30 random programs of 6 to 12 steps, on a grid."""
    random, project = np.random.default_rng(seed), factory(stations, 0)
    routes = [
        random.choice(project.station_names, random.integers(6, 13), replace=False)
        for _ in range(30)
    ]
    programs = (
        Program(f"P{at}", float(random.integers(1, 50)), tuple(one.tolist()))
        for at, one in enumerate(routes)
    )
    return replace(project, programs=tuple(programs)[: random.integers(15, 31)])


def yard(stations: int, locations: int, fullness: float, seed: int = 0) -> Project:
    """Zones of 30 locations each."""
    random = np.random.default_rng(seed)
    capacity, share = (
        random.integers(5, 16, locations).astype(float),
        random.uniform(1, 4, stations),
    )
    names = tuple(f"S{number}" for number in range(stations))
    areas = np.floor(share / share.sum() * fullness * capacity.sum()).tolist()
    flows = random.integers(1, 20, (stations, stations)) * (
        random.random((stations, stations)) < 0.3
    )
    return Project(
        space=new_space(
            locations=tuple(
                Location(f"L{at}", at % 15 * 3.0, at // 15 * 4.0, None, size, f"Z{at // 30}")
                for at, size in enumerate(capacity.tolist())
            )
        ),
        stations=tuple(Station(name, area=area) for name, area in zip(names, areas, strict=True)),
        flows=Matrix(names, names, flows * (1 - np.eye(stations))),
        settings=Settings(model="spread", zone_cost=5000.0),
    )


def turned_around(cordeau: Project, fullness: float) -> Project:
    """Return a project after Fechter and others (2015).

    A Cordeau file's stations are the locations, and its locations the stations.

    The paper gives no zones or zone cost. Here locations go to three zones in turn, and a zone
    costs as much as the mean flow times the mean distance, times the number of locations.
    """
    assert cordeau.flows and cordeau.space.distances
    names, places = cordeau.location_names, cordeau.station_names
    capacity = [station.area or 0.0 for station in cordeau.stations]
    share = np.array([place.capacity for place in cordeau.space.locations], dtype=float)
    areas = np.floor(share / share.sum() * fullness * sum(capacity)).tolist()
    zone_cost = round(
        cordeau.flows.values.mean() * cordeau.space.distances.values.mean() * len(places)
    )
    return Project(
        space=new_space(
            locations=tuple(
                Location(name, capacity=capacity[at], zone="ABC"[at % 3])
                for at, name in enumerate(places)
            ),
            distances=replace(cordeau.flows, rows=places, columns=places),
        ),
        stations=tuple(Station(name, area=area) for name, area in zip(names, areas, strict=True)),
        flows=replace(cordeau.space.distances, rows=names, columns=names),
        settings=Settings(model="spread", zone_cost=float(zone_cost)),
    )


def large_floor(metric: str = "rectilinear", stairs: bool = False) -> Project:
    """Return a project on 300 × 300 cells, with 200 locations and walls that have gaps.

    Two `stairs` lead to a small floor above.
    """
    cells = np.pad(np.zeros((298, 298), dtype=np.int16), 1, constant_values=WALL)
    cells[30::30] = np.where(np.arange(300) % 60 // 6 == 5, AISLE, WALL)
    for number in range(200):
        top, left = 10 + 30 * (number // 20), 8 + 14 * (number % 20)
        cells[top : top + 8, left : left + 8] = number + 1
    project = replace(
        factory(200, 200),
        settings=Settings(distance_unit="m", cell_size=0.5, metric=Metric(metric)),
    )
    floor = Floor("Floor 1", cells, project.location_names)
    if not stairs:
        return with_floors(project, (floor,))
    floors = [
        floor,
        painted(
            Floor("Floor 2", np.zeros((20, 300), dtype=np.int16)),
            (slice(8, 16), slice(8, 16)),
            "Up",
        ),
    ]
    for name, column in (("West stairs", 3), ("East stairs", 295)):
        floors = [
            painted(one, (slice(3, 5), slice(column, column + 2)), name, link=True)
            for one in floors
        ]
    return with_floors(
        with_settings(project, floor_height=4.0, floor_change_factor=3.0), tuple(floors)
    )


def with_sizes(project: Project, seed: int = 0) -> Project:
    """Return a project with rooms of 10 to 100 m².

    Each station needs from half to all of the room that it has.
    """
    random = np.random.default_rng(seed)
    rooms = random.integers(10, 101, len(project.space.locations)).tolist()
    needs = np.ceil(random.uniform(0.5, 1, len(rooms)) * rooms).tolist()
    stations = tuple(
        replace(one, area=area) for one, area in zip(project.stations, needs, strict=True)
    )
    locations = tuple(
        replace(one, area=area) for one, area in zip(project.space.locations, rooms, strict=True)
    )
    return with_tables(replace(project, stations=stations), locations=locations)


def with_stores(stations: int, programs: int, popularity: float = 1.0, seed: int = 0) -> Project:
    """Return a project in which five of the stations are `nearest` ones of three copies.

    Each of the five is visited `popularity` times as often as another station.
    """
    random, project = np.random.default_rng(seed), factory(stations + 10, 0)
    names, places = project.station_names[:stations], iter(project.location_names)
    weights = np.where(np.arange(stations) < 5, popularity, 1.0)
    routes = (random.choice(names, 10, p=weights / weights.sum()).tolist() for _ in range(programs))
    stores = [
        Station(name, current=tuple(islice(places, 3)), count=3, uses=Uses.NEAREST)
        for name in names[:5]
    ]
    return replace(
        project,
        programs=tuple(
            Program(f"P{at}", float(random.integers(1, 50)), tuple(one))
            for at, one in enumerate(routes)
        ),
        stations=(*stores, *(Station(name, current=(next(places),)) for name in names[5:])),
    )
