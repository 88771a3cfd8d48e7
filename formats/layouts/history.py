"""The layout of `history`: the revisions in words, under their submissions."""

from collections.abc import Iterator
from itertools import groupby

from asfiled.domain.identifiers import submission_order
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, Heading, PageSize, Paragraph
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import submission_label
from asfiled.language import current_language, join_sentences, ngettext, tr
from asfiled.projections.labels import Labels
from asfiled.projections.queries.history import HistoryAnswer, HistoryRow

_REVISIONS_ON_SCREEN = 60


def lay_out(answer: HistoryAnswer, size: PageSize) -> Document:
    labels, code = answer.labels, answer.options.category
    reasons = Reasons(labels)
    every = [*{row["id"]: row for row in answer.rows}.values()]
    shown = every[-_REVISIONS_ON_SCREEN:] if size.bounded else every
    blocks: list[Block] = [] if every else [Paragraph(_why_empty(answer))]
    for submission, rows in groupby(shown, lambda row: row["submission"]):
        blocks.append(Heading(tr("Submission {submission}", submission=submission_label(submission))))
        blocks += (block for row in rows for block in _revision(reasons, row, code))
    blocks += notes(answer, *reasons.legend())
    if rest := len(every) - len(shown):
        cut = tr("Earlier revisions: {rest:,}. See --format md.", rest=rest)
        blocks += section(tr("Left out"), items([cut]))
    name = _name(labels, code)
    count = ngettext("{count:,} revision", "{count:,} revisions", len(every)) if every else ""
    return document(answer, tr("History of {name}", name=name), blocks, count)


def _name(labels: Labels, code: str) -> str:
    if code.endswith("*") or not labels.submissions:
        return code
    newest = max(labels.submissions, key=submission_order)
    return category_name(labels, labels.tree(newest), labels.find(code), alone=True)


def _revision(reasons: Reasons, row: HistoryRow, asked: str) -> Iterator[Block]:
    revision = reasons.labels.revisions[row["id"]]
    withdrawn = tr("(withdrawn)") if row["withdrawn"] else ""
    yield Paragraph(join_sentences(withdrawn, reasons.lateness([revision]), row["reason"] or ""), "item")
    places, day = reasons.places([revision]), row["recorded_at"][:10]
    facts = [
        "" if places == asked else places,
        reasons.kinds([revision]),
        row["id"],
        tr("{author}, {day}", author=row["author"], day=day),
        "" if reasons.labels.late_on(revision) == day else reasons.late_on([revision]),
    ]
    about = tr("; ").join(filter(None, facts)) + tr(".")
    sentences = [about, *reasons.sources([revision])]
    if replaced := revision.heading.replaces:
        sentences.append(tr("Replaces {replaced}.", replaced=replaced))
    if act := revision.withdrawn:
        why = in_language(act.reason, current_language())
        when = tr("Withdrawn by {actor}, {date}.", actor=act.actor, date=act.at[:10])
        sentences += [when, why]
    yield Paragraph(join_sentences(*sentences), "note")


def _why_empty(answer: HistoryAnswer) -> str:
    code, among = answer.options.category, chosen(answer.options.selection)
    verdict = tr("No revision is recorded for {among}.", among=among)
    beneath = tr("'{code}.*' takes in the categories beneath it.", code=code)
    return join_sentences(verdict, "" if code.endswith("*") else beneath)
