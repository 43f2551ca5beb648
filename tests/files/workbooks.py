"""Workbooks for tests, written by openpyxl and so independent of the reader."""

import io
import zipfile

import openpyxl


def workbook(sheets, *, row=1, column=1):
    """An xlsx file's bytes, from each sheet's rows, starting at this row and column."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for down, cells in enumerate(rows):
            for across, value in enumerate(cells):
                sheet.cell(row + down, column + across, value)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def edited(content, old, new):
    """The workbook with some of its first sheet's XML replaced."""
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in part
                part = part.replace(old, new)
            target.writestr(name, part)
    return saved.getvalue()
