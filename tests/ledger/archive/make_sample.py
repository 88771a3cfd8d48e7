"""Make the sample of the current format: a store, its dump, and their answers. All its data is made up.

    python tests/ledger/archive/make_sample.py

Once a format is released its folder never changes: every later version must open it as it is.
"""

import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import asfiled
from asfiled.domain.imports import FiledCategory, FiledSeries, Filing
from asfiled.domain.lines import Background, FiledNote, LineRow, Measure, Tier
from asfiled.domain.payloads import FORMAT
from asfiled.ledger.commands import Commands
from asfiled.ledger.storage.store import Store

HERE = Path(__file__).parent

QUESTIONS = [
    ("submissions", [], {"inventory": "SAMPLE"}),
    ("categories", ["2021"], {"inventory": "SAMPLE"}),
    *(("results", [name], {"inventory": "SAMPLE"}) for name in ("2019", "2020", "2021")),
    ("results", ["2020"], {"inventory": "SAMPLE", "gas": "GHG"}),
    ("results", ["2020"], {"inventory": "SAMPLE", "category": "3.C", "quantity": "area"}),
    ("recalc", ["2020", "2021"], {"inventory": "SAMPLE"}),
    ("explain", ["2020", "2021"], {"inventory": "SAMPLE"}),
    *(("history", [code], {"inventory": "SAMPLE"}) for code in ("3.A", "3.C", "peat")),
    ("submissions", [], {"inventory": "FILED"}),
    ("categories", ["2020"], {"inventory": "FILED"}),
    *(("results", [name], {"inventory": "FILED"}) for name in ("2020", "2020v2")),
    ("explain", ["2020", "2020v2"], {"inventory": "FILED"}),
    ("submissions", [], {"inventory": "SLIPS"}),
    ("categories", ["2021"], {"inventory": "SLIPS"}),
    ("check", ["2021"], {"inventory": "SLIPS", "rule": "negative-emission"}),
    ("categories", ["2021"], {"inventory": "REASONS", "category": "1.A.1"}),
    *(("lines", [name], {"inventory": "REASONS"}) for name in ("2020", "2021")),
    ("diagnose", ["2020", "2021"], {"inventory": "REASONS"}),
    ("explain", ["2020", "2021"], {"inventory": "REASONS"}),
    ("uncertainty", ["2021"], {"inventory": "REASONS"}),
    ("review_list", [], {"inventory": "REASONS"}),
]
WORDING = ["explanation", "message"]
"""Columns whose words may improve. The reasons in them are held by `explain` and `history`."""


def compute(ledger, scratch):
    """An inventory with methods."""

    def apply(text):
        (scratch / "revisions.yaml").write_text(text, encoding="utf-8")
        ledger.apply(scratch / "revisions.yaml")

    first, second = (HERE / "sample.yaml").read_text(encoding="utf-8").split("---\n")
    apply(first)
    ledger.approve(2020)
    ledger.seal(2020, allow_unknown=True)
    ledger.open(2021)
    apply(second)
    apply("submissions: [{id: 2018, gwp: SAR}]")
    apply("submissions: [{id: 2018, past: true, partial: true}]")
    apply("categories: [{code: 3.A, name: {ja: 養蜂}}]")
    ledger.annotate("first-estimates", reason="Added after the seal.")
    ledger.record("3.A", submission=2020, kind="method", reason="A late reason.", id="late")
    ledger.record("3.A", submission=2021, kind="correction", reason="A mistake.", set={"ef": 3}, id="mistake")
    ledger.withdraw("mistake", reason="It was meant for another category.")


def filing(name, code, cells, **more):
    """Figures with all that any layout can say of them."""
    return Filing(
        file=name,
        sha256="0" * 64,
        layout="made-up layout",
        years=(1990, 1991),
        columns={1990: "D", 1991: "E"},
        scheme="IPCC1996",
        categories=(
            FiledCategory(code="1", name="Energy", parent="", lulucf=False),
            FiledCategory(code=code, name="Fuel", parent="1", source_ids=("made-up:1",)),
            FiledCategory(code="1.X", name="Biomass", memo=("CO2",), partial=True),
        ),
        series=(
            FiledSeries(category=code, gas="CO2", unit="t", cells=cells, row=2, rounding={1990: 0.5}),
            FiledSeries(
                category="1.X",
                gas="CO2",
                unit="kt",
                cells={1990: "IE"},
                sheet="Memo",
                addresses={1990: "C14"},
            ),
        ),
        **more,
    )


def report(ledger, commands):
    """An inventory of imported figures."""
    commands.import_filings([filing("wrong.csv", "1.A", {1990: 1.0})], 2020, gwp="AR4")
    ledger.withdraw("import-2020-1", reason="The wrong file.")
    right = filing("right.csv", "1.A", {1990: 1500.0, 1991: 1750.0}, keeps_keys=False)
    commands.import_filings([right], 2020, seal=True)
    ledger.annotate("import-2020-2", reason="As filed on paper.")
    ledger.open("2020v2")
    commands.import_filings([filing("again.csv", "1.F", {1990: 1600.0})], "2020v2", seal=True)


