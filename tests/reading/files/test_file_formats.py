"""What a workbook shows is what is read, whichever program wrote it."""

import datetime
import re

import pytest
from openpyxl.comments import Comment

import qapcore
from qapcore.base import limits
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import UNSAVED_FORMULA, BrokenCell
from qapcore.saving.writer import workbook_bytes
from tests.reading.making import flows_of, ods, read, xlsx
from tests.reading.workbooks import (
    DARK,
    WRITERS,
    Styled,
    as_xlsx,
    grids_of,
    ods_of,
    respelt,
    unzipped,
    zipped,
)

ROWS = [["Program", "Members", "Sequence"], ["A", 3, "Bike > Mat"]]
FLOWS = {("Bike", "Mat"): 3}
SHEET = "xl/worksheets/sheet1.xml"
STRICT = {
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main": "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/rel": "http://purl.oclc.org/ooxml/officeDocument/rel",
    "http://schemas.openxmlformats.org/drawingml/2006/main": "http://purl.oclc.org/ooxml/drawingml/main",
}
FAR_AWAY = '<row r="900000"><c r="XFD900000"><v>1</v></c></row>'


def with_rows(rows, number_format="General", strings=""):
    """An .xlsx workbook with this XML for its rows. Style 1 has the format."""
    members = unzipped(as_xlsx(Styled([[1]], number_format=number_format)))
    members[SHEET] = re.sub("(?<=<sheetData>).*(?=</sheetData>)", rows, members[SHEET])
    return zipped(members | {"xl/sharedStrings.xml": f"<sst>{strings}</sst>"})


def first_row(cells, more="", **how):
    """Each cell is its attributes and its content."""
    xml = "".join(f'<c r="{at}1" {cell}</c>' for at, cell in zip("ABCDEFGH", cells, strict=False))
    return grids_of("a.xlsx", with_rows(f'<row r="1">{xml}</row>{more}', **how))[0].rows[0]


def ods_cell(attributes, styles="", named_styles="", content=""):
    column = '<table:table-column table:default-cell-style-name="ce1"/>'
    row = (
        f"<table:table-row><table:table-cell {attributes}>"
        f"{content}</table:table-cell></table:table-row>"
    )
    table = f'<table:table table:name="Sheet1">{column}{row}</table:table>'
    return grids_of("a.ods", ods_of(table, styles, named_styles))[0].at(0, 0)


def test_a_hidden_ods_sheet_is_passed_over():
    style = (
        '<style:style style:name="ta2" style:family="table">'
        '<style:table-properties table:display="false"/>'
    )
    tables = re.search(
        "<table:table .*</table:table>", unzipped(ods({"Now": ROWS, "Old": ROWS}))["content.xml"]
    )[0]
    data = ods_of(
        tables.replace('name="Old"', 'name="Old" table:style-name="ta2"'), style + "</style:style>"
    )
    project = read({"a.ods": data})
    assert flows_of(project) == FLOWS
    assert "a.ods, sheet Old: passed over a hidden sheet." in project.warnings


@pytest.mark.parametrize("name", WRITERS)
def test_hidden_rows_are_kept_and_known(name):
    (grid,) = grids_of(
        name, WRITERS[name](Styled([["a"], ["b"], [], ["d"], ["e"]], hidden_rows=(1, 2, 3)))
    )
    assert (grid.hidden_rows, grid.at(1, 0)) == ({1, 3}, "b")


def test_cells_and_rows_need_not_say_where_they_are():
    rows = (
        '<row><c><v>1</v></c></row><row hidden="true"><c/>'
        '<c s="1"><v>7</v></c><c t="e"><v>#REF!</v></c></row>'
    )
    (grid,) = grids_of("a.xlsx", with_rows(rows, "000"))
    assert (grid.hidden_rows, grid.at(1, 1), type(grid.at(1, 2))) == ({1}, "007", BrokenCell)


def test_a_strict_workbook_with_notes():
    def note(book):
        book["Parts"]["A1"].comment = Comment("Ask Ann", "Bo")

    data = respelt(xlsx({"Parts": ROWS, "Notes": [["Counted in May"]]}, note), STRICT)
    assert flows_of(read({"a.xlsx": data})) == FLOWS


