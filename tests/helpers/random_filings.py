"""Two made-up filings with random changes: large and small, explained or not, in parts and in their sums."""

import json
from random import Random

LEAVES = ("1.A.1.a", "1.A.1.b", "1.A.2.a", "1.A.2.b", "1.A.2.c", "1.B.1", "4.A.2.a", "4.A.2.b", "4.B.1")
SIZES = ((1,), (1, 4900), (3000, 4900), (3000, 4900), (5000, 40_000), (5000, 40_000))
"""The ranges of a change, in tenths of a kt. One of 500 kt is significant."""
NAMES = {
    "1": {"en": "Energy"},
    "4": {"en": "Land"},
    "1.A": {"en": "Fuel combustion"},
    "4.A.2": {"en": "Land converted to forest land"},
    "1.A.2": {"en": "Manufacturing industries", "ja": "製造業"},
    "1.A.1.a": {"en": "Cropland"},
    "1.A.1.b": {"en": "Kilns"},
    "1.A.2.c": {"en": "Kilns"},
    "4.B": {"en": "Cropland", "ja": "農地"},
    "4.B.1": {"en": "Cropland remaining cropland", "ja": "転用のない農地"},
}
REASONS = {
    "survey": ("1.A.2.a", "1990-1991", {"en": "A new survey of steel works.", "ja": "製鉄所の新しい調査。"}),
    "soils": ("4.A.2", "1991-1993", {"en": "Soils were sampled again.", "ja": "土壌を再調査した。"}),
}


def load_random_filings(ledger, folder, seed, years=range(1990, 1994)):
    """1.A.2 is filed with more than its parts, and 5 for all gases together. The first filing is sealed."""
    random = Random(seed)

    def figures():
        return [random.randrange(2_000_000, 9_000_000) / 10 for _ in years]

    def moved(values):
        def step():
            return random.choice((-1, 1, 1)) * random.randrange(*random.choice(SIZES)) / 10

        return [round(value + step(), 1) for value in values]

    categories = [{"code": code, "name": name} for code, name in NAMES.items()]
    (folder / "names.json").write_text(json.dumps({"inventory": {"id": "XYZ"}, "categories": categories}))
    ledger.apply(folder / "names.json")
    first = {(code, "CO2", "kt"): figures() for code in (*LEAVES, "1.A.2")}
    first |= {(code, "CH4", "kt"): [value / 100 for value in figures()] for code in LEAVES[:2]}
    first["5", "GHG", "kt CO2e"] = figures()
    for submission, filing in ((2020, first), (2021, {place: moved(row) for place, row in first.items()})):
        parts = [row for (code, *_), row in filing.items() if code.startswith("1.A.2")]
        filed = filing | {("1.A.2", "CO2", "kt"): [round(sum(each), 1) for each in zip(*parts, strict=True)]}
        lines = [("category", "gas", "unit", *years), *((*place, *row) for place, row in filed.items())]
        (folder / "filed.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        ledger.import_(
            folder / "filed.csv", submission=submission, gwp="AR4", inventory="XYZ", seal=submission == 2020
        )
    revisions = [
        {"id": name, "submission": 2021, "kind": "method", "category": code, "years": span, "reason": reason}
        for name, (code, span, reason) in REASONS.items()
    ]
    (folder / "reasons.json").write_text(json.dumps({"revisions": revisions}))
    ledger.apply(folder / "reasons.json")
