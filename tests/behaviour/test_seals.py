import pytest
from stores import load_late_history, load_two_filings

from asfiled import Refusal


def revision(name, submission, category, body="", kind="correction"):
    heading = f"id: {name}, submission: {submission}, category: {category}, kind: {kind}, reason: Why."
    return f"  - {{{heading}, {body}}}\n"


def revisions(*each):
    return "revisions:\n" + "".join(each)


def everything(ledger, submission):
    return ledger.results(submission, gas=["CO2", "CH4", "N2O", "GHG"])


def test_a_revision_that_would_move_a_sealed_figure_names_the_cell_and_the_way_out(books):
    load_two_filings(books)
    with pytest.raises(Refusal, match=r"2021 is sealed.*3\.C CH4 1990 from 180 kt CH4 to 195.*open 2021v2"):
        books.record("3.C", submission=2021, kind="correction", reason="More.", set={"area[1990]": 130})
    assert "3.C-2021-1" not in set(books.history("3.C").id)


def test_a_change_that_reaches_a_seal_through_ref_is_refused(books):
    load_two_filings(books)
    with pytest.raises(Refusal, match=r"4\.B\.1 CO2 1991"):
        books.record("4.B.2", submission=2021, kind="correction", reason="More.", set={"converted[1991]": 1})


def test_a_draft_before_a_seal_changes_only_with_a_revision_that_restores_the_value(books, write):
    books.apply(
        write("""
        inventory: {id: XYZ}
        submissions: [{id: 2020, gwp: AR4, years: 1990}, {id: 2021, gwp: AR4, years: 1990}]
        categories: [{code: 1.A}]
    """)
    )
    books.apply(write(revisions(revision("first", 2020, "1.A", "emissions: {CO2: {unit: kt, value: 5}}"))))
    books.seal(2021)
    change = revision("more", 2020, "1.A", "emissions: {CO2: {unit: kt, value: 6}}")
    with pytest.raises(Refusal, match="second revision, for 2021, that restores the value"):
        books.apply(write(revisions(change)))
    books.apply(
        write(revisions(change, revision("back", 2021, "1.A", "emissions: {CO2: {unit: kt, value: 5}}")))
    )
    assert [books.results(s, category="1.A").value[0] for s in (2020, 2021)] == [6, 5]


def test_withdrawing_what_a_seal_rests_on_is_refused(books):
    load_two_filings(books)
    for name in ("rice-factor", "import-2021-1"):
        with pytest.raises(Refusal, match="2021 is sealed"):
            books.withdraw(name, reason="Mistake.")


def test_a_late_source_is_reconstructed_and_enters_no_held_sum(books, write):
    before = everything(load_two_filings(books), 2021)
    late = revision("late", 2021, "3.B", "emissions: {CH4: {unit: kt, value: 9}}", "new-source")
    books.apply(write("categories: [{code: 3.B}]\n" + revisions(late)))
    after = everything(books, 2021)
    assert after[after.category != "3.B"].reset_index(drop=True).equals(before)
    assert set(after[after.category == "3.B"].basis) == {"reconstructed"}
    assert list(books.history("3.B").late) == [True]
    assert "late" not in set(books.explain(2020, 2021, category="3").cause)


def test_a_late_method_may_not_contradict_a_held_sum(books):
    with pytest.raises(Refusal, match="change 3 CH4 1990"):
        load_two_filings(books).record(
            "3", submission=2021, kind="method", reason="Own.", set={"CH4": 1}, unit="kt"
        )


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("categories: [{code: 3.A, memo: true}]", "the `memo` of 3.A"),
        ("categories: [{code: 3.A, parent: 4}]", "the `parent` of 3.A"),
        ("categories: [{code: 4, lulucf: false}]", "the `lulucf` of 4"),
        ("inventory: {id: XYZ, partial: true}", "the `partial` of total"),
        ("submissions: [{id: 2020, gwp: AR5}]", "AR4 GWPs, not AR5"),
        ("submissions: [{id: 2020, years: 1990-1995}]", "sealed with the years 1990-1991"),
    ],
)
def test_a_declaration_may_not_contradict_a_seal(books, write, declaration, message):
    with pytest.raises(Refusal, match=message):
        load_two_filings(books).apply(write(declaration))


def test_past_and_default_years_are_ignored_for_a_submission_with_figures(books, write):
    before = load_two_filings(books).submissions()
    books.apply(
        write("submissions: [{id: 2020, gwp: AR4, past: true}]\ncategories: [{code: 3.A, name: {ja: 発酵}}]")
    )
    assert books.submissions().equals(before)
    assert books.categories(category="3.A", lang="ja").name[0] == "発酵"


def test_a_new_category_does_not_regroup_a_sealed_tree(books, write):
    load_late_history(books).apply(write("categories: [{code: 4}]"))
    assert books.results(2020, category="4").empty
    assert books.categories(2020, category="4.B").parent.isna().all()


def test_other_figures_for_a_sealed_submission_are_refused_and_the_same_do_nothing(books, write):
    load_two_filings(books)
    assert not books.import_(
        write("category,gas,unit,1990\n3.A,CH4,t,52000\n"), submission=2021, seal=True
    ).stored
    with pytest.raises(Refusal, match=r"3\.A CH4 1990 from 52 kt CH4 to 53"):
        books.import_(write("category,gas,unit,1990\n3.A,CH4,kt,53\n"), submission=2021)


def test_gaps_sealed_on_purpose_can_be_reconstructed_later(books):
    load_late_history(books).open(2021)
    books.seal(2021, allow_unknown=True)
    books.record("2.H", submission=2021, kind="baseline", reason="Found.", set={"CO2": 7}, unit="kt")
    found = books.results(2021, year=1990).set_index("category")
    assert list(found.basis[["2.A", "2.H", "2", "4.B"]]) == [
        "computed",
        "reconstructed",
        "reconstructed",
        "unknown",
    ]


def test_importing_figures_ends_the_past_and_makes_its_revisions_late(books, write):
    load_late_history(books)
    assert not books.history("2.B").set_index("id").late["ammonia"]
    books.import_(write("category,gas,unit,1990\n2.A,CO2,kt,90\n"), submission=2015, seal=True)
    found = books.results(2015).set_index("category")
    assert books.history("2.B").set_index("id").late["ammonia"]
    assert (found.basis["2.B"], found.basis["2"], found.value["2"]) == ("reconstructed", "computed", 90)


def test_an_approval_lapses_when_the_draft_changes(books):
    load_two_filings(books, seal_last=False).approve(2021, by="Head of unit")
    assert books.submissions().approved_by[1] == "Head of unit"
    books.record("3.C", submission=2021, kind="correction", reason="More.", set={"area[1990]": 130})
    assert books.submissions().approved_by.isna().all()
    digest = books.approve(2021, by="Deputy").digest
    assert books.seal(2021).digest == digest
    assert list(books.submissions().iloc[1][["approved_by", "sealed_by"]]) == ["Deputy", "tester"]
