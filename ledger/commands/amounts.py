"""The rules for reasons with amounts that take more than their own category to judge."""

from collections.abc import Iterator

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import potential
from asfiled.domain.revisions import CategoryChange, Revision
from asfiled.language import join_list, tr
from asfiled.projections.view import InventoryView

_PARTS_NAMED = 6


def check_amounts(view: InventoryView, revision: Revision) -> None:
    """Refuse an `as_of` that the log has not reached, and effects that cannot stand where they are given."""
    record = view.state.submission(revision.heading.submission)
    if (revision.heading.as_of or 0) > view.state.inventory.version:
        raise Refusal(
            tr("`as_of` lies beyond the end of this inventory's log."),
            tr("Check that the file was made from this store."),
        )
    for change in revision.changes:
        for gas, declared in (change.effects or {}).items():
            if declared.co2e and potential(record.potentials, gas) is None:
                raise Refusal(
                    tr("{set} has no GWP for {gas}.", set=record.gwp, gas=gas),
                    tr("Give the effects in kt {gas}.", gas=gas),
                )
            if change.beneath and (parts := [*_parts_at_issue(view, record.id, change, gas)]):
                raise Refusal(
                    tr(
                        "Effects belong where the change arises, and {gas} of {code} changes with {parts}.",
                        gas=gas,
                        code=change.category,
                        parts=join_list(parts, _PARTS_NAMED),
                    ),
                    tr("Give them there, or add `beneath: false` for what it changed beyond its parts."),
                )


def _parts_at_issue(view: InventoryView, submission: str, change: CategoryChange, gas: str) -> Iterator[str]:
    """Name the parts that changed in the declared years. Until the sum is known, any with numbers may."""
    if not change.effects or not (previous := view.compared_with(submission)):
        return
    attribution, category_id = view.attribution(previous.id, submission), view.index.find(change.category)
    comparison, years = attribution.comparison, change.effects[gas].values.keys()
    is_known = any(map(comparison.pair(category_id, gas).is_compared, years))
    for part, part_gas in attribution.terms(category_id, gas):
        before, after, differences = comparison.pair(part, part_gas)
        has_numbers = float in map(type, (*before.values(), *after.values()))
        if not years.isdisjoint(differences) or (has_numbers and not is_known):
            code = comparison.tree.nodes[part].code
            yield code if part_gas == gas else f"{code} {part_gas}"
