"""Random sequences of commands, sensible or not. Each seed's history is built once, for all properties."""

import json
import random
import sqlite3
from collections import Counter
from contextlib import closing
from math import isnan
from types import SimpleNamespace

import pytest

import asfiled

LEAVES = ["1.A", "1.B", "3.A", "4.B.1", "4.B.2"]
CODES = ["1", "3", "4", "4.B", *LEAVES]
SUBMISSIONS = {"2019": "SAR", "2020": "AR4", "2020v2": "AR4", "2021": "AR5"}
GASES = ["CO2", "CH4", "HFCs", "GHG"]
PAIRS = (("2019", "2020"), ("2020", "2021"), ("2019", "2021"))
SEEDS = range(12)


def number(cell):
    """A notation key, a blank and an unknown count as zero."""
    return cell if isinstance(cell, float) and not isnan(cell) else 0


class Coordinator:
    """Does things at random, sensible or not."""

    def __init__(self, folder, seed):
        self.draw, self.folder, self.count = random.Random(seed), folder, 0
        self.ledger = asfiled.open(folder / "random.db")
        self.ids = ["nothing"]
        declared = [
            {"id": s, "gwp": gwp, "years": "1990-1991"} for s, gwp in SUBMISSIONS.items() if "v" not in s
        ]
        declared[0]["past"] = seed % 2 == 0
        categories = [{"code": code, "memo": code == "1.B" and seed % 3 == 0} for code in CODES]
        self.apply({"inventory": {"id": "XYZ"}, "submissions": declared, "categories": categories})

    def apply(self, content):
        (path := self.folder / "file.json").write_text(json.dumps(content))
        self.ids += self.ledger.apply(path).recorded

    def cell(self):
        return self.draw.choices([self.draw.randint(-20, 90), "NO", "unknown"], [12, 1, 1])[0]

    def table(self, unit):
        if self.draw.random() < 0.4:
            return {"unit": unit, "value": self.cell()}
        return {
            "unit": unit,
            "values": {year: self.cell() for year in self.draw.choice([[1990], [1990, 1991]])},
        }

    def change(self):
        draw, gas = self.draw, self.draw.choice(GASES[:2])
        method = {"inputs": {"x": self.table("ha"), f"f{gas}": self.table(f"kt {gas}/ha")}}
        return {"category": draw.choice(LEAVES * 3 + CODES)} | draw.choice(
            [
                {},
                {"gases": [gas], "years": [1990]},
                {"inputs": {"x": self.table("ha")}},
                {"inputs": {"x": self.table("ha")}},
                method | {"emissions": {gas: f"x * f{gas}"}},
                method | {"emissions": {gas: f"x * f{gas}"}},
                method | {"emissions": {gas: f'(x + ref("{draw.choice(LEAVES)}", "x")) * f{gas}'}},
                {"emissions": {"HFCs": self.table("kt CO2e")}},
                {"remove": [gas]},
                {"parent": draw.choice(["1", "4"])},
                {"code": f"3.M{self.count}"},
            ]
        )

    def revise(self, submission):
        kind = self.draw.choice(["method"] * 5 + ["baseline"])
        heading = {"id": f"r{self.count}", "submission": submission, "kind": kind, "reason": "Why."}
        replaces = {"replaces": self.draw.choice(self.ids)} if self.draw.random() < 0.1 else {}
        changes = [self.change() for _ in range(self.draw.choice([1, 1, 2]))]
        self.apply({"revisions": [heading | replaces | {"changes": changes}]})

    def report(self, submission):
        series = {(self.draw.choice(CODES), self.draw.choice(GASES)) for _ in range(4)}
        figures = [self.draw.choice([self.draw.randint(1, 99)] * 5 + ["NE", ""]) for _ in series]
        rows = [
            f"{c},{g},kt CO2e,{n},{self.draw.randint(1, 99)}"
            for (c, g), n in zip(sorted(series), figures, strict=True)
        ]
        (path := self.folder / "file.csv").write_text("\n".join(["category,gas,unit,1990,1991", *rows]))
        sealing = self.draw.random() < 0.2
        self.ids += self.ledger.import_(
            path, submission=submission, seal=sealing, allow_unknown=True
        ).recorded

    def act(self):
        """Run one command, and tell whether it was refused."""
        self.count += 1
        draw, ledger, submission = self.draw, self.ledger, self.draw.choice(list(SUBMISSIONS))
        flag = {draw.choice(["memo", "lulucf", "partial"]): draw.random() < 0.5}
        actions = {
            lambda: self.revise(submission): 24,
            lambda: self.report(submission): 5,
            lambda: ledger.seal(submission, allow_unknown=True): 2,
            lambda: ledger.open("2020v2"): 2,
            lambda: ledger.withdraw(draw.choice(self.ids), reason="Mistake."): 3,
            lambda: self.apply({"categories": [{"code": draw.choice(CODES)} | flag]}): 1,
        }
        try:
            draw.choices(list(actions), list(actions.values()))[0]()
        except asfiled.Refusal:
            return True
        return False

    def sealed(self):
        return list(self.ledger.submissions().query("state == 'sealed'").submission)

    def held(self, submission):
        rows = self.ledger.results(submission, gas=GASES).query("basis in ('reported', 'computed')")
        return rows.to_csv(index=False)

    def stored(self):
        with closing(sqlite3.connect(self.folder / "random.db")) as connection:
            return connection.serialize()


