"""The checks of a store, each with its digest in full."""

from asfiled.formats.document import Document, PageSize, Paragraph
from asfiled.projections.queries.answer import Answer

_SUBJECTS = {
    "file": "File",
    "log": "Log",
    "seal": "Seal of {inventory} {submission}",
    "read-tables": "Read tables",
    "expect": "Expected digest",
}
_RESULTS = {"ok": "ok", "note": "ok, with a note", "failed": "FAILED"}
_UNANCHORED = (
    "This shows that the store agrees with itself. To show that it has not been rewritten or replaced by an "
    "older copy, keep the head hash elsewhere, and give it to `--expect` next time."
)


def lay_out(answer: Answer, size: PageSize) -> Document:
    blocks: list[Paragraph] = []
    for row in answer.rows:
        context = _SUBJECTS[row["check"]].format_map(row)
        blocks.append(Paragraph(f"{context}: {_RESULTS[row['result']]}. {row['message']}", "item"))
        if row["digest"]:
            label = "Head hash" if row["check"] == "log" else "Digest"
            blocks[-1].text += f" {label}: {row['digest']}"
    if not answer.failed and all(row["check"] != "expect" for row in answer.rows):
        blocks.append(Paragraph(_UNANCHORED, "note"))
    return Document(
        "The store FAILED its checks" if answer.failed else "The store is sound", blocks=[*blocks]
    )
