import pytest
from saved_tables import text_file, workbook

from asfiled.domain.errors import Refusal
from asfiled.formats.filings.plain import is_plain, read_plain
from asfiled.formats.tables.grid import read_grids

FIGURES = {("3.A", "CH4", 1990): 50.5, ("3.A", "CH4", 1991): "NE,NO", ("4.10", "CO2", 1990): -2.0}
RESULTS = (
    "submission,category,gas,year,value,key,unit,basis,missing\n"
    '2020,3.A,CH4,1990,50.5,,kt CH4,reported,\n2020,3.A,CH4,1991,,"NE,NO",kt CH4,reported,\n'
    "2020,4.10,CO2,1990,-2.0,,kt CO2,computed,\n2020,4.10,CO2,1991,,,kt CO2,unknown,area\n"
)


def read(source):
    source = text_file(source) if isinstance(source, str) else source
    return read_plain(source, read_grids(source))[0]


def figures(filing):
    return {(s.category, s.gas, year): cell for s in filing.series for year, cell in s.cells.items()}


@pytest.mark.parametrize(
    "text",
    [
        'category,gas,unit,1990,1991\n3.A,CH4,kt,50.5,"NE,NO"\n4.10,CO2,kt,-2,',
        "category,gas,unit,year,value\n3.A,CH4,kt,1990,50.5\n3.A,CH4,kt,1991,NO/NE\n4.10,CO2,kt,1990,-2",
        "Made-up figures\n\nGas;Unit;Category;FY1990;FY1991\n"
        "ch₄;Gg;3.A.;50,5;no, ne\nCO₂ (1);kt.;4.10;−2;\nNote: draft",
        RESULTS,
    ],
)
def test_every_plain_layout_gives_the_same_figures(text):
    assert is_plain(read_grids(text_file(text)))
    assert figures(read(text)) == FIGURES


def test_printed_results_name_their_submission_and_their_gaps():
    filing = read(RESULTS)
    assert (filing.submission, filing.years) == ("2020", (1990, 1991))
    assert filing.passed_over == ("Unknown figures are not recorded: row 5.",)


def test_a_series_keeps_its_unit_and_its_cells_addresses():
    first, second = read("category,gas,unit,year,value\n1,CO2,t C,1990,1\n1,CO2,kt,1991,2").series
    assert (first.unit, first.addresses, second.unit, second.addresses) == (
        "t C",
        {1990: "E2"},
        "kt",
        {1991: "E3"},
    )


def test_names_are_kept_and_other_columns_are_reported():
    filing = read("code,category,gas,unit,1990,checked by\n1,'=Energy,CO2,kt,1,QA")
    assert [(each.code, each.name) for each in filing.categories] == [("1", "=Energy")]
    assert filing.passed_over == ("Column F, 'checked by'.",)


def test_every_sheet_with_such_a_table_is_read():
    heading = ["category", "gas", "unit", 1990]
    filing = read(
        workbook(About=[["Made up"]], A=[heading, [1, "CO2", "kt", 5]], B=[heading, [2, "CO2", "kt", 6]])
    )
    assert figures(filing) == {("1", "CO2", 1990): 5, ("2", "CO2", 1990): 6}
    assert filing.passed_over == ("The sheet About has no table of categories and gases.",)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,CH4,,1", "cell C3: The unit is blank"),
        ("2,CH4,kt N2O,1", "cell C3: 'kt N2O' is not a unit for CH4"),
        ("2,HFCs,kt,1", "cell C3: 'kt' is not a unit for HFCs"),
        ("1.,co2,t,2", "cell D3: There are two values for 1, CO2, 1990: here and in cell D2"),
        ("2,CH5,kt,1", "cell B3: 'CH5' is not a gas"),
        (",CH4,kt,1", "cell A3: The category is blank"),
        ("2,CH4,kt,#DIV/0!", "cell D3: .*error"),
    ],
)
def test_a_bad_row_is_refused_by_cell(row, message):
    with pytest.raises(Refusal, match=f"^area.csv, {message}"):
        read(f"category,gas,unit,1990\n1,CO2,kt,1\n{row}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("category,gas,1990\n1,CO2,1", "no column 'unit'"),
        ("category,gas,unit,year,value,key\n1,CO2,kt,1990,1,NO", "cell F2: There are two values"),
        (RESULTS + "2021,1,CO2,1990,1,,kt,reported,", "cell A6: .*both 2020 and 2021"),
    ],
)
def test_a_table_that_contradicts_itself_is_refused(text, message):
    with pytest.raises(Refusal, match=message):
        read(text)


def test_a_code_that_a_spreadsheet_made_a_number_is_refused():
    with pytest.raises(Refusal, match=r"cell A2: The code 4\.1 is saved as a number"):
        read(workbook(S=[["category", "gas", "unit", 1990], [4.10, "CO2", "kt", 1]]))


@pytest.mark.parametrize("text", ["use,1990\npaddy,1", "Party,Parent Category,Category,Gas,Unit,1990", ""])
def test_other_tables_are_not_plain(text):
    assert not is_plain(read_grids(text_file(text)))
