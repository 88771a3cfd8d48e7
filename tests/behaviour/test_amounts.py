"""Reasons with amounts: derived from drivers, or declared by the expert. The figures are made up."""

import io

import openpyxl
import pandas as pd
import pytest
from stores import CASES

import asfiled
from asfiled import Refusal

CASE = CASES / "reasons"
LOWEST = ["1.A.1", "3.A", "4.A.2.a", "4.A.2.b", "5.D.1"]


@pytest.fixture
def case(books):
    books.import_(CASE / "2021.csv", inventory="XYZ", submission=2021, gwp="AR5", seal=True)
    books.import_(CASE / "2022.csv", submission=2022)
    return books


@pytest.fixture
def reason(books, write):
    def record(name, keys, submission=2022):
        heading = f"id: {name}, submission: {submission}, kind: correction, reason: Why {name}."
        return books.apply(write(f"revisions: [{{{heading}, {keys}}}]"))

    return record


def effects(books, category, year=1990, between=(2021, 2022), **options):
    rows = books.explain(*between, category=category, year=year, **{"mass": True} | options)
    return {(r.cause, r.how): round(r.effect, 9) for r in rows.fillna({"how": ""}).itertuples()}


def test_the_worked_case_gives_its_effects_in_their_order(case):
    case.apply(CASE / "reasons.yaml")
    wanted = pd.read_csv(CASE / "effects.csv")
    found = case.explain(2021, 2022, mass=True, category=LOWEST)[wanted.columns]
    labels = ["category", "gas", "year", "cause", "how"]
    assert found[labels].fillna("").to_numpy().tolist() == wanted[labels].fillna("").to_numpy().tolist()
    assert list(found.effect) == pytest.approx(list(wanted.effect))
    assert case.apply(CASE / "reasons.yaml").recorded == []
    assert "no-figure-moved" not in set(case.check(2022).rule)


def test_sums_add_the_effects_by_cause_and_sort(case):
    case.apply(CASE / "reasons.yaml")
    assert effects(case, "total-with-lulucf", gas="GHG") == {
        ("energy-balance", "derived"): 26,
        ("coal-analyses", "derived"): -5.5,
        ("herd", "declared"): 84,
        ("flaring", "derived"): -56,
        ("feed", "stated"): 28,
        ("unexplained", ""): 168,
    }


def test_reasons_for_one_line_and_driver_share_it(case, reason):
    reason("a", "category: 1.A.1, drivers: 'activity, factor'")
    reason("b", "category: 1.A.1, drivers: {CO2: factor}, lines: COAL")
    reason("c", "category: 1.A.1, drivers: {CH4: added}")
    assert effects(case, "1.A.1") == {
        ("a", "derived"): 18.5,
        ("a+b", "derived"): -5.5,
        ("unexplained", ""): 7.5,
    }


def test_drivers_reach_beneath_a_category_unless_it_says_not(case, reason, write):
    case.apply(write("categories: [{code: 1.A}]"))
    reason("a", "category: 1.A, drivers: [activity]")
    reason("b", "category: 1.A, drivers: [factor], beneath: false")
    reason("c", "category: 1.A, beneath: false")
    assert effects(case, "1.A.1") == {("a", "derived"): 18.5, ("unexplained", ""): 2}


def test_a_declared_amount_without_drivers_turns_derived_reasons_into_stated_ones(case, reason):
    reason("a", "category: 1.A.1, drivers: [activity]")
    reason("b", "category: 1.A.1, effects: {CO2: {unit: t C, values: {1990: 3000}}}")
    assert effects(case, "1.A.1") == {("b", "declared"): 11, ("a", "stated"): 9.5}
    assert effects(case, "1.A.1", 1991) == {("unexplained", ""): 2.5}


def test_a_computed_effect_turns_derived_reasons_into_stated_ones(case, reason):
    reason("old", "category: 1.A.1, emissions: {CO2: {unit: kt, value: 150}}", submission=2021)
    reason("new", "category: 1.A.1, emissions: {CO2: {unit: kt, value: 160}}")
    reason("a", "category: 1.A.1, drivers: [activity]")
    assert effects(case, "1.A.1") == {("new", "computed"): 10, ("a", "stated"): 10.5}


