"""The readers on real filings, before anything is recorded."""

from collections import defaultdict

import pytest

from asfiled.domain.cells import amount
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, prefixes
from asfiled.formats.filings.detect import read_filings
from asfiled.formats.filings.unfccc_codes import standard_code

BY_PARTY = [f"{party}_{year}" for party in ("JPN", "GBR") for year in range(2017, 2022)] + [
    "USA_2020",
    "USA_2021",
]
WORKBOOKS = {
    "crf/JPN_2023/JPN_2023_1990": ("CRF workbook", "JPN", "2023", "AR4", (1990,)),
    "crf/GBR_2022/": ("CRF workbook", "GBR", "2022", "AR4", (2020,)),
    "crf/GBR_2023/": ("CRF workbook", "GBR", "2023", "AR5", (2020,)),
    "crt/ITA": ("CRT workbook", "ITA", "2025", "AR5", (2022,)),
    "crt/NZL": ("CRT workbook", "NZL", "2024", "AR5", (2021,)),
    "crt/AUS": ("CRT workbook", "AUS", "2024", "AR5", (2021,)),
}


def read(shared, pattern):
    return read_filings(sorted((shared / "data").glob(pattern))).filings


def cells(*filings):
    return {
        (one.category, one.gas, year): cell * 1e-3 if one.unit[0] == "t" and isinstance(cell, float) else cell
        for filing in filings
        for one in filing.series
        for year, cell in one.cells.items()
    }


def sums_of_parts(filing):
    """Add each figure that counts into its parent, or into the total if it is a sector's."""
    categories, sums = {each.code: each for each in filing.categories}, defaultdict(float)
    for (code, gas, year), cell in cells(filing).items():
        category = categories[code]
        if code not in TOTALS and category.memo is not True and gas not in (category.memo or ()):
            parent = next(prefixes(code)) if category.parent is None else category.parent or WITH_LULUCF
            sums[parent, gas, year] += amount(cell)
    return sums


@pytest.mark.parametrize("name", BY_PARTY)
def test_no_parent_counts_a_child_twice(shared, name):
    (filing,) = read(shared, f"di-by-party/{name}.csv")
    filed, sums = cells(filing), sums_of_parts(filing)
    assert (filing.party, filing.gwp, filing.years[-1]) == (name[:3], "AR4", int(name[4:]) - 2)
    assert len(sums) > 8000
    for (code, gas, year), parts in sums.items():
        whole = amount(filed[code, gas, year])
        if code.startswith(("4", "2.B", "5.C.1", "5.C.2")) and code != "4.G":
            # Parts go unlisted here: drained soils, confidential plants, biogenic waste's all-gas figure.
            assert parts <= whole + 1e-6 * abs(whole) or (name[:3], code) == ("JPN", "2.B.8"), (
                code,
                gas,
                year,
            )
        else:
            assert parts == pytest.approx(whole, rel=1e-6, abs=1e-9), (code, gas, year)


def test_every_code_of_2017_has_a_standard_form_that_is_its_code_in_2018(shared):
    older, newer = read(shared, "di-by-party/GBR_201[78].csv")
    later = {each.source_ids[0]: each.code for each in newer.categories}
    pairs = [
        (each.code, later[each.source_ids[0]]) for each in older.categories if each.source_ids[0] in later
    ]
    assert {("4.D.1.3", "4.D.1.c"), ("3.D.A", "3.D.1"), ("1.B.2.c.2.iii", "1.B.2.c.ii.3")} <= set(pairs)
    assert [standard_code(old) for old, _ in pairs] == [new for _, new in pairs]


@pytest.mark.parametrize("start", WORKBOOKS)
def test_a_workbook_says_what_it_is_and_its_parts_add_up(shared, start):
    (filing,) = read(shared, f"{start}*.xlsx")
    assert (filing.layout, filing.party, filing.submission, filing.gwp, filing.years) == WORKBOOKS[start]
    filed, sums, (year,) = cells(filing), sums_of_parts(filing), filing.years
    assert {"3.F.3", "4.B.1", "4.D.1.c"} <= {code for code, _, _ in filed}
    for code in (WITH_LULUCF, "1", "1.A", "1.A.2", "1.B.2", "2", "2.C", "3", "3.B", "3.D", "3.F", "5", "5.C"):
        for gas in ("CO2", "CH4", "N2O", "HFCs", "SF6"):
            assert sums[code, gas, year] == pytest.approx(amount(filed.get((code, gas, year)))), (code, gas)


def test_japan_s_workbooks_and_exports_of_2023_agree_in_every_cell_that_both_have(shared):
    exports = read(shared, "di-export/JPN_2023")
    books, exported = cells(*read(shared, "crf/JPN_2023")), cells(*exports)
    steps = {(one.category, one.gas): one.rounding for each in exports for one in each.series}
    both = books.keys() & exported.keys()
    assert len(both) > 1500
    assert {("3.F.3", "N2O", 1990), ("4.B.1", "CO2", 2005), ("4.D.1.c", "CO2", 2021)} <= both
    for code, gas, year in both:
        one, other = books[code, gas, year], exported[code, gas, year]
        assert one == other or abs(one - other) <= steps[code, gas].get(year, 0) + 1e-12 * max(1, abs(one))


def test_only_the_exports_that_were_saved_again_have_rounding(shared):
    rounded = [
        (filing.years[-1] + 2, filing.series[0].gas)
        for filing in read(shared, "di-export")
        if any(one.rounding for one in filing.series)
    ]
    assert rounded == [(2020, "CH4"), (2020, "N2O"), (2023, "CO2")]


def test_a_published_primap2_folder_keeps_its_scheme_and_its_four_digits(shared):
    reading = read_filings([shared / "data" / "primap2"])
    (filing,) = reading.filings
    methane = next(one for one in filing.series if (one.category, one.gas) == (WITH_LULUCF, "CH4"))
    assert (filing.party, filing.scheme, methane.cells[1990], methane.rounding[1990]) == (
        "AUS",
        "IPCC1996",
        5697,
        0.5,
    )
    assert ["LICENSE" in note for note in reading.passed_over] == [True]
