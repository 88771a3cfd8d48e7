"""What `recalc -o FILE.xlsx` is measured beside: write its bare rows to a workbook. Usage: CSV XLSX"""

import sys

import pandas as pd

pd.read_csv(sys.argv[1]).to_excel(sys.argv[2], index=False)
