"""Reads the rows of one worksheet, as its expert saved it. Sorting, deleting and copying rows is expected."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import isclose
from typing import NamedTuple, TypeVar
from unicodedata import normalize

import msgspec
from msgspec.structs import replace

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.identifiers import parse_id, parse_submission
from asfiled.domain.limits import LARGEST_EMISSION
from asfiled.domain.revisions import DRIVERS
from asfiled.domain.tolerances import AGREEMENT
from asfiled.domain.worksheets import ANSWER_KINDS, ExpertAnswer, WorksheetFinding, WorksheetOrigin
from asfiled.formats.files import Source
from asfiled.formats.layouts.common.terms import term_for
from asfiled.formats.revisions.nodes import storable
from asfiled.formats.tables.cells import CellReader, read_year, refuse_errors, tidy
from asfiled.formats.tables.grid import Grid, Raw, read_grids
from asfiled.formats.tables.sheet import NO_RESULT
from asfiled.formats.worksheet_parts import HEADINGS, ORIGIN_SHEET, REASONS_SHEET
from asfiled.language import LANGUAGES, tr, using_language

_TITLE_ROWS = 20
_REQUIRED = ("id", "kind", "reason")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0", "")

T = TypeVar("T")


@dataclass(eq=False, frozen=True, kw_only=True)
class WorksheetRow:
    finding: WorksheetFinding
    """With the row's own years and, if it is declared, its own amounts."""
    answer: ExpertAnswer | None
    same_as: str
    """The id that it names, folded."""
    declared: bool
    typed_over: bool
    """True if its amounts were changed although it is not declared."""
    place: str
    """Its cell under `reason`."""


class ReadWorksheet(NamedTuple):
    origin: WorksheetOrigin
    rows: list[WorksheetRow]
    name: str


def read_worksheet(source: Source, *, may_be_table: bool = False) -> ReadWorksheet | None:
    """Return a worksheet's rows, or None for any other workbook. With `may_be_table` it may be damaged."""
    try:
        grids = {folded(grid.name): grid for grid in read_grids(source)}
    except Refusal:
        if may_be_table:
            return None
        raise
    about, reasons = grids.pop(ORIGIN_SHEET, None), grids.get(folded(REASONS_SHEET))
    if not about:
        if reasons and _heading_row(reasons) is not None:
            raise Refusal(
                tr("The worksheet has lost its hidden sheet, which says what it was made from."),
                tr("Copy the answers into the file that `asfiled worksheet` wrote."),
                place=source.name,
            )
        return None
    origin, findings = _origin(about)
    for grid in [reasons] if reasons else grids.values():
        if (row := _heading_row(grid)) is not None:
            return ReadWorksheet(origin, [*_RowReader(grid, row, origin, findings).rows()], source.name)
    raise Refusal(
        tr("The worksheet has no row of headings with {names}.", names=", ".join(_REQUIRED)),
        tr("Put those of the sheet {sheet} back as they were.", sheet=REASONS_SHEET),
        place=reasons.place() if reasons else source.name,
    )


def folded(raw: Raw) -> str:
    """Return a heading, an id or a choice in a form that ignores letter case and how words are joined."""
    return re.sub(r"[\s_–—−-]+", "-", normalize("NFKC", tidy(raw)).casefold())


def _origin(grid: Grid) -> tuple[WorksheetOrigin, dict[str, WorksheetFinding]]:
    texts = [cell for row in grid.rows for cell in row if isinstance(cell, str) and cell.lstrip()[:1] == "{"]
    try:
        origin = msgspec.json.decode(texts[0], type=WorksheetOrigin)
        findings = [msgspec.json.decode(text, type=WorksheetFinding) for text in texts[1:]]
        parse_id(origin.inventory, "an inventory")
        is_sound = parse_submission(origin.submission) and origin.as_of > 0 and origin.lang in LANGUAGES
        if is_sound and all(
            f.driver in DRIVERS and f.amounts and parse_id(f.id, "a finding") for f in findings
        ):
            return origin, {folded(finding.id): finding for finding in findings}
    except (IndexError, msgspec.MsgspecError, Refusal):
        pass
    raise Refusal(
        tr("The hidden sheet, which says what the worksheet was made from, has been changed."),
        tr("Copy the answers into a new worksheet."),
        place=grid.place(),
    )


