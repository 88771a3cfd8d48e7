"""What the macros of `change_parts.html` show: the changes between two submissions, and their causes.

Figures and reasons are `linked` to their pages, except in a preview, where they are not yet on record.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from asfiled.api.pages.drivers import ShownEvidence, shown_evidence
from asfiled.api.pages.listed_changes import ListedChange, effects_by_size
from asfiled.api.pages.page import Page
from asfiled.api.pages.parts import CategoryLink, ShownFigure, category_link, signed, traced_figure
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import show_years
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common.names import category_name, is_memo
from asfiled.formats.layouts.common.years import span
from asfiled.language import tr
from asfiled.projections.labels import Labels
from asfiled.projections.queries.recalc import ComparisonAnswer
from asfiled.projections.recalculation.attribution import GWP
from asfiled.projections.recalculation.cells import ComparedCell, RecalculationRow, Side


class ShownReason(NamedTuple):
    text: str
    address: str = ""
    late_on: str = ""


class ShownCause(NamedTuple):
    """An effect with its reasons. An unexplained one may have the address of the form that gives one."""

    how: str
    effect: str
    reasons: list[ShownReason]
    form: str = ""
    late_on: str = ""
    """The day on which a late change altered the effect."""


class ChangeRow(NamedTuple):
    """A changed series, at one of its years."""

    cell: RecalculationRow
    category: CategoryLink
    is_memo: bool
    year_count: int
    """How many years changed, if the row stands for several."""
    every_year: str
    """The address that lists them."""
    previous: ShownFigure
    latest: ShownFigure
    difference: str
    outside_parts: str
    causes: list[ShownCause]
    unexplained_elsewhere: str
    """The other years with something unexplained, if this year has nothing."""
    form: str
    evidence: ShownEvidence | None


class ChangeTable(NamedTuple):
    sides: list[tuple[str, str]]
    """The previous and the latest submission, each with its state."""
    in_mass: bool
    rows: list[ChangeRow]


def side_figure(
    page: Page, cell: ComparedCell, side: Side, submission: str | None, decimals: int
) -> ShownFigure:
    """Return a cell's `previous` or `latest` figure, linked to its trace if the submission is given."""
    basis = cell.basis(side)
    text = page.marks.cell(cell.row[side], basis, decimals)
    if not submission:
        return ShownFigure(text_of(text), basis)
    return traced_figure(
        page, text, basis, submission, cell.row["category"], cell.row["gas"], cell.row["year"]
    )


def marked_difference(page: Page, cell: ComparedCell, decimals: int) -> str:
    """Return a cell's difference, marked as reconstructed if either side is."""
    if cell.row["difference"] is None:
        return ""
    return page.marks.mark(cell.row["previous_basis"], cell.row["latest_basis"]) + signed(
        cell.row["difference"], decimals
    )


def shown_reasons(
    page: Page, labels: Labels, names: Iterable[str], *, linked: bool = True
) -> list[ShownReason]:
    reasons = []
    for name in names:
        if revision := labels.revisions.get(name):
            address = page.url("revisions", name) if linked else ""
            reasons.append(ShownReason(revision.reason(page.lang), address, labels.late_on(revision)))
        elif name == GWP:
            reasons.append(ShownReason(tr("The change of GWPs.")))
    return reasons


def shown_causes(
    page: Page, labels: Labels, cell: ComparedCell, decimals: int, form: str, *, linked: bool = True
) -> list[ShownCause]:
    """Return a cell's effects; or, if it has no amount, its reasons. `form` explains what is unexplained."""
    causes = [
        ShownCause(
            cause.how or "unexplained",
            signed(effect, decimals),
            shown_reasons(page, labels, cause.cause, linked=linked),
            "" if cause.how else form,
            cell.late.get(cause, "")[:10],
        )
        for cause, effect in effects_by_size(cell)
    ]
    if not causes and cell.reasons:
        return [ShownCause("stated", "", shown_reasons(page, labels, cell.reasons, linked=linked))]
    return causes


def reason_form(page: Page, submission: str, row: Mapping[str, Any], years: Iterable[int]) -> str:
    """Return the address of the form that records why a series changed, if this caller may record."""
    if not page.may_record:
        return ""
    gas, back = None if row["gas"] == GHG else row["gas"], f"{page.here()}#list"
    return page.url(
        "record",
        submission=submission,
        category=row["category"],
        gases=gas,
        years=show_years(years),
        back=back,
    )


def change_table(
    page: Page, answer: ComparisonAnswer, changes: Sequence[ListedChange], *, linked: bool = True
) -> ChangeTable:
    submissions = answer.labels.submissions
    sides = [(name, submissions[name].state) for name in answer.table.sides]
    rows = [_change_row(page, answer, change, linked) for change in changes]
    return ChangeTable(sides, answer.options.mass, rows)


def _change_row(page: Page, answer: ComparisonAnswer, listed: ListedChange, linked: bool) -> ChangeRow:
    labels, tree, (previous, latest) = answer.labels, answer.table.comparison.tree, answer.table.sides
    cell, category_id, decimals = listed.cell, listed.change.category_id, listed.decimals
    code, gas, stands_for_all = cell.row["category"], cell.row["gas"], not page.asked("every_year")
    if linked:
        address = page.url("categories", code, gas=gas, year=cell.row["year"], co2e=not answer.options.mass)
        category = category_link(page, tree, category_id, address, alone=True)
        series = {"previous": previous, "latest": latest, "category": code, "gas": gas}
        terms = {name: page.asked(name) for name in ("gwp", "split", "mass", "year")}
        every_year = page.url(
            "comparison", **series, level="alone", every_year=True, sort="category", **terms
        )
        form = reason_form(page, latest, cell.row, listed.unexplained_years)
    else:
        category = CategoryLink("", category_name(labels, tree, category_id, alone=True), "")
        every_year = form = ""
    outside_parts = signed(listed.own, decimals) if cell.row["difference"] else ""
    if outside_parts == signed(cell.row["difference"], decimals):
        outside_parts = ""
    elsewhere = listed.unexplained_years if stands_for_all and not cell.row["unexplained"] else []
    return ChangeRow(
        cell.row,
        category,
        is_memo(tree, category_id, gas),
        len(listed.years) if stands_for_all and len(listed.years) > 1 else 0,
        every_year,
        side_figure(page, cell, "previous", previous if linked else None, decimals),
        side_figure(page, cell, "latest", latest if linked else None, decimals),
        marked_difference(page, cell, decimals),
        outside_parts,
        shown_causes(page, labels, cell, decimals, form, linked=linked),
        span(elsewhere) if elsewhere else "",
        form,
        shown_evidence(page, answer.table, category_id, cell, decimals) if linked else None,
    )