def test_a_strict_workbook_has_fills():
    (grid,) = grids_of("a.xlsx", respelt(as_xlsx(Styled([["a"]], {(1, 2): DARK})), STRICT))
    assert grid.fills().cells == {(1, 2)}


@pytest.mark.parametrize("more", ["", FAR_AWAY])
def test_iso_dates(more):
    texts = ["2026-01-02", "2026-01-02T03:04:00.000Z", "2026-01-02T03:04", "T03:04:00"]
    moment = datetime.datetime(2026, 1, 2, 3, 4)
    assert first_row([f't="d"><v>{text}</v>' for text in texts], more) == [
        moment.date(),
        moment,
        moment,
        moment.time(),
    ]


@pytest.mark.parametrize("respell", [lambda name: name.replace("/", "\\"), str.upper, "/{}".format])
@pytest.mark.parametrize(("name", "make"), [("a.xlsx", xlsx), ("a.ods", ods)])
def test_the_names_of_parts_may_be_spelt_otherwise(name, make, respell):
    members = {respell(part): text for part, text in unzipped(make({"Parts": ROWS})).items()}
    assert flows_of(read({name: zipped(members)})) == FLOWS


@pytest.mark.parametrize(
    "changes", [{"xl/": "book/"}, {"workbook.xml": "main.xml"}, {"styles.xml": "looks.xml"}]
)
def test_parts_are_found_by_their_relationships(changes):
    rows = [
        [
            "a",
            2.5,
            True,
            datetime.datetime(2026, 1, 2, 3),
            datetime.time(3),
            datetime.timedelta(hours=30),
        ]
    ]
    assert grids_of("a.xlsx", respelt(xlsx({"Log": rows}), changes))[0].rows == rows


@pytest.mark.parametrize(
    "changes",
    [
        {
            "</sheets>": (
                '<sheet xmlns:r="r" name="Module1" sheetId="9" state="veryHidden" '
                'r:id=""/></sheets>'
            )
        },
        {'state="visible"': 'state="show"'},
        {'<dimension ref="A1:C2"': '<dimension ref="1:2"'},
        {
            "</sheetData>": (
                '</sheetData><mergeCells><mergeCell ref="5:5"/><mergeCell ref="F:G"/></mergeCells>'
            )
        },
    ],
    ids=["a macro module", "an unknown state", "a size in whole rows", "whole lines merged"],
)
def test_what_holds_no_value_does_not_spoil_a_workbook(changes):
    data = respelt(xlsx({"Parts": ROWS, "Notes": [["Counted in May"]]}), changes)
    assert flows_of(read({"a.xlsx": data})) == FLOWS


@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
def test_the_parts_of_a_workbook_may_be_utf16(codec):
    data = with_rows(
        '<row hidden="1"><c t="s"><v>0</v></c><c><f>A1</f></c></row>',
        strings="<si><t>Kürek</t></si>",
    )
    declaration = '\ufeff<?xml version="1.0" encoding="UTF-16"?>'
    members = {
        name: declaration + re.sub(r"<\?xml.*?\?>", "", text)
        for name, text in unzipped(data).items()
    }
    (grid,) = grids_of(
        "a.xlsx", zipped({name: text.encode(codec) for name, text in members.items()})
    )
    assert (grid.rows, grid.hidden_rows) == ([["Kürek", UNSAVED_FORMULA]], {0})


@pytest.mark.parametrize("more", ["", FAR_AWAY])
@pytest.mark.parametrize(("is_1904", "year"), [("false", 2023), ("true", 2027), ("1", 2027)])
def test_days_are_counted_from_the_workbooks_own_start(is_1904, year, more):
    data = with_rows(f'<row r="1"><c r="A1" s="1"><v>45000</v></c></row>{more}', "yyyy-mm-dd")
    (grid,) = grids_of(
        "a.xlsx", respelt(data, {"<workbookPr/>": f'<workbookPr date1904="{is_1904}"/>'})
    )
    assert grid.at(0, 0).year == year


