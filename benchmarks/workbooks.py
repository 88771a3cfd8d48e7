"""Time the reading of CRF and CRT workbooks, each the median of five runs.

Run as `python benchmarks/workbooks.py [FOLDER]`; the default is ../shared/data. Exits 1 if a workbook
takes half a second.
"""

import sys
from pathlib import Path
from statistics import median
from time import perf_counter

from goals import missed, report

from asfiled.formats.filings.detect import read_filings

RUNS = 5
LIMIT = 0.5


def seconds(path: Path) -> float:
    started = perf_counter()
    read_filings([path])
    return perf_counter() - started


def main() -> int:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared" / "data"
    paths = sorted(folder.rglob("*.xlsx"))
    if not paths:
        sys.exit(f"There are no workbooks in {folder}. Name a folder that has some.")
    took = [median(seconds(path) for _ in range(RUNS)) for path in paths]
    work = f"Reading each of {len(paths)} real CRF and CRT workbooks"
    measured = f"{min(took):.2f} to {max(took):.2f} s"
    report("`workbooks`", work, measured, goal=f"{LIMIT} s", met=max(took) < LIMIT)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
