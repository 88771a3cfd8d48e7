"""Made-up filings and inventories of any size, for benchmarks that are given no real ones."""

import csv
import json
import random
from pathlib import Path
from typing import Any

_GASES = ("CO2", "CH4", "N2O")
_CHANGED_SHARE = 0.07
"""Of the lowest series, each filing revises about as many as make a seventh of all cells change."""


def write_filing(path: Path, submission: int, *, scale: int = 1) -> Path:
    """Write a made-up filing in the plain layout: about 35,000 cells times `scale`, parents included."""
    years = range(1990, submission - 1)
    figures: dict[tuple[str, str], list[float]] = {}
    for sector in "12345":
        for group in range(1, 6 * scale + 1):
            for leaf in range(1, 13):
                for gas in _GASES:
                    code = f"{sector}.G{group}.{leaf}"
                    values = _series(f"{code} {gas}", submission, years, 1000.0 if gas == "CO2" else 3.0)
                    for each in (sector, f"{sector}.G{group}", code):
                        total = figures.setdefault((each, gas), [0.0] * len(years))
                        total[:] = map(sum, zip(total, values, strict=True))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["category", "gas", "unit", *years])
        writer.writerows([code, gas, "kt", *values] for (code, gas), values in figures.items())
    return path


def _series(name: str, submission: int, years: range, size: float) -> list[float]:
    draw = random.Random(name)
    level, slope = draw.uniform(0.1, 2) * size, draw.uniform(-0.02, 0.02)
    for _ in range(2000, submission):
        change = draw.uniform(0.9, 1.1)
        level *= change if draw.random() < _CHANGED_SHARE else 1
    return [level * (1 + slope) ** (year - 1990) for year in years]


def write_reasons(path: Path, submission: int) -> Path:
    """Write a reason for each sector of a made-up filing."""
    revisions = [
        {
            "id": f"survey-{submission}-{sector}",
            "submission": submission,
            "category": sector,
            "kind": "activity-data",
            "reason": f"A made-up survey revises sector {sector}.",
        }
        for sector in "12345"
    ]
    path.write_text(json.dumps({"revisions": revisions}))
    return path


def write_methods(folder: Path, *, submissions: int, revisions: int, categories: int = 500) -> list[Path]:
    """Write a made-up inventory of computed categories: a revision file a submission, the last being 2026."""
    draw, names = random.Random(0), range(2027 - submissions, 2027)
    codes = [f"{n % 5 + 1}.G{n // 50 + 1}.{n}" for n in range(categories)]
    parents = sorted({code.rsplit(".", depth)[0] for code in codes for depth in (1, 2)})
    files: dict[int, dict[str, Any]] = {
        name: {"submissions": [{"id": name, "gwp": "AR5", "years": "1990-2024"}], "revisions": []}
        for name in names
    }
    files[names[0]]["inventory"] = {"id": "MADEUP", "name": "A made-up country"}
    files[names[0]]["categories"] = [{"code": code} for code in (*parents, *codes)]
    for number in range(revisions):
        if number < categories:
            activity = {str(year): round(draw.uniform(50, 150), 1) for year in range(1990, 2025)}
            inputs = {"fuel": {"unit": "TJ", "values": activity}, "ef": {"unit": "t CO2/TJ", "value": 70}}
            name, change = names[0], {"inputs": inputs, "emissions": {"CO2": "fuel * ef"}}
        else:
            activity = {str(draw.randrange(1990, 2025)): round(draw.uniform(50, 150), 1)}
            name, change = draw.choice(names[1:]), {"inputs": {"fuel": {"unit": "TJ", "values": activity}}}
        heading = {"id": f"r{number}", "submission": name, "kind": "activity-data", "reason": "Made up."}
        files[name]["revisions"].append(heading | {"category": codes[number % categories]} | change)
    for name, content in files.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    return [folder / f"{name}.json" for name in names]
