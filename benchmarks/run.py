"""Runs the benchmarks, and prints their rows as docs/performance.md has them. Exits 1 if a goal is missed.

Without --filings the filings are made up. A part that lacks its --postgres or its --data is left out.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from uuid import uuid4

from generated import write_filing, write_methods, write_reasons
from goals import COMPARISONS, PIECES, compare, missed
from lines import Workbooks
from processes import asfiled, compile_package, run, side_by_side

HERE = Path(__file__).resolve().parent
YEARS = range(2017, 2022)
MEMORY_GOAL, CHECK_GOAL = 300, 3
COMMANDS = f"| Command on five full filings | Time | Memory, goal {MEMORY_GOAL} MB |\n|---|--:|--:|"
PARTS = {
    **dict.fromkeys(
        ("pandas", "xlsx", "worksheets", "lines", "diagnose", "size", "history", "forty"), COMPARISONS
    ),
    "commands": COMMANDS,
    **dict.fromkeys(("energy-balance", "service"), ""),
    **dict.fromkeys(("rothc", "shapley", "workbooks", "limits"), PIECES),
}
"""Each part, and the heading of the table that it has rows in, unless it prints its own."""


class Bench:
    def __init__(self, scratch: Path, filings: Path | None, rounds: int) -> None:
        self.scratch, self.rounds = scratch, rounds
        self.fresh = scratch / "fresh.db"
        self.category = "4.B.1" if filings else "4.G1.1"
        self.files = {
            year: filings / f"JPN_{year}.csv" if filings else write_filing(scratch / f"{year}.csv", year)
            for year in YEARS
        }
        self.inventory = "JPN" if filings else "MADEUP"
        self.reasons = (
            HERE.parent / "fixtures/japan/history" if filings else write_reasons(scratch / "why.json", 2021)
        )

    @cached_property
    def db(self) -> Path:
        """The store of the five filings, sealed, with their reasons."""
        db = self.scratch / "five.db"
        for year, file in self.files.items():
            run(self.importing(file, year, db, self.inventory))
        run(asfiled("apply", self.reasons, "--db", db))
        return db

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
        compare(
            "`recalc --format csv` of two filings with reasons, beside pandas merging them", recalc, merged, 1
        )
        compare("`import --seal` of a filing, beside the first script", imported, filtered, 3)

    def xlsx(self) -> None:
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
        for command in (*commands, f"restore {out}.jsonl"):
            self.clear()
            store = self.fresh if command.startswith("restore") else db
            cost = run(asfiled(*command.split(), "--db", store), allowed=(0, command.startswith("check")))
            shown, verdict = command.replace(str(out), "FILE"), ""
            if cost.megabytes > MEMORY_GOAL or (command.startswith("check") and cost.seconds > CHECK_GOAL):
                missed.append(shown)
                verdict = ", MISSED"
            print(f"| `{shown}` | {cost.seconds:.1f} s | {cost.megabytes:.0f} MB{verdict} |", flush=True)


def build_history(folder: Path, submissions: int, revisions: int) -> None:
    """Apply each year's revisions and seal it, in one process; the last stays a draft."""
    script = (
        "import pathlib, sys, asfiled\n"
        "*filed, draft = map(pathlib.Path, sys.argv[2:])\n"
        "with asfiled.open(sys.argv[1]) as ledger:\n"
        "    for path in filed:\n"
        "        ledger.apply(path)\n"
        "        ledger.seal(path.stem)\n"
        "    ledger.apply(draft)"
    )
    files = write_methods(folder, submissions=submissions, revisions=revisions)
    run([sys.executable, "-c", script, folder / "books.db", *files])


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


def script(name: str, *arguments: object) -> None:
    """Run a benchmark in its own process: memory that this one took would count in every later command's."""
    if subprocess.run([sys.executable, HERE / f"{name}.py", *map(str, arguments)], check=False).returncode:
        missed.append(name)


def possible_parts(given: argparse.Namespace, scratch: Path) -> dict[str, Callable[[], None]]:
    bench, few = Bench(scratch, given.filings, given.rounds), min(given.rounds, 3)
    filings = [given.filings] if given.filings else []
    parts: dict[str, Callable[[], None]] = {
        "pandas": bench.beside_pandas,
        "xlsx": bench.xlsx,
        "worksheets": bench.worksheets,
        "size": bench.ten_times,
        "history": bench.long_history,
        "commands": bench.every_command,
        "energy-balance": partial(script, "energy_balance", "--rounds", few),
        "service": partial(script, "service", *filings, "--seconds", given.rounds + 5),
        **{name: partial(script, name) for name in ("rothc", "shapley", "limits")},
    }
    if given.postgres:
        parts["forty"] = partial(bench.among_forty, given.postgres)
    if given.data.is_dir():
        workbooks = Workbooks(given.data, scratch, given.years, few)
        parts["lines"], parts["diagnose"] = workbooks.importing, workbooks.diagnosing
        parts["workbooks"] = partial(script, "workbooks", given.data)
    return parts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--rounds", type=int, default=15, help="of each command; at most 3 of the slow ones")
    parser.add_argument("--filings", type=Path, help="the folder of JPN_2017.csv to JPN_2021.csv")
    parser.add_argument("--postgres", metavar="URL", help="a server on which databases may be created")
    parser.add_argument(
        "--data",
        type=Path,
        default=HERE.parents[1] / "shared/data",
        help="a folder of real workbooks, with the UK's in crf/GBR_2022 and crf/GBR_2023",
    )
    parser.add_argument("--years", type=int, default=36, help="of workbooks, for `lines` and `diagnose`")
    given, heading = parser.parse_args(), None
    compile_package()
    with tempfile.TemporaryDirectory() as scratch:
        parts = possible_parts(given, Path(scratch))
        for name in given.only or PARTS:
            if name not in parts:
                print(f"Left out {name}: it needs --postgres or --data.", file=sys.stderr)
                continue
            if not PARTS[name] or PARTS[name] != heading:
                print(f"\n{(heading := PARTS[name])}".rstrip(), flush=True)
            started = time.perf_counter()
            parts[name]()
            print(f"({name} took {time.perf_counter() - started:.0f} s)", file=sys.stderr)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
