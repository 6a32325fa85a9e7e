"""Event logs in XES (IEEE 1849), as a row for each event, with pm4py's column names.

A log holds traces, a trace holds events, and each trace is one case. Only the attributes of traces
and events are values. A nested attribute describes its parent, a list has no one value, and a
global declares that an attribute exists, with a placeholder such as __INVALID__ for its value.
"""

import re
from dataclasses import dataclass, field
from itertools import count

from qapcore.base import counted, key, limits, listed
from qapcore.errors import InputError, too_many
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Grid, Source
from qapcore.reading.files.xml_stream import local_name, parse_xml

# The header of the first column, which names each event's case.
_CASE_HEADER = "case:concept:name"
# The depths of elements, counting from 1 at the root.
_ROOT_DEPTH = 1
_DEPTH_IN_LOG = 2
_DEPTH_IN_TRACE = 3
_GREATEST_DEPTH = 100
# A log may have this many cells for each of the events that the limit allows.
_CELLS_PER_EVENT = 20
_MOST_ATTRIBUTES = 2_000
# Equal values share one string, up to this many different ones.
_MOST_INTERNED_VALUES = 200_000
_BYTES_SEARCHED_FOR_ROOT = 65_536
# The start of a log, after any declarations and comments. The group is the prefix of its tags.
_ROOT_TAG = re.compile(
    r"\s*(?:(?:<\?[^>]*>|<!--(?>.*?-->))\s*)*+<(?:!DOCTYPE\s+)?(\w+:|)log[\s>/\[]", re.DOTALL
)


def looks_like_xes(lower_name: str, head: str) -> bool:
    """Say whether a file's name ends in .xes, or the start of its text has the root tag `log`."""
    return lower_name.endswith(".xes") or bool(_ROOT_TAG.match(head))


def read_xes(source: Source, diagnostics: Diagnostics) -> Grid:
    """Read an XES log into a grid with a header, a row for each event, and the case in column A.

    Lists of values and events outside any trace are noted in `diagnostics`. Raise an InputError if
    the log is damaged, too large or without events.
    """
    if len(source.data) > limits.LOG_MB * limits.MB:
        size = len(source.data) / limits.MB
        raise InputError(
            f"{source.name}: the log is {size:,.1f} MB; the limit is {limits.LOG_MB} MB."
        )
    # Parsing is slow, so the limit is checked on the raw text first.
    _check_event_count(source.name, _count_event_tags(source.data))
    log = _EventCollector(source.name)
    parse_xml(source, log.on_start, log.on_end)
    if not log.rows:
        raise InputError(f"{source.name}: the log holds no events.")
    if log.skipped_lists:
        diagnostics.skip(source.name, f"the lists of values in {listed(log.skipped_lists)}")
    if log.events_without_case:
        events = counted(log.events_without_case, "event")
        diagnostics.warn(source.name, f"no trace holds {events}, so each is a case of its own.")
    return Grid(source.name, None, log.finish_table())


def _count_event_tags(data: bytes) -> int:
    """Count the start tags of events in unparsed XES, with the prefix that the root has."""
    root = _ROOT_TAG.match(data[:_BYTES_SEARCHED_FOR_ROOT].decode("utf-8-sig", "replace"))
    prefix = root[1] if root else ""
    return data.count(f"<{prefix}event".encode())


def _check_event_count(name: str, events: int) -> None:
    """Raise an InputError if a log may not have so many events."""
    if events > limits.LOG_ROWS:
        raise too_many(name, limits.LOG_ROWS, "events")


@dataclass(slots=True)
class _XesTrace:
    """One case: the rows of its events, and its attributes' values by their columns' headers."""

    rows: list[list[str]] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)


