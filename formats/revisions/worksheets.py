"""Turns the answers in worksheets into a batch: a revision for each answered group and declared row."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from asfiled.domain.declarations import InventoryDeclaration, RevisionBatch
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import show_years
from asfiled.domain.revisions import Revision
from asfiled.domain.worksheets import AnsweredFinding, WorksheetOrigin, declared_revision, derived_revision
from asfiled.formats.revisions.worksheet_rows import ReadWorksheet, WorksheetRow, folded
from asfiled.language import join_sentences, ngettext, tr

_Question = tuple[str, int, str]
"""A finding's submission, the place in the log from which it was asked, and its id."""


def batch_from_worksheets(worksheets: Sequence[ReadWorksheet]) -> RevisionBatch:
    """Return the worksheets' answers as one batch. An answer that two of them give counts once."""
    own = _own_answers(worksheets)
    revisions: dict[_Question, tuple[WorksheetOrigin, list[Revision]]] = {}
    account: list[str] = []
    answered, given = set[_Question](), set[tuple[_Question, object]]()
    for origin, rows, _ in worksheets:
        groups: dict[WorksheetRow, list[WorksheetRow]] = {}
        for row, source in _sources(rows).items():
            assert source.answer
            question = _question(origin, row)
            own_revisions = revisions.setdefault(question, (origin, []))[1]
            said = question, repr((row.declared, row.finding.amounts, source.answer))
            is_overruled = not (row.answer or row.declared) and row.finding.amounts.keys() <= own.get(
                question, set()
            )
            if said in given or is_overruled:
                continue
            given.add(said)
            answered.add(question)
            if row.declared:
                own_revisions.append(declared_revision(origin, source.answer, row.finding, row.place))
            else:
                groups.setdefault(source, []).append(row)
                account += [_typed_over(row)] if row.typed_over else []
        for source, group in groups.items():
            assert source.answer
            revision = derived_revision(origin, source.answer, [row.finding for row in group], source.place)
            revisions[_question(origin, source)][1].append(revision)
    asked = {_question(origin, row) for origin, rows, _ in worksheets for row in rows}
    summary = join_sentences(
        ngettext("Read {count:,} worksheet.", "Read {count:,} worksheets.", len(worksheets)),
        tr("Findings answered: {answered:,} of {asked:,}.", answered=len(answered), asked=len(asked)),
    )
    return RevisionBatch(
        inventories=tuple(
            InventoryDeclaration(id=each.origin.inventory, place=each.name) for each in worksheets
        ),
        answers=tuple(
            AnsweredFinding(origin, name, tuple(found)) for (_, _, name), (origin, found) in revisions.items()
        ),
        account=(summary, *account),
    )


def _question(origin: WorksheetOrigin, row: WorksheetRow) -> _Question:
    return origin.submission, origin.as_of, row.finding.id


def _sources(rows: list[WorksheetRow]) -> dict[WorksheetRow, WorksheetRow]:
    """Return, for each row that is answered, the row whose answer serves for it."""
    named: dict[str, WorksheetRow] = {}
    for row in sorted(rows, key=lambda row: (row.declared, not row.answer)):
        named.setdefault(folded(row.finding.id), row)
    sources: dict[WorksheetRow, WorksheetRow | None] = {row: row for row in rows if row.answer}
    for row in rows:
        path: dict[WorksheetRow, None] = {}
        step: WorksheetRow | None = row
        while step and step not in sources and step not in path:
            path[step] = None
            step = named.get(step.same_as)
        sources.update(dict.fromkeys(path, sources.get(step) if step else None))
    return {row: source for row in rows if (source := sources[row])}


def _own_answers(worksheets: Sequence[ReadWorksheet]) -> dict[_Question, set[int]]:
    """Return the years for which each finding has a reason of its own, and refuse two for the same year."""
    rows: dict[_Question, dict[str, WorksheetRow]] = {}
    for origin, found, _ in worksheets:
        for row in found:
            if row.answer and not row.declared:
                said = repr((row.finding.amounts, row.answer))
                rows.setdefault(_question(origin, row), {}).setdefault(said, row)
    for answers in rows.values():
        for refusal in _clashes([*answers.values()]):
            raise refusal
    return {
        question: {year for row in answers.values() for year in row.finding.amounts}
        for question, answers in rows.items()
    }


def _clashes(rows: list[WorksheetRow]) -> Iterator[Refusal]:
    for first, second in combinations(rows, 2):
        if years := first.finding.amounts.keys() & second.finding.amounts.keys():
            yield Refusal(
                tr(
                    "The finding {id} has another answer for {years} at {other}.",
                    id=first.finding.id,
                    years=show_years(years),
                    other=first.place,
                ),
                tr("Keep one. To split the finding, type one row's amounts and set its `declared` to yes."),
                place=second.place,
            )


def _typed_over(row: WorksheetRow) -> str:
    return tr(
        "Warning: the amounts typed beside {place} are not used, since the row's `declared` is not yes.",
        place=row.place,
    )