def test_a_saved_project_is_the_same_with_a_part_renamed(gym):
    assert read({"a.xlsx": respelt(workbook_bytes(gym), {"workbook.xml": "main.xml"})}) == gym


@pytest.mark.parametrize("pattern", ["yyyy-mm-dd", "[h]:mm"])
@pytest.mark.parametrize("name", ["a.xls", "a.xlsx"])
def test_a_date_beyond_the_calendar_is_its_number(name, pattern):
    assert grids_of(name, WRITERS[name](Styled([[4e9, "a"]], number_format=pattern)))[0].rows == [
        [4e9, "a"]
    ]


def test_an_ods_date_beyond_the_calendar_spoils_only_its_cell():
    assert (
        "out of range"
        in ods_cell('office:value-type="date" office:date-value="12345-01-02"').reason
    )


CODES = {
    "000": "007",
    "00000;-00000;0": "00007",
    "[Blue]000_)": "007",
    "00-000": "00-007",
    r"00\ 00": "00 07",
}
CODES |= {'"M"000': "M007", r"\M\-00": "M-07", '"WC "00"a"': "WC 07a"}
AMOUNTS = [
    "0",
    "0.00",
    "000.0",
    "#,##0",
    "0,000",
    "00%",
    "00E+00",
    '0 "pcs"',
    '0000 "kg"',
    '"$"000',
    "[$€-407]000",
]


@pytest.mark.parametrize(
    ("pattern", "shown"), [*CODES.items(), *((pattern, 7) for pattern in AMOUNTS)]
)
@pytest.mark.parametrize("name", ["a.xls", "a.xlsx"])
def test_a_code_is_read_as_it_is_shown(name, pattern, shown):
    (grid,) = grids_of(name, WRITERS[name](Styled([[7, 7.5, -7, "7"]], number_format=pattern)))
    assert grid.rows == [[shown, 7.5, -7, "7"]]
    assert float(getattr(grid.at(0, 0), "number", grid.at(0, 0))) == 7


@pytest.mark.parametrize(
    ("parts", "shown"),
    [
        ("<number:number {three}/>", "007"),
        ("<number:text>M</number:text><number:number {three}/>", "M007"),
        (
            "<number:number {three}>"
            '<number:embedded-text number:position="2">-</number:embedded-text></number:number>',
            "0-07",
        ),
        (
            "<number:text>-</number:text>"
            '<style:map style:condition="value()&gt;=0" style:apply-style-name="P"/>',
            "007",
        ),
        ("<number:number {three}/><number:text> kg</number:text>", 7),
        ('<number:number {three} number:decimal-places="2"/>', 7),
    ],
)
def test_an_ods_code_is_read_as_it_is_shown(parts, shown):
    named = f'<number:number-style style:name="N">{parts}</number:number-style>'
    named += '<number:number-style style:name="P"><number:number {three}/></number:number-style>'
    named += '<style:style style:name="Code" style:family="table-cell" style:data-style-name="N"/>'
    own = '<style:style style:name="ce1" style:family="table-cell" style:parent-style-name="Code"/>'
    named = named.format(three='number:min-integer-digits="3"')
    assert ods_cell('office:value-type="float" office:value="7"', own, named) == shown


def test_a_padded_number_is_a_name_and_a_count():
    rows = [["Part", "Qty", "Step 1", "Step 2", "Step 3"], ["P", 9, 7, 41, 1020]]
    project = read({"a.xlsx": as_xlsx(Styled(rows, number_format="000", name="Parts"))})
    assert flows_of(project) == {("007", "041"): 9, ("041", "1020"): 9}


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("more", ["", FAR_AWAY])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a_x000D_b", "a\rb"),
        ("_x0416__xD83D__xDE00_", "Ж😀"),
        ("_x005F_x0041_", "_x0041_"),
        ("ax005F_", "ax005F_"),
    ],
)
def test_escapes_are_undone_once(written, meant, more):
    cells = [
        't="s"><v>0</v>',
        f't="inlineStr"><is><t>{written}</t></is>',
        f't="str"><f>A1</f><v>{written}</v>',
    ]
    strings = f"<si><r><t>{written}</t></r><rPh><t>guide</t></rPh></si>"
    assert first_row(cells, more, strings=strings) == [meant] * 3


