"""Follows a figure down through the sums, reported figures and methods that give it."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, amount
from asfiled.domain.errors import listed
from asfiled.domain.gases import BASKETS, basket_of, potential, unit_of
from asfiled.domain.seals import REPORTED, SUM, SUM_WITH_REMAINDER, VANISHED
from asfiled.domain.text import in_language
from asfiled.language import join_sentences, tr
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import SUMS, Figures
from asfiled.projections.rows import Basis, Row, cell_columns
from asfiled.projections.trace.branches import Branch
from asfiled.projections.view import InventoryView

if TYPE_CHECKING:
    from asfiled.projections.trace.methods import MethodTracer


class Tracer:
    """Builds the branches of one submission's figures in one year."""

    def __init__(self, view: InventoryView, results: Results, year: int, lang: str) -> None:
        self.results, self.year, self.lang = results, year, lang
        self.view, self.nodes = view, results.tree.nodes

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
        if origin == SUM_WITH_REMAINDER:
            return self._with_remainder(category_id, gas, cell, row)
        if origin == VANISHED or not self._has_method(category_id, gas):
            return Branch(row | {"kind": "unreported"})
        branch = self.methods.emission(category_id, gas, self.year)
        branch.row |= row
        return branch

    def _row(self, category_id: str, gas: str, cell: Cell, basis: Basis | None) -> Row:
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
        counted = (term for term, years in figures.terms(category_id, gas).items() if self.year in years)
        terms = [term for term in counted if self.year in figures.series(*term).cells]
        words = [self._term(category_id, gas, *term) for term in terms]
        parts = figures.tree.parts(category_id) if all(part != category_id for part, _ in terms) else ()
        left_out = [
            self.nodes[part].code
            for part in parts
            if (part, gas) not in terms and self.year in self.results.series(part, gas).cells
        ]
        said = (
            tr(
                "Not in this sum (memo items, or reconstructed later): {categories}.",
                categories=listed(left_out),
            )
            if left_out
            else None
        )
        row = row | {"kind": "sum", "formula": " + ".join(words) or None, "note": said}
        return Branch(row, lambda: [self.figure(figures, *term) for term in terms])

    def _with_remainder(self, category_id: str, gas: str, cell: Cell, row: Row) -> Branch:
        """Return a filed parent that a resubmission has summed again."""
        official = self.results.official
        branch = self._sum(official, category_id, gas, row)
        if gas in BASKETS and any(each != gas == basket_of(each) for each in official.gases(category_id)):
            branch.row["formula"] = None
            branch.row["note"] = tr("It is the filed figure, moved by as much as its parts and gases have.")
            return branch
        parts = official.add_terms(category_id, gas, official.terms(category_id, gas), [self.year])
        remainder = f"{amount(cell) - amount(parts.get(self.year)):.10g}"
        said = tr("It keeps the {remainder} that was filed for it beyond its parts.", remainder=remainder)
        branch.row["formula"] = " + ".join(filter(None, (branch.row["formula"], remainder)))
        branch.row["note"] = join_sentences(said, branch.row["note"] or "")
        return branch

    def _term(self, category_id: str, gas: str, part: str, part_gas: str) -> str:
        """Write one term of a sum's formula."""
        if part == category_id:
            return self._weighed(part_gas)
        code = self.nodes[part].code
        return code if part_gas == gas else f"{self._weighed(part_gas)} ({code})"

    def _weighed(self, gas: str) -> str:
        factor = potential(self.results.potentials, gas)
        return gas if factor == 1 else f"{'GWP' if factor is None else format(factor, 'g')} * {gas}"

    def _filed(self, category_id: str, gas: str) -> Row:
        part = self.view.reported(self.results.record.id).part(category_id, gas, self.year)
        assert part
        found, copied = part.provenance(self.year), part.record.copy_of
        seal = self.results.record.seal
        late = [each.at for each in part.record.notes if seal and each.position > seal.position]
        reasons = [in_language(each.reason, self.lang) for each in part.record.notes]
        return {
            "kind": "reported",
            "revision": found.import_id,
            "reason": " ".join(reasons) or None,
            "late": bool(late) or None,
            "late_at": max(late, default=None),
            "file": found.file,
            "sha256": found.sha256 or None,
            "cell": "!".join(filter(None, (found.sheet, found.cell))) or None,
            "note": tr("Copied from submission {submission}.", submission=copied) if copied else None,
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
