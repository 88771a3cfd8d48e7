"""The recipes of docs/recipes.md, taken from the page and held against plain loops."""

import re
from itertools import combinations
from math import exp, factorial, hypot, log

import pytest
import yaml
from stores import ROOT

PAGE = (ROOT / "docs/recipes.md").read_text(encoding="utf-8")
HEADING, *BLOCKS = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
RECIPES = {yaml.safe_load(block)["revisions"][0]["id"]: block for block in BLOCKS}
YEARS = range(2018, 2024)


def landfill(year, food_life=4, paper_life=12, mcf=0.9, food_1980=400):
    generated = 0.0
    for then in range(1960, year):
        food = food_1980 if then == 1980 else 400 if then < 2000 else 300 if then < 2020 else 150
        for carbon, life in ((food * 0.15, food_life), (200 * 0.4 if then >= 1970 else 0, paper_life)):
            left = 0.5 ** ((year - then - 1) / life) - 0.5 ** ((year - then) / life)
            generated += carbon * 0.5 * mcf * left * 0.5 * 16 / 12
    return (generated - (5 if year >= 2020 else 0)) * 0.9


def wood_products(year):
    sawnwood, panels = [900] * 3 + [1000] * 27 + [1200] * 4, [300] * 20 + [250] * 14
    growth = 0.0
    for volumes, density, life in ((sawnwood, 0.23, 35), (panels, 0.27, 25)):
        inflows, k = [volume * 0.8 * density for volume in volumes], log(2) / life
        pools = [sum(inflows[:5]) / 5 / k]
        for inflow in inflows[: year - 1989]:
            pools.append(exp(-k) * pools[-1] + (1 - exp(-k)) / k * inflow)
        growth += pools[-1] - pools[-2]
    return -growth * 44 / 12


def refrigerant_bank(year, car_life=12, car_leak=0.1):
    cars, chillers, emitted = [100] * 10 + [140] * 8 + [40] * 6, [20] * 5 + [30] * 19, 0.0
    for charges, life, leak in ((cars, car_life, car_leak), (chillers, 20, 0.04)):
        for then, charge in enumerate(charges, 2000):
            if 1 <= year - then <= life:
                emitted += charge * (1 - leak) ** (year - then - 1) * leak
            if year - then == life:
                emitted += charge * (1 - leak) ** life * 0.4
    return emitted / 1000


def enteric(year):
    total = 0.0
    dairy, growing = (
        (800 if year < 2021 else 760, 620, 0, 24, 0.85, 70, 0.386),
        (500, 300, 0.7, 0, 0, 65, 0.322),
    )
    for thousands, weight, gain, milk, pregnant, de, cf in (dairy, growing):
        upkeep = cf * weight**0.75
        needs = upkeep + 0.17 * upkeep + milk * (1.47 + 0.4 * 4) + 0.1 * upkeep * pregnant
        growth = 22.02 * (weight / (0.8 * 650)) ** 0.75 * gain**1.097
        rem = 1.123 - 0.004092 * de + 0.00001126 * de * de - 25.4 / de
        reg = 1.164 - 0.00516 * de + 0.00001308 * de * de - 37.4 / de
        total += thousands * (needs / rem + growth / reg) / (de / 100) * 0.065 * 365 / 55.65 / 1000
    return total


LOOPS = {
    "landfill": ("5.A.1", "CH4", landfill),
    "wood-products": ("4.G", "CO2", wood_products),
    "refrigerant-bank": ("2.F.1", "HFC-134a", refrigerant_bank),
    "enteric": ("3.A.1", "CH4", enteric),
}


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_gives_what_a_plain_loop_gives_and_can_be_traced(books, write, recipe):
    category, gas, loop = LOOPS[recipe]
    books.apply(write(HEADING + RECIPES[recipe]))
    rows = books.results(2025, category=category, gas=gas)
    assert list(rows.value) == pytest.approx([loop(year) for year in YEARS], rel=1e-12)
    assert "negative-emission" not in set(books.check(2025).rule)
    traced = books.trace(category, submission=2025, gas=gas, year=2023)
    assert set(yaml.safe_load(RECIPES[recipe])["revisions"][0]["inputs"]) <= set(traced.name)


