"""Measures asfiled beside the pandas scripts that it replaces, and beside itself at larger sizes.

Each figure is a whole process, from start to exit. Without --filings the filings are made up.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from generated import write_filing, write_methods, write_reasons
from processes import Cost, asfiled, compile_package, run, side_by_side

HERE = Path(__file__).resolve().parent
YEARS = range(2017, 2022)
MEMORY_GOAL = 300


def compare(work: str, ours: Cost, beside: Cost, goal: float, *, memory: bool = False) -> None:
    ratio = ours.seconds / beside.seconds
    grown = ours.megabytes / beside.megabytes if memory else 0
    ratios = f"{ratio:.2f} ×" + (f", memory {grown:.1f} ×" if memory else "")
    verdict = "met" if max(ratio, grown) <= goal else "MISSED"
    costs = [f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in (ours, beside)]
    print(f"| {work} | {' | '.join(costs)} | {ratios} | {goal:g} ×, {verdict} |", flush=True)


class Bench:
    def __init__(self, scratch: Path, filings: Path | None, rounds: int) -> None:
        self.scratch, self.rounds = scratch, rounds
        self.db, self.fresh = scratch / "five.db", scratch / "fresh.db"
        self.category = "4.B.1" if filings else "4.G1.1"
        self.files = {
            year: filings / f"JPN_{year}.csv" if filings else write_filing(scratch / f"{year}.csv", year)
            for year in YEARS
        }
        self.inventory = "JPN" if filings else "MADEUP"
        self.reasons = (
            HERE.parent / "fixtures/japan/history" if filings else write_reasons(scratch / "why.json", 2021)
        )
        for year, file in self.files.items():
            run(self.importing(file, year, self.db, self.inventory))
        run(asfiled("apply", self.reasons, "--db", self.db))

    def importing(self, file: Path, year: int, db: object, inventory: str) -> list[object]:
        options = ("--submission", year, "--gwp", "AR4", "--seal", "--inventory", inventory)
        return list(asfiled("import", file, *options, "--db", db))

    def results(self, db: object, *more: object) -> list[object]:
        options = ("--submission", 2021, "--category", self.category, "--format", "csv")
        return list(asfiled("results", *options, "--db", db, *more))

    def recalc(self, db: object, *more: object) -> list[object]:
        return list(asfiled("recalc", 2020, 2021, "--format", "csv", "--db", db, *more))

    def beside_pandas(self) -> None:
        filtering = [sys.executable, HERE / "pandas_results.py", self.files[2021], self.category]
        merging = [sys.executable, HERE / "pandas_recalc.py", self.files[2020], self.files[2021]]
        importing = self.importing(self.files[2021], 2021, self.fresh, self.inventory)
        commands = (self.results(self.db), filtering, self.recalc(self.db), merging, importing)
        results, filtered, recalc, merged, imported = side_by_side(
            *commands, rounds=self.rounds, before=self.clear
        )
        compare("`results` for one category, beside pandas filtering the CSV", results, filtered, 1)
        compare("`recalc` of two filings with reasons, beside pandas merging them", recalc, merged, 1)
        compare("`import --seal` of a filing, beside the first script", imported, filtered, 3)

    def workbook(self) -> None:
        rows, book = self.scratch / "rows.csv", self.scratch / "rows.xlsx"
        run(self.recalc(self.db, "-o", rows))
        commands = (
            asfiled("recalc", 2020, 2021, "-o", book, "--db", self.db),
            [sys.executable, HERE / "pandas_workbook.py", rows, book],
        )
        ours, bare = side_by_side(*commands, rounds=self.rounds)
        compare("`recalc -o FILE.xlsx` with Table 8, beside pandas writing the bare rows", ours, bare, 1.5)

    def worksheets(self) -> None:
        sheet, copy = self.scratch / "worksheet.xlsx", self.scratch / "answered.db"
        filled = self.scratch / "filled.xlsx"
        run(asfiled("worksheet", 2020, "-o", filled, "--db", self.db))
        run([sys.executable, HERE / "fill_in.py", filled])
        writing, applying, recalc = side_by_side(
            asfiled("worksheet", 2020, "-o", sheet, "--db", self.db),
            asfiled("apply", filled, "--db", copy),
            asfiled("recalc", 2019, 2020, "--format", "csv", "--db", self.db),
            rounds=self.rounds,
            before=lambda: shutil.copy(self.db, copy),
        )
        compare("`worksheet` of a filing, beside `recalc`", writing, recalc, 5)
        compare("`apply` of that worksheet with every row answered, beside `recalc`", applying, recalc, 5)

    def clear(self) -> None:
        self.fresh.unlink(missing_ok=True)

    def ten_times(self) -> None:
        imports, recalcs = [], []
        for scale in (10, 1):
            db = self.scratch / f"times-{scale}.db"
            for year in (2020, 2021):
                file = write_filing(self.scratch / f"{year}-times-{scale}.csv", year, scale=scale)
                run(self.importing(file, year, db, "MADEUP"))
            run(asfiled("apply", write_reasons(self.scratch / "why.json", 2021), "--db", db))
            imports.append(self.importing(file, 2021, self.fresh, "MADEUP"))
            recalcs.append(self.recalc(db))
        large, usual, *rest = side_by_side(*imports, *recalcs, rounds=min(self.rounds, 3), before=self.clear)
        compare("`import --seal` of 350,000 cells, beside 35,000", large, usual, 12, memory=True)
        compare("`recalc` of 350,000 cells, beside 35,000", rest[0], rest[1], 12, memory=True)

    def long_history(self) -> None:
        stores = []
        for submissions, revisions in ((30, 5000), (3, 500)):
            (folder := self.scratch / f"history-{submissions}").mkdir()
            stores.append(folder / "books.db")
            build_history(folder, submissions, revisions)
        copies = [store.with_name("copy.db") for store in stores]
        change = ("1.G1.0", "--kind", "correction", "--reason", "Made up.", "--set", "fuel[1990]=1")
        works = {
            "`record`": ("record", *change),
            "`results` for one category": ("results", "--category", "1.G1.0", "--format", "csv"),
            "`results` for all 500": ("results", "--format", "csv"),
        }
        for work, command in works.items():
            commands = (asfiled(*command, "--submission", 2026, "--db", copy) for copy in copies)
            long, short = side_by_side(
                *commands, rounds=self.rounds, before=lambda: list(map(shutil.copy, stores, copies))
            )
            compare(f"{work} with 30 submissions and 5,000 revisions, beside 3 and 500", long, short, 2)

    def among_forty(self, server: str) -> None:
        with database(server) as crowded, database(server) as alone:
            for db in (crowded, alone):
                for year in (2020, 2021):
                    run(self.importing(self.files[year], year, db, self.inventory))
            add_neighbours(crowded, [self.files[2020], self.files[2021]], 39)
            for work, command in (("`results`", self.results), ("`recalc`", self.recalc)):
                commands = (command(db, "--inventory", self.inventory) for db in (crowded, alone))
                among, single = side_by_side(*commands, rounds=self.rounds)
                compare(f"{work} among 40 inventories on PostgreSQL, beside one alone", among, single, 1.5)

    def every_command(self) -> None:
        out, db = self.scratch / "out", shutil.copy(self.db, self.scratch / "every.db")
        commands = [
            "results --submission 2021",
            "results --submission 2021 --uncertainty --format csv",
            f"results --submission 2021 -o {out}.xlsx",
            f"results --submission 2021 -o {out}.docx",
            "recalc 2020 2021",
            f"recalc 2020 2021 -o {out}.xlsx",
            f"recalc 2020 2021 --all -o {out}.xlsx",
            "explain 2020 2021 --split shapley --format json",
            f"series {self.category}",
            "trace total-with-lulucf --submission 2021 --gas GHG --year 1990",
            "check 2021",
            "progress 2021",
            "key-categories 2021",
            f"report 2020 2021 -o {out}.docx",
            f"export --submission 2021 --layout primap2 -o {out}",
            "results --submission 2021 --known-at 2200-01-01 --format csv",
            "open 2021v2",
            "seal 2021v2",
            "verify",
            "rebuild",
            f"dump -o {out}.jsonl",
        ]
        print(f"\n| Command on five full filings | Time | Memory, goal {MEMORY_GOAL} MB |\n|---|--:|--:|")
        for command in (*commands, f"restore {out}.jsonl"):
            self.clear()
            store = self.fresh if command.startswith("restore") else db
            cost = run(asfiled(*command.split(), "--db", store), allowed=(0, command.startswith("check")))
            missed = ", MISSED" if cost.megabytes > MEMORY_GOAL else ""
            shown = command.replace(str(out), "FILE")
            print(f"| `{shown}` | {cost.seconds:.1f} s | {cost.megabytes:.0f} MB{missed} |", flush=True)


def build_history(folder: Path, submissions: int, revisions: int) -> None:
    """Apply each year's revisions and seal it; the last stays a draft."""
    *filed, draft = write_methods(folder, submissions=submissions, revisions=revisions)
    for path in filed:
        run(asfiled("apply", path, "--db", folder / "books.db"))
        run(asfiled("seal", path.stem, "--db", folder / "books.db"))
    run(asfiled("apply", draft, "--db", folder / "books.db"))


