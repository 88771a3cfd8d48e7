"""The chapter, read as its users read it: from the Word file or the Markdown."""

import csv
import io
import itertools
import re
from collections import Counter

import docx
import openpyxl
import pytest
from pytest import approx
from stores import CASES

import asfiled
from asfiled import Refusal


class Chapter:
    """The paragraphs and tables of a chapter in Markdown."""

    def __init__(self, db, previous, latest, inventory=None, **options):
        with asfiled.open(db, inventory=inventory) as ledger:
            self.text = re.sub(r"\\|\*\*|&emsp;", "", ledger.report(previous, latest, **options).decode())
        self.blocks = self.text.split("\n\n")
        self.body = self.text.partition("## Annex")[0]

    def table(self, caption):
        """Return the rows, headings first, of the table whose caption has these words."""
        place = next(
            n for n, b in enumerate(self.blocks) if re.match(r"Table A?[\d.]+\. ", b) and caption in b
        )
        head, _, *lines = self.blocks[place + 1].splitlines()
        return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (head, *lines)]

    def row(self, caption, *words):
        lines = (line for line in self.table(caption) if any(line[1:]))
        return next(line for line in lines if all(word in " ".join(line) for word in words))

    def paragraph(self, words):
        return next(block for block in self.blocks if words in block)


def numbers(cells):
    return [float(re.sub(r"[,%*]|≈| \(.*", "", cell)) for cell in cells]


def exact_rows(ledger, previous, latest, caption, **options):
    """Return a table's rows from the workbook, which keeps every figure's full value."""
    sheet = openpyxl.load_workbook(
        io.BytesIO(ledger.report(previous, latest, format="xlsx", **options))
    ).active
    lines = ([cell for cell in line if cell is not None] for line in sheet.iter_rows(values_only=True))
    lines = itertools.dropwhile(lambda line: not (line and caption in str(line[0])), lines)
    return [*itertools.takewhile(bool, lines)][2:]


@pytest.fixture(scope="module")
def two(two_db):
    return Chapter(two_db, 2020, 2021)


@pytest.fixture(scope="module")
def reasons_db(tmp_path_factory):
    path, folder = tmp_path_factory.mktemp("reasons") / "reasons.db", CASES / "reasons"
    with asfiled.open(path) as ledger:
        ledger.import_(folder / "2021.csv", inventory="XYZ", submission=2021, gwp="AR5", seal=True)
        ledger.import_(folder / "2022.csv", submission=2022)
        ledger.apply(folder / "reasons.yaml")
    return path


@pytest.fixture
def filed(books, write):
    """Import two filings of one year, each given as rows of `category,gas,kt`."""

    def file(previous, latest, gwps=("AR5", "AR5")):
        for name, rows, gwp in zip((2020, 2021), (previous, latest), gwps, strict=True):
            cells = (re.sub(r",([^,]*)$", r",kt CO2e,\1" if "FCs" in row else r",kt,\1", row) for row in rows)
            figures = write("\n".join(["category,gas,unit,1990", *cells]))
            books.import_(figures, inventory="XYZ", submission=name, gwp=gwp, seal=True)

    return file


def test_the_sections_are_those_of_the_outline_and_take_the_chapter_s_number(two_db):
    text = Chapter(two_db, 2020, 2021, chapter=9).text
    assert re.findall(r"^##? (\S+ \S+)", text, re.MULTILINE) == [
        "9 Recalculations",
        "9.1 Explanations",
        "9.2 Implications",
        "9.3 Implications",
        "9.4 Response",
        "Annex to",
    ]
    assert {"Table 9.1.", "Table A9.1."} <= set(re.findall(r"Table \S+", text))


