"""The reviewer's copy of an inventory's state: what has been filed, and nothing of any draft.

Every query then runs on the copy as on any state, so no answer, count or error can hold what it lacks.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace as replace_state
from functools import partial
from threading import Lock
from typing import NamedTuple

from cachetools import LRUCache, cached
from msgspec.structs import replace

from asfiled.domain.identifiers import TOTALS, prefixes, submission_order
from asfiled.domain.revisions import BASELINE, RevisionHeader
from asfiled.domain.seals import METHOD
from asfiled.language import Message
from asfiled.projections.confidentiality.draft_inputs import revisions_in_use
from asfiled.projections.confidentiality.marks import (
    confidential_figures,
    with_marks,
    without_secret_digests,
    without_secret_effects,
)
from asfiled.projections.results.methods import Methods
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.kinds import KINDS
from asfiled.projections.state.records import CategoryRecord, Recorded, RevisionRecord, SubmissionRecord

_IN_USE = Message("Already in use before this submission.")
_REPLACED = Message("Replaced.")


def reviewer_copy(state: InventoryState, current: InventoryState) -> InventoryState | None:
    """Return what a reviewer may know of a state, or None if nothing in it has been filed.

    `current` is the inventory as it stands today: what is confidential now is so at any earlier time too.
    """
    copy = InventoryState(
        replace(state.inventory, version=0, working_version=0, last_command="", discards=0),
        fetch=state.document,
        conceals=True,
        confidential_figures=partial(confidential_figures, current),
    )
    for kind in KINDS:
        for name, record in kind.of(state).items():
            if shown := kind.for_reviewer(record, state):
                kind.of(copy)[name] = shown
    if not copy.submissions:
        return None
    copy.submissions = without_secret_digests(copy)
    index = CategoryIndex(state)
    revisions = with_marks(_revisions(state, index, copy), current)
    copy.revisions = {revision.id: without_secret_effects(revision, copy, index) for revision in revisions}
    copy.categories = _categories(state, index, copy)
    known = {None, *TOTALS, *copy.categories}
    copy.review_items = {name: item for name, item in copy.review_items.items() if item.category in known}
    return copy


def _revisions(state: InventoryState, index: CategoryIndex, copy: InventoryState) -> list[RevisionRecord]:
    """Return the filed submissions' revisions, as they would stand if no draft had replaced one."""
    filed, shown = copy.in_order(), copy.revisions
    built_on = list(_built_on(state, index, filed))

    def replaced(revision: RevisionRecord) -> str | None:
        name = revision.heading.replaces
        return name if name is None or name in shown else replaced(state.revisions[name])

    superseded = {replaced(revision) for revision in (*shown.values(), *built_on)}
    by_drafts = {
        (revision.heading.replaces, revision.recorded.at)
        for revision in state.revisions.values()
        if revision.id not in shown
    }
    revisions = []
    for revision in sorted(shown.values(), key=lambda each: each.order):
        heading, withdrawn = (
            replace(revision.heading, replaces=replaced(revision), as_of=None),
            revision.withdrawn,
        )
        if withdrawn and (revision.id, withdrawn.at) in by_drafts:
            withdrawn = replace(withdrawn, reason=_REPLACED) if revision.id in superseded else None
        revisions.append(replace(revision, heading=heading, withdrawn=withdrawn))
    if not built_on:
        return revisions
    baselines = [_as_baseline(each, filed, place - len(built_on)) for place, each in enumerate(built_on)]
    whole = replace_state(
        copy, categories=state.categories, revisions={each.id: each for each in (*revisions, *baselines)}
    )
    public = [each for each in built_on if _was_past(state, each)]
    in_use = {
        each.id: each
        for each in revisions_in_use(whole, {each.id for each in built_on if each not in public})
    }
    in_use |= {each.id: whole.revisions[each.id] for each in public}
    for place, each in enumerate(sorted(in_use.values(), key=lambda each: each.order)):
        heading = replace(each.heading, id=f"in use {place + 1}")  # No recorded id has a space.
        revisions.append(replace(each, heading=heading, replay_position=place - len(in_use)))
    return revisions


def _was_past(state: InventoryState, revision: RevisionRecord) -> bool:
    """Tell whether a draft's revision was recorded while its submission was past, and so public."""
    return revision.recorded.position < state.submissions[revision.submission].first_import_position


class _Use(NamedTuple):
    """A seal or a filed revision, with the categories whose methods and whose places it builds on."""

    submission_order: tuple[int, ...]
    at: str
    computed: set[str]
    placed: set[str]


