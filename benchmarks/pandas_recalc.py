"""What `recalc` replaces: merge two filings' CSVs, subtract, and print what changed. Usage: FILE FILE"""

import sys

import pandas as pd


def cells(path: str) -> pd.DataFrame:
    filing = pd.read_csv(path, keep_default_na=False).rename(columns=str.lower)
    names = [name for name in ("di category id", "category", "gas") if name in filing]
    long = filing.melt(names, [column for column in filing if column.isdigit()], "year")
    return long.assign(value=pd.to_numeric(long["value"], errors="coerce"))


previous, latest = cells(sys.argv[1]), cells(sys.argv[2])
both = previous.merge(latest, on=list(previous.columns[:-1]), suffixes=("_previous", "_latest"))
both["difference"] = both["value_latest"].fillna(0) - both["value_previous"].fillna(0)
both["percent"] = 100 * both["difference"] / both["value_previous"]
both[both["difference"].abs() > 1e-9 * both["value_previous"].abs().fillna(0)].to_csv(sys.stdout, index=False)
