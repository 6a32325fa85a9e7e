"""Routings under lines that name their part."""

import pytest

import qapcore
from tests.reading.making import flows_of, read, text_file, xlsx

HEADER = ["Op", "Work centre", "Minutes"]
HUB, PIN = [[10, "Saw", 4], [20, "Mill", 7], [30, "Pack", 2]], [[20, "Saw", 3], [10, "Mill", 9]]
DEMAND = [["Part", "Qty"], [4711, 600], [4712, 40]]
WANTED = {("Saw", "Mill"): 600, ("Mill", "Pack"): 600, ("Mill", "Saw"): 40}
LAYOUTS = {
    "a header in each": [
        ["Part: 4711", "Qty: 600"],
        HEADER,
        *HUB,
        [],
        ["Part: 4712", "Qty: 40"],
        HEADER,
        *PIN,
    ],
    "one header": [
        ["Routings"],
        HEADER,
        ["Part: 4711  Qty: 600 pcs"],
        *HUB,
        ["Part: 4712  Qty: 40 pcs"],
        *PIN,
    ],
    "values in the next cell": [
        ["Part:", 4711],
        ["Qty:", 600],
        HEADER,
        *HUB,
        ["Part:", 4712],
        ["Qty:", 40],
        HEADER,
        *PIN,
    ],
    "counts below": [
        ["Printed: Monday"],
        ["Part: 4711"],
        HEADER,
        *HUB,
        ["Part: 4712"],
        HEADER,
        *PIN,
        [],
        *DEMAND,
    ],
    "no header": [
        ["Part: 4711, Qty: 600"],
        *(row[:2] for row in HUB),
        ["Part: 4712, Qty: 40"],
        *(row[:2] for row in PIN),
        [30, "Saw"],
    ],
    "names alone": [
        ["Plan: A", "Members: 600"],
        ["Saw"],
        ["Mill"],
        ["Pack"],
        ["Plan: B", "Members: 40"],
        ["Mill"],
        ["Saw"],
    ],
    "German": [
        ["Teil: 4711", "Menge: 600"],
        ["AVO", "Arbeitsplatz"],
        *(row[:2] for row in HUB),
        [],
        ["Teil: 4712", "Menge: 40"],
        ["AVO", "Arbeitsplatz"],
        *(row[:2] for row in PIN),
    ],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout(name):
    assert flows_of(read({"a.xlsx": xlsx({"Sheet1": LAYOUTS[name]})})) == WANTED
    assert flows_of(read({"a.csv": text_file(LAYOUTS[name], ";")})) == WANTED


def test_a_fault_in_a_heading_names_its_cell():
    rows = [["Part: 4711", "Qty: 600"], HEADER, *HUB, ["Part: 4712", "Qty: many"], HEADER, *PIN]
    with pytest.raises(qapcore.InputError, match=r'B6: "many" is not a number'):
        read({"a.csv": text_file(rows)})


def test_headings_over_whole_programs_are_no_sections():
    rows = [
        ["Part", "Qty", "Route"],
        ["Product family: Shafts"],
        ["A", 3, "Saw > Mill"],
        ["Product family: Hubs"],
        ["B", 4, "Mill > Saw"],
    ]
    assert flows_of(read({"a.csv": text_file(rows)})) == {("Saw", "Mill"): 3, ("Mill", "Saw"): 4}
