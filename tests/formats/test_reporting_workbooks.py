"""Small workbooks laid out like the reporting tables. All figures are made up."""

import pytest
from made_up_workbooks import CRF, CRT, ENERGY, LAND, SUMMARY, read, sheet, workbook

from asfiled.domain.errors import Refusal
from asfiled.formats.filings.detect import read_filings


def figures(filing):
    return {(one.category, one.gas): one.cells[filing.years[0]] for one in filing.series}


def codes(title, *labels, **layout):
    """Return the code that each label was read as, or None."""
    filing = read(sheet(title, [[label, n] for n, label in enumerate(labels)], **layout))
    by_row = {cell: code for (code, _), cell in figures(filing).items()}
    return [by_row.get(n) for n in range(len(labels))]


@pytest.mark.parametrize(("down", "right"), [(0, 0), (4, 2)])
def test_tables_are_found_by_their_headings_wherever_they_stand(down, right):
    rows = [["Total national emissions and removals", 5, 2, "NO,NA", 8], ["1. Energy", 5, "", None, 8]]
    gases, units = (
        ("Net CO2 emissions/removals", "CH4", "HFCs(1)", "NOx"),
        ("(kt)", None, "(kt CO2 equivalent)"),
    )
    filing = read(sheet(SUMMARY, rows, gases=gases, units=units), down=down, right=right)
    assert figures(filing) == {
        ("total-with-lulucf", "CO2"): 5,
        ("total-with-lulucf", "CH4"): 2,
        ("total-with-lulucf", "HFCs"): "NA,NO",
        ("1", "CO2"): 5,
    }
    assert [one.unit for one in filing.series] == ["kt", "kt", "kt CO2e", "kt"]
    assert (filing.years, filing.submission) == ((1988,), "2023")


def test_a_crt_s_corner_gives_party_submission_and_year():
    filing = read(sheet(ENERGY, [["1.A. Fuel combustion", 1]], stamp=CRT))
    assert (filing.layout, filing.party, filing.submission, filing.years) == (
        "CRT workbook",
        "XYZ",
        "2025",
        (2022,),
    )


@pytest.mark.parametrize(("co2e", "gwp"), [((50, 298), "AR4"), ((56, 265), "AR5"), ((56, 298), None)])
def test_the_gwp_set_follows_from_the_two_summaries(co2e, gwp):
    masses = sheet(SUMMARY, [["Total national emissions and removals", 2, 1]], gases=("CH4", "N2O"))
    rows = [["Total (net emissions)(1)", *co2e]]
    weighed = sheet("SUMMARY 2 SUMMARY REPORT", rows, gases=("CH4", "N2O"), units=("CO2 equivalent (kt )",))
    filing = read(weighed, masses)
    assert (filing.gwp, figures(filing)["total-with-lulucf", "CH4"]) == (gwp, 2)


def test_a_summary_s_numbers_are_sectors_only_by_their_names():
    expected = {
        "1. Energy": "1",
        "A. Fuel combustion Reference approach(2)": "1.AB",
        "Sectoral approach(2)": "1.A",
        "1. Energy industries": "1.A.1",
        "2. Manufacturing industries and construction": "1.A.2",
        "5. Other": "1.A.5",
        "2.  Industrial processes and product use": "2",
        "5. Waste": "5",
        "6. Other (please specify)(6)": "6",
        "6. Island_1. Energy": None,
        "Memo items:(7)": None,
        "International bunkers": "1.D.1",
        "Aviation": "1.D.1.a",
    }
    assert codes(SUMMARY, *expected) == list(expected.values())


def test_soils_are_numbered_as_in_the_data_interface():
    labels = (
        "a. Direct",
        "1. Inorganic",
        "2. Organic",
        "a. Manure",
        "b. Sludge",
        "3. Urine",
        "b. Indirect",
        "1. Air",
    )
    assert codes("TABLE 3.D SECTORAL BACKGROUND DATA FOR AGRICULTURE", *labels) == [
        f"3.D.{rest}" for rest in ("1", "1.a", "1.b", "1.b.i", "1.b.ii", "1.c", "2", "2.a")
    ]


