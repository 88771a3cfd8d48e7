"""Time the import of a whole submission of 36 workbooks, with their lines, against python-calamine.

Run as `python benchmarks/import_workbooks.py [WORKBOOK]`; the default is the UK's CRF workbook in
../shared/data. It is copied for each of 36 years. Exits 1 if the import takes over 3 times as long as
python-calamine takes to read every sheet, or if its processes together need 400 MB.
"""

import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import psutil
from processes import Command, asfiled, compile_package, side_by_side

YEARS = range(1985, 2021)
TIMES, MEGABYTES = 3, 400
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


def main() -> int:
    shared = Path(__file__).resolve().parents[2] / "shared/data/crf/GBR_2023"
    if not (workbook := Path(sys.argv[1]) if sys.argv[1:] else next(shared.glob("*.xlsx"), None)):
        sys.exit(f"There is no workbook in {shared}. Name a CRF workbook.")
    compile_package()
    with TemporaryDirectory() as scratch:
        folder, store = Path(scratch, "workbooks"), Path(scratch, "store.db")
        folder.mkdir()
        for year in YEARS:
            copy_for_year(workbook, year, folder)
        command = asfiled("import", folder, "--db", store)
        megabytes = peak_megabytes(command)
        ours, theirs = side_by_side(
            command, [sys.executable, "-c", READ_SHEETS, folder], rounds=3, before=lambda: store.unlink(True)
        )
    ratio = ours.seconds / theirs.seconds
    print(f"import {ours.seconds:.1f} s, python-calamine {theirs.seconds:.1f} s: {ratio:.1f} times")
    print(f"{megabytes:.0f} MB in all processes, {ours.megabytes:.0f} MB in the largest")
    return 0 if ratio <= TIMES and megabytes < MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
