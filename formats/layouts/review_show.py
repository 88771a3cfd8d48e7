"""The layout of `review show`: the item, its thread, and each revision that it prompted with its effects."""

from collections.abc import Iterator

from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.formats.layouts.common.years import choose_years, years_that_fit
from asfiled.formats.layouts.review_list import subject
from asfiled.language import current_language, join_list, join_sentences, tr, with_remark
from asfiled.projections.queries.review_show import ReviewShowAnswer
from asfiled.projections.reports.review_items import RevisionEffect
from asfiled.projections.state.records import PostRecord, Recorded, RevisionRecord

_BESIDE_THE_YEARS = 45


def lay_out(answer: ReviewShowAnswer, size: PageSize) -> Document:
    record, summary = answer.item.record, answer.summary
    facts = {"reference": record.reference, "owner": record.owner, "due": record.due}
    named = (tr("{name}: {value}", name=heading_for(k), value=v) for k, v in facts.items() if v)
    blocks: list[Block] = [
        *_paragraphs(summary["text"]),
        Paragraph(tr("; ").join([_signature(record.recorded), *named]), "note"),
        *section(tr("Replies"), (block for post in record.thread for block in _post(post))),
        *section(
            tr("Revisions that it prompted"),
            (block for each in answer.item.revisions for block in _revision(answer, each, size)),
        ),
        *notes(answer),
    ]
    title = with_remark(f"{heading_for(record.type)} {record.id}", term_for(record.status))
    return document(answer, title, blocks, subject(summary))


def _paragraphs(text: str) -> list[Block]:
    return [Paragraph(line) for line in text.splitlines() if line.strip()]


def _signature(recorded: Recorded) -> str:
    return tr("{author}, {day}", author=recorded.actor, day=recorded.at[:10])


def _post(post: PostRecord) -> Iterator[Block]:
    remark = term_for("internal") if post.internal else ""
    if post.status:
        remark = tr("{name}: {value}", name=term_for("status"), value=term_for(post.status))
    text = " ".join(in_language(post.text, current_language()).split())
    yield Paragraph(text, "item", lead=with_remark(_signature(post), remark) + (":" if text else ""))


def _revision(answer: ReviewShowAnswer, revision: RevisionRecord, size: PageSize) -> Iterator[Block]:
    lateness = Reasons(answer.labels).late_on([revision])
    lead = with_remark(revision.id, join_list(filter(None, [submission_name(revision.submission), lateness])))
    yield Paragraph(revision.reason(current_language()), "item", lead=f"{lead}:")
    yield effects_table(answer, revision, size) or Paragraph(tr("It has moved no figure so far."), "note")


def effects_table(answer: ReviewShowAnswer, revision: RevisionRecord, size: PageSize) -> DocumentTable | None:
    """Return a revision's effects by year, if it has any. The item's own years are among those shown."""
    if not (effects := answer.effects[revision.id]):
        return None
    every = {year for each in effects for year in each.by_year}
    largest = max(every, key=lambda year: (max(abs(each.by_year.get(year) or 0) for each in effects), year))
    years = choose_years(every, years_that_fit(size, _BESIDE_THE_YEARS), {*answer.item.record.years, largest})
    tree, lines = answer.labels.tree(revision.submission), []
    for each in effects:
        others = [name for name in each.cause.cause if name != revision.id]
        shared = tr("shared with {revisions}", revisions=join_list(others, 3)) if others else ""
        name = category_name(answer.labels, tree, each.category_id, alone=True)
        how = with_remark(term_for(each.cause.how), shared)
        lines.append(TableRow([name, gas_name(each.gas), how, *(_amount(each, year) for year in years)]))
    caption = tr("Effect since {previous}, in kt CO2e.", previous=submission_name(effects[0].previous))
    more = tr("--format xlsx gives every year.") if size.bounded and len(years) < len(every) else ""
    headings = [heading_for("category"), heading_for("gas"), heading_for("effect"), *map(str, years)]
    numeric = tuple(range(3, len(headings)))
    return DocumentTable(headings, lines, join_sentences(caption, more), stubs=3, numeric=numeric)


def _amount(effect: RevisionEffect, year: int) -> Entry:
    amount = effect.by_year.get(year, 0.0)
    if amount is None:
        return term_for("unknown")
    return figure(amount, decimals_for(effect.by_year.values()), signed=True)
