"""The layout of `trace`: an indented tree, with its files, sources and reasons beneath."""

from collections.abc import Iterator

from asfiled.domain.identifiers import TOTALS, show_years
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.queries.answer import Answer, Row

_FIGURES = ("sum", "reported", "method", "unreported")
_DIGITS = 6
_DEEPEST_INDENT = 12


def lay_out(answer: Answer, size: PageSize) -> Document:
    assert answer.view
    view, asked = answer.view, answer.asked
    tree = _Tree(answer)
    headings = [
        tr("Figure, formula or input"),
        *map(heading_for, ("year", "value", "unit")),
    ]
    lines = [line for row in answer.rows for line in tree.lines(row)]
    blocks: list[Block] = [DocumentTable([*headings, tr("Set by")], lines, numeric=(2,))]
    blocks += section(tr("Files"), tree.files())
    blocks += section(tr("Sources"), tree.sources())
    blocks += tree.reasons.blocks()
    blocks += notes(answer, *tree.marks.legend(), *tree.reasons.legend())
    name = category_name(view, view.tree(asked["submission"]), view.index.find(asked["category"]), alone=True)
    gas, year = gas_name(asked["gas"]), asked["year"]
    title = tr("Trace of {name}, {gas}, {year}", name=name, gas=gas, year=year)
    return document(answer, title, blocks, submission_name(asked["submission"]))


class _Tree:
    def __init__(self, answer: Answer) -> None:
        assert answer.view
        self.rows = answer.rows
        self.marks, self.reasons = Marks(), Reasons(answer.view)
        self._files: dict[tuple[str, str, str], int] = {}
        self._sources: dict[tuple[str | None, str | None], int] = {}

    def lines(self, row: Row) -> Iterator[TableRow]:
        indent = min(row["depth"], _DEEPEST_INDENT)
        if row["kind"] == "cut":
            yield TableRow([f"… {row['note']}"], "faint", indent)
            return
        years = str(row["year"] or show_years(row.get("years", ())))
        entries: list[Entry] = [self._name(row), years, self._value(row), row["unit"], self._set_by(row)]
        yield TableRow(entries, "plain" if row["depth"] else "total", indent)
        for remark in self._remarks(row):
            yield TableRow([remark], "faint", indent + 1)

    def _name(self, row: Row) -> str:
        above = self.rows[row["parent"] - 1] if row["parent"] else None
        labels = join_list(map(_label, (row["labels"] or "").split(";")))
        elsewhere = above is None or above["category"] != row["category"]
        if row["kind"] == "cell":
            return labels or str(row["name"])
        if row.get("beside"):
            by_method = tr("For comparison, by its method")
            return by_method if row["kind"] == "method" else tr("For comparison, summed")
        if row["kind"] in _FIGURES:
            category = (
                row["title"]
                if row["category"] in TOTALS
                else f"{row['category']} {row['title'] or ''}".strip()
            )
            gas = gas_name(row["name"])
            return gas if not elsewhere else category if above else join_list([category, gas])
        name = f"{row['category']} {row['name']}" if elsewhere else row["name"]
        return with_remark(
            f"{name} [{labels}]" if labels else name, "" if row["same_as"] else row["title"] or ""
        )

    def _value(self, row: Row) -> Entry:
        if "years" in row:
            return None
        if (value := row["value"]) is None:
            return self.marks.result(row)
        # Trailing zeros would claim a precision that a factor such as 0.5 does not have.
        decimals = decimals_for([value], _DIGITS)
        return self.marks.result(row, len(f"{value:.{decimals}f}".partition(".")[2].rstrip("0")))

    def _remarks(self, row: Row) -> Iterator[str]:
        if row["same_as"]:
            above = row["same_as"] < row["node"]
            yield tr("as above") if above else tr("as below")
        elif row["formula"] and (row["kind"] != "sum" or "*" in row["formula"]):
            yield f"= {row['formula']}"
        if row["kind"] == "unreported":
            yield tr("not yet reported")
        if row["kind"] in ("sum", "reported") and row["note"]:
            yield row["note"]

    def _set_by(self, row: Row) -> str:
        if row["kind"] == "reported":
            file = (row["file"], row["sha256"], join_sentences(f"({row['revision']})", row["reason"]))
            return f"F{self._files.setdefault(file, len(self._files) + 1)} {row['cell'] or ''}".strip()
        if row["kind"] == "sum":
            return tr("sum")
        cited, source = self.reasons.cite(row.get("revisions", ())), (row["source"], row["note"])
        own_source = row["note"] or (row["source"] and not row["formula"])
        if own_source and not ("years" in row and len(row["revisions"]) > 1):
            return f"{cited} S{self._sources.setdefault(source, len(self._sources) + 1)}"
        return cited

    def files(self) -> Iterator[Block]:
        for (name, digest, imported), number in self._files.items():
            yield Paragraph(f"{name} {imported}", lead=f"F{number}")
            yield Paragraph(f"SHA-256 {digest}", "note")

    def sources(self) -> Iterator[Block]:
        for (source, remark), number in self._sources.items():
            yield Paragraph(with_remark(source, remark or "") if source else remark or "", lead=f"S{number}")


def _label(text: str) -> str:
    """Drop the dimension from `region=north`, but not from `month=1`."""
    dim, _, label = text.partition("=")
    return f"{dim} {label}" if label.isdecimal() else label or text
