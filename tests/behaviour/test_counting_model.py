"""Random inventories, whose national totals are worked out by a model that shares no code with the product.

The model knows no sums of series. It lists the numbers that count, and adds them once.
"""

import json
from dataclasses import dataclass, field, replace
from random import Random

import pandas as pd
import pytest

YEARS = (2000, 2001)
GWP = {"CO2": 1, "CH4": 25, "HFC-134a": 1430, "HFCs": 1, "GHG": 1}
GASES = ("CO2", "CH4", "HFC-134a", "HFCs")
TOTALS = {"total-with-lulucf": ("1", "2", "4"), "total-without-lulucf": ("1", "2")}
MEMO_CODES = ("1.D.1", "1.D.1.a", "1.D.3", "5.F.1", "indirect-n2o")


@dataclass
class Model:
    parents: dict = field(default_factory=dict)
    filed: dict = field(default_factory=dict)
    """Numbers and keys by category, gas and year."""
    methods: dict = field(default_factory=dict)
    """One number or key for all years, by category and gas."""

    def children(self, code):
        return [child for child, parent in self.parents.items() if parent == code]

    def above(self, code):
        return [self.parents[code], *self.above(self.parents[code])] if self.parents[code] else []

    def own(self, code, gas, year):
        """A filed cell decides, then a method's number. A method's key decides nothing."""
        method = self.methods.get((code, gas))
        return self.filed.get((code, gas, year), method if isinstance(method, int) else None)

    def counted(self, code, year, decided=frozenset(), *, baskets=True):
        """List the (category, gas, number) that count: those with no figure for the same gas above them."""
        own = {gas: self.own(code, gas, year) for gas in GWP if gas not in decided}
        if baskets and isinstance(own.get("HFCs"), int):
            decided |= {"HFC-134a"}
        numbers = [(code, gas, n) for gas, n in own.items() if isinstance(n, int) and gas not in decided]
        decided |= {gas for gas, cell in own.items() if cell is not None}
        for child in self.children(code):
            numbers += self.counted(child, year, decided, baskets=baskets)
        return numbers

    def total(self, tops, gas, year):
        numbers = [each for top in tops for each in self.counted(top, year, baskets=gas == "GHG")]
        if gas == "GHG":
            return sum(GWP[of] * number for _, of, number in numbers)
        return sum(number for _, of, number in numbers if of == gas)

    def hidden_by_methods(self):
        """The (category, gas) whose number lies next beneath a number from a method that counts."""
        hidden = set()
        for year in YEARS:
            for code, gas, number in (n for top in "124" for n in self.counted(top, year)):
                if (code, gas, year) not in self.filed:
                    beneath = self.total(self.children(code), gas, year)
                    hidden |= {(code, gas)} if beneath and beneath != number else set()
        return hidden


def random_model(random):
    model = Model(dict.fromkeys("124"))
    for names in ("ABC", "123", "abc"):
        for parent in [code for code in model.parents if not model.children(code)]:
            if parent.count(".") == ("ABC", "123", "abc").index(names):
                model.parents |= {f"{parent}.{name}": parent for name in names[: random.randint(0, 3)]}
    for code in model.parents:
        is_leaf = not model.children(code)
        only_ghg = {year for year in YEARS if is_leaf and random.random() < 0.25}
        for year in only_ghg:
            model.filed[code, "GHG", year] = random.randint(1, 999)
        for gas in GASES:
            chance = random.random() * (1 if is_leaf else 2.5)
            if chance < 0.45:
                for year in sorted(set(YEARS) - only_ghg):
                    if cell := random.choice([random.randint(1, 999)] * 5 + ["NO", "C", None]):
                        model.filed[code, gas, year] = cell
            elif chance < 0.65 and not only_ghg and gas in GASES[:2]:
                model.methods[code, gas] = random.choice([random.randint(1, 999), "NE"])
    # A key that is filed for a basket would hide the baskets beneath it, but not their gases.
    for code, gas, year in list(model.filed):
        if gas in GASES[2:] and model.children(code):
            is_above_basket = gas == "HFC-134a" and (code, "HFCs", year) not in model.filed
            if is_above_basket or isinstance(model.filed[code, gas, year], str):
                del model.filed[code, gas, year]
    for code, gas, year in list(model.filed):
        if gas == "HFC-134a" and model.children(code) and (code, "HFCs", year) not in model.filed:
            del model.filed[code, gas, year]
    return model


def respelled(random, code):
    return random.choice([code, code.lower(), code.replace(".", "")]) if code[0].isdigit() else code


