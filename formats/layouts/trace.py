"""The layout of `trace`: an indented tree, with its files, sources and reasons beneath."""

from collections.abc import Iterator

from asfiled.domain.identifiers import TOTALS, show_years
from asfiled.domain.standard_names import standard_line_name
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.lines import measure_name
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.queries.trace import TraceAnswer, TraceNode, TraceRow

_FIGURES = ("sum", "reported", "method", "unreported")
_DIGITS = 6
_DEEPEST_INDENT = 12


def lay_out(answer: TraceAnswer, size: PageSize) -> Document:
    labels, submission = answer.labels, answer.submission.id
    tree = _Tree(answer)
    headings = [
        tr("Figure, formula or input"),
        *map(heading_for, ("year", "value", "unit")),
    ]
    lines = [line for node in answer.nodes for line in tree.lines(node)]
    blocks: list[Block] = [DocumentTable([*headings, tr("Set by")], lines, numeric=(2,))]
    blocks += section(tr("Files"), tree.files())
    blocks += section(tr("Sources"), tree.sources())
    blocks += tree.reasons.blocks()
    blocks += notes(answer, *tree.marks.legend(), *tree.reasons.legend())
    name = category_name(labels, labels.tree(submission), answer.category_id, alone=True)
    gas, year = gas_name(answer.gas), answer.year
    title = tr("Trace of {name}, {gas}, {year}", name=name, gas=gas, year=year)
    return document(answer, title, blocks, submission_name(submission))


class _Tree:
    def __init__(self, answer: TraceAnswer) -> None:
        self.rows = answer.rows
        self.marks, self.reasons = Marks(), Reasons(answer.labels)
        self._files: dict[tuple[str | None, str | None, str], int] = {}
        self._sources: dict[tuple[str | None, str | None], int] = {}

    def lines(self, node: TraceNode) -> Iterator[TableRow]:
        row = node.row
        indent = min(row["depth"], _DEEPEST_INDENT)
        if row["kind"] == "cut":
            yield TableRow([f"… {row['note']}"], "faint", indent)
            return
        if row["kind"] == "note":
            yield TableRow([filed_note(row)], "faint", indent)
            return
        years = str(row["year"] or show_years(node.years or ()))
        entries: list[Entry] = [self._name(node), years, self._value(node), row["unit"], self._set_by(node)]
        yield TableRow(entries, "plain" if row["depth"] else "total", indent)
        for remark in self._remarks(row):
            yield TableRow([remark], "faint", indent + 1)

    def _name(self, node: TraceNode) -> str:
        row = node.row
        above = self.rows[row["parent"] - 1] if row["parent"] else None
        labels = join_list(map(_label, (row["labels"] or "").split(";")))
        elsewhere = above is None or above["category"] != row["category"]
        if row["kind"] == "cell":
            return labels or str(row["name"])
        if row["kind"] in ("line", "measure"):
            return line_name(row)
        if node.beside:
            by_method = tr("For comparison, by its method")
            return by_method if row["kind"] == "method" else tr("For comparison, summed")
        if row["kind"] in _FIGURES:
            category = (
                str(row["title"])
                if row["category"] in TOTALS
                else f"{row['category']} {row['title'] or ''}".strip()
            )
            gas = gas_name(str(row["name"]))
            return gas if not elsewhere else category if above else join_list([category, gas])
        name = f"{row['category']} {row['name']}" if elsewhere else str(row["name"])
        return with_remark(
            f"{name} [{labels}]" if labels else name, "" if row["same_as"] else row["title"] or ""
        )

    def _value(self, node: TraceNode) -> Entry:
        row = node.row
        if node.years is not None:
            return None
        if (value := row["value"]) is None:
            return self.marks.result(row)
        # Trailing zeros would claim a precision that a factor such as 0.5 does not have.
        decimals = decimals_for([value], _DIGITS)
        return self.marks.result(row, len(f"{value:.{decimals}f}".partition(".")[2].rstrip("0")))

    def _remarks(self, row: TraceRow) -> Iterator[str]:
        if row["same_as"]:
            above = row["same_as"] < row["node"]
            yield tr("as above") if above else tr("as below")
        elif row["formula"] and (row["kind"] != "sum" or "*" in row["formula"]):
            yield f"= {row['formula']}"
        if row["kind"] == "unreported":
            yield tr("not yet reported")
        if row["kind"] in ("sum", "reported", "line") and row["note"]:
            yield row["note"]

    def _set_by(self, node: TraceNode) -> str:
        row = node.row
        if row["kind"] == "reported":
            file = (row["file"], row["sha256"], join_sentences(f"({row['revision']})", row["reason"] or ""))
            return f"F{self._files.setdefault(file, len(self._files) + 1)} {row['cell'] or ''}".strip()
        if row["kind"] in ("line", "measure"):
            return self._line_cell(row)
        if row["kind"] == "sum":
            return tr("sum")
        cited, source = self.reasons.cite(node.revisions), (row["source"], row["note"])
        own_source = row["note"] or (row["source"] and not row["formula"])
        if own_source and not (node.years is not None and len(node.revisions) > 1):
            return f"{cited} S{self._sources.setdefault(source, len(self._sources) + 1)}"
        return cited

    def _line_cell(self, row: TraceRow) -> str:
        """A line is nearly always in the file of its figure, which has a number already."""
        if not row["file"]:
            return ""
        place = row["file"], row["sha256"]
        file = next((known for known in self._files if known[:2] == place), (*place, ""))
        return f"F{self._files.setdefault(file, len(self._files) + 1)} {row['cell']}"

    def files(self) -> Iterator[Block]:
        for (name, digest, imported), number in self._files.items():
            yield Paragraph(f"{name} {imported}", lead=f"F{number}")
            if digest:
                yield Paragraph(f"SHA-256 {digest}", "note")

    def sources(self) -> Iterator[Block]:
        for (source, remark), number in self._sources.items():
            yield Paragraph(with_remark(source, remark or "") if source else remark or "", lead=f"S{number}")


def line_name(row: TraceRow) -> str:
    """Name a line, or one of its measures."""
    if row["kind"] == "line":
        return standard_line_name(row["name"] or "") or tr("The category as one line")
    return with_remark(measure_name(str(row["name"])), row["title"] or "")


def filed_note(row: TraceRow) -> str:
    """Return a note of Table 9 or a documentation box, with where it stands."""
    if row["name"] == "box":
        return tr("Documentation box ({cell}): {text}", cell=row["cell"], text=row["note"])
    return tr("Note on {key} ({cell}): {text}", key=row["name"], cell=row["cell"], text=row["note"])


def _label(text: str) -> str:
    """Drop the dimension from `region=north`, but not from `month=1`."""
    dim, _, label = text.partition("=")
    return f"{dim} {label}" if label.isdecimal() else label or text
