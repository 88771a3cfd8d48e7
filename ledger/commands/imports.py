"""Imports reported figures."""

from collections.abc import Sequence

from asfiled.domain.aggregates import Inventory, Submission
from asfiled.domain.codes import match_key
from asfiled.domain.declarations import CategoryDetails, SubmissionDeclaration
from asfiled.domain.errors import Conflict, NotFound, Refusal, listed, suggest
from asfiled.domain.gases import GHG, SPECIES, split_gwp_set
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, show_years, submission_order
from asfiled.domain.imports import FiledCategory, Filing, ImportDetails, ImportedFile, Placement
from asfiled.domain.schemes import scheme_shown
from asfiled.domain.seals import REPORTED
from asfiled.domain.text import Text, in_language
from asfiled.language import ngettext, tr
from asfiled.ledger import rules
from asfiled.ledger.commands.declarations import open_submission, warn_if_in_the_future
from asfiled.ledger.commands.imported_figures import Cells, figures_of
from asfiled.ledger.commands.lines import are_on_record, lines_of, report_lines
from asfiled.ledger.commands.memo_items import add_totals_with_indirect_co2, memo_item_messages
from asfiled.ledger.commands.submissions import seal
from asfiled.ledger.commands.unused_categories import drop_unused_categories
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.state.records import SubmissionRecord

_SMALL_INVENTORY = 50
"""Reported categories."""


def report(
    work: UnitOfWork,
    filings: Sequence[Filing],
    submission: str | None,
    gwp: str | None,
    *,
    sealing: bool,
    complete: bool,
    allow_unknown: bool,
) -> Outcome:
    """Record each submission's files as one import."""
    work.create_inventory()
    warnings = _admit(work, filings)
    groups: dict[str, list[Filing]] = {}
    for filing in filings:
        groups.setdefault(_submission_of(filing, submission), []).append(filing)
    outcome = Outcome(
        messages=[*warnings], warnings=warnings, submissions=sorted(groups, key=submission_order)
    )
    for name in outcome.submissions:
        _report(work, _open(work, name, groups[name], gwp, outcome), groups[name], outcome, complete=complete)
        if sealing:
            was_draft = not work.state.submission(name).seal
            sealed = seal(work, name, allow_unknown=allow_unknown, complete=True)
            outcome.messages += sealed.messages
            if was_draft:  # Running the checks, as `seal` does, would nearly double an import's time.
                outcome.messages.append(
                    tr(
                        "The checks were not run. `asfiled check {submission}` says what is open.",
                        submission=name,
                    )
                )
            outcome.digest = sealed.digest
    return outcome


def _admit(work: UnitOfWork, filings: Sequence[Filing]) -> list[str]:
    """Refuse files of another Party or scheme, and return a warning if their Party cannot be checked."""
    state, scheme = work.state, filings[0].scheme
    has_figures = any(state.imports()) or bool(state.revisions)
    names = {code: in_language(record.name) for code, record in state.categories.items()}
    # An inventory that never stated its scheme may show it by its categories' names, as the file does.
    shows_it = bool(scheme and not state.inventory.scheme and scheme_shown(names) == scheme)
    with work.change(Inventory) as inventory:
        parties = {filing.party: filing.party_name or filing.party for filing in filings if filing.party}
        unchecked = parties if has_figures and parties and not inventory.party() else {}
        inventory.admit(filings, work.by, has_figures=has_figures and not shows_it)
    return [
        tr(
            "Warning: the file is that of {party} ({code}), but inventory {inventory} already has figures, "
            "and nothing says that it is that Party's. If it is not, withdraw this import and use "
            "`--inventory {code}`.",
            party=name,
            code=code,
            inventory=state.inventory.id,
        )
        for code, name in unchecked.items()
    ]


