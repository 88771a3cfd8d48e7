"""Accepts warnings of `check`, and says what is still open in a submission."""

from collections import Counter

from asfiled.domain.aggregates import Submission
from asfiled.domain.errors import NotFound, Refusal, suggest
from asfiled.domain.text import Text
from asfiled.language import join_list, join_sentences, ngettext, tr, with_remark
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.checks.acceptances import Acceptances, as_accepted
from asfiled.projections.checks.context import RULES
from asfiled.projections.queries import check
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.selection import Selection


def accept(work: UnitOfWork, name: str, rule: str, selection: Selection, note: Text) -> Outcome:
    """Accept a rule's warnings on the chosen series. One that is accepted with this note already is left."""
    view, record = work.view, work.state.submission(name)
    if rule not in RULES:
        raise NotFound(tr("'{rule}' is not a rule of `check`.", rule=rule), suggest(rule, RULES))
    found = [each for each in check.in_english(view, record, selection) if each.wording.rule == rule]
    category = join_list([*selection.categories, *selection.gases])
    if not found:
        raise NotFound(
            tr(
                "Submission {submission} has no warning {rule} on {category}.",
                submission=name,
                rule=rule,
                category=category,
            ),
            tr("`asfiled check {submission}` lists them, each with its category.", submission=name),
        )
    if not (warnings := [each for each in found if not each.is_error]):
        cause = tr("{rule} is an error here, and only a warning can be accepted.", rule=rule)
        raise Refusal(cause, str(found[0].wording.remedy))
    accepted = Acceptances(view, name)
    new = [each for each in warnings if not (known := accepted.of(each)) or known.note != note]
    if not new:
        return Outcome()
    tree = view.tree(name)
    series = dict.fromkeys(f"{tree.nodes[each.category_id].code} {each.gas or ''}".strip() for each in new)
    with work.change(Submission, name) as submission:
        submission.accept(list(map(as_accepted, new)), note, work.by)
    message = ngettext(
        "Accepted {count:,} warning {rule}: {series}.",
        "Accepted {count:,} warnings {rule}: {series}.",
        len(new),
        rule=rule,
        series=join_list(series, 6),
    )
    return Outcome(messages=[message], submissions=[name])


def with_open_findings(work: UnitOfWork, name: str, outcome: Outcome) -> Outcome:
    """Add to an outcome how many errors and warnings `check` still gives for a submission."""
    rows = check.run(work.view, CheckOptions(submission=name)).rows
    errors = Counter(row["rule"] for row in rows if row["severity"] == "error")
    warnings = sum(row["severity"] == "warning" for row in rows)
    if not errors and not warnings:
        outcome.messages.append(tr("The checks leave nothing open."))
        return outcome
    by_rule = join_list(f"{rule}: {count:,}" if len(errors) > 1 else rule for rule, count in errors.items())
    still_open = tr(
        "Still open: {errors} and {warnings}.",
        errors=with_remark(ngettext("{count:,} error", "{count:,} errors", errors.total()), by_rule),
        warnings=ngettext("{count:,} warning", "{count:,} warnings", warnings),
    )
    listing = tr("`asfiled check {submission}` lists them.", submission=name)
    outcome.messages.append(join_sentences(still_open, listing))
    return outcome