def test_a_reason_for_what_is_undivided_is_stated_and_takes_no_driver(case, reason):
    reason("a", "changes: [{category: 3.A}, {category: 1.A.1}], drivers: undivided")
    reason("b", "category: 3.A, drivers: activity")
    assert effects(case, "3.A") == {("a", "stated"): 4}
    assert effects(case, "1.A.1") == {("unexplained", ""): 20.5}
    assert "Revision b moved no figure" in " ".join(case.check(2022).message)


def test_a_declared_amount_is_never_offset_by_a_driver_that_did_not_move(case, reason):
    reason("a", "category: 1.A.1, drivers: recovery, effects: {CO2: {values: {1990: 2}}}")
    reason("b", "category: 1.A.1, drivers: recovery")
    assert effects(case, "1.A.1") == {("a", "declared"): 2, ("unexplained", ""): 18.5}


def test_beneath_false_covers_only_what_a_parent_changed_beyond_its_parts(books, file, reason):
    file(2021, "4,CO2,10", "4.A,CO2,4")
    file(2022, "4,CO2,15", "4.A,CO2,6")
    with pytest.raises(Refusal, match=r"CO2 of 4 changes with 4\.A\..*beneath: false"):
        reason("a", "category: 4, effects: {CO2: {values: {2000: 1}}}")
    with pytest.raises(Refusal, match=r"GHG of 4\.A changes with 4\.A CO2"):
        reason("a", "category: 4.A, effects: {GHG: {values: {2000: 1}}}")
    reason("a", "category: 4, effects: {CO2: {values: {2000: 1}}}, beneath: false")
    reason("b", "category: 4, beneath: false")
    assert effects(books, "4", 2000) == {("a", "declared"): 1, ("b", "stated"): 2, ("unexplained", ""): 2}
    assert books.explain(2021, 2022, category="4").query("cause == 'a'").late.all()


def test_amounts_hold_for_their_own_step_and_their_own_gwps(books, write, reason):
    table = "category,line,measure,gas,unit,1990\n3.A,,,CH4,kt,{}\n3.A,,activity,,head,{}"
    for submission, gwp, figures in (
        (2021, "AR4", (10, 100)),
        (2022, "AR4", (12, 120)),
        (2024, "AR5", (18, 180)),
    ):
        books.import_(
            write(table.format(*figures)), inventory="XYZ", submission=submission, gwp=gwp, seal=True
        )
    books.apply(write("submissions: [{id: 2023, gwp: AR4, years: 1990, past: true}]"))
    reason("a", "category: 3.A, drivers: activity, effects: {CH4: {unit: kt CO2e, values: {1990: 25}}}")
    reason("b", "category: 3.A, drivers: activity", submission=2024)
    wanted = {("a", "declared"): 1, ("b", "derived"): 6, ("unexplained", ""): 1}
    assert effects(books, "3.A", between=(2021, 2024)) == wanted
    assert effects(books, "3.A", between=(2021, 2024), mass=False) == {c: 28 * e for c, e in wanted.items()}


