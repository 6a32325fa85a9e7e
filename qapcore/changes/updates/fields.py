"""The rule by which one value of a project gives way to that of new files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

Record = TypeVar("Record")


@dataclass(frozen=True)
class Cells:
    """Which cells the new files fill in. A project cannot tell that of a value that equals its default.

    `stations` and `programs` go by the key of each row's name. They say, for the field of each column that the files
    have, whether that row's cell is filled in. `settings` has the fields that a Settings sheet gives a value.
    `are_head_counts` says that the counts are of members, and not of their visits in a period.
    """

    stations: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    programs: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    settings: Mapping[str, bool] = field(default_factory=dict)
    are_head_counts: bool = False


class UpdateChoices(NamedTuple):
    """What only the user can say about new files.

    `period` is that of counts whose files state none. With `keeps_programs`, programs that the files lack stay.
    """

    period: str | None = None
    keeps_programs: bool = False


def filled_fields(
    new: Record, blank: Record, names: Iterable[str], cells: Mapping[str, bool] | None = None
) -> list[str]:
    """List the named fields that the files fill in: by their cells, or by a value that a `blank` record lacks."""
    return [
        name
        for name in names
        if (cells or {}).get(name) or getattr(new, name) != getattr(blank, name)
    ]


def with_new_fields(own: Record, earlier: Record, new: Record, names: Iterable[str]) -> Record:
    """Give the project's record `own` the named fields of `new`, unless the `earlier` files said the same.

    So what the user changed on a page stays until the files change it too.
    """
    changes = {
        name: getattr(new, name) for name in names if getattr(new, name) != getattr(earlier, name)
    }
    record: Any = own
    return replace(record, **changes)  # type: ignore[no-any-return]
