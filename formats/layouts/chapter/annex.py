"""The chapter's annex: every year, every small change, and every reason with its sources."""

from collections.abc import Iterator
from math import ceil

from asfiled.formats.document import Block, Entry, Heading, TableRow
from asfiled.formats.layouts.chapter.composer import MOST_DECIMALS, UNIT, Composer, capitalised, sentence
from asfiled.formats.layouts.chapter.levels import four_columns
from asfiled.formats.layouts.chapter.reasons import cited, effects_table, kinds_of, lateness, sources
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.formats.layouts.common.years import choose_years, span
from asfiled.language import join_sentences, tr, with_remark
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.reports.chapter_causes import Reason
from asfiled.projections.reports.outline import ListedSeries

_YEARS_ON_BOTH_SIDES, _YEARS_ON_A_PAGE = 3, 8

_Changed = list[tuple[ListedSeries, dict[int, ComparedCell]]]


def annex(composer: Composer) -> Iterator[Block]:
    composer.prefix = f"A{composer.prefix}"
    parts = (
        (tr("The reasons and their sources"), _reasons),
        (tr("The smaller changes"), _smaller_changes),
        (tr("Changes of notation keys"), _keys),
        (tr("The national totals in every year"), _totals),
        (tr("The categories before and after"), _categories),
    )
    for heading, part in parts:
        if blocks := [*part(composer)]:
            yield from (Heading(heading, 2), *blocks)


def _reasons(composer: Composer) -> Iterator[Block]:
    causes, labels = composer.causes, composer.answer.labels
    arising: dict[Reason, dict[str, None]] = {}
    for effect in causes.effects:
        for reason in effect.reasons:
            arising.setdefault(reason, {}).update(dict.fromkeys(causes.origins(effect)))
    lines = []
    for reason, number in causes.numbers.items():
        listed = dict.fromkeys(
            labels.find(code) for revision in reason.revisions for code in revision.changes
        )
        categories = sorted(arising.get(reason, listed), key=composer.tree.order.__getitem__)
        codes = ", ".join(map(composer.code, categories))  # Word may break a code beside a Japanese comma.
        late = sentence(capitalised(lateness(composer, [reason])))
        entries: list[Entry] = [
            str(number),
            with_remark(codes, "" if reason in arising else tr("no effect shown")),
            capitalised(kinds_of([reason])),
            join_sentences(sentence(reason.text), sources(composer, reason), late),
        ]
        lines.append(TableRow(entries))
    if lines:
        headings = [
            heading_for("reason"),
            heading_for("categories"),
            heading_for("kind"),
            heading_for("explanation"),
        ]
        yield composer.table(tr("Every recorded reason"), headings, lines)


def _smaller_changes(composer: Composer) -> Iterator[Block]:
    if small := composer.causes.small:
        caption = tr(
            "Changes under {threshold} in every year ({unit})",
            threshold=composer.amount(composer.causes.threshold),
            unit=composer.unit(),
        )
        yield from effects_table(composer, small, caption, in_annex=True)


def _keys(composer: Composer) -> Iterator[Block]:
    chapter, lines = composer.chapter, []
    for series in chapter.changed:
        runs: dict[tuple[Entry, Entry, str], list[int]] = {}
        for cell in chapter.cells_without_effects(series):
            if cell.row["status"] not in ("unchanged", "unknown"):
                previous, latest = composer.both_sides(cell, 0)
                reasons = cited(composer, map(composer.causes.reason, cell.reasons)) if cell.reasons else ""
                runs.setdefault((previous, latest, capitalised(reasons)), []).append(cell.row["year"])
        lines += [
            TableRow(
                [composer.series(series), span(years), previous, latest, reasons or tr("No reason recorded")]
            )
            for (previous, latest, reasons), years in runs.items()
        ]
    if lines:
        headings = [tr("Category and gas"), heading_for("years"), *composer.sides(), heading_for("reason")]
        yield composer.table(tr("Changes of notation keys, which move no figure"), headings, lines)


def _totals(composer: Composer) -> Iterator[Block]:
    chapter = composer.chapter
    if chapter.years == chapter.main_years:
        return
    for place in chapter.totals:
        cells, decimals = chapter.cells(*place), composer.decimals(place)
        lines = [TableRow([str(y), *four_columns(composer, cells.get(y), decimals)]) for y in chapter.years]
        caption = tr("{name}, every year ({unit})", name=composer.total(*place), unit=UNIT)
        yield composer.figures(caption, [heading_for("year"), *composer.difference_headings()], lines)


def _categories(composer: Composer) -> Iterator[Block]:
    """Give each changed series whole: on both sides in the main years, and its difference in every year."""
    chapter, table = composer.chapter, composer.answer.by_category
    changed = [
        (each, table.series(each.category_id, each.gas, chapter.years))
        for each in chapter.changed
        if each.own and (each.category_id, each.gas) not in chapter.totals
    ]
    if changed:
        yield _before_and_after(composer, changed)
    if len(chapter.years) > 1:
        count = ceil(len(chapter.years) / _YEARS_ON_A_PAGE) if composer.has_pages else 1
        length = ceil(len(chapter.years) / count)
        for start in range(0, len(chapter.years), length):
            yield from _differences(composer, changed, chapter.years[start : start + length])


def _name(composer: Composer, series: ListedSeries, *, short: bool = False) -> str:
    whole = composer.series(series._replace(divided=False), short=short)
    return tr("{name}, with its subcategories", name=whole) if series.divided else whole


def _before_and_after(composer: Composer, changed: _Changed) -> Block:
    chapter, rows = composer.chapter, []
    years = choose_years(chapter.main_years, _YEARS_ON_BOTH_SIDES)
    for series, cells in changed:
        figures = [cells[year].row[side] for year in years if year in cells for side in SIDES]
        decimals = decimals_for(figures, 5)
        entries = [entry for year in years for entry in composer.both_sides(cells.get(year), decimals)]
        if len(years) == 1:
            entries = four_columns(composer, cells.get(years[0]), decimals)
        rows.append((series, TableRow([_name(composer, series), *entries])))
    headings = [with_remark(str(year), term_for(side)) for year in years for side in SIDES]
    caption = tr("The categories that changed, before and after ({unit})", unit=composer.unit())
    if len(years) == 1:
        headings, caption = composer.difference_headings(), tr(": ").join([str(years[0]), caption])
    return composer.figures(caption, [tr("Category and gas"), *headings], [*composer.by_sector(rows)])


def _differences(composer: Composer, changed: _Changed, years: list[int]) -> Iterator[Block]:
    """Yield a table of the series that changed in these years, if any did."""
    rows = []
    for series, cells in changed:
        differences = [cells[year].row["difference"] for year in years if year in cells]
        if any(differences):
            decimals = min(decimals_for(differences, 2), MOST_DECIMALS)
            entries = (composer.difference(cells[y], decimals) if y in cells else None for y in years)
            rows.append((series, TableRow([_name(composer, series, short=True), *entries])))
    if rows:
        caption = tr(
            "The difference in each category, {years} ({unit})", years=span(years), unit=composer.unit()
        )
        yield composer.figures(caption, [tr("Category and gas"), *years], [*composer.by_sector(rows)])
