"""Tables as people write them give the right totals, or a refusal. Figures are made up, but for `shared`."""

import csv

import pytest

from asfiled import Refusal

WITH, WITHOUT = "total-with-lulucf", "total-without-lulucf"


@pytest.fixture
def load(books, write):
    def import_rows(*rows, headings="category,gas,unit,1990", submission=2021, **options):
        path = write("\n".join([headings, *rows]), "table.csv")
        return books.import_(path, submission=submission, **{"gwp": "AR4", "inventory": "XYZ"} | options)

    return import_rows


def figure(books, category, gas="CO2", submission=2021, year=1990, **options):
    return books.results(submission, category=category, gas=gas, year=year, **options).value.iloc[0]


def totals(books, **options):
    return figure(books, WITH, **options), figure(books, WITHOUT, **options)


@pytest.mark.parametrize(
    "name",
    [
        *("Total", "TOTAL", "Totals", "Grand total", "National Total", "Sum", "合計", "Total*", "0"),
        *("Total Energy", "Sub-total", "1.A.total", "TOTX4_MEMO", "Total with LULUCF and aviation"),
    ],
)
def test_a_total_that_does_not_say_which_is_refused(load, name):
    with pytest.raises(Refusal, match=f"cell A4: .* is a total.*{WITH} or {WITHOUT}"):
        load("1,CO2,kt,30", "4,CO2,kt,-10", f"{name},CO2,kt,20")


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Total with LULUCF", WITH),
        ("Total (incl. LULUCF)", WITH),
        ("TOTAL_WITH_LULUCF", WITH),
        ("合計（LULUCFを含む）", WITH),
        ("Total excl. LULUCF", WITHOUT),
        ("National total (w/o LULUCF)", WITHOUT),
        ("Total GHG emissions excluding LULUCF/LUCF", WITHOUT),
        ("Total without LULUCF and indirect CO2", WITHOUT),
        ("合計（LULUCFを除く）", WITHOUT),
    ],
)
def test_a_total_that_says_which_is_that_total(books, load, name, code):
    load("1,CO2,kt,30", "4,CO2,kt,-10", f"{name},CO2,kt,{20 if code == WITH else 30}")
    assert totals(books) == (20, 30)
    assert books.results(2021, category=code, gas="CO2").basis.iloc[0] == "reported"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("T,Total,CO2,kt,30", "'Total' is a total"),
        (",Total,,,30", "'Total' is a total"),
        (",,Total,,30", "'Total' is a total"),
        ("1.A,Total fuel,,kt,30", "The gas is blank"),
        ("1,,Total,kt CO2e,30", "'Total' is a total of gases"),
        (",Total with LULUCF,,,30", "a total, of no stated gas"),
        ("20,,CO2,kt,1", "20 may be the code 2E1"),
        ("2.A,,CO2,kt,1e308", "too large"),
    ],
)
def test_a_row_that_is_no_category_is_refused_as_what_it_is(load, row, message):
    with pytest.raises(Refusal, match=message):
        load("1.A,Total fuel,CO2,kt,30", row, headings="category,name,gas,unit,1990")


@pytest.mark.parametrize("headings", ["category,gas,unit,1990", "category,gas,note,1990"])
def test_a_row_of_units_is_refused_as_such(load, headings):
    with pytest.raises(Refusal, match="row 2: This row holds units"):
        load(",,,(kt CO2e)", "1,CO2,kt,30", headings=headings)


@pytest.mark.parametrize(
    "codes",
    [
        "1;1A;1A1;1A3bi;4A",
        "1.;1.a;1.a.1.;1.A.3.b i;4.a",
        "１;１．Ａ;１Ａ１;１．Ａ．３．ｂ．ｉ;４Ａ",
        "CRF1;CRF1A;CRF1A1;CRF1A3BI;CRF4A",
        "1. Energy;1 A;1A1 - Energy industries;1.A.3.b.i Cars;4.A: Forest land",
    ],
)
def test_codes_are_read_as_people_write_them(books, load, codes):
    load(*(f"{code},CO2,kt,{n}" for code, n in zip(codes.split(";"), (30, 30, 10, 20, -5), strict=True)))
    assert totals(books) == (25, 30)
    assert figure(books, "1.A.3.b.i") == 20


def test_two_spellings_of_a_code_are_one_category(load):
    with pytest.raises(Refusal, match=r"two values for 1\.A\.1, CO2, 1990"):
        load("1A1,CO2,kt,1", "1.a.1,CO2,kt,2")