def undo_slips(ledger, scratch):
    """An inventory with a discarded draft, a dropped category, a complete filing and an accepted warning."""
    table = scratch / "figures.csv"
    table.write_text("category,gas,unit,1990\n9.Z,CO2,kt,1")
    ledger.import_(table, submission=2021, gwp="AR5")
    ledger.withdraw("import-2021-1", reason="Another country's file.")
    ledger.discard(2021, reason="Opened by that file.")
    table.write_text("category,name,gas,unit,1990\n1.A,Fuel burnt,CO2,kt,30")
    ledger.import_(table, submission=2021, gwp="AR4", complete=True)
    table.write_text("category,name,gas,unit,1990\n1.B,Leaks,CH4,kt,-1")
    ledger.import_(table, submission=2021)
    ledger.accept("negative-emission", "1.B", submission=2021, note="More was recovered than arose.")


def workbook(fuel, factor, *, lines=True):
    """A filing with all that a workbook can say beside its figures."""
    coal = (Measure("activity", fuel, "TJ", cell="B3"), Measure("emission", fuel * factor, "t", "CO2", "C3"))
    leak = (Measure("emission", "NE", "t", "HFCs", "B5"),)
    background = Background(
        rows=(
            LineRow("1.A.1", 1990, ("Coal",), coal, ("CO2",), "Fuels", "Solid fuels", "Fuel burnt"),
            LineRow(
                "2.F", 1990, ("HFC-23",), leak, ("HFCs",), "Banks", "HFC-23", substance=True, lagged=True
            ),
        ),
        tiers=(Tier("1.A.1", "CO2", 1990, "T1,T2", "CS,D"),),
        notes=(FiledNote("2.F", "HFCs", 1990, "NE", "Nobody has counted.", "Chillers", "Table 9", "D4"),),
    )
    return Filing(
        file="workbook.xlsx",
        sha256="0" * 64,
        layout="made-up layout",
        years=(1990,),
        categories=(),
        series=(
            FiledSeries(category="1.A.1", gas="CO2", unit="t", cells={1990: fuel * factor}, row=2),
            FiledSeries(category="2.F", gas="HFCs", unit="kt CO2e", cells={1990: "NE"}, row=3),
            FiledSeries(category="5.A", gas="CH4", unit="kt", cells={1990: fuel / 100}, row=4),
        ),
        background=background if lines else Background(),
    )


def give_reasons(ledger, commands):
    """An inventory with lines, reasons with amounts, and a review item, whose id is returned."""
    commands.import_filings([workbook(1000.0, 90.0, lines=False)], 2020, gwp="AR5", seal=True)
    commands.import_filings([workbook(1000.0, 90.0)], 2020)
    commands.import_filings([workbook(1200.0, 100.0)], 2021)
    ledger.apply(HERE / "sample-reasons.yaml")
    about = {"submission": 2020, "category": "1.A.1", "gas": "CO2", "year": 1990}
    item = ledger.review_add(
        "recommendation",
        "Survey the plants.",
        reference="Made-up review, E.1",
        owner="Fuels",
        due=2021,
        **about,
    )
    ledger.review_reply(item, {"en": "The survey is under way.", "ja": "調査中です。"})
    ledger.review_reply(item, "One plant has not answered.", internal=True)
    ledger.review_assign(item, owner="", due=2022)
    survey = {"kind": "activity-data", "reason": "The plants were surveyed.", "driver": "activity"}
    ledger.record("1.A.1", submission=2021, id="survey", prompted_by=item, **survey)
    ledger.review_status(item, "resolved", reason="The survey is in use.")
    return item


def answers(ledger, questions):
    for query, arguments, options in questions:
        table = getattr(ledger, query)(*arguments, **options).drop(columns=WORDING, errors="ignore")
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        yield {"ask": [query, arguments, options], "columns": list(table.columns), "rows": rows}


def make(folder, scratch):
    db = scratch / "store.sqlite"
    with asfiled.open(db, inventory="SAMPLE", actor="sample") as ledger:
        compute(ledger, scratch)
    with asfiled.open(db, inventory="SLIPS", actor="sample") as ledger:
        undo_slips(ledger, scratch)
    with asfiled.open(db, inventory="REASONS", actor="sample") as ledger, closing(Store(db)) as store:
        item = give_reasons(ledger, Commands(store=store, inventory="REASONS", actor="sample"))
    questions = [*QUESTIONS, ("review_show", [item], {"inventory": "REASONS"})]
    with asfiled.open(db, inventory="FILED", actor="sample") as ledger, closing(Store(db)) as store:
        report(ledger, Commands(store=store, inventory="FILED", actor="sample"))
        (scratch / "partial.yaml").write_text("inventory: {id: PART, partial: true}")
        ledger.apply(scratch / "partial.yaml", inventory="PART")
        folder.mkdir(exist_ok=True)
        ledger.dump(folder / "dump.jsonl")
        lines = (json.dumps(answer, ensure_ascii=False) + "\n" for answer in answers(ledger, questions))
        (folder / "answers.jsonl").write_text("".join(lines), encoding="utf-8")
    with closing(sqlite3.connect(db)) as connection:
        connection.execute("VACUUM")
    shutil.copy(db, folder / db.name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(HERE / f"format-{FORMAT}", Path(scratch))
