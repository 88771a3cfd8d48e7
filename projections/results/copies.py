"""The filed figures that a resubmission starts with: which stand, and how the others are summed again."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import fsum, isclose
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, Unknown, amount
from asfiled.domain.gases import BASKETS, GHG, basket_of, in_co2e_only, potential
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.seals import REPORTED, SUM, SUM_WITH_REMAINDER
from asfiled.domain.tolerances import AGREEMENT, UNIT_CONVERSION
from asfiled.projections.results.methods import Methods, cells_of, dependencies, end_of
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.sums import EMPTY, Figures, Series, Terms
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import SubmissionRecord

if TYPE_CHECKING:
    from asfiled.domain.methods import CurrentDefinition

YearsBySeries = dict[tuple[str, str], set[int]]


class Copies:
    """`figures` are the resubmission's, and `source` those of the submission that it was copied from."""

    def __init__(
        self,
        figures: Figures,
        source: Figures,
        record: SubmissionRecord,
        reported: Reported,
        methods: Methods,
        state: InventoryState,
    ) -> None:
        self.figures, self.source = figures, source
        self.record, self.reported, self.methods = record, reported, methods
        self.tree, self.years, self.point = figures.tree, figures.years, end_of(record.id)
        self.gwp_changed = any(
            record.potentials.get(gas, gwp) != gwp for gas, gwp in source.potentials.items()
        )
        self.last = state.preceding(record.id)

    def standing(self, category_id: str, gas: str) -> dict[int, Cell]:
        """Return the copies that nothing in the resubmission has overtaken."""
        dropped = self._dropped.get((category_id, gas), ())
        copies = self.reported.cells(category_id, gas, copied=True)
        return {year: cell for year, cell in copies.items() if year not in dropped}

    def summed_again(self, category_id: str, gas: str, years: list[int], sums: dict[int, Cell]) -> Series:
        """Return the cells of a filed parent that differ from its plain `sums`, where its copy is dropped.

        A filed number moves by as much as its parts have. A key that was filed above numbers stays.
        """
        filed = self._filed(category_id, gas, years)
        if not filed:
            return EMPTY
        terms, terms_before = self._terms(category_id, gas)
        now = self.figures.add_terms(category_id, gas, terms, filed)
        before = self.source.add_terms(category_id, gas, terms_before, filed)
        keys: dict[int, Cell] = {}
        numbers: dict[int, Cell] = {}
        for year, cell in filed.items():
            parts, parts_before, plain = now.get(year), before.get(year), sums.get(year)
            if isinstance(cell, str) and isinstance(parts_before, float) and isinstance(parts, float):
                keys[year] = cell
            if not isinstance(cell, float) or Unknown in map(type, (parts, parts_before, plain)):
                continue
            if gas == GHG and not self.tree.summed(category_id, gas) and not isinstance(parts_before, float):
                continue  # Filed only as `GHG`, and now given by gas.
            value = fsum((cell, amount(parts), -amount(parts_before), self._beneath_keys(terms, gas, year)))
            tolerance = UNIT_CONVERSION if isinstance(parts, float) else AGREEMENT
            is_of_gases = plain is None and parts is not None
            if is_of_gases or not isclose(value, amount(plain), rel_tol=0, abs_tol=tolerance * abs(cell)):
                numbers[year] = value
        return EMPTY.filled(keys, REPORTED).filled(numbers, SUM_WITH_REMAINDER)

    def _filed(self, category_id: str, gas: str, years: list[int]) -> dict[int, Cell]:
        """Return what was filed for a sum, or what an earlier resubmission has made of that."""
        never_summed = self.tree.nodes[category_id].partial and category_id not in TOTALS_WITH_INDIRECT_CO2
        removed = self.methods.gases(category_id, self.point).get(gas) == self.record.id
        in_other_gwps = in_co2e_only(gas) and self.gwp_changed
        if not years or never_summed or removed or in_other_gwps:
            return {}
        cells, origins = self.source.series(category_id, gas)
        filed = {year: cells[year] for year, origin in origins.items() if origin == SUM_WITH_REMAINDER}
        filed |= self.reported.cells(category_id, gas, copied=True)
        return {year: filed[year] for year in years if year in filed}

    def _terms(self, category_id: str, gas: str) -> tuple[Terms, Terms]:
        """Return the series by which a sum has moved: as they are now, and as they were.

        `GHG` follows its parts' `GHG`, unless the category's own gases are what has changed.
        """
        figures, source = self.figures, self.source
        if gas == GHG and category_id not in TOTALS_WITH_INDIRECT_CO2:
            has_parts = any(each.tree.summed(category_id, GHG) for each in (figures, source))
            is_given = any((category_id, each) in self._given for each in figures.gases(category_id))
            has_method = bool(self.methods.emitted(category_id, self.point))
            if is_given or has_method or not has_parts or figures.has_memo_gases(category_id):
                return figures.gas_terms(category_id), source.gas_terms(category_id)
        terms = figures.part_terms(category_id, gas), source.part_terms(category_id, gas)
        if gas in BASKETS:
            gases = self._gases_in_basket(category_id, gas)
            return terms[0] | gases, terms[1] | gases
        return terms

    def _gases_in_basket(self, category_id: str, basket: str) -> Terms:
        """Return the single gases that were filed as parts of a basket, and are in no basket beneath it."""
        source, found = self.source, Terms()
        for gas in source.gases(category_id):
            if gas != basket == basket_of(gas):
                parts = [part for part in source.tree.summed(category_id, gas) if gas in source.gases(part)]
                for part in parts:
                    found |= source.outside_basket(part, gas, self._filed_years(part, gas))
                if not parts and not any(
                    basket in source.gases(part) for part in source.tree.summed(category_id, basket)
                ):
                    found[category_id, gas] = self._filed_years(category_id, gas)
        return found

    def _filed_years(self, category_id: str, gas: str) -> set[int]:
        return set(self.source.series(category_id, gas).cells)

    def _beneath_keys(self, terms: Terms, gas: str, year: int) -> float:
        """Return the change in the numbers that lie beneath filed keys, which a filed sum above includes."""
        change = 0.0
        for (part, part_gas), counted in terms.items():
            if year not in counted or year not in self._dropped.get((part, part_gas), ()):
                continue
            now, before = self.figures.series(part, part_gas), self.source.series(part, part_gas)
            factor = 1 if part_gas == gas else potential(self.figures.potentials, part_gas) or 0
            origins = {now.origins.get(year), before.origins.get(year)}
            is_key = (
                origins == {REPORTED}
                and isinstance(now.cells[year], str)
                and now.cells[year] == before.cells[year]
            )
            if is_key:
                sums = [each.total(part, part_gas, [year]).get(year) for each in (self.figures, self.source)]
                change += factor * (amount(sums[0]) - amount(sums[1]))
            if is_key or origins == {SUM}:
                change += factor * self._beneath_keys(self.figures.terms(part, part_gas), part_gas, year)
        return change

    @cached_property
    def _given(self) -> YearsBySeries:
        """The cells that the resubmission gives anew or removes, by import or by revision."""
        given: YearsBySeries = {}
        for category_id, gases in self.reported.parts.items():
            for gas in gases:
                given[category_id, gas] = set(self.reported.cells(category_id, gas, copied=False))
        for category_id, gas, years in self._revised():
            given.setdefault((category_id, gas), set()).update(years)
        return {series: years for series, years in given.items() if years}

    @cached_property
    def _dropped(self) -> YearsBySeries:
        """The copies that the resubmission has overtaken: what it gives anew, and all that lies above."""
        dropped: YearsBySeries = {}
        for (category_id, gas), years in self._given.items():
            basket = basket_of(gas)
            in_basket = years & self._filed_years(category_id, gas) if basket != gas else set()
            for each in (category_id, *self.tree.sums_above(category_id, gas)):
                dropped.setdefault((each, gas), set()).update(years)
                if in_basket:
                    filed = self.source.series(each, basket).own_numbers()
                    dropped.setdefault((each, basket), set()).update(in_basket & filed)
                if self.tree.nodes[each].weighs(gas):
                    dropped.setdefault((each, GHG), set()).update(years)
        for each, gas, years in self._regrouped():
            dropped.setdefault((each, gas), set()).update(years)
        for with_indirect, total in TOTALS_WITH_INDIRECT_CO2.items():
            dropped.setdefault((with_indirect, GHG), set()).update(dropped.get((total, GHG), ()))
        return dropped

    def _regrouped(self) -> Iterator[tuple[str, str, set[int]]]:
        """Yield the sums that a category has left or joined since the figures were copied."""
        before = self.source
        for category_id, node in self.tree.nodes.items():
            if node.parent != before.tree.nodes[category_id].parent:
                for gas in before.gases(category_id):
                    sums = {*self.tree.sums_above(category_id, gas)} ^ {
                        *before.tree.sums_above(category_id, gas)
                    }
                    years = set(before.series(category_id, gas).cells)
                    yield from ((each, dropped, years) for each in sums for dropped in (gas, GHG))

    def _revised(self) -> Iterable[tuple[str, str, set[int]]]:
        """Yield the cells that this submission's own revisions give or remove."""
        methods, index = self.methods, self.methods.index
        own = [r for r in index.revisions if r.submission == self.record.id]
        ids = {revision.id for revision in own}
        for category_id in methods.readers_of(
            index.ids[category_id] for revision in own for category_id in revision.changes
        ):
            for gas, removed_in in methods.gases(category_id, self.point).items():
                if removed_in == self.record.id:
                    yield category_id, gas, set(self.years)
                elif not removed_in:
                    evaluator = methods.evaluator(self.point)
                    cells = cells_of(category_id, evaluator.emission(category_id, gas), self.years)
                    settings = (
                        evaluator.method_of(c).quantities.get(n) or evaluator.method_of(c).emissions[n]
                        for c, n in dependencies(evaluator, (category_id, gas))
                    )
                    if layers := [each for s in settings for each in s.layers() if each.revision in ids]:
                        given = {y for y, c in cells.items() if not (isinstance(c, Unknown) and c.absent)}
                        yield category_id, gas, given - self._left_alone(category_id, gas, layers, cells)

    def _left_alone(
        self, category_id: str, gas: str, layers: list["CurrentDefinition"], cells: dict[int, Cell]
    ) -> set[int]:
        """Return the years that these settings neither name nor move, if all they do is merge some years."""
        tables = [each.given.table for each in layers if each.merged_into and each.given.table]
        named = {year for table in tables for row in table.rows.values() for year in row}
        if len(tables) < len(layers) or None in named or not (last := self.last):
            return set()
        before = cells_of(
            category_id, self.methods.evaluator(end_of(last.id)).emission(category_id, gas), self.years
        )
        return {year for year in self.years if year not in named and before[year] == cells[year]}
