"""The chapter, the method sheet and the export, as the command line and the Python API ask for them."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.gases import GASES
from asfiled.domain.text import Text
from asfiled.formats.document import SHEET, PageSize
from asfiled.formats.files import save
from asfiled.formats.outputs import FORMATS, RECORD_FORMATS, format_of, render_document
from asfiled.projections.queries.answer import Selection
from asfiled.projections.queries.results import results
from asfiled.projections.reports.chapter import ChapterScope
from asfiled.projections.view import InventoryView

READABLE = tuple(name for name in FORMATS if name not in RECORD_FORMATS)
LAYOUTS = ("primap2",)
_WITH_PICTURES = ("html", "xlsx", "docx")
_BLANK = {
    "en": "The layout has no notation keys or unknowns. Such cells are blank, which is not zero: {:,}.",
    "ja": "この形式は注釈記号と不明値を表せないため、該当する{:,}セルは空欄です（ゼロではありません）。",
}
_LEFT_OUT = {
    "en": "Reconstructed figures are no part of the filing, and are left out: {:,}.",
    "ja": "再構成値は提出値ではないため、{:,}セルを除きました。",
}


def report_file(
    view: InventoryView,
    previous: object,
    latest: object,
    selection: Selection,
    scope: ChapterScope,
    format: str,
    *,
    lang: str = "en",
    width: int = 100,
    colour: bool = False,
) -> bytes:
    from asfiled.formats.layouts.chapter.document import chapter

    _check(format, "`recalc` and `explain` give the chapter's figures as rows.")
    document = chapter(view, previous, latest, selection, scope, lang=lang, plots=format in _WITH_PICTURES)
    return render_document(document, format, width=width, colour=colour)


def sheet_file(
    view: InventoryView,
    category: object,
    submission: object,
    selection: Selection,
    format: str,
    *,
    lang: str = "en",
    width: int = 100,
    colour: bool = False,
) -> bytes:
    from asfiled.formats.layouts.method_sheet.document import PAPER, method_sheet

    _check(format, "`results --quantity` and `history` give the sheet's contents as rows.")
    size = {"xlsx": SHEET, "table": PageSize(width)}.get(format, PAPER)
    plots = format in _WITH_PICTURES
    document = method_sheet(view, category, submission, selection, lang=lang, plots=plots, size=size)
    return render_document(document, format, width=width, colour=colour)


def written(make: Callable[[str], bytes], output: str | os.PathLike[str] | None, format: str | None) -> bytes:
    """Make a document in the format given, or implied by the file's name, or else Markdown, and save it."""
    data = make(format or (output and format_of(os.fspath(output))) or "md")
    if output:
        save(data, Path(output))
    return data


def export_files(
    view: InventoryView, submission: object, selection: Selection, layout: str, path: str | os.PathLike[str]
) -> tuple[list[Path], list[Text]]:
    """Write a submission's figures, `GHG` among them, and return the files and what their reader should know.

    The layout cannot mark a figure as reconstructed, so those are left out unless the submission is `past`.
    """
    from asfiled.formats.filings.primap2.export import write_primap2

    if layout not in LAYOUTS:
        raise Refusal(f"'{layout}' is not a layout that asfiled exports.", suggest(layout, LAYOUTS))
    record, inventory = view.state.submission(submission), view.state.inventory
    answer = results(view, record.id, replace(selection, gases=selection.gases or GASES))
    rows = [row for row in answer.rows if row["basis"] != "reconstructed" or record.state == "past"]
    files = write_primap2(
        rows,
        inventory=inventory.id,
        submission=record.id,
        gwp=record.gwp,
        scheme=inventory.scheme,
        path=_target(path),
    )
    blank, rebuilt = sum(row["value"] is None for row in rows), len(answer.rows) - len(rows)
    counted = (
        {lang: text.format(count) for lang, text in words.items()}
        for words, count in ((_BLANK, blank), (_LEFT_OUT, rebuilt))
        if count
    )
    return files, [*answer.notes, *counted]


def _target(path: str | os.PathLike[str]) -> Path:
    """A path that ends in a slash means a folder, which is made if need be."""
    if os.fspath(path).endswith(("/", os.sep)):
        try:
            Path(path).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"The folder cannot be made ({error.strerror})."
            raise Refusal(cause, "Choose another.", place=os.fspath(path)) from None
    return Path(path)


def _check(format: str, rows: str) -> None:
    if format not in READABLE:
        raise Refusal(
            f"A document cannot be written as {format}.", f"Choose from: {', '.join(READABLE)}. {rows}"
        )
