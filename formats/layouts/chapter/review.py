"""The chapter's fourth section: the review's recommendations, in the EU's columns, and the improvements."""

from collections import Counter
from collections.abc import Iterator

from asfiled.domain.identifiers import submission_order
from asfiled.domain.review_items import ids_in
from asfiled.domain.text import Text, in_language
from asfiled.formats.document import Block, Heading, Paragraph, TableRow
from asfiled.formats.layouts.chapter.composer import Composer, capitalised, sentence
from asfiled.formats.layouts.chapter.reasons import cited, prompt
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.terms import submission_name, term_for
from asfiled.formats.layouts.common.years import span
from asfiled.language import current_language, join_list, join_sentences, pgettext, tr, with_remark
from asfiled.projections.reports.chapter_causes import Reason
from asfiled.projections.reports.review_items import LinkedItem


def review(composer: Composer) -> Iterator[Block]:
    items = composer.answer.items
    recommendations = [item for item in items if item.record.type == "recommendation"]
    yield Heading(tr("Recommendations of the review"), 2)
    blocks = [*_recommendations(composer, recommendations)] if recommendations else []
    blocks += _other_prompts(composer, [item for item in items if item.record.type != "question"])
    yield from blocks or [Paragraph(tr("No recommendation of a review is on record."))]
    yield Heading(tr("Planned improvements"), 2)
    if improvements := [item for item in items if item.record.type == "improvement"]:
        yield from _improvements(composer, improvements)
    else:
        yield Paragraph(tr("No planned improvement is on record."))


def _recommendations(composer: Composer, items: list[LinkedItem]) -> Iterator[Block]:
    yield Paragraph(
        tr(
            "{table} gives the response to each recommendation ({counts}).",
            table=composer.next_table(),
            counts=_statuses(items),
        )
    )
    lines = [
        TableRow(
            [
                _subject(composer, item),
                _words(item.record.text),
                item.record.reference,
                join_sentences(_response(composer, item), _due(item)),
                _words(item.record.status_reason) if item.record.status == "rejected" else None,
                _section(composer, item),
            ]
        )
        for item in items
    ]
    headings = [
        tr("Category or issue"),
        pgettext("column", "Recommendation"),
        tr("Review report and paragraph"),
        tr("Response and status of implementation"),
        tr("Reason for not implementing"),
        tr("Chapter or section"),
    ]
    caption = tr("Implementation of the recommendations")
    if reviewed := [item.record.submission for item in items if item.record.submission]:
        latest = submission_name(max(reviewed, key=submission_order))
        caption = with_remark(caption, tr("latest review: {submission}", submission=latest))
    yield composer.table(caption, headings, lines)


def _improvements(composer: Composer, items: list[LinkedItem]) -> Iterator[Block]:
    table = composer.next_table()
    yield Paragraph(tr("{table} lists the improvements ({counts}).", table=table, counts=_statuses(items)))
    lines = []
    for item in items:
        record = item.record
        why_not = sentence(_words(record.status_reason)) if record.status == "rejected" else ""
        due = capitalised(submission_name(record.due)) if record.due else None
        text = with_remark(_words(record.text), record.reference or "")
        lines.append(
            TableRow(
                [_subject(composer, item), text, due, join_sentences(_response(composer, item), why_not)]
            )
        )
    headings = [
        tr("Category or issue"),
        pgettext("column", "Improvement"),
        tr("Planned for"),
        tr("Status of implementation"),
    ]
    yield composer.table(tr("Planned improvements"), headings, lines)


def _other_prompts(composer: Composer, tabled: list[LinkedItem]) -> Iterator[Block]:
    """List the reasons that were prompted by something that no table of this section has."""
    known, items = {item.record.id for item in tabled}, []
    for reason in composer.causes.numbers:
        revisions = [each for each in reason.revisions if known.isdisjoint(ids_in(each.heading.prompted_by))]
        if prompts := [*dict.fromkeys(filter(None, (prompt(composer, each) for each in revisions)))]:
            text = join_sentences(
                sentence(reason.text), sentence(tr("Prompted by: ") + tr("; ").join(prompts))
            )
            items.append(Paragraph(tr(": ").join([capitalised(cited(composer, [reason])), text]), "item"))
    if items:
        yield Paragraph(tr("These recalculations were made in answer to findings or questions:"))
        yield from items


def _words(text: Text) -> str:
    return in_language(text, current_language())


def _status(status: str) -> str:
    return {
        "open": tr("not resolved"),
        "addressing": tr("being addressed"),
        "rejected": tr("not implemented"),
    }.get(status) or term_for(status)


def _statuses(items: list[LinkedItem]) -> str:
    counts = Counter(item.record.status for item in items)
    return join_list(
        tr("{count:,} {status}", count=counts[s], status=_status(s))
        for s in ("resolved", "addressing", "open", "rejected")
        if counts[s]
    )


def _subject(composer: Composer, item: LinkedItem) -> str:
    record = item.record
    name = composer.category(item.category_id) if item.category_id else tr("General")
    return with_remark(
        name, join_list(filter(None, [record.gas and gas_name(record.gas), span(record.years)]))
    )


def _reasons(composer: Composer, item: LinkedItem) -> list[Reason]:
    """Return those of the chapter's reasons that an item prompted."""
    return [
        reason for reason in composer.causes.numbers if not {*reason.revisions}.isdisjoint(item.revisions)
    ]


def _response(composer: Composer, item: LinkedItem) -> str:
    """Tell an item's status, the last public reply, and what the revisions that it prompted have done."""
    told = [sentence(capitalised(_status(item.record.status))), sentence(_words(item.record.response))]
    reasons = _reasons(composer, item)
    for revision in item.revisions:
        if not any(revision in reason.revisions for reason in reasons):
            label = capitalised(submission_name(revision.submission))
            told.append(sentence(tr(": ").join([label, revision.reason(current_language())])))
    for reason in reasons:
        told.append(sentence(tr(": ").join([capitalised(cited(composer, [reason])), reason.text])))
        for total in composer.causes.totals:
            if reason in total.reasons and total.net:
                year = composer.causes.year if composer.causes.year in total.net else total.peak
                rebuilt = any(
                    year in composer.chapter.reconstructed_years(*each.place) for each in total.effects
                )
                change = composer.amount(total.net.get(year, 0.0), signed=True, reconstructed=rebuilt)
                shared = cited(composer, total.reasons) if len(total.reasons) > 1 else ""
                effect = with_remark(tr("{amount} in {year}", amount=change, year=year), shared)
                told.append(tr("Effect: {how}", how=effect) + tr("."))
    return join_sentences(*told)


def _due(item: LinkedItem) -> str:
    due = item.record.due
    return (
        tr("Planned for {submission}.", submission=submission_name(due))
        if due and item.record.is_open
        else ""
    )


def _section(composer: Composer, item: LinkedItem) -> str:
    """Return where the chapter tells the recalculation that answers an item, or else this section."""
    reasons, number = _reasons(composer, item), composer.answer.options.chapter
    if any(reason in effect.reasons for effect in composer.causes.large for reason in reasons):
        return f"{number}.1"
    return tr("Annex") if reasons else f"{number}.4"
