"""Standard names, accounts and refusals in Japanese."""

import pytest

import asfiled
from asfiled.domain.errors import Refusal

NAMED = """category,name,gas,unit,2000
1.A,Boilers,CO2,kt,3
1.A.3,Transport,CO2,kt,1
1.B.2.a.iii,Transport,CO2,kt,1
2.A.1,CEMENT PRODUCTION,CO2,kt,1
2.B,Rice cultivation,CO2,kt,1
4.B.2.a,Forest land converted to cropland,CO2,kt,1
4.C.1,Grassland Remaining Grassland,CO2,kt,1
kilns,Cement production,CO2,kt,1
"""


def names(ledger, lang):
    rows = ledger.categories(lang=lang)
    return dict(zip(rows["category"], rows["name"], strict=True))


@pytest.fixture
def japanese(tmp_path):
    with asfiled.open(tmp_path / "ja.db", inventory="XYZ", lang="ja") as opened:
        yield opened


def test_only_a_standard_name_under_its_code_is_translated(books, write):
    books.import_(write(NAMED, "named.csv"), submission=2002, gwp="AR4", inventory="XYZ")

    expected = {
        "1.A": "Boilers",
        "1.A.3": "運輸",
        "1.B.2.a.iii": "輸送",
        "2.A.1": "セメント製造",
        "2.B": "Rice cultivation",
        "4.B.2.a": "森林から転用された農地",
        "4.C.1": "転用のない草地",
        "kilns": "Cement production",
    }
    assert expected.items() <= names(books, "ja").items()
    assert names(books, "en")["2.A.1"] == "CEMENT PRODUCTION"


def test_the_teams_own_japanese_comes_first(books, write):
    books.apply(write("inventory: {id: XYZ}\ncategories: [{code: '5', name: {en: Waste, ja: ごみ}}]"))

    assert names(books, "ja")["5"] == "ごみ"


def test_a_workbooks_categories_are_japanese_and_its_rows_keep_their_labels(books, shared):
    books.import_(next((shared / "data/crt").glob("NZL*.xlsx")))

    assert [name for name in names(books, "ja").values() if name.isascii()] == []
    assert "Liquid fuels" in set(books.lines(2024, category="1.A.2.a", lang="ja")["line"])


def test_accounts_and_refusals_are_japanese(japanese, write):
    path = write("category,gas,unit,2000\n1.A,CO2,kt,3", "filed.csv")
    account = japanese.import_(path, submission=2002, gwp="AR4", seal=True).messages

    assert [message for message in account if message.isascii()] == []
    assert not any(message.isascii() for message in japanese.verify()["message"])
    with pytest.raises(Refusal, match="インベントリ XYZ に提出 2003 はありません。"):
        japanese.results(submission=2003)
    with pytest.raises(Refusal, match="提出 2002（確定済み、AR4、2000）"):
        japanese.open(2002)


def test_what_a_figure_lacks_is_told_in_japanese_and_kept_in_english(books, record):
    record(2004, "{category: 1.A, inputs: {x: {unit: kt CO2, value: 1}}, emissions: {CO2: x / 0}}")

    assert set(books.results(submission=2004, category="1.A", lang="ja")["missing"]) == {
        "a divisor other than zero"
    }
    assert any("0 以外の除数" in text for text in books.check(2004, lang="ja")["message"])