def test_a_weight_in_tonnes_gives_the_same_emission(books, write):
    in_kg = "kg, by: herd, values: {dairy: 620, growing: 300}"
    assert in_kg in RECIPES["enteric"]
    books.apply(
        write(HEADING + RECIPES["enteric"].replace(in_kg, "t, by: herd, values: {dairy: 0.62, growing: 0.3}"))
    )
    assert books.results(2025, category="3.A.1", gas="CH4").value.iloc[0] == pytest.approx(enteric(2018))


def test_a_trace_shows_each_deposit_from_its_first_year_to_the_year_before(books, write):
    books.apply(write(HEADING + RECIPES["landfill"]))
    rows = books.trace("5.A.1", submission=2025, gas="CH4", year=2020, limit=2000)
    cells = rows[(rows.name == "deposited") & (rows.kind == "cell")]
    assert sorted(cells[cells.labels == "waste=food"].year) == list(range(1960, 2020))
    assert sorted(cells[cells.labels == "waste=paper"].year) == list(range(1970, 2020))


def by_label(unit, dim, **values):
    return {"unit": unit, "by": dim, "values": values}


REVISED = {
    "landfill": {
        "food_life": (3, {"half_life": by_label("yr", "waste", food=3)}),
        "paper_life": (15, {"half_life": by_label("yr", "waste", paper=15)}),
        "mcf": (0.8, {"mcf": {"unit": "1", "value": 0.8}}),
        "food_1980": (9000, {"deposited": by_label("kt", "waste", food={1980: 9000})}),
    },
    "refrigerant-bank": {
        "car_life": (10, {"lifetime": by_label("yr", "equipment", cars=10)}),
        "car_leak": (0.15, {"leak": by_label("%", "equipment", cars=15)}),
    },
}


@pytest.mark.parametrize("recipe", REVISED)
def test_fair_shares_are_the_shapley_values_of_the_plain_loop(books, write, record, recipe):
    (category, gas, loop), changes = LOOPS[recipe], REVISED[recipe]
    books.apply(write(HEADING + RECIPES[recipe]))
    revisions = (
        yaml.safe_dump({"id": name, "category": category, "inputs": changes[name][1]}) for name in changes
    )
    record(2026, *revisions, years="2018-2023")

    def share(name):
        others, total = [each for each in changes if each != name], 0.0
        for size in range(len(changes)):
            weight = factorial(size) * factorial(len(others) - size) / factorial(len(changes))
            for subset in combinations(others, size):
                given = {each: changes[each][0] for each in subset}
                total += weight * (loop(2022, **given, **{name: changes[name][0]}) - loop(2022, **given))
        return total * {"CH4": 25, "HFC-134a": 1430}[gas]

    rows = books.explain(2025, 2026, category=category, gas=gas, year=2022, split="shapley")
    assert dict(zip(rows.cause, rows.effect, strict=True)) == pytest.approx({n: share(n) for n in changes})


@pytest.mark.parametrize(("draws", "tolerance"), [(None, 1e-6), (4000, 0.05)])
def test_a_landfill_has_both_kinds_of_uncertainty(books, write, draws, tolerance):
    document = yaml.safe_load(HEADING + RECIPES["landfill"].replace(": NO", ": 'NO'"))
    for name, given in document["revisions"][0]["inputs"].items():
        given["uncertainty"] = {"half_life": 30, "mcf": 2}.get(name, 0)
    books.apply(write(yaml.safe_dump(document)))
    by_life = (landfill(2023, 4.00004, 12.00012) - landfill(2023, 3.99996, 11.99988)) / 2e-5
    by_mcf = landfill(2023, mcf=1.8) - landfill(2023)
    rows = books.results(2025, category="5.A.1", gas="CH4", year=2023, uncertainty=True, monte_carlo=draws)
    assert rows.uncertainty.item() == pytest.approx(
        hypot(30 * by_life, 2 * by_mcf) / landfill(2023), rel=tolerance
    )
