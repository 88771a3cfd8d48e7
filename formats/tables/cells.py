"""What a typed cell means: a figure, a year or a label. Refusals name no place; the caller adds it."""

import re
from collections.abc import Iterable
from functools import cached_property, lru_cache
from math import isfinite
from unicodedata import normalize

from asfiled.domain.cells import KEYS, UNKNOWN, Cell, join_keys
from asfiled.domain.errors import Refusal
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.formats.tables.grid import Grid, Percent, Raw
from asfiled.formats.tables.numbers import TypedNumber, read_number
from asfiled.language import tr

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_SIGN_MARK = r"[*＊†‡]{1,3}[0-9]?|※[0-9０-９]?|[⁽]?[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠ]{1,2}[⁾]?|[(（]注[0-9０-９]?[)）]"
_ANY_MARK = rf"{_SIGN_MARK}|[(\[（](?:[0-9]{{1,2}}|[a-z])(?:, ?[0-9]{{1,2}})*[)\]）]|(?<= )[0-9a-z]\)"
_LABEL_MARKS = re.compile(rf"(?<=\S)(?<!\bm)(?<!\b[kc]m)(?: ?(?:{_SIGN_MARK})){{1,3}}$")
_FOOTNOTES = re.compile(rf"(?<=\S)(?: ?(?:{_ANY_MARK})){{1,3}}$")
_POWER = re.compile(r"(?:(?<![0-9.,])10⁻?[⁰¹²³⁴-⁹]+|[0-9] ?\* ?[0-9])$")
_ERROR = re.compile(r"#(?:N/A|N/?[VDB]|[A-ZÀ-Ü¡¿/0_ ]+[!?]|#+|GETTING_DATA)|Err:[0-9]+", re.IGNORECASE)
_EUROSTAT_FLAGS = re.compile(r"(?<=[0-9]) (?:(?=[a-z])b?d?e?f?i?n?p?r?s?u?|\([bdefinprsu]{2,3}\))$")
"""Eurostat's marks after a figure, as `p` for provisional. A `c`, for confidential, is not one to drop."""
_EUROSTAT_MISSING = re.compile(r": ?[bd]?([cz]?)[a-z]?")

_KEY_WORDS = {key.casefold(): key for key in KEYS} | {
    "notoccurring": "NO",
    "notestimated": "NE",
    "notapplicable": "NA",
    "includedelsewhere": "IE",
    "confidential": "C",
    "notreported": "NR",
}
_ERAS = {"昭和": 1925, "s": 1925, "平成": 1988, "h": 1988, "令和": 2018, "r": 2018}
_ERA = r"(?P<era>昭和|平成|令和|[shr])\.?(?P<count>[0-9]{1,2}|元)"
_YEAR = re.compile(
    r"(?:fy|cy|y|x|yr|year|fiscalyear)?[._]?(?P<year>[0-9]{4})(?:[.,]0+)?"
    r"(?:(?:/|[–-](?![0-9]{4}))(?P<next>[0-9]{2}|[0-9]{4}))?(?:fy)?"
)


def tidy(raw: Raw) -> str:
    """Return a cell as text with single spaces. A whole number has no `.0`."""
    if isinstance(raw, float):
        return f"{raw:.15g}"
    return " ".join((raw if raw.isascii() else raw.translate(_INVISIBLE)).split())


def refuse_errors(text: str) -> None:
    """Refuse a spreadsheet's error, or a formula in place of its result."""
    if _ERROR.fullmatch(text):
        raise Refusal(
            tr("The cell holds the spreadsheet error {text}.", text=text),
            tr("Mend it and save the file again."),
        )
    if text.startswith("="):
        raise Refusal(
            tr("The cell holds a formula whose result was not saved."),
            tr("Open the file in a spreadsheet program and save it again, or type the value."),
        )


