import pytest
from saved_tables import saved_by_libreoffice, text_file, workbook

from asfiled.domain.errors import Refusal
from asfiled.domain.tables import Table
from asfiled.formats.tables import input_table

AREAS = Table(("use",), {("paddy",): {1990: 2000.0, 1991: 1500.5}, ("upland",): {1990: "NO"}})


def read_table(source, **options):
    return input_table.read_table(source, **options).table


@pytest.mark.parametrize(
    "text",
    [
        "use,1990,1991\npaddy,2000,1500.5\nupland,NO,",
        "use,year,value\npaddy,1990,2000\npaddy,1991,1500.5\nupland,1990,NO\nupland,1991,",
        "Value (ha),Year,USE\n2000,1990,paddy\n1500.5,FY1991,Paddy.\nno,1990,upland",
        "Areas, by use\n\n Use ;1990;1991;\npaddy;2.000;1.500,5;\n;;;\nupland*;NO\n* provisional",
        "Submission,2021\nuse,1990,1991\npaddy,2000,1500.5\nupland,NO\nSource: survey, 2020",
        "2021\nuse,1990,1991\npaddy,2000,1500.5\nuse,1990,1991\n# dry land\nupland,NO",
        "Details,Values,\nuse,1990,1991\npaddy,2000,1500.5\nupland,NO",
        "use,Year,\n,1990,1991\npaddy,2000,1500.5\nupland,NO",
        "use,1990,1991\n,ha,(hectares)\npaddy,2000,1500.5\nupland,NO",
        "use,unit,1990,1991,Notes\npaddy,ha,2000,1500.5,surveyed\nupland,ha,NO,,",
        ",,,\n,use,平成2年度,平成3年度\n,paddy,2000,1500.5\n,upland,NO",
    ],
)
def test_an_ordinary_file_gives_the_same_table_as_a_clean_one(text):
    assert read_table(text_file(text), unit="ha") == AREAS


def test_a_table_with_no_year_holds_for_every_year():
    table = read_table(text_file("Land use,month,value\npaddy,1,2000\npaddy,2,1990"))
    assert table == Table(("land_use", "month"), {("paddy", "1"): {None: 2000}, ("paddy", "2"): {None: 1990}})


def test_a_table_needs_no_labels():
    assert read_table(text_file("1990,1991\n2000,2001")).rows == {(): {1990: 2000, 1991: 2001}}
    assert read_table(text_file("1990\n2000")).rows == {(): {1990: 2000}}


def test_a_comma_groups_thousands_in_japanese_excel():
    assert read_table(text_file('地目,1990年度\n水田,"41,000"', "cp932")).rows == {("水田",): {1990: 41000}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("use,1990\npaddy,#REF!", "cell B2: .*error #REF!"),
        ("use,1990\n#REF!,1", "cell A2: .*error #REF!"),
        ("use,1990\npaddy,1,5", "cell C2: '5' stands in a column with no heading"),
        ("use,1990\npaddy,2000,x", "cell C2: 'x' stands in a column with no heading"),
        ("use,1990\npaddy,1\nPaddy,1", "cell B3: There is already a value for Paddy, 1990"),
        ("use,1990,FY1990\npaddy,1,2", "cell C1: 'FY1990' also heads column B"),
        ("use,199O,1991\npaddy,1,2", "cell B1: The heading '199O' is not a year"),
        ("use,1990,Mean\npaddy,1,2", "cell C1: The column 'Mean' holds figures"),
        ("use,1990\npaddy,1\n,2", "cell A3: The row has figures but no use"),
        ("use,1990\npaddy,1\nTotal,1", "cell A3: The row 'Total' would be counted again"),
        ("use,1990\npaddy,1\nupland;2", "row 3: .*looks like a row of figures"),
        ("use,1990\npaddy,1\n# of farms,2", "row 3: The row starts like a note, but has figures"),
        ("use,1990\npaddy,1\n\nuse,1991\nupland,2", "cell A4: A second table"),
        ("use,90,91\npaddy,2000,2010\nupland,1,2", "row 1: This row looks like part of a table"),
        ("use,area\npaddy,2000\nupland,1", "row 1: This row looks like part of a table"),
        ("year,value\n1990,1\n,2", "cell A3: The year is blank"),
        ("year,value\n90,1", "cell A2: '90' is not a year"),
        ("year,value (kha)\n1990,1", "cell B1: The table is in 'kha' here, but the input's unit is 'ha'"),
        ("use,1990\n,kha\npaddy,1", "cell B2: The table is in 'kha'"),
        ("use,unit,1990\npaddy,ha,1\nupland,kha,1", "cell B3: The table is in 'kha'"),
        ("use,area\npaddy,1", "No row has years or `value` as headings"),
        ("use,1990", "The table has no figures"),
        ("", "The table is empty"),
    ],
)
def test_a_doubtful_table_is_refused_by_cell(text, message):
    with pytest.raises(Refusal, match=f"^area.csv.*{message}"):
        read_table(text_file(text), unit="ha")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_merged_label_holds_for_all_its_rows(suffix):
    assert read_table(saved_by_libreoffice(suffix)).rows == {
        ("paddy", "north"): {1990: 41000.5, 1991: "NO"},
        ("paddy", "south"): {1990: 6, 1991: 7},
    }


