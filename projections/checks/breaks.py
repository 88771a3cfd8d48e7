"""`series-break`: a step from one year to the next that is far outside the series' usual steps."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import Cell, amount
from asfiled.domain.gases import GASES, GHG, unit_of
from asfiled.domain.identifiers import TOTALS, WITHOUT_LULUCF
from asfiled.domain.lines import Line
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure, percent
from asfiled.projections.results.methods import dependencies

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Address

FEWEST_STEPS = 5
TIMES_USUAL = 8
"""A break is this many times the usual step: the one that four in five of the series' steps do not pass."""
OF_LEVEL = 0.2
"""It is at least this share of the figure before it, and of the series' median."""
OF_TOTAL = 1e-5
"""In a result it is at least this share of the national total."""
OF_TABLE = 0.01
"""In a row of activity data it is at least this share of the table's total."""

_CHECK_BOTH_YEARS = Message(
    "Check that both years use the same method and source, and explain the jump in the report."
)
_BREAK = Wording(
    "series-break",
    Message("Jumps from {before} in {last_year} to {after}{unit}{percent}; its usual step is up to {usual}."),
    _CHECK_BOTH_YEARS,
)
_INPUT_BREAK = Wording(
    "series-break",
    Message(
        "Input {name} jumps from {before} in {last_year} to {after}{unit}{percent}; its usual step is "
        "up to {usual}."
    ),
    _CHECK_BOTH_YEARS,
)
_FACTOR_BREAK = Wording(
    "series-break",
    Message(
        "The factor of {name} jumps from {before} in {last_year} to {after}{unit}{percent}; its usual step "
        "is up to {usual}."
    ),
    _CHECK_BOTH_YEARS,
)


class Jump(NamedTuple):
    year: int
    before: Cell
    after: Cell
    usual: float

    @property
    def step(self) -> float:
        return amount(self.after) - amount(self.before)

    @property
    def share(self) -> float:
        return abs(self.step) / max(abs(amount(self.before)), abs(amount(self.after)))

    def values(self, unit: str) -> dict[str, object]:
        return {
            "before": figure(self.before),
            "after": figure(self.after),
            "percent": percent(self.step, amount(self.before)),
            "usual": figure(float(f"{self.usual:.2g}")),
            "unit": "" if unit == "1" else f" {unit}",
            "last_year": self.year - 1,
        }


