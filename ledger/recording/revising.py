"""Records, withdraws and annotates revisions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from asfiled.domain.batches import Batch
from asfiled.domain.errors import Conflict, NotFound, Refusal, listed, suggest
from asfiled.domain.formulas import Ref, parse_formula, references
from asfiled.domain.methods import NO_METHOD, Method, MethodError
from asfiled.domain.naming import TOTALS, show_years, submission_order
from asfiled.domain.revisions import Change, Revision
from asfiled.domain.text import Text
from asfiled.ledger.outcomes import Outcome, counted
from asfiled.ledger.recording import guards
from asfiled.ledger.recording.declaring import declare
from asfiled.ledger.recording.differences import first_difference
from asfiled.ledger.recording.reporting import annotate_import, withdraw_import
from asfiled.ledger.recording.work import Work
from asfiled.projections.books import Index, Touch
from asfiled.projections.entries import RevisionEntry
from asfiled.projections.method_history import end_of


def apply(work: Work, batch: Batch) -> Outcome:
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
    entries = [work.books.revisions[revision.heading.id] for revision in fresh]
    _judge(work, [*entries, *withdrawn], fresh)
    outcome.recorded = [entry.id for entry in entries]
    outcome.submissions = sorted({entry.submission for entry in (*entries, *withdrawn)}, key=submission_order)
    if entries:
        late = sum(map(work.books.is_late, entries))
        lateness = f" ({'marked' if late == len(entries) else late} late)" if late else ""
        outcome.messages.append(
            f"Recorded {counted(len(entries), 'revision')}{lateness}: {listed(outcome.recorded)}."
        )
    if overruled := dict.fromkeys(series for entry in entries for series in _overruled(work, entry)):
        outcome.messages.append(
            f"Imported figures count before a method's, so these stay as imported: {listed(overruled, 4)}."
        )
    if outcome.skipped:
        outcome.messages.append(f"Skipped {counted(len(outcome.skipped), 'revision')} already on record.")
    if not entries and work.events and not outcome.messages:
        outcome.messages.append("Recorded the declarations.")
    return outcome


def _overruled(work: Work, revision: RevisionEntry) -> Iterator[str]:
    """Name the draft's imported series, at or nearest above a revision, that its numbers cannot move."""
    view, entry = work.view, work.books.submissions[revision.submission]
    if entry.state != "draft" or not entry.live_imports:
        return
    tree, reported = view.tree(entry.id), view.reported(entry.id)
    for stored in (key for key in revision.stored_changes if Touch(revision, key).has_numbers):
        key = view.index.keys[stored]
        for gas in view.methods.emitted(key, end_of(entry.id)):
            for each in (key, *tree.ancestors(key)):
                if years := reported.cells(each, gas, copied=False):
                    yield f"{tree.nodes[each].code} {gas} {show_years(years)}"
                    break


def record(work: Work, revision: Revision) -> Outcome:
    """Record one revision that has no id yet."""
    stem = re.sub(r"[^\w.-]", "", f"{revision.changes[0].category[:80]}-{revision.heading.submission}")
    free = next(name for n in count(1) if (name := f"{stem}-{n}") not in work.books.revisions)
    heading = replace(revision.heading, id=revision.heading.id or free)
    before = _method(work, revision)
    outcome = apply(work, Batch(revisions=(replace(revision, heading=heading),)))
    if outcome.recorded:
        outcome.messages += _assumptions(revision.changes[0], before, _method(work, revision))
    return outcome


def _method(work: Work, revision: Revision) -> Method:
    """Return the method of the revision's category as its submission now has it, if it brings numbers."""
    change, view = revision.changes[0], work.view
    if not change.has_numbers:
        return NO_METHOD
    return view.methods.method(view.index.find(change.category), end_of(revision.heading.submission))


def _assumptions(change: Change, before: Method, after: Method) -> Iterator[str]:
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


def withdraw(work: Work, name: str, reason: Text) -> Outcome:
    if name not in work.books.revisions:
        return withdraw_import(work, _import_named(work, name), reason)
    revision = work.books.revisions[name]
    _withdraw(work, revision, reason)
    try:
        _judge(work, [revision], [])
    except MethodError as error:
        raise Conflict(
            f"Other revisions build on {name}. Without it, {error.place}: {error.cause}",
            f"Withdraw those first, or record a revision with `replaces: {name}`.",
        ) from None
    return Outcome(messages=[f"Withdrew {name}."], submissions=[revision.submission])


def annotate(work: Work, name: str, reason: Text) -> Outcome:
    if name not in work.books.revisions:
        return annotate_import(work, _import_named(work, name), reason)
    for key in work.books.revisions[name].stored_changes:
        category = work.category(key)
        category.annotate(work.stamp, name, dict(reason))
        work.enter(category)
    return Outcome(messages=[f"Added to the reason of {name}."])


def _import_named(work: Work, name: str) -> str:
    imports = [each["id"] for _, each in work.books.imports()]
    if name not in imports:
        hint = suggest(name, [*work.books.revisions, *imports])
        raise NotFound(
            f"Inventory {work.books.inventory.id} has no revision or import '{name}'.",
            hint if hint.startswith("Did") else "`asfiled history` and `asfiled submissions` list their ids.",
        )
    return name


