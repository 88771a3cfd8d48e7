"""A method sheet's equations say what the formulas say, in every format."""

import io
import random
import re
from zipfile import ZipFile

import pytest
import yaml
from lxml import etree, html
from pytest import approx

from asfiled.domain.formulas.functions import FUNCTIONS

OMML = {"m": "http://schemas.openxmlformats.org/officeDocument/2006/math"}
INPUTS = {
    "a": {"unit": "1", "value": 2},
    "b": {"unit": "1", "value": 3},
    "c": {"unit": "1", "value": 7},
    "X": {"unit": "1", "values": {"1980-1991": 5}},
    "W": {"unit": "1", "by": "kind", "values": {"food": 1, "paper": 2, "<b>&wood": 3}},
    "n": {"unit": "1", "by": "kind", "values": {"food": 1, "paper": 2, "<b>&wood": 3}},
    "C": {"unit": "t C", "value": 1},
    "M": {"unit": "t CH4-C", "value": 1},
    "N": {"unit": "t N2O-N", "value": 1},
    "u": {"unit": "1", "value": "unknown"},
    **{
        name: {"unit": unit, "value": "unknown"}
        for name, unit in {"T": "degC", "R": "mm", "P": "t C/ha", "D": "cm"}.items()
    },
}
SPELLINGS = {
    "a * (b + c) / a / b * c": "a × (b + c) / (a × b) × c",
    "a - (b - c) + -a": "a − (b − c) + (−a)",
    "-(a + b) * c": "−(a + b) × c",
    "(-a) ** b * (a / b) ** 0.75 * 2.5e-7": "(−a)^b × (a / b)^{0.75} × 2.5 × 10^{−7}",
    "sum(W * a, kind)": "Σ_i (W_i × a)",
    "sum(W, kind) * sum(n, kind)": "(Σ_i W_i) × Σ_i n_i",
    'sum(pick(W, kind, "food", "paper"), kind)': "Σ_{i∈{food,paper}} W_i",
    'pick(W * a + n, kind, "<b>&wood") * b': "(W_{<b>&wood} × a + n_{<b>&wood}) × b",
    'pick(u, kind, "food")': "u_food",
    "pick(X, year, 1990) / X": "X_1990 / X_t",
    "to_CO2(C + C)": "(C + C) × 44/12",
    "to_CH4(M)": "M × 16/12",
    "to_N2O(x=N)": "N × 44/28",
    "abs(a - b) * exp(-a) * ln(b)": "|a − b| × exp(−a) × ln(b)",
    "min(a, b) - max(b=a, a=c)": "min(a, b) − max(a, c)",
    "lag(X - a) * lag(year(), 2)": "(X_{t−1} − a) × (t − 2)",
    "sum(lag(X * W, n), kind)": "Σ_i (X_{t−n_i} × W_i)",
    "window_sum(X, 20)": "Σ_{τ=t−19}^t X_τ",
    "lag(window_sum(X, n=b))": "Σ_{τ=t−1−b+1}^{t−1} X_τ",
    "mean_over(X, 1985, 1989)": "1/5 × Σ_{τ=1985}^1989 X_τ",
    'lag(interpolate(X, ends="hold"))': "interpolate_{t−1}(X, ends = hold)",
    "splice(a, 1991, X)": "{a (t < 1991); X_t (t ≥ 1991)}",
    "stock(X, 1 / a, initial=b)": "X_t + 1 / a × y_{t−1}, y_{t_0−1} = b",
    "2 * stock(X, 0.5)": "2 × stock_{t}(X, 0.5)",
    'ref("2", "a") * a': "a_2 × a",
    "rothc(temperature=T, rain=R, evaporation=R, plant=P, manure=P, cover=u, clay=u, depth=D, inert=P)": (
        "RothC(temperature = T, rain = R, evaporation = R, plant = P, manure = P, cover = u, clay = u, "
        "depth = D, inert = P)"
    ),
}


