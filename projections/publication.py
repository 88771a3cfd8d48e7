"""The reviewer's copy of the books: what has been filed, and nothing of any draft.

Every query then runs on the copy as on any books, so no answer, count or error can hold what it lacks.
"""

from collections.abc import Iterator
from dataclasses import replace

from asfiled.domain.naming import TOTALS, prefixes, submission_order
from asfiled.domain.revisions import BASELINE
from asfiled.projections.books import Books, Touch, seal_document
from asfiled.projections.entries import Act, CategoryEntry, Data, RevisionEntry, SubmissionEntry
from asfiled.projections.sums import METHOD
from asfiled.projections.view import View

_IN_USE = {"en": "Already in use before this submission.", "ja": "この提出より前から使用されていた。"}
_REPLACED = {"en": "Replaced.", "ja": "置き換えた。"}


def published(view: View, current: View) -> Books | None:
    """Return what a reviewer may know of a view, or None if nothing in it has been filed.

    `current` is the inventory as it stands today: what is confidential now is so at any earlier time too.
    """
    books = view.books
    filed = [entry for entry in books.in_order() if entry.state != "draft"]
    if not filed:
        return None
    names = {entry.id for entry in filed}
    revisions = _revisions(view, filed)
    _mark_confidential(revisions, current)
    return Books(
        replace(books.inventory, version=0, last_command=""),
        {entry.id: _as_filed(entry, names) for entry in filed},
        _categories(view, filed, revisions),
        {revision.id: revision for revision in revisions},
        fetch=books.document,
        conceals=True,
    )


def _as_filed(entry: SubmissionEntry, filed: set[str]) -> SubmissionEntry:
    """Leave out the imports and approvals that did not reach the seal."""
    imports = [each.copy() for each in entry.live_imports]
    for each in imports:
        if each.get("copy_of") not in filed:
            each.pop("copy_of", None)
    approvals = [act for act in entry.approvals if entry.seal and act["digest"] == entry.seal["digest"]]
    return replace(entry, imports=imports, approvals=approvals)


def _revisions(view: View, filed: list[SubmissionEntry]) -> list[RevisionEntry]:
    """Return the filed submissions' revisions, as they would stand if no draft had replaced one."""
    every, names = view.books.revisions, {entry.id for entry in filed}
    shown = {r.id: r for r in sorted(every.values(), key=lambda r: r.order) if r.submission in names}
    built_on = list(_built_on(view, filed))

    def replaced(revision: RevisionEntry) -> str | None:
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
        later = next(entry for entry in filed if submission_order(entry.id) > revision.order[:2])
        name = f"in use {place + 1}"  # No recorded id has a space.
        revisions.append(_nameless(revision, name, later, slot=place - len(built_on)))
    return revisions


def _built_on(view: View, filed: list[SubmissionEntry]) -> Iterator[RevisionEntry]:
    """Yield those changes of earlier drafts that a filed submission's method or tree was built on.

    Without them its inputs would not give its figures. They are taken as they stood at that moment.
    """
    books, keys = view.books, view.index.keys
    last = submission_order(filed[-1].id)
    early = [
        r
        for r in books.revisions.values()
        if books.submissions[r.submission].state == "draft" and r.order[:2] < last
    ]
    uses = list(_uses(view, filed)) if early else []
    for revision in sorted(early, key=lambda revision: revision.order):
        changes = {}
        for touch in (Touch(revision, key) for key in revision.stored_changes):
            moments = [
                at
                for order, at, computed, placed in uses
                if order > revision.order[:2]
                and (
                    (touch.has_numbers and keys[touch.key] in computed)
                    or (touch.moves and keys[touch.key] in placed)
                )
            ]
            if (own := books.submissions[revision.submission]).left_past and touch.has_numbers:
                # While it was past, later submissions were reconstructed from it for all to see.
                moments.append(own.live_imports[0]["recorded"]["at"])
            at = max(moments, default="")
            if revision.recorded["at"] <= at and not (revision.withdrawn and revision.withdrawn["at"] <= at):
                changes[touch.key] = touch.stored
        if changes:
            reads = {key: codes for key, codes in revision.reads.items() if key in changes}
            yield replace(revision, stored_changes=changes, reads=reads)


