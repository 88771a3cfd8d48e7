"""What a command does about categories whose codes are those of memo items."""

from collections.abc import Iterable

from asfiled.domain.declarations import CategoryDetails
from asfiled.domain.errors import listed
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, code_order
from asfiled.domain.memo_items import INDIRECT_CO2, TOTALS_WITH_INDIRECT_CO2
from asfiled.language import Message, tr
from asfiled.ledger.unit_of_work import UnitOfWork

_NAMES = {
    WITH_LULUCF: Message("Total with LULUCF and indirect CO2"),
    WITHOUT_LULUCF: Message("Total without LULUCF, with indirect CO2"),
}


def add_totals_with_indirect_co2(work: UnitOfWork) -> None:
    """Create the two totals with indirect CO2, once the inventory has that category."""
    index = work.view.index
    if index.get(INDIRECT_CO2):
        for code, total in TOTALS_WITH_INDIRECT_CO2.items():
            if not index.get(code):
                work.describe_category(code, CategoryDetails(name=dict(_NAMES[total])))


def memo_item_messages(work: UnitOfWork, submission: str, category_ids: Iterable[str]) -> list[str]:
    """Name those of these categories that are memo items although no declaration says so."""
    nodes, codes, messages = work.view.tree(submission).nodes, [], []
    for category_id in set(category_ids).difference(TOTALS_WITH_INDIRECT_CO2):
        node = nodes[category_id]
        if not node.memo or work.state.categories[category_id].memo is not None:
            continue
        if node.code == INDIRECT_CO2:
            messages.append(
                tr(
                    "{code} is a memo item. It counts only in the two totals with indirect CO2.",
                    code=node.code,
                )
            )
        else:
            codes.append(node.code if node.memo is True else f"{node.code} (CO2)")
    if codes:
        messages.append(
            tr(
                "These are memo items in the reporting tables, so they count in no total: {codes}. "
                "To count one, declare it `memo: false` in a revision file.",
                codes=listed(sorted(codes, key=code_order)),
            )
        )
    return messages