def test_one_of_several_tables_must_be_chosen():
    book = workbook(Old=[[1990], [1]], New=[[1990], [2]])
    assert read_table(book, sheet="new").rows == {(): {1990: 2}}
    with pytest.raises(Refusal, match="Several sheets hold a table: Old, New"):
        read_table(book)
    with pytest.raises(Refusal, match="Did you mean 'New'"):
        read_table(book, sheet="News")


def test_a_range_leaves_the_rest_out_and_keeps_cell_names():
    book = workbook(S=[["x", "#REF!"], [1, "use", 1990, 1991], [2, "paddy", 5, "#N/A"], [3, "Total", 5]])
    assert read_table(book, range="$B$2:$C$3").rows == {("paddy",): {1990: 5}}
    with pytest.raises(Refusal, match="sheet S, cell D3"):
        read_table(book, range="b2:d3")


def test_a_cell_formatted_as_a_percentage_is_read_as_shown():
    book = workbook(S=[[1990], [0.07]], formats={"A2": "0%"})
    assert read_table(book, unit="%").rows == {(): {1990: 7}}
    with pytest.raises(Refusal, match="cell A2: The cell shows 7%"):
        read_table(book)


def test_a_numero_sign_stays_in_a_label():
    assert read_table(text_file("plant,1990\n№ １,5")).rows == {("№ 1",): {1990: 5}}


HERD = {"animal": ["dairy_cattle", "sheep"]}


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Year\tPopulation\n2022\t2000\n2023\t2010", {2022: 2000, 2023: 2010}),
        ("Census\n\nPopulation\tFY\n5\t2022\n\nNO\t2023\nSource: census", {2022: 5, 2023: "NO"}),
        ("\tPopulation\n2022\t2000\n2023\t5", {2022: 2000, 2023: 5}),
        ("2023\t2000\n2024\t750", {2023: 2000, 2024: 750}),
        ("2023\t2000", {2023: 2000}),
        ("1990\t2000\n2000\t2010\n2010\t2020", {1990: 2000, 2000: 2010, 2010: 2020}),
    ],
)
def test_years_may_run_down_under_any_heading_or_none(text, rows):
    assert read_table(text_file(text)).rows == {(): rows}


@pytest.mark.parametrize(
    "text",
    [
        "Year\tdairy_cattle\tsheep\n2022\t2000\t7\n2023\t2010\t8",
        "\tDairy cattle\tSheep\n2022\t2000\t7\n2023\t2010\t8",
        "Year\tdairy_cattle (head)\tsheep (head)\n2022\t2000\t7\n2023\t2010\t8",
        "\t2022\t2023\ndairy_cattle\t2000\t2010\nsheep\t7\t8",
        "Animal type\t2022\t2023\ndairy_cattle\t2000\t2010\nsheep\t7\t8",
        "animal\tYear\n\t2022\t2023\ndairy_cattle\t2000\t2010\nsheep\t7\t8",
        "dairy_cattle\t2022\t2000\ndairy_cattle\t2023\t2010\nsheep\t2022\t7\nsheep\t2023\t8",
        "year,animal,heads\n2022,dairy_cattle,2000\n2023,dairy_cattle,2010\n2022,sheep,7\n2023,sheep,8",
    ],
)
def test_labels_are_told_by_what_is_known_of_the_input(text):
    table = read_table(text_file(text), known=HERD)
    assert table.dims == ("animal",)
    assert table.rows == {("dairy_cattle",): {2022: 2000, 2023: 2010}, ("sheep",): {2022: 7, 2023: 8}}


def test_a_known_label_with_one_figure_holds_for_every_year():
    assert read_table(text_file("dairy_cattle\t2000"), known=HERD).rows == {("dairy_cattle",): {None: 2000}}


@pytest.mark.parametrize(
    ("text", "known", "message"),
    [
        ("2023\t2024\n2024\t750", {}, "may run down this table or across"),
        ("1990\t2000\n2005\t750", {}, "may run down this table or across"),
        ("2023\t1\n2024\tx", {}, "cell B2: 'x' is not a number"),
        ("year,cows,sheep\n2023,1,2", {}, "Nothing says what cows, sheep are labels of"),
        ("year,sheep,Total\n2023,1,2", HERD, "cell C1: The column 'Total' would be counted again"),
        ("use,unit,1990\npaddy,ha,1\nupland,kha,1", {}, "cell B3: The table is in 'kha'"),
    ],
)
def test_a_paste_that_could_mean_two_things_is_refused(text, known, message):
    with pytest.raises(Refusal, match=message):
        read_table(text_file(text), known=known)


@pytest.mark.parametrize(
    "text", ["use,unit,1990\npaddy,kha,1", "Year,Area (kha)\n1990,1", "use,1990\n,kha\npaddy,1"]
)
def test_a_table_gives_its_own_unit_where_none_is_declared(text):
    assert input_table.read_table(text_file(text), known_unit="ha").unit == "kha"
