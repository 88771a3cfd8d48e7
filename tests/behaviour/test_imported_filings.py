"""Real filings of every layout, through the ledger."""

import csv
import re
from math import isnan

import pytest
from python_calamine import CalamineWorkbook

import asfiled
from asfiled.domain.gases import find_gas

JAPAN = {
    2024: ["tidy-crt/JPN_2024.csv"],
    2023: ["crf/JPN_2023", "di-export/JPN_2023"],
    **{year: [f"di-by-party/JPN_{year}.csv"] for year in (2019, 2017, 2021, 2018, 2020)},
    2022: ["di-export/JPN_2022"],
    2026: ["tidy-crt/JPN_2026.csv"],
    2025: ["tidy-crt/JPN_2025.csv"],
}
TOTALS = {"8677": "total-with-lulucf", "10464": "total-without-lulucf"}
TABLE_8 = ("previous", "latest", "difference", "percent", "impact_without_lulucf", "impact_with_lulucf")


@pytest.fixture(scope="module")
def japan(shared, tmp_path_factory):
    """Ten submissions in four layouts, imported out of order and sealed."""
    with asfiled.open(tmp_path_factory.mktemp("joins") / "japan.db") as books:
        for year, names in JAPAN.items():
            files = (shared / "data" / name for name in names)
            books.import_(*files, submission=year, gwp="AR4" if year == 2022 else None, seal=True)
        yield books


def results(books, submission, **options):
    frames = books.results(submission, **options), books.results(submission, gas="GHG", **options)
    return {
        (row.category, row.gas, row.year): (row.key if isnan(row.value) else row.value, row.basis)
        for frame in frames
        for row in frame.itertuples()
    }


def coded_cells(path):
    """Read a table by Party afresh, without asfiled's readers."""
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            code = TOTALS.get(row["DI category id"]) or row["Category"].split("  ")[0].rstrip(".")
            if (code[0].isdigit() or code in TOTALS.values()) and (gas := find_gas(row["Gas"])):
                for year in filter(str.isdigit, row):
                    key = code.replace("1.AA", "1.A"), gas, int(year)
                    if row[year][-1:].isdigit():
                        yield key, float(row[year]) / (1000 if row["Unit"][0] == "t" else 1)
                    elif row[year]:
                        yield key, ",".join(sorted(row[year].split(",")))


def assert_as_filed(books, path, **options):
    held, filed = results(books, int(path.stem[4:]), **options), dict(coded_cells(path))
    assert len(filed) > 20_000
    assert {key: held.get(key) for key in filed} == {key: (cell, "reported") for key, cell in filed.items()}


def changed(books, previous, latest, *statuses):
    frames = books.recalc(previous, latest), books.recalc(previous, latest, gas="GHG")
    return {row.category for frame in frames for row in frame.itertuples() if row.status in statuses}


@pytest.mark.parametrize("year", range(2017, 2022))
def test_japan_s_filings_come_back_as_filed_keys_included(japan, shared, year):
    assert_as_filed(japan, shared / f"data/di-by-party/JPN_{year}.csv")


def test_the_uk_and_the_usa_import_into_one_store(books, shared):
    paths = sorted((shared / "data/di-by-party").glob("[GU]*.csv"), reverse=True)
    for path in paths:
        books.import_(path, submission=path.stem[4:], seal=True)
    for path in paths[0], paths[-1]:
        assert_as_filed(books, path, inventory=path.stem[:3])


def test_totals_summed_from_an_export_s_sectors_are_those_that_were_filed(books, shared, write):
    for path in (shared / "data/di-export/JPN_2023").iterdir():
        lines = path.read_text(encoding="utf-8").splitlines()
        parts = [
            line for line in lines if not re.match(r"Japan,(Total GHG|[125]\. |1\.AA |5\.C\.[12] )", line)
        ]
        books.import_(write("\n".join(parts), path.name), submission=2023, gwp="AR4")
    summed = results(books, 2023, year=2021)
    books.import_(shared / "data/di-export/JPN_2023", submission=2023)
    filed = results(books, 2023, year=2021)
    for code in TOTALS.values():
        assert (summed[code, "CO2", 2021][1], filed[code, "CO2", 2021][1]) == ("computed", "reported")
        for gas in ("CO2", "CH4", "N2O", "GHG"):
            assert summed[code, gas, 2021][0] == pytest.approx(filed[code, gas, 2021][0], rel=1e-8)


def test_the_compost_recalculation_shows_on_the_real_filings(japan_db):
    with asfiled.open(japan_db) as books:
        (row,) = books.recalc(2020, 2021, category="4.B.1", gas="CO2", year=1990).itertuples()
    assert (round(row.previous), round(row.latest)) == (10098, 7409)
    assert "compost" in row.explanation.lower()


