"""Judges the books as a command would leave them: every method works, and every seal holds."""

from collections.abc import Collection, Iterable
from math import isclose

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import Conflict, Refusal
from asfiled.domain.gases import unit_of
from asfiled.domain.naming import submission_order
from asfiled.projections.books import Books, seal_document
from asfiled.projections.entries import SubmissionEntry
from asfiled.projections.method_history import cells_of, end_of
from asfiled.projections.sums import METHOD, SUM
from asfiled.projections.trees import BEFORE_ANY_SUBMISSION, build_tree
from asfiled.projections.view import View


def resubmission_of(books: Books, submission: str) -> str:
    """Return the way out of a seal, in words."""
    year = submission_order(submission)[0]
    newest = [entry for entry in books.in_order() if submission_order(entry.id)[0] == year][-1]
    if newest.state == "draft":
        return f"make the change in the resubmission {newest.id}"
    return f"open a resubmission with: asfiled open {year}v{max(submission_order(newest.id)[1], 1) + 1}"


def _sealed_from(books: Books, since: str | None = None) -> list[SubmissionEntry]:
    sealed = (entry for entry in books.in_order() if entry.seal)
    return [entry for entry in sealed if not since or submission_order(entry.id) >= submission_order(since)]


def check_methods(view: View, keys: Collection[str], since: str) -> None:
    """Evaluate these categories, at the end of each submission from `since` in which they may differ."""
    methods = view.methods
    for key in sorted(keys):
        touches = (touch for read in methods.read_by([key]) for touch in view.index.touches.get(read, ()))
        later = {t.revision.submission for t in touches if t.has_numbers and t.revision.order > end_of(since)}
        for submission in sorted({since, *later}, key=submission_order):
            point = end_of(submission)
            try:
                method = methods.method(key, point)
                for name in method.quantities:
                    methods.evaluator(point).quantity(key, name)
                for gas in method.emissions:
                    methods.evaluator(point).emission(key, gas)
            except Refusal as error:
                error.place = f"{error.place} in submission {submission}"
                raise


def check_held_figures(view: View, keys: Iterable[str], since: str) -> None:
    """Refuse methods that no longer give what a seal holds of these categories."""
    for entry in _sealed_from(view.books, since):
        held, point = view.firm(entry.id), end_of(entry.id)
        for key in sorted(keys):
            for gas in held.gases(key):
                cells, origins = held.series(key, gas)
                years = [
                    y for y, o in origins.items() if o in (METHOD, SUM) and not isinstance(cells[y], Unknown)
                ]
                now: dict[int, Cell] = {}
                if years and gas in view.methods.emitted(key, point):
                    now = cells_of(key, view.methods.evaluator(point).emission(key, gas), years)
                for year in years:
                    binding = origins[year] == METHOD or not isinstance(now.get(year, Unknown()), Unknown)
                    if binding and not same(cells[year], now.get(year)):
                        place = f"{held.tree.nodes[key].code} {gas} {year}"
                        raise seal_conflict(
                            view.books,
                            entry.id,
                            place,
                            _shown(cells[year], gas),
                            _shown(now.get(year), gas),
                            since,
                        )


def same(held: Cell | None, now: Cell | None, leeway: float = 0.0) -> bool:
    """Tell whether two cells are the same, but for the rounding of a change of unit."""
    if isinstance(held, float) and isinstance(now, float):
        return isclose(held, now, rel_tol=1e-12, abs_tol=leeway)
    return held == now


def _shown(cell: Cell | None, gas: str) -> str:
    if isinstance(cell, float):
        return f"{cell:,.12g} {unit_of(gas)}"
    return "nothing" if cell is None else "unknown" if isinstance(cell, Unknown) else cell


def figure_conflict(
    books: Books, submission: str, place: str, gas: str, held: Cell | None, now: Cell
) -> Conflict:
    return seal_conflict(books, submission, place, _shown(held, gas), _shown(now, gas))


def seal_conflict(
    books: Books, submission: str, what: str, held: str, now: str, since: str | None = None
) -> Conflict:
    way_out = resubmission_of(books, submission)
    if since and since != submission:
        way_out = f"add a second revision, for {submission}, that restores the value, or {way_out}"
    return Conflict(
        f"Submission {submission} is sealed, and this would change {what} from {held} to {now}.",
        f"To go ahead, {way_out}",
    )


def check_trees(view: View, place: str) -> None:
    """Refuse parents that are not there or lie in a circle, and the loss of a code that a seal uses."""
    try:
        for entry in _sealed_from(view.books):
            for code, *_ in view.books.document(seal_document(entry.id))["tree"]:
                if code not in view.index.keys:
                    raise seal_conflict(view.books, entry.id, "a category's code", code, "its former one")
        for entry in view.books.in_order() or [BEFORE_ANY_SUBMISSION]:
            build_tree(view.books, view.index, entry, {})
    except Refusal as error:
        raise error.at(place) from None


def check_placement(
    view: View, keys: list[str], fields: list[str], place: str, since: str | None = None
) -> None:
    """Refuse a declaration or a move that contradicts a sealed tree."""
    for entry in _sealed_from(view.books, since):
        held, now = view.tree(entry.id), build_tree(view.books, view.index, entry, {})
        codes = {code for code, *_ in view.books.document(seal_document(entry.id))["tree"]}
        for key in (key for key in keys if held.nodes[key].code in codes):
            for field in fields:
                before, after = getattr(held.nodes[key], field), getattr(now.nodes[key], field)
                if before != after:
                    what = f"the `{field}` of {held.nodes[key].code}"
                    raise seal_conflict(view.books, entry.id, what, _word(before), _word(after)).at(place)


def _word(value: object) -> str:
    return (
        ",".join(value)
        if isinstance(value, tuple)
        else value
        if isinstance(value, str)
        else str(value).lower()
    )


def check_merger(view: View, key: str, other: str, place: str) -> None:
    """Refuse a move onto the code of a category that is a different one."""
    if all(view.methods.touches(each, (9999,)) for each in (key, other)):
        clash = "a method"
    else:
        shared = (
            entry.id
            for entry in view.books.in_order()
            if all(_is_filed(view, entry, k) for k in (key, other))
        )
        clash = next((f"figures in submission {submission}" for submission in shared), "")
    if clash:
        cause = f"{key} cannot take the code {other}: that is another category, and both have {clash}."
        raise Conflict(cause, "Choose a code that is free, or record a reallocation.", place=place)


def _is_filed(view: View, entry: SubmissionEntry, key: str) -> bool:
    return bool(view.firm(entry.id).gases(key)) if entry.seal else key in view.reported(entry.id).parts
