"""Reading and checking the name, Number and Items of a scenario's change."""

from collections.abc import Iterable, Sequence

from qapcore.base import key, limits
from qapcore.errors import InputError
from qapcore.project import Change, Project


def new_name(name: str, taken: Iterable[str], noun: str) -> str:
    """Return the name for a new thing. Raises InputError if it is blank or already taken."""
    if not key(name):
        raise InputError(f"the new {noun} needs a name.")
    if key(name) in map(key, taken):
        raise InputError(f'there already is a {noun} "{name}".')
    return name


def new_location_name(project: Project, name: str) -> str:
    """Return the name for a new location. Raises InputError if anything on the floor has it."""
    stairs = [flight.name for flight in project.space.stairs]
    marks = [mark for floor in project.space.floors for mark in floor.marks]
    return new_name(name, [*project.location_names, *stairs, *marks], "location")


def amount_of(change: Change, least: float = 0, whole: bool = False) -> float:
    """Return the change's Number. Raises InputError if it is blank, too small, or not `whole`."""
    if change.number is None or change.number < least or (whole and change.number % 1):
        wanted = "whole number" if whole else "number"
        raise InputError(f'"{change.kind}" needs a {wanted} of {least} or more.')
    return change.number


def figures(texts: Sequence[str]) -> list[float]:
    """Return the texts as numbers. The list is empty unless all are numbers within the limit."""
    try:
        numbers = [float(text.replace(",", ".")) for text in texts]
    except ValueError:
        return []
    return numbers if all(abs(number) <= limits.LARGEST_NUMBER for number in numbers) else []


def wrong_location_items(wanted: str) -> InputError:
    """Return the error for a new location whose Items are not what `wanted` describes."""
    return InputError(f"a new location needs, as its Items, {wanted}.")