def test_what_new_gwps_do_to_a_baskets_gases_is_derived(books, write):
    for submission, gwp, basket in ((2021, "AR4", 1430), (2022, "AR5", 1400)):
        table = write(f"category,gas,unit,1990\n2.F,HFCs,kt CO2e,{basket}\n2.F,HFC-134a,kt,1")
        books.import_(table, inventory="XYZ", submission=submission, gwp=gwp, seal=True)
    assert effects(books, "2.F", gas="HFCs") == {("gwp", "derived"): -130, ("unexplained", ""): 100}
    books.record("2.F", submission=2022, kind="correction", reason="Why.", id="a")
    assert effects(books, "2.F", gas="HFCs") == {("gwp", "derived"): -130, ("a", "stated"): 100}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("drivers: [activty]", "Did you mean 'activity'"),
        ("drivers: [gwp]", "needs no reason"),
        ("drivers: []", "'drivers' is empty"),
        ("lines: [coal]", "goes only with `drivers`"),
        ("drivers: factor, effects: none", "explains no drivers"),
        ("drivers: [factor, activity], effects: {CO2: {values: {1990: 1}}}", "only one driver"),
        ("drivers: factor, lines: [coal, gas], effects: {CO2: {values: {1990: 1}}}", "only one driver"),
        ("drivers: factor, inputs: {x: {unit: t, value: 1}}", "is computed"),
        ("effects: 4", "a table for each gas"),
        ("effects: {CO2: 4}", "not given by year"),
        ("effects: {CO2: {values: {1990: NE}}}", "not a number"),
        ("effects: {CO2: {unit: TJ, values: {1990: 1}}}", "not a unit for CO2"),
        ("effects: {CO2: {values: {1990: 1}}, co2: {values: {1990: 1}}}", "CO2 is given twice"),
        ("effects: {CO2: {values: {1990: 1}}}, years: 1991", "outside the revision's"),
        ("as_of: 99999", "beyond the end"),
        ("as_of: soon", "not a place in the log"),
    ],
)
def test_contradictory_amounts_are_refused_with_their_place(case, reason, keys, said):
    with pytest.raises(Refusal, match=said) as refusal:
        reason("a", f"category: 1.A.1, {keys}")
    assert ".yaml, line 1" in str(refusal.value)
    assert case.history("1.A.1").empty


def test_record_takes_amounts_in_python_and_on_the_command_line(case, cli, tmp_path):
    given = {"submission": 2022, "kind": "correction", "reason": "Why."}
    case.record("1.A.1", id="a", driver="factor", line="coal", **given)
    case.record("3.A", id="b", effect={"CH4[1990-1991]": 28}, unit="kt CO2e", **given)
    case.record("3.A", id="c", effect="none", **given)
    tried = case.record("3.A", effect="CH4[1990]=500", unit="t", dry_run=True, **given)
    assert "Its effect in 1990 is +0.5 kt CH4." in tried.messages
    common = [
        "--db",
        str(tmp_path / "books.db"),
        "--submission",
        "2022",
        "--kind",
        "correction",
        "--reason",
        "Why.",
    ]
    cli("record", "3.A", "--id", "d", "--effect", "CH4[1990]=+2.5", "--no-beneath", *common)
    cli("record", "1.A.1", "--id", "e", "--driver", "CO2=added", "--line", "Oil", *common)
    assert effects(case, "3.A") == {("b", "declared"): 1, ("d", "declared"): 2.5, ("unexplained", ""): 0.5}
    assert effects(case, "1.A.1") == {
        ("a", "derived"): -5.5,
        ("e", "derived"): 7.5,
        ("unexplained", ""): 18.5,
    }
    for bad, said in [("CH4=1", "not an effect"), (["CH4[1990]=1", "ch4[1990]=2"], "given twice")]:
        with pytest.raises(Refusal, match=said):
            case.record("3.A", effect=bad, **given)


def test_amounts_survive_a_dump_and_verify(case, tmp_path):
    case.apply(CASE / "reasons.yaml")
    case.dump(tmp_path / "dump.jsonl")
    restored = asfiled.open(tmp_path / "restored.db")
    restored.restore(tmp_path / "dump.jsonl")
    restored.verify()
    assert restored.explain(2021, 2022).equals(case.explain(2021, 2022))


@pytest.mark.parametrize("command", ["recalc 2021 2022", "explain 2021 2022", "series 1.A.1"])
def test_readable_tables_name_each_sort(case, cli, tmp_path, command):
    case.apply(CASE / "reasons.yaml")
    options = [] if "series" in command else ["--category", "1.A.1"]
    text = cli(*command.split(), *options, "--db", str(tmp_path / "books.db"), "--format", "md").out
    assert all(word in text for word in ("> derived", ": declared", "Derived: ", "Declared: "))


def test_table_8_names_the_sort_of_a_reason_with_amounts(case, cli, tmp_path):
    case.apply(CASE / "reasons.yaml")
    cli("recalc", "2021", "2022", "--db", str(tmp_path / "books.db"), "-o", str(tmp_path / "t.xlsx"))
    sheet = openpyxl.load_workbook(io.BytesIO((tmp_path / "t.xlsx").read_bytes()))["Table 8"]
    text = "\n".join(str(row[-1]) for row in sheet.values)
    assert "New analyses of coal. (derived)" in text
    assert "The census found more cattle. (declared)" in text


