"""Imports reported figures."""

import re
from collections.abc import Sequence

from asfiled.domain.declarations import SubmissionDeclaration
from asfiled.domain.errors import Conflict, Refusal, listed
from asfiled.domain.gases import GHG, SPECIES
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, show_years, submission_order
from asfiled.domain.imports import FiledCategory, Filing
from asfiled.domain.text import Text
from asfiled.ledger import rules
from asfiled.ledger.commands.declarations import open_submission
from asfiled.ledger.commands.imported_figures import Cells, document_of
from asfiled.ledger.commands.submissions import next_import_id, seal
from asfiled.ledger.outcomes import Outcome, counted
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.results.sums import REPORTED
from asfiled.projections.state.records import Data, SubmissionRecord

_SMALL_INVENTORY = 50
"""Reported categories."""


def report(
    work: UnitOfWork,
    filings: Sequence[Filing],
    submission: str | None,
    gwp: str | None,
    *,
    sealing: bool,
    allow_unknown: bool,
) -> Outcome:
    """Record each submission's files as one import."""
    _check_inventory(work, filings)
    groups: dict[str, list[Filing]] = {}
    for filing in filings:
        groups.setdefault(_submission_of(filing, submission), []).append(filing)
    outcome = Outcome(submissions=sorted(groups, key=submission_order))
    for name in outcome.submissions:
        _report(work, _open(work, name, groups[name], gwp, outcome), groups[name], outcome)
        if sealing:
            sealed = seal(work, name, allow_unknown=allow_unknown, complete=True)
            outcome.messages += sealed.messages
            outcome.digest = sealed.digest
    return outcome


def _check_inventory(work: UnitOfWork, filings: Sequence[Filing]) -> None:
    inventory = work.state.inventory
    has_figures = any(work.state.imports()) or bool(work.state.revisions)
    scheme = inventory.scheme if has_figures else filings[0].scheme
    party = next((filing.party for filing in filings if filing.party), None)
    for filing in filings:
        ours = inventory.id if re.fullmatch("[A-Z]{3}", inventory.id) else party
        if filing.party and filing.party != ours:
            cause = f"The file is that of {filing.party_name or filing.party} ({filing.party}), not {ours}."
            raise Refusal(
                cause, f"Import it by itself, with `--inventory {filing.party}`.", place=filing.file
            )
        # A plain table names no scheme and no Party: its codes are the inventory's own.
        if filing.scheme != scheme and (filing.scheme or filing.party):
            raise Refusal(
                f"The file's categories follow {filing.scheme or 'the CRF'}, and those of {inventory.id} "
                f"{scheme or 'the CRF'}: the same code may mean different things.",
                f"Give it an inventory of its own, as `--inventory {inventory.id}-{filing.scheme or 'CRF'}`.",
                place=filing.file,
            )
    name = next((filing.party_name for filing in filings if filing.party_name), "")
    work.describe_inventory({"name": {"en": name} if name and not inventory.name else {}, "scheme": scheme})


def _submission_of(filing: Filing, chosen: str | None) -> str:
    if chosen and filing.submission and submission_order(chosen)[0] != submission_order(filing.submission)[0]:
        cause = f"The file belongs to submission {filing.submission}, not {chosen}."
        raise Refusal(cause, "Correct `--submission`, or leave it out.", place=filing.file)
    if name := chosen or filing.submission:
        return name
    raise Refusal("The file does not say which submission it is.", "Give `--submission`.", place=filing.file)


def _open(
    work: UnitOfWork, name: str, filings: Sequence[Filing], gwp: str | None, outcome: Outcome
) -> SubmissionRecord:
    record = work.state.submissions.get(name)
    if record and gwp and gwp != record.gwp:
        remedy = "Correct `--gwp`, or declare the submission's `gwp` anew in a revision file."
        raise Conflict(f"Submission {name} uses the {record.gwp} GWPs, not {gwp}.", remedy)
    gwp = record.gwp if record else gwp or next((filing.gwp for filing in filings if filing.gwp), None)
    for filing in filings:
        if filing.gwp and filing.gwp != gwp:
            cause = f"The file uses the {filing.gwp} GWPs, not {gwp} as submission {name} does."
            raise Refusal(cause, "Correct `--gwp` or `--submission`.", place=filing.file)
    if not record:
        record = open_submission(work, SubmissionDeclaration(id=name, gwp=gwp), imported=True)
        if not gwp:
            outcome.messages.append(f"Submission {name} takes the {record.gwp} GWPs from the one before it.")
    return record


def _report(work: UnitOfWork, record: SubmissionRecord, filings: Sequence[Filing], outcome: Outcome) -> None:
    category_ids, placements = _place_categories(work, filings)
    document, cells = document_of(filings, category_ids, record.potentials)
    if not document["series"]:
        raise Refusal("There are no figures to import.", "Check the file.", place=filings[0].file)
    if _is_on_record(work, record, cells):
        outcome.messages.append(f"Submission {record.id} already has these figures.")
        return
    years = sorted({year for filing in filings for year in filing.years})
    details = {
        "files": [
            {"name": filing.file, "sha256": filing.sha256, "layout": filing.layout}
            | ({} if filing.keeps_keys else {"keys_lost": True})
            for filing in filings
        ],
        "years": years,
        "placements": placements,
        "rounded": any("rounding" in series for series in document["series"]),
    }
    submission, import_id = work.submission(record.id), next_import_id(record)
    submission.report(work.metadata, import_id, details, document)
    work.enter(submission)
    work.view.tree(record.id)
    outcome.recorded.append(import_id)
    outcome.messages.append(
        f"Imported {counted(sum(map(len, cells.values())), 'figure')} in {len(cells):,} series for "
        f"{show_years(years)} into submission {record.id} ({record.gwp}), as {import_id}."
    )
    outcome.messages += _warnings(work, record)


