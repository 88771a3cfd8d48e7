"""The branches beneath a reported figure that its background tables and filed notes give."""

from asfiled.domain.gases import unit_of
from asfiled.domain.lines import (
    ACTIVITY,
    EMISSION,
    NOTHING_THERE,
    RECOVERY,
    STOCK_CHANGE,
    Line,
    Measure,
    Value,
)
from asfiled.language import tr
from asfiled.projections.results.lines import SubmissionLines
from asfiled.projections.rows import Row
from asfiled.projections.trace.branches import Branch


def line_branches(lines: SubmissionLines, category_id: str, figure: Row) -> list[Branch]:
    """Return a figure's lines, but for those that do not occur or apply, and then the notes filed on it."""
    cell = category_id, figure["name"], figure["year"]
    shared = {"category": figure["category"], "year": figure["year"]}
    branches = [_line(line, shared) for line in lines.of(*cell) if line.emission not in NOTHING_THERE]
    for note in {note.text: note for note in lines.notes(*cell)}.values():
        said = {"kind": "note", "name": note.kind, "note": note.text, "cell": f"{note.sheet}!{note.cell}"}
        branches.append(Branch(shared | said))
    return branches


def _line(line: Line, shared: Row) -> Branch:
    def row(kind: str, name: str, value: Value | None, unit: str, printed: Measure | None) -> Row:
        return shared | {
            "kind": kind,
            "name": name or None,
            "value": value if isinstance(value, float) else None,
            "key": value if isinstance(value, str) else None,
            "unit": unit or None,
            "file": printed and line.file,
            "sha256": (printed and line.sha256) or None,
            "cell": printed and "!".join(filter(None, (line.row.sheet, printed.cell))),
            "late": bool(line.late_at) or None,
            "late_at": line.late_at,
        }

    emission = line.printed(EMISSION)
    own = row("line", line.name, line.emission, unit_of(line.gas), emission)
    if emission and isinstance(emission.value, float) and emission.value != line.emission:
        amount = f"{emission.value:,.6g} {emission.unit}"
        is_stock = emission.name == STOCK_CHANGE
        own["note"] = (
            tr("filed as a stock change of {amount}", amount=amount)
            if is_stock
            else tr("filed as {amount}", amount=amount)
        )
    measures = []
    if activity := line.printed(ACTIVITY):
        title = {"title": line.row.description or None}
        measures.append(row("measure", ACTIVITY, activity.value, activity.unit, activity) | title)
    if line.factor is not None and not line.row.lagged:
        unit, multiple = line.factor_unit
        measures.append(row("measure", "factor", line.factor * multiple, unit, None))
    if line.recovery not in (None, *NOTHING_THERE):
        measures.append(row("measure", RECOVERY, line.recovery, unit_of(line.gas), line.printed(RECOVERY)))
    measures += [row("measure", each.name, each.value, each.unit, each) for each in line.parameters]
    return Branch(own, lambda: [Branch(each) for each in measures])
