"""Records what revision files declare: the inventory, its submissions and its categories."""

import re

from asfiled.domain.aggregates import Submission
from asfiled.domain.declarations import CategoryDeclaration, RevisionBatch, SubmissionDeclaration
from asfiled.domain.errors import Conflict, Refusal
from asfiled.domain.gases import GWP_SETS, potentials_of
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.domain.units import parse_unit
from asfiled.ledger.rules import check_placement, check_trees, resubmission_of
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.state.records import Data, SubmissionRecord

_PLACEMENT = ("parent", "memo", "lulucf", "partial")


def declare(work: UnitOfWork, batch: RevisionBatch) -> list[str]:
    """Record a batch's declarations, and return a message for each submission opened or amended."""
    was_partial = work.state.inventory.partial
    work.describe_inventory({"units": [unit for unit in batch.units if _is_new_unit(unit)]})
    for inventory in batch.inventories:
        work.describe_inventory({"name": dict(inventory.name), "partial": inventory.partial})
    in_order = sorted(batch.submissions, key=lambda each: submission_order(each.id))
    messages = [message for each in in_order if (message := _declare_submission(work, each))]
    category_ids = work.view.index.ids
    placed = [
        (each, fields) for each in batch.categories if (fields := _declare_category(work, each, category_ids))
    ]
    for each, _ in placed:
        try:
            if each.parent:
                work.view.index.find(each.parent)
        except Refusal as error:
            raise error.at(each.place) from None
    if placed:
        check_trees(work.view, placed[0][0].place)
    for each, fields in placed:
        check_placement(work.view, [work.view.index.find(each.code)], fields, each.place)
    if work.state.inventory.partial != was_partial:
        check_placement(work.view, list(TOTALS), ["partial"], batch.inventories[0].place)
    return messages


def _is_new_unit(name: str) -> bool:
    if not re.fullmatch(r"[^\W\d][\w-]{0,39}", name):
        raise Refusal(f"'{name}' cannot be the name of a unit.", "Use one word, such as clinker.")
    try:
        parse_unit(name)
    except Refusal:
        return True
    return False


def _declare_category(
    work: UnitOfWork, declared: CategoryDeclaration, category_ids: dict[str, str]
) -> list[str]:
    """Return the fields by which the declaration newly places the category."""
    details = {name: getattr(declared, name) for name in _PLACEMENT} | {"name": dict(declared.name)}
    if isinstance(declared.memo, tuple):
        details["memo"] = sorted(declared.memo)
    fresh = work.describe_category(category_ids.get(declared.code, declared.code), details)
    return [name for name in _PLACEMENT if name in fresh]


def open_submission(
    work: UnitOfWork, declared: SubmissionDeclaration, *, imported: bool = False
) -> SubmissionRecord:
    """Open a submission. Without a GWP set it takes the preceding one's."""
    preceding = work.state.preceding(declared.id)
    if declared.gwp:
        gwp, potentials = declared.gwp, potentials_of(declared.gwp)
    elif preceding:
        gwp, potentials = preceding.gwp, preceding.potentials
    else:
        raise Refusal(
            f"Submission {declared.id} is new, and nothing says which GWPs it uses.",
            f"Give `--gwp`, or `gwp` in a revision file: one of {', '.join(GWP_SETS)}.",
            place=declared.place,
        )
    years = () if imported else declared.years or range(1990, submission_order(declared.id)[0] - 1)
    if not years and not imported:
        raise Refusal(f"Submission {declared.id} has no years.", "Give its years.", place=declared.place)
    details = {
        "gwp": gwp,
        "potentials": potentials,
        "years": list(years),
        "default_years": not declared.years,
    }
    details |= {"past": bool(declared.past), "partial": bool(declared.partial)}
    work.enter(Submission.open(work.metadata, declared.id, details))
    return work.state.submissions[declared.id]


def _declare_submission(work: UnitOfWork, declared: SubmissionDeclaration) -> str | None:
    record = work.state.submissions.get(declared.id)
    if record is None:
        record = open_submission(work, declared)
        return None if record.past else f"Opened submission {summary(record)}."
    if not (details := _amendments(work, record, declared)):
        return None
    submission = work.submission(record.id)
    submission.amend(work.metadata, details)
    work.enter(submission)
    return f"Amended submission {summary(record)}."


def summary(record: SubmissionRecord) -> str:
    return f"{record.id} ({record.state}, {record.gwp}, {show_years(record.all_years)})"


def _amendments(work: UnitOfWork, record: SubmissionRecord, declared: SubmissionDeclaration) -> Data:
    details: Data = {}
    has_figures = bool(record.seal or record.live_imports)
    if declared.gwp not in (None, record.gwp) and declared.gwp:
        if has_figures:
            raise Conflict(
                f"Submission {record.id} has figures in the {record.gwp} GWPs, not {declared.gwp}.",
                f"Correct `gwp`, or {resubmission_of(work.state, record.id)} --gwp {declared.gwp}."
                if record.seal
                else "Correct `gwp`, or withdraw its imports first.",
                place=declared.place,
            )
        details |= {"gwp": declared.gwp, "potentials": potentials_of(declared.gwp)}
    if declared.years and (list(declared.years) != record.years or record.default_years):
        if not record.seal:
            details |= {"years": list(declared.years), "default_years": False}
        elif declared.years != record.all_years:
            raise Conflict(
                f"Submission {record.id} is sealed with the years {show_years(record.all_years)}.",
                f"Correct `years`, or {resubmission_of(work.state, record.id)}.",
                place=declared.place,
            )
    for flag in () if has_figures else ("past", "partial"):
        if getattr(declared, flag) not in (None, getattr(record, flag)):
            details[flag] = getattr(declared, flag)
    return details