def table(random, cells):
    rows = [
        f"{respelled(random, code)},{gas},{'kt CO2e' if gas in ('GHG', 'HFCs') else 'kt'},{year},{cell}"
        for (code, gas, year), cell in cells.items()
    ]
    return "\n".join(["category,gas,unit,year,value", *rows])


def revision_file(model):
    emissions = {}
    for (code, gas), cell in model.methods.items():
        emissions.setdefault(code, {})[gas] = {"key": cell} if cell == "NE" else {"unit": "kt", "value": cell}
    heading = {"submission": 2020, "kind": "baseline", "reason": "Made up."}
    return json.dumps(
        {
            "inventory": {"id": "XYZ"},
            "submissions": [{"id": 2020, "gwp": "AR4", "years": "2000-2001"}],
            "categories": [{"code": code} for code in model.parents],
            "revisions": [
                heading | {"id": f"m{code}", "category": code, "emissions": gases}
                for code, gases in emissions.items()
            ],
        }
    )


def totals(books, submission):
    rows = books.results(submission, category=list(TOTALS), gas=list(GWP))
    assert not rows.basis.eq("unknown").any()
    return {(r.category, r.gas, r.year): r.value for r in rows.itertuples() if pd.notna(r.value) and r.value}


def expected(model):
    cells = ((name, gas, year) for name in TOTALS for gas in GWP for year in YEARS)
    found = {(name, gas, year): model.total(TOTALS[name], gas, year) for name, gas, year in cells}
    return {cell: total for cell, total in found.items() if total}


def corrected(random, model):
    """Raise a leaf's filed number, and by as much every filed number of its gas above it."""
    leaves = [
        (code, gas, year)
        for (code, gas, year), cell in model.filed.items()
        if isinstance(cell, int) and gas in ("CO2", "CH4", "GHG") and not model.children(code)
        if not any(
            (each, gas) in model.methods or isinstance(model.filed.get((each, gas, year)), str)
            for each in model.above(code)
        )
    ]
    if not leaves:
        return model, {}
    (code, gas, year), step = random.choice(leaves), random.randint(1, 9)
    path = [(each, gas, year) for each in (code, *model.above(code))]
    raised = {cell: model.filed[cell] + step for cell in path if cell in model.filed}
    return replace(model, filed=model.filed | raised), {path[0]: raised[path[0]]}


def moved(random, model):
    """Put a leaf under another sector. The filed numbers above it lose or gain what it has."""
    leaves = [code for code, parent in model.parents.items() if parent and not model.children(code)]
    for code in random.sample(leaves, len(leaves)):
        target = random.choice([top for top in "124" if top != model.above(code)[-1]])
        sums = [*((each, -1) for each in model.above(code)), (target, 1)]
        has_own = [(each, gas, year) for each, _ in sums for gas in GWP for year in YEARS]
        plain = all(
            (each, gas) not in model.methods
            and (cell not in model.filed or (gas in GASES[:2] and isinstance(model.filed[cell], int)))
            for cell in has_own
            for each, gas, _ in [cell]
        )
        if plain:
            filed = dict(model.filed)
            for each, sign in sums:
                for cell in ((each, gas, year) for gas in GASES[:2] for year in YEARS):
                    if cell in filed and isinstance(number := model.own(code, *cell[1:]), int):
                        filed[cell] += sign * number
            return replace(model, filed=filed, parents=model.parents | {code: target}), code, target
    return model, None, None


@pytest.mark.parametrize("seed", range(25))
def test_each_number_counts_once_in_a_filing_and_in_its_resubmissions(books, write, seed):
    random = Random(seed)
    model = random_model(random)
    memo = {(code, "CO2", year): 77 for code in random.sample(MEMO_CODES, 2) for year in YEARS}
    books.apply(write(revision_file(model), "methods.json"))
    books.import_(write(table(random, model.filed | memo), "filed.csv"), submission=2020, seal=True)
    assert totals(books, 2020) == pytest.approx(expected(model))

    findings = books.check(2020)
    named = findings[findings.rule == "not-in-total"]
    for code, gas in model.hidden_by_methods():
        assert any(code in model.above(row.category) and row.gas == gas for row in named.itertuples())

    for name in ("2020v2", "2020v3"):
        books.open(name)
        model, correction = corrected(random, model)
        if correction:
            books.import_(write(table(random, correction), f"{name}.csv"), submission=name)
        assert totals(books, name) == pytest.approx(expected(model))
        books.seal(name)

    model, code, target = moved(random, model)
    if code:
        books.open("2020v4")
        move = {"id": "move", "submission": "2020v4", "kind": "reallocation", "reason": "Made up."}
        books.apply(write(json.dumps({"revisions": [move | {"category": code, "parent": target}]}), "m.json"))
        assert totals(books, "2020v4") == pytest.approx(expected(model))
