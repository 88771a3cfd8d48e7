"""The chapter's first section: the main causes in words, and then the table of reasons."""

from collections.abc import Iterator

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.formats.document import Block, Paragraph
from asfiled.formats.layouts.chapter.composer import UNIT, Composer, and_list, capitalised, sentence
from asfiled.formats.layouts.chapter.levels import level_sentence
from asfiled.formats.layouts.chapter.reasons import HOW, cited, effects_table, kinds_of, lateness, sources
from asfiled.formats.layouts.common.evidence import drivers_plot, evidence, is_evidence
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED, percent
from asfiled.formats.layouts.common.years import span
from asfiled.formats.writers.plots import WaterfallStep, waterfall
from asfiled.language import Message, join_list, join_sentences, ngettext, tr, with_remark
from asfiled.projections.recalculation.attribution import CHANGE_OF_GWP
from asfiled.projections.recalculation.line_changes import DriverEffect
from asfiled.projections.reports.chapter_causes import CategoryEffect, CauseTotal, Reason

_CATEGORIES_NAMED, _UNCOMPARED_NAMED, _LINES_TOLD = 3, 30, 2
_SHARE_NAMED = 0.05
"""A category or gas is named in a cause's words only if it has this share of the largest effect."""
_HOW_HAD = {
    "computed": Message("The amount was calculated by working the figure out before and after the change."),
    "declared": Message("The amount is the sector expert's own estimate."),
    "derived": Message("The amount follows from the background data of the two submissions."),
    "stated": Message("The amount is the difference that remains, and was not worked out separately."),
}


def explanations(composer: Composer) -> Iterator[Block]:
    chapter, causes = composer.chapter, composer.causes
    if not causes.effects:
        yield Paragraph(
            tr("No change passes the filters.")
            if any(chapter.only)
            else tr("No figure that can be compared has changed.")
        )
    else:
        yield Paragraph(_opening(composer))
        told: set[Reason] = set()
        illustrated, diagnosis = (composer.plots and causes.to_illustrate()) or (None, None)
        for total in causes.main:
            yield from _cause(composer, total, told)
            if total is illustrated and diagnosis and (plot := drivers_plot(diagnosis)):
                yield composer.picture(plot.png, plot.caption.removesuffix(tr(".")))
        if composer.plots and causes.can_be_summed:
            yield from _waterfall(composer)
        yield from _table(composer)
    with_effects = {reason for effect in causes.effects for reason in effect.reasons}
    if others := [reason for reason in causes.numbers if reason not in with_effects]:
        yield Paragraph(
            ngettext(
                "The annex also gives {count:,} reason that has no effect on the figures compared here.",
                "The annex also gives {count:,} reasons that have no effect on the figures compared here.",
                len(others),
            )
        )
    if codes := dict.fromkeys(composer.code(each.category_id) for each in chapter.uncompared):
        yield Paragraph(
            tr(
                "Some figures are known in only one of the submissions, and may hide changes: {names}.",
                names=join_list(codes, _UNCOMPARED_NAMED),
            )
        )


def _opening(composer: Composer) -> str:
    chapter, causes = composer.chapter, composer.causes
    total = (
        level_sentence(composer, (WITH_LULUCF, GHG), causes.year, dated=True) if chapter.is_national else ""
    )
    share, coverage = causes.explained_share, ""
    if any(chapter.only):
        coverage = ""
    elif all(effect.reasons for effect in causes.effects):
        coverage = tr("Every recalculated figure has a recorded reason.")
    elif not any(effect.reasons for effect in causes.effects):
        coverage = tr("No recalculated figure has a recorded reason.")
    elif share == 0 and not any(effect.reasons for effect in filter(causes.counts, causes.effects)):
        coverage = tr("Apart from memo items, no recalculated figure has a recorded reason.")
    elif all(effect.reasons for effect in filter(causes.counts, causes.effects)):
        coverage = tr("Apart from memo items, every recalculated figure has a recorded reason.")
    elif share is not None:
        coverage = tr(
            "Recorded reasons account for {share} of the changes, added up without regard to sign.",
            share=percent(min(100 * share, 99.9), signed=False).text,
        )
    lead = tr("The changes that matter most follow, the largest first.") if len(causes.main) > 1 else ""
    return join_sentences(total, coverage, lead)


def _named(total: CauseTotal) -> list[CategoryEffect]:
    return [each for each in total.effects if each.size >= _SHARE_NAMED * total.effects[0].size]