def read_label(raw: Raw) -> str:
    """Return a label in ordinary characters, without footnote marks. A blank gives ""."""
    text = _unwrapped(tidy(raw))
    refuse_errors(text)
    text = re.sub(r"^'(?=[=+@-])", "", text)
    parts = (text[:-40] + _LABEL_MARKS.sub("", text[-40:])).split("№")
    return "№".join(normalize("NFKC", part) for part in parts).strip()


def without_footnotes(raw: Raw) -> str:
    """Return a heading, figure, gas or unit without marks such as `*`, `¹` and `(1)` at its end."""
    text = _unwrapped(tidy(raw))
    return text if len(text) > 400 or _POWER.search(text) else _FOOTNOTES.sub("", text)


def _unwrapped(text: str) -> str:
    """Undo `="4.10"`, with which programs keep Excel from taking text for a number."""
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


@lru_cache(maxsize=4096)
def read_year(raw: Raw) -> int | None:
    """Return the year that `1990`, `FY1990`, `1990/91`, `1990年度` or `平成2年` means, if any."""
    text = re.sub(r"年度?|[\s']", "", normalize("NFKC", without_footnotes(raw)).casefold())
    if both := re.fullmatch(r"([^()]+)\(([^()]+)\)", text):
        first, second = _year(both[1]), _year(both[2])
        return first if first == second or both[2] in ("fy", "baseyear", "基準") else None
    return _year(text)


def _year(text: str) -> int | None:
    if era := re.fullmatch(_ERA, text):
        count = 1 if era["count"] == "元" else int(era["count"])
        return _ERAS[era["era"]] + count if 1 <= count <= 64 else None
    if not (match := _YEAR.fullmatch(text)):
        return None
    year = int(match["year"])
    if match["next"] not in (None, str(year + 1), str(year + 1)[2:]):
        return None
    return year if FIRST_YEAR <= year <= LAST_YEAR else None


@lru_cache(maxsize=1024)
def read_keys(text: str) -> str | None:
    """Return the notation keys that `NO`, `n.e.` or `NO, IE` means, if it means any."""
    if "№" in text:
        return None
    folded = re.sub(r"\bn/([aoe])\b", r"n\1", normalize("NFKC", text).casefold()).replace(".", "")
    for separators in (r"[,;/、&+]", r"[,;/、&+\s]"):
        words = ["".join(word.split()) for word in re.split(separators, folded) if word.strip()]
        if words and all(word in _KEY_WORDS for word in words):
            return join_keys(_KEY_WORDS[word] for word in words)
    return None


class AmbiguousNumber(Refusal):
    """A number whose value depends on a decimal mark that nothing settles."""


