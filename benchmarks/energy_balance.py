"""Times one made-up energy balance from which every category picks its row, at three sizes.

Each revision changes one row, and so reaches one category. Exits 1 if a goal is missed.
"""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

from goals import missed, report
from processes import Cost, asfiled, compile_package, run

SIZES = ((30, 20), (100, 60), (300, 200))
"""Categories and revisions."""
YEARS = range(1990, 2025)
GROWTH_GOAL, MEMORY_GOAL, DRY_RUN_GOAL = 12, 400, 2
BALANCE = "balance"
COMMANDS = {
    "recalc": "recalc 2026 2027",
    "check": "check 2027",
    "explain --split shapley": "explain 2026 2027 --split shapley",
    "results": "results --submission 2027",
    "record --dry-run": f"record {BALANCE} --submission 2027 --kind correction --reason Made-up "
    "--set fuel[user=u1,2000]=1 --dry-run",
}


def inventory(categories: int, revisions: int) -> dict[str, Any]:
    draw = random.Random(1)
    codes = [f"1.G{n // 10}.{n % 10}" for n in range(categories)]

    def revision(name: str, submission: int, category: str, **change: object) -> dict[str, object]:
        heading = {"id": name, "submission": submission, "category": category, "kind": "activity-data"}
        return {**heading, "reason": "Made up.", **change}

    def fuel(*users: int) -> dict[str, Any]:
        rows = {f"u{n}": {str(year): round(draw.uniform(900, 1100), 3) for year in YEARS} for n in users}
        return {"fuel": {"unit": "TJ", "by": "user", "values": rows}}

    methods = (
        revision(
            f"method-{n}",
            2026,
            code,
            inputs={"ef": {"unit": "t CO2/TJ", "value": round(draw.uniform(50, 100), 1)}},
            emissions={"CO2": f'pick(ref("{BALANCE}", "fuel"), user, "u{n}") * ef'},
        )
        for n, code in enumerate(codes)
    )
    return {
        "inventory": {"id": "XYZ"},
        "submissions": [{"id": each, "gwp": "AR5", "years": "1990-2024"} for each in (2026, 2027)],
        "categories": [
            {"code": code} for code in (BALANCE, "1", *sorted({code[:-2] for code in codes}), *codes)
        ],
        "revisions": [
            revision("balance", 2026, BALANCE, inputs=fuel(*range(categories))),
            *methods,
            *(revision(f"row-{n}", 2027, BALANCE, inputs=fuel(n)) for n in range(revisions)),
        ],
    }


def measure(folder: Path, categories: int, revisions: int, rounds: int) -> dict[str, Cost]:
    """Return each command's least processor time over some rounds, with its memory."""
    file, db = folder / f"{categories}.json", folder / f"{categories}.db"
    file.write_text(json.dumps(inventory(categories, revisions)))
    run(asfiled("apply", file, "--db", db))
    return {
        name: min(
            (run(asfiled(*command.split(), "--db", db)) for _ in range(rounds)),
            key=lambda cost: cost.processor,
        )
        for name, command in COMMANDS.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    compile_package()
    with tempfile.TemporaryDirectory() as scratch:
        costs = [measure(Path(scratch), *size, rounds) for size in SIZES]
    smallest, largest = costs[0], costs[-1]
    print(f"| Categories / revisions | {' | '.join(f'{c} / {r}' for c, r in SIZES)} | Ratio | Goal |")
    print("|---|--:|--:|--:|--:|---|")
    for name in COMMANDS:
        is_dry_run = name.startswith("record")
        ratio = largest[name].processor / (largest["results"] if is_dry_run else smallest[name]).processor
        goal = DRY_RUN_GOAL if is_dry_run else GROWTH_GOAL
        within = ratio <= goal and largest[name].megabytes < MEMORY_GOAL
        cells = (f"{each[name].processor:.2f} s, {each[name].megabytes:.0f} MB" for each in costs)
        beside = "`results`" if is_dry_run else "the smallest"
        report(f"`{name}`", *cells, f"{ratio:.1f} × {beside}", goal=f"{goal} ×, {MEMORY_GOAL} MB", met=within)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
