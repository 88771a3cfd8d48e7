"""The formula functions that work on labelled dimensions: `sum` and `pick`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.formulas.addition import added
from asfiled.domain.formulas.blocks import LEFT_ABSENT, Block
from asfiled.domain.formulas.functions.arguments import (
    Argument,
    as_text,
    as_year,
    find_dimension,
    find_label,
    is_year,
)
from asfiled.domain.formulas.functions.function import Function, Reads
from asfiled.domain.formulas.functions.operands import Operand
from asfiled.domain.formulas.functions.years import pick_years
from asfiled.domain.formulas.quantity import Quantity
from asfiled.language import tr


def sum_over(x: Quantity, *dims: Argument) -> Quantity:
    """Add over the named dimensions."""
    names = [as_text(dim, tr("A dimension")) for dim in dims]
    if not names:
        remedy = tr("Name what to add over, as in sum(x, {axes}).", axes=", ".join(x.axes) or "crop")
        raise Refusal(tr("No dimension is named."), remedy)
    if any(is_year(name, x) for name in names):
        raise Refusal(
            tr("It does not add over years."), tr("Use window_sum(x, n) or mean_over(x, first, last).")
        )
    _check_once(names)
    gone = {find_dimension(x, name) for name in names}
    places = tuple(n for n, dim in enumerate(x.axes) if dim in gone)
    values, gaps = added(x.values, x.gaps, lambda array: array.sum(places))
    axes = {dim: labels for dim, labels in x.axes.items() if dim not in gone}
    return replace(x, axes=axes, values=values, gaps=gaps)


def pick(x: Quantity, dim: Argument, *labels: Argument) -> Quantity:
    """Take one label, dropping the dimension, or keep several."""
    name = as_text(dim, tr("The dimension"))
    if not labels:
        raise Refusal(tr("No label is named."), tr('Write it as pick(x, {name}, "label").', name=name))
    if is_year(name, x):
        years = [as_year(label, tr("A year")) for label in labels]
        _check_once(years)
        return pick_years(x, years)
    texts = [as_text(label, tr("A label")) for label in labels]
    found = find_dimension(x, name)
    if found is None:
        return x
    known = x.axes[found]
    kept = []
    for text in texts:
        if (label := find_label(text, known)) is None:
            raise Refusal(
                tr("'{found}' has no label '{text}'.", found=found, text=text), suggest(text, known)
            )
        kept.append(label)
    _check_once(kept)
    axes, axis, places = dict(x.axes), list(x.axes).index(found), [known.index(label) for label in kept]
    values, gaps = x.values.take(places, axis), x.gaps.take(places, axis)
    if len(kept) > 1:
        return replace(x, axes=axes | {found: tuple(kept)}, values=values, gaps=gaps)
    del axes[found]
    return replace(x, axes=axes, values=values.squeeze(axis), gaps=gaps.squeeze(axis))


def _check_once(words: Iterable[object]) -> None:
    for word, count in Counter(words).items():
        if count > 1:
            raise Refusal(tr("'{word}' is named twice.", word=word), tr("Name it once."))


def _sum_reads(cells: Block, x: Operand, *dims: Operand) -> Reads:
    return {"x": x.terms(cells, [as_text(dim.value, tr("A dimension")) for dim in dims])}


def _pick_reads(cells: Block, x: Operand, dim: Operand, *labels: Operand) -> Reads:
    name = as_text(dim.value, tr("The dimension"))
    if name.casefold() == "year":
        years = frozenset(as_year(label.value, tr("A year")) for label in labels)
        if len(years) == 1:
            return {"x": [cells.in_years(years)]}
        return {"x": [cells] if cells.years <= years else [cells.in_years(years & cells.years), LEFT_ABSENT]}
    meant = [x.labels(name, as_text(label.value, tr("A label"))) for label in labels]
    if None in meant:
        return {"x": [cells.within({name: None})]}
    picked = frozenset[str]().union(*filter(None, meant))
    if len(labels) > 1:
        picked &= dict(cells.labels).get(name, picked)
    return {"x": [cells.within({name: picked})]}


SUM = Function(usage="sum(x, dim, …)", evaluate=sum_over, reads=_sum_reads, linear=("x",))
PICK = Function(usage='pick(x, dim, "label", …)', evaluate=pick, reads=_pick_reads, linear=("x",))
