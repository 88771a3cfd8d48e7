import re
from itertools import pairwise

import pytest
from document_parts import headings, laid_out, row, rows, table, view_of, words
from pytest import approx

from asfiled import Refusal
from asfiled.formats.document import PAGE, SHEET, DocumentTable, Equation, Heading, Paragraph, Picture
from asfiled.projections.queries.options import SheetOptions

SECRET = """
    inventory: {id: XYZ}
    submissions: [{id: 2020, gwp: AR4, years: 1990}, {id: 2021, gwp: AR4, years: 1990}]
    categories: [{code: 2.A}]
    revisions:
      - {id: a, submission: 2020, category: 2.A, kind: method, reason: First.,
         emissions: {CO2: made * ef * 0.93},
         inputs: {made: {unit: kt, values: {1990: 7771}, note: About 7800.},
                  ef: {unit: t CO2/t, value: 0.512}}}
      - {id: b, submission: 2021, category: 2.A, kind: activity-data, reason: Survey.,
         inputs: {made: {unit: kt, values: {1990: 8881}, confidential: true}}}
"""


def sheet(db, category, submission, inventory=None, *, size=PAGE, pictures=False, **options):
    options = SheetOptions.of(category=category, submission=submission, **options)
    return laid_out(view_of(db, inventory), options, size, pictures=pictures)


def test_a_sheet_has_the_trend_the_method_and_its_history(demo_db):
    document = sheet(demo_db, "3.F.3", 2024, "JPN", pictures=True)
    assert [block.caption for block in document.blocks if isinstance(block, Picture)] == [
        "Figure 1. The trend of CH4 (reconstructed)",
        "Figure 2. The trend of N2O (reconstructed)",
    ]
    assert headings(document, 2)[:6] == [
        "1.1 What the category covers",
        "1.2 The trend, and what drives it",
        "2.1 Formulas",
        "2.2 Emission factors",
        "2.3 Activity data",
        "3.1 Revisions at a glance",
    ]


def test_factors_and_activity_data_come_with_units_and_sources(demo_db):
    document = sheet(demo_db, "3.F.3", 2024, "JPN")
    value, unit, source = row(table(document, "Emission factors"), "CH4 emission factor (G_CH4)")
    assert (value, unit) == (2.7, "g CH4/kg dm")
    assert "Table 1" in source
    assert row(table(document, "Planted area (A_i) [ha]"), "Potato")[0] == 115_800


def test_the_matrix_has_submissions_across_and_the_parts_of_the_method_down(demo_db):
    matrix = table(sheet(demo_db, "3.F.3", 2024, "JPN", lang="ja"), "提出ごとの改訂経緯")
    assert matrix.headings == ["", "2011年提出", "2015年提出", "2024年提出"]
    assert {line[0]: [cell != "—" for cell in line[1:]] for line in rows(matrix)} == {
        "算定式": [False, True, True],
        "排出係数": [False, True, False],
        "活動量": [True, True, True],
    }


def test_an_earlier_method_shows_the_values_that_it_had(two_db):
    document = sheet(two_db, "3.C", 2021)
    assert row(table(document, "Emission factors"), "ef")[:2] == [1500, "kg CH4/ha"]
    assert row(table(document, "Values in submission 2020"), "ef")[:2] == [2, "t CH4/ha"]
    areas = [rows(b) for b in document.blocks if isinstance(b, DocumentTable) and "area [kha]" in b.caption]
    assert areas == [[[120, 110, 115]], [[100, 110]]]


def test_a_sheet_knows_nothing_of_later_submissions(two_db):
    text = words(sheet(two_db, "3.C", 2020))
    assert "First estimate." in text
    assert "2021" not in text


def test_a_withdrawn_revision_is_no_part_of_the_method(books, write, tmp_path):
    books.apply(write(SECRET))
    books.withdraw("b", reason="A mistake.")
    text = words(sheet(tmp_path / "books.db", "2.A", 2021))
    assert "7,771" in text
    assert "Survey." not in text


def test_a_parent_s_sheet_has_the_methods_beneath_it(two_db):
    text = words(sheet(two_db, "4.B", 2021))
    assert "E_CO2 = area × rate × 44/12" in text
    assert "E_CO2 = converted × loss × 44/12" in text


def test_filed_figures_stand_beside_what_the_method_gives(books, write, tmp_path):
    books.apply(write(SECRET))
    books.import_(write("category,gas,unit,1990\n2.A,CO2,kt,4000"), submission=2020)
    figures = table(sheet(tmp_path / "books.db", "2.A", 2020), "The figures of")
    assert rows(figures) == [["kt CO2", 4000], ["By the method", approx(7771 * 0.512 * 0.93)]]


