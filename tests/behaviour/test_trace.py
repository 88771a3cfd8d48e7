import hashlib
import json

import pytest

import asfiled

HERD = """
category: 3.A
inputs:
  herd: {unit: head, by: animal, values: {cow: {2000-2002: 1000}, goat: {2000-2002: 500}}, reference: Census}
  ef: {unit: t CH4/head, by: animal, values: {cow: 2, goat: 1}}
emissions: {CH4: "sum(herd * ef, animal)"}
"""
YEARLY = {year: float(year - 1990) for year in range(1995, 2003)}


@pytest.fixture
def rows(as_team, as_reviewer):
    def traced(category, submission, gas, year, *, reviewer=False, limit=None):
        ask = as_reviewer if reviewer else as_team
        return ask(f"categories/{category}/trace", submission=submission, gas=gas, year=year, nodes=limit)

    return traced


def emitting(formula, x, formulas="{}"):
    inputs = f"{{x: {{unit: kt CO2, {x}}}}}"
    return f"""{{category: '1', inputs: {inputs}, formulas: {formulas}, emissions: {{CO2: "{formula}"}}}}"""


def cells(rows, name):
    return [
        (r["labels"], r["year"], r["value"]) for r in rows if r["name"] == name and r["value"] is not None
    ]


def test_a_figure_leads_through_its_formula_to_each_input_cell(record, rows):
    record(2020, HERD)
    top, *rest = rows("3.A", 2020, "CH4", 2001)
    assert (top["kind"], top["value"], top["unit"]) == ("method", 2.5, "kt CH4")
    assert top["formula"] == "sum(herd * ef, animal)"
    assert cells(rest, "herd") == [("animal=cow", 2001, 1000), ("animal=goat", 2001, 500)]
    assert cells(rest, "ef") == [("animal=cow", None, 2), ("animal=goat", None, 1)]


def test_each_cell_names_the_revision_reason_and_source_that_set_it(record, rows):
    record(2020, HERD)
    record(
        2021, "{category: 3.A, inputs: {herd: {by: animal, values: {goat: {2001: 600}}, reference: Recount}}}"
    )

    def set_by(year):
        found = [r for r in rows("3.A", 2021, "CH4", year) if (r["kind"], r["name"]) == ("cell", "herd")]
        return [(r["value"], r["revision"], r["reason"], r["source"]) for r in found]

    assert set_by(2001) == [(1000, "r1", "Why r1.", "Census"), (600, "r2", "Why r2.", "Recount")]
    assert set_by(2002)[1] == (500, "r1", "Why r1.", "Census")


def test_a_cell_that_nobody_gave_is_unknown_and_has_no_revision(record, rows):
    record(2020, "{category: '1', inputs: {x: {unit: kt CO2, values: {2000: 1}}}, emissions: {CO2: x}}")
    top, given = rows("1", 2020, "CO2", 2001)
    assert (top["basis"], top["missing"]) == ("unknown", "x")
    assert (given["value"], given["basis"], given["revision"]) == (None, "unknown", None)


@pytest.mark.parametrize(
    ("formula", "years"),
    [
        ("lag(x)", [2000]),
        ("x - lag(x, n=3)", [1998, 2001]),
        ("window_sum(lag(x), 3)", [1998, 1999, 2000]),
        ("mean_over(x, 1995, 1996)", [1995, 1996]),
        ("pick(x, year, 1997)", [1997]),
        ("splice(lag(x, 5), 2001, x)", [2001]),
        ("splice(lag(x, 5), 2002, x)", [1996]),
        ("interpolate(pick(x, year, 1995, 1999, 2002))", [1999, 2002]),
        ("interpolate(pick(x, year, 1995, 1996, 1997), ends='hold')", [1997]),
        ("interpolate(pick(x, year, 1995, 1996, 1997), ends='trend')", [1996, 1997]),
    ],
)
def test_the_years_shown_are_those_that_the_formula_reads(record, rows, formula, years):
    record(
        2020,
        emitting(formula, f"values: {YEARLY}"),
    )
    assert cells(rows("1", 2020, "CO2", 2001), "x") == [(None, year, YEARLY[year]) for year in years]


