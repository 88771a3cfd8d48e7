"""What a command would do to the figures: the answer of a dry run."""

from collections.abc import Collection, Sequence

from asfiled.domain.cells import Unknown, amount
from asfiled.domain.gases import GHG, gas_order, unit_of
from asfiled.projections.answers import Answer, Row
from asfiled.projections.changes.recalculations import explain, recalc
from asfiled.projections.sums import EMPTY
from asfiled.projections.view import View

COLUMNS = ("submission", "category", "gas", "year", "before", "after", "difference", "unit")


def previews(
    before: View, after: View, submissions: Sequence[str], recorded: Collection[str], lang: str
) -> list[Answer]:
    """Return what was recorded as each submission's recalculation table would show it; then `moved`."""
    revisions = set(recorded) & after.books.revisions.keys()
    answers = []
    for name in submissions:
        if preceding := after.books.preceding(name):
            answer = (explain if revisions else recalc)(after, preceding.id, name, lang=lang)
            answer.asked["dry_run"] = True
            if revisions:
                answer.rows = [row for row in answer.rows if not revisions.isdisjoint(row["reasons"])]
                answer.unshown = [revision for revision in answer.unshown if revision.id in revisions]
                answer.left_out = {}
            answers += [answer] if answer.rows else []
    rows = [row for name in submissions for row in _moved(before, after, name)]
    return [*answers, Answer("moved", COLUMNS, rows, after, lang)]


def _moved(before: View, after: View, name: str) -> list[Row]:
    """Return the submission's own cells that the command changes, in kt of the gas."""
    old = before.results(name) if name in before.books.submissions else None
    new, rows = after.results(name), []
    for key in new.tree.order:
        had = old.gases(key) if old and key in old.tree.nodes else ()
        for gas in sorted({*had, *new.gases(key)} - {GHG}, key=gas_order):
            was, now = (old.series(key, gas) if old and had else EMPTY).cells, new.series(key, gas).cells
            for year in sorted(was.keys() | now.keys()):
                cells = was.get(year), now.get(year)
                shown = ["unknown" if isinstance(cell, Unknown) else cell for cell in cells]
                if shown[0] != shown[1]:
                    difference = None if "unknown" in shown else amount(cells[1]) - amount(cells[0])
                    values = (name, new.tree.nodes[key].code, gas, year, *shown, difference, unit_of(gas))
                    rows.append(dict(zip(COLUMNS, values, strict=True)))
    return rows
