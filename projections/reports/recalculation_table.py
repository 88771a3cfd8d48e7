"""The cells of the recalculation table of two submissions, for the queries and documents that show them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import get_args

from msgspec import Struct, field

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.gases import GHG, gas_order, unit_of
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.text import Text, in_language, run_together
from asfiled.language import Message
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, ByYear, Cause, Shares
from asfiled.projections.recalculation.cells import (
    ComparedCell,
    RecalculationRow,
    Status,
    is_significant,
    status_of,
)
from asfiled.projections.recalculation.comparison import ComparedSeries
from asfiled.projections.recalculation.stepwise import RevisionIds
from asfiled.projections.reports.late_effects import LateEffects
from asfiled.projections.selection import Selection
from asfiled.projections.standing import standing
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView


class ChosenCells(Struct):
    selection: Selection
    cells: list[ComparedCell] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    """How many of the selection's other cells have each status, or were `filtered`."""
    not_restated: set[str] = field(default_factory=set)
    """The baskets of gases that these cells compare in different GWPs."""


class RecalculationTable:
    """Works out cells as they are asked for: in kt CO2e, or with `mass` in kt of each gas."""

    def __init__(
        self,
        view: InventoryView,
        previous: object,
        latest: object,
        *,
        as_filed: bool = False,
        shapley: bool = False,
        mass: bool = False,
        lang: str = "en",
    ) -> None:
        self.view, self.mass, self.lang = view, mass, lang
        self.attribution = view.attribution(previous, latest, as_filed=as_filed, shapley=shapley)
        self.comparison = self.attribution.comparison
        self.sides = self.comparison.previous.record.id, self.comparison.latest.record.id
        self.places = self.attribution.replay.places
        """The revisions between the two submissions, each with its place in the replay."""
        before, after = self.comparison.missing_cells
        self._without_lulucf = after.all_gases(WITHOUT_LULUCF, before)
        self._with_lulucf = after.all_gases(WITH_LULUCF, before)
        self.late_effects = LateEffects(view, self.attribution)
        self._cached_reasons = cache(self._reasons)
        self.words = cache(self._words)

    def category_ids(self, selection: Selection) -> list[str]:
        return selection.category_ids(self.view, self.comparison.tree)

    def pair(self, category_id: str, gas: str) -> ComparedSeries:
        """Return a series' figures on both sides, in the table's unit."""
        return (self.comparison.pair if self.mass else self.comparison.in_co2e)(category_id, gas)

    def series(self, category_id: str, gas: str, years: Collection[int] = ()) -> dict[int, ComparedCell]:
        """Return one series' cells, changed or not, in these years or else in all."""
        chosen = self.choose(Selection((category_id,), (gas,), frozenset(years)))
        return {cell.row["year"]: cell for cell in chosen.cells}

    def choose(
        self,
        selection: Selection,
        statuses: Collection[Status] = get_args(Status),
        *,
        with_effects: bool = False,
        passes: Callable[[ComparedCell], bool] | None = None,
    ) -> ChosenCells:
        """Return the selection's cells that have one of these statuses or, `with_effects`, any effect."""
        comparison, chosen = self.comparison, ChosenCells(selection)
        effects_of = self.attribution.of if self.mass else self.attribution.in_co2e
        for category_id in self.category_ids(selection):
            for gas in selection.among_gases(comparison.gases(category_id)):
                effects = effects_of(category_id, gas)
                if not effects and "unchanged" not in statuses and comparison.is_unchanged(category_id, gas):
                    previous, latest, _ = comparison.pair(category_id, gas)
                    old, every = (len(selection.among_years(cells)) for cells in (previous, latest))
                    chosen.left_out["unchanged"] += old
                    chosen.left_out["new-year"] += every - old
                    continue
                pair, wanted = self.pair(category_id, gas), list[tuple[int, Status]]()
                for year in selection.among_years(pair.previous.keys() | pair.latest.keys()):
                    status = status_of(pair, year) if year in comparison.compared_years else "new-year"
                    if status in statuses or (with_effects and year in effects):
                        wanted.append((year, status))
                    else:
                        chosen.left_out[status] += 1
                cells = [*filter(passes, self._cells(category_id, gas, pair, effects, wanted))]
                chosen.cells += cells
                chosen.left_out["filtered"] += len(wanted) - len(cells)
                baskets = comparison.not_restated(category_id, gas)
                if baskets and any(isinstance(pair.previous.get(year), float) for year, _ in wanted):
                    chosen.not_restated.update(baskets)
        return chosen

    def _cells(
        self,
        category_id: str,
        gas: str,
        pair: ComparedSeries,
        effects: ByYear,
        cells: list[tuple[int, Status]],
    ) -> Iterator[ComparedCell]:
        comparison = self.comparison
        node, in_co2e = comparison.tree.nodes[category_id], comparison.in_co2e(category_id, gas)
        before, after = (
            comparison.previous.series(category_id, gas),
            comparison.latest.series(category_id, gas),
        )
        unit = unit_of(gas) if self.mass else "kt CO2e"
        for year, status in cells:
            previous, latest = pair.previous.get(year), pair.latest.get(year)
            difference = co2e = None
            shares: Shares = {}
            if status not in ("unknown", "new-year"):
                difference, shares = pair.differences.get(year, 0.0), effects.get(year, {})
                co2e = (
                    in_co2e.differences.get(year, 0.0) if in_co2e is pair or in_co2e.is_known(year) else None
                )
            if shares or status in ("unchanged", "new-year"):
                reasons = self._cached_reasons(*shares)
            else:
                reasons = self.attribution.coverage.reasons(category_id, gas, year)
            row: RecalculationRow = {
                "category": node.code,
                "gas": gas,
                "year": year,
                "previous": None if isinstance(previous, Unknown) else previous,
                "latest": None if isinstance(latest, Unknown) else latest,
                "difference": difference,
                "percent": _percent(difference, previous),
                "impact_without_lulucf": None
                if node.lulucf
                else _percent(co2e, self._without_lulucf.get(year)),
                "impact_with_lulucf": _percent(co2e, self._with_lulucf.get(year)),
                "unit": unit,
                "status": status,
                "previous_basis": "unknown" if isinstance(previous, Unknown) else before.basis(year),
                "latest_basis": "unknown" if isinstance(latest, Unknown) else after.basis(year),
                "unexplained": None if difference is None else shares.get(UNEXPLAINED, 0.0),
                "explanation": self.words(reasons),
            }
            yield ComparedCell(
                row, shares, reasons, co2e, self.late_effects.of(category_id, gas, year, shares)
            )

    def _reasons(self, *causes: Cause) -> RevisionIds:
        """Return the names in these causes once each: revisions as replayed, then the GWPs, then the rest."""
        names = {name for cause in causes for name in cause.cause}
        return tuple(sorted(names, key=lambda name: self.places.get(name, len(self.places) + (name != GWP))))

    def _words(self, cause: RevisionIds) -> str | None:
        """Return the reasons of these revisions, run together."""
        revisions = self.view.state.revisions
        gwp = Message(
            "The GWPs changed from {previous} to {latest}.",
            previous=self.comparison.previous.record.gwp,
            latest=self.comparison.latest.record.gwp,
        )
        texts = [
            in_language(gwp, self.lang) if name == GWP else revisions[name].reason(self.lang)
            for name in cause
            if name not in UNEXPLAINED.cause
        ]
        return run_together(dict.fromkeys(texts)) or None

    def is_significant(self, cell: ComparedCell) -> bool:
        return is_significant(cell.co2e or 0, self._without_lulucf.get(cell.row["year"]))

    def revisions(self, selection: Selection) -> list[RevisionRecord]:
        """Return the revisions between the two submissions, on the chosen categories or beneath them."""
        ids, chosen, tree = self.view.index.ids, set(self.category_ids(selection)), self.comparison.tree
        return [
            revision
            for revision in self.attribution.replay.revisions
            if any(
                not chosen.isdisjoint((ids[each], *tree.ancestors(ids[each]))) for each in revision.changes
            )
        ]

    def undivided(self, selection: Selection) -> list[str]:
        """Return the chosen categories that were filed as all gases together, and have no single gas."""
        return [each for each in self.category_ids(selection) if self.comparison.gases(each) == (GHG,)]

    def missing(self, category_id: str, gas: str, years: Collection[int] = ()) -> set[str]:
        """Return the inputs and categories for lack of which a series is unknown, on either side."""
        pair = self.comparison.pair(category_id, gas)
        cells = (side.get(year) for side in (pair.previous, pair.latest) for year in years or side)
        return {name for cell in cells if isinstance(cell, Unknown) for name in cell.missing}

    def notes(self, chosen: ChosenCells) -> list[Text]:
        """Return what a reader of these cells must know."""
        comparison = self.comparison
        previous, latest = comparison.previous.record, comparison.latest.record
        notes = standing(self.view, previous, latest)
        if comparison.gwp_changed and not self.mass:
            notes.append(
                Message(
                    "Each submission keeps its own GWPs ({previous}, then {latest}); the change "
                    "of GWPs is a cause of its own.",
                    previous=previous.gwp,
                    latest=latest.gwp,
                )
                if comparison.as_filed
                else Message(
                    "Both submissions are expressed in the {latest} GWPs of the latest; the "
                    "previous was filed in {previous}.",
                    previous=previous.gwp,
                    latest=latest.gwp,
                )
            )
        if chosen.not_restated:
            notes.append(
                Message(
                    "{gases}: filed in CO2e only, so not restated in other GWPs. Part of any "
                    "difference comes of the GWPs.",
                    gases=", ".join(sorted(chosen.not_restated, key=gas_order)),
                )
            )
        if latest.gwp == "AR6" and not self.mass:
            notes.append(
                Message(
                    "AR6 methane is taken as 27.9, with no split into fossil (29.8) and non-fossil (27.0)."
                )
            )
        for side, other in (comparison.missing_cells, comparison.missing_cells[::-1]):
            record = side.results.record
            silent = [gas for gas in sorted(other.gases - {GHG}, key=gas_order) if side.is_silent_on(gas)]
            if silent and record.state != "past" and not self.view.state.inventory.partial:
                notes.append(
                    Message(
                        "Submission {submission} has no filed figures for {gases}, so those cannot be"
                        " compared.",
                        submission=record.id,
                        gases=", ".join(silent),
                    )
                )
            if side.results.rounded:
                notes.append(
                    Message(
                        "Figures of {submission} come from a file saved with fewer digits; a "
                        "difference within that rounding is none.",
                        submission=record.id,
                    )
                )
        if plain := list(self._kept_plain(chosen.selection)):
            notes.append(
                Message(
                    "These keep the split in recorded order, as some order of their causes cannot"
                    " be evaluated or there are over 12: {series}.",
                    series="; ".join(plain),
                )
            )
        return notes + self.late_effects.notes(self.category_ids(chosen.selection), chosen.cells)

    def _kept_plain(self, selection: Selection) -> Iterator[str]:
        """Name the chosen cells, and those that they add up, which could not have Shapley shares."""
        comparison, gases, chosen = self.comparison, selection.gases, set(self.category_ids(selection))
        for (category_id, gas), kept in list(self.attribution.kept_plain.items()):
            years = list(filter(comparison.pair(category_id, gas).is_known, selection.among_years(kept)))
            beneath = not chosen.isdisjoint((category_id, *comparison.tree.ancestors(category_id)))
            if years and beneath and (not gases or gas in gases or GHG in gases):
                yield f"{comparison.tree.nodes[category_id].code} {gas} {show_years(years)}"


def _percent(part: float | None, whole: Cell | None) -> float | None:
    return 100 * part / whole + 0.0 if part is not None and isinstance(whole, float) and whole else None
