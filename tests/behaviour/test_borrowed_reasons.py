"""A reason claims only what it can have moved, and `check` never passes for lack of a comparison."""

import pytest

TREE = [{"code": code} for code in ("1", "1.A", "1.A.1", "1.A.2", "1.A.3", "1.B", "1.B.1")]
FACTOR = "inputs: {fuel: {unit: TJ, value: 10}, ef: {unit: kt CO2/TJ, value: 2}}"


def effects(books, category, gas="CO2", year=2000, between=(2021, 2022), **options):
    rows = books.explain(*between, category=category, gas=gas, year=year, mass=True, **options)
    return {(r.cause, r.how): r.effect for r in rows.fillna({"how": ""}).itertuples()}


def errors(books, submission, **options):
    rows = books.check(submission, **options).fillna({"gas": ""})
    return [(r.rule, r.category, r.gas, r.year) for r in rows.itertuples() if r.severity == "error"]


def emits(category, value, name):
    return f"{{id: {name}, category: {category}, emissions: {{CO2: {{unit: kt, value: {value}}}}}}}"


@pytest.mark.parametrize("formula", ["", ", emissions: {CO2: fuel * ef}"])
def test_a_factor_for_co2_is_no_cause_of_a_change_in_methane(books, file, record, formula):
    file(2021, "1.A,CO2,20", "1.A.3,CH4,1")
    file(2022, "1.A,CO2,20", "1.A.3,CH4,10")
    record(2021, f"{{id: old, category: 1.A, {FACTOR}{formula}}}", years=None)
    record(2022, "{id: new, category: 1.A, inputs: {ef: {value: 3}, spare: {unit: t, value: 3}}}", years=None)
    assert effects(books, "1.A.3", "CH4") == {("unexplained", ""): 9}


def test_an_input_that_no_formula_reads_explains_nothing(books, file, record):
    file(2021, "1.A,CO2,20")
    file(2022, "1.A,CO2,30")
    record(2022, f"{{id: idle, category: 1.A, {FACTOR}}}", years=None)
    assert effects(books, "1.A") == {("unexplained", ""): 10}
    assert "no-figure-moved" in set(books.check(2022).rule)


def test_numbers_that_cannot_be_valued_cover_only_their_years(books, file, record):
    file(2021, "1.A,CO2,20,20")
    file(2022, "1.A,CO2,30,30")
    inputs = "inputs: {fuel: {unit: TJ, value: unknown}, ef: {unit: kt CO2/TJ, values: {2000-2001: 2}}}"
    record(2021, f"{{category: 1.A, {inputs}, emissions: {{CO2: fuel * ef}}}}", years=None)
    record(2022, "{id: new, category: 1.A, inputs: {ef: {values: {2001: 3}}}}", years=None)
    assert effects(books, "1.A", year=2000) == {("unexplained", ""): 10}
    assert effects(books, "1.A", year=2001) == {("new", "stated"): 10}


def test_a_joint_cause_leaves_out_a_revision_of_another_year(books, record):
    record(2021, "{category: 1.A, emissions: {CO2: {unit: kt, values: {2000-2002: 5}}}}")
    values = {"a": "2000: unknown", "b": "2001: 6", "c": "2000: 9"}
    changes = (
        f"{{id: {n}, category: 1.A, emissions: {{CO2: {{values: {{{v}}}}}}}}}" for n, v in values.items()
    )
    record(2022, *changes)
    assert effects(books, "1.A") == {("a+c", "computed"): 4}


def test_removing_an_imported_series_is_its_cause(books, file, record):
    file(2021, "1.A,CO2,20", "1.B,CO2,5")
    file(2022, "1.A,CO2,20", seal=False)
    record(2022, "{id: end, category: 1.B, remove: [CO2]}", years=None)
    assert effects(books, "1.B") == {("end", "stated"): -5}


