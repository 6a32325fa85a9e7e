"""The rule by which one value of a project gives way to that of new files."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

Record = TypeVar("Record")


def with_new_fields(own: Record, earlier: Record, new: Record, blank: Record, names: Iterable[str]) -> Record:
    """Give `own` each named field that `new` fills in, unless the `earlier` files said the same.

    So a blank cell clears nothing, and what the user changed on a page stays until the files change it too.
    """
    changes = {
        name: getattr(new, name)
        for name in names
        if getattr(new, name) not in (getattr(blank, name), getattr(earlier, name))
    }
    record: Any = own
    return replace(record, **changes)  # type: ignore[no-any-return]
