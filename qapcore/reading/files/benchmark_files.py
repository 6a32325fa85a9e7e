"""QAPLIB `.dat` files and the files of Cordeau, Gaudioso, Laporte and Moccia (2006)."""

import re

import numpy as np

from qapcore import limits
from qapcore.errors import InputError
from qapcore.project import Location, Matrix, Project, Settings, Station

_ONLY_NUMBERS = re.compile(rb"\s*\d+[ \d.\r]*\n[\s\d.eE+-]*")


def looks_like_benchmark(name: str, data: bytes) -> bool:
    return name.lower().endswith(".dat") or (
        name.lower().endswith(".txt") and bool(_ONLY_NUMBERS.fullmatch(data[:4000]))
    )


def read_benchmark(name: str, data: bytes) -> Project:
    text = data.decode("utf-8-sig", "replace")
    head = text.lstrip().partition("\n")[0].split()
    numbers = _numbers(name, text)
    if not len(numbers) or numbers[0] < 1 or not numbers[0].is_integer():
        raise InputError(f"{name}: the file should begin with the number of stations.")
    stations = int(numbers[0])
    cordeau = len(head) == 3 and numbers[1].is_integer() and len(numbers) != 3 + 2 * stations**2
    locations = int(numbers[1]) if cordeau else stations
    if stations > limits.STATIONS or not 0 < locations <= limits.LOCATIONS:
        raise InputError(
            f"{name}: {stations:,} stations and {locations:,} locations; the limit is {limits.STATIONS:,} stations "
            f"and {limits.LOCATIONS:,} locations."
        )
    sizes = [stations**2, locations**2, *([stations * locations, stations, locations] if cordeau else [])]
    before = len(numbers) - sum(sizes)
    if before not in ((3, 4) if cordeau else (len(head),) if len(head) <= 3 else (1,)):
        kind, expected = ("Cordeau", sum(sizes) + 4) if cordeau else ("QAPLIB", sum(sizes) + min(len(head), 2))
        raise InputError(
            f"{name}: a {kind} file of this size holds {expected:,} numbers, but this has {len(numbers):,}."
        )
    flows, distances, *rest = np.split(numbers[before:], np.cumsum(sizes)[:-1])
    things, places = (tuple(str(number + 1) for number in range(count)) for count in (stations, locations))
    areas, capacities = (rest[1].tolist(), rest[2].tolist()) if cordeau else ([None] * stations, [None] * locations)
    return Project(
        stations=tuple(Station(thing, area=area) for thing, area in zip(things, areas, strict=True)),
        locations=tuple(Location(place, capacity=room) for place, room in zip(places, capacities, strict=True)),
        flows=Matrix(things, things, flows.reshape(stations, stations)),
        distances=Matrix(places, places, distances.reshape(locations, locations)),
        placement_costs=Matrix(things, places, rest[0].reshape(stations, locations)) if cordeau else None,
        settings=Settings(model="shared", cost_per_distance=float(numbers[2])) if cordeau else Settings(),
        name=name,
    )


def _numbers(name: str, text: str) -> np.ndarray:
    def usable(words: list[str]) -> np.ndarray | None:
        try:
            numbers = np.array(words, dtype=float)
        except ValueError:
            return None
        return numbers if ((numbers >= 0) & (numbers <= limits.LARGEST_NUMBER)).all() else None

    lines = []
    for number, line in enumerate(text.splitlines(), 1):
        if (values := usable(line.split())) is None:
            word = next(word for word in line.split() if usable([word]) is None)
            raise InputError(f'{name}, line {number}: "{word[:40]}" should be a number of 0 or more.')
        lines.append(values)
    return np.concatenate([np.zeros(0), *lines])
