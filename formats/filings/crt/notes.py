"""What a workbook says in words: Summary 3's methods, Table 9's notes and the documentation boxes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from cachetools import cachedmethod

from asfiled.domain.cells import KEYS
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import find_gas
from asfiled.domain.identifiers import prefixes
from asfiled.domain.lines import FiledNote, Tier
from asfiled.formats.filings.crt.background_sheet import find_substance
from asfiled.formats.filings.crt.rows import RowCoder
from asfiled.formats.filings.crt.sheets import TitledSheet, bare, words_of
from asfiled.formats.filings.unfccc_codes import standard_code
from asfiled.formats.tables.cells import read_keys, tidy
from asfiled.formats.tables.grid import Raw, address

_CODE = re.compile(
    r"(?<![\w.])([1-6])(?:\([IV]+\))?((?:\.[A-Z]{1,2}(?:\.(?:[0-9]{1,2}|[ivx]{1,4}|[a-z]))*)?)(?=[.\s/:]|$)"
)
_BOX = re.compile(r"(?i)\s*document?ation box")
_INSTRUCTION = re.compile(r"•|\([a-z]\) |Parties (should|are)")


class WorkbookNotes:
    """`names` has the name of each category of the workbook, by its code."""

    def __init__(self, sheets: Sequence[TitledSheet], names: Mapping[str, str], year: int) -> None:
        self._names, self._year = names, year
        self._codes_by_name: dict[str, list[str]] = {}
        for code, name in names.items():
            self._codes_by_name.setdefault(words_of(name), []).append(code)
        self._found: dict[Any, str] = {}
        self.unplaced: list[str] = []
        """The places of notes that name no category of the workbook."""
        summaries = sorted((s for s in sheets if re.match(r"(?i)summary ?3", s.title)), key=lambda s: s.part)
        self.tiers = tuple(self._tiers(summaries))
        notes = [note for s in sheets if re.match(r"(?i)table ?9", s.title) for note in self._on_keys(s)]
        boxes = [note for sheet in sheets for note in self._box(sheet)]
        lowest = {note.text: note for note in sorted(boxes, key=lambda note: len(note.category))}
        # A sector's box repeats those of its tables.
        self.notes = (
            *notes,
            *{
                (box.category, box.text): box
                for box in boxes
                if box.category not in prefixes(lowest[box.text].category)
            }.values(),
        )

    def _tiers(self, sheets: Sequence[TitledSheet]) -> Iterator[Tier]:
        coder = RowCoder("")
        for sheet in sheets:
            rows = sheet.grid.rows
            top = next((n for n, row in enumerate(rows) if "method applied" in map(_words, row)), 0)
            columns = [
                (column, gas)
                for column, raw in enumerate(rows[top][:-1])
                if top and _words(raw) == "method applied" and (gas := find_gas(bare(rows[top - 1][column])))
            ]
            for row in rows[top + 1 :] if columns else []:
                label = bare(row[columns[0][0] - 1])
                if label.startswith("Use the following"):
                    break
                try:
                    code, _ = coder.read(label) or ("", "")
                except Refusal:
                    return
                for column, gas in columns:
                    method, factor = _sorted_list(row[column]), _sorted_list(row[column + 1])
                    if code in self._names and (method or factor):
                        yield Tier(code, gas, self._year, method, factor)

    def _on_keys(self, sheet: TitledSheet) -> Iterator[FiledNote]:
        """Read Table 9, whose first half explains NE and whose second says where IE went."""
        columns: dict[str, int] = {}
        gas = ""
        for number, row in enumerate(sheet.grid.rows):
            if "GHG" in row or "ghg" in map(_words, row[:3]):
                columns = {_words(raw): column for column, raw in enumerate(row)}
            elif {"source sink category", "explanation"} <= columns.keys():
                cells = {heading: row[column] for heading, column in columns.items()}
                if named := bare(cells["ghg"]):  # A blank is the gas of the row above.
                    gas = (find_substance(named) or ("", find_gas(named) or ""))[1]
                    if not gas and "carbon stock" in _words(str(cells["source sink category"])[:199]):
                        gas = "CO2"  # The CRF says `no gas` of a carbon pool.
                subject = tidy(str(cells["source sink category"]).strip().partition("\n")[0])
                if "." not in self._category(subject):  # Some name the sector alone, and the category next.
                    next_step = tidy(cells.get("allocation as per ipcc guidelines", ""))
                    subject = f"{subject} > {next_step}" if _CODE.match(next_step) else subject
                allocation = tidy(cells.get("allocation used by the party", ""))
                text = " ".join(filter(None, [allocation and f"→ {allocation}.", tidy(cells["explanation"])]))
                if not (subject and text):
                    continue
                cell = address(number, columns["explanation"])
                if code := self._category(subject):
                    kind: Literal["NE", "IE"] = "IE" if "allocation used by the party" in columns else "NE"
                    yield FiledNote(code, gas, self._year, kind, text, subject, sheet.grid.name, cell)
                else:
                    self.unplaced.append(f"{sheet.grid.name} {cell}")

    @cachedmethod(lambda self: self._found)
    def _category(self, path: str) -> str:
        """Return the lowest category that a path of codes or names leads to."""
        found = ""
        for step in re.split(r" > | \\ |/(?=[1-6][.(])", path):
            match = _CODE.match(step)
            if match:
                code = standard_code(match[1] + re.sub(r"^\.AA", ".A", match[2]))
                codes = [code, *prefixes(code)]
            else:
                codes = self._codes_by_name.get(_words(step), [])
            beneath = (
                code for code in codes if code in self._names and (not found or found in prefixes(code))
            )
            found = next(beneath, found)
        return found

    def _box(self, sheet: TitledSheet) -> Iterator[FiledNote]:
        """A CRF has a row for each category's text. A CRT has one text, after the box's instructions."""
        table = re.match(r"(?i)table ?([1-5](?:\.[A-Z](?![-–])(?:\.[12])?)?)(?![0-9])", sheet.title)
        left = next(n for n, raw in enumerate(sheet.grid.rows[sheet.title_row]) if tidy(raw))
        rows = [row[: left + 3] for row in sheet.grid.rows]
        starts = (n for n, row in enumerate(rows) for raw in row if isinstance(raw, str) and _BOX.match(raw))
        if not table or (start := next(starts, None)) is None:
            return
        in_instruction = False
        for number, row in enumerate(rows[start:], start):
            if not (
                texts := [(column, text) for column, raw in enumerate(row) if raw and (text := tidy(raw))]
            ):
                continue
            column, text = texts[0]
            if _BOX.match(text):
                in_instruction = False
                if len(texts) == 1:
                    continue
                column, text = texts[1]
            elif in_instruction or _INSTRUCTION.match(text):
                in_instruction = not text.endswith((".", ":", ";"))
                continue
            code = self._category(text) if _CODE.match(text) else ""
            text = re.sub(r"^(?:\S+/[0-9]{4}|-|[1-6][\w.]*):(?: -:)? ?", "", text)
            code = code or self._category(table[1].upper())
            if code and text and not read_keys(text[:400]):
                yield FiledNote(
                    code, "", self._year, "box", text, "", sheet.grid.name, address(number, column)
                )


def _words(raw: Raw) -> str:
    return words_of(raw) if isinstance(raw, str) and 0 < len(raw) < 200 else ""


def _sorted_list(raw: Raw) -> str:
    """Return `T1,T2` for `T2, T1, NA`."""
    return ",".join(sorted(set(re.findall(r"\w+", tidy(raw))) - set(KEYS)))
