"""Time `explain --split shapley` on ten made-up revisions that all interact, behind twenty yearly updates.

Run as `python benchmarks/shapley.py`. Exits 1 if it takes 5 seconds or 300 MB, or the shares are wrong.
"""

import csv
import json
import sys
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from goals import missed, report
from processes import asfiled, run

REGIONS = [f"region {n}" for n in range(47)]
CROPS = ("rice", "wheat", "beet", "grass")
FACTORS = [f"f{n}" for n in range(10)]
GROWTH = 1.1


def table(years: str, value: float, unit: str = "1") -> dict[str, Any]:
    rows = {region: {crop: {years: value} for crop in CROPS} for region in REGIONS}
    return {"unit": unit, "by": ["region", "crop"], "values": rows}


def inventory() -> dict[str, Any]:
    """One product of ten tables of 47 × 4 × 30 cells. Each revision raises one of them by a tenth."""

    def revision(name: str, submission: int, **change: object) -> dict[str, object]:
        heading = {"id": name, "submission": submission, "category": "1", "kind": "method"}
        return {**heading, "reason": "Made up.", **change}

    inputs = {"area": table("1990-2019", 1, "kt CO2")} | {f: table("1990-2019", 1) for f in FACTORS}
    formula = f"sum({' * '.join(inputs)}, region, crop)"
    return {
        "inventory": {"id": "XYZ"},
        "submissions": [{"id": each, "gwp": "AR5", "years": "1990-2019"} for each in (2021, 2041)],
        "categories": [{"code": "1", "name": "Made up"}],
        "revisions": [
            revision("first", 2021, inputs=inputs, emissions={"CO2": formula}),
            *(
                revision(f"y{y}", 2041, inputs={"area": table(str(y), 1, "kt CO2")})
                for y in range(2020, 2040)
            ),
            *(revision(f, 2041, inputs={f: table("1990-2019", GROWTH)}) for f in FACTORS),
        ],
    }


def main() -> int:
    with TemporaryDirectory() as folder:
        file, answer = Path(folder, "revisions.json"), Path(folder, "effects.csv")
        file.write_text(json.dumps(inventory()))
        store = Path(folder, "store.db")
        run(asfiled("apply", file, "--db", store))
        words = ["explain", "2021", "2041", "--category", "1", "--split", "shapley", "--format", "csv"]
        cost = run(asfiled(*words, "-o", answer, "--db", store))
        effects = [float(row["effect"]) for row in csv.DictReader(answer.read_text("utf-8-sig").splitlines())]
    share = len(REGIONS) * len(CROPS) * (GROWTH ** len(FACTORS) - 1) / len(FACTORS)
    right = len(effects) == 30 * len(FACTORS) and all(isclose(effect, share) for effect in effects)
    report(
        "`shapley`",
        "Fair shares of ten interacting revisions",
        f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB{'' if right else ', WRONG SHARES'}",
        goal="5 s, 300 MB",
        met=cost.seconds < 5 and cost.megabytes < 300 and right,
    )
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
