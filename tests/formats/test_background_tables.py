"""Background tables as a Party might fill them in. All figures are made up."""

import pytest
from made_up_workbooks import CORNER, CRF, ENERGY, read, sheet

COMBUSTION = "TABLE 1.A(a) SECTORAL BACKGROUND DATA FOR ENERGY"
HEADINGS = [
    [CORNER, "AGGREGATE ACTIVITY DATA", "IMPLIED EMISSION FACTORS", "EMISSIONS", None, "AMOUNT CAPTURED (4)"],
    [None, "Consumption", "CO2", "CO2 (2,3)", "CH4", "CO2"],
    [None, "(TJ)", "(t/TJ)", "(kt)"],
]


def filing(*rows, headings=HEADINGS, **shift):
    """Read a workbook whose one category, 1.A.2, has 30 kt CO2 and 3 kt CH4, with these rows beneath it."""
    report = sheet(ENERGY, [["1.A.2. Industry", 30, 3]], gases=("CO2", "CH4"))
    top = [[COMBUSTION, None, CRF[0]], [None, None, CRF[1]], [None, None, CRF[2]]]
    return read(report, [*top, *headings, ["1.A.2. Industry", 400, None, 30, 3], *rows], **shift)


def lines(found, gas="CO2"):
    return {
        " / ".join(row.path): next(m.value for m in row.measures if (m.name, m.gas) == ("emission", gas))
        for row in found.background.rows
        if gas in row.line_of
    }


OWN_ROWS = [
    ["Liquid fuels", 300, None, 30, 2],
    ["Biomass (3)", 100, None, 11, 1],
    ["a. Mills", 400, None, 30, 3],
    ["North", 300, None, 20, 2],
    ["Liquid fuels", 200, None, 20, 1],
    ["Peat", "NO", None, "NO", "NO"],
    ["Biomass", 100, None, 11, 1],
    ["South", 100, None, 10, 1],
    ["Liquid fuels", 100, None, 10, 1, -4],
]


@pytest.mark.parametrize(("down", "right"), [(0, 0), (3, 2), (0, 7)])
def test_the_lowest_rows_are_the_lines_and_biomass_has_no_co2(down, right):
    found = filing(*OWN_ROWS, down=down, right=right)
    assert lines(found) == {
        "Mills / North / Liquid fuels": 20,
        "Mills / North / Peat": "NO",
        "Mills / South / Liquid fuels": 10,
    }
    assert lines(found, "CH4")["Mills / North / Biomass"] == 1


def test_captured_co2_is_a_positive_recovery_with_its_cell():
    south = filing(*OWN_ROWS).background.rows[-1]
    assert [(m.value, m.gas, m.cell) for m in south.measures if m.name == "recovery"] == [(4, "CO2", "F16")]


def test_a_row_with_confidential_parts_is_itself_the_line_for_that_gas():
    found = filing(["Liquid fuels", 300, None, 25, 2], ["Solid fuels", "C", None, "C", 1])
    assert lines(found) == {"": 30}
    assert lines(found, "CH4") == {"Liquid fuels": 2, "Solid fuels": 1}


def test_rows_of_equal_size_are_not_taken_for_a_subtotal_and_its_part():
    found = filing(["Kilns", 200, None, 15, 1.5], ["Kilns", 200, None, 15, 1.5])
    assert lines(found) == {"Kilns": 15, "Kilns [2]": 15}


def test_a_bad_cell_is_named_and_stops_neither_figures_nor_other_lines():
    found = filing(["Liquid fuels", "see the report", None, 30, 3])
    assert (len(found.series), lines(found)) == (2, {"Liquid fuels": 30})
    assert "B8" in found.passed_over[-1]


@pytest.mark.parametrize(
    "headings", [[[CORNER, "Something else"]], [*HEADINGS[:2], [None, "(TJ)", "(t/TJ)", "(furlongs)"]], []]
)
def test_a_table_whose_headings_are_spoilt_is_named_and_the_figures_are_read(headings):
    found = filing(["Liquid fuels", 400, None, 30, 3], headings=headings)
    assert (len(found.series), found.background.rows) == (2, ())
    assert "were not read" in found.passed_over[-1]
