"""What the macros of `revision_parts.html` show: a revision in a list, and all that it sets."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from asfiled.api.pages.page import Page
from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.gases import unit_of
from asfiled.domain.revisions import ALL_GASES, CategoryChange, Definition
from asfiled.domain.tables import Table
from asfiled.domain.text import in_language
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common.evidence import driver_name
from asfiled.formats.layouts.common.names import category_name
from asfiled.language import current_language
from asfiled.projections.labels import Labels
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView

_CODES_NAMED, _ROWS_SHOWN, _YEARS_ACROSS = 5, 40, 12


class ListedRevision(NamedTuple):
    id: str
    submission: str
    codes: list[str]
    """Of the first few categories that it changes."""
    more_codes: bool
    kinds: tuple[str, ...]
    late_on: str
    withdrawn: bool
    reason: str
    reference: str


class TimelineStep(NamedTuple):
    """A submission with its revisions. `previous` is the submission before it."""

    submission: str
    state: str
    previous: str | None
    revisions: list[ListedRevision]


class Band(NamedTuple):
    """Some years of a table of values, with each row's labels and cells. The year None is every year."""

    years: list[int | None]
    rows: list[tuple[tuple[str, ...], list[str | None]]]


class GivenValues(NamedTuple):
    """The values that a revision gives an input. A cell is its text, or None if it is unknown."""

    dimensions: tuple[str, ...]
    bands: list[Band]
    is_single: bool
    row_count: int
    is_cut: bool


class GivenDefinition(NamedTuple):
    """An input, formula or emission that a revision sets. A concealed one has no `definition`."""

    name: str
    unit: str | None
    title: str
    concealed_as: str = ""
    definition: Definition | None = None
    values: GivenValues | None = None


class ChangedCategory(NamedTuple):
    name: str
    change: CategoryChange
    """Where it applies, and how it moves the category. Its inputs are shown from `definitions` alone."""
    is_reason_only: bool
    definitions: list[GivenDefinition]

    @property
    def drivers(self) -> list[tuple[str, list[str]]]:
        """The names of the drivers that it explains, after their gas if they are given by gas."""
        given = self.change.drivers.items()
        return [("" if gas == ALL_GASES else gas, [*map(driver_name, names)]) for gas, names in given]

    @property
    def effects(self) -> list[tuple[str, str, GivenValues]]:
        """Its declared effects: the gas, the unit and the amounts."""
        return [
            (
                gas,
                "kt CO2e" if each.co2e else unit_of(gas),
                _values(Table((), {(): dict(each.values.items())})),
            )
            for gas, each in (self.change.effects or {}).items()
        ]

    prose: list[str]
    """The texts that it gives the method sheet, unless they are kept from this reader."""


def listed_revision(labels: Labels, revision: RevisionRecord) -> ListedRevision:
    lang = current_language()
    return ListedRevision(
        revision.id,
        revision.submission,
        labels.codes(revision)[:_CODES_NAMED],
        len(revision.changes) > _CODES_NAMED,
        revision.heading.kinds,
        labels.late_on(revision),
        bool(revision.withdrawn),
        revision.reason(lang),
        in_language(revision.heading.reference, lang),
    )


def timeline(view: InventoryView, revisions: Iterable[RevisionRecord]) -> list[TimelineStep]:
    """Group revisions, which are in order, under their submissions."""
    steps = []
    for submission, group in groupby(revisions, lambda revision: revision.submission):
        state, previous = view.state.submissions[submission].state, view.compared_with(submission)
        listed = [listed_revision(Labels(view), revision) for revision in group]
        steps.append(TimelineStep(submission, state, previous.id if previous else None, listed))
    return steps


def changed_categories(page: Page, labels: Labels, revision: RevisionRecord) -> list[ChangedCategory]:
    """Return all that a revision sets. `labels` may be those of a preview."""
    shown = []
    for code, change in revision.changes.items():
        category_id = labels.find(code)
        name = category_name(labels, labels.tree(revision.submission), category_id, alone=True)
        is_reason_only = not (
            change.has_numbers or change.moves or change.description or change.uncertainties
        )
        definitions = [*_definitions(page, labels, revision, category_id, change)]
        beneath = [category_id, *labels.tree(revision.submission).descendants(category_id)]
        is_shown = page.concealed_categories.isdisjoint(beneath)
        texts = change.description.prose.values() if change.description and is_shown else ()
        prose = [in_language(text, page.lang) for text in texts if text]
        shown.append(ChangedCategory(name, change, is_reason_only, definitions, prose))
    return shown


def _definitions(
    page: Page, labels: Labels, revision: RevisionRecord, category_id: str, change: CategoryChange
) -> Iterator[GivenDefinition]:
    for name, definition in (*change.quantities.items(), *change.emissions.items()):
        unit = definition.unit or (
            None if revision.withdrawn else labels.unit_before(revision, category_id, name)
        )
        title = in_language(definition.title, page.lang)
        if category_id in page.concealed_categories:
            yield GivenDefinition(name, unit, title, text_of(page.marks.cell("C", None)))
        else:
            values = _values(definition.table) if definition.table else None
            yield GivenDefinition(name, unit, title, "", definition, values)


def _values(table: Table) -> GivenValues:
    rows = [*islice(table.rows.items(), _ROWS_SHOWN)]
    given = {year for _, row in rows for year in row}
    columns = sorted(given, key=lambda year: year or 0)
    bands = [
        Band(years, [(labels, [_text(row.get(year)) for year in years]) for labels, row in rows])
        for years in (
            columns[start : start + _YEARS_ACROSS] for start in range(0, len(columns), _YEARS_ACROSS)
        )
    ]
    is_single = not table.dims and given == {None}
    return GivenValues(table.dims, bands, is_single, len(table.rows), len(table.rows) > _ROWS_SHOWN)


def _text(cell: Cell | None) -> str | None:
    if isinstance(cell, Unknown):
        return None
    return f"{cell:,.12g}" if isinstance(cell, float) else cell or ""
