"""Drops the categories that only a withdrawn import brought."""

from collections.abc import Iterator

from asfiled.domain.aggregates import Category
from asfiled.domain.identifiers import prefixes
from asfiled.domain.memo_items import INDIRECT_CO2, TOTALS_WITH_INDIRECT_CO2
from asfiled.language import ngettext
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.kinds import KINDS


def drop_unused_categories(work: UnitOfWork) -> list[str]:
    """Drop each category that nobody declared and nothing on record needs, and return a message if any."""
    state, ids = work.state, work.view.index.ids
    imports = {each.id: each for _, each in state.imports()}
    unused = {
        category_id: imports[record.brought_by].recorded.position if record.brought_by in imports else 0
        for category_id, record in state.categories.items()
        if not record.declared_in
        and (record.brought_by not in imports or imports[record.brought_by].withdrawn)
    }
    if not unused:
        return []
    for code, position in _codes_in_use(state):
        for needed in (code, *(TOTALS_WITH_INDIRECT_CO2 if code == INDIRECT_CO2 else ())):
            unused.pop(ids.get(needed, needed), None)
        # Whatever came after a category above it was placed beneath that one.
        for above in (ids.get(prefix, prefix) for prefix in prefixes(code)):
            if unused.get(above, position) < position:
                del unused[above]
    if (indirect := work.view.index.get(INDIRECT_CO2)) and indirect not in unused:
        unused = {name: at for name, at in unused.items() if name not in TOTALS_WITH_INDIRECT_CO2}
    for category_id in unused:
        with work.change(Category, category_id) as category:
            category.drop(work.by)
    message = ngettext(
        "Dropped {count:,} category that only withdrawn files had.",
        "Dropped {count:,} categories that only withdrawn files had.",
        len(unused),
    )
    return [message] if unused else []


def _codes_in_use(state: InventoryState) -> Iterator[tuple[str, int]]:
    """Yield each code that a record names, with the position after which it needs the categories above."""
    for kind in KINDS:
        for record in kind.of(state).values():
            yield from ((code, state.inventory.version) for code in kind.category_codes(record) if code)
    for submission in state.submissions.values():
        if submission.seal:
            yield from ((node.code, 0) for node in state.seal_content(submission.id).tree)
        for each in submission.live_imports:
            codes = {series.category for series in state.imported_figures(each.id).series}
            codes.update(each.placements, (placed.parent or "" for placed in each.placements.values()))
            yield from ((code, each.recorded.position) for code in codes)
