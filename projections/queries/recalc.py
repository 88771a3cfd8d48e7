"""The `recalc` query: what changed between two submissions, and why."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache
from typing import Literal, TypedDict

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.gases import GHG, gas_order, unit_of
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.text import Text, in_language, run_together
from asfiled.projections.notes import note
from asfiled.projections.queries.answer import Answer, Row, Selection
from asfiled.projections.queries.columns import Basis, Code, Gas, NumberOrKeys, Reason, Unit, Year, columns_of
from asfiled.projections.queries.options import ComparisonOptions, RecalcOptions
from asfiled.projections.queries.results import standing
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, ByYear, Cause, Shares
from asfiled.projections.recalculation.comparison import ComparedSeries
from asfiled.projections.recalculation.stepwise import RevisionIds
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView

SIGNIFICANT_KT = 500
SIGNIFICANT_PERCENT = 0.05


class RecalculationRow(TypedDict):
    category: Code
    gas: Gas
    year: Year
    previous: NumberOrKeys
    latest: NumberOrKeys
    difference: float | None
    percent: float | None
    impact_without_lulucf: float | None
    impact_with_lulucf: float | None
    unit: Unit
    status: Literal["unchanged", "recalculated", "added", "removed", "key-changed", "new-year", "unknown"]
    previous_basis: Basis | None
    latest_basis: Basis | None
    unexplained: float | None
    explanation: Reason


def run(view: InventoryView, options: RecalcOptions) -> Answer:
    return recalc(view, options, options.selection)


def recalc(view: InventoryView, options: ComparisonOptions, selection: Selection) -> Answer:
    """Return the recalculation table: a row for each changed cell, with its reasons.

    For layouts a row also has `effects` (by `Cause`), `reasons` (revision ids) and `co2e` (the difference).
    """
    table = RecalculationRows(view, options, selection)
    statuses = {"recalculated", "added", "removed", "key-changed"}
    if options.all or selection.categories:
        statuses.add("unknown")
    if options.all:
        statuses.update(("unchanged", "new-year"))
    rows = list(table.rows(statuses))
    if options.sort == "impact":
        rows.sort(key=lambda row: -abs(row["co2e"] or 0))
    return table.answer("recalc", columns_of(RecalculationRow), rows)


def status_of(pair: ComparedSeries, year: int) -> str:
    """Return the status of a cell in a year that the previous submission covers."""
    previous, latest = pair.previous.get(year), pair.latest.get(year)
    if isinstance(previous, float) and isinstance(latest, float):
        return "recalculated" if year in pair.differences else "unchanged"
    if isinstance(previous, Unknown) or isinstance(latest, Unknown):
        return "unknown"
    if isinstance(previous, float) or isinstance(latest, float):
        return "added" if isinstance(latest, float) else "removed"
    return "unchanged" if previous == latest else "key-changed"


class RecalculationRows:
    def __init__(self, view: InventoryView, options: ComparisonOptions, selection: Selection) -> None:
        self.view, self.selection, self.options, self.lang = view, selection, options, options.lang
        as_filed = options.gwp == "as-filed"
        self.attribution = view.attribution(
            options.previous, options.latest, as_filed=as_filed, shapley=options.split == "shapley"
        )
        self.comparison = self.attribution.comparison
        self.category_ids = selection.category_ids(view, self.comparison.tree)
        self.left_out: Counter[str] = Counter()
        self.not_restated: set[str] = set()
        self.places = {r.id: place for place, r in enumerate(self.attribution.replay.revisions)}
        before, after = self.comparison.missing_cells
        self.without, self.with_lulucf = (
            after.all_gases(total, before) for total in (WITHOUT_LULUCF, WITH_LULUCF)
        )
        self.reasons = cache(self._reasons)
        self.words = cache(self._words)
        self.describe = cache(self._describe)

    def rows(self, statuses: Collection[str], *, with_effects: bool = False) -> Iterator[Row]:
        """Yield the chosen cells that have one of these statuses or, `with_effects`, any effect."""
        comparison, mass = self.comparison, self.options.mass
        for category_id in self.category_ids:
            for gas in self.selection.among_gases(comparison.gases(category_id)):
                effects = (
                    self.attribution.of(category_id, gas)
                    if mass
                    else self.attribution.in_co2e(category_id, gas)
                )
                if not effects and "unchanged" not in statuses and comparison.is_unchanged(category_id, gas):
                    previous, latest, _ = comparison.pair(category_id, gas)
                    old, every = (len(self.selection.among_years(cells)) for cells in (previous, latest))
                    self.left_out["unchanged"] += old
                    self.left_out["new-year"] += every - old
                    continue
                pair = comparison.pair(category_id, gas) if mass else comparison.in_co2e(category_id, gas)
                cells = []
                for year in self.selection.among_years(pair.previous.keys() | pair.latest.keys()):
                    status = status_of(pair, year) if year in comparison.compared_years else "new-year"
                    if status in statuses or (with_effects and year in effects):
                        cells.append((year, status))
                    else:
                        self.left_out[status] += 1
                for row in self._series_rows(category_id, gas, pair, effects, cells):
                    if self._passes(row):
                        yield row
                    else:
                        self.left_out["filtered"] += 1

    def _series_rows(
        self, category_id: str, gas: str, pair: ComparedSeries, effects: ByYear, cells: list[tuple[int, str]]
    ) -> Iterator[Row]:
        comparison = self.comparison
        node, in_co2e = comparison.tree.nodes[category_id], comparison.in_co2e(category_id, gas)
        before, after = (
            comparison.previous.series(category_id, gas),
            comparison.latest.series(category_id, gas),
        )
        unit = unit_of(gas) if self.options.mass else "kt CO2e"
        not_restated = comparison.not_restated(category_id, gas)
        for year, status in cells:
            previous, latest = pair.previous.get(year), pair.latest.get(year)
            no_previous, no_latest = isinstance(previous, Unknown), isinstance(latest, Unknown)
            difference = co2e = None
            shares: Shares = {}
            if status not in ("unknown", "new-year"):
                difference, shares = pair.differences.get(year, 0.0), effects.get(year, {})
                co2e = (
                    in_co2e.differences.get(year, 0.0) if in_co2e is pair or in_co2e.is_known(year) else None
                )
            if shares or status in ("unchanged", "new-year"):
                reasons = self.reasons(*shares)
            else:
                reasons = self.attribution.coverage.reasons(category_id, gas, year)
            if not_restated and isinstance(previous, float):
                self.not_restated.update(not_restated)
            yield {
                "category": node.code,
                "gas": gas,
                "year": year,
                "previous": None if no_previous else previous,
                "latest": None if no_latest else latest,
                "difference": difference,
                "percent": _percent(difference, previous),
                "impact_without_lulucf": None if node.lulucf else _percent(co2e, self.without.get(year)),
                "impact_with_lulucf": _percent(co2e, self.with_lulucf.get(year)),
                "unit": unit,
                "status": status,
                "previous_basis": "unknown" if no_previous else before.basis(year),
                "latest_basis": "unknown" if no_latest else after.basis(year),
                "unexplained": None if difference is None else shares.get(UNEXPLAINED, 0.0),
                "explanation": self.words(reasons),
                "effects": shares,
                "reasons": reasons,
                "co2e": co2e,
            }

    def _reasons(self, *sources: Cause) -> RevisionIds:
        """Return the names in these causes once each: revisions as replayed, then the GWPs, then the rest."""
        names = {name for source in sources for name in source.cause}
        return tuple(sorted(names, key=lambda name: self.places.get(name, len(self.places) + (name != GWP))))

    def _passes(self, row: Row) -> bool:
        if self.options.unexplained and not row["unexplained"]:
            return False
        if not self.options.significant:
            return True
        share = _percent(row["co2e"], self.without.get(row["year"]))
        return abs(row["co2e"] or 0) >= SIGNIFICANT_KT or abs(share or 0) >= SIGNIFICANT_PERCENT

    def weight(self, gas: str) -> float:
        return (self.comparison.factors(gas)[1] or 0) if self.options.mass else 1

    def place(self, source: Cause) -> tuple[bool, bool, bool, list[int]]:
        """Order causes: computed ones as replayed, then stated, then unexplained, and the GWPs last."""
        order = [self.places.get(name, len(self.places)) for name in source.cause]
        return source.cause == (GWP,), source == UNEXPLAINED, source.how == "stated", order

    def _words(self, cause: RevisionIds) -> str | None:
        revisions = self.view.state.revisions
        gwp = note("gwp", self.comparison.previous.record.gwp, self.comparison.latest.record.gwp)
        texts = [
            in_language(gwp, self.lang) if name == GWP else revisions[name].reason(self.lang)
            for name in cause
            if name not in UNEXPLAINED.cause
        ]
        return run_together(dict.fromkeys(texts)) or None

    def _describe(self, source: Cause) -> Row:
        state = self.view.state
        revisions = [state.revisions[name] for name in source.cause if name in self.places]
        kinds = dict.fromkeys(kind for revision in revisions for kind in revision.heading.kinds)
        return {
            "cause": "+".join(source.cause),
            "how": source.how or None,
            "kind": ",".join(kinds) or None,
            "late": any(map(state.is_late, revisions)),
            "reason": self.words(source.cause),
            "reasons": source.cause,
        }

    def answer(self, query: str, columns: tuple[str, ...], rows: list[Row]) -> Answer:
        comparison = self.comparison
        asked = {
            "previous": comparison.previous.record.id,
            "latest": comparison.latest.record.id,
            "selection": self.selection,
            "options": self.options,
        }
        shown = {name for reasons in {row["reasons"] for row in rows} for name in reasons}
        notes, unshown = self._notes(), list(self._unshown(shown))
        return Answer(
            query,
            columns,
            rows,
            self.view,
            self.lang,
            asked,
            notes,
            self.attribution,
            unshown,
            dict(+self.left_out),
        )

    def _unshown(self, shown: set[str]) -> Iterator[RevisionRecord]:
        category_ids, chosen, tree = self.view.index.ids, set(self.category_ids), self.comparison.tree
        for revision in self.attribution.replay.revisions:
            touched = (
                each
                for category_id in revision.changes
                for each in (category_ids[category_id], *tree.ancestors(category_ids[category_id]))
            )
            if revision.id not in shown and not chosen.isdisjoint(touched):
                yield revision

    def _notes(self) -> list[Text]:
        comparison = self.comparison
        previous, latest = comparison.previous.record, comparison.latest.record
        notes = standing(self.view, previous, latest)
        if comparison.gwp_changed and not self.options.mass:
            notes.append(note("as-filed" if comparison.as_filed else "restated", previous.gwp, latest.gwp))
        if self.not_restated:
            notes.append(note("baskets", ", ".join(sorted(self.not_restated, key=gas_order))))
        if latest.gwp == "AR6" and not self.options.mass:
            notes.append(note("ar6"))
        for side, other in (comparison.missing_cells, comparison.missing_cells[::-1]):
            record = side.results.record
            silent = [gas for gas in sorted(other.gases - {GHG}, key=gas_order) if side.is_silent_on(gas)]
            if silent and record.state != "past" and not self.view.state.inventory.partial:
                notes.append(note("silent", record.id, ", ".join(silent)))
            if side.results.rounded:
                notes.append(note("rounded", record.id))
        if plain := list(self._kept_plain()):
            notes.append(note("plain-split", "; ".join(plain)))
        return notes

    def _kept_plain(self) -> Iterator[str]:
        """Name the chosen cells, and those that they add up, which could not have Shapley shares."""
        comparison, gases, chosen = self.comparison, self.selection.gases, set(self.category_ids)
        for (category_id, gas), kept in list(self.attribution.kept_plain.items()):
            years = list(filter(comparison.pair(category_id, gas).is_known, self.selection.among_years(kept)))
            beneath = not chosen.isdisjoint((category_id, *comparison.tree.ancestors(category_id)))
            if years and beneath and (not gases or gas in gases or GHG in gases):
                yield f"{comparison.tree.nodes[category_id].code} {gas} {show_years(years)}"


def _percent(part: float | None, whole: Cell | None) -> float | None:
    return 100 * part / whole + 0.0 if part is not None and isinstance(whole, float) and whole else None
