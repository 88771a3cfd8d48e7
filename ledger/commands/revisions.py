"""Records, withdraws and annotates revisions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from asfiled.domain.declarations import RevisionBatch
from asfiled.domain.errors import Conflict, NotFound, Refusal, listed, suggest
from asfiled.domain.formulas.parser import Ref, parse_formula, references
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.domain.methods import NO_METHOD, Method, MethodError
from asfiled.domain.revisions import CategoryChange, Revision
from asfiled.domain.text import Text
from asfiled.ledger import rules
from asfiled.ledger.commands.declarations import declare
from asfiled.ledger.commands.differences import first_difference
from asfiled.ledger.commands.imports import annotate_import, withdraw_import
from asfiled.ledger.outcomes import Outcome, counted
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.results.methods import end_of
from asfiled.projections.state.inventory import CategoryIndex, RevisionOnCategory
from asfiled.projections.state.records import RevisionRecord


def apply(work: UnitOfWork, batch: RevisionBatch) -> Outcome:
    """Record a batch as one, and judge the result as a whole."""
    outcome = Outcome(messages=declare(work, batch))
    index, fresh, withdrawn = work.view.index, [], []
    for revision in batch.revisions:
        try:
            changes = _by_category(index, revision)
            if _is_known(work, revision, changes):
                outcome.skipped.append(revision.heading.id)
                continue
            withdrawn += _make_way(work, revision)
            _record(work, revision, changes)
        except Refusal as error:
            raise error if isinstance(error, MethodError) else error.at(revision.place) from None
        fresh.append(revision)
        if any(change.code for change in revision.changes):
            index = work.view.index
    entries = [work.state.revisions[revision.heading.id] for revision in fresh]
    _judge(work, [*entries, *withdrawn], fresh)
    outcome.recorded = [record.id for record in entries]
    outcome.submissions = sorted(
        {record.submission for record in (*entries, *withdrawn)}, key=submission_order
    )
    if entries:
        late = sum(map(work.state.is_late, entries))
        lateness = f" ({'marked' if late == len(entries) else late} late)" if late else ""
        outcome.messages.append(
            f"Recorded {counted(len(entries), 'revision')}{lateness}: {listed(outcome.recorded)}."
        )
    if overruled := dict.fromkeys(series for record in entries for series in _overruled(work, record)):
        outcome.messages.append(
            f"Imported figures count before a method's, so these stay as imported: {listed(overruled, 4)}."
        )
    if outcome.skipped:
        outcome.messages.append(f"Skipped {counted(len(outcome.skipped), 'revision')} already on record.")
    if not entries and work.events and not outcome.messages:
        outcome.messages.append("Recorded the declarations.")
    return outcome


def _overruled(work: UnitOfWork, revision: RevisionRecord) -> Iterator[str]:
    """Name the draft's imported series, at or nearest above a revision, that its numbers cannot move."""
    view, record = work.view, work.state.submissions[revision.submission]
    if record.state != "draft" or not record.live_imports:
        return
    tree, reported = view.tree(record.id), view.reported(record.id)
    for stored in (
        category_id
        for category_id in revision.stored_changes
        if RevisionOnCategory(revision, category_id).has_numbers
    ):
        category_id = view.index.ids[stored]
        for gas in view.methods.emitted(category_id, end_of(record.id)):
            for each in (category_id, *tree.ancestors(category_id)):
                if years := reported.cells(each, gas, copied=False):
                    yield f"{tree.nodes[each].code} {gas} {show_years(years)}"
                    break


def record(work: UnitOfWork, revision: Revision) -> Outcome:
    """Record one revision that has no id yet."""
    stem = re.sub(r"[^\w.-]", "", f"{revision.changes[0].category[:80]}-{revision.heading.submission}")
    free = next(name for n in count(1) if (name := f"{stem}-{n}") not in work.state.revisions)
    heading = replace(revision.heading, id=revision.heading.id or free)
    before = _method(work, revision)
    outcome = apply(work, RevisionBatch(revisions=(replace(revision, heading=heading),)))
    if outcome.recorded:
        outcome.messages += _assumptions(revision.changes[0], before, _method(work, revision))
    return outcome


