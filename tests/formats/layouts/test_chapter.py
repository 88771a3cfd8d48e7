import itertools

import pytest
from document_parts import headings, laid_out, row, rows, table, view_of, words
from pytest import approx

from asfiled import Refusal
from asfiled.formats.document import Picture
from asfiled.projections.queries import report
from asfiled.projections.queries.options import ReportOptions


def written(db, previous, latest, *, inventory=None, pictures=False, **options):
    options = ReportOptions.of(previous=previous, latest=latest, **options)
    return laid_out(view_of(db, inventory), options, pictures=pictures)


def test_the_chapter_goes_from_the_totals_to_what_is_unexplained(two_db):
    document = written(two_db, 2020, 2021, pictures=True)
    assert headings(document)[:4] == [
        "1. Effect on the national totals",
        "2. The largest causes",
        "3. Recalculations by category",
        "4. What is unexplained",
    ]
    assert sum(isinstance(block, Picture) for block in document.blocks) == 2


def test_the_totals_and_their_trend_are_given_before_and_after(two_db):
    document = written(two_db, 2020, 2021)
    totals = table(document, "National totals")
    assert [line[1] for line in rows(totals) if line[0] == "Latest (2021)"] == approx([6496, 6974.8])
    trends = [100 * (last / first - 1) for first, last in (row(totals, "Previous"), row(totals, "Latest"))]
    assert row(table(document, "The trend"), "without") == approx([*trends, trends[1] - trends[0]])


def test_the_years_are_1990_2005_and_the_newest_in_common(demo_db):
    assert table(written(demo_db, 2021, 2023, inventory="EXAMPLE"), "National").headings[1:] == [
        "1990",
        "2005",
        "2019",
    ]


def test_a_category_has_each_reason_with_its_effect(two_db):
    rice = table(written(two_db, 2020, 2021), "Recalculations in 3.C")
    assert row(rice, "Difference")[:2] == approx([-560, -1540])
    assert row(rice, "activity data") == [approx(1120), 0, "1990"]
    assert row(rice, "emission factor")[:2] == approx([-1680, -1540])


def test_a_reason_that_moves_two_categories_is_told_once(two_db):
    text = words(written(two_db, 2020, 2021))
    assert text.count("Three districts were missing from 1990.") == 1
    assert text.count("Statistics for 1992.") == 1


def test_a_change_in_a_year_that_is_not_shown_is_still_listed(two_db):
    converted = table(written(two_db, 2020, 2021, year=1991), "Recalculations in 4.B.2")
    assert row(converted, "Difference") == [0, "1990"]


@pytest.mark.parametrize("most", [0, 1, 3, 10])
@pytest.mark.parametrize("scope", [{}, {"gwp": "as-filed"}, {"split": "shapley", "depth": 1}])
def test_the_causes_add_up_to_the_change_in_the_total(two_db, most, scope):
    overview = report.run(view_of(two_db), ReportOptions(previous=2020, latest=2021, **scope)).chapter
    for year, cell in overview.cells("total-with-lulucf", "GHG").items():
        assert sum(p.effects.get(year, 0) for p in overview.largest_causes(most)) == approx(
            cell.row["difference"]
        )


@pytest.mark.parametrize("category", [["4.B.*"], ["4.B"], ["4.B", "4.B.1"], ["4.B.1", "4.B.2"]])
def test_chosen_categories_count_once_however_they_overlap(two_db, category):
    document = written(two_db, 2020, 2021, category=category)
    whole = view_of(two_db).comparison(2020, 2021).in_co2e("4.B", "CO2").differences
    assert row(table(document, "Effects on"), "Net effect") == approx([whole[1990], whole[1991]])
    assert "Rice" not in words(document)


def test_what_is_unexplained_is_listed(two_db):
    effects = view_of(two_db).comparison(2020, 2021).in_co2e("3.A", "CH4").differences
    assert row(table(written(two_db, 2020, 2021), "Unexplained"), "3.A")[:2] == approx([0, effects[1991]])


def test_key_categories_are_marked(two_db):
    document = written(two_db, 2020, 2021)
    assert rows(table(document, "Recalculations in 3.C"))[0] == ["CH4 (key category)"]
    assert rows(table(document, "Recalculations in 4.D"))[0] == ["CO2"]


def test_excerpts_get_no_total_and_their_reconstructed_effects_are_marked(demo_db):
    document = written(demo_db, 2011, 2013, inventory="JPN", category="4.D.2")
    assert "no national total" in words(document)
    assert "Net effect" not in words(document)
    effects = table(written(demo_db, 2010, 2011, inventory="JPN", category="3.F.3"), "Effects on")
    assert effects.lines[0].entries[1].text.startswith("*")


def test_a_submission_against_itself_has_no_change(two_db):
    assert "No figure that can be compared has changed." in words(written(two_db, 2021, 2021))


def test_years_that_cannot_be_compared_are_refused(two_db):
    with pytest.raises(Refusal, match=r"do not both cover 1992\. Choose from 1990"):
        written(two_db, 2020, 2021, year=1992)
    with pytest.raises(Refusal, match="base year 1985"):
        written(two_db, 2020, 2021, base_year=1985)


def test_japanese_has_japanese_headings_and_reasons(demo_db):
    document = written(demo_db, 2010, 2011, inventory="JPN", lang="ja")
    assert headings(document)[0] == "1. 総排出量への影響"
    assert "残さの比率と窒素含有率" in words(document)


@pytest.mark.parametrize("inventory", ["EXAMPLE", "JPN", "JPN-KP"])
def test_no_revision_of_the_demo_is_left_out_of_its_chapter(demo_db, inventory):
    view = view_of(demo_db, inventory)
    for previous, latest in itertools.pairwise(view.state.in_order()):
        if set(previous.all_years) & set(latest.all_years):
            text = words(laid_out(view, ReportOptions(previous=previous.id, latest=latest.id)))
            assert [
                r.id for r in view.index.revisions if r.submission == latest.id and r.id not in text
            ] == []


@pytest.mark.parametrize("depth", [2, 3, 9])
def test_japan_s_listed_categories_add_up_to_its_total(japan_db, depth):
    overview = report.run(view_of(japan_db), ReportOptions(previous=2019, latest=2021, depth=depth)).chapter
    counted = [each for each in overview.changed if not overview.is_memo(each)]
    for year, cell in overview.cells("total-with-lulucf", "GHG").items():
        listed = sum(sum(each.own.get(year, {}).values()) for each in counted)
        assert listed == approx(cell.row["difference"], abs=0.01)


def test_a_basket_s_difference_is_not_put_down_to_the_gwps_alone(books, write, tmp_path):
    for name, gwp, value in ((2020, "AR4", 100), (2021, "AR5", 60)):
        figures = write(f"category,gas,unit,1990\n2.F,HFCs,kt CO2e,{value}\n2.G,PFCs,kt CO2e,{value}")
        books.import_(figures, submission=name, gwp=gwp, seal=True, inventory="XYZ")
    document = written(tmp_path / "books.db", 2020, 2021)
    assert row(table(document, "Effects on"), "change of GWPs and any recalculation") == [-80]
    assert words(document).count("not restated") == 1