def _submission_of(filing: Filing, chosen: str | None) -> str:
    if chosen and filing.submission and submission_order(chosen)[0] != submission_order(filing.submission)[0]:
        cause = tr(
            "The file belongs to submission {submission}, not {chosen}.",
            submission=filing.submission,
            chosen=chosen,
        )
        raise Refusal(cause, tr("Correct `--submission`, or leave it out."), place=filing.file)
    if name := chosen or filing.submission:
        return name
    raise Refusal(
        tr("The file does not say which submission it is."), tr("Give `--submission`."), place=filing.file
    )


def _open(
    work: UnitOfWork, name: str, filings: Sequence[Filing], gwp: str | None, outcome: Outcome
) -> SubmissionRecord:
    record = work.state.submissions.get(name)
    if record and gwp and gwp != record.gwp:
        remedy = tr("Correct `--gwp`, or declare the submission's `gwp` anew in a revision file.")
        raise Conflict(
            tr(
                "Submission {submission} uses the {gwp} GWPs, not {other_gwp}.",
                submission=name,
                gwp=record.gwp,
                other_gwp=gwp,
            ),
            remedy,
        )
    units = {series.unit for filing in filings for series in filing.series}
    stated = [*(filing.gwp for filing in filings), *(split_gwp_set(unit)[1] for unit in sorted(units))]
    gwp = record.gwp if record else gwp or next(filter(None, stated), None)
    for filing in filings:
        if filing.gwp and filing.gwp != gwp:
            cause = tr(
                "The file uses the {gwp} GWPs, not {other_gwp} as submission {submission} does.",
                gwp=filing.gwp,
                other_gwp=gwp,
                submission=name,
            )
            raise Refusal(cause, tr("Correct `--gwp` or `--submission`."), place=filing.file)
    if not record:
        record = open_submission(work, SubmissionDeclaration(id=name, gwp=gwp), imported=True)
        warn_if_in_the_future(work, name, outcome)
        if not gwp:
            outcome.messages.append(
                tr(
                    "Submission {submission} takes the {gwp} GWPs from the one before it.",
                    submission=name,
                    gwp=record.gwp,
                )
            )
    return record