def test_the_main_causes_come_in_words_largest_first(two):
    told = ["A national factor replaces", "The 1990 census found more paddy", "Three districts were missing"]
    assert sorted(told, key=two.text.index) == told
    factor = two.paragraph("A national factor replaces")
    assert factor.startswith("3.C Rice cultivation (CH₄).")
    assert "lowers net emissions in 1991 by 1,540 kt CO₂e" in factor
    assert "affects 1990-1991, most of all 1990 (−1,680 kt CO₂e)" in factor


@pytest.mark.parametrize("options", [{}, {"split": "shapley"}, {"gwp": "as-filed"}])
def test_the_table_has_each_effect_that_was_worked_out_with_a_pencil(two_db, options):
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    wanted, found = Counter(), Counter()
    with (CASES / "two-filings/effects.csv").open() as file:
        for line in csv.DictReader(file):
            if line["options"] == flags:
                wanted[line["category"], line["cause"], int(line["year"])] += float(line["effect"])
    with asfiled.open(two_db) as ledger:
        ids = dict(zip(*(ledger.explain(2020, 2021, **options)[c] for c in ("reason", "cause")), strict=True))
        rows = exact_rows(ledger, 2020, 2021, "reasons and effects", threshold=0, **options)
    causes = {}
    for name, reason, *effects in (row for row in rows if len(row) == 4):
        cause = next((cause for text, cause in ids.items() if isinstance(text, str) and text in reason), None)
        cause = causes.setdefault(reason.split(" (")[0], cause or "unexplained")
        for year, effect in zip((1990, 1991), effects, strict=True):
            found[name.split()[0], cause, year] += effect
    assert {key: effect for key, effect in found.items() if effect} == approx(wanted)


def test_the_totals_and_their_trend_are_given_before_and_after(two):
    *_, first, last = two.table("National totals")
    (before, after), (end_before, end_after) = numbers(first[1:3]), numbers(last[1:3])
    trends = [100 * (end_before / before - 1), 100 * (end_after / after - 1)]
    found = numbers(two.row("The trend from 1990 to 1991", "Total with LULUCF")[1:])
    assert found == approx([*trends, trends[1] - trends[0]], abs=0.01)
    without_census = 100 * (end_after / (after - 1120) - 1)
    effect = two.row("effects on the trend", "3.C", "activity data")[-1]
    assert float(effect) == approx(trends[1] - without_census, abs=0.01)


def test_a_change_of_factor_in_some_years_only_is_named(books, write, tmp_path):
    for name, last in ((2020, 5), (2021, 9)):
        figures = write(f"category,gas,unit,1990,1991\n1.A,CO2,kt,5,{last}\n")
        books.import_(figures, inventory="XYZ", submission=name, gwp="AR5")
    books.record("1.A", submission=2021, kind="emission-factor", reason="A new factor.")
    assert "consistency of their series: reason 1 (1991)." in Chapter(tmp_path / "books.db", 2020, 2021).text


def test_smaller_changes_go_to_the_annex_and_stay_in_the_sum(two_db):
    chapter = Chapter(two_db, 2020, 2021, threshold=60)
    assert "Mangroves" not in chapter.body
    assert [line[0][:3] for line in chapter.table("under 60 kt") if line[1]][1:] == [
        "3.A",
        "3.A",
        "4.B",
        "4.D",
    ]
    smaller = chapter.row("reasons and effects", "Smaller changes")
    assert numbers(smaller[2:]) == approx([56 - 5.5 - 3, 28 - 3], abs=0.51)
    total = chapter.row("reasons and effects", "Total with LULUCF")
    assert numbers(total[2:]) == approx([56 - 560 - 68.2 + 330 - 3, 28 - 1540 - 66 - 3], abs=0.51)


def test_a_change_in_a_year_that_is_not_across_shows_with_its_year(books, write, tmp_path):
    for name, value in ((2020, 5), (2021, 9)):
        figures = write(f"category,gas,unit,1990,1991,1992\n1.A,CO2,kt,5,{value},5\n")
        books.import_(figures, inventory="XYZ", submission=name, gwp="AR5")
    chapter = Chapter(tmp_path / "books.db", 2020, 2021)
    assert chapter.row("reasons and effects", "1.A")[2:] == ["0", "0", "+4 (1991)"]
    assert chapter.row("each category, 1990-1992", "1.A")[1:] == ["0", "+4", "0"]
    assert "raises net emissions in 1991 by 4 kt" in chapter.body


