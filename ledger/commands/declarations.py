"""Records what revision files declare: the inventory, its submissions and its categories."""

from asfiled.domain.aggregates import Category, Inventory, Submission
from asfiled.domain.codes import match_key, standard_spelling
from asfiled.domain.declarations import (
    CategoryDeclaration,
    CategoryDetails,
    InventoryDetails,
    RevisionBatch,
    SubmissionDeclaration,
    SubmissionDetails,
)
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GWP_SETS, potentials_of, with_declared
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.language import Message, join_list, tr, with_remark
from asfiled.ledger.commands.memo_items import add_totals_with_indirect_co2
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.rules import check_placement, check_trees, resubmission_of
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.state.records import SubmissionRecord

_PLACEMENT = ("parent", "memo", "lulucf", "partial")


def declare(work: UnitOfWork, batch: RevisionBatch) -> list[str]:
    """Record a batch's declarations, and return a message for each submission opened or amended."""
    was_partial = work.state.inventory.partial
    work.create_inventory()
    if batch.units or batch.inventories:
        with work.change(Inventory) as inventory:
            inventory.describe(InventoryDetails(units=batch.units), work.by)
            for named in batch.inventories:
                inventory.describe(InventoryDetails(name=named.name, partial=named.partial), work.by)
    in_order = sorted(batch.submissions, key=lambda each: submission_order(each.id))
    messages = [message for each in in_order if (message := _declare_submission(work, each))]
    index, new, placed = work.view.index, dict[str, str](), []
    for each in batch.categories:
        category_id = index.get(each.code) or new.setdefault(
            match_key(each.code), standard_spelling(each.code)
        )
        if fields := _declare_category(work, category_id, each):
            placed.append((each, fields))
    add_totals_with_indirect_co2(work)
    for each, _ in placed:
        try:
            if each.parent:
                work.view.index.find(each.parent)
        except Refusal as error:
            raise error.at(each.place) from None
    if placed:
        check_trees(work.view, placed[0][0].place)
    for each, fields in placed:
        check_placement(work, [work.view.index.find(each.code)], fields, each.place)
    if work.state.inventory.partial != was_partial:
        check_placement(work, list(TOTALS), ["partial"], batch.inventories[0].place)
    return messages


def _declare_category(work: UnitOfWork, category_id: str, declared: CategoryDeclaration) -> list[str]:
    """Return the fields by which the declaration newly places the category."""
    details = CategoryDetails(
        parent=declared.parent,
        memo=tuple(sorted(declared.memo)) if isinstance(declared.memo, tuple) else declared.memo,
        lulucf=declared.lulucf,
        partial=declared.partial,
        name=declared.name,
        owner=declared.owner,
    )
    new = work.describe_category(category_id, details)
    if not work.state.categories[category_id].declared_in:
        # It now stays, whatever becomes of the import that brought it.
        with work.change(Category, category_id) as category:
            category.adopt(details, work.by)
    return [name for name in _PLACEMENT if getattr(new, name, None) is not None]


def open_submission(
    work: UnitOfWork, declared: SubmissionDeclaration, *, imported: bool = False
) -> SubmissionRecord:
    """Open a submission. Unless it names another set, it takes the preceding one's GWPs."""
    preceding = work.state.preceding(declared.id)
    if not (gwp := declared.gwp or (preceding.gwp if preceding else None)):
        raise Refusal(
            tr(
                "Submission {submission} is new, and nothing says which GWPs it uses.", submission=declared.id
            ),
            tr("Give `--gwp`, or `gwp` in a revision file: one of {gwp_sets}.", gwp_sets=", ".join(GWP_SETS)),
        )
    years = () if imported else declared.years or range(1990, submission_order(declared.id)[0] - 1)
    if not years and not imported:
        raise Refusal(
            tr("Submission {submission} has no years.", submission=declared.id), tr("Give its years.")
        )
    inherited = preceding.potentials if preceding and preceding.gwp == gwp else {}
    details = SubmissionDetails(
        gwp=gwp,
        potentials=with_declared(gwp, potentials_of(gwp) | inherited, declared.potentials),
        years=tuple(years),
        default_years=not declared.years,
        past=bool(declared.past),
        partial=bool(declared.partial),
    )
    if work.has(Submission, declared.id):
        with work.change(Submission, declared.id) as submission:
            submission.reopen(details, work.by)
    else:
        work.add(Submission.open(declared.id, details, work.by))
    return work.state.submissions[declared.id]


def warn_if_in_the_future(work: UnitOfWork, name: str, outcome: Outcome) -> None:
    """Say that a submission just opened may have a mistyped year."""
    from asfiled.projections.queries.preview_warnings import future_year

    if warning := future_year(name, work.by["timestamp"].year):
        outcome.warnings.append(warning)
        outcome.messages.insert(len(outcome.warnings) - 1, warning)


def _declare_submission(work: UnitOfWork, declared: SubmissionDeclaration) -> str | None:
    record = work.state.submissions.get(declared.id)
    try:
        if record is None:
            record = open_submission(work, declared)
            return None if record.past else tr("Opened submission {submission}.", submission=summary(record))
        with work.change(Submission, record.id) as submission:
            amended = submission.amend(declared, work.by, way_out=resubmission_of(work.state, record.id))
    except Refusal as error:
        raise error.at(declared.place) from None
    return tr("Amended submission {submission}.", submission=summary(record)) if amended else None


_STATES = {
    "draft": Message("draft", context="term"),
    "past": Message("past", context="term"),
    "sealed": Message("sealed", context="term"),
}


def summary(record: SubmissionRecord) -> str:
    return with_remark(
        record.id, join_list([str(_STATES[record.state]), record.gwp, show_years(record.all_years)])
    )