def _method(work: UnitOfWork, revision: Revision) -> Method:
    """Return the method of the revision's category as its submission now has it, if it brings numbers."""
    change, view = revision.changes[0], work.view
    if not change.has_numbers:
        return NO_METHOD
    return view.methods.method(view.index.find(change.category), end_of(revision.heading.submission))


def _assumptions(change: CategoryChange, before: Method, after: Method) -> Iterator[str]:
    """Say which unit a bare number was given, and which names may have been mistyped."""
    settings, given = {**after.quantities, **after.emissions}, {**change.quantities, **change.emissions}
    for name, each in given.items():
        if name in settings and each.table and each.table.has_numbers and not each.unit:
            yield f"The unit of {name} is taken to be {settings[name].definition.unit}."
    if not any(each.formula for each in given.values()):
        for name in (name for name in change.quantities if name not in before.quantities):
            hint = suggest(name, before.quantities)
            hint = hint if hint.startswith("Did") else "It moves no figure."
            yield f"{name} is new in {change.category}, and no formula reads it. {hint}"


def withdraw(work: UnitOfWork, name: str, reason: Text) -> Outcome:
    if name not in work.state.revisions:
        return withdraw_import(work, _import_named(work, name), reason)
    revision = work.state.revisions[name]
    _withdraw(work, revision, reason)
    try:
        _judge(work, [revision], [])
    except MethodError as error:
        raise Conflict(
            f"Other revisions build on {name}. Without it, {error.place}: {error.cause}",
            f"Withdraw those first, or record a revision with `replaces: {name}`.",
        ) from None
    return Outcome(messages=[f"Withdrew {name}."], submissions=[revision.submission])


def annotate(work: UnitOfWork, name: str, reason: Text) -> Outcome:
    if name not in work.state.revisions:
        return annotate_import(work, _import_named(work, name), reason)
    for category_id in work.state.revisions[name].stored_changes:
        category = work.category(category_id)
        category.annotate(work.metadata, name, dict(reason))
        work.enter(category)
    return Outcome(messages=[f"Added to the reason of {name}."])


def _import_named(work: UnitOfWork, name: str) -> str:
    imports = [each["id"] for _, each in work.state.imports()]
    if name not in imports:
        hint = suggest(name, [*work.state.revisions, *imports])
        raise NotFound(
            f"Inventory {work.state.inventory.id} has no revision or import '{name}'.",
            hint if hint.startswith("Did") else "`asfiled history` and `asfiled submissions` list their ids.",
        )
    return name


def _by_category(index: CategoryIndex, revision: Revision) -> dict[str, CategoryChange]:
    changes = {}
    for change in revision.changes:
        if (category_id := index.find(change.category)) in changes:
            raise Refusal(f"The revision names {change.category} twice.", "Join the two changes.")
        if (change.code or change.parent is not None) and (category_id in TOTALS or change.code in TOTALS):
            raise Refusal("The national totals cannot be moved.", "Leave out `code` and `parent`.")
        changes[category_id] = replace(change, category=category_id)
    return changes


def _is_known(work: UnitOfWork, revision: Revision, changes: dict[str, CategoryChange]) -> bool:
    name = revision.heading.id
    if re.fullmatch(r"import-[0-9v]+-[0-9]+", name):
        raise Refusal(f"Ids such as {name} are kept for imports.", "Choose another.")
    if not (known := work.state.revisions.get(name)):
        return False
    category_ids = work.view.index.ids if known.stored_changes.keys() != changes.keys() else {}
    stored = {
        category_ids.get(category_id, category_id): change | {"category": ""}
        for category_id, change in known.stored_changes.items()
    }
    given = {category_id: change.to_data() | {"category": ""} for category_id, change in changes.items()}
    difference = first_difference(known.stored_heading | stored, revision.heading.to_data() | given)
    if difference and not known.withdrawn:
        raise Conflict(
            f"Revision {name} is already on record with other content: {difference}.",
            f"A record never changes: give this a new id, with `replaces: {name}` if it corrects that.",
        )
    if difference:
        raise Conflict(
            f"Revision {name} was withdrawn, and had other content: {difference}.", "Give this one a new id."
        )
    return True


