"""QAPLIB files (`.dat`, `.qap`) and the files of Cordeau, Gaudioso, Laporte and Moccia (2006).

Both hold nothing but numbers. A QAPLIB file has the number of stations, perhaps the optimum and a
bound, and then the matrices of flows and distances. A Cordeau file has the numbers of stations and
locations, the cost per distance and perhaps a fourth number. Then come flows, distances, placement
costs, the stations' areas and the locations' capacities.
"""

import re
from itertools import takewhile

import numpy as np

from qapcore.base import Array, limits
from qapcore.errors import InputError
from qapcore.geometry import Location
from qapcore.project import Matrix, Project, Settings, Station
from qapcore.spaces import new_space

BENCHMARK_ENDINGS = (".qap", ".dat")
# The lengths of headers, in numbers.
_LONGEST_QAPLIB_HEADER = 3
_SHORT_CORDEAU_HEADER = 3
_LONG_CORDEAU_HEADER = 4
_ONLY_NUMBERS = re.compile(rb"\s*\d+[ \d.\r]*\n[\s\d.eE+-]*")
_BYTES_CHECKED = 4000
_MOST_CHARACTERS_QUOTED = 40


def looks_like_benchmark(name: str, data: bytes) -> bool:
    """Say whether a file has a benchmark's ending, or is a .txt that begins with only numbers."""
    if name.lower().endswith(".txt"):
        return bool(_ONLY_NUMBERS.fullmatch(data[:_BYTES_CHECKED]))
    return name.lower().endswith(BENCHMARK_ENDINGS)


def read_benchmark(name: str, data: bytes) -> Project:
    """Read a QAPLIB or Cordeau file as a project, with stations and locations named "1", "2", ….

    Raise an InputError if the file holds anything but numbers, or too many or too few of them.
    """
    lines = _numbers_by_line(name, data.decode("utf-8-sig", "replace"))
    numbers = np.concatenate([np.zeros(0), *lines])
    if len(numbers) == 0 or numbers[0] < 1 or not numbers[0].is_integer():
        raise InputError(f"{name}: the file should begin with the number of stations.")
    if len(lines[0]) == _SHORT_CORDEAU_HEADER and _is_cordeau(numbers):
        return _cordeau_project(name, numbers)
    return _qaplib_project(name, numbers, _qaplib_header_length(lines))


def _qaplib_project(name: str, numbers: Array, header_length: int) -> Project:
    """Build a project from all numbers of a QAPLIB file, which begin with a header so long."""
    size = int(numbers[0])
    _check_limits(name, size, size)
    expected = header_length + 2 * size**2
    if len(numbers) != expected:
        raise _wrong_length_error(name, "QAPLIB", expected, len(numbers))
    flows, distances = np.split(numbers[header_length:], 2)
    names = _numbered_names(size)
    return Project(
        space=new_space(
            locations=tuple(Location(location, capacity=None) for location in names),
            distances=Matrix(names, names, distances.reshape(size, size)),
            placement_costs=None,
        ),
        stations=tuple(Station(station, area=None) for station in names),
        flows=Matrix(names, names, flows.reshape(size, size)),
        settings=Settings(),
        name=name,
    )


def _cordeau_project(name: str, numbers: Array) -> Project:
    """Build a project with shared locations from all numbers of a Cordeau file."""
    station_count = int(numbers[0])
    location_count = int(numbers[1])
    _check_limits(name, station_count, location_count)
    part_lengths = [
        station_count**2,
        location_count**2,
        station_count * location_count,
        station_count,
        location_count,
    ]
    header_length = len(numbers) - sum(part_lengths)
    if header_length not in (_SHORT_CORDEAU_HEADER, _LONG_CORDEAU_HEADER):
        expected = _LONG_CORDEAU_HEADER + sum(part_lengths)
        raise _wrong_length_error(name, "Cordeau", expected, len(numbers))
    flows, distances, costs, areas, capacities = np.split(
        numbers[header_length:], np.cumsum(part_lengths)[:-1]
    )
    stations = _numbered_names(station_count)
    locations = _numbered_names(location_count)
    return Project(
        space=new_space(
            locations=tuple(
                Location(location, capacity=capacity)
                for location, capacity in zip(locations, capacities.tolist(), strict=True)
            ),
            distances=Matrix(
                locations, locations, distances.reshape(location_count, location_count)
            ),
            placement_costs=Matrix(
                stations, locations, costs.reshape(station_count, location_count)
            ),
        ),
        stations=tuple(
            Station(station, area=area)
            for station, area in zip(stations, areas.tolist(), strict=True)
        ),
        flows=Matrix(stations, stations, flows.reshape(station_count, station_count)),
        settings=Settings(model="shared", cost_per_distance=float(numbers[2])),
        name=name,
    )


