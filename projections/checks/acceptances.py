"""Tells which warnings the team has accepted, in a submission or in an earlier one."""

from collections.abc import Iterable

from msgspec.structs import replace

from asfiled.domain.acceptances import AcceptedWarning
from asfiled.domain.identifiers import submission_order
from asfiled.projections.checks.context import Finding
from asfiled.projections.state.records import AcceptanceRecord
from asfiled.projections.view import InventoryView

_INCIDENTAL = {"series-break": {"usual"}, "key-without-note": {"years"}}
"""By rule, the values that a further year changes although the matter stays the same."""


def as_accepted(finding: Finding) -> AcceptedWarning:
    """Return what identifies a warning that was found in English, and over all years."""
    rule = finding.wording.rule
    facts = {
        name: str(value) for name, value in finding.values.items() if name not in _INCIDENTAL.get(rule, ())
    }
    return AcceptedWarning(rule=rule, category=finding.category_id, gas=finding.gas, facts=facts)


def subject_of(finding: Finding) -> tuple[object, ...]:
    """Return what tells a finding from the others of its check, in any language and over any years."""
    named = finding.values.get("revision"), finding.values.get("name")
    return finding.wording, finding.category_id, finding.gas, *named


class Acceptances:
    """The acceptances that hold for a submission: its own, and those of all before it."""

    def __init__(self, view: InventoryView, submission: str) -> None:
        self._by_category: dict[str, list[AcceptanceRecord]] = {}
        for record in view.state.in_order():
            if submission_order(record.id) <= submission_order(submission):
                for each in record.acceptances:
                    if category_id := view.index.ids.get(each.warning.category):
                        self._by_category.setdefault(category_id, []).append(each)

    @property
    def category_ids(self) -> Iterable[str]:
        return self._by_category.keys()

    def of(self, finding: Finding) -> AcceptanceRecord | None:
        """Return the last acceptance of a finding that was found in English, and over all years."""
        if finding.is_error or finding.category_id not in self._by_category:
            return None
        warning, known = as_accepted(finding), reversed(self._by_category[finding.category_id])
        return next((a for a in known if replace(a.warning, category=warning.category) == warning), None)