def test_a_sheets_name_is_unescaped():
    (grid,) = grids_of("a.xlsx", xlsx({"Floor_x0020_1": [["a"]]}))
    assert (grid.name, grid.rows) == ("Floor 1", [["a"]])


@pytest.mark.parametrize(
    ("saved", "meant"),
    [(["0", "4"], [0, 4]), (["0", "0"], [UNSAVED_FORMULA] * 2), (["", "4"], [UNSAVED_FORMULA, 4])],
)
def test_a_formula_is_0_only_if_something_calculated_the_workbook(saved, meant):
    assert first_row([f"><f>1-1</f><v>{value}</v>" for value in saved]) == meant


def test_a_workbook_that_asks_for_no_calculation_is_believed():
    data = with_rows('<row r="1"><c r="A1"><f>1-1</f><v>0</v></c></row>')
    assert grids_of("a.xlsx", respelt(data, {'fullCalcOnLoad="1"': 'fullCalcOnLoad="0"'}))[
        0
    ].rows == [[0]]


def test_a_0_far_from_any_calculated_formula_is_warned_of():
    rows = (
        '<row r="1"><c r="A1"><f>2</f><v>2</v></c></row>'
        '<row r="2"><c r="B2"><f>A1</f><v>0</v></c></row>'
    )
    grids_of("a.xlsx", with_rows(rows), diagnostics := Diagnostics())
    assert "B2: this formula was read as 0" in diagnostics.warnings[0]


def test_two_sheets_with_one_part_are_refused():
    data = xlsx({"Now": ROWS, "Old": ROWS})
    with pytest.raises(qapcore.InputError, match="two sheets share their cells"):
        read({"a.xlsx": respelt(data, {'sheet2.xml" Id': 'sheet1.xml" Id'})})


def test_another_kind_of_zip_is_refused():
    with pytest.raises(qapcore.InputError, match="not a workbook that can be read"):
        read({"a.xlsx": zipped({"notes.txt": "hello"})})


@pytest.mark.parametrize("more", ["", FAR_AWAY])
@pytest.mark.parametrize("quote", ["'", '"'])
def test_either_kind_of_quotation_marks_is_read(quote, more):
    cells = '<c r="A1" t="e"><v>#DIV/0!</v></c><c r="B1"><f>A1</f></c><c r="C1" s="1"><v>7</v></c>'
    rows = f'<row r="1" hidden="1">{cells}</row>{more}'.replace('"', quote)
    (grid,) = grids_of("a.xlsx", with_rows(rows, "000"))
    assert grid.rows[0] == [
        BrokenCell("this cell holds the error #DIV/0!."),
        UNSAVED_FORMULA,
        "007",
    ]
    assert grid.hidden_rows == {0}


def test_an_error_in_single_quotes_is_no_count_of_0():
    members = unzipped(xlsx({"Parts": [*ROWS, ["B", "#REF!", "Mat > Bike"]]}))
    members[SHEET] = members[SHEET].replace('"', "'")
    with pytest.raises(
        qapcore.InputError, match="sheet Parts, B3: this cell holds the error #REF!"
    ):
        read({"a.xlsx": zipped(members)})


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("P1DT2H", 26),
        ("PT26H00M00S", 26),
        ("PT126H30M00S", 126.5),
        ("PT02H15M00S", 2.25),
        ("-PT1H", -1),
        ("PT30M", 0.5),
    ],
)
def test_an_ods_duration(written, hours):
    assert ods_cell(
        f'office:value-type="time" office:time-value="{written}"'
    ) == datetime.timedelta(hours=hours)


@pytest.mark.parametrize("name", ["a.xls", "a.xlsx"])
def test_a_duration_of_more_than_a_day(name):
    (grid,) = grids_of(name, WRITERS[name](Styled([[26 / 24]], number_format="[h]:mm")))
    assert grid.rows == [[datetime.timedelta(hours=26)]]


