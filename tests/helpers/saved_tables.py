"""Small made-up tables as files."""

from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook

from asfiled.formats.files import Source


def text_file(text, encoding="utf-8", name="area.csv"):
    return Source(name, text.encode(encoding))


def workbook(formats=None, **sheets):
    """Return an xlsx file with these rows on each sheet, and number formats by cell on the last."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    book.save(saved := BytesIO())
    return Source("area.xlsx", saved.getvalue())


def saved_by_libreoffice(suffix):
    path = Path(__file__).parents[1] / "formats" / "workbooks" / f"made-up.{suffix}"
    return Source(path.name, path.read_bytes())


def edited(source, part, edit):
    """Return a zipped workbook with one part put through a function."""
    saved = BytesIO()
    with ZipFile(BytesIO(source.data)) as old, ZipFile(saved, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return Source(source.name, saved.getvalue())
