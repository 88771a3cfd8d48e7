"""An expert who fills in a worksheet, with a library that shares no code with its writer or its reader."""

import warnings
from contextlib import contextmanager

import openpyxl


def workbook(path):
    with warnings.catch_warnings(action="ignore"):  # openpyxl drops the sparklines, and says so.
        return openpyxl.load_workbook(path)


def rows_of(path):
    """Return the rows of the sheet `Reasons`, by id."""
    headings, *rows = workbook(path)["Reasons"].values
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows}


@contextmanager
def editing(path):
    """Give the rows as a list of dictionaries, and save whatever becomes of that list."""
    book = workbook(path)
    sheet = book["Reasons"]
    headings, *old = sheet.values
    rows = [dict(zip(headings, row, strict=True)) for row in old]
    yield rows
    sheet.delete_rows(2, len(old))
    for number, row in enumerate(rows, 2):
        for column, heading in enumerate(headings, 1):
            sheet.cell(number, column, row.get(heading))
    book.save(path)


def fill_in(path, answers):
    """Write answers by id: a reason, or cells by heading."""
    with editing(path) as rows:
        for name, answer in answers.items():
            row = next(row for row in rows if row["id"] == name)
            row.update(answer if isinstance(answer, dict) else {"reason": answer})


def answer_all(path):
    """Give a made-up reason to each row that needs one, and return how many those are."""
    with editing(path) as rows:
        needed = [row for row in rows if not row["same_as"]]
        for row in needed:
            row["reason"] = f"Made-up reason, for testing only: {row['driver']} of {row['category']}."
    return len(needed)
