"""All figures here are made up."""

import pytest

from asfiled.domain.errors import Refusal
from asfiled.formats.files import Source
from asfiled.formats.filings.detect import read_filings

HEADINGS = "iso,year_submission,sector_code,sector_lv1,sector_lv2,gas,units,year,value"


def row(code, gas, year, value, submission=2025, gwp="AR5"):
    return f"XYZ,{submission},{code},Sector,Name,{gas},tCO2e (GWP100 {gwp}),{year},{value}"


def read(*rows):
    return read_filings([Source("long.csv", "\n".join([HEADINGS, *rows]).encode())]).filings[0]


def test_submission_and_gwps_are_read_from_the_table():
    filing = read(row("3.A.", "ch4", 1990, 2800), row("3.A.", "ch4", 1991, 5600))
    (one,) = filing.series
    assert (filing.party, filing.submission, filing.gwp) == ("XYZ", "2025", "AR5")
    assert (one.category, one.gas, one.unit, one.cells) == ("3.A", "CH4", "tCO2e", {1990: 2800, 1991: 5600})
    assert one.addresses == {1990: "I2", 1991: "I3"}


def test_the_party_s_f_gases_do_not_pose_as_2f():
    filing = read(row("2.F.", "hfcs", 1990, 5), row("2.F.", "hfcs/pfcs (unspecified)", 1990, 6))
    assert [(one.category, one.gas) for one in filing.series] == [("2", "HFCs"), ("2", "HFCs+PFCs")]
    assert "sector 2 as a whole" in filing.passed_over[0]


def test_f_gases_given_by_industry_stay_where_they_are():
    filing = read(row("2.F.", "hfcs", 1990, 5), row("2.G.", "sf6", 1990, 6))
    assert [one.category for one in filing.series] == ["2.F", "2.G"]


def test_what_stands_for_a_lost_key_is_not_recorded_and_said_so():
    filing = read(*(row("5.A.", "ch4", 1990 + n, value) for n, value in enumerate(["0.0", "", "NA", 7])))
    assert filing.series[0].cells == {1993: 7}
    assert "lost the notation keys" in filing.passed_over[0]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (row("3.A.", "ch4", 1990, 2), "cell I3: 3.A CH4 for 1990 has another value in cell I2"),
        (row("3.A.", "ch4", 1991, 2, submission=2026), "submissions 2025, 2026"),
        (row("3.A.", "ch4", 1991, 2, gwp="AR4"), "mixes the GWPs of AR5 and AR4"),
        (row("3.A.", "ch4", "soon", 2), "cell H3: 'soon' is not a year"),
    ],
)
def test_a_table_that_contradicts_itself_is_refused(second, message):
    with pytest.raises(Refusal, match=message):
        read(row("3.A.", "ch4", 1990, 1), second)
