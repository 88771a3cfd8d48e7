"""The checks of a store, each with its digest in full."""

from asfiled.formats.document import Document, PageSize, Paragraph
from asfiled.language import Message, join_sentences, tr
from asfiled.projections.queries.answer import Answer

_SUBJECTS = {
    "file": Message("File"),
    "log": Message("Log"),
    "seal": Message("Seal of {inventory} {submission}"),
    "read-tables": Message("Read tables"),
    "expect": Message("Expected digest"),
}
_RESULTS = {"ok": Message("ok"), "note": Message("ok, with a note"), "failed": Message("FAILED")}
_UNANCHORED = Message(
    "This shows that the store agrees with itself. To show that it has not been rewritten "
    "or replaced by an older copy, keep the head hash elsewhere, and give it to "
    "`--expect` next time."
)


def lay_out(answer: Answer, size: PageSize) -> Document:
    blocks: list[Paragraph] = []
    for row in answer.rows:
        context = _SUBJECTS[row["check"]].format(**row)
        sentences = [
            tr("{subject}: {result}.", subject=context, result=_RESULTS[row["result"]]),
            row["message"],
        ]
        if digest := row["digest"]:
            sentences.append(
                tr("Head hash: {digest}", digest=digest)
                if row["check"] == "log"
                else tr("Digest: {digest}", digest=digest)
            )
        blocks.append(Paragraph(join_sentences(*sentences), "item"))
    if not answer.failed and all(row["check"] != "expect" for row in answer.rows):
        blocks.append(Paragraph(str(_UNANCHORED), "note"))
    return Document(
        tr("The store FAILED its checks") if answer.failed else tr("The store is sound"), blocks=[*blocks]
    )
