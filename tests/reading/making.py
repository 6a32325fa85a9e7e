"""Files written by other libraries than the reader's, as users' programs write them."""

import csv
import io

import openpyxl
import xlwt
from odf import opendocument, table, text

from qapcore.project import flow_list
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.reader import read_sources


def xlsx(sheets, edit=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    if edit:
        edit(book)
    book.save(stream)
    return stream.getvalue()


def xls(sheets):
    book, stream = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for at, value in enumerate(row):
                sheet.write(number, at, value)
    book.save(stream)
    return stream.getvalue()


def ods(sheets):
    book, stream = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                kind = (
                    {"valuetype": "float", "value": value}
                    if isinstance(value, int | float)
                    else {"valuetype": "string"}
                )
                line.addElement(cell := table.TableCell(**({} if value is None else kind)))
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
    book.write(stream)
    return stream.getvalue()


def text_file(rows, separator=",", encoding="utf-8", line_end="\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(rows)
    return stream.getvalue().encode(encoding)


def reading(files, **how):
    return read_sources(
        [
            Source(name, data.encode() if isinstance(data, str) else data)
            for name, data in files.items()
        ],
        Overrides(**how),
    )


def read(files, **how):
    return reading(files, **how).checked()


def flows_of(project):
    return {(start, end): trips for start, end, trips in flow_list(project)}