@pytest.fixture
def sheet_of(books, write):
    """Record formulas over `INPUTS`, each in a category of its own, and return their sheet in a format."""

    def record(formulas, **more):
        codes = [f"1.{number}" for number in range(1, len(formulas) + 1)]
        changes = [
            {"category": code, "inputs": INPUTS, "formulas": {"y": formula}, **more}
            for code, formula in zip(codes, formulas, strict=True)
        ]
        changes.append({"category": "2", "inputs": {"a": INPUTS["a"]}})
        batch = {
            "inventory": "XYZ",
            "submissions": [{"id": 2020, "gwp": "AR4", "years": "1990-1991"}],
            "categories": [{"code": code} for code in ("1", "2", *codes)],
            "revisions": [
                {"id": "r", "submission": 2020, "kind": "method", "reason": "R.", "changes": changes}
            ],
        }
        books.apply(write(yaml.safe_dump(batch, allow_unicode=True)))
        return lambda format: books.sheet("1", 2020, format=format)

    return record


def plain_equations(sheet):
    lines = re.findall(r"^```\n(.*)\n```$", sheet("md").decode(), re.MULTILINE)
    return [" ".join(line.split()).partition(" = ")[2] for line in lines]


def word_equations(sheet):
    body = etree.fromstring(ZipFile(io.BytesIO(sheet("docx"))).read("word/document.xml"))
    return body.findall(".//m:oMath", OMML)


def test_every_function_and_operator_has_its_notation(sheet_of):
    assert [name for name in FUNCTIONS if not any(f"{name}(" in formula for formula in SPELLINGS)] == []
    sheet = sheet_of([*SPELLINGS])
    assert dict(zip(SPELLINGS, plain_equations(sheet), strict=True)) == SPELLINGS
    page = html.fromstring(sheet("html"))
    assert len(page.find_class("equation")) == len(SPELLINGS)
    assert "<b>&wood" in [text.text for text in page.iter("mtext")]
    assert len(word_equations(sheet)) >= len(SPELLINGS)


def test_two_names_never_share_a_symbol(sheet_of):
    sheet = sheet_of(["a + b + c"], description={"symbols": {"a": "EF_x", "b": "EF_{x}", "c": "t"}})
    assert plain_equations(sheet) == ["EF_x + EF′_x + t′"]


def test_a_long_equation_is_broken_into_lines_and_loses_nothing(sheet_of):
    lines = word_equations(sheet_of([f"sum(W * ({' + '.join(['a * b'] * 30)}), kind)"]))
    texts = ["".join(line.itertext()).replace("\u00a0", "") for line in lines]
    assert len(lines) > 2
    assert "".join(texts) == f"y=i(Wi×({'+'.join(['a×b'] * 30)}))"


def random_formula(draw, depth=3):
    if not depth:
        return draw.choice(["a", "b", "c", "1.5", "-2"])
    left, right = (random_formula(draw, draw.randrange(depth)) for _ in "lr")
    forms = ["({}) + ({})", "({}) - ({})", "({}) * ({})", "{} * {}", "({}) / (a + ({}) ** 2)", "-({}) * {}"]
    return draw.choice([*forms, "({}) ** 2 - {}", "{} / c / b * ({})"]).format(left, right)


def value_of(text):
    signs = {"×": "*", "÷": "/", "−": "-", "^": "**", "{": "(", "}": ")"}
    return eval(text.translate(str.maketrans(signs)), {"a": 2, "b": 3, "c": 7})


def as_python(element):
    """Read MathML or a Word equation as a person would."""
    tag, parts = etree.QName(element).localname, [as_python(each) for each in element]
    if tag in ("mfrac", "f"):
        return "(({})/({}))".format(*parts)
    if tag in ("msup", "sSup"):
        return "{}**({})".format(*parts)
    return "({})".format("".join(parts)) if tag == "d" else (element.text or "") + "".join(parts)


def test_typeset_arithmetic_has_the_value_of_the_formula(sheet_of):
    draw = random.Random(15)
    formulas = [random_formula(draw) for _ in range(60)]
    wide = " + ".join(["a * b"] * 20)
    formulas += [f"c * ({wide}) / (c + {wide}) * a", f"a - ({wide}) ** 2 / b"]
    sheet, values = sheet_of(formulas), approx([value_of(formula) for formula in formulas])
    assert [*map(value_of, plain_equations(sheet))] == values
    mathml = (as_python(each) for each in html.fromstring(sheet("html")).find_class("equation"))
    assert [value_of(text.removeprefix("y=")) for text in mathml] == values
    word = "".join(map(as_python, word_equations(sheet))).replace("\u00a0", "")
    assert [*map(value_of, word.split("y=")[1:])] == values