def where(composer: Composer, total: CauseTotal) -> str:
    """Name the categories and gases in which a cause had its effects."""
    gases = [*dict.fromkeys(each.series.gas for each in _named(total))][:_CATEGORIES_NAMED]
    remark = join_list(map(gas_name, gases))
    if any(each.series.gas not in gases for each in total.effects):
        remark = tr("mainly {gases}", gases=remark)
    first, *others = categories = [*dict.fromkeys(each.series.category_id for each in total.effects)]
    if len(others) > 1:
        more = ngettext("{count:,} other category", "{count:,} other categories", len(others))
        return with_remark(and_list([composer.category(first), more]), remark)
    origins = {origin for each in total.effects for origin in composer.causes.origins(each)}
    return with_remark(and_list(map(composer.category, origins if len(origins) == 1 else categories)), remark)


def _cause(composer: Composer, total: CauseTotal, told: set[Reason]) -> Iterator[Block]:
    reasons = sorted(total.reasons, key=composer.causes.numbers.__getitem__)
    words = [sentence(reason.text) for reason in reasons if reason not in told]
    if again := told.intersection(reasons):
        words.append(tr("This is also due to {reasons}, given above.", reasons=cited(composer, again)))
    told.update(reasons)
    year = composer.causes.year if composer.causes.year in total.years else total.peak
    how = _how(composer, total, year)
    is_computed = how == str(_HOW_HAD["computed"])
    text = join_sentences(
        *(words or [tr("No reason has been recorded for this change.")]),
        *_amounts(composer, total, year),
        _evidence(composer, total, year, "" if is_computed else how),
    )
    yield Paragraph(text, lead=where(composer, total) + tr("."))
    if reasons:
        facts = (_facts(composer, reason) for reason in reasons)
        yield Paragraph(join_sentences(*facts, how if is_computed else ""), "note")


def _facts(composer: Composer, reason: Reason) -> str:
    about = tr("; ").join(filter(None, [kinds_of([reason]), lateness(composer, [reason])]))
    label = capitalised(cited(composer, [reason]))
    return join_sentences(tr(": ").join([label, about]) + tr("."), sources(composer, reason))


def _amounts(composer: Composer, total: CauseTotal, year: int) -> Iterator[str]:
    """Tell a cause's amount in one year, where it lies, and the other years that it reaches."""
    chapter, net, years = composer.chapter, total.net, span(total.years)
    if not total.size:
        yield tr(
            "It concerns {years}. Its effect is not known, as one submission lacks the figures.", years=years
        )
        return
    rebuilt = {year for each in total.effects for year in chapter.reconstructed_years(*each.place)}
    parts = _largest_parts(composer, total, year, reconstructed=year in rebuilt)
    if year in net:
        size = composer.amount(abs(net[year]), reconstructed=year in rebuilt)
        if net[year] > 0:
            yield tr("It raises net emissions in {year} by {amount}.", year=year, amount=size)
        elif net[year] < 0:
            yield tr("It lowers net emissions in {year} by {amount}.", year=year, amount=size)
        else:
            yield tr("Its effects in {year} cancel out.", year=year)
        if len(parts) > 1:
            yield tr("The largest parts are {parts}.", parts=and_list(parts))
    elif parts:
        yield tr("In {year} it comes to {parts}.", year=year, parts=and_list(parts))
    cells = (chapter.cells(*each.place).get(year) for each in total.effects for year in chapter.years)
    if any(cell and cell.row["difference"] is None and cell.row["year"] not in total.years for cell in cells):
        yield tr("It affects {years}; some other years cannot be compared.", years=years)
    elif total.peak != year and net.get(total.peak):
        peak = composer.amount(net[total.peak], signed=True, reconstructed=total.peak in rebuilt)
        yield tr(
            "It affects {years}, most of all {year} ({amount}).", years=years, year=total.peak, amount=peak
        )
    elif len(total.years) > 1:
        yield tr("It affects {years}.", years=years)
    elif len(chapter.years) > 1 and chapter.years == chapter.common_years and not any(chapter.only):
        yield tr("No other year is affected.")


def _largest_parts(composer: Composer, total: CauseTotal, year: int, *, reconstructed: bool) -> list[str]:
    """Name the series that a cause moved most in a year, each with its amount."""
    by_series: dict[tuple[str, str], float] = {}
    for effect in total.effects:
        by_series[effect.place] = by_series.get(effect.place, 0.0) + effect.amounts.get(year, 0.0)
    largest = sorted(by_series.items(), key=lambda each: -abs(each[1]))[:_CATEGORIES_NAMED]
    has_several = len({category_id for category_id, _ in by_series}) > 1
    return [
        tr(
            "{amount} in {place}",
            amount=composer.amount(change, signed=True, reconstructed=reconstructed),
            place=with_remark(composer.category(category_id), gas_name(gas))
            if has_several
            else gas_name(gas),
        )
        for (category_id, gas), change in largest
        if change and abs(change) >= _SHARE_NAMED * abs(largest[0][1])
    ]


