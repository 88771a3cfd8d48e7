from itertools import pairwise

import pytest
from served import FILED, REVISED

from asfiled.ledger.storage.store import Store
from asfiled.projections.confidentiality.reviewer_copy import reviewer_copy
from asfiled.projections.queries import history, recalc
from asfiled.projections.queries.options import HistoryOptions, RecalcOptions, ResultsOptions
from asfiled.projections.queries.results import run
from asfiled.projections.view import InventoryView

PAST = "submissions: [{id: 2022, gwp: AR4, years: 1990-1992, past: true}]"


def results(view, submission, **options):
    return run(view, ResultsOptions.of(submission=submission, **options))


def both(db):
    """Yield each inventory as the team sees it, and as a reviewer does."""
    store = Store(db)
    for whole in store.views():
        yield whole, InventoryView(reviewer_copy(whole.state, whole.state))
    store.close()


@pytest.mark.parametrize("store", ["demo_db", "japan_db"])
def test_filed_results_and_their_recalculations_are_the_same_for_a_reviewer(request, store):
    for whole, public in both(request.getfixturevalue(store)):
        names = [entry.id for entry in public.state.in_order()]
        assert names == [entry.id for entry in whole.state.in_order() if entry.state != "draft"]
        for name in names:
            for chosen in ({"year": "1990,2010"}, {"gas": "GHG", "year": 2005}):
                assert results(public, name, **chosen).rows == results(whole, name, **chosen).rows
        for previous, latest in list(pairwise(names))[-5:]:
            options = RecalcOptions.of(previous=previous, latest=latest, year=1990)
            assert recalc.run(public, options).records() == recalc.run(whole, options).records()


def test_a_seal_built_on_a_draft_keeps_its_inputs_but_not_the_drafts_words(books, write, tmp_path):
    books.apply(write(FILED))
    books.apply(
        write(
            "revisions: [{id: m, submission: 2020, category: 1.B, kind: reallocation, reason: M., code: 1.Z}]"
        )
    )
    books.apply(write(REVISED))
    books.seal(2021)
    ((whole, _),) = both(tmp_path / "books.db")
    books.record("1.A", submission=2020, kind="correction", reason="After.", set={"fuel[1990]": 5})

    ((_, public),) = both(tmp_path / "books.db")

    assert results(public, 2021).rows == results(whole, 2021).rows
    assert results(public, 2021, quantity="fuel").rows == results(whole, 2021, quantity="fuel").rows
    assert {row["key"] for row in results(public, 2021, quantity="crude").rows} == {"C"}
    assert [
        (row["id"], row["submission"], row["kind"])
        for row in history.run(public, HistoryOptions(category="1.A")).rows
    ] == [
        ("in use 1", "2021", "baseline"),
        ("survey", "2021", "activity-data"),
        ("remark", "2021", "correction"),
    ]
    assert "Fuel times" not in str(history.run(public, HistoryOptions(category="1.A")).records())


def test_a_drafts_figures_do_not_reach_a_reviewer_through_a_later_reconstruction(books, write, tmp_path):
    books.apply(write(FILED))
    books.seal(2020)
    books.apply(write(PAST))
    books.open("2020v2")
    books.record("1.A", submission="2020v2", kind="correction", reason="Typo.", set={"fuel[1990]": 2000})

    ((whole, public),) = both(tmp_path / "books.db")

    cell = {"category": "1.A", "year": 1990}
    assert [results(view, 2022, **cell).rows[0]["value"] for view in (whole, public)] == pytest.approx(
        [140, 70]
    )


def test_a_revision_replaced_through_a_draft_stays_withdrawn_once_a_filed_one_takes_over(
    books, write, tmp_path
):
    books.apply(write(FILED))
    books.seal(2020)
    books.open(2021)
    for name, submission, replaces in (
        ("first", 2020, None),
        ("hidden", 2021, "first"),
        ("last", 2020, "hidden"),
    ):
        books.record(
            "1.A", submission=submission, kind="correction", reason="Why.", id=name, replaces=replaces
        )

    ((_, public),) = both(tmp_path / "books.db")

    assert public.state.revisions["first"].withdrawn
    assert public.state.revisions["last"].heading.replaces == "first"
    assert "hidden" not in str([vars(revision) for revision in public.state.revisions.values()])


def test_a_past_submission_that_becomes_a_draft_moves_no_later_reconstruction(books, write, tmp_path):
    books.apply(write(FILED))
    books.seal(2020)
    books.apply(write(REVISED.replace("1990-1992}", "1990-1992, past: true}")))
    books.apply(write(PAST))
    books.import_(write("category,gas,unit,1990\n1.A,CO2,kt,5\n"), submission=2021)

    ((whole, public),) = both(tmp_path / "books.db")

    assert list(public.state.submissions) == ["2020", "2022"]
    assert results(public, 2022).rows == results(whole, 2022).rows
