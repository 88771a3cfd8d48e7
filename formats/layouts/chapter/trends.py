"""The chapter's third section: the effect on the trends, and the consistency of the series."""

from collections.abc import Iterator

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, show_years
from asfiled.formats.document import Block, Entry, Heading, Paragraph, TableRow
from asfiled.formats.layouts.chapter.composer import Composer, capitalised
from asfiled.formats.layouts.chapter.explanations import where
from asfiled.formats.layouts.chapter.reasons import cited, kinds_of
from asfiled.formats.layouts.common.numbers import figure
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.common.years import span
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.recalculation.attribution import CHANGE_OF_GWP
from asfiled.projections.recalculation.cells import SIDES
from asfiled.projections.reports.chapter import Place, Trend

_OF_THE_METHOD = {"method", "emission-factor"}
_LAST_YEARS, _REASONS_NAMED = 3, 12


def trends(composer: Composer) -> Iterator[Block]:
    chapter = composer.chapter
    found = {
        place: trend for place in (*chapter.totals, *chapter.sectors) if (trend := chapter.trend(*place))
    }
    if len(chapter.common_years) == 1:
        text = tr(
            "Only {year} can be compared, so the effect on the trend and the consistency of the series "
            "cannot be assessed from these figures.",
            year=chapter.year,
        )
        yield Paragraph(text)
        return
    if found:
        told = [place for place in found if place[0] in TOTALS][:2]
        pointer = tr(
            "{table} compares the trends; a positive one is a rise in net emissions.",
            table=composer.next_table(),
        )
        yield Paragraph(join_sentences(*(_trend_sentence(composer, p, found[p]) for p in told), pointer))
        lines = [_trend_row(composer, place, trend) for place, trend in found.items()]
        caption = tr("The trend from {first} to {last}", first=chapter.base_year, last=chapter.year)
        yield composer.figures(caption, ["", *composer.sides(), tr("Difference (points)")], lines)
        yield from _effects_on_trend(composer)
    else:
        text = tr(
            "The national trend from {first} to {last} cannot be compared.",
            first=chapter.base_year,
            last=chapter.year,
        )
        yield Paragraph(text)
    yield Heading(tr("Consistency of the time series"), 2)
    yield Paragraph(join_sentences(*_common_basis(composer)))
    if chapter.years == chapter.common_years and (text := join_sentences(*_years_reached(composer))):
        yield Paragraph(text)


def _trend_sentence(composer: Composer, place: Place, trend: Trend) -> str:
    chapter = composer.chapter
    previous, latest = (
        tr("{share} above", share=share) if value >= 0 else tr("{share} below", share=share)
        for value in trend
        if (share := figure(abs(value), 2, after="%").text)
    )
    values = {"total": composer.total_in_text(*place), "first": chapter.base_year, "last": chapter.year}
    now = tr("The {total} in {last} is now {change} its level of {first}.", change=latest, **values)
    submission = submission_name(chapter.sides[0])
    return join_sentences(now, tr("In {submission} it was {change}.", submission=submission, change=previous))


def _trend_row(composer: Composer, place: Place, trend: Trend) -> TableRow:
    chapter = composer.chapter
    ends = [chapter.cells(*place)[year] for year in (chapter.base_year, chapter.year)]
    marks = [composer.marks.mark(*(end.basis(side) for end in ends)) for side in SIDES]
    both = (figure(v, 2, signed=True, before=m, after="%") for v, m in zip(trend, marks, strict=True))
    change = composer.change(round(trend.latest - trend.previous, 9), 2, reconstructed=any(marks))
    return TableRow([composer.total(*place), *both, change], "total" if place in chapter.totals else "plain")


def _effects_on_trend(composer: Composer) -> Iterator[Block]:
    chapter, lines = composer.chapter, []
    for total in composer.causes.main:
        if total.net and (points := chapter.effect_on_trend(total.net)) is not None:
            reasons = tr("No reason recorded")
            if total.reasons:
                reasons = with_remark(capitalised(cited(composer, total.reasons)), kinds_of(total.reasons))
            rebuilt = any(
                {chapter.base_year, chapter.year} & chapter.reconstructed_years(*each.place)
                for each in total.effects
            )
            change = composer.change(round(points, 9), 2, reconstructed=rebuilt)
            entries: list[Entry] = [where(composer, total), reasons, span(total.years), change]
            lines.append(TableRow(entries))
    if lines:
        yield Paragraph(
            tr(
                "{table} shows how far each of the main changes moves the trend of the {total}: that is, the "
                "latest trend less what it would be without that change.",
                table=composer.next_table(),
                total=composer.total_in_text(WITH_LULUCF, GHG),
            )
        )
        headings = [tr("Category and gas"), heading_for("reason"), tr("Years changed"), tr("Effect (points)")]
        yield composer.table(tr("The main changes' effects on the trend"), headings, lines, numeric=[3])


def _common_basis(composer: Composer) -> Iterator[str]:
    """Tell what the record shows of how the series was kept consistent, and claim nothing beyond that."""
    chapter, causes = composer.chapter, composer.causes
    latest = chapter.comparison.latest.record
    submission = capitalised(submission_name(latest.id))
    yield tr("{submission} uses the {gwp} GWPs in every year.", submission=submission, gwp=latest.gwp)
    if chapter.new_years:
        yield tr("It adds {years}, which is not a recalculation.", years=show_years(chapter.new_years))
    if any(each.how == "computed" and each.causes != {CHANGE_OF_GWP} for each in causes.effects):
        yield tr("Where an effect is calculated, every year was worked out again from the recorded method.")
    if spliced := [reason for reason in causes.numbers if reason.splices]:
        yield tr(
            "For {reasons}, series were spliced or their gaps interpolated.", reasons=cited(composer, spliced)
        )


def _years_reached(composer: Composer) -> Iterator[str]:
    """Tell which reasons reach the whole series, and name each change of method that does not."""
    chapter, causes = composer.chapter, composer.causes
    years, whole = causes.years_reached()
    partly = sorted(years.keys() - whole, key=causes.numbers.__getitem__)
    last_years = {*chapter.years[-_LAST_YEARS:]} if len(chapter.years) > _LAST_YEARS else set()
    last = [reason for reason in partly if years[reason] <= last_years]
    if whole:
        yield tr("The whole series was recalculated for {reasons}.", reasons=cited(composer, whole))
    if last:
        yield tr("No more than the last three years changed for {reasons}.", reasons=cited(composer, last))
    if others := [reason for reason in partly if reason not in last]:
        named_others = cited(composer, others)
        yield (
            tr("Other parts of the series changed for {reasons}.", reasons=named_others)
            if last
            else tr("Only part of the series changed for {reasons}.", reasons=named_others)
        )
    if breaks := [reason for reason in partly if _OF_THE_METHOD.intersection(reason.kinds)]:
        named = (with_remark(cited(composer, [reason]), span(years[reason])) for reason in breaks)
        yield tr(
            "These changes of method or emission factor move only some years, and so bear on the consistency "
            "of their series: {reasons}.",
            reasons=join_list(named, _REASONS_NAMED),
        )
    elif any(_OF_THE_METHOD.intersection(reason.kinds) for reason in whole):
        yield tr("No recorded change of method or emission factor is limited to some years.")
    if not all(effect.reasons for effect in causes.effects):
        yield tr("Consistency cannot be judged for the changes that have no recorded reason.")
