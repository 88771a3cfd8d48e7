import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from rich.cells import cell_len

from asfiled.formats.document import Document, DocumentTable, Heading, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import decimals_for, figure, percent
from asfiled.formats.layouts.common.years import choose_years
from asfiled.formats.writers.markdown import to_markdown
from asfiled.formats.writers.terminal import to_terminal
from asfiled.formats.writers.text_width import wrap

quickly = settings(max_examples=60, derandomize=True, deadline=None, database=None)
typed = st.text("ab1 .-_*`[]()<>|#!&;:/\\~=+\n\t\x1b\x9b\u202e堆肥、。（）", max_size=150)
STRUCTURE = {"heading", "paragraph", "table", "thead", "tbody", "tr", "th", "td", "bullet_list", "list_item"}


def holding(text):
    lines = [TableRow([text], "group"), TableRow([text, figure(1.5), text], "stated", indent=1)]
    paragraphs = [
        Paragraph(text),
        Paragraph(text, lead="[1]"),
        Paragraph(text, "note"),
        Paragraph(text, "item"),
    ]
    return Document(
        text, text, [Heading(text), DocumentTable([text, "1990", text], lines, text), *paragraphs]
    )


@quickly
@given(typed, st.integers(40, 120))
def test_no_text_overruns_or_steers_the_terminal(text, width):
    lines = to_terminal(holding(text), width=width).split("\n")
    assert all(line.isprintable() and cell_len(line) <= width for line in lines)


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "[link](https://example.org) ![x](y)",
        "*a* _b_ `c` ~~d~~ snake_case",
        "a | b \\| c\\",
        "# heading",
        "1. first",
        "- item",
        "---",
        "> quote &amp; &#60;",
    ],
)
def test_users_text_comes_out_of_markdown_as_it_went_in(text):
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(to_markdown(holding(text)))
    assert {re.sub("_(open|close)$", "", token.type) for token in tokens} <= {*STRUCTURE, "inline"}
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} <= {
        "text",
        "strong_open",
        "strong_close",
    }
    assert sum("".join(child.content for child in children).endswith(text) for children in inline) == 13


def test_wide_characters_line_up():
    grid = DocumentTable(
        ["", "1990"],
        [TableRow(["農地", figure(1)]), TableRow(["land", figure(22)]), TableRow(["e\u0301", "不明"])],
    )
    assert {cell_len(line) for line in to_terminal(Document("", blocks=[grid], lang="ja")).splitlines()} == {
        10
    }


def test_japanese_breaks_anywhere_but_before_a_comma_or_inside_a_latin_word():
    assert wrap("堆肥の量、RothC（土壌）", 8) == ["堆肥の", "量、", "RothC", "（土壌）"]


def test_a_table_too_wide_is_cut_into_several_that_repeat_the_stubs():
    grid = DocumentTable(
        ["Gas", *map(str, range(1990, 2020))], [TableRow(["CO2", *(figure(1000.0 + n) for n in range(30))])]
    )
    out = to_terminal(Document("Title", blocks=[grid]))
    assert out.count("CO2") == 3
    assert re.findall(r"1,0\d\d", out) == [f"1,0{n:02}" for n in range(30)]


def test_colour_changes_no_word():
    document = holding("Some words")
    coloured = to_terminal(document, colour=True)
    assert coloured != to_terminal(document) == re.sub(r"\x1b\[[\d;]*m", "", coloured)


@quickly
@given(st.floats(-1e20, 1e20).filter(lambda value: abs(value) > 1e-200), st.integers(0, 7))
def test_rounding_keeps_a_numbers_sign_and_size(value, decimals):
    shown = float(figure(value, decimals, signed=True).text.replace(",", ""))
    assert 0.6 < shown / value < 1.4


def test_digits_suit_the_figures():
    assert [decimals_for(each) for each in ([10098.26], [41.83], [3.0, 0.5], [0.0, "NO"])] == [0, 2, 1, 0]
    assert [percent(each).text for each in (-26.63, 0.081, 0.0004)] == ["-26.6%", "+0.08%", "<0.001%"]


def test_years_are_chosen_to_span_the_series():
    assert choose_years(range(1990, 2019), 3) == [1990, 2005, 2018]
    assert choose_years(range(1990, 2019), 4, wanted=[2017]) == [1990, 2005, 2017, 2018]
    assert choose_years(range(1990, 1994), 5) == [1990, 1991, 1992, 1993]