def test_sectors_and_memo_items_may_go_by_their_names(books, load):
    load("Energy,CO2,kt,30", "LULUCF,CO2,kt,-5", "International bunkers,CO2,kt,7")
    assert figure(books, "1.D.1") == 7
    assert figure(books, WITH) - figure(books, WITHOUT) == -5


@pytest.mark.parametrize("heading", ["country", "Party", "ISO3"])
def test_the_inventory_chooses_among_the_parties_of_a_table(books, load, heading):
    rows = ["XXA,1.A,CO2,kt,30", "XXB,1.A,CO2,kt,4", "XXB,2.A,CO2,kt,5"]
    headings = f"{heading},category,gas,unit,1990"
    with pytest.raises(Refusal, match=r"2 Parties, and XYZ is not among them.*XXA, XXB"):
        load(*rows, headings=headings)
    load(*rows, headings=headings, inventory="XXB")
    assert totals(books) == (9, 9)


@pytest.mark.parametrize(
    "rows",
    [
        ("3.B.1,Forest land,CO2,kt,-10", "4.A,Solid waste,CO2,kt,5"),
        ("3B1a,Forest Land Remaining Forest Land,CO2,kt,-10", "4C1,Waste incineration,CO2,kt,5"),
        ("3.D.1,Harvested wood products,CO2,kt,-10", "4,Waste,CO2,kt,5", "1.A.3.a.i,Aviation,CO2,kt,9"),
        ("5.A,Forest land,CO2,kt,-10", "6.C,Waste incineration,CO2,kt,2", "4,Agriculture,CO2,kt,3"),
    ],
)
def test_names_that_show_another_numbering_give_that_schemes_lulucf(books, load, rows):
    load("1.A,Fuel,CO2,kt,30", *rows, headings="code,name,gas,unit,1990")
    assert totals(books) == (25, 35)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("4.A,Forest land,CO2,kt,1", "4.C,Waste incineration,CO2,kt,1"), "cannot be told what is LULUCF"),
        (("3,AFOLU,CO2,kt,1", "4,Waste,CO2,kt,1"), "holds both agriculture and LULUCF"),
    ],
)
def test_a_numbering_that_hides_what_is_lulucf_is_refused(load, rows, message):
    with pytest.raises(Refusal, match=message):
        load(*rows, headings="code,name,gas,unit,1990")


@pytest.mark.parametrize(
    ("category", "message"),
    [("{code: 4.A, name: Solid waste}", "IPCC2006 numbering.*lulucf"), ("{code: Total}", "is a total")],
)
def test_a_revision_file_cannot_declare_such_categories_unawares(books, write, category, message):
    with pytest.raises(Refusal, match=message):
        books.apply(write(f"inventory: XYZ\ncategories: [{category}]"))


@pytest.mark.parametrize(
    ("gas", "unit", "cell", "kilotonnes"),
    [
        ("CH4", "MMT CO2 Eq.", "25", 1000),
        ("CH4", "kt éq. CO2", "50", 2),
        ("CH4", "ktéqCO2", "50", 2),
        ("CH4", "kt CO2-Äq.", "50", 2),
        ("CO2", "万トン", "3", 30),
        ("CH4", "万t-CO2換算", "5", 2),
        ("CH4", "Mt CO2e (AR5)", "28", 1000),
        ("CH4", "Mt CO2e (AR4)", "25", 1000),
        ("CO2", "Thousand tonnes", "56 p", 56),
        ("CO2", "kt", "56.5 bep", 56.5),
    ],
)
def test_units_and_flags_are_read_as_publishers_write_them(books, load, gas, unit, cell, kilotonnes):
    load(f"1.A,Fuel,{gas},{unit},{cell}", headings="Category code,Category name,Gas,Units,1990")
    assert figure(books, "1.A", gas) == pytest.approx(kilotonnes)


@pytest.mark.parametrize(
    ("gas", "gwp", "potential"), [("HFC-41", "AR4", 92), ("c-C3F6", "AR4", 17_340), ("c-C₃F₆", "AR5", 9_200)]
)
def test_a_minor_f_gas_counts_in_the_total(books, load, gas, gwp, potential):
    load("1.A,CO2,kt,30", f"2.F,{gas},t,1", gwp=gwp)
    assert figure(books, WITH, "GHG") == pytest.approx(30 + potential / 1000)


