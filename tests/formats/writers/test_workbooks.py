import io

import docx
import openpyxl
import pytest
from pytest import approx

SIX = ("previous", "latest", "difference", "percent", "impact_without_lulucf", "impact_with_lulucf")


def workbook(cli, tmp_path, command, db):
    assert cli(f"{command} -o out.xlsx --db", db).code == 0
    return openpyxl.load_workbook(tmp_path / "out.xlsx")


def table8(book):
    """Return the six columns by code, gas and year."""
    lines = list(book["Table 8"].iter_rows(values_only=True))
    gases = {place: gas for place, gas in enumerate(lines[2]) if gas}
    return {
        (line[0].split()[0], gas, line[1]): line[place : place + 6]
        for line in lines[5:]
        for place, gas in gases.items()
        if line[1]
    }


@pytest.mark.parametrize(
    "command",
    [
        "inventories",
        "submissions",
        "categories",
        "results --submission 2021",
        "results --submission 2021 --quantity area",
        "recalc 2020 2021",
        "recalc 2021 2021",
        "explain 2020 2021",
        "series 3.C",
        "history 3.C",
        "trace 3.C --submission 2021 --gas CH4 --year 1990",
        "check 2021",
        "key-categories 2021",
    ],
)
def test_every_query_comes_in_every_office_format(cli, tmp_path, two_db, command):
    records = cli(f"{command} --format csv --db", two_db)
    for name in ("out.xlsx", "out.docx", "out.html"):
        assert cli(f"{command} -o {name} --db", two_db).code == records.code
    report, *_, data = openpyxl.load_workbook(tmp_path / "out.xlsx")
    head, *lines = data.iter_rows(values_only=True)
    assert (",".join(head), len(lines)) == (records.out.splitlines()[0], len(records.rows))
    assert docx.Document(tmp_path / "out.docx").paragraphs[0].text == report["A1"].value
    assert f"<h1>{report['A1'].value}</h1>" in (tmp_path / "out.html").read_text()


def test_the_data_sheet_has_numbers_at_full_precision(cli, tmp_path, two_db):
    head, *lines = workbook(cli, tmp_path, "recalc 2020 2021", two_db)["Data"].iter_rows(values_only=True)
    wanted = [row["percent"] for row in cli("recalc 2020 2021 --format csv --db", two_db).rows]
    found = [line[head.index("percent")] for line in lines]
    assert found == [approx(float(text), rel=1e-15, abs=0) if text else None for text in wanted]


def test_table_8_has_the_six_columns_of_recalc(cli, tmp_path, two_db):
    found = table8(workbook(cli, tmp_path, "recalc 2020 2021", two_db))
    (row,) = cli("recalc 2020 2021 --category 3.C --year 1990 --format csv --db", two_db).rows
    assert found["3.C", "CH4", 1990] == approx([float(row[column]) for column in SIX])
    assert found["3.C", "N2O", 1990] == ("NE", "NE", None, None, None, None)
    assert found["4.D", "CO2", 1990][:5] == ("NO", -3, -3, None, None)


def test_table_8_is_in_co2e_and_keeps_unchanged_figures(cli, tmp_path, two_db):
    usual = table8(workbook(cli, tmp_path, "recalc 2020 2021", two_db))
    assert table8(workbook(cli, tmp_path, "recalc 2020 2021 --mass --significant", two_db)) == usual
    assert usual["4.B.2", "CO2", 1991][:3] == approx((220, 220, 0))


def test_table_8_follows_the_filters(cli, tmp_path, two_db):
    book = workbook(cli, tmp_path, "recalc 2020 2021 --category 3.C --gas CH4 --year 1991", two_db)
    assert list(table8(book)) == [("3.C", "CH4", 1991)]


def test_table_8_of_the_uk_s_workbooks_is_the_one_that_it_filed(cli, tmp_path, books, shared):
    paths = [next((shared / f"data/crf/GBR_{year}").iterdir()) for year in (2022, 2023)]
    for year, path in zip((2022, 2023), paths, strict=True):
        books.import_(path, submission=year, seal=True)
    ours = table8(workbook(cli, tmp_path, "recalc 2022 2023", tmp_path / "books.db"))
    theirs = openpyxl.load_workbook(io.BytesIO(paths[1].read_bytes()), read_only=True)["Table8s1"]
    transport = next(line for line in theirs.iter_rows(values_only=True) if "Transport" in str(line[0]))
    found = [value for gas in ("CO2", "CH4", "N2O") for value in ours["1.A.3", gas, 2020]]
    assert found == approx(transport[1:19], abs=1e-4)


def test_table_8_gives_each_reason_on_the_lowest_row_that_it_explains(cli, tmp_path, two_db):
    sheet = workbook(cli, tmp_path, "recalc 2020 2021", two_db)["Table 8"]
    reasons = {(line[0], line[1]): line[-1] for line in sheet.iter_rows(min_row=6, values_only=True)}
    rice, enteric = (next(name for name, _ in reasons if name.startswith(code)) for code in ("3.C", "3.A"))
    assert "CH4: The 1990 census found more paddy." in reasons[rice, 1990]
    assert "census" not in reasons[rice, 1991]
    assert reasons[enteric, 1991] == "CH4: No reason has been recorded."
    assert not reasons["Total with LULUCF", 1990]


def test_table_8_shows_a_small_number_in_plain_decimals(cli, tmp_path, books, write):
    for year, value in ((2020, 1000), (2021, 1000.00003)):
        figures = write(f"category,gas,unit,1990\n1.A,CO2,kt,{value}\n")
        books.import_(figures, inventory="XYZ", submission=year, gwp="AR5", seal=True)
    book = workbook(cli, tmp_path, "recalc 2020 2021 --category 1.A --gas CO2", tmp_path / "books.db")
    formats = [cell.number_format for cell in book["Table 8"][6][2:6]]
    assert formats == ["#,##0.00", "#,##0.00", "0.00000", "0.000000"]


@pytest.mark.parametrize("command", ["recalc 2020 2021", "results --submission 2021 --gas GHG", "categories"])
def test_the_totals_with_indirect_co2_are_no_memo_items(cli, tmp_path, books, write, command):
    for year in (2020, 2021):
        figures = write(f"category,gas,unit,1990\n1.A,CO2,kt,{year}\nindirect-co2,CO2,kt,5\n")
        books.import_(figures, inventory="XYZ", submission=year, gwp="AR5", seal=True)
    lines = cli(f"{command} --format md --db", tmp_path / "books.db").out.splitlines()
    totals = [line for line in lines if "LULUCF" in line.upper() and "INDIRECT" in line.upper()]
    assert len(totals) >= 2
    assert not any("memo" in line for line in totals)