def test_each_row_of_an_interpolated_table_follows_its_own_years(record, rows):
    table = "{unit: kt CO2, by: site, values: {a: {2000: 1, 2002: 3}, b: {2001: 5}}}"
    record(
        2020, f"{{category: '1', inputs: {{x: {table}}}, emissions: {{CO2: 'sum(interpolate(x), site)'}}}}"
    )
    assert cells(rows("1", 2020, "CO2", 2001), "x") == [
        ("site=a", 2000, 1),
        ("site=a", 2002, 3),
        ("site=b", 2001, 5),
    ]


def test_ref_and_pick_lead_to_one_cell_of_another_category(record, rows):
    reader = """{category: 3.B, inputs: {ef: {unit: t N2O/head, value: 1}},
        emissions: {N2O: 'pick(ref("3.A", "herd"), animal, "goat") * ef'}}"""
    record(2020, HERD, reader)
    found = [(r["category"], r["name"], r["labels"], r["value"]) for r in rows("3.B", 2020, "N2O", 2000)]
    assert found == [("3.B", "N2O", None, 0.5), ("3.A", "herd", "animal=goat", 500), ("3.B", "ef", None, 1)]


def test_a_formula_read_twice_is_opened_once(record, rows):
    formulas = "{a: x * 2, b: a * 3, c: a * 4}"
    record(
        2020,
        emitting("b + c", "value: 1", formulas),
    )
    found = rows("1", 2020, "CO2", 2000)
    first, second = (row for row in found if row["name"] == "a")
    assert (second["same_as"], second["value"]) == (first["node"], 2)
    assert [row["name"] for row in found].count("x") == 1


def test_a_sum_leaves_out_memo_items_and_says_so(record, rows):
    given = "{{category: {}, inputs: {{x: {{unit: kt CO2, value: {}}}}}, emissions: {{CO2: x}}}}".format
    record(
        2020,
        given("1.A", 3),
        given("1.D", 4),
        categories=[{"code": "1"}, {"code": "1.A"}, {"code": "1.D", "memo": True}],
    )
    top, *rest = rows("1", 2020, "CO2", 2000)
    assert (top["kind"], top["value"], {row["category"] for row in rest}) == ("sum", 3, {"1.A"})
    assert "1.D" in top["note"]


def test_all_gases_show_their_potentials(record, rows):
    record(2020, HERD)
    top, gas, *_ = rows("3.A", 2020, "GHG", 2000)
    assert (top["value"], top["formula"], gas["value"], gas["unit"]) == (62.5, "25 * CH4", 2.5, "kt CH4")


