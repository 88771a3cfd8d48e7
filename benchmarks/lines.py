"""Times `import` and `diagnose` on submissions with lines: a real workbook, copied for each year."""

import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import psutil
from goals import compare, report
from processes import Command, asfiled, run, side_by_side

LAST_YEAR = 2020
MEMORY_GOAL = 400
READ_SHEETS = """
import pathlib, sys
from python_calamine import CalamineWorkbook
for path in pathlib.Path(sys.argv[1]).iterdir():
    book = CalamineWorkbook.from_path(path)
    for name in book.sheet_names:
        book.get_sheet_by_name(name).to_python()
"""


def copy_for_year(workbook: Path, year: int, folder: Path) -> None:
    with ZipFile(workbook) as old, ZipFile(folder / f"{year}.xlsx", "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"Inventory [0-9]{4}", b"Inventory %d" % year, old.read(name)))


def peak_megabytes(command: Command) -> float:
    """Return the most memory that a command and the processes it starts hold at one time."""
    peak = 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as main:
        while main.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [main, *main.children(True)]))
            time.sleep(0.02)
    return peak / (1 << 20)


class Workbooks:
    """The UK's submissions of 2022 and 2023, from one CRF workbook of each."""

    def __init__(self, data: Path, scratch: Path, years: int, rounds: int) -> None:
        self.data, self.scratch, self.years, self.rounds = data, scratch, years, rounds

    def folder(self, submission: int) -> Path:
        if not (folder := self.scratch / f"workbooks-{submission}").exists():
            folder.mkdir()
            workbook = next(self.data.glob(f"crf/GBR_{submission}/*.xlsx"))
            for back in range(self.years):
                copy_for_year(workbook, LAST_YEAR - back, folder)
        return folder

    def importing(self) -> None:
        folder, store = self.folder(2023), self.scratch / "imported.db"
        command = asfiled("import", folder, "--db", store)
        megabytes = peak_megabytes(command)
        ours, theirs = side_by_side(
            command,
            [sys.executable, "-c", READ_SHEETS, folder],
            rounds=self.rounds,
            before=lambda: store.unlink(missing_ok=True),
        )
        compare(f"`import` of {self.years} workbooks, beside python-calamine reading them", ours, theirs, 3)
        cells = "That import's processes together", f"{megabytes:.0f} MB", "", ""
        report(*cells, goal=f"{MEMORY_GOAL} MB", met=megabytes < MEMORY_GOAL)

    def diagnosing(self) -> None:
        store = self.scratch / "lines.db"
        for submission in (2022, 2023):
            run(
                asfiled(
                    "import", self.folder(submission), "--submission", submission, "--seal", "--db", store
                )
            )
        for form in ("table", "csv"):
            commands = (
                asfiled(each, 2022, 2023, "--format", form, "--db", store) for each in ("diagnose", "recalc")
            )
            ours, recalc = side_by_side(*commands, rounds=self.rounds)
            compare(
                f"`diagnose --format {form}` of {self.years} years' lines, beside `recalc`", ours, recalc, 2
            )
