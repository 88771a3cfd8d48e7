import pytest
from amounts import row, table, work

from asfiled.domain.errors import Refusal


@pytest.mark.parametrize(
    ("a", "sign", "b", "expected"),
    [
        (2, "+", "NO", 2),
        ("NO", "-", 2, -2),
        ("NO", "+", "NE", "NE,NO"),
        ("NO", "*", 2, "NO"),
        ("NO", "*", "IE", "IE,NO"),
        ("NO", "/", 2, "NO"),
        ("NO", "**", 2, "NO"),
        (2, "/", 0, "?a divisor other than zero"),
        (0, "/", 0, "?a divisor other than zero"),
        (2, "/", "NO", "?a divisor other than zero"),
        (0, "*", "unknown", "?b"),
        ("NO", "*", "unknown", "?b"),
        ("unknown", "+", "NO", "?a"),
        ("unknown", "**", 0, "?a"),
        (1, "**", "unknown", "?b"),
        ("unknown", "-", "unknown", "?a,b"),
        (1e308, "+", 1e308, "?a finite result"),
        (1e308, "/", 1e-9, "?a finite result"),
        (-8, "**", 0.5, "?a finite result"),
        (0, "**", -1, "?a finite result"),
    ],
)
def test_keys_and_unknowns_in_arithmetic(a, sign, b, expected):
    assert row(work(f"a {sign} b", a=table(a, name="a"), b=table(b, name="b"))) == [expected]


@pytest.mark.parametrize(
    ("a", "sign", "b", "value", "unit"),
    [
        ("t C", "+", "kg C", 6.002, "t C"),
        ("kha", "*", "t C/ha", 12_000, "t C"),
        ("t dm", "*", "%", 0.12, "t dm"),
        ("1", "-", "%", 5.98, "1"),
        ("t N", "/", "kg N", 3000, "1"),
        ("m", "**", "1", 36, "(m)^2"),
    ],
)
def test_units_are_converted_and_cancelled(a, sign, b, value, unit):
    result = work(f"a {sign} b", a=table(6, a), b=table(2, b))
    assert (row(result), str(result.unit)) == ([pytest.approx(value)], unit)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("carbon + gas", "t C and in t CO2 cannot be added"),
        ("carbon + 1", "a bare number has no unit"),
        ("2 ** carbon", "exponent cannot be in t C"),
        ("carbon ** (carbon / carbon * year())", "one known number"),
        ("herd ** 60", "up to 9"),
        ("2 ** 1000", "beyond"),
    ],
)
def test_units_that_do_not_mix_are_refused(formula, message):
    with pytest.raises(Refusal, match=message):
        work(formula, carbon=table(1, "t C"), gas=table(1, "t CO2"), herd=table(1, "million head"))


def test_tables_broadcast_by_name_whatever_the_order_of_dimensions_and_labels():
    a = table({"north": {"rice": 1, "beet": 2}, "south": {"rice": 3, "beet": 4}}, by="region crop")
    b = table({"beet": {"south": 10, "north": 20}, "rice": {"south": "NO", "north": 40}}, by="crop region")
    product = work("a * b * c", a=a, b=b, c=table({"clay": 1, "sand": 2}, by="soil"))
    assert row(product, region="north", crop="beet", soil="sand") == [80]
    assert row(product, region="south", crop="rice", soil="clay") == ["NO"]


def test_labels_that_fail_to_match_are_refused_and_no_row_is_dropped():
    with pytest.raises(Refusal, match="only one of the tables has 'beet'"):
        work("a * b", a=table({"rice": 1, "beet": 2}, by="crop"), b=table({"rice": 1}, by="crop"))


def test_a_year_that_an_input_lacks_is_unknown():
    a, b = table({2000: 1, 2001: 2}, name="a"), table({2001: 10, 2002: 20}, name="b")
    assert row(work("a + b", a=a, b=b), 1999, 2003) == ["?a,b", "?b", 12, "?a", "?a,b"]


def test_a_cell_with_no_year_holds_for_the_years_that_have_none_of_their_own():
    assert row(work("x * 2", x=table({None: 1, 2001: 5})), 1999, 2003) == [2, 2, 10, 2, 2]


def test_a_result_is_absent_only_where_nothing_in_it_was_declared_unknown():
    a, b = table({2000: 1, 2002: "unknown", 2003: 1}), table({2000: 1, 2003: 1})
    assert work("a * b", a=a, b=b).over(range(2000, 2004)).absent().tolist() == [False, True, False, False]


def test_a_product_too_large_to_work_on_is_refused():
    wide = {dim: table(dict.fromkeys(range(200), 1), by=dim) for dim in "abc"}
    with pytest.raises(Refusal, match="8,000,000 cells"):
        work("a * b * c", **wide)