def _built_on(
    state: InventoryState, index: CategoryIndex, filed: list[SubmissionRecord]
) -> Iterator[RevisionRecord]:
    """Yield the changes of earlier drafts to the categories that a filed submission computes or places.

    They are taken as they stood when it was sealed or revised.
    """
    last = submission_order(filed[-1].id)
    early = [r for r in state.revisions.values() if not state.is_filed(r.submission) and r.order[:2] < last]
    uses = list(_uses(state, index, filed)) if early else []
    for revision in sorted(early, key=lambda revision: revision.order):
        changes = {}
        for category_id, change in revision.changes.items():
            moments = [
                use.at
                for use in uses
                if use.submission_order > revision.order[:2]
                and (
                    (change.has_numbers and index.ids[category_id] in use.computed)
                    or (change.moves and index.ids[category_id] in use.placed)
                )
            ]
            if (own := state.submissions[revision.submission]).first_import_position and change.has_numbers:
                # While it was past, later submissions were reconstructed from it for all to see.
                moments.append(own.live_imports[0].recorded.at)
            at = max(moments, default="")
            if revision.recorded.at <= at and not (revision.withdrawn and revision.withdrawn.at <= at):
                changes[category_id] = replace(change, uncertainties={})
        if changes:
            reads = {
                category_id: revision.reads[category_id] for category_id in changes.keys() & revision.reads
            }
            yield replace(revision, changes=changes, reads=reads)


def _uses(state: InventoryState, index: CategoryIndex, filed: list[SubmissionRecord]) -> Iterator[_Use]:
    methods = Methods(state, index)
    for record in filed:
        if record.seal:
            content = state.seal_content(record.id)
            computed = (index.ids[series.code] for series in content.series if METHOD in series.origins)
            placed = {index.ids[node.code] for node in content.tree}
            yield _Use(submission_order(record.id), record.seal.at, methods.read_by(computed), placed)
    for revision in index.revisions:
        if state.is_filed(revision.submission):
            revised = (index.ids[name] for name, change in revision.changes.items() if change.has_numbers)
            yield _Use(revision.order[:2], revision.recorded.at, methods.read_by(revised), set())


def _as_baseline(
    revision: RevisionRecord, filed: list[SubmissionRecord], replay_position: int
) -> RevisionRecord:
    """Present a draft's change as a baseline of the next filing, without its reason, author or time."""
    later = next(record for record in filed if submission_order(record.id) > revision.order[:2])
    heading = RevisionHeader(id=revision.id, submission=later.id, kinds=(BASELINE,), reason=_IN_USE)
    recorded = Recorded("", later.seal.at if later.seal else "", revision.recorded.position)
    return RevisionRecord(heading, revision.changes, revision.reads, recorded, replay_position)


def _categories(
    state: InventoryState, index: CategoryIndex, copy: InventoryState
) -> dict[str, CategoryRecord]:
    """Return the categories that something filed names, and those above them, under the codes it uses."""
    revisions = copy.revisions.values()
    moved_to = {change.code for r in revisions if not r.withdrawn for change in r.changes.values()}
    owners = {code: category_id for category_id, record in state.categories.items() for code in record.codes}
    owners |= {category_id: category_id for category_id in state.categories}
    waiting = list({*_revised_codes(revisions), *_filed_codes(state, copy)})
    other_codes: dict[str, set[str]] = {}
    while waiting:
        code = waiting.pop()
        category_id = owners.get(code) or index.get(code) or ""
        if category_id not in state.categories:
            continue
        if category_id not in other_codes:
            other_codes[category_id] = set()
            waiting += filter(None, [state.categories[category_id].parent])
        if code != category_id and (code in owners or code not in moved_to):
            other_codes[category_id].add(code)
    return {
        category_id: replace(copy.categories[category_id], codes=tuple(sorted(codes)))
        for category_id, codes in sorted(other_codes.items())
    }


def _revised_codes(revisions: Iterable[RevisionRecord]) -> Iterator[str]:
    for revision in revisions:
        for category_id, change in revision.changes.items():
            named = (category_id, change.code, change.parent, *revision.reads.get(category_id, ()))
            for code in filter(None, named):
                yield from (code, *prefixes(code))


def _filed_codes(state: InventoryState, copy: InventoryState) -> Iterator[str]:
    for record in copy.submissions.values():
        if record.seal:
            yield from _sealed_codes(record.seal.digest, state, record.id)
        for each in record.imports:
            for category_id, placed in each.placements.items():
                yield from filter(None, (category_id, placed.code, placed.parent))


@cached(LRUCache(256), key=lambda digest, state, submission: digest, lock=Lock())
def _sealed_codes(digest: str, state: InventoryState, submission: str) -> list[str]:
    """Return the codes in a seal. Every copy needs those of every seal, so its figures are not kept."""
    content = replace_state(state, documents=state.documents.copy()).seal_content(submission)
    return [node.code for node in content.tree if node.code not in TOTALS]
