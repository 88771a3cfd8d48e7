"""Sizes past which input is refused, each well above real use."""

FIRST_YEAR = 1750
LAST_YEAR = 2200
LARGEST_GWP = 100_000

LARGEST_EMISSION = 1e30
"""In kt. No sum of such figures can overflow."""

FORMULA_LENGTH = 4_000
FORMULA_DEPTH = 60
DEPENDENCY_DEPTH = 60
POWER = 100
BROADCAST_CELLS = 5_000_000
METHOD_CELLS = 10_000_000
"""In all the steps of one category's formulas, with those of other categories that they read."""
UNIT_LENGTH = 100
TRACE_BRANCHES = 20_000

LEAST_DRAWS = 100
DRAWS = 1_000_000
DRAWS_KEPT = 30_000_000
"""Draws times cells, held at one time."""
SIMULATED_CELLS = 2_000_000_000
"""Draws times the cells of every step of every formula."""

REVIEW_TEXT_LENGTH = 10_000
REVIEW_LABEL_LENGTH = 300
REVIEW_REPLIES = 500

FILE_BYTES = 100 << 20
ARCHIVE_BYTES = 500 << 20
ARCHIVE_DEPTH = 3
IMPORT_FILES = 2_000
WORKBOOK_BYTES = 128 << 20
"""Unpacked."""
TEMPLATE_BYTES = 100 << 20
"""A Word template, unpacked."""
TEMPLATE_XML_BYTES = 20 << 20
WORKBOOK_PARTS = 5_000
BACKGROUND_ROWS = 2_000
"""Labelled rows in one sheet of a background table. A longer one is named and passed over."""
SHEET_CELLS = 5_000_000
"""Rows times columns, up to the last that hold anything, over all the sheets read."""
SHEET_ROWS = 1_048_576
LINE_LENGTH = 1_000_000
ODS_ELEMENTS = 600_000
TABLE_DIMENSIONS = 8
INPUT_CELLS = 1_000_000
"""In the tables of one revision file, with ranges of years spelt out."""

YAML_BYTES = 8 << 20
YAML_DEPTH = 30
YAML_VALUES = 400_000
"""Keys and values, counting those of an alias each time that it is used."""
