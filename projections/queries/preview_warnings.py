"""What a dry run says first: what would become unknown, be replaced or be withdrawn, and an odd year."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from asfiled.domain.cells import Unknown
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.domain.methods import Method
from asfiled.domain.revisions import CategoryChange, Definition
from asfiled.domain.tables import Labels, Table
from asfiled.language import join_list, join_sentences, ngettext, tr, with_remark
from asfiled.projections.queries.preview import MovedRow, MovedSeries
from asfiled.projections.results.methods import end_of
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.view import InventoryView

_NAMED, _DEFINITIONS_NAMED = 4, 8
_LONGEST_GAP = 2
"""Some Parties submit every second year."""
_USUAL_LAG = 2
"""A submission usually ends with the year so many years before its own."""
_LAG_OF_AN_EXCERPT = 6
"""Figures that end longer ago than this are taken for a part of a filing."""


def preview_warnings(
    before: InventoryView, after: InventoryView, moved: Sequence[MovedSeries], this_year: int
) -> list[str]:
    """Return a sentence for each thing that a command would take away, and for each doubtful year."""
    warnings = [*_odd_submissions(before.state, after.state, this_year)]
    for submission, series in groupby(moved, attrgetter("submission")):
        if submission in before.state.submissions or after.state.submissions[submission].live_imports:
            warnings += _lost_figures(after, submission, [*series])
    replaced = [*dict.fromkeys(_replaced_definitions(before, after))]
    warnings += replaced[:_DEFINITIONS_NAMED]
    if rest := len(replaced[_DEFINITIONS_NAMED:]):
        warnings.append(tr("Further inputs and formulas that change in such ways: {count:,}.", count=rest))
    return [*warnings, *_withdrawn(before.state, after.state)]


def future_year(submission: str, this_year: int) -> str:
    """Return a warning if a submission's year is later than the next, and otherwise nothing."""
    if submission_order(submission)[0] <= this_year + 1:
        return ""
    return join_sentences(
        tr("Submission {submission} lies in the future.", submission=submission), tr("Check its year.")
    )


def odd_year(state: InventoryState, submission: str, this_year: int) -> str:
    """Return why the year of a draft that is to be opened may be mistyped, or nothing."""
    (year, version), newest = (
        submission_order(submission),
        max(state.submissions, key=submission_order, default=""),
    )
    if (future := future_year(submission, this_year)) or version or not newest:
        return future
    if 0 <= year - submission_order(newest)[0] <= _LONGEST_GAP:
        return ""
    cause = tr(
        "Submission {submission} does not follow on from the newest, {newest}.",
        submission=submission,
        newest=newest,
    )
    return join_sentences(cause, tr("Check its year."))


def _odd_submissions(before: InventoryState, after: InventoryState, this_year: int) -> Iterator[str]:
    for record in after.in_order():
        if record.id in before.submissions or record.past:
            continue
        years, year = record.all_years, submission_order(record.id)[0]
        # Earlier filings are often imported after later ones.
        odd = (
            future_year(record.id, this_year)
            if record.live_imports
            else odd_year(before, record.id, this_year)
        )
        if odd:
            yield odd
        elif record.live_imports and len(years) > 1 and _USUAL_LAG != year - years[-1] <= _LAG_OF_AN_EXCERPT:
            yield tr(
                "Submission {submission} would end with the year {last}, as one of {usual} usually does. "
                "Check its year.",
                submission=record.id,
                last=years[-1],
                usual=years[-1] + _USUAL_LAG,
            )


def _lost_figures(after: InventoryView, submission: str, moved: list[MovedSeries]) -> Iterator[str]:
    results = after.results(submission)
    tree = results.tree

    def where(test: Callable[[MovedRow], bool]) -> dict[tuple[str, str], list[int]]:
        found = {(each.category_id, each.gas): [*filter(test, each.rows.values())] for each in moved}
        return {series: [row["year"] for row in rows] for series, rows in found.items() if rows}

    def lowest(found: dict[tuple[str, str], list[int]]) -> list[tuple[str, str]]:
        sums = {(above, gas) for category_id, gas in found for above in tree.ancestors(category_id)}
        return [each for each in found if each not in sums and each[0] not in TOTALS] or [*found]

    def named(found: dict[tuple[str, str], list[int]]) -> str:
        names = (
            with_remark(f"{tree.nodes[category_id].code} {gas}", show_years(found[category_id, gas]))
            for category_id, gas in lowest(found)
        )
        return join_list(names, _NAMED)

    if unknown := where(lambda row: row["after"] == "unknown"):
        cells = (results.series(*each).cells[year] for each in lowest(unknown) for year in unknown[each])
        missing = {name for cell in cells if isinstance(cell, Unknown) for name in cell.missing}
        lacked = sorted(missing - after.index.ids.keys())
        in_totals = {year for (each, _), years in unknown.items() if each in TOTALS for year in years}
        yield join_sentences(
            tr(
                "These become unknown in {submission}: {series}.",
                submission=submission,
                series=named(unknown),
            ),
            tr("They lack {names}.", names=join_list(lacked, _NAMED)) if lacked else "",
            tr("The national totals become unknown for {years}.", years=show_years(in_totals))
            if in_totals
            else "",
        )
    if gone := where(lambda row: row["after"] is None and row["before"] != "unknown"):
        yield tr(
            "These lose their figures in {submission}: {series}.", submission=submission, series=named(gone)
        )
    reported = {
        (each.category_id, each.gas): years
        for each in moved
        if (years := [year for year in each.rows if _is_overwritten(each, year)])
    }
    if reported:
        yield tr(
            "Imported figures replace the present ones in {submission}: {series}.",
            submission=submission,
            series=named(reported),
        )


