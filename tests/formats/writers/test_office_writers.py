import io
import re
from html import unescape

import docx
import openpyxl
import pytest

from asfiled.formats.document import Document, DocumentTable, Figure, Heading, Paragraph, Picture, TableRow
from asfiled.formats.outputs import render_document
from asfiled.formats.writers.html import html_body
from asfiled.formats.writers.plots import Curve, time_series

TEXTS = ["=1+1", "+A1", "@SUM(A1)", "{=A1}", "<b>x</b> & y", "<r><t>x</t></r>", "</w:t>", "http://a.example"]


def everywhere(text):
    grid = DocumentTable([text, text], [TableRow([text], "group"), TableRow([text, text], indent=1)], text)
    picture = Picture(time_series([Curve(text, {1990: 1.0})], unit=text), text)
    return Document(
        text, text, [Heading(text), Paragraph(text, lead=text), Paragraph(text, "code"), grid, picture]
    )


def word(document):
    return docx.Document(io.BytesIO(render_document(document, "docx")))


def cells(document):
    sheet = openpyxl.load_workbook(io.BytesIO(render_document(document, "xlsx"))).active
    return [cell for line in sheet.iter_rows() for cell in line if cell.value is not None]


@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text_in_every_format(text):
    document = everywhere(text)
    assert {(cell.data_type, cell.value, cell.hyperlink) for cell in cells(document)} == {
        ("s", text, None),
        ("s", f"{text} {text}", None),
    }
    written = word(document)
    assert {cell.text for line in written.tables[0].rows for cell in line.cells} == {text}
    assert {each.text for each in written.paragraphs} == {"", text, f"{text} {text}"}
    shown = {unescape(each).strip() for each in re.split(r"<[^>]*>", html_body(document, title=True))}
    assert shown == {"", text}


def test_editing_a_cell_does_not_make_its_text_a_formula():
    assert all(cell.quotePrefix for cell in cells(everywhere("=1+1")))


def test_characters_that_xml_forbids_show_as_replacement_characters():
    document, shown = everywhere("a\x00\x0b\x1b\ud800\uffffz"), "a" + "\ufffd" * 5 + "z"
    assert cells(document)[0].value == word(document).paragraphs[0].text == shown
    assert f"<h1>{shown}</h1>" in render_document(document, "html").decode()


def test_a_workbook_keeps_a_rounded_figure_s_full_value():
    grid = DocumentTable(["", "1990"], [TableRow(["a", Figure(1 / 3, "0.33", "0.00")])])
    last = cells(Document("t", blocks=[grid]))[-1]
    assert (last.value, last.number_format) == (pytest.approx(1 / 3, rel=1e-15), "0.00")


def test_the_body_alone_has_no_style_or_script():
    body = html_body(everywhere("x"), source=lambda picture: "/plot.png")
    assert not re.search(r"style|script|data:|<h1", body)
    assert 'src="/plot.png"' in body


def test_a_table_too_wide_for_the_page_is_cut_and_loses_no_column():
    years = range(1990, 2024)
    line = TableRow(["Energy", *(Figure(1e6 + year, f"{1e6 + year:,.0f}") for year in years)])
    written = word(Document("t", blocks=[DocumentTable(["Category", *map(str, years)], [line])]))
    page = written.sections[0]
    found = {}
    for table in written.tables:
        head, figures = ([cell.text for cell in each.cells] for each in table.rows)
        assert (head[0], figures[0]) == ("Category", "Energy")
        assert sum(c.width for c in table.columns) < 1.002 * (page.page_width - 2 * page.left_margin)
        found |= dict(zip(head[1:], figures[1:], strict=True))
    assert found == {str(year): f"{1e6 + year:,.0f}" for year in years}


def test_a_wide_table_of_words_turns_the_page():
    grid = DocumentTable(["Heading"] * 7, [TableRow(["Several words that need room to be read in"] * 7)])
    page = word(Document("t", blocks=[grid])).sections[0]
    assert page.page_width > page.page_height


def test_long_text_gets_a_row_high_enough_to_show_it():
    grid = DocumentTable(["Reason"], [TableRow(["word " * 60])])
    sheet = openpyxl.load_workbook(io.BytesIO(render_document(Document("t", blocks=[grid]), "xlsx"))).active
    assert sheet.row_dimensions[sheet.max_row].height > 6 * 12


def test_a_word_file_uses_word_s_own_headings():
    written = word(Document("t", blocks=[Heading("a"), Heading("b", 2), Paragraph("c", "item")]))
    assert [each.style.name for each in written.paragraphs] == [
        "Title",
        "Heading 1",
        "Heading 2",
        "List Bullet",
    ]