def _report(
    work: UnitOfWork, record: SubmissionRecord, filings: Sequence[Filing], outcome: Outcome, *, complete: bool
) -> None:
    category_ids, placements = _place_categories(work, filings)
    figures, cells = figures_of(filings, category_ids, record.gwp, record.potentials)
    lines = lines_of(work, record, filings, cells, outcome.messages)
    if not figures.series and not (lines and record.live_imports):
        raise Refusal(tr("There are no figures to import."), tr("Check the file."), place=filings[0].file)
    completes = complete and not (record.complete or record.seal)
    if not completes and _is_on_record(work, record, cells):
        if are_on_record(work, record, lines):
            outcome.messages.append(
                tr("Submission {submission} already has these figures.", submission=record.id)
            )
            return
        if record.seal:
            outcome.messages.append(report_lines(work, record, None, lines))
            return
    years = sorted({year for filing in filings for year in filing.years})
    details = ImportDetails(
        files=[ImportedFile.of(each) for each in filings],
        years=years,
        placements=placements,
        rounded=any(series.rounding for series in figures.series),
        complete=complete,
    )
    with work.change(Submission, record.id) as submission:
        import_id = submission.report(details, figures, work.by)
    work.view.tree(record.id)
    outcome.recorded.append(import_id)
    if cells:
        outcome.messages.append(
            ngettext(
                "Imported {count:,} figure in {series:,} series for {years} "
                "into submission {submission} ({gwp}), as {import_id}.",
                "Imported {count:,} figures in {series:,} series for {years} "
                "into submission {submission} ({gwp}), as {import_id}.",
                sum(map(len, cells.values())),
                series=len(cells),
                years=show_years(years),
                submission=record.id,
                gwp=record.gwp,
                import_id=import_id,
            )
        )
    if lines:
        outcome.messages.append(report_lines(work, record, import_id, lines))
    if completes:
        outcome.messages.append(
            tr(
                "Submission {submission} is declared complete: the series that it lacks have ended.",
                submission=record.id,
            )
        )
    unflagged = (each for each, _ in cells if each not in placements or placements[each].memo is None)
    outcome.messages += [*memo_item_messages(work, record.id, unflagged), *_warnings(work, record)]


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
        warnings.append(
            tr(
                "Submission {submission} has no {lacks}, so its all-gas sums lack it.",
                submission=record.id,
                lacks=listed(lacks),
            )
        )
    if years := _years_without_f_gases(work, record):
        warnings.append(
            tr(
                "Submission {submission} has no F-gases for {years}, so its all-gas sums lack them.",
                submission=record.id,
                years=show_years(years),
            )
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


def _place_categories(
    work: UnitOfWork, filings: Sequence[Filing]
) -> tuple[dict[str, str], dict[str, Placement]]:
    """Match the files' categories with ours, or create them. Return ids by code and placements by id."""
    index = work.view.index
    known, new = index.ids, dict[str, str]()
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
            category_id = known.get(code) or next(matches, None) or index.get(code)
            category_id = category_ids.setdefault(code, category_id or new.setdefault(match_key(code), code))
            if match_key(taken.setdefault(category_id, code)) != match_key(code):
                cause = tr(
                    "{taken} and {code} are one category here, but the file has both.",
                    taken=taken[category_id],
                    code=code,
                )
                raise Refusal(cause, tr("Keep one of them, or withdraw the move."), place=filing.file)
            if category_id not in TOTALS and (category_id not in filed or category != named.get(code)):
                filed[category_id] = category
    placements = {}
    for category_id, category in filed.items():
        record = work.state.categories.get(category_id)
        name = {"en": category.name} if category.name and not (record and record.name) else {}
        sources = tuple(dict.fromkeys(source for source in category.source_ids if source not in by_source))
        codes = () if category.code in known or category.code == category_id else (category.code,)
        work.describe_category(category_id, CategoryDetails(name=name, codes=codes, source_ids=sources))
        placement = Placement(
            code=category.code,
            parent=category.parent and (category_ids.get(category.parent) or index.get(category.parent)),
            memo=tuple(sorted(category.memo)) if isinstance(category.memo, tuple) else category.memo,
            lulucf=category.lulucf,
            partial=category.partial,
        )
        if placement != Placement(code=category.code) or work.state.categories[category_id].codes:
            placements[category_id] = placement
    add_totals_with_indirect_co2(work)
    return category_ids, placements


def withdraw_import(work: UnitOfWork, import_id: str, reason: Text) -> Outcome:
    name = _submission_with(work, import_id)
    with work.change(Submission, name) as submission:
        submission.withdraw_import(
            import_id, reason, work.by, way_out=rules.resubmission_of(work.state, name)
        )
    return Outcome(
        messages=[tr("Withdrew {import_id}.", import_id=import_id), *drop_unused_categories(work)],
        submissions=[name],
    )


def annotate_import(work: UnitOfWork, import_id: str, reason: Text) -> Outcome:
    with work.change(Submission, _submission_with(work, import_id)) as submission:
        submission.annotate_import(import_id, reason, work.by)
    return Outcome(messages=[tr("Added a note to {import_id}.", import_id=import_id)])


def _submission_with(work: UnitOfWork, import_id: str) -> str:
    """Return the submission that has this import. The id was given as that of a revision or an import."""
    submissions = {each.id: record.id for record, each in work.state.imports()}
    if import_id not in submissions:
        listings = tr("`asfiled history` and `asfiled submissions` list their ids.")
        raise NotFound(
            tr(
                "Inventory {inventory} has no revision or import '{import_id}'.",
                inventory=work.state.inventory.id,
                import_id=import_id,
            ),
            suggest(import_id, [*work.state.revisions, *submissions], otherwise=listings),
        )
    return submissions[import_id]
