"""A submission's progress by owner, its worksheets to download and upload, and its findings to answer."""

from hashlib import sha256
from itertools import accumulate
from typing import NamedTuple

import msgspec
from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.parts import CategoryLink, category_link
from asfiled.api.pages.submission import submission_frame
from asfiled.api.service import require
from asfiled.domain.declarations import RevisionBatch
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import show_years
from asfiled.domain.worksheets import ANSWER_KINDS, AnsweredFinding, ExpertAnswer, derived_revision
from asfiled.formats.layouts.common.evidence import driver_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure, percent
from asfiled.formats.layouts.common.terms import term_for
from asfiled.formats.layouts.progress import HOW_ADDED, amounts, owner_names, verdict
from asfiled.formats.layouts.worksheet import finding_evidence
from asfiled.formats.revisions.nodes import storable
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.options import ProgressOptions, WorksheetOptions
from asfiled.projections.queries.progress import SORTS, ProgressAnswer, ProgressRow
from asfiled.projections.queries.worksheet import Worksheet, WorksheetAnswer
from asfiled.projections.worksheets.findings import OpenFinding

router = APIRouter()

_FINDINGS_A_PAGE = 20


class BarPart(NamedTuple):
    sort: str
    start: float
    width: float
    """In per cent of the bar."""
    share: str


class OwnerProgress(NamedTuple):
    row: ProgressRow
    name: str
    change: str
    bar: list[BarPart]


class AskedFinding(NamedTuple):
    finding: OpenFinding
    category: CategoryLink
    driver: str
    largest: str
    years: str
    evidence: str
    kind: str
    ticket: str
    alike: list[tuple[str, str]]
    """The ticket and the name of each other finding of its group."""


@router.get("/submissions/{submission}/worksheets")
def worksheets(page: Viewing, submission: str) -> Response:
    return _form(page, Entries({}), submission).show()


@router.post("/submissions/{submission}/worksheets")
def answer_finding(page: Sending, entries: Sent, submission: str) -> Response:
    return _form(page, entries, submission).at_once("saved")


def _form(page: Page, entries: Entries, submission: str) -> Form:
    require(page.caller, "coordinator", page.inventory)
    progress: ProgressAnswer = page.queries.run(ProgressOptions(submission=submission))
    options = WorksheetOptions(submission=submission, owner=page.asked("owner") or None)
    asked: WorksheetAnswer = page.queries.run(options)

    def run(commands: Commands) -> Outcome:
        return commands.apply(_batch(asked, entries))

    def context() -> dict[str, object]:
        (worksheet,), decimals = asked.worksheets, decimals_for([progress.rows[-1]["change"]])
        return {
            "submission": submission_frame(page, page.view.state.submission(submission)),
            "previous": asked.previous,
            "verdict": verdict(progress.rows[-1]),
            "how_added": str(HOW_ADDED),
            "owners": [
                _progress(*each, decimals) for each in zip(progress.rows, owner_names(progress), strict=True)
            ],
            "sorts": [sort for sort, amount in amounts(progress.rows[-1]).items() if amount],
            "kinds": [(kind, term_for(kind)) for kind in ANSWER_KINDS],
            "findings": page.slice(worksheet.findings, _FINDINGS_A_PAGE).shown_by(
                lambda finding: _asked(page, asked, worksheet, finding)
            ),
        }

    return Form(page, entries, "worksheets.html", run, lambda _: f"{page.here()}#list", context)


def _progress(row: ProgressRow, name: str, decimals: int) -> OwnerProgress:
    whole = sum(amounts(row).values()) or 1.0
    widths = [100 * amount / whole for amount in amounts(row).values()]
    parts = zip(SORTS, accumulate([0.0, *widths]), widths, strict=False)
    bar = [
        BarPart(sort, start, width, percent(width, signed=False).text)
        for sort, start, width in parts
        if width
    ]
    return OwnerProgress(row, name, figure(row["change"], decimals).text, bar)


def _asked(page: Page, answer: WorksheetAnswer, worksheet: Worksheet, finding: OpenFinding) -> AskedFinding:
    asked, submission, same_as = finding.asked, answer.origin.submission, worksheet.same_as
    tree, first = page.view.tree(submission), same_as.get(finding, finding)
    group = (each for each in worksheet.findings if same_as.get(each, each) is first and each is not finding)
    address = page.url(
        "comparison", previous=answer.previous, latest=submission, category=asked.category, gas=asked.gas
    )
    return AskedFinding(
        finding,
        category_link(page, tree, finding.category_id, address, alone=True),
        driver_name(asked.driver),
        figure(asked.amounts[finding.year], signed=True).text,
        show_years(asked.amounts),
        finding_evidence(finding, tree),
        worksheet.suggested_kind(finding),
        _ticket(finding),
        [(_ticket(f), f"{f.asked.category} {f.asked.gas}, {driver_name(f.asked.driver)}") for f in group],
    )


def _ticket(finding: OpenFinding) -> str:
    """Return a finding's id with a digest of its amounts, so that an answer holds only for those shown."""
    return f"{finding.asked.id} {sha256(msgspec.json.encode(finding.asked)).hexdigest()[:16]}"


def _batch(answer: WorksheetAnswer, entries: Entries) -> RevisionBatch:
    still_open = {_ticket(each): each.asked for each in answer.worksheets[0].findings}
    tickets = [*dict.fromkeys([entries.text("finding"), *entries.every("alike")])]
    if not still_open.keys() >= set(tickets):
        raise Refusal(tr("Not saved: the finding has changed, or has been answered meanwhile."))
    if entries.text("kind") not in ANSWER_KINDS:
        raise Refusal(tr("The answer has no kind."))
    reference, origin = storable(entries.text("reference"), term_for("reference")), answer.origin
    given = ExpertAnswer(
        kinds=(entries.text("kind"),),
        reason=entries.reason(),
        reference={origin.lang: reference} if reference else {},
        author=None,
    )
    findings = [still_open[ticket] for ticket in tickets]
    revision = derived_revision(origin, given, findings)
    return RevisionBatch(answers=(AnsweredFinding(origin, findings[0].id, (revision,)),))