@pytest.fixture(scope="module", params=SEEDS)
def history(request, tmp_path_factory):
    """Give the `ledger` after 60 commands, and what was seen on the way.

    `held` has each sealed submission's figures after every accepted command, and `kept` tells of every
    refused one whether the file stayed as it was.
    """
    coordinator = Coordinator(tmp_path_factory.mktemp("random"), request.param)
    held, kept = {}, []
    for step in range(60):
        if step == 35:
            coordinator.ledger.seal("2021", allow_unknown=True)
        before = coordinator.stored()
        refused = coordinator.act()
        if refused:
            kept.append(coordinator.stored() == before)
        if not refused or step == 35:
            for submission in coordinator.sealed():
                held.setdefault(submission, []).append(coordinator.held(submission))
    with coordinator.ledger as ledger:
        yield SimpleNamespace(ledger=ledger, held=held, kept=kept)


def test_effects_add_up_to_the_difference_on_every_cell(history):
    ledger, changed = history.ledger, 0
    for pair in PAIRS:
        for options in ({}, {"gwp": "as-filed"}, {"mass": True}):
            cells = list(ledger.recalc(*pair, gas=GASES, all=True, **options).itertuples())
            for split in ("plain", "shapley"):
                sums = Counter()
                for row in ledger.explain(*pair, gas=GASES, split=split, **options).itertuples():
                    sums[row.category, row.gas, row.year] += number(row.effect)
                assert [sums[cell.category, cell.gas, cell.year] for cell in cells] == pytest.approx(
                    [number(cell.difference) for cell in cells], abs=1e-6
                )
            for cell in cells:
                if not isnan(cell.difference):
                    expected = number(cell.latest) - number(cell.previous)
                    assert cell.difference == pytest.approx(expected, abs=1e-6)
                    changed += cell.difference != 0
    assert changed


def test_every_cause_is_a_revision_in_force_between_the_two_submissions(history):
    revisions = list(history.ledger.history("*").itertuples())
    for previous, latest in PAIRS:
        possible = {
            each.id for each in revisions if previous < each.submission <= latest and not each.withdrawn
        }
        causes = history.ledger.explain(previous, latest, gas=GASES).cause
        assert {name for cause in causes for name in cause.split("+")} - {"unexplained", "gwp"} <= possible


def test_no_sequence_of_commands_moves_a_sealed_figure(history):
    assert len(history.held["2021"]) > 1
    assert {submission: len(set(seen)) for submission, seen in history.held.items()} == dict.fromkeys(
        history.held, 1
    )


def test_a_refused_command_stores_nothing(history):
    assert set(history.kept) == {True}


def test_the_read_tables_answer_as_the_log_does(history):
    ledger = history.ledger
    for ask in (lambda **at: ledger.explain("2019", "2021", **at), ledger.submissions):
        assert ask().to_csv() == ask(known_at="2200-01-01").to_csv()
