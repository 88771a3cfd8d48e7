import pytest
from saved_tables import text_file

from asfiled.domain.errors import Refusal
from asfiled.domain.revisions import Definition
from asfiled.domain.tables import Table
from asfiled.formats.revisions.settings import definitions_from_options


def test_years_merge_into_one_table():
    quantities, emissions = definitions_from_options(["area[1990-1991]=5", "area[1992]=NO"], {}, [])
    assert quantities == {"area": Definition(table=Table((), {(): {1990: 5, 1991: 5, 1992: "NO"}}))}
    assert emissions == {}


def test_a_bare_value_replaces_the_input():
    quantities, _ = definitions_from_options(["ef = 2.7"], {}, ["t C/ha"])
    assert quantities == {"ef": Definition(table=Table.of(2.7), unit="t C/ha", replace=True)}


def test_labels_may_come_in_any_order():
    sets = ["a[crop=potato,soil=clay,1990]=1", "a[soil=sand, Crop=beet]=2"]
    table = definitions_from_options(sets, {}, [])[0]["a"].table
    assert table == Table(("crop", "soil"), {("potato", "clay"): {1990: 1}, ("beet", "sand"): {None: 2}})


def test_a_gas_is_an_emission_and_a_named_unit_wins():
    files = {"area": text_file("year,value\n1990,3")}
    quantities, emissions = definitions_from_options(["ch4[1990]=1"], files, ["CH4=kt CH4", "ha"])
    assert (quantities["area"].unit, emissions["CH4"].unit) == ("ha", "kt CH4")


@pytest.mark.parametrize(
    ("sets", "units", "message"),
    [
        (["area"], [], "--set area: This is not a name with a value"),
        (["area[90]=1"], [], "'90' is not a year"),
        (["area[1990]=1,234"], [], "may mean"),
        (["area[1990]="], [], "The value is blank"),
        (["area[1990]=1", "area[1989-1990]=2"], [], "already a value for 1990"),
        (["area[1990]=1", "area[crop=beet]=2"], [], "other dimensions"),
        (["GHG[1990]=1"], [], "GHG is the sum"),
        (["area=1"], ["aera=ha"], "--unit aera=ha: .*Did you mean 'area'"),
        (["area=1"], ["ha", "kha"], "given twice"),
        ([], ["ha"], "Nothing is set"),
    ],
)
def test_a_bad_option_is_refused_by_name(sets, units, message):
    with pytest.raises(Refusal, match=message):
        definitions_from_options(sets, {}, units)