class _EventCollector:
    """Handles the tags of an XES log as they are parsed, and builds a row for each event.

    `rows` holds the events so far. They get their traces' attributes only in `finish_table`.
    `skipped_lists` has the names of the attributes that are lists, as an ordered set.
    `events_without_case` counts the events that are in no trace, and name no case either.
    """

    def __init__(self, name: str) -> None:
        self.rows: list[list[str]] = []
        self.skipped_lists: dict[str, None] = {}
        self.events_without_case = 0
        self._name = name
        self._traces: list[_XesTrace] = []
        # The index of the column for each attribute of events.
        self._event_columns = {_CASE_HEADER: 0}
        # The headers for the attributes of traces, as an ordered set.
        self._trace_headers: dict[str, None] = {}
        self._interned_values: dict[str, str] = {}
        self._depth = 0
        self._open_trace: _XesTrace | None = None
        # The depth at which the open event's attributes stand, or 0 if no event is open.
        self._event_attribute_depth = 0

    def on_start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle a start tag. Raise a ValueError if the tag is out of place."""
        self._depth += 1
        depth = self._depth
        # Most tags are attributes of events, so these are dealt with first.
        if depth == self._event_attribute_depth:
            self._add_event_attribute(tag, attributes)
            return
        if depth > _GREATEST_DEPTH:
            raise ValueError(f"attributes are nested more than {_GREATEST_DEPTH} deep")
        element = local_name(tag)
        if depth == _ROOT_DEPTH and element != "log":
            raise InputError(
                f"{self._name}: this is not an XES log, "
                f'for it begins with "{tag[:40]}" instead of "log".'
            )
        event_depth = _DEPTH_IN_LOG if self._open_trace is None else _DEPTH_IN_TRACE
        if element == "event" and depth == event_depth:
            self._event_attribute_depth = depth + 1
            self.rows.append([BLANK] * len(self._event_columns))
            self._check_size()
        elif element == "trace" and depth == _DEPTH_IN_LOG:
            self._open_trace = _XesTrace()
        elif element in ("trace", "event"):
            raise ValueError(f"this {element} is out of place")
        elif self._open_trace is not None and depth == _DEPTH_IN_TRACE:
            self._add_trace_attribute(self._open_trace, tag, attributes)

    def on_end(self, _tag: str) -> None:
        """Handle an end tag, which by its depth may close an event or a trace."""
        depth = self._depth
        self._depth = depth - 1
        if depth == self._event_attribute_depth - 1:
            self._event_attribute_depth = 0
            row = self.rows[-1]
            if self._open_trace is not None:
                self._open_trace.rows.append(row)
            elif row[0] == BLANK:
                self.events_without_case += 1
                self._traces.append(_XesTrace([row]))
        elif depth == _DEPTH_IN_LOG and self._open_trace is not None:
            if self._open_trace.rows:
                self._traces.append(self._open_trace)
            self._open_trace = None

    def _add_event_attribute(self, tag: str, attributes: dict[str, str]) -> None:
        """Put an attribute's value into the open event's row. A new name adds a column."""
        name = self._attribute_name(tag, attributes)
        if not name:
            return
        row = self.rows[-1]
        if name not in self._event_columns:
            self._event_columns[name] = len(row)
            row.append(BLANK)
            self._check_size()
        value = attributes["value"]
        # Dates hardly repeat, so they are not interned.
        row[self._event_columns[name]] = value.strip() if tag == "date" else self._intern(value)

    def _add_trace_attribute(self, trace: _XesTrace, tag: str, attributes: dict[str, str]) -> None:
        """Record an attribute of a trace, for the column "case:" and the attribute's name."""
        name = self._attribute_name(tag, attributes)
        if not name:
            return
        header = f"case:{name}"
        trace.values[header] = self._intern(attributes["value"])
        if header != _CASE_HEADER and header not in self._trace_headers:
            self._trace_headers[header] = None
            self._check_size()

    def _attribute_name(self, tag: str, attributes: dict[str, str]) -> str | None:
        """Return the name of the XES attribute that a tag opens, or None if it has no one value.

        A list or container is noted as skipped. An event or a trace here raises a ValueError.
        """
        if tag.endswith(("list", "container")):
            if len(self.skipped_lists) < _MOST_ATTRIBUTES:
                self.skipped_lists[attributes.get("key", "")] = None
            return None
        if tag.endswith(("event", "trace")):
            raise ValueError(f"this {local_name(tag)} is out of place")
        return attributes.get("key") if "value" in attributes else None

    def _intern(self, value: str) -> str:
        """Return the value trimmed, as the same string that equal values got, to save memory."""
        trimmed = self._interned_values.get(value)
        if trimmed is None:
            trimmed = value.strip()
            if len(self._interned_values) < _MOST_INTERNED_VALUES:
                self._interned_values[value] = trimmed
        return trimmed

    def _check_size(self) -> None:
        """Raise an InputError if the table so far has too many events, attributes or cells."""
        _check_event_count(self._name, len(self.rows))
        width = len(self._event_columns) + len(self._trace_headers)
        if width > _MOST_ATTRIBUTES:
            raise too_many(self._name, _MOST_ATTRIBUTES, "attributes")
        most_cells = _CELLS_PER_EVENT * limits.LOG_ROWS
        if width * len(self.rows) > most_cells:
            raise InputError(
                f"{self._name}: events × attributes is more than {most_cells:,} cells, "
                "which is the limit."
            )

    def finish_table(self) -> list[list[str]]:
        """Copy each trace's attributes into its events' rows, and return a header and the rows."""
        headers = list(self._event_columns | self._trace_headers)
        column_of = {header: column for column, header in enumerate(headers)}
        for row in self.rows:
            row += [BLANK] * (len(headers) - len(row))
        self._give_traces_unique_names()
        for trace in self._traces:
            for header, value in trace.values.items():
                for row in trace.rows:
                    row[column_of[header]] = value
        return [headers, *self.rows]

    def _give_traces_unique_names(self) -> None:
        """Name each trace's case, numbering repeated names as "A (2)" and none as "unnamed (1)".

        Each trace is a case, even with no name or with another's. Names are compared by their
        keys, since they are later matched so.
        """
        stated_names = [
            trace.values.get(_CASE_HEADER) or trace.rows[0][0] for trace in self._traces
        ]
        all_names = set(stated_names) | {row[0] for row in self.rows}
        taken_keys = {key(name) for name in all_names}
        # For each key that a trace has had, the numbers still to try. An empty key is no name.
        numbers_by_key = {"": count(1)}
        for trace, name in zip(self._traces, stated_names, strict=True):
            name_key = key(name)
            if name_key not in numbers_by_key:
                numbers_by_key[name_key] = count(2)
                trace.values[_CASE_HEADER] = name
                continue
            stem = name if name_key else "unnamed"
            candidates = (f"{stem} ({number})" for number in numbers_by_key[name_key])
            new_name = next(text for text in candidates if key(text) not in taken_keys)
            taken_keys.add(key(new_name))
            trace.values[_CASE_HEADER] = new_name