def add_neighbours(db: str, files: list[Path], count: int) -> None:
    """Import the same two filings under further made-up ids, in one process."""
    script = (
        "import sys, asfiled\n"
        "for n in range(int(sys.argv[1])):\n"
        "    for year, file in enumerate(sys.argv[3:], 2020):\n"
        "        with asfiled.open(sys.argv[2], inventory=f'copy-{n}') as ledger:\n"
        "            ledger.import_(file, submission=year, gwp='AR4', seal=True)"
    )
    run([sys.executable, "-c", script, count, db, *files])


@contextmanager
def database(server: str) -> Iterator[str]:
    """Create a database for the time being."""
    import psycopg
    from sqlalchemy import make_url

    name = f"asfiled_benchmark_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filings", type=Path, help="the folder of JPN_2017.csv to JPN_2021.csv")
    parser.add_argument("--postgres", metavar="URL", help="a server on which databases may be created")
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument(
        "--only", choices=["pandas", "workbook", "worksheets", "size", "history", "forty", "commands"]
    )
    given = parser.parse_args()
    compile_package()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), given.filings, given.rounds)
        parts = {
            "pandas": bench.beside_pandas,
            "workbook": bench.workbook,
            "worksheets": bench.worksheets,
            "size": bench.ten_times,
            "history": bench.long_history,
        }
        if given.postgres:
            parts["forty"] = lambda: bench.among_forty(given.postgres)
        print("| Work | asfiled | Beside it | Ratio | Goal |\n|---|--:|--:|--:|---|")
        for name, part in (parts | {"commands": bench.every_command}).items():
            if given.only in (None, name):
                part()


if __name__ == "__main__":
    main()