def test_each_band_of_years_has_its_own_headings(demo_db):
    blocks = sheet(demo_db, "3.F.3", 2024, "JPN").blocks
    start = next(
        n for n, b in enumerate(blocks) if isinstance(b, DocumentTable) and "Planted area" in b.caption
    )
    banded = {
        y: v for b in blocks[start : start + 4] for y, v in zip(b.headings[1:], row(b, "Yam"), strict=False)
    }
    whole = table(sheet(demo_db, "3.F.3", 2024, "JPN", size=SHEET), "Planted area")
    assert banded == dict(zip(whole.headings[1:], row(whole, "Yam"), strict=True))


def test_a_chosen_gas_brings_only_what_it_reads(demo_db):
    text = words(sheet(demo_db, "3.F.3", 2024, "JPN", gas="CH4"))
    assert "ch4_factor" in text
    assert "n2o_factor" not in text
    with pytest.raises(Refusal, match="has no SF6 in 2024"):
        sheet(demo_db, "3.F.3", 2024, "JPN", gas="SF6")


@pytest.mark.parametrize("submission", [2020, 2021])
def test_a_reviewer_sees_nothing_from_which_a_confidential_input_follows(
    books, write, as_team, as_reviewer, submission
):
    books.apply(write(SECRET))
    for name in (2020, 2021):
        books.seal(name)
    secrets = ["7,771", "7800", "0.512", "0.93"]
    own, reviewers = (
        ask("categories/2.A/sheet", submission=submission, format="md") for ask in (as_team, as_reviewer)
    )
    assert [secret for secret in secrets if secret in own] == secrets
    assert [secret for secret in [*secrets, "8,881"] if secret in reviewers] == []


@pytest.mark.parametrize(
    ("category", "submission", "dimension", "label"),
    [
        ("3.F.3", 2024, "作物種", "てんさい"),
        ("4.B.1", 2025, "果樹の種類", "みかん"),
        ("4.D.1.c", 2024, "藻場タイプ", "アマモ"),
        ("4.D.2", 2024, "転用前の土地利用", "森林"),
    ],
)
def test_japan_s_sheets_have_every_section_in_japanese(demo_db, category, submission, dimension, label):
    document = sheet(demo_db, category, submission, "JPN", lang="ja")
    sections = ["1.1", "1.2", "2.1", "2.2", "2.3", *(["2.4"] if category != "3.F.3" else [])]
    with_prose = [
        heading.text.split()[0]
        for heading, first in pairwise(document.blocks)
        if isinstance(heading, Heading) and type(first) is Paragraph and first.text.endswith("。")
    ]
    assert with_prose[: len(sections)] == sections
    tables = [b for b in document.blocks if isinstance(b, DocumentTable) and b.headings[0] != "記号"]
    assert any(grid.headings[0] == dimension and label in [r[0] for r in rows(grid)] for grid in tables)
    stubs = {str(text) for grid in tables for text in (grid.headings[0], *(r[0] for r in rows(grid)))}
    equations = {block.text for block in document.blocks if isinstance(block, Equation)}
    assert [text for text in stubs if re.fullmatch(r"[a-z_ /]+", text)] == []
    assert [text for text in equations if re.search(r"\b[a-z]{3,}_[a-z]{3,}_|pick|sum\(", text)] == []


def test_parameters_with_the_same_labels_share_a_table(demo_db):
    grid = table(sheet(demo_db, "3.F.3", 2024, "JPN"), "Values in submission 2006: Crop")
    assert grid.headings[2:] == ["Potato", "Sugar beet"]
    assert row(grid, "Carbon fraction") == ["t C/t dm", 0.4226, 0.4072]


def test_a_table_of_few_years_has_its_last_dimension_across(demo_db):
    grid = table(sheet(demo_db, "4.B.1", 2025, "JPN"), "Organic soil by prefecture and land use")
    assert grid.headings[1:] == ["Paddy field (2023)", "Upland field (2023)"]
    assert row(grid, "Hokkaido") == [44_638, 12_578]


def test_the_stack_of_field_burning_is_each_crop_s_emission(demo_db):
    parts = table(sheet(demo_db, "3.F.3", 2024, "JPN", size=SHEET), "The parts of CH4")
    assert [line[0] for line in rows(parts)] == [
        "Sugar beet",
        "Potato",
        "Sweet potato",
        "Taro",
        "Yam",
        "Konjac",
    ]
    assert row(parts, "Potato")[0] == approx(115_800 * 0.07 * 1.7 * 0.85 * 2.7 / 1e6)


@pytest.mark.parametrize("inventory", ["EXAMPLE", "JPN", "JPN-KP"])
def test_every_revision_of_the_demo_is_in_its_category_s_sheet(demo_db, inventory):
    view = view_of(demo_db, inventory)
    for key, touches in view.index.changes.items():
        text = words(laid_out(view, SheetOptions(category=key, submission=view.state.in_order()[-1].id)))
        assert [touch.revision.id for touch in touches if touch.revision.id not in text] == []