def test_a_reviewer_sees_no_declared_amount_of_a_confidential_cell(books, file, reason, as_reviewer):
    file(2021, "2,CO2,100,100", "2.A,CO2,C,40")
    file(2022, "2,CO2,107,107", "2.A,CO2,C,43")
    reason("a", "category: 2.A, effects: {CO2: {values: {2000: 4.321, 2001: 3}}}")
    assert effects(books, "2", 2000)["a", "declared"] == 4.321
    rows = as_reviewer("explanations", previous=2021, latest=2022)
    shown = {(row["year"], row["how"], row["effect"]) for row in rows if row["cause"] == "a"}
    assert shown == {(2000, "stated", 107 - 100), (2001, "declared", 3)}


def test_an_amount_declared_for_a_confidential_figure_explains_the_sum_that_holds_it(
    books, file, as_reviewer
):
    file(2021, "1.A,CO2,1000", "1.A.1,CO2,C", "1.A.2,CO2,10")
    file(2022, "1.A,CO2,1200", "1.A.1,CO2,C", "1.A.2,CO2,10", seal=False)
    books.record(
        "1.A.1", submission=2022, kind="correction", reason="Why.", effect={"CO2[2000]": 200}, id="r"
    )
    rows = books.explain(2021, 2022, category="1.A.*")
    assert set(zip(rows.cause, rows.how, rows.effect, strict=True)) == {("r", "declared", 200)}
    assert "error" not in set(books.check(2022).severity)
    books.seal(2022)
    assert {row["rule"] for row in as_reviewer("submissions/2022/check")} <= {"parent-mismatch"}
    shown = as_reviewer("explanations", previous=2021, latest=2022, category="1.A.*")
    assert [(row["category"], row["cause"], row["how"]) for row in shown] == [("1.A", "r", "stated")]


@pytest.mark.parametrize(("filed_sum", "unexplained"), [(1200, []), (1230, [("1.A", 30)])])
def test_the_method_of_a_confidential_figure_explains_the_sum_that_holds_it(
    books, file, record, filed_sum, unexplained
):
    record(2021, "{category: 1.A.1, kind: baseline, emissions: {CO2: {unit: kt, value: 990}}}", years="2000")
    file(2021, "1.A,CO2,1000", "1.A.1,CO2,C", "1.A.2,CO2,10")
    record(2022, "{id: r, category: 1.A.1, emissions: {CO2: {unit: kt, value: 1190}}}", years="2000")
    file(2022, f"1.A,CO2,{filed_sum}", "1.A.1,CO2,C", "1.A.2,CO2,10", seal=False)
    rows = books.explain(2021, 2022, category="1.A.*")
    assert rows.query("cause == 'r'").effect.tolist() == [200, 200]
    rest = rows.query("cause == 'unexplained'")
    assert [*zip(rest.category, rest.effect, strict=True)] == unexplained
    assert [*books.check(2022).query("severity == 'error'").category] == [code for code, _ in unexplained]


def test_a_move_is_no_finding(books, file, record):
    file(2021, "1,CO2,15", "1.A,CO2,10", "1.B,CO2,5", "2,CO2,1", "2.A,CO2,1")
    record(2022, "{category: 1.A, kind: reallocation, code: 2.B, parent: '2'}", years="2000")
    file(2022, "1,CO2,5", "1.B,CO2,5", "2,CO2,13", "2.A,CO2,1", "2.B,CO2,12", seal=False)
    total = books.progress(2022).iloc[-1]
    assert (total.findings, total.change) == (1, 2)


def test_an_empty_worksheet_tells_of_stale_reasons(cli, books, file):
    file(2021, "1.A,CO2,100")
    file(2022, "1.A,CO2,135", seal=False)
    books.record("1.A", submission=2022, kind="correction", reason="Why.", id="survey")
    assert "other figures" not in cli("worksheet 2022 --db books.db -o open.xlsx").err
    file(2022, "1.A,CO2,450", seal=False)
    assert "were given for other figures: survey." in cli("worksheet 2022 --db books.db -o open.xlsx").err