def _uses(
    view: View, filed: list[SubmissionEntry]
) -> Iterator[tuple[tuple[int, ...], str, set[str], set[str]]]:
    """Yield each seal and filed revision: its submission, its time, and the methods and places it uses."""
    keys, names = view.index.keys, {entry.id for entry in filed}
    for entry in filed:
        if entry.seal:
            seal = view.books.document(seal_document(entry.id))
            computed = (keys[code] for code, _, origins, _ in seal["series"] if METHOD in origins)
            placed = {keys[code] for code, *_ in seal["tree"]}
            yield submission_order(entry.id), entry.seal["at"], view.methods.read_by(computed), placed
    for revision in view.index.revisions:
        if revision.submission in names:
            touched = (keys[key] for key in revision.stored_changes if Touch(revision, key).has_numbers)
            yield revision.order[:2], revision.recorded["at"], view.methods.read_by(touched), set()


def _nameless(revision: RevisionEntry, name: str, later: SubmissionEntry, *, slot: int) -> RevisionEntry:
    """Present a draft's change as a baseline of the next filing, without its id, reason, author or time."""
    heading = {"id": name, "submission": later.id, "kinds": [BASELINE], "reason": _IN_USE}
    recorded = Act(
        actor="", at=later.seal["at"] if later.seal else "", position=revision.recorded["position"]
    )
    return RevisionEntry(heading, revision.stored_changes, revision.reads, recorded, slot)


def _mark_confidential(revisions: list[RevisionEntry], current: View) -> None:
    """Carry over every mark, those of drafts too: a secret kept matters more than a draft unnoticed."""
    marked = {
        (key, name)
        for key, touches in current.index.touches.items()
        for touch in touches
        for name, definition in touch.stored.get("quantities", {}).items()
        if definition.get("confidential")
    }

    def with_marks(key: str, change: Data) -> Data:
        given = change.get("quantities", {})
        secret = {n: given[n] | {"confidential": True} for n in given if (key, n) in marked}
        return change | {"quantities": given | secret} if secret else change

    for revision in revisions if marked else ():
        changes = revision.stored_changes.items()
        revision.stored_changes = {key: with_marks(current.index.keys[key], each) for key, each in changes}


def _categories(
    view: View, filed: list[SubmissionEntry], revisions: list[RevisionEntry]
) -> dict[str, CategoryEntry]:
    """Return the categories that something filed names, and those above them, under the codes it uses."""
    every, keys = view.books.categories, view.index.keys
    moved_to = {
        change.get("code") for r in revisions if not r.withdrawn for change in r.stored_changes.values()
    }
    owners = {code: key for key, entry in every.items() for code in entry.codes} | {key: key for key in every}
    waiting, shown = list({*_revised_codes(revisions), *_filed_codes(view, filed)}), {}
    aliases: set[tuple[str, str]] = set()
    while waiting:
        code = waiting.pop()
        if (key := owners.get(code) or keys.get(code)) is None or key not in every:
            continue
        if code != key and (code in owners or code not in moved_to):
            aliases.add((key, code))
        if key not in shown:
            shown[key] = replace(every[key], codes=[], source_ids=[])
            waiting += filter(None, [every[key].parent])
    for key, code in sorted(aliases):
        shown[key].codes.append(code)
    return {key: shown[key] for key in sorted(shown)}


def _revised_codes(revisions: list[RevisionEntry]) -> Iterator[str]:
    for revision in revisions:
        for key, change in revision.stored_changes.items():
            named = (key, change.get("code"), change.get("parent"), *revision.reads.get(key, ()))
            for code in filter(None, named):
                yield from (code, *prefixes(code))


def _filed_codes(view: View, filed: list[SubmissionEntry]) -> Iterator[str]:
    for entry in filed:
        if entry.seal:
            tree = view.books.document(seal_document(entry.id))["tree"]
            yield from (code for code, *_ in tree if code not in TOTALS)
        for each in entry.live_imports:
            for key, placed in each["placements"].items():
                yield from filter(None, (key, placed.get("code"), placed.get("parent")))
