import json

import pytest


@pytest.fixture
def found(books):
    """Give the category, gas and year of one rule's rows."""

    def rows(rule, submission=2021, **filters):
        table = books.check(submission, **filters).astype(object)
        table = table.where(table.notna(), None)
        return [(r.category, r.gas, r.year) for r in table.itertuples() if r.rule == rule]

    return rows


def burning(category="1.A", ef="{unit: t CO2/t, value: 2}", fuel="{unit: kt, value: 10}"):
    return f"{{category: {category}, inputs: {{fuel: {fuel}, ef: {ef}}}, emissions: {{CO2: fuel * ef}}}}"


def setting(kind="method", **inputs):
    given = ", ".join(f"{name}: {table}" for name, table in inputs.items())
    return f"{{category: 1.A, kind: {kind}, inputs: {{{given}}}}}"


UNEXPLAINED = "unexplained-recalculation"


def test_a_change_with_no_cause_is_one_error_where_it_arises_at_its_worst_year(file, found):
    file(2020, "1,CH4,3,3,3", "1,GHG,75,75,75", "1.A,CH4,1,1,1", "1.B,CH4,2,2,2")
    file(2021, "1,CH4,4,8,3", "1,GHG,100,200,75", "1.A,CH4,2,6,1", "1.B,CH4,2,2,2")
    assert found(UNEXPLAINED) == [("1.A", "CH4", 2001)]
    assert found(UNEXPLAINED, year=2000) == [("1.A", "CH4", 2000)]
    assert found(UNEXPLAINED, category="1") == []


def test_a_parent_answers_for_what_it_changed_beyond_its_children(books, file, found):
    file(2020, "1,CO2,1,1,1", "1.A,CO2,1,1,1")
    file(2021, "1,CO2,9,1,1", "1.A,CO2,3,1,1")
    assert found(UNEXPLAINED) == [("1", "CO2", 2000), ("1.A", "CO2", 2000)]
    assert "+6 of that" in books.check(2021).message[0]


def test_changes_that_cancel_in_the_parent_are_both_errors(file, found):
    file(2020, "1,CO2,5,5,5", "1.A,CO2,1,1,1", "1.B,CO2,4,4,4")
    file(2021, "1,CO2,5,5,5", "1.A,CO2,2,1,1", "1.B,CO2,3,4,4")
    assert found(UNEXPLAINED) == [("1.A", "CO2", 2000), ("1.B", "CO2", 2000)]


def test_a_change_filed_as_all_gases_alone_is_an_error(file, found):
    file(2020, "1,GHG,1,1,1")
    file(2021, "1,GHG,1,2,1")
    assert found(UNEXPLAINED) == [("1", "GHG", 2001)]


def test_a_change_with_a_reason_and_a_new_year_are_no_errors(file, record, cli, tmp_path):
    file(2020, "1,CO2,1,1", "1.A,CO2,1,1")
    file(2021, "1,CO2,2,2,2", "1.A,CO2,2,2,2")
    command = f"check 2021 --format csv --db {tmp_path / 'books.db'}"
    assert cli(command).code == 1
    record(2021, "{category: 1.A}", years=None)
    assert (cli(command).code, cli(command).rows) == (0, [])


def test_errors_come_first_and_then_the_largest_in_co2e(books, file):
    file(2020, "1.A,CO2,1,1,1", "1.B,CH4,1,1,1", "2,CO2,900,900,900", "2.A,CO2,1,1,1")
    file(2021, "1.A,CO2,9,1,1", "1.B,CH4,2,1,1", "2,CO2,900,900,900", "2.A,CO2,1,1,1")
    table = books.check(2021)
    assert [*zip(table.category, table.severity, strict=True)] == [
        ("1.B", "error"),
        ("1.A", "error"),
        ("2", "warning"),
    ]


def test_a_missing_input_is_an_error_on_its_category_alone(books, record, found):
    record(
        2021, burning(fuel="{unit: kt, values: {2000-2001: 1}}"), categories=[{"code": "1"}, {"code": "1.A"}]
    )
    assert found("unknown") == [("1.A", "CO2", 2002)]
    assert "it lacks fuel" in books.check(2021).message[0]


