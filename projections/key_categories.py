"""The `key-categories` query: which categories and gases matter most, by level and by trend.

To mark key categories elsewhere, as `report` does, call `key_series(view, submission)`. It returns the
`(category key, gas)` of every key category and of every series beneath one, in the default assessment, so
that `(view.index.find(code), gas) in marked` answers for any row; `GHG` is marked with any of its gases.
It returns None where no assessment can be made: then mark nothing, and do not call anything non-key.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isfinite

from asfiled.domain.cells import Cell, Unknown, amount
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.naming import WITH_LULUCF, parse_years, show_years
from asfiled.domain.text import Text
from asfiled.projections.answers import EVERYTHING, Answer, Row, Selection
from asfiled.projections.assessment import Item, Rank, basket_of, by_level, by_trend, items
from asfiled.projections.entries import SubmissionEntry
from asfiled.projections.figures import standing
from asfiled.projections.notes import note
from asfiled.projections.revised_methods import revised_methods
from asfiled.projections.view import View

SCOPES = ("with_lulucf", "without_lulucf")
TESTS = tuple(f"{test}_{scope}" for test in ("level", "base_level", "trend") for scope in SCOPES)
COLUMNS = (
    *("category", "gas", "remainder", "base_year", "year", "base_value", "value", "unit"),
    *("key_category", "key_by_level", "key_by_trend", "criteria", "change", "method_revised", "revisions"),
    *TESTS,
    *(f"cumulative_{test}" for test in TESTS),
)
DEPTH, ACTIVITY_DEPTH = 3, 2


@dataclass(frozen=True, kw_only=True)
class Terms:
    """How the assessment is made. Years left out are a submission's first and last."""

    depth: int = DEPTH
    base_year: int | None = None
    year: int | None = None
    threshold: float | None = None
    by_gas: bool = True


