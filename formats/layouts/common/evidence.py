"""Drivers and hints in words."""

from collections.abc import Callable, Iterable, Sequence
from math import floor, log10

from asfiled.domain.lines import SEPARATOR, Value
from asfiled.domain.standard_names import standard_line_name
from asfiled.formats.document import Picture
from asfiled.formats.layouts.common.numbers import figure, percent
from asfiled.formats.layouts.common.terms import submission_name
from asfiled.language import join_list, ngettext, pgettext, tr, with_remark
from asfiled.projections.recalculation.hints import Hint
from asfiled.projections.recalculation.line_changes import DriverEffect
from asfiled.projections.reports.diagnosis import Diagnosis
from asfiled.projections.results.tree import Tree

MOST_PLOTS = 5
"""How many of a table's series get a `drivers_plot`."""
_LINES_TOLD = 3
_PARAMETERS_TOLD = 3
_RELATED_TOLD = 5
_SLIVER = 0.02
"""An effect under this share of the largest is counted, and not told."""


def driver_name(driver: str) -> str:
    """Return a driver in the reader's language."""
    return {
        "activity": pgettext("measure", "activity"),
        "factor": pgettext("measure", "factor"),
        "recovery": pgettext("measure", "recovery"),
        "added": pgettext("driver", "lines added"),
        "removed": pgettext("driver", "lines removed"),
        "gwp": pgettext("driver", "new GWPs"),
        "undivided": pgettext("driver", "undivided"),
    }[driver]


def evidence(
    effects: Iterable[DriverEffect],
    most: int = _LINES_TOLD,
    code_of: Callable[[DriverEffect], str] = lambda _: "",
) -> str:
    """Tell the largest of one year's effects in a sentence: `Organic soils: factor -8.18 → -5.70 t C/ha.`"""
    ranked = sorted(effects, key=lambda effect: -abs(effect.amount))
    if not ranked:
        return ""
    told = [each for each in ranked[:most] if abs(each.amount) >= _SLIVER * abs(ranked[0].amount)]
    by_line: dict[str, list[str]] = {}
    for effect in told:
        by_line.setdefault(line_name(effect, code_of(effect)), []).append(what_moved(effect))
    clauses = [
        tr("{line}: {changes}", line=line, changes=changes) if line else changes
        for line, moved in by_line.items()
        if (changes := join_list(dict.fromkeys(moved)))
    ]
    if rest := len(ranked) - len(told):
        clauses.append(ngettext("and {count:,} smaller effect", "and {count:,} smaller effects", rest))
    sentence = tr("; ").join(clauses)
    return sentence[:1].upper() + sentence[1:] + tr(".")


def is_evidence(effects: Iterable[DriverEffect]) -> bool:
    """Tell whether effects say more than that their categories' own figures changed."""
    return any(effect.line or effect.driver != "undivided" or effect.parameters for effect in effects)


def drivers_plot(diagnosis: Diagnosis) -> Picture | None:
    """Plot the activity and the factor of the line that moved a series most, before and after."""
    from asfiled.formats.writers.plots import Curve, activity_and_factor

    if not (line := diagnosis.main_line()):
        return None
    names = [submission_name(side) for side in diagnosis.sides]
    png = activity_and_factor(
        [*map(Curve, names, line.activity)],
        [*map(Curve, names, line.factor)],
        with_remark(driver_name("activity"), line.activity_unit),
        with_remark(driver_name("factor"), line.factor_unit),
    )
    return Picture(png, plot_caption(diagnosis, line.effect))


def plot_caption(diagnosis: Diagnosis, effect: DriverEffect) -> str:
    """Say which line a `drivers_plot` shows."""
    line = line_name(effect, diagnosis.tree.nodes[effect.category_id].code)
    return tr("{line}, {gas}: activity and factor, before and after.", line=line, gas=effect.gas)


def line_name(effect: DriverEffect, code: str = "") -> str:
    """Return an effect's line, after the code of its category if that is given."""
    return SEPARATOR.join(filter(None, (code, standard_line_name(effect.line or ""))))


