import pytest
from saved_tables import text_file

from asfiled.domain.cells import UNKNOWN
from asfiled.domain.errors import Refusal
from asfiled.formats.tables.cells import CellReader, read_label, read_year
from asfiled.formats.tables.grid import Percent, read_grids


def read(*cells, separator=",", **options):
    reader = CellReader(cells, read_grids(text_file(f"a{separator}b"))[0], **options)
    return [reader.read(cell) for cell in cells]


@pytest.mark.parametrize(
    "typed",
    [
        *("-1234.5", " -1234.5 ", "−1234.5", "–1234.5", "△1,234.5", "▲ 1234.5", "(1,234.5)", "1234.5-"),
        *("－１２３４．５", "-1 234,5", "-1\u202f234.5", "-1.234,5", "-1'234.5", "'-1234.5", '="-1234.5"'),
        *("-1.2345E+03", "-1,2345e3", "-1.2345×10³", "-1234.5*", "-1234.5¹", "-1234.5 (2)", "-1234.5 a)"),
    ],
)
def test_a_number_is_read_however_it_is_typed(typed):
    assert read(typed) == [-1234.5]


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        *(
            ("no", "NO"),
            ("N.E.", "NE"),
            ("n/a", "NA"),
            ("ＩＥ", "IE"),
            ("Not occurring", "NO"),
            ("NO(1)", "NO"),
        ),
        *(
            ("NO, NE", "NE,NO"),
            ("NO/NE", "NE,NO"),
            ("NO NE", "NE,NO"),
            ("Unknown", UNKNOWN),
            (" \u3000", None),
        ),
    ],
)
def test_keys_are_read_in_their_other_spellings(typed, cell):
    assert read(typed) == [cell]


@pytest.mark.parametrize(
    "typed",
    [
        "nan",
        "-",
        "<0.5",
        "12k",
        "1 2",
        "1,23,4",
        "10³",
        "2*3",
        "1₂",
        "(1)",
        "1990-01-01",
        "TRUE",
        "--1",
        "1_0",
        ".",
    ],
)
def test_what_is_not_clearly_a_figure_is_refused(typed):
    with pytest.raises(Refusal):
        read(typed)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        *(("#DIV/0!", "error #DIV/0!"), ("#N/A", "error #N/A"), ("#WERT!", "error"), ("####", "error")),
        *(("=A1", "formula"), ("inf", "infinite"), ("1e999", "infinite"), (float("inf"), "infinite")),
    ],
)
def test_a_spreadsheets_failure_is_named(typed, cause):
    with pytest.raises(Refusal, match=cause):
        read(typed)


def test_one_clear_number_settles_the_decimal_mark_for_all():
    assert read("1,234", "0.5") == [1234, 0.5]
    assert read("1,234", "0,5") == [1.234, 0.5]
    assert read("1.234", "0,5", separator=";") == [1234, 0.5]
    assert read("1.234", "1.234,5") == [1234, 1234.5]


def test_a_point_is_a_decimal_point_between_commas():
    assert read("1.234") == [1.234]


@pytest.mark.parametrize(
    ("cells", "separator"), [(["1,234", "7"], ","), (["1.234"], ";"), (["1.234", "0,5"], ",")]
)
def test_a_mark_that_nothing_settles_is_refused(cells, separator):
    with pytest.raises(Refusal, match=r"may mean 1\.234 or 1234"):
        read(*cells, separator=separator)


def test_a_given_mark_settles_it():
    assert read("1,234", decimal=".") == [1234]


def test_two_decimal_marks_in_one_table_are_refused():
    with pytest.raises(Refusal, match=r"'2,5' does not fit the table's decimal point, as in '1\.5'"):
        read("1.5", "2,5")


def test_brackets_are_not_a_minus_where_minus_signs_are_used():
    with pytest.raises(Refusal, match="brackets"):
        read("-2.5", "(3.5)")


@pytest.mark.parametrize("cell", [Percent(0.07), "7%", "7 ％"])
def test_a_percentage_is_read_by_the_unit_or_refused(cell):
    assert read(cell, unit="%") == [7]
    assert read(cell, unit="1") == [0.07]
    with pytest.raises(Refusal, match=r"may mean 7 or 0\.07"):
        read(cell, unit="ha")


@pytest.mark.parametrize(
    "typed",
    [
        *(
            1990.0,
            "1990",
            "1990.0",
            "１９９０",
            "FY1990",
            "FY 1990",
            "1990/91",
            "1990-91",
            "1990年度",
            "1990*",
        ),
        *("1990 (1)", "平成2年度", "H2", "平成2(1990)年度", "1990 (H2)", "X1990"),
    ],
)
def test_a_year_is_read_however_it_is_headed(typed):
    assert read_year(typed) == 1990


def test_an_era_starts_at_its_first_year():
    assert [read_year(each) for each in ("令和元年度", "R5", "昭和60年")] == [2019, 2023, 1985]


@pytest.mark.parametrize(
    "typed", ["90", 1990.5, "1990-1991", "1990–1991", "1990-05", "1990 (H3)", "3000", ""]
)
def test_what_is_not_one_year_is_no_year(typed):
    assert read_year(typed) is None


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        *(
            (" south\u00a0 east ", "south east"),
            ("ｐａｄｄｙ", "paddy"),
            ("paddy*", "paddy"),
            ("paddy¹", "paddy"),
        ),
        *((12.0, "12"), ("'-5 cm", "-5 cm"), ("plant (1)", "plant (1)"), ("over 100 m²", "over 100 m2")),
    ],
)
def test_a_label_loses_only_its_typing(typed, label):
    assert read_label(typed) == label
