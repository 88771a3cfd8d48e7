"""Records, withdraws and annotates revisions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from msgspec.structs import replace

from asfiled.domain.aggregates import Category
from asfiled.domain.codes import standard_spelling
from asfiled.domain.declarations import CategoryDetails, RevisionBatch
from asfiled.domain.errors import Conflict, NotFound, Refusal, listed, suggest
from asfiled.domain.formulas.parser import Ref, parse_formula, references
from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.domain.methods import NO_METHOD, Method, MethodError
from asfiled.domain.payloads import to_json_values
from asfiled.domain.review_items import ids_in
from asfiled.domain.revisions import CategoryChange, Revision, RevisionHeader
from asfiled.domain.text import Text
from asfiled.language import Message, ngettext, tr
from asfiled.ledger import rules
from asfiled.ledger.commands.amounts import check_amounts
from asfiled.ledger.commands.declarations import declare
from asfiled.ledger.commands.descriptions import check_description
from asfiled.ledger.commands.differences import first_difference
from asfiled.ledger.commands.imports import annotate_import, withdraw_import
from asfiled.ledger.commands.memo_items import memo_item_messages
from asfiled.ledger.outcomes import Outcome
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
            withdrawn += _withdraw_replaced(work, revision)
            _record(work, revision, changes)
        except Refusal as error:
            raise error if isinstance(error, MethodError) else error.at(revision.place) from None
        fresh.append(revision)
        if any(change.code for change in revision.changes):
            index = work.view.index
    records = [work.state.revisions[revision.heading.id] for revision in fresh]
    _check_reach(work, [*records, *withdrawn], fresh)
    for revision in fresh:
        try:
            check_amounts(work.view, revision)
        except Refusal as error:
            raise error.at(revision.place) from None
    outcome.recorded = [record.id for record in records]
    outcome.submissions = sorted(
        {record.submission for record in (*records, *withdrawn)}, key=submission_order
    )
    if records:
        late = sum(map(work.state.is_late, records))
        lateness = tr(" (marked late)") if late == len(records) else tr(" ({count} late)", count=late)
        outcome.messages.append(
            ngettext(
                "Recorded {count:,} revision{lateness}: {revisions}.",
                "Recorded {count:,} revisions{lateness}: {revisions}.",
                len(records),
                lateness=lateness if late else "",
                revisions=listed(outcome.recorded),
            )
        )
    if overruled := dict.fromkeys(series for record in records for series in _overruled(work, record)):
        outcome.messages.append(
            tr(
                "Imported figures count before a method's, so these stay as imported: {overruled}.",
                overruled=listed(overruled, 4),
            )
        )
    outcome.messages += [*_marked_emissions(records), *_unknown_review_items(work, records)]
    outcome.messages += [warning for revision in fresh for warning in check_description(work.view, revision)]
    if emitting := [record for record in records if any(each.emissions for each in record.changes.values())]:
        ids = work.view.index.ids
        given = (ids[name] for record in emitting for name, each in record.changes.items() if each.emissions)
        outcome.messages += memo_item_messages(work, emitting[-1].submission, given)
    if outcome.skipped:
        outcome.messages.append(
            ngettext(
                "Skipped {count:,} revision already on record.",
                "Skipped {count:,} revisions already on record.",
                len(outcome.skipped),
            )
        )
    if not records and work.events and not outcome.messages:
        outcome.messages.append(tr("Recorded the declarations."))
    return outcome


def _marked_emissions(revisions: Iterable[RevisionRecord]) -> Iterator[str]:
    """Warn of each emission that is marked confidential, since a seal publishes it all the same."""
    for change in (change for revision in revisions for change in revision.changes.values()):
        for gas, given in change.emissions.items():
            if given.confidential:
                yield tr(
                    "Warning: `confidential` does not hide {gas} of {category}, since reviewers see every "
                    "filed figure. To keep it from them, import it as C.",
                    gas=gas,
                    category=change.category,
                )


def _unknown_review_items(work: UnitOfWork, revisions: Iterable[RevisionRecord]) -> Iterator[str]:
    """Warn of each word in `prompted_by` that looks like a review item's id, but is none."""
    for revision in revisions:
        for name in ids_in(revision.heading.prompted_by):
            if name not in work.state.review_items:
                yield tr(
                    "Warning: there is no review item {item}, so {revision} is not linked to it. "
                    "`asfiled review list` lists them.",
                    item=name,
                    revision=revision.id,
                )