def test_an_effect_is_labelled_with_the_categories_in_which_it_arose(books, write, filed, tmp_path):
    codes = ["1.A.1", "1.A.2", "1.A.3.a", "1.A.3.b"]
    filed(
        [f"{code},CO2,10" for code in codes], [f"{code},CO2,{10 + 5 * (code == '1.A.3.b')}" for code in codes]
    )
    changes = ", ".join(f"{{category: {code}}}" for code in codes)
    books.apply(
        write(f"revisions: [{{id: f, submission: 2021, kind: method, reason: Fuel., changes: [{changes}]}}]")
    )
    chapter = Chapter(tmp_path / "books.db", 2020, 2021)
    assert chapter.paragraph("Fuel.").startswith("1.A.3.b (CO₂).")
    assert chapter.row("Every recorded reason", "Fuel.")[1] == "1.A.3.b"
    assert "1.A.1" not in chapter.text.partition("## 10.2")[0]


def test_the_sorts_of_amount_are_told_apart_in_plain_words(reasons_db):
    chapter = Chapter(reasons_db, 2021, 2022, threshold=0)

    def effect(*words):
        *_, reason, first, last = chapter.row("reasons and effects", *words)
        return reason.partition("Effect: ")[2], *numbers([first, last])

    assert effect("The energy balance") == ("", 26, 7.5)
    assert "Unless a row says otherwise, its effect is derived from the background data." in chapter.body
    assert effect("The census") == ("estimated by an expert.", 84, 84)
    assert effect("Feed is") == ("the remaining difference.", 28, 28)
    assert effect("5.D.1", "No reason recorded")[1:] == (168, 0)


def test_a_cause_has_its_own_evidence(reasons_db):
    paragraph = Chapter(reasons_db, 2021, 2022, category="1.A.1").paragraph("New analyses of coal.")
    assert re.search(r"Coal: factor [\d.]+ → [\d.]+", paragraph)
    assert "activity" not in paragraph


def test_a_reallocation_is_shown_although_it_cancels_at_the_chapter_s_depth(reasons_db):
    chapter = Chapter(reasons_db, 2021, 2022)
    assert "cancel out" in chapter.paragraph("A new map shows")
    assert numbers(chapter.row("reasons and effects", "4.A.2.b")[2:]) == [-30, -30]


def test_no_id_or_shorthand_is_printed_and_gases_have_subscripts(two, reasons_db):
    for text in (
        two.text,
        Chapter(reasons_db, 2021, 2022).text,
        Chapter(reasons_db, 2021, 2022, lang="ja").text,
    ):
        assert not re.findall(r"rice-area|coal-typo|total-with|\[\d|\(stated\)|\| [~=?] |CO2|CH4|GHG", text)


def test_all_four_totals_are_given_where_there_is_indirect_co2(filed, tmp_path):
    filed(
        ["1.A,CO2,100", "4.A,CO2,-20", "indirect-co2,CO2,3"],
        ["1.A,CO2,110", "4.A,CO2,-25", "indirect-co2,CO2,4"],
    )
    chapter = Chapter(tmp_path / "books.db", 2020, 2021)
    assert {line[0]: numbers(line[1:4]) for line in chapter.table("National totals")[1:]} == {
        "Total without LULUCF": [100, 110, 10],
        "Total with LULUCF": [80, 85, 5],
        "Total without LULUCF, with indirect CO₂": [103, 114, 11],
        "Total with LULUCF, with indirect CO₂": [83, 89, 6],
    }
    assert chapter.text.count("with indirect CO₂") == 2