def test_ods_cells_without_a_plain_value():
    error = (
        'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" '
        'c:value-type="error"'
    )
    zero = 'office:value-type="float" office:value="0"'
    assert "#DIV/0!" in ods_cell(f"{zero} {error}", content="<text:p>#DIV/0!</text:p>").reason
    assert ods_cell('table:formula="of:=1+1"') == UNSAVED_FORMULA
    assert ods_cell("", content="<text:p>Saw</text:p>") == "Saw"


def test_a_tiny_ods_file_that_repeats_a_cell_past_the_limit_is_refused():
    cell = (
        '<table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="90"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="400000">{cell}</table:table-row>'
    with pytest.raises(qapcore.InputError, match=r"sheet Big, CL400000: .*20,000,000 cells"):
        grids_of("a.ods", ods_of(f'<table:table table:name="Big">{row}</table:table>'))


def test_merged_cells_are_kept_beside_a_stray_cell():
    def edit(book):
        book["Floor"].merge_cells("A1:B2")
        book["Floor"]["Z1048576"] = "oops"

    (grid,) = grids_of("a.xlsx", xlsx({"Floor": [["Bike"]]}, edit))
    assert (grid.merged, grid.at(0, 0), grid.at(1_048_575, 25)) == (
        [((0, 0), (1, 1))],
        "Bike",
        "oops",
    )


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_rows_are_counted_once_against_the_limit(prefix, monkeypatch):
    def with_so_many(rows):
        members = unzipped(
            with_rows("<row><c><v>1</v></c><c><f>2</f></c><c><v>3</v></c></row>" * rows)
        )
        if prefix:
            members[SHEET] = re.sub("<(/?)", r"<\1x:", members[SHEET]).replace("xmlns=", "xmlns:x=")
        return grids_of("a.xlsx", zipped(members))[0].rows

    monkeypatch.setattr(limits, "ROWS", 10)
    assert with_so_many(11) == [[1, UNSAVED_FORMULA, 3]] * 11
    with pytest.raises(qapcore.InputError, match="more than 10 rows"):
        with_so_many(12)


def test_a_stray_cell_moves_no_other_value():
    rows = [
        [float(40 * row + column) if column % 7 else "" for column in range(1, 40)]
        for row in range(5)
    ]

    def stray(book):
        book["Log"]["XFD900000"] = "oops"

    assert grids_of("a.xlsx", xlsx({"Log": rows}, stray))[0].rows[:5] == rows


def test_the_stray_cell_of_a_long_ods_sheet_is_named():
    value = '<table:table-cell office:value-type="float" office:value="1"/>'
    stray = (
        '<table:table-row><table:table-cell table:number-columns-repeated="1023"/>'
        f"{value}</table:table-row>"
    )
    rows = f'<table:table-row table:number-rows-repeated="30000">{value}</table:table-row>'
    with pytest.raises(qapcore.InputError, match="as far right as AMJ1"):
        grids_of("a.ods", ods_of(f'<table:table table:name="Log">{stray}{rows}</table:table>'))


@pytest.mark.parametrize("more", ["", FAR_AWAY], ids=["dense", "sparse"])
@pytest.mark.parametrize("has_references", [True, False])
@pytest.mark.parametrize("gap", ["", "\n  "])
def test_markup_is_found_in_every_row_of_a_long_sheet(has_references, gap, more):
    """The XML is parsed in batches, which end anywhere within a row."""
    count = 6_000
    rows = []
    for row in range(count):
        hidden = ' hidden="1"' if row % 7 == 0 else ""
        saved = "" if row % 11 == 0 else f"<v>{row}</v>"
        cells = (
            f'<c r="A{row + 1}" s="1"><v>{row}</v></c>'
            f'{gap}<c r="B{row + 1}"><f>A1</f>{gap}{saved}</c>'
        )
        rows.append(f'<row r="{row + 1}"{hidden}>{cells}</row>')
    xml = gap.join(rows)
    if not has_references:
        xml = re.sub(r' r="\w+"', "", xml)
    (grid,) = grids_of("a.xlsx", with_rows(xml + more, "00000"))
    assert grid.rows[:count] == [
        [f"{row:05}", UNSAVED_FORMULA if row % 11 == 0 else row] for row in range(count)
    ]
    assert grid.hidden_rows == set(range(0, count, 7))