def what_moved(effect: DriverEffect) -> str:
    """Tell one driver's values before and after, with any parameter that moved."""
    values = shift(effect.previous, effect.latest, "" if effect.driver == "gwp" else effect.unit)
    if effect.previous is None and effect.latest is None:
        return tr("not divided by any line")
    text = {
        "activity": tr("activity {values}", values=values),
        "factor": tr("factor {values}", values=values),
        "recovery": tr("recovery {values}", values=values),
        "added": tr("added, {values}", values=values),
        "removed": tr("removed, {values}", values=values),
        "gwp": tr("GWP {values}", values=values),
        "undivided": tr("emission {values}", values=values),
    }[effect.driver]
    moved = (f"{each.name} {shift(each.previous, each.latest, each.unit)}" for each in effect.parameters)
    return with_remark(text, join_list(moved, _PARAMETERS_TOLD))


def shift(previous: Value | None, latest: Value | None, unit: str = "") -> str:
    """Return `95.0 → 90.0 t CO2/TJ`, with enough digits to tell the two apart."""
    numbers = [value for value in (previous, latest) if isinstance(value, float)]
    decimals = 2 - floor(log10(max(map(abs, numbers)))) if any(numbers) else 0
    if len(numbers) == 2 and numbers[0] != numbers[1]:
        decimals = max(decimals, min(-floor(log10(abs(numbers[1] - numbers[0]) / 2)), decimals + 6))
    old, new = (
        figure(value, max(decimals, 0)).text
        if isinstance(value, float)
        else value or pgettext("value", "none")
        for value in (previous, latest)
    )
    return f"{old} → {new} {unit}".strip()


def hint_sentence(hint: Hint, tree: Tree) -> str:
    """Tell what a hint has seen, and ask the question that it raises."""
    related = join_list((tree.nodes[each].code for each in hint.related), _RELATED_TOLD)
    if hint.name == "offset":
        return tr("It offsets changes in {related}. A reallocation?", related=related)
    if hint.name == "constant-ratio":
        change = percent(100 * ((hint.ratio or 1) - 1)).text
        return tr("Every changed year moved by {change}. A new factor?", change=change)
    if hint.name == "last-years":
        return tr("Only the last three years moved. Updated statistics?")
    if hint.name == "tier":
        old, new = hint.tiers
        changes = [tr("method {values}", values=shift(old.method, new.method))] * (old.method != new.method)
        if old.factor != new.factor:
            changes.append(tr("factor type {values}", values=shift(old.factor, new.factor)))
        return tr("Summary 3 for {code}: {changes}.", code=new.category, changes=tr("; ").join(changes))
    if related:
        return tr("Factors in {related} moved alike. One parameter?", related=related)
    return tr("Several lines' factors moved alike. One parameter?")


def evidence_in_year(diagnosis: Diagnosis, year: int | None = None, most: int = _LINES_TOLD) -> str:
    """Tell a series' drivers in a year, or else name and tell its `peak`. Empty if no line says anything."""
    year_is_known = year is not None or len(diagnosis.compared_years) == 1
    year = year or diagnosis.peak
    effects = diagnosis.effects(year)
    if not is_evidence(effects):
        return ""
    sentence = evidence(effects, most, diagnosis.code_beneath)
    return sentence if year_is_known else tr("In {year}: {evidence}", year=year, evidence=sentence)


def hint_sentences(diagnosis: Diagnosis, year: int | None = None) -> list[str]:
    """Tell the hints on the larger effects of one year, by default that of the largest change."""
    effects: Sequence[DriverEffect] = diagnosis.effects(year or diagnosis.peak)
    largest = max((abs(effect.amount) for effect in effects), default=0)
    found: dict[str, str] = {}
    for effect in sorted(effects, key=lambda effect: -abs(effect.amount))[:_LINES_TOLD]:
        if abs(effect.amount) >= _SLIVER * largest:
            for hint in diagnosis.hints_on(effect):
                sentence, code = hint_sentence(hint, diagnosis.tree), diagnosis.code_beneath(effect)
                if code and hint.name != "tier" and hint not in diagnosis.offsets:
                    sentence = tr("{line}: {changes}", line=code, changes=sentence)
                found.setdefault(hint.name, sentence)
    return [*found.values()]
