"""Web pages, XML and text that programs export under the name .xls."""

import base64
import datetime
import quopri

import pytest

from qapcore.errors import InputError
from tests.reading.making import flows_of, read
from tests.reading.workbooks import grids_of

FLOWS = {("Säge", "R&D"): 3}
TABLE = "<table><tr><th>Part<th>Qty<th>Route<tr><td>P<td>3<td>Säge &gt; R&amp;D</table>"


def rows_of(page):
    return [row for row in grids_of("a.xls", page)[0].rows if row]


@pytest.mark.parametrize("name", ["a.xls", "a.html", "a.HTM", "a.csv"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_web_table(name, codec):
    assert flows_of(read({name: TABLE.encode(codec)})) == FLOWS


@pytest.mark.parametrize(
    ("stated", "codec"),
    [("x-mac-roman", "mac-roman"), ("iso-8859-1", "utf-8"), ("utf-8", "cp1252")],
)
def test_a_stated_charset_counts_unless_the_bytes_deny_it(stated, codec):
    page = f'<meta http-equiv="Content-Type" content="text/html; charset={stated}">{TABLE}'
    assert flows_of(read({"a.xls": page.encode(codec)})) == FLOWS


def test_spans_keep_cells_in_their_columns():
    page = (
        '<table><tr><td rowspan=2>a<td colspan="2">b<td>c<tr>'
        "<td>d<td rowspan=0>e<td>f<tr><td>g<td>h<td>i<tbody>"
    )
    (grid,) = grids_of("a.xls", page + "<tr><td>j<td>k<td>l")
    assert grid.rows[:4] == [
        ["a", "b", "", "c"],
        ["", "d", "e", "f"],
        ["g", "h", "", "i"],
        ["j", "k", "l"],
    ]
    assert grid.merged == [((0, 0), (1, 0)), ((0, 1), (0, 2)), ((1, 2), (2, 2))]


def test_a_cell_is_what_the_page_shows():
    cells = (
        "<TD>a<br/>b<TD> Leg\n <b>P</b>ress&nbsp;<TD>&nbsp;<TD><script>x</script>&#1046;<!-- y -->"
    )
    cells += '<td x:num="1234.5">1,235<td x:num="7">007'
    assert rows_of(f"<title>t</title><TABLE><TR>{cells}") == [
        ["a\nb", "Leg Press", "", "Ж", 1234.5, "007"]
    ]


def test_hidden_rows_are_known():
    assert grids_of("a.xls", "<table><tr><td>a<tr style='display: none'><td>b")[0].hidden_rows == {
        1
    }


@pytest.mark.parametrize("frame", ["{}", "<table><tr><td>{}</td></tr></table>"])
def test_several_tables(frame):
    places = (
        "<table><caption>Locations</caption><tr>"
        "<td>Location<td>X<td>Y<tr><td>A<td>0<td>0<tr><td>B<td>4<td>0"
    )
    project = read({"a.xls": frame.format(f"<h1>Export</h1>{TABLE}{places}</table>")})
    assert (flows_of(project), project.location_names) == (FLOWS, ("A", "B"))


def test_a_list_inside_a_cell_stays_there():
    assert rows_of("<table><tr><td>P<td><table><tr><td>a<tr><td>b</table><td>3") == [
        ["P", "a\nb", "3"]
    ]


def test_a_web_archive():
    sheet = (
        "<x:ExcelWorksheet><x:Name>{0}</x:Name>"
        '<x:WorksheetSource HRef="files/{0}.htm"/>{1}</x:ExcelWorksheet>'
    )
    index = sheet.format("Now", "") + sheet.format("Old", "<x:Visible>SheetHidden</x:Visible>")
    parts = "".join(
        f"--next\nContent-Location: file:///C:/{name}.htm\n"
        "Content-Transfer-Encoding: quoted-printable\n"
        'Content-Type: text/html; charset="windows-1252"\n\n'
        f"{quopri.encodestring(page.encode('cp1252')).decode()}\n"
        for name, page in {"book": index, "files/Now": TABLE, "files/Old": TABLE}.items()
    )
    archive = (
        f'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="next"\n\n{parts}--next--\n'
    )
    project = read({"a.xls": archive})
    assert (flows_of(project), project.warnings) == (
        FLOWS,
        ("a.xls, sheet Old: passed over a hidden sheet.",),
    )


XML = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" \
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="code"><NumberFormat ss:Format="000"/></Style>
<Style ss:ID="wall"><Interior ss:Color="#000000" ss:Pattern="Solid"/></Style></Styles>
<Worksheet ss:Name="Now"><Table><Column ss:Index="5" ss:StyleID="wall"/>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="String">a</Data>\
<Comment><Data>note</Data></Comment></Cell>
<Cell ss:StyleID="code"><Data ss:Type="Number">7</Data></Cell></Row>
<Row ss:Index="3" ss:Hidden="1"><Cell ss:Index="2">\
<Data ss:Type="DateTime">2026-01-02T00:00:00.000</Data></Cell></Row>
</Table></Worksheet>
<Worksheet ss:Name="Old">\
<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>"""


@pytest.mark.parametrize("name", ["a.xls", "a.xml"])
def test_excel_2003_xml(name):
    now, old = grids_of(name, XML)
    assert now.rows == [["a", "", "007"], [], ["", datetime.datetime(2026, 1, 2)]]
    assert (now.merged, now.hidden_rows, now.fills().columns) == ([((0, 0), (0, 1))], {2}, {4})
    assert (now.name, now.hidden, old.hidden) == ("Now", False, True)


@pytest.mark.parametrize("separator", ",;\t")
def test_separated_text(separator):
    assert (
        flows_of(read({"a.xls": "Part|Qty|Route\nP|3|Säge > R&D".replace("|", separator)})) == FLOWS
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("<html><body>Please log in, and try again.</body></html>", "no table"),
        (XML[:-20], "line 10: the XML is damaged"),
        ("%PDF-1.7 a, b", "not a workbook"),
    ],
)
def test_what_is_refused(data, words):
    with pytest.raises(InputError, match=f"a.xls.*{words}"):
        read({"a.xls": data})


@pytest.mark.parametrize(
    "page",
    [
        "<table><thead><th>a<th>b</thead><tr><td>c<td>d</table>",
        "<table><tr><td><strong>a<td><div>b<tr><td><font>c<td>d",
        "<table><form><tr><td>a</td><td>b</td></tr></form>"
        "<tr><form><td>c</td><td>d</td></form></tr></table>",
        "<html><body><table><tr><td>a<td>b</table></body>"
        "</html><html><body><table><tr><td>c<td>d</table></html>",
        "<table><tr><td>a<td>b</td></tr><table><tr><td>c<td>d",
        "<tr><td>a<td>b<tr><td>c<td>d",
        "<table><tr><td>a<td>b</table><tr><td>c<td>d",
        "<table><tr><td>a<td>b<select><option>x<tr><td>c<td>d</table>",
        "<html><xml><o:p>x<table><tr><td>a<td>b<tr><td>c<td>d</table>",
    ],
)
def test_untidy_markup_loses_no_cell(page):
    assert rows_of(page) == [["a", "b"], ["c", "d"]]


@pytest.mark.parametrize("tag", ["<font>", "<strong>", "<div>", "<nobr>"])
def test_a_tag_that_is_left_open_in_every_row_loses_no_row(tag):
    assert len(rows_of("<table>" + f"<tr><td>{tag}a</td><td>{tag}b</td></tr>" * 3000)) == 3000


def test_a_page_that_is_nested_too_deeply_is_refused_and_not_cut_short():
    with pytest.raises(InputError, match="damaged"):
        rows_of("<table>" + "<tr><td><div>a" * 3000)


@pytest.mark.parametrize("is_archive", [False, True])
@pytest.mark.parametrize(
    ("stated", "codec", "text"),
    [
        ("windows-1252", "utf-8", "Säge Fräse €"),
        ("us-ascii", "cp1252", "Säge Fräse Prüfung"),
        ("x-mac-roman", "mac-roman", "Säge Fräse €"),
        ("unicode", "utf-16", "Säge Fräse €"),
        ("iso-8859-1", "cp1252", "Säge Fräse €"),
        ("iso-8859-9", "cp1254", "Ağırlık €"),
        ("iso-8859-2", "iso8859-2", "Kontrola jakości"),
        ("shift_jis", "cp932", "旋盤①"),
        ("gb2312", "gbk", "车床喆"),
    ],
)
def test_a_charset_that_is_stated_loosely_keeps_the_letters(stated, codec, text, is_archive):
    if is_archive:
        header = (
            "MIME-Version: 1.0\nContent-Transfer-Encoding: base64\n"
            f'Content-Type: text/html; charset="{stated}"\n\n'
        )
        page = header.encode() + base64.encodebytes(f"<table><tr><td>{text}".encode(codec))
    else:
        page = f'<html><meta charset="{stated}"><table><tr><td>{text}'.encode(codec)
    assert rows_of(page) == [[text]]
