"""The `trace` query: one figure as a tree of sums, formulas and inputs, in flat rows.

A row's `kind` is one of:

- `sum`: a figure added up from the rows beneath it;
- `reported`: a figure as filed, with its file, hash and cell. What lies beneath it is for comparison;
- `method`: what a category's method gives;
- `unreported`: a figure that the submission has yet to give;
- `formula` or `input`: with its value if one cell of it is read, and otherwise with `cell` rows beneath;
- `line`: a row of a background table beneath the traced figure, with its `measure` rows beneath;
- `note`: what Table 9 or a documentation box says of the traced figure;
- `cut`: says in `note` what is left out here.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple, TypedDict, cast

from asfiled.domain.errors import NotFound, Refusal, listed
from asfiled.domain.gases import GHG, parse_gas
from asfiled.domain.identifiers import parse_years, show_years
from asfiled.domain.limits import TRACE_BRANCHES
from asfiled.language import Message, tr
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import TraceOptions
from asfiled.projections.results.results import Results
from asfiled.projections.rows import Basis, Code, Column, Keys, LateAt, Reason, Row, Year, columns_of, example
from asfiled.projections.standing import standing
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.trace.branches import flatten
from asfiled.projections.trace.lines import line_branches
from asfiled.projections.trace.tracer import Tracer
from asfiled.projections.view import InventoryView

LIMIT = 200


class TraceRow(TypedDict):
    node: Annotated[int, example(2)]
    parent: Annotated[int | None, Column("The node that this one enters.", (1,))]
    depth: int
    kind: Annotated[str, example("input")]
    category: Code | None
    name: Annotated[str | None, example("fuel_use")]
    title: str | None
    labels: str | None
    year: Year | None
    value: float | None
    key: Keys
    unit: Annotated[str | None, example("TJ")]
    basis: Basis | None
    missing: str | None
    formula: str | None
    same_as: Annotated[int | None, Column("The node under which this one is spelt out.")]
    revision: str | None
    late: bool | None
    reason: Reason
    source: str | None
    file: Annotated[str | None, Column("Of a reported figure, like `sha256` and `cell`.")]
    sha256: str | None
    cell: str | None
    note: str | None
    late_at: LateAt


class TraceNode(NamedTuple):
    row: TraceRow
    revisions: tuple[str, ...]
    """The ids of the revisions that set it."""
    years: list[int] | None
    """For a formula or an input of which several cells are read, their years."""
    concealed: bool
    beside: bool
    """True if it is there for comparison with the reported figure above it."""


@dataclass(eq=False, kw_only=True)
class TraceAnswer(InventoryAnswer[TraceOptions, TraceRow]):
    submission: SubmissionRecord
    category_id: str
    gas: str
    year: int
    nodes: list[TraceNode]


def run(view: InventoryView, options: TraceOptions) -> TraceAnswer:
    """Return one figure's tree, of at most `limit` figures, formulas and inputs."""
    limit, lang = LIMIT if options.limit is None else options.limit, options.lang
    if not 2 <= limit <= TRACE_BRANCHES:
        raise Refusal(
            tr("The limit cannot be {limit}.", limit=limit),
            tr("Give a number from 2 to {trace_branches:,}.", trace_branches=TRACE_BRANCHES),
        )
    record = view.state.submission(options.submission)
    results, category_id = view.results(record.id), view.index.find(str(options.category))
    gas = parse_gas(str(options.gas))
    year = _year_of(results, category_id, gas, options.year)
    root = Tracer(view, results, year, lang).figure(results, category_id, gas, top=True)
    lines, beside = view.lines(record.id), root.open or list
    if root.row["kind"] == "reported" and lines.records:
        root.open = lambda: [*line_branches(lines, category_id, root.row), *beside()]
    nodes = [*map(_node, flatten(root, limit, lang))]
    rows = [node.row for node in nodes]
    notes = standing(view, record)
    if any(row["kind"] in ("line", "note") for row in rows):
        notes += lines.late_notes([year])
    if any(row["kind"] == "cut" for row in rows):
        notes.append(
            Message("The tree is cut where it says so. For more, trace a lower category or use --limit.")
        )
    if any(node.concealed for node in nodes):
        notes.append(Message("C stands for a confidential value, or for one that would give it away."))
    if record.gwp == "AR6" and gas == GHG:
        notes.append(
            Message("AR6 methane is taken as 27.9, with no split into fossil (29.8) and non-fossil (27.0).")
        )
    return TraceAnswer(
        "trace",
        columns_of(TraceRow),
        rows,
        subject=(rows[0]["category"], record.id),
        notes=notes,
        options=options,
        labels=Labels(view),
        submission=record,
        category_id=category_id,
        gas=gas,
        year=year,
        nodes=nodes,
    )


def _node(found: Row) -> TraceNode:
    """Sort what the tracer found into the row's columns, and the rest."""
    row = cast(TraceRow, {column: found.get(column) for column in TraceRow.__annotations__})
    return TraceNode(
        row, found.get("revisions", ()), found.get("years"), bool(found.get("concealed")), "beside" in found
    )


def _year_of(results: Results, category_id: str, gas: str, given: object) -> int:
    """Read the year, and refuse a figure that is not there."""
    year, *others = parse_years(given)
    if others:
        raise Refusal(tr("A trace follows one figure."), tr("Give one year, as {year}.", year=year))
    if year in (cells := results.series(category_id, gas).cells):
        return year
    gases = [each for each in results.gases(category_id) if results.series(category_id, each).cells]
    if cells:
        remedy = tr("It has {years}.", years=show_years(cells))
    elif gases:
        remedy = tr("It has {gases}.", gases=listed(gases, 15))
    elif results.tree.nodes[category_id].partial and results.tree.parts(category_id):
        remedy = tr("The category is partial, so it is not summed: trace one of its parts.")
    else:
        remedy = tr(
            "`asfiled results --submission {submission}` lists the figures.", submission=results.record.id
        )
    code = results.tree.nodes[category_id].code
    raise NotFound(
        tr(
            "Submission {submission} has no {gas} figure for {code} in {year}.",
            submission=results.record.id,
            gas=gas,
            code=code,
            year=year,
        ),
        remedy,
    )
