"""The names by which a worksheet's writer and its reader know its sheets and columns, in every language."""

REASONS_SHEET = "Reasons"
ORIGIN_SHEET = "asfiled"
"""Hidden. Its first cell has the `WorksheetOrigin` in JSON, and each one beneath a `WorksheetFinding`."""

HEADINGS = (
    *("id", "category", "gas", "name", "driver", "largest", "trend", "evidence"),
    *("kind", "reason", "reference", "author", "same_as", "declared"),
)
"""The years follow."""
