import re

import pytest
from saved_tables import edited, saved_by_libreoffice, text_file, workbook

from asfiled.domain.errors import Refusal
from asfiled.formats.files import Source
from asfiled.formats.tables.grid import Percent, read_grids

SHEET = "xl/worksheets/sheet1.xml"


def rows(source):
    return read_grids(source)[0].rows


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_any_common_separator_and_line_end_gives_the_same_cells(separator, end):
    text = f"use{separator}1990{end}paddy{separator}1.5{end}"
    assert rows(text_file(text)) == [["use", "1990"], ["paddy", "1.5"]]


def test_commas_in_titles_and_numbers_do_not_hide_the_semicolon():
    assert rows(text_file("Area, by use, in ha\nuse;1990;1991\na;1,5;2,5\nb;1,5;NO,NE"))[2] == [
        "a",
        "1,5",
        "2,5",
    ]


def test_excels_separator_line_is_obeyed_and_not_counted():
    assert rows(text_file("sep=;\na,b;1")) == [["a,b", "1"]]


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        *(("水田", each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *((each, "cp932") for each in ("水田", "ばれいしょ", "表ソ", "１９９０年度", "△5")),
        *(
            (each, "cp1252")
            for each in (
                "Côte",
                "Österreich",
                "féverole",
                "farmer’s",
                "–5",
                "été",
                "1\xa0000",
                "m³",
                "kt éq. CO2",
            )
        ),
    ],
)
def test_common_encodings_are_told_apart(label, encoding):
    assert rows(text_file(f"use,1990\n{label},1\n", encoding))[1][0] == label


@pytest.mark.parametrize(
    ("label", "encoding"), [("田", "cp932"), ("Пашня", "cp1251"), ("耕地面积", "gbk"), ("경작지", "cp949")]
)
def test_a_named_encoding_overrules_the_guess(label, encoding):
    source = Source("area.csv", f"use,1990\n{label},1\n".encode(encoding), encoding)
    assert rows(source)[1][0] == label
    assert source.encoding_account() == []


@pytest.mark.parametrize("label", ["paddy", "CO₂", "−5", "△5", "Пашня"])
def test_utf_8_is_never_taken_for_another_encoding(label):
    source = text_file(f"category,name,gas,unit,1990\r\n1.A,{label},CO2,kt,1.5\r\n")
    assert rows(source)[1][1] == label
    assert source.encoding_account() == []


def test_a_guessed_encoding_is_named():
    assert "was read as Shift JIS (cp932)" in text_file("地目,1990\n水田,1\n", "cp932").encoding_account()[0]


def test_an_accent_mistaken_for_shift_jis_does_not_settle_the_decimal_mark():
    assert not read_grids(text_file("use;unit;1990\r\nsoil;°C;1,234\r\n", "cp1252"))[0].japanese


@pytest.mark.parametrize(
    ("encoding", "message"),
    [("utf-8", "area.csv: The file is not text in utf-8"), ("zlib", "not an encoding"), ("x", "not an enc")],
)
def test_an_encoding_that_does_not_fit_is_refused(encoding, message):
    with pytest.raises(Refusal, match=message):
        rows(Source("area.csv", "Côte,1".encode("cp1252"), encoding))


def test_an_open_quote_does_not_swallow_the_rows_after_it():
    with pytest.raises(Refusal, match="row 2: A quotation mark"):
        rows(text_file('use,1990\n"paddy,1\nupland,2\n'))


def test_cells_are_named_as_a_spreadsheet_names_them():
    assert read_grids(text_file("a,b"))[0].place(3, 2) == "area.csv, cell C4"
    assert read_grids(workbook(Crops=[[1]]))[0].place(0, 26) == "area.xlsx, sheet Crops, cell AA1"


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_every_kind_of_workbook_gives_the_same_cells(suffix):
    areas, odd, hidden = read_grids(saved_by_libreoffice(suffix))
    assert areas.rows[2:] == [
        ["use", "region", 1990, 1991],
        ["paddy", "north", 41000.5, "NO"],
        ["", "south", 6, 7],
    ]
    assert areas.shown_at(4, 0) == "paddy"
    assert odd.rows[0][:4] == ["#DIV/0!", "#N/A", 0.07, "2020-01-02"]
    assert odd.rows[0][5:] == ["", "a  b"]
    assert isinstance(odd.rows[0][2], Percent)
    assert (areas.hidden, hidden.hidden) == (False, True)


def test_a_formula_with_no_saved_result_is_not_a_blank():
    assert rows(workbook(S=[[1, "=A1*2"], [None, None, "=A1"]])) == [[1, "=…", ""], ["", "", "=…"]]


def test_a_truth_value_is_not_a_number():
    assert rows(workbook(S=[[True, 1]])) == [["TRUE", 1]]


def test_a_quoted_percent_sign_does_not_make_a_percentage():
    [cells] = rows(workbook(S=[[7, 7, 7]], formats={"A1": '0"%"', "B1": r"0\%", "C1": "0%"}))
    assert [isinstance(cell, Percent) for cell in cells] == [False, False, True]


@pytest.mark.parametrize("size", [b"A1", b"A1:XFD1048576"])
def test_the_size_that_a_sheet_declares_is_ignored(size):
    source = edited(workbook(S=[[1, 2], [3, 4]]), SHEET, lambda xml: xml.replace(b"A1:B2", size))
    assert rows(source) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb'<c (r="\w+") (t="\w+")', rb"<c \2 \1", xml),
        lambda xml: xml.replace(b'"', b"'"),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    ],
)
def test_errors_are_found_however_a_program_spells_its_cells(respell):
    assert rows(edited(workbook(S=[[1, 2], [3, "#REF!"]]), SHEET, respell)) == [[1, 2], [3, "#REF!"]]


def test_a_zip_whose_headers_disagree_on_the_time_is_read():
    data = workbook(S=[[1]]).data
    assert rows(Source("a.xlsx", data[:10] + b"\1\1\1\1" + data[14:])) == [[1]]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_cut_workbook_is_refused(suffix):
    with pytest.raises(Refusal, match="cut: The workbook is damaged"):
        rows(Source("cut", saved_by_libreoffice(suffix).data[:2000]))


def test_an_xls_whose_sectors_run_in_a_loop_is_refused():
    data = bytearray(saved_by_libreoffice("xls").data)
    chain = 512 * (1 + int.from_bytes(data[60:64], "little"))
    data[chain : chain + 4] = bytes(4)
    with pytest.raises(Refusal, match="run in a loop"):
        rows(Source("loop.xls", bytes(data)))


def test_an_inline_string_whose_text_stands_as_a_value_is_read():
    cell = b'<c r="B1" t="inlineStr"><v>R&amp;D</v></c></row>'
    assert rows(edited(workbook(S=[[1]]), SHEET, lambda xml: xml.replace(b"</row>", cell))) == [[1, "R&D"]]