def test_a_computed_emission_too_large_to_sum_is_unknown(books, record):
    huge = "emissions: {CO2: {unit: kt, value: '1e308'}}"
    record(2021, f"{{category: 1.A, {huge}}}", f"{{category: 1.B, {huge}}}")
    assert set(books.results(2021, category=WITH).basis) == {"unknown"}


def test_a_sum_of_gases_stays_in_the_set_that_its_unit_names(books, load):
    with pytest.raises(Refusal, match="HFCs is in the AR5 GWPs here, but the submission uses AR4"):
        load("2.F,HFCs,Mt CO2e (AR5),1")
    assert "(AR5)" in load("2.F,HFCs,Mt CO2e (AR5),1", gwp=None).messages[0]


def test_an_unknown_layout_is_told_what_it_has_and_lacks(load):
    with pytest.raises(Refusal, match=r"headings are 'Activity', 'Gas', '1990'; .* needs category, unit\."):
        load("Boilers,CO2,1", headings="Made-up figures\nActivity,Gas,1990")


def test_a_file_of_one_party_does_not_slip_into_another_inventory(load):
    headings = "country,category,gas,unit,1990"
    load("1.A,CO2,kt,1", inventory="EXAMPLE")
    warned = load("XXA,2.A,CO2,kt,1", headings=headings, inventory="EXAMPLE", dry_run=True)
    assert "nothing says that it is that Party's" in warned.messages[1]
    with pytest.raises(Refusal, match=r"that of XXA \(XXA\), not JPN"):
        load("XXA,2.A,CO2,kt,1", headings=headings, inventory="JPN-KP")


def test_a_guessed_encoding_is_named_and_can_be_overruled(books, tmp_path):
    (path := tmp_path / "table.csv").write_bytes(
        "code,name,gas,unit,1990\n1,Énergie,CO2,kt,1".encode("cp1252")
    )
    options = {"submission": 2021, "gwp": "AR4", "inventory": "XYZ"}
    assert "read as Windows Western (cp1252)" in " ".join(
        books.import_(path, dry_run=True, **options).messages
    )
    path.write_bytes("code,name,gas,unit,1990\n1,Энергетика,CO2,kt,1".encode("cp1251"))
    books.import_(path, encoding="cp1251", **options)
    assert "Энергетика" in set(books.categories().name)


def test_a_refusal_names_a_guessed_encoding(books, tmp_path):
    (path := tmp_path / "table.csv").write_bytes("code,gas,unit,1990\n1,CO2,тыс. т,1".encode("cp1251"))
    with pytest.raises(Refusal, match=r"cell C2: .* table\.csv is not Unicode, .* --encoding\.$"):
        books.import_(path, submission=2021, gwp="AR4", inventory="XYZ")


@pytest.mark.parametrize("party", ["Brazil", "India", "Kenya"])
def test_the_table_of_non_annex_one_parties_keeps_its_1996_numbering(books, shared, party):
    path = shared / "data" / "more" / "di-non-annex-one.csv"
    assert "(SAR)" in books.import_(path, submission=2021, inventory=party).messages[0]
    with path.open(encoding="utf-8") as file:
        rows = {(r["Category"], r["Gas"]): r for r in csv.DictReader(file) if r["Party"] == party}
    for code, name in ((WITH, "including"), (WITHOUT, "excluding")):
        filed = rows[f"Total GHG emissions {name} LULUCF/LUCF", "CO₂"]
        year = next(key for key, value in filed.items() if key.isdigit() and value)
        assert figure(books, code, year=int(year)) == float(filed[year])
    listed = books.categories().set_index("category")
    assert {code[0] for code in listed.index[listed.lulucf]} == {"5"}


def test_the_eu_is_chosen_by_its_code_and_a_base_year_of_its_own_is_named(books, shared):
    path = shared / "data" / "more" / "di-export-eu-hungary.csv"
    accounts = {
        party: " ".join(books.import_(path, submission=2023, gwp="AR5", inventory=party).messages)
        for party in ("EUA", "HUN")
    }
    assert figure(books, "3.A", "CH4", 2023, inventory="EUA") == 8465.002725582946
    assert "only repeats 1990" in accounts["EUA"]
    assert "differs from 1990 in 2 of 2 rows" in accounts["HUN"]


def test_the_inventory_that_a_refusal_advises_takes_its_partys_rows(books, shared, write):
    lines = next((shared / "data" / "primap2").glob("*.csv")).read_text().splitlines()
    path = write("\n".join([*lines, lines[1].replace("AUS", "XXA")]), "two.csv")
    assert books.import_(path, submission=2021, gwp="SAR", inventory="AUS-IPCC1996").recorded