def test_a_gas_beside_its_basket_counts_once(filed, tmp_path):
    filed(["2.F,HFCs,2000", "2.F,HFC-134a,1"], ["2.F,HFCs,3300", "2.F,HFC-134a,2"])
    rows = Chapter(tmp_path / "books.db", 2020, 2021).table("reasons and effects")
    assert [(line[0][:9], line[2]) for line in rows[2:]] == [("2.F, HFCs", "+1,300"), ("Total wit", "+1,300")]


def test_what_a_filed_total_holds_beyond_its_parts_has_a_row(filed, tmp_path):
    filed(["1.A,CO2,10", "total-with-lulucf,CO2,10"], ["1.A,CO2,12", "total-with-lulucf,CO2,19"])
    chapter = Chapter(tmp_path / "books.db", 2020, 2021)
    assert chapter.row("reasons and effects", "In the total alone")[2] == "+7"


def test_a_memo_item_is_not_said_to_move_net_emissions(filed, tmp_path):
    filed(["1.A,CO2,10", "1.D.1,CO2,5"], ["1.A,CO2,10", "1.D.1,CO2,8"])
    chapter = Chapter(tmp_path / "books.db", 2020, 2021)
    assert chapter.paragraph("1.D.1 (CO₂).").endswith("In 1990 it comes to +3 kt CO₂e in CO₂.")
    assert "The total with LULUCF for 1990 is unchanged at 10 kt CO₂e." in chapter.body


def test_a_change_of_keys_is_in_the_annex(filed, tmp_path):
    filed(["1.A,CO2,10", "2.A,CO2,NE"], ["1.A,CO2,10", "2.A,CO2,NO"])
    assert Chapter(tmp_path / "books.db", 2020, 2021).row("notation keys", "2.A")[1:4] == ["1990", "NE", "NO"]


@pytest.mark.parametrize("category", [["4.B.*"], ["4.B"], ["4.B", "4.B.1"], ["4.B.1", "4.B.2"]])
def test_chosen_categories_count_once_however_they_overlap(two_db, category):
    chapter = Chapter(two_db, 2020, 2021, category=category)
    net = chapter.row("reasons and effects", "All these changes")
    assert numbers(net[2:]) == approx([330 - 5.5 - 62.7, -66])
    assert "Rice" not in chapter.text


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        ({"unexplained": True}, [("3.A", [0, 28])]),
        ({"year": 1991, "gas": "CO2"}, [("4.B.1", [-66]), ("4.D", [-3])]),
        ({"cause": "mangroves"}, [("4.D", [-3, -3])]),
        (
            {"significant": True, "gas": "CO2"},
            [("4.B.1", [-62.7, -66]), ("4.B.1", [-5.5, 0]), ("4.B.2", [330, 0])],
        ),
        ({"mass": True, "category": "3.C"}, [("3.C", [-60, -55]), ("3.C", [40, 0])]),
        ({"depth": 1, "gas": "CO2", "year": 1991}, [("4", [-66]), ("4", [-3])]),
    ],
)
def test_the_filters_of_the_comparison_page_narrow_the_table(two_db, options, rows):
    _, *lines = Chapter(two_db, 2020, 2021, threshold=0, **options).table("reasons and effects")
    assert [(line[0].split()[0], numbers(line[2:])) for line in lines if line[1]] == rows


def test_the_base_year_reaches_the_key_marks(books, write, tmp_path):
    for name, last in ((2020, 1), (2021, 2)):
        figures = write(f"category,gas,unit,1990,1991,1992\nA,CO2,kt,1000,1000,1000\nB,CO2,kt,900,2,{last}\n")
        books.import_(figures, inventory="XYZ", submission=name, gwp="AR5", seal=True)
    assert "(key category)" in Chapter(tmp_path / "books.db", 2020, 2021).text
    assert "(key category)" not in Chapter(tmp_path / "books.db", 2020, 2021, base_year=1992).text


