"""Time `diagnose` against `recalc`, on two submissions of a national filing with their lines.

Run as `python benchmarks/diagnose.py [PREVIOUS LATEST]`, which name two CRF workbooks for one year; the
default is the UK's of 2022 and 2023 in ../shared/data. Each is copied for each of 36 years. Exits 1 if
`diagnose` takes over twice as long as `recalc`.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from import_workbooks import YEARS, copy_for_year
from processes import asfiled, compile_package, run, side_by_side

TIMES = 2
SUBMISSIONS = (2022, 2023)


def main() -> int:
    shared = Path(__file__).resolve().parents[2] / "shared/data/crf"
    workbooks = [*map(Path, sys.argv[1:])] or sorted(shared.glob("GBR_202[23]/*.xlsx"))
    if len(workbooks) != len(SUBMISSIONS):
        sys.exit(f"There are not two workbooks in {shared}. Name two CRF workbooks.")
    compile_package()
    ratios = []
    with TemporaryDirectory() as scratch:
        store = Path(scratch, "store.db")
        for submission, workbook in zip(SUBMISSIONS, workbooks, strict=True):
            (folder := Path(scratch, str(submission))).mkdir()
            for year in YEARS:
                copy_for_year(workbook, year, folder)
            run(asfiled("import", folder, "--submission", submission, "--seal", "--db", store))
        for form in ("table", "csv"):
            commands = (
                asfiled(each, *SUBMISSIONS, "--format", form, "--db", store)
                for each in ("diagnose", "recalc")
            )
            ours, recalc = side_by_side(*commands, rounds=3)
            ratios.append(ours.seconds / recalc.seconds)
            print(f"{form}: {ours.seconds:.2f} s, recalc {recalc.seconds:.2f} s: {ratios[-1]:.1f} times")
    return 0 if max(ratios) <= TIMES else 1


if __name__ == "__main__":
    sys.exit(main())