def _by_category(index: Index, revision: Revision) -> dict[str, Change]:
    changes = {}
    for change in revision.changes:
        if (key := index.find(change.category)) in changes:
            raise Refusal(f"The revision names {change.category} twice.", "Join the two changes.")
        if (change.code or change.parent is not None) and (key in TOTALS or change.code in TOTALS):
            raise Refusal("The national totals cannot be moved.", "Leave out `code` and `parent`.")
        changes[key] = replace(change, category=key)
    return changes


def _is_known(work: Work, revision: Revision, changes: dict[str, Change]) -> bool:
    name = revision.heading.id
    if re.fullmatch(r"import-[0-9v]+-[0-9]+", name):
        raise Refusal(f"Ids such as {name} are kept for imports.", "Choose another.")
    if not (known := work.books.revisions.get(name)):
        return False
    keys = work.view.index.keys if known.stored_changes.keys() != changes.keys() else {}
    stored = {keys.get(key, key): change | {"category": ""} for key, change in known.stored_changes.items()}
    given = {key: change.to_data() | {"category": ""} for key, change in changes.items()}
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


def _make_way(work: Work, revision: Revision) -> list[RevisionEntry]:
    """Withdraw the revision that this one replaces."""
    heading = revision.heading
    work.books.submission(heading.submission)
    if not heading.replaces:
        return []
    if not (old := work.books.revisions.get(heading.replaces)):
        remedy = suggest(heading.replaces, work.books.revisions)
        raise NotFound(f"There is no revision '{heading.replaces}' to replace.", remedy)
    rivals = (r for r in work.books.revisions.values() if r.stored_heading.get("replaces") == old.id)
    if rival := next((r.id for r in rivals if not r.withdrawn), None):
        raise Conflict(f"Revision {old.id} has been replaced by {rival}.", f"Write `replaces: {rival}`.")
    if not old.withdrawn:
        _withdraw(work, old, {"en": f"Replaced by {heading.id}.", "ja": f"{heading.id}に置き換えた。"})
    return [old]


def _record(work: Work, revision: Revision, changes: dict[str, Change]) -> None:
    for given, (key, change) in zip(revision.changes, changes.items(), strict=True):
        if change.code and (other := work.view.index.keys.get(change.code, key)) != key:
            guards.check_merger(work.view, key, other, "")
        category = work.category(key)
        category.revise(work.stamp, revision.heading.to_data(), change.to_data(), _reads(revision, given))
        work.enter(category)


def _reads(revision: Revision, change: Change) -> list[str]:
    reads: set[str] = set()
    for name, definition in (*change.quantities.items(), *change.emissions.items()):
        try:
            tree = parse_formula(definition.formula) if definition.formula is not None else None
        except Refusal as error:
            place = revision.places.get((change.category, name), revision.place)
            raise MethodError(error, change.category, name, revision.heading.id).at(place) from None
        reads.update(read.category for read in (references(tree) if tree else ()) if isinstance(read, Ref))
    return sorted(code.strip().removesuffix(".") for code in reads)


def _withdraw(work: Work, revision: RevisionEntry, reason: Text) -> None:
    for key in revision.stored_changes:
        category = work.category(key)
        category.withdraw(work.stamp, revision.id, dict(reason))
        work.enter(category)


def _judge(work: Work, entries: Sequence[RevisionEntry], offered: Sequence[Revision]) -> None:
    """Check all that these new or withdrawn revisions reach: later submissions and readers included."""
    view = work.view
    touches = [Touch(entry, key) for entry in entries for key in entry.stored_changes]
    places = {revision.heading.id: revision.place for revision in offered}
    for touch in (touch for touch in touches if touch.moves):
        place = places.get(touch.revision.id, "")
        guards.check_trees(view, place)
        key = view.index.keys[touch.key]
        guards.check_placement(view, [key], ["code", "parent"], place, touch.revision.submission)
    if not (touches := [touch for touch in touches if touch.has_numbers or "code" in touch.stored]):
        return
    codes = (
        code for touch in touches for code in (view.index.keys[touch.key], touch.stored.get("code")) if code
    )
    keys = (
        view.methods.readers_of(view.index.keys.get(code, code) for code in codes)
        & work.books.categories.keys()
    )
    since = min((touch.revision.submission for touch in touches), key=submission_order)
    try:
        guards.check_methods(view, keys, since)
        guards.check_held_figures(view, keys, since)
    except Refusal as error:
        raise error.at(_blame(work, error, offered)) from None


def _blame(work: Work, error: Refusal, offered: Iterable[Revision]) -> str:
    """Return the place, in what was offered, that is nearest to a fault."""
    keys = work.view.index.keys
    faulty = getattr(error, "category", None)
    read = work.view.methods.read_by([keys.get(faulty, faulty)]) if faulty else None
    nearest = ""
    for revision in offered:
        for change in (change for change in revision.changes if change.has_numbers):
            key = keys[change.category]
            if isinstance(error, MethodError) and (revision.heading.id, key) == (
                error.revision,
                keys.get(error.category),
            ):
                return revision.places.get((change.category, error.name), revision.place)
            if read is None or key in read:
                nearest = nearest or revision.place
    return nearest
