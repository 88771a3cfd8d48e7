"""What a submission may declare of itself: that it is complete, and GWPs that its set lacks."""

import pytest

from asfiled import Refusal


def total(books, submission):
    return books.results(submission, category="total-with-lulucf", gas="GHG", year=2000).value


@pytest.mark.parametrize("imported_before", [False, True])
def test_a_complete_filing_ends_what_it_lacks_and_is_sealed_as_approved(books, file, write, imported_before):
    file(2020, "1.A,CO2,100", "2.A,CO2,50")
    path = write("category,gas,unit,2000\n1.A,CO2,kt,100")
    if imported_before:
        books.import_(path, submission=2021)
        assert total(books, 2021).isna().all()

    books.import_(path, submission=2021, complete=True)

    assert (list(total(books, 2021)), books.submissions().state[1]) == ([100], "draft")
    assert not books.import_(path, submission=2021, complete=True).stored
    assert books.approve(2021).digest == books.seal(2021).digest
    assert books.submissions().approved_by[1] == "tester"
    assert set(books.verify().result) == {"ok"}


def test_completeness_goes_with_the_import_that_declared_it(cli, books, file, write):
    file(2020, "1.A,CO2,100", "2.A,CO2,50")
    path = file(2021, "1.A,CO2,100", seal=False)
    assert "declared complete" in cli("import --complete --submission 2021 --db books.db", path).err
    books.withdraw("import-2021-2", reason="2.A is still to come.")
    assert total(books, 2021).isna().all()


@pytest.fixture
def declare(books, write):
    def declare_potentials(submission, potentials):
        declared = f"{{id: {submission}, gwp: SAR, years: 2000, potentials: {potentials}}}"
        return books.apply(write(f"inventory: XYZ\nsubmissions: [{declared}]"))

    return declare_potentials


@pytest.fixture
def nf3(books, write):
    """A draft under the SAR, which has no GWP for NF3."""
    path = write("category,gas,unit,2000\n1.A,CO2,kt,30\n2.E,NF3,t,2")
    books.import_(path, submission=2020, gwp="SAR", inventory="XYZ")
    return path


def test_a_declared_gwp_counts_in_the_totals_and_is_inherited(books, declare, nf3):
    assert total(books, 2020).isna().all()
    declare(2020, "{nf3: 17200}")
    books.seal(2020)
    books.import_(nf3, submission=2021, gwp="SAR")

    assert [*total(books, 2020), *total(books, 2021)] == pytest.approx([30 + 0.002 * 17200] * 2)
    assert not declare(2020, "{NF3: 17200}").stored
    assert books.explain(2020, 2021).empty


def test_declaring_a_gwp_is_no_change_of_set(books, declare, nf3):
    declare(2021, "{NF3: 17200}")
    assert not any("restated" in note for note in books.recalc(2020, 2021).attrs["notes"])


@pytest.mark.parametrize(
    ("potentials", "words"),
    [
        ("{CH4: 25}", "line 2: SAR gives CH4 a GWP of 21"),
        ("{HFCs: 1000}", "given in CO2e"),
        ("{NF3: 0}", "not a GWP"),
        ("{NF3: NE}", "not a GWP"),
        ("{NF4: 1}", "not a gas"),
        ("{NF3: 1, nf3: 1}", "given twice"),
    ],
)
def test_a_gwp_is_declared_only_for_a_gas_that_the_set_lacks(declare, potentials, words):
    with pytest.raises(Refusal, match=words):
        declare(2020, potentials)


def test_figures_fix_a_declared_gwp_and_a_seal_all_of_them(books, declare, nf3):
    declare(2020, "{NF3: 17200}")
    with pytest.raises(Refusal, match="withdraw its imports first"):
        declare(2020, "{NF3: 16100}")
    books.seal(2020)
    with pytest.raises(Refusal, match="asfiled open 2020v2"):
        declare(2020, "{NF3: 16100}")
