"""All figures here are made up."""

import pytest

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GASES, unit_of
from asfiled.formats.files import Source
from asfiled.formats.filings.detect import read_filings
from asfiled.formats.filings.primap2.export import write_primap2

YAML = b"time_format: '%Y'\ndata_file: figures.csv\n"


def table(*rows, scheme="IPCC2006", more=""):
    headings = f"source,scenario (PRIMAP),area (ISO3),entity,unit,category ({scheme}),{more}1990"
    return "\n".join([headings, *(f"made-up,A,XYZ,{row}" for row in rows)]).encode()


def read(*rows, gwp=None, **layout):
    return read_filings([Source("figures.csv", table(*rows, **layout))], gwp=gwp).filings[0]


def result(category, gas, year, value, key=None, unit=None):
    cell = {"value": value, "key": key, "unit": unit or unit_of(gas)}
    return {"category": category, "gas": gas, "year": year, **cell}


def write(rows, path):
    return write_primap2(rows, inventory="XYZ", submission="2021v2", gwp="AR5", scheme=None, path=path)


def test_codes_of_another_scheme_are_marked_so_and_4_is_not_lulucf():
    filing = read("CH4,kt CH4 / yr,4.A,1", "CO2,kt CO2 / yr,5,1", "CH4,kt CH4 / yr,0,1", scheme="IPCC1996")
    assert filing.scheme == "IPCC1996"
    assert {each.code: each.lulucf for each in filing.categories} == {
        "4": False,
        "4.A": None,
        "5": True,
        "total-with-lulucf": None,
    }


def test_regrouped_categories_are_memo_unless_they_stand_for_a_missing_sector():
    def memo(*codes):
        return {
            each.code for each in read(*(f"CO2,kt CO2 / yr,{c},1" for c in codes)).categories if each.memo
        }

    assert memo("3", "M.AG", "M.LULUCF", "M.BK") == {"M.AG", "M.LULUCF", "M.BK"}
    assert memo("1", "M.AG", "M.LULUCF", "M.BK") == {"M.BK"}


def test_a_basket_is_in_co2e_and_its_own_gases_are_not_counted_again():
    filing = read("HFCS (AR4GWP100),Gg CO2 / yr,2,5", "HFC134a,t HFC134a / yr,2,1", "NOx,kt NOx / yr,1,1")
    assert [(one.gas, one.unit) for one in filing.series] == [("HFCs", "Gg CO2e")]
    assert filing.gwp == "AR4"
    assert ["NOx" in filing.passed_over[0], "HFC-134a" in filing.passed_over[1]] == [True, True]


def test_of_several_gwp_sets_one_must_be_chosen():
    rows = "KYOTOGHG (AR4GWP100),kt CO2 / yr,0,4", "KYOTOGHG (AR5GWP100),kt CO2 / yr,0,5"
    with pytest.raises(Refusal, match=r"AR4, AR5.*--gwp"):
        read(*rows)
    assert [one.cells for one in read(*rows, gwp="AR5").series] == [{1990: 5}]


def test_one_class_of_a_category_is_not_taken_for_the_whole():
    filing = read("CO2,kt CO2 / yr,1,Total,9", "CO2,kt CO2 / yr,2,Peat,1", more="class,")
    assert [one.category for one in filing.series] == ["1"]


def test_two_scenarios_are_refused():
    data = table("CO2,kt CO2 / yr,1,1") + b"\nmade-up,B,XYZ,CO2,kt CO2 / yr,2,1"
    with pytest.raises(Refusal, match="more than one scenario: A, B"):
        read_filings([Source("figures.csv", data)])


def test_the_yaml_the_csv_or_both_give_one_filing(tmp_path):
    meta, data = tmp_path / "about.yaml", tmp_path / "figures.csv"
    meta.write_bytes(YAML)
    data.write_bytes(table("CO2,kt CO2 / yr,1,1"))
    for items in ([meta], [data], [meta, data], [tmp_path]):
        assert read_filings(items) == read_filings([data])


def test_an_uploaded_yaml_never_opens_a_file_on_this_machine(tmp_path):
    (tmp_path / "figures.csv").write_bytes(table("CO2,kt CO2 / yr,1,1"))
    with pytest.raises(Refusal, match=r"figures\.csv, which is not beside it"):
        read_filings([Source(str(tmp_path / "about.yaml"), YAML)])


def test_a_yaml_names_no_file_in_another_folder():
    with pytest.raises(Refusal, match="same folder"):
        read_filings([Source("about.yaml", YAML.replace(b"figures", b"../figures"))])


def test_primap2_reads_an_export_of_every_gas(tmp_path):
    pm2io = pytest.importorskip("primap2").pm2io
    rows = [result("2.B.10", gas, 1990, 0.1 + 0.2) for gas in GASES]
    rows += [result("total-with-lulucf", "CO2", 1991, -7.0), result("2.B.10", "CO2", 1991, None, "NO")]
    _, meta = write(rows, tmp_path / "out.v2")
    dataset = pm2io.from_interchange_format(pm2io.read_interchange_format(meta))

    def figure(entity, category, year):
        return dataset[entity].pr.loc[{"category": category, "time": year}].pint.magnitude.item()

    assert len(dataset.data_vars) == len(GASES)
    assert (
        figure("HFC134a", "2.B.10", "1990") == figure("KYOTOGHG (AR5GWP100)", "2.B.10", "1990") == 0.1 + 0.2
    )
    assert figure("CO2", "0", "1991") == -7
    assert figure("CO2", "2.B.10", "1991") == pytest.approx(float("nan"), nan_ok=True)


def test_an_export_is_read_back_as_it_was(tmp_path):
    rows = [result("2.B", gas, 1990, 1 / 3) for gas in GASES] + [
        result("total-without-lulucf", "CO2", 1990, 2.0)
    ]
    (filing,) = read_filings(write(rows, tmp_path)).filings
    assert (filing.party, filing.submission, filing.gwp, filing.scheme) == ("XYZ", "2021v2", "AR5", None)
    assert {(one.category, one.gas, one.unit, one.cells[1990]) for one in filing.series} == {
        (row["category"], row["gas"], row["unit"], row["value"]) for row in rows
    }


def test_a_gas_exported_in_co2e_is_not_read_back_as_its_mass(tmp_path):
    paths = write([result("3.A", "CH4", 1990, 28.0, unit="kt CO2e")], tmp_path / "out.csv")
    assert read_filings(paths).filings[0].series[0].unit == "kt CO2e"


def test_an_export_to_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(Refusal, match="cannot be written"):
        write([result("1", "CO2", 1990, 1.0)], tmp_path / "gone" / "out")


def test_the_blanks_of_r_and_pandas_are_blanks():
    filing = read("CO2,kt CO2 / yr,1,NA", "CO2,kt CO2 / yr,2,NaN", "CO2,kt CO2 / yr,3,1")
    assert [one.category for one in filing.series] == ["3"]
