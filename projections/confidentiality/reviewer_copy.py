"""The reviewer's copy of the books: what has been filed, and nothing of any draft.

Every query then runs on the copy as on any books, so no answer, count or error can hold what it lacks.
"""

from collections.abc import Iterator
from dataclasses import replace

from asfiled.domain.identifiers import TOTALS, prefixes, submission_order
from asfiled.domain.revisions import BASELINE
from asfiled.projections.results.sums import METHOD
from asfiled.projections.state.inventory import InventoryState, RevisionOnCategory, seal_document
from asfiled.projections.state.records import CategoryRecord, Data, Recorded, RevisionRecord, SubmissionRecord
from asfiled.projections.view import InventoryView

_IN_USE = {"en": "Already in use before this submission.", "ja": "この提出より前から使用されていた。"}
_REPLACED = {"en": "Replaced.", "ja": "置き換えた。"}


def reviewer_copy(view: InventoryView, current: InventoryView) -> InventoryState | None:
    """Return what a reviewer may know of a view, or None if nothing in it has been filed.

    `current` is the inventory as it stands today: what is confidential now is so at any earlier time too.
    """
    state = view.state
    filed = [record for record in state.in_order() if record.state != "draft"]
    if not filed:
        return None
    names = {record.id for record in filed}
    revisions = _revisions(view, filed)
    _mark_confidential(revisions, current)
    return InventoryState(
        replace(state.inventory, version=0, last_command=""),
        {record.id: _as_filed(record, names) for record in filed},
        _categories(view, filed, revisions),
        {revision.id: revision for revision in revisions},
        fetch=state.document,
        conceals=True,
    )


def _as_filed(record: SubmissionRecord, filed: set[str]) -> SubmissionRecord:
    """Leave out the imports and approvals that did not reach the seal."""
    imports = [each.copy() for each in record.live_imports]
    for each in imports:
        if each.get("copy_of") not in filed:
            each.pop("copy_of", None)
    approvals = [act for act in record.approvals if record.seal and act["digest"] == record.seal["digest"]]
    return replace(record, imports=imports, approvals=approvals)


def _revisions(view: InventoryView, filed: list[SubmissionRecord]) -> list[RevisionRecord]:
    """Return the filed submissions' revisions, as they would stand if no draft had replaced one."""
    every, names = view.state.revisions, {record.id for record in filed}
    shown = {r.id: r for r in sorted(every.values(), key=lambda r: r.order) if r.submission in names}
    built_on = list(_built_on(view, filed))

    def replaced(revision: RevisionRecord) -> str | None:
        name: str | None = revision.stored_heading.get("replaces")
        return name if name is None or name in shown else replaced(every[name])

    superseded = {replaced(revision) for revision in (*shown.values(), *built_on)}
    by_drafts = {
        (revision.stored_heading.get("replaces"), revision.recorded["at"])
        for revision in every.values()
        if revision.id not in shown
    }
    revisions = []
    for revision in shown.values():
        heading, withdrawn = dict(revision.stored_heading), revision.withdrawn
        if heading.pop("replaces", None) and (name := replaced(revision)):
            heading["replaces"] = name
        if withdrawn and (revision.id, withdrawn["at"]) in by_drafts:
            withdrawn = withdrawn | {"reason": _REPLACED} if revision.id in superseded else None
        revisions.append(replace(revision, stored_heading=heading, withdrawn=withdrawn))
    for place, revision in enumerate(built_on):
        later = next(record for record in filed if submission_order(record.id) > revision.order[:2])
        name = f"in use {place + 1}"  # No recorded id has a space.
        revisions.append(_nameless(revision, name, later, replay_position=place - len(built_on)))
    return revisions


def _built_on(view: InventoryView, filed: list[SubmissionRecord]) -> Iterator[RevisionRecord]:
    """Yield those changes of earlier drafts that a filed submission's method or tree was built on.

    Without them its inputs would not give its figures. They are taken as they stood at that moment.
    """
    state, category_ids = view.state, view.index.ids
    last = submission_order(filed[-1].id)
    early = [
        r
        for r in state.revisions.values()
        if state.submissions[r.submission].state == "draft" and r.order[:2] < last
    ]
    uses = list(_uses(view, filed)) if early else []
    for revision in sorted(early, key=lambda revision: revision.order):
        changes = {}
        for change in (RevisionOnCategory(revision, category_id) for category_id in revision.stored_changes):
            moments = [
                at
                for order, at, computed, placed in uses
                if order > revision.order[:2]
                and (
                    (change.has_numbers and category_ids[change.category_id] in computed)
                    or (change.moves and category_ids[change.category_id] in placed)
                )
            ]
            if (own := state.submissions[revision.submission]).first_import_position and change.has_numbers:
                # While it was past, later submissions were reconstructed from it for all to see.
                moments.append(own.live_imports[0]["recorded"]["at"])
            at = max(moments, default="")
            if revision.recorded["at"] <= at and not (revision.withdrawn and revision.withdrawn["at"] <= at):
                changes[change.category_id] = change.stored
        if changes:
            reads = {
                category_id: codes for category_id, codes in revision.reads.items() if category_id in changes
            }
            yield replace(revision, stored_changes=changes, reads=reads)


