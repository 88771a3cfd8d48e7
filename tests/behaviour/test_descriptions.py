"""A revision's `description`, and the parts by which a method sheet stacks the trend."""

import re

import pytest

from asfiled import Refusal

METHOD = """
    inventory: {id: XYZ}
    submissions: [{id: 2020, gwp: AR4, years: 1990-1991}, {id: 2021, gwp: AR4, years: 1990-1991}]
    categories: [{code: "5"}, {code: 5.A}]
    revisions:
      - id: first
        submission: 2020
        category: 5.A
        kind: method
        reason: First.
        inputs:
          waste: {unit: kt, by: kind, values: {food: {1990: 100, 1991: 200}, wood: {1990: 30, 1991: 40}}}
          ef: {unit: t CH4/t, value: 0.1}
          recovered: {unit: t CH4, values: {1990: 2000, 1991: 3000}}
        emissions: {CH4: "(sum(waste * ef, kind) - interpolate(recovered)) * 0.9"}
"""


@pytest.fixture
def describe(books, write):
    books.apply(write(METHOD))

    def describe(description, name="text", submission=2020, kind="baseline", category="5.A"):
        heading = f"id: {name}, submission: {submission}, category: '{category}', kind: {kind}, reason: Text."
        return books.apply(write(f"revisions: [{{{heading}, description: {description}}}]"))

    return describe


def sheet(books, submission=2020):
    return books.sheet("5.A", submission, format="md").decode().replace("\\", "")


def parts(text):
    table = text.partition("The parts of CH4")[2].partition("\n\n#")[0]
    found = re.findall(r"^\| (\w+) \| (\S+) \| (\S+) \|$", table.partition("--: |\n")[2], re.MULTILINE)
    return {name: [*map(float, cells)] for name, *cells in found}


def test_each_submission_has_the_prose_that_stood_then(books, describe):
    describe("{source: Landfills., trend: It rose., method: Decay.}")
    assert "written for" not in sheet(books)
    assert "It rose.\n\nThis text was written for submission 2020." in sheet(books, 2021)
    describe("{trend: It fell., method: none}", "later", 2021)
    texts = ["Landfills.", "It rose.", "It fell.", "Decay."]
    assert [text for text in texts if text in sheet(books)] == ["Landfills.", "It rose.", "Decay."]
    assert [text for text in texts if text in sheet(books, 2021)] == ["Landfills.", "It fell."]
    books.withdraw("later", reason="Too soon.")
    assert "It rose." in sheet(books, 2021)


def test_a_description_is_no_cause_and_draws_no_warning(books, write, describe):
    for submission, value in ((2020, 10), (2021, 12)):
        books.import_(write(f"category,gas,unit,1990,1991\n5.A,CH4,kt,{value},9"), submission=submission)
    before = books.explain(2020, 2021), books.check(2021)
    describe("{trend: It rose.}", submission=2021)
    assert books.explain(2020, 2021).equals(before[0])
    assert books.check(2021).equals(before[1])
    assert "unexplained" in set(before[0].cause)


def test_describing_a_sealed_submission_keeps_its_digest_and_is_late(books, describe):
    books.seal(2020)
    digests = list(books.submissions().digest.dropna())
    describe("{source: Landfills.}")
    assert list(books.submissions().digest.dropna()) == digests
    assert "(late) Text." in sheet(books)


def test_the_categories_beneath_inherit_the_names_of_labels(books, describe):
    describe("{dimensions: {Kind: {name: Waste, labels: {food: {en: Scraps, ja: 食物くず}}}}}", category="5")
    assert "| Waste | 1990 | 1991 |\n| :-- | --: | --: |\n| Scraps | 100 | 200 |\n| wood |" in sheet(books)
    assert "| 食物くず | 100 |" in books.sheet("5.A", 2020, format="md", lang="ja").decode()


def test_labels_of_one_name_keep_their_own_rows(books, describe):
    describe("{dimensions: {kind: {labels: {food: Organic, wood: Organic}}}}")
    assert "| Organic (food) | 100 | 200 |\n| Organic (wood) | 30 | 40 |" in sheet(books)


def test_a_mistyped_label_gets_a_warning(describe):
    outcome = describe("{dimensions: {kind: {labels: {fod: Food}}}}")
    assert "has fod as a label of 'kind'. Did you mean 'food'?" in str(outcome)


@pytest.mark.parametrize(
    ("description", "kind", "message"),
    [
        ("{trend: It rose.}", "method", "kind: baseline"),
        ("{trends: It rose.}", "baseline", "Did you mean 'trend'"),
        ("{symbols: {wast: W}}", "baseline", "'wast', which 5.A lacks.*Did you mean 'waste'"),
        ("{plots: [nothing]}", "baseline", "'nothing', which 5.A lacks"),
        ("{symbols: {waste: '\\frac'}}", "baseline", "cannot be a symbol"),
        ("{dimensions: {kind: {labels: [food]}}}", "baseline", "is a list"),
    ],
)
def test_a_faulty_description_is_refused_and_not_stored(books, describe, description, kind, message):
    with pytest.raises(Refusal, match=f"(?s)line 1.*{message}"):
        describe(description, kind=kind)
    assert list(books.history("5.A").id) == ["first"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (None, {"food": [9, 18], "wood": [2.7, 3.6], "recovered": [-1.8, -2.7]}),
        ("sum(waste, kind) * ef + 2 * sum(waste * ef, kind)", {"food": [30, 60], "wood": [9, 12]}),
        ("ef * sum(waste, kind) ** 2 / sum(waste ** 2, kind) ** 0.5", {}),
    ],
)
def test_the_trend_is_split_into_parts_that_add_up_to_it(books, write, formula, expected):
    books.apply(write(re.sub(r'CH4: ".*"', f'CH4: "{formula}"', METHOD) if formula else METHOD))
    assert parts(sheet(books)) == expected


def test_a_year_with_an_unknown_part_has_no_parts(books, write):
    books.apply(write(METHOD.replace("1991: 40", "1991: unknown")))
    table = sheet(books).partition("The parts of CH4")[2].partition("\n\n#")[0]
    assert "| food | 9.0 |" in table
    assert "1991" not in table


def test_a_reviewer_sees_no_description_of_what_is_confidential(books, write, describe, as_team, as_reviewer):
    describe(
        "{trend: Acme shut., symbols: {waste: W_Acme}, plots: waste,"
        " dimensions: {kind: {name: Acme's lines, symbol: acme, labels: {food: Acme's cannery}}}}"
    )
    books.seal(2020)
    assert "Acme's cannery" in as_reviewer("categories/5.A/sheet", submission=2020, format="md")
    secret = "inputs: {ef: {value: 0.1, confidential: true}}"
    books.apply(
        write(
            f"revisions: [{{id: s, submission: 2021, category: 5.A, kind: baseline, reason: S., {secret}}}]"
        )
    )
    own, reviewers = (
        ask("categories/5.A/sheet", submission=2020, format="md") for ask in (as_team, as_reviewer)
    )
    secrets = ["Acme shut", "Acme's lines", "Acme's cannery", "Acme,acme", "wood", "0.9", "The parts of"]
    assert [secret for secret in secrets if secret not in own] == []
    assert [secret for secret in [*secrets, "Acme", "acme"] if secret in reviewers] == []
    assert "E_CH4 = (Σ_i (waste_{i} × ef_i) − interpolate(recovered)) × C" in reviewers