def test_a_series_not_yet_reported_is_an_error_until_a_key_ends_it(file, found):
    file(2020, "1,CO2,3,6,3", "1.A,CO2,1,1,1", "1.B,CO2,2,5,2")
    file(2021, "1.A,CO2,1,1,1", seal=False)
    assert found("unknown") == [("1.B", "CO2", 2001)]
    file(2021, "1.B,CO2,NO,NO,NO", seal=False)
    assert found("unknown") == []


@pytest.mark.parametrize(
    ("filed", "years"),
    [("20.4,25,21", [2001]), ("20.4,NE,20.4", [2001]), ("20.4,20.4,20.4", []), ("C,20.4,20.4", [])],
)
def test_a_reported_figure_must_be_what_its_method_gives_to_its_digits(record, file, found, filed, years):
    record(2021, burning(ef="{unit: t CO2/t, value: 2.0412}"))
    file(2021, f"1.A,CO2,{filed}")
    assert found("method-gap") == [("1.A", "CO2", year) for year in years]


def test_a_method_that_cannot_be_computed_is_no_gap(record, file, found):
    record(2021, burning(fuel="{unit: kt, value: unknown}"))
    file(2021, "1.A,CO2,1,2,3")
    assert found("method-gap") == found("unknown") == []


def test_a_parent_that_is_not_its_childrens_sum_is_named_but_not_its_ancestors(file, found):
    file(2021, "1,CO2,5,9,3", "1,GHG,5,9,3", "1.A,CO2,5,9,3", "1.A.1,CO2,1,1,1", "1.A.2,CO2,2,2,2")
    assert found("parent-mismatch") == [("1.A", "CO2", 2001)]


def test_all_gases_that_are_not_their_gases_sum_are_named_once(file, found):
    file(2021, "1,CH4,1,1,1", "1,GHG,25,28,25", "1.A,CH4,1,1,1", "1.A,GHG,25,28,25")
    assert found("parent-mismatch") == [("1.A", "GHG", 2001)]


@pytest.mark.parametrize(
    "rows", [("1.A,CO2,33.33", "1.B,CO2,66.66"), ("1.A,CO2,40", "1.B,CO2,C"), ("2,CO2,1",)]
)
def test_rounding_a_confidential_part_and_no_parts_are_no_mismatch(file, found, rows):
    file(2021, "1,CO2,100", *rows)
    assert found("parent-mismatch") == []


STEADY = [100, 101, 103, 102, 104, 105, 104, 106, 107, 108, 110, 109]


@pytest.mark.parametrize(
    ("cells", "years"),
    [
        (STEADY[:6] + [2 * cell for cell in STEADY[6:]], [2006]),
        ([*STEADY[:5], 1050, *STEADY[6:]], [2005]),
        (["NE", "NE", *STEADY[2:]], [2002]),
        (STEADY, []),
        (["NO", "NO", *STEADY[2:]], []),
        ([100, 300, 50, 220, 90, 400, 120, 30, 250, 80, 310, 60], []),
        ([100] * 6 + [105] * 6, []),
        ([1, 1, 9], []),
    ],
)
def test_a_break_is_a_jump_far_outside_the_usual_steps(file, found, cells, years):
    file(2021, *(f"{code},CO2,{','.join(map(str, cells))}" for code in ("1", "1.A")))
    assert found("series-break") == [("1.A", "CO2", year) for year in years]


def test_a_break_in_an_input_is_named_there_and_not_in_the_result(books, record, found):
    record(2021, burning(ef="{unit: t CO2/t, values: {2000-2005: 2, 2006-2011: 3}}"), years="2000-2011")
    assert found("series-break") == found("series-break", gas="CO2") == [("1.A", None, 2006)]
    assert "Input ef jumps from 2 in 2005 to 3 t CO2/t (+50%)" in books.check(2021).message[0]


