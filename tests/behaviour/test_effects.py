import pytest
from stores import load_two_filings

from asfiled import Refusal


@pytest.fixture
def compare(books, write):
    """File two tables for 1990, apply the revisions afterwards, and give the books."""

    def run(previous, latest, *revisions, gwp="AR4", categories="[{code: 1}, {code: 1.A}, {code: 1.B}]"):
        books.apply(write(f"inventory: {{id: XYZ}}\ncategories: {categories}"))
        for submission, rows, gwp_set in ((2020, previous, "AR4"), (2021, latest, gwp)):
            table = write("category,gas,unit,1990\n" + "\n".join(rows.split()).replace("_", " "))
            books.import_(table, submission=submission, gwp=gwp_set, seal=True)
        if revisions:
            items = "".join(
                f"\n  - {{submission: 2021, kind: method, reason: Why., {each}}}" for each in revisions
            )
            books.apply(write(f"revisions:{items}"))
        return books

    return run


def causes(books, category, **options):
    rows = books.explain(2020, 2021, category=category, **options).astype(object).fillna("")
    return [
        (row.cause, row.how, row.effect if row.effect == "" else round(row.effect, 9))
        for row in rows.itertuples()
    ]


def statuses(books, **options):
    found = books.recalc(2020, 2021, all=True, **options)
    return dict(zip(found.category + " " + found.gas, found.status, strict=True))


def test_each_kind_of_change_has_its_status(compare):
    books = compare(
        "1.A,CO2,kt,1 1.B,CO2,kt,NO 1.C,CO2,kt,2 1.D,CO2,kt,NO 1.E,CO2,kt,3",
        "1.A,CO2,kt,2 1.B,CO2,kt,4 1.C,CO2,kt,IE 1.D,CO2,kt,NE 1.E,CO2,kt,3.000000001",
    )
    assert list(statuses(books).values())[1:6] == [
        "recalculated",
        "added",
        "removed",
        "key-changed",
        "unchanged",
    ]


def test_a_reason_covers_descendants_within_its_gases_and_years(compare):
    rows = "1.A,CO2,kt,{0} 1.A,CH4,kt,{0}"
    books = compare(
        rows.format(1),
        rows.format(2),
        "id: a, category: 1, gases: [CO2]",
        "id: b, category: 1, years: [1991]",
    )
    assert causes(books, "1.A") == [("a", "stated", 1), ("unexplained", "", 25)]


def test_a_reason_covers_the_categories_that_read_it(compare):
    books = compare(
        "1.A,CO2,kt,1",
        "1.A,CO2,kt,2",
        "id: x, category: 1.B, inputs: {x: {unit: kt CO2, value: 1}}",
        'id: y, category: 1.A, emissions: {CO2: \'ref("1.B", "x")\'}',
        "id: z, category: 1.B",
    )
    assert causes(books, "1.A") == [("y+z", "stated", 1)]


def test_a_revision_of_one_gas_does_not_explain_another(compare):
    rows = "1.A,CO2,kt,{0} 1.A,CH4,kt,{0}"
    books = compare(
        rows.format(1), rows.format(2), "id: a, category: 1.A, emissions: {CO2: {unit: kt, value: 2}}"
    )
    assert causes(books, "1.A") == [("a", "stated", 1), ("unexplained", "", 25)]


def test_more_detail_is_not_a_change(compare):
    books = compare("1,CO2,kt,5", "1.A,CO2,kt,4 1.B,CO2,kt,2", "id: a, category: 1.A")
    assert statuses(books)["1.A CO2"] == "unknown"
    assert causes(books, "1.A") == [("a", "stated", "")]
    assert causes(books, "1") == [("a", "stated", 1)]
    assert "1.A" not in set(books.recalc(2020, 2021).category)
    assert len(books.recalc(2020, 2021, category="1.A")) == 1


def test_a_gas_that_one_filing_lacks_altogether_is_not_a_change(compare):
    books = compare("1.A,CO2,kt,500 1.A,CH4,kt,1", "1.A,CH4,kt,2")
    assert statuses(books, gas=["CO2", "GHG"], category="1.A") == {"1.A CO2": "unknown", "1.A GHG": "unknown"}
    assert books.recalc(2020, 2021).impact_with_lulucf.isna().all()
    assert "has no figures for CO2" in books.results(2021, gas="GHG").attrs["notes"][0]


