"""How the chapter cites a reason and its sources, and its table of category, reason and effect."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.review_items import ids_in, with_ids_replaced
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Entry, Figure, Paragraph, TableRow
from asfiled.formats.layouts.chapter.composer import MOST_DECIMALS, Composer, and_list, capitalised, sentence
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
    "declared": Message("estimated by an expert", context="how an effect was had"),
    "derived": Message("derived from the background data", context="how an effect was had"),
    "stated": Message("the remaining difference", context="how an effect was had"),
}
_MEANINGS = {
    "computed": Message("A calculated effect comes of working the figure out before and after the change."),
    "declared": Message("An estimated effect is the amount that the sector's expert gave."),
    "derived": Message("A derived effect follows from the activity data and factors of the two submissions."),
    "stated": Message(
        "The remaining difference is what no other cause accounts for. It was not worked out separately."
    ),
}
_ITEMS = {
    "question": Message("a reviewer's question"),
    "recommendation": Message("a review's recommendation"),
    "improvement": Message("a planned improvement"),
}
_SENTENCE_END = re.compile(r"(?<=[a-z]{3})\. (?=[A-Z])|。")
_YEARS_ACROSS = 3
_LONGEST_FROM_THE_TEXT, _LONGEST_FROM_A_ROW = 240, 120
"""In characters. A longer reason is not repeated whole from the text, or from a row above."""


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
    prompted_by, items = revision.heading.prompted_by, composer.answer.every_item
    records = (items[name].record for name in ids_in(prompted_by) if name in items)
    names = {record.id: record.reference or str(_ITEMS[record.type]) for record in records}
    return with_ids_replaced(in_language(prompted_by, current_language()), names)


def effects_table(
    composer: Composer, effects: Sequence[CategoryEffect], caption: str, *, in_annex: bool = False
) -> Iterator[Block]:
    """Yield a table of category, reason and effect. Before the annex it has each reason's words, and sums."""
    chapter, causes = composer.chapter, composer.causes
    years = choose_years(chapter.main_years, _YEARS_ACROSS)
    has_peak = years != chapter.years
    shared = decimals_for(value for effect in effects for value in effect.amounts.values())
    cells = _ReasonCells(composer, effects, in_annex=in_annex)

    def row(effect: CategoryEffect) -> TableRow:
        amounts, rebuilt = causes.in_unit(effect), chapter.reconstructed_years(*effect.place)
        decimals = decimals_for(amounts.values(), 2) if in_annex or causes.mass else shared
        entries = composer.changes(
            amounts, years, min(decimals, MOST_DECIMALS) if has_peak else decimals, rebuilt
        )
        compared = chapter.cells(*effect.place)
        for place, year in enumerate(years):
            if year not in amounts and year in compared and compared[year].row["difference"] is None:
                entries[place] = composer.marks.cell(None, "unknown")
        if has_peak:
            entries.append(_peak(composer, amounts, decimals, rebuilt))
        name = composer.series(effect.series, origins=causes.origins(effect))
        return TableRow([name, cells.of(effect), *entries])

    rows = [(effect, row(effect)) for effect in effects]
    lines = [*composer.by_sector((effect.series, line) for effect, line in rows if causes.counts(effect))]
    if not in_annex:
        lines += _sums(composer, years, shared)
    lines += composer.by_sector((effect.series, line) for effect, line in rows if not causes.counts(effect))
    headings = [tr("Category and gas"), heading_for("reason"), *map(str, years)]
    headings += [tr("Largest (year)")] if has_peak else []
    yield composer.table(caption, headings, lines, numeric=range(2, len(headings)))
    if note := join_sentences(*cells.note()):
        yield Paragraph(note, "note")


def _peak(composer: Composer, amounts: dict[int, float], decimals: int, rebuilt: set[int]) -> Entry:
    if not amounts:
        return None
    year = max(amounts, key=lambda year: (float(f"{abs(amounts[year]):.9g}"), year))
    value, text, number_format = composer.change(amounts[year], decimals, reconstructed=year in rebuilt)
    dated = ";".join(f'{part}" ({year})"' for part in number_format.split(";"))
    return Figure(value, f"{text} ({year})", dated)


class _ReasonCells:
    """The words of a table's column of reasons. What holds for most rows is said once, in its note."""

    def __init__(self, composer: Composer, effects: Sequence[CategoryEffect], *, in_annex: bool) -> None:
        self._composer, self._in_annex = composer, in_annex
        totals = composer.causes.main
        lengthy = (t for t in totals if sum(cell_len(r.text) for r in t.reasons) > _LONGEST_FROM_THE_TEXT)
        self._told = {reason for total in lengthy for reason in total.reasons}
        self._hows = Counter(each.how for each in effects if each.reasons and each.amounts)
        self._usual_how = next((how for how, count in self._hows.most_common(1) if count > 2), "")
        late = {lateness(composer, [r]) for each in effects for r in each.reasons if r.revisions}
        self._all_late = late.pop() if len(late) == 1 else ""
        self._has_gwps = any(not reason.revisions for each in effects for reason in each.reasons)

    def of(self, effect: CategoryEffect) -> str:
        late = tr("amount changed late, on {date}", date=effect.changed_late) if effect.changed_late else ""
        if not effect.reasons:
            return with_remark(tr("No reason recorded"), late)
        reasons = sorted(effect.reasons, key=self._composer.causes.numbers.__getitem__)
        how = str(HOW[effect.how]) if effect.amounts and effect.how != self._usual_how else ""
        shared = tr("These reasons share the effect.") if effect.amounts and len(reasons) > 1 else ""
        remarks = join_list(filter(None, [how, late]))
        told = (self._reason(effect, reason) for reason in reasons)
        return join_sentences(*told, shared, remarks and tr("Effect: {how}", how=remarks) + tr("."))

    def _reason(self, effect: CategoryEffect, reason: Reason) -> str:
        years = effect.reasons[reason]
        remarks = [
            kinds_of([reason]),
            "" if years == {*effect.amounts, *effect.unknown_years} else span(years),
            "" if self._all_late else lateness(self._composer, [reason]),
        ]
        label = capitalised(cited(self._composer, [reason]))
        label = with_remark(label, pgettext("between remarks", "; ").join(filter(None, remarks)))
        if self._in_annex:
            return label + tr(".")
        words = _shortened(reason.text) if reason in self._told else reason.text
        if cell_len(reason.text) > _LONGEST_FROM_A_ROW:
            self._told.add(reason)
        return sentence(tr(": ").join([label, words]))

    def note(self) -> Iterator[str]:
        if self._usual_how:
            yield tr("Unless a row says otherwise, its effect is {how}.", how=HOW[self._usual_how])
        yield from (str(words) for how, words in _MEANINGS.items() if how in self._hows)
        if self._all_late and self._has_gwps:
            yield tr("Every reason in this table but the change of GWPs was {late}.", late=self._all_late)
        elif self._all_late:
            yield tr("Every reason in this table was {late}.", late=self._all_late)


def _shortened(text: str) -> str:
    """Return a reason's first sentence if that is short, and refer to the rest."""
    first, *rest = _SENTENCE_END.split(text, maxsplit=1)
    if cell_len(first) > _LONGEST_FROM_A_ROW:
        return tr("see above")
    return with_remark(first, tr("see above")) if "".join(rest) else text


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