def table_8(path):
    """Yield the six columns of each lettered category and gas in the Party's own recalculation table."""
    book, sector = CalamineWorkbook.from_path(path), None
    for sheet in ("Table8s1", "Table8s2", "Table8s3"):
        for row in book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)[7:]:
            if re.match(r"[1-5]\.\s+(Energy\s*$|Industrial|Agriculture|Land use|Waste)", row[0]):
                sector = row[0][0]
            elif re.match(r"[A-J]\. ", row[0]):
                for gas, start in (("CO2", 1), ("CH4", 7), ("N2O", 13)):
                    yield f"{sector}.{row[0][0]}", gas, row[start : start + 6]


def test_the_uk_s_workbooks_give_its_own_table_8(books, shared):
    books.import_(shared / "data/crf/GBR_2023", shared / "data/crf/GBR_2022", seal=True)
    ours = {
        (row["category"], row["gas"]): row for row in books.recalc(2022, 2023, all=True).to_dict("records")
    }
    compared = 0
    for code, gas, theirs in table_8(next((shared / "data/crf/GBR_2023").iterdir())):
        for column, printed in zip(TABLE_8, theirs, strict=True):
            if column == "percent" and isinstance(theirs[0], str) and printed == 100:
                assert isnan(ours[code, gas][column])
            elif isinstance(printed, float):
                assert ours[code, gas][column] == pytest.approx(printed, abs=1e-4), (code, gas, column)
                compared += 1
    assert compared == 288


@pytest.mark.parametrize(
    ("year", "first", "second"),
    [(2023, "crf/JPN_2023", "di-export/JPN_2023"), (2020, "di-by-party/JPN_2020.csv", "di-export/JPN_2020")],
)
def test_one_filing_in_two_layouts_shows_no_recalculation(books, shared, year, first, second):
    books.import_(shared / "data" / first, submission=year, seal=True)
    books.import_(shared / "data" / second, submission=f"{year}v2", gwp="AR4", seal=True)
    assert changed(books, year, f"{year}v2", "recalculated", "added", "removed", "key-changed") == set()
    assert (books.recalc(year, f"{year}v2", all=True).status == "unchanged").sum() > 1500


@pytest.mark.parametrize(
    ("previous", "latest", "expected"),
    [
        (2017, 2018, {"1.A.2.f", "1.A.3.b.iv", "4.A.2.c", "4.C.1"}),
        (2021, 2022, {"1.B.2.c.ii.3"}),
        (2022, 2023, {"4.E", "4.E.2"}),
        (2023, 2024, {"2.E", "4.E", "4.H"}),
        (2024, 2025, set()),
        (2025, 2026, set()),
    ],
)
def test_across_a_change_of_layout_only_what_japan_added_or_removed_shows_so(
    japan, previous, latest, expected
):
    assert changed(japan, previous, latest, "added", "removed") == expected


def test_a_layout_without_keys_changes_no_key(japan):
    assert changed(japan, 2023, 2024, "key-changed") == set()


def test_the_long_table_s_f_gases_compare_with_the_sector_and_not_with_2f(japan):
    frame = japan.recalc(2023, 2024, category=["2", "2.F"], gas="HFCs", year=2021)
    assert dict(zip(frame.category, frame.status, strict=True)) == {"2": "recalculated", "2.F": "unknown"}


def test_one_figure_runs_through_all_the_layouts(japan):
    frame = japan.series("4.B", gas="CO2", year=1990)
    assert list(frame.submission) == [str(year) for year in range(2017, 2027)]
    assert list(frame.value[6:9]) == pytest.approx([8330.919, 8021.089, 7286.893], abs=5e-4)
    assert frame.basis[5] == "unknown"


def test_a_code_of_2017_meets_a_workbook_with_no_filing_between(books, shared):
    books.import_(shared / "data/crf/JPN_2023", seal=True)
    books.import_(shared / "data/di-by-party/JPN_2017.csv", submission=2017, seal=True)
    (row,) = books.recalc(2017, 2023, category="3.D.A", gas="N2O", year=1990).itertuples()
    assert (row.category, row.status) == ("3.D.1", "recalculated")


@pytest.mark.parametrize("option", [{"submission": 2022}, {"gwp": "AR4"}, {"inventory": "JPN"}])
def test_an_option_that_contradicts_a_workbook_is_refused(books, shared, option):
    with pytest.raises(asfiled.Refusal, match=f"GBR_2023_2020.*not {next(iter(option.values()))}"):
        books.import_(shared / "data/crf/GBR_2023", **option)


def test_another_scheme_needs_an_inventory_of_its_own(books, shared):
    books.import_(*(shared / "data/crt").glob("AUS*"))
    with pytest.raises(asfiled.Refusal, match="IPCC1996"):
        books.import_(shared / "data/primap2", submission=2021, gwp="AR4")
    books.import_(shared / "data/primap2", submission=2021, gwp="AR4", inventory="AUS-1996")
    assert results(books, 2021, inventory="AUS-1996")["total-with-lulucf", "CH4", 1990] == (5697, "reported")


def test_an_import_says_in_which_years_the_f_gases_are_lacking(books, shared):
    outcome = books.import_(shared / "data/crf/JPN_2023", shared / "data/di-export/JPN_2023", submission=2023)
    assert any("no F-gases for 1991-2004, 2006-2019" in message for message in outcome.messages)
