"""Builds small workbooks that are laid out like the reporting tables."""

import io

from openpyxl import Workbook

from asfiled.formats.files import Source
from asfiled.formats.filings.detect import read_filings

CORNER = "GREENHOUSE GAS SOURCE AND SINK CATEGORIES"
CRF = ("Inventory 1988", "Submission 2023 v4", "EXAMPLELAND")
CRT = (2022, "XYZ-CRT-2025-V0.2", "Exampleland")
SUMMARY = "SUMMARY 1.A SUMMARY REPORT FOR NATIONAL GREENHOUSE GAS INVENTORIES"
ENERGY = "TABLE 1 SECTORAL REPORT FOR ENERGY"
LAND = "TABLE 4 SECTORAL REPORT FOR LAND USE, LAND-USE CHANGE AND FORESTRY"


def sheet(title, rows, *, gases=("CO2",), units=("(kt)",), stamp=CRF, part=1):
    when, filed, party = stamp
    top = [[title, None, when], [f"(Sheet {part} of 2)", None, filed], [None, None, party], []]
    return [*top, [CORNER, *gases], [None, *units], *rows, ["(1) A footnote."], ["9. Not a row", 9]]


def workbook(*sheets, down=0, right=0):
    book = Workbook()
    for rows in sheets:
        page = book.create_sheet()
        for row in [[]] * down + rows:
            page.append([None] * right + list(row))
    data = io.BytesIO()
    book.save(data)
    return Source("book.xlsx", data.getvalue())


def read(*sheets, **shift):
    return read_filings([workbook(*sheets, **shift)]).filings[0]
