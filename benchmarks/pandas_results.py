"""What `results` replaces: read a filing's CSV and print one category. Usage: FILE CODE"""

import sys

import pandas as pd

filing = pd.read_csv(sys.argv[1], keep_default_na=False).rename(columns=str.lower)
rows = filing[filing["category"].str.split().str[0] == sys.argv[2]]
years = [column for column in rows if column.isdigit()]
rows.melt(["category", "gas", "unit"], years, "year").to_csv(sys.stdout, index=False)