def _make_way(work: UnitOfWork, revision: Revision) -> list[RevisionRecord]:
    """Withdraw the revision that this one replaces."""
    heading = revision.heading
    work.state.submission(heading.submission)
    if not heading.replaces:
        return []
    if not (old := work.state.revisions.get(heading.replaces)):
        remedy = suggest(heading.replaces, work.state.revisions)
        raise NotFound(f"There is no revision '{heading.replaces}' to replace.", remedy)
    rivals = (r for r in work.state.revisions.values() if r.stored_heading.get("replaces") == old.id)
    if rival := next((r.id for r in rivals if not r.withdrawn), None):
        raise Conflict(f"Revision {old.id} has been replaced by {rival}.", f"Write `replaces: {rival}`.")
    if not old.withdrawn:
        _withdraw(work, old, {"en": f"Replaced by {heading.id}.", "ja": f"{heading.id}に置き換えた。"})
    return [old]


def _record(work: UnitOfWork, revision: Revision, changes: dict[str, CategoryChange]) -> None:
    for given, (category_id, change) in zip(revision.changes, changes.items(), strict=True):
        if change.code and (other := work.view.index.ids.get(change.code, category_id)) != category_id:
            rules.check_merger(work.view, category_id, other, "")
        category = work.category(category_id)
        category.revise(work.metadata, revision.heading.to_data(), change.to_data(), _reads(revision, given))
        work.enter(category)


def _reads(revision: Revision, change: CategoryChange) -> list[str]:
    reads: set[str] = set()
    for name, definition in (*change.quantities.items(), *change.emissions.items()):
        try:
            tree = parse_formula(definition.formula) if definition.formula is not None else None
        except Refusal as error:
            place = revision.places.get((change.category, name), revision.place)
            raise MethodError(error, change.category, name, revision.heading.id).at(place) from None
        reads.update(read.category for read in (references(tree) if tree else ()) if isinstance(read, Ref))
    return sorted(code.strip().removesuffix(".") for code in reads)


def _withdraw(work: UnitOfWork, revision: RevisionRecord, reason: Text) -> None:
    for category_id in revision.stored_changes:
        category = work.category(category_id)
        category.withdraw(work.metadata, revision.id, dict(reason))
        work.enter(category)


def _judge(work: UnitOfWork, entries: Sequence[RevisionRecord], offered: Sequence[Revision]) -> None:
    """Check all that these new or withdrawn revisions reach: later submissions and readers included."""
    view = work.view
    changes = [
        RevisionOnCategory(record, category_id) for record in entries for category_id in record.stored_changes
    ]
    places = {revision.heading.id: revision.place for revision in offered}
    for change in (change for change in changes if change.moves):
        place = places.get(change.revision.id, "")
        rules.check_trees(view, place)
        category_id = view.index.ids[change.category_id]
        rules.check_placement(view, [category_id], ["code", "parent"], place, change.revision.submission)
    if not (changes := [change for change in changes if change.has_numbers or "code" in change.stored]):
        return
    codes = (
        code
        for change in changes
        for code in (view.index.ids[change.category_id], change.stored.get("code"))
        if code
    )
    category_ids = (
        view.methods.readers_of(view.index.ids.get(code, code) for code in codes)
        & work.state.categories.keys()
    )
    since = min((change.revision.submission for change in changes), key=submission_order)
    try:
        rules.check_methods(view, category_ids, since)
        rules.check_held_figures(view, category_ids, since)
    except Refusal as error:
        raise error.at(_blame(work, error, offered)) from None


def _blame(work: UnitOfWork, error: Refusal, offered: Iterable[Revision]) -> str:
    """Return the place, in what was offered, that is nearest to a fault."""
    category_ids = work.view.index.ids
    faulty = getattr(error, "category", None)
    read = work.view.methods.read_by([category_ids.get(faulty, faulty)]) if faulty else None
    nearest = ""
    for revision in offered:
        for change in (change for change in revision.changes if change.has_numbers):
            category_id = category_ids[change.category]
            if isinstance(error, MethodError) and (revision.heading.id, category_id) == (
                error.revision,
                category_ids.get(error.category),
            ):
                return revision.places.get((change.category, error.name), revision.place)
            if read is None or category_id in read:
                nearest = nearest or revision.place
    return nearest
