"""The `check` query: every rule, on one submission against the preceding one."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, TypedDict

from asfiled.domain.gases import GHG, gas_order
from asfiled.language import Message, join_sentences
from asfiled.projections.checks.agreement import method_gaps, parent_mismatches
from asfiled.projections.checks.breaks import series_breaks
from asfiled.projections.checks.changes import unexplained_recalculations
from asfiled.projections.checks.completeness import keys_without_notes, unknown_figures
from asfiled.projections.checks.context import ERRORS, RULES, CheckContext, Finding
from asfiled.projections.checks.counted_twice import numbers_counted_twice
from asfiled.projections.checks.negatives import negative_emissions
from asfiled.projections.checks.not_in_total import numbers_left_out
from asfiled.projections.checks.old_seals import outdated_sums
from asfiled.projections.checks.revisions import doubtful_revisions
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.rows import Code, Gas, Year, columns_of, example
from asfiled.projections.standing import standing
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView

_FAMILIES = (
    *(outdated_sums, numbers_left_out, numbers_counted_twice),
    *(unexplained_recalculations, unknown_figures, method_gaps, parent_mismatches),
    *(series_breaks, doubtful_revisions, keys_without_notes, negative_emissions),
)


class CheckRow(TypedDict):
    rule: Annotated[str, example("unexplained-recalculation")]
    severity: Literal["error", "warning"]
    category: Code | None
    gas: Gas | None
    year: Year | None
    message: str


class WordedFinding(NamedTuple):
    """A row, with the two halves of its message."""

    row: CheckRow
    found: str
    remedy: str
    size: float
    """In kt CO2e."""


@dataclass(eq=False, kw_only=True)
class CheckAnswer(InventoryAnswer[CheckOptions, CheckRow]):
    submission: SubmissionRecord
    previous: str | None
    """The submission that it was checked against."""
    findings: list[WordedFinding]


def run(view: InventoryView, options: CheckOptions) -> CheckAnswer:
    """Return a row for each series and rule, errors first and then the largest."""
    record = view.state.submission(options.submission)
    context = CheckContext(view, record, options.selection)

    def place(finding: Finding) -> tuple[bool, float, int, int, int]:
        rule, order = finding.wording.rule, context.tree.order[finding.category_id]
        return rule not in ERRORS, -finding.size, RULES.index(rule), order, gas_order(finding.gas or GHG)

    findings = sorted((finding for family in _FAMILIES for finding in family(context)), key=place)
    worded = [_worded(context, finding) for finding in findings]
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


def _worded(context: CheckContext, finding: Finding) -> WordedFinding:
    wording = finding.wording
    found, remedy = wording.finding.format(**finding.values), str(wording.remedy)
    row: CheckRow = {
        "rule": wording.rule,
        "severity": "error" if wording.rule in ERRORS else "warning",
        "category": context.tree.nodes[finding.category_id].code,
        "gas": finding.gas,
        "year": finding.year,
        "message": join_sentences(found, remedy),
    }
    return WordedFinding(row, found, remedy, finding.size)
