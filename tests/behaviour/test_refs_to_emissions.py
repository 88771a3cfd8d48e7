"""A formula that reads another category's emission, in every query; and emissions below zero."""

import pytest
import yaml

import asfiled

MANURE = {
    "formula": """{category: 3.B, emissions: {N2O: head * ef}, inputs: {
        head: {unit: head, values: {2000: 1000, 2001: 2000, 2002: 3000}, uncertainty: 3},
        ef: {unit: t N2O/head, value: 2, uncertainty: 4}}}""",
    "table": """{category: 3.B, emissions: {
        N2O: {unit: t, values: {2000: 2000, 2001: 4000, 2002: 6000}, uncertainty: 5}}}""",
}
MORE = {
    "formula": "{id: more, category: 3.B, inputs: {head: {values: {2001: 2500}}}}",
    "table": "{id: more, category: 3.B, emissions: {N2O: {unit: kt, values: {2001: 5}}}}",
}


def reading(category, source, share=0.1, name=None):
    given = {"formulas": {"indirect": f'ref("{source}", "N2O") * {share}'}, "emissions": {"N2O": "indirect"}}
    return yaml.safe_dump({"id": name or category, "category": category, **given})


@pytest.fixture(params=MANURE)
def soils(request, books, record):
    """3.D and 3.A each emit a tenth of what 3.B does. In 2021 3.B rises, and then the share of 3.D."""
    record(2020, MANURE[request.param], reading("3.D", "3.B"), reading("3.A", "3.B"))
    books.seal(2020)
    record(2021, MORE[request.param], reading("3.D", "3.B", 0.2, "share"))
    return books


def test_an_emission_that_reads_another_has_results_causes_and_an_uncertainty(soils):
    assert list(soils.results(2021, category="3.A", gas="N2O").value) == pytest.approx([0.2, 0.5, 0.6])
    assert list(soils.results(2021, category="3.D", quantity="indirect").value) == pytest.approx(
        [0.4, 1, 1.2]
    )
    for split, effects in (("plain", [0.1, 0.5]), ("shapley", [0.15, 0.45])):
        rows = soils.explain(2020, 2021, category="3.D", gas="N2O", year=2001, split=split)
        assert (list(rows.cause), list(rows.effect / 298)) == (["more", "share"], pytest.approx(effects))
    for draws in (None, 2000):
        rows = soils.results(
            2021, category="total-with-lulucf", gas="N2O", uncertainty=True, monte_carlo=draws
        )
        assert list(rows.uncertainty) == pytest.approx([5] * 3, rel=0.1 if draws else 1e-6)


def test_a_trace_follows_an_emission_into_the_other_category(soils):
    rows = soils.trace("3.D", submission=2021, gas="N2O", year=2001)
    assert rows[(rows.category == "3.B") & (rows.name == "N2O")].value.item() == pytest.approx(5)
    assert "more" in set(rows.revision)


def test_every_other_query_answers(soils, cli, tmp_path):
    commands = (
        *("check 2020", "check 2021", "recalc 2020 2021", "series 3.D", "key-categories 2021", "history 3.D"),
        *("sheet 3.D --submission 2021", "sheet 3.D --submission 2021 --gas N2O", "report 2020 2021"),
        *("trace 3.D --submission 2021 --gas N2O --year 2001", "verify"),
    )
    assert [each for each in commands if cli(each, "--db", tmp_path / "books.db").code] == []


def test_emissions_that_read_one_another_are_refused(record):
    with pytest.raises(asfiled.Refusal, match="cycle"):
        record(2020, reading("3.D", "3.B"), reading("3.B", "3.D"))


def test_an_emission_with_no_method_cannot_be_read(file, record):
    file(2020, "3.B,N2O,1,2,3", seal=False)
    with pytest.raises(asfiled.Refusal, match=r"3\.B has no method for N2O"):
        record(2020, reading("3.D", "3.B"), years=None)


def negatives(books):
    rows = books.check(2020)
    rows = rows[rows.rule == "negative-emission"]
    assert set(rows.severity) <= {"warning"}
    return sorted(zip(rows.category, rows.gas, rows.year, strict=True))


def test_a_digestibility_in_percent_where_a_number_is_meant_is_warned_of(books, record):
    inputs = "{de: {unit: '%', value: 70}, gas: {unit: kt CH4, value: 300}}"
    record(2020, f"{{category: 3.A, inputs: {inputs}, emissions: {{CH4: gas / (1.123 - 25.4 / de)}}}}")
    assert negatives(books) == [("3.A", "CH4", 2002)]


def test_only_co2_of_land_may_be_negative_and_a_sum_is_not_blamed_for_its_part(books, file):
    rows = ("1,CO2,5,-9,-1", "1.A,CO2,5,-9,-1", "4.A,CO2,-50,-50,-50", "4.A,N2O,1,1,-1", "5.A,CH4,1,2,3")
    file(2020, *rows)
    assert negatives(books) == [("1.A", "CO2", 2001), ("4.A", "N2O", 2002)]
