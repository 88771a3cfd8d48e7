"""The chapter's second section: what the recalculations do to the national totals, sectors and gases."""

from collections.abc import Iterator

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, code_order
from asfiled.formats.document import Block, Entry, Paragraph, Picture, TableRow
from asfiled.formats.layouts.chapter.composer import UNIT, Composer, and_list, is_reconstructed
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbers import percent
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.writers.plots import Curve, before_and_after
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.reports.chapter import Place

_MISSING_NAMED, _SECTORS_NAMED = 8, 2


def levels(composer: Composer) -> Iterator[Block]:
    chapter = composer.chapter
    totals = chapter.totals
    if not totals or totals[0][1] != GHG:
        yield Paragraph(_why_no_total(composer))
    if not totals:
        return
    told = totals if totals[0][1] == GHG else totals[:2]
    sentences = [level_sentence(composer, place, chapter.year, dated=place == told[0]) for place in told]
    plotted = _plotted(composer)
    if extremes := [*filter(None, (_extremes(composer, place) for place in plotted))]:
        yield Paragraph(join_sentences(*sentences))
        sentences = extremes
    sentences.append(tr("{table} compares the totals.", table=composer.next_table()))
    if chapter.years != chapter.main_years:
        sentences.append(tr("The annex gives them for every year."))
    yield Paragraph(join_sentences(*sentences))
    yield _totals_table(composer)
    if composer.plots and len(chapter.years) > 1:
        yield from (_plot(composer, place) for place in plotted)
    yield from _by_sector_and_gas(composer)


def _why_no_total(composer: Composer) -> str:
    chapter = composer.chapter
    if composer.answer.labels.inventory.partial:
        return tr("This inventory holds excerpts only, so it has no national total of all gases to compare.")
    names = chapter.table.missing(WITH_LULUCF, GHG, chapter.main_years) - {WITH_LULUCF}
    missing = join_list(sorted(names, key=code_order), _MISSING_NAMED)
    return join_sentences(
        tr("The national totals of all gases are not known for both submissions."),
        missing and tr("Missing: {missing}.", missing=missing),
    )


def level_sentence(composer: Composer, place: Place, year: int, *, dated: bool) -> str:
    """Tell how a national total has moved in one year, if both submissions have it."""
    cell = composer.chapter.cells(*place).get(year)
    if (
        not cell
        or (difference := cell.row["difference"]) is None
        or not isinstance(cell.row["latest"], float)
    ):
        return ""
    total = composer.total_in_text(*place)
    total = tr("{total} for {year}", total=total, year=year) if dated else total
    latest = composer.amount(cell.row["latest"], reconstructed=cell.basis("latest") == "reconstructed")
    if not difference:
        return tr("The {total} is unchanged at {latest}.", total=total, latest=latest)
    share = percent(abs(cell.row["percent"]), signed=False).text if cell.row["percent"] else ""
    by = with_remark(composer.amount(abs(difference), reconstructed=is_reconstructed(cell)), share)
    if difference > 0:
        return tr("The {total} is revised up by {amount} to {latest}.", total=total, amount=by, latest=latest)
    return tr("The {total} is revised down by {amount} to {latest}.", total=total, amount=by, latest=latest)


def _plotted(composer: Composer) -> list[Place]:
    """Return the totals with and without LULUCF, that which changed more first; one if they are alike."""
    chapter = composer.chapter
    totals = [place for place in chapter.totals if place[0] in TOTALS]

    def size(place: Place) -> float:
        return max(map(abs, chapter.differences(*place).values()), default=0)

    ranked = sorted(totals, key=size, reverse=True)
    pairs = {place: chapter.comparison.in_co2e(*place) for place in ranked}
    return [p for p in ranked if p == ranked[0] or (p[1] == ranked[0][1] and pairs[p] != pairs[ranked[0]])]


def _extremes(composer: Composer, place: Place) -> str:
    """Tell in how many years a total has changed, and between which bounds."""
    chapter = composer.chapter
    differences, cells = chapter.differences(*place), chapter.cells(*place)
    if len(differences) < 2 and differences.keys() <= {chapter.year}:
        return ""

    def told(year: int) -> str:
        change = composer.amount(differences[year], signed=True, reconstructed=is_reconstructed(cells[year]))
        return tr("{amount} in {year}", amount=change, year=year)

    total = composer.total_in_text(*place)
    ranked = sorted(differences, key=differences.__getitem__)
    low, high = ranked[0], ranked[-1]
    if len(differences) == 1:
        return tr("The {total} changes in one year only, by {change}.", total=total, change=told(low))
    if len(differences) == len(chapter.years):
        return tr(
            "The {total} changes in every year, by between {low} and {high}.",
            total=total,
            low=told(low),
            high=told(high),
        )
    return tr(
        "The {total} changes in {count} of the {years} years, by between {low} and {high}.",
        total=total,
        count=len(differences),
        years=len(chapter.years),
        low=told(low),
        high=told(high),
    )