def _how(composer: Composer, total: CauseTotal, year: int) -> str:
    """Tell how a cause's amount was had, and if in several ways, how much in each."""
    by_how: dict[str, float] = {}
    for effect in total.effects:
        if effect.reasons and year in effect.amounts and effect.causes != {CHANGE_OF_GWP}:
            by_how[effect.how] = by_how.get(effect.how, 0.0) + effect.amounts[year]
    if len(by_how) > 1:
        parts = (with_remark(composer.amount(by_how[how], signed=True), str(HOW[how])) for how in by_how)
        return tr("The amount is made up of {parts}.", parts=and_list(parts))
    shared = tr("It cannot be divided among these reasons.") if by_how and len(total.reasons) > 1 else ""
    return join_sentences(*(str(_HOW_HAD[how]) for how in by_how), shared)


def _largest_lines(effects: list[DriverEffect]) -> list[DriverEffect]:
    largest = sorted(effects, key=lambda each: -abs(each.amount))[:_LINES_TOLD]
    return [each for each in largest if abs(each.amount) >= _SHARE_NAMED * abs(largest[0].amount)]


def _evidence(composer: Composer, total: CauseTotal, year: int, how: str) -> str:
    """Tell `how` a cause's amount was had, and what the lines show of its largest effect that has any."""
    ranked = sorted(_named(total), key=lambda each: -abs(each.amounts.get(year, 0)))
    candidates = (_largest_lines(composer.causes.evidence(each, year)) for each in ranked)
    if not (found := next(filter(is_evidence, candidates), [])):
        return how
    codes = dict.fromkeys(composer.code(each.category_id) for each in found)
    values = {
        "categories": and_list(codes),
        "gas": gas_name(found[0].gas),
        "year": year,
        "evidence": evidence(found, code_of=lambda each: composer.code(each.category_id) * (len(codes) > 1)),
    }
    if how == str(_HOW_HAD["derived"]):
        return tr(
            "The amount is derived from the background tables, whose main changes for {categories} "
            "({gas}, {year}) are as follows. {evidence}",
            **values,
        )
    return join_sentences(
        how,
        tr(
            "The main changes in the background tables for {categories} ({gas}, {year}) are as "
            "follows. {evidence}",
            **values,
        ),
    )


def _waterfall(composer: Composer) -> Iterator[Block]:
    chapter, causes, year = composer.chapter, composer.causes, composer.causes.year
    steps = []
    for total in causes.main:
        if year in total.net:
            about = cited(composer, total.reasons) if total.reasons else tr("no reason recorded")
            is_rebuilt = any(year in chapter.reconstructed_years(*each.place) for each in total.effects)
            label = RECONSTRUCTED * is_rebuilt + tr(": ").join([capitalised(about), where(composer, total)])
            steps.append(_step(label, total.net[year], total.effects))
    others = [effect for total in causes.totals if total not in causes.main for effect in total.effects]
    for label, effects in (
        (tr("Other reasons"), [each for each in others if each.reasons]),
        (tr("Other changes with no reason recorded"), [each for each in others if not each.reasons]),
    ):
        if change := causes.net(effects).get(year):
            steps.append(_step(label, change, effects))
    if len(steps) > 1:
        name = composer.category(WITH_LULUCF) if chapter.is_national else tr("All these changes")
        steps.append(WaterfallStep(name, causes.net(causes.effects)[year], "total"))
        caption = tr("The causes of the change in {year}", year=year)
        yield composer.picture(waterfall(steps, unit=UNIT), caption)


def _step(label: str, change: float, effects: list[CategoryEffect]) -> WaterfallStep:
    return WaterfallStep(label, change, "computed" if effects[0].reasons else "unexplained")


def _table(composer: Composer) -> Iterator[Block]:
    causes, table = composer.causes, composer.next_table()
    threshold = composer.amount(causes.threshold)
    if not causes.large:
        yield Paragraph(tr("No change reaches {threshold}, so all are in the annex.", threshold=threshold))
        return
    if causes.small:
        yield Paragraph(
            ngettext(
                "{table} lists each change that reaches {threshold} in some year. The annex has the "
                "{count:,} smaller change.",
                "{table} lists each change that reaches {threshold} in some year. The annex has the "
                "{count:,} smaller changes.",
                len(causes.small),
                table=table,
                threshold=threshold,
            )
        )
    else:
        yield Paragraph(tr("{table} lists every change.", table=table))
    caption = tr("Recalculations by category: reasons and effects ({unit})", unit=composer.unit())
    yield from effects_table(composer, causes.large, caption)
