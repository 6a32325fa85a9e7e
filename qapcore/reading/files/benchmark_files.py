"""QAPLIB files (`.dat`, `.qap`) and the files of Cordeau, Gaudioso, Laporte and Moccia (2006)."""

import re
from itertools import takewhile

import numpy as np

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.geometry import Location
from qapcore.project import Matrix, Project, Settings, Station

LONGEST_HEADER = 3
BENCHMARKS = (".qap", ".dat")
_ONLY_NUMBERS = re.compile(rb"\s*\d+[ \d.\r]*\n[\s\d.eE+-]*")


def looks_like_benchmark(name: str, data: bytes) -> bool:
    only_numbers = name.lower().endswith(".txt") and _ONLY_NUMBERS.fullmatch(data[:4000])
    return bool(only_numbers) or name.lower().endswith(BENCHMARKS)


def read_benchmark(name: str, data: bytes) -> Project:
    lines = _lines(name, data.decode("utf-8-sig", "replace"))
    numbers = np.concatenate([np.zeros(0), *lines])
    if not len(numbers) or numbers[0] < 1 or not numbers[0].is_integer():
        raise InputError(f"{name}: the file should begin with the number of stations.")
    stations = int(numbers[0])
    cordeau = len(lines[0]) == LONGEST_HEADER and _nearer_to_cordeau(
        stations, numbers[1], len(numbers)
    )
    locations = int(numbers[1]) if cordeau else stations
    if stations > limits.STATIONS or not 0 < locations <= limits.LOCATIONS:
        most = f"{limits.STATIONS:,} stations and {limits.LOCATIONS:,} locations"
        raise InputError(
            f"{name}: {stations:,} stations and {locations:,} locations; the limit is {most}."
        )
    sizes = [
        stations**2,
        locations**2,
        *([stations * locations, stations, locations] if cordeau else []),
    ]
    before = len(numbers) - sum(sizes)
    header = _header_length(lines)
    if before not in ((3, 4) if cordeau else (header,)):
        kind, expected = ("Cordeau", sum(sizes) + 4) if cordeau else ("QAPLIB", sum(sizes) + header)
        usual = f"a {kind} file of this size holds {expected:,} numbers"
        raise InputError(f"{name}: {usual}, but this has {len(numbers):,}.")
    flows, distances, *rest = np.split(numbers[before:], np.cumsum(sizes)[:-1])
    things, places = (
        tuple(str(number + 1) for number in range(count)) for count in (stations, locations)
    )
    areas, capacities = (
        (rest[1].tolist(), rest[2].tolist()) if cordeau else ([None] * stations, [None] * locations)
    )
    return Project(
        stations=tuple(
            Station(thing, area=area) for thing, area in zip(things, areas, strict=True)
        ),
        locations=tuple(
            Location(place, capacity=room) for place, room in zip(places, capacities, strict=True)
        ),
        flows=Matrix(things, things, flows.reshape(stations, stations)),
        distances=Matrix(places, places, distances.reshape(locations, locations)),
        placement_costs=Matrix(things, places, rest[0].reshape(stations, locations))
        if cordeau
        else None,
        settings=Settings(model="shared", cost_per_distance=float(numbers[2]))
        if cordeau
        else Settings(),
        name=name,
    )


def _nearer_to_cordeau(stations: int, second: float, count: int) -> bool:
    """Three numbers are stations, locations and unit cost, or else n, optimum and bound. The file's length tells."""
    as_cordeau = 3 + stations**2 + second**2 + stations * second + stations + second
    as_qaplib = 3 + 2 * stations**2
    fits = count - as_cordeau in (0, 1) and count != as_qaplib
    return second.is_integer() and (fits or abs(count - as_cordeau) < abs(count - as_qaplib))


def _header_length(lines: list[np.ndarray]) -> int:
    """The optimum and a bound may follow n, on its line or on short lines above the first matrix."""
    short = list(takewhile(lambda line: len(line) <= LONGEST_HEADER, lines))
    length = sum(map(len, short))
    if short and length <= LONGEST_HEADER and len(short) < len(lines):
        return length
    return len(lines[0]) if short else 1


def _lines(name: str, text: str) -> list[np.ndarray]:
    """The numbers of each line that has any."""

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
            raise InputError(
                f'{name}, line {number}: "{word[:40]}" should be a number of 0 or more.'
            )
        lines.append(values)
    return [line for line in lines if len(line)]
