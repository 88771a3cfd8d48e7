from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.parser import NAME, Name, Ref, parse_formula, references


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("a + b * c", "a + (b * c)"),
        ("-a ** 2", "-(a ** 2)"),
        ("a ** b ** c", "a ** (b ** c)"),
        ("ａ × ｂ − .5e1", "a * b - 5"),
        ("sum(x, Crop, 'Land use')", "sum(x, crop, land_use)"),
        ("a +\n  b\n", "a + b"),
    ],
)
def test_two_spellings_give_one_tree(text, same):
    assert parse_formula(text) == parse_formula(same)


def test_references_are_names_and_refs_but_not_dimensions():
    formula = parse_formula('sum(a * ref("4.B.2", "area"), crop) + lag(b, n=c)')
    assert list(references(formula)) == [Name("a"), Ref("4.B.2", "area"), Name("b"), Name("c")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends where a number"),
        ("(a + b", r"ends where '\)'"),
        ("a b", "'b' at character 3"),
        ("a ^ 2", r"x \*\* 2"),
        ("a²", r"x \*\* 2"),
        ("1,000 * a", "',' at character 2"),
        ("1e999", "'1e999' at character 1"),
        ("a.__class__", "'.' at character 2"),
        ("ref(a, b)", "in quotes"),
        ("lag(a, n=1, n=2)", "a new name=value"),
        ("(" * 61 + "a" + ")" * 61, "nested over 60 deep"),
        ("-" * 3000 + "a", "nested over 60 deep"),
        ("a+" * 2000 + "a", "over 4000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_broken_formula_is_refused_where_it_breaks(text, message):
    with pytest.raises(Refusal, match=message):
        parse_formula(text)


def test_a_long_sum_is_not_deep():
    assert len(list(references(parse_formula("+".join("a" * 1500))))) == 1500


TOKENS = ["a", "sum(", "ref(", "pick(", "n=", "**", "1", "1e", '"x"', *"+-*/(),.='\" ½×"]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(TOKENS), max_size=12).map("".join) | st.text(max_size=8))
def test_any_text_parses_or_is_refused(text):
    with suppress(Refusal):
        assert all(
            isinstance(each, Ref) or NAME.fullmatch(each.name) for each in references(parse_formula(text))
        )
