"""The rule by which one value of a project gives way to that of new files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")


@dataclass(frozen=True)
class FilledCells:
    """Which cells the new files fill in.

    A project alone cannot tell a blank cell from one whose value equals the default.

    Attributes:
        stations: By the `key` of a station's name, and then by field of `Station`: whether the cell
            is filled in. A field is missing if the files have no column for it.
        programs: The same for programs.
        settings: True for each field of `Settings` to which a Settings sheet gives a value.
        are_head_counts: Whether the counts are of members, and not of their visits in a period.
    """

    stations: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    programs: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    settings: Mapping[str, bool] = field(default_factory=dict)
    are_head_counts: bool = False


class UpdateChoices(NamedTuple):
    """What only the user can say about new files.

    `period` is the period of counts whose files state none.
    `keeps_programs` says that the project's programs stay even if the files lack them.
    """

    period: str | None = None
    keeps_programs: bool = False


def filled_fields(
    new: Record, blank: Record, names: Iterable[str], cells: Mapping[str, bool] | None = None
) -> list[str]:
    """Return those of the named fields to which the files give a value in the record `new`.

    A field has one if `cells` says that its cell is filled in, or if it differs from the same field
    of `blank`, which is a record with only defaults.
    """
    cells = cells or {}
    return [name for name in names if cells.get(name) or getattr(new, name) != getattr(blank, name)]


def with_new_fields(current: Record, earlier: Record, new: Record, names: Iterable[str]) -> Record:
    """Return the record `current` with those of the named fields that `new` changes from `earlier`.

    So what the user changed on a page stays until the files change it too.
    """
    changes = {
        name: getattr(new, name) for name in names if getattr(new, name) != getattr(earlier, name)
    }
    return replace(current, **changes)
