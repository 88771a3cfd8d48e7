"""`unknown` and `key-without-note`: figures that are not there, and keys that do not say why."""

from collections.abc import Iterable, Iterator

from asfiled.domain.cells import Cell, Unknown, amount, join_unknown
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.missing import join_missing
from asfiled.domain.seals import METHOD
from asfiled.language import Message
from asfiled.projections.checks.context import MOST_NAMED, CheckContext, Finding, Wording
from asfiled.projections.results.methods import dependencies
from asfiled.projections.results.sums import LATE_METHOD, SUMS, Figures

_NEED_NOTES = ("NE", "IE")

REMEDY_FOR_A_BLANK = Message(
    "Import the figures or record a method; if the source has ended, give a notation key."
)
_UNREPORTED = Wording("unknown", Message("Not yet reported for {years}."), REMEDY_FOR_A_BLANK)
_INPUTS_MISSING = Wording(
    "unknown",
    Message("Cannot be computed for {years}: it lacks {missing}."),
    Message("Record the missing inputs, or import the figure as reported."),
)
_UNSUMMED = Wording(
    "unknown",
    Message("Cannot be summed for {years}: it lacks {missing}."),
    Message("Report what it lacks, or the sum itself."),
)
_NO_NOTE = Message("{keys} in {years}, with no note.")
_NOT_ESTIMATED = Wording(
    "key-without-note",
    _NO_NOTE,
    Message("Say why it is not estimated, for CRT Table 9: under emissions, {key: NE, note: …}."),
)
_ELSEWHERE = Wording(
    "key-without-note",
    _NO_NOTE,
    Message("Say where it is included, for CRT Table 9: under emissions, {key: IE, note: …}."),
)


def unknown_figures(context: CheckContext) -> Iterator[Finding]:
    results = context.results
    for category_id, gas in context.series():
        # What a draft's seal would hold counts, even where a late method can reconstruct the figure.
        for figures in (results.official, results) if context.record.state == "draft" else (results,):
            if gaps := _gaps(context, figures, category_id, gas):
                yield _unknown(context, figures, category_id, gas, gaps)
                break


def _gaps(context: CheckContext, figures: Figures, category_id: str, gas: str) -> dict[int, Unknown]:
    """Return the unknown cells of a series, but for those that only follow from one beneath."""
    cells, origins = figures.series(category_id, gas)
    gaps = {year: cell for year in context.years if isinstance(cell := cells.get(year), Unknown)}
    if not gaps:
        return gaps
    beneath = [
        *context.beneath(category_id, gas),
        *([(WITHOUT_LULUCF, gas)] if category_id == WITH_LULUCF else []),
    ]
    below = [
        figures.series(*each).cells
        for each in beneath
        if context.tree.nodes[each[0]].counts(each[1]) or each[0] == category_id
    ]
    return {
        year: gap
        for year, gap in gaps.items()
        if origins[year] in (METHOD, LATE_METHOD) or not any(isinstance(c.get(year), Unknown) for c in below)
    }


def _unknown(
    context: CheckContext, figures: Figures, category_id: str, gas: str, gaps: dict[int, Unknown]
) -> Finding:
    cells, origins = figures.series(category_id, gas)
    before = context.comparison.previous.series(category_id, gas).cells if context.comparison else {}
    year = max(gaps, key=lambda year: (abs(amount(before.get(year))), year))
    size = abs(amount(before.get(year))) or max(abs(amount(c)) for c in (*cells.values(), *before.values()))
    missing = join_missing(sorted(join_unknown(gaps.values()).missing), MOST_NAMED)
    origin = origins[year]
    wording = (
        _UNSUMMED if origin in SUMS else _INPUTS_MISSING if origin in (METHOD, LATE_METHOD) else _UNREPORTED
    )
    values = {"years": show_years(gaps), "missing": missing}
    return Finding(wording, category_id, gas, year, size * context.weight(gas), values)


def keys_without_notes(context: CheckContext) -> Iterator[Finding]:
    for category_id, gas in context.series():
        cells = context.results.series(category_id, gas).cells
        used = {year: keys for year in context.years if (keys := _keys(cells.get(year)))}
        if not used or (gas == GHG and len(context.results.gases(category_id)) > 1):
            continue
        for lower in context.tree.descendants(category_id):
            below = context.results.series(lower, gas).cells
            used = {y: rest for y, keys in used.items() if (rest := keys - _keys(below.get(y)))}
        if used:
            noted = _keys_with_filed_notes(context, category_id, gas, used)
            used = {year: keys - noted for year, keys in used.items() if keys - noted}
        if used and not _has_note(context, category_id, gas):
            named = [each for each in _NEED_NOTES if any(each in found for found in used.values())]
            values = {"keys": ", ".join(named), "years": show_years(used)}
            yield Finding(
                _NOT_ESTIMATED if "NE" in named else _ELSEWHERE, category_id, gas, max(used), 0, values
            )


def _keys(cell: Cell | None) -> set[str]:
    return set(cell.split(",")).intersection(_NEED_NOTES) if isinstance(cell, str) else set()


def _keys_with_filed_notes(
    context: CheckContext, category_id: str, gas: str, years: Iterable[int]
) -> set[str]:
    """Return the keys that Table 9 explains in any of these years, for a category or one beneath it."""
    lines = context.view.lines(context.record.id)
    category_ids = (category_id, *context.tree.descendants(category_id))
    return {note.kind for year in years for each in category_ids for note in lines.notes(each, gas, year)}


def _has_note(context: CheckContext, category_id: str, gas: str) -> bool:
    """The note may stand on the emission, or on the input that the key comes from."""
    if not context.has_method(category_id, gas):
        return False
    evaluator = context.evaluator
    evaluator.emission(category_id, gas)
    if evaluator.method_of(category_id).emissions[gas].definition.note:
        return True
    read = (evaluator.definition(each).definition for each in dependencies(evaluator, (category_id, gas)))
    return any(
        _keys(cell)
        for definition in read
        if definition.note and definition.table
        for row in definition.table.rows.values()
        for cell in row.values()
    )
