"""The rules that span aggregates: every method evaluates, every seal holds, and the tree is sound."""

from collections.abc import Collection, Iterable
from functools import cache
from math import isclose

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import Conflict, Refusal
from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import submission_order
from asfiled.domain.seals import METHOD, REPORTED
from asfiled.domain.tolerances import UNIT_CONVERSION
from asfiled.language import tr
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.results.methods import cells_of, end_of
from asfiled.projections.results.tree import BEFORE_ANY_SUBMISSION, TreeNode, build_tree
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView


def resubmission_of(state: InventoryState, submission: str) -> str:
    """Return the way out of a seal, in words."""
    year = submission_order(submission)[0]
    newest = [record for record in state.in_order() if submission_order(record.id)[0] == year][-1]
    if newest.state == "draft":
        return tr("make the change in the resubmission {submission}", submission=newest.id)
    version = max(submission_order(newest.id)[1], 1) + 1
    return tr("open a resubmission with: asfiled open {submission}", submission=f"{year}v{version}")


def _sealed_from(state: InventoryState, since: str | None = None) -> list[SubmissionRecord]:
    sealed = (record for record in state.in_order() if record.seal)
    return [
        record for record in sealed if not since or submission_order(record.id) >= submission_order(since)
    ]


def check_methods(view: InventoryView, category_ids: Collection[str], since: str) -> None:
    """Evaluate these categories, at the end of each submission from `since` in which they may differ."""
    from asfiled.domain.formulas.evaluator import LimitedEvaluator

    methods, start = view.methods, end_of(since)

    @cache
    def revised_later(category_id: str) -> set[str]:
        changes = view.index.changes.get(category_id, ())
        return {
            each.revision.submission for each in changes if each.has_numbers and each.revision.order > start
        }

    for category_id in sorted(category_ids):
        submissions = {since}.union(*map(revised_later, methods.read_by([category_id])))
        for submission in sorted(submissions, key=submission_order):
            evaluator = LimitedEvaluator(methods.evaluator(end_of(submission)))
            try:
                method = evaluator.method_of(category_id)
                for name in (*method.quantities, *method.emissions):
                    evaluator.quantity(category_id, name)
            except Refusal as error:
                error.place = tr(
                    "{place} in submission {submission}", place=error.place, submission=submission
                )
                raise


def check_held_figures(view: InventoryView, category_ids: Iterable[str], since: str) -> None:
    """Refuse methods that no longer give what a seal holds of these categories."""
    for record in _sealed_from(view.state, since):
        held, point = view.official(record.id), end_of(record.id)
        for category_id in sorted(category_ids):
            for gas in held.gases(category_id):
                cells, origins = held.series(category_id, gas)
                years = [y for y, o in origins.items() if o != REPORTED and not isinstance(cells[y], Unknown)]
                now: dict[int, Cell] = {}
                if years and gas in view.methods.emitted(category_id, point):
                    now = cells_of(
                        category_id, view.methods.evaluator(point).emission(category_id, gas), years
                    )
                for year in years:
                    given = now.get(year, Unknown())
                    yields = isinstance(given, str) and isinstance(cells[year], float)
                    binding = origins[year] == METHOD or not (yields or isinstance(given, Unknown))
                    if binding and not same(cells[year], now.get(year)):
                        place = f"{held.tree.nodes[category_id].code} {gas} {year}"
                        raise seal_conflict(
                            view.state,
                            record.id,
                            place,
                            _shown(cells[year], gas),
                            _shown(now.get(year), gas),
                            since,
                        )


def same(held: Cell | None, now: Cell | None, tolerance: float = 0.0) -> bool:
    """Tell whether two cells are the same, but for the rounding of a change of unit."""
    if isinstance(held, float) and isinstance(now, float):
        return isclose(held, now, rel_tol=UNIT_CONVERSION, abs_tol=tolerance)
    return held == now


def _shown(cell: Cell | None, gas: str) -> str:
    if isinstance(cell, float):
        return f"{cell:,.12g} {unit_of(gas)}"
    return tr("nothing") if cell is None else tr("unknown") if isinstance(cell, Unknown) else cell