def test_the_review_s_recommendations_have_the_eu_s_columns(books, write, filed, tmp_path):
    filed(["1.A,CO2,10", "3.A,CH4,1"], ["1.A,CO2,12", "3.A,CH4,1"])
    asked = {"submission": 2020, "reference": "Report, E.1"}
    done = books.review_add("recommendation", "Use a national factor.", category="1.A", **asked)
    books.record("1.A", submission=2021, kind="emission-factor", reason="New analyses.", prompted_by=done)
    books.review_reply(done, "We have done so.")
    books.review_reply(done, "Ask the minister.", internal=True)
    books.review_status(done, "resolved")
    refused = books.review_add("recommendation", "Count the deer.", category="3.A")
    books.review_status(refused, "rejected", reason="There are none.")
    books.review_add("improvement", "Survey the herds.", category="3.A", due=2023)
    books.review_add("question", "Why so low?", submission=2020)

    chapter = Chapter(tmp_path / "books.db", 2020, 2021)

    _, first, second = chapter.table("latest review: submission 2020")
    response = "Resolved. We have done so. Reason 1: New analyses. Effect: +2 kt CO₂e in 1990."
    assert first == ["1.A", "Use a national factor.", "Report, E.1", response, "", "10.1"]
    assert second == ["3.A", "Count the deer.", "", "Not implemented.", "There are none.", "10.4"]
    assert chapter.table("Planned improvements")[1][:3] == ["3.A", "Survey the herds.", "Submission 2023"]
    assert "Prompted by: Report, E.1." in chapter.body
    assert not re.findall(f"{done}|minister|Why so low", chapter.text)


def test_excerpts_get_no_total_and_their_reconstructed_effects_are_marked(demo_db):
    chapter = Chapter(demo_db, 2010, 2011, "JPN", category="3.F.3")
    assert "no national total" in chapter.text
    assert "All these changes" not in chapter.text
    assert chapter.row("reasons and effects", "3.F.3")[2].startswith("*")


def test_years_that_cannot_be_compared_are_not_called_unaffected(demo_db):
    paragraph = Chapter(demo_db, 2023, 2024, "JPN").paragraph("4.B Cropland (CO₂).")
    assert "some other years cannot be compared" in paragraph


def test_a_submission_against_itself_has_no_change(two_db):
    assert "No figure that can be compared has changed." in Chapter(two_db, 2021, 2021).text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 1992}, r"do not both cover 1992\. Choose from 1990"),
        ({"base_year": 1985}, "base year 1985"),
        ({"chapter": 0}, "no chapter 0"),
        ({"threshold": float("nan")}, "not a threshold"),
        ({"cause": "mangrove"}, "mangroves"),
    ],
)
def test_options_that_make_no_sense_are_refused(two_db, options, message):
    with pytest.raises(Refusal, match=message):
        Chapter(two_db, 2020, 2021, **options)


def test_japanese_has_japanese_headings_and_reasons(demo_db):
    text = Chapter(demo_db, 2010, 2011, "JPN", lang="ja").text
    assert "## 10.1 再計算に関する解説と正当性" in text
    assert "残さの比率と窒素含有率" in text


def test_no_reason_of_the_demo_is_left_out_of_its_chapter(demo_db):
    inventory = "EXAMPLE"
    with asfiled.open(demo_db, inventory=inventory) as ledger:
        submissions = ledger.submissions().submission.tolist()
        previous, latest = submissions[0], submissions[-1]
        reasons = ledger.explain(previous, latest).query("cause != 'gwp'").reason.dropna()
    text = Chapter(demo_db, previous, latest, inventory).text.translate(str.maketrans("₂₄", "24"))
    assert len(reasons)
    assert [reason for reason in set(reasons) if reason[:30] not in text] == []