def _heading_row(grid: Grid) -> int | None:
    rows = enumerate(grid.rows[:_TITLE_ROWS])
    return next((number for number, row in rows if set(map(folded, row)).issuperset(_REQUIRED)), None)


def _in_any_language(names: dict[str, T]) -> dict[str, T]:
    """Return what each of some terms means, under its own name and under each translation."""
    meanings: dict[str, T] = {}
    for lang in LANGUAGES:
        with using_language(lang):
            meanings |= {folded(term_for(name)): meaning for name, meaning in names.items()}
    return meanings


class _RowReader:
    def __init__(
        self, grid: Grid, heading_row: int, origin: WorksheetOrigin, findings: dict[str, WorksheetFinding]
    ) -> None:
        self.grid, self.origin, self.findings = grid, origin, findings
        self.body = range(heading_row + 1, len(grid.rows))
        self.columns: dict[str | int, int] = {}
        known = {folded(name): name for name in HEADINGS}
        for column, raw in enumerate(grid.rows[heading_row]):
            name = known.get(folded(raw)) or read_year(raw)
            if name and self.columns.setdefault(name, column) != column:
                cause = tr("The heading {name} comes twice.", name=name)
                raise Refusal(cause, tr("Keep one."), place=grid.place(heading_row, column))
        self.years = [name for name in self.columns if isinstance(name, int)]
        self.figures = CellReader((self.raw(row, year) for row in self.body for year in self.years), grid)
        self.kinds = _in_any_language({kind: kind for kind in ANSWER_KINDS})
        self.flags = _in_any_language(dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False))

    def rows(self) -> Iterator[WorksheetRow]:
        for row in self.body:
            name, has_reason = folded(self.raw(row, "id")), bool(tidy(self.raw(row, "reason")))
            if name in self.findings:
                yield self._row(row, self.findings[name])
            elif has_reason and name != "id":
                typed = tidy(self.raw(row, "id"))[:200]
                raise Refusal(
                    tr("'{text}' is not the id of a finding of this worksheet.", text=typed)
                    if typed
                    else tr("The row has a reason, but no id."),
                    tr("Leave the ids as they were. To add a row, copy a whole row of this file."),
                    place=self.place(row, "id"),
                )

    def raw(self, row: int, name: str | int) -> Raw:
        return self.grid.shown_at(row, self.columns[name]) if name in self.columns else ""

    def place(self, row: int, name: str | int) -> str:
        return self.grid.place(row, self.columns[name])

    @contextmanager
    def at(self, row: int, name: str | int) -> Iterator[Raw]:
        """Give a cell, and name it in any refusal."""
        try:
            yield self.raw(row, name)
        except Refusal as refusal:
            raise refusal.at(self.place(row, name)) from None

    def text(self, row: int, name: str) -> str:
        """Return what the expert wrote. Text that only looks like a formula stays text."""
        with self.at(row, name) as raw:
            if raw == NO_RESULT or not tidy(raw).startswith("="):
                refuse_errors(tidy(raw))
            is_text = isinstance(raw, str) and tidy(raw)
            return storable(str(raw).replace("\r\n", "\n").strip(), "") if is_text else tidy(raw)

    def _row(self, row: int, finding: WorksheetFinding) -> WorksheetRow:
        answer, same_as = self._answer(row), folded(self.text(row, "same_as"))
        with self.at(row, "declared") as raw:
            if (declared := self.flags.get(folded(raw))) is None:
                cause = tr("'{text}' is neither yes nor no.", text=tidy(raw)[:60])
                raise Refusal(cause, tr("Write yes if the row's amounts are your own, or leave it blank."))
        if declared and not (answer or same_as):
            cause = tr("The row declares amounts, but gives no reason for them.")
            raise Refusal(cause, tr("Say why, in a sentence."), place=self.place(row, "reason"))
        amounts, typed_over = finding.amounts, False
        if answer or same_as:
            self._require_unchanged(row, finding)
            amounts = self._declared(row) if declared else self._kept(row, finding)
            typed_over = not declared and self._is_typed_over(row, finding)
        return WorksheetRow(
            finding=replace(finding, amounts=amounts),
            answer=answer,
            same_as=same_as,
            declared=declared,
            typed_over=typed_over,
            place=self.place(row, "reason"),
        )

    def _answer(self, row: int) -> ExpertAnswer | None:
        if not (reason := self.text(row, "reason")):
            return None
        with self.at(row, "reason") as raw:
            if isinstance(raw, float):
                raise Refusal(tr("The reason is only a number."), tr("Say why, in a sentence."))
        lang, reference = self.origin.lang, self.text(row, "reference")
        return ExpertAnswer(
            kinds=self._kinds(row),
            reason={lang: reason},
            reference={lang: reference} if reference else {},
            author=self.text(row, "author") or None,
        )

    def _kinds(self, row: int) -> tuple[str, ...]:
        with self.at(row, "kind") as raw:
            words = [word for word in re.split(r"[,;\u3001\uff0c]", tidy(raw)) if word.strip()]
            choices = tr("Choose from: {names}.", names=", ".join(ANSWER_KINDS))
            if not words:
                raise Refusal(tr("The answer has no kind."), choices)
            if odd := next((word.strip()[:60] for word in words if folded(word) not in self.kinds), None):
                cause = tr("'{text}' is not a kind of reason.", text=odd)
                raise Refusal(cause, suggest(odd, ANSWER_KINDS, otherwise=choices))
            return tuple(dict.fromkeys(self.kinds[folded(word)] for word in words))

    def _require_unchanged(self, row: int, finding: WorksheetFinding) -> None:
        """A row that was sorted only in part would give its reason to another finding."""
        for name in ("category", "gas", "driver"):
            with self.at(row, name) as raw:
                if tidy(raw) and folded(raw) != folded(expected := getattr(finding, name)):
                    raise Refusal(
                        tr(
                            "The finding {id} is about {expected}, not {text}.",
                            id=finding.id,
                            expected=expected,
                            text=tidy(raw)[:60],
                        ),
                        tr("Leave that cell as it was, and sort only whole rows."),
                    )

    def _kept(self, row: int, finding: WorksheetFinding) -> dict[int, float]:
        """Return a finding's amounts without the years that the expert emptied, unless those are all."""
        emptied = {year for year in self.years if not tidy(self.raw(row, year))}
        return {year: a for year, a in finding.amounts.items() if year not in emptied} or finding.amounts

    def _is_typed_over(self, row: int, finding: WorksheetFinding) -> bool:
        return any(
            isinstance(raw := self.raw(row, year), float)
            and not isclose(raw, finding.amounts.get(year, 0.0), rel_tol=AGREEMENT)
            for year in self.years
        )

    def _declared(self, row: int) -> dict[int, float]:
        amounts = {}
        for year in self.years:
            with self.at(row, year) as raw:
                try:
                    cell = self.figures.read(raw)
                except Refusal as refusal:
                    raise Refusal(refusal.cause, _write_a_number()) from None
                if cell is not None and not (isinstance(cell, float) and abs(cell) < LARGEST_EMISSION):
                    raise Refusal(tr("'{text}' is not an amount.", text=tidy(raw)[:60]), _write_a_number())
                if cell:
                    amounts[year] = float(f"{cell:.15g}")
        if not amounts:
            cause, remedy = tr("The row is declared, but has no amounts."), tr("Type them under their years.")
            raise Refusal(cause, remedy, place=self.place(row, "declared"))
        return amounts


def _write_a_number() -> str:
    return tr("Type a plain number in kt CO2e, or leave the cell blank.")
