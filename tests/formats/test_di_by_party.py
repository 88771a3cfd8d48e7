"""All figures here are made up."""

import pytest

from asfiled.domain.errors import Refusal
from asfiled.domain.parties import party_code
from asfiled.formats.files import Source
from asfiled.formats.filings.detect import read_filings

HEADINGS = "Party,Parent Category,Category,Gas,Unit,Base year,1990,Last Inventory Year (1991),DI category id"


def read(*rows, headings=HEADINGS):
    text = "\n".join([headings, *(f"Exampleland,{row}" for row in rows)])
    return read_filings([Source("example.csv", text.encode())]).filings[0]


def categories(*rows):
    return {category.code: category for category in read(*rows).categories}


def test_figures_and_keys_come_as_filed_and_the_base_year_is_no_year():
    filing = read('4.B Cropland,4.B.1  Cropland,CO₂,kt,9,1.5,"NO,NA",7')
    assert filing.years == (1990, 1991)
    assert [(one.category, one.gas, one.cells) for one in filing.series] == [
        ("4.B.1", "CO2", {1990: 1.5, 1991: "NA,NO"})
    ]
    assert (filing.party, filing.party_name, filing.submission, filing.gwp) == (
        None,
        "Exampleland",
        None,
        None,
    )


def test_a_sector_listed_under_both_totals_is_one_category_with_both_ids():
    filing = read(
        "Total GHG emissions with LULUCF,1.  Energy,CO2,kt,1,1,2,11",
        "Total GHG emissions without LULUCF,1.  Energy,CO2,kt,1,1,2,12",
    )
    (energy,) = filing.categories
    assert (energy.parent, energy.source_ids, len(filing.series)) == ("", ("unfccc-di:11", "unfccc-di:12"), 1)


def test_copies_that_differ_are_both_kept_for_the_ledger_to_refuse():
    assert len(read(*(f"Totals,1.  Energy,CO2,kt,1,1,{value},11" for value in (2, 3))).series) == 2


def test_what_no_total_includes_is_memo():
    found = categories(
        "1. Energy,1.AA  Fuel Combustion - Sectoral approach,CO2,kt,1,1,1,1",
        "1. Energy,1.AB  Fuel Combustion - Reference Approach,CO2,kt,1,1,1,2",
        "Memo Items,International Bunkers,CO2,kt,1,1,1,3",
        "International Bunkers,International Aviation,CO2,kt,1,1,1,4",
        "Information Item,Something New,CO2,kt,1,1,1,5",
        "Totals,Total GHG emissions with LULUCF,CO2,kt,1,1,1,6",
        "Totals,Total GHG emissions with LULUCF including indirect CO₂,CO2,kt,1,1,1,7",
        "5.C.1 Waste Incineration,5.C.1.1  Biogenic,CO2,kt,1,1,1,8",
    )
    assert {code: category.memo for code, category in found.items()} == {
        "1.A": None,
        "1.AB": True,
        "1.D.1": True,
        "1.D.1.a": None,
        "something-new": True,
        "total-with-lulucf": None,
        "total-with-lulucf-and-indirect-co2": True,
        "5.C.1.1": ("CO2", "GHG"),
    }


def test_the_parent_column_outranks_the_code():
    found = categories(
        "3.D Soils,3.D.A  Direct,N2O,kt,1,1,1,1", "3.D.A Direct,3.D.1.1  Inorganic,N2O,kt,1,1,1,2"
    )
    assert found["3.D.1.1"].parent == "3.D.A"
    assert "unfccc-code:3.D.1.a" in found["3.D.1.1"].source_ids


def test_an_uncoded_row_takes_its_later_code_or_else_one_after_its_parent():
    found = categories("5.C.1.1.b Other,Clinical Waste,CH4,kt,1,1,1,1", "2.H Other,Glue,CO2,kt,1,1,1,2")
    assert list(found) == ["5.C.1.a.ii.3", "2.H.glue"]


@pytest.mark.parametrize(("co2e", "gwp"), [(42, "SAR"), (50, "AR4"), (56, "AR5"), (55.8, "AR6"), (70, None)])
def test_the_gwp_set_follows_from_a_source_of_methane_alone(co2e, gwp):
    filing = read(
        "3. Agriculture,3.A  Enteric,CH4,kt,2,2,NE,1",
        f"3. Agriculture,3.A  Enteric,Aggregate GHGs,kt CO2 equivalent,0,{co2e},NE,1",
    )
    assert filing.gwp == gwp


def test_the_sum_of_f_gases_is_left_out_and_said_to_be():
    filing = read(
        "2. Industry,2.F  Uses,HFCs,t CO2 equivalent,1,1,1,1", "2. I,2.F  Uses,Aggregate F-gases,t,1,1,1,1"
    )
    assert [one.gas for one in filing.series] == ["HFCs"]
    assert any("F-gases" in note for note in filing.passed_over)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1. Energy,1.B  Fugitive,CO2,kt,1,#REF!,1,1", "cell G2: .*#REF!"),
        ("1. Energy,1.B  Fugitive,CO3,kt,1,1,1,1", "cell D2: 'CO3' is not a gas"),
        ("Total GHG emissions with LULUCF,Energy,CO2,kt,1,1,1,1", "cell C2: .*no sector's code"),
        ("1. Energy,1.B  Fugitive,CO2,,1,1,1,1", "cell E2: .*no unit"),
        ("1. Energy,1.B  Fugitive,CO2,kt,1,12", "cell I2: .*no category id"),
    ],
)
def test_a_bad_cell_is_named(row, message):
    with pytest.raises(Refusal, match=message):
        read(row)


def test_a_mistyped_year_is_refused_and_not_dropped():
    with pytest.raises(Refusal, match="cell G1: The heading '199O' is not a year"):
        read("1. Energy,1.B  Fugitive,CO2,kt,1,1,1,1", headings=HEADINGS.replace("1990", "199O"))


@pytest.mark.parametrize(
    ("name", "code"),
    [("NEW ZEALAND", "NZL"), ("Republic of Korea", "KOR"), ("Turkey", "TUR"), ("Annex I", None), ("", None)],
)
def test_a_party_s_name_gives_its_iso_code(name, code):
    assert party_code(name) == code


def test_an_older_table_of_non_annex_one_parties_numbers_its_land_sector_5bis():
    filing = read(
        "Totals,5bis Land-Use Change and Forestry,CO2,Gg,1,1,1,1",
        "Total GHG emissions including LULUCF/LUCF,5bis.B Forest and Grassland Conversion,CO2,Gg,1,1,1,2",
        "Totals,4. Agriculture,CH4,Gg,1,1,1,3",
        "Totals,4. Agriculture,NOx,Gg,1,1,1,3",
        "Memo Items,Marine,CO2,Gg,1,1,1,4",
        "Memo Items,Something New,CO2,Gg,1,1,1,5",
    )
    assert filing.scheme == "IPCC1996"
    assert {each.code: (each.parent, each.lulucf, each.memo) for each in filing.categories} == {
        "5": ("", True, None),
        "5.B": (None, None, None),
        "4": ("", False, None),
        "1": ("", None, None),
        "1.D.1": ("", None, True),
        "1.D.1.b": (None, None, None),
        "something-new": ("", None, True),
    }
