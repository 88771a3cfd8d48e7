"""The `trace` query: one figure as a tree of sums, formulas and inputs, in flat rows.

A row's `kind` is one of:

- `sum`: a figure added up from the rows beneath it;
- `reported`: a figure as filed, with its file, hash and cell. What lies beneath it is for comparison;
- `method`: what a category's method gives;
- `unreported`: a figure that the submission has yet to give;
- `formula` or `input`: with its value if one cell of it is read, and otherwise with `cell` rows beneath;
- `cut`: says in `note` what is left out here.
"""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell
from asfiled.domain.errors import NotFound, Refusal, listed
from asfiled.domain.gases import GHG, parse_gas, potential, unit_of
from asfiled.domain.identifiers import parse_years, show_years
from asfiled.domain.limits import TRACE_BRANCHES
from asfiled.domain.text import in_language
from asfiled.projections.notes import note
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.queries.results import cell_columns, standing
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import REPORTED, SUM, SUMS, VANISHED, Figures
from asfiled.projections.trace.branches import Branch, flatten
from asfiled.projections.view import InventoryView

if TYPE_CHECKING:
    from asfiled.projections.trace.methods import MethodTracer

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
    root = _Tracer(results, year, lang).figure(results, category_id, gas, top=True)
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


class _Tracer:
    def __init__(self, results: Results, year: int, lang: str) -> None:
        self.results, self.year, self.lang = results, year, lang
        self.view, self.nodes = results.view, results.tree.nodes

    @cached_property
    def methods(self) -> "MethodTracer":
        from asfiled.projections.trace.methods import MethodTracer

        return MethodTracer(self.view, self.results.record.id, self.lang)

    def figure(self, figures: Figures, category_id: str, gas: str, *, top: bool = False) -> Branch:
        series = figures.series(category_id, gas)
        cell, origin = series.cells[self.year], series.origins[self.year]
        row = self._row(category_id, gas, cell, series.basis(self.year))
        if origin == REPORTED:
            return Branch(
                row | self._filed(category_id, gas), partial(self._beside, category_id, gas, cell, top)
            )
        if origin in SUMS:
            # A sum that a seal holds takes in nothing that was reconstructed later.
            return self._sum(self.results.official if origin == SUM else figures, category_id, gas, row)
        if origin == VANISHED or not self._has_method(category_id, gas):
            return Branch(row | {"kind": "unreported"})
        branch = self.methods.emission(category_id, gas, self.year)
        branch.row |= row
        return branch

    def _row(self, category_id: str, gas: str, cell: Cell, basis: str | None) -> Row:
        return {
            "category": self.nodes[category_id].code,
            "name": gas,
            "title": self.view.name(category_id, self.lang) or None,
            "year": self.year,
            **cell_columns(cell, basis),
            "unit": unit_of(gas),
        }

    def _has_method(self, category_id: str, gas: str) -> bool:
        return gas in self.view.methods.emitted(category_id, self.results.point)

    def _sum(self, figures: Figures, category_id: str, gas: str, row: Row) -> Branch:
        terms = [term for term in figures.terms(category_id, gas) if self.year in figures.series(*term).cells]
        words = [
            self._weighed(each) if part == category_id else self.nodes[part].code for part, each in terms
        ]
        parts = figures.tree.parts(category_id) if all(part != category_id for part, _ in terms) else ()
        left_out = [
            self.nodes[part].code
            for part in parts
            if (part, gas) not in terms and self.year in self.results.series(part, gas).cells
        ]
        said = in_language(note("not-summed", listed(left_out)), self.lang) if left_out else None
        row = row | {"kind": "sum", "formula": " + ".join(words) or None, "note": said}
        return Branch(row, lambda: [self.figure(figures, *term) for term in terms])

    def _weighed(self, gas: str) -> str:
        factor = potential(self.results.potentials, gas)
        return gas if factor == 1 else f"{'GWP' if factor is None else format(factor, 'g')} * {gas}"

    def _filed(self, category_id: str, gas: str) -> Row:
        part = self.view.reported(self.results.record.id).part(category_id, gas, self.year)
        assert part
        found, copied = part.provenance(self.year), part.record.get("copy_of")
        reasons = [in_language(each["reason"], self.lang) for each in part.record["notes"]]
        return {
            "kind": "reported",
            "revision": found.import_id,
            "reason": " ".join(reasons) or None,
            "file": found.file,
            "sha256": found.sha256,
            "cell": "!".join(filter(None, (found.sheet, found.cell))) or None,
            "note": in_language(note("copied", copied), self.lang) if copied else None,
        }

    def _beside(self, category_id: str, gas: str, filed: Cell, top: bool) -> list[Branch]:
        """Return a reported figure's method, or for the traced figure itself the sum of its parts."""
        official = self.results.official
        if self._has_method(category_id, gas):
            branch = self.methods.emission(category_id, gas, self.year, filed=filed)
        elif top and (total := official.total(category_id, gas, [self.year])):
            branch = self._sum(
                official, category_id, gas, self._row(category_id, gas, total[self.year], None)
            )
        else:
            return []
        branch.row["beside"] = True
        return [branch]
