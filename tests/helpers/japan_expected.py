"""Holds a store to a file of independently worked values, such as ../shared/expected/3.F.3.csv.

    compare(db, shared / "expected/3.F.3.csv", left_out={"*/2006/total/*/2005": "past the last year"})

A row's id is `category/submission/quantity/gas/year`. A key of `left_out` or `read_as` is a quantity's
name or a whole id, either with `*` for any text. `total` is the category's emission (`GHG` where the
row's gas is CO2e); any other quantity is the input or formula of that name.
"""

import csv
import math
from fnmatch import fnmatchcase

import asfiled

ID = ("category", "submission", "quantity", "gas", "year")


def compare(db, path, left_out=None, read_as=None):
    """Fail unless every row is matched in value and unit, or left out. Return the ids compared.

    `left_out` gives the reason for each row that no method yields. `read_as` overrides how a row is
    looked up: arguments of `results`, and `labels` to choose one row, such as {"labels": "crop=yam"}.
    """
    left_out, read_as = left_out or {}, read_as or {}
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    faults = [
        f"{pattern}: names no row of {path.name}"
        for pattern in [*left_out, *read_as]
        if not any(_named(row, pattern) for row in rows)
    ]
    faults += [f"{pattern}: left out with no reason" for pattern, why in left_out.items() if not why.strip()]
    wanted = [row for row in rows if not any(_named(row, pattern) for pattern in left_out)]
    with asfiled.open(db) as store:
        for row in wanted:
            query = _query(row)
            for pattern, override in read_as.items():
                if _named(row, pattern):
                    query |= override
            if fault := _fault(store, row, query):
                faults.append(f"{_id(row)}: {fault}")
    assert not faults, "\n".join(faults)
    assert wanted, f"no row of {path.name} was compared"
    return [_id(row) for row in wanted]


def _id(row):
    return "/".join(row[column] for column in ID)


def _named(row, pattern):
    return fnmatchcase(_id(row) if "/" in pattern else row["quantity"], pattern)


def _query(row):
    query = {"submission": row["submission"], "category": row["category"]}
    if row["quantity"] == "total":
        return query | {"gas": "GHG" if row["gas"] == "CO2e" else row["gas"]}
    return query | {"quantity": row["quantity"]}


def _fault(store, row, query):
    """Say how the store differs from the row, if it does."""
    labels = query.pop("labels", None)
    try:
        found = store.results(**query)
    except asfiled.Refusal as error:  # One list of faults tells more than the first refusal.
        return f"neither computed nor left out ({error})"
    if labels is not None:
        found = found[found["labels"] == labels]
    if row["year"]:  # A row with no year must hold in every year; a result with no year holds in any.
        found = found[found["year"].isna() | (found["year"] == int(row["year"]))]
    if found.empty:
        return "neither computed nor left out"
    units = {_plain(row["unit"]), _plain(row["unit"] + row["gas"])}
    for result in found.to_dict("records"):
        value = math.nan if result["value"] is None else float(result["value"])
        if not math.isclose(value, float(row["value"]), rel_tol=float(row["rel_tolerance"]), abs_tol=1e-12):
            return f"expected {row['value']}, found {result}"
        if _plain(result["unit"]) not in units:
            return f"expected the unit {row['unit']}, found {result['unit']}"
    return None


def _plain(unit):
    """The files write `tC/ha` for `t C/ha`, and `trees` for `tree`."""
    return unit.replace(" ", "").replace("trees", "tree")
