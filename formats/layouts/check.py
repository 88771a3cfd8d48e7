"""The layout of `check`: a count by rule, and then each rule's findings with what to do about them."""

from collections.abc import Iterator

from asfiled.domain.identifiers import TOTALS
from asfiled.formats.document import Block, Document, DocumentTable, Heading, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import figure, whole
from asfiled.formats.layouts.common.parts import chosen, document, notes
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.language import Message, join_list, join_sentences, ngettext, tr, with_remark
from asfiled.projections.queries.check import CheckAnswer, WordedFinding

_TITLES = {
    "unexplained-recalculation": Message("Changes with no cause"),
    "unknown": Message("Figures that cannot be had"),
    "not-in-total": Message("Numbers left out of the total"),
    "counted-twice": Message("Numbers counted twice"),
    "year-dropped": Message("Years that are no longer reported"),
    "stale-reason": Message("Reasons that were given for other figures"),
    "reason-too-broad": Message("Changes whose only reason is a broad one"),
    "reason-against-data": Message("Reasons that the lines contradict"),
    "method-gap": Message("Reported figures that their method does not give"),
    "parent-mismatch": Message("Reported figures that are not the sum of their parts"),
    "series-break": Message("Jumps in a series"),
    "partial-recalculation": Message("Changes of method that reach only some years"),
    "no-figure-moved": Message("Revisions with no effect"),
    "reallocation-imbalance": Message("Reallocations that do not net to zero"),
    "key-without-note": Message("NE or IE with no note"),
    "negative-emission": Message("Negative emissions"),
    "no-longer-estimated": Message("Numbers that have become NE or blank"),
    "review-item-due": Message("Review items that are due"),
    "old-seal": Message("Sealed under earlier rules"),
}
_SEVERITIES = {"error": Message("error"), "warning": Message("warning"), "accepted": Message("accepted")}
_ON_SCREEN = {"error": 20, "warning": 10, "accepted": 3}
_GROUPS_ON_SCREEN = 15


def lay_out(answer: CheckAnswer, size: PageSize) -> Document:
    by_rule = {
        (rule, severity): findings
        for severity in _SEVERITIES
        for rule in _TITLES
        if (
            findings := [f for f in answer.findings if (f.row["rule"], f.row["severity"]) == (rule, severity)]
        )
    }
    blocks: list[Block] = [Paragraph(_verdict(answer))]
    if len(by_rule) > 1:
        lines = [
            TableRow([str(_TITLES[rule]), rule, str(_SEVERITIES[severity]), whole(len(findings))])
            for (rule, severity), findings in by_rule.items()
        ]
        blocks.append(DocumentTable(["", heading_for("rule"), heading_for("severity"), tr("Count")], lines))
    for (rule, severity), findings in by_rule.items():
        remark = join_list([rule, str(_SEVERITIES[severity])])
        blocks.append(Heading(with_remark(str(_TITLES[rule]), remark)))
        blocks += _findings(answer, findings, size)
    name, previous = (
        submission_name(answer.submission.id),
        answer.previous and submission_name(answer.previous),
    )
    about = [
        tr("against {previous}", previous=previous) if previous else "",
        chosen(answer.options.selection),
    ]
    return document(answer, tr("Check of {name}", name=name), [*blocks, *notes(answer)], *about)


def _verdict(answer: CheckAnswer) -> str:
    count, warnings, accepted = (sum(row["severity"] == each for row in answer.rows) for each in _SEVERITIES)
    more = ngettext("{count:,} warning is accepted.", "{count:,} warnings are accepted.", accepted)
    if not count and not warnings:
        return (
            join_sentences(tr("No errors and no open warnings."), more)
            if accepted
            else tr("No errors and no warnings.")
        )
    return join_sentences(
        ngettext("{count:,} error and", "{count:,} errors and", count),
        ngettext("{count:,} warning.", "{count:,} warnings.", warnings),
        more if accepted else "",
        tr("Each is given where it arises and at its worst year, the largest first."),
    )


def _findings(answer: CheckAnswer, findings: list[WordedFinding], size: PageSize) -> Iterator[Block]:
    labels, tree = answer.labels, answer.labels.tree(answer.submission.id)
    shown = findings[: _ON_SCREEN[findings[0].row["severity"]]] if size.bounded else findings
    is_accepted = findings[0].row["severity"] == "accepted"
    if not is_accepted:
        yield from (Paragraph(remedy, "item") for remedy in dict.fromkeys(each.remedy for each in findings))
    if findings[0].row["severity"] == "error" and len(findings) > _ON_SCREEN["error"]:
        yield from _by_group(answer, findings, size)
    lines = [
        TableRow(
            [
                category_name(labels, tree, labels.find(str(row["category"])), alone=True),
                row["gas"] and gas_name(row["gas"]),
                str(row["year"]) if row["year"] else None,
                row["message"] if is_accepted else found,
            ]
        )
        for row, found, _, _ in shown
    ]
    yield DocumentTable([*map(heading_for, ("category", "gas", "year")), tr("Finding")], lines)
    if rest := len(findings) - len(shown):
        yield Paragraph(
            tr(
                '{rest:,} more. List them all with -o check.xlsx, or take a part with --category "1.A.*".',
                rest=rest,
            ),
            "note",
        )


def _by_group(answer: CheckAnswer, findings: list[WordedFinding], size: PageSize) -> Iterator[Block]:
    """Count a long list by subsector, as the work is handed out and as one revision can answer for it."""
    labels, tree = answer.labels, answer.labels.tree(answer.submission.id)
    groups: dict[str, list[WordedFinding]] = {}
    for finding in findings:
        category_id = labels.find(str(finding.row["category"]))
        path = [category_id, *(each for each in tree.ancestors(category_id) if each not in TOTALS)]
        groups.setdefault(path[-2:][0], []).append(finding)
    if len(groups) < 2:
        return
    shown = [*groups.items()][: _GROUPS_ON_SCREEN if size.bounded else None]
    lines = [
        TableRow([category_name(labels, tree, k), whole(len(g)), figure(g[0].size, 0)]) for k, g in shown
    ]
    if rest := [*groups.values()][len(shown) :]:
        others = tr("{count} others", count=len(rest))
        lines.append(TableRow([others, whole(sum(map(len, rest))), figure(rest[0][0].size, 0)]))
    yield DocumentTable([tr("Where"), tr("Series"), tr("Largest, kt CO2e")], lines)