def figure_conflict(
    state: InventoryState, submission: str, place: str, gas: str, held: Cell | None, now: Cell
) -> Conflict:
    return seal_conflict(state, submission, place, _shown(held, gas), _shown(now, gas))


def seal_conflict(
    state: InventoryState, submission: str, what: str, held: str, now: str, since: str | None = None
) -> Conflict:
    way_out = resubmission_of(state, submission)
    if since and since != submission:
        way_out = tr(
            "add a second revision, for {submission}, that restores the value, or {way_out}",
            submission=submission,
            way_out=way_out,
        )
    return Conflict(
        tr(
            "Submission {submission} is sealed, and this would change {what} from {held} to {now}.",
            submission=submission,
            what=what,
            held=held,
            now=now,
        ),
        tr("To go ahead, {way_out}", way_out=way_out),
    )


def check_trees(view: InventoryView, place: str) -> None:
    """Refuse parents that are not there or lie in a circle, and the loss of a code that a seal uses."""
    try:
        for record in _sealed_from(view.state):
            for code, *_ in view.state.seal_content(record.id).tree:
                if code not in view.index.ids:
                    raise seal_conflict(
                        view.state, record.id, tr("a category's code"), code, tr("its former one")
                    )
        for record in view.state.in_order() or [BEFORE_ANY_SUBMISSION]:
            build_tree(view.state, view.index, record, {})
    except Refusal as error:
        raise error.at(place) from None


def check_placement(
    work: UnitOfWork, category_ids: list[str], fields: list[str], place: str, since: str | None = None
) -> None:
    """Refuse a declaration or a move that contradicts a sealed tree.

    Today's rules may place a category otherwise than an older seal does, and saying so changes nothing.
    """
    view, earlier = work.view, cache(lambda: InventoryView(work.state_before()))
    for record in _sealed_from(view.state, since):
        held, now = view.tree(record.id), build_tree(view.state, view.index, record, {})
        codes = {code for code, *_ in view.state.seal_content(record.id).tree}
        for category_id in (
            category_id for category_id in category_ids if held.nodes[category_id].code in codes
        ):
            for field in fields:
                before, after = (
                    getattr(held.nodes[category_id], field),
                    getattr(now.nodes[category_id], field),
                )
                if before != after and after != getattr(
                    _unsealed_node(earlier(), record.id, category_id), field, before
                ):
                    what = tr("the `{field}` of {code}", field=field, code=held.nodes[category_id].code)
                    raise seal_conflict(view.state, record.id, what, _word(before), _word(after)).at(place)


def _unsealed_node(view: InventoryView, submission: str, category_id: str) -> TreeNode | None:
    """Return a category's place in a submission's tree by today's rules, whatever its seal holds."""
    return build_tree(view.state, view.index, view.state.submissions[submission], {}).nodes.get(category_id)


def _word(value: object) -> str:
    return (
        ",".join(value)
        if isinstance(value, tuple)
        else value
        if isinstance(value, str)
        else str(value).lower()
    )


def check_merger(view: InventoryView, category_id: str, other: str, place: str) -> None:
    """Refuse a move onto the code of a category that is a different one."""
    if all(view.methods.changes(each, (9999,)) for each in (category_id, other)):
        clash = tr("a method")
    else:
        shared = (
            record.id
            for record in view.state.in_order()
            if all(_is_filed(view, record, k) for k in (category_id, other))
        )
        clash = next((tr("figures in submission {submission}", submission=each) for each in shared), "")
    if clash:
        cause = tr(
            "{category_id} cannot take the code {other}: that is another category, and both have {clash}.",
            category_id=category_id,
            other=other,
            clash=clash,
        )
        raise Conflict(cause, tr("Choose a code that is free, or record a reallocation."), place=place)


def _is_filed(view: InventoryView, record: SubmissionRecord, category_id: str) -> bool:
    return (
        bool(view.official(record.id).gases(category_id))
        if record.seal
        else category_id in view.reported(record.id).parts
    )
