"""Tables saved as people's tools save them."""

import csv
import gzip
import io

import openpyxl
import xlwt
from odf import opendocument, table, text


def xlsx(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


def xls(**sheets):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save(buffer)
    return buffer.getvalue()


def ods(**sheets):
    """A cell may be a mapping of its attributes."""
    book, buffer = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                own = dict(value) if isinstance(value, dict) else {"text": value}
                shown = own.pop("text", "")
                if not isinstance(shown, str):
                    own |= {"valuetype": "float", "value": shown}
                line.addElement(cell := table.TableCell(**own))
                if shown != "":
                    cell.addElement(text.P(text=str(shown)))
    book.write(buffer)
    return buffer.getvalue()


def delimited(rows, delimiter=",", decimal=".", encoding="utf-8", packed=False, **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, **dialect).writerows(
        [cell if isinstance(cell, str) else f"{cell:.12g}".replace(".", decimal) for cell in row]
        for row in rows
    )
    data = buffer.getvalue().encode(encoding)
    return gzip.compress(data) if packed else data


def content(instance):
    """Lengths and flows by name, whatever the order."""
    names = [name.lower() for name in instance.labels]
    flows = {
        (a, b): round(float(instance.flows[i, j]), 9)
        for i, a in enumerate(names)
        for j, b in enumerate(names)
        if a < b and instance.flows[i, j]
    }
    return dict(zip(names, instance.lengths.tolist(), strict=True)), flows