def test_the_word_file_has_its_plots_and_the_annex_on_a_new_page(two_db):
    with asfiled.open(two_db) as ledger:
        word = docx.Document(io.BytesIO(ledger.report(2020, 2021, format="docx")))
    captions = [each.text for each in word.paragraphs if each.style.name == "Figure Caption"]
    assert len(word.inline_shapes) == len(captions) == 3
    assert any("Total with LULUCF" in caption for caption in captions)
    assert [p.text for p in word.paragraphs if p.paragraph_format.page_break_before] == [
        "Annex to chapter 10"
    ]


@pytest.mark.parametrize("depth", [2, 9])
def test_japan_s_rows_add_up_to_the_change_in_its_filed_total(japan_db, shared, depth):
    def filed_total(year):
        with (shared / f"data/di-by-party/JPN_{year}.csv").open(encoding="utf-8-sig") as file:
            rows = [{name.lower(): cell for name, cell in row.items()} for row in csv.DictReader(file)]
        (total,) = (
            r for r in rows if r["category"] == "Total GHG emissions with LULUCF" and "GHG" in r["gas"]
        )
        return [float(total[each]) for each in ("1990", "2018")]

    with asfiled.open(japan_db) as ledger:
        rows = exact_rows(ledger, 2020, 2021, "reasons and effects", depth=depth, year=[1990, 2018])
    counted = [*itertools.takewhile(lambda row: row[0] != "Total with LULUCF", rows)]
    sums = [sum(row[place] for row in counted if len(row) == 4) for place in (2, 3)]
    assert sums == approx([b - a for a, b in zip(filed_total(2020), filed_total(2021), strict=True)], abs=0.2)


def test_what_is_said_of_all_reasons_leaves_out_changes_of_keys_and_of_gwps(books, filed):
    filed(
        ["3.A,CH4,10", "3.B,CH4,5", "5.A,CH4,NE"], ["3.A,CH4,11", "3.B,CH4,5", "5.A,CH4,NO"], ("AR4", "AR5")
    )
    books.record("3.A", submission=2021, kind="activity-data", reason="More cattle.")
    text = books.report(2020, 2021, gwp="as-filed").decode()
    assert "| NE | NO | No reason recorded |" in text
    assert "Every recalculated figure has a recorded reason." in text
    assert "Every reason in this table but the change of GWPs was recorded late" in text


def test_an_open_recommendation_with_a_revision_is_not_resolved(books, write):
    for name, figures in ((2020, "1,1,1"), (2021, "2,1,2")):
        table = write(f"category,gas,unit,1990,1991,1992\n3.G,CO2,kt,{figures}")
        books.import_(table, inventory="XYZ", submission=name, gwp="AR5", seal=True)
    item = books.review_add("recommendation", "Count CaMg(CO3)2 too.")
    books.record("3.G", submission=2021, kind="activity-data", reason="Dolomite.", prompted_by=item)
    text = books.report(2020, 2021).decode()
    assert "| Count CaMg(CO₃)₂ too. |  | Not resolved. Reason 1: Dolomite." in text
    assert "Only part of the series changed for reason 1." in text


def test_a_figure_with_no_lines_is_no_evidence_and_indirect_co2_has_a_name(books, write):
    for name, more in ((2020, 0), (2021, 10)):
        rows = (
            f"1.A.1,coal,activity,,TJ,{1000 + 10 * more}",
            f"1.A.1,coal,emission,CO2,kt,{100 + more}",
            *(f"{code},,,CO2,kt,{100 + more}" for code in ("1.A.1", "2.A.1", "indirect-co2")),
        )
        table = write("\n".join(["category,line,measure,gas,unit,1990", *rows]))
        books.import_(table, inventory="XYZ", submission=name, gwp="AR5", seal=True)
    text = books.report(2020, 2021).decode()
    assert re.findall(r"background tables for (\S+)", text) == ["1.A.1"]
    assert ("| Indirect CO₂, CO₂ |" in text, "indirect-co2" in text) == (True, False)