@pytest.mark.parametrize("ending", ["remove: [CO2]", "emissions: {CO2: IE}"])
@pytest.mark.parametrize("children", ["kept", "new", "imported"])
def test_a_parent_without_its_method_becomes_the_sum_of_its_children(books, file, record, ending, children):
    parts = emits("1.A.1", 100, "one"), emits("1.A.2", 40, "two")
    record(2021, emits("1.A", 150, "whole"), *parts * (children == "kept"), years="2000", categories=TREE)
    record(2022, *parts * (children == "new"), f"{{id: split, category: 1.A, {ending}}}", years="2000")
    if children == "imported":
        file(2022, "1.A.1,CO2,100", "1.A.2,CO2,40", seal=False)
    for category, gas in [("1.A", "CO2"), ("1.A", "GHG"), ("total-with-lulucf", "GHG")]:
        assert effects(books, category, gas) == {("split", "computed"): -10}
    assert effects(books, "1.A", split="shapley") == {("split", "computed"): -10}


def test_what_the_children_do_after_the_removal_is_their_own_effect(books, record):
    record(2021, emits("1.A", 150, "whole"), emits("1.A.1", 140, "part"), categories=TREE)
    removal = "{id: split, category: 1.A, remove: [CO2]}"
    record(2022, emits("1.A.1", 142, "before"), removal, emits("1.A.1", 147, "after"))
    assert effects(books, "1.A") == {("split", "computed"): -8, ("after", "computed"): 5}


@pytest.mark.parametrize(
    ("order", "of_parent"), [(1, {"split": -10, "move": -40}), (-1, {"split": -50})], ids=["after", "before"]
)
def test_a_child_that_moves_leaves_a_parent_only_once_that_is_a_sum(books, record, order, of_parent):
    parts = emits("1.A.1", 100, "one"), emits("1.A.2", 40, "two"), emits("1.B.1", 7, "three")
    record(2021, emits("1.A", 150, "whole"), *parts, categories=TREE)
    steps = ["{id: split, category: 1.A, remove: [CO2]}", "{id: move, category: 1.A.2, parent: 1.B}"]
    record(2022, *steps[::order])
    for gas in ("CO2", "GHG"):
        assert effects(books, "1.A", gas) == {(name, "computed"): kt for name, kt in of_parent.items()}
        assert effects(books, "1.B", gas) == {("move", "computed"): 40}


def test_a_method_in_place_of_a_key_does_not_start_from_zero(books, record):
    record(2021, "{category: 1.A, emissions: {CO2: NE}}", emits("1.A.1", 140, "part"), categories=TREE)
    record(2022, emits("1.A", 150, "whole"))
    assert effects(books, "1.A") == {("whole", "stated"): 10}


@pytest.mark.parametrize("source", ["methods", "imports", "imports with parents"])
def test_moving_a_last_child_is_explained_in_all_gases_too(books, file, record, source):
    move = "{id: move, category: 1.B.1, parent: 1.A}"
    if source == "methods":
        record(2021, emits("1.A.1", 100, "one"), emits("1.B.1", 40, "two"), categories=TREE)
        record(2022, move)
    else:
        rows = "1.A.1,CO2,100", "1.B.1,CO2,40"
        record(2021, years="2000", categories=TREE)
        file(2021, *rows, *["1.A,CO2,100", "1.B,CO2,40"] * (source != "imports"))
        record(2022, move, years="2000")
        file(2022, *rows, *["1.A,CO2,140"] * (source != "imports"))
    for gas in ("CO2", "GHG"):
        assert effects(books, "1.B", gas) == {("move", "computed"): -40}
        assert effects(books, "1.A", gas) == {("move", "computed"): 40}
    assert errors(books, 2022) == []


@pytest.mark.parametrize(("moved", "co2e"), [("2.F.1", 2000), ("2.F.2", 2860)])
def test_a_gas_beside_its_basket_moves_once(books, file, record, moved, co2e):
    rows = "2.F.1,HFCs,2000", "2.F.1,HFC-134a,1", "2.F.2,HFC-134a,2", "2.G.1,HFCs,1500", "2.G.1,HFC-134a,1"
    rows += "2.F,CO2,1", "2.G,CO2,1"
    record(2021, years="2000", categories=[{"code": "2"}])
    file(2021, *rows)
    record(2022, f"{{id: move, category: {moved}, parent: 2.G}}", years="2000")
    file(2022, *rows)
    assert effects(books, "2.F", "GHG") == {("move", "computed"): -co2e}
    assert effects(books, "2.G", "GHG") == {("move", "computed"): co2e}
    assert effects(books, "2", "GHG") == {}


