"""Make `wrong-totals.jsonl`: made-up inventories, each sealed with a total that format 1's rules got wrong.

Only a version that writes format 1 seals gives those totals. With that version installed:

    python tests/ledger/archive/make_wrong_totals.py
"""

import tempfile
from pathlib import Path

import asfiled


def make(ledger, scratch):
    def file(inventory, submission, *rows, heading="category,gas,unit,1990", seal=True):
        (scratch / "filed.csv").write_text("\n".join([heading, *rows]), encoding="utf-8")
        ledger.import_(
            scratch / "filed.csv", submission=submission, gwp="AR4", seal=seal, inventory=inventory
        )

    def apply(inventory, text):
        (scratch / "revisions.yaml").write_text(text, encoding="utf-8")
        ledger.apply(scratch / "revisions.yaml", inventory=inventory)

    def emit(inventory, submission, kind, emissions):
        changes = ", ".join(f"{{category: {code}, emissions: {{CO2: {given}}}}}" for code, given in emissions)
        apply(
            inventory,
            f"submissions: [{{id: {submission}, gwp: AR4, years: 1990}}]\n"
            f"categories: [{', '.join(f'{{code: {code}}}' for code, _ in emissions)}]\n"
            f"revisions: [{{id: r{submission}, submission: {submission}, kind: {kind}, reason: Made up., "
            f"changes: [{changes}]}}]",
        )
        ledger.seal(submission, inventory=inventory)

    def kt(value):
        return f"{{value: {value}, unit: kt}}"

    file("memo", 2021, "1.A,CO2,kt,30", "1.D.1,CO2,kt,5", "1.D.3,CO2,kt,7")
    emit("memo-method", 2021, "baseline", [("1.A", kt(30)), ("1.D.1", kt(5)), ("1.D.3", kt(7))])
    file("total-row", 2021, "1,CO2,kt,30", "4,CO2,kt,-10", "Total,CO2,kt,20")
    file("no-dots", 2021, "1,CO2,kt,30", "1A,CO2,kt,30", "1A1,CO2,kt,10", "1A2,CO2,kt,20", "4A,CO2,kt,-5")
    file("basket", 2021, "2.F,HFCs,kt CO2e,1430", "2.F,HFC-134a,kt,1")
    file("two-parties", 2021, "Aland,1.A,CO2,kt,30", "Bland,2.A,CO2,kt,5", heading=f"country,{HEADING}")
    file("numbering", 2021, "3.B.1,Forest land,CO2,kt,-10", "4.A,Solid waste,CO2,kt,3", heading=NAMED)

    file("blank", 2021, "1.A,CO2,kt,100", "2.A,CO2,kt,50")
    file("blank", 2022, "1.A,CO2,kt,100,100", "2.A,CO2,kt,50,", heading=f"{HEADING},1991", seal=False)
    ledger.seal(2022, inventory="blank")

    emit("key-above", 2021, "baseline", [("1.A", kt(100)), ("1.B", "{key: NE, note: No data.}")])
    emit("key-above", 2022, "new-source", [("1.B.1", kt(50))])

    file("remainder", 2021, "2.B,CO2,kt,100", "2.B.1,CO2,kt,60")
    ledger.open("2021v2", inventory="remainder")
    file("remainder", "2021v2", "2.B.1,CO2,kt,61")

    file("no-gwp", 2021, "1.A,CO2,kt,30", "2.F,HFC-41,t,1", seal=False)
    ledger.approve(2021, inventory="no-gwp")
    ledger.seal(2021, allow_unknown=True, inventory="no-gwp")


HEADING = "category,gas,unit,1990"
NAMED = "category,name,gas,unit,1990"

if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        asfiled.open(Path(folder, "a.db"), actor="sample") as opened,
    ):
        make(opened, Path(folder))
        opened.dump(Path(__file__).with_name("wrong-totals.jsonl"))
