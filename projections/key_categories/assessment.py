"""One submission's verdicts on which series are key, and the grounds for giving none."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from asfiled.domain.cells import Cell, Unknown, amount, is_confidential
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, parse_years, show_years
from asfiled.domain.text import Text
from asfiled.domain.tolerances import UNRANKED_REMAINDER
from asfiled.language import Message, tr
from asfiled.projections.key_categories.ranking import (
    F_GASES,
    KEY_PERCENT,
    Item,
    Rank,
    by_level,
    by_trend,
    holds_gas,
    items,
    to_depth,
)
from asfiled.projections.key_categories.revised_methods import revised_methods
from asfiled.projections.key_categories.table7 import Table7, has_crt_codes
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView

SCOPES = ("with_lulucf", "without_lulucf")
TESTS = tuple(f"{test}_{scope}" for test in ("level", "base_level", "trend") for scope in SCOPES)
DEPTH = 3
_GROUPS = ("CO2", "CH4", "N2O", F_GASES)


@dataclass(frozen=True, kw_only=True)
class Terms:
    """How the assessment is made. Years left out are a submission's first and last."""

    depth: int = DEPTH
    table7: bool = False
    """True to assess the rows of the CRT's Table 7, whatever the depth."""
    share: float = KEY_PERCENT
    base_year: int | None = None
    year: int | None = None
    threshold: float | None = None
    by_gas: bool = True


def one_year_each(base_year: object, years: Collection[int]) -> tuple[int | None, int | None]:
    """Return the base year and the year that a user has chosen, if any, or refuse several."""
    base_years = () if base_year is None else parse_years(base_year)
    if len(years) > 1 or len(base_years) > 1:
        raise Refusal(
            tr("An assessment is of one year against one base year."), tr("Give one year for each.")
        )
    return min(base_years, default=None), min(years, default=None)


def assessed_years(
    submission: str, years: Sequence[int], base_year: int | None, year: int | None
) -> tuple[int, int]:
    """Return the base year and the year assessed, which by default are a submission's first and last."""
    for each in (base_year, year):
        if each is not None and each not in years:
            raise Refusal(
                tr("Submission {submission} has no year {year}.", submission=submission, year=each),
                tr("It has {years}.", years=show_years(years)),
            )
    if not years:
        raise Refusal(
            tr("Submission {submission} has no figures.", submission=submission),
            tr("Import or record some first."),
        )
    base_year, year = base_year or years[0], year or years[-1]
    if base_year > year:
        raise Refusal(
            tr("The base year {base_year} comes after {year}.", base_year=base_year, year=year),
            tr("Give an earlier base year."),
        )
    return base_year, year