def share_of(cell: ComparedCell | None) -> Entry:
    return None if not cell or cell.row["percent"] is None else percent(cell.row["percent"])


def four_columns(composer: Composer, cell: ComparedCell | None, decimals: int) -> list[Entry]:
    """Return previous, latest, and the difference in kt and in per cent."""
    difference = composer.difference(cell, decimals) if cell else None
    return [*composer.both_sides(cell, decimals), difference, share_of(cell)]


def _totals_table(composer: Composer) -> Block:
    chapter, lines = composer.chapter, []
    for place in chapter.totals:
        cells, decimals = chapter.cells(*place), composer.decimals(place)
        if len(chapter.main_years) == 1:
            lines.append(
                TableRow([composer.total(*place), *four_columns(composer, cells.get(chapter.year), decimals)])
            )
            continue
        lines.append(TableRow([composer.total(*place)], "group"))
        lines += [
            TableRow([str(year), *four_columns(composer, cells.get(year), decimals)], indent=1)
            for year in chapter.main_years
        ]
    stub = str(chapter.year) if len(chapter.main_years) == 1 else heading_for("year")
    caption = tr("National totals before and after ({unit})", unit=UNIT)
    return composer.figures(caption, [stub, *composer.difference_headings()], lines)


def _plot(composer: Composer, place: Place) -> Picture:
    chapter = composer.chapter
    pair, cells = chapter.comparison.in_co2e(*place), chapter.cells(*place)
    previous, latest = (
        Curve(name, getattr(pair, side), any(cell.basis(side) == "reconstructed" for cell in cells.values()))
        for side, name in zip(SIDES, composer.sides(), strict=True)
    )
    png = before_and_after(previous, latest, Curve(heading_for("difference"), pair.differences), unit=UNIT)
    return composer.picture(png, tr("{name}, before and after", name=composer.total(*place)))


def _by_sector_and_gas(composer: Composer) -> Iterator[Block]:
    chapter, year = composer.chapter, composer.causes.year
    groups = {
        tr("By sector"): {place: composer.category(place[0]) for place in chapter.sectors},
        tr("By gas, with LULUCF"): {place: gas_name(place[1]) for place in chapter.gases},
    }
    decimals, lines = composer.decimals((WITH_LULUCF, GHG)), []
    has_one_year = len(chapter.main_years) == 1
    for title, names in groups.items():
        lines += [TableRow([title], "group")] if names else []
        for place, name in names.items():
            if has_one_year:
                entries = four_columns(composer, chapter.cells(*place).get(chapter.year), decimals)
            else:
                changes = composer.across(place, lambda cell: composer.difference(cell, decimals))
                entries = [*changes, share_of(chapter.cells(*place).get(chapter.year))]
            lines.append(TableRow([name, *entries], indent=1))
    if not lines:
        return
    cells = {place: cell for place in chapter.sectors if (cell := chapter.cells(*place).get(year))}
    moved = sorted((p for p in cells if cells[p].co2e), key=lambda place: -abs(amount(cells[place].co2e)))
    sectors = [
        with_remark(
            composer.category(place[0]),
            composer.amount(
                amount(cells[place].co2e), signed=True, reconstructed=is_reconstructed(cells[place])
            ),
        )
        for place in moved[:_SECTORS_NAMED]
    ]
    most = tr("In {year} the change is largest in {sectors}.", year=year, sectors=and_list(sectors))
    pointer = tr("{table} divides the difference by sector and by gas.", table=composer.next_table())
    yield Paragraph(join_sentences(most if sectors else "", pointer))
    headings = [chapter.year, *composer.difference_headings()]
    if not has_one_year:
        headings = ["", *chapter.main_years, tr("{year} (%)", year=chapter.year)]
    yield composer.figures(tr("The difference by sector and by gas ({unit})", unit=UNIT), headings, lines)
