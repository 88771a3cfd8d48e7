"""Opens, approves and seals submissions."""

from asfiled.domain.declarations import SubmissionDeclaration
from asfiled.domain.errors import Conflict, Refusal, listed
from asfiled.domain.gases import GHG, in_co2e_only
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.ledger.commands.declarations import open_submission, summary
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.rules import resubmission_of
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.queries.submissions import draft_digest, standing_approvals
from asfiled.projections.results.official import digest_of, seal_content, unknown_cells
from asfiled.projections.results.sums import REPORTED
from asfiled.projections.state.records import Data, SubmissionRecord


def next_import_id(record: SubmissionRecord) -> str:
    return f"import-{record.id}-{len(record.imports) + 1}"


def open_draft(work: UnitOfWork, name: str, gwp: str | None, years: tuple[int, ...] | None) -> Outcome:
    """Open the next draft. A resubmission starts with a copy of the reported figures."""
    if record := work.state.submissions.get(name):
        remedy = {
            "sealed": f"To change it, {resubmission_of(work.state, name)}",
            "past": f"It becomes a draft once it has figures: asfiled import FILE --submission {name}",
        }.get(record.state, "Go on working in it.")
        raise Conflict(f"Submission {summary(record)} already exists.", remedy)
    work.describe_inventory({})
    preceding = work.state.preceding(name)
    between = submission_order(name)[0] - submission_order(preceding.id)[0] if preceding else 0
    if preceding and not years and (known := preceding.all_years):
        years = (*known, *range(known[-1] + 1, known[-1] + 1 + between))
    record = open_submission(work, SubmissionDeclaration(id=name, gwp=gwp, years=years))
    outcome = Outcome(messages=[f"Opened submission {summary(record)}."], submissions=[name])
    if preceding and not between and preceding.live_imports:
        outcome.recorded.append(_copy_figures(work, preceding, record))
        outcome.messages.append(f"It starts with a copy of the figures reported in {preceding.id}.")
    return outcome


def _copy_figures(work: UnitOfWork, source: SubmissionRecord, record: SubmissionRecord) -> str:
    """Copy the reported figures that stand. Those filed in the CO2e of other GWPs cannot be taken along."""
    official, category_ids = work.view.official(source.id), work.view.index.ids
    document: Data = {"files": [], "series": []}
    files: list[dict[str, str]] = []
    taken: set[tuple[str, str, int]] = set()
    for each in reversed(source.live_imports):
        original = work.state.document(each["id"])
        for stored in original["series"]:
            category_id, gas = category_ids[stored["category"]], stored["gas"]
            if in_co2e_only(gas) and source.potentials != record.potentials:
                continue
            origins, cells = official.series(category_id, gas).origins, []
            for year, cell in zip(original["files"][stored["file"]]["years"], stored["cells"], strict=True):
                stands = cell is not None and origins.get(year) == REPORTED and year in record.years
                cells.append(cell if stands and (category_id, gas, year) not in taken else None)
                taken.update([(category_id, gas, year)] if stands else ())
            if any(cell is not None for cell in cells):
                document["series"].append(stored | {"cells": cells, "file": stored["file"] + len(files)})
        document["files"] += original["files"]
        files += each["files"]
    details = {
        "files": files,
        "years": sorted({year for each in source.live_imports for year in each["years"]} & set(record.years)),
        "placements": {},
        "rounded": any(each["rounded"] for each in source.live_imports),
        "copy_of": source.id,
    }
    submission, import_id = work.submission(record.id), next_import_id(record)
    submission.report(work.metadata, import_id, details, document)
    work.enter(submission)
    return import_id


def approve(work: UnitOfWork, name: str) -> Outcome:
    """Sign the draft as it stands."""
    record = _draft(work, name)
    if record.seal:
        raise Conflict(f"Submission {name} is sealed.", "Only a draft can be approved.")
    digest, actor = draft_digest(work.view, record), work.metadata["actor"]
    if all(act["actor"] != actor for act in standing_approvals(work.view, record)):
        submission = work.submission(name)
        submission.approve(work.metadata, digest)
        work.enter(submission)
    return Outcome(
        messages=[f"{actor} approves submission {name} until it changes. Digest: {digest}"], digest=digest
    )


def seal(work: UnitOfWork, name: str, *, allow_unknown: bool, complete: bool = False) -> Outcome:
    """Freeze a draft."""
    record = _draft(work, name)
    if record.seal:
        digest = record.seal["digest"]
        return Outcome(messages=[f"Submission {name} was sealed already. Digest: {digest}"], digest=digest)
    content = seal_content(work.state.inventory.id, record, work.view.draft(record.id, complete=complete))
    if not content["series"]:
        raise Refusal(f"Submission {name} has no figures to seal.", "Import them, or record their methods.")
    unknown = list(unknown_cells(content))
    if unknown and not allow_unknown:
        raise _unknown_figures(name, unknown)
    digest, submission = digest_of(content), work.submission(name)
    submission.seal(work.metadata, digest, content, complete=complete)
    work.enter(submission)
    outcome = Outcome(messages=[f"Sealed submission {name}. Digest: {digest}"], digest=digest)
    standing = {act["actor"] for act in standing_approvals(work.view, work.state.submission(name))}
    if lapsed := sorted({act["actor"] for act in record.approvals} - standing):
        outcome.messages.append(f"The approval by {listed(lapsed)} has lapsed: this is not what they signed.")
    return outcome


def _draft(work: UnitOfWork, name: str) -> SubmissionRecord:
    record = work.state.submission(name)
    if record.state == "past":
        raise Refusal(f"Submission {name} is past: its figures are not at hand.", "Import them first.")
    return record


def _unknown_figures(name: str, unknown: list[tuple[str, str, list[int], list[str]]]) -> Refusal:
    """Name the series in which the gaps arise, rather than the sums that they spoil."""
    codes = {code for code, *_ in unknown}
    arising = [
        (c, g, y, m)
        for c, g, y, m in unknown
        if g != GHG and c not in TOTALS and codes.isdisjoint(set(m) - {c})
    ]
    gaps = []
    for code, gas, years, missing in arising or unknown:
        why = "not reported" if missing in ([], [code]) else f"lacks {listed(missing, 3)}"
        gaps.append(f"{code} {gas} {show_years(years)} ({why})")
    return Conflict(
        f"Submission {name} has unknown figures: {listed(gaps, 4)}.",
        f"Supply them or give them a key; `asfiled check {name}` lists them all. `import --seal` declares a "
        "filing complete, and `--allow-unknown` seals it with the gaps.",
    )
