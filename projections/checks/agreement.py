"""`method-gap` and `parent-mismatch`: reported figures that their method or their parts do not give."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from asfiled.domain.cells import Cell, Unknown, amount, is_confidential
from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.seals import REPORTED
from asfiled.domain.tolerances import AGREEMENT, ROUNDED_FIGURE
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure, percent
from asfiled.projections.results.methods import cells_of

Gaps = dict[int, tuple[Cell, Cell]]
"""By year, the reported cell and the one that it should equal."""

_MEND_THE_METHOD = Message("Record the revision that the method lacks, or correct the reported figure.")
_METHOD_GAP = Wording(
    "method-gap",
    Message("Reported as {filed} {unit}, but its method gives {other}{percent}; they differ in {years}."),
    _MEND_THE_METHOD,
)
_CONCEALED_GAP = Wording(
    "method-gap",
    Message("Its method, which has confidential inputs, does not give the reported figure in {years}."),
    _MEND_THE_METHOD,
)
_PARTS_DIFFER = Message(
    "Reported as {filed} {unit}, but its parts add up to {other}{percent}; they differ in {years}."
)
_PARENT_MISMATCH = Wording(
    "parent-mismatch", _PARTS_DIFFER, Message("Report the missing part, or correct the figure.")
)
_LAND_MISMATCH = Wording(
    "parent-mismatch",
    _PARTS_DIFFER,
    Message(
        "Report the missing part, or correct the figure. In LULUCF, look first in tables 4(I) to 4(V), "
        "whose rows may have no code of their own."
    ),
)
_GASES_MISMATCH = Wording(
    "parent-mismatch",
    Message("Reported as {filed} {unit}, but its gases add up to {other}{percent}; they differ in {years}."),
    Message("Report the missing gas, or check the submission's GWPs."),
)


def method_gaps(context: CheckContext) -> Iterator[Finding]:
    for category_id, gas in context.series():
        if context.has_method(category_id, gas) and (filed := _reported(context, category_id, gas)):
            given = cells_of(category_id, context.evaluator.emission(category_id, gas), list(filed))
            cut = context.results.rounding(category_id, gas)
            gaps = {
                year: (cell, given[year])
                for year, cell in filed.items()
                if not isinstance(given[year], Unknown)
                and not is_confidential(cell)
                and abs(amount(cell) - amount(given[year])) > _tolerance(cell) + cut.get(year, 0)
            }
            if gaps and (category_id, gas) in context.view.concealed_inputs:
                yield Finding(_CONCEALED_GAP, category_id, gas, max(gaps), 0, {"years": show_years(gaps)})
            elif gaps:
                yield _finding(context, _METHOD_GAP, category_id, gas, gaps)


def parent_mismatches(context: CheckContext) -> Iterator[Finding]:
    mismatches = cache(lambda category_id, gas: dict(_unequal_sums(context, category_id, gas)))
    for category_id, gas in context.series():
        if not (gaps := mismatches(category_id, gas)):
            continue
        by_gas = any(part == category_id for part, _ in context.results.official.terms(category_id, gas))
        # A `GHG` repeats its parts' gaps against their gases, and one total those of the other.
        others = [*context.tree.descendants(category_id)] if by_gas else []
        others += [WITHOUT_LULUCF] if category_id == WITH_LULUCF else []
        repeated = {year for other in others for year in mismatches(other, gas)}
        if gaps := {year: gap for year, gap in gaps.items() if year not in repeated}:
            is_land = context.tree.nodes[category_id].lulucf
            wording = _GASES_MISMATCH if by_gas else _LAND_MISMATCH if is_land else _PARENT_MISMATCH
            yield _finding(context, wording, category_id, gas, gaps)


def _unequal_sums(
    context: CheckContext, category_id: str, gas: str
) -> Iterator[tuple[int, tuple[Cell, Cell]]]:
    results, official = context.results, context.results.official
    if not (gas == GHG or context.tree.summed(category_id, gas)) or not (
        filed := _reported(context, category_id, gas)
    ):
        return
    terms = [
        (official.series(*term).cells, results.rounding(*term), context.weight(term[1]) if gas == GHG else 1)
        for term in official.terms(category_id, gas)
    ]
    for year, total in official.total(category_id, gas, filed).items():
        gap = abs(amount(filed[year]) - amount(total))
        if isinstance(total, Unknown) or gap <= AGREEMENT * abs(amount(total)):
            continue
        # A filed `GHG` may also be that of its gases alone, which then hold the parts that have only `GHG`.
        only_ghg = (
            official.parts_with_only_ghg(category_id)
            if gas == GHG and official.adds_gases(category_id)
            else {}
        )
        apart = amount(official.add_terms(category_id, gas, {**only_ghg}, [year]).get(year))
        gap = min(gap, abs(amount(filed[year]) - amount(total) + apart))
        # Where a part is confidential, the gap is its value.
        if any(map(is_confidential, (filed[year], *(cells.get(year) for cells, _, _ in terms)))):
            continue
        tolerance = sum(
            (_tolerance(cells.get(year)) + cut.get(year, 0)) * weight for cells, cut, weight in terms
        )
        if gap > tolerance + _tolerance(filed[year]) + results.rounding(category_id, gas).get(year, 0):
            yield year, (filed[year], total)


def _reported(context: CheckContext, category_id: str, gas: str) -> dict[int, Cell]:
    cells, origins = context.results.series(category_id, gas)
    years = (year for year in context.years if origins.get(year) == REPORTED)
    return {year: cells[year] for year in years if not isinstance(cells[year], Unknown)}


def _tolerance(cell: Cell | None) -> float:
    size = abs(amount(cell))
    last_digit = 10.0 ** min(int(Decimal(f"{size:.15g}").as_tuple().exponent), 0)
    return max(AGREEMENT * size, min(last_digit / 2, ROUNDED_FIGURE * size))


def _finding(context: CheckContext, wording: Wording, category_id: str, gas: str, gaps: Gaps) -> Finding:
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
    return Finding(wording, category_id, gas, year, abs(gap) * context.weight(gas), values)