def test_a_gap_in_a_partial_category_is_not_a_change(compare):
    books = compare(
        "1.A,CO2,kt,1 1.B,CO2,kt,1 1,CO2,kt,9",
        "1.A,CO2,kt,1 1,CO2,kt,9",
        categories="[{code: 1, partial: true}]",
    )
    assert books.recalc(2020, 2021).empty


def test_a_reported_parent_takes_its_childrens_effects_and_keeps_the_rest(compare):
    books = compare("1,CO2,kt,10 1.A,CO2,kt,4", "1,CO2,kt,13 1.A,CO2,kt,6", "id: a, category: 1.A")
    assert causes(books, "1") == [("a", "stated", 2), ("unexplained", "", 1)]


def test_a_reported_ghg_is_restated_through_its_gases(compare):
    books = compare("1,CH4,kt,2 1,GHG,kt_CO2e,50", "1,CH4,kt,2 1,GHG,kt_CO2e,56", gwp="AR5")
    assert statuses(books, gas="GHG")["1 GHG"] == "unchanged"
    assert causes(books, "1", gas="GHG", gwp="as-filed") == [("gwp", "computed", 6)]


def test_gwp_joins_the_cause_of_a_baskets_remainder(compare):
    books = compare("1.A,HFCs,kt_CO2e,50", "1.A,HFCs,kt_CO2e,45", "id: a, category: 1.A", gwp="AR5")
    assert causes(books, "1.A") == [("a+gwp", "stated", -5)]
    assert any("HFCs: filed in CO2e only" in note for note in books.recalc(2020, 2021).attrs["notes"])


def test_splitting_a_method_into_its_parts_is_one_computed_cause(books, write):
    books.apply(
        write("""
        inventory: {id: XYZ}
        submissions: [{id: 2020, gwp: AR4, years: 1990}, {id: 2021, gwp: AR4, years: 1990}]
        categories: [{code: 1}, {code: 1.A}]
        revisions:
          - {id: whole, submission: 2020, category: 1, kind: method, reason: Why.,
             emissions: {CO2: {unit: kt, value: 5}}}
          - id: split
            submission: 2021
            kind: method
            reason: Why.
            changes: [{category: 1, remove: [CO2]}, {category: 1.A, emissions: {CO2: {unit: kt, value: 7}}}]
    """)
    )
    assert causes(books, "1") == [("split", "computed", 2)]


def test_filters_and_order(books):
    load_two_filings(books)
    assert set(books.recalc(2020, 2021, category="4.B.*").category) == {"4.B", "4.B.1", "4.B.2"}
    assert list(books.recalc(2020, 2021, unexplained=True, category="3.A").year) == [1991]
    assert list(books.recalc(2020, 2021, mass=True, category="3.C").difference) == [-20, -55]
    assert "4.D" not in set(books.recalc(2020, 2021, significant=True).category)
    assert books.recalc(2020, 2021, sort="impact").difference.abs().is_monotonic_decreasing
    assert set(books.recalc(2020, 2021, all=True, year=1992).status) == {"new-year"}


def test_submissions_are_compared_in_their_order(books):
    with pytest.raises(Refusal, match="Name 2020 first"):
        load_two_filings(books).recalc(2021, 2020)


def test_a_series_gives_the_reason_for_each_step(books):
    found = load_two_filings(books).series("3.C", gas="CH4", year=1991)
    assert list(found.value) == [220, 165]
    assert list(found.iloc[1][["difference", "explanation"]]) == [
        -55,
        "A national factor replaces the default.",
    ]


def test_a_moved_category_is_found_by_either_code_and_takes_its_figure_along(books, write):
    load_two_filings(books, seal_last=False)
    books.apply(
        write(
            "revisions: [{id: move, submission: 2021, category: 3.C, kind: method, reason: Why., code: 4.X}]"
        )
    )
    assert [books.results(s, category=c).category[0] for s, c in ((2020, "4.X"), (2021, "3.C"))] == [
        "3.C",
        "4.X",
    ]
    assert causes(books, "3", gas="CH4", year=1991) == [("move", "computed", -6160), ("unexplained", "", 28)]
    assert "move" not in set(books.explain(2020, 2021, category="total-with-lulucf").cause)
    assert ("move", "computed", -6160) in causes(books, "total-without-lulucf", gas="CH4", year=1991)


