"""Event logs in XES, and gzipped files."""

import gzip
import re

import pytest

from qapcore.base import key, limits
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.opening import open_paths
from tests.reading.making import flows_of, read
from tests.reading.workbooks import grids_of

LOG = """<?xml version="1.0" encoding="UTF-8"?><!-- An export -->
<log xes.version="1849-2016">
<extension name="Concept" prefix="concept" uri="concept.xesext"/>
<global scope="event"><string key="org:group" value="__INVALID__"/></global>
<string key="concept:name" value="The log"/>
<trace><string key="concept:name" value="A"/>
<event><string key="concept:name" value="X &amp; Y">\
<string key="concept:name" value="nested"/></string>
<date key="time:timestamp" value="2026-01-02T03:04:05.000+01:00"/></event>
<event><string key="org:group" value="Röntgen"/><string key="concept:name" value="Z"/>
<list key="drugs"><values><string key="concept:name" value="listed"/></values></list></event>
<int key="age" value="70"/></trace>
<trace><string key="concept:name" value="Empty"/></trace>
<trace><string key="concept:name" value="B"/>\
<event><string key="concept:name" value="Z"/></event></trace>
</log>"""
ROWS = [
    ["case:concept:name", "concept:name", "time:timestamp", "org:group", "case:age"],
    ["A", "X & Y", "2026-01-02T03:04:05.000+01:00", "", "70"],
    ["A", "Z", "", "Röntgen", "70"],
    ["B", "Z", "", "", ""],
]
EVENT = '<event><string key="concept:name" value="Z"/></event>'


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.xes", LOG),
        ("a.xml", LOG),
        ("a.xes", LOG.replace("<log ", '<log xmlns="http://www.xes-standard.org/" ')),
        (
            "a.xes",
            re.sub("<(/?)(?=[a-z])", r"<\1xes:", LOG).replace(":log ", ':log xmlns:xes="urn:xes" '),
        ),
        ("a.xes", LOG.replace("UTF-8", "UTF-16").encode("utf-16")),
        ("a.XES.GZ", gzip.compress(LOG.encode())),
    ],
    ids=["plain", "named .xml", "namespace", "prefix", "UTF-16", "gzipped"],
)
def test_a_row_for_each_event(name, data):
    (grid,) = grids_of(name, data, diagnostics := Diagnostics())
    assert (grid.rows, grid.file, grid.name) == (ROWS, name, "a")
    assert "drugs" in diagnostics.passed_over[0]


def test_every_trace_is_a_case_of_its_own():
    names = [None, None, "", "A", "A", "a", "A (2)", "unnamed (1)"]
    named = (
        "" if name is None else f'<string key="concept:name" value="{name}"/>' for name in names
    )
    (grid,) = grids_of(
        "a.xes", "<log>" + "".join(f"<trace>{name}{EVENT * 2}</trace>" for name in named) + "</log>"
    )
    cases = [row[0] for row in grid.rows[1:]]
    assert cases[::2] == cases[1::2]
    assert (len(set(map(key, cases)) - {""}), cases[6], cases[12]) == (len(names), "A", "A (2)")


def test_events_in_no_trace_are_not_strung_together():
    (grid,) = grids_of("a.xes", f"<log>{EVENT * 2}</log>", diagnostics := Diagnostics())
    assert grid.at(1, 0) != grid.at(2, 0)
    assert "no trace holds 2 events" in diagnostics.warnings[0]


def wide(attributes, events):
    first = "".join(f'<int key="k{at}" value="1"/>' for at in range(attributes))
    return f"<log><trace><event>{first}</event>{EVENT * (events - 1)}</trace></log>"


REFUSED = {
    "line 1: a DOCTYPE": '<!DOCTYPE log [<!ENTITY a "b">]><log>&a;</log>',
    "line 2: the XML is damaged": "<log>\n&a;</log>",
    "line 14: the XML is damaged or cut short": LOG[:-3],
    "line 1: the XML is damaged .*encoding": '<?xml version="1.0" encoding="klingon"?><log/>',
    "out of place": f"<log><trace><trace>{EVENT}</trace></trace></log>",
    "nested more than": "<log>" + "<string>" * 200,
    "not an XES log": "<html/>",
    "no events": "<log><trace/></log>",
    "more than 10 events": wide(1, 11),
    "more than 200 cells": wide(30, 10),
    "limit is 1 MB": "<log>" + " " * limits.MB,
    "unpacked, it is more than 1 MB": gzip.compress(b" " * 2 * limits.MB),
    "cannot be unpacked": gzip.compress(LOG.encode())[:-20],
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_refused(monkeypatch, words):
    monkeypatch.setattr(limits, "LOG_ROWS", 10)
    monkeypatch.setattr(limits, "LOG_MB", 1)
    with pytest.raises(InputError, match=f"a.xes.*{words}"):
        grids_of("a.xes", REFUSED[words])


def test_a_gzipped_table_keeps_its_name_and_its_chosen_encoding():
    data = gzip.compress("From,To,Trips\nKoşu,Mat,3".encode("cp1254"))
    assert flows_of(read({"a.csv.gz": data}, encodings={"a.csv.gz": "cp1252"})) == {
        ("Koþu", "Mat"): 3
    }


def test_a_folder_gives_each_log_once(tmp_path):
    for name in (
        "a.csv",
        "a.xes",
        "a.csv.gz",
        "b.xes",
        "b.xes.gz",
        "c.xes.gz",
        "d.csv.gz",
        "e.tar.gz",
        "f.dat",
    ):
        (tmp_path / name).write_text("")
    assert [source.name for source in open_paths([tmp_path])] == [
        "a.csv",
        "b.xes",
        "c.xes.gz",
        "d.csv.gz",
    ]
