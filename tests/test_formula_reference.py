"""The examples of docs/formulas.md, taken from the page and run."""

import cProfile
import re
from pathlib import Path
from textwrap import indent

import pytest

from asfiled.domain.formulas.functions import FUNCTIONS
from asfiled.domain.formulas.rothc_model import Inputs, december_stocks

PAGE = (Path(__file__).resolve().parent.parent / "docs/formulas.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^#+ (.+)\n((?:(?!#).*\n)*)", PAGE, re.MULTILINE))


def example(heading):
    return re.search(r"```yaml\n(.*?)```", SECTIONS[heading], re.DOTALL)[1]


def test_every_function_and_every_argument_of_rothc_is_described():
    assert set(re.findall(r"^\| `(\w+)\(", SECTIONS["Functions"], re.MULTILINE)) == {*FUNCTIONS, "ref"}
    assert tuple(re.findall(r"^\| `(\w+)", SECTIONS["RothC"], re.MULTILINE)) == Inputs._fields


@pytest.mark.parametrize("way", ["Overlap", "Surrogate data", "Interpolation", "Trend extrapolation"])
def test_each_way_of_filling_gaps_gives_the_series_shown(books, write, way):
    books.apply(write(example("Filling gaps in a time series") + example(way)))
    years, _, shown = (re.findall(r"[\d.]+", line) for line in SECTIONS[way].splitlines() if line[:1] == "|")
    for rows in (books.results(2007, quantity="filled"), books.results(2007, category="2.A.1", gas="CO2")):
        assert list(rows.year) == [int(year) for year in years]
        assert list(rows.value) == pytest.approx([float(value) for value in shown])


def soil_history(change):
    """The page's RothC method on made-up inputs in 2007, and one revision of them in 2008."""
    timing = "{unit: 1, by: month, values: {" + ", ".join(f"{m}: {int(m == 9)}" for m in range(1, 13)) + "}}"
    return f"""
inventory: {{id: XYZ, name: Example}}
submissions: [{{id: 2007, gwp: AR4, years: 2000-2005}}, {{id: 2008, gwp: AR4, years: 2000-2005}}]
categories: [{{code: 4.B.1, name: Cropland}}]
revisions:
- id: soil
  submission: 2007
  category: 4.B.1
  kind: method
  reason: RothC.
  inputs:
    air: {{unit: degC, values: {{1999-2002: 10, 2003-2005: 11}}}}
    rain: {{unit: mm, value: 60}}
    pan: {{unit: mm, value: 50}}
    residues: {{unit: t C/ha/yr, value: 2}}
    compost: {{unit: t C/ha/yr, values: {{1999-2005: 0.5}}}}
    residue_timing: {timing}
    compost_timing: {timing}
    cover: {{unit: 1, value: 1}}
    clay: {{unit: "%", by: region, values: {{north: 20, south: 30}}}}
    depth: {{unit: cm, value: 23}}
    inert: {{unit: t C/ha, value: 3}}
    area: {{unit: kha, by: region, values: {{north: 10, south: 20}}}}
{indent(example("RothC"), "  ")}
- {{id: change, submission: 2008, category: 4.B.1, kind: activity-data, reason: New., inputs: {{{change}}}}}
"""


@pytest.mark.parametrize(
    ("change", "runs"),
    [
        ("area: {unit: kha, by: region, values: {north: 15}}", 1),
        ("compost: {unit: t C/ha/yr, values: {2004: 1}}", 2),
    ],
)
def test_rothc_is_run_again_only_for_a_revision_that_changes_its_inputs(books, write, change, runs):
    history = write(soil_history(change))
    with cProfile.Profile() as applying:
        books.apply(history)
    with cProfile.Profile() as explaining:
        causes = books.explain(2007, 2008, category="4.B.1", year=2004)
    assert list(zip(causes.cause, causes.how, strict=True)) == [("change", "computed")]
    assert model_runs(applying) == runs
    assert model_runs(explaining) <= runs


def model_runs(profile):
    return sum(call.callcount for call in profile.getstats() if call.code is december_stocks.__code__)
