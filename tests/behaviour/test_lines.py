"""Lines in plain tables: how they are read, replaced, withdrawn, copied and concealed. All are made up."""

import sqlite3
from contextlib import closing

import pytest
from stores import ROOT

import asfiled
from asfiled.domain.errors import Refusal

CASE = ROOT / "tests/cases/reasons"
HEADINGS = "category,line,measure,gas,unit,2000"
FIGURE = "1.A.1,,,CO2,kt,150"
FUELS = ("1.A.1,coal,emission,CO2,kt,95", "1.A.1,gas,emission,CO2,kt,55")


@pytest.fixture
def give(books, write):
    def import_rows(*rows, submission=2020, seal=False, headings=HEADINGS):
        path = write("\n".join([headings, *rows]))
        return books.import_(path, submission=submission, gwp="AR5", seal=seal, inventory="XYZ")

    return import_rows


def emissions(books, submission=2020, **filters):
    table = books.lines(submission, **filters)
    table = table[table.measure == "emission"]
    return dict(zip(table.line.fillna(""), table.value, strict=True))


def test_lines_are_listed_with_the_activity_that_serves_every_gas(cli):
    cli("import", CASE / "2021.csv", "--inventory", "XYZ", "--submission", 2021, "--gwp", "AR5")
    assert cli("lines --submission 2021 --year 1991 --format csv").out.splitlines() == [
        "category,line,measure,gas,year,value,key,unit",
        "1.A.1,coal,activity,,1991,1000.0,,TJ",
        "1.A.1,coal,emission,CO2,1991,95.0,,kt CO2",
        "1.A.1,gas,activity,,1991,1200.0,,TJ",
        "1.A.1,gas,emission,CO2,1991,66.0,,kt CO2",
        "5.D.1,,activity,,1991,100.0,,kt",
        "5.D.1,,emission,CH4,1991,20.0,,kt CH4",
        "5.D.1,,recovery,CH4,1991,10.0,,kt CH4",
    ]


def test_lines_change_neither_the_figures_nor_the_digest(books, give, write, tmp_path):
    with asfiled.open(tmp_path / "other.db") as other:
        path = write("category,gas,unit,2000\n1.A.1,CO2,kt,150")
        without = other.import_(path, submission=2020, gwp="AR5", seal=True, inventory="XYZ")
    assert give(FIGURE, *FUELS, seal=True).digest == without.digest


def test_a_subtotal_is_not_listed_unless_its_parts_fall_short(books, give):
    solid = ("1.A.1,coal / hard,emission,CO2,kt,60", "1.A.1,Coal / brown,emission,CO2,t,35000")
    outcome = give(FIGURE, *FUELS, *solid, "1.A.1,gas / piped,emission,CO2,kt,54.9")
    assert emissions(books) == {"coal / hard": 60, "Coal / brown": 35, "gas": 55}
    assert any("1.A.1 gas CO2 2000" in message for message in outcome.messages)


def test_a_category_whose_lines_fall_short_is_itself_the_line(books, give):
    give(FIGURE, FUELS[0])
    assert emissions(books) == {"": 150}


def test_activity_under_a_misspelt_name_is_pointed_out(give):
    messages = give(FIGURE, *FUELS, "1.A.1,caol,activity,,TJ,1000").messages
    assert any("1.A.1 caol" in message for message in messages)


def test_an_import_replaces_the_lines_of_the_cells_that_it_gives_until_it_is_withdrawn(books, give):
    give(FIGURE, *FUELS, "1.A.2,,,CO2,kt,7", "1.A.2,oil,emission,CO2,kt,7")
    (second,) = give(FIGURE, "1.A.1,peat,emission,CO2,kt,150").recorded
    assert emissions(books) == {"peat": 150, "oil": 7}
    (third,) = give("1.A.1,CO2,kt,160", headings="category,gas,unit,2000").recorded
    assert emissions(books) == {"oil": 7}
    books.withdraw(third, reason="A slip.")
    books.withdraw(second, reason="A slip.")
    assert emissions(books) == {"coal": 95, "gas": 55, "oil": 7}


def test_the_same_lines_again_record_nothing(give):
    give(FIGURE, *FUELS)
    assert not give(FIGURE, *FUELS).stored