def test_a_reported_figure_leads_to_its_file_hash_and_cell_with_its_method_beside_it(record, file, rows):
    record(2020, HERD)
    path = file(2020, "1,CO2,7,8,9", "3.A,CH4,2.5,2.6,2.5")
    top, method, *_ = rows("3.A", 2020, "CH4", 2001)
    assert (top["kind"], top["value"], top["file"], top["cell"]) == ("reported", 2.6, path.name, "E3")
    assert top["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert (method["kind"], method["parent"], method["value"]) == ("method", 1, 2.5)


def test_a_sealed_sum_takes_in_nothing_reconstructed_later(record, file, rows):
    record(2020, categories=[{"code": "3"}])
    file(2020, "3.B,CH4,1,1,1")
    record(2020, HERD, years=None)
    top, *rest = rows("3", 2020, "CH4", 2000)
    assert (top["value"], [row["category"] for row in rest]) == (1, ["3.B"])


@pytest.mark.parametrize(
    ("gas", "year", "said"),
    [("CO2", 2000, "It has CH4, GHG"), ("CH4", 1990, "It has 2000-2002"), ("CH4", "2000-2001", "one figure")],
)
def test_a_figure_that_is_not_there_is_refused_with_what_is(record, books, gas, year, said):
    record(2020, HERD)
    with pytest.raises(asfiled.Refusal, match=said):
        books.trace("3.A", 2020, gas, year)


SECRET = """
category: 2.A
inputs:
  output:
    {unit: kt, by: plant, values: {Northworks: 7771, Southworks: 7772}, confidential: true, note: Was 7770.}
  ef: {unit: t CO2/t, value: 0.5553}
  other_ef: {unit: t N2O/t, value: 0.0004441}
formulas: {made: "sum(output, plant)"}
emissions: {CO2: made * ef * 1.0229, N2O: made * other_ef}
"""
NEIGHBOUR = (
    """{category: 2.B, inputs: {use: {unit: kt, value: 3337}}, emissions: {CO2: 'use * ref("2.A", "ef")'}}"""
)


def test_a_reviewer_sees_nothing_from_which_a_confidential_input_follows(books, record, rows):
    record(2020, SECRET, NEIGHBOUR, HERD)
    books.seal(2020)
    telling = ("7771", "7770", "Northworks", "15543", "0.5553", "0.0004441", "1.0229", "3337")
    whole, public = (rows("total-with-lulucf", 2020, "GHG", 2000, reviewer=flag) for flag in (False, True))
    assert [word for word in telling if word in json.dumps(whole)] == [*telling]
    assert [word for word in telling if word in json.dumps(public)] == []
    assert public[0]["value"] == whole[0]["value"]
    assert cells(public, "herd") == cells(whole, "herd") != []


def test_a_reviewer_does_not_get_a_figure_filed_as_confidential_from_its_method(record, file, rows):
    record(2020, HERD)
    file(2020, "3.A,CH4,C,C,C")
    assert {(row["value"], row["key"]) for row in rows("3.A", 2020, "CH4", 2000, reviewer=True)} == {
        (None, "C")
    }


def test_the_rows_carry_the_tree_and_every_sum_adds_up(demo_db):
    with asfiled.open(demo_db) as demo:
        found = demo.trace("total-with-lulucf", 2023, "CO2", 2015, inventory="EXAMPLE").set_index("node")
    below = found[found.parent.notna()]
    assert (found.depth[below.parent].to_numpy() + 1 == below.depth).all()
    sums = found[found.kind == "sum"].value
    assert len(sums) > 3
    assert below.groupby("parent").value.sum()[sums.index].to_numpy() == pytest.approx(sums.to_numpy())


def test_a_soil_model_reads_every_earlier_year_and_its_inputs_are_cut_saying_so(demo_db):
    with asfiled.open(demo_db) as demo:
        cut, whole = (
            demo.trace("4.B.1", 2023, "CO2", 2015, inventory="EXAMPLE", limit=n) for n in (None, 5000)
        )
    years = whole[whole.name == "rain_index"].year.dropna()
    assert [*years] == [*range(1980, 2016)]
    assert "cut" not in set(whole.kind)
    assert [*cut[(cut.name == "rain_index") & (cut.kind == "cut")].note] == ["30 of its 36 cells not shown"]
    assert "--limit" in " ".join(cut.attrs["notes"])


def test_a_large_sum_is_cut_at_a_level_saying_so(record, file, rows):
    record(2020, categories=[{"code": "1"}, {"code": "2"}])
    file(2020, *(f"{sector}.{n},CO2,1,1,1" for sector in (1, 2) for n in range(1, 8)))
    found = rows("total-with-lulucf", 2020, "CO2", 2000, limit=10)
    assert [(row["kind"], row["value"]) for row in found] == [("sum", 14), *[("sum", 7), ("cut", None)] * 2]
    assert found[2]["note"].startswith("7 more")