def _is_cordeau(numbers: Array) -> bool:
    """Say whether a file with three numbers on its first line is Cordeau's, by its length.

    The three are stations, locations and unit cost, or else QAPLIB's size, optimum and bound. If
    the length fits neither format, the nearer is taken.
    """
    stations = int(numbers[0])
    locations = numbers[1]
    if not locations.is_integer():
        return False
    cordeau_length = (
        _SHORT_CORDEAU_HEADER
        + stations**2
        + locations**2
        + stations * locations
        + stations
        + locations
    )
    qaplib_length = _LONGEST_QAPLIB_HEADER + 2 * stations**2
    length = len(numbers)
    # Cordeau's long header has one number more.
    if length - cordeau_length in (0, 1) and length != qaplib_length:
        return True
    return bool(abs(length - cordeau_length) < abs(length - qaplib_length))


def _qaplib_header_length(lines: list[Array]) -> int:
    """Count the numbers before a QAPLIB file's first matrix.

    The optimum and a bound may follow the size, on its line or on short lines above the matrix.
    """
    short_lines = list(takewhile(lambda line: len(line) <= _LONGEST_QAPLIB_HEADER, lines))
    if not short_lines:
        return 1
    length = sum(map(len, short_lines))
    if length <= _LONGEST_QAPLIB_HEADER and len(short_lines) < len(lines):
        return length
    return len(lines[0])


def _check_limits(name: str, stations: int, locations: int) -> None:
    """Raise an InputError if there are too many stations or locations, or no location."""
    if stations > limits.STATIONS or not 0 < locations <= limits.LOCATIONS:
        raise InputError(
            f"{name}: {stations:,} stations and {locations:,} locations; "
            f"the limit is {limits.STATIONS:,} stations and {limits.LOCATIONS:,} locations."
        )


def _wrong_length_error(name: str, file_format: str, expected: int, actual: int) -> InputError:
    """Return the error for a file that holds another count of numbers than its header implies."""
    return InputError(
        f"{name}: a {file_format} file of this size holds {expected:,} numbers, "
        f"but this has {actual:,}."
    )


def _numbered_names(count: int) -> tuple[str, ...]:
    """Return the names "1", "2" and so on, up to `count`."""
    return tuple(str(number) for number in range(1, count + 1))


def _numbers_by_line(name: str, text: str) -> list[Array]:
    """List the numbers of each line that has any. Raise an InputError at the first bad word."""
    lines = []
    for line_number, line in enumerate(text.splitlines(), start=1):
        words = line.split()
        numbers = _as_numbers(words)
        if numbers is None:
            bad_word = next(word for word in words if _as_numbers([word]) is None)
            raise InputError(
                f'{name}, line {line_number}: "{bad_word[:_MOST_CHARACTERS_QUOTED]}" '
                "should be a number of 0 or more."
            )
        if words:
            lines.append(numbers)
    return lines


def _as_numbers(words: list[str]) -> Array | None:
    """Convert words to an array, or return None if any is no number, negative or too large."""
    try:
        numbers = np.array(words, dtype=float)
    except ValueError:
        return None
    in_range = (numbers >= 0) & (numbers <= limits.LARGEST_NUMBER)
    return numbers if in_range.all() else None
