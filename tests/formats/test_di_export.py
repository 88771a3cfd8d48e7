"""All figures here are made up."""

import random

import pytest

from asfiled.domain.errors import Refusal
from asfiled.formats.files import Source
from asfiled.formats.filings.detect import read_filings

QUERY = (
    "Query results for — Party: Exampleland and 1 other(s) | Classification: Total for category | "
    "Type of value: Net emissions/removals | Gas: CH₄ | Unit: kt"
)


def export(*rows, query=QUERY):
    headings = [" ,Year,Base year,1990,Last Inventory Year (1991)", "Party,Category \\ Unit,kt,kt,kt"]
    lines = ["Annual Net emissions/removals in kt", query, "", *headings, *rows, "", "Note 1: made up"]
    return Source("export.csv", "\r\n".join(lines).encode("utf-8-sig"))


def read(*rows, query=QUERY, **choice):
    return read_filings([export(*rows, query=query)], **choice).filings[0]


def saved(values):
    """Return the half-steps for 1990 of a file with a row for each value."""
    filing = read(*(f"Exampleland,2.B.{n}  Works,,{value},NO" for n, value in enumerate(values, 1)))
    return [one.rounding.get(1990) for one in filing.series]


def long_numbers():
    rng = random.Random(1)
    return [rng.uniform(1, 900) for _ in range(40)]


def test_the_gas_comes_from_the_query_and_a_dash_is_a_blank():
    filing = read("Exampleland,1.AA  Fuel Combustion,1,–,2.5", "Exampleland,International Bunkers,NO,NO,3")
    assert [(one.category, one.gas, one.unit, one.cells) for one in filing.series] == [
        ("1.A", "CH4", "kt", {1991: 2.5}),
        ("1.D.1", "CH4", "kt", {1990: "NO", 1991: 3.0}),
    ]
    assert (filing.submission, filing.gwp) == (None, None)


def test_of_several_parties_one_must_be_chosen():
    rows = "Exampleland,1.  Energy,1,1,1", "Otherland,1.  Energy,2,2,2"
    with pytest.raises(Refusal, match=r"2 Parties.*--inventory: Exampleland, Otherland"):
        read(*rows)
    filing = read(*rows, party="otherland")
    assert filing.series[0].cells[1990] == 2
    assert "Exampleland" in filing.passed_over[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Net emissions/removals |", "Activity data |", "Activity data"),
        ("Total for category", "Liquid fuels", "Liquid fuels"),
        ("CH₄", "NOx", "NOx"),
        ("CH₄", "CH₄ and 2 other(s)", "names the gas"),
        (QUERY, "", "names the gas"),
    ],
)
def test_an_export_that_is_not_one_gas_s_emissions_is_refused(old, new, message):
    with pytest.raises(Refusal, match=message):
        read("Exampleland,1.  Energy,1,1,1", query=QUERY.replace(old, new))


def test_a_row_with_no_code_counts_in_no_sum_and_is_named():
    filing = read("Exampleland,Something New,1,1,1")
    assert filing.categories[0].memo is True
    assert "Something New" in filing.passed_over[-1]


def test_a_file_with_every_digit_has_no_rounding():
    assert set(saved([*long_numbers(), 0.5])) == {None}


def test_a_few_round_figures_are_no_sign_of_lost_digits():
    assert set(saved([1.25, 300, 41.5])) == {None}


def test_rounding_follows_the_file_s_digits_and_not_the_cell_s():
    steps = saved([*(f"{value:.10g}" for value in long_numbers()), "123.4", "0.5", "0.000364394", "9.50E-05"])
    assert steps[-4:] == pytest.approx([5e-8, 5e-10, 5e-10, 5e-8], rel=1e-9, abs=0)


def test_a_file_saved_with_two_decimals_is_good_to_half_a_hundredth():
    assert set(saved([f"{value:.2f}" for value in [*long_numbers(), 0.04, 7]])) == {0.005}
