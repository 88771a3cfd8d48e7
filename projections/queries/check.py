"""The `check` query: every rule, on one submission against the last one that has figures."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, TypedDict

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.text import in_language
from asfiled.language import (
    ENGLISH,
    Message,
    current_language,
    join_sentences,
    tr,
    using_language,
    with_remark,
)
from asfiled.projections.checks.acceptances import Acceptances, subject_of
from asfiled.projections.checks.agreement import method_gaps, parent_mismatches
from asfiled.projections.checks.breaks import series_breaks
from asfiled.projections.checks.changes import unexplained_recalculations
from asfiled.projections.checks.completeness import keys_without_notes, unknown_figures
from asfiled.projections.checks.context import RULES, CheckContext, Finding
from asfiled.projections.checks.counted_twice import numbers_counted_twice
from asfiled.projections.checks.dropped_years import dropped_years
from asfiled.projections.checks.estimates import blanks_in_newest_year, lost_estimates
from asfiled.projections.checks.negatives import negative_emissions
from asfiled.projections.checks.not_in_total import numbers_left_out
from asfiled.projections.checks.old_seals import outdated_sums
from asfiled.projections.checks.reasons import unfitting_reasons
from asfiled.projections.checks.review_items import items_due
from asfiled.projections.checks.revisions import doubtful_revisions
from asfiled.projections.checks.stale import stale_findings
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.rows import Code, Gas, Year, columns_of, example
from asfiled.projections.selection import Selection
from asfiled.projections.standing import standing
from asfiled.projections.state.records import AcceptanceRecord, SubmissionRecord
from asfiled.projections.view import InventoryView

_FAMILIES = (
    *(lost_estimates, blanks_in_newest_year, items_due),
    *(outdated_sums, numbers_left_out, numbers_counted_twice, dropped_years),
    *(unexplained_recalculations, unknown_figures, method_gaps, parent_mismatches),
    *(stale_findings, unfitting_reasons),
    *(series_breaks, doubtful_revisions, keys_without_notes, negative_emissions),
)


class CheckRow(TypedDict):
    rule: Annotated[str, example("unexplained-recalculation")]
    severity: Literal["error", "warning", "accepted"]
    category: Code | None
    gas: Gas | None
    year: Year | None
    message: str


class WordedFinding(NamedTuple):
    """A row, with the two halves of its message."""

    row: CheckRow
    found: str
    remedy: str
    """What to do, or once it is accepted who did so and why."""
    size: float
    """In kt CO2e."""


@dataclass(eq=False, kw_only=True)
class CheckAnswer(InventoryAnswer[CheckOptions, CheckRow]):
    submission: SubmissionRecord
    previous: str | None
    """The submission that it was checked against."""
    findings: list[WordedFinding]


def run(view: InventoryView, options: CheckOptions) -> CheckAnswer:
    """Return a row for each series and rule, errors first, accepted warnings last, and the largest first."""
    record = view.state.submission(options.submission)
    context = CheckContext(view, record, options.selection)

    if options.rule and options.rule not in RULES:
        raise Refusal(tr("There is no rule {rule}.", rule=options.rule), suggest(options.rule, RULES))
    findings = [each for each in _findings(context) if options.rule in (None, each.wording.rule)]
    accepted = _accepted(context, findings)

    def place(finding: Finding) -> tuple[bool, bool, float, int, int, int]:
        severity = not finding.is_error, subject_of(finding) in accepted
        rule, order = RULES.index(finding.wording.rule), context.tree.order[finding.category_id]
        return *severity, -finding.size, rule, order, gas_order(finding.gas or GHG)

    worded = [_worded(context, each, accepted.get(subject_of(each))) for each in sorted(findings, key=place)]
    previous = context.preceding
    notes = standing(view, previous, record) if previous else standing(view, record)
    if not previous:
        notes.append(
            Message(
                "No submission precedes {submission}, so no recalculation was checked.", submission=record.id
            )
        )
    return CheckAnswer(
        "check",
        columns_of(CheckRow),
        [each.row for each in worded],
        subject=(record.id, previous.id if previous else None),
        notes=notes,
        failed=any(each.row["severity"] == "error" for each in worded),
        options=options,
        labels=Labels(view),
        submission=record,
        previous=previous.id if previous else None,
        findings=worded,
    )


def in_english(view: InventoryView, record: SubmissionRecord, selection: Selection) -> list[Finding]:
    """Return the findings in the language in which they are accepted."""
    with using_language(ENGLISH):
        return _findings(CheckContext(view, record, selection))


def _findings(context: CheckContext) -> list[Finding]:
    return [finding for family in _FAMILIES for finding in family(context)]


def _accepted(context: CheckContext, findings: list[Finding]) -> dict[object, AcceptanceRecord]:
    """Return the acceptances of findings, by their subjects."""
    acceptances = Acceptances(context.view, context.record.id)
    chosen = tuple(set(acceptances.category_ids).intersection(each.category_id for each in findings))
    if chosen and (context.selection.years or current_language() != ENGLISH):
        findings = in_english(context.view, context.record, Selection(chosen))
    return {subject_of(each): found for each in findings if (found := acceptances.of(each))}


def _acceptance(accepted: AcceptanceRecord) -> str:
    day = with_remark(accepted.at[:10], tr("after the seal") if accepted.after_seal else "")
    note = in_language(accepted.note, current_language())
    return tr("Accepted by {actor} on {day}: {note}", actor=accepted.actor, day=day, note=note)


def _worded(context: CheckContext, finding: Finding, accepted: AcceptanceRecord | None) -> WordedFinding:
    wording = finding.wording
    found = wording.finding.format(**finding.values)
    remedy = _acceptance(accepted) if accepted else str(wording.remedy)
    row: CheckRow = {
        "rule": wording.rule,
        "severity": "error" if finding.is_error else "accepted" if accepted else "warning",
        "category": context.tree.nodes[finding.category_id].code,
        "gas": finding.gas,
        "year": finding.year,
        "message": join_sentences(found, remedy),
    }
    return WordedFinding(row, found, remedy, finding.size)
