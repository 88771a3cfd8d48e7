"""The chapter's annex: every year, every small change, and every reason with its sources."""

from collections.abc import Iterator

from asfiled.formats.document import Block, Entry, Heading, TableRow
from asfiled.formats.layouts.chapter.composer import UNIT, Composer, capitalised, sentence
from asfiled.formats.layouts.chapter.levels import four_columns
from asfiled.formats.layouts.chapter.reasons import cited, effects_table, kinds_of, lateness, sources
from asfiled.formats.layouts.common.numbers import decimals_for, decimals_to_compare
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.layouts.common.years import choose_years, span
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.reports.chapter_causes import Reason
from asfiled.projections.reports.outline import ListedSeries

_YEARS_ON_BOTH_SIDES, _CATEGORIES_NAMED = 3, 12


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
        codes = join_list(map(composer.code, categories), _CATEGORIES_NAMED)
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
    chapter, table, unit = composer.chapter, composer.answer.by_category, composer.unit()
    changed = [
        each for each in chapter.changed if each.own and (each.category_id, each.gas) not in chapter.totals
    ]
    cells = [(each, table.series(each.category_id, each.gas, chapter.years)) for each in changed]
    if not cells:
        return
    years = choose_years(chapter.main_years, _YEARS_ON_BOTH_SIDES)
    has_one_year = len(chapter.years) == 1

    def name(series: ListedSeries, *, short: bool = False) -> str:
        whole = composer.series(series._replace(divided=False), short=short)
        return tr("{name}, with its subcategories", name=whole) if series.divided else whole

    def sides(series: ListedSeries, cells: dict[int, ComparedCell]) -> TableRow:
        shown = [cells[year].row for year in years if year in cells]
        figures = [row[side] for row in shown for side in SIDES]
        if has_one_year:
            decimals = min(
                decimals_to_compare(figures, [row["difference"] for row in shown]), decimals_for(figures, 6)
            )
            return TableRow([name(series), *four_columns(composer, cells.get(chapter.year), decimals)])
        pairs = (composer.both_sides(cells.get(year), decimals_for(figures, 5)) for year in years)
        return TableRow([name(series), *(entry for pair in pairs for entry in pair)])

    def differences(series: ListedSeries, cells: dict[int, ComparedCell]) -> TableRow:
        decimals = decimals_for((cell.row["difference"] for cell in cells.values()), 2)
        entries = (composer.difference(cells[y], decimals) if y in cells else None for y in chapter.years)
        return TableRow([name(series, short=True), *entries])

    headings = [with_remark(str(year), heading_for(side).lower()) for year in years for side in SIDES]
    caption = tr("The categories that changed, before and after ({unit})", unit=unit)
    if has_one_year:
        headings = composer.difference_headings()
    lines = [*composer.by_sector((series, sides(series, each)) for series, each in cells)]
    yield composer.figures(caption, [tr("Category and gas"), *headings], lines)
    if not has_one_year:
        lines = [*composer.by_sector((series, differences(series, each)) for series, each in cells)]
        caption = tr("The difference in each category, every year ({unit})", unit=unit)
        yield composer.figures(caption, [tr("Category and gas"), *chapter.years], lines)
