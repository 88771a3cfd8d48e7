"""What a command would do to the figures: the answer of a dry run."""

from collections.abc import Collection, Sequence

from asfiled.domain.cells import Unknown, amount
from asfiled.domain.gases import GHG, gas_order, unit_of
from asfiled.projections.queries import explain, recalc
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.queries.options import ExplainOptions, RecalcOptions
from asfiled.projections.results.sums import EMPTY
from asfiled.projections.view import InventoryView

COLUMNS = ("submission", "category", "gas", "year", "before", "after", "difference", "unit")


def previews(
    before: InventoryView,
    after: InventoryView,
    submissions: Sequence[str],
    recorded: Collection[str],
    lang: str,
) -> list[Answer]:
    """Return what was recorded as each submission's recalculation table would show it; then `moved`."""
    revisions = set(recorded) & after.state.revisions.keys()
    answers = []
    for name in submissions:
        if preceding := after.state.preceding(name):
            if revisions:
                answer = explain.run(after, ExplainOptions(previous=preceding.id, latest=name, lang=lang))
            else:
                answer = recalc.run(after, RecalcOptions(previous=preceding.id, latest=name, lang=lang))
            answer.asked["dry_run"] = True
            if revisions:
                answer.rows = [row for row in answer.rows if not revisions.isdisjoint(row["reasons"])]
                answer.unshown = [revision for revision in answer.unshown if revision.id in revisions]
                answer.left_out = {}
            answers += [answer] if answer.rows else []
    rows = [row for name in submissions for row in _moved(before, after, name)]
    return [*answers, Answer("moved", COLUMNS, rows, after, lang)]


def _moved(before: InventoryView, after: InventoryView, name: str) -> list[Row]:
    """Return the submission's own cells that the command changes, in kt of the gas."""
    old = before.results(name) if name in before.state.submissions else None
    new, rows = after.results(name), []
    for category_id in new.tree.order:
        had = old.gases(category_id) if old and category_id in old.tree.nodes else ()
        for gas in sorted({*had, *new.gases(category_id)} - {GHG}, key=gas_order):
            was, now = (
                (old.series(category_id, gas) if old and had else EMPTY).cells,
                new.series(category_id, gas).cells,
            )
            for year in sorted(was.keys() | now.keys()):
                cells = was.get(year), now.get(year)
                shown = ["unknown" if isinstance(cell, Unknown) else cell for cell in cells]
                if shown[0] != shown[1]:
                    difference = None if "unknown" in shown else amount(cells[1]) - amount(cells[0])
                    values = (
                        name,
                        new.tree.nodes[category_id].code,
                        gas,
                        year,
                        *shown,
                        difference,
                        unit_of(gas),
                    )
                    rows.append(dict(zip(COLUMNS, values, strict=True)))
    return rows