def test_a_late_move_lines_up_two_sealed_filings(compare):
    books = compare("1.A,CO2,kt,5", "1.B,CO2,kt,6", "id: recode, category: 1.A, code: 1.B")
    assert statuses(books, category="1.A") == {"1.B CO2": "recalculated"}
    assert books.results(2020, category="1.B").category[0] == "1.A"


def test_a_move_may_not_join_two_categories_or_recode_a_seal(compare):
    rows = "1.A,CO2,kt,5 1.B,CO2,kt,1"
    with pytest.raises(Refusal, match="both have figures in submission 2020"):
        compare(rows, rows, "id: recode, category: 1.A, code: 1.B")
    with pytest.raises(Refusal, match=r"the `code` of 1\.A"):
        compare(rows, rows, "id: recode, category: 1.A, code: 1.Z")


def test_effects_pass_through_a_partial_category_to_the_reported_figure_above(compare):
    rows = "1.A,CO2,kt,{} total-with-lulucf,GHG,kt_CO2e,{}"
    tree = "[{code: 1, partial: true}, {code: 1.A}]"
    books = compare(rows.format(1, 100), rows.format(3, 105), "id: a, category: 1.A", categories=tree)
    assert causes(books, "total-with-lulucf", gas="GHG") == [("a", "stated", 2), ("unexplained", "", 3)]


def test_a_move_under_a_parent_with_its_own_method_does_not_move_that_parent(books, write):
    load_two_filings(books, seal_last=False)
    move = "{id: move, submission: 2021, category: 4.B.2, kind: reallocation, reason: Why., parent: 4.D}"
    books.apply(write(f"revisions: [{move}]"))
    assert causes(books, "4.D", year=1991) == [("mangroves", "computed", -3)]
    assert ("move", "computed", -220) in causes(books, "4", year=1991)


@pytest.mark.parametrize(
    ("scope", "gas", "cause"),
    [("GHG", "CO2", "why"), ("HFCs", "HFC-23", "why"), ("PFCs", "HFC-23", "unexplained")],
)
def test_a_revision_for_a_group_of_gases_covers_its_members(compare, scope, gas, cause):
    books = compare(f"1.A,{gas},kt,1", f"1.A,{gas},kt,2", f"id: why, category: 1.A, gases: {scope}")
    assert [found[0] for found in causes(books, "1.A")] == [cause]
    assert len(books.history("1.A", gas=gas)) == (cause == "why")


def test_reasons_that_are_no_sentences_are_kept_apart(compare):
    books = compare("1.A,CO2,kt,1", "1.A,CO2,kt,2")
    for reason in ("New survey", "A typo (row 3).", "Peat added"):
        books.record("1.A", submission=2021, kind="correction", reason=reason)
    (explanation,) = books.recalc(2020, 2021, category="1.A").explanation
    assert explanation == "New survey; A typo (row 3). Peat added"


@pytest.fixture
def half_reconstructed(books, write):
    """A past submission with a method for 1.A alone, before a filing that has 1.B too."""
    books.apply(
        write("""
        inventory: {id: XYZ}
        submissions: [{id: 2020, gwp: AR4, years: 1990, past: true}]
        categories: [{code: 1}, {code: 1.A}, {code: 1.B}]
        revisions:
          - {id: a, submission: 2020, category: 1.A, kind: baseline, reason: As it was.,
             emissions: {CO2: {unit: kt, value: 1}}}
        """)
    )
    books.import_(write("category,gas,unit,1990\n1.A,CO2,kt,2\n1.B,CO2,kt,90\n"), submission=2021, seal=True)
    return books


def test_a_sum_of_what_can_be_reconstructed_is_not_compared_with_a_whole_one(half_reconstructed):
    found = statuses(half_reconstructed)
    assert found.pop("1.A CO2") == "recalculated"
    assert set(found.values()) == {"unknown"}


def test_a_reconstructed_sum_is_whole_without_a_source_that_came_later(half_reconstructed):
    half_reconstructed.record("1.B", submission=2021, kind="new-source", reason="First estimate.", id="new")
    assert causes(half_reconstructed, "1") == [("new", "stated", 90), ("unexplained", "", 1)]


def test_a_subtotal_that_only_the_later_filing_has_is_no_new_emission(compare):
    books = compare("2.A.1,CO2,kt,10", "2.A,CO2,kt,12 2.A.1,CO2,kt,12", categories="[{code: 2}]")
    assert statuses(books)["2.A CO2"] == "unknown"
    assert causes(books, "2") == [("unexplained", "", 2)]