class Assessment:
    """One submission's verdicts. It refuses to rank figures that are not all known."""

    def __init__(self, view: View, entry: SubmissionEntry, terms: Terms) -> None:
        self.view, self.entry, self.terms = view, entry, terms
        self.figures = view.results(entry.id) if entry.state == "past" else view.firm(entry.id)
        self.nodes, self.notes = self.figures.tree.nodes, list[Text]()
        self.base_year, self.year = self._years()
        found = items(self.figures, [*{self.base_year, self.year}], terms.depth, by_gas=terms.by_gas)
        self.cells = {item: c for item, c in found.items() if not all(isinstance(x, str) for x in c.values())}
        self.ranks = self._rank() if terms.threshold is None else {}
        self.revised = {item: revised_methods(view, entry.id, item) for item in self.cells}

    def _years(self) -> tuple[int, int]:
        years = self.figures.years
        for year in (self.terms.base_year, self.terms.year):
            if year is not None and year not in years:
                raise Refusal(
                    f"Submission {self.entry.id} has no year {year}.", f"It has {show_years(years)}."
                )
        if not years:
            raise Refusal(f"Submission {self.entry.id} has no figures.", "Import or record some first.")
        base, year = self.terms.base_year or years[0], self.terms.year or years[-1]
        if base > year:
            raise Refusal(f"The base year {base} comes after {year}.", "Give an earlier base year.")
        return base, year

    def _unknown(self, year: int) -> str:
        gaps = (item for item, cells in self.cells.items() if isinstance(cells.get(year), Unknown))
        return listed(f"{self.nodes[item.key].code} {item.gas}" for item in gaps)

    def _rank(self) -> dict[str, dict[Item, Rank]]:
        name = self.entry.id
        if self.nodes[WITH_LULUCF].partial:
            raise Refusal(
                f"Submission {name} holds only a part of the inventory, so any ranking would be wrong.",
                "Import the whole filing, or judge each category against `--threshold`.",
            )
        if gaps := self._unknown(self.year):
            raise Refusal(
                f"Submission {name} cannot be ranked for {self.year}: these are unknown or partial: {gaps}.",
                f"`asfiled check {name}` says what they lack. Or give another `--year` or a `--threshold`.",
            )
        if not any(amount(cells.get(self.year)) for cells in self.cells.values()):
            raise Refusal(f"Submission {name} has no figures for {self.year}.", "Choose another `--year`.")
        gaps, ranks = self._unknown(self.base_year), {}
        if gaps or self.base_year == self.year:
            self.notes.append(note("base-unknown", self.base_year, gaps) if gaps else note("no-trend"))
        for scope in SCOPES:
            chosen = [i for i in self.cells if scope == SCOPES[0] or not self.nodes[i.key].lulucf]
            base, latest = (
                {i: amount(self.cells[i].get(y)) for i in chosen} for y in (self.base_year, self.year)
            )
            ranks[f"level_{scope}"] = by_level(latest)
            if not gaps and self.base_year != self.year:
                ranks |= {f"base_level_{scope}": by_level(base), f"trend_{scope}": by_trend(base, latest)}
                if base and not sum(base.values()) and note("zero-base", self.base_year) not in self.notes:
                    self.notes.append(note("zero-base", self.base_year))
        total = self.figures.series(WITH_LULUCF, GHG).cells.get(self.year)
        values = [amount(cells.get(self.year)) for cells in self.cells.values()]
        if isinstance(total, float) and abs(total - sum(values)) > 1e-3 * sum(map(abs, values)):
            self.notes.append(note("unranked", f"{sum(values):,.0f}", f"{total:,.0f}"))
        return ranks

    def criteria(self, item: Item) -> list[str]:
        """Return the tests by which a series is key."""
        if (threshold := self.terms.threshold) is None:
            return [t for t in TESTS if (rank := self.ranks.get(t, {}).get(item)) and rank.is_key]
        over = abs(amount(self.cells[item].get(self.year))) > threshold
        return ["threshold"] * over + ["method"] * bool(self.revised[item])

    def is_key(self, item: Item) -> bool | None:
        """Return the verdict, or None if an unknown figure leaves it open."""
        if item not in self.cells:
            return False
        return bool(self.criteria(item)) or (
            None if isinstance(self.cells[item].get(self.year), Unknown) else False
        )


def key_categories(
    view: View,
    submission: object,
    selection: Selection = EVERYTHING,
    *,
    depth: int | None = None,
    base_year: object = None,
    threshold: float | None = None,
    lang: str = "en",
) -> Answer:
    """Return a row for each category and gas, key or not, the largest first.

    The selection's year is the one assessed, and `GHG` assesses all gases together. Otherwise it only
    chooses rows: the ranking is always of the whole inventory. For layouts a row also lists which of its two
    values are `unknown`.
    """
    entry, terms = view.books.submission(submission), _terms(selection, depth, base_year, threshold)
    latest, earlier = Assessment(view, entry, terms), None
    notes = [*standing(view, entry), *latest.notes]
    if preceding := view.books.preceding(entry.id):
        try:
            earlier = Assessment(view, preceding, terms)
        except Refusal:
            notes.append(note("not-compared", preceding.id))
    if earlier and (earlier.ranks.keys() != latest.ranks.keys() or earlier.base_year != latest.base_year):
        notes.append(note("not-compared", earlier.entry.id))
        earlier = None
    chosen, order = set(selection.keys(view, latest.figures.tree)), latest.figures.tree.order
    gone = [item for item in earlier.cells if earlier.is_key(item)] if earlier else []
    shown = [
        item
        for item in dict.fromkeys([*latest.cells, *gone])
        if item.key in chosen and (not selection.gases or item.gas in map(basket_of, selection.gases))
    ]
    shown.sort(
        key=lambda i: (-abs(amount(latest.cells.get(i, {}).get(latest.year))), order[i.key], gas_order(i.gas))
    )
    rows = [_row(latest, earlier, item) for item in shown]
    notes += [note("verdict-open")] if any(row["key_category"] is None for row in rows) else []
    asked = {"submission": entry.id, "selection": selection, "depth": terms.depth, "threshold": threshold}
    asked |= {"base_year": latest.base_year, "year": latest.year, "previous": earlier and earlier.entry.id}
    return Answer("key-categories", COLUMNS, rows, view, lang, asked, notes)