@pytest.mark.parametrize(
    ("revisions", "fires"),
    [
        ([setting("emission-factor", ef="{values: {2002: 3}}")], True),
        ([setting("correction", ef="{values: {2002: 3}, role: emission-factor}")], True),
        ([setting("emission-factor", ef="{value: 3}")], False),
        ([setting(ef="{values: {2002: 3}}"), setting(ef="{values: {2000-2001: 3}}")], False),
        ([setting("activity-data", fuel="{values: {2002: 11}}")], False),
    ],
)
def test_a_changed_factor_must_reach_every_year(record, found, revisions, fires):
    record(2020, burning())
    record(2021, *revisions)
    assert found("partial-recalculation") == [("1.A", "CO2", 2002)] * fires


@pytest.mark.parametrize(("latest", "fires"), [("1,1,2", True), ("2,2,3", False)])
def test_a_stated_change_of_method_must_show_in_every_filed_year(file, record, found, latest, fires):
    file(2020, "1.A,CO2,1,1,1")
    file(2021, f"1.A,CO2,{latest}")
    record(2021, "{category: 1.A}", years=None)
    assert found("partial-recalculation") == [("1.A", "CO2", 2002)] * fires


@pytest.mark.parametrize(
    ("revisions", "fires"),
    [
        ([setting(ef="{value: 2}")], True),
        ([setting(eff="{unit: t CO2/t, value: 3}")], True),
        (["{category: 1.A}"], True),
        ([setting(ef="{value: 3}")], False),
        ([setting("baseline", ef="{value: 2}")], False),
        ([setting(ef="{value: unknown}")], False),
        ([setting(ef="{value: 2, uncertainty: 5}")], False),
        (
            [setting(loss="{unit: '%', value: 90}"), "{category: 1.A, emissions: {CO2: fuel * ef * loss}}"],
            False,
        ),
    ],
)
def test_a_revision_should_move_some_figure(record, found, revisions, fires):
    record(2020, burning())
    record(2021, *revisions)
    assert found("no-figure-moved") == [("1.A", None, None)] * fires


def test_a_change_of_one_pools_key_is_an_effect_though_the_sum_hides_it(record, found):
    pool = "{category: 1.A, inputs: {pool: {unit: kt CO2, value: NE}}, emissions: {CO2: fuel * ef + pool}}"
    record(2020, burning(), pool)
    record(2021, setting(pool="{value: NA}"))
    assert found("no-figure-moved") == []


def test_a_new_year_and_a_change_felt_only_by_a_reader_do_move_figures(record, found):
    reader = """{category: 1.B, emissions: {CO2: 'ref("1.A", "flared")'}}"""
    record(
        2020,
        burning(fuel="{unit: kt, values: {2000-2002: 1}}"),
        setting(flared="{unit: kt CO2, value: 1}"),
        reader,
    )
    record(
        2021, setting("new-year", fuel="{values: {2003: 2}}"), setting(flared="{value: 2}"), years="2000-2003"
    )
    assert found("no-figure-moved") == found("no-figure-moved", 2020) == []


@pytest.mark.parametrize(("latest", "fires"), [("1,NE", True), ("2,NE", False), ("1,'NO'", False)])
def test_a_reason_should_account_for_some_filed_change(file, record, found, latest, fires):
    file(2020, "1,CO2,1,NE", "1.A,CO2,1,NE")
    file(2021, "1,CO2,1,NE", f"1.A,CO2,{latest}".replace("'", ""))
    record(2021, "{category: '1'}", years=None)
    assert found("no-figure-moved") == [("1", None, None)] * fires


@pytest.mark.parametrize(
    ("kind", "gained", "fires"),
    [("reallocation", 15, True), ("reallocation", 13, False), ("[reallocation, method]", 15, False)],
)
def test_a_reallocation_must_net_to_zero(record, found, kind, gained, fires):
    record(2020, burning("1.A"), burning("2.A"))
    change = "{{category: {}, inputs: {{fuel: {{value: {}}}}}}}".format
    record(2021, f"{{kind: {kind}, changes: [{change('1.A', 7)}, {change('2.A', gained)}]}}")
    assert found("reallocation-imbalance") == [("2.A", "CO2", 2002)] * fires


