"""How the chapter cites a reason and its sources, and its table of category, reason and effect."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.review_items import with_ids_replaced
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Entry, Figure, Paragraph, TableRow
from asfiled.formats.layouts.chapter.composer import Composer, and_list, capitalised, sentence
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.formats.layouts.common.years import choose_years, span
from asfiled.language import (
    Message,
    current_language,
    join_list,
    join_sentences,
    ngettext,
    pgettext,
    tr,
    with_remark,
)
from asfiled.projections.reports.chapter_causes import CategoryEffect, Reason
from asfiled.projections.state.records import RevisionRecord

HOW = {
    "computed": Message("calculated", context="how an effect was had"),
    "declared": Message("expert's estimate", context="how an effect was had"),
    "derived": Message("from the background data", context="how an effect was had"),
    "stated": Message("remaining difference", context="how an effect was had"),
}
_MEANINGS = {
    "computed": Message("Calculated: the figure was worked out before and after the change."),
    "declared": Message("Expert's estimate: the amount was given by the sector's expert."),
    "derived": Message(
        "From the background data: the amount follows from the activity data and factors of the two "
        "submissions."
    ),
    "stated": Message(
        "Remaining difference: what no other cause accounts for is put down to this reason, and was not "
        "worked out separately."
    ),
}
_YEARS_ACROSS = 3
_LONGEST_REPEATED = 240
"""Longer reasons than this, in characters, are not repeated from the text in the table."""


def cited(composer: Composer, reasons: Iterable[Reason]) -> str:
    """Return `reason 3`, or `reasons 1, 2 and 5-9`."""
    numbers = sorted({composer.causes.numbers[reason] for reason in reasons})
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0]))
    named = (name for run in runs for name in ([f"{run[0]}-{run[-1]}"] if len(run) > 3 else map(str, run)))
    return ngettext("reason {numbers}", "reasons {numbers}", len(numbers), numbers=and_list(named))


def kinds_of(reasons: Iterable[Reason]) -> str:
    kinds = (term_for(k) for reason in reasons for k in reason.kinds or [tr("change of GWPs")])
    return join_list(dict.fromkeys(kinds))


def lateness(composer: Composer, reasons: Iterable[Reason]) -> str:
    day = composer.answer.labels.late_on(*(each for reason in reasons for each in reason.revisions))
    return tr("recorded late, on {date}", date=day) if day else ""


def sources(composer: Composer, reason: Reason) -> str:
    """Return a reason's references, what prompted it, and its submission if that is not the latest."""
    lang, revisions = current_language(), reason.revisions
    references = (in_language(each.heading.reference, lang) for each in revisions)
    earlier = (each.submission for each in revisions if each.submission != composer.chapter.sides[1])
    told = (
        (tr("Source: "), references),
        (tr("Prompted by: "), (prompt(composer, each) for each in revisions)),
        (tr("Introduced in: "), map(submission_name, earlier)),
    )
    lists = ((label, [text.rstrip(".。") for text in dict.fromkeys(texts) if text]) for label, texts in told)
    return join_sentences(*(label + tr("; ").join(texts) + tr(".") for label, texts in lists if texts))


def prompt(composer: Composer, revision: RevisionRecord) -> str:
    """Return what prompted a revision, with each review item's reference in place of its id."""
    text = in_language(revision.heading.prompted_by, current_language())
    names = {
        "question": tr("a reviewer's question"),
        "recommendation": tr("a review's recommendation"),
        "improvement": tr("a planned improvement"),
    }
    return with_ids_replaced(
        text,
        {key: i.record.reference or names[i.record.type] for key, i in composer.answer.every_item.items()},
    )


