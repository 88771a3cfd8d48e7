"""`counted-twice`: numbers that are added to a figure which holds them already."""

from collections.abc import Iterator

from asfiled.domain.cells import amount, is_confidential
from asfiled.domain.codes import match_key, names_a_total, standard_spelling
from asfiled.domain.gases import GHG, basket_of
from asfiled.domain.identifiers import WITH_LULUCF, prefixes
from asfiled.domain.seals import SUM, SUM_WITH_REMAINDER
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

_ABOVE_ITS_BASKET = Wording(
    "counted-twice",
    Message("{value} {unit} is added to the basket of {other}, which may hold it already; in {years}."),
    Message("Give the basket for this category too, or give the gas beside the basket that holds it."),
)
_REPORT_GHG = Message("If the gases include those parts, report GHG for this category.")
_GASES_REPEAT_PARTS = Wording(
    "counted-twice",
    Message("Its own gases repeat the {value} {unit} of its parts that have only GHG; in {years}."),
    _REPORT_GHG,
)
_GASES_MAY_HOLD_PARTS = Wording(
    "parent-mismatch",
    Message("The {value} {unit} of its parts that have only GHG is added to its own gases; in {years}."),
    _REPORT_GHG,
)
_WITHIN_ANOTHER = Wording(
    "counted-twice",
    Message("{value} {unit} is added beside {other}, which by its code holds it already; in {years}."),
    Message("Declare its `parent`, or keep only one of the two figures."),
)
_A_TOTAL = Wording(
    "counted-twice",
    Message("{value} {unit} looks like a total, but is added to the categories beside it; in {years}."),
    Message("End it with `remove` in a revision, in a resubmission if this one is sealed."),
)
_NEW_PARTS = Wording(
    "counted-twice",
    Message(
        "Its new parts add {value} {unit} to what {other} filed, which may hold them already; in {years}."
    ),
    Message("Import the category's own figure into this resubmission."),
)


def numbers_counted_twice(context: CheckContext) -> list[Finding]:
    return apply_rules(
        context, _above_its_basket, _ghg_parts_beside_gases, _within_another, _a_total, _new_parts
    )


def _above_its_basket(series: CountedSeries) -> Iterator[Finding]:
    basket = basket_of(series.gas)
    if basket == series.gas or basket not in series.figures.gases(series.category_id):
        return
    summed = series.other(series.category_id, GHG).numbers(SUM)
    baskets = series.other(series.category_id, basket).numbers(SUM)
    amounts = {y: value for y, value in series.numbers(*OWN).items() if y in summed and baskets.get(y)}
    terms = series.figures.terms(series.category_id, basket)
    codes = (part.code for part, own in own_numbers_in(series, terms, list(amounts)) if own)
    yield from series.finding(_ABOVE_ITS_BASKET, amounts, next(codes, ""))


def _ghg_parts_beside_gases(series: CountedSeries) -> Iterator[Finding]:
    """The parts that have only `GHG` are added to a parent's own gases, which may have taken them in."""
    figures, category_id = series.figures, series.category_id
    if not (years := summed_by_gas(series)) or not (terms := figures.parts_with_only_ghg(category_id)):
        return
    apart = {year: amount(cell) for year, cell in series.added({**terms}, years).items()}
    beyond = dict.fromkeys(apart, 0.0)
    for gas in figures.gases(category_id)[:-1]:
        own = figures.series(category_id, gas)
        sums = figures.total(category_id, gas, apart)
        for year in own.own_numbers().intersection(apart):
            beyond[year] += (amount(own.cells[year]) - amount(sums.get(year))) * series.context.weight(gas)
    same = {year: value for year, value in apart.items() if agree(value, beyond[year])}
    within = {year: value for year, value in apart.items() if year not in same and 0 < value < beyond[year]}
    yield from series.finding(_GASES_REPEAT_PARTS, same)
    yield from series.finding(_GASES_MAY_HOLD_PARTS, within)


def _within_another(series: CountedSeries) -> Iterator[Finding]:
    """Find a category that is added beside one with the same code, or with a code above its own."""
    view, category_id, by_code = series.context.view, series.category_id, series.tree.by_match_key
    codes = (series.code, *prefixes(standard_spelling(series.code)))
    others = (by_code.get(match_key(code), category_id) for code in codes)
    other = next((each for each in others if each != category_id), None)
    if not other or other in series.tree.ancestors(category_id) or series.repeats_its_gases:
        return
    above = series.other(other)
    is_twin = match_key(above.code) == match_key(series.code)
    moved = any(change.moves for change in view.index.changes.get(category_id, ()))
    if is_twin or not (moved or view.state.categories[category_id].parent is not None):
        holds = above.numbers(*OWN, SUM) if is_twin else above.numbers(*OWN)
        amounts = {year: value for year, value in series.numbers(*OWN, SUM).items() if holds.get(year)}
        yield from series.finding(_WITHIN_ANOTHER, amounts, above.code)


def _a_total(series: CountedSeries) -> Iterator[Finding]:
    if names_a_total(series.code):
        parent = series.other(series.tree.nodes[series.category_id].parent or WITH_LULUCF)
        sums = parent.numbers(SUM)
        own = series.numbers(*OWN)
        yield from series.finding(
            _A_TOTAL, {y: value for y, value in own.items() if sums.get(y, value) != value}
        )


def _new_parts(series: CountedSeries) -> Iterator[Finding]:
    """A resubmission adds a new part to a filed parent, although the parent may have held it unseen."""
    context = series.context
    source = next((each.copy_of for each in context.record.live_imports if each.copy_of), None)
    if not source or source not in context.view.state.submissions or series.repeats_its_gases:
        return
    if not (kept := series.numbers(SUM_WITH_REMAINDER)):
        return
    before, amounts = context.view.reworked(source), dict[int, float]()
    parts_before = before.total(series.category_id, series.gas, kept)
    for part in series.tree.summed(series.category_id, series.gas):
        now, was = series.other(part).cells, before.series(part, series.gas).cells
        for year in kept:
            if is_confidential(was.get(year)) or (year not in was and year not in parts_before):
                amounts[year] = amounts.get(year, 0.0) + amount(now.get(year))
    yield from series.finding(_NEW_PARTS, amounts, source)
