"""Shows cells that are not plain filed numbers, and explains the marks that it has used."""

from collections.abc import Iterable, Iterator

from asfiled.domain.identifiers import code_order
from asfiled.formats.document import Entry
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED, figure
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Row

_KEYS = {
    "C": ("confidential", "秘匿"),
    "FX": ("flexibility", "柔軟性の適用"),
    "IE": ("included elsewhere", "他に含む"),
    "NA": ("not applicable", "該当しない"),
    "NE": ("not estimated", "未推計"),
    "NO": ("not occurring", "発生しない"),
    "NR": ("not reported", "報告なし"),
}
_MISSING_NAMED = 8


class Marks:
    def __init__(self, say: Words) -> None:
        self.say = say
        self.category_ids: set[str] = set()
        self.missing: dict[str, set[str]] = {}
        self.reconstructed = self.unknown = self.absent = False

    def cell(self, cell: float | str | None, basis: str | None, decimals: int | None = None) -> Entry:
        """Return a number, its keys, `unknown`, or a dash where the submission has no such cell."""
        if basis == "unknown":
            self.unknown = True
            return self.say.term("unknown")
        if cell is None:
            self.absent = True
            return "-"
        mark = self.mark(basis)
        if isinstance(cell, str):
            self.category_ids.update(cell.split(","))
            return mark + cell
        return figure(cell, decimals, before=mark)

    def mark(self, *bases: str | None) -> str:
        """Return what stands before a figure that rests on these bases."""
        self.reconstructed |= "reconstructed" in bases
        return RECONSTRUCTED if "reconstructed" in bases else ""

    def result(self, row: Row | None, decimals: int | None = None) -> Entry:
        """Return the cell of a row that has `value`, `key`, `basis` and `missing`."""
        if row is None:
            return self.cell(None, None)
        if row["missing"]:
            self.lacks("", row["missing"].split(","))
        return self.cell(row["key"] or row["value"], row["basis"], decimals)

    def lacks(self, submission: str, missing: Iterable[str]) -> None:
        """Note what keeps a figure unknown, and in which submission if the table has several."""
        self.missing.setdefault(submission, set()).update(missing)

    def legend(self) -> Iterator[str]:
        say = self.say
        if self.reconstructed:
            yield say(
                f"A figure with {RECONSTRUCTED} is reconstructed from methods recorded afterwards. "
                "It is no proof of what was filed.",
                f"{RECONSTRUCTED}付きの値は、事後に記録した算定方法による再構成値です。報告された値の証拠にはなりません。",
            )
        if self.unknown:
            meaning = say(
                "An unknown figure cannot be had, and is not zero.",
                "「不明」は値が得られないことを示し、ゼロではありません。",
            )
            yield say.sentences(meaning, *(self._lacking(name) for name in self.missing))
        if self.absent:
            yield say(
                "A dash: the submission has no such figure.",
                "「-」はその提出に該当する値がないことを示します。",
            )
        if category_ids := [
            f"{category_id} {say(*_KEYS[category_id])}"
            for category_id in sorted(self.category_ids & _KEYS.keys())
        ]:
            yield say(f"Notation keys: {say.list(category_ids)}.", f"注釈記号：{say.list(category_ids)}。")

    def _lacking(self, submission: str) -> str:
        names = self.say.list(sorted(self.missing[submission], key=code_order), _MISSING_NAMED)
        if not names:
            return ""
        if not submission:
            return self.say(f"Missing: {names}.", f"不足：{names}。")
        return self.say(
            f"Missing in {submission}: {names}.", f"{self.say.submission(submission)}の不足：{names}。"
        )