def effects_table(
    composer: Composer, effects: Sequence[CategoryEffect], caption: str, *, in_annex: bool = False
) -> Iterator[Block]:
    """Yield a table of category, reason and effect. Before the annex it has each reason's words, and sums."""
    chapter, causes = composer.chapter, composer.causes
    years = choose_years(chapter.main_years, _YEARS_ACROSS)
    has_peak = years != chapter.years
    shared = decimals_for(value for effect in effects for value in effect.amounts.values())
    lengthy = (t for t in causes.main if sum(cell_len(r.text) for r in t.reasons) > _LONGEST_REPEATED)
    told = {*causes.numbers} if in_annex else {reason for total in lengthy for reason in total.reasons}

    def row(effect: CategoryEffect) -> TableRow:
        amounts, rebuilt = causes.in_unit(effect), chapter.reconstructed_years(*effect.place)
        decimals = decimals_for(amounts.values(), 2) if in_annex or causes.mass else shared
        entries = composer.changes(amounts, years, decimals, rebuilt)
        cells = chapter.cells(*effect.place)
        for place, year in enumerate(years):
            if year not in amounts and year in cells and cells[year].row["difference"] is None:
                entries[place] = composer.marks.cell(None, "unknown")
        if has_peak:
            entries.append(_peak(composer, amounts, decimals, rebuilt))
        name = composer.series(effect.series, origins=causes.origins(effect))
        return TableRow([name, _reason_cell(composer, effect, told), *entries])

    rows = [(effect, row(effect)) for effect in effects]
    lines = [*composer.by_sector((effect.series, line) for effect, line in rows if causes.counts(effect))]
    if not in_annex:
        lines += _sums(composer, years, shared)
    lines += composer.by_sector((effect.series, line) for effect, line in rows if not causes.counts(effect))
    headings = [tr("Category and gas"), heading_for("reason"), *map(str, years)]
    headings += [tr("Largest (year)")] if has_peak else []
    yield composer.table(caption, headings, lines, numeric=range(2, len(headings)))
    if hows := [str(words) for how, words in _MEANINGS.items() if any(each.how == how for each in effects)]:
        yield Paragraph(join_sentences(*hows), "note")


def _peak(composer: Composer, amounts: dict[int, float], decimals: int, rebuilt: set[int]) -> Entry:
    if not amounts:
        return None
    year = max(amounts, key=lambda year: (float(f"{abs(amounts[year]):.9g}"), year))
    value, text, number_format = composer.change(amounts[year], decimals, reconstructed=year in rebuilt)
    dated = ";".join(f'{part}" ({year})"' for part in number_format.split(";"))
    return Figure(value, f"{text} ({year})", dated)


def _reason_cell(composer: Composer, effect: CategoryEffect, told: set[Reason]) -> str:
    """Give the words of each reason that the table has not yet given, and cite the others."""
    late = tr("amount changed late, on {date}", date=effect.changed_late) if effect.changed_late else ""
    if not effect.reasons:
        return with_remark(tr("No reason recorded"), late)
    every_year, parts = {*effect.amounts, *effect.unknown_years}, []
    for reason, years in sorted(effect.reasons.items(), key=lambda each: composer.causes.numbers[each[0]]):
        remarks = [
            kinds_of([reason]),
            "" if years == every_year else span(years),
            lateness(composer, [reason]),
        ]
        label = with_remark(
            capitalised(cited(composer, [reason])),
            pgettext("between remarks", "; ").join(filter(None, remarks)),
        )
        parts.append(sentence(label if reason in told else tr(": ").join([label, reason.text])))
        told.add(reason)
    how = str(HOW[effect.how]) if effect.amounts else ""
    if how and len(effect.reasons) > 1:
        how = tr("{how}, for these reasons together", how=how)
    return join_sentences(*parts, how and sentence(tr("Effect: {how}", how=with_remark(how, late))))


def _sums(composer: Composer, years: list[int], decimals: int) -> Iterator[TableRow]:
    """Yield the sum of the smaller changes, and that of all. Excerpts and masses are never summed."""
    chapter, causes = composer.chapter, composer.causes
    if not causes.can_be_summed or causes.mass:
        return
    rebuilt = {year for place in chapter.counted for year in chapter.reconstructed_years(*place)}
    if smaller := causes.net(causes.small):
        entries = composer.changes(smaller, years, decimals, rebuilt)
        yield TableRow([tr("Smaller changes together"), tr("See the annex."), *entries])
    entries = composer.changes(causes.net(causes.effects), years, decimals, rebuilt)
    cells = chapter.cells(WITH_LULUCF, GHG)
    if chapter.is_national:
        entries = [composer.difference(cells[year], decimals) if year in cells else None for year in years]
    name = composer.category(WITH_LULUCF) if chapter.is_national else tr("All these changes")
    yield TableRow([name, None, *entries], "total")
