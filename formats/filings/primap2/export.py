"""Results in PRIMAP2's interchange format: a CSV, and the YAML that describes it."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import gas_order
from asfiled.domain.identifiers import code_order
from asfiled.domain.parties import party_code
from asfiled.formats.files import make_folder, write_whole
from asfiled.formats.filings.primap2.names import CRF, ENTITIES, OURS, TOTAL_CODES
from asfiled.language import tr
from asfiled.projections.queries.export import ExportAnswer

_COMMENT = "The format has no notation keys: a key, like an unknown figure, is left blank and is not a zero."


def write_export(answer: ExportAnswer, path: str | os.PathLike[str]) -> list[Path]:
    """Write the answer of `export`, and return the files. A path that ends in a slash is a folder to make."""
    if os.fspath(path).endswith(("/", os.sep)):
        make_folder(Path(path))
    inventory, record = answer.labels.inventory, answer.submission
    return write_primap2(
        answer.rows,
        inventory=inventory.id,
        submission=record.id,
        gwp=record.gwp,
        scheme=inventory.scheme,
        path=Path(path),
    )


def write_primap2(
    rows: Iterable[Mapping[str, Any]],
    *,
    inventory: str,
    submission: str,
    gwp: str,
    scheme: str | None,
    path: Path,
) -> list[Path]:
    """Write the rows of `results`, and return the CSV and the YAML. `path` names either, or their folder."""
    series: dict[tuple[str, str, str], dict[int, float]] = {}
    for row in rows:
        if row["value"] is not None:
            series.setdefault((row["category"], row["gas"], row["unit"]), {})[row["year"]] = row["value"]
    if not series:
        raise Refusal(
            tr("Submission {submission} has no numbers to export.", submission=submission),
            tr("Check the filters."),
        )
    area = f"area ({'ISO3' if party_code(inventory) == inventory else OURS})"
    scenario, category = f"scenario ({OURS})", f"category ({scheme or CRF})"
    dimensions = ["source", scenario, area, "entity", "unit", category]
    years = sorted(set().union(*series.values()))

    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow([*dimensions, *years])
    for code, gas, unit in sorted(series, key=lambda each: (gas_order(each[1]), code_order(each[0]))):
        values = series[code, gas, unit]
        labels = [OURS, submission, inventory, *_entity(gas, unit, gwp), TOTAL_CODES.get(code, code)]
        writer.writerow([*labels, *(values.get(year) for year in years)])

    stem = _stem(path, f"{inventory}_{submission}")
    data_file, meta_file = Path(f"{stem}.csv"), Path(f"{stem}.yaml")
    if meta_file.is_file() and b"data_file:" not in meta_file.read_bytes():
        cause = tr("That file is no PRIMAP2 export, and is not written over.")
        raise Refusal(cause, tr("Choose another name."), place=str(meta_file))
    title = f"Greenhouse-gas inventory {inventory}, submission {submission}"
    described = {
        "attrs": {"area": area, "cat": category, "scen": scenario, "title": title, "comment": _COMMENT},
        "data_file": data_file.name,
        "dimensions": {"*": dimensions},
        "time_format": "%Y",
    }
    write_whole({data_file: table.getvalue().encode(), meta_file: yaml.safe_dump(described).encode()})
    return [data_file, meta_file]


def _entity(gas: str, unit: str, gwp: str) -> tuple[str, str]:
    """PRIMAP2 writes CO2e as CO2, and names the GWP set in the entity."""
    mass, _, substance = unit.partition(" ")
    if substance == "CO2e":
        return f"{ENTITIES[gas]} ({gwp}GWP100)", f"{mass} CO2 / yr"
    return ENTITIES[gas], f"{mass} {ENTITIES[gas]} / yr"


def _stem(path: Path, default: str) -> Path:
    if path.is_dir():
        return path / default.replace(":", "-")
    return path.with_suffix("") if path.suffix.lower() in (".csv", ".yaml", ".yml") else path
