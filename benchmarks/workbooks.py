"""Time the reading of CRF and CRT workbooks, each the median of five runs.

Run as `python benchmarks/workbooks.py [FOLDER]`; the default is ../shared/data. Exits 1 if a workbook
takes half a second.
"""

import sys
from pathlib import Path
from statistics import median
from time import perf_counter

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
    slowest = 0.0
    for path in paths:
        series = len(read_filings([path]).filings[0].series)
        took = median(seconds(path) for _ in range(RUNS))
        slowest = max(slowest, took)
        print(f"{path.name[:40]:40} {path.stat().st_size / 1e6:4.1f} MB {series:4} figures {took:6.3f} s")
    return 0 if slowest < LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())