def key_series(view: View, submission: object) -> set[tuple[str, str]] | None:
    """Return the series that are key, or lie within one that is; None if that cannot be told."""
    entry = view.books.submission(submission)
    try:
        assessment = Assessment(view, entry, Terms())
    except Refusal:
        return None

    def within(item: Item) -> Iterator[tuple[str, str]]:
        for key in (item.key, *(() if item.remainder else assessment.figures.tree.descendants(item.key))):
            gases = [gas for gas in view.results(entry.id).gases(key) if basket_of(gas) == item.gas]
            yield from ((key, gas) for gas in ([*gases, GHG] if gases else ()))

    return {series for item in assessment.cells if assessment.is_key(item) for series in within(item)}


def _terms(selection: Selection, depth: int | None, base_year: object, threshold: float | None) -> Terms:
    base_years = () if base_year is None else parse_years(base_year)
    if len(selection.years) > 1 or len(base_years) > 1:
        raise Refusal("An assessment is of one year against one base year.", "Give one year for each.")
    if depth is not None and depth < 1:
        raise Refusal(
            f"The depth cannot be {depth}.", "Give 1 for sectors, 2 for 1.A, 3 for 1.A.1, and so on."
        )
    if threshold is not None and not (isfinite(threshold) and threshold >= 0):
        raise Refusal(f"The threshold cannot be {threshold}.", "Give an amount in kt CO2e, as 7799.")
    if GHG in selection.gases and len(selection.gases) > 1:
        raise Refusal("GHG cannot be ranked among single gases.", "Ask for GHG alone, or leave it out.")
    return Terms(
        depth=depth or (DEPTH if threshold is None else ACTIVITY_DEPTH),
        base_year=min(base_years, default=None),
        year=min(selection.years, default=None),
        threshold=threshold,
        by_gas=GHG not in selection.gases and (threshold is None or bool(selection.gases)),
    )


def _row(latest: Assessment, earlier: Assessment | None, item: Item) -> Row:
    cells: dict[int, Cell] = latest.cells.get(item, {})
    criteria, revised = latest.criteria(item) if item in latest.cells else [], latest.revised.get(item, [])
    is_key, was_key = latest.is_key(item), earlier.is_key(item) if earlier else None
    numbers = {year: cell for year, cell in cells.items() if isinstance(cell, float)}
    by_level = any("level" in test or test == "threshold" for test in criteria)
    years = {"base_value": latest.base_year, "value": latest.year}
    row = {
        "category": latest.nodes[item.key].code,
        "gas": item.gas,
        "remainder": item.remainder,
        "base_year": latest.base_year,
        "year": latest.year,
        "base_value": numbers.get(latest.base_year),
        "value": numbers.get(latest.year),
        "unit": "kt CO2e",
        "key_category": is_key,
        "key_by_level": None if isinstance(cells.get(latest.year), Unknown) else by_level,
        "key_by_trend": any("trend" in t for t in criteria) if f"trend_{SCOPES[0]}" in latest.ranks else None,
        "criteria": ",".join(criteria) or None,
        "change": None if None in (was_key, is_key) or was_key == is_key else "entered" if is_key else "left",
        "method_revised": bool(revised),
        "revisions": ",".join(revised) or None,
        "unknown": [name for name, year in years.items() if isinstance(cells.get(year), Unknown)],
    }
    for test in TESTS:
        rank = latest.ranks.get(test, {}).get(item)
        row |= {test: rank and rank.percent, f"cumulative_{test}": rank and rank.cumulative}
    return row