def _warnings(work: UnitOfWork, record: SubmissionRecord) -> list[str]:
    """Name the gases that a national filing lacks. A small inventory may well have no source of them."""
    if work.state.inventory.partial or len(parts := work.view.reported(record.id).parts) <= _SMALL_INVENTORY:
        return []
    has = {
        *work.view.official(record.id).gases(WITH_LULUCF),
        *(gas for gases in parts.values() for gas in gases),
    }
    warnings = []
    if lacks := [gas for gas in SPECIES[:3] if gas not in has]:
        warnings.append(f"Submission {record.id} has no {listed(lacks)}, so its all-gas sums lack it.")
    if years := _years_without_f_gases(work, record):
        warnings.append(
            f"Submission {record.id} has no F-gases for {show_years(years)}, so its all-gas sums lack them."
        )
    return warnings


def _years_without_f_gases(work: UnitOfWork, record: SubmissionRecord) -> set[int]:
    official = work.view.official(record.id)
    years = set(official.years)
    for gas in official.gases(WITH_LULUCF):
        if years and gas not in (*SPECIES[:3], GHG):
            years.difference_update(official.series(WITH_LULUCF, gas).cells)
    return years


def _is_on_record(work: UnitOfWork, record: SubmissionRecord, cells: Cells) -> bool:
    """Tell whether the import would change nothing. If it would change a seal, refuse it."""
    if not record.seal and not record.live_imports:
        return False
    view = work.view
    for (category_id, gas), given in cells.items():
        held = view.official(record.id).series(category_id, gas) if record.seal else None
        known = held.cells if held else view.reported(record.id).cells(category_id, gas, copied=False)
        for year, cell in given.items():
            if not rules.same(known.get(year), cell) or (held and held.origins[year] != REPORTED):
                if not record.seal:
                    return False
                place = f"{view.tree(record.id).nodes[category_id].code} {gas} {year}"
                raise rules.figure_conflict(work.state, record.id, place, gas, known.get(year), cell)
    return True


def _place_categories(work: UnitOfWork, filings: Sequence[Filing]) -> tuple[dict[str, str], dict[str, Data]]:
    """Match the files' categories with ours, or create them. Return keys by code and placements by key."""
    known = work.view.index.ids
    by_source = {
        source: known[category_id]
        for category_id, record in work.state.categories.items()
        for source in record.source_ids
    }
    category_ids: dict[str, str] = {total: total for total in TOTALS}
    filed: dict[str, FiledCategory] = {}
    for filing in filings:
        named = {series.category: FiledCategory(code=series.category) for series in filing.series}
        taken: dict[str, str] = {}
        for code, category in (named | {each.code: each for each in filing.categories}).items():
            matches = (by_source[source] for source in category.source_ids if source in by_source)
            category_id = category_ids.setdefault(code, known.get(code) or next(matches, code))
            if taken.setdefault(category_id, code) != code:
                cause = f"{taken[category_id]} and {code} are one category here, but the file has both."
                raise Refusal(cause, "Keep one of them, or withdraw the move.", place=filing.file)
            if category_id not in TOTALS and (category_id not in filed or category != named.get(code)):
                filed[category_id] = category
    placements = {}
    for category_id, category in filed.items():
        record = work.state.categories.get(category_id)
        name = {"en": category.name} if category.name and not (record and record.name) else {}
        sources = [source for source in category.source_ids if source not in by_source]
        codes = [] if category.code in known or category.code == category_id else [category.code]
        work.describe_category(category_id, {"name": name, "codes": codes, "source_ids": sources})
        parent = category.parent and (category_ids.get(category.parent) or known.get(category.parent))
        memo = sorted(category.memo) if isinstance(category.memo, tuple) else category.memo
        said = {"parent": parent, "memo": memo, "lulucf": category.lulucf, "partial": category.partial}
        said = {field: value for field, value in said.items() if value is not None}
        if said or work.state.categories[category_id].codes:
            placements[category_id] = {"code": category.code} | said
    return category_ids, placements


def withdraw_import(work: UnitOfWork, import_id: str, reason: Text) -> Outcome:
    record, found = next((record, each) for record, each in work.state.imports() if each["id"] == import_id)
    if found["withdrawn"]:
        raise Conflict(f"{import_id} is already withdrawn.", "Import the files again to bring it back.")
    if record.seal:
        cause = f"Submission {record.id} is sealed, and holds the figures of {import_id}."
        raise Conflict(cause, f"To change them, {rules.resubmission_of(work.state, record.id)}")
    submission = work.submission(record.id)
    submission.withdraw_figures(work.metadata, import_id, dict(reason))
    work.enter(submission)
    return Outcome(messages=[f"Withdrew {import_id}."], submissions=[record.id])


def annotate_import(work: UnitOfWork, import_id: str, reason: Text) -> Outcome:
    submission = work.submission(
        next(record.id for record, each in work.state.imports() if each["id"] == import_id)
    )
    submission.annotate_figures(work.metadata, import_id, dict(reason))
    work.enter(submission)
    return Outcome(messages=[f"Added a note to {import_id}."])
