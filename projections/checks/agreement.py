"""`method-gap` and `parent-mismatch`: reported figures that their method or their parts do not give."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from asfiled.domain.cells import Cell, Unknown, amount
from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.naming import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.projections.checks.subject import Finding, Subject, figure, percent, total_within
from asfiled.projections.method_history import cells_of
from asfiled.projections.sums import REPORTED

CLOSE = 1e-6
"""Figures that agree to this share agree."""
ROUNDED = 1e-3
"""A figure with few digits is taken to be rounded, but by no more than this share."""

Gaps = dict[int, tuple[Cell, Cell]]
"""By year, the reported cell and the one that it should equal."""


def method_gaps(subject: Subject) -> Iterator[Finding]:
    for key, gas in subject.series():
        if subject.has_method(key, gas) and (filed := _reported(subject, key, gas)):
            given = cells_of(key, subject.evaluator.emission(key, gas), list(filed))
            cut = subject.results.rounding(key, gas)
            gaps = {
                year: (cell, given[year])
                for year, cell in filed.items()
                if not isinstance(given[year], Unknown)
                and not _confidential(cell)
                and abs(amount(cell) - amount(given[year])) > _leeway(cell) + cut.get(year, 0)
            }
            if gaps and (key, gas) in subject.view.secrets:
                yield Finding("concealed-gap", key, gas, max(gaps), 0, {"years": show_years(gaps)})
            elif gaps:
                yield _finding(subject, "method-gap", key, gas, gaps)


def parent_mismatches(subject: Subject) -> Iterator[Finding]:
    mismatches = cache(lambda key, gas: dict(_unequal_sums(subject, key, gas)))
    for key, gas in subject.series():
        if total_within(subject.tree, key) or not (gaps := mismatches(key, gas)):
            continue
        by_gas = any(part == key for part, _ in subject.results.firm.terms(key, gas))
        # A `GHG` repeats its parts' gaps against their gases, and one total those of the other.
        others = [*subject.tree.descendants(key)] if by_gas else []
        others += [WITHOUT_LULUCF] if key == WITH_LULUCF else []
        repeated = {year for other in others for year in mismatches(other, gas)}
        if gaps := {year: gap for year, gap in gaps.items() if year not in repeated}:
            is_land = subject.tree.nodes[key].lulucf
            wording = "gases-mismatch" if by_gas else "land-mismatch" if is_land else "parent-mismatch"
            yield _finding(subject, wording, key, gas, gaps)


def _unequal_sums(subject: Subject, key: str, gas: str) -> Iterator[tuple[int, tuple[Cell, Cell]]]:
    results, firm = subject.results, subject.results.firm
    if not (gas == GHG or subject.tree.parts(key)) or not (filed := _reported(subject, key, gas)):
        return
    terms = [
        (firm.series(*term).cells, results.rounding(*term), subject.weight(term[1]) if gas == GHG else 1)
        for term in firm.terms(key, gas)
    ]
    for year, total in firm.total(key, gas, filed).items():
        gap = abs(amount(filed[year]) - amount(total))
        if isinstance(total, Unknown) or gap <= CLOSE * abs(amount(total)):
            continue
        # Where a part is confidential, the gap is its value.
        if any(map(_confidential, (filed[year], *(cells.get(year) for cells, _, _ in terms)))):
            continue
        leeway = sum((_leeway(cells.get(year)) + cut.get(year, 0)) * weight for cells, cut, weight in terms)
        if gap > leeway + _leeway(filed[year]) + results.rounding(key, gas).get(year, 0):
            yield year, (filed[year], total)


def _reported(subject: Subject, key: str, gas: str) -> dict[int, Cell]:
    cells, origins = subject.results.series(key, gas)
    years = (year for year in subject.years if origins.get(year) == REPORTED)
    return {year: cells[year] for year in years if not isinstance(cells[year], Unknown)}


def _confidential(cell: Cell | None) -> bool:
    return isinstance(cell, str) and "C" in cell.split(",")


def _leeway(cell: Cell | None) -> float:
    size = abs(amount(cell))
    last_digit = 10.0 ** min(int(Decimal(f"{size:.15g}").as_tuple().exponent), 0)
    return max(CLOSE * size, min(last_digit / 2, ROUNDED * size))


def _finding(subject: Subject, wording: str, key: str, gas: str, gaps: Gaps) -> Finding:
    sizes = {year: amount(filed) - amount(other) for year, (filed, other) in gaps.items()}
    year = max(reversed(sizes), key=lambda year: abs(sizes[year]))
    (filed, other), gap = gaps[year], sizes[year]
    values = {
        "filed": figure(filed, apart=gap),
        "other": figure(other, apart=gap),
        "percent": percent(-gap, amount(filed)) if isinstance(other, float) else "",
        "unit": unit_of(gas),
        "years": show_years(gaps),
    }
    return Finding(wording, key, gas, year, abs(gap) * subject.weight(gas), values)