class Assessment:
    """One submission's verdicts. It refuses to rank figures that are not all known."""

    def __init__(self, view: InventoryView, record: SubmissionRecord, terms: Terms) -> None:
        self.view, self.record, self.terms = view, record, terms
        self.figures = view.results(record.id) if record.state == "past" else view.official(record.id)
        self.nodes, self.notes = self.figures.tree.nodes, list[Text]()
        self.base_year, self.year = assessed_years(record.id, self.figures.years, terms.base_year, terms.year)
        self._holders: dict[Item, set[str]] = {}
        years = sorted({self.base_year, self.year})
        if terms.table7:
            found = self._rows_of_table7(years)
        else:
            found = items(self.figures, years, to_depth(terms.depth), by_gas=terms.by_gas)
        self.cells = {item: c for item, c in found.items() if not all(isinstance(x, str) for x in c.values())}
        self.lacks: list[str] = []
        self.ranks = self._rank() if terms.threshold is None else {}

    def _rows_of_table7(self, years: list[int]) -> dict[Item, dict[int, Cell]]:
        if not has_crt_codes(self.figures.tree, self.view.state.inventory.scheme):
            raise Refusal(
                tr("The categories' codes are not the CRT's, so Table 7 has no rows for them."),
                tr("Leave out `--level`, and choose a `--depth`."),
            )
        lines = self.view.lines(self.record.id)
        table = Table7(self.figures, lines, years, by_gas=self.terms.by_gas)
        self._holders = table.holders
        if table.without_fuels:
            self.notes.append(
                Message(
                    "Not split by fuel, for lack of lines in {years}: {categories}. The Party's own Table 7 "
                    "may mark other categories.",
                    years=" / ".join(map(str, years)),
                    categories=", ".join(table.without_fuels),
                )
            )
        self.notes += lines.late_notes(years)
        return table.cells

    def within(self, item: Item) -> set[str]:
        """Return the categories whose emissions a series has, wholly or in part."""
        tree, own = self.figures.tree, item.category_id
        if not item.line:
            return {own, *(() if item.remainder else tree.descendants(own))}
        holders = self._holders[item]
        if self.nodes[own].lulucf:
            return holders
        return {each for holder in holders for each in (holder, *tree.ancestors(holder))} - {
            *tree.ancestors(own)
        }

    def revised(self, item: Item) -> list[str]:
        """Return the ids of the submission's changes of method or factor that bear on a series."""
        return (
            revised_methods(self.view, self.record.id, item, self.within(item)) if item in self.cells else []
        )

    def is_confidential(self, item: Item) -> bool:
        """Tell whether a series is filed as `C`, or is the remainder that holds parts which are."""
        tree, own = self.figures.tree, item.category_id
        return own in self.nodes and any(
            is_confidential(self.figures.series(category_id, gas).cells.get(year))
            for category_id in (own, *(tree.descendants(own) if item.remainder else ()))
            for gas in self.figures.gases(category_id)
            if holds_gas(item, gas)
            for year in (self.base_year, self.year)
        )

    def _unknown(self, year: int) -> str:
        gaps = (item for item, cells in self.cells.items() if isinstance(cells.get(year), Unknown))
        return listed(f"{self.nodes[item.category_id].code} {item.gas}" for item in gaps)

    def _rank(self) -> dict[str, dict[Item, Rank]]:
        name = self.record.id
        if self.nodes[WITH_LULUCF].partial:
            raise Refusal(
                tr(
                    "Submission {submission} holds only a part of the inventory, so any ranking "
                    "would be wrong.",
                    submission=name,
                ),
                tr("Import the whole filing, or judge each category against `--threshold`."),
            )
        if gaps := self._unknown(self.year):
            raise Refusal(
                tr(
                    "Submission {submission} cannot be ranked for {year}: "
                    "these are unknown or partial: {gaps}.",
                    submission=name,
                    year=self.year,
                    gaps=gaps,
                ),
                tr(
                    "`asfiled check {name}` says what they lack. Or give "
                    "another `--year` or a `--threshold`.",
                    name=name,
                ),
            )
        if not any(amount(cells.get(self.year)) for cells in self.cells.values()):
            raise Refusal(
                tr("Submission {submission} has no figures for {year}.", submission=name, year=self.year),
                tr("Choose another `--year`."),
            )
        self._check_gases()
        gaps, share, ranks = self._unknown(self.base_year), self.terms.share, {}
        if gaps or self.base_year == self.year:
            self.notes.append(
                Message(
                    "The base year and the trend are not assessed, so more categories may be key."
                    " Unknown in {year}: {missing}.",
                    year=self.base_year,
                    missing=gaps,
                )
                if gaps
                else Message("With one year only there is no trend assessment.")
            )
        for scope in SCOPES:
            chosen = [i for i in self.cells if scope == SCOPES[0] or not self.nodes[i.category_id].lulucf]
            base, latest = (
                {i: amount(self.cells[i].get(y)) for i in chosen} for y in (self.base_year, self.year)
            )
            ranks[f"level_{scope}"] = by_level(latest, share)
            if not gaps and self.base_year != self.year:
                ranks |= {
                    f"base_level_{scope}": by_level(base, share),
                    f"trend_{scope}": by_trend(base, latest, share),
                }
                zero = Message(
                    "A total is zero in {year}, so there is no trend to assess against it.",
                    year=self.base_year,
                )
                if base and not sum(base.values()) and zero not in self.notes:
                    self.notes.append(zero)
        total = self.figures.series(WITH_LULUCF, GHG).cells.get(self.year)
        values = [amount(cells.get(self.year)) for cells in self.cells.values()]
        if isinstance(total, float) and abs(total - sum(values)) > UNRANKED_REMAINDER * sum(map(abs, values)):
            self.notes.append(
                Message(
                    "The ranked series add up to {ranked} kt CO2e, but the national total is "
                    "{total}: the ranking may be wrong.",
                    ranked=f"{sum(values):,.0f}",
                    total=f"{total:,.0f}",
                )
            )
        return ranks

    def _check_gases(self) -> None:
        """Files often hold some gases only. Refuse if a gas that mattered last time is not among them."""
        self.lacks = [name for name in _GROUPS if self.record.live_imports and name not in self._groups()]
        if not self.lacks:
            return
        self.notes.append(
            Message(
                "Submission {submission} has no figures for {gases}. If the Party emits any, "
                "this ranking is of the rest only.",
                submission=self.record.id,
                gases=", ".join(self.lacks),
            )
        )
        if before := self.view.state.preceding(self.record.id, filed=True):
            official = self.view.official(before.id)
            found = items(official, [*official.years[-1:]], to_depth(1), by_gas=True)
            sizes = [
                (_group(item.gas), abs(amount(c))) for item, cells in found.items() for c in cells.values()
            ]
            lost = sum(size for group, size in sizes if group in self.lacks)
            if lost > (1 - KEY_PERCENT / 100) * sum(size for _, size in sizes):
                gases = listed(name for name in self.lacks if any(size and g == name for g, size in sizes))
                raise Refusal(
                    tr(
                        "Submission {submission} has no figures for {gases}, unlike {before}, so any ranking "
                        "would be wrong.",
                        submission=self.record.id,
                        gases=gases,
                        before=before.id,
                    ),
                    tr("Import the other gases, or judge each category against `--threshold`."),
                )

    def _groups(self) -> set[str]:
        """Return the gases at hand. All are, in a filing that reports nothing but `GHG`."""
        gases = {gas for category_id in self.nodes for gas in self.figures.gases(category_id)}
        return set(_GROUPS) if gases == {GHG} else set(map(_group, gases))

    def is_like(self, other: "Assessment") -> bool:
        """Tell whether another was made by the same tests, from the same base year, on the same gases.

        Both must also be split by fuel, or neither.
        """
        mine, theirs = (
            (each.ranks.keys(), each.base_year, each.lacks, any(item.line for item in each.cells))
            for each in (self, other)
        )
        return mine == theirs

    def criteria(self, item: Item) -> list[str]:
        """Return the tests by which a series is key."""
        if (threshold := self.terms.threshold) is None:
            return [t for t in TESTS if (rank := self.ranks.get(t, {}).get(item)) and rank.is_key]
        over = abs(amount(self.cells[item].get(self.year))) > threshold
        return ["threshold"] * over + ["method"] * bool(self.revised(item))

    def is_key(self, item: Item) -> bool | None:
        """Return the verdict, or None if an unknown figure leaves it open."""
        if item not in self.cells:
            return False
        return bool(self.criteria(item)) or (
            None if isinstance(self.cells[item].get(self.year), Unknown) else False
        )


def _group(gas: str) -> str:
    return gas if gas in (*_GROUPS, GHG, "other") else _GROUPS[-1]
