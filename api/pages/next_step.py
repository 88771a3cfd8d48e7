"""Where an inventory's year stands: import, diagnose, worksheets, check, approve, seal, report."""

from typing import NamedTuple

from asfiled.api.pages.page import Page
from asfiled.language import ngettext, pgettext, tr
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.queries.submissions import standing_approvals
from asfiled.projections.state.records import SubmissionRecord


class Step(NamedTuple):
    label: str
    address: str
    is_done: bool
    advice: str
    """What to do, while this is the next step."""


class YearSteps(NamedTuple):
    submission: str
    """The newest, or empty if there is none."""
    steps: list[Step]
    earlier_drafts: list[str]

    @property
    def next(self) -> Step:
        return next(step for step in self.steps if not step.is_done)


def diagnosis_address(page: Page, previous: str, latest: str) -> str:
    return page.url("comparison", previous=previous, latest=latest)


def earlier_drafts(page: Page, record: SubmissionRecord) -> list[str]:
    """Return the drafts before a submission. While one is open, what changed since it can still change."""
    every = page.view.state.in_order()
    return [each.id for each in every[: every.index(record)] if each.state == "draft"]


def year_steps(page: Page) -> YearSteps:
    """Return the steps of the newest submission. With nothing to compare it with, some are left out."""
    view = page.view
    record = next((each for each in view.state.in_order()[::-1] if each.state != "past"), None)
    own = [each for each in view.index.revisions if record and each.submission == record.id]
    has_numbers = any(change.has_numbers for each in own for change in each.changes.values())
    importing = Step(
        pgettext("step", "Import"),
        page.url("import", submission=record.id if record and not record.seal else None),
        bool(record and (record.seal or record.live_imports or has_numbers)),
        tr("Import the figures, or record their methods."),
    )
    if not record:
        return YearSteps("", [importing], [])
    name, sealed, previous = record.id, bool(record.seal), view.compared_with(record.id)
    checked = importing.is_done and not sealed
    rows = page.queries.run(CheckOptions(submission=name)).rows if checked else []
    errors = [row["rule"] for row in rows if row["severity"] == "error"]
    unexplained = errors.count("unexplained-recalculation")
    approved = sealed or bool(standing_approvals(view, record))
    signing = page.url("submissions", name, "seal")
    steps = [importing]
    if previous:
        explained = approved or (checked and not unexplained)
        steps += [
            Step(
                pgettext("step", "Diagnose"),
                diagnosis_address(page, previous.id, name),
                explained or bool(own),
                tr(
                    "See what changed since {previous}, and what drove it. Then send out the worksheets.",
                    previous=previous.id,
                ),
            ),
            Step(
                pgettext("step", "Worksheets"),
                page.url("submissions", name, "worksheets"),
                explained,
                ngettext(
                    "{count:,} series has changed with no reason. "
                    "Send out the worksheets, and apply the answers.",
                    "{count:,} series have changed with no reason. "
                    "Send out the worksheets, and apply the answers.",
                    unexplained,
                ),
            ),
        ]
    steps += [
        Step(
            pgettext("step", "Check"),
            page.url("submissions", name, "check"),
            approved or (checked and not errors),
            ngettext("The checks find {count:,} error.", "The checks find {count:,} errors.", len(errors)),
        ),
        Step(
            pgettext("step", "Approve"),
            signing,
            approved,
            tr("The checks find no error. Read their warnings, and approve the draft."),
        ),
        Step(
            pgettext("step", "Seal"), signing, sealed, tr("The draft is approved, and an admin can seal it.")
        ),
        Step(
            pgettext("step", "Report"),
            page.url("comparison", previous=previous.id, latest=name)
            if previous
            else page.url("submissions", name),
            False,
            tr("It is sealed. Download the recalculation chapter and its tables.")
            if previous
            else tr("It is sealed. Import or open the next submission to compare with it."),
        ),
    ]
    return YearSteps(name, steps, earlier_drafts(page, record))
