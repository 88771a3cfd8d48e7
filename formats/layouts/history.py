"""The layout of `history`: the revisions in words, under their submissions."""

from collections.abc import Iterator
from itertools import groupby

from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, Heading, PageSize, Paragraph
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.view import InventoryView

_REVISIONS_ON_SCREEN = 60


def lay_out(answer: Answer, size: PageSize) -> Document:
    assert answer.view
    say, view, code = Words(answer.lang), answer.view, answer.asked["category"]
    reasons = Reasons(view, say)
    every = [*{row["id"]: row for row in answer.rows}.values()]
    shown = every[-_REVISIONS_ON_SCREEN:] if size.bounded else every
    blocks: list[Block] = [] if every else [Paragraph(_why_empty(answer, say))]
    for submission, rows in groupby(shown, lambda row: row["submission"]):
        blocks.append(Heading(say(f"Submission {submission}", say.submission(submission))))
        blocks += (block for row in rows for block in _revision(say, reasons, row, code))
    blocks += notes(answer, *reasons.legend())
    if rest := len(every) - len(shown):
        cut = say(
            f"Earlier revisions: {rest:,}. See --format md.",
            f"これより前の改訂{rest:,}件（--format md で表示）。",
        )
        blocks += section(say("Left out", "省略したもの"), items([cut]))
    name = _name(view, say, code)
    count = say.count(len(every), "revision", "revisions", "件の改訂") if every else ""
    return document(answer, say(f"History of {name}", f"{name}の改訂履歴"), blocks, count)


def _name(view: InventoryView, say: Words, code: str) -> str:
    if code.endswith("*") or not view.state.submissions:
        return code
    return category_name(
        view, view.tree(view.state.in_order()[-1].id), view.index.find(code), say, alone=True
    )


def _revision(say: Words, reasons: Reasons, row: Row, asked: str) -> Iterator[Block]:
    revision = row["revision"]
    withdrawn = say("(withdrawn)", "（撤回済み）") if row["withdrawn"] else ""
    yield Paragraph(say.sentences(withdrawn, reasons.lateness([revision]), row["reason"]), "item")
    places, day = reasons.places([revision]), row["recorded_at"][:10]
    facts = [
        "" if places == asked else places,
        reasons.kinds([revision]),
        row["id"],
        say(f"{row['author']}, {day}", f"{row['author']}、{day}"),
    ]
    about = say("; ", "／").join(filter(None, facts)) + say(".", "。")
    sentences = [about, *reasons.sources([revision])]
    if replaced := revision.heading.replaces:
        sentences.append(say(f"Replaces {replaced}.", f"{replaced} を置き換え。"))
    if act := revision.withdrawn:
        why = in_language(act.get("reason", {}), say.lang)
        when = say(
            f"Withdrawn by {act['actor']}, {act['at'][:10]}.", f"{act['at'][:10]}に{act['actor']}が撤回。"
        )
        sentences += [when, why]
    yield Paragraph(say.sentences(*sentences), "note")


def _why_empty(answer: Answer, say: Words) -> str:
    code, among = answer.asked["category"], chosen(say, answer.asked["selection"])
    verdict = say(f"No revision is recorded for {among}.", f"該当する改訂の記録はありません（{among}）。")
    beneath = say(
        f"'{code}.*' takes in the categories beneath it.", f"'{code}.*' とすると下位のカテゴリーも含めます。"
    )
    return say.sentences(verdict, "" if code.endswith("*") else beneath)