def _is_overwritten(series: MovedSeries, year: int) -> bool:
    return series.bases[year][1] == "reported" and series.rows[year]["before"] not in (None, "unknown")


def _replaced_definitions(before: InventoryView, after: InventoryView) -> Iterator[str]:
    for revision in after.index.revisions:
        if revision.id in before.state.revisions:
            continue
        point = end_of(revision.submission)
        for code, change in revision.changes.items():
            if change.has_numbers and (known_as := before.index.get(code)):
                category_id = after.index.ids[code]
                old, new = before.methods.method(known_as, point), after.methods.method(category_id, point)
                yield from _replaced(
                    after.tree(revision.submission).nodes[category_id].code, change, old, new
                )


def _replaced(code: str, change: CategoryChange, before: Method, after: Method) -> Iterator[str]:
    old, new = {**before.quantities, **before.emissions}, {**after.quantities, **after.emissions}
    for name in (*change.remove, *change.quantities, *change.emissions):
        what = tr("{name} of {category}", name=name, category=code)
        if name in old and name not in new:
            yield tr("{name} is removed.", name=what)
        elif name in old:
            yield from _differences(what, old[name].definition, new[name].definition)


def _differences(name: str, old: Definition, new: Definition) -> Iterator[str]:
    if old.formula and old.formula != new.formula:
        formula = " ".join(old.formula.split())
        yield tr("{name} loses its formula, {formula}, in every year.", name=name, formula=formula)
    elif old.table and not old.table.is_unknown:
        if new.table:
            yield from _table_differences(name, old.table, new.table)
        else:
            yield tr("All values of {name} are replaced by a formula.", name=name)


def _table_differences(name: str, old: Table, new: Table) -> Iterator[str]:
    if sorted(old.dims) != sorted(new.dims) and old.dims:
        yield tr(
            "{name} is no longer given by {dimensions}: the values for {rows} are all replaced.",
            name=name,
            dimensions=join_list(old.dims),
            rows=_rows(old.rows),
        )
        return
    if new.dims and not old.dims:
        yield tr("All values of {name} are replaced by another table.", name=name)
        return
    order = [new.dims.index(dim) for dim in old.dims]
    rows = {tuple(labels[n] for n in order): row for labels, row in new.rows.items()}
    if lost := [labels for labels in old.rows if labels not in rows]:
        yield tr("{name} loses its values for {rows}.", name=name, rows=_rows(lost))
    kept = (labels for labels in old.rows if labels in rows)
    if cut := {labels: years for labels in kept if (years := old.rows[labels].keys() - rows[labels].keys())}:
        years = {year for each in cut.values() for year in each}
        yield tr(
            "{name} loses the values that it has for {years}.",
            name=with_remark(name, _rows(cut)),
            years=tr("every year") if None in years else show_years(filter(None, years)),
        )
    if added := [labels for labels in rows if labels not in old.rows]:
        yield ngettext(
            "{name} gets a new row: {rows}.",
            "{name} gets new rows: {rows}.",
            len(added),
            name=name,
            rows=_rows(added),
        )


def _rows(rows: Iterable[Labels]) -> str:
    return join_list((" / ".join(labels) for labels in rows), _NAMED)


def _withdrawn(before: InventoryState, after: InventoryState) -> Iterator[str]:
    def in_force(state: InventoryState) -> list[str]:
        imports = [each.id for _, each in state.imports() if not each.withdrawn]
        return [*(each.id for each in state.revisions.values() if not each.withdrawn), *imports]

    staying = set(in_force(after))
    if withdrawn := [name for name in in_force(before) if name not in staying]:
        yield tr("Withdrawn, and no longer counted: {ids}.", ids=join_list(withdrawn, 2 * _NAMED))
