"""The layout of `lines`: each category's lines, with their measures down and the years across."""

from asfiled.domain.lines import ACTIVITY, EMISSION, NOTHING_THERE, RECOVERY
from asfiled.domain.standard_names import standard_line_name
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.parts import document, notes
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.common.years import choose_years, other_years, years_that_fit
from asfiled.language import pgettext, tr, with_remark
from asfiled.projections.queries.lines import LineMeasureRow, LinesAnswer

_BESIDE_THE_YEARS = 55
_DIGITS = 4

_Measures = dict[tuple[str, str | None, str | None], dict[int, LineMeasureRow]]
"""One line's rows: by measure, gas and unit, and then by year."""


def lay_out(answer: LinesAnswer, size: PageSize) -> Document:
    title = tr("Lines of {submission}", submission=submission_name(answer.submission.id))
    every_year = {row["year"] for row in answer.rows}
    most = None if answer.options.year else years_that_fit(size, _BESIDE_THE_YEARS)
    years, marks = choose_years(every_year, most), Marks()
    found: dict[str, dict[str | None, _Measures]] = {}
    for row in answer.rows:
        measures = found.setdefault(row["category"], {}).setdefault(row["line"], {})
        if row["key"] not in NOTHING_THERE:
            measures.setdefault((row["measure"], row["gas"], row["unit"]), {})[row["year"]] = row
    tree, rows = answer.labels.tree(answer.submission.id), []
    for code, lines in found.items():
        if any(lines.values()):
            rows.append(TableRow([category_name(answer.labels, tree, answer.labels.find(code))], "group"))
        for name, measures in lines.items():
            if name and measures:
                rows.append(TableRow([standard_line_name(name)], indent=1))
            for (measure, gas, unit), cells in measures.items():
                decimals = decimals_for((row["value"] for row in cells.values()), _DIGITS)
                values = (
                    cells[year]["key"] or cells[year]["value"] if year in cells else None for year in years
                )
                named_gas = gas if gas and not (unit or "").endswith(f" {gas}") else ""
                entries: list[Entry] = [with_remark(measure_name(measure), named_gas), unit]
                entries += (marks.cell(value, None, decimals) for value in values)
                rows.append(TableRow(entries, indent=2 if name else 1))
    headings = [pgettext("background table", "Line"), heading_for("unit"), *map(str, years)]
    body: Block = DocumentTable(headings, rows, stubs=2, numeric=tuple(range(2, len(headings))))
    if not rows:
        body = Paragraph(tr("There are no lines here. They come from workbooks and plain tables."))
    is_cut = any(row["key"] in NOTHING_THERE for row in answer.rows)
    left_out = tr("Values that are NO or NA are left out. CSV and JSON have them.") if is_cut else ""
    return document(
        answer, title, [body, *notes(answer, *marks.legend(), left_out, other_years(every_year, years))]
    )


def measure_name(measure: str) -> str:
    """Return a measure in the reader's language. A parameter keeps the heading that it was filed under."""
    return {
        ACTIVITY: pgettext("measure", "activity"),
        EMISSION: pgettext("measure", "emission"),
        RECOVERY: pgettext("measure", "recovery"),
        "factor": pgettext("measure", "factor"),
    }.get(measure, measure)