def test_land_is_numbered_as_in_the_data_interface_and_subdivisions_are_left():
    labels = (
        "D. Total wetlands",
        "1. Remaining",
        "1.3 Other wetlands (7)",
        "Mangroves",
        "4.D.2.2.1 Forest land",
    )
    title = "TABLE 4.D SECTORAL BACKGROUND DATA FOR LAND USE"
    assert codes(title, *labels) == ["4.D", "4.D.1", "4.D.1.c", None, None]


def test_a_party_s_own_row_is_not_taken_for_the_category_that_it_names():
    assert codes(LAND, "4. Total LULUCF", "H. Other (please specify)", "4.E Settlements") == [
        "4",
        "4.H",
        None,
    ]


def test_a_party_s_own_classes_of_cattle_are_not_dairy_cattle():
    labels = "3.A.1.a. Dairy cattle", "Option B (country-specific):", "3.A.1.a. Other", "3.A.2. Sheep"
    title = "TABLE 3 SECTORAL REPORT FOR AGRICULTURE"
    assert codes(title, *labels, stamp=CRT) == ["3.A.1.a", None, "3.A.1.other", "3.A.2"]


def test_codes_run_on_from_one_sheet_of_a_table_to_the_next():
    first = sheet(ENERGY, [["A. Fuel combustion", 9], ["3. Transport", 5], ["e. Other", 1]])
    second = sheet(ENERGY, [["4. Other sectors", 4]], part=2)
    assert figures(read(second, first))["1.A.4", "CO2"] == 4
    with pytest.raises(Refusal, match="follow from their order"):
        read(second)


def test_implied_factors_are_not_emissions():
    title = "TABLE 3.F SECTORAL BACKGROUND DATA FOR AGRICULTURE"
    burning = sheet(title, [["3. Tubers", 2.7, 0.4]], gases=("CH4", "CH4"), units=("(kg/t dm)", "(kt)"))
    assert figures(read(burning)) == {("3.F.3", "CH4"): 0.4}


def test_tables_that_disagree_are_named_and_so_are_those_that_are_missing():
    filing = read(sheet(SUMMARY, [["1. Energy", 5]]), sheet(ENERGY, [["Total Energy", 6]]))
    assert figures(filing) == {("1", "CO2"): 5}
    assert "1 CO2 (Sheet2, B7)" in filing.passed_over[1]
    assert "lacks Table 2" in filing.passed_over[2]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (sheet(LAND, [["A. Forest land", "#DIV/0!"]]), "sheet Sheet2, cell B7: .*#DIV/0!"),
        (sheet(LAND, [["A. Forest land", 1]], stamp=("Inventory 1989", *CRF[1:])), "1989.*1988"),
        (sheet(LAND, [["A. Forest land", 1]], gases=("CO2", "CH4"), units=("(kt)", "(ha)")), "not a unit"),
        (sheet("TABLE 4 SECTORAL REPORT FOR AGRICULTURE", [["A. Enteric", 1]]), "1996 guidelines"),
    ],
)
def test_a_workbook_that_cannot_be_trusted_is_refused(second, message):
    with pytest.raises(Refusal, match=message):
        read(sheet(SUMMARY, [["1. Energy", 5]]), second)


def test_a_base_period_s_workbook_in_a_folder_is_passed_over(tmp_path):
    for name, when in (("base", "Inventory 1985-1987"), ("year", "Inventory 1985")):
        book = workbook(sheet(SUMMARY, [["1. Energy", 5]], stamp=(when, *CRF[1:])))
        (tmp_path / f"{name}.xlsx").write_bytes(book.data)
    reading = read_filings([tmp_path])
    assert [filing.years for filing in reading.filings] == [(1985,)]
    assert "not a single year" in reading.passed_over[0]
