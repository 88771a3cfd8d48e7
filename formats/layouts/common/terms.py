"""The words for the names that answers use, of columns, kinds of revision, bases and states."""

from asfiled.language import Message, pgettext, tr

_TERMS = {
    term.message: term
    for term in (
        Message("after", context="term"),
        Message("author", context="term"),
        Message("basis", context="term"),
        Message("before", context="term"),
        Message("categories", context="term"),
        Message("category", context="term"),
        Message("cause", context="term"),
        Message("difference", context="term"),
        Message("effect", context="term"),
        Message("explanation", context="term"),
        Message("gas", context="term"),
        Message("imports", context="term"),
        Message("inventory", context="term"),
        Message("key", context="term"),
        Message("kind", context="term"),
        Message("labels", context="term"),
        Message("latest", context="term"),
        Message("message", context="term"),
        Message("missing", context="term"),
        Message("name", context="term"),
        Message("notes", context="term"),
        Message("previous", context="term"),
        Message("reason", context="term"),
        Message("reasons", context="term"),
        Message("reference", context="term"),
        Message("revision", context="term"),
        Message("revisions", context="term"),
        Message("rule", context="term"),
        Message("severity", context="term"),
        Message("state", context="term"),
        Message("submission", context="term"),
        Message("submissions", context="term"),
        Message("uncertainty", context="term"),
        Message("unit", context="term"),
        Message("value", context="term"),
        Message("year", context="term"),
        Message("years", context="term"),
        Message("activity data", context="term"),
        Message("baseline", context="term"),
        Message("correction", context="term"),
        Message("emission factor", context="term"),
        Message("method", context="term"),
        Message("new source", context="term"),
        Message("new year", context="term"),
        Message("reallocation", context="term"),
        Message("computed", context="term"),
        Message("reconstructed", context="term"),
        Message("reported", context="term"),
        Message("declared", context="term"),
        Message("derived", context="term"),
        Message("stated", context="term"),
        Message("unexplained", context="term"),
        Message("unknown", context="term"),
        Message("added", context="term"),
        Message("draft", context="term"),
        Message("key changed", context="term"),
        Message("late", context="term"),
        Message("memo", context="term"),
        Message("partial", context="term"),
        Message("past", context="term"),
        Message("recalculated", context="term"),
        Message("removed", context="term"),
        Message("sealed", context="term"),
        Message("unchanged", context="term"),
        Message("withdrawn", context="term"),
        Message("id", context="term"),
        Message("type", context="term"),
        Message("status", context="term"),
        Message("text", context="term"),
        Message("owner", context="term"),
        Message("due", context="term"),
        Message("question", context="term"),
        Message("recommendation", context="term"),
        Message("improvement", context="term"),
        Message("open", context="term"),
        Message("addressing", context="term"),
        Message("resolved", context="term"),
        Message("rejected", context="term"),
        Message("internal", context="term"),
        Message("yes", context="term"),
        Message("no", context="term"),
    )
}


def term_for(name: str) -> str:
    """Return a column's name, a kind, a basis or a state as running text: `activity data`."""
    english = name.replace("-", " ").replace("_", " ")
    return str(_TERMS.get(english, english))


def heading_for(name: str) -> str:
    """Return a term as the heading of a column: `Activity data`."""
    words = term_for(name)
    return words[:1].upper() + words[1:]


def submission_name(submission: str) -> str:
    """Name a submission so that nobody takes it for a year of emissions: `submission 2021`."""
    if submission.isdecimal():
        return tr("submission {year}", year=submission)
    return tr("submission {id}", id=submission)


def submission_label(submission: str) -> str:
    """Name a submission where English gives its id alone, as in a heading. Other languages may say more."""
    if submission.isdecimal():
        return pgettext("submission", "{year}", year=submission)
    return pgettext("submission", "{id}", id=submission)