class CellReader:
    """Reads the figures of one table, all with one decimal mark.

    `figures` are all the cells that it will be asked to read; they settle the mark, unless `decimal`
    gives it. `grid` tells how they were saved. `unit` says what a percentage stands for.
    """

    def __init__(
        self,
        figures: Iterable[Raw] = (),
        grid: Grid | None = None,
        *,
        decimal: str | None = None,
        unit: str | None = None,
    ) -> None:
        self._texts = [raw for raw in figures if isinstance(raw, str)]
        self._unit = normalize("NFKC", unit or "").strip()
        self._mark = decimal or ("." if grid and grid.japanese else None)
        self._settled_by = ""
        usually_point = grid is None or grid.separator == ","
        if not self._mark and usually_point and not re.search(r"[,，]\d", "\n".join(self._texts)):
            self._mark = "."
        elif not self._mark:
            self._settle(usually_point)

    def _settle(self, usually_point: bool) -> None:
        for text in self._texts:
            number = None if text.isalnum() else read_number(_bare(text))
            if number and len(number.readings) == 1:
                (self._mark,), self._settled_by = number.readings, tidy(text)
                break
        # Where points are usual, one stray comma must not turn every 1.234 into a thousand.
        self._doubt_points = usually_point and not any(re.search(r"\.\d{3}[.,]", t) for t in self._texts)

    def read(self, raw: Raw) -> Cell | None:
        """Return a number, keys or unknown; None for a blank. Anything else is refused."""
        if isinstance(raw, float):
            return (
                self._from_percent(float(f"{raw * 100:.15g}")) if isinstance(raw, Percent) else _finite(raw)
            )
        if not raw:
            return None
        if raw in KEYS:
            return raw
        if "_" not in raw and (self._mark == "." or ("." not in raw and (self._mark or "," not in raw))):
            try:
                if isfinite(value := float(raw.replace(",", ".") if self._mark == "," else raw)):
                    return value + 0.0
            except ValueError:
                pass
        return self._read_typed(raw)

    def _read_typed(self, raw: str) -> Cell | None:
        if not (text := _bare(raw)):
            return None
        if keys := read_keys(text[:400]):
            return keys
        if number := read_number(text):
            value = _finite(self._value(text, number))
            return self._from_percent(value) if number.percent else value
        if missing := _EUROSTAT_MISSING.fullmatch(text):
            return {"c": "C", "z": "NA"}.get(missing[1], UNKNOWN)
        if text.casefold() in ("unknown", "不明"):
            return UNKNOWN
        refuse_errors(text)
        if re.fullmatch(r"[-+−]?\.?(inf|infinity|∞)", text, re.IGNORECASE):
            raise Refusal(
                tr("'{text}' is infinite.", text=text),
                tr("Look for a division by zero where it was calculated."),
            )
        raise Refusal(
            tr("'{text}' is not a number or a notation key.", text=tidy(raw)[:60]),
            tr("Write a number, a key ({names}) or unknown, or leave it blank.", names=", ".join(KEYS)),
        )

    def _value(self, text: str, number: TypedNumber) -> float:
        if number.bracketed and (self._has_minus or re.fullmatch(r"\([0-9]\)", text)):
            cause = tr("The brackets of '{text}' may mean a negative number or a remark.", text=text)
            raise Refusal(cause, tr("Write it with a minus sign, or without brackets."))
        values = set(number.readings.values())
        if len(number.readings) == 2 and len(values) == 1:
            return values.pop()
        doubted = self._settled_by and self._mark == "," and self._doubt_points and "." in text
        if len(values) == 2 and (self._mark is None or doubted):
            low, high = (f"{value:.15g}" for value in sorted(values, key=abs))
            raise AmbiguousNumber(
                tr(
                    "'{text}' may mean {low} or {high}, and the table does not settle which.",
                    text=text,
                    low=low,
                    high=high,
                ),
                tr(
                    "Save the numbers without thousands separators, or as numbers in xlsx. If it is a "
                    "decimal, add a 0 at its end."
                ),
            )
        if self._mark is None:
            return values.pop()
        if self._mark not in number.readings:
            mark = tr("decimal point") if self._mark == "." else tr("decimal comma")
            cause = tr("'{text}' does not fit the table's {mark}.", text=text, mark=mark)
            if example := self._settled_by:
                cause = tr(
                    "'{text}' does not fit the table's {mark}, as in '{example}'.",
                    text=text,
                    mark=mark,
                    example=example,
                )
            raise Refusal(cause, tr("Use one decimal mark throughout."))
        return number.readings[self._mark]

    @cached_property
    def _has_minus(self) -> bool:
        return any(re.match(r"\s*[-−–△▲] ?[0-9.,]", text) for text in self._texts)

    def _from_percent(self, shown: float) -> float:
        if self._unit.startswith(("%", "percent")):
            return _finite(shown)
        if self._unit == "1":
            return _finite(float(f"{shown / 100:.15g}"))
        raise Refusal(
            tr(
                "The cell shows {shown:g}%, which may mean {shown:g} or {fraction:g}.",
                shown=shown,
                fraction=shown / 100,
            ),
            tr('Make it a plain number, or give the table the unit "%" or 1.'),
        )


def _bare(text: str) -> str:
    return _EUROSTAT_FLAGS.sub("", without_footnotes(text).removeprefix("'"))


def _finite(value: float) -> float:
    if not isfinite(value):
        raise Refusal(tr("The number is infinite, or too large to hold."), tr("Check how it was calculated."))
    return value + 0.0  # Zero has no sign.
