"""Gives every row of a worksheet a made-up reason of its own: the most that `apply` can be given."""

import sys

from openpyxl import load_workbook

book = load_workbook(sys.argv[1])
headings, *rows = book["Reasons"].rows
column = [cell.value for cell in headings].index("reason")
for row in rows:
    row[column].value = "Made up."
book.save(sys.argv[1])
