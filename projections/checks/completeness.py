"""`unknown` and `key-without-note`: figures that are not there, and keys that do not say why."""

from collections.abc import Iterator

from asfiled.domain.cells import Cell, Unknown, amount, join_unknown
from asfiled.domain.gases import GHG
from asfiled.domain.naming import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.projections.checks.subject import Finding, Subject, several
from asfiled.projections.method_history import dependencies
from asfiled.projections.sums import LATE_METHOD, METHOD, SUMS, Figures

_NEED_NOTES = ("NE", "IE")


def unknown_figures(subject: Subject) -> Iterator[Finding]:
    results = subject.results
    for key, gas in subject.series():
        # What a draft's seal would hold counts, even where a late method can reconstruct the figure.
        for figures in (results.firm, results) if subject.entry.state == "draft" else (results,):
            if gaps := _gaps(subject, figures, key, gas):
                yield _unknown(subject, figures, key, gas, gaps)
                break


def _gaps(subject: Subject, figures: Figures, key: str, gas: str) -> dict[int, Unknown]:
    """Return the unknown cells of a series, but for those that only follow from one beneath."""
    cells, origins = figures.series(key, gas)
    gaps = {year: cell for year in subject.years if isinstance(cell := cells.get(year), Unknown)}
    if not gaps:
        return gaps
    beneath = [*subject.beneath(key, gas), *([(WITHOUT_LULUCF, gas)] if key == WITH_LULUCF else [])]
    below = [
        figures.series(*each).cells
        for each in beneath
        if subject.tree.nodes[each[0]].counts(each[1]) or each[0] == key
    ]
    return {
        year: gap
        for year, gap in gaps.items()
        if origins[year] in (METHOD, LATE_METHOD) or not any(isinstance(c.get(year), Unknown) for c in below)
    }


def _unknown(subject: Subject, figures: Figures, key: str, gas: str, gaps: dict[int, Unknown]) -> Finding:
    cells, origins = figures.series(key, gas)
    before = subject.comparison.previous.series(key, gas).cells if subject.comparison else {}
    year = max(gaps, key=lambda year: (abs(amount(before.get(year))), year))
    size = abs(amount(before.get(year))) or max(abs(amount(c)) for c in (*cells.values(), *before.values()))
    missing = several(sorted(join_unknown(gaps.values()).missing))
    origin = origins[year]
    wording = (
        "unsummed"
        if origin in SUMS
        else "inputs-missing"
        if origin in (METHOD, LATE_METHOD)
        else "unreported"
    )
    values = {"years": show_years(gaps), "missing": missing}
    return Finding(wording, key, gas, year, size * subject.weight(gas), values)


def keys_without_notes(subject: Subject) -> Iterator[Finding]:
    for key, gas in subject.series():
        cells = subject.results.series(key, gas).cells
        used = {year: keys for year in subject.years if (keys := _keys(cells.get(year)))}
        if not used or (gas == GHG and len(subject.results.gases(key)) > 1):
            continue
        for lower in subject.tree.descendants(key):
            below = subject.results.series(lower, gas).cells
            used = {y: rest for y, keys in used.items() if (rest := keys - _keys(below.get(y)))}
        if used and not _has_note(subject, key, gas):
            named = [each for each in _NEED_NOTES if any(each in found for found in used.values())]
            values = {"keys": ", ".join(named), "years": show_years(used)}
            yield Finding("not-estimated" if "NE" in named else "elsewhere", key, gas, max(used), 0, values)


def _keys(cell: Cell | None) -> set[str]:
    return set(cell.split(",")).intersection(_NEED_NOTES) if isinstance(cell, str) else set()


def _has_note(subject: Subject, key: str, gas: str) -> bool:
    """The note may stand on the emission, or on the input that the key comes from."""
    if not subject.has_method(key, gas):
        return False
    evaluator = subject.evaluator
    evaluator.emission(key, gas)
    if evaluator.method_of(key).emissions[gas].definition.note:
        return True
    read = (
        evaluator.method_of(c).quantities[n].definition for c, n in dependencies(evaluator, (key, gas))[1:]
    )
    return any(
        _keys(cell)
        for definition in read
        if definition.note and definition.table
        for row in definition.table.rows.values()
        for cell in row.values()
    )
