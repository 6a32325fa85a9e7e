"""Event logs in XES (IEEE 1849), as a row for each event, with pm4py's column names.

Only the attributes of traces and events are values. A nested attribute describes its parent, a list has no one value,
and a global declares that an attribute exists, with a placeholder such as __INVALID__ for its value.
"""

import re
from dataclasses import dataclass, field
from itertools import count

from qapcore.base import counted, key, limits, listed
from qapcore.errors import InputError, too_many
from qapcore.reading.files.grid import BLANK, Grid, Source
from qapcore.reading.files.xml_stream import local, parse_xml
from qapcore.reading.findings import Findings

IN_A_TRACE = 3
CASE = "case:concept:name"
CELLS_PER_EVENT = 20
MOST_ATTRIBUTES = 2_000
DEEPEST = 100
# Equal values share one string, up to this many different ones.
_SHARED_VALUES = 200_000
_ROOT = re.compile(
    r"\s*(?:(?:<\?[^>]*>|<!--(?>.*?-->))\s*)*+<(?:!DOCTYPE\s+)?(\w+:|)log[\s>/\[]", re.DOTALL
)


def looks_like_xes(name: str, head: str) -> bool:
    return name.endswith(".xes") or bool(_ROOT.match(head))


def read_xes(source: Source, findings: Findings) -> Grid:
    if len(source.data) > limits.LOG_MB * limits.MB:
        size = len(source.data) / limits.MB
        raise InputError(
            f"{source.name}: the log is {size:,.1f} MB; the limit is {limits.LOG_MB} MB."
        )
    log = _Log(source.name)
    # Parsing is slow, so the limit is checked on the raw text first.
    root = _ROOT.match(source.data[:65_536].decode("utf-8-sig", "replace"))
    log.check_events(source.data.count(f"<{root[1] if root else ''}event".encode()))
    parse_xml(source, log.start, log.end)
    if not log.rows:
        raise InputError(f"{source.name}: the log holds no events.")
    if log.lists:
        findings.skip(source.name, f"the lists of values in {listed(log.lists)}")
    if log.caseless:
        findings.warn(
            source.name,
            f"no trace holds {counted(log.caseless, 'event')}, so each is a case of its own.",
        )
    return Grid(source.name, None, log.table())


@dataclass(slots=True)
class _Trace:
    rows: list[list[str]] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)


class _Log:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: list[list[str]] = []
        self.traces: list[_Trace] = []
        self.columns = {CASE: 0}
        self.trace_columns: dict[str, None] = {}
        self.lists: dict[str, None] = {}
        self.shared: dict[str, str] = {}
        self.caseless = self.depth = 0
        self.trace: _Trace | None = None
        # The depth of the open event's own attributes, or 0.
        self.in_event = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth = depth = self.depth + 1
        if depth == self.in_event:
            self._event_attribute(tag, attributes)
        elif depth > DEEPEST:
            raise ValueError(f"attributes are nested more than {DEEPEST} deep")
        elif depth == 1 and local(tag) != "log":
            raise InputError(
                f'{self.name}: this is not an XES log, for it begins with "{tag[:40]}" instead of "log".'
            )
        elif local(tag) == "event" and depth == (3 if self.trace else 2):
            self.in_event = depth + 1
            self.rows.append([BLANK] * len(self.columns))
            self._check_size()
        elif local(tag) == "trace" and depth == 2:
            self.trace = _Trace()
        elif local(tag) in ("trace", "event"):
            raise ValueError(f"this {local(tag)} is out of place")
        elif self.trace and depth == IN_A_TRACE and (name := self._key(tag, attributes)):
            self.trace.values[name := f"case:{name}"] = self._shared(attributes["value"])
            if name != CASE and name not in self.trace_columns:
                self.trace_columns[name] = None
                self._check_size()

    def end(self, _: str) -> None:
        self.depth = depth = self.depth - 1
        if depth == self.in_event - 2:
            self.in_event, row = 0, self.rows[-1]
            if self.trace:
                self.trace.rows.append(row)
            elif row[0] == BLANK:
                self.caseless += 1
                self.traces.append(_Trace([row]))
        elif depth == 1 and self.trace:
            self.traces += [self.trace] * bool(self.trace.rows)
            self.trace = None

    def _event_attribute(self, tag: str, attributes: dict[str, str]) -> None:
        if name := self._key(tag, attributes):
            row, value = self.rows[-1], attributes["value"]
            if name not in self.columns:
                self.columns[name] = len(row)
                row.append(BLANK)
                self._check_size()
            row[self.columns[name]] = value.strip() if tag == "date" else self._shared(value)

    def _key(self, tag: str, attributes: dict[str, str]) -> str | None:
        """Of an attribute that has a value."""
        if tag.endswith(("list", "container")):
            if len(self.lists) < MOST_ATTRIBUTES:
                self.lists[attributes.get("key", "")] = None
            return None
        if tag.endswith(("event", "trace")):
            raise ValueError(f"this {local(tag)} is out of place")
        return attributes.get("key") if "value" in attributes else None

    def _shared(self, value: str) -> str:
        if (known := self.shared.get(value)) is None:
            known = value.strip()
            if len(self.shared) < _SHARED_VALUES:
                self.shared[value] = known
        return known

    def check_events(self, events: int) -> None:
        if events > limits.LOG_ROWS:
            raise too_many(self.name, limits.LOG_ROWS, "events")

    def _check_size(self) -> None:
        self.check_events(len(self.rows))
        width, most = len(self.columns) + len(self.trace_columns), CELLS_PER_EVENT * limits.LOG_ROWS
        if width > MOST_ATTRIBUTES:
            raise too_many(self.name, MOST_ATTRIBUTES, "attributes")
        if width * len(self.rows) > most:
            raise InputError(
                f"{self.name}: events × attributes is more than {most:,} cells, which is the limit."
            )

    def table(self) -> list[list[str]]:
        header = list(self.columns | self.trace_columns)
        places = {name: at for at, name in enumerate(header)}
        for row in self.rows:
            row += [BLANK] * (len(header) - len(row))
        self._name_cases()
        for trace in self.traces:
            for name, value in trace.values.items():
                for row in trace.rows:
                    row[places[name]] = value
        return [header, *self.rows]

    def _name_cases(self) -> None:
        """Each trace is a case, even with no name or with another's. Names are later matched by their keys."""
        stated = [trace.values.get(CASE) or trace.rows[0][0] for trace in self.traces]
        taken = {key(name) for name in {*stated, *(row[0] for row in self.rows)}}
        repeats: dict[str, count[int]] = {}
        for trace, name in zip(self.traces, stated, strict=True):
            if key(name) and key(name) not in repeats:
                repeats[key(name)] = count(2)
            else:
                numbers = repeats.setdefault(key(name), count(1))
                names = (f"{name if key(name) else 'unnamed'} ({number})" for number in numbers)
                name = next(free for free in names if key(free) not in taken)
                taken.add(key(name))
            trace.values[CASE] = name
