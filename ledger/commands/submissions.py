"""Opens, discards, approves and seals submissions."""

from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.aggregates import Submission
from asfiled.domain.aggregates.submission import still_in_force
from asfiled.domain.declarations import SubmissionDeclaration
from asfiled.domain.errors import Conflict, listed
from asfiled.domain.gases import in_co2e_only
from asfiled.domain.identifiers import submission_order
from asfiled.domain.imports import ImportDetails, ImportedFigures, ImportedFile
from asfiled.domain.seals import REPORTED
from asfiled.domain.text import Text
from asfiled.language import tr
from asfiled.ledger.commands.declarations import open_submission, summary, warn_if_in_the_future
from asfiled.ledger.commands.lines import lines_to_copy, report_lines
from asfiled.ledger.commands.unused_categories import drop_unused_categories
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.rules import resubmission_of
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.queries.submissions import draft_digest, standing_approvals
from asfiled.projections.results.official import seal_content
from asfiled.projections.state.approvals import last_change
from asfiled.projections.state.records import SubmissionRecord, was_in_force


def open_draft(work: UnitOfWork, name: str, gwp: str | None, years: tuple[int, ...] | None) -> Outcome:
    """Open the next draft. A resubmission starts with a copy of the reported figures."""
    if record := work.state.submissions.get(name):
        remedy = {
            "sealed": tr("To change it, {way_out}", way_out=resubmission_of(work.state, name)),
            "past": tr(
                "It becomes a draft once it has figures: asfiled import FILE --submission {submission}",
                submission=name,
            ),
        }.get(record.state, tr("Go on working in it."))
        raise Conflict(tr("Submission {summary} already exists.", summary=summary(record)), remedy)
    work.create_inventory()
    preceding = work.state.preceding(name)
    between = submission_order(name)[0] - submission_order(preceding.id)[0] if preceding else 0
    if preceding and not years and (known := preceding.all_years):
        years = (*known, *range(known[-1] + 1, known[-1] + 1 + between))
    record = open_submission(work, SubmissionDeclaration(id=name, gwp=gwp, years=years))
    outcome = Outcome(
        messages=[tr("Opened submission {submission}.", submission=summary(record))], submissions=[name]
    )
    warn_if_in_the_future(work, name, outcome)
    if preceding and not between and preceding.live_imports:
        outcome.recorded.append(_copy_figures(work, preceding, record))
        report_lines(work, record, outcome.recorded[-1], lines_to_copy(work, preceding, record))
        outcome.messages.append(
            tr("It starts with a copy of the figures reported in {preceding}.", preceding=preceding.id)
        )
    return outcome


def _copy_figures(work: UnitOfWork, source: SubmissionRecord, record: SubmissionRecord) -> str:
    """Copy the reported figures that stand. Those filed in the CO2e of other GWPs cannot be taken along."""
    official, category_ids = work.view.official(source.id), work.view.index.ids
    figures, files = ImportedFigures(files=[], series=[]), list[ImportedFile]()
    taken: set[tuple[str, str, int]] = set()
    for each in reversed(source.live_imports):
        original = work.state.imported_figures(each.id)
        for series in original.series:
            category_id, gas = category_ids[series.category], series.gas
            if in_co2e_only(gas) and source.gwp != record.gwp:
                continue
            origins, cells = official.series(category_id, gas).origins, []
            for year, cell in zip(original.files[series.file].years, series.cells, strict=True):
                stands = cell is not None and origins.get(year) == REPORTED and year in record.years
                cells.append(cell if stands and (category_id, gas, year) not in taken else None)
                if stands:
                    taken.add((category_id, gas, year))
            if any(cell is not None for cell in cells):
                figures.series.append(replace(series, cells=cells, file=series.file + len(files)))
        figures.files.extend(original.files)
        files += each.files
    details = ImportDetails(
        files=files,
        years=sorted({year for each in source.live_imports for year in each.years} & set(record.years)),
        placements={},
        rounded=any(each.rounded for each in source.live_imports),
        copy_of=source.id,
    )
    with work.change(Submission, record.id) as submission:
        return submission.report(details, figures, work.by)


def discard(work: UnitOfWork, name: str, reason: Text) -> Outcome:
    """Give up a submission that has nothing in force, and on which nothing else was built."""
    state = work.state
    record = state.submission(name)
    revisions = [revision for revision in state.revisions.values() if revision.submission == name]
    if not record.seal:
        if live := [revision.id for revision in revisions if not revision.withdrawn]:
            raise still_in_force(name, live)
        for other in state.in_order():
            if any(each.copy_of == name for each in other.live_imports) or (
                other.seal
                and submission_order(other.id) > submission_order(name)
                and any(was_in_force(revision, other.seal.position) for revision in revisions)
            ):
                raise Conflict(
                    tr("Submission {other} was built on {submission}.", other=other.id, submission=name),
                    tr("It has to stay on record."),
                )
    with work.change(Submission, name) as submission:
        submission.discard(reason, work.by)
    discarded = tr("Discarded submission {submission}. Its id can be used again.", submission=name)
    messages = [discarded, *drop_unused_categories(work)]
    if items := [each.id for each in state.review_items.values() if name in (each.submission, each.due)]:
        messages.append(tr("These review items name it, and stay as they are: {items}.", items=listed(items)))
    return Outcome(messages=messages)


class DraftAsRead(NamedTuple):
    """A draft's digest, and the inventory's version, when its signer read it."""

    digest: str
    version: int


def require_unchanged(work: UnitOfWork, name: str, read: DraftAsRead) -> None:
    """Refuse to sign if anything has happened since that would make an approval lapse."""
    record = work.state.submission(name)
    if last_change(work.state, record) > read.version or draft_digest(work.view, record) != read.digest:
        raise Conflict(
            tr("The draft changed while you were reading it, so nothing was signed or sealed."),
            tr("Look at it again."),
        )


def approve(work: UnitOfWork, name: str) -> Outcome:
    """Sign the draft as it stands, unless the actor's approval already stands."""
    record, actor = work.state.submission(name), work.by["actor"]
    digest = draft_digest(work.view, record)
    if record.seal or all(each.actor != actor for each in standing_approvals(work.view, record)):
        with work.change(Submission, name) as submission:
            submission.approve(digest, work.by)
    return Outcome(
        messages=[
            tr(
                "{actor} approves submission {submission} until it changes. Digest: {digest}",
                actor=actor,
                submission=name,
                digest=digest,
            )
        ],
        digest=digest,
    )


def seal(work: UnitOfWork, name: str, *, allow_unknown: bool, complete: bool = False) -> Outcome:
    """Freeze a draft."""
    record = work.state.submission(name)
    if record.seal:
        digest = record.seal.digest
        return Outcome(
            messages=[
                tr(
                    "Submission {submission} was sealed already. Digest: {digest}",
                    submission=name,
                    digest=digest,
                )
            ],
            digest=digest,
        )
    complete = complete or record.complete
    content = seal_content(work.state.inventory.id, record, work.view.draft(record.id, complete=complete))
    with work.change(Submission, name) as submission:
        digest = submission.seal(content, work.by, complete=complete, allow_unknown=allow_unknown)
    outcome = Outcome(
        messages=[tr("Sealed submission {submission}. Digest: {digest}", submission=name, digest=digest)],
        digest=digest,
    )
    standing = {each.actor for each in standing_approvals(work.view, record)}
    if lapsed := sorted({each.actor for each in record.approvals} - standing):
        outcome.messages.append(
            tr("The approval by {lapsed} has lapsed: this is not what they signed.", lapsed=listed(lapsed))
        )
    return outcome
