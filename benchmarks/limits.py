"""Times the refusal of input that is past each limit, as a whole process. The goal is 2 s and 500 MB."""

import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from goals import missed, report
from processes import asfiled, compile_package, run

from asfiled.domain import limits

_START = """inventory: {id: XYZ}
submissions: [{id: 2021, gwp: AR4}]
categories: [{code: 1}]
revisions:
  - {id: a, submission: 2021, category: 1, kind: method, reason: Made up., %s}
"""


def text(content: str) -> Callable[[Path], object]:
    return lambda path: path.write_text(content)


def formula(written: str) -> Callable[[Path], object]:
    return text(_START % f'formulas: {{x: "{written}"}}')


def zeros(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)


def packed(size: int, *names: str) -> Callable[[Path], None]:
    """Write a zip archive whose last member unpacks to over this size."""

    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in names[:-1]:
                archive.writestr(name, "<a/>")
            with archive.open(names[-1], "w") as member:
                for _ in range((size >> 20) + 1):
                    member.write(b" " * (1 << 20))

    return write


def products(count: int, formulas: str) -> Callable[[Path], object]:
    """Write formulas on three inputs, each with so many labels in a dimension of its own."""
    labels = ", ".join(f"l{n}: 1" for n in range(count))
    inputs = ", ".join(f'{name}: {{unit: "1", by: {name}s, values: {{{labels}}}}}' for name in "abc")
    return text(_START % f"inputs: {{{inputs}}}, formulas: {{{formulas}}}")


def main() -> int:
    aliases = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))
    chain = ", ".join(f"x{n}: x{n + 1}" for n in range(limits.DEPENDENCY_DEPTH + 5))
    sheet = ("[Content_Types].xml", "xl/workbook.xml", "xl/worksheets/sheet1.xml")
    cases = {
        "file-size.csv": zeros,
        "archive-unpacked.zip": packed(limits.ARCHIVE_BYTES, "figures.csv"),
        "workbook-unpacked.xlsx": packed(limits.WORKBOOK_BYTES, *sheet),
        "cells.csv": text("category,gas,unit,1990\n" + ("1," * 99 + "1\n") * (limits.SHEET_CELLS // 100 + 1)),
        "yaml-size.yaml": text("# " + "x" * limits.YAML_BYTES),
        "yaml-depth.yaml": text("units: " + "[" * 100_000 + "]" * 100_000),
        "yaml-aliases.yaml": text(aliases),
        "yaml-values.yaml": text("units: [" + "a, " * limits.YAML_VALUES + "a]"),
        "formula-length.yaml": formula("1 + " * limits.FORMULA_LENGTH + "1"),
        "formula-depth.yaml": formula("(" * 1000 + "1" + ")" * 1000),
        "formula-chain.yaml": text(_START % f"formulas: {{{chain}}}"),
        "power.yaml": formula("9 ** 9 ** 9 ** 9"),
        "broadcast.yaml": products(200, "x: a * b * c"),
        "method-cells.yaml": products(170, "x: a * b * c" + "".join(f", x{n}: x * {n}" for n in range(60))),
    }
    compile_package()
    costs = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, write in cases.items():
            write(path := Path(scratch, name))
            importing = ("import", "--submission", 2021, "--gwp", "AR4", "--inventory", "XYZ")
            command = ("apply",) if path.suffix == ".yaml" else importing
            cost = run(asfiled(*command, path, "--db", Path(scratch, "none.db")), allowed=(1,))
            costs.append(cost)
            said = cost.said.strip().replace(scratch, "")
            print(f"{path.stem}: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB. {said}", file=sys.stderr)
    seconds, megabytes = max(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)
    report(
        "`limits`",
        f"Refusing input past each of {len(cases)} [limits](limits.md), as a whole process",
        f"At most {seconds:.1f} s and {megabytes:.0f} MB",
        goal="2 s, 500 MB",
        met=seconds <= 2 and megabytes <= 500,
    )
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
