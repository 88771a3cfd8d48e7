"""`not-in-total`: numbers that the sums above them leave out.

Where a reported figure wins over the numbers beneath it, the finding is only a `parent-mismatch`.
"""

from collections.abc import Iterator

from asfiled.domain.cells import amount, is_confidential
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.seals import METHOD, REPORTED, SUM
from asfiled.domain.tolerances import AGREEMENT
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording
from asfiled.projections.checks.counting import (
    OWN,
    CountedSeries,
    agree,
    apply_rules,
    own_numbers_in,
    summed_by_gas,
)
from asfiled.projections.results.methods import dependencies

_UNDER_A_METHOD = Wording(
    "not-in-total",
    Message("{value} {unit} is in no total for {years}: the method for {other} gives a figure without it."),
    Message(
        "Let that method read it with ref(), remove the method, or give its figure a category of its own."
    ),
)
_GHG_PASSED_OVER = Wording(
    "not-in-total",
    Message("Its gases leave out {value} {unit} of it, and {other} is summed by gas; in {years}."),
    Message("Give all of its gases, or report GHG for the categories above it."),
)
_IN_ONE_TOTAL = Wording(
    "not-in-total",
    Message("{value} {unit} of it is in no category, so the total with LULUCF lacks it; in {years}."),
    Message("Import the missing categories, or report the total with LULUCF too."),
)
_BASKET_TOO_SMALL = Wording(
    "parent-mismatch",
    Message("The gases in the basket exceed it by {value} {unit}, and only the basket counts; in {years}."),
    Message("Correct the basket or its gases."),
)
_UNDER_CONFIDENTIAL = Wording(
    "parent-mismatch",
    Message("Reported as C, so the {value} {unit} of its parts is in no total; in {years}."),
    Message("Report a number for a category above it."),
)


def numbers_left_out(context: CheckContext) -> list[Finding]:
    return apply_rules(
        context, _under_a_method, _under_confidential, _basket_too_small, _ghg_passed_over, _in_one_total
    )


def _under_a_method(series: CountedSeries) -> Iterator[Finding]:
    """A method's number wins over the parts, and over the gases of a basket, without adding them."""
    if not (given := series.numbers(METHOD)) or not series.context.has_method(series.category_id, series.gas):
        return
    for terms in (series.figures.terms(series.category_id, series.gas), series.gases_in_basket()):
        sums = series.added(terms, given)
        years = [year for year in sums if not agree(given[year], sums[year], AGREEMENT)]
        for part, amounts in own_numbers_in(series, terms, years):
            if not _reads(series, part):
                yield from part.finding(_UNDER_A_METHOD, amounts, f"{series.code} {series.gas}")


def _reads(series: CountedSeries, part: CountedSeries) -> bool:
    """Tell whether a series' method reads a part's emission, or all that the emission is made of."""
    context, address = series.context, (part.category_id, part.gas)
    if not context.has_method(*address):
        return False
    for each in (series, part):
        context.evaluator.emission(each.category_id, each.gas)
    read = set(dependencies(context.evaluator, (series.category_id, series.gas)))
    made_of = dependencies(context.evaluator, address)[1:]
    return address in read or (bool(made_of) and read.issuperset(made_of))


def _under_confidential(series: CountedSeries) -> Iterator[Finding]:
    if series.tree.parts(series.category_id):
        years = (year for year in series.context.years if is_confidential(series.cells.get(year)))
        years = (year for year in years if series.origins[year] == REPORTED)
        sums = series.figures.total(series.category_id, series.gas, series.counting(years))
        yield from series.finding(_UNDER_CONFIDENTIAL, {year: amount(cell) for year, cell in sums.items()})


def _basket_too_small(series: CountedSeries) -> Iterator[Finding]:
    if terms := series.gases_in_basket():
        filed = {
            y: amount(series.cells[y]) for y in series.context.years if series.origins.get(y) == REPORTED
        }
        sums = series.added(
            terms, series.figures.series(series.category_id, series.gas).own_numbers() & {*filed}
        )
        excess = {y: amount(cell) - filed[y] for y, cell in sums.items() if not agree(filed[y], cell)}
        yield from series.finding(_BASKET_TOO_SMALL, {y: value for y, value in excess.items() if value > 0})


def _ghg_passed_over(series: CountedSeries) -> Iterator[Finding]:
    """A `GHG` that adds gases takes a part's gases, and not the `GHG` that the part has beside them."""
    if not (years := list(summed_by_gas(series))):
        return
    figures = series.figures
    taken = figures.parts_with_only_ghg(series.category_id)
    for part, own in own_numbers_in(series, figures.part_terms(series.category_id, GHG), years):
        own = {
            year: value for year, value in own.items() if year not in taken.get((part.category_id, GHG), ())
        }
        if own and part.gas == GHG:
            terms = figures.gas_terms(part.category_id)
            terms |= {term: taken.get(term, ()) for term in terms if term[1] == GHG}
            sums = part.added(terms, own)
            lost = {
                y: value - amount(sums.get(y)) for y, value in own.items() if not agree(value, sums.get(y))
            }
            yield from part.finding(_GHG_PASSED_OVER, lost, series.code)


def _in_one_total(series: CountedSeries) -> Iterator[Finding]:
    """The total with LULUCF adds the sectors, and not the total without LULUCF."""
    if series.category_id == WITHOUT_LULUCF:
        summed = series.other(WITH_LULUCF).numbers(SUM)
        own = {year: value for year, value in series.numbers(*OWN).items() if year in summed}
        sums = series.figures.total(WITHOUT_LULUCF, series.gas, own)
        lost = {y: value - amount(sums.get(y)) for y, value in own.items() if not agree(value, sums.get(y))}
        yield from series.finding(_IN_ONE_TOTAL, lost)