@pytest.mark.parametrize(("latest", "fires"), [("IE,IE,IE", False), ("IE,1,IE", True)])
def test_a_stated_reallocation_is_netted_from_the_filed_figures(file, record, found, latest, fires):
    file(2020, "1.A,CO2,2,2,2", "2.A,CO2,3,3,3")
    file(2021, f"1.A,CO2,{latest}", "2.A,CO2,5,5,5")
    record(2021, "{kind: reallocation, changes: [{category: 1.A}, {category: 2.A}]}", years=None)
    assert found("reallocation-imbalance") == [("2.A", "CO2", 2001)] * fires


@pytest.mark.parametrize(
    ("given", "fires"),
    [
        ("emissions: {CH4: NE}", True),
        ("emissions: {CH4: IE}", True),
        ("inputs: {x: {unit: kt CH4, value: NE}}, emissions: {CH4: x}", True),
        ("emissions: {CH4: NA}", False),
        ("emissions: {CH4: {key: NE, note: Too small.}}", False),
        ("inputs: {x: {unit: kt CH4, value: IE, note: In 1.B.}}, emissions: {CH4: x}", False),
    ],
)
def test_ne_and_ie_need_a_note(record, found, given, fires):
    record(2021, f"{{category: 1.A, {given}}}", categories=[{"code": "1"}, {"code": "1.A"}])
    assert found("key-without-note") == [("1.A", "CH4", 2002)] * fires


def test_a_note_can_be_added_to_a_filed_key_without_any_other_warning(books, file, record, found):
    file(2020, "1.A,CH4,NE,NE,1")
    file(2021, "1.A,CH4,NE,NE,1")
    assert found("key-without-note") == [("1.A", "CH4", 2001)]
    note = "{values: {2000-2001: NE}, note: No survey before 2002.}"
    record(2021, f"{{category: 1.A, kind: baseline, emissions: {{CH4: {note}}}}}", years=None)
    assert books.check(2021).empty


def test_no_message_gives_a_reviewer_a_confidential_value(record, file, as_team, as_reviewer):
    fuel = "{unit: kt, confidential: true, by: plant, values: {Northworks: {2000-2005: 111, 2006-2011: 777}}}"
    record(2021, burning(fuel=fuel).replace("fuel * ef", "'sum(fuel, plant) * ef'"), years="2000-2011")
    file(2021, "1.A,CO2" + ",5" * 12)
    whole, public = (ask("submissions/2021/check") for ask in (as_team, as_reviewer))
    assert {row["rule"] for row in whole} == {"method-gap", "series-break"}
    assert {row["rule"] for row in public} == {"method-gap"}
    telling = ["111", "777", "Northworks", "1,554", "+600%"]
    assert [word for word in telling if word in json.dumps(whole)] == telling
    assert [word for word in [*telling, "1549"] if word in json.dumps(public)] == []


@pytest.mark.parametrize("sealed_with_gaps", [False, True])
def test_a_figure_that_the_previous_submission_lacks_is_held_to_an_earlier_one(books, file, sealed_with_gaps):
    file(2021, "1.A,CO2,100", "2.A,CO2,100")
    file(2022, "1.A,CO2,110", seal=False)
    if sealed_with_gaps:
        books.seal(2022, allow_unknown=True)
    file(2023, "1.A,CO2,110", "2.A,CO2,500", seal=False)
    (row,) = books.check(2023).itertuples()
    assert (row.rule, row.category, row.gas) == ("unexplained-recalculation", "2.A", "CO2")
    assert row.message.startswith("Changed from 100 to 500 kt CO2 (+400%) since 2021")
    books.record("2.A", submission=2023, kind="correction", reason="A plant had been left out.")
    assert books.check(2023).empty


def test_a_year_that_comes_back_is_held_to_the_last_submission_that_had_it(books, file):
    file(2021, "1.A,CO2,100,100")
    file(2022, "1.A,CO2,100,")
    file(2023, "1.A,CO2,100,110", seal=False)
    (row,) = books.check(2023).itertuples()
    assert (row.rule, row.category, row.year) == ("unexplained-recalculation", "1.A", 2001)