def _uses(
    view: InventoryView, filed: list[SubmissionRecord]
) -> Iterator[tuple[tuple[int, ...], str, set[str], set[str]]]:
    """Yield each seal and filed revision: its submission, its time, and the methods and places it uses."""
    category_ids, names = view.index.ids, {record.id for record in filed}
    for record in filed:
        if record.seal:
            seal = view.state.document(seal_document(record.id))
            computed = (category_ids[code] for code, _, origins, _ in seal["series"] if METHOD in origins)
            placed = {category_ids[code] for code, *_ in seal["tree"]}
            yield submission_order(record.id), record.seal["at"], view.methods.read_by(computed), placed
    for revision in view.index.revisions:
        if revision.submission in names:
            touched = (
                category_ids[category_id]
                for category_id in revision.stored_changes
                if RevisionOnCategory(revision, category_id).has_numbers
            )
            yield revision.order[:2], revision.recorded["at"], view.methods.read_by(touched), set()


def _nameless(
    revision: RevisionRecord, name: str, later: SubmissionRecord, *, replay_position: int
) -> RevisionRecord:
    """Present a draft's change as a baseline of the next filing, without its id, reason, author or time."""
    heading = {"id": name, "submission": later.id, "kinds": [BASELINE], "reason": _IN_USE}
    recorded = Recorded(
        actor="", at=later.seal["at"] if later.seal else "", position=revision.recorded["position"]
    )
    return RevisionRecord(heading, revision.stored_changes, revision.reads, recorded, replay_position)


def _mark_confidential(revisions: list[RevisionRecord], current: InventoryView) -> None:
    """Carry over every mark, those of drafts too: a secret kept matters more than a draft unnoticed."""
    marked = {
        (category_id, name)
        for category_id, touches in current.index.changes.items()
        for touch in touches
        for name, definition in touch.stored.get("quantities", {}).items()
        if definition.get("confidential")
    }

    def with_marks(category_id: str, change: Data) -> Data:
        given = change.get("quantities", {})
        secret = {n: given[n] | {"confidential": True} for n in given if (category_id, n) in marked}
        return change | {"quantities": given | secret} if secret else change

    for revision in revisions if marked else ():
        changes = revision.stored_changes.items()
        revision.stored_changes = {
            category_id: with_marks(current.index.ids[category_id], each) for category_id, each in changes
        }


def _categories(
    view: InventoryView, filed: list[SubmissionRecord], revisions: list[RevisionRecord]
) -> dict[str, CategoryRecord]:
    """Return the categories that something filed names, and those above them, under the codes it uses."""
    every, category_ids = view.state.categories, view.index.ids
    moved_to = {
        change.get("code") for r in revisions if not r.withdrawn for change in r.stored_changes.values()
    }
    owners = {code: category_id for category_id, record in every.items() for code in record.codes} | {
        category_id: category_id for category_id in every
    }
    waiting, shown = list({*_revised_codes(revisions), *_filed_codes(view, filed)}), {}
    aliases: set[tuple[str, str]] = set()
    while waiting:
        code = waiting.pop()
        if (category_id := owners.get(code) or category_ids.get(code)) is None or category_id not in every:
            continue
        if code != category_id and (code in owners or code not in moved_to):
            aliases.add((category_id, code))
        if category_id not in shown:
            shown[category_id] = replace(every[category_id], codes=[], source_ids=[])
            waiting += filter(None, [every[category_id].parent])
    for category_id, code in sorted(aliases):
        shown[category_id].codes.append(code)
    return {category_id: shown[category_id] for category_id in sorted(shown)}


def _revised_codes(revisions: list[RevisionRecord]) -> Iterator[str]:
    for revision in revisions:
        for category_id, change in revision.stored_changes.items():
            named = (
                category_id,
                change.get("code"),
                change.get("parent"),
                *revision.reads.get(category_id, ()),
            )
            for code in filter(None, named):
                yield from (code, *prefixes(code))


def _filed_codes(view: InventoryView, filed: list[SubmissionRecord]) -> Iterator[str]:
    for record in filed:
        if record.seal:
            tree = view.state.document(seal_document(record.id))["tree"]
            yield from (code for code, *_ in tree if code not in TOTALS)
        for each in record.live_imports:
            for category_id, placed in each["placements"].items():
                yield from filter(None, (category_id, placed.get("code"), placed.get("parent")))