def jumps(cells: Mapping[int, Cell]) -> list[Jump]:
    """Return a series' breaks. `NE` and `IE` count as zero; a source may begin or end with other keys."""
    pairs = [(year, cells[year - 1], cell) for year, cell in cells.items() if year - 1 in cells]
    steps = sorted(
        abs(b - a) for _, a, b in pairs if isinstance(a, float) and isinstance(b, float) and (a or b)
    )
    if len(steps) < FEWEST_STEPS:
        return []
    levels = sorted(abs(cell) for cell in cells.values() if isinstance(cell, float) and cell)
    usual, level = steps[min(len(steps) * 4 // 5, len(steps) - 3)], levels[len(levels) // 2]
    return [
        Jump(year, a, b, usual)
        for year, a, b in pairs
        if abs(amount(b) - amount(a)) > max(TIMES_USUAL * usual, OF_LEVEL * max(level, abs(amount(a))))
        and all(isinstance(cell, float) or cell in ("NE", "IE") for cell in (a, b))
    ]


def series_breaks(context: CheckContext) -> Iterator[Finding]:
    results, chosen = context.results, set(context.years)
    readers = _readers(context)
    followed = set[tuple[str, str, int]]()
    category_ids = set(context.category_ids)
    for address, found in _in_inputs(context, readers):
        reading = readers[address]
        followed.update((category_id, gas, jump.year) for category_id, gas in reading for _, jump in found)
        wanted = not context.selection.gases or any(context.wants(gas) for _, gas in reading)
        if (
            (found := [each for each in found if each[1].year in chosen])
            and wanted
            and address[0] in category_ids
        ):
            yield _input_finding(context, address, found, reading)
    totals = results.series(WITHOUT_LULUCF, GHG).cells
    for category_id, gas in context.series():
        if category_id.startswith(TOTALS) or (gas == GHG and len(results.gases(category_id)) > 1):
            continue
        weight = context.weight(gas)
        own = [
            jump
            for jump in jumps(results.series(category_id, gas).cells)
            if jump.year in chosen
            and (category_id, gas, jump.year) not in followed
            and abs(jump.step) * weight >= OF_TOTAL * abs(amount(totals.get(jump.year)))
            and (context.has_method(category_id, gas) or not _from_parts(context, category_id, gas, jump))
        ]
        if jump := max(own, key=lambda jump: abs(jump.step), default=None):
            yield Finding(
                _BREAK, category_id, gas, jump.year, abs(jump.step) * weight, jump.values(unit_of(gas))
            )
        yield from _in_factors(context, category_id, gas, jump.year if jump else None)


def _in_factors(context: CheckContext, category_id: str, gas: str, told: int | None) -> Iterator[Finding]:
    """Yield the break in a line's factor that moves a series most, unless its year is already `told`."""
    lines, totals = context.view.lines(context.record.id), context.results.series(WITHOUT_LULUCF, GHG).cells
    if len(lines.years) <= FEWEST_STEPS:
        return
    by_line: dict[object, dict[int, Line]] = {}
    for year in lines.years:
        for line in lines.of(category_id, gas, year):
            if line.factor is not None and not line.row.lagged:
                by_line.setdefault((line.match_key, line.factor_unit[0]), {})[year] = line
    breaks = []
    for by_year in by_line.values():
        for jump in jumps({y: amount(line.factor) * line.factor_unit[1] for y, line in by_year.items()}):
            line = by_year[jump.year]
            size = abs(jump.step / line.factor_unit[1] * amount(line.activity)) * context.weight(gas)
            is_large = size >= OF_TOTAL * abs(amount(totals.get(jump.year)))
            if is_large and jump.year in context.years and jump.year != told:
                breaks.append((size, jump, line))
    if breaks:
        size, jump, line = max(breaks, key=lambda each: each[0])
        name = line.name or context.tree.nodes[category_id].code
        values = jump.values(line.factor_unit[0]) | {"name": name}
        yield Finding(_FACTOR_BREAK, category_id, gas, jump.year, size, values)


def _from_parts(context: CheckContext, category_id: str, gas: str, jump: Jump) -> bool:
    """Tell whether most of a step is made by the category's parts."""
    terms = context.results.terms(category_id, gas)
    parts = [context.results.series(*term).cells for term, years in terms.items() if jump.year in years]
    step = sum(amount(cells.get(jump.year)) - amount(cells.get(jump.year - 1)) for cells in parts)
    return step / jump.step > 0.5


def _readers(context: CheckContext) -> dict["Address", list[tuple[str, str]]]:
    """Return for each input and formula the series whose methods read it."""
    readers: dict[Address, list[tuple[str, str]]] = {}
    for category_id in context.view.index.changes:
        for gas in context.view.methods.emitted(category_id, context.point):
            context.evaluator.emission(category_id, gas)
            for address in dependencies(context.evaluator, (category_id, gas)):
                if address[1] not in GASES:
                    readers.setdefault(address, []).append((category_id, gas))
    return readers


def _in_inputs(
    context: CheckContext, read: Iterable["Address"]
) -> Iterator[tuple["Address", list[tuple[str, Jump]]]]:
    """Yield each input that has breaks, with them and the labels of their rows."""
    for category_id, name in read:
        value = context.evaluator.quantity(category_id, name)
        definition = context.evaluator.method_of(category_id).quantities[name].definition
        if not (value.years and definition.table) or (category_id, name) in context.view.concealed_inputs:
            continue
        rows = [*value.rows(context.results.years)]
        found = [(", ".join(labels), jump) for labels, cells in rows for jump in jumps(cells)]
        if found and definition.role == "activity-data":
            totals = {y: sum(abs(amount(cells[y])) for _, cells in rows) for y in context.results.years}
            found = [
                (labels, jump) for labels, jump in found if abs(jump.step) >= OF_TABLE * totals[jump.year]
            ]
        if found:
            yield (category_id, name), found


def _input_finding(
    context: CheckContext, address: "Address", found: list[tuple[str, Jump]], reading: list[tuple[str, str]]
) -> Finding:
    category_id, name = address
    labels, jump = max(found, key=lambda each: abs(each[1].step))
    at_stake = sum(
        abs(amount(context.results.series(*each).cells.get(jump.year))) * context.weight(each[1])
        for each in reading
    )
    values = jump.values(str(context.evaluator.quantity(category_id, name).unit))
    values["name"] = f"{name} [{labels}]" if labels else name
    return Finding(_INPUT_BREAK, category_id, None, jump.year, at_stake * jump.share, values)
