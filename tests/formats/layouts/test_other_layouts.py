import re

import pytest
from rich.cells import cell_len
from stores import CASES, load_late_history, load_two_filings

from asfiled.formats.layouts import lay_out
from asfiled.formats.writers.terminal import to_terminal
from asfiled.projections.queries.answer import Answer

QUERIES = [
    "inventories",
    "submissions",
    "categories",
    "results --submission 2019",
    "results --submission 2019 --co2e --gas GHG --year 1990-2017",
    "results --submission 2019 --category 4.B.1",
    "results --submission 2025 --category 4.B.1 --quantity cropland_area",
    "recalc 2020 2021",
    "recalc 2017 2021 --all --mass",
    "recalc 2019 2020 --year 1990-2017 --significant",
    "recalc 2021 2025",
    "explain 2017 2021",
    "series 4.B.*",
    "history 4.*",
]
UNPORTED = """
    inventory: {id: XYZ}
    submissions: [{id: 2019, gwp: AR4, years: 1990-1991, past: true}]
    categories: [{code: 3.A, name: Cattle}]
    revisions:
      - id: herd
        submission: 2019
        category: 3.A
        kind: baseline
        reason: As it was.
        inputs:
          herd: {unit: head, values: {1990: 2000, 1991: unknown}}
          factor: {unit: t CH4/head, value: 1}
        emissions: {CH4: herd * factor, N2O: NE}
"""


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("query", QUERIES)
def test_no_line_passes_100_columns_on_japans_filings(cli, japan_db, query, lang):
    ran = cli(f"{query} --lang {lang} --db", japan_db)
    assert ran.code == 0
    assert max(map(cell_len, ran.out.splitlines())) <= 100


def test_reconstructed_unknown_and_keyed_figures_are_marked_and_explained(cli, books, write):
    books.apply(write(UNPORTED))
    out = cli("results --submission 2019 --category 3.A --db books.db").out
    assert re.search(r"kt CH4 +\*2 +unknown\n +kt N2O +\*NE +\*NE\n", out)
    assert all(words in " ".join(out.split()) for words in ("no proof", "Missing: herd", "NE not estimated"))


def test_one_category_shows_all_its_years(cli, japan_db):
    out = cli("results --submission 2019 --category 4.B.1 --db", japan_db).out
    assert re.findall(r"^\d{4}", out, re.MULTILINE) == [str(year) for year in range(1990, 2018)]
    assert re.search(r"^1990 +10,117 ", out, re.MULTILINE)


def test_national_results_show_the_upper_levels_and_a_document_all(cli, japan_db):
    screen = cli("results --submission 2019 --db", japan_db).out
    assert len(screen.splitlines()) < 110
    assert "1 Energy" in screen
    assert "more series" in screen
    assert "1.A.3.b.iii" in cli("results --submission 2019 --format md --db", japan_db).out


def test_uncertainty_stands_under_its_figure(cli, demo_db):
    options = "--submission 2025 --inventory EXAMPLE --category 1.A.1 --quantity fuel_use --year 1990"
    out = cli(f"results {options} --uncertainty --db", demo_db).out
    assert re.search(r"\(TJ, by fuel\)\n +coal +[\d,]+\n +uncertainty +±1.5%", out)


def test_empty_results_say_what_there_is(cli, books):
    load_two_filings(books)
    assert "It covers 1990-1991." in cli("results --submission 2020 --year 2005 --db books.db").out
    out = cli("results --submission 2020 --category 3.C --gas CO2 --db books.db").out
    assert "The gases there are CH4" in out


def test_a_series_gives_each_step_under_its_submission(cli, books):
    load_two_filings(books)
    out = cli("series 3.A --year 1990 --db books.db").out
    assert re.search(r"submission 2020 +50\n +submission 2021 +52\n +~ stated \[1\] +\+2\n", out)
    assert "[1] Herd numbers for 1990 were revised." in out


def test_a_history_marks_late_and_withdrawn_revisions(cli, books):
    load_late_history(books)
    books.withdraw("climate-fix", reason="It was another year's.")
    out = " ".join(cli("history 4.B.1 --db books.db").out.split())
    assert "(withdrawn) (late) The soil model" in out
    assert "It was another year's." in out


def test_an_empty_history_points_beneath(cli, books):
    load_late_history(books)
    assert "No revision is recorded for 4.B. '4.B.*'" in cli("history 4.B --db books.db").out


def test_a_dry_run_shows_figures_before_and_after(cli, books):
    books.apply(CASES / "two-filings/2020.yaml")
    books.seal(2020)
    out = cli("apply --dry-run --db books.db", CASES / "two-filings/2021.yaml").out
    assert "= computed [1]" in out
    assert "Dry run: the figures that would move" in out
    assert "--year" not in out


def test_a_query_with_no_layout_of_its_own_gets_a_plain_table():
    answer = Answer("some-query", ("year", "value", "late"), [{"year": 1990, "value": 1234.56, "late": True}])
    assert re.search(r"Year +Value +Late\n─+\n1990 +1,235 +yes", to_terminal(lay_out(answer)))