def test_a_change_of_gwps_alone_does_not_explain_a_basket(books, write):
    for submission, gwp, value in ((2021, "AR4", 50), (2022, "AR5", 500)):
        table = write(f"category,gas,unit,2000\n2.F,HFCs,kt CO2e,{value}")
        books.import_(table, inventory="XYZ", submission=submission, gwp=gwp, seal=True)
    assert effects(books, "2.F", "HFCs") == {("unexplained", ""): 450}
    assert errors(books, 2022) == [("unexplained-recalculation", "2.F", "HFCs", 2000)]


@pytest.mark.parametrize("between", ["empty", "past", "withdrawn", "withdrawn beside a method"])
def test_check_passes_over_a_submission_without_figures(books, file, record, write, between):
    if "method" in between:
        record(2021, emits("1.B", 1, "one"), years="2000")
    file(2021, "1.A,CO2,100")
    if "withdrawn" in between:
        file(2022, "1.A,CO2,500", seal=False)
        books.withdraw("import-2022-1", reason="The wrong file.")
    else:
        books.apply(write(f"submissions: [{{id: 2022, gwp: AR4, years: 2000, past: {between == 'past'}}}]"))
    file(2023, "1.A,CO2,500", seal=False)
    assert errors(books, 2023) == [("unexplained-recalculation", "1.A", "CO2", 2000)]
    assert "since 2021" in books.check(2023).message[0]


def test_a_lost_year_is_an_error(books, file):
    file(2021, "1.A,CO2,1,2,3", "1.B,CO2,1,2,3")
    file(2022, "1.A,CO2,1", "1.B,CO2,1")
    assert errors(books, 2022) == [("year-dropped", "total-with-lulucf", "", 2002)]
    assert "2001-2002" in books.check(2022).message[0]
    assert errors(books, 2022, category="1.B", year=2001) == [("year-dropped", "1.B", "", 2001)]
    assert errors(books, 2022, year=2000) == []


def test_a_year_lost_by_one_gas_is_an_error(books, file, write):
    file(2021, "1.A,CO2,1,2", "1.A,CH4,1,2")
    tables = "category,gas,unit,2000,2001\n1.A,CO2,kt,1,2", "category,gas,unit,2000\n1.A,CH4,kt,1"
    books.import_(*(write(text, f"{n}.csv") for n, text in enumerate(tables)), submission=2022, seal=True)
    assert errors(books, 2022) == [("year-dropped", "total-with-lulucf", "CH4", 2001)]


def test_what_is_too_small_to_count_in_the_parts_is_no_remainder_in_their_sum(books, file):
    file(2021, "4,CO2,10", "4.A,CO2,-999990", "4.B,CO2,1000000")
    file(2022, "4,CO2,10.0005", "4.A,CO2,-999990", "4.B,CO2,1000000.0005")
    assert errors(books, 2022) == []


def test_rounding_in_the_uks_files_is_no_remainder_on_the_sums(books, shared, write):
    for year in (2020, 2021):
        books.import_(shared / f"data/di-by-party/GBR_{year}.csv", submission=year, seal=True)
    found = {(category, gas) for _, category, gas, _ in errors(books, 2021)}
    assert {each for each in found if "." not in each[0] and "indirect" not in each[0]} == {("4", "N2O")}
    heading = "submission: 2021, kind: correction, reason: A made-up reason."
    lines = [f"- {{id: r{n}, {heading}, category: {c}, gases: {g}}}" for n, (c, g) in enumerate(found)]
    books.apply(write("\n".join(["revisions:", *lines])))
    assert errors(books, 2021) == []


def test_japans_total_with_indirect_co2_takes_the_reasons_of_its_parts(books, shared):
    for year in (2020, 2021):
        books.import_(shared / f"data/di-by-party/JPN_{year}.csv", submission=year, seal=True)
    books.record("1.A", submission=2021, kind="correction", reason="A made-up reason.", id="fuel")
    plain, indirect = (
        effects(books, total, "GHG", 2018, (2020, 2021))["fuel", "stated"]
        for total in ("total-with-lulucf", "total-with-lulucf-and-indirect-co2")
    )
    assert indirect == plain != 0
