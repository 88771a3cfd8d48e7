"""The `trace` query: one figure as a tree of sums, formulas and inputs, in flat rows.

A row's `kind` is one of:

- `sum`: a figure added up from the rows beneath it;
- `reported`: a figure as filed, with its file, hash and cell. What lies beneath it is for comparison;
- `method`: what a category's method gives;
- `unreported`: a figure that the submission has yet to give;
- `formula` or `input`: with its value if one cell of it is read, and otherwise with `cell` rows beneath;
- `cut`: says in `note` what is left out here.
"""

from asfiled.domain.errors import NotFound, Refusal, listed
from asfiled.domain.gases import GHG, parse_gas
from asfiled.domain.identifiers import parse_years, show_years
from asfiled.domain.limits import TRACE_BRANCHES
from asfiled.projections.notes import note
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.results import standing
from asfiled.projections.results.results import Results
from asfiled.projections.trace.branches import flatten
from asfiled.projections.trace.tracer import Tracer
from asfiled.projections.view import InventoryView

COLUMNS = (
    *("node", "parent", "depth", "kind", "category", "name", "title", "labels", "year"),
    *("value", "key", "unit", "basis", "missing", "formula", "same_as"),
    *("revision", "late", "reason", "source", "file", "sha256", "cell", "note"),
)
LIMIT = 200


def trace(
    view: InventoryView,
    category: object,
    submission: object,
    gas: object,
    year: object,
    *,
    limit: int | None = None,
    lang: str = "en",
) -> Answer:
    """Return one figure's tree, of at most `limit` figures, formulas and inputs.

    For layouts a row may also have `revisions` (ids), `years` (those of its cells), `concealed`, and
    `beside` if it is there for comparison with the reported figure above it.
    """
    limit = LIMIT if limit is None else limit
    if not 2 <= limit <= TRACE_BRANCHES:
        raise Refusal(f"The limit cannot be {limit}.", f"Give a number from 2 to {TRACE_BRANCHES:,}.")
    record = view.state.submission(submission)
    results, category_id, gas = view.results(record.id), view.index.find(str(category)), parse_gas(str(gas))
    year = _year_of(results, category_id, gas, year)
    root = Tracer(view, results, year, lang).figure(results, category_id, gas, top=True)
    rows = [dict.fromkeys(COLUMNS) | row for row in flatten(root, limit, lang)]
    notes = standing(view, record)
    notes += [note("trace-cut")] if any(row["kind"] == "cut" for row in rows) else []
    notes += [note("trace-concealed")] if any(row.get("concealed") for row in rows) else []
    notes += [note("ar6")] if record.gwp == "AR6" and gas == GHG else []
    asked = {"category": rows[0]["category"], "submission": record.id, "gas": gas, "year": year}
    return Answer("trace", COLUMNS, rows, view, lang, asked, notes)


def _year_of(results: Results, category_id: str, gas: str, given: object) -> int:
    """Read the year, and refuse a figure that is not there."""
    year, *others = parse_years(given)
    if others:
        raise Refusal("A trace follows one figure.", f"Give one year, as {year}.")
    if year in (cells := results.series(category_id, gas).cells):
        return year
    gases = [each for each in results.gases(category_id) if results.series(category_id, each).cells]
    if cells:
        remedy = f"It has {show_years(cells)}."
    elif gases:
        remedy = f"It has {listed(gases, 15)}."
    elif results.tree.nodes[category_id].partial and results.tree.parts(category_id):
        remedy = "The category is partial, so it is not summed: trace one of its parts."
    else:
        remedy = f"`asfiled results --submission {results.record.id}` lists the figures."
    code = results.tree.nodes[category_id].code
    raise NotFound(f"Submission {results.record.id} has no {gas} figure for {code} in {year}.", remedy)
