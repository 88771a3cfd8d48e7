from contextlib import suppress
from math import isfinite

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from asfiled.domain.errors import Refusal
from asfiled.domain.units import parse_unit, reported_factor


@pytest.mark.parametrize(
    ("text", "other", "factor"),
    [
        ("Gg", "kt", 1),
        ("kt.", "t", 1000),
        ("%", "1", 0.01),
        ("t C/ha/yr", "kg C/m2", 0.1),
        ("g CH4/kg dm", "kg CH4/t dm", 1),
        ("tree/10 a", "tree/ha", 10),
        ("10⁴ t", "kt", 10),
        ("1,000 head", "head", 1000),
        ("千t-CO2", "kt CO2", 1),
        ("kt CO₂ equivalent", "ktCO2e", 1),
        ("tonnes of dry matter per hectare", "t dm/ha", 1),
        ("t C ha⁻¹ yr⁻¹", "t C/ha", 1),
        ("g CH4 kg-1 dm", "g CH4/kg dm", 1),
        ("kg N2O–N (kg N)-1", "kg N2O-N/kg N", 1),
        ("t CO2-C", "t C", 1),
    ],
)
def test_other_spellings_convert(text, other, factor):
    assert parse_unit(text).factor_to(parse_unit(other)) == factor


@pytest.mark.parametrize("other", ["t CO2", "t dm", "t", "t CH4-C", "t C/ha"])
def test_substances_do_not_mix(other):
    assert parse_unit("t C").factor_to(parse_unit(other)) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "blank"),
        ("MT", "two things"),
        ("t/a", "two things"),
        ("t/", "slash"),
        ("hive", r"units: \[hive\]"),
        ("t " * 60, "over 100 characters"),
    ],
)
def test_a_doubtful_unit_is_refused(text, message):
    with pytest.raises(Refusal, match=message):
        parse_unit(text)


def test_a_declared_count_is_a_unit():
    declared = frozenset({"hive"})
    assert parse_unit("1000 hive", declared).factor_to(parse_unit("hive", declared)) == 1000


@pytest.mark.parametrize(
    ("text", "gas", "factor"),
    [("t", "CH4", 1e-3), ("kt C", "CO2", 44 / 12), ("kt CO2e", "CH4", 1 / 25), ("Mt CO2 eq", "HFCs", 1000)],
)
def test_a_reported_figure_converts_to_kt_of_its_gas(text, gas, factor):
    assert reported_factor(text, gas, {"CH4": 25}) == pytest.approx(factor)


@pytest.mark.parametrize(("text", "gas"), [("kt CO2", "CH4"), ("kt C", "CH4"), ("kt", "HFCs"), ("ha", "CO2")])
def test_a_reported_unit_of_something_else_is_refused(text, gas):
    with pytest.raises(Refusal, match=f"not a unit for {gas}"):
        reported_factor(text, gas, {"CH4": 25})


WORDS = ["Gt", "mg", "C", "dm", "ha", "million", "%", "1e9", "10", "1", "-3", "^3", "-1", "³", *"  //()"]
units = st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=6)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(units, units, st.integers(-100, 100))
@example("1e9 " * 20 + "Gt^3", "t", 1)
@example("t", "million", 100)
def test_any_units_multiply_by_a_finite_factor_or_are_refused(left, right, power):
    with suppress(Refusal):
        product, factor = parse_unit(left).times(parse_unit(right), power)
        assert isfinite(factor) and factor > 0
        assert isfinite(product.size) and product.size > 0