def test_lines_may_come_after_their_figures_in_a_file_of_their_own(books, give):
    give(FIGURE, "5.D.1,,,CH4,kt,20", headings=HEADINGS)
    give(*FUELS, "5.D.1,,activity,,kt,100")
    assert emissions(books) == {"coal": 95, "gas": 55, "": 20}
    with pytest.raises(Refusal, match=r"no category 1\.A\.9"):
        give("1.A.9,coal,emission,CO2,kt,1")


def test_a_sealed_submission_takes_lines_late_if_every_figure_agrees(books, give):
    digest = give("1.A.1,CO2,kt,150", headings="category,gas,unit,2000", seal=True).digest
    with pytest.raises(Refusal, match="sealed"):
        give("1.A.1,,,CO2,kt,95", FUELS[0])
    assert books.lines(2020).empty
    assert "marked late" in " ".join(give(FIGURE, *FUELS).messages)
    assert emissions(books) == {"coal": 95, "gas": 55}
    assert books.submissions().digest.tolist() == [digest]
    assert set(books.verify().result) == {"ok"}


def test_a_resubmission_starts_with_the_lines_that_stand(books, give):
    give(FIGURE, "1.A.1,peat,emission,CO2,kt,150", "1.A.2,,,CO2,kt,7", "1.A.2,oil,emission,CO2,kt,7")
    give(FIGURE, *FUELS, seal=True)
    books.open("2020v2")
    assert emissions(books, "2020v2") == {"coal": 95, "gas": 55, "oil": 7}
    give("1.A.2,,,CO2,kt,8", "1.A.2,tar,emission,CO2,kt,8", submission="2020v2")
    assert emissions(books, "2020v2", category="1.A.2") == {"tar": 8}
    assert emissions(books, category="1.A.2") == {"oil": 7}


def test_a_substance_counts_in_its_basket_by_the_submission_s_gwps(books, give):
    give("2.F.1,,,HFCs,kt CO2e,2.6", "2.F.1,HFC-134a,emission,HFCs,t,2")
    assert emissions(books) == {"HFC-134a": pytest.approx(2 * 1300 / 1000)}


def test_columns_called_line_and_measure_give_no_lines_unless_a_measure_is_ours(books, give):
    give("1.A.1,12,Net emissions,CO2,kt,150")
    assert books.lines(2020).empty
    assert books.results(2020, category="1.A.1").value.tolist() == [150]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1.A.1,oil,,CO2,kt,1", "C5.*no measure"),
        ("1.A.1,oil,emission,,kt,1", "D5.*gas is blank"),
        ("1.A.1,oil,emission,CO2,TJ,1", "E5.*not a unit for CO2"),
        ("1.A.1,COAL,emission,CO2,kt,1", "F5.*two values.*F3"),
        ("1.A.1,,emission,CO2,kt,140", "blank line"),
    ],
)
def test_a_bad_line_is_refused_with_its_place(tmp_path, give, row, message):
    with pytest.raises(Refusal, match=message):
        give(FIGURE, *FUELS, row)
    assert not (tmp_path / "books.db").exists()


def test_results_and_recalc_need_no_lines(books, give, tmp_path):
    give(FIGURE, *FUELS, seal=True)
    give("1.A.1,,,CO2,kt,95", FUELS[0], submission=2021)
    with closing(sqlite3.connect(tmp_path / "books.db")) as store, store:
        assert store.execute("DELETE FROM asfiled_read_entries WHERE key LIKE 'lines/%'").rowcount
    with asfiled.open(tmp_path / "books.db") as ledger:
        assert ledger.results(2021, category="1.A.1").value.tolist() == [95]
        assert ledger.recalc(2020, 2021, category="1.A.1").difference.tolist() == [-55]


def test_lines_survive_a_dump(books, give, tmp_path):
    give(FIGURE, *FUELS, seal=True)
    books.dump(tmp_path / "dump.jsonl")
    with asfiled.open(tmp_path / "restored.db") as restored:
        restored.restore(tmp_path / "dump.jsonl")
        assert emissions(restored) == {"coal": 95, "gas": 55}


def test_a_single_gas_is_a_line_of_the_basket_that_has_the_figure(books, give):
    give(
        "2.F.1,,,HFCs,kt CO2e,1977",
        "2.F.1,HFC-134a,emission,HFC-134a,kt,1",
        "2.F.1,Shops,emission,HFC-32,t,1000",
    )
    assert emissions(books, gas="HFCs") == {"HFC-134a": 1300, "Shops / HFC-32": pytest.approx(677)}