def _overruled(work: UnitOfWork, revision: RevisionRecord) -> Iterator[str]:
    """Name the draft's imported series, at or nearest above a revision, that its numbers cannot move."""
    view, record = work.view, work.state.submissions[revision.submission]
    if record.state != "draft" or not record.live_imports:
        return
    tree, reported = view.tree(record.id), view.reported(record.id)
    for category_id in [view.index.ids[name] for name, each in revision.changes.items() if each.has_numbers]:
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
    outcome = apply(
        work, RevisionBatch(revisions=(Revision(heading, revision.changes, revision.place, revision.places),))
    )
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
    definitions, given = {**after.quantities, **after.emissions}, {**change.quantities, **change.emissions}
    for name, each in given.items():
        if name in definitions and each.table and each.table.has_numbers and not each.unit:
            yield tr(
                "The unit of {name} is taken to be {unit}.", name=name, unit=definitions[name].definition.unit
            )
    for gas, declared in (change.effects or {}).items():
        year, amount = max(declared.values.items())
        unit = "kt CO2e" if declared.co2e else unit_of(gas)
        yield tr("Its effect in {year} is {amount:+,.6g} {unit}.", year=year, amount=amount, unit=unit)
    if not any(each.formula for each in given.values()):
        for name in (name for name in change.quantities if name not in before.quantities):
            hint = suggest(name, before.quantities, otherwise=tr("It moves no figure."))
            yield tr(
                "{name} is new in {category}, and no formula reads it. {hint}",
                name=name,
                category=change.category,
                hint=hint,
            )


def withdraw(work: UnitOfWork, name: str, reason: Text) -> Outcome:
    if name not in work.state.revisions:
        return withdraw_import(work, name, reason)
    revision = work.state.revisions[name]
    _withdraw(work, revision, reason)
    try:
        _check_reach(work, [revision], [])
    except MethodError as error:
        raise Conflict(
            tr(
                "Other revisions build on {name}. Without it, {place}: {cause}",
                name=name,
                place=error.place,
                cause=error.cause,
            ),
            tr("Withdraw those first, or record a revision with `replaces: {name}`.", name=name),
        ) from None
    return Outcome(messages=[tr("Withdrew {name}.", name=name)], submissions=[revision.submission])


def annotate(work: UnitOfWork, name: str, reason: Text) -> Outcome:
    if name not in work.state.revisions:
        return annotate_import(work, name, reason)
    for category_id in work.state.revisions[name].changes:
        with work.change(Category, category_id) as category:
            category.annotate(name, reason, work.by)
    return Outcome(messages=[tr("Added to the reason of {name}.", name=name)])


def _by_category(index: CategoryIndex, revision: Revision) -> dict[str, CategoryChange]:
    changes = {}
    for change in revision.changes:
        if (category_id := index.find(change.category)) in changes:
            raise Refusal(
                tr("The revision names {category} twice.", category=change.category),
                tr("Join the two changes."),
            )
        changes[category_id] = replace(
            change, category=category_id, code=change.code and standard_spelling(change.code)
        )
    return changes


def _is_known(work: UnitOfWork, revision: Revision, changes: dict[str, CategoryChange]) -> bool:
    name = revision.heading.id
    if re.fullmatch(r"import-[0-9v]+-[0-9]+", name):
        raise Refusal(tr("Ids such as {name} are kept for imports.", name=name), tr("Choose another."))
    if not (known := work.state.revisions.get(name)):
        return False
    ids = work.view.index.ids if known.changes.keys() != changes.keys() else {}
    stored = {ids.get(category_id, category_id): change for category_id, change in known.changes.items()}
    difference = first_difference(_comparable(known.heading, stored), _comparable(revision.heading, changes))
    if difference and not known.withdrawn:
        raise Conflict(
            tr(
                "Revision {revision} is already on record with other content: {difference}.",
                revision=name,
                difference=difference,
            ),
            tr(
                "A record never changes: give this a new id, with `replaces: {name}` if it corrects that.",
                name=name,
            ),
        )
    if difference:
        raise Conflict(
            tr(
                "Revision {revision} was withdrawn, and had other content: {difference}.",
                revision=name,
                difference=difference,
            ),
            tr("Give this one a new id."),
        )
    return True


def _comparable(heading: RevisionHeader, changes: dict[str, CategoryChange]) -> object:
    """Return a revision as JSON values, with each change under its category's id alone."""
    unnamed = {category_id: replace(change, category="") for category_id, change in changes.items()}
    return to_json_values(heading) | to_json_values(unnamed)


def _withdraw_replaced(work: UnitOfWork, revision: Revision) -> list[RevisionRecord]:
    """Withdraw the revision that this one replaces."""
    heading = revision.heading
    work.state.submission(heading.submission)
    if not heading.replaces:
        return []
    if not (old := work.state.revisions.get(heading.replaces)):
        remedy = suggest(heading.replaces, work.state.revisions)
        raise NotFound(tr("There is no revision '{revision}' to replace.", revision=heading.replaces), remedy)
    rivals = (r for r in work.state.revisions.values() if r.heading.replaces == old.id)
    if rival := next((r.id for r in rivals if not r.withdrawn), None):
        raise Conflict(
            tr("Revision {revision} has been replaced by {rival}.", revision=old.id, rival=rival),
            tr("Write `replaces: {rival}`.", rival=rival),
        )
    if not old.withdrawn:
        _withdraw(work, old, dict(Message("Replaced by {revision}.", revision=heading.id)))
    return [old]


def _record(work: UnitOfWork, revision: Revision, changes: dict[str, CategoryChange]) -> None:
    for given, (category_id, change) in zip(revision.changes, changes.items(), strict=True):
        if category_id in TOTALS:  # They need no declaring, and come to be on first use.
            work.describe_category(category_id, CategoryDetails())
        with work.change(Category, category_id) as category:
            category.revise(revision.heading, change, _reads(revision, given), work.by)
            if change.code and (other := work.view.index.get(change.code) or category_id) != category_id:
                rules.check_merger(work.view, category_id, other, "")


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
    for category_id in revision.changes:
        with work.change(Category, category_id) as category:
            category.withdraw(revision.id, reason, work.by)


def _check_reach(work: UnitOfWork, records: Sequence[RevisionRecord], offered: Sequence[Revision]) -> None:
    """Check all that these new or withdrawn revisions reach: later submissions and readers included."""
    view = work.view
    changes = [
        RevisionOnCategory(record, category_id) for record in records for category_id in record.changes
    ]
    places = {revision.heading.id: revision.place for revision in offered}
    for change in (change for change in changes if change.moves):
        place = places.get(change.revision.id, "")
        rules.check_trees(view, place)
        category_id = view.index.ids[change.category_id]
        rules.check_placement(work, [category_id], ["code", "parent"], place, change.revision.submission)
    if not (changes := [change for change in changes if change.has_numbers or change.change.code]):
        return
    codes = (
        code
        for change in changes
        for code in (view.index.ids[change.category_id], change.change.code)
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
        raise error.at(_place_of_fault(work, error, offered)) from None


def _place_of_fault(work: UnitOfWork, error: Refusal, offered: Iterable[Revision]) -> str:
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
